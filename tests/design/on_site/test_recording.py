import datetime
import json
import math
from dataclasses import replace

import pytest

from building import add, arc, change, named, project, straight, track
from lineside.cli import main
from lineside.design.as_built.comparison import as_built, recorded_points
from lineside.design.on_site.averaging import RecordedPlace, averaged
from lineside.design.on_site.records import with_as_built_point, with_first_seen, with_obstacle
from lineside.design.on_site.stake_out import stake_out
from lineside.design.on_site.whereabouts import Whereabouts
from lineside.design.resurvey.replace_survey import Keep, resurveyed
from lineside.errors import InputError
from lineside.formats.project_file.store import load_project, save_project
from lineside.formats.survey.measured_points import read_measured
from lineside.model import edits
from lineside.model.findings import Topic
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard
from lineside.model.mileage import Mileage, MileageBreak
from lineside.model.survey.gnss_fix import FixQuality, GnssFix
from lineside.network.network import Network
from lineside.rules.engine.checker import check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site


def at(x, y, accuracy=0.02):
    return RecordedPlace(x, y, None, accuracy, FixQuality.RTK_FIXED, "2026-05-04", "13:20:05 UTC")


def fix(x, accuracy=0.02, quality=FixQuality.RTK_FIXED, z=10.0):
    read = GnssFix(55, 12, quality, time=datetime.time(13, 20, 5), date=datetime.date(2026, 5, 4))
    return Whereabouts(read, x, 0.0, z, accuracy, ())


def with_board(*tracks, distance=1000):
    return add(project(*tracks or [straight()]), MarkerBoard, "M", distance, direction="up", side="right")


def sight(design):
    return next(each for each in check(design).of(named(design, "M").id) if each.sight_figures)


def built(design, name, x, y, accuracy):
    return with_as_built_point(design, named(design, name), at(x, y, accuracy))


def test_an_average_is_no_better_than_its_run():
    place = averaged([fix(5)] * 100)
    assert (place.x, place.z, place.accuracy, place.time) == (5, 10, 0.02, "2026-05-04 13:20:05 UTC")
    assert averaged([fix(x / 10) for x in range(21)]).accuracy > 1
    mixed = averaged([*[fix(5)] * 9, fix(5, 0.8, FixQuality.RTK_FLOAT, None)])
    assert (mixed.accuracy, mixed.quality, mixed.z) == (0.8, FixQuality.RTK_FLOAT, None)
    for run, age in ([], 0), ([fix(5)], 10), ([fix(5), fix(5, None)], 0):
        with pytest.raises(InputError):
            averaged(run, age)


@pytest.mark.parametrize(
    ("x", "y", "along", "out", "crosses", "by"),
    [
        (90, -4, 10, -1.5, False, "1"),
        (130, -1, -30, 1.5, False, "1"),  # over the break
        (100, 4.5, 0, -7, True, "1"),  # on the next track
        (260, -3, 160, -0.5, False, "2"),  # beyond the join, where the mileage falls
        (-5, -2, 105, 0.5, False, "1"),  # beyond the data
    ],
)
def test_staking_out(x, y, along, out, crosses, by):
    first = straight(length=200, breaks=[MileageBreak(110.0, Mileage(500))])
    design = with_board(first, track("2", [(400, 0), (200, 0)]), straight("3", 400, 4.5), distance=100)
    way = stake_out(Network.of(design), named(design, "M"), x, y)
    assert way[:4] == (pytest.approx(along), pytest.approx(out), crosses, by)


def test_staking_out_follows_a_curve():
    design = change(with_board(track("1", arc(300, 600)), distance=400), "M", direction="down")
    way = stake_out(Network.of(design), named(design, "M"), *design.tracks["1"].line.point(100.5, -3))
    assert (way.text(), way.text(1)) == ("299.50 m on, 0.50 m in", "299.5 m on, 0.5 m in")


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(
    ("off", "accuracy", "status"),
    [
        *[(0.5, 0.1, "pass"), (0.501, 0.1, "not_checked"), (-0.7, 0.1, "not_checked"), (-0.701, 0.1, "fail")],
        *[(0, 3, "not_checked"), (2.5, 3, "not_checked"), (4, 3, "fail")],
    ],
)
def test_a_tolerance_counts_the_accuracy(off, accuracy, status, across):
    design = built(add(project(straight()), Balise, "A", 100), "A", 100 + off * (not across), off * across, accuracy)
    result = as_built(design, recorded_points(design))
    assert result.rows[0].status == status
    if accuracy > 0.6:
        assert result.taken.objects == design.objects
        own = result.built.of(named(design, "A").id)
        assert not [each for each in own if each.status == "pass" and each.topic is not Topic.NAMES]


def test_errors_add_up_in_a_rule_between_two_objects():
    def spacing(gap, accuracy):
        design = add(add(project(straight()), Balise, "A", 1000), Balise, "B", 1010)
        design = built(built(design, "A", 1000, 0, accuracy), "B", 1000 + gap, 0, accuracy)
        report = as_built(design, recorded_points(design)).built
        assert sum(report.counts.values()) == len(report.findings)
        return [each for each in report.findings if {each.object, each.cause} == {"A", "B"}]

    limit = spacing(1, 0)[0]
    for over, status in (0.2, "pass"), (0.15, "not_checked"), (-0.05, "not_checked"), (-0.3, "fail"):
        assert {each.status for each in spacing(limit.required + over, 0.1) if each.rule == limit.rule} == {status}


def test_a_point_follows_its_object_and_is_read_from_the_project(tmp_path, capsys):
    design = add(add(project(straight()), Balise, "A", 100), Balise, "B", 900)
    design = built(built(built(design, "A", 109, 0, 0.02), "A", 100.1, 0, 0.03), "B", 900, 0, 0.02)
    design = edits.delete(change(design, "A", name="C"), [named(design, "B").id])
    design = resurveyed(design, project(straight()), next(iter(Keep))).project
    save_project(design, path := tmp_path / "p.gpkg")
    assert load_project(path).as_built_points == design.as_built_points
    main(["as-built", str(path), "--format", "json", "--report", str(tmp_path / "r.xlsx")])
    (row,) = json.loads(capsys.readouterr().out)["objects"]
    wanted = {"name": "C", "status": "pass", "along": 0.1, "accuracy": 0.03, "time": "2026-05-04 13:20:05 UTC"}
    assert {key: row[key] for key in wanted} == wanted
    with pytest.raises(InputError, match="no as-built point"):
        recorded_points(replace(design, as_built_points=()))


@pytest.mark.parametrize(("heading", "cell"), [("accuracy", "0.02"), ("Nøjagtighed (mm)", "20")])
def test_a_table_gives_accuracies(tmp_path, heading, cell):
    design = add(add(project(straight()), Balise, "A", 100), Balise, "B", 900)
    (path := tmp_path / "m.csv").write_text(f"name,x,y,{heading},time\nA,100.1,0,{cell},13:20\nB,900.1,0,,\n", "utf-8")
    points, _ = read_measured(design, path)
    assert [(point.accuracy, point.time) for point in points] == [(0.02, "13:20"), (math.inf, "")]
    assert {row.item.name: row.status for row in as_built(design, points).rows} == {"A": "pass", "B": "not_checked"}


def first_seen(design, place):
    return with_first_seen(design, Site(Snapshot.of(design)), named(design, "M"), place, "AB")


@pytest.mark.parametrize(("over", "status"), [(2, "pass"), (1.9, "not_checked"), (-2, "not_checked"), (-2.1, "fail")])
def test_a_first_seen_place_counts_at_its_worst(over, status):
    design = with_board()
    found = sight(first_seen(design, at(1000 - sight(design).required - over, -2, 2)))
    assert found.status == status
    assert "±2.00 m (2026-05-04 13:20:05 UTC)" in found.message


@pytest.mark.parametrize("place", [at(800, 0, 3), at(800, 4), at(1010, 0), at(800, -20)])
def test_a_first_seen_place_must_be_by_the_approach(place):
    design = with_board(straight(), straight("2", y=4.5))
    assert named(first_seen(design, at(800, -2, 1)), "M").measurements[0].distance == 200
    with pytest.raises(InputError):
        first_seen(design, place)


@pytest.mark.parametrize(
    ("y", "accuracy", "height", "status"),
    [(-4, 0.5, None, "pass"), (-4, 1.5, None, "not_checked"), (-20, 19, None, "not_checked"), (-4, 3, 0.5, "pass")],
)
def test_an_obstacle_may_be_anywhere_in_its_circle(y, accuracy, height, status):
    assert sight(with_obstacle(with_board(), at(990, y, accuracy), height=height, radius=0.2)).status == status


def test_a_mast_that_may_hide_a_count_down_board_is_not_passed():
    design = add(with_board(), CountDownBoard, "C", 570, direction="up", side="right", bars=3, serves="M")

    def open_rules(y, accuracy):
        report = check(with_obstacle(design, at(569, y, accuracy), "P", "mast", radius=0.15))
        return {(each.object, each.rule) for each in report.findings if each.cause == "P" and each.status != "pass"}

    assert not open_rules(-4, 0.02)
    assert open_rules(-4, 1.6) == open_rules(-2.4, 0.02)
    assert {name for name, _ in open_rules(-4, 1.6)} == {"M", "C"}

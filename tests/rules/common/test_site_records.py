import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, change, named, project, straight, track
from lineside.design.copy_objects import copies_for_other_direction
from lineside.errors import InputError
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.datasets.objects import objects_in
from lineside.formats.survey.loader import open_path
from lineside.formats.tabular.delimited import table_from_text
from lineside.formats.tabular.objects_table import objects_text
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model import edits
from lineside.model.findings import Status, Topic
from lineside.model.kinds import CountDownBoard, MarkerBoard, Platform, Tunnel
from lineside.model.objects import Objects
from lineside.model.position import Direction, Position, Side
from lineside.model.records.site_records import Decision, DecisionOutcome, Measurement
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint
from lineside.network.network import Network
from lineside.rules.common.sight.record_validity import with_fingerprints
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from scans import block, cloud
from surveys import objects_from_text
from terrains import with_tiles, write

SHED = Obstacle("shed", shapely.box(950, -6, 960, -1.6), height=6.0)


def line(*others, **more):
    return add(project(straight(), *others, **more), MarkerBoard, "MB", 1000 + 1 / 3, direction="up", side="right")


def measured(made, distance, approach=(), date="2026-05-04"):
    board = named(made, "MB")
    new = Measurement(distance=distance, approach=approach, date=date, names='Team "Ø", 1', mounting=board.mounting)
    return change(
        made, "MB", measurements=(*board.measurements, with_fingerprints(board, new, Site(Snapshot.of(made))))
    )


def decided(made, outcome, date="2026-05-04"):
    board = named(made, "MB")
    new = Decision(outcome=outcome, remarks="Trim the hedge", date=date, names="Committee", mounting=board.mounting)
    return change(made, "MB", decisions=(*board.decisions, with_fingerprints(board, new, Site(Snapshot.of(made)))))


def sight(made):
    return next(found for found in check(made).findings if found.topic is Topic.VISIBILITY and found.object == "MB")


def fork():
    made = line(track("2", [(500, 40), (900, 0)]), surveyed=())
    paths = Site(Snapshot.of(made)).approaches(named(made, "MB"))
    return made, *(path.stretches() for path in sorted(paths, key=lambda path: len(path.legs)))


@pytest.mark.parametrize("survey", [{}, {"obstacles": (SHED,)}, {"surveyed": ()}])
@pytest.mark.parametrize(("over", "status"), [(-0.001, Status.FAIL), (0, Status.PASS), (0.001, Status.PASS)])
def test_a_measurement_overrides_the_calculation_and_both_are_shown(survey, over, status):
    calculated = sight(line(**survey))
    found = sight(measured(line(**survey), calculated.required + over))
    assert (found.status, found.measured) == (status, pytest.approx(calculated.required + over))
    assert calculated.message in found.message
    assert ("disagrees" in found.message) == ({status, calculated.status} == {Status.PASS, Status.FAIL})


@pytest.mark.parametrize(
    "moved",
    [
        {"position": Position("1", 1000.335)},
        {"side": Side.LEFT},
        {"direction": Direction.DOWN},
        {"offset": 2.51},
        {"height": 1.9},
        {"size": 0.6},
        {"face_height": 0.6},
    ],
)
def test_records_lapse_when_the_board_moves_and_revive_when_it_is_back(moved):
    made = decided(measured(line(surveyed=()), 280), DecisionOutcome.APPROVED)
    away = change(made, "MB", **moved)
    assert sight(away).status is Status.NOT_CHECKED
    assert sight(away).message.count("out of date") == 2
    assert named(away, "MB").decision is None
    back = change(away, "MB", **{name: getattr(named(made, "MB"), name) for name in moved})
    assert sight(back).status is Status.PASS


def test_a_measurement_on_one_approach_does_not_pass_another():
    made, main, branch = fork()
    for one, other in (main, branch), (branch, main):
        assert sight(measured(made, 280, one)).status is Status.NOT_CHECKED
        assert sight(measured(measured(made, 280, one), 270, other)).measured == 270
    assert sight(measured(made, 280)).status is Status.PASS


def test_a_newer_measurement_replaces_only_one_of_the_same_approach():
    made, main, _ = fork()
    assert sight(measured(measured(made, 280, date="2026-06-01"), 90)).status is Status.PASS
    assert sight(measured(measured(made, 280, date="2026-06-01"), 110, main)).status is Status.FAIL
    assert sight(measured(measured(made, 90), 280)).status is Status.FAIL


def test_a_rejection_fails_and_an_approval_passes_nothing():
    rejected = decided(measured(line(), 290), DecisionOutcome.REJECTED)
    assert sight(rejected).status is Status.FAIL
    assert sight(decided(rejected, DecisionOutcome.APPROVED)).status is Status.FAIL
    assert sight(decided(rejected, DecisionOutcome.APPROVED, "2026-05-05")).status is Status.PASS
    assert sight(decided(line(obstacles=(SHED,)), DecisionOutcome.APPROVED)).status is Status.FAIL
    assert sight(decided(line(surveyed=()), DecisionOutcome.APPROVED)).status is Status.NOT_CHECKED


def test_the_check_after_an_edit_sees_a_record():
    checker, made = Checker(), line()
    for step in made, measured(made, 10), made:
        checker.set_project(step)
        checker.run_pending()
        assert checker.report().findings == check(step).findings


def test_records_survive_a_table_but_not_a_copy():
    made, main, branch = fork()
    made = decided(measured(measured(made, 280, main), 270, branch), DecisionOutcome.APPROVED_WITH_REMARKS)
    board, text, empty = named(made, "MB"), objects_text(made, made.objects, ","), replace(made, objects=Objects())
    again = edits.put(empty, *objects_in(empty, table_from_text(text, "objects.csv")))
    assert (named(again, "MB").measurements, named(again, "MB").decision) == (board.measurements, board.decision)
    assert sight(again).measured == 270
    for copy in *objects_from_text(made, text), *copies_for_other_direction(made, Network.of(made), [board]):
        assert (copy.measurements, copy.decisions, copy.attributes) == ((), (), ())
    for good, bad in ("2026-05-04", "4 May"), ("270", "NaN"), ("names", "who"), ("[{", "{"):
        with pytest.raises(InputError, match=r"objects\.csv.*measurements"):
            objects_in(empty, table_from_text(text.replace(good, bad), "objects.csv"))


def graded(made, rise):
    points = [ProfilePoint(*each) for each in ((0, 10), (900, 10), (950, 10 + rise), (1000, 10), (1100, 10))]
    (name, old), *_ = made.tracks.items()
    return replace(made, tracks={**made.tracks, name: replace(old, profile=Profile.from_points(points))})


def relaid(made, **values):
    return replace(made, tracks={"1": replace(made.tracks["1"], **values)})


def approval(made):
    return next(found for found in check(made).findings if found.rule == "2.3.2-4")


def visited(**more):
    return decided(measured(line(obstacles=(SHED,), surveyed=None, **more), 250), DecisionOutcome.APPROVED)


HUT = Obstacle("hut", shapely.box(920, -6, 925, -3), height=6.0)
GROUND = block(np.r_[900:950:0.5], np.r_[-4:4:0.5], [9.5])
CHANGES = {
    "an obstacle more": lambda made, _: replace(made, obstacles=(SHED, HUT)),
    "one by hand": lambda made, _: replace(made, obstacles=(SHED, replace(HUT, by_hand=True))),
    "a higher one": lambda made, _: replace(made, obstacles=(replace(SHED, height=7.0),)),
    "one less": lambda made, _: replace(made, obstacles=()),
    "levels": lambda made, _: graded(made, 0.1),
    "no levels": lambda made, _: relaid(made, profile=None),
    "cant": lambda made, _: relaid(made, cant=(CantPoint(800, 50), CantPoint(900, 50))),
    "centre line": lambda made, _: relaid(made, line=track("1", [(0, 0), (850, 0.2), (900, 0), (3000, 0)]).line),
    "terrain": lambda made, folder: with_tiles(made, write(folder / "t.tif", np.full((40, 400), 9.5), 680, 20)),
    "cloud": lambda made, _: replace(made, clouds=(cloud(GROUND),)),
}


@pytest.mark.parametrize("name", CHANGES)
def test_records_go_out_of_date_when_the_approach_changes(name, tmp_path):
    made, checker = visited(), Checker()
    changed = CHANGES[name](made, tmp_path)
    assert sight(made).status is approval(made).status is Status.PASS
    for found in sight(changed), approval(changed):
        assert found.status is Status.REVIEW and "Out of date" in found.message
    for step in made, changed, made:
        checker.set_project(step)
        checker.run_pending()
        assert checker.report().findings == check(step).findings
    assert sight(measured(changed, 250, date="2026-06-01")).status is Status.PASS


def test_what_does_not_bear_on_the_view_leaves_records_alone():
    far = (replace(HUT, geometry=shapely.box(x, y, x + 5, y + 5)) for x, y in ((920, 20), (1020, -5), (600, -5)))
    made = replace(visited(), obstacles=(*far, replace(SHED, name="barn")), surveyed="all")
    made = add(made, CountDownBoard, "CD", 800, direction="up", side="left", bars=2)
    assert sight(made).status is approval(made).status is Status.PASS


def test_a_new_platform_tunnel_or_board_in_the_way_outdates_a_measurement():
    made = visited()
    for changed in (
        add(made, Platform, "P", 850, end=900),
        add(made, Tunnel, "T", 850, end=900),
        add(made, CountDownBoard, "CD", 995, direction="up", side="right", bars=2),
    ):
        assert sight(changed).status is Status.REVIEW


def test_an_outdated_measurement_gives_way_only_to_a_calculation_that_agrees_with_it():
    assert sight(graded(measured(line(), 250), 0.1)).status is Status.PASS
    assert sight(graded(measured(line(), 250), 4)).status is Status.REVIEW
    assert sight(graded(measured(line(), 20), 0.1)).status is Status.REVIEW
    assert sight(graded(measured(line(), 20), 4)).status is Status.FAIL
    assert sight(graded(decided(line(), DecisionOutcome.REJECTED), 0.1)).status is Status.FAIL


def test_a_new_approach_was_not_measured_with_all_the_others():
    made = visited()
    joined = replace(made, tracks={**made.tracks, "2": track("2", [(500, 40), (900, 0)])})
    assert sight(joined).status is Status.REVIEW


@pytest.mark.parametrize(
    ("survey", "distance", "status"),
    [
        ({}, 250, Status.PASS),
        ({}, 20, Status.FAIL),
        ({"obstacles": (SHED,)}, 250, Status.REVIEW),
        ({"surveyed": None}, 250, Status.REVIEW),
    ],
)
def test_a_measurement_that_did_not_note_its_surroundings_passes_nothing_by_itself(survey, distance, status):
    made = measured(line(**survey), distance)
    (record,) = named(made, "MB").measurements
    assert sight(change(made, "MB", measurements=(replace(record, surroundings=()),))).status is status


def test_records_hold_through_saving_but_not_through_an_edit_in_a_gis(tmp_path):
    file = tmp_path / "line.gpkg"
    save_project(visited(), file)
    assert sight(open_path(file).project).status is Status.PASS
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("UPDATE obstacles SET height = 8")
    assert sight(open_path(file).project).status is Status.REVIEW


def test_an_outdated_approval_no_longer_excuses_the_wrong_side():
    def open_rules(made):
        return {found.rule for found in check(made).findings if found.status is not Status.PASS}

    left = change(line(), "MB", side=Side.LEFT)
    approved = decided(left, DecisionOutcome.APPROVED)
    excused = open_rules(left) - open_rules(approved)
    assert excused > {"2.3.2-4"} and excused <= open_rules(replace(approved, obstacles=(HUT,)))

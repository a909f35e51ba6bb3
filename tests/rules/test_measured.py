from dataclasses import replace

import pytest
import shapely

from building import add, change, named, project, straight, track
from lineside.design.copying import to_other_direction
from lineside.errors import InputError
from lineside.formats.objects_table import objects_from_text, objects_text
from lineside.formats.opening import open_path
from lineside.formats.stems.objects import objects_in
from lineside.formats.store import save_project
from lineside.formats.tables import table_from_text
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model import edits
from lineside.model.findings import Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.objects import Objects
from lineside.model.obstacle import Obstacle
from lineside.model.position import Direction, Position, Side
from lineside.model.site_records import Decision, Measurement, Outcome
from lineside.network.network import Network
from lineside.rules.engine import Checker, check
from lineside.rules.measured import levels_on
from lineside.rules.site import Site, Snapshot

SHED = Obstacle("shed", shapely.box(950, -6, 960, -1.6), height=6.0)


def line(*others, **more):
    return add(project(straight(), *others, **more), MarkerBoard, "MB", 1000 + 1 / 3, direction="up", side="right")


def measured(made, distance, approach=(), date="2026-05-04"):
    board = named(made, "MB")
    new = Measurement(distance=distance, approach=approach, date=date, names='Team "Ø", 1', mounting=board.mounting)
    return change(made, "MB", measurements=(*board.measurements, new))


def decided(made, outcome, date="2026-05-04"):
    board = named(made, "MB")
    new = Decision(outcome=outcome, remarks="Trim the hedge", date=date, names="Committee", mounting=board.mounting)
    return change(made, "MB", decisions=(*board.decisions, new))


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
    made = decided(measured(line(surveyed=()), 280), Outcome.APPROVED)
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
    rejected = decided(measured(line(), 290), Outcome.REJECTED)
    assert sight(rejected).status is Status.FAIL
    assert sight(decided(rejected, Outcome.APPROVED)).status is Status.FAIL
    assert sight(decided(rejected, Outcome.APPROVED, "2026-05-05")).status is Status.PASS
    assert sight(decided(line(obstacles=(SHED,)), Outcome.APPROVED)).status is Status.FAIL
    assert sight(decided(line(surveyed=()), Outcome.APPROVED)).status is Status.NOT_CHECKED


def test_the_check_after_an_edit_sees_a_record():
    checker, made = Checker(), line()
    for step in made, measured(made, 10), made:
        checker.take(step)
        checker.work()
        assert checker.report().findings == check(step).findings


def test_records_survive_a_table_but_not_a_copy():
    made, main, branch = fork()
    made = decided(measured(measured(made, 280, main), 270, branch), Outcome.APPROVED_WITH_REMARKS)
    board, text, empty = named(made, "MB"), objects_text(made, made.objects, ","), replace(made, objects=Objects())
    again = edits.put(empty, *objects_in(empty, table_from_text(text, "objects.csv")))
    assert (named(again, "MB").measurements, named(again, "MB").decision) == (board.measurements, board.decision)
    assert sight(again).measured == 270
    for copy in *objects_from_text(made, text), *to_other_direction(made, Network.of(made), [board]):
        assert (copy.measurements, copy.decisions, copy.attributes) == ((), (), ())
    for good, bad in ("2026-05-04", "4 May"), ("270", "NaN"), ("names", "who"), ("[{", "{"):
        with pytest.raises(InputError, match=r"objects\.csv.*measurements"):
            objects_in(empty, table_from_text(text.replace(good, bad), "objects.csv"))


def test_an_obstacle_added_by_hand_puts_a_measured_pass_in_doubt():
    hut = Obstacle("hut", shapely.box(920, -6, 925, -0.3), height=6.0, by_hand=True)
    assert sight(measured(line(obstacles=(SHED,)), 250)).status is Status.PASS
    for obstacles in (hut,), (SHED, hut):  # the shed hides the face first
        found = sight(measured(line(obstacles=obstacles), 250))
        assert (found.status, found.cause) == (Status.REVIEW, "hut")
    assert sight(measured(line(obstacles=(hut,)), 20)).status is Status.FAIL
    aside = replace(hut, geometry=shapely.box(920, -16, 925, -10))
    assert sight(measured(line(obstacles=(aside,)), 250)).status is Status.PASS


def graded(made, rise):
    points = [ProfilePoint(*each) for each in ((0, 10), (900, 10), (950, 10 + rise), (1000, 10), (1100, 10))]
    (name, old), *_ = made.tracks.items()
    return replace(made, tracks={**made.tracks, name: replace(old, profile=Profile.from_points(points))})


def measured_with_levels(made, distance):
    board = named(measured(made, distance), "MB")
    levels = levels_on(*Site(Snapshot.of(made)).approaches(board))
    return change(made, "MB", measurements=(replace(board.measurements[-1], levels=levels),))


def test_new_gradients_put_a_measured_pass_in_doubt_unless_the_calculation_passes(tmp_path):
    assert sight(graded(line(), 4)).status is Status.FAIL
    for before in line(), graded(line(), 0):
        made = measured_with_levels(before, 250)
        found = sight(graded(made, 4))
        assert found.status is Status.REVIEW
        assert "gradients have changed" in found.message
        assert sight(graded(made, 0.1)).status is Status.PASS
    assert sight(graded(measured_with_levels(line(), 20), 4)).status is Status.FAIL
    save_project(measured_with_levels(graded(line(), 4), 250), tmp_path / "again.gpkg")
    assert sight(open_path(tmp_path / "again.gpkg").project).status is Status.PASS

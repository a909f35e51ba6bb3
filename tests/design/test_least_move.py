import random

import pytest

from building import add, change, named, project, straight
from lineside.design.equipping.rounds import equip
from lineside.design.fixes.search import find_fixes
from lineside.design.least_move import LeastMove
from lineside.design.legal_window.window import Legality
from lineside.design.move_objects import Move
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, Balise, CountDownBoard, MarkerBoard, RfidTag, Station
from lineside.model.kinds.base import State
from lineside.rules.engine.checker import Checker, check
from whole_windows import legal_window_of

BOARD = "MB_Li01"


def line(at=1500):
    made = add(project(straight()), MarkerBoard, BOARD, at, direction="up")
    made = add(made, CountDownBoard, "CD", at - 830, direction="up", bars=2, serves=BOARD)
    return add(add(made, RfidTag, "TAG", at, serves=BOARD), AxleCounter, "AC", at + 14, serves=BOARD)


def came(made, by, report=None):
    report = report or check(made)
    move = LeastMove(made, report.network, named(made, BOARD), (), report)
    return {item.name for item in move.came_along(move.by(by))}


def failures(report):
    return {(each.object, each.rule) for each in report.findings if each.status is Status.FAIL}


@pytest.mark.parametrize(
    ("by", "names"),
    [(-6, {"TAG"}), (-6.1, {"TAG", "AC"}), (30, {"TAG", "AC"}), (30.1, {"TAG", "AC", "CD"})],
)
def test_only_what_is_mounted_or_would_break_a_rule_comes_along(by, names):
    assert came(line(), by) == names


@pytest.mark.slow
def test_a_follower_that_the_board_would_hide_comes_along_and_the_window_knows():
    made = add(project(straight(), obstacles=()), MarkerBoard, BOARD, 1500, direction="up", side="right")
    made = add(made, CountDownBoard, "CD", 1530, direction="up", side="right", bars=2, serves=BOARD)
    report = check(made)
    assert (came(made, 5, report), came(made, 20, report)) == (set(), {"CD"})
    window = legal_window_of(report, named(made, BOARD), 25)
    assert (window.carried_to(5), window.carried_to(20)) == (set(), {named(made, "CD").id})


def test_what_is_pinned_or_to_be_removed_stays():
    assert came(change(change(line(), "CD", pinned=True), "AC", state=State.REMOVE), 50) == {"TAG"}


def test_a_report_from_before_the_last_edit_will_do():
    earlier = check(line())
    nudged = LeastMove(earlier.project, earlier.network, named(earlier.project, BOARD), (), earlier).by(-6)
    assert came(nudged, -1, earlier) == {"TAG", "AC"}


def test_what_would_leave_the_track_does_not_hold_the_board_back():
    assert came(line(835), -10) == {"TAG", "AC"}


@pytest.mark.parametrize(("existing", "other"), [("FB_101001", "FB_101002"), ("FB_101002", "FB_101001")])
def test_a_fix_moves_existing_equipment_last(existing, other):
    made = add(add(project(straight()), Balise, "FB_101001", 1000), Balise, "FB_101002", 1004)
    report = check(change(made, existing, state=State.EXISTING))
    found = next(each for each in report.findings if each.rule == "2.5.1-2" and each.status is Status.FAIL)
    assert find_fixes(report, found).offered[0].text.startswith(f"Move {other}")


@pytest.mark.slow
def test_an_equipped_board_breaks_no_more_than_when_moved_rigidly_and_its_window_agrees():
    made = add(project(straight()), Station, "Li", 100, end=2900, number="101", short_name="Li")
    made = add(add(made, MarkerBoard, "MB_Li03", 400, direction="up"), MarkerBoard, BOARD, 1600, direction="up")
    report = equip(made).report
    made, board, chance = report.project, named(report.project, BOARD), random.Random(1)
    window, move = legal_window_of(report, board, 60), LeastMove(made, report.network, board, (), report)
    beside = [round(start + by, 1) for start, _ in window.carried[1:] for by in (-0.1, 0)]
    assert beside
    for by in [*beside, *(chance.randrange(-600, 600) / 10 for _ in range(15))]:
        after = Checker.resuming(report).check(move.by(by))
        rigid = Checker.resuming(report).check(Move(made, report.network, board).by(by))
        assert failures(after) <= failures(rigid) | failures(report), by
        assert window.carried_to(by) == move.carried(by).identities, by
        broken = [each for each in after.findings if each.status is Status.FAIL and not each.needs]
        assert (window.state(by) is Legality.FORBIDDEN) == bool(broken), by

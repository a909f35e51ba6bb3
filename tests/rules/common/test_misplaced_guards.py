"""What stands at the wrong place, or faces the wrong way, guards nothing, and the ends of the data are not silent."""

from dataclasses import replace

import pytest

from building import add, change, project, straight
from lineside.model.kinds import AxleCounter, BufferStop, HktStopMarker, MarkerBoard, Platform
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.points import Derailer, Points
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction
from lineside.model.track import TrackRole
from lineside.rules.engine.checker import Checker, check
from rules.hkt_lines import Loops
from rules.layout import PARTS, SUBJECT, Layout, findings
from rules.railways import junction, railway, siding, terminal

JUNCTION_RULES = [("bane-nor", "ENG-168", "fail"), ("fjernbane", "OR.DEF.531", "review")]


def statuses(made, rule, name=PARTS):
    return [each.status for each in findings(made, rule, name)]


def from_track(made, rule, track):
    found = findings(made, rule, PARTS)
    return [each.status for each in found if f"from track {track} " in each.message and each.status != "pass"]


@pytest.mark.parametrize(("book", "rule", "status"), JUNCTION_RULES)
@pytest.mark.parametrize(("at", "guards"), [(5, False), (70, True), (250, False), (485, False)])
def test_a_derailer_or_trap_counts_only_just_before_the_fouling_point(book, rule, status, at, guards):
    made = railway(book, siding)
    for each in (
        add(made, Derailer, "it", at, "siding", direction=Direction.DOWN),
        add(made, Points, "it", max(at, 20), "siding", trap=True),
    ):
        assert from_track(each, rule, "siding") == ([] if guards else [status])


@pytest.mark.parametrize(("book", "rule", "status"), JUNCTION_RULES)
@pytest.mark.parametrize(
    ("place", "at", "guards"),
    [(terminal, 200, True), (terminal, 490, False), (siding, 200, True), (siding, 499, False)],
)
def test_a_board_counts_only_ahead_of_where_trains_stand(book, rule, status, place, at, guards):
    made = add(railway(book, place), MarkerBoard, "it", at, place.__name__, direction=Direction.DOWN)
    assert from_track(made, rule, place.__name__) == ([] if guards else [status])


@pytest.mark.parametrize(("at", "status"), [(-200, "pass"), (-10, "review")])
def test_an_hkt_marker_stands_before_the_fouling_point(at, status):
    line = Loops().borders(-1200, -600, 300).put(HktStopMarker, -300)
    line.branch(0, facing=False).put(HktIntervalBorder, -900).put(HktStopMarker, at)
    assert statuses(line.project(), "11.3") == [status]


def test_a_short_main_branch_with_no_intervals_is_not_passed():
    line = Loops().borders(-1400, -600, 1400).put(HktStopMarker, -300)
    line.branch(0, facing=False, length=800, role=TrackRole.MAIN)
    assert statuses(line.project(), "10.1") == ["not_checked"]
    assert statuses(line.project(), "11.3") == ["review"]


def test_track_after_the_last_hkt_border_is_not_passed():
    line = Loops(end=950).borders(-1400, -600, 0).put(HktStopMarker, -150).put(Signal, 750, SUBJECT)
    assert statuses(line.project(), "11.3", SUBJECT) == ["review"]
    assert statuses(line.project(), "10.1") == ["not_checked"]
    assert statuses(line.project(), "12.2") == ["not_checked"]


@pytest.mark.parametrize(("length", "status"), [(20_000, "review"), (2000, "not_checked")])
def test_a_line_with_no_boards(length, status):
    made = project(straight(length=length), rules="bane-nor")
    assert statuses(made, "ENG-168") == [status]
    assert statuses(add(made, MarkerBoard, "it", 900, direction=Direction.UP), "ENG-168") == []


def test_a_branch_with_no_counter_asks_for_one():
    made = add(add(railway("bane-nor", junction), AxleCounter, "A", 2500), AxleCounter, "B", 3500)
    (found,) = findings(made, "ENG-52", PARTS)
    assert (found.status, [need.nominal.track for need in found.needs]) == ("not_checked", ["junction"])
    assert statuses(add(made, AxleCounter, "C", 100, "junction"), "ENG-52") == []


@pytest.mark.parametrize("book", ["s-bane", "bane-nor", "hkt", "fjernbane"])
def test_a_backward_buffer_stop_hides_nothing(book):
    def fails(report):
        return {(each.rule, each.object, each.message) for each in report.findings if each.status == "fail"}

    right = add(railway(book, terminal), HktIntervalBorder, "I", 100, "terminal", direction=Direction.UP)
    (stop,) = right.objects.every(BufferStop)
    wrong, checker = change(right, stop.name, direction=Direction.DOWN), Checker()
    for made in right, wrong, right, wrong:
        report = checker.check(made)
        assert set(report.findings) == set(check(made).findings)
        assert report.project is made
    assert fails(report) == fails(check(right))
    own = [each for each in report.findings if each.object == stop.name]
    assert "pass" not in {each.status for each in own}
    assert any("Change its direction" in each.message for each in own)


@pytest.mark.parametrize("direction", Direction)
def test_a_buffer_stop_in_mid_track_may_face_either_way(direction):
    made = add(railway("fjernbane"), BufferStop, "BS", 3000, direction=direction)
    assert not any("Change its direction" in each.message for each in check(made).findings)


@pytest.mark.parametrize(
    ("stated", "points", "expected"),
    [(None, 120, ["not_checked"]), (None, 400, []), (False, 120, []), (True, 120, ["fail"])],
)
def test_a_platform_may_lie_at_the_end_of_its_station(stated, points, expected):
    line = Layout().subject(MarkerBoard, role="inner").put(Platform, -200, to=-20)
    line.branch(points, facing=False)
    settings = {} if stated is None else {"platform_at_end": stated}
    assert statuses(replace(line.project(rules="bane-nor"), settings=settings), "ENG-34", SUBJECT) == expected

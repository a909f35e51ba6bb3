"""Under Bane NOR and HKT, a field that is empty or contradicts the railway hides no fault."""

import pytest

from lineside.model.kinds import AxleCounter, BufferStop, CatenarySection, HktStopMarker, MarkerBoard, Platform
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.norway_trackside import GroupedBalise, ShuntingAreaBorder
from lineside.model.kinds.signals import Signal
from lineside.model.kinds.work_areas import TemporaryShuntingArea
from rules.hkt_lines import Loops
from rules.layout import Layout, findings


def worst(layout, rule):
    found = findings(layout.project(rules="bane-nor"), rule)
    return found[0].status if found else "none"


def board(role, **settings):
    return Layout(settings=settings).subject(MarkerBoard, role=role)


@pytest.mark.parametrize(
    ("rule", "role", "layout"),
    [
        ("ENG-286", "entry", lambda role: board(role).put(CatenarySection, -10, to=50)),
        ("ENG-444", "entry", lambda role: board(role).branch(500)),
        ("ENG-293", "inner", lambda role: board(role, simultaneous_entry=True).branch(80, facing=False)),
        ("ENG-977", "inner", board),
        ("ENG-168", "inner", lambda role: board(role).put(MarkerBoard, -900, role="exit")),
    ],
)
def test_a_board_with_no_role_is_asked_for_it(rule, role, layout):
    assert (worst(layout(role), rule), worst(layout(""), rule)) == ("fail", "not_checked")


@pytest.mark.parametrize("role", ["", "entry", "exit", "inner", "block"])
def test_no_role_lets_a_board_foul_points(role):
    assert worst(board(role).branch(30, facing=False), "ENG-293") == "fail"


def test_a_role_must_agree_with_the_board_before():
    assert worst(board("inner").put(MarkerBoard, -900, role="block"), "ENG-168") == "fail"
    assert worst(board("inner").put(MarkerBoard, -900, role="entry"), "ENG-168") == "none"


@pytest.mark.parametrize(("room", "status"), [(69, "fail"), (72, "not_checked"), (110, "pass")])
def test_an_approach_that_leaves_the_data_is_taken_at_its_worst(room, status):
    assert worst(Layout(start=-150).subject(MarkerBoard).put(Platform, room, to=300), "ENG-1264") == status


def test_a_flag_that_the_railway_contradicts_waives_nothing():
    ending = Layout().subject(MarkerBoard, only_ends=True).put(Platform, -200, to=-5)
    assert worst(ending, "ENG-35") == "none"
    assert worst(ending.branch(200), "ENG-35") == "fail"
    starting = Layout().subject(ShuntingSignal, only_starts=True).screen(20)
    assert worst(starting, "ENG-46") == "pass"
    assert worst(starting.put(TemporaryShuntingArea, -300, to=0), "ENG-46") == "fail"


def test_a_border_with_an_unknown_area_is_tried_as_both():
    line = Layout().subject(ShuntingAreaBorder, release_speed=20).put(GroupedBalise, -30).put(MarkerBoard, -100)
    assert worst(line, "ENG-2003") == "not_checked"


def test_a_fault_far_off_is_still_found():
    spread = Layout().subject(GroupedBalise, group="1").put(AxleCounter, 50).put(GroupedBalise, 300, group="1")
    assert worst(spread, "ENG-73") == "fail"
    assert worst(Layout(end=6000).subject(MarkerBoard, role="entry").branch(4000), "ENG-444") == "fail"


def marker(**values):
    return Loops().borders(-900, -400, 80, 600).subject(HktStopMarker, **values)


@pytest.mark.parametrize(
    ("line", "status"),
    [
        (marker(), "pass"),
        (marker().branch(200), "not_checked"),
        (marker().put(Signal, 10, signal_type="pu"), "not_checked"),
        (marker(stop_at="line").put(Signal, 10, signal_type="pu"), "review"),
        (marker(stop_at="buffer_stop").put(HktStopMarker, 900).put(BufferStop, 1000), "review"),
    ],
)
def test_what_a_stop_marker_stops_trains_at_is_held_against_the_route(line, status):
    assert findings(line.project(), "12.2")[0].status == status


def test_a_short_interval_after_a_marker_of_unknown_use_is_not_checked():
    line = Loops().borders(-400, 10, 60).subject(HktStopMarker)
    assert [each.status for each in findings(line.project(), "12.1.3")] == ["not_checked"]

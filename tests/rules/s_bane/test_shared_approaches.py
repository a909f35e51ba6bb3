"""Count-down boards and ICI balises where several ways lead to a board, or one way to several boards."""

import math

import pytest

from benchmarks import shapes
from building import add, named, project, straight, track
from lineside.model.kinds import AxleCounter, Balise, CountDownBoard, MarkerBoard
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction, Position
from lineside.network.network import Network
from lineside.network.way_lengths import WayLengths
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.s_bane.balises.packages import approaches, route_approaches
from lineside.rules.s_bane.boards import count_down as count_down_rules
from lineside.rules.s_bane.boards.count_down_ways import ways_to_judge
from lineside.rules.s_bane.routes.ici_speed import IciSpeed
from lineside.rules.s_bane.routes.train_routes import routes_to, ways_in
from lineside.rules.site import Site
from rules.layout import SUBJECT, Layout, findings


def status(layout, rule, name=SUBJECT):
    return next((each.status for each in findings(layout, rule, name)), "none")


def fork(other_at=0, route=700, speeds=(90, 90), **count_down):
    """A count-down board that is named after the subject, before points that lead to another board too."""
    layout = Layout(speed=speeds[0]).subject(MarkerBoard).put(MarkerBoard, -route)
    layout.branch(-200, speed=speeds[1]).put(MarkerBoard, other_at, "other")
    return layout.put(CountDownBoard, -430, "CD", **{"bars": 3, "serves": SUBJECT, **count_down})


@pytest.mark.parametrize(("other_at", "expected"), [(-30.01, "fail"), (-30, "pass"), (30, "pass"), (30.01, "fail")])
def test_a_count_down_board_does_for_each_marker_board_at_the_right_distance(other_at, expected):
    assert (status(fork(other_at), "2.3.11-1"), status(fork(other_at), "2.3.11-1", "other")) == ("pass", expected)


@pytest.mark.parametrize("values", [{"bars": 2}, {"against": True}, {"serves": "nothing"}])
def test_a_count_down_board_that_is_wrong_does_for_no_other(values):
    assert status(fork(**values), "2.3.11-1", "other") == "fail"


@pytest.mark.parametrize(("side", "expected"), [("right", "pass"), ("left", "fail")])
def test_a_shared_count_down_board_stands_on_the_side_of_the_other(side, expected):
    layout = fork(route=1200).put(CountDownBoard, -830, bars=2, serves="other", side=side)
    assert status(layout, "2.3.11-1", "other") == expected


@pytest.mark.parametrize(("other_at", "required"), [(0, 59), (100, 34)])
def test_a_shared_count_down_board_is_seen_at_the_higher_speed(other_at, required):
    assert findings(fork(other_at, speeds=(40, 70)), "2.3.11-4", "CD")[0].required == required


def test_a_shared_count_down_board_without_a_side_is_not_missing():
    layout = fork(route=1200).put(CountDownBoard, -830, bars=2, serves=SUBJECT, side=None)
    assert status(layout, "2.3.11-1", "other") == "not_checked"


def test_shared_count_down_boards_are_taken_from_the_side_that_has_both():
    layout = fork(route=1200).put(CountDownBoard, -830, bars=2, serves=SUBJECT)
    layout.put(CountDownBoard, -410, bars=3, serves=SUBJECT, side="left")
    assert status(layout, "2.3.11-1", "other") == "pass"


def test_a_speed_marker_before_one_marker_board_does_not_excuse_the_sight_for_another(monkeypatch):
    speeds = {SUBJECT: IciSpeed(70, 40, False), "other": IciSpeed(60, 60, False)}
    monkeypatch.setattr(count_down_rules, "ici_speed", lambda board, _: speeds[board.name])
    line = fork().project()
    assert count_down_rules._speed(named(line, "CD"), Site(Snapshot.of(line))) == (70, 60, False)


@pytest.mark.parametrize(("places", "expected"), [((1645.2, 1705.23), "fail"), ((1680,), "pass")])
def test_two_shared_count_down_boards_leave_no_way_through_a_throat_unannounced(places, expected):
    """Some of the 128 ways are too long for the first board, and too short for the second."""
    bulges = enumerate([7.5, 2.2, 5.5, 3.2, 6.6, 2.7, 4.4])
    loops = [track(f"l{n}", [(1720 + 50 * n, 0), (1740 + 50 * n, y), (1760 + 50 * n, 0)]) for n, y in bulges]
    line = project(straight("1", 3000), track("2", [(1700, 0), (1770, -9), (3000, -9)]), *loops)
    for name, at, on in ("start", 1400, "1"), ("MB_Aa02", 2100, "1"), ("other", 380, "2"):
        line = add(line, MarkerBoard, name, at, on, direction="up")
    for at in places:
        line = add(line, CountDownBoard, f"CD_{at}", at, direction="up", side="right", bars=3, serves="other")
    assert any(each.status == "fail" for each in count_down_findings(line)) == (expected == "fail")


@pytest.mark.parametrize("against", [False, True])
def test_a_signal_of_unknown_type_does_not_hide_a_sure_possession_area(against):
    layout = Layout().subject(AxleCounter)
    for sign, kind in (1, Signal if against else MarkerBoard), (-1, MarkerBoard if against else Signal):
        layout.put(kind, -500 * sign, against=sign < 0).put(MarkerBoard, 700 * sign, against=sign < 0)
        layout.put(AxleCounter, -486 * sign)
    assert status(layout, "2.7.2-5") == "pass"


def with_a_long_way_round():
    """A line whose loop, from 1,000 to 1,200 m, is 125 m longer than the line beside it."""
    bow = [(1000 + at, 120 * math.sin(math.pi * at / 200) ** 2) for at in range(201)]
    return project(straight(), track("loop", bow))


def test_the_longest_way_to_a_place_is_found():
    line = with_a_long_way_round()
    ways = WayLengths(Network.of(line).walk(Position("1", 1300), Direction.DOWN, 1000))
    assert ways.longest_to(Position("1", 900)) == pytest.approx(200 + line.tracks["loop"].length, abs=0.5)
    assert ways.longest_to(Position("1", 1400)) == ways.longest_to(Position("1", 200)) == math.inf


def test_a_balise_is_met_on_the_long_way_round_too():
    line = add(with_a_long_way_round(), MarkerBoard, "MB", 1300, direction="up")
    line = add(line, Balise, "far", 900, packages="A2:MB")
    found = approaches(named(line, "MB"), Site(Snapshot.of(line)))
    assert [round(each.held["A2"][0].distance) for each in found] == [400, round(200 + line.tracks["loop"].length)]


def test_the_approaches_in_a_throat_end_soon_after_the_balises(tmp_path):
    throat = shapes.project(shapes.throat(tmp_path, 6, boards_inside=True))
    board = named(throat, "MB_Aa03")
    site = Site(Snapshot.of(add(throat, Balise, "near", board.position.distance - 20, packages="R2:MB_Aa03")))
    assert len(approaches(board, site)) <= 4
    assert len(route_approaches(board, site)) == len(routes_to(board, site)) > 16


@pytest.fixture(scope="module")
def long_throat(tmp_path_factory):
    """Two tracks with routes of 1,390 m through seven scissors, each 180 m after the last."""
    return shapes.project(shapes.throat(tmp_path_factory.mktemp("throat"), 7, tracks=2))


def count_down_findings(line):
    checker = Checker()
    checker.set_project(line)
    return checker.findings_for((named(line, "MB_Aa02").id, "2.3.11-1"))


def with_count_downs(line, *places):
    for number, (on, at, bars) in enumerate(places):
        line = add(
            line, CountDownBoard, f"CD_{number}", at, on, direction="up", side="right", bars=bars, serves="MB_Aa02"
        )
    return line


WHOLE = ("1", 1500, 2), ("2", 1500, 2), ("1", 1860, 3), ("2", 1860, 3)


def test_count_down_boards_in_a_throat_are_judged_on_short_ways(long_throat):
    line = with_count_downs(long_throat, *WHOLE)
    assert max(way.distance for way in ways_to_judge(named(line, "MB_Aa02"), Site(Snapshot.of(line)))) < 1000
    assert "fail" not in {each.status for each in count_down_findings(line)}


@pytest.mark.parametrize("lacking", range(4))
def test_each_way_through_a_throat_needs_its_count_down_boards(long_throat, lacking):
    line = with_count_downs(long_throat, *WHOLE[:lacking], *WHOLE[lacking + 1 :])
    needs = [need for each in count_down_findings(line) if each.status == "fail" for need in each.needs]
    assert {(need.nominal.track, dict(need.values)["side"]) for need in needs} == {(WHOLE[lacking][0], "right")}


@pytest.mark.parametrize("on", ["1", "2", "a0_0"])
def test_a_count_down_board_far_back_in_a_throat_fails(long_throat, on):
    line = with_count_downs(long_throat, *WHOLE, (on, 20 if on == "a0_0" else 1100, 2))
    assert [each.cause for each in count_down_findings(line) if each.status == "fail"] == ["CD_4"]


def test_count_down_boards_are_wanted_clear_of_the_crossovers(long_throat):
    needs = [need for each in count_down_findings(long_throat) for need in each.needs]
    assert {need.nominal.track for need in needs} == {"1", "2"}


def test_a_long_walk_outlives_many_edits_but_not_one_that_touches_it(tmp_path):
    first = Snapshot.of(line := shapes.project(shapes.throat(tmp_path, 6)))
    ways = Site(first).once(ways_in, named(line, "MB_Aa02"))
    for number in range(20):
        line = add(line, Balise, f"B{number}", 1100 + 5 * number)
    later = Snapshot.of(line, first)
    assert Site(later).once(ways_in, named(line, "MB_Aa02")) is ways
    line = add(line, MarkerBoard, "inner", 1300, direction="up")
    for number in range(20):
        line = add(line, Balise, f"C{number}", 1400 + 5 * number)
    assert "inner" in {way.item.name for way in Site(Snapshot.of(line, later)).once(ways_in, named(line, "MB_Aa02"))}


def test_straight_on_leaves_a_track_only_at_its_end():
    line = project(track("1", [(0, 0), (500, 0)]), track("2", [(500, 0), (900, 0)]), track("s", [(100, 0), (300, 20)]))
    path = Network.of(line).straight_on(Position("1", 50), Direction.UP, 600)
    assert (path.end.track, path.end.distance) == ("2", pytest.approx(150))

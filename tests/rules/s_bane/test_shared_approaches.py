"""Count-down boards and ICI balises where several ways lead to a board, or one way to several boards."""

import math

import pytest

from benchmarks import shapes
from building import add, named, project, straight, track
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard
from lineside.model.position import Direction, Position
from lineside.network.network import Network
from lineside.network.way_lengths import WayLengths
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.s_bane.balises.packages import approaches, route_approaches
from lineside.rules.s_bane.routes.train_routes import routes_to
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

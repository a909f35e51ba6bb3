"""The role and the position that the network gives each track."""

from dataclasses import replace
from itertools import pairwise

import pytest

from building import add, project, shared, straight, track
from lineside.formats.survey.loader import open_path
from lineside.model.kinds import BufferStop, Platform
from lineside.model.position import Direction, Position
from lineside.model.track import TrackPosition, TrackRole
from lineside.network.network import Network


def roles(made, name):
    return Network.of(made).roles.in_project(made.tracks[name], made)


def lie(made, name, at):
    return tuple(Network.of(made).double_track.position_at(Position(name, at)))


def branch(length=500, y=6, **more):
    return track("B", [(1000, 0), (1060, y), (1000 + length, y)], **more)


def loop(length=900, y=4.5, own=0.0, **more):
    return track("L", [(1000, own), (1060, y), (940 + length, y), (1000 + length, own)], **more)


def closed(made, name="B"):
    return add(made, BufferStop, f"BS{name}", made.tracks[name].length - 1, name, direction=Direction.UP)


def pieces(prefix, y, cuts, backwards=()):
    ends = ([(a, y), (b, y)] for a, b in pairwise(cuts))
    return [track(f"{prefix}{n}", each[:: -1 if n in backwards else 1]) for n, each in enumerate(ends)]


@pytest.mark.parametrize("role", [None, *TrackRole])
def test_a_through_line_is_main_whatever_is_entered(role):
    found = roles(project(straight(role=role), branch()), "1")
    assert found.main
    assert not found.may_be_side
    assert found.trusted is (role if role and role.is_main else None)


def test_a_short_piece_in_a_line_is_no_siding_but_its_last_piece_may_be():
    line = [replace(each, role=TrackRole.SIDING) for each in pieces("p", 0, range(0, 3001, 300), {2, 5})]
    made = project(*line)
    assert (roles(made, "p5").main, roles(made, "p9").main) == (True, False)


def test_a_dead_end_is_no_main_track_and_a_branch_that_leaves_the_data_may_be():
    made = project(straight(), branch())
    assert roles(made, "B") == (True, False, False, None, False)
    assert roles(closed(made), "B") == (False, False, False, None, True)
    assert roles(closed(project(straight(), branch(role=TrackRole.SIDING))), "B").trusted is TrackRole.SIDING


def test_a_dead_end_that_is_called_main_needs_a_platform():
    made = closed(project(straight(), branch(role=TrackRole.MAIN)))
    assert roles(made, "B").may_be_side
    assert not roles(add(made, Platform, "P", 200, "B", end=400), "B").may_be_side
    both = roles(closed(project(straight(), branch(role=TrackRole.MAIN_AND_REVERSAL))), "B")
    assert (both.main, both.reversal, both.sure) == (True, True, False)


def test_a_line_that_ends_at_a_buffer_stop_is_still_main():
    assert roles(closed(project(straight()), "1"), "1")[:3] == (True, False, True)
    assert roles(closed(project(straight(), branch(4000, y=200)), "B"), "B").main


def test_a_line_keeps_to_the_way_that_leads_far_though_a_stub_lies_straight_on():
    stub, on = track("stub", [(2000, 0), (2300, 0)]), track("on", [(2000, 0), (5000, 300)])
    made = closed(project(straight(length=2000), stub, on), "stub")
    assert (roles(made, "on")[:3], roles(made, "stub").main) == ((True, False, True), False)


def test_a_crossover_between_two_lines_is_main():
    made = project(straight(), straight("2", y=4.5), track("X", [(1000, 0), (1060, 4.5)]))
    assert roles(made, "X")[:3] == (True, False, True)


def test_a_ring_is_a_line():
    corners = [(0, 0), (1000, 0), (1000, 1000), (-1000, 1000), (-1000, 0), (0, 0)]
    made = project(track("a", [*corners[:3], (0, 1000)]), track("b", [(0, 1000), *corners[3:]]))
    assert roles(made, "b")[:3] == (True, False, True)


@pytest.mark.parametrize("entered", [None, *TrackPosition])
def test_two_lines_abreast_are_left_and_right_whatever_is_entered(entered):
    made = project(straight(position=entered), straight("2", y=4.5, position=entered))
    assert (lie(made, "1", 0), lie(made, "2", 3000)) == (("right", True), ("left", True))


def test_each_piece_of_a_double_line_has_its_side_in_its_own_mileage():
    made = project(*pieces("a", 0, range(0, 3001, 250), {3}), *pieces("b", 4.5, (0, 700, 1900, 3000), {1}))
    assert [lie(made, name, 100)[0] for name in ("a2", "a3", "b0", "b1")] == ["right", "left", "left", "right"]
    assert [each.track for each in Network.of(made).double_track.others(Position("a4", 100))] == ["b1"]


@pytest.mark.parametrize("other", [loop(), loop(1800), branch(), track("S", [(1000, 5), (1700, 5)])])
def test_a_loop_or_a_siding_is_no_second_track(other):
    made = project(straight(), other)
    assert (lie(made, "1", 1300)[0], lie(made, other.name, 300)[0]) == ("single", "single")


def test_a_line_may_be_single_and_then_double():
    made = project(straight(length=6000), track("2", [(3000, 0), (3060, 4.5), (6000, 4.5)]))
    assert [lie(made, "1", at)[0] for at in (1000, 2900, 3200, 6000)] == ["single", "single", "right", "right"]
    assert roles(made, "2")[:3] == (True, False, True)


def test_a_double_line_stays_double_where_its_tracks_part():
    wide = track("2", [(0, 4.5), (1000, 4.5), (1300, 90), (1600, 90), (1900, 4.5), (3000, 4.5)])
    assert lie(project(straight(), wide), "1", 1450)[0] == "right"


def test_a_loop_beside_a_double_line_has_an_outer_side():
    made = project(straight(), straight("2", y=4.5), loop(y=9, own=4.5))
    assert [lie(made, name, at) for name, at in (("L", 400), ("2", 1400))] == [("left", True)] * 2


def test_an_inner_track_needs_its_position():
    made = project(*(straight(str(n), y=4.5 * n) for n in range(4)))
    assert [lie(made, str(n), 1500)[1] for n in range(4)] == [True, False, False, True]
    told = replace(made, tracks=made.tracks | {"1": replace(made.tracks["1"], position=TrackPosition.RIGHT)})
    assert lie(told, "1", 1500) == ("right", True)


def test_one_track_of_a_double_line_keeps_its_entered_position():
    assert lie(project(straight(position=TrackPosition.LEFT)), "1", 5) == ("left", True)


def test_a_schematic_is_in_doubt_only_where_two_lines_share_their_mileage():
    made = project(straight(), straight("2", y=500, start=2000), schematic=True)
    assert (lie(made, "1", 1000), lie(made, "1", 2500)[1]) == (("single", True), False)


@pytest.mark.parametrize(
    ("case", "names"), [("sbb", ("A50034A", "A50068A")), ("arna", ("INBOUND", "OUTBOUND"))], ids=["sbb", "arna"]
)
def test_real_double_lines(case, names):
    made = open_path(shared("cases", "real", case)).project
    assert {lie(made, name, made.tracks[name].length / 2) for name in names} == {("left", True), ("right", True)}

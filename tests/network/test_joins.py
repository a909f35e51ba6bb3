import math
from dataclasses import replace

import pytest

from building import project, straight, track
from lineside.model.position import Direction, Position
from lineside.network.network import Network

UP, DOWN = Direction.UP, Direction.DOWN


def joined(*tracks, **settings):
    return Network.of(project(*tracks, settings={f"network.{name}": value for name, value in settings.items()}))


def ways(network):
    return {(link.source.track, link.leaving, link.target.track, link.entering) for link in network.links}


def branch(degrees, gap=0.0):
    angle = math.radians(degrees)
    return track("2", [(500, gap), (500 + 100 * math.cos(angle), gap + 100 * math.sin(angle))])


@pytest.mark.parametrize("first", Direction)
@pytest.mark.parametrize("second", Direction)
def test_tracks_continue_end_to_end_whichever_way_they_are_drawn(first, second):
    network = joined(track("a", [(0, 0), (100, 0)][:: first.sign]), track("b", [(100, 0), (300, 0)][:: second.sign]))
    assert ways(network) == {("a", first, "b", second), ("b", second.opposite, "a", first.opposite)}
    assert len(network.links) == 2
    (path,) = network.walk(Position("a", 50), first, 80)
    assert path.end == Position("b", 30 if second is UP else 170)


def test_points_have_their_toe_where_the_branch_ends():
    network = joined(straight(), branch(6))
    assert ways(network) == {("1", UP, "2", UP), ("2", DOWN, "1", DOWN)}
    assert network.exits("1", UP)[0].source.distance == pytest.approx(500)
    assert network.remarks == []


def test_lines_that_merely_cross_do_not_join():
    network = joined(straight(), track("2", [(400, -10), (500, 0), (600, 10)]))
    assert (network.links, network.remarks) == ([], [])


@pytest.mark.parametrize(("degrees", "joins"), [(24.9, True), (25.1, False), (90, False), (155.1, True), (-24.9, True)])
def test_only_a_shallow_meeting_joins(degrees, joins):
    network = joined(straight(), branch(degrees))
    assert bool(network.links) == joins
    assert bool(network.remarks) != joins


@pytest.mark.parametrize(("gap", "joins"), [(0.099, True), (0.1, True), (0.101, False)])
def test_the_tolerance_includes_its_limit(gap, joins):
    assert bool(joined(straight(), branch(6, gap)).links) == joins
    assert bool(joined(straight(length=100), track("2", [(100 + gap, 0), (200, 0)])).links) == joins


def test_a_near_miss_is_remarked_on_and_a_setting_can_close_it():
    (remark,) = joined(straight(), branch(6, 0.4)).remarks
    assert remark.position == Position("2", 0)
    assert "0.40 m from track 1" in remark.message
    assert joined(straight(), branch(6, 0.4), join_tolerance=0.5).links
    assert joined(straight(), branch(40), join_angle=45).links


def test_the_two_legs_of_points_do_not_join_each_other():
    network = joined(straight(length=500), branch(6), track("3", [(500.03, 0), (900, 0)]))
    assert {(way[0], way[2]) for way in ways(network)} == {("1", "2"), ("2", "1"), ("1", "3"), ("3", "1")}


def test_the_nearest_track_does_not_depend_on_their_order():
    tracks = [straight("1"), straight("2", y=4)]
    for listed in tracks, tracks[::-1]:
        found, foot = joined(*listed).nearest(1234, 2.1)
        assert (found.name, foot.distance, foot.offset) == ("2", pytest.approx(1234), pytest.approx(1.9))


def test_a_network_is_used_again_only_while_its_tracks_and_settings_stand():
    before = project(straight(), branch(6, 0.4))
    network = Network.of(before)
    assert Network.of(replace(before, name="Other"), network) is network
    assert Network.of(replace(before, settings={"network.join_tolerance": 0.5}), network).links
    assert list(Network.of(project(straight()), network).tracks) == ["1"]

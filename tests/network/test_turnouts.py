import math

import pytest

from building import project, straight, track
from lineside.model.position import Direction, Position
from lineside.network.fouling import Separation
from lineside.network.network import Network


@pytest.fixture(scope="module", params=[False, True], ids=["along", "reversed"])
def network(request):
    """A 1:10 crossover between tracks 4.5 m apart."""
    link = [(1000, 0), (1045, 4.5)]
    return Network.of(project(straight("1"), straight("2", y=4.5), track("x", link[:: -1 if request.param else 1])))


def passed(network, start, direction):
    return {
        path.end.track: [(each.turnout.toe.track, round(each.distance), each.facing, each.leg) for each in found]
        for path in network.walk(start, direction, 300)
        if (found := network.turnouts.on(path)) is not None
    }


def fouling(network):
    return tuple(each.distance for each in network.turnouts.fouling(network.turnouts.every[0], Separation(4.0)))


def test_a_crossover_is_two_turnouts_that_face_opposite_ways(network):
    found = [(each.toe.track, round(each.toe.distance), each.facing) for each in network.turnouts.every]
    assert found == [("1", 1000, Direction.UP), ("2", 1045, Direction.DOWN)]


def test_a_path_knows_which_leg_it_takes_and_whether_it_faces_the_toe(network):
    assert passed(network, Position("1", 900), Direction.UP) == {
        "1": [("1", 100, True, 0)],
        "2": [("1", 100, True, 1), ("2", 145, False, 1)],
    }
    assert passed(network, Position("1", 1100), Direction.DOWN) == {"1": [("1", 100, False, 0)]}


def test_the_fouling_point_lies_where_the_legs_have_parted(network):
    sine = 1 / math.hypot(10, 1)
    assert fouling(network) == pytest.approx((4 / sine, 4 / sine), abs=0.002)


def test_legs_that_end_before_they_part_have_no_fouling_point():
    network = Network.of(project(straight("1"), track("x", [(1000, 0), (1020, 2)])))
    assert fouling(network) == (None, None)


def test_three_tracks_that_end_in_one_place_are_one_turnout():
    legs = track("a", [(1000, 0), (2000, 0)]), track("b", [(2000, 100), (1000, 0)])
    network = Network.of(project(straight("1", 1000.0), *legs))
    assert len(network.turnouts.every) == 1
    assert passed(network, Position("1", 900), Direction.UP) == {"a": [("1", 100, True, 0)], "b": [("1", 100, True, 1)]}
    assert passed(network, Position("a", 50), Direction.DOWN) == {"1": [("1", 50, False, 0)]}

import math

import numpy as np
import pytest

from building import arc, project, straight, track
from lineside.model.position import Direction, Position
from lineside.network.network import Network
from lineside.network.path import Ending

UP, DOWN = Direction.UP, Direction.DOWN
DIAGONAL = math.hypot(40, 4)


def joined(*tracks):
    return Network.of(project(*tracks))


def summary(paths):
    """The tracks that each path runs on, its length and why it ends."""
    rows = [(" ".join(leg.track.name for leg in path.legs if leg.length), path) for path in paths]
    return sorted((names, round(path.length, 3), path.ending.name) for names, path in rows)


def routes(paths):
    return [names for names, _, _ in summary(paths)]


@pytest.fixture
def crossover():
    return joined(straight("1", 1000), straight("2", 1000, y=4), track("x", [(500, 0), (540, 4)]))


def test_a_walk_tells_the_end_of_the_data_from_reaching_its_distance():
    network = joined(straight(length=1000))
    assert summary(network.walk(Position("1", 300), DOWN, 300)) == [("1", 300, "REACHED")]
    assert summary(network.walk(Position("1", 300), DOWN, 300.001)) == [("1", 300, "DATA_END")]
    assert summary(network.walk(Position("1", 1000), UP, 10)) == [("", 0, "DATA_END")]
    assert summary(network.walk(Position("1", 300), UP, 0)) == [("", 0, "REACHED")]


def test_facing_points_give_both_paths_measured_along_the_track(crossover):
    ends = {path.end.track: path.end.distance for path in crossover.walk(Position("1", 400), UP, 300)}
    assert ends == pytest.approx({"1": 700, "2": 540 + 200 - DIAGONAL})
    assert routes(crossover.walk(Position("2", 600), DOWN, 300)) == ["2", "2 x 1"]


def test_a_train_never_turns_back_into_the_other_leg(crossover):
    assert routes(crossover.walk(Position("1", 600), DOWN, math.inf)) == ["1"]
    assert routes(crossover.walk(Position("2", 400), UP, math.inf)) == ["2"]
    (path,) = crossover.walk(Position("x", 20), DOWN, math.inf)
    assert path.end == Position("1", 0)


def test_points_made_of_three_track_ends():
    network = joined(straight("a", 100), track("b", [(100, 0), (200, 0)]), track("c", [(200, 10), (100, 0)]))
    assert routes(network.walk(Position("a", 0), UP, math.inf)) == ["a b", "a c"]
    assert routes(network.walk(Position("b", 50), DOWN, math.inf)) == ["b a"]
    assert routes(network.walk(Position("c", 50), UP, math.inf)) == ["c a"]
    assert routes(network.walk(Position("a", 100), UP, 50)) == ["b", "c"]
    assert routes(network.walk(Position("b", 0), DOWN, 50)) == ["a"]


def test_a_walk_that_starts_on_a_toe_takes_both_legs_and_one_that_ends_there_takes_neither(crossover):
    assert routes(crossover.walk(Position("1", 500), UP, 20)) == ["1", "x"]
    assert routes(crossover.walk(Position("1", 500.001), UP, 20)) == ["1"]
    assert routes(crossover.walk(Position("x", 0), DOWN, 20)) == ["1"]
    assert summary(crossover.walk(Position("1", 400), UP, 100)) == [("1", 100, "REACHED")]


@pytest.mark.parametrize(
    ("arriving", "leaving"),
    [
        ([(460, 0), (500, 4)], [(500, 4), (540, 8)]),
        ([(460, 0), (500, 4)], [(500, 4), (540, 0)]),
        ([(485, 0), (500, 4)], [(500, 4), (515, 0)]),
        ([(460, 0), (500, 3.93)], [(500, 4.07), (540, 8)]),
    ],
    ids=["onwards", "back", "too sharp to join each other", "too far apart to join each other"],
)
def test_crossovers_toe_to_toe_give_each_path_once(arriving, leaving):
    tracks = [straight(str(number + 1), 1000, y=4 * number) for number in range(3)]
    network = joined(*tracks, track("x", arriving), track("y", leaving))
    last = "3" if leaving[-1][1] else "1"
    assert routes(network.walk(Position("1", 400), UP, 300)) == ["1", "1 x 2", f"1 x y {last}"]
    assert routes(network.walk(Position(last, 600), DOWN, 300)) == [last, f"{last} y 2", f"{last} y x 1"]


@pytest.mark.parametrize("radius", [10, 300])
@pytest.mark.parametrize("direction", Direction)
def test_a_ring_is_walked_over_its_seam_and_an_endless_walk_ends(radius, direction):
    ring = track("ring", arc(radius, 2 * math.pi * radius))
    network = joined(ring)
    (path,) = network.walk(Position("ring", 5 if direction is DOWN else ring.length - 5), direction, 12)
    assert path.end.distance == pytest.approx(7 if direction is UP else ring.length - 7)
    (path,) = network.walk(Position("ring", 5), direction, math.inf)
    assert path.ending is Ending.MERGED
    assert path.length >= ring.length


def test_a_balloon_loop_brings_a_train_back_both_ways_round():
    loop = track("1", [(0, 0), (500, 0), (900, 0), (1000, 50), (900, 100), (700, 20), (500, 0)])
    paths = joined(loop).walk(Position("1", 0), UP, math.inf)
    assert summary(paths) == [("1 1", round(loop.length + 500, 3), "DATA_END")] * 2
    assert {path.end for path in paths} == {Position("1", 0)}


def test_until_stops_each_path_by_itself(crossover):
    def at_600_on_track_2(leg):
        return leg.along(600) if leg.track.name == "2" and leg.stretch.holds(Position("2", 600)) else None

    paths = crossover.walk(Position("1", 400), UP, 500, at_600_on_track_2)
    assert summary(paths) == [("1", 500, "REACHED"), ("1 x 2", round(160 + DIAGONAL, 3), "STOPPED")]


@pytest.mark.parametrize(("stop", "expected"), [(99, ["1"]), (100, ["1"]), (101, ["1", "1 x 2"])])
def test_points_beyond_a_stop_are_not_taken(crossover, stop, expected):
    paths = crossover.walk(Position("1", 400), UP, 500, lambda leg: stop if leg.track.name == "1" else None)
    assert routes(paths) == expected


@pytest.mark.parametrize("first", [0, 50, 100, 120, 100 + DIAGONAL, 200, 400])
def test_walking_in_two_goes_equals_walking_in_one(crossover, first):
    start = Position("1", 400)
    extended = [onward for path in crossover.walk(start, UP, first) for onward in crossover.extend(path, 300)]
    assert summary(extended) == summary(crossover.walk(start, UP, 300))


@pytest.fixture(scope="module")
def ladder():
    """Double track with 40 crossovers, 200 m apart, that lead left and right in turn."""
    crossovers = [track(f"x{n}", [(200 * n + 100, 4 * (n % 2)), (200 * n + 140, 4 - 4 * (n % 2))]) for n in range(40)]
    return joined(straight("1", 8200), straight("2", 8200, y=4), *crossovers)


def test_every_path_is_given_within_the_reach_of_a_rule(ladder):
    on_this, on_other = 1, 0
    for _ in range(5):  # each crossover adds the paths on one track to those on the other
        on_this, on_other = on_other + on_this, on_this
    found = routes(ladder.walk(Position("1", 0), UP, 1000))
    assert len(set(found)) == len(found) == on_this + on_other


def test_an_endless_walk_covers_all_track_without_trying_every_combination(ladder):
    paths = ladder.walk(Position("1", 0), UP, math.inf)
    assert len(paths) < 1000  # the combinations run to hundreds of millions
    assert {leg.track.name for path in paths for leg in path.legs} == set(ladder.tracks)
    assert {path.end for path in paths if path.ending is Ending.DATA_END} == {Position("1", 8200), Position("2", 8200)}


def test_a_path_gives_places_and_headings_in_its_direction_of_travel():
    (path,) = joined(straight("a", 100), track("b", [(200, 10), (100, 0)])).walk(Position("a", 40), UP, math.inf)
    points, headings = path.frame(np.array([0, 30, 60 + math.hypot(50, 5)]))
    assert points == pytest.approx(np.array([(40, 0), (70, 0), (150, 5)]))
    assert np.exp(1j * headings) == pytest.approx(np.exp(1j * np.array([0, 0, math.atan(0.1)])))
    assert path.cut(60).end == Position("a", 100)
    assert path.cut(70).end.distance == pytest.approx(math.hypot(100, 10) - 10)

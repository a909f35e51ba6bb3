"""Walks, checks and route tables in a throat of scissors, where each crossover doubles the paths."""

import math
import random

import pytest

from building import add, project, straight, track
from lineside.model.findings import Status
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.position import Direction, Position, Side
from lineside.network import graph
from lineside.network.network import Network
from lineside.network.path import Ending
from lineside.network.representative_paths import RepresentativePath
from lineside.reports.tables.derived_tables import rows_of
from lineside.rules.book import book_named
from lineside.rules.engine.run_rule import run_job
from lineside.rules.engine.snapshot import Snapshot

UP, START = Direction.UP, Position("1", 100)


def throat(scissors, *more, **values):
    """Double track with scissors 90 m apart from 500 m on. No two crossovers have the same length."""
    crossovers = [
        track(f"{name}{n}", [(500 + 90 * n, y), (560 + 90 * n + (n * 7 + y) % 11, 4.5 - y)])
        for n in range(scissors)
        for name, y in (("a", 0), ("b", 4.5))
    ]
    length = 1200 + 90 * scissors
    return project(straight("1", length), straight("2", length, y=4.5), *crossovers, *more, **values)


def with_boards(bare):
    for name, each in (("1", bare.tracks["1"]), ("2", bare.tracks["2"])):
        bare = add(bare, MarkerBoard, f"A{name}", 400, name, direction=UP, side=Side.RIGHT)
        bare = add(bare, MarkerBoard, f"B{name}", each.length - 200, name, direction=UP, side=Side.RIGHT)
    return bare


def every_path(network, distance, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(graph, "_MOST_OVER_A_LINK", math.inf)
        patched.setattr(graph, "ALL_PATHS_WITHIN", math.inf)
        return network.walk(START, UP, distance)


def extremes(paths, places):
    """The least and the greatest distance at which the paths pass each place."""
    found = {}
    for place in places:
        along = [leg.along(place.distance) for path in paths for leg in path.legs if leg.stretch.holds(place)]
        found[place] = along and (round(min(along), 3), round(max(along), 3))
    return found


@pytest.mark.parametrize("distance", [1000, math.inf])
def test_representatives_are_real_paths_and_reach_each_place_by_its_shortest_and_longest_way(distance, monkeypatch):
    network = Network.of(throat(8))
    every, some = every_path(network, distance, monkeypatch), network.walk(START, UP, distance)
    assert len(some) < len(every) / 2
    assert all(isinstance(path, RepresentativePath) for path in some)
    assert {(path.stretches(), path.ending) for path in some} < {(path.stretches(), path.ending) for path in every}
    places = [Position(name, at) for name, each in network.tracks.items() for at in range(3, int(each.length), 40)]
    assert extremes(some, places) == extremes(every, places)


def test_representatives_hold_every_way_over_the_first_part(monkeypatch):
    network = Network.of(throat(8))
    every, some = every_path(network, math.inf, monkeypatch), network.walk(START, UP, math.inf, all_within=800)
    assert {path.cut(800).stretches() for path in some} == {path.cut(800).stretches() for path in every}


@pytest.mark.parametrize("seed", range(8))
def test_representatives_hold_the_way_that_meets_fewest_of_a_sort(seed, monkeypatch):
    network, chance = Network.of(throat(8)), random.Random(seed)
    marks = [Position(name, 30) for name in network.tracks if not name.isdigit() and chance.random() < 0.5]
    marks += [Position(name, 530 + 90 * n) for name in "12" for n in range(8) if chance.random() < 0.5]

    def features(stretch, _direction):
        return [("mark", mark) for mark in marks if stretch.holds(mark)]

    def fewest(paths):
        counts = [(path.end, sum(len(features(each, UP)) for each in path.stretches())) for path in paths]
        return dict(sorted(counts, key=lambda each: -each[1]))

    some = network.walk(START, UP, math.inf, features=features)
    assert fewest(some) == fewest(every_path(network, math.inf, monkeypatch))


def test_the_work_of_a_walk_grows_with_the_number_of_points():
    def legs_tried(scissors):
        tried = []
        Network.of(throat(scissors)).walk(START, UP, math.inf, tried.append)
        return len(tried)

    assert legs_tried(60) < 3.3 * legs_tried(20)


def test_a_walk_through_a_throat_between_two_balloon_loops_ends():
    end = 1200 + 90 * 8
    east = [(end, 0), (end + 200, 0), (end + 300, 50), (end + 200, 100), (end + 100, 8), (end, 4.5)]
    network = Network.of(throat(8, track("east", east), track("west", [(end - x, y) for x, y in east])))
    paths = network.walk(START, UP, math.inf)
    assert {path.ending for path in paths} == {Ending.MERGED}
    assert {leg.track.name for path in paths for leg in path.legs} == set(network.tracks)
    assert len(paths) < 1000


def findings(design, rule, name):
    (board,) = design.objects.named(name)
    return run_job(book_named(design.rules).rules[rule], board, Snapshot.of(design), None)[0]


def test_the_one_path_that_misses_every_activation_pair_is_found():
    design, clear = with_boards(throat(8)), ["a0", "2", "b2", "1", "1", "a5", "b6", "1"]
    for n, free in enumerate(clear):
        for name in sorted({"1", "2", f"a{n}", f"b{n}"} - {free}):
            at = 520 + 90 * n if name.isdigit() else 20
            design = add(design, Balise, f"F{n}{name}", at, name, packages="A1:B1")
            design = add(design, Balise, f"G{n}{name}", at + 6, name, packages="A2:B1")
    failed = [each for each in findings(design, "2.5.3-4", "B1") if each.status is Status.FAIL]
    assert [{part.track for part in each.along} for each in failed] == [set(clear)]


def test_a_pass_says_so_if_not_every_path_was_tried():
    (few,), (many,) = (findings(with_boards(throat(scissors)), "2.3.4-1", "A1") for scissors in (3, 8))
    assert few.status is many.status is Status.PASS
    assert "too many paths" in many.message
    assert "too many paths" not in few.message


@pytest.mark.parametrize("book", ["s-bane", "bane-nor"])
@pytest.mark.slow
def test_a_route_table_has_the_shortest_routes_and_uses_every_track_and_says_so(book):
    design = with_boards(throat(8, rules=book))
    rows = rows_of(book_named(book).tables["routes"], Snapshot.of(design))
    through = [row for row in rows if row.cells[0].startswith("A")]
    assert len(through) <= 4 + 16
    assert {row.cells[0].split()[0] for row in through} == {"A1–B1", "A1–B2", "A2–B1", "A2–B2"}
    assert {part.track for row in through for part in row.stretches} == set(design.tracks)
    assert all("too many ways" in row.cells[-1] for row in through)

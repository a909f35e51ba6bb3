"""Walks, checks and route tables in a throat of scissors, where each crossover doubles the paths."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from building import add, project, straight, track
from lineside.design.point_names import missing_points
from lineside.design.revisions.issue import design_of
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.position import Direction, Position, Side
from lineside.model.track import SpeedRange
from lineside.network import graph, representative_paths
from lineside.network.network import Network
from lineside.network.path import Ending, Trains
from lineside.network.representative_paths import Feature, RepresentativePath
from lineside.reports.tables.derived_tables import rows_of
from lineside.rules.bane_nor.routes import derivation
from lineside.rules.book import book_named
from lineside.rules.common import sections
from lineside.rules.engine import profile_changes
from lineside.rules.engine.checker import Checker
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
        return [Feature("mark", mark) for mark in marks if stretch.holds(mark)]

    def fewest(paths):
        counts = [(path.end, sum(len(features(each, UP)) for each in path.stretches())) for path in paths]
        return dict(sorted(counts, key=lambda each: -each[1]))

    some = network.walk(START, UP, math.inf, features=features)
    assert fewest(some) == fewest(every_path(network, math.inf, monkeypatch))


def changed(design, **tracks):
    """The design with other values on some of its tracks."""
    return replace(design, tracks={name: replace(t, **tracks.get(name, {})) for name, t in design.tracks.items()})


@pytest.mark.parametrize("seed", range(6))
def test_representatives_hold_each_combination_of_speed_gradient_and_decisive_features(seed, monkeypatch):
    design, chance = throat(7), random.Random(seed)
    crossovers = [name for name in design.tracks if not name.isdigit()]
    for name in crossovers:
        speed, length = chance.choice([40, 40, 90, 100, 120]), design.tracks[name].length
        profile = Profile.from_points([ProfilePoint(0, 0), ProfilePoint(length, chance.random())], absolute=False)
        design = changed(design, **{name: {"speeds": (SpeedRange(0, length, speed),), "profile": profile}})
    design = changed(design, **{chance.choice(crossovers): {"speeds": ()}})
    network, marked = Network.of(design), chance.sample(crossovers, 3)

    def most_rises(paths):
        found = {}
        for path in paths:
            sort = path.end, path.top_speed(Trains.ALONG), tuple(t for t in marked if t in tracks_of(path))
            profiles = (leg.track.profile.altitude([leg.start, leg.end]) for leg in path.legs)
            found[sort] = max(found.get(sort, 0), sum(np.diff(levels)[0] for levels in profiles))
        return found

    some = network.walk(START, UP, math.inf, features=lambda on, _: [Feature(on.track, 1, True)] * (on.track in marked))
    assert {type(path) for path in some} == {RepresentativePath}
    assert most_rises(some) == pytest.approx(most_rises(every_path(network, math.inf, monkeypatch)), abs=0.01)


def tracks_of(path):
    return {leg.track.name for leg in path.legs}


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


@pytest.mark.parametrize(("book", "table"), [("s-bane", "possessions"), ("bane-nor", "safety_distances")])
def test_a_table_that_leaves_ways_out_says_so(book, table):
    design = add(with_boards(throat(8, rules=book)), MarkerBoard, "C1", 1250, direction=UP, side=Side.RIGHT)
    rows = rows_of(book_named(book).tables[table], Snapshot.of(design))
    assert any("too many ways" in row.cells[-1] for row in rows)


def test_a_sure_pass_reads_as_it_does_outside_a_throat():
    (few,), (many,) = (findings(with_boards(throat(scissors)), "2.3.4-1", "A1") for scissors in (3, 8))
    assert few.status is many.status is Status.PASS
    assert few.message.count(". ") == many.message.count(". ")


def with_pair(design, track="a1", at=20):
    design = add(design, Balise, f"F{track}", at, track, packages="A1:B1")
    return add(design, Balise, f"G{track}", at + 6, track, packages="A2:B1")


@pytest.mark.parametrize("fast", ["b3", "a4", "b5"])
def test_a_balise_on_one_crossover_is_judged_at_the_speed_of_another(fast):
    # The way over a0 is neither the shortest nor the longest to the fast crossover.
    others = (each for name, each in throat(8).tracks.items() if name not in ("a0", "b1"))
    design = project(*others, track("a0", [(500, 0), (565, 4.5)]))
    for name, each in design.tracks.items():
        design = changed(design, **{name: {"speeds": (SpeedRange(0, each.length, 70 if name == fast else 40),)}})
    for name, at, on in ("A1", 470, "1"), ("A2", 470, "2"), ("B1", 1300, "1"):
        design = add(design, MarkerBoard, name, at, on, direction=UP, side=Side.RIGHT)
    (found,) = findings(with_pair(design, "a0", 4), "2.5.3-3", "B1")
    assert (found.status, found.measured, found.required) == (Status.FAIL, 40, 48.6)


def test_a_rule_that_finds_no_failure_on_a_sample_is_not_checked(monkeypatch):
    design = with_pair(with_pair(with_boards(throat(8))), "b2")
    assert [each.status for each in findings(design, "2.5.3-3", "B1")] == [Status.PASS]
    monkeypatch.setattr(representative_paths, "_MOST_COMBINATIONS", 2)
    (found,) = findings(design, "2.5.3-3", "B1")
    assert found.status is Status.NOT_CHECKED
    assert "too many ways" in found.message


@pytest.mark.slow
def test_an_edit_on_one_crossover_gives_the_findings_of_a_fresh_check():
    design, checker = with_pair(with_boards(throat(6))), Checker()
    checker.check(design)
    design = with_pair(design, "b3")
    assert checker.check(design).by_object == Checker().check(design).by_object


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


def table(design, name):
    return rows_of(book_named(design.rules).tables[name], Snapshot.of(design))


@pytest.mark.parametrize(("book", "scissors", "every"), [("s-bane", 4, 32), ("s-bane", 5, None), ("bane-nor", 5, 64)])
def test_alternative_routes_are_left_out_only_if_very_many_and_not_asked_for(book, scissors, every):
    design = with_boards(throat(scissors, rules=book))
    through = [row for row in table(design, "routes") if row.cells[0].startswith("A")]
    assert {"too many ways" in row.cells[-1] for row in through} == {every is None}
    assert len(through) == every if every else len(through) < 16
    for name, each in design.tracks.items():
        for place in (Position(name, at) for at in range(400 * name.isdigit() + 5, min(int(each.length), 1000), 10)):
            assert any(part.holds(place) for row in through for part in row.stretches)
    if book == "s-bane":
        areas = [row.stretches for row in table(design, "possessions") if row.cells[0].startswith("A")]
        assert set(areas) == {row.stretches for row in through}


def test_the_route_tables_do_not_work_out_a_section_that_they_do_not_name(monkeypatch):
    found = []
    monkeypatch.setattr(sections, "section_at", lambda *given: found.append(given))
    assert all(table(with_boards(throat(3)), name) for name in ("routes", "overlaps", "flank_protection"))
    assert not found


def relevelled(design, seed, *, absolute):
    """The design with three random levels on each track, all multiples of 10 m along it but the last."""
    chance, values = random.Random(seed), {}
    for name, each in design.tracks.items():
        places = 0, 10 * chance.randrange(1, int(each.length / 10)), each.length
        levels = [ProfilePoint(at, 10 + chance.random() * each.length / 1000) for at in places]
        values[name] = {"profile": Profile.from_points(levels, absolute=absolute)}
    return changed(design, **values)


@pytest.mark.parametrize("absolute", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_a_change_of_profile_is_the_largest_on_any_path(seed, absolute):
    old, new = (relevelled(throat(3), 2 * seed + each, absolute=absolute) for each in (0, 1))
    network, within = Network.of(new), 200.0

    def lifts(leg):
        at = np.linspace(leg.start, leg.end, int(leg.length * 4) + 2)
        return leg.track.profile.altitude(at) - old.tracks[leg.track.name].profile.altitude(at)

    def most_from(start, direction):
        for path in network.walk(start, direction, within):
            found = lifts(path.legs[0])
            for lift in map(lifts, path.legs[1:]):
                found = np.append(found, lift if absolute else lift - lift[0] + found[-1])
            yield np.abs(found - found[0]).max()

    changes = profile_changes.relevellings(design_of(old), new.crs, network, within)
    for change in changes[1:4]:
        on = new.tracks[change.stretch.track]
        joins = [link.source.distance for way in Direction for link in network.exits(on.name, way)]
        kinks = [*on.profile.knots, *old.tracks[on.name].profile.knots]
        starts = (Position(on.name, at) for at in [*np.arange(0, on.length, 10.0), *joins, *kinks])
        largest = max(most for start in starts for way in Direction for most in most_from(start, way))
        assert largest - 0.001 <= change.largest <= largest + 0.005


def test_a_change_of_profile_takes_work_in_step_with_the_points(monkeypatch):
    def steps(scissors):
        taken, push = [], profile_changes.heappush
        old, new = (relevelled(throat(scissors), seed, absolute=True) for seed in (0, 1))
        with monkeypatch.context() as patched:
            patched.setattr(profile_changes, "heappush", lambda *given: taken.append(1) or push(*given))
            profile_changes.relevellings(design_of(old), new.crs, Network.of(new), 500.0)
        return len(taken)

    assert 0 < steps(30) < 2.4 * steps(15) < 2.4 * 120 * 30


def pairs_in(rows):
    """Each pair of routes that some rows of conflicts stand for, with the reason."""

    def routes(text):
        ends, _, numbers = text.removesuffix(")").partition(" (")
        spans = ([int(number) for number in span.split("–")] for span in numbers.split(", ") if span)
        return [f"{ends} ({number})" for span in spans for number in range(span[0], span[-1] + 1)] or [ends]

    return sorted(
        (one, other, row.cells[2]) for row in rows for one in routes(row.cells[0]) for other in routes(row.cells[1])
    )


@pytest.mark.slow
def test_conflicts_that_share_a_row_are_those_of_the_full_table(monkeypatch):
    design = with_boards(throat(5, rules="bane-nor"))
    short = table(design, "conflicts")
    monkeypatch.setattr(derivation, "MOST_LISTED", math.inf)
    full = table(design, "conflicts")
    assert len(short) < len(full) / 5
    assert len(pairs_in(full)) == len(full)
    assert pairs_in(short) == pairs_in(full)


def test_naming_the_points_does_not_walk_a_throat_again():
    design, checker = with_boards(throat(8)), Checker()
    job = design.objects.named("A1")[0].id, "2.3.4-1"
    checker.set_project(design)
    before = checker.findings_for(job)
    named = edits.put(design, *missing_points(design, checker.snapshot.network))
    assert job[0] not in checker.set_project(named)
    assert list(before) == findings(named, "2.3.4-1", "A1")

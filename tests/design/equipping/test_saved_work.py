"""Equipping leaves out trials that cannot change its result. These tests count the work, and compare the results."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from building import add, project, straight, track
from lineside.design.board_proposal.cheapest_chain import PlaceGraph, cheapest
from lineside.design.equipping.batch import Batch
from lineside.design.equipping.refused_stretches import RefusedPlaces, RefusedStretches, without_candidate
from lineside.design.equipping.rounds import equip
from lineside.design.equipping.watched_rules import WatchedRules
from lineside.model import edits
from lineside.model.findings import Topic
from lineside.model.kinds import AxleCounter, Balise, MarkerBoard
from lineside.model.objects import Objects
from lineside.model.position import Direction, Position, Side
from lineside.rules.engine import checker
from lineside.rules.limits import at_least

PLACES = [step / 4 for step in range(801)]


def too_near(at, zones, topic=Topic.SPACING):
    """The failures of a place that must keep some metres from each of some others."""
    gaps = ((at_least(abs(at - middle), reach), f"P{middle}") for middle, reach in zones)
    return [replace(gap.finding(cause=cause), topic=topic) for gap, cause in gaps if not gap]


def refused(failures_at, nominal):
    """The places that are known to fail, asked outwards from one, and how many were tried."""
    stretches, tried = RefusedStretches(), []

    def attempt(place):
        tried.append(place)
        return failures_at(place.distance)

    order = sorted(PLACES, key=lambda at: abs(at - nominal))
    return {at for at in order if stretches.failure_at(Position("1", at), PLACES, attempt)}, len(tried)


@pytest.mark.parametrize("seed", range(12))
def test_no_free_place_is_passed_over(seed):
    random = np.random.default_rng(seed)
    zones = [(random.uniform(-20, 220), random.uniform(1, 30)) for _ in range(6)]
    found, _ = refused(lambda at: too_near(at, zones), random.uniform(0, 200))
    assert found == {at for at in PLACES if too_near(at, zones)}


def test_one_free_place_between_two_limits_is_found_in_few_trials():
    found, trials = refused(lambda at: too_near(at, [(0, 130), (260, 130)]), 20)
    assert set(PLACES) - found == {130.0}
    assert trials < 25


def test_a_window_between_equal_failures_is_found():
    assert 100.0 not in refused(lambda at: [] if at == 100 else too_near(1, [(0, 300)]), 0)[0]


def test_sight_is_tried_at_every_place():
    assert refused(lambda at: too_near(at, [(0, 300)], Topic.VISIBILITY), 0)[1] == len(PLACES)


def with_board(line, name, at, on="1"):
    return add(line, MarkerBoard, name, at, on, direction=Direction.UP, side=Side.RIGHT)


def ladder(sidings):
    """Sidings off a ladder whose points lie too close for a counter between them."""
    lines = [straight(length=1500), track("L", [(500, 0), (520 + 40.5 * sidings, 20 / 9 + 4.5 * sidings)])]
    lines += [track(f"S{n}", [(500 + 40.5 * n, 4.5 * n), (1500, 4.5 * n)]) for n in range(1, sidings + 1)]
    line = with_board(project(*lines), "MB_Li90", 300)
    for number in range(1, sidings + 1):
        line = with_board(line, f"MB_Li{number:02d}", 700, f"S{number}")
    return line


@pytest.fixture
def jobs(monkeypatch):
    """Counts the runs of each rule."""
    counts, run_job = Counter(), checker.run_job

    def counted(rule, *more):
        counts[rule.id] += 1
        return run_job(rule, *more)

    monkeypatch.setattr(checker, "run_job", counted)
    return counts


@pytest.mark.slow
def test_a_ladder_is_equipped_as_if_every_place_and_every_view_were_tried(jobs, monkeypatch):
    line = ladder(3)
    quick, runs = equip(line), jobs["2.1.7-3"]
    monkeypatch.setattr(RefusedStretches, "failure_at", lambda *_: None)
    monkeypatch.setattr("lineside.design.equipping.watched_rules._tracks_beside", lambda _, network: network.tracks)
    jobs.clear()
    assert equip(line).added == quick.added
    assert 2 * runs < jobs["2.1.7-3"]


def test_a_rule_on_sight_that_objects_is_watched_on_every_track():
    line = with_board(with_board(project(straight(), straight("2", y=40.0)), "MB_Li01", 900), "MB_Li02", 900, "2")
    report, watched = checker.check(line), WatchedRules(["2.3.2-5"])
    new, far = line.objects.every(MarkerBoard)
    asking, sight = (new.id, "2.3.11-1"), (far.id, "2.3.2-5")
    assert watched.jobs([new], asking, [sight], report.snapshot) == [asking]
    objections = [found for found in report.of(far.id) if found.rule == "2.3.2-5"]
    assert watched.add(objections)
    assert watched.jobs([new], asking, [sight], report.snapshot) == [asking, sight]
    assert not watched.add(objections)


@pytest.mark.slow
def test_a_line_four_times_as_long_takes_four_times_the_jobs(jobs):
    totals = []
    for blocks in 3, 12:
        line = project(straight(length=1500 * blocks))
        for number in range(blocks):
            line = with_board(line, f"MB_Li{number + 1:02d}", 900 + 1500 * number)
        jobs.clear()
        equip(line)
        totals.append(jobs.total())
    assert totals[1] < 5 * totals[0]


def test_naming_does_not_go_over_the_earlier_names(monkeypatch):
    asked, named = [], Objects.named
    monkeypatch.setattr(Objects, "named", lambda objects, name: asked.append(name) or named(objects, name))
    line = project(straight())
    for at in range(200):
        line = edits.put(line, edits.new_object(line, Balise.kind, Position("1", at)))
    assert len({each.name for each in line.objects}) == 200
    assert len(asked) < 4 * 200


def test_a_number_is_free_again_when_nothing_has_or_serves_its_name():
    line = project(straight())
    for at in 100, 200, 300:
        line = with_board(line, edits.free_name(line, "MB_"), at)
    line = add(line, AxleCounter, "AC_01", 105, serves="MB_01")
    first, second, _ = line.objects.every(MarkerBoard)
    assert edits.free_name(line, "MB_") == "MB_04"
    assert edits.free_name(edits.put(line, replace(second, name="Other")), "MB_") == "MB_02"
    without = edits.delete(line, [first.id])
    assert edits.free_name(without, "MB_") == "MB_04"
    assert edits.free_name(edits.delete(without, [line.objects.named("AC_01")[0].id]), "MB_") == "MB_01"
    assert edits.free_name(line, "MB_") == "MB_04"


@pytest.mark.parametrize("seed", range(4))
def test_dropping_long_edges_keeps_the_cheapest_chain(seed):
    random, along = np.random.default_rng(seed), np.arange(20.0, 8000, 20.0)
    costs = np.where(random.random(len(along)) < 0.5, np.inf, random.random(len(along)))
    costs[100:220] = np.inf
    fixed, least = np.isin(along, [6000]), np.full(len(along), 150.0)
    graph = PlaceGraph(along, fixed, least, 2 * least, [(900, 1100), (2500, 2600), (5000, 5100)], 8000, 500.0)
    # A place that cannot be used, with a very long least route, keeps every edge in the search.
    whole = graph._replace(least=np.where(along == along[150], 1e9, least))
    assert cheapest(graph, costs) == cheapest(whole, costs)


def test_the_report_on_an_equipped_line_has_whole_views():
    line = project(straight("1", 2000.0), surveyed="all")
    result = equip(add(line, MarkerBoard, "MB_01", 1200, direction=Direction.UP, side=Side.RIGHT))
    assert any(item.kind.name == "count_down_board" for item in result.added)
    assert result.report.every_finding == checker.check(result.project).every_finding


def test_a_pair_that_the_dark_distance_forbids_is_tried_at_few_places(monkeypatch):
    line = add(project(straight()), MarkerBoard, "MB_1", 1500, direction="up", side="right")
    line = add(line, MarkerBoard, "MB_2", 1550, direction="up", side="left")
    places, tried = set(), Batch._tried

    def noted(batch, job, need, items):
        if need.partner and need.values == (("packages", "R2:MB_2"),):
            places.add(items[0].position)
        return tried(batch, job, need, items)

    monkeypatch.setattr(Batch, "_tried", noted)
    unmet = [each for each in equip(line).unmet if each.finding.rule == "2.5.3-6"]
    assert [(each.finding.object, "2.5.3-3" in each.rules) for each in unmet] == [("MB_2", True)]
    assert 0 < len(places) < 25


def test_only_a_candidates_own_failure_with_an_older_cause_outlasts_its_batch():
    failure, places = at_least(1, 2).finding(), RefusedPlaces()
    places.begin_batch(10)
    # The subject and the cause of a failure at each place. The batch has added 10, and the candidate is 11.
    involved = {0.0: (11, 9), 50.0: (11, 10), 100.0: (9, 11), 150.0: (11, None)}
    for at, (subject, cause) in involved.items():
        found = without_candidate(replace(failure, object_id=subject, cause_id=cause), 11)
        assert places.of("sort").failure_at(Position("1", at), [at], lambda _, found=found: [found])
    places.note_addition()
    assert [at for at in involved if places.of("sort").was_tried(Position("1", at))] == [0.0, 50.0, 150.0]
    places.begin_batch(10)
    assert [at for at in involved if places.of("sort").was_tried(Position("1", at))] == [0.0, 150.0]

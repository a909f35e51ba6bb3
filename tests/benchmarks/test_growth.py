"""Work that once grew with the square of a project, held by counting its steps."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks import shapes
from building import add, change, named, project, straight, track
from lineside.design.board_proposal import cheapest_chain
from lineside.design.board_proposal.equipped_boards import propose_and_equip
from lineside.design.board_proposal.place_costs import PlaceJudge
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.resurvey.track_matches import TrackMatches
from lineside.design.revisions.issue import design_of
from lineside.design.revisions.track_changes import track_changes
from lineside.geometry.intervals import Intervals
from lineside.geometry.line_index import LineIndex
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, MarkerBoard
from lineside.model.kinds.points import Points
from lineside.model.position import Direction, Position, Stretch
from lineside.network.network import Network
from lineside.network.path import Leg
from lineside.network.turnouts import Turnouts
from lineside.reports.diagram.corridors import Lane
from lineside.reports.route_book import page_fingerprints
from lineside.reports.route_book.contents import LineContents
from lineside.rules.book import Book, book_of
from lineside.rules.engine import read_tracker
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.run_rule import run_rule
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.s_bane.detection import counter_needs
from lineside.rules.site import Site
from lineside.sight.obstacles.scene import Scene


def pieces(count, prefix):
    return [track(f"{prefix}{at}", [(100 * at, 0), (100 * at + 100, 0)]) for at in range(count)]


def test_intervals_come_in_their_order_and_only_touching_takes_an_edge():
    things = Intervals([("long", 0, 100), ("late", 50, 60), ("point", 20, 20), ("early", 10, 20)])
    assert things.touching(20, 50) == ["long", "late", "point", "early"]
    assert things.overlapping(20, 50) == ["long"]
    assert Intervals([]).touching(0, 1) == []


@pytest.mark.slow
def test_a_page_of_the_route_book_looks_only_at_its_own_joins(calls):
    def work(count):
        lines = [straight(name, 200.0 * count + 200, y) for name, y in (("1", 0), ("2", 4.5))]
        lines += [track(f"x{at}", [(200 * at + 100, 0), (200 * at + 170, 4.5)]) for at in range(count)]
        line = LineContents(check(project(*lines), Book("s-bane")))
        return calls(Lane, "x", lambda: page_fingerprints(line))

    assert work(80) < 4.4 * work(20)


def test_the_turnouts_beyond_a_place_are_found_without_those_before_it(calls):
    lines = [straight("1", 3000.0), *(track(f"s{at}", [(100 * at, 0), (100 * at + 60, 5)]) for at in range(1, 29))]
    network = Network.of(project(*lines))
    path = next(each for each in network.walk(Position("1", 0.0), Direction.UP, 2900.0) if len(each.legs) == 1)
    assert network.turnouts.on(path, 2650.0) == network.turnouts.on(path)[-2:]
    assert calls(Leg, "along", lambda: network.turnouts.on(path, 2650.0)) <= 4


def test_a_long_track_is_indexed_once_for_all_the_pieces_that_replace_it(calls):
    old, new = project(straight("1", 3000.0)).tracks, project(*pieces(30, "t")).tracks
    found = []
    assert (
        calls(LineIndex, "__init__", lambda: found.extend(TrackMatches(old, new).stretches(Stretch("1", 0, 3000))))
        <= 31
    )
    assert [each.track for each in found] == list(new)


def test_a_renamed_track_is_compared_only_with_those_at_its_place(calls):
    old, new = pieces(30, "old"), pieces(30, "new")[::-1]
    designs, found = [design_of(project(*tracks)) for tracks in (old, new)], []
    assert calls(LineIndex, "__init__", lambda: found.extend(track_changes(*designs)[0])) <= 4 * 30
    assert [each.message for each in found] == [f"Track old{at} is now named new{at}." for at in range(29, -1, -1)]


def test_a_counter_on_a_line_signalled_one_way_does_not_look_to_its_end():
    line = project(straight("1", 30_000.0))
    for at in range(500, 30_000, 1000):
        line = add(line, MarkerBoard, f"MB_{at}", at, direction=Direction.UP)
        line = add(line, AxleCounter, f"AC_{at}", at + 14)
    checker, job = Checker(), (named(line, "AC_5500").id, "2.7.2-5")
    checker.set_project(line)
    assert [finding.status for finding in checker.findings_for(job)] == [Status.PASS]
    assert job[0] not in checker.set_project(change(line, "MB_25500", height=2.0))


def crossovers_of_one_hand(km):
    """A double line on which a train that has changed to track 2 can only run on to the end."""
    lines = [straight(name, 1000.0 * km, y) for name, y in (("1", 0), ("2", 4.5))]
    return project(*lines, *(track(f"x{at}", [(1000 * at + 300, 0), (1000 * at + 370, 4.5)]) for at in range(km)))


def test_points_on_a_line_with_catenary_throughout_do_not_look_to_its_end(calls):
    def work(km):
        checker = Checker()
        checker.set_project(replace(crossovers_of_one_hand(km), rules="fjernbane"))
        parts = checker.snapshot.network.subjects.values()
        jobs = [(part.id, "OR.DEF.604") for part in parts if isinstance(part, Points)]
        return calls(Network, "_run", lambda: [checker.findings_for(job) for job in jobs])

    assert 0 < work(16) < 4.4 * work(4)


def test_a_board_that_many_routes_end_at_works_out_its_lacking_counter_once(calls, tmp_path):
    throat = shapes.project(shapes.throat(tmp_path, 2, tracks=2))
    checker, boards = Checker(), throat.objects.every(MarkerBoard)
    checker.set_project(throat)
    found = []
    made = calls(counter_needs, "counter_after", lambda: found.extend(checker.findings_for((boards[0].id, "2.4.2-1"))))
    assert [each.status for each in found] == [Status.FAIL] * 2
    assert all(len(set(each.needs)) == len(each.needs) == 2 for each in found)
    assert made <= 10


@pytest.mark.slow
@pytest.mark.parametrize("trailing", [False, True])
@pytest.mark.parametrize(
    ("book", "rules"), [("s-bane", ("2.3.4-1", "2.3.9-1", "2.4.2-1", "2.4.7-11")), ("bane-nor", ("ENG-1928",))]
)
def test_a_wrong_line_route_is_not_read_to_the_end_of_the_line(book, rules, trailing, monkeypatch, tmp_path):
    def work(km):
        line = shapes.project(shapes.one_way_line(tmp_path / str(km), km, trailing=trailing, rules=book))
        boards = line.objects.every(MarkerBoard)
        for board in boards:
            at = board.position
            line = add(line, AxleCounter, f"AC_{board.id}", at.distance + 14 * board.direction.sign, at.track)
        checker, found, along, on = Checker(), [], read_tracker._along, Turnouts.on
        checker.set_project(line)
        with monkeypatch.context() as patch:
            patch.setattr(read_tracker, "_along", lambda *given: found.extend(met := along(*given)) or met)
            patch.setattr(Turnouts, "on", lambda *given: found.extend(met := on(*given)) or met)
            for job in product([board.id for board in boards], rules):
                checker.findings_for(job)
        return len(found)

    assert 0 < work(40) < 2.3 * work(20)


def test_a_far_search_finds_the_board_that_faces_its_trains():
    line = project(straight("1", 30_000.0))
    for at in range(500, 30_000, 1000):
        line = add(line, MarkerBoard, f"MB_{at}", at, direction=Direction.UP if at in (500, 28_500) else Direction.DOWN)
    site = Site(Snapshot.of(line))
    assert [way.item.name for way in site.ahead(named(line, "MB_500"), MarkerBoard, facing=True)] == ["MB_28500"]
    assert [way.item.name for way in site.behind(named(line, "MB_28500"), MarkerBoard, facing=True)] == ["MB_500"]


def test_the_chain_of_a_long_open_line_is_not_sought_once_for_each_block(calls):
    def cost(index):
        at = along[index] % 2000
        return np.inf if 240 <= at <= 760 or 1440 <= at <= 1740 else 0.02 * (1760 <= at <= 1920), True

    along = np.arange(20.0, 60_960.0, 20.0)
    least, nothing = np.full(len(along), 500.0), np.zeros(len(along))
    graph, found = cheapest_chain.PlaceGraph(along, nothing > 0, least, least, [], 60_960.0, 3000.0), []
    solved = calls(
        cheapest_chain, "cheapest", lambda: found.extend(cheapest_chain.lazily_cheapest(graph, nothing, cost))
    )
    assert found == cheapest_chain.cheapest(graph, np.array([cost(index)[0] for index in range(len(along))]))
    assert solved <= 12 < len(found)


def without_boards(folder, km, book):
    line = shapes.project(shapes.crossing_line(folder, km, rules=book))
    return edits.delete(line, [board.id for board in line.objects.every(MarkerBoard)])


@pytest.mark.slow
@pytest.mark.parametrize("book", ["s-bane", "bane-nor"])
def test_twice_the_stations_get_twice_the_boards_for_twice_the_places_tried(book, calls, tmp_path):
    def work(km):
        line, added = without_boards(tmp_path / str(km), km, book), []
        return calls(PlaceJudge, "place", lambda: added.extend(propose_boards(line).added)), len(added)

    (little, few), (much, many) = work(6), work(12)
    assert many == pytest.approx(2 * few, rel=0.1)
    assert 0 < much < 2.4 * little


@pytest.mark.slow
def test_the_obstacles_are_not_indexed_again_to_name_or_mount_each_new_object(monkeypatch, tmp_path):
    line, indexed, index = without_boards(tmp_path, 6, "bane-nor"), [], Scene.__init__
    monkeypatch.setattr(Scene, "__init__", lambda *given: indexed.append(len(given[1])) or index(*given))
    assert len(propose_and_equip(line)[1].added) > 30
    assert 0 < sum(indexed) <= 2 * len(line.obstacles)


def test_a_snapshot_that_spares_the_obstacles_passes_no_view(tmp_path):
    line = shapes.project(shapes.polyline(tmp_path, 2, step=10.0, buildings=1, rules="bane-nor"))
    whole, board = Snapshot.of(line), line.objects.every(MarkerBoard)[0]
    for snapshot, status in (whole, Status.PASS), (Snapshot.without_sight(line, whole.network), Status.NOT_CHECKED):
        assert [each.status for each in run_rule(book_of(line).rules["ENG-1441"], board, Site(snapshot))] == [status]

"""What is kept between views, and when it is given up."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, named, project, straight
from lineside.model import edits
from lineside.model.kinds import Board, MarkerBoard
from lineside.model.position import Position
from lineside.model.survey.obstacle import Obstacle
from lineside.network.network import Network
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight import sighting_cache
from lineside.sight.obstacles.scene import Scene
from lineside.sight.sighting import Sighting

WALL = Obstacle("wall", shapely.LineString([(990, -3.1), (999, -3.1)]), height=4.0)


@pytest.fixture
def scene():
    made = project(straight(), straight("2", y=4.5), obstacles=(WALL,))
    made = add(made, MarkerBoard, "board", 1000, direction="up", side="right")
    return add(made, MarkerBoard, "other", 900, "2", direction="up", side="left")


@pytest.fixture
def calls(monkeypatch):
    """The names of the costly steps, as they are taken."""
    taken = []

    def note(name):
        step = getattr(Sighting, name)
        monkeypatch.setattr(Sighting, name, lambda *given: taken.append(name) or step(*given))

    for name in "__init__", "gaps", "clearance":
        note(name)
    return taken


def view(snapshot, marks=(150,), board=None):
    site, board = Site(snapshot), board or named(snapshot.project, "board")
    near, (path,) = site._blocking_near, site.approaches(board)
    return snapshot.view_cache.view(board, path, snapshot.project.vehicles[0], near, marks)


def moved(item, track, distance):
    return edits.moved(item, Position(track, distance))


def test_whole_marks_share_one_calculation_and_clearance_waits_until_it_is_read(scene, calls):
    snapshot = Snapshot.of(scene)
    views = [view(snapshot, marks) for marks in ([], [150], [75])]
    assert calls == ["__init__", "gaps"]
    assert views[0].clearance is None and views[1].clearance.name == views[1].clearance.name == "wall"
    assert view(snapshot, [150]) is views[1] and calls == ["__init__", "gaps", "clearance"]


def test_a_mark_between_steps_is_tried_exactly(scene, calls):
    snapshot = Snapshot.of(scene)
    view(snapshot)
    found = view(snapshot, [80.55])
    assert calls == ["__init__", "gaps", "gaps"]
    assert found == view(Snapshot.of(scene), [80.55]) != view(snapshot, [])


def test_a_neighbour_costs_a_calculation_only_while_it_is_near_the_lines(scene, calls):
    snapshot, other = Snapshot.of(scene), named(scene, "other")
    first = view(snapshot)
    snapshot = Snapshot.of(edits.put(scene, moved(other, "2", 950)), snapshot)
    assert view(snapshot) is first and calls == ["__init__", "gaps"]

    in_the_way = edits.put(scene, replace(moved(other, "1", 990), side="right"))
    snapshot = Snapshot.of(in_the_way, snapshot)
    assert view(snapshot).gaps and view(snapshot) == view(Snapshot.of(in_the_way))
    assert first.clearance.name == "wall"  # read late, it is still that of its own snapshot
    assert view(Snapshot.of(scene, snapshot)) == first


def test_kept_views_hold_few_sightings_and_still_know_their_clearance(scene, monkeypatch):
    monkeypatch.setattr(sighting_cache, "CAPACITY", 24)
    for number in range(2 * sighting_cache.CAPACITY):
        scene = add(scene, MarkerBoard, f"b{number}", 1400 + 15 * number, direction="up", side="right")
    snapshot = Snapshot.of(scene)
    views = [view(snapshot, board=board) for board in (named(scene, "board"), *scene.objects.every(Board))]
    gc.collect()
    assert (
        sum(isinstance(each, Sighting) and each.scene is snapshot.scene for each in gc.get_objects())
        == sighting_cache.CAPACITY
    )
    assert views[0].clearance == view(Snapshot.of(scene)).clearance


def test_a_lookout_is_freed_without_the_cycle_collector(scene):
    snapshot = Snapshot.of(scene)
    kept, view_cache = view(snapshot), weakref.ref(snapshot.view_cache)
    del snapshot
    assert view_cache() is None and kept.clearance.name == "wall"


def test_threads_with_different_snapshots_share_a_lookout(scene):
    other = replace(named(scene, "other"), side="right")
    scenes = [edits.put(scene, moved(other, "1", at)) for at in range(900, 1000, 10)]
    wanted, first = [view(Snapshot.of(each)) for each in scenes], Snapshot.of(scene)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda each: view(Snapshot.of(each, first)), scenes * 10)) == wanted * 10


def test_the_ground_under_an_edge_is_found_once_and_only_when_it_is_needed(monkeypatch):
    fence = Obstacle("fence", shapely.MultiLineString([[(0, 5), (100, 5)], [(0, 9), (100, 9)]]), height=2.0)
    made = project(straight(gradient=10), obstacles=(WALL, fence))
    scene, asked = Scene.of(made, Network.of(made)), []
    ground = scene.ground
    monkeypatch.setattr(scene, "ground", lambda points: asked.append(len(points)) or ground(points))
    assert scene.obstacle_of.tolist() == [0, 1, 1]
    for east in 25, 25, 45:
        prisms = scene.prisms(np.array([1, 2]), np.zeros((3, 2)), np.array([0, 0, east, 10]))
        assert prisms.ground == pytest.approx(10 + prisms.ends[:, ::2] / 100)
    assert asked == [12, 8]

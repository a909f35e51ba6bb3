"""Each short cut gives what the long way gives, and none hides what is there."""

import random
from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, arc, named, project, straight, track
from lineside.geometry.arrays import as_complex
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import MarkerBoard, Platform
from lineside.model.position import Direction, Position
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint
from lineside.network.network import Network
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight import clearance, rail_samples
from lineside.sight.approach import Approach
from lineside.sight.clearance import AMPLE_CLEARANCE
from lineside.sight.cloud.merged_cloud import MergedCloud
from lineside.sight.cloud.occluder import CloudOccluder
from lineside.sight.terrain.wedge import Wedge
from lineside.sight.view_box import TrackGrid, ViewBox
from scans import cloud
from terrains import approach_of, centres, with_tiles, write


def winding(rng):
    """A canted track of straights, arcs and transitions, over crests and through dips."""
    pose, elements, curvature = (7e5, 62e5, rng.uniform(0, 7)), [], 0.0
    for _ in range(6):
        last, curvature = curvature, rng.choice([0, 1, -1]) / rng.uniform(150, 2000)
        elements.append(
            AlignmentElement(*pose, rng.uniform(150, 400), rng.choice([last, curvature, curvature]), curvature)
        )
        pose = elements[-1].end()
    line = MeasuredLine.from_elements(elements)
    curves = [(), (2000,), (0, 30, 50)]
    points = [ProfilePoint(at, rng.uniform(10, 13), *rng.choice(curves)) for at in np.linspace(0, line.length, 6)]
    cant = tuple(CantPoint(at, rng.choice([0, rng.uniform(-150, 150)])) for at in (200, 400, 500, 800))
    return replace(track("1", line, cant=cant), profile=Profile.from_points(points))


def with_board(scene, at=1000, **values):
    return add(scene, MarkerBoard, "board", at, **{"direction": "up", "side": "right", **values})


def view_of(scene, marks=(150,)):
    site, board = Site(Snapshot.of(scene)), named(scene, "board")
    view = site.view(board, site.approaches(board)[0], marks)
    return view.gaps, view.first_sight, view.surveyed_to, view.terrain_to, view.clearance


@pytest.mark.parametrize("seed", range(20))
def test_a_ride_agrees_with_its_path(seed):
    rng = random.Random(seed)
    rails = winding(rng)
    network = Network.of(project(rails))
    for direction in Direction:
        (path,) = network.walk(Position("1", rng.uniform(0, rails.length)), direction, 300)
        along = rail_samples.step_distances(path)
        assert set(path.profile_knots().clip(0.1)) <= set(along)
        found, (centre, heading) = rail_samples.sample_rails(path, along), path.frame(along)
        ((_, _, distance),) = path.split(along)
        cant = rails.cant_at(distance) * -direction.sign
        assert np.abs(found.centre - centre).max() < 1e-8 and found.backwards == pytest.approx(heading, abs=1e-12)
        assert (np.zeros(len(along)) if found.cant is None else found.cant) == pytest.approx(cant)
        assert np.abs(cant).max() <= rail_samples.steepest_cant(path)
        for quick, plain in zip(rail_samples.levels(path, along), path.levels(along), strict=True):
            assert quick == pytest.approx(plain, abs=1e-12)
        for at in distance[::40].tolist():
            assert rails.line.place(at) == pytest.approx([float(each) for each in rails.line.frame(at)], abs=1e-8)
            assert rails.altitude(at) == pytest.approx(rails.profile.altitude([at])[0], abs=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_lines_that_are_said_to_clear_the_rails_do(seed):
    rng = random.Random(seed)
    scene = with_board(project(winding(rng)), rng.uniform(300, 900), height=rng.uniform(0, 2.5))
    _, approach = approach_of(scene)
    along = np.linspace(0.1, 300, 777)
    least, _, _ = approach.least_room_over_rails(along, approach.eyes(along), 100)
    assert not approach.clears_rails(least)


@pytest.mark.parametrize("seed", range(10))
def test_the_stretches_round_a_strip_hold_all_track_near_it(seed):
    rng = random.Random(seed)
    tracks = {"1": winding(rng), "2": replace(winding(rng), name="2")}
    tracks["loop"] = track("loop", arc(30, 180) + np.array(tracks["1"].line.point(400, 90)))
    at = rng.uniform(0, 500)
    points = tracks["1"].line.points(np.linspace(at, at + 300, 50), 2.5)
    around = TrackGrid(tracks).around(ViewBox.around_points(as_complex(points)), 81)
    area = shapely.convex_hull(shapely.linestrings(points))
    for name, rails in tracks.items():
        distance = np.linspace(0, rails.length, 3000)
        near = distance[shapely.dwithin(shapely.points(rails.line.points(distance)), area, 81)]
        assert all(any(stretch.holds(Position(name, at)) for stretch in around) for at in near)


def test_they_reach_no_further_along_a_straight_than_they_must():
    (stretch,) = TrackGrid({"1": straight()}).around(ViewBox.around_points(np.array([1030 + 0j, 730])), 81)
    assert (stretch.start, stretch.end) == pytest.approx((649, 1111), abs=0.05)


@pytest.mark.parametrize("seed", range(30))
def test_leaving_out_low_platforms_changes_nothing(seed, monkeypatch):
    rng = random.Random(seed)
    beside = straight("2", y=-6, level=rng.uniform(8, 11))
    scene = project(straight(gradient=rng.choice([0, 0.5, -1])), beside)
    scene = with_board(scene, height=rng.uniform(0.5, 2.5))
    values = {"end": rng.choice([980, 1050]), "height": rng.uniform(0.3, 2), "width": 4}
    scene = add(scene, Platform, "platform", 850, rng.choice("12"), **values)
    quick = view_of(scene)
    monkeypatch.setattr(Approach, "passes_over", lambda *_: False)
    assert view_of(scene) == quick


def test_a_platform_of_a_lower_track_still_counts_where_the_board_stands_on_it():
    scene = with_board(project(straight(), straight("2", y=-6, level=5.0)), height=0.5)
    gaps, *_ = view_of(add(scene, Platform, "platform", 850, "2", end=1050, side="left"))
    assert gaps[0].blocker.name == "platform"


@pytest.mark.parametrize("seed", range(10))
def test_sifting_edges_changes_no_clearance(seed, monkeypatch):
    rng = random.Random(seed)
    rails = track("1", arc(rng.choice([-1, 1]) * rng.uniform(2000, 9000), 1200))
    places = np.linspace(700, 1010, 60)
    offsets = np.array([rng.uniform(3.0, 3.6) for _ in places])
    wall = Obstacle("wall", shapely.LineString(rails.line.points(places, offsets)), height=rng.uniform(1.5, 4))
    scene = with_board(project(rails, obstacles=(wall,)))
    quick = view_of(scene, [60])
    monkeypatch.setattr(clearance, "_MANY_EDGES", 10**6)
    assert view_of(scene, [60]) == quick


def terrain_scene(folder, seed):
    """Rough ground under a curve that runs any way, with one spike or hole near the lines."""
    rng = random.Random(seed)
    turn, cell = np.exp(1j * rng.uniform(0, 7)), rng.choice([0.8, 2.0, 5.0])
    places = as_complex(arc(rng.choice([-1, 1]) * rng.uniform(300, 5000), 380)) * turn
    cant = (CantPoint(0, 0), CantPoint(200, rng.uniform(-150, 150)), CantPoint(380, 0))
    rails = track("1", np.column_stack([places.real, places.imag]), gradient=rng.uniform(-20, 20), cant=cant)
    x, y = centres(-400, 400, round(800 / cell), round(800 / cell), cell)
    rise = (rails.altitude(380.0) - 10) / (places[-1] / turn).real
    heights = 9.4 + rise * ((x + 1j * y) / turn).real + np.random.default_rng(seed).normal(0, 0.05, x.shape)
    east, north = rails.line.point(rng.uniform(45, 355), rng.uniform(-5, 6))
    heights[int((400 - north) / cell), int((east + 400) / cell)] += rng.choice([0, np.nan, *[rng.uniform(1, 5)] * 3])
    return with_tiles(with_board(project(rails), 350), write(folder / f"{seed}.tif", heights, -400, 400, cell))


@pytest.mark.parametrize("seed", range(25))
def test_leaving_out_low_terrain_changes_nothing(tmp_path, seed, monkeypatch):
    scene = terrain_scene(tmp_path, seed)
    quick = view_of(scene, [150.55])
    monkeypatch.setattr(Wedge, "clears", lambda *_: False)
    assert view_of(scene, [150.55]) == quick


@pytest.mark.parametrize(("level", "clears"), [(9.5, True), (11.35, False), (np.nan, False)])
def test_a_wedge_clears_only_known_ground_that_is_well_below(tmp_path, level, clears):
    heights = np.full((40, 400), 9.5)
    heights[22, 349] = level  # just before the face, whose lower edge is at 11.8
    scene = with_tiles(with_board(project(straight()), 350), write(tmp_path / "t.tif", heights, 0, 20))
    scene, approach = approach_of(scene)
    aims = np.column_stack([approach.target.uprights, approach.target.levels[:, 0]])
    eyes = np.column_stack([approach.grid_eyes.points, approach.grid_eyes.level])
    wedge = Wedge(scene.terrain.mosaics[0], aims, eyes)
    assert wedge.clears(AMPLE_CLEARANCE) is clears
    assert wedge.holds(eyes) and not wedge.holds(eyes - (0, 0, 0.2)) and not wedge.holds(eyes + np.array([0, 0.2, 0]))


@pytest.mark.parametrize("north", [0.3, 5.0, 30.0])
def test_leaving_out_a_distant_cloud_changes_nothing(north, monkeypatch):
    wall = [(900 + along / 20, north, 12 + up / 20) for along in range(20) for up in range(20)]
    scene = with_board(project(straight(), clouds=(cloud(np.array(wall), 1),)))
    quick = view_of(scene)
    assert bool(quick[-1].name) is (north < 1)
    monkeypatch.setattr(MergedCloud, "comes_near", lambda *_: True)
    assert view_of(scene) == quick


def test_measuring_the_clearance_of_a_cloud_changes_no_later_answer():
    for north in np.arange(1.0, 7.0, 0.25):
        points = np.array([(900 + along / 20, north, 12.0) for along in range(20)])
        scene, approach = approach_of(with_board(project(straight(level=None), clouds=(cloud(points, 1),))))
        occluder = CloudOccluder(scene.cloud, approach)
        before = occluder.hits(approach.grid_eyes).eye.tolist()
        occluder.clearance(approach.grid_eyes, AMPLE_CLEARANCE)
        assert occluder.hits(approach.grid_eyes).eye.tolist() == before

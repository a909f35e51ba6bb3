"""The driver's view shows hidden what the engine finds hidden."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import terrains
from building import add, arc, named, project, straight, track
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import CountDownBoard, MarkerBoard, Platform, Tunnel
from lineside.model.position import Direction, Side
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint
from lineside.reports.cab import cab_of
from lineside.reports.cab.camera import Camera
from lineside.reports.cab.picture import gap_at
from lineside.reports.cab.raster import DepthBuffer, numbers
from lineside.rules.common.sight.sighting_study import study_board


def with_board(scene, at=500, **values):
    return add(scene, MarkerBoard, "MB", at, **{"direction": Direction.UP, "side": Side.RIGHT, **values})


def curve(**more):
    return track("1", arc(-400, 700), cant=(CantPoint(0, 120), CantPoint(700, 120)), **more)


def beside(*obstacles, **more):
    return with_board(project(straight(**more), obstacles=obstacles))


def wall():
    line = shapely.LineString(curve().line.points(np.arange(200.0, 600, 5), 4.5))
    return with_board(project(curve(), obstacles=(Obstacle("it", line, height=4),)))


def crest():
    profile = Profile.from_points([ProfilePoint(0, 0), ProfilePoint(400, 14), ProfilePoint(800, 0)])
    return with_board(project(straight(length=800, profile=profile)))


SCENES = {
    "wall": wall,
    "crest": crest,
    "no levels": lambda: beside(Obstacle("it", shapely.box(470, -5, 474, -2.5), height=3), level=None),
    "mast": lambda: beside(Obstacle("it", shapely.Point(470, -2.2), "mast", height=8)),
    "bridge": lambda: with_board(
        project(straight(), obstacles=(Obstacle("it", shapely.box(460, -9, 470, 9), base=15.2, top=17),)), height=5
    ),
    "board": lambda: add(beside(), CountDownBoard, "it", 480, direction=Direction.UP, side=Side.RIGHT, bars=2),
    "platform": lambda: add(
        with_board(project(straight()), height=0.5), Platform, "it", 470, end=495, side=Side.RIGHT, height=0.92
    ),
    "tunnel": lambda: add(with_board(project(curve())), Tunnel, "it", 380, end=560, width=9, height=7, shape="arch"),
}


def close_up(cab, distance, side=200):
    return cab._renderer.render(cab.cameras(distance, (side, side), side)[1])


def looked_at(scene):
    approach = study_board(scene, named(scene, "MB")).worst
    return approach, cab_of(scene, approach)


def assert_agreement(scene, cause):
    approach, cab = looked_at(scene)
    assert approach.gaps
    edges = np.array([end for gap in approach.view.gaps for end in (gap.start, gap.end)])
    hidden = 0
    for distance in np.arange(10.0, 300, 23):
        if (np.abs(edges - distance) > 0.05 * distance).all():
            near, gap = close_up(cab, distance, 260), gap_at(approach.view, distance)
            assert near.face.any() and near.hidden.any() == bool(gap), distance
            free = "seen" if scene.tracks["1"].profile else "a crest may be in the way"
            assert cab.caption(distance, near)[0].endswith(f"hidden by {cause}" if gap else free)
            hidden += bool(gap)
    assert hidden


@pytest.mark.parametrize("name", SCENES)
def test_the_picture_agrees_with_the_engine(name):
    assert_agreement(SCENES[name](), "crest" if name == "crest" else "it")


def test_the_picture_agrees_on_terrain(tmp_path):
    x, y = np.meshgrid(np.arange(-50, 600) + 0.5, 50 - np.arange(400) - 0.5)
    heights = 9.5 + (np.abs(np.hypot(x, y + 400) - 400) - 4).clip(0, 6)
    terrains.write(tmp_path / "cutting.tif", heights, -50, 50)
    assert_agreement(terrains.with_tiles(with_board(project(curve())), tmp_path / "cutting.tif"), "terrain")


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize("side", Side)
def test_the_arrow_points_at_the_track(direction, side):
    near = close_up(looked_at(with_board(project(straight()), direction=direction, side=side))[1], 100)
    yellow = near.face & (np.array(near.picture)[..., :3] == (255, 210, 30)).all(axis=2)
    columns = np.flatnonzero(yellow.any(axis=0))
    left, right = (yellow[:, column].sum() for column in columns[[1, -2]])
    assert (left < right) == (side is Side.RIGHT)


def test_cant_tilts_the_horizon():
    wide, _ = looked_at(with_board(project(curve())))[1].cameras(100, (400, 200), 100)
    assert wide.axes[0, 2] == pytest.approx(-120 / 1500, abs=1e-3)


def test_what_is_not_known_is_not_called_seen():
    for scene, words in (
        (replace(beside(), surveyed=()), "not surveyed"),
        (beside(Obstacle("Hall", shapely.box(440, -9, 460, 9), height=9)), "through Hall"),
    ):
        _, cab = looked_at(scene)
        text, alarming = cab.caption(100, close_up(cab, 100))
        assert words in text and alarming


@pytest.mark.parametrize(("distance", "size"), [(0, (60, 40)), (136, (700, 220)), (9999, (300, 400))])
def test_a_picture_has_its_size_and_is_the_same_each_time(distance, size):
    scene = wall()
    first, second = (looked_at(scene)[1].picture(distance, size) for _ in range(2))
    assert first.size == size and first.tobytes() == second.tobytes()


def test_the_nearer_of_two_crossing_triangles_shows_even_if_it_starts_behind_the_eye():
    buffer = DepthBuffer(Camera.looking(np.zeros(3), np.array([1.0, 0, 0]), 0, 10, (20, 20)))
    floor, upright = [(-50, -99, -1), (-50, 99, -1), (99, 0, -1)], [(4, -50, -50), (4, 50, -50), (4, 0, 50)]
    buffer.triangles(np.array([floor, upright], float).T, np.array([1, 2]))
    assert numbers(buffer.keys)[:12, 10].tolist() == [2] * 12
    assert numbers(buffer.keys)[13:, 10].tolist() == [1] * 7


def test_the_hill_over_a_tunnel_leaves_its_portal_open(tmp_path):
    x, _ = terrains.centres(0, 120, 800, 240)
    tile = terrains.write(tmp_path / "t.tif", np.where((x > 419) & (x < 600), 24, 9.5), 0, 120)
    scene = terrains.with_tiles(add(beside(), Tunnel, "T", 420, end=600, width=9, height=7, shape="arch"), tile)
    cab = cab_of(scene, study_board(scene, named(scene, "MB")).worst)
    for distance in 30, 79, 83, 140:
        near = close_up(cab, distance)
        assert near.face.any() and not near.hidden.any()

"""What must hold of any view, on seeded scenes."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, arc, named, project, straight, track
from lineside.model.findings import Status
from lineside.model.kinds import MarkerBoard
from lineside.model.survey.obstacle import Obstacle
from lineside.rules.common.sight.cures import CureKind, find_cures
from lineside.rules.common.sight.sighting_study import study_board
from lineside.sight.clearance import AMPLE_CLEARANCE
from scans import block, cloud
from terrains import centres, with_tiles, write


def scene_of(rails, *obstacles):
    return add(project(rails, obstacles=obstacles), MarkerBoard, "board", 400, direction="up", side="right")


def worst(scene):
    return study_board(scene, named(scene, "board")).worst


def curve(rng):
    return track("1", arc(rng.choice([-1, 1]) * rng.uniform(600, 3000), 500))


def obstacle(rng, rails, name="it"):
    at, offset = rng.uniform(280, 390), rng.uniform(1, 5)
    start, end = rails.line.point(at, offset), rails.line.point(at + rng.uniform(1, 8), offset + rng.uniform(0, 2))
    wall = shapely.LineString([start, end])
    shape = [shapely.Point(start), wall, wall.buffer(0.4, cap_style="flat")][rng.integers(3)]
    levels = [{}, {"top": rng.uniform(11.5, 12.4)}, {"base": rng.uniform(12.4, 13.1)}][rng.integers(3)]
    return Obstacle(name, shape, radius=0.16, **levels)


@pytest.mark.parametrize("seed", range(15))
def test_adding_an_obstacle_never_lengthens_a_view(seed):
    rng = np.random.default_rng(seed)
    rails = curve(rng)
    obstacles = [obstacle(rng, rails) for _ in range(8)]
    views = [worst(scene_of(rails, *obstacles[:count])) for count in range(9)]
    for figures in [view.distance for view in views], [view.first_sight for view in views]:
        assert figures == sorted(figures, reverse=True)


@pytest.mark.parametrize("seed", range(30))
def test_a_thin_mast_between_two_eye_steps_is_not_missed(seed):
    rng = np.random.default_rng(seed)
    rails, back = curve(rng), rng.integers(5, 60) + rng.uniform(0.2, 0.8)
    eye, face = np.array(rails.line.point(400 - back)), np.array(rails.line.point(400, 2.5))
    mast = Obstacle("mast", shapely.Point(eye + rng.uniform(0.2, 0.7) * (face - eye)), "mast", radius=0.001)
    assert any(gap.start <= back <= gap.end for gap in worst(scene_of(rails, mast)).view.gaps)


def plain_clearance(rails, item, required):
    """Points 5 cm apart on each of the five lines, from an eye at every metre."""
    least = AMPLE_CLEARANCE
    for back in range(1, int(required) + 1):
        eye = np.array([*rails.line.point(400 - back), 12.75])
        for offset, level in (2.15, 11.8), (2.15, 12.5), (2.5, 12.15), (2.85, 11.8), (2.85, 12.5):
            face = np.array([*rails.line.point(400, offset), level])
            radius = item.post_radius if item.geometry.geom_type == "Point" else 0
            ray = shapely.LineString([eye[:2], face[:2]])
            if ray.distance(item.geometry) - radius > least:
                continue
            shares = (ray.project(item.geometry.centroid) + np.arange(-6, 6, 0.05)) / ray.length
            points = eye + shares.clip(0, 1)[:, None] * (face - eye)
            aside = (shapely.distance(shapely.points(points[:, :2]), item.geometry) - radius).clip(0)
            apart = np.maximum(points[:, 2] - (item.top or np.inf), (item.base or -np.inf) - points[:, 2]).clip(0)
            least = min(least, np.hypot(aside, apart).min())
    return least


@pytest.mark.parametrize("seed", range(15))
def test_clearance_agrees_with_a_plain_oracle(seed):
    rng = np.random.default_rng(seed)
    rails = curve(rng)
    while True:
        item = obstacle(rng, rails)
        found = worst(scene_of(rails, item))
        if found.clearance and found.clearance.name:
            break
    assert found.clearance.room == pytest.approx(plain_clearance(rails, item, found.required), abs=0.005)


@pytest.mark.parametrize("seed", range(8))
def test_each_cure_cures(seed):
    rng = np.random.default_rng(seed)
    rails = curve(rng)
    while True:
        scene = scene_of(rails, *(obstacle(rng, rails, f"O{number}") for number in range(4)))
        board = named(scene, "board")
        if study_board(scene, board).findings[0].status is Status.FAIL:
            break
    found = find_cures(scene, board)
    assert CureKind.REMOVE in {cure.remedy for cure in found}
    for cure in found:
        assert [each.status for each in study_board(cure.project, cure.board).findings] == [Status.PASS]
        assert find_cures(cure.project, cure.board) == []
    for index in found[-1].obstacles:
        kept = replace(found[-1].project, obstacles=(scene.obstacles[index],))
        assert study_board(kept, board).findings[0].status is not Status.PASS


def test_a_cure_is_the_least_change():
    scene = scene_of(straight(), Obstacle("wall", shapely.LineString([(380, -2.2), (380, -9)]), height=2.2))
    found = {cure.remedy: cure for cure in find_cures(scene, named(scene, "board"))}
    assert found[CureKind.SIDE].board.side == "left"
    assert found[CureKind.SIDE].text == "Put it on the left. That breaks 2.3.2-1."
    assert found[CureKind.HEIGHT].board.height == 2.2  # at 2.1, the line from 136 m is 4 mm too low
    assert CureKind.OFFSET not in found  # it would have to stand too near the track
    assert found[CureKind.REMOVE].obstacles == (0,)


@pytest.mark.parametrize("seed", range(5))
def test_one_wall_gives_one_distance_however_it_was_surveyed(tmp_path, seed):
    """A cell of terrain and the reach of a cloud point are both 0.1 m, so the wall's outline is no surer than that."""
    rng = np.random.default_rng(seed)
    east, north = rng.uniform(380, 392), rng.uniform(-1.8, -0.8)
    wall, bare = shapely.box(east - 1, -5, east, north), scene_of(straight(length=500))

    def polygon(grown):
        shape = wall.buffer(grown, join_style="mitre")
        return worst(replace(bare, obstacles=(Obstacle("wall", shape, top=14.0),))).distance

    heights = np.where(shapely.contains_xy(wall, *centres(370, 5, 400, 120, 0.1)), 14.0, 9.5)
    terrain = worst(with_tiles(bare, write(tmp_path / "wall.tif", heights, 370, 5, 0.1))).distance
    points = block(np.linspace(east - 1, east, 5), np.linspace(-5, north, 80), np.linspace(10, 14, 80))
    scanned = worst(replace(bare, clouds=(cloud(points),))).distance
    assert polygon(0.1) - 0.1 <= terrain <= polygon(-0.1) + 0.1
    assert polygon(0.1) - 0.1 <= scanned <= polygon(0) + 0.1 < 100

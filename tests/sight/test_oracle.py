"""The sight engine against plain shapely, one line at a time, on random scenes."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, named, project, track
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.view import Hindrance

LENGTH, SEARCHED = 500.0, 160.0
SEEDS = range(30)


def random_project(seed):
    """A winding, canted track on an even gradient, at map coordinates, among walls, masts, houses and bridges."""
    rng = random.Random(seed)
    curvature = np.repeat([rng.choice([0, 1, -1]) / rng.uniform(150, 900) for _ in range(5)], 20)
    heading = rng.choice([0, math.pi, rng.uniform(0, 7)]) + np.cumsum(curvature * 5)
    steps = np.vstack([[0, 0], 5 * np.column_stack([np.cos(heading), np.sin(heading)])])
    cant = tuple(CantPoint(at, rng.uniform(-150, 150)) for at in (0, 200, 300, LENGTH))
    rails = track("1", np.cumsum(steps, axis=0) + np.array([7e5, 62e5]), gradient=rng.uniform(-25, 25), cant=cant)
    direction = rng.choice(list(Direction))
    at = 250 + direction.sign * rng.uniform(20, 60)
    places = [at - direction.sign * rng.uniform(-10, SEARCHED) for _ in range(rng.randint(2, 12))]
    obstacles = tuple(random_obstacle(rng, rails, place, f"o{number}") for number, place in enumerate(places))
    eye = {"sight.eye_height": rng.uniform(2, 3.2), "sight.eye_offset": rng.uniform(-1, 1)}
    scene = project(rails, obstacles=obstacles, settings=eye)
    for name, place in ("board", at), ("other", at - direction.sign * rng.uniform(1, 60)):
        sizes = {"offset": rng.uniform(2, 3.5), "height": rng.uniform(0.3, 4), "size": rng.uniform(0.3, 1)}
        scene = add(scene, MarkerBoard, name, place, direction=direction, side=rng.choice(["left", "right"]), **sizes)
    return scene


def random_obstacle(rng, rails, at, name):
    side, rail, near = rng.choice([-1, 1]), rails.altitude(at), rng.uniform(1.5, 7)

    def points(*places):
        return [rails.line.point(at + along, side * out) for along, out in places]

    levels = rng.choice(
        [{}, {"top": rail + rng.uniform(1, 5)}, {"base": rail + 2.4, "top": rail + rng.uniform(2.5, 4)}]
    )
    length = rng.uniform(2, 25)
    match rng.choice(["mast", "mast", "wall", "house", "yard", "bridge", "hall"]):
        case "mast":
            return Obstacle(name, shapely.Point(*points((0, near))), "mast", radius=rng.uniform(0.02, 0.3), **levels)
        case "wall":
            wall = shapely.LineString(points((0, near), (length / 2, near + 1), (length, near)))
            return Obstacle(name, wall, width=rng.choice([0, 0.4]), **levels)
        case "house":
            notched = points((0, near), (1, near), (1, near + 4), (8, near + 4), (8, near), (9, near), (9, 15), (0, 15))
            return Obstacle(name, shapely.Polygon(notched), **levels)
        case "yard":
            middle = shapely.Point(*points((0, near + 6)))
            return Obstacle(name, middle.buffer(6, 2).difference(middle.buffer(4, 2)), **levels)
        case "bridge":
            deck = shapely.Polygon(points((0, -9), (length, -9), (length, 9), (0, 9)))
            base = rail + rng.uniform(3, 5)
            return Obstacle(name, deck, base=base, top=base + rng.uniform(0.2, 2))
    return Obstacle(name, shapely.Polygon(points((0, -6), (length, -6), (length, 6), (0, 6))), top=rail + 3.5)


def face(scene, board):
    rails = scene.tracks["1"]
    right = board.side.sign * board.direction.sign
    left, middle, far = (
        rails.line.point(board.position.distance, right * (board.offset + part * board.size)) for part in (-0.5, 0, 0.5)
    )
    low = rails.altitude(board.position.distance) + board.height
    corners = [(*edge, level) for edge in (left, far) for level in (low, low + board.size)]
    return np.array([*corners, (*middle, low + board.size / 2)])


def solids(scene, centre_line):
    for item in scene.obstacles:
        shape = item.geometry
        if shape.geom_type == "Point":
            shape = shape.buffer(item.post_radius, 64)
        elif item.width:
            shape = shape.buffer(item.width / 2, cap_style="flat", join_style="mitre")
        hindrance = Hindrance.MAST if item.is_mast else Hindrance.SOLID
        if item.base is None and shape.intersects(centre_line):
            hindrance = Hindrance.COVER
        yield shape, -math.inf if item.base is None else item.base, item.top or math.inf, hindrance
    other = face(scene, named(scene, "other"))
    yield shapely.LineString(other[[0, 2], :2]), other[0, 2], other[1, 2], Hindrance.SOLID


def oracle(scene, along):
    """For each hindrance, whether it hides a part of the face from each distance."""
    board, rails = named(scene, "board"), scene.tracks["1"]
    sign = board.direction.sign
    at = board.position.distance - sign * along
    tilt = np.arcsin(sign * rails.cant_at(at) / 1500)
    eye = complex(scene.settings["sight.eye_offset"], scene.settings["sight.eye_height"]) * np.exp(-1j * tilt)
    eyes = np.column_stack([rails.line.points(at, sign * eye.real), rails.profile.altitude(at) + eye.imag])
    ends = np.array([(start, end) for start in eyes for end in face(scene, board)])
    lines = shapely.linestrings(ends[:, :, :2])
    centre_line = shapely.LineString(rails.line.points(np.append(board.position.distance, at)))
    hidden = np.zeros((len(Hindrance), len(along)), bool)
    for shape, base, top, hindrance in solids(scene, centre_line):
        shapely.prepare(shape)
        met = np.flatnonzero(shapely.intersects(shape, lines))
        parts, index = shapely.get_parts(shapely.intersection(lines[met], shape), return_index=True)
        for part, line in zip(parts, met[index], strict=True):
            start, end = ends[line]
            share = np.hypot(*(shapely.get_coordinates(part) - start[:2]).T) / math.dist(start[:2], end[:2])
            level = start[2] + share * (end[2] - start[2])
            hidden[hindrance, line // 5] |= level.min() <= top and level.max() >= base
    return hidden


def view_of(scene):
    site, board = Site(Snapshot.of(scene)), named(scene, "board")
    (path,) = site.paths(board, board.direction.opposite, SEARCHED)
    return site.view(board, path)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_engine_agrees_with_the_oracle(seed):
    scene = random_project(seed)
    view = view_of(scene)
    edges = [edge + step for gap in view.gaps for edge in (gap.start, gap.end) for step in (-0.15, -0.05, 0.05, 0.15)]
    along = np.unique(np.clip([*np.arange(0.13, SEARCHED, 0.37), *edges], 0.1, view.path.length))
    for hindrance, hidden in zip(Hindrance, oracle(scene, along), strict=True):
        gaps = [gap for gap in view.gaps if gap.hindrance is hindrance]
        reported, well_inside = np.zeros((2, len(along)), bool)
        for gap in gaps:
            reported |= (gap.start <= along) & (along <= gap.end)
            well_inside |= (gap.start + 0.21 < along) & (along < gap.end - 0.11)
        assert along[hidden & ~reported].tolist() == [], f"{hindrance.name} hides it, and the engine sees it"
        assert along[well_inside & ~hidden].tolist() == [], f"{hindrance.name} does not hide it"


def test_the_scenes_hold_every_sort_of_view():
    views = [view_of(random_project(seed)) for seed in SEEDS]
    count = Counter(hindrance for view in views for hindrance in {gap.hindrance for gap in view.gaps})
    assert min(count[each] for each in (Hindrance.SOLID, Hindrance.MAST, Hindrance.COVER)) >= 5
    assert any(not view.gaps for view in views)


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_the_obstacles_does_not_matter(seed):
    scene = random_project(seed)
    views = view_of(scene), view_of(replace(scene, obstacles=scene.obstacles[::-1]))
    first, second = ([(gap.start, gap.end, gap.blocker.name) for gap in view.gaps] for view in views)
    assert first == second

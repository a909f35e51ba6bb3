"""The stretches that the views draw are those that the verdict uses."""

from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import Affine

import building
from lineside.formats.survey.loader import add_layer
from lineside.model.position import Direction, Stretch
from lineside.model.survey.obstacle import Obstacle
from lineside.network.network import Network
from lineside.network.path import Ending, Leg, Path
from lineside.sight.coverage import stated_coverage
from lineside.sight.obstacles.scene import Scene
from lineside.sight.surveyed_stretches import surveyed_stretches, unsurveyed_stretches
from scans import block, cloud


def survey(**more):
    project = building.project(building.straight(), **more)
    return project, Scene.of(project, Network.of(project)), project.tracks["1"]


def ends(stretches):
    return [end for each in stretches for end in (each.start, each.end)]


def posts(places):
    (x, y) = building.straight().line.point(0)
    return tuple(Obstacle(name="Post", geometry=shapely.Point(x + along, y + off)) for along, off in places)


def test_all_or_nothing():
    assert unsurveyed_stretches(*survey(surveyed="all")) == []
    assert unsurveyed_stretches(*survey(surveyed=None)) == [Stretch("1", 0, 3000)]


def test_stated_stretches_are_exact_however_short():
    stated = [(103, 105), (400, 900), (900, 1700), (1700.5, 1800), (2995, 3000)]
    found = unsurveyed_stretches(*survey(surveyed=tuple(Stretch("1", *each) for each in stated)))
    assert ends(found) == pytest.approx([0, 103, 105, 400, 1700, 1700.5, 1800, 2995])


def test_obstacles_vouch_for_nothing():
    assert surveyed_stretches(*survey(surveyed=None, obstacles=posts([(1000, 60), (1010, 4)]))) == []


def test_a_scan_adds_to_what_is_stated():
    ground, house = (
        block(np.arange(500, 900, 0.25), np.arange(-4, 4, 0.25), [9.5]),
        block(np.r_[600:610:0.5], np.r_[4:10:0.5], [15]),
    )
    found = survey(
        surveyed=(Stretch("1", 800, 1200),),
        clouds=(cloud(np.vstack([ground, house]), np.repeat([2, 6], [len(ground), len(house)])),),
    )
    assert ends(surveyed_stretches(*found)) == pytest.approx([500, 1200], abs=0.6)
    assert surveyed_stretches(*survey(surveyed=None, clouds=(cloud(ground),))) == []


def test_terrain_without_data_is_unsurveyed_in_and_beyond_its_tile(tmp_path):
    project = replace(building.project(building.track("1", [(478e3, 6178e3), (481e3, 6178e3)])), surveyed="all")
    levels = np.full((40, 1000), 9.0, np.float32)
    levels[:, 400:450] = -9999
    place = {"crs": "EPSG:2197", "transform": Affine(1, 0, 479e3, 0, -1, 6178e3 + 20), "nodata": -9999}
    with rasterio.open(tmp_path / "terrain.tif", "w", "GTiff", 1000, 40, 1, dtype="float32", **place) as file:
        file.write(levels, 1)
    project = add_layer(replace(project, crs="EPSG:2197"), tmp_path / "terrain.tif", "terrain").project
    found = unsurveyed_stretches(project, Scene.of(project, Network.of(project)), project.tracks["1"])
    assert ends(found) == pytest.approx([0, 1000, 1400, 1450, 2000, 3000], abs=1.1)


@pytest.mark.parametrize("seed", range(4))
def test_they_agree_with_the_verdict_in_both_directions(seed):
    random = np.random.default_rng(seed)
    project, scene, track = survey(surveyed=tuple(Stretch("1", at, at + 200) for at in random.uniform(0, 2800, 12)))
    stretches = surveyed_stretches(project, scene, track)
    for at in random.uniform(0, 3000, 40):
        start, end = next(((s.start, s.end) for s in stretches if s.start <= at <= s.end), (at, at))
        for direction, to, expected in (Direction.UP, 3000.0, end - at), (Direction.DOWN, 0.0, at - start):
            path = Path((Leg(track, direction, at, to, 0.0),), Ending.REACHED)
            assert stated_coverage(project, path) == pytest.approx(expected, abs=0.2)

"""Made-up terrain, and sight over it by plain sampling."""

import numpy as np
import rasterio
from rasterio.transform import Affine
from scipy.ndimage import map_coordinates

import building
from lineside.formats import network_hosts
from lineside.formats.survey.loader import add_layer
from lineside.model.kinds import MarkerBoard
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.approach import Approach


def centres(west, north, columns, rows, cell=1.0):
    return np.meshgrid(west + (np.arange(columns) + 0.5) * cell, north - (np.arange(rows) + 0.5) * cell)


def write(path, heights, west, north, cell=1.0, crs="EPSG:2197", nodata=None, dtype="float32", **band):
    rows, columns = heights.shape
    grid = {"crs": crs, "transform": Affine(cell, 0, west, 0, -cell, north), "nodata": nodata}
    with rasterio.open(path, "w", "GTiff", columns, rows, 1, dtype=dtype, **grid) as file:
        for name, value in band.items():
            setattr(file, name, [value])
        file.write(heights.astype(dtype), 1)
    return path


def with_tiles(project, *paths):
    for path in paths:
        project = add_layer(project, path, "terrain").project
    return project


def cutting(radius, cell, rough=0.0, seed=0):
    """A board at 350 m on a left-hand curve, and a cutting 6 m deep from (-50, 350), 450 by 400 m."""
    x, y = centres(-50, 350, round(450 / cell), round(400 / cell), cell)
    heights = 9.5 + ((np.abs(np.hypot(x, y - radius) - radius) - 4) / 1.5).clip(0, 6)
    heights += np.random.default_rng(seed).normal(0, rough, heights.shape)
    project = building.project(building.track("1", building.arc(radius, 380)))
    return building.add(project, MarkerBoard, "board", 350, direction="up", side="right"), heights.astype(np.float32)


def approach_of(project):
    snapshot, board = Snapshot.of(project), building.named(project, "board")
    (path,) = Site(snapshot).approaches(board)
    return snapshot.scene, Approach(project, board, path)


def sampled_gaps(heights, west, north, cell, target, eyes, samples):
    """For each eye, the least height of its five lines over the ground."""
    share, gaps = np.linspace(0, 1, samples)[:, None, None], []
    for upright, levels in zip(target.uprights, target.levels, strict=True):
        x, y = np.moveaxis(upright + share * (eyes.points - upright), -1, 0)
        ground = map_coordinates(heights, [(north - y) / cell - 0.5, (x - west) / cell - 0.5], np.float64, order=1)
        gaps += [(level + share[..., 0] * (eyes.level - level) - ground).min(axis=0) for level in set(levels)]
    return np.min(gaps, axis=0)


def on_share(share):
    """A line whose terrain lies on a share, as it is when someone else has added it."""
    path = write(share / "ground.tif", np.full((40, 140), 9.0), -20, 20)
    project = with_tiles(building.project(building.straight(length=100.0)), path)
    network_hosts._chosen.clear()
    return project

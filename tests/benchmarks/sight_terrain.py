"""One board against terrain, beside plain sampling and gdal_viewshed: python tests/benchmarks/sight_terrain.py"""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from lineside.sight.sighting import Sighting
from terrains import approach_of, cutting, sampled_gaps, with_tiles, write


def cpu():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(work, runs):
    """The median CPU time in ms, and the answer."""
    times = []
    for _ in range(runs):
        start, answer = cpu(), work()
        times.append(1000 * (cpu() - start))
    return np.median(times), answer


def viewshed(tile, ground, approach):
    """One run from each of the three lowest points of the face. It gives the altitude that an eye needs."""
    eyes, out = approach.grid_eyes, tile.with_name("seen.tif")
    hidden = np.zeros(len(eyes.level), bool)
    for (x, y), level, under in zip(approach.target.uprights, approach.target.levels[:, 0], ground, strict=True):
        options = f"-q -ox {x} -oy {y} -oz {level - under} -md 310 -cc 0 -om DEM".split()
        subprocess.run(["gdal_viewshed", *options, tile, out], check=True)
        with rasterio.open(out) as file:
            hidden |= file.read(1)[rasterio.transform.rowcol(file.transform, *eyes.points.T)] > eyes.level
    return hidden


def compare(folder, radius, cell):
    project, heights = cutting(radius, cell, 0.03)
    tile = write(folder / "terrain.tif", heights, -50, 350, cell)
    project = with_tiles(project, tile)
    scene, approach = approach_of(project)
    target, eyes = approach.target, approach.grid_eyes
    truth = sampled_gaps(heights, -50, 350, cell, target, eyes, 10_000) < 0

    def terrain_alone():
        (occluder,) = scene.occluders(approach)
        return np.isin(np.arange(len(truth)), occluder.hits(eyes).eye)

    methods = {
        "Lineside, the same eyes": (terrain_alone, 21),
        "plain sampling": (lambda: sampled_gaps(heights, -50, 350, cell, target, eyes, int(600 / cell)) < 0, 5),
    }
    if shutil.which("gdal_viewshed"):
        methods["gdal_viewshed"] = lambda: viewshed(tile, scene.terrain.altitudes(target.uprights), approach), 1
    else:
        print("gdal_viewshed is not installed; Debian has it in gdal-bin.")
    print(f"radius {radius} m, cells of {cell} m")
    spent, view = timed(lambda: Sighting(project, scene, approach, []).view([136]), 21)
    print(f"  {'Lineside, the whole view':26}{spent:7.1f} ms  seen for {view.distance:5.1f} m")
    for name, (work, runs) in methods.items():
        spent, hidden = timed(work, runs)
        seen = approach.grid[hidden.argmax() - 1] if hidden.any() else approach.path.length
        print(
            f"  {name:26}{spent:7.1f} ms  seen for {seen:5.1f} m  {(hidden == truth).sum()} of {len(truth)} eyes agree"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for case in (400, 1.0), (2000, 1.0), (400, 0.4):
            compare(Path(scratch), *case)

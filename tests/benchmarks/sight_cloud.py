"""One board against a made-up cloud of ten million points: python tests/benchmarks/sight_cloud.py

Times are CPU time. The baseline tries every point in the lines' bounding box against every line.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import laspy
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
import building
from lineside.formats.survey.loader import add_layer
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction, Side
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.approach import Approach
from lineside.sight.cloud.occluder import CloudOccluder
from lineside.sight.sighting import Sighting

POINTS, CHUNK, LENGTH, BOARDS = 10_000_000, 250_000, 10_000.0, 40


def write(path, line):
    """Seven tenths ground, two tenths a 4 m wall that changes side, and one tenth trees."""
    random, header = np.random.default_rng(1), laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.001] * 3, [500_000, 6_170_000, 0]
    with laspy.open(path, "w", header=header) as writer:
        for start in range(0, POINTS, CHUNK):
            along = (start + random.uniform(0, CHUNK, CHUNK)) / POINTS * LENGTH
            kind, side = random.choice([2, 6, 5], CHUNK, p=[0.7, 0.2, 0.1]), np.where(along // 900 % 2, 1, -1)
            sorts, share = [kind == 2, kind == 6], random.random((2, CHUNK))
            offset = np.select(sorts, [40 * share[0] - 20, 5.0 * side], -side * (9 + 4 * share[0]))
            points = laspy.ScaleAwarePointRecord.zeros(CHUNK, header=header)
            points.x, points.y = line.points(along, offset).T
            points.z = 9.5 + share[1] * np.select(sorts, [0.1, 4.0], 10.0)
            points.classification = kind.astype(np.uint8)
            writer.write_points(points)


def plainly(scan, approach, eyes):
    corners = np.vstack([approach.target.uprights, eyes.points])
    (part,) = scan.parts
    index, places = part.members(part.cells_in(np.append(corners.min(axis=0) - 1, corners.max(axis=0) + 1)))
    places, blocked = places[:, part.spacing[index] <= 50].T, np.zeros(len(eyes.level), bool)
    for upright, levels in zip(approach.target.uprights, approach.target.levels, strict=True):
        for level in set(levels):
            spots = places - np.append(upright, level)
            squares = (spots**2).sum(axis=1)
            for eye, line in enumerate(np.column_stack([eyes.points - upright, eyes.level - level])):
                dot = spots @ line
                share = (dot / (line @ line)).clip(0, 1)
                blocked[eye] |= (squares - share * (2 * dot - share * (line @ line)) <= scan.radius**2).any()
    return blocked


def timed(work, *arguments):
    start = time.thread_time()
    return work(*arguments), 1000 * (time.thread_time() - start)


def main():
    heading = 0.6 * np.sin(np.arange(LENGTH + 2) / 400)  # radii from 670 m
    plan = np.cumsum(np.column_stack([np.cos(heading), np.sin(heading)]), axis=0) + np.array([500_000, 6_170_000])
    project = building.project(building.track("1", plan))
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "cloud.las"), project.tracks["1"].line)
        loaded, context = timed(add_layer, project, path, "cloud")
    project = loaded.project
    for number, distance in enumerate(np.linspace(400, LENGTH - 100, BOARDS)):
        project = building.add(project, MarkerBoard, f"M{number}", distance, direction=Direction.UP, side=Side.RIGHT)
    snapshot, times, hidden = Snapshot.of(project), [], 0
    for number in range(BOARDS):
        board = building.named(project, f"M{number}")
        approach = Approach(project, board, Site(snapshot).approaches(board)[0])
        lines = timed(lambda at: CloudOccluder(snapshot.scene.cloud, at).hits(at.grid_eyes), approach)
        view, whole = timed(lambda at: Sighting(project, snapshot.scene, at, []).view(), approach)
        _, checked = timed(lambda at: Sighting(project, snapshot.scene, at, []).view([136]), approach)
        times.append((lines[1], whole, checked))
        if view.gaps and not hidden:
            blocked, baseline = timed(plainly, snapshot.scene.cloud, approach, approach.grid_eyes)
            same = np.array_equal(np.flatnonzero(blocked), lines[0].eye[~lines[0].doubtful])
        hidden += bool(view.gaps)
    print(f"Reading {len(project.clouds[0].points):,} points: {context / 1000:.1f} s")
    print(f"{BOARDS} boards, 300 m each; {hidden} are hidden from somewhere")
    for name, each in zip(("Lines at 1 m steps", "Whole view", "With clearance"), np.array(times).T, strict=True):
        print(f"{name}: median {np.median(each):.1f} ms, mean {each.mean():.1f} ms, worst {each.max():.1f} ms")
    print(f"Baseline, one board's lines: {baseline:.0f} ms; the same eyes are blocked: {same}")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()

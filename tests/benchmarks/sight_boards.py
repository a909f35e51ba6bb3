"""The view of every board, beside shapely and Embree on the same rays. Times are processor time."""

import math
import time
from importlib.util import find_spec

import numpy as np
import shapely
from table import Row, duration

from lineside.garbage_collector import collector_paused
from lineside.model.kinds import Board
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.approach import Approach, uprights

SAMPLE = 30  # boards that the peers are given
TARGET = 20  # times faster than shapely
_SHORT = 0.05  # Embree's rays stop this far from the face, which is in its scene too


class Shapely:
    """Every obstacle and every board's face as a footprint in an STRtree. It knows no crests or platforms."""

    def __init__(self, project, network, boards):
        self.network, self.first_board = network, len(project.obstacles)
        shapes = [o.geometry.buffer(o.post_radius, 16) if o.is_mast else o.geometry for o in project.obstacles]
        self.tree = shapely.STRtree(shapes + [shapely.LineString(uprights(project, board)[::2]) for board in boards])
        self.spans = [(-math.inf, obstacle.height) for obstacle in project.obstacles]
        for board in boards:
            low = project.tracks[board.position.track].altitude(board.position.distance) + board.lower_edge
            self.spans.append((low, low + board.face[1]))

    def blocks(self, eye, aim, line, shape):
        points = shapely.get_coordinates(line.intersection(self.tree.geometries[shape]))
        level = eye[2] + np.hypot(*(points - eye[:2]).T) / line.length * (aim[2] - eye[2])
        if shape < self.first_board:
            level -= self.network.rail_levels(points)
        base, top = self.spans[shape]
        return len(level) > 0 and level.min() <= top and level.max() >= base

    def hidden(self, rays, own):
        """All the rays of a view go into one query."""
        hidden, lines = np.zeros(len(rays), bool), shapely.linestrings(rays[:, :, :2])
        met = self.tree.query(lines, "intersects")
        for ray, shape in met[:, met[1] != self.first_board + own].T:
            hidden[ray] = hidden[ray] or self.blocks(*rays[ray], lines[ray], shape)
        return hidden


class Embree:
    """The same footprints as walls of triangles. It works in single precision, so they are moved to the origin."""

    def __init__(self, plain):
        from embreex.mesh_construction import TriangleMesh
        from embreex.rtcore_scene import EmbreeScene

        points, owner = shapely.get_coordinates(plain.tree.geometries, return_index=True)
        ground = np.where(owner < plain.first_board, plain.network.rail_levels(points), 0.0)
        levels = np.maximum(np.array(plain.spans)[owner], -100) + ground[:, None]
        self.origin = np.append(points.mean(axis=0), 0)
        low, high = (np.column_stack([points, level]) - self.origin for level in levels.T)
        edge = np.flatnonzero(owner[:-1] == owner[1:])
        halves = (low[edge], low[edge + 1], high[edge + 1]), (low[edge], high[edge + 1], high[edge])
        self.scene, self.boards = EmbreeScene(), np.tile(owner[edge], 2) - plain.first_board  # of each triangle
        TriangleMesh(self.scene, np.concatenate([np.stack(half, axis=1) for half in halves]).astype(np.float32))
        self.hidden(np.array([[(0.0, 0, 0), (1, 0, 0)]]), 0)  # the first ray builds its tree

    def hidden(self, rays, own):
        """Far from the origin, rounding lets a ray that grazes the board's own face hit it early. That is no hit."""
        eyes, lines = rays[:, 0] - self.origin, rays[:, 1] - rays[:, 0]
        length = np.sqrt(np.einsum("ij,ij->i", lines, lines))
        eyes, ways, length = (each.astype(np.float32) for each in (eyes, lines / length[:, None], length - _SHORT))
        hidden = self.scene.run(eyes, ways, length, query="OCCLUDED") != -1
        if hidden.any():
            hidden[hidden] = self.boards[self.scene.run(eyes[hidden], ways[hidden])] != own
        return hidden


def rays_of(approach):
    """From each eye of the first pass to the middle and the four corners of the face."""
    target, eyes = approach.target, approach.grid_eyes
    aims = {
        (*upright, level) for upright, levels in zip(target.uprights, target.levels, strict=True) for level in levels
    }
    starts = np.column_stack([eyes.points, eyes.level])
    return np.stack(np.broadcast_arrays(starts[:, None], np.array(sorted(aims))), axis=2).reshape(-1, 2, 3)


def agrees(view, along, hidden):
    """A gap's ends are the last places from which the face is seen, so either answer holds there."""
    reported, at_edge = np.zeros((2, len(along)), bool)
    for gap in view.gaps:
        reported |= (gap.start <= along) & (along <= gap.end)
        at_edge |= np.minimum(abs(along - gap.start), abs(along - gap.end)) <= 0.11
    return bool(((hidden == reported) | (reported & at_edge)).all())


@collector_paused()  # for all, as in a check
def compare(project, work, shape):
    """A row for each peer. Lineside does all boards; a peer does a seeded sample, and its time is scaled up.

    No time includes indexing the obstacles. Only Lineside's includes walking the track and placing the eyes.
    """
    boards, snapshot = project.objects.every(Board), Snapshot.of(project)
    start, views = time.process_time(), []
    for board in boards:
        site = Site(snapshot)
        views.append([site.view(board, path) for path in site.approaches(board)])
    spent = time.process_time() - start

    numbers = np.random.default_rng(1).permutation(len(boards))[:SAMPLE]
    sample = [(own, view, Approach(project, boards[own], view.path)) for own in numbers for view in views[own]]

    def beside(peer, name):
        seconds, equal = 0.0, 0
        for own, view, approach in sample:
            rays, start = rays_of(approach), time.process_time()
            hidden = peer.hidden(rays, own)
            seconds += time.process_time() - start
            equal += agrees(view, approach.grid, hidden.reshape(len(approach.grid), -1).any(axis=1))
        seconds *= sum(map(len, views)) / len(sample)
        return seconds / spent, f"{name}: {duration(seconds)}; the same answer in {equal} of {len(sample)} views"

    plain = Shapely(project, snapshot.network, boards)
    times, baseline = beside(plain, "shapely, one query a view")
    rows = [
        Row(work, shape, f"{duration(spent)}, {times:.1f} times faster", baseline, f"{TARGET} times", TARGET / times)
    ]
    if not find_spec("embreex"):
        return [*rows, Row(f"{work}, beside Embree", shape, "not run: install the extra `bench`")]
    times, baseline = beside(Embree(plain), "Embree, on rays that are given")
    return [*rows, Row(f"{work}, beside Embree", shape, f"{duration(spent)}, {1 / times:.1f} times", baseline)]

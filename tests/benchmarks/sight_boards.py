"""The view of every board, beside plain shapely on the same rays. Times are CPU time."""

import math
import time

import numpy as np
import shapely

from lineside.garbage_collector import collector_paused
from lineside.model.kinds import Board
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.approach import Approach, uprights

SAMPLE = 30  # boards that shapely is given


class Plain:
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

    def ray_by_ray(self, rays, own):
        hidden = np.zeros(len(rays), bool)
        for ray, (eye, aim) in enumerate(rays):
            line = shapely.LineString([eye[:2], aim[:2]])
            met = self.tree.query(line, "intersects")
            hidden[ray] = any(self.blocks(eye, aim, line, shape) for shape in met if shape != self.first_board + own)
        return hidden

    def in_one_query(self, rays, own):
        hidden, lines = np.zeros(len(rays), bool), shapely.linestrings(rays[:, :, :2])
        met = self.tree.query(lines, "intersects")
        for ray, shape in met[:, met[1] != self.first_board + own].T:
            hidden[ray] = hidden[ray] or self.blocks(*rays[ray], lines[ray], shape)
        return hidden


def rays_of(approach):
    """From each eye of the first pass to the middle and the four corners of the face."""
    target, eyes = approach.target, approach.grid_eyes
    aims = {
        (*upright, level) for upright, levels in zip(target.uprights, target.levels, strict=True) for level in levels
    }
    starts = np.column_stack([eyes.points, eyes.level])
    return np.stack(np.broadcast_arrays(starts[:, None], np.array(sorted(aims))), axis=2).reshape(-1, 2, 3)


@collector_paused()  # for both, as in a check
def compare(project):
    """Lineside does all boards. Shapely does a seeded sample, and its time is scaled by the number of views."""
    boards, snapshot = project.objects.every(Board), Snapshot.of(project)
    start, views = time.process_time(), []
    for board in boards:
        site = Site(snapshot)
        views.append([site.view(board, path) for path in site.approaches(board)])
    spent = time.process_time() - start

    plain = Plain(project, snapshot.network, boards)
    sample = np.random.default_rng(1).permutation(len(boards))[:SAMPLE]
    times, equal, obscured = np.zeros(2), [], 0
    for number in sample:
        for view in views[number]:
            approach = Approach(project, boards[number], view.path)
            rays, along = rays_of(approach), approach.grid
            reported = np.zeros(len(along), bool)
            for gap in view.gaps:
                reported |= (gap.start <= along) & (along <= gap.end)
            verdicts = []
            for way, method in enumerate([plain.ray_by_ray, plain.in_one_query]):
                start = time.process_time()
                hidden = method(rays, number).reshape(len(along), -1).any(axis=1)
                times[way] += time.process_time() - start
                # A gap's ends are the last places from which the face is seen, so either answer holds there.
                differ = along[hidden != reported]
                edges = [edge for gap in view.gaps for edge in (gap.start, gap.end)]
                at_edge = all(min(abs(at - edge) for edge in edges) <= 0.11 for at in differ) if edges else False
                verdicts.append(not len(differ) or (at_edge and not (hidden & ~reported).any()))
            equal.append(all(verdicts))
            obscured += bool(view.gaps)
    by_ray, together = times * sum(map(len, views)) / len(equal) / spent
    return spent, (
        f"s for {len(boards):,} boards: {by_ray:.1f} times faster than ray by ray, {together:.1f} times "
        f"than one query a view; verdicts equal in {sum(equal)} of {len(equal)} views ({obscured} obscured) "
        f"of {len(sample)} sampled boards"
    )

"""Which sight lines of one approach the points of a cloud block. docs/developers/methods.md gives the method."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Flags, Floats, Ints, expand_ranges
from lineside.language import term, tr
from lineside.model.survey.cloud import CELL, SOLID, STRAY, UNIT, VEGETATION
from lineside.sight.approach import Approach
from lineside.sight.clearance import AMPLE_CLEARANCE
from lineside.sight.cloud.merged_cloud import MergedCloud
from lineside.sight.cloud.point_line_pairs import PointLinePairs, SightEnvelope, point_line_pairs
from lineside.sight.obstacles.prisms import Eyes
from lineside.sight.occluders import NO_HITS, Hits
from lineside.sight.rail_samples import STEP

MAX_IGNORED_STRAYS = 5  # more strays than this in the way are not disregarded
_OWN_DEPTH, _OWN_RIM = 0.2, 0.05  # before and behind the face, and beside it: the scanned board itself, and its post
_NO_BOARD = (2, 6)  # ground and buildings
_MAY_BE_BOARD = ~np.isin(np.arange(256), (*VEGETATION, *_NO_BOARD))  # by class
_SAMPLE = 200_000  # points times eyes
_HOLE = 1.5  # times its spacing, up to STRAY: how far off a point may be and still bound a hole
_CELL_WIDE, _CELL_HIGH = float(np.hypot(*CELL[:2])) * UNIT / 2, float(CELL[2]) * UNIT / 2


class _Points(NamedTuple):
    """Cloud points near the sight lines, as columns. `own` marks those that are taken to be the board itself."""

    places: Floats  # three rows: x, y and z
    reach: Floats  # within which it blocks a line
    hole: Floats  # within which it bounds a hole; 0 if the scan is too dense there to have any
    spacing: Ints
    own: Flags

    def where(self, wanted: Flags) -> "_Points":
        kept = np.flatnonzero(wanted)
        return _Points(
            self.places.take(kept, axis=1), self.reach[kept], self.hole[kept], self.spacing[kept], self.own[kept]
        )


_NO_POINTS = _Points(np.zeros((3, 0)), np.zeros(0), np.zeros(0), np.zeros(0, np.intp), np.zeros(0, bool))


class CloudOccluder:
    """The `Occluder` made of the cloud's points near one approach.

    Densely scanned points block a line. Sparse points and strays can only make it doubtful, and points at the face are
    taken to be the board itself.
    """

    def __init__(self, scan: MergedCloud, approach: Approach) -> None:
        self._scan, self._approach, self._target = scan, approach, approach.target
        self._in_plan = False  # the cloud has points under or over the lines
        # Cant swings an eye about the centre line, so none lies further than this outside the area, even between steps.
        swing = 2 * math.hypot(approach.vehicle.eye_height, approach.vehicle.eye_offset) + STEP
        self._is_far = not scan.comes_near(approach.bounds, swing + AMPLE_CLEARANCE)
        near = (
            _NO_POINTS if self._is_far else self._points_near(0.0, SightEnvelope(approach.target, approach.grid_eyes))
        )
        self._is_clear = not len(near.reach) and not self._in_plan
        if not len(near.reach):
            self._own = self._strays = self._solid = self._sparse = near
            return
        self._own = near.where(near.own)
        self._strays = near.where(~near.own & (near.spacing > STRAY))
        self._solid = near.where(~near.own & (near.spacing <= SOLID))
        self._sparse = near.where(~near.own & (near.spacing <= STRAY) & ((near.hole > 0) | (near.spacing > SOLID)))

    @property
    def name(self) -> str:
        return term("point cloud", tr("the point cloud"))

    def hits(self, eyes: Eyes) -> Hits:
        if self._is_clear:
            return NO_HITS
        same, new = self._approach.match_grid_eyes(eyes)
        upright, share = self._first_pass[0][same], self._first_pass[1][same]
        if new.any():
            upright[new], share[new] = self._blocked(_select_eyes(eyes, np.flatnonzero(new)))
        free = share < 0
        if len(unblocked := np.flatnonzero(free)):
            for lines, wanted in self._doubtful_lines(_select_eyes(eyes, unblocked)):
                _keep_nearest_hit(upright, share, unblocked, lines, wanted)
        unsure = ~eyes.absolute & self._in_plan
        eye = np.flatnonzero((share >= 0) | unsure)
        return Hits(eye, upright[eye], share[eye].clip(0), unsure[eye], (free & ~unsure)[eye])

    @cached_property
    def _first_pass(self) -> tuple[Ints, Floats]:
        return self._blocked(self._approach.grid_eyes)

    def _blocked(self, eyes: Eyes) -> tuple[Ints, Floats]:
        """Return for each eye the upright and share at which a solid point blocks it. The share is negative if none."""
        upright, share = np.ones(len(eyes.level), np.intp), np.full(len(eyes.level), -1.0)
        places, reach = self._solid.places, self._solid.reach
        # A sample settles most hidden eyes, and few of the other points lie near the lines of the rest.
        for step in sorted({len(reach) * len(share) // _SAMPLE + 1, 1}, reverse=True):
            unblocked = np.flatnonzero(share < 0)
            for lines in point_line_pairs(
                self._target, _select_eyes(eyes, unblocked), places[:, ::step], reach[::step]
            ):
                _keep_nearest_hit(upright, share, unblocked, lines, lines.gap <= reach[::step][lines.point])
        return upright, share

    def clearance(self, eyes: Eyes, within: float) -> Floats:
        room = np.full(len(eyes.level), float(within))
        if not len(room) or (self._is_far and within <= AMPLE_CLEARANCE):
            return room
        near = self._points_near(within, SightEnvelope(self._target, eyes))
        near = near.where(~near.own & (near.spacing <= STRAY))
        # Widening by steps spares the far points of a dense scan once every eye has met a near one.
        steps = (0.1, 0.4, within) if len(near.reach) * len(room) > 10 * _SAMPLE else (within,)
        for search in sorted({min(step, within) for step in steps}):
            unblocked = np.flatnonzero(room >= within)
            if not len(unblocked):
                break
            some = _select_eyes(eyes, unblocked)
            for lines in point_line_pairs(self._target, some, near.places, near.reach + search):
                spare = lines.gap - near.reach[lines.point]
                close = spare <= search
                np.minimum.at(room, unblocked[lines.eye[close]], spare[close])
        return room.clip(0)

    def critical_distances(self) -> Floats:
        """Return the distances between two steps at which the lines sweep past a point that no step's lines hit."""
        if self._is_clear:
            return np.zeros(0)
        grid, eyes = self._approach.grid, self._approach.grid_eyes
        places = np.hstack([self._solid.places, self._sparse.places, self._strays.places])
        reach = np.concatenate([self._solid.reach, self._sparse.reach, self._strays.reach])
        if not len(reach):
            return np.zeros(0)
        hidden = self._first_pass[1] >= 0
        steps = np.flatnonzero(~hidden[:-1] | ~hidden[1:])
        if not len(steps):
            return np.zeros(0)
        swept = SightEnvelope(self._target, _select_eyes(eyes, np.union1d(steps, steps + 1))).holds(
            places, reach, reach
        )
        places, reach, solid = places[:, swept], reach[swept], int(swept[: len(self._solid.reach)].sum())
        found = [np.zeros(0)]
        if not len(reach):
            return found[0]
        for origin, levels in zip(self._target.uprights, self._target.levels, strict=True):
            lines = (eyes.points - origin) @ np.array([1, 1j])
            spots = places[0] - origin[0] + 1j * (places[1] - origin[1])
            bearing = np.angle(spots / lines[-1])
            order = np.argsort(bearing)
            ends = np.sort(np.angle(np.array([lines[steps], lines[steps + 1]]) / lines[-1]), axis=0)
            begin, end = np.searchsorted(bearing[order], ends)
            which, slot = expand_ranges(begin, end - begin)
            step, point = steps[which], order[slot]
            before, after = ((lines[eye_index] * spots[point].conj()).imag for eye_index in (step, step + 1))
            part = np.divide(before, before - after, out=np.zeros(len(step)), where=before != after).clip(0, 1)
            length = np.abs(lines[step] + part * (lines[step + 1] - lines[step]))
            share = np.abs(spots[point]) / np.maximum(length, 1e-9)
            eye = eyes.level[step] + part * (eyes.level[step + 1] - eyes.level[step])
            off = np.abs(levels[:, None] + share * (eye - levels[:, None]) - places[2, point]).min(axis=0)
            off /= np.hypot(1, np.abs(eye - levels[:, None]).max(axis=0) / np.maximum(length, 1e-9))
            near = np.flatnonzero((off <= reach[point]) & (share <= 1))
            along = (grid[step] + part * (grid[step + 1] - grid[step]))[near]
            # In each half step the most squarely hit point will do, of those that can fail a board and of the others.
            group = (2 * step[near] + (part[near] > 0.5)) * 2 + (point[near] < solid)
            best = np.argsort((off - reach[point])[near], kind="stable")
            found.append(along[best[np.unique(group[best], return_index=True)[1]]])
        return np.concatenate(found)

    def remarks(self) -> list[str]:
        """Return sentences for the finding on the points that were disregarded."""
        remarks = []
        if self._scan.classes_off:
            classes = ", ".join(map(str, self._scan.classes_off))
            remarks.append(tr("Classes switched off in the point cloud: {classes}.", classes=classes))
        if 0 < self._strays_in_the_way <= MAX_IGNORED_STRAYS:
            remarks.append(tr("Stray points disregarded in the way: {count}.", count=self._strays_in_the_way))
        if self._count_in_the_way(self._own, self._approach.grid[:: len(self._approach.grid) // 8 + 1]):
            remarks.append(tr("Scanned points at the face are taken as the board itself."))
        return remarks

    @cached_property
    def _has_many_strays(self) -> bool:
        """Whether too many strays are in the way to be disregarded, anywhere on the whole path."""
        if self._approach.is_cut and len(self._strays.reach):
            return CloudOccluder(self._scan, self._approach.whole)._has_many_strays
        return len(self._strays.reach) > MAX_IGNORED_STRAYS and self._strays_in_the_way > MAX_IGNORED_STRAYS

    @cached_property
    def _strays_in_the_way(self) -> int:
        if not len(self._strays.reach):
            return 0
        return self._count_in_the_way(self._strays, np.arange(0.1, self._approach.path.length, 0.1))

    def _count_in_the_way(self, points: _Points, along: Floats) -> int:
        if not len(points.reach) or not len(along):
            return 0
        struck = np.zeros(len(points.reach), bool)
        for lines in point_line_pairs(self._target, self._approach.eyes(along), points.places, points.reach):
            struck[lines.point[lines.gap <= points.reach[lines.point]]] = True
        return int(struck.sum())

    def _doubtful_lines(self, eyes: Eyes) -> Iterator[tuple[PointLinePairs, Flags]]:
        """Lines that strike a loose point or one of many strays, or that thread a hole between sparse points."""
        if self._has_many_strays:
            for lines in point_line_pairs(self._target, eyes, self._strays.places, self._strays.reach):
                yield lines, lines.gap <= self._strays.reach[lines.point]
        sparse = self._sparse
        for lines in point_line_pairs(self._target, eyes, sparse.places, np.maximum(sparse.hole, sparse.reach)):
            if not len(lines.eye):
                continue
            reach = sparse.reach[lines.point]
            bounds = (lines.gap <= sparse.hole[lines.point]) & (lines.share > 0) & (lines.share < 1)
            between = bounds.copy()
            for side in lines.left >= -reach, lines.left <= reach, lines.above >= 0, lines.above <= 0:
                between &= np.bincount(lines.eye[bounds & side], minlength=len(eyes.level))[lines.eye] > 0
            yield lines, between | (lines.gap <= reach)

    def _points_near(self, margin: float, envelope: SightEnvelope) -> _Points:
        """The points that count and that may come within `margin` of bearing on a line."""
        scan, levelled = self._scan, self._approach.grid_eyes.absolute.all()
        places, classes, spacing = [np.zeros((3, 0))], [np.zeros(0, np.uint8)], [np.zeros(0, np.uint8)]
        widest = float(scan.reach.max()) + margin
        bounds = envelope.bounds(max(widest, STRAY / 100))
        for part in scan.index.touching(bounds):
            cells = part.cells_in(bounds)
            if levelled:
                altitudes = (part.cells[cells, 2] + 0.5) * 2 * _CELL_HIGH
                cells = cells[envelope.spans(altitudes, max(widest, STRAY / 100) + _CELL_HIGH)]
            if not len(cells):
                continue
            reach = np.maximum(widest, self._hole_reach.take(np.minimum(part.largest_spacing[cells], STRAY)))
            centres = part.centres(cells)
            if not levelled and not margin:  # a wider search for the clearance says nothing of the lines themselves
                self._in_plan |= bool(envelope.holds(centres, reach + _CELL_WIDE, np.inf).any())
            index, found = part.members(cells[envelope.holds(centres, reach + _CELL_WIDE, reach + _CELL_HIGH)])
            kind, loose = part.classes[index], part.spacing[index]
            reach = np.maximum(scan.reach[kind] + margin, self._hole_reach.take(loose))
            kept = np.flatnonzero(envelope.holds(found, reach, reach) & scan.class_is_used[kind])
            places.append(found.take(kept, axis=1))
            classes.append(kind[kept])
            spacing.append(loose[kept])
        found, kind, loose = np.hstack(places), np.concatenate(classes), np.concatenate(spacing)
        left, middle, right = self._target.uprights @ np.array([1, 1j])
        width = abs(right - left)
        at_face = (found[0] + 1j * found[1] - middle) * (right - left).conjugate() / width
        own = (np.abs(at_face.imag) <= _OWN_DEPTH) & (np.abs(at_face.real) <= width / 2 + _OWN_RIM)
        own &= _MAY_BE_BOARD[kind]
        return _Points(found, scan.reach[kind], self._hole_reach.take(loose), loose.astype(np.intp), own)

    @cached_property
    def _hole_reach(self) -> Floats:
        """The distance within which a point bounds a hole in the scan, by its spacing in centimetres.

        It is 0 for a dense scan: no line gets through a grid of points that is finer than √2 times their reach.
        """
        spacing = np.arange(256)
        metres = spacing / 100
        gappy = (metres > np.sqrt(2) * self._scan.radius) & (spacing <= STRAY)
        return np.where(gappy, np.minimum(_HOLE * metres, STRAY / 100), 0.0)


def _select_eyes(eyes: Eyes, chosen: Ints) -> Eyes:
    return Eyes(eyes.points[chosen], eyes.level[chosen], eyes.ground[chosen], eyes.absolute[chosen])


def _keep_nearest_hit(upright: Ints, share: Floats, eyes: Ints, lines: PointLinePairs, wanted: Flags) -> None:
    """Keep, for each eye, the wanted pair that is nearest to the driver."""
    if wanted.any():
        eye, at = eyes[lines.eye[wanted]], lines.share[wanted].clip(0, 1)
        np.maximum.at(share, eye, at)
        upright[eye[at == share[eye]]] = lines.upright

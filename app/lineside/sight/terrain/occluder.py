"""The terrain under one approach: where it blocks the view, and how far it is known."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np
import shapely

from lineside.geometry.arrays import Flags, Floats, runs
from lineside.language import term, tr
from lineside.sight.approach import Approach
from lineside.sight.clearance import AMPLE_CLEARANCE
from lineside.sight.obstacles.prisms import Eyes
from lineside.sight.obstacles.tunnel_footprint import APRON, TunnelFootprint
from lineside.sight.occluders import NO_HITS, Hits
from lineside.sight.rail_samples import RESOLUTION
from lineside.sight.terrain.height_pyramid import COARSEST, HeightPyramid
from lineside.sight.terrain.surface import Terrain, TileMosaic
from lineside.sight.terrain.wedge import Wedge

NEAR = 100.0  # an approach this close to a tile must have terrain under all its sight lines
_SIDE_MARGIN = 4.0  # metres of terrain that are taken to each side of the sight lines
_SUNK = np.float32(-1e4)  # stands in for cells that must not block
_SHARP = 0.02  # a cell this far above the mean of its neighbours may hide a board between two eyes
_FORMATION = 0.5  # under the rails, where the ground over a tunnel is taken to lie


class _Patch:
    """The cells of one mosaic that lie under an approach."""

    def __init__(
        self,
        mosaic: TileMosaic,
        outline: Floats,
        finer: Sequence["_Patch"],
        tunnel_footprints: Sequence[TunnelFootprint],
    ) -> None:
        self.mosaic = mosaic
        places, margin = mosaic.on_grid(outline), 2 * _SIDE_MARGIN / mosaic.cell_size + 2
        self.corner = np.floor(places.min(axis=0) - margin).astype(int)
        size = np.ceil((places.max(axis=0) + margin - self.corner) / COARSEST).astype(int) * COARSEST + 1
        heights = mosaic.window(*self.corner.tolist(), *size.tolist())
        if tunnel_footprints:
            centres = self.on_map(np.ones(heights.shape, bool))
            for tunnel_footprint in tunnel_footprints:
                # A cell bears on the ground as far as the centres of its neighbours.
                floor = tunnel_footprint.floor(centres, 1.5 * mosaic.cell_size, max(APRON, mosaic.cell_size))
                heights = np.fmin(heights, (floor - _FORMATION).reshape(heights.shape).astype(np.float32))
        self.unknown: Flags = np.isnan(heights)
        heights = np.where(self.unknown, _SUNK, heights)
        if finer:
            heights[self._superseded(finer)] = _SUNK
        self.pyramid = HeightPyramid(heights)

    def placed(self, points: Floats) -> Floats:
        """Rows of x, y and altitude, as column, row and altitude."""
        last = np.array(self.unknown.shape[::-1]) - 1.001
        return np.column_stack([(self.mosaic.on_grid(points[:, :2]) - self.corner).clip(0, last), points[:, 2:]])

    def on_map(self, cells: Flags) -> Floats:
        return self.mosaic.on_map((np.argwhere(cells)[:, ::-1] + self.corner).astype(np.float64))

    def tips(self, fan: Floats) -> tuple[Floats, Floats]:
        """Places and altitudes of the cells that stand out, and may reach a line between two of these points."""
        places = self.placed(fan)[:, :2]
        low = np.maximum(places.min(axis=0).astype(int) - 2, 0)
        z = self.pyramid.heights[low[1] : int(places[:, 1].max()) + 4, low[0] : int(places[:, 0].max()) + 4]
        twice = 2 * (z[1:-1, 1:-1] - np.float32(_SHARP))
        sharp = (twice > z[:-2, 1:-1] + z[2:, 1:-1]) & (twice > z[1:-1, :-2] + z[1:-1, 2:])
        found = np.flatnonzero(sharp & (z[1:-1, 1:-1] > fan[:, 2].min()))
        row, column = np.divmod(found, max(sharp.shape[1], 1))
        cells, chord = np.column_stack([column, row]) + low + 1.0, places[-1] - places[0]
        across = np.array([chord[1], -chord[0]]) / max(np.hypot(*chord), 1e-9)
        aside, limits = cells @ across, places @ across
        near = (aside >= limits.min() - 1) & (aside <= limits.max() + 1)
        return self.mosaic.on_map(cells[near] + self.corner), z[row[near] + 1, column[near] + 1].astype(np.float64)

    def _superseded(self, finer: Sequence["_Patch"]) -> Flags:
        """The cells that finer tiles cover wholly. A coarse model fills in the cutting that a fine one shows."""
        from scipy.ndimage import binary_erosion

        centres, gone = self.on_map(np.ones_like(self.unknown)), np.zeros_like(self.unknown)
        for part in finer:
            covered = ~np.isnan(part.mosaic.altitudes(centres)).reshape(gone.shape)
            column, row = self.placed(part.on_map(part.unknown)).round().astype(np.intp).T
            covered[row, column] = False
            gone |= binary_erosion(covered, np.ones((3, 3)))
        return gone


class TerrainOccluder:
    """The `Occluder` made of the terrain under one approach.

    Ground that blocks a line to an upper corner of the face blocks the one below too, so three lines serve.
    """

    def __init__(self, terrain: Terrain, approach: Approach, tunnel_footprints: Sequence[TunnelFootprint] = ()) -> None:
        self._terrain, self._approach = terrain, approach
        self._aims = np.column_stack([approach.target.uprights, approach.target.levels[:, 0]])
        self._tunnel_footprints, self._tiles = tunnel_footprints, terrain.near(approach.area, _SIDE_MARGIN)
        self._mosaics = terrain.mosaics_of(self._tiles)
        self._wedges = self._clear_wedges(approach.grid_eyes)

    @property
    def name(self) -> str:
        return term("terrain", tr("terrain"))

    def hits(self, eyes: Eyes) -> Hits:
        if self._is_amply_clear(eyes):
            return NO_HITS
        points, (gap, share) = _eye_rows(eyes), np.empty((2, 3, len(eyes.level)))
        new = np.ones(len(points), bool)
        if len(points) >= len(self._approach.grid):  # a few eyes are not worth the whole first pass
            same, new = self._approach.match_grid_eyes(eyes)
            gap, share = (table[:, same] for table in self._first_pass)
        if new.any():
            gap[:, new], share[:, new] = (values.reshape(3, -1) for values in self._gaps(*self._lines(points[new])))
        share[:, ~eyes.absolute] = 0.5
        upright = gap.argmin(axis=0)
        eye = np.flatnonzero((gap.min(axis=0) < 0) | (~eyes.absolute & bool(self._patches)))
        return Hits(eye, upright[eye], share[upright[eye], eye], ~eyes.absolute[eye])

    def clearance(self, eyes: Eyes, within: float) -> Floats:
        """Return each eye's least room, measured square to its lines from the heights of lines that run beside them."""
        if within <= AMPLE_CLEARANCE and (self._is_amply_clear(eyes) or self._clear_wedges(eyes)):
            return np.full(len(eyes.level), float(within))
        starts, ends = self._lines(_eye_rows(eyes))
        span = ends - starts
        across = span[:, [1, 0, 2]] * (1, -1, 0) / np.maximum(np.hypot(span[:, :1], span[:, 1:2]), 1e-9)

        def beside(chosen: Flags, offsets: Floats) -> Floats:
            shift = offsets[:, None, None] * across[chosen]
            moved = ((points[chosen] + shift).reshape(-1, 3) for points in (starts, ends))
            return self._gaps(next(moved), next(moved), within)[0].reshape(len(offsets), -1)

        offsets = min(within, _SIDE_MARGIN) * np.array([-1, -0.5, -0.25, -0.05, 0, 0.05, 0.25, 0.5, 1])
        close = np.tile(eyes.absolute, 3)
        close[close] = (beside(close, offsets[::4]) < within).any(axis=0)
        if not close.any():
            return np.full(len(eyes.level), float(within))
        gaps = np.minimum(beside(close, offsets), 10 * within)
        section = offsets[:, None] + 1j * gaps
        step = np.diff(section, axis=0)
        foot = (-(section[:-1] * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-18)).clip(0, 1)
        room = np.full(len(starts), float(within))
        room[close] = np.where(gaps[4] < 0, 0, np.abs(section[:-1] + foot * step).min(axis=0).clip(max=within))
        least: Floats = room.reshape(3, -1).min(axis=0)
        return least

    def critical_distances(self) -> Floats:
        """Return the distances from which a line passes straight through the tip of a cell that stands out."""
        approach, found = self._approach, [np.empty(0)]
        if self._wedges:
            return found[0]
        eyes = _eye_rows(approach.grid_eyes)
        hidden = self._first_pass[0].min(axis=0) < 0
        open_ = ~(hidden[:-1] & hidden[1:])  # between two hidden eyes there is nothing to find
        if not open_.any():
            return found[0]
        fan = np.vstack([self._aims, eyes[:-1][open_], eyes[1:][open_]])
        for part in self._patches:
            tips, altitude = part.tips(fan)
            for aim in self._aims if len(tips) else ():
                lines = (eyes[:, :2] - aim[:2]) @ (1, 1j)
                to_tips, ahead = (tips - aim[:2]) @ (1, 1j), lines[len(lines) // 2].conjugate()
                bearing, wanted = np.angle(lines * ahead), np.angle(to_tips * ahead)
                for sign in 1, -1:
                    for first, last in runs((sign * np.diff(bearing) > 0) & open_):
                        run = slice(first, last + 2)
                        swept = np.flatnonzero((wanted >= bearing[run].min()) & (wanted <= bearing[run].max()))
                        along, length, level = (
                            np.interp(sign * wanted[swept], sign * bearing[run], values[run])
                            for values in (approach.grid, np.abs(lines), eyes[:, 2])
                        )
                        share = np.abs(to_tips[swept]) / length
                        depth = altitude[swept] - aim[2] - share * (level - aim[2])
                        struck = (share <= 1) & (depth > 0)
                        along = along[struck][np.argsort(-depth[struck])]
                        found.append(along[np.unique(along // (5 * RESOLUTION), return_index=True)[1]])
        return np.concatenate(found)

    @cached_property
    def known_to(self) -> float:
        """How far from the board there is terrain under every sight line."""
        approach, tiles = self._approach, self._tiles
        read = self._terrain.readable(tiles)
        covered = read.covers(approach.area)
        if self._wedges and covered and all(tile.cells for tile in tiles):
            return approach.path.length
        starts, ends = self._lines(_eye_rows(approach.grid_eyes))
        starts[:, 2] = ends[:, 2] = 1e-6
        lacking = np.ones(len(starts), bool)
        for part in self._patches:
            if part.unknown.any():
                lacking &= (
                    HeightPyramid(part.unknown.astype(np.float32)).gaps(part.placed(starts), part.placed(ends))[0] < 0
                )
            else:
                lacking[:] = False
        if len(self._patches) > 1:  # a line may pass from one mosaic to another
            step = min(part.mosaic.cell_size for part in self._patches) / 4
            for line in sorted(np.flatnonzero(lacking), key=lambda line: line % len(approach.grid)):
                count = int(np.linalg.norm(ends[line] - starts[line]) / step) + 2
                if np.isnan(self._terrain.altitudes(np.linspace(starts[line, :2], ends[line, :2], count))).any():
                    break
                lacking[line] = False
        if not covered:
            read = copy(read)  # threads must not share a prepared geometry
            shapely.prepare(read)
            lacking |= ~shapely.covers(read, shapely.linestrings(np.stack([starts[:, :2], ends[:, :2]], axis=1)))
        # Where a tile could not be read, a coarser one under it must not answer in its place.
        for tile in tiles:
            if not tile.cells:
                lines = shapely.linestrings(np.stack([starts[:, :2], ends[:, :2]], axis=1))
                lacking |= shapely.intersects(tile.footprint, lines) | tile.footprint.is_empty
        eyes = np.flatnonzero(lacking.reshape(3, -1).any(axis=0))
        return approach.path.length if not len(eyes) else float(approach.grid[eyes[0] - 1]) if eyes[0] else 0.0

    def _clear_wedges(self, eyes: Eyes) -> list[Wedge]:
        """Return a wedge round the lines on each mosaic, if all ground is known and amply clear there; else none.

        Tunnels and finer mosaics only lower the ground, so they need not be taken into account.
        """
        if not len(eyes.level) or not eyes.absolute.all():
            return []
        wedges = [Wedge(mosaic, self._aims, _eye_rows(eyes)) for mosaic in self._mosaics]
        return wedges if all(wedge.clears(AMPLE_CLEARANCE) for wedge in wedges) else []

    def _is_amply_clear(self, eyes: Eyes) -> bool:
        if not self._wedges:
            return False
        return eyes is self._approach.grid_eyes or all(wedge.holds(_eye_rows(eyes)) for wedge in self._wedges)

    @cached_property
    def _patches(self) -> list[_Patch]:
        parts: list[_Patch] = []
        outline = shapely.get_coordinates(self._approach.area)
        for mosaic in self._mosaics:
            parts.append(_Patch(mosaic, outline, parts, self._tunnel_footprints))
        return parts

    @cached_property
    def _first_pass(self) -> tuple[Floats, Floats]:
        """Gaps and shares for each upright and each of the approach's own eyes."""
        gap, share = self._gaps(*self._lines(_eye_rows(self._approach.grid_eyes)))
        return gap.reshape(3, -1), share.reshape(3, -1)

    def _lines(self, eyes: Floats) -> tuple[Floats, Floats]:
        return np.repeat(self._aims, len(eyes), axis=0), np.tile(eyes, (3, 1))

    def _gaps(self, starts: Floats, ends: Floats, within: float = 0.0) -> tuple[Floats, Floats]:
        gap, share = np.full(len(starts), np.inf), np.zeros(len(starts))
        for part in self._patches:
            found, at = part.pyramid.gaps(part.placed(starts), part.placed(ends), within)
            gap, share = np.minimum(gap, found), np.where(found < gap, at, share)
        return gap, share


def terrain_known_to(occluders: Sequence[object]) -> float | None:
    """Return how far from the board the terrain among some occluders is known; None if no tile is near."""
    return next((occluder.known_to for occluder in occluders if isinstance(occluder, TerrainOccluder)), None)


def _eye_rows(eyes: Eyes) -> Floats:
    return np.concatenate([eyes.points, eyes.level[:, None]], axis=1)

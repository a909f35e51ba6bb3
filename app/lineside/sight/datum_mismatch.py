"""Detects terrain or a point cloud whose ground is not where the rails are.

Such a survey is probably in another height datum. It would hide nothing, and so could pass a hidden board.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, Ints, runs
from lineside.model.findings import Missing
from lineside.model.position import Direction, Position, Stretch
from lineside.model.survey.cloud import CloudPoints
from lineside.model.track import Track
from lineside.network.network import Network
from lineside.network.path import Leg, Path
from lineside.sight.obstacles.tunnel_footprint import TunnelFootprint
from lineside.sight.terrain.surface import Terrain

_STEP = 5.0  # between samples
_BELOW, _ABOVE = 1.2, 1.0  # from the top of the rail: ground that carries the track
_SHALLOW = 3.5  # under the rails; no long bridge is lower
_LOW_BRIDGE = 60.0  # the longest that is
_LANDING = 40.0  # of track on the ground; a hillside that merely crosses the rails' level gives less
_SEARCHES = 300.0, 1000.0, 5000.0  # for the end of a bridge
_PATHS = 8
_SEAM = 1.0  # a step this high between two tiles is a change of datum, and no abutment
_UNDER, _BESIDE = 2.0, 14.0  # from the centre line
SAMPLE_REACH = 40.0  # from a cloud; the last sample within it finds nothing, and so ends every run of samples
_ALOFT = 10.0  # scanned things that all lie this far from the rails' level do not stand by the track
_GROUND = 2  # the LAS class

# From rows of x and y and the rails' altitudes: the ground's height over the rails, and a number for its source.
GroundSampler = Callable[[Floats, Floats], tuple[Floats, Floats]]


class DatumMismatch(NamedTuple):
    """A place on an approach from which a survey's ground does not fit the rails."""

    data: Missing
    name: str  # of the terrain or the cloud
    along: float  # from the board to the last place before it
    rise: float  # of the ground over the rails

    @property
    def is_shallow(self) -> bool:
        """Whether the ground lies only a little under the rails, less than under any long bridge."""
        return -_SHALLOW < self.rise < 0


class GroundSamples:
    """The height of one survey's ground over the rails, sampled every 5 m along the tracks.

    Samples are cached by the track's name and never evicted: they go with the `Scene`.
    """

    def __init__(self, network: Network, data: Missing, sampler: GroundSampler, bounds: Floats | None = None) -> None:
        """Take a survey's sampler. With the survey's `bounds`, only the track near it is sampled."""
        self._network, self._data, self._sampler = network, data, sampler
        self._spans: dict[str, list[Stretch]] = {}
        whole = (Stretch(name, 0.0, track.length) for name, track in network.tracks.items())
        for span in whole if bounds is None else network.around(shapely.box(*bounds), SAMPLE_REACH, as_drawn=True):
            self._spans.setdefault(span.track, []).append(span)
        self._tracks: dict[str, Floats] = {}
        self._off_ground: dict[str, list[float]] = {}

    def datum_mismatch(
        self, name: str, path: Path, tunnel_footprints: Sequence[TunnelFootprint] = ()
    ) -> DatumMismatch | None:
        """Return the first place on a path where the ground does not fit the rails, or None.

        That is where its source lies too low throughout, or where the track is off the ground and yet on no bridge and
        in no tunnel.
        """
        if not self._sunk_sources and not any(self._leaves_ground(leg) for leg in path.legs):
            return None
        (along, distance, rise, source, x, y), legs = self._on_path(path)

        def datum_mismatch(first: int, gap: float) -> DatumMismatch:
            return DatumMismatch(self._data, name, max(float(along[first]) - _STEP, 0.0), gap)

        sunk = np.flatnonzero(np.isin(source, list(self._sunk_sources)) & ~np.isnan(rise))
        found = [datum_mismatch(first, self._sunk_sources[source[first]]) for first in sunk[:1]]
        off, shallow = (rise < -_BELOW) | (rise > _ABOVE), (rise < -_BELOW) & (rise > -_SHALLOW)
        for tunnel_footprint in tunnel_footprints:
            off &= (rise < 0) | np.isnan(tunnel_footprint.floor(np.column_stack([x, y])))
        is_low = shallow.sum() * _STEP > max(path.length / 2, _LOW_BRIDGE) or self._is_mostly_low
        for first, last in runs(off):
            gap = float(np.median(rise[first : last + 1]))
            ends = (Position(path.legs[legs[end]].track.name, float(distance[end])) for end in {first, last})
            if (is_low and gap < 0) or not all(map(self._reaches_ground, ends)):
                found.append(datum_mismatch(first, gap))
                break
        return min(found, key=lambda mismatch: mismatch.along, default=None)

    @cached_property
    def _all_samples(self) -> Floats:
        """Rows of the rise and the source of every sample that met ground."""
        rows: Floats = np.hstack(
            [np.zeros((2, 0)), *(self._on_track(self._network.tracks[name])[1:3] for name in self._spans)]
        )
        return rows[:, ~np.isnan(rows[0])]

    @cached_property
    def _is_mostly_low(self) -> bool:
        """Whether the ground is too low along most of the line, so that no low stretch can be taken as a bridge."""
        rise = self._all_samples[0]
        return bool(2 * np.count_nonzero(rise < -_BELOW) > len(rise))

    @cached_property
    def _sunk_sources(self) -> dict[float, float]:
        """The median rise of each source that mostly lies a little too low. It is suspect even where it fits."""
        rise, source = self._all_samples[:, np.argsort(self._all_samples[1], kind="stable")]
        names, starts = np.unique(source, return_index=True)
        parts = zip(names.tolist(), np.split(rise, starts[1:]), strict=False)
        medians = {name: float(np.median(part)) for name, part in parts if len(part) * _STEP > 2 * _LOW_BRIDGE}
        return {name: median for name, median in medians.items() if -_SHALLOW < median < -_BELOW}

    def _leaves_ground(self, leg: Leg) -> bool:
        """Whether any sample on a leg is off the ground."""
        name, (start, end) = leg.track.name, sorted((leg.start, leg.end))
        if name not in self._off_ground:
            at, rise = self._on_track(leg.track)[:2]
            self._off_ground[name] = at[(rise < -_BELOW) | (rise > _ABOVE)].tolist()
        return bisect_left(self._off_ground[name], start) < bisect_left(self._off_ground[name], end)

    def _reaches_ground(self, position: Position) -> bool:
        """Whether the track comes onto the ground within reach of a position, as it does at the end of a bridge."""
        for reach in _SEARCHES:
            for direction in Direction:
                for path in self._network.walk(position, direction, reach)[:_PATHS]:
                    columns = self._on_path(path)[0]
                    along, _, rise, source = columns[:4, ~np.isnan(columns[2])]
                    seams = np.flatnonzero((np.diff(source) != 0) & (np.abs(np.diff(rise)) > _SEAM))
                    rise = rise[: seams[0] + 1] if len(seams) else rise
                    carried = runs((rise >= -_BELOW) & (rise <= _ABOVE))
                    if any(min(along[b] - along[a], (b - a) * _STEP) >= _LANDING for a, b in carried):
                        return True
        return False

    def _on_path(self, path: Path) -> tuple[Floats, Ints]:
        """Rows of distance along the path and along the track, rise, source, x and y; and each sample's leg."""
        found, legs = [np.zeros((6, 0))], [np.zeros(0, np.intp)]
        for number, leg in enumerate(path.legs):
            rows = self._on_track(leg.track)
            begin, end = np.searchsorted(rows[0], [leg.stretch.start, leg.stretch.end])
            rows = rows[:, begin:end][:, :: leg.direction.sign]
            found.append(np.vstack([leg.before + np.abs(rows[0] - leg.start), rows]))
            legs.append(np.full(end - begin, number))
        return np.hstack(found), np.concatenate(legs)

    def _on_track(self, track: Track) -> Floats:
        if track.name not in self._tracks:
            rows = np.zeros((5, 0))
            if track.profile and track.profile.absolute and track.name in self._spans:
                steps = [np.arange(span.start // _STEP, span.end / _STEP) for span in self._spans[track.name]]
                at = (np.unique(np.concatenate(steps)) + 0.5) * _STEP
                at = at[at < track.length]
                points = track.line.points(at)
                rows = np.vstack([at, *self._sampler(points, track.profile.altitude(at)), points.T])
            self._tracks[track.name] = rows
        return self._tracks[track.name]


def terrain_sampler(terrain: Terrain) -> GroundSampler:
    """Return a sampler of the terrain. Each set of overlapping tiles counts as one source."""

    def sample(points: Floats, rails: Floats) -> tuple[Floats, Floats]:
        rise, source = terrain.altitudes(points) - rails, np.zeros(len(points))
        if len(terrain.tiles) > 1:
            point, tile = terrain.tree.query(shapely.points(points), "intersects")
            np.add.at(source, point, np.sqrt(tile + np.pi))  # a sum of its own for each set of tiles
        return rise, source.round(6)

    return sample


def cloud_sampler(cloud: CloudPoints) -> GroundSampler:
    """Return a sampler of one point cloud's ground.

    A scan may hold only walls or wires, so what lies a little over or beside the track says nothing.
    """

    def nearest(points: Floats, rails: Floats, reach: float) -> tuple[Floats, Floats]:
        """The rise that is nearest to the rails, and that of the nearest one which is low or classed as ground."""
        point, cells = cloud.cells_around(points, reach)
        sound = cloud.non_stray_counts[cells] > 0
        point, cells = point[sound], cells[sound]
        rise = cloud.places(cloud.first[cells])[:, 2] - rails[point]
        ground = (rise <= _ABOVE) | (cloud.classes[cloud.first[cells]] == _GROUND)
        order = np.argsort(-np.abs(rise - (_ABOVE - _BELOW) / 2))
        found = np.full((2, len(points)), np.nan)
        for row, chosen in zip(found, (order, order[ground[order]]), strict=True):
            last = chosen[::-1][np.unique(point[chosen[::-1]], return_index=True)[1]]
            row[point[last]] = rise[last]
        return found[0], found[1]

    def sample(points: Floats, rails: Floats) -> tuple[Floats, Floats]:
        rise = nearest(points, rails, _UNDER)[1]
        open_ = np.flatnonzero(np.isnan(rise))
        beside = nearest(points[open_], rails[open_], _BESIDE)[0]
        rise[open_] = np.where(np.abs(beside) > _ALOFT, beside, np.nan)
        return rise, np.zeros(len(points))

    return sample

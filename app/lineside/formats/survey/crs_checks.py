"""Holds a layer against the tracks, to notice a wrong CRS, swapped axes and heights in another datum."""

from collections.abc import Iterable

import numpy as np

from lineside.errors import InputError
from lineside.geometry import crs as systems
from lineside.geometry.arrays import Floats
from lineside.geometry.crs_candidates import NEAR, candidates_text, crs_candidates
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.position import Position
from lineside.model.track import Track

_GEOID = 17.0, 50.0  # how far the ellipsoid lies below sea level in Denmark and Norway
_BESIDE = 15.0


class KnownTracks:
    """The tracks that an import has read so far, against which the place of a new layer is checked."""

    def __init__(self, tracks: Iterable[Track], crs: str) -> None:
        self._tracks, self._crs = list(tracks), crs
        self._index = LineIndex([track.line for track in self._tracks])

    def gap(self, points: Floats, crs: str) -> float:
        """Return the distance from the tracks to the nearest of the points, if those are in `crs`."""
        if crs != self._crs and crs and self._crs:
            points = systems.in_grid(systems.in_degrees(points, crs), self._crs)
        points = points[np.isfinite(points).all(axis=1)]
        if not len(points):
            return np.inf
        gap = float(self._index.nearest(points[:: len(points) // 200 + 1])[2].min())
        return gap if gap <= NEAR else float(self._index.nearest(points)[2].min())

    def shares_grid(self, points: Floats, stated: str) -> bool:
        """Whether the numbers fit tracks that state no CRS, while the stated one cannot be right."""
        if self._crs or not stated or self.gap(points, "") > NEAR:
            return False
        return not systems.covers(stated, systems.in_degrees(points, stated))

    def far_off(self, points: Floats, crs: str) -> str:
        """A remark on points that lie far from the tracks. If another reading of them fits, they are refused."""
        if (crs and not self._crs) or (gap := self.gap(points, crs)) <= NEAR:
            return ""
        if not np.isfinite(gap) and not systems.is_metric(crs):
            return ""  # they are no degrees, which converting them says
        message = tr("it lies {distance:.1f} km from the tracks.", distance=min(gap, 2e7) / 1000)
        fits = ""
        if self._crs:
            rest = np.concatenate([track.line.outline[:, 1:] for track in self._tracks])
            near = systems.in_degrees(rest[:: len(rest) // 5000 + 1], self._crs)
            fits = candidates_text(crs_candidates(points, near, (self._crs, crs)))
        if fits:
            raise InputError(message + " " + tr("It would fit them in: {choices}. Check the file's CRS.", choices=fits))
        if self.gap(points[:, ::-1], crs) <= NEAR:
            raise InputError(message + " " + tr("It would fit them with x and y swapped. Give the easting as x."))
        return message + " " + tr("Check the file's CRS.")

    def other_datum(self, points: Floats) -> tuple[str, Position] | None:
        """Return a remark and its place if most points beside a track are off by the height of the geoid.

        `points` are rows of x, y and z.
        """
        points = points[np.isfinite(points[:, 2]) & (points[:, 2] != 0) & (points[:, 2] > -99)]
        if not len(points):
            return None
        points, found = points[:: len(points) // 200 + 1], []
        for z, number, distance, gap in zip(points[:, 2], *self._index.nearest(points[:, :2]), strict=True):
            track = self._tracks[number]
            if gap <= _BESIDE and (rail := track.altitude(min(distance, track.length))) is not None:
                found.append((float(z - rail), Position(track.name, min(float(distance), track.length))))
        if not found:
            return None
        step, place = sorted(found, key=lambda item: item[0])[len(found) // 2]
        if not _GEOID[0] <= abs(step) <= _GEOID[1]:
            return None
        message = tr(
            "its heights differ by {step:+.1f} m from the rails', as ellipsoidal heights do from DVR90 or NN2000. "
            "Give all files in one height datum.",
            step=step,
        )
        return message, place

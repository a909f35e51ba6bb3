"""A track's gradients and speeds as stretches that cover it from end to end, unknown ones included."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats, runs
from lineside.geometry.profile import SLACK
from lineside.language import tr
from lineside.model.position import Direction
from lineside.model.track import Track

LEVEL_TOLERANCE = 0.1  # metres that a mean gradient may stray from the surveyed levels
SHORTEST_MEAN = 40.0  # levels that are rounded or noisy give no sound gradient over less
_DESIGNED = 100.0  # a gradient this long is meant, not a step between two survey points
_SLIVER = 0.01


class Band(NamedTuple):
    """A stretch of one track, in metres along it, with one speed or one gradient."""

    start: float
    end: float
    value: float | None  # None: the survey does not say
    mean: bool = False  # it stands for several different gradients


def speed_bands(track: Track, direction: Direction) -> list[Band]:
    """The speeds of the trains that run in `direction`, in km/h."""
    return _merged(_covering((Band(*item[:3]) for item in track.speeds_for(direction)), track.length, _SLIVER))


def speeds_by_direction(track: Track) -> dict[Direction | None, list[Band]]:
    """The speed bands of each direction, or under None those of both, if they are the same."""
    up, down = speed_bands(track, Direction.UP), speed_bands(track, Direction.DOWN)
    return {None: up} if up == down else {Direction.UP: up, Direction.DOWN: down}


def trains_text(direction: Direction | None) -> str:
    """The trains that a speed binds, in words."""
    if direction is None:
        return tr("Both directions")
    return tr("Rising mileage") if direction is Direction.UP else tr("Falling mileage")


def gradient_bands(track: Track) -> list[Band]:
    """Every gradient between two points of the profile, in per mille, positive where it climbs with rising mileage."""
    grades = track.profile.grades if track.profile else []
    return _covering((Band(*grade) for grade in grades), track.length, SLACK)


def simplified_gradients(track: Track) -> list[Band]:
    """Gradients to read from a page, to 0.1 per mille. Designed ones are kept; surveyed ones are averaged."""
    bands = []
    rows = track.profile.rows if track.profile else np.empty((0, 5))
    for first, last in runs(np.isfinite(rows[:, 1])):
        known = rows[first : last + 1]
        slopes = 1000 * np.diff(known[:, 1]) / np.diff(known[:, 0])
        for start, end in pairwise(_corners(known)):
            run, rise = known[end, :2] - known[start, :2]
            gradient, mean = round(float(1000 * rise / run), 1) + 0.0, bool(np.ptp(slopes[start:end]) > 0.1)
            bands.append(Band(float(known[start, 0]), float(known[end, 0]), gradient, mean))
    return _merged(_covering(bands, track.length, SLACK))


def _corners(rows: Floats) -> list[int]:
    """The points to keep, by Douglas and Peucker's method between those that are plainly designed."""
    distance, altitude = rows[:, 0], rows[:, 1]
    keep = np.abs(rows[:, 2:]).sum(axis=1) > 0
    long = np.diff(distance) >= _DESIGNED
    keep[:-1] |= long
    keep[1:] |= long
    keep[[0, -1]] = True
    waiting = list(pairwise(np.flatnonzero(keep).tolist()))
    while waiting:
        first, last = waiting.pop()
        inner = distance[first : last + 1]
        error = np.abs(altitude[first : last + 1] - np.interp(inner, inner[[0, -1]], altitude[[first, last]]))
        error[np.minimum(inner - inner[0], inner[-1] - inner) < SHORTEST_MEAN] = 0
        if error.max() > LEVEL_TOLERANCE:
            worst = first + int(error.argmax())
            keep[worst] = True
            waiting += [(first, worst), (worst, last)]
    return [int(index) for index in np.flatnonzero(keep)]


def _covering(known: Iterable[Band], length: float, slack: float) -> list[Band]:
    bands: list[Band] = []
    reached = 0.0
    for band in known:
        end = min(band.end, length)
        if end <= max(band.start, reached):
            continue
        if band.start > reached + slack:
            bands.append(Band(reached, band.start, None))
            reached = band.start
        bands.append(band._replace(start=reached, end=end))
        reached = end
    if bands and reached >= length - slack:
        return [*bands[:-1], bands[-1]._replace(end=length)]
    return [*bands, Band(reached, length, None)]


def _merged(bands: list[Band]) -> list[Band]:
    merged: list[Band] = []
    for band in bands:
        if merged and merged[-1].value == band.value:
            merged[-1] = merged[-1]._replace(end=band.end, mean=merged[-1].mean or band.mean)
        else:
            merged.append(band)
    return merged

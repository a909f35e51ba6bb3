"""Makes a track's profile from a railML file's gradients and altitudes, and holds them against each other."""

import math

import numpy as np

from lineside.formats.alignment.railml.draft import SLACK
from lineside.geometry.arrays import Floats
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.language import tr

_STEEPEST = 200.0  # per mille
_AGREEMENT = 0.25  # metres. Gradients leave out the vertical curves, and both are rounded.
_LONGEST_STEP = 100.0  # metres between altitudes that give the profile by themselves

Span = tuple[float, float, float]  # start, end and gradient
Fault = tuple[str, float | None]  # why something is not read, and where


def profile_of(grades: list[Span], levels: Floats | None) -> tuple[Profile | None, list[Fault]]:
    """Return the profile, and what was left out of it. `levels` are rows of distance and altitude."""
    sound, faults = _without_contradictions(grades)
    profile = _from_gradients(sound)
    if levels is None or faults:
        return profile, faults
    at, altitude = levels.T
    contradiction: Fault = tr("its altitudes do not fit its gradients, or are too steep. Correct them."), None
    if (np.abs(np.diff(altitude)) > np.diff(at) * _STEEPEST / 1000).any():
        return profile, [contradiction]
    if profile:
        shift = altitude - profile.altitude(at)
        known = shift[np.isfinite(shift)]
        if np.isfinite(profile.rows[:, 1]).all():  # beyond a gap, its levels count from another zero
            if len(known) and np.ptp(known) > 2 * _AGREEMENT:
                return profile, [contradiction]
            if len(known) == len(shift):
                lift = float(known.mean())
                return Profile.from_points(p._replace(altitude=p.altitude + lift) for p in profile.points), []
        return profile, []
    if np.diff(at).max() > _LONGEST_STEP:
        return None, []
    return Profile.from_points(ProfilePoint(*row) for row in levels.tolist()), []


def _without_contradictions(grades: list[Span]) -> tuple[list[Span], list[Fault]]:
    """Return the gradients in order. One that is too steep is left out, and so are two that overlap and differ."""
    sound: list[Span] = []
    faults: list[Fault] = []
    cause, doubted = tr("its gradients overlap, or one is over 200 ‰. Correct them."), -math.inf
    for start, end, grade in sorted(span for span in grades if span[1] - span[0] > 1e-6):
        overlaps = bool(sound) and start < sound[-1][1] - SLACK
        if overlaps and abs(grade - sound[-1][2]) < 1e-3:
            sound[-1] = sound[-1][0], max(end, sound[-1][1]), grade
        elif overlaps or abs(grade) > _STEEPEST or start < doubted - SLACK:
            doubted = max(doubted, end, sound.pop()[1] if overlaps else end)
            faults.append((cause, start))
        else:
            sound.append((start, end, grade))
    return sound, faults


def _from_gradients(grades: list[Span]) -> Profile | None:
    points: list[ProfilePoint] = []
    for start, end, grade in grades:
        if not points:
            points.append(ProfilePoint(start, 0.0))
        elif start > (last := points[-1]).distance + SLACK:
            points += [ProfilePoint((last.distance + start) / 2, math.nan), ProfilePoint(start, last.altitude)]
        if end > points[-1].distance:
            points.append(ProfilePoint(end, points[-1].altitude + grade * (end - points[-1].distance) / 1000))
    return Profile.from_points(points, absolute=False) if points else None

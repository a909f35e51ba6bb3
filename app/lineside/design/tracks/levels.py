"""Rail levels of edited tracks: joining the profiles of parts, and giving a level to a track that has none."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lineside.design.tracks.parts import PlacedPart
from lineside.errors import InputError
from lineside.geometry.profile import SLACK, Profile, ProfilePoint
from lineside.language import tr
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import Track

_STEP = 0.05  # metres; where two parts' levels differ by more, the level at their seam is unknown
_SEAM = 0.002


class _Levels(NamedTuple):
    """A part's profile in the distances of the new track, and the stretch for which it counts."""

    profile: Profile
    start: float
    end: float
    gap: float


def set_level(project: Project, at: Position, altitude: float) -> Project:
    """Give the rail level at one place of a track without levels. It follows its gradients, or else is level."""
    track = project.track(at.track)
    if not -500 <= altitude <= 9000:
        raise InputError(tr("Give a level from -500 to 9000 m."))
    if track.profile is None:
        points = [ProfilePoint(0.0, altitude), ProfilePoint(track.length, altitude)]
    elif math.isnan(now := float(track.profile.altitude(at.distance))):
        raise InputError(tr("track {track} has no gradient there. Pick a place that has one.", track=track.name))
    elif not track.profile.absolute and any(math.isnan(point.altitude) for point in track.profile.points):
        raise InputError(tr("the gradients of track {track} have a gap. Fill it first.", track=track.name))
    else:
        points = _raised(track.profile.points, altitude - now)
    return replace(project, tracks={**project.tracks, track.name: replace(track, profile=Profile.from_points(points))})


def joined_profile(sources: Sequence[tuple[Track, PlacedPart]]) -> Profile | None:
    """Return the profile of parts that lie end to end. It is unknown where a part has none."""
    known = []
    for track, (part, _, before, _) in sources:
        if track.profile:
            profile = track.profile.measured_from(part.start - part.sign * before, part.sign)
            low, high = max(before, profile.knots.item(0)), min(before + part.length, profile.knots.item(-1))
            if high - low > 2 * _SEAM:
                known.append(_Levels(profile, low, high, part.gap))
    if not known:
        return None
    if len(sources) == 1:  # the points that shape a curve across an end stay, so that the gradients are the same
        return known[0].profile.clipped(sources[0][1].total)
    absolute = any(profile.absolute for profile, *_ in known)
    if not all(profile.absolute == absolute for profile, *_ in known):
        raise InputError(tr("some of the pieces have levels, and others only gradients. Set a level for those first."))
    points: list[ProfilePoint] = []
    reach = 0.0
    for profile, low, high, gap in _with_whole_curves(known):
        more = profile.points_between(low, high)
        points, reach = _continued(points, more, meets=low <= reach + 2 * SLACK, absolute=absolute), high + gap
    return Profile.from_points(points, absolute=absolute)


def _with_whole_curves(parts: Sequence[_Levels]) -> list[_Levels]:
    """Return the parts, with each two made one that share a vertical curve because a split had cut it."""
    found = [parts[0]]
    for part in parts[1:]:
        curve, other = (each.profile.curve_over(part.start) for each in (part, found[-1]))
        if curve and other and math.dist(curve, other) < 1e-5:
            points = [point for point in found[-1].profile.points if point.distance < other.distance]
            points += [point for point in part.profile.points if point.distance >= curve.distance]
            profile = Profile.from_points(points, absolute=part.profile.absolute)
            found[-1] = part._replace(profile=profile, start=found[-1].start)
        else:
            found.append(part)
    return found


def _continued(
    points: list[ProfilePoint], more: list[ProfilePoint], *, meets: bool, absolute: bool
) -> list[ProfilePoint]:
    """Return two lists of points as one. `meets` is false if track without levels lies between them."""
    if not points:
        return more
    last, step = points[-1], more[0].altitude - points[-1].altitude
    if meets and not absolute and not math.isnan(step):
        more, step = _raised(more, -step), 0.0
    if meets and abs(step) <= _STEP:
        before, after = points[-2], more[1]
        even = before.altitude + (after.altitude - before.altitude) * (last.distance - before.distance) / (
            after.distance - before.distance
        )
        return [*points[:-1], *([] if abs(even - last.altitude) < 1e-7 else [last]), *more[1:]]
    first = more[0]._replace(distance=max(more[0].distance, last.distance + min(_SEAM, _room(more))))
    return [*points, ProfilePoint((last.distance + first.distance) / 2, math.nan), first, *more[1:]]


def _room(points: list[ProfilePoint]) -> float:
    return (points[1].distance - points[0].distance) / 2


def _raised(points: list[ProfilePoint], rise: float) -> list[ProfilePoint]:
    return [point._replace(altitude=point.altitude + rise) for point in points]

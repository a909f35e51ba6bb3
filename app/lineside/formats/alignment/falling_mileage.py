"""Turns round an alignment whose mileage falls, since a track's mileage rises."""

from dataclasses import replace

from lineside.errors import InputError
from lineside.formats.alignment.landxml_plan import Notes
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.track import CantPoint, Track, sorted_speeds


def falls_throughout(falling: list[bool]) -> bool:
    """Whether the mileage falls all the way, given whether each part of it does."""
    if len(set(falling)) > 1:
        raise InputError(tr("its mileage falls in one part and rises in another. Split the alignment where it turns."))
    return any(falling)


def reversed_track(track: Track, notes: Notes) -> Track:
    """Return the track as seen from its other end.

    It must come with its labels negated, so that they rise. The notes move with it.
    """
    line = track.line.part(track.length, 0.0)
    length = line.length
    first, *breaks = (
        MileageBreak(min(max(length - run.end, 0.0), length), Mileage(-run.last)) for run in track.scale.runs[::-1]
    )
    profile = track.profile and track.profile.measured_from(length, -1)
    cant = tuple(CantPoint(length - point.distance, -point.cant) for point in track.cant[::-1])
    notes[:] = [(length - distance, message) for distance, message in notes]
    notes.append((0.0, tr("Its mileage falls, so the track is turned round to run with rising mileage.")))
    speeds = sorted_speeds(speed_range.reversed(length) for speed_range in track.speeds)
    scale = MileageScale(length, first.ahead, tuple(breaks))
    return replace(
        track, line=line, scale=scale, profile=profile, cant=cant, cant_pivot=track.cant_pivot.reversed(), speeds=speeds
    )

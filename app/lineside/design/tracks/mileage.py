"""Sets a track's mileage. Only the labels change: everything keeps its place on the ground."""

import math
from dataclasses import replace

import numpy as np

from lineside.design.tracks.carry_approvals import with_approvals
from lineside.design.tracks.edit import reverse_track
from lineside.design.tracks.parts import Relocation
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale, parse_mileage
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import Track

_REACH = 100.0  # metres; a track further off is no neighbour
_SAMPLES = 60


def set_mileage(project: Project, at: Position, mileage: Mileage | str) -> Project:
    """Give one place a known mileage. The rest of its track follows, and its breaks keep their places and sizes."""
    scale = project.track(at.track).scale
    known = parse_mileage(mileage) if isinstance(mileage, str) else mileage
    shift = known.metres - scale.label(at.distance).metres
    breaks = tuple(MileageBreak(distance, Mileage(ahead.metres + shift)) for distance, ahead in scale.breaks)
    return _with_scale(project, at.track, MileageScale(scale.length, Mileage(scale.start.metres + shift), breaks))


def mileage_from_neighbour(project: Project, track: str, neighbour: str) -> Project:
    """Give a track its neighbour's mileage where the two first lie abreast or meet, and the breaks from there on.

    A track that runs against its neighbour is reversed.
    """
    own, other = project.track(track), project.track(neighbour)
    meeting = None if own is other else _meeting(project, own, other)
    if meeting is None:
        message = tr("track {other} does not come near track {track}. Pick another.", other=neighbour, track=track)
        raise InputError(message)
    at, there = meeting
    if math.cos(own.line.heading(at) - other.line.heading(there)) < 0:
        project = reverse_track(project, track)
        own = project.tracks[track]
        at, there = _meeting(project, own, other) or (own.length - at, there)
    step = complex(*own.line.point(at)) - complex(*other.line.point(there))
    beyond = (step * np.exp(-1j * other.line.heading(there))).real if there in (0.0, other.length) else 0.0
    breaks = []
    for distance, ahead in other.scale.breaks:
        foot = own.line.project(*other.line.point(distance))
        if distance > there and at < foot.distance < own.length and foot.gap <= _REACH:
            breaks.append(MileageBreak(foot.distance, ahead))
    start = Mileage(round(other.scale.label(there).metres + float(beyond) - at, 3))
    return _with_scale(project, track, MileageScale(own.length, start, tuple(breaks)))


def _meeting(project: Project, own: Track, other: Track) -> tuple[float, float] | None:
    """Return the distances on two tracks at which they first lie abreast, or else come nearest; None if far apart."""
    if {own.name, other.name} & project.schematic_tracks:  # only their joins are true
        for join in project.stated_joins:
            if {join.end.track, join.other} == {own.name, other.name}:
                return (join.end.distance, join.at) if join.other == other.name else (join.at, join.end.distance)
        return None
    ends = [own.line.project(*other.line.point(end)).distance for end in (0.0, other.length)]
    places = sorted([*ends, *np.linspace(0.0, own.length, _SAMPLES).tolist()])
    near = [(at, foot) for at in places if (foot := other.line.project(*own.line.point(at))).gap <= _REACH]
    abreast = [(at, foot) for at, foot in near if foot.gap - abs(foot.offset) < 0.01]
    best = abreast[0] if abreast else min(near, key=lambda pair: pair[1].gap, default=None)
    return (best[0], best[1].distance) if best else None


def _with_scale(project: Project, track: str, scale: MileageScale) -> Project:
    after = replace(project, tracks={**project.tracks, track: replace(project.tracks[track], scale=scale)})
    # Turnouts are named by their mileage, and findings quote it.
    return with_approvals(project, after, Relocation([], set(), project.tracks), {})

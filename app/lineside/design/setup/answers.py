"""Edits that give many tracks at once what they lack, and never replace a value that is there."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from lineside.errors import InputError
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.language import tr
from lineside.model.position import Direction
from lineside.model.project import Project
from lineside.model.track import SpeedRange, Track, TrackRole, merged_directions, sorted_speeds
from lineside.rules.book import book_named

_ROUNDING = 0.01  # mileages are rounded, so speed ranges miss each other by this little


def speed_gaps(track: Track) -> list[SpeedRange]:
    """Return the ranges for which a track has no speed, each with the speed 0."""
    gaps = []
    for direction in Direction:
        ranges = track.speeds_for(direction)
        starts, ends = [0.0, *(each.end for each in ranges)], [*(each.start for each in ranges), track.length]
        gaps += [SpeedRange(a, b, 0.0, direction) for a, b in zip(starts, ends, strict=True) if b - a > _ROUNDING]
    return list(merged_directions(gaps))


def with_speed(project: Project, tracks: Iterable[str], speed: float) -> Project:
    """Return the project with one speed wherever some tracks have none."""

    def filled(track: Track) -> Track:
        added = (gap._replace(speed=speed) for gap in speed_gaps(track))
        return replace(track, speeds=sorted_speeds([*track.speeds, *added]))

    return _changed(project, tracks, filled)


def with_gradient(project: Project, tracks: Iterable[str], gradient: float) -> Project:
    """Return the project with one gradient, in per mille, all along those of some tracks that have no profile."""

    def graded(track: Track) -> Track:
        points = ProfilePoint(0.0, 0.0), ProfilePoint(track.length, track.length * gradient / 1000)
        return replace(track, profile=track.profile or Profile.from_points(points, absolute=False))

    return _changed(project, tracks, graded)


def with_role(project: Project, tracks: Iterable[str], role: TrackRole) -> Project:
    """Return the project with one role for those of some tracks that have none."""
    return _changed(project, tracks, lambda track: replace(track, role=track.role or role))


def with_setting(project: Project, name: str, text: str) -> Project:
    """Return the project with a setting of its rule book read from text."""
    if (field := book_named(project.rules).settings.get(name)) is None:
        raise InputError(tr("the rule book has no setting '{name}'. Choose another, or remove it.", name=name))
    if not text.strip():
        raise InputError(tr("the value is missing. Give one."))
    return replace(project, settings={**project.settings, name: field.parse(text)})


def _changed(project: Project, names: Iterable[str], change: Callable[[Track], Track]) -> Project:
    return replace(project, tracks={**project.tracks, **{name: change(project.track(name)) for name in names}})

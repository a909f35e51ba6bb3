"""Finds where rail level differs from an earlier design, and how much that changes the differences of altitude."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.geometry.crs import converted
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.position import Direction, Position, Stretch
from lineside.model.quantities import figure
from lineside.model.records.revisions import DesignSnapshot
from lineside.model.track import Track
from lineside.network.network import Network
from lineside.network.path import Leg, Path
from lineside.progress import checkpoint
from lineside.rules.limits import at_most

WITHIN = 1000.0  # where the rule book gives no length
_STEP = 2.0  # between samples, besides each break of gradient; a vertical curve strays under 1 mm from such a chord
_NOTICED = 0.0005  # what rounds to a millimetre
_SAME_TRACK = 2.0


class ProfileRule(NamedTuple):
    """A rule's limit on a change of profile: `allowed` metres of altitude difference, `within` a length of track."""

    rule: str
    within: float
    allowed: float


class Relevelling(NamedTuple):
    """The change to one track's profile since an earlier design."""

    stretch: Stretch  # from the first change on the track to the last
    position: Position  # where the level changed most
    largest: float | None  # change of the altitude difference between two places; None if no levels can be compared
    incomplete: bool  # somewhere only one of the designs has levels


class _Lift(NamedTuple):
    """New rail level less old, along a new track. NaN where either is unknown."""

    distance: Floats
    lift: Floats
    absolute: bool
    one_sided: Floats  # the distances at which only one design has a level


def relevellings(old: DesignSnapshot, crs: str, network: Network, within: float) -> list[Relevelling]:
    """Return the change for each track whose profile differs from `old`. Places are paired over joins too."""
    lifts = {track.name: own for track in network.tracks.values() if (own := _lift(old, crs, track, network))}
    found = []
    for name, (distance, lift, _, one_sided) in lifts.items():
        changed = np.concatenate([distance[np.abs(lift) >= _NOTICED], one_sided])
        if len(changed):
            stretch, known = Stretch(name, float(changed.min()), float(changed.max())), np.isfinite(lift).any()
            size = np.nan_to_num(np.abs(lift))
            at = distance[size.argmax()] if size.max() >= _NOTICED else changed[0]
            largest = None
            if known:
                largest = _largest(distance, lift, within)
                for path in _leaving(network, network.tracks[name], within):
                    largest = max(largest, _largest(*_along(path, lifts, old), within))
            found.append(Relevelling(stretch, Position(name, float(at)), largest, bool(len(one_sided))))
    return found


def _lift(old: DesignSnapshot, crs: str, track: Track, network: Network) -> _Lift | None:
    """Return the change of rail level along a track, or None if the track is as it was, or is new."""
    checkpoint()
    source, target = (old.crs, crs) if old.crs and crs else ("", "")
    former = old.track_named.get(track.name)
    same_line = former is not None and source == target and former.line == track.line
    if former and same_line and former.profile == track.profile:
        return None
    gone = (t for t in old.tracks if t.name not in network.tracks or network.tracks[t.name].line != t.line)
    formers = [former] if former else list(gone)  # it may have been renamed, or be part of one that was split
    if not formers:
        return None
    knots = [np.arange(0, track.length, _STEP), np.array([track.length])]
    knots += [
        source_track.profile.knots
        for source_track in ([track, *formers] if same_line else [track])
        if source_track.profile
    ]
    distance = np.unique(np.concatenate(knots).clip(0, track.length))
    number, at = np.zeros(len(distance), np.intp), distance
    if not same_line:
        points = converted(track.line.points(distance), target, source)
        number, at, gap = LineIndex([source_track.line for source_track in formers]).nearest(points)
        lengths = np.array([source_track.length for source_track in formers])[number]
        beyond = ((at <= 1e-6) | (at >= lengths - 1e-6)) & (gap > 0.01)
        number[(gap > _SAME_TRACK) | beyond] = -1
    then, now = np.full(len(distance), np.nan), np.full(len(distance), np.nan)
    absolute = True
    if track.profile:
        now, absolute = track.profile.altitude(distance), track.profile.absolute
    for index, source_track in enumerate(formers):
        if source_track.profile and (number == index).any():
            then[number == index] = source_track.profile.altitude(at[number == index])
            absolute &= source_track.profile.absolute
    lift = now - then
    if not absolute and np.isfinite(lift).any():
        lift -= lift[np.isfinite(lift)][0]
    return _Lift(distance, lift, absolute, distance[(np.isnan(now) != np.isnan(then)) & (number >= 0)])


def _leaving(network: Network, track: Track, within: float) -> Iterator[Path]:
    """Every path that leaves the track, from `within` before it does so to as far after."""
    for direction in Direction:
        for at in {link.source.distance for link in network.exits(track.name, direction)}:
            checkpoint()
            start = min(max(at - within * direction.sign, 0.0), track.length)
            for path in network.walk(Position(track.name, start), direction, abs(at - start) + within):
                if len(path.legs) > 1 and abs(path.legs[0].end - at) < 1e-3:
                    yield path


def _along(path: Path, lifts: dict[str, _Lift], old: DesignSnapshot) -> tuple[Floats, Floats]:
    places: list[Floats] = []
    values: list[Floats] = []
    absolute = True
    for leg in path.legs:
        along, lift, anchored = _on_leg(leg, lifts, old)
        absolute &= anchored
        if values and not absolute:  # levels with an arbitrary zero go on from the join
            lift = lift - lift[0] + values[-1][-1]
        places.append(along)
        values.append(lift)
    return np.concatenate(places), np.concatenate(values)


def _on_leg(leg: Leg, lifts: dict[str, _Lift], old: DesignSnapshot) -> tuple[Floats, Floats, bool]:
    stretch, profile = leg.stretch, leg.track.profile
    at = np.array([stretch.start, stretch.end])
    if own := lifts.get(stretch.track):
        at = np.insert(at, 1, own.distance[(own.distance > stretch.start) & (own.distance < stretch.end)])
        lift, absolute = np.interp(at, own.distance, own.lift), own.absolute
    else:
        lift = np.full(2, 0.0 if profile and stretch.track in old.track_named else np.nan)
        absolute = profile is None or profile.absolute
    way = leg.direction.sign
    return leg.before + np.abs(at[::way] - leg.start), lift[::way], absolute


def _largest(distance: Floats, lift: Floats, within: float) -> float:
    """The most that the lift differs between two places no further apart than `within`."""
    # Between samples the lift is straight, so one of the two places is a sample, and the other a sample or its reach.
    largest = 0.0
    for at, value in (distance, lift), (-distance[::-1], lift[::-1]):
        last = np.searchsorted(at, at + within, "right")
        spans, padded = np.column_stack([np.arange(len(at)), last]).ravel(), np.append(value, np.nan)
        reach = np.interp(at + within, at, value)
        for other in np.fmax.reduceat(padded, spans)[::2], np.fmin.reduceat(padded, spans)[::2], reach:
            largest = max(largest, float(np.nan_to_num(np.abs(other - value)).max()))
    return round(largest, 3)


def relevelling_text(change: Relevelling, track: Track, limit: ProfileRule | None) -> str:
    """Return the sentences that describe a change of profile, and judge it by the book's limit if there is one."""
    start, end = track.scale.label(change.stretch.start), track.scale.label(change.stretch.end, back=True)
    sentences = [
        tr(
            "The profile of track {track} has changed from {start} to {end}.",
            track=track.name,
            start=start.text(0),
            end=end.text(0),
        )
    ]
    if change.largest is not None:
        largest, within = figure(change.largest, 2), figure(limit.within if limit else WITHIN)
        sentences.append(
            tr("Differences of altitude within {within} m change by up to {largest} m.", within=within, largest=largest)
        )
        if limit and at_most(change.largest, limit.allowed):
            sentences.append(tr("The train control allows for {allowed} m.", allowed=figure(limit.allowed, 2)))
        elif limit:
            sentences.append(
                tr(
                    "That is more than the {allowed} m that the train control allows for.",
                    allowed=figure(limit.allowed, 2),
                )
            )
    if change.incomplete:
        sentences.append(tr("Levels were added or taken away, and the change there is not known."))
    return " ".join(sentences)

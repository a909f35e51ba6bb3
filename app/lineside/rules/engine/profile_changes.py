"""Finds where rail level differs from an earlier design, and how much that changes the differences of altitude."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.geometry.crs import converted
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.position import SAME_PLACE, Direction, Position, Stretch
from lineside.model.quantities import figure
from lineside.model.records.revisions import DesignSnapshot
from lineside.model.track import Track
from lineside.network.joins import Link
from lineside.network.network import Network
from lineside.network.path import Leg
from lineside.progress import checkpoint
from lineside.rules.limits import at_most

WITHIN = 1000.0  # where the rule book gives no length
_STEP = 2.0  # between samples, besides each break of gradient; a vertical curve strays under 1 mm from such a chord
_NOTICED = 0.0005  # what rounds to a millimetre
_SAME_TRACK = 2.0
_SAME_LIFT = 1e-5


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
    found, joins = [], _OverJoins(network, lifts, old, within)
    for name, (distance, lift, _, one_sided) in lifts.items():
        changed = np.concatenate([distance[np.abs(lift) >= _NOTICED], one_sided])
        if len(changed):
            stretch, known = Stretch(name, float(changed.min()), float(changed.max())), np.isfinite(lift).any()
            size = np.nan_to_num(np.abs(lift))
            at = distance[size.argmax()] if size.max() >= _NOTICED else changed[0]
            largest = joins.largest(network.tracks[name], _largest(distance, lift, within)) if known else None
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


class _Piece(NamedTuple):
    """The lift from a place on a track to the next link, or as far as places are paired."""

    along: Floats
    lift: Floats
    absolute: bool
    lowest: float  # NaN if no lift is known
    highest: float


class _Reached(NamedTuple):
    """A piece, as a way from a link comes to it."""

    before: float  # the length of the way up to the piece
    shift: float  # to add to its lift, since levels with an arbitrary zero go on from each join
    piece: _Piece


class _OverJoins:
    """Pairs the places on a track with those that trains reach beyond its joins.

    Listing the paths would take too long in a throat. A longer way to a link matters only if it brings a higher or a
    lower lift there than all shorter ways do, which it never does where levels are true altitudes.
    """

    def __init__(self, network: Network, lifts: dict[str, _Lift], old: DesignSnapshot, within: float) -> None:
        self._network, self._lifts, self._old, self._within = network, lifts, old, within
        self._pieces: dict[tuple[str, Direction, float, float | None], _Piece] = {}

    def largest(self, track: Track, known: float) -> float:
        """Return the most that the lift differs between a place on a track and one beyond it, or else `known`."""
        for link in (link for direction in Direction for link in self._network.exits(track.name, direction)):
            checkpoint()
            own = self._piece(track.name, link.leaving.opposite, link.source.distance, None)
            distances = own.along.tolist()
            lows, highs = np.fmin.accumulate(own.lift).tolist(), np.fmax.accumulate(own.lift).tolist()
            hopeful = []  # each with the most that it can give
            for before, shift, piece in self._beyond(link, own):
                last = min(bisect_left(distances, self._within - before), len(distances) - 1)
                if (most := max(piece.highest + shift - lows[last], highs[last] - piece.lowest - shift)) > known:
                    hopeful.append((most, before, shift, piece))
            for most, before, shift, piece in sorted(hopeful, key=itemgetter(0), reverse=True):
                if round(most, 3) > known:
                    known = max(known, _largest_across(own, piece, shift, self._within - before))
        return known

    def _beyond(self, first: Link, own: _Piece) -> Iterator[_Reached]:
        """Yield the pieces that trains reach over a link. `own` leads back from it."""
        network, order = self._network, count()
        shifts: dict[tuple[int, bool], tuple[float, float]] = {}  # the least and most so far, by a link's `id`
        waiting: list[tuple[float, int, list[Link], int, bool, float, float]] = []

        def run(place: Position, way: Direction, number: int, before: float, absolute: bool, shift: float) -> _Reached:
            links = network.exits(place.track, way)
            end = links[number].source.distance if number < len(links) else None
            piece = self._piece(place.track, way, place.distance, end)
            if end is not None and (length := before + abs(end - place.distance)) <= self._within:
                heappush(waiting, (length, next(order), links, number, absolute, shift, piece.lift[-1] + shift))
            return _Reached(before, shift, piece)

        def over(link: Link, before: float, absolute: bool, lift: float) -> _Reached:
            place, way = link.target, link.entering
            links, start = network.exits(place.track, way), place.distance * way.sign - SAME_PLACE
            number = bisect_left(links, start, key=lambda each: each.source.distance * way.sign)
            there = self._piece(place.track, way, place.distance, place.distance)
            shift = 0.0 if (absolute := absolute and there.absolute) else lift - there.lift[0]
            return run(place, way, number, before + network.gap_at(link), absolute, shift)

        yield over(first, 0.0, own.absolute, own.lift[0])
        while waiting:
            before, _, links, number, absolute, shift, lift = heappop(waiting)
            link = links[number]
            least, most = shifts.get((id(link), absolute), (math.inf, -math.inf))
            if shift < least - _SAME_LIFT or shift > most + _SAME_LIFT:
                shifts[id(link), absolute] = min(least, shift), max(most, shift)
                yield run(link.source, link.leaving, number + 1, before, absolute, shift)
                yield over(link, before, absolute, lift)

    def _piece(self, name: str, direction: Direction, start: float, end: float | None) -> _Piece:
        """Return the piece between two distances on a track. With no `end` it runs to the track's."""
        if (piece := self._pieces.get(key := (name, direction, start, end))) is None:
            track = self._network.tracks[name]
            last = end if end is not None else track.length if direction is Direction.UP else 0.0
            leg = Leg(track, direction, start, last, 0.0).cut(self._within)
            along, lift, absolute = _on_leg(leg, self._lifts, self._old)
            piece = self._pieces[key] = _Piece(
                along, lift, absolute, float(np.fmin.reduce(lift)), float(np.fmax.reduce(lift))
            )
        return piece


def _largest_across(back: _Piece, ahead: _Piece, shift: float, room: float) -> float:
    """The most that the lift differs between a place on each piece, whose distances add up to `room` at most."""
    largest = 0.0
    for one, other, offset in (back, ahead, shift), (ahead, back, -shift):
        reach = room - one.along[one.along <= room]
        last = np.searchsorted(other.along, reach, "right") - 1
        extremes = np.fmax.accumulate(other.lift)[last], np.fmin.accumulate(other.lift)[last]
        lifts = np.array([*extremes, np.interp(reach, other.along, other.lift)])
        largest = np.fmax.reduce(np.abs(lifts + offset - one.lift[: len(reach)]), axis=None, initial=largest)
    return round(float(largest), 3)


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

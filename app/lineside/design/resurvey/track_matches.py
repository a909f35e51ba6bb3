"""Matches each old track to the tracks of a new survey that take its place, and finds old places on them."""

import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.geometry.line_index import LineIndex
from lineside.model.position import Position, Stretch
from lineside.model.track import Track
from lineside.progress import checkpoint

REACH = 2.0  # under half the spacing of two tracks
OVERSHOOT = 0.1  # two surveys of one track's end differ by this much
_ALIKE, _SHARE = 1.0, 0.8  # tracks of different names are one if so much of the shorter lies so near the other
_STEP = 5.0


class Successor(NamedTuple):
    """A new track that takes the place of an old one, or of a part of it."""

    track: str
    turned: bool  # drawn the other way round


class NewPlace(NamedTuple):
    """A place of the old survey, as it lies on the new tracks."""

    position: Position
    turned: bool


class TrackMatches:
    """The successors of each old track, found by name and by nearness, with conversions from old places to new."""

    def __init__(self, old: Mapping[str, Track], new: Mapping[str, Track]) -> None:
        self.old, self.new = old, new
        self._index = cache(lambda line: LineIndex([line]))  # a long line is asked about for each of its parts
        self._is_same = cache(lambda name, other: old[name].line == new[other].line)
        names = list(new)
        tree = shapely.STRtree([shapely.LineString(new[name].line.outline[:, 1:]) for name in names])
        named = {name for name in old if name in new and self._share(name, name, REACH) >= 0.5}
        self.successors: dict[str, list[Successor]] = {}
        for done, (name, track) in enumerate(old.items()):
            checkpoint(done, len(old))
            near = (
                names[n] for n in sorted(tree.query(shapely.LineString(track.line.outline[:, 1:]), "dwithin", _ALIKE))
            )
            others = (other for other in near if not (name in named and other in named))
            found = [other for other in others if self._share(name, other, _ALIKE) >= _SHARE]
            if name in named:
                found.insert(0, name)
            self.successors[name] = [Successor(other, self._is_turned(name, other)) for other in found]
        # A name alone will do, unless it has passed to a neighbour.
        taken = {successor.track for successors in self.successors.values() for successor in successors}
        for name in old:
            if not self.successors[name] and name in new and name not in taken:
                self.successors[name] = [Successor(name, self._is_turned(name, name))]

    def _share(self, name: str, other: str, within: float) -> float:
        short, long = sorted((self.old[name].line, self.new[other].line), key=lambda line: line.length)
        return float((self._index(long).nearest(short.points(np.linspace(0, short.length, 101)))[2] <= within).mean())

    def _is_turned(self, name: str, other: str) -> bool:
        was, now = self.old[name].line, self.new[other].line
        then = np.linspace(0, was.length, 101)
        _, at, gaps = self._index(now).nearest(was.points(then))
        agreement = np.cos(was.frame(then)[2] - now.frame(at.clip(0, now.length))[2])
        return bool(agreement[gaps <= gaps.min() + REACH].sum() < 0)

    def along(self, name: str, distance: float, successor: Successor) -> tuple[float, float]:
        """Return the distance on a successor, which may lie beyond its ends, and how far to the side the old place
        lies.
        """
        was, now = self.old[name].line, self.new[successor.track].line
        inside = min(max(distance, 0.0), was.length)
        foot, extra = (
            (None, 0.0)
            if self._is_same(name, successor.track)
            else (now.project(*was.point(inside)), distance - inside)
        )
        if foot is None:
            return distance, 0.0
        beyond = (
            math.sqrt(max(foot.gap**2 - foot.offset**2, 0.0)) if not 1e-6 < foot.distance < now.length - 1e-6 else 0.0
        )
        at = foot.distance + (beyond if foot.distance > now.length / 2 else -beyond)
        return at + (-extra if successor.turned else extra), abs(foot.offset)

    def on_ground(self, place: Position) -> NewPlace | None:
        """Return the new place at the same spot on the ground, or None if no successor runs there."""
        options = []
        for successor in self.successors.get(place.track, ()):
            at, aside = self.along(place.track, place.distance, successor)
            inside = min(max(at, 0.0), self.new[successor.track].length)
            if aside <= REACH and abs(at - inside) <= OVERSHOOT:
                rank = successor.track != place.track, aside + abs(at - inside)
                options.append((rank, NewPlace(Position(successor.track, inside), successor.turned)))
        return min(options, key=lambda option: option[0])[1] if options else None

    def by_mileage(self, place: Position) -> NewPlace | None:
        """Return the new place with the same mileage, or None if no successor has it."""
        label, options = self.old[place.track].scale.label(place.distance), []
        for successor in self.successors[place.track]:
            try:
                options.append(
                    NewPlace(
                        Position(successor.track, self.new[successor.track].scale.distance(label)), successor.turned
                    )
                )
            except InputError:
                continue  # it is off this track, in a gap, or ambiguous
        point = self.old[place.track].line.point(place.distance)
        return min(options, key=lambda each: math.dist(point, self.point(each.position)), default=None)

    def point(self, place: Position) -> tuple[float, float]:
        return self.new[place.track].line.point(place.distance)

    def stretches(self, stretch: Stretch, only: str | None = None) -> list[Stretch]:
        """The parts of the new tracks that lie where an old stretch did."""
        found = []
        for successor in self.successors.get(stretch.track, ()):
            if only not in (None, successor.track):
                continue
            was, now = self.old[stretch.track].line, self.new[successor.track].line
            low, high = sorted(self.along(stretch.track, at, successor)[0] for at in (stretch.start, stretch.end))
            low, high = 0.0 if low < OVERSHOOT else low, now.length if high > now.length - OVERSHOOT else high
            if high <= low:
                continue
            at = np.linspace(low, high, math.ceil((high - low) / _STEP) + 1)
            near = self._index(was).nearest(now.points(at))[2] <= REACH
            edges = np.flatnonzero(np.diff(np.concatenate([[0], near, [0]]))).reshape(-1, 2)
            found += [Stretch(successor.track, float(at[a]), float(at[b - 1])) for a, b in edges if b - a > 1]
        return found

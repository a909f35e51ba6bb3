"""What the schematic's layout is asked for, and what it gives.

All sizes are millimetres on paper. x rises to the right, from 0 in each strip, and y rises upwards.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lineside.geometry.arrays import Floats
from lineside.model.position import Position
from lineside.model.track import Track


class Room(NamedTuple):
    """The box that a symbol and its label need around a place, as seen when facing the track's rising distance.

    No other box and no other track enters it, and the track is level all through it. Rooms at one place stand
    side by side if they would overlap.
    """

    position: Position
    back: float
    ahead: float
    left: float
    right: float
    either_side: bool = False  # left and right may be swapped, as for the name of points, which avoids the branch


class Spacing(NamedTuple):
    """The least distances in a schematic."""

    lane: float = 8.0  # between two tracks
    gap: float = 1.0  # around a room
    slope: float = 1.0  # the rise of every diagonal, for each millimetre along
    per_metre: float = 0.02  # between two things that follow each other, for each metre between them
    longest: float = 12.0  # the most that `per_metre` asks for


class Box(NamedTuple):
    """An upright rectangle."""

    left: float
    bottom: float
    right: float
    top: float


class Spot(NamedTuple):
    """Where a room was put: its place on the track's line, and its box."""

    strip: int  # an index of `Schematic.strips`
    x: float
    y: float
    sense: int  # 1 if the track's distance rises to the right, so that its left is up; else -1
    box: Box
    swapped: bool = False  # its left and right


@dataclass(frozen=True, eq=False)
class TrackLine:
    """A track's line in a strip. It converts between distances along the track and x and y."""

    track: Track
    sense: int  # 1 if x rises with the distance along the track, else -1
    outline: Floats  # rows of x and y, by rising x
    marks: Floats  # rows of x and distance, by rising x; the scale is even between them

    def x(self, distance: ArrayLike) -> Floats:
        rising = self.marks[:: self.sense]
        return np.interp(np.asarray(distance, dtype=np.float64), rising[:, 1], rising[:, 0])

    def y(self, distance: ArrayLike) -> Floats:
        return self.y_at(self.x(distance))

    def y_at(self, x: ArrayLike) -> Floats:
        return np.interp(np.asarray(x, dtype=np.float64), self.outline[:, 0], self.outline[:, 1])

    def distance(self, x: ArrayLike) -> Floats:
        """The distance along the track at x, or its nearer end."""
        return np.interp(np.asarray(x, dtype=np.float64), self.marks[:, 0], self.marks[:, 1])

    def between(self, start: float, end: float) -> Floats:
        """The part of the outline between two distances, by rising x."""
        low, high = sorted(self.x([start, end]).tolist())
        corners = self.outline[:, 0]
        x = np.array([low, *corners[(corners > low) & (corners < high)], high])
        return np.column_stack([x, self.y_at(x)])


class Crossing(NamedTuple):
    """A place where two lines cross without joining."""

    x: float
    y: float
    over: Position
    under: Position
    level: bool  # a diamond; otherwise `under` is drawn with a gap


class Continuation(NamedTuple):
    """A join to a track that is drawn elsewhere: in another strip, or at the other end of a ring."""

    x: float
    y: float
    towards: int  # 1 if trains leave to the right, else -1
    source: Position
    target: Position


@dataclass(frozen=True, eq=False)
class Strip:
    """Tracks that run side by side, drawn as one band of any length."""

    name: str
    box: Box  # around its lines and rooms
    lines: Mapping[str, TrackLine]
    reference: tuple[str, ...]  # the tracks that give its mileage, from the left
    crossings: tuple[Crossing, ...] = ()
    continuations: tuple[Continuation, ...] = ()


@dataclass(frozen=True, eq=False)
class Schematic:
    """The laid out railway. Every track is in exactly one strip."""

    strips: tuple[Strip, ...]  # longest first
    spots: tuple[Spot, ...]  # one for each room, in the order that they were given

    @cached_property
    def strip_of(self) -> dict[str, int]:
        """The index of each track's strip."""
        return {name: number for number, strip in enumerate(self.strips) for name in strip.lines}

    def line(self, track: str) -> TrackLine:
        return self.strips[self.strip_of[track]].lines[track]

"""A narrow box round a view, and the track near it. Both are tested with a few numbers in place of geometries."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Complexes, as_complex
from lineside.model.position import Stretch
from lineside.model.track import Track

_CHUNK = 100.0  # metres of track, or on to the next vertex of its outline
_CELL = 200.0
_SLACK = 0.01


class ViewBox(NamedTuple):
    """A rectangle in plan round a view, at any angle. Places are x + iy.

    Subtracting `origin` and multiplying by `turn` lays it along the real axis, where the other fields are its sides.
    """

    origin: complex
    turn: complex
    back: float
    right: float
    front: float
    left: float

    @classmethod
    def around_points(cls, points: Complexes) -> "ViewBox":
        """Return the box round some points that lies along the line from the first to the last."""
        origin = points.item(0)
        chord = points.item(-1) - origin
        turn = chord.conjugate() / abs(chord) if chord else 1 + 0j
        placed = (points - origin) * turn
        along, aside = placed.real, placed.imag
        back, right = along.item(along.argmin()), aside.item(aside.argmin())
        return cls(origin, turn, back, right, along.item(along.argmax()), aside.item(aside.argmax()))

    def misses(self, one: complex, other: complex, margin: float) -> bool:
        """True only if the segment between two places is further off than `margin`: both lie beyond one side."""
        origin, turn, back, right, front, left = self
        one, other, margin = (one - origin) * turn, (other - origin) * turn, margin + 1e-6
        return (
            (one.real < back - margin and other.real < back - margin)
            or (one.real > front + margin and other.real > front + margin)
            or (one.imag < right - margin and other.imag < right - margin)
            or (one.imag > left + margin and other.imag > left + margin)
        )


class _Chunk(NamedTuple):
    number: int  # of the track
    start: float
    end: float
    first: complex  # the places of its ends
    last: complex
    bow: float  # it strays no further than this from their chord
    slack: float  # it may be this much longer than from `start` to `end`, where elements do not meet


class TrackGrid:
    """A spatial index of the tracks, in chunks that are filed by the square which holds the middle of their chord."""

    def __init__(self, tracks: Mapping[str, Track]) -> None:
        self._names = list(tracks)
        self._reach = 0.0  # of any chunk from that middle
        self._cells: dict[tuple[int, int], list[_Chunk]] = defaultdict(list)
        for number, track in enumerate(tracks.values()):
            for chunk in _chunks(number, track):
                middle = (chunk.first + chunk.last) / 2
                self._cells[int(middle.real // _CELL), int(middle.imag // _CELL)].append(chunk)
                self._reach = max(self._reach, (chunk.end - chunk.start + chunk.slack) / 2)

    def around(self, box: ViewBox, radius: float) -> list[Stretch]:
        """Stretches that hold all track within `radius` of a box, in the order of the tracks and their distances."""
        origin, turn = box.origin, box.turn
        back, front, right, left = box.back - radius, box.front + radius, box.right - radius, box.left + radius
        found = []
        for number, start, end, first, last, bow, slack in self._filed_near(box, radius + self._reach):
            one, other = (first - origin) * turn, (last - origin) * turn
            x0, y0, x1, y1 = one.real, one.imag, other.real, other.imag
            if (x0 < back - bow > x1) or (x0 > front + bow < x1) or (y0 < right - bow > y1) or (y0 > left + bow < y1):
                continue
            # An end that lies some way outside the widened box is followed by at least as much track outside it.
            if not (back <= x0 <= front and right <= y0 <= left):
                start += max(max(back - x0, x0 - front, right - y0, y0 - left) - slack, 0.0)
            if not (back <= x1 <= front and right <= y1 <= left):
                end -= max(max(back - x1, x1 - front, right - y1, y1 - left) - slack, 0.0)
            if start <= end:
                found.append((number, start, end))
        passes: list[tuple[int, float, float]] = []
        for number, start, end in sorted(found):
            joins = passes and passes[-1][2] == start and passes[-1][0] == number
            passes.append((number, passes.pop()[1] if joins else start, end))
        return [Stretch(self._names[number], start, end) for number, start, end in passes]

    def _filed_near(self, box: ViewBox, reach: float) -> list[_Chunk]:
        """Return chunks that include all whose middles lie within `reach` of a box."""
        origin, turn, back, right, front, left = box
        middle = origin + complex(back + front, right + left) / 2 * turn.conjugate()
        long, wide, cosine, sine = (front - back) / 2, (left - right) / 2, abs(turn.real), abs(turn.imag)
        east, north = long * cosine + wide * sine + reach, long * sine + wide * cosine + reach
        columns = range(int((middle.real - east) // _CELL), int((middle.real + east) // _CELL) + 1)
        rows = range(int((middle.imag - north) // _CELL), int((middle.imag + north) // _CELL) + 1)
        return [chunk for cell in product(columns, rows) for chunk in self._cells.get(cell, ())]


def _chunks(number: int, track: Track) -> list[_Chunk]:
    outline = track.line.outline
    distance, places = outline[:, 0], as_complex(outline[:, 1:])
    drawn = np.concatenate([[0.0], np.abs(np.diff(places)).cumsum()])
    cuts = np.unique(distance.searchsorted(np.append(np.arange(0, track.length, _CHUNK), track.length)))
    ends = zip(distance[cuts].tolist(), places[cuts].tolist(), drawn[cuts].tolist(), strict=True)
    chunks = []
    for (start, first, before), (end, last, after) in pairwise(ends):
        length = max(end - start, after - before) + _SLACK
        # No curve of this length leaves the ellipse that has its ends as foci.
        bow = math.sqrt(max(length**2 - abs(last - first) ** 2, 0.0)) / 2
        chunks.append(_Chunk(number, start, end, first, last, bow, length - (end - start)))
    return chunks

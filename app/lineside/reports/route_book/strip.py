"""Lays one direction of a corridor out as a long strip.

The strip runs upwards, so that the driver's left is the page's left. A level is a height on the uncut strip, in
points. Every entry has a row of its own, and the strip stretches wherever the rows need the room.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.geometry.intervals import Intervals
from lineside.language import phrase, tr
from lineside.model.kinds import Station
from lineside.model.position import Direction, Position, Side
from lineside.model.track import Track
from lineside.network.joins import Link
from lineside.network.network import Network
from lineside.reports.diagram.bands import Band, simplified_gradients, speed_bands
from lineside.reports.diagram.corridors import Corridor, Lane
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.entries import entries
from lineside.reports.route_book.pagination import lay_out
from lineside.reports.route_book.route_entry import EntryKind, RouteEntry, in_travel_order, travel_direction
from lineside.reports.route_book.shared_rows import share_rows

_SAME_ENTRY = 0.011
_SHORT = 10.0  # a corridor so short that slivers are all it has


class RunningLinePart(NamedTuple):
    """A part of the line whose speeds and gradients stand beside the diagram."""

    lane: Lane
    start: float  # as `RouteEntry.along`
    end: float


class RouteStrip:
    """One direction of a corridor, laid out as rows beside a line diagram, in chapters and pages."""

    def __init__(self, contents: EditionContents, corridor: Corridor, way: int) -> None:
        self.report, self.corridor, self.way = contents.report, corridor, way
        self.contents, self.options = contents, contents.options
        self.running = _running_line(corridor, way, self.report.network)
        self.running_by_along = Intervals((part, part.start, part.end) for part in self.running)
        found = [entry for entry in entries(contents, corridor, way) if self._shows(entry)]
        self.chapters = lay_out(contents, corridor, way, share_rows(found))
        self.rows = [row for chapter in self.chapters for page in chapter.pages for row in page.rows]
        self.title = self._title()
        self.speeds = self._beside(speed_bands, signed=False)
        self.gradients = self._beside(lambda track, _: simplified_gradients(track), signed=True)
        self._levels = np.array([row.level for row in self.rows])
        self._along = np.maximum.accumulate([row.entry.along for row in self.rows])
        self._listed: list[float] = self._along.tolist()  # searched several times as fast
        self.courses = {name: self._course(lane) for name, lane in corridor.lanes.items()}
        # What a page holds is found by its levels.
        self.lanes = Intervals((corridor.lanes[name], at[0, 0], at[-1, 0]) for name, at in self.courses.items())
        self.extents = Intervals((extent, *extent[1:]) for extent in self._extents())
        self.heavy_lines = Intervals((line, *line[1:]) for line in self._heavy_lines())
        self.joins = {name: Intervals(self._joins(lane)) for name, lane in corridor.lanes.items()}

    def level(self, along: float) -> float:
        """Return the level of a place, given as `RouteEntry.along`. Of several rows there, that of points is taken."""
        first, after = self._sharing(along)
        if first == after:
            return float(np.interp(along, self._along, self._levels))
        return min(self.rows[first:after], key=lambda row: abs(row.entry.sort - EntryKind.POINTS)).level

    def along(self, level: float) -> float:
        return float(np.interp(level, self._levels, self._along))

    def across(self, lane: Lane, level: float) -> float:
        """How many lanes to the driver's right a track lies."""
        return float(np.interp(level, *self.courses[lane.track.name].T))

    def _shows(self, entry: RouteEntry) -> bool:
        """Return whether an entry has a row. Drivers are given the gradients of the running line alone."""
        if not (entry.is_gradient and self.options.for_drivers):
            return True
        return any(part.lane is entry.lane for part in self.running_by_along.touching(entry.along, entry.along))

    def _title(self) -> str:
        """Return the title, by where it leads. "Up" would mislead: neighbours may be measured in opposite ways."""
        if limits := [row.entry for row in self.rows if row.entry.limit]:
            (start, first), (end, last) = ((entry.lane.track.name, entry.mileage) for entry in limits)
        else:
            ends = (self.running[0].lane, self.running[0].start), (self.running[-1].lane, self.running[-1].end)
            start, end = (lane.track.name for lane, _ in ends)
            labels = [lane.track.scale.label(float(lane.distance(self.way * along))) for lane, along in ends]
            first, last = (label.text(3 if labels[0].text(0) == labels[1].text(0) else 0) for label in labels)
            stations = list(dict.fromkeys(row.entry.name for row in self.rows if isinstance(row.entry.item, Station)))
            if len(stations) > 1:
                first, last = stations[0], stations[-1]
        if start == end:
            text = phrase("Towards {last} from {first}, along track {start}")
        else:
            text = phrase("Towards {last} (track {end}) from {first} (track {start})")
        return tr(text, first=first, last=last, start=start, end=end)

    def _beside(self, bands_of: Callable[[Track, Direction], list[Band]], *, signed: bool) -> Intervals[Band]:
        """The running line's bands as the driver meets them, from `along` to `along`."""
        bands: list[Band] = []
        for lane, start, end in self.running:
            direction = travel_direction(lane, self.way)
            for band in in_travel_order(bands_of(lane.track, direction), direction, signed=signed):
                low, high = (self.way * lane.x([band.start, band.end])).clip(start, end).tolist()
                if high > low and bands and bands[-1][2:] == band[2:]:
                    bands[-1] = bands[-1]._replace(end=high)
                elif high > low:
                    bands.append(band._replace(start=low, end=high))
        return Intervals((band, band.start, band.end) for band in bands)

    def _sharing(self, along: float) -> tuple[int, int]:
        return bisect_left(self._listed, along - _SAME_ENTRY), bisect_right(self._listed, along + _SAME_ENTRY)

    def _course(self, lane: Lane) -> Floats:
        """Rows of level and lanes to the right. Only corners are stretched, so that diagonals stay straight."""
        network, track = self.report.network, lane.track
        joins = [link.source.distance for direction in Direction for link in network.exits(track.name, direction)]
        x = np.unique(np.append(lane.outline[:, 0], lane.x(joins)))[:: self.way]
        levels = [self.level(self.way * place) for place in x.tolist()]
        start, end = (0.0, track.length)[:: travel_direction(lane, self.way).sign]
        # An open end reaches past all the rows at its place, so that a buffer stop stands on its track.
        if start not in joins:
            levels[0] = self._levels[self._sharing(self.way * x[0])[0]]
        if end not in joins:
            levels[-1] = self._levels[self._sharing(self.way * x[-1])[1] - 1]
        return np.array([np.maximum.accumulate(levels), -self.way * lane.y_at(x)]).T  # by column, for `np.interp`

    def _heavy_lines(self) -> Iterator[tuple[Lane, float, float]]:
        return ((lane, self.level(start), self.level(end)) for lane, start, end in self.running)

    def _joins(self, lane: Lane) -> Iterator[tuple[tuple[Link, float], float, float]]:
        """Yield each link from a lane with its level, at which it both starts and ends."""
        for direction in Direction:
            for link in self.report.network.exits(lane.track.name, direction):
                level = self.level(self.way * float(lane.x(link.source.distance)))
                yield (link, level), level, level

    def _extents(self) -> Iterator[tuple[RouteEntry, float, float]]:
        """Yield the entry of each object with a length, and the levels of its two rows."""
        placed = [(entry, row.level) for row in self.rows for entry in (row.entry, *row.entry.twins)]
        ends = {entry.item.id: level for entry, level in placed if entry.item and entry.sort is EntryKind.ENDS}
        for entry, level in placed:
            if entry.item and entry.sort is EntryKind.BEGINS:
                yield entry, level, ends[entry.item.id]


def _running_line(corridor: Corridor, way: int, network: Network) -> list[RunningLinePart]:
    """The right-hand main track where the line has one, and elsewhere the reference."""
    options = [
        (lane, lane.start, lane.end)
        for lane in corridor.lanes.values()
        if network.roles.by_tracks_alone(lane.track).main
        and (lane.track.position or network.runs.of(lane.track.name)[0].is_line)
        and network.outer_side(Position(lane.track.name, lane.track.length / 2), travel_direction(lane, way))
        is Side.RIGHT
    ]
    options += [(corridor.lanes[span.track], span.start, span.end) for span in corridor.spans]
    parts: list[RunningLinePart] = []
    lanes = Intervals(options)
    for start, end in pairwise(sorted({way * x for _, low, high in options for x in (low, high)})):
        middle = way * (start + end) / 2
        lane = next(iter(lanes.touching(middle, middle)), None)
        if parts and (parts[-1].lane is lane or end - start < 1):
            parts[-1] = parts[-1]._replace(end=end)
        elif lane and (end - start >= 1 or corridor.end - corridor.start < _SHORT):
            parts.append(RunningLinePart(lane, start, end))
    return parts

"""Lays one direction of a corridor out as a long strip, and cuts it into pages.

The strip runs upwards, so that the driver's left is the page's left. A level is a height on the uncut strip, in
points. Every entry has a row of its own, and the strip stretches wherever the rows need the room.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.model.findings import Status
from lineside.model.kinds import Board, Station
from lineside.model.position import Direction, Position, Side
from lineside.model.track import Track
from lineside.network.network import Network
from lineside.reports.diagram.bands import Band, simplified_gradients, speed_bands
from lineside.reports.diagram.corridors import Corridor, Lane
from lineside.reports.pdf.pen import A4_PAGE, ALARM, GREY, LEFT, TextStyle
from lineside.reports.route_book import board_picture
from lineside.reports.route_book.board_picture import BoardPicture
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.entries import EntryKind, RouteEntry, entries, in_travel_order, travel_direction

PLAIN, STRONG, QUIET = TextStyle(7.5), TextStyle(7.5, bold=True), TextStyle(7, colour=GREY)
LANE_PITCH = 28.0
LANE_MARGIN = 22.0  # beside the outer lanes, for boards and platforms
_SCALE = 0.22  # points for each metre, at least
_PADDING = 3.2
_GUTTER = 5.0
_END_ROOM = 10.0
_SAME_ENTRY = 0.011
_MOST_LINES = 24
_SHORT = 10.0  # a corridor so short that slivers are all it has

Cell = tuple[float, float, TextStyle, list[str]]  # its left edge, its top above the row's level, its type and lines


class StripColumns(NamedTuple):
    """The left edge of each column of the strip, and then the right edge of the last, in points."""

    speed: float
    gradient: float
    scale: float
    diagram: float
    mileage: float
    track: float
    name: float
    details: float
    status: float
    end: float


class StripRow(NamedTuple):
    """An entry as it is laid out on the strip: its level, its height and its wrapped text."""

    entry: RouteEntry
    level: float  # of its middle
    height: float
    cells: list[Cell]
    picture: tuple[BoardPicture, float] | None  # with its top above the level


class RunningLinePart(NamedTuple):
    """A part of the line whose speeds and gradients stand beside the diagram."""

    lane: Lane
    start: float  # as `RouteEntry.along`
    end: float


class RouteStrip:
    """One direction of a corridor, laid out as rows beside a line diagram, before it is cut into pages."""

    def __init__(self, contents: EditionContents, corridor: Corridor, way: int) -> None:
        self.report, self.corridor, self.way = contents.report, corridor, way
        self.contents, self.options = contents, contents.options
        found = entries(contents, corridor, way)
        self.columns = _columns(contents, corridor, found)
        self.rows = list(_rows(found, self.columns))
        self.length = self.rows[-1].level + self.rows[-1].height / 2 + _END_ROOM
        self.window = 0.0, self.length  # the levels that are printed
        if limits := [row for row in self.rows if row.entry.limit]:
            self.window = limits[0].level - limits[0].height / 2, limits[1].level + limits[1].height / 2
        self.running = _running_line(corridor, way, self.report.network)
        self.speeds = self._beside(speed_bands, signed=False)
        self.gradients = self._beside(lambda track, _: simplified_gradients(track), signed=True)
        self._levels = np.array([row.level for row in self.rows])
        self._along = np.maximum.accumulate([row.entry.along for row in self.rows])
        self._listed: list[float] = self._along.tolist()  # searched several times as fast
        self.courses = {name: self._course(lane) for name, lane in corridor.lanes.items()}
        self.extents = list(self._extents())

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

    def between(self, bottom: float, top: float) -> list[StripRow]:
        return self.rows[bisect_left(self._levels, bottom) : bisect_left(self._levels, top)]

    def pages(self, height: float) -> list[tuple[float, float]]:
        """The levels between which each page lies: about equal, no higher than `height`, never through a row."""
        cuts = [self.window[0]]
        while (left := self.window[1] - cuts[-1]) > height:
            cut = cuts[-1] + left / math.ceil(left / (height - 30))
            for row in self.between(cut - height, cut + height):
                if abs(row.level - cut) < row.height / 2:
                    cut = row.level - row.height / 2
            cuts.append(cut)
        return list(pairwise([*cuts, self.window[1]]))

    def _beside(self, bands_of: Callable[[Track, Direction], list[Band]], *, signed: bool) -> list[Band]:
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
        return bands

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
        return np.column_stack([np.maximum.accumulate(levels), -self.way * lane.y_at(x)])

    def _extents(self) -> Iterator[tuple[RouteEntry, float, float]]:
        """Yield the entry of each object with a length, and the levels of its two rows."""
        placed = [(entry, row.level) for row in self.rows for entry in (row.entry, *row.entry.twins)]
        ends = {entry.item.id: level for entry, level in placed if entry.item and entry.sort is EntryKind.ENDS}
        for entry, level in placed:
            if entry.item and entry.sort is EntryKind.BEGINS:
                yield entry, level, ends[entry.item.id]


def _columns(contents: EditionContents, corridor: Corridor, found: list[RouteEntry]) -> StripColumns:
    wide, right = contents.page_format is A4_PAGE, contents.page_format.right
    across = np.concatenate([lane.outline[:, 1] for lane in corridor.lanes.values()])
    diagram = min(max(float(np.ptp(across)), 1.0) * LANE_PITCH + 2 * LANE_MARGIN, 165.0 if wide else 104.0)
    mileage = max(PLAIN.width("00+000"), *(STRONG.width(entry.mileage) for entry in found)) + _GUTTER + 2
    track = min(max(24.0, *(PLAIN.width(name) for name in corridor.lanes)), 56.0 if wide else 36.0) + _GUTTER + 1
    name = min(max(STRONG.width(entry.name) for entry in found), 72.0 if wide else 56.0) + _GUTTER + 1
    edges = np.cumsum([LEFT, 30, 34, mileage, diagram, mileage, track, name]).tolist()
    status = 51 if wide and not contents.options.for_drivers else 0  # without a column, it goes under the details
    return StripColumns._make([*edges, right + _GUTTER - status, right + _GUTTER])


def status_style(status: Status) -> TextStyle:
    return QUIET if status is Status.PASS else TextStyle(7.5, True, ALARM) if status is Status.FAIL else STRONG


def _rows(found: list[RouteEntry], columns: StripColumns) -> Iterator[StripRow]:
    row = None
    for entry in found:
        named = STRONG if entry.item or entry.sort is EntryKind.BREAK else PLAIN
        texts = [
            (entry.mileage, named),
            (", ".join(sorted(one.lane.track.name for one in (entry, *entry.twins))), PLAIN),
            (entry.name, named),
        ]
        edges = pairwise(columns[StripColumns._fields.index("mileage") :])
        placed = list(zip(texts, edges, strict=False))
        if entry.status and columns.status < columns.end:
            placed.append(
                ((entry.status.label, status_style(entry.status)), (columns.status, columns.end + 2 * _GUTTER))
            )
        cells = []
        for (text, style), (left, right) in placed:
            lines = style.wrap(text, right - left - _GUTTER)
            cells.append((left, len(lines) * style.leading / 2, style, lines))
        details, picture = _details(entry, columns)
        cells += details
        height = 2 * max(picture[1] if picture else 0, *(top for _, top, _, _ in cells)) + _PADDING
        if row is None:
            level = _END_ROOM + height / 2
        else:
            level = row.level + max((row.height + height) / 2, (entry.along - row.entry.along) * _SCALE)
        yield (row := StripRow(entry, level, height, cells, picture))


def _details(entry: RouteEntry, columns: StripColumns) -> tuple[list[Cell], tuple[BoardPicture, float] | None]:
    """A board's picture stands before the words, or above them where the column is narrow."""
    picture = BoardPicture(entry.item, entry.face) if isinstance(entry.item, Board) and entry.face else None
    left, above = columns.details, 0.0
    if picture and columns.status - left > 2.2 * board_picture.WIDTH:
        left += board_picture.WIDTH
    elif picture:
        above = picture.height + 1
    texts = [(entry.details, STRONG if isinstance(entry.item, Station) else PLAIN)]
    if entry.change:
        texts.append((entry.change.capitalize(), STRONG))
    if entry.status and entry.status is not Status.PASS and columns.status == columns.end:
        texts.append((entry.status.label, status_style(entry.status)))
    parts = [(style, style.wrap(text, columns.status - left - _GUTTER, _MOST_LINES)) for text, style in texts]
    half = (above + sum(len(lines) for _, lines in parts) * PLAIN.leading) / 2
    cells, top = [], half - above
    for style, lines in parts:
        cells.append((left, top, style, lines))
        top -= len(lines) * style.leading
    return cells, (picture, half if above else picture.height / 2) if picture else None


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
    for start, end in pairwise(sorted({way * x for _, low, high in options for x in (low, high)})):
        lane = next((lane for lane, low, high in options if low <= way * (start + end) / 2 <= high), None)
        if parts and (parts[-1].lane is lane or end - start < 1):
            parts[-1] = parts[-1]._replace(end=end)
        elif lane and (end - start >= 1 or corridor.end - corridor.start < _SHORT):
            parts.append(RunningLinePart(lane, start, end))
    return parts

"""Draws one page of the route book's line diagram, with its rows and its columns of speed and gradient."""

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from lineside.geometry.intervals import Intervals
from lineside.language import phrase, tr
from lineside.model.kinds import Station, TrackObject
from lineside.model.quantities import figure
from lineside.network.through_tracks import branch_side
from lineside.reports.diagram.bands import Band
from lineside.reports.diagram.corridors import Lane, drawn_joined
from lineside.reports.pdf.pen import GREY, LEFT, RULE, SHADE, Pen, Point, TextStyle
from lineside.reports.route_book.pages import draw_title
from lineside.reports.route_book.pagination import BOTTOM, HEAD, KEY, PageLayout
from lineside.reports.route_book.route_entry import EntryKind, gradient_figure, travel_direction
from lineside.reports.route_book.rows import LANE_MARGIN, LANE_PITCH, PLAIN, QUIET, SPEED, STRONG, StripRow
from lineside.reports.route_book.strip import RouteStrip
from lineside.reports.symbols import INK, PAPER, extent_style, track_symbol

SYMBOL_SCALE = 0.62
RUNNING_WIDTH, TRACK_WIDTH = 2.0, 0.8


def draw_toe(pen: Pen, x: float, y: float) -> None:
    pen.polygon([(x - 2.8, y), (x, y + 2.8), (x + 2.8, y), (x, y - 2.8)], INK)


def draw_break(pen: Pen, x: float, y: float) -> None:
    pen.polygon([(x - 5, y - 2.5), (x + 5, y - 0.5), (x + 5, y + 2.5), (x - 5, y + 0.5)], PAPER)
    for step in -1.5, 1.5:
        pen.line([(x - 5, y - 1 + step), (x + 5, y + 1 + step)], width=0.8)


class StripPage:
    """The part of a `RouteStrip` that fills one page."""

    def __init__(self, strip: RouteStrip, layout: PageLayout) -> None:
        self.strip, self.rows = strip, layout.rows
        self._low, self._high = low, high = layout.low, layout.high
        self._columns, self._key = layout.columns, layout.key
        self.schematic_page = ""  # the number of the page that has its station's schematic, if it is elsewhere
        self._schematic = layout.schematic
        self._band = layout.schematic.band if layout.schematic else 0.0
        self._top = strip.contents.page_format.height - HEAD - self._band - len(layout.key) * KEY.leading
        self._lanes, self._spanning = strip.lanes.touching(low, high), strip.extents.overlapping(low, high)
        room = self._columns.mileage - self._columns.diagram - 2 * LANE_MARGIN
        across = np.array([right for lane in self._lanes for _, right in self._part(lane, low, high)] or [0.0])
        self._middle = float(across.max() + across.min()) / 2
        self._pitch = min(LANE_PITCH, room / max(float(np.ptp(across)), 1.0))
        self._scale = min(SYMBOL_SCALE, max(self._pitch / 24, 0.45))

    def objects(self) -> Iterator[TrackObject]:
        """Yield the objects that have a row on the page, or run through it."""
        found = [entry for row in self.rows for entry in (row.entry, *row.entry.twins)]
        found += [entry for entry, _, _ in self._spanning]
        return (entry.item for entry in found if entry.item)

    def _levels(self) -> Iterator[str]:
        """The train control along the heavy track, in the order of travel."""
        strip = self.strip
        first, last = strip.along(self._low), strip.along(self._high)
        for lane, start, end in strip.running_by_along.overlapping(first, last):
            low, high = sorted(lane.distance([strip.way * max(start, first), strip.way * min(end, last)]).tolist())
            yield from strip.contents.levels_on(lane.track.name, low, high)[:: travel_direction(lane, strip.way).sign]

    def _caption(self) -> str:
        """The stations on the page, and the tracks that its left-hand columns follow."""
        strip = self.strip
        first, last = strip.along(self._low), strip.along(self._high)
        stations = dict.fromkeys(entry.name for entry, _, _ in self._spanning if isinstance(entry.item, Station))
        running = (part.lane.track.name for part in strip.running_by_along.overlapping(first, last))
        x0, x1 = sorted((strip.way * first, strip.way * last))
        spans = (span.track for span in strip.corridor.spans_by_x.overlapping(x0, x1)[:: strip.way])
        heavy, reference = ", ".join(running), ", ".join(spans)
        parts = [
            (phrase("Train control: {names}."), ", ".join(name for name, _ in groupby(self._levels()))),
            (phrase("Stations: {names}."), ", ".join(stations)),
            (phrase("Schematic: see page {names}."), self.schematic_page),
        ]
        if self._columns.scale == self._columns.diagram:
            parts.append((phrase("Speeds and gradients of track {names}."), heavy))
        elif heavy == reference:
            parts.append((phrase("Speeds, gradients and line mileage of track {names}."), heavy))
        else:
            parts.append((phrase("Speeds and gradients of track {names}."), heavy))
            parts.append((phrase("Line mileage of track {names}."), reference))
        return " ".join(tr(text, names=names) for text, names in parts if names)

    def draw(self, pen: Pen) -> None:
        width, height = pen.page_format.right - LEFT, pen.page_format.height
        draw_title(pen, self.strip.title)
        if self._schematic:
            self._schematic.draw(pen, height - 70)
        pen.lines(LEFT, height - 64 - self._band, PLAIN.wrap(self._caption(), width, most=3), PLAIN)
        pen.lines(LEFT, self._top + 20 + len(self._key) * KEY.leading, self._key, KEY)
        pen.canvas.saveState()
        pen.clip(BOTTOM, self._top)
        self._station_shading(pen)
        self._leaders(pen)
        self._extents(pen)
        self._tracks(pen)
        pen.canvas.restoreState()
        self._headings(pen)
        self._speeds(pen)
        self._gradients(pen)
        if self._columns.scale < self._columns.diagram:
            self._ticks(pen)
        self._track_names(pen)
        for row in self.rows:
            self._row(pen, row)

    def draw_change_marks(self, pen: Pen) -> None:
        """Draw a word and a bar in the margins, beside each row that has changed since the last revision."""
        right = pen.page_format.right
        for row in (row for row in self.rows if row.entry.change):
            y = self._y(row.level)
            pen.text(LEFT - 2, y, row.entry.change.capitalize(), TextStyle(5.5, bold=True), 1)
            pen.box((right + 4, y - row.height / 2), (right + 7, y + row.height / 2), INK)

    def _y(self, level: float) -> float:
        return BOTTOM + (level - self._low) * (self._top - BOTTOM) / (self._high - self._low)

    def _x(self, right: float) -> float:
        return (self._columns.diagram + self._columns.mileage) / 2 + (right - self._middle) * self._pitch

    def _place(self, lane: Lane, level: float) -> Point:
        return self._x(self.strip.across(lane, level)), self._y(level)

    def _part(self, lane: Lane, start: float, end: float) -> list[Point]:
        """The levels and lanes of a track's corners between two levels, as far as the page goes."""
        start, end = max(start, self._low), min(end, self._high)
        levels = self.strip.courses[lane.track.name][:, 0]
        corners = levels[levels.searchsorted(start, "right") : levels.searchsorted(end)].tolist()
        return [(level, self.strip.across(lane, level)) for level in (start, *corners, end)]

    def _line(self, lane: Lane, start: float, end: float, shift: float = 0.0) -> list[Point]:
        return [(self._x(right) + shift, self._y(level)) for level, right in self._part(lane, start, end)]

    def _headings(self, pen: Pen) -> None:
        columns = self._columns
        titles = tr("km/h"), "‰", tr("Line"), "", tr("Mileage"), tr("Track"), tr("Name"), tr("Details"), tr("Status")
        for title, (left, right) in zip(titles, pairwise(columns), strict=True):
            if title and left < right:
                pen.text(left + (2 if left < columns.diagram else 0), self._top + 13, title, QUIET)
        middle = (columns.diagram + columns.mileage) / 2
        pen.text(middle + 4, self._top + 13, tr("Read upwards"), QUIET, 0.5)
        x = middle - QUIET.width(tr("Read upwards")) / 2 - 3
        pen.polygon([(x - 3.5, self._top + 10), (x + 3.5, self._top + 10), (x, self._top + 17)], INK)
        pen.line([(LEFT, self._top + 7), (pen.page_format.right, self._top + 7)])
        for x in columns.speed, columns.gradient, columns.scale:
            pen.line([(x, BOTTOM), (x, self._top)], RULE)

    def _track_names(self, pen: Pen) -> None:
        """Name the tracks that come in at the foot of the page, where there is room."""
        level = self.rows[0].level if self.rows and not self._low else self._low
        along = self.strip.along(level)
        taken: list[float] = []
        for lane in self._lanes:
            if lane.start - 0.01 <= self.strip.way * along <= lane.end + 0.01:
                x, name = self._place(lane, level)[0], QUIET.printable(self.strip.contents.labels[lane.track.name])
                if QUIET.width(name) < self._pitch - 3 and all(abs(x - other) > self._pitch - 1 for other in taken):
                    taken.append(x)
                    pen.text(x, BOTTOM - 7, name, QUIET, 0.5)

    def _station_shading(self, pen: Pen) -> None:
        for entry, start, end in self._spanning:
            if isinstance(entry.item, Station):
                pen.box((self._columns.diagram + 2, self._y(start)), (self._columns.mileage - 4, self._y(end)), SHADE)

    def _mark(self, row: StripRow) -> Point:
        """Return the point at which a row's subject is drawn.

        Points that share a place, as in a slip, share a level.
        """
        level = self.strip.level(row.entry.along) if row.entry.sort is EntryKind.POINTS else row.level
        level = level if self._low <= level <= self._high else row.level
        return min(self._place(entry.lane, level) for entry in (row.entry, *row.entry.twins))

    def _leaders(self, pen: Pen) -> None:
        for row in self.rows:
            y, edge = self._y(row.level), self._columns.mileage - 2
            if isinstance(row.entry.item, Station):
                pen.box(
                    (self._columns.mileage - 4, y - row.height / 2), (pen.page_format.right, y + row.height / 2), SHADE
                )
            elif row.entry.is_speed:
                corner, opposite = (edge, y - row.height / 2 + 1), (pen.page_format.right + 2, y + row.height / 2 - 1)
                pen.box(corner, opposite, None, INK, 1.0)
            pen.line([self._mark(row), (edge - 6, y), (edge, y)], "#9aa0a8", 0.3, (0.8, 1.4))

    def _extents(self, pen: Pen) -> None:
        for entry, start, end in self._spanning:
            if entry.item and not isinstance(entry.item, Station):
                style = extent_style(entry.item.kind, entry.item)
                shift = -style.offset * self._scale * travel_direction(entry.lane, self.strip.way).sign * 1.3
                points = self._line(entry.lane, start, end, shift)
                pen.line(points, style.colour, style.width * self._scale * 1.3, (2, 1.5) if style.dashed else ())

    def _tracks(self, pen: Pen) -> None:
        strip = self.strip
        for lane in self._lanes:
            levels = strip.courses[lane.track.name][:, 0]
            pen.line(self._line(lane, levels[0], levels[-1]), width=TRACK_WIDTH)
            for join in self._joins(lane):
                pen.line(join, width=TRACK_WIDTH)
        for lane, low, high in strip.heavy_lines.overlapping(self._low, self._high):
            pen.line(self._line(lane, low, high), width=RUNNING_WIDTH)

    def _joins(self, lane: Lane) -> Iterator[list[Point]]:
        strip, network = self.strip, self.strip.report.network
        for link, level in strip.joins[lane.track.name].touching(self._low, self._high):
            x, y = self._place(lane, level)
            if drawn_joined(strip.corridor.lanes, link):
                other = strip.corridor.lanes[link.target.track]
                yield [(x, y), self._place(other, strip.level(strip.way * float(other.x(link.target.distance))))]
            else:
                onward = link.leaving.sign * travel_direction(lane, strip.way).sign
                yield [(x, y), (x + 7 * onward * branch_side(network, link).sign, y + 10 * onward)]

    def _bands(self, pen: Pen, bands: Intervals[Band], left: float, right: float) -> Iterator[tuple[Band, float]]:
        """Rules off the bands on the page, and yields each that has room for a label, with its middle."""
        first, last = self.strip.along(self._low), self.strip.along(self._high)
        for band in bands.touching(first, last):
            edges = [self._y(self.strip.level(along)) for along in (band.start, band.end)]
            for y in edges:
                if BOTTOM <= y <= self._top:
                    pen.line([(left, y), (right, y)], GREY)
            bottom, top = max(edges[0], BOTTOM), min(edges[1], self._top)
            if top - bottom > SPEED.size + 1:
                yield band, (bottom + top) / 2

    def _speeds(self, pen: Pen) -> None:
        left, right = self._columns.speed, self._columns.gradient
        for band, y in self._bands(pen, self.strip.speeds, left, right):
            text, style = (
                (tr("unknown"), TextStyle(6.5, colour=GREY)) if band.value is None else (figure(band.value), SPEED)
            )
            pen.text((left + right) / 2, y, text, style, 0.5)

    def _gradients(self, pen: Pen) -> None:
        left, right = self._columns.gradient, self._columns.scale
        for band, y in self._bands(pen, self.strip.gradients, left, right):
            style = TextStyle(6.5, colour=GREY) if band.value is None else PLAIN
            pen.text((left + right) / 2, y, gradient_figure(band), style, 0.5)

    def _ticks(self, pen: Pen) -> None:
        strip, last = self.strip, -np.inf
        # Beyond the outer rows, a tick's place would depend on the next page.
        x0, x1 = sorted(strip.way * row.entry.along for row in (self.rows[0], self.rows[-1]))
        for x, mileage in list(strip.corridor.ticks(100, x0, x1))[:: strip.way]:
            y = self._y(strip.level(strip.way * x))
            if BOTTOM + 2 <= y <= self._top and y - last > PLAIN.leading:
                last = y
                pen.line([(self._columns.scale, y), (self._columns.scale + 3, y)], GREY)
                pen.text(self._columns.scale + 5, y, mileage.text(0), QUIET if mileage.metres % 1000 else STRONG)

    def _row(self, pen: Pen, row: StripRow) -> None:
        entry = row.entry
        x, y = self._mark(row)
        if entry.sort is EntryKind.OBJECT and entry.item:
            pen.symbol(track_symbol(entry.item), x, y, self._scale, travel_direction(entry.lane, self.strip.way).sign)
        elif entry.sort is EntryKind.POINTS:
            draw_toe(pen, x, y)
        elif entry.sort is EntryKind.BREAK:
            draw_break(pen, x, y)
        y = self._y(row.level)
        for left, top, style, lines in row.cells:
            pen.lines(left, y + top, lines, style)
        if row.picture:
            row.picture[0].draw(pen, self._columns.details, y + row.picture[1])

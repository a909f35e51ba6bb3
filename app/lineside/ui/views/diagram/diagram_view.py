"""The line diagram: one corridor's tracks in lanes, over its profile, speeds and curves."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter

from lineside.design.forbidden_stretches import forbidden_by
from lineside.geometry.arrays import Floats
from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.kinds import CatenarySection
from lineside.model.position import Position, Side, Stretch
from lineside.reports.diagram.corridors import Corridor, Lane
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas, Hit, path_through, round_step
from lineside.ui.views.canvas.former_places import paint_former
from lineside.ui.views.canvas.highlight import paint_highlight
from lineside.ui.views.canvas.labels import Labels
from lineside.ui.views.canvas.object_marks import OVERVIEW, ObjectMarks, beside_line
from lineside.ui.views.canvas.paint_cache import steady
from lineside.ui.views.canvas.track_lines import paint_segments, paint_tracks
from lineside.ui.views.canvas.unsurveyed import paint_unsurveyed
from lineside.ui.views.diagram.bands import GUTTER, Bands, band_boxes
from lineside.ui.views.diagram.dimensions import draw_dimensions
from lineside.ui.views.diagram.lane_index import LaneIndex
from lineside.ui.views.diagram.margins import LEFT_EDGE, RULER, paint_trim
from lineside.ui.views.legal_window.band import paint_window
from lineside.ui.views.legal_window.rule_rows import note_everywhere, rows_box
from lineside.ui.views.legend import forbidden_pens
from lineside.ui.views.workspace import Workspace

_CLOSEST_LANES, _WIDEST_LANES = 24.0, 64.0


class Diagram(Canvas):
    corridor_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setAccessibleName(tr("Line diagram"))
        self.setMinimumHeight(250)
        self._anchor = ""  # a track of the corridor in view, whose profile the bands show
        self._known: LaneIndex | None = None
        self.bands = Bands(self)
        self.session.opened.connect(self._start)
        self.session.selected.connect(self._follow_selection)

    @property
    def corridor(self) -> Corridor:
        return self.lanes.corridor

    @property
    def focus(self) -> Lane:
        corridor = self.corridor
        return corridor.lanes.get(self._anchor) or corridor.lanes[corridor.reference[0]]

    @property
    def lanes(self) -> LaneIndex:
        layout, known = self.session.layout, self._known
        if known is None or known.layout is not layout or self._anchor not in known.corridor.lanes:
            corridor = next((each for each in layout.corridors if self._anchor in each.lanes), layout.corridors[0])
            known = self._known = LaneIndex.of(layout, corridor)
            self._anchor = self._anchor if self._anchor in corridor.lanes else corridor.reference[0]
        return known

    def _rows(self) -> tuple[float, float]:
        known = self.lanes
        return known.lowest, known.highest

    def show_track(self, track: str) -> None:
        earlier, self._anchor = self.corridor, track
        if self.corridor is not earlier:
            self.corridor_changed.emit()
        self.viewport().update()

    def show_corridor(self, corridor: Corridor) -> None:
        self.show_track(corridor.reference[0])
        width = max(self.frame().width() - 60, 50)
        self.look_at((corridor.start + corridor.end) / 2, 0.0, (corridor.end - corridor.start) / width)

    def show_places(self, places: Sequence[Position]) -> None:
        self.centre_on(places[0], self.resolution)

    def centre_on(self, place: Position, resolution: float) -> None:
        if place.track not in self.corridor.lanes:
            self.show_track(place.track)
        lane = self.corridor.lanes[place.track]
        self.look_at(float(lane.x(place.distance)), float(lane.y(place.distance)), resolution)

    def _start(self) -> None:
        self._anchor, self._known = "", None
        self.show_corridor(self.session.layout.corridors[0])
        self.corridor_changed.emit()

    def _follow_selection(self) -> None:
        if item := self.session.subject:
            self.show_track(item.position.track)
            at = self.pixel_of(item.position)
            if at is not None and not self.frame().contains(at) and not item.kind.has_length:
                self.centre_on(item.position, self.resolution)

    @steady
    def frame(self) -> QRectF:
        bands = band_boxes(self)
        bottom = min((box.top() for box in bands.values()), default=float(self.viewport().height()))
        return QRectF(GUTTER, RULER, self.viewport().width() - GUTTER, bottom - RULER)

    @steady
    def rows_per_pixel(self) -> float:
        low, high = self._rows()
        return 1 / min(max((self.frame().height() - 76) / max(high - low, 1), _CLOSEST_LANES), _WIDEST_LANES)

    @property
    @steady
    def middle(self) -> tuple[float, float]:
        """Lanes that fit stay in the middle. More than that can be panned, but not out of sight."""
        x, y = super().middle
        low, high = self._rows()
        half = (self.frame().height() / 2 - 38) * self.rows_per_pixel()
        return x, (low + high) / 2 if high - low <= 2 * half + 1e-6 else min(max(y, low + half), high - half)

    def x_range(self, margin: float = 0.0) -> tuple[float, float]:
        x, half = self.middle[0], (self.frame().width() / 2 + margin) * self.resolution
        return x - half, x + half

    def columns(self, x: Floats | float) -> Floats:
        """The pixel column of each x of the corridor."""
        return np.asarray((x - self.middle[0]) / self.resolution + self.frame().center().x(), dtype=np.float64)

    def pixels(self, track: str, distances: Floats) -> Floats | None:
        lane = self.corridor.lanes.get(track)
        return self.to_pixels(np.column_stack([lane.x(distances), lane.y(distances)])) if lane else None

    def trace(self, stretch: Stretch) -> Floats | None:
        lane = self.corridor.lanes.get(stretch.track)
        if lane is None:
            return None
        left, right = self.x_range(80)
        low, high = (min(max(x, left), right) for x in sorted(lane.x([stretch.start, stretch.end]).tolist()))
        knots = lane.outline[:, 0]
        x = np.concatenate([[low], knots[(knots > low) & (knots < high)], [high]])[:: lane.sense]
        return self.to_pixels(np.column_stack([x, lane.y_at(x)]))

    def ends_of(self, track: str) -> Floats:
        rows = self.corridor.lanes[track].outline
        return rows[:: len(rows) - 1]

    def angles(self, track: str, distances: Floats) -> Floats:
        return np.full(len(distances), 0.0 if self.corridor.lanes[track].sense > 0 else math.pi)

    def foot(self, track: str, at: QPointF) -> Hit | None:
        lane = self.corridor.lanes.get(track)
        if lane is None:
            return None
        x, y = self.from_pixel(at)
        above = (y - float(lane.y_at(x))) / self.rows_per_pixel()
        beside = None if abs(above) < 2 else Side.LEFT if above * lane.sense > 0 else Side.RIGHT
        gap = math.hypot(above, max(lane.start - x, x - lane.end, 0.0) / self.resolution)
        return Hit(Position(track, float(lane.distance(x))), beside, gap)

    def pick(self, at: QPointF, radius: float = 40.0) -> Hit | None:
        x, slack = self.from_pixel(at)[0], 10 * self.resolution
        if at.x() < GUTTER:
            return None
        if not self.frame().contains(at):  # the ruler and the bands stand for the track that they show
            lane = self.bands.lane_at(x)
            return Hit(Position(lane.track.name, float(lane.distance(x))), None, 0.0) if lane else None
        lanes = [lane.track.name for lane in self.lanes.touching(x - slack, x + slack)]
        hit = min(filter(None, (self.foot(name, at) for name in lanes)), key=lambda hit: hit.gap, default=None)
        return hit if hit and hit.gap <= radius else None

    @steady
    def _painted_ranges(self) -> list[tuple[float, float]]:
        """Of x, apart from each other."""
        ranges: list[tuple[float, float]] = []
        for area in sorted(self.areas(self.reach), key=QRectF.left):
            low, high = self.from_pixel(area.topLeft())[0], self.from_pixel(area.topRight())[0]
            if ranges and low <= ranges[-1][1]:
                low, high = ranges[-1][0], max(ranges.pop()[1], high)
            ranges.append((low, high))
        return ranges

    @steady
    def in_view(self) -> list[Stretch]:
        return [
            Stretch(lane.track.name, 0.0, lane.track.length)
            if low <= lane.start and lane.end <= high
            else Stretch(lane.track.name, *sorted(lane.distance([low, high]).tolist()))
            for low, high in self._painted_ranges()
            for lane in self.lanes.touching(low, high)
        ]

    def ground_key(self) -> tuple[object, ...]:
        return self.corridor, self.focus

    @steady
    def ticks(self) -> list[tuple[float, str]]:
        step = max(round_step(self.resolution * 70), 1.0)
        ticks = []
        for lane, start, end in self.bands.parts():
            found = list(lane.track.scale.ticks(step, *sorted(lane.distance([start, end]).tolist())))
            columns, is_other = self.columns(lane.x([distance for distance, _ in found])), lane is not self.focus
            ticks += [(is_other, x, label.text(0)) for x, (_, label) in zip(columns.tolist(), found, strict=True)]
        return [(column, text) for _, column, text in sorted(ticks)]

    def paint_grid(self, painter: QPainter, top: float, bottom: float) -> None:
        painter.setPen(pen(tint(theme().rule, 0.6)))
        painter.drawLines([QLineF(column, top, column, bottom) for column, _ in self.ticks()])

    def paint_ground(self, painter: QPainter) -> None:
        colours, frame = theme(), self.frame()
        painter.setClipRect(frame)
        self.paint_grid(painter, frame.top() - 1, frame.bottom() + 1)
        paint_unsurveyed(self, painter)
        paint_tracks(self, painter, pen(colours.ink, 2), pen(colours.siding, 1.5))
        ends = self.lanes.connections
        for low, high in self._painted_ranges():
            seen = ends[(ends[:, :, 0].max(axis=1) >= low) & (ends[:, :, 0].min(axis=1) <= high)]
            paint_segments(painter, self.to_pixels(seen), pen(colours.ink, 1.5))

    def paint_marks(self, painter: QPainter, labels: Labels) -> None:
        frame = self.frame()
        if rows := rows_box(self):
            labels.reserve(rows)
            frame = QRectF(frame.topLeft(), QPointF(frame.right(), min(frame.bottom(), rows.top())))
        painter.setClipRect(frame)
        labels.bounds = frame
        note_everywhere(self, labels)
        painter.setPen(pen(theme().status(Status.WAIVED), 1.2, Qt.PenStyle.DashDotLine))
        for at, _ in self.breaks():
            painter.drawLine(QPointF(at.x(), RULER), QPointF(at.x(), min(at.y() + 8, frame.bottom())))
        objects = ObjectMarks(self, painter, labels)
        self._forbidden(painter)
        objects.bands()
        paint_window(self, painter)
        paint_highlight(self, painter)
        objects.symbols()
        if self.is_drafting:
            return
        self._count_hidden_lanes(labels)
        if self.workspace.shows("evidence"):
            draw_dimensions(self, painter, labels)
        objects.names(chosen=True)
        paint_former(self, painter, labels)
        objects.names(chosen=False)
        self._name_later_tracks(painter, labels)

    def paint_trim(self, painter: QPainter, labels: Labels) -> None:
        paint_trim(self, painter, labels)

    def _count_hidden_lanes(self, labels: Labels) -> None:
        frame, (low, high) = self.frame(), self._rows()
        if (high - low) / self.rows_per_pixel() <= frame.height() - 76:
            return
        lines = [points[:, 1] for points in map(self.trace, self.in_view()) if points is not None]
        above, below = sum(y.max() < frame.top() for y in lines), sum(y.min() > frame.bottom() for y in lines)
        for count, text, row in (
            (above, tr("↑ more tracks: {count}", count=above), frame.top() + 9),
            (below, tr("↓ more tracks: {count}", count=below), frame.bottom() - 9),
        ):
            if count:
                labels.centred(text, QPointF(frame.right() - labels.size(text).width() / 2 - 2, row), theme().muted)

    def _name_later_tracks(self, painter: QPainter, labels: Labels) -> None:
        """The gutter names only the tracks at the left edge. The others are named where they begin."""
        low, high = self.x_range()
        painter.setPen(pen(theme().muted, 1.2))
        least = 2 * self.resolution
        for lane in self.lanes.in_order(low, high, least, self.focus):
            if not low < lane.start < high:
                continue
            x, y = self.to_pixels(lane.outline[0]).tolist()
            painter.drawLine(QPointF(x, y - 4), QPointF(x, y + 4))
            text, bold = tr("Track {name}", name=lane.track.name), lane is self.focus
            size = labels.size(text, bold=bold)
            last = min(float(self.columns(lane.end)) - size.width(), x + 240)
            boxes = []
            for left in np.arange(x + 4, last, 20.0).tolist():
                ends = [self.from_pixel(QPointF(left + step, 0))[0] for step in (0, size.width())]
                rows = self.to_pixels(np.column_stack([ends, lane.y_at(ends)]))[:, 1]
                if abs(rows[0] - rows[1]) < 1:  # on the level part of the lane, where it can mean no other
                    boxes.append(QRectF(QPointF(left, rows[0] - size.height() / 2), size))
            named = lane.start <= low + LEFT_EDGE * self.resolution
            if not named and self.workspace.shows("names") and labels.put(text, boxes, theme().muted, bold=bold):
                painter.fillRect(labels.placed[-1][0].adjusted(1, 4, -1, -4), QColor(theme().paper))

    @steady
    def breaks(self) -> list[tuple[QPointF, str]]:
        found = []
        for lane in sorted(self.lanes.broken, key=lambda lane: lane is not self.focus):
            scale = lane.track.scale
            for distance, ahead in scale.breaks:
                if GUTTER <= (column := float(self.columns(lane.x(distance)))) <= self.frame().right():
                    row = self.to_pixels(np.array([0.0, lane.y(distance)]))[1]
                    found.append(
                        (QPointF(column, row), f"{scale.label(distance, back=True).text(0)} = {ahead.text(0)}")
                    )
        return found

    def _forbidden(self, painter: QPainter) -> None:
        """Hatched on the driver's right of the trains concerned."""
        if not self.workspace.shows("forbidden") or self.resolution > OVERVIEW:
            return
        project = self.session.shown
        for seen in self.in_view():
            for section in project.objects.on(seen.track, CatenarySection, seen.start - 500, seen.end + 500):
                for stretch, direction in forbidden_by(project, self.session.network, section):
                    if (points := self.trace(stretch)) is not None and points[0, 0] != points[-1, 0]:
                        path = path_through(beside_line(points, -5.0 * direction.sign))
                        for each in forbidden_pens():
                            painter.strokePath(path, each)

    def paint_cursor(self, painter: QPainter, at: QPointF) -> None:
        if at.x() >= GUTTER:
            painter.setPen(pen(theme().accent))
            painter.drawLine(QPointF(at.x(), RULER), QPointF(at.x(), self.viewport().height()))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            if self.frame().contains(at):
                painter.drawEllipse(at, 4, 4)

"""The line diagram: one corridor's tracks in lanes, over its profile, speeds and curves."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.design.forbidden_stretches import ForbiddenStretch, forbidden_by
from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.kinds import CatenarySection
from lineside.model.position import Direction
from lineside.ui.icons import pen
from lineside.ui.theme import theme
from lineside.ui.views.canvas.canvas import TrackHit, path_through
from lineside.ui.views.canvas.former_places import paint_former_places
from lineside.ui.views.canvas.highlight import paint_highlight
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.canvas.object_marks import OVERVIEW, ObjectMarks, beside_line
from lineside.ui.views.canvas.track_lines import paint_segments, paint_tracks, paint_unsurveyed
from lineside.ui.views.diagram.bands import BandPainter
from lineside.ui.views.diagram.dimensions import draw_dimensions
from lineside.ui.views.diagram.lane_canvas import GUTTER, RULER, LaneCanvas
from lineside.ui.views.diagram.margins import LEFT_EDGE, paint_margins
from lineside.ui.views.diagram.near_obstacles import NearObstacles
from lineside.ui.views.legal_window.band import paint_window
from lineside.ui.views.legal_window.rule_rows import note_everywhere
from lineside.ui.views.legend import forbidden_pens
from lineside.ui.views.workspace import Workspace


class Diagram(LaneCanvas):
    """The line diagram widget. It paints what `LaneCanvas` lays out."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setAccessibleName(tr("Line diagram"))
        self.setMinimumHeight(250)
        self.bands, self.obstacles = BandPainter(self), NearObstacles(self)
        self._hatched: list[tuple[str, ForbiddenStretch]] = []  # in the last sharp picture, with the section's name

    def ground_key(self) -> tuple[object, ...]:
        return *super().ground_key(), self.session.shown.obstacles

    def obstacle_at(self, at: QPointF) -> int | None:
        return self.obstacles.at(at) if self.frame().contains(at) else None

    def forbidden_lines(self, hit: TrackHit) -> list[str]:
        place, lines = hit.position, []
        for name, (stretch, direction) in self._hatched:
            if stretch.track == place.track and stretch.start <= place.distance <= stretch.end:
                lines.append(
                    tr("Catenary section {name} forbids a marker board here for trains running up.", name=name)
                    if direction is Direction.UP
                    else tr("Catenary section {name} forbids a marker board here for trains running down.", name=name)
                )
        return list(dict.fromkeys(lines))

    def paint_ground(self, painter: QPainter) -> None:
        colours, frame = theme(), self.frame()
        painter.setClipRect(frame)
        self.paint_grid(painter, frame.top() - 1, frame.bottom() + 1)
        self.obstacles.paint(painter)
        paint_unsurveyed(self, painter)
        paint_tracks(self, painter, pen(colours.ink, 2), pen(colours.siding, 1.5))
        ends = self.lanes.connections
        for low, high in self.painted_ranges():
            seen = ends[(ends[:, :, 0].max(axis=1) >= low) & (ends[:, :, 0].min(axis=1) <= high)]
            paint_segments(painter, self.to_pixels(seen), pen(colours.ink, 1.5))

    def paint_marks(self, painter: QPainter, labels: ViewLabels) -> None:
        frame = self.frame()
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
        self._point_out_blocker(painter, labels)
        paint_former_places(self, painter, labels)
        objects.names(chosen=False)
        self._name_later_tracks(painter, labels)

    def _point_out_blocker(self, painter: QPainter, labels: ViewLabels) -> None:
        finding = self.session.sighted_finding() if self.workspace.shows("evidence") else None
        if finding and finding.sight and finding.sight.obstacle is not None:
            self.obstacles.point_out(painter, finding.sight.obstacle, theme().status(finding.status), labels)

    def paint_overlay(self, painter: QPainter) -> None:
        if (chosen := self.workspace.obstacle) is not None:
            painter.save()
            painter.setClipRect(self.frame())
            self.obstacles.point_out(painter, chosen, theme().accent)
            painter.restore()
        super().paint_overlay(painter)

    def paint_margins(self, painter: QPainter, labels: ViewLabels) -> None:
        paint_margins(self, painter, labels, self.bands)

    def _count_hidden_lanes(self, labels: ViewLabels) -> None:
        frame, (low, high) = self.frame(), self.row_range()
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

    def _name_later_tracks(self, painter: QPainter, labels: ViewLabels) -> None:
        """Name each track that begins in view. The gutter names only those at the left edge."""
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

    def _forbidden(self, painter: QPainter) -> None:
        """Hatch the stretches where a catenary section forbids a board, on the right of the trains concerned."""
        hatched: list[tuple[str, ForbiddenStretch]] = []
        if not self.is_drafting:
            self._hatched = hatched
        if not self.workspace.shows("forbidden") or self.resolution > OVERVIEW:
            return
        project = self.session.shown
        for seen in self.in_view() if project.objects.has(CatenarySection) else ():
            for section in project.objects.on(seen.track, CatenarySection, seen.start - 500, seen.end + 500):
                for stretch, direction in forbidden_by(project, self.session.network, section):
                    hatched.append((section.name, ForbiddenStretch(stretch, direction)))
                    if (points := self.trace(stretch)) is not None and points[0, 0] != points[-1, 0]:
                        path = path_through(beside_line(points, -5.0 * direction.sign))
                        for line_pen in forbidden_pens():
                            painter.strokePath(path, line_pen)

    def paint_cursor(self, painter: QPainter, at: QPointF) -> None:
        if at.x() >= GUTTER:
            painter.setPen(pen(theme().accent))
            painter.drawLine(QPointF(at.x(), RULER), QPointF(at.x(), self.viewport().height()))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            if self.frame().contains(at):
                painter.drawEllipse(at, 4, 4)

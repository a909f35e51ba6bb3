"""Paints what lies around the line diagram's lanes: the ruler above, the names to the left and the bands below."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from lineside.language import tr
from lineside.model.findings import Status
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.diagram.bands import BandPainter
from lineside.ui.views.diagram.lane_canvas import GUTTER, RULER, RULER_ROW, LaneCanvas

LEFT_EDGE = 60  # pixels; a track that begins within them is named in the gutter


def paint_margins(view: LaneCanvas, painter: QPainter, labels: ViewLabels, bands: BandPainter) -> None:
    frame, height = view.frame(), view.viewport().height()
    painter.fillRect(QRectF(0, 0, frame.right(), RULER), QColor(theme().window))
    painter.fillRect(QRectF(0, 0, GUTTER, height), QColor(theme().window))
    view.paint_grid(painter, RULER - 3, RULER)
    view.paint_grid(painter, frame.bottom(), height)
    labels.start_over(QRectF(view.viewport().rect()))
    labels.is_backed = False
    for row, title in enumerate([tr("Track"), tr("Mileage")]):
        labels.put(
            title, [QRectF(2, row * RULER_ROW, min(labels.size(title).width(), GUTTER - 4), RULER_ROW)], theme().muted
        )
    _name_ruler(view, painter, labels)
    labels.bounds = QRectF(GUTTER, 0, frame.width(), RULER + 4)
    for at, text in view.breaks():
        half = labels.size(text, bold=True).width() / 2 + 1
        column = min(max(at.x(), GUTTER + half), frame.right() - half)
        labels.centred(text, QPointF(column, 1.5 * RULER_ROW), theme().status(Status.WAIVED), bold=True)
    for column, text in view.ticks():
        labels.centred(text, QPointF(column, 1.5 * RULER_ROW), bold=text.endswith("+000"))
    _name_lanes(view, labels)
    bands.paint(painter, labels)


def _name_ruler(view: LaneCanvas, painter: QPainter, labels: ViewLabels) -> None:
    """Name the track whose mileage the ruler gives, and mark where that changes. Each track has its own mileage."""
    for lane, start, end in view.distinct_parts():
        left, right = view.columns(np.array([start, end])).tolist()
        cell, focused = QRectF(left, 0, right - left, RULER_ROW - 1), lane is view.focus
        painter.fillRect(cell, tint(theme().accent if focused else theme().siding, 0.16))
        painter.setPen(pen(theme().siding))
        for column in left, right:
            painter.drawLine(QPointF(column, 0), QPointF(column, RULER_ROW))
        width = labels.size(lane.track.name, bold=focused).width()
        spare = max(cell.width() - width, 0) / 2
        if width <= cell.width() or cell.width() > 50:
            labels.put(lane.track.name, [cell.adjusted(spare, 0, -spare, 0)], bold=focused)


def _name_lanes(view: LaneCanvas, labels: ViewLabels) -> None:
    frame, left = view.frame(), view.x_range()[0]
    labels.bounds = QRectF(0, frame.top(), GUTTER, frame.height())
    lanes = view.lanes.in_order(left, left + LEFT_EDGE * view.resolution, view.resolution, view.focus)
    rows = view.to_pixels(np.array([(left, lane.y_at(left)) for lane in lanes]).reshape(-1, 2))[:, 1].tolist()
    for lane, row in zip(lanes, rows, strict=True):
        if lane.end > left and frame.top() < row < frame.bottom() and labels.has_room(2, row - 1, 3, row + 1):
            text = tr("Track {name}", name=lane.track.name)
            text = text if labels.size(text, bold=True).width() < GUTTER - 4 else lane.track.name
            height = labels.size(text).height()
            width = min(labels.size(text, bold=lane is view.focus).width(), GUTTER - 4)
            labels.put(text, [QRectF(2, row - height / 2, width, height)], bold=lane is view.focus)

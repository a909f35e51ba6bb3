"""The bands under the line diagram's lanes: altitude and gradient, speed, and curvature."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.geometry.arrays import Floats, runs
from lineside.language import local_number, phrase, tr
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.model.track import Track
from lineside.reports.diagram.bands import Band, simplified_gradients, speeds_by_direction
from lineside.reports.diagram.corridors import Lane
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import path_through
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.diagram.lane_canvas import GUTTER, BandPart, LaneCanvas, band_boxes
from lineside.ui.views.legal_window.rule_rows import paint_rows
from lineside.ui.views.legend import GROUND_LINES, TERRAIN

BANDS = {
    "rule_rows": phrase("Forbidden by"),
    "altitude": phrase("Altitude, m"),
    "gradient": phrase("Gradient, ‰"),
    "speed": phrase("Speed, km/h"),
    "curvature": phrase("Radius, m"),
}
_CHORD = 40.0  # a surveyed line's curvature is estimated over this much track either way
_NO_ROOM = 10  # pixels in which no figure fits
_MANY = 400  # dividing lines, beyond which there is one at most to a pixel
_STRAIGHT = 1 / 15000

Flags = NDArray[np.bool_]


def curvature_of(track: Track, distances: Floats) -> Floats:
    """Return a track's curvature in 1/m, positive to the left. A line without designed curves gets an estimate."""
    if track.line.has_curves:
        return track.line.curvature(distances)
    a, b, c = (track.line.points((distances + step).clip(0, track.length)) for step in (-_CHORD, 0.0, _CHORD))
    first, second = b - a, c - b
    sides = np.hypot(*first.T) * np.hypot(*second.T) * np.hypot(*(c - a).T)
    estimate: Floats = 2 * (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / sides.clip(1e-6)
    return estimate


class BandPainter:
    """Paints the bands under the lanes, for the track in focus and beyond its ends for the corridor's reference.

    Speed and gradient bands are cached by track name and band. An entry is replaced when the track has a new `Lane`, as
    it has after any edit of the tracks.
    """

    def __init__(self, view: LaneCanvas) -> None:
        self._view = view
        self._cache: dict[tuple[str, object], tuple[Lane, list[Band], Floats, Flags]] = {}

    def paint(self, painter: QPainter, labels: ViewLabels) -> None:
        parts = self._view.band_parts()
        for name, box in band_boxes(self._view).items():
            painter.setClipping(False)
            painter.setPen(pen(theme().rule))
            painter.drawLine(QPointF(0, box.top() + 0.5), QPointF(box.right(), box.top() + 0.5))
            painter.setPen(QColor(theme().muted))
            title = painter.fontMetrics().elidedText(tr(BANDS[name]), Qt.TextElideMode.ElideRight, int(GUTTER) - 5)
            painter.drawText(QRectF(4, box.top(), GUTTER - 4, box.height()), Qt.AlignmentFlag.AlignVCenter, title)
            painter.setClipRect(box)
            labels.bounds, labels.is_backed = box, name in ("altitude", "curvature")
            if name == "rule_rows":
                paint_rows(self._view, painter, labels, box)
            elif name == "altitude":
                self._altitude(painter, labels, box, parts)
            elif name == "curvature":
                self._curvature(painter, labels, box, parts)
            else:
                self._steps(painter, labels, box, parts, simplified_gradients if name == "gradient" else _speeds)

    def _samples(self, part: BandPart) -> tuple[Floats, Floats]:
        """Pixel columns, and the distances along the track there."""
        step = self._view.resolution * (4 if self._view.is_drafting else 2)
        x = np.linspace(part.start, part.end, max(int((part.end - part.start) / step), 2))
        return self._view.columns(x), part.lane.distance(x)

    def _ground(self, parts: list[BandPart]) -> list[tuple[Floats, Floats, Qt.PenStyle]]:
        """Pixel columns and altitudes of each unbroken line of the terrain."""
        workspace, lines = self._view.workspace, []
        for part in parts if workspace.shows("terrain") else ():
            columns, distances = self._samples(part)
            if (ground := workspace.ground_profiles.ground(part.lane.track.name, distances)) is not None:
                for levels, style in zip(ground, GROUND_LINES, strict=True):
                    lines += [(columns[a : b + 1], levels[a : b + 1], style) for a, b in runs(np.isfinite(levels))]
        return lines

    def _altitude(self, painter: QPainter, labels: ViewLabels, box: QRectF, parts: list[BandPart]) -> None:
        lines = []
        for part in parts:
            columns, distances = self._samples(part)
            profile = part.lane.track.profile
            levels = profile.altitude(distances) if profile else np.full(len(columns), np.nan)
            lines += [
                (columns[first : last + 1], levels[first : last + 1], bool(profile and profile.absolute))
                for first, last in runs(np.isfinite(levels))
            ]
        if not lines:
            drawn = self._view.columns(np.array([x for part in parts for x in part[1:]] or self._view.x_range()))
            labels.centred(tr("No levels"), QPointF((drawn.min() + drawn.max()) / 2, box.center().y()), theme().muted)
            return
        low, high = min(line[1].min() for line in lines), max(line[1].max() for line in lines)
        terrain = self._ground(parts) if all(absolute for _, _, absolute in lines) else []
        extent = np.concatenate([[low, high], *(line[1] for line in terrain)])
        middle, scale = (extent.min() + extent.max()) / 2, (box.height() - 8) / max(float(np.ptp(extent)), 2.0)
        for columns, levels, style in terrain:
            points = np.column_stack([columns, box.center().y() - (levels - middle) * scale])
            painter.strokePath(path_through(points), pen(TERRAIN, 1.0, style))
        for columns, levels, _ in lines:
            points = np.column_stack([columns, box.center().y() - (levels - middle) * scale])
            ground = np.vstack([points, [columns[-1], box.bottom()], [columns[0], box.bottom()]])
            self._graph(painter, points, ground, tint(theme().obstacle_edge, 0.2), 1.3)
        if not all(absolute for _, _, absolute in lines):
            labels.centred(tr("From gradients alone: no true altitudes"), box.center(), theme().muted)
            return
        if high - low < 0.005:
            labels.centred(local_number(f"{high:.2f}"), box.center())
            return
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme().ink))
        for level, text in (high, phrase("highest {level}")), (low, phrase("lowest {level}")):
            column = next(columns[levels == level][0] for columns, levels, _ in lines if (levels == level).any())
            at = QPointF(column, box.center().y() - (level - middle) * scale)
            painter.drawEllipse(at, 2.5, 2.5)
            words = tr(text, level=local_number(f"{level:.2f}"))
            size = labels.size(words)
            top = at.y() + 2 if level == high else at.y() - size.height() - 2
            top = min(max(top, box.top() + 1), box.bottom() - size.height())
            labels.put(words, [QRectF(QPointF(left, top), size) for left in (column + 4, column - 4 - size.width())])

    def _graph(self, painter: QPainter, line: Floats, area: Floats, fill: QColor, width: float) -> None:
        """Draw a line over a filled area. A draft gets a rough fill and a thin line, which are quicker."""
        is_draft = self._view.is_drafting
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not is_draft)
        painter.fillPath(path_through(area), fill)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(path_through(line), pen(theme().ink, 1.0 if is_draft else width))

    def _bands_on(self, lane: Lane, read: Callable[[Track], list[Band]]) -> tuple[list[Band], Floats, Flags]:
        """Return a lane's bands, the range of x of each, and whether each has a value."""
        key = lane.track.name, read
        if key not in self._cache or self._cache[key][0] is not lane:
            bands = read(lane.track)
            x = np.sort(lane.x(np.array([(band.start, band.end) for band in bands]).reshape(-1, 2)))
            self._cache[key] = lane, bands, x, np.array([band.value is not None for band in bands], dtype=bool)
        return self._cache[key][1:]

    def _divide(self, painter: QPainter, columns: Floats, top: float, bottom: float) -> None:
        if len(columns) > _MANY:
            columns = np.unique(np.floor(columns)) + 0.5
        if len(columns):
            points = np.column_stack([columns.repeat(2), np.tile([top, bottom], len(columns))])
            painter.strokePath(path_through(points, "pairs"), pen(theme().siding))

    def _steps(
        self,
        painter: QPainter,
        labels: ViewLabels,
        box: QRectF,
        parts: list[BandPart],
        read: Callable[[Track], list[Band]],
    ) -> None:
        """Paint the gradient band or the speed band: a row of cells, each with its figure."""
        top, bottom = box.top() + 1, box.bottom()
        for lane, start, end in parts:
            bands, x, is_given = self._bands_on(lane, read)
            seen = np.flatnonzero((x[:, 1] > start) & (x[:, 0] < end))
            if not len(seen):
                continue
            lefts, rights = self._view.columns(x[seen].clip(start, end)).T
            painter.fillRect(QRectF(QPointF(lefts.min(), top), QPointF(rights.max(), bottom)), QColor(theme().paper))
            for left, right in zip(lefts[~is_given[seen]].tolist(), rights[~is_given[seen]].tolist(), strict=True):
                painter.fillRect(QRectF(left, top, right - left, bottom - top), QColor(theme().window))
            self._divide(painter, lefts[is_given[seen] & (x[seen, 0] >= start)], top, bottom)
            for row in np.flatnonzero(rights - lefts >= _NO_ROOM).tolist():
                band, cell = bands[seen[row]], QRectF(QPointF(lefts[row], top), QPointF(rights[row], bottom))
                if band.value is None:
                    text = tr("not given")
                elif read is _speeds:
                    text = _speed_text(lane, (band.start + band.end) / 2)
                else:
                    arrow = "" if not band.value else "↗ " if band.value * lane.sense > 0 else "↘ "
                    text = local_number(f"{arrow}{'≈' if band.mean else ''}{abs(band.value):.1f}")
                if labels.size(text).width() < cell.width():
                    labels.centred(text, cell.center(), theme().muted if band.value is None else theme().ink)

    def _curvature(self, painter: QPainter, labels: ViewLabels, box: QRectF, parts: list[BandPart]) -> None:
        """Paint the curvature band. A curve to the left of rising x is drawn upwards."""
        lines = []
        for part in parts:
            columns, distances = self._samples(part)
            lines.append((part.lane.track, columns, curvature_of(part.lane.track, distances) * part.lane.sense))
        sharpest = max([1 / 1500, *(float(np.abs(line[2]).max()) for line in lines)])
        middle, reach = box.center().y(), box.height() / 2 - 2
        for track, columns, curvature in lines:
            points = np.column_stack([columns, middle - curvature / sharpest * reach])
            closed = np.vstack([points, [columns[-1], middle], [columns[0], middle]])
            self._graph(painter, points, closed, tint(theme().accent, 0.18), 1.0)
            for sign in 1, -1:
                for first, last in runs(curvature * sign > _STRAIGHT):
                    if columns[last] - columns[first] < _NO_ROOM:
                        continue
                    radius = 1 / float(np.abs(curvature[first : last + 1]).max())
                    text = f"{radius:.0f}" if track.line.has_curves else f"≈{float(f'{radius:.2g}'):.0f}"
                    if columns[last] - columns[first] > labels.size(text).width() * 0.6:
                        labels.centred(text, QPointF((columns[first] + columns[last]) / 2, middle + sign * 6.5))


def _speeds(track: Track) -> list[Band]:
    """A band wherever the speed of either direction changes, with the higher speed."""
    by_direction = list(speeds_by_direction(track).values())
    if len(by_direction) == 1:
        return by_direction[0]
    bands = []
    for start, end in pairwise(sorted({at for each in by_direction for band in each for at in band[:2]})):
        speeds = (track.top_speed((start + end) / 2, (start + end) / 2, way) for way in Direction)
        bands.append(Band(start, end, max(filter(None, speeds), default=None)))
    return bands


def _speed_text(lane: Lane, distance: float) -> str:
    """Return the speed at a place: one figure, or one for each direction with an arrow that points its way."""
    right, left = (lane.track.top_speed(distance, distance, way) for way in list(Direction)[:: int(lane.sense)])
    to_right, to_left = ("?" if speed is None else figure(speed) for speed in (right, left))
    return to_right if right == left else f"← {to_left} | {to_right} →"

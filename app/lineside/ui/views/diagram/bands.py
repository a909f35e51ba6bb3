"""The bands under the line diagram's lanes: altitude and gradient, speed, and curvature."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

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
from lineside.ui.views.diagram.lane_canvas import GUTTER, NARROW, BandPart, LaneCanvas, band_boxes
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
_DRAFTED_CELL = 60  # pixels; a draft gives no figure for what is narrower
_MANY = 400  # dividing lines, beyond which there is one at most to a pixel
_STRAIGHT = 1 / 15000

Flags = NDArray[np.bool_]


def curvature_of(track: Track, distances: Floats) -> Floats:
    """Return a track's curvature in 1/m, positive to the left. A line without designed curves gets an estimate."""
    if track.line.has_curves:
        return track.line.curvature(distances)
    around = np.add.outer([-_CHORD, 0.0, _CHORD], distances).clip(0, track.length)
    a, b, c = track.line.points(around.ravel()).reshape(3, -1, 2)
    first, second = b - a, c - b
    sides = np.hypot(*first.T) * np.hypot(*second.T) * np.hypot(*(c - a).T)
    estimate: Floats = 2 * (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / sides.clip(1e-6)
    return estimate


class _Samples(NamedTuple):
    """The places at which the graphs are worked out, over all the tracks that the bands show."""

    columns: Floats
    pieces: list[tuple[Lane | None, Floats]]  # a lane and distances along it; None where the bands show no track

    @classmethod
    def of(cls, view: LaneCanvas, parts: list[BandPart]) -> "_Samples":
        step = view.resolution * (6 if view.is_drafting else 2)
        places, pieces, reached = [np.empty(0)], list[tuple[Lane | None, Floats]](), None
        for lane, start, end in parts:
            if reached is not None and start - reached > 2 * NARROW * view.resolution:
                places.append(np.array([reached, start]))
                pieces.append((None, places[-1]))
            count, reached = max(int((end - start) / step), 2), end
            places.append(start + np.arange(count) * ((end - start) / (count - 1)))
            pieces.append((lane, lane.distance(places[-1])))
        return cls(view.columns(np.concatenate(places)), pieces)

    def values(self, read: Callable[[Lane, Floats], Floats | None], rows: int = 1) -> Floats:
        """Return `rows` rows of what `read` gives at each column. They are NaN where it gives nothing."""
        values, first = np.full((rows, len(self.columns)), np.nan), 0
        for lane, distances in self.pieces:
            if lane and (found := read(lane, distances)) is not None:
                values[:, first : first + len(distances)] = found
            first += len(distances)
        return values


def _altitudes(lane: Lane, distances: Floats) -> Floats | None:
    return lane.track.profile.altitude(distances) if lane.track.profile else None


def _broken_line(columns: Floats, rows: Floats) -> QPainterPath:
    """Return the path through pixels, with a gap wherever a row is NaN."""
    is_known = np.isfinite(rows)
    is_joined = np.append(is_known[1:], False)[is_known]
    return path_through(np.column_stack([columns, rows])[is_known], is_joined.astype(np.int32))


class BandPainter:
    """Paints the bands under the lanes, for the track in focus and beyond its ends for the corridor's reference.

    Speed and gradient bands are cached by track name and band. An entry is replaced when the track has a new `Lane`, as
    it has after any edit of the tracks.
    """

    def __init__(self, view: LaneCanvas) -> None:
        self._view = view
        self._cache: dict[tuple[str, object], tuple[Lane, list[Band], Floats, Flags]] = {}

    def paint(self, painter: QPainter, labels: ViewLabels) -> None:
        parts = self._view.distinct_parts()
        samples = _Samples.of(self._view, parts)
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
            elif not parts and self._view.is_drafting:
                continue
            elif name == "altitude":
                self._altitude(painter, labels, box, samples)
            elif name == "curvature":
                self._curvature(painter, labels, box, samples)
            else:
                self._steps(painter, labels, box, parts, simplified_gradients if name == "gradient" else _speeds)

    def _ground(self, lane: Lane, distances: Floats) -> Floats | None:
        workspace = self._view.workspace
        return workspace.ground_profiles.ground(lane.track.name, distances) if workspace.shows("terrain") else None

    def _altitude(self, painter: QPainter, labels: ViewLabels, box: QRectF, samples: _Samples) -> None:
        columns, (levels,) = samples.columns, samples.values(_altitudes)
        if np.isnan(levels).all():
            column = (columns[0] + columns[-1]) / 2 if len(columns) else box.center().x()
            labels.centred(tr("No levels"), QPointF(column, box.center().y()), theme().muted)
            return
        profiles = (lane.track.profile for lane, _ in samples.pieces if lane)
        is_absolute = all(profile.absolute for profile in profiles if profile)
        low, high = np.nanmin(levels), np.nanmax(levels)
        terrain = samples.values(self._ground if is_absolute else lambda *_: None, len(GROUND_LINES))
        extent = np.append([low, high], terrain[np.isfinite(terrain)])
        middle, scale = (extent.min() + extent.max()) / 2, (box.height() - 8) / max(float(np.ptp(extent)), 2.0)
        for ground, style in zip(terrain, GROUND_LINES, strict=True) if len(extent) > 2 else ():
            line = _broken_line(columns, box.center().y() - (ground - middle) * scale)
            painter.strokePath(line, pen(TERRAIN, 1.0, style))
        rows = box.center().y() - (levels - middle) * scale
        self._graph(painter, columns, rows, box.bottom(), tint(theme().obstacle_edge, 0.2), 1.3)
        if not is_absolute:
            labels.centred(tr("From gradients alone: no true altitudes"), box.center(), theme().muted)
            return
        if high - low < 0.005:
            labels.centred(local_number(f"{high:.2f}"), box.center())
            return
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme().ink))
        for level, text in (high, phrase("highest {level}")), (low, phrase("lowest {level}")):
            column = float(columns[levels == level][0])
            at = QPointF(column, box.center().y() - (level - middle) * scale)
            painter.drawEllipse(at, 2.5, 2.5)
            words = tr(text, level=local_number(f"{level:.2f}"))
            size = labels.size(words)
            top = at.y() + 2 if level == high else at.y() - size.height() - 2
            top = min(max(top, box.top() + 1), box.bottom() - size.height())
            labels.put(words, [QRectF(QPointF(left, top), size) for left in (column + 4, column - 4 - size.width())])

    def _graph(self, painter: QPainter, columns: Floats, rows: Floats, base: float, fill: QColor, width: float) -> None:
        """Draw a line, and fill the area from it to the row `base`. A draft gets a rough fill and a thin line."""
        is_draft = self._view.is_drafting
        area = np.empty((len(columns) + 2, 2))
        area[0], area[-1] = (columns[0], base), (columns[-1], base)
        area[1:-1, 0], area[1:-1, 1] = columns, np.where(np.isnan(rows), base, rows)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not is_draft)
        painter.fillPath(path_through(area), fill)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(_broken_line(columns, rows), pen(theme().ink, 1.0 if is_draft else width))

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
        if not parts:
            return
        top, bottom, known = box.top() + 1, box.bottom(), [self._bands_on(part.lane, read) for part in parts]
        counts = [len(bands) for bands, _, _ in known]
        x, is_given = np.concatenate([each[1] for each in known]), np.concatenate([each[2] for each in known])
        owners, firsts = np.repeat(np.arange(len(parts)), counts), np.cumsum([0, *counts])
        starts, ends = np.array([part[1:] for part in parts])[owners].T
        is_seen = (x[:, 1] > starts) & (x[:, 0] < ends)
        lefts, rights = self._view.columns(np.array([np.maximum(x[:, 0], starts), np.minimum(x[:, 1], ends)]))
        for left, right in self._view.columns(np.array([part[1:] for part in parts])).tolist():
            painter.fillRect(QRectF(left, top, right - left, bottom - top), QColor(theme().paper))
        for left, right in zip(lefts[is_seen & ~is_given].tolist(), rights[is_seen & ~is_given].tolist(), strict=True):
            painter.fillRect(QRectF(left, top, right - left, bottom - top), QColor(theme().window))
        self._divide(painter, lefts[is_seen & is_given & (x[:, 0] >= starts)], top, bottom)
        least = _DRAFTED_CELL if self._view.is_drafting else _NO_ROOM
        for row in np.flatnonzero(is_seen & (rights - lefts >= least)).tolist():
            owner, left, right = owners.item(row), lefts.item(row), rights.item(row)
            lane, band = parts[owner].lane, known[owner][0][row - firsts.item(owner)]
            if band.value is None:
                text = tr("not given")
            elif read is _speeds:
                text = _speed_text(lane, (band.start + band.end) / 2)
            else:
                arrow = "" if not band.value else "↗ " if band.value * lane.sense > 0 else "↘ "
                text = local_number(f"{arrow}{'≈' if band.mean else ''}{abs(band.value):.1f}")
            if labels.size(text).width() < right - left:
                at = QPointF((left + right) / 2, (top + bottom) / 2)
                labels.centred(text, at, theme().muted if band.value is None else theme().ink)

    def _curvature(self, painter: QPainter, labels: ViewLabels, box: QRectF, samples: _Samples) -> None:
        """Paint the curvature band. A curve to the left of rising x is drawn upwards."""
        columns = samples.columns
        if not len(columns):
            return
        (curvature,) = samples.values(lambda lane, distances: curvature_of(lane.track, distances) * lane.sense)
        (is_designed,) = samples.values(lambda lane, _: np.array(lane.track.line.has_curves))
        sharpest = max(1 / 1500, float(np.nanmax(np.abs(curvature))))
        middle, reach = box.center().y(), box.height() / 2 - 2
        self._graph(painter, columns, middle - curvature / sharpest * reach, middle, tint(theme().accent, 0.18), 1.0)
        least = _DRAFTED_CELL if self._view.is_drafting else _NO_ROOM
        for sign in 1, -1:
            for first, last in runs(curvature * sign > _STRAIGHT):
                left, right = columns.item(first), columns.item(last)
                if right - left < least:
                    continue
                peak = first + int(np.abs(curvature[first : last + 1]).argmax())
                radius = 1 / abs(curvature.item(peak))
                text = f"{radius:.0f}" if is_designed[peak] else f"≈{float(f'{radius:.2g}'):.0f}"
                if right - left > labels.size(text).width() * 0.6:
                    labels.centred(text, QPointF((left + right) / 2, middle + sign * 6.5))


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

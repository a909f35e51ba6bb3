"""The line diagram's geometry: which corridor is shown, and where its lanes, ruler and bands lie."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QPainter

from lineside.geometry.arrays import Floats
from lineside.model.position import Position, Side, Stretch
from lineside.reports.diagram.corridors import Corridor, Lane
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas, TrackHit, by_track, round_step
from lineside.ui.views.canvas.interactive_canvas import InteractiveCanvas
from lineside.ui.views.canvas.paint_cache import cached_per_paint
from lineside.ui.views.diagram.lane_index import LaneIndex
from lineside.ui.views.workspace import Workspace

GUTTER = 88.0  # pixels to the left of the lanes, for names
RULER_ROW = 16.0
RULER = 2 * RULER_ROW  # whose mileage it is, over the mileage
RULE_ROW = 15.0
NARROW = 4.0  # pixels; of the tracks that begin within so few, the ruler and the bands show one
_DRAFTED_PARTS = 5
_CLOSEST_LANES, _WIDEST_LANES = 24.0, 64.0


class BandPart(NamedTuple):
    """A range of x for which the bands show one track."""

    lane: Lane
    start: float
    end: float


def band_boxes(view: Canvas) -> dict[str, QRectF]:
    """Return the pixels of each band that is shown under the lanes, by layer name.

    The legal window's rows take the altitude's place, with or without a window, so that the lanes do not move under the
    mouse when one comes.
    """
    width, bottom = view.viewport().width(), float(view.viewport().height())
    tall = min(max((bottom - 220) * 0.3, 30.0), 110.0)
    heights = {"curvature": max(tall * 0.6, 28.0), "speed": 17.0, "gradient": 17.0}
    if view.workspace.shows("rule_rows"):
        heights["rule_rows"] = max(tall // RULE_ROW, 3) * RULE_ROW + 1
    else:
        heights["altitude"] = tall
    boxes = {}
    for name, height in heights.items():
        if view.workspace.shows(name):
            bottom -= round(height)
            boxes[name] = QRectF(GUTTER, bottom, width - GUTTER, round(height))
    return boxes


class LaneCanvas(InteractiveCanvas):
    """A canvas that shows one corridor. Its x is metres along the corridor, and its y counts lanes."""

    corridor_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._anchor = ""  # a track of the corridor in view, whose profile the bands show
        self._known: LaneIndex | None = None
        self.session.opened.connect(self._start)
        self.session.selection_changed.connect(self._follow_selection)

    @property
    def corridor(self) -> Corridor:
        return self.lanes.corridor

    @property
    def focus(self) -> Lane:
        """The lane whose mileage the ruler gives and whose figures the bands give: as a rule the selected object's."""
        corridor = self.corridor
        return corridor.lanes.get(self._anchor) or corridor.lanes[corridor.reference[0]]

    @property
    @cached_per_paint
    def lanes(self) -> LaneIndex:
        """The index of the corridor in view.

        Cached until the session has a new layout or the focus leaves the corridor.
        """
        layout, known = self.session.layout, self._known
        if known is None or known.layout is not layout or self._anchor not in known.corridor.lanes:
            corridor = next(
                (corridor for corridor in layout.corridors if self._anchor in corridor.lanes), layout.corridors[0]
            )
            known = self._known = LaneIndex.of(layout, corridor)
            self._anchor = self._anchor if self._anchor in corridor.lanes else corridor.reference[0]
        return known

    def row_range(self) -> tuple[float, float]:
        """Return the lowest and the highest y of the corridor's lanes."""
        known = self.lanes
        return known.lowest, known.highest

    def show_track(self, track: str) -> None:
        """Put a track in focus, and change to its corridor if need be."""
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

    @cached_per_paint
    def frame(self) -> QRectF:
        bands = band_boxes(self)
        bottom = min((box.top() for box in bands.values()), default=float(self.viewport().height()))
        return QRectF(GUTTER, RULER, self.viewport().width() - GUTTER, bottom - RULER)

    @cached_per_paint
    def rows_per_pixel(self) -> float:
        low, high = self.row_range()
        return 1 / min(max((self.frame().height() - 76) / max(high - low, 1), _CLOSEST_LANES), _WIDEST_LANES)

    @property
    @cached_per_paint
    def middle(self) -> tuple[float, float]:
        """The middle of the frame. Lanes that fit stay centred; more can be panned, but not out of sight."""
        x, y = super().middle
        low, high = self.row_range()
        half = (self.frame().height() / 2 - 38) * self.rows_per_pixel()
        return x, (low + high) / 2 if high - low <= 2 * half + 1e-6 else min(max(y, low + half), high - half)

    def x_range(self, margin: float = 0.0) -> tuple[float, float]:
        x, half = self.middle[0], (self.frame().width() / 2 + margin) * self.resolution
        return x - half, x + half

    def columns(self, x: Floats | float) -> Floats:
        """The pixel column of each x of the corridor."""
        return np.asarray((x - self.middle[0]) / self.resolution + self.frame().center().x(), dtype=np.float64)

    def band_lane_at(self, x: float) -> Lane | None:
        """Return the lane that the ruler and the bands show at x, or None if they show none."""
        return next((part.lane for part in self.band_parts() if part.start <= x <= part.end), None)

    @cached_per_paint
    def band_parts(self) -> list[BandPart]:
        """Return which track the ruler and the bands show over each part of the view, from left to right.

        Where there are many, a draft leaves the narrow ones out.
        """
        corridor, focus, (low, high) = self.corridor, self.focus, self.x_range()
        parts = [BandPart(focus, focus.start, focus.end)]
        spans = self.lanes.reference_spans
        seen = np.flatnonzero((spans[:, 0] < high) & (spans[:, 1] > low))
        if self.is_drafting and len(seen) > _DRAFTED_PARTS:
            seen = seen[np.diff(spans[seen].clip(low, high))[:, 0] >= (high - low) / _DRAFTED_PARTS]
        for track, start, end in (corridor.spans[number] for number in seen.tolist()):
            lane = corridor.lanes[track]
            parts += [BandPart(lane, start, min(end, focus.start)), BandPart(lane, max(start, focus.end), end)]
        clipped = (BandPart(lane, max(start, low), min(end, high)) for lane, start, end in parts)
        return sorted((part for part in clipped if part.end > part.start), key=lambda part: part.start)

    @cached_per_paint
    def distinct_parts(self) -> list[BandPart]:
        """Return `band_parts`, with only one of those that lie within the same few pixels."""
        cell, parts, taken = NARROW * self.resolution, [], None
        for part in self.band_parts():
            if part.end - part.start >= cell or part.start // cell != taken:
                parts.append(part)
                taken = part.start // cell
        return parts

    def pixels(self, track: str, distances: Floats) -> Floats | None:
        lane = self.corridor.lanes.get(track)
        return self.to_pixels(np.column_stack([lane.x(distances), lane.y(distances)])) if lane else None

    def trace(self, stretch: Stretch) -> Floats | None:
        lane = self.corridor.lanes.get(stretch.track)
        if lane is None:
            return None
        left, right = self._traced_range()
        low, high = sorted(lane.x((stretch.start, stretch.end)).tolist())
        low, high, rows = min(max(low, left), right), min(max(high, left), right), lane.outline
        inner = rows[rows[:, 0].searchsorted(low, "right") : rows[:, 0].searchsorted(high)]
        first, last = lane.y_at((low, high)).tolist()
        return self.to_pixels(np.array([(low, first), *inner.tolist(), (high, last)][:: lane.sense]))

    @cached_per_paint
    def _traced_range(self) -> tuple[float, float]:
        return self.x_range(80)

    def ends_of(self, track: str) -> Floats:
        rows = self.corridor.lanes[track].outline
        return rows[:: len(rows) - 1]

    def angles(self, track: str, distances: Floats) -> Floats:
        return np.full(len(distances), 0.0 if self.corridor.lanes[track].sense > 0 else math.pi)

    def poses(self, places: Sequence[Position]) -> Floats:
        rows, lanes = np.empty((3, len(places))), self.corridor.lanes
        for track, (numbers, distances) in by_track(places).items():
            lane = lanes[track]
            rows[0, numbers] = x = lane.x(distances)
            rows[1, numbers], rows[2, numbers] = lane.y_at(x), 0.0 if lane.sense > 0 else math.pi
        return np.column_stack([self.to_pixels(rows[:2].T), rows[2]])

    def nearest_on_track(self, track: str, at: QPointF) -> TrackHit | None:
        lane = self.corridor.lanes.get(track)
        if lane is None:
            return None
        x, y = self.from_pixel(at)
        above = (y - float(lane.y_at(x))) / self.rows_per_pixel()
        beside = None if abs(above) < 2 else Side.LEFT if above * lane.sense > 0 else Side.RIGHT
        gap = math.hypot(above, max(lane.start - x, x - lane.end, 0.0) / self.resolution)
        return TrackHit(Position(track, float(lane.distance(x))), beside, gap)

    def nearest_place(self, at: QPointF, radius: float = 40.0) -> TrackHit | None:
        x, slack = self.from_pixel(at)[0], 10 * self.resolution
        if at.x() < GUTTER:
            return None
        if not self.frame().contains(at):  # the ruler and the bands stand for the track that they show
            lane = self.band_lane_at(x)
            return TrackHit(Position(lane.track.name, float(lane.distance(x))), None, 0.0) if lane else None
        lanes = [lane.track.name for lane in self.lanes.touching(x - slack, x + slack)]
        hit = min(
            filter(None, (self.nearest_on_track(name, at) for name in lanes)), key=lambda hit: hit.gap, default=None
        )
        return hit if hit and hit.gap <= radius else None

    @cached_per_paint
    def painted_ranges(self) -> list[tuple[float, float]]:
        """Return the ranges of x that are being painted. They do not overlap."""
        ranges: list[tuple[float, float]] = []
        for area in sorted(self.areas(self.reach), key=QRectF.left):
            low, high = self.from_pixel(area.topLeft())[0], self.from_pixel(area.topRight())[0]
            if ranges and low <= ranges[-1][1]:
                low, high = ranges[-1][0], max(ranges.pop()[1], high)
            ranges.append((low, high))
        return ranges

    @cached_per_paint
    def in_view(self) -> list[Stretch]:
        return [
            Stretch(lane.track.name, 0.0, lane.track.length)
            if low <= lane.start and lane.end <= high
            else Stretch(lane.track.name, *sorted(lane.distance([low, high]).tolist()))
            for low, high in self.painted_ranges()
            for lane in self.lanes.touching(low, high)
        ]

    def ground_key(self) -> tuple[object, ...]:
        return self.corridor, self.focus

    @cached_per_paint
    def ticks(self) -> list[tuple[float, str]]:
        """Return the pixel column and text of each mileage tick, those of the track in focus first."""
        step = max(round_step(self.resolution * 70), 1.0)
        ticks = []
        for lane, start, end in self.band_parts():
            found = list(lane.track.scale.ticks(step, *sorted(lane.distance([start, end]).tolist())))
            if not found:
                continue
            columns, is_other = self.columns(lane.x([distance for distance, _ in found])), lane is not self.focus
            ticks += [(is_other, x, label.text(0)) for x, (_, label) in zip(columns.tolist(), found, strict=True)]
        return [(column, text) for _, column, text in sorted(ticks)]

    def paint_grid(self, painter: QPainter, top: float, bottom: float) -> None:
        colour = tint(theme().rule, 0.6)
        for column, _ in self.ticks():
            painter.fillRect(math.floor(column), round(top), 1, round(bottom - top), colour)

    @cached_per_paint
    def breaks(self) -> list[tuple[QPointF, str]]:
        """Return the pixel and text of each mileage break in view."""
        found = []
        (low, high), focus = self.x_range(), self.focus
        broken = (lane for lane in self.lanes.broken if lane.start <= high and low <= lane.end)
        for lane in sorted(broken, key=lambda lane: lane is not focus):
            scale = lane.track.scale
            for distance, ahead in scale.breaks:
                if GUTTER <= (column := float(self.columns(lane.x(distance)))) <= self.frame().right():
                    row = self.to_pixels(np.array([0.0, lane.y(distance)]))[1]
                    found.append(
                        (QPointF(column, row), f"{scale.label(distance, back=True).text(0)} = {ahead.text(0)}")
                    )
        return found

"""The plan: tracks, obstacles and objects where they lie on the ground, with north up."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import shapely
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QResizeEvent

from lineside.geometry.arrays import Floats
from lineside.geometry.line import Foot
from lineside.language import tr
from lineside.model.position import Position, Side, Stretch
from lineside.ui.icons import pen
from lineside.ui.theme import theme
from lineside.ui.views.canvas.canvas import TrackHit, by_track
from lineside.ui.views.canvas.former_places import paint_former_places
from lineside.ui.views.canvas.highlight import paint_highlight
from lineside.ui.views.canvas.interactive_canvas import InteractiveCanvas
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.canvas.object_marks import OVERVIEW, ObjectMarks
from lineside.ui.views.canvas.paint_cache import cached_per_paint
from lineside.ui.views.canvas.track_lines import paint_tracks, paint_unsurveyed
from lineside.ui.views.legal_window.band import paint_window
from lineside.ui.views.plan import furniture
from lineside.ui.views.plan.evidence import EvidencePainter
from lineside.ui.views.plan.ground_layer import GroundLayer
from lineside.ui.views.plan.ground_pictures import cloud_picture, hillshade
from lineside.ui.views.plan.obstacles import name_obstacles, paint_obstacles, smallest_obstacle_at
from lineside.ui.views.plan.track_boxes import TrackBoxes
from lineside.ui.views.workspace import Workspace

_MARGIN = 45  # pixels kept free around what is fitted into view
_CLOSE_UP = 0.5  # metres a pixel for looking at a single place
_FEW = 8  # places, which are found sooner one by one


class Plan(InteractiveCanvas):
    """The plan widget. Its own coordinates are the project's easting and northing."""

    true_to_scale = True

    def __init__(self, workspace: Workspace) -> None:
        self._fitted: Floats | None = None
        self._boxes: TrackBoxes | None = None
        super().__init__(workspace)
        self.setAccessibleName(tr("Plan"))
        self.terrain, self.cloud = GroundLayer(self, "terrain", hillshade), GroundLayer(self, "cloud", cloud_picture)
        self.underlays: list[Callable[[Plan, QPainter], None]] = []  # drawn first, in pixels

    def pixels(self, track: str, distances: Floats) -> Floats:
        return self.to_pixels(self._places(track, distances)[:, :2])

    def _places(self, track: str, distances: Floats) -> Floats:
        """Rows of easting, northing and heading."""
        line = self.session.shown.tracks[track].line
        if 0 < len(distances) <= _FEW:
            return np.array([line.place(distance) for distance in distances.tolist()])
        return np.column_stack(line.frame(distances))

    def trace(self, stretch: Stretch) -> Floats:
        line = self.session.shown.tracks[stretch.track].line
        start, end = max(stretch.start, 0.0), min(stretch.end, line.length)
        rows = line.outline
        inner = rows[rows[:, 0].searchsorted(start, "right") : rows[:, 0].searchsorted(end)]
        if len(inner) > max(50, (end - start) / (step := 2 * self.resolution)):
            inner = inner[np.unique(inner[:, 0].searchsorted(np.arange(start // step * step, inner[-1, 0], step)))]
        return self.to_pixels(np.concatenate([[line.point(start)], inner[:, 1:], [line.point(end)]]))

    def ends_of(self, track: str) -> Floats:
        rows = self.session.shown.tracks[track].line.outline
        return rows[:: len(rows) - 1, 1:]

    def angles(self, track: str, distances: Floats) -> Floats:
        return -self._places(track, distances)[:, 2]

    def poses(self, places: Sequence[Position]) -> Floats:
        rows = np.empty((len(places), 3))
        for track, (numbers, distances) in by_track(places).items():
            rows[numbers] = self._places(track, np.array(distances))
        return np.column_stack([self.to_pixels(rows[:, :2]), -rows[:, 2]])

    def nearest_on_track(self, track: str, at: QPointF) -> TrackHit:
        return self._hit(track, self.session.shown.tracks[track].line.project(*self.from_pixel(at)))

    def nearest_place(self, at: QPointF, radius: float = 40.0) -> TrackHit | None:
        track, foot = self.session.network.nearest(*self.from_pixel(at))
        hit = self._hit(track.name, foot)
        return hit if hit.gap <= radius or foot.gap <= 6 else None

    def _hit(self, track: str, foot: Foot) -> TrackHit:
        beside = None if abs(foot.offset) < 2 * self.resolution else Side.RIGHT if foot.offset > 0 else Side.LEFT
        return TrackHit(Position(track, foot.distance), beside, foot.gap / self.resolution)

    def obstacle_at(self, at: QPointF) -> int | None:
        return smallest_obstacle_at(self, at) if self.workspace.shows("obstacles") else None

    def coordinates(self, at: QPointF) -> tuple[float, float]:
        return self.from_pixel(at)

    @cached_per_paint
    def in_view(self) -> list[Stretch]:
        if not self.is_drafting and self.resolution <= OVERVIEW:
            return self.session.network.around(shapely.box(*self.bounds(self.reach)), 5.0, as_drawn=True)
        if self._boxes is None or self._boxes.tracks is not self.session.shown.tracks:
            self._boxes = TrackBoxes(self.session.shown.tracks)
        return self._boxes.within(self.painted_bounds(self.reach), 20.0 if self.resolution < _CLOSE_UP else 5.0)

    def show_all(self) -> None:
        self._fit(np.vstack([track.line.outline[:, 1:] for track in self.session.shown.tracks.values()]))

    def show_places(self, places: Sequence[Position]) -> None:
        tracks = self.session.shown.tracks
        self._fit(np.array([tracks[place.track].line.point(place.distance) for place in places]))

    def show_points(self, points: Floats) -> None:
        self._fit(points)

    def _fit(self, points: Floats) -> None:
        low, high, frame = points.min(axis=0), points.max(axis=0), self.frame()
        room = np.maximum(np.array([frame.width(), frame.height()]) - 2 * _MARGIN, 50)
        needed = float(((high - low) / room).max())
        x, y = (low + high) / 2
        self.look_at(x, y, max(needed, 0.1) if needed else min(self.resolution, _CLOSE_UP))
        self._fitted = points if needed else None
        self.navigated.emit()

    def look_at(self, x: float, y: float, resolution: float | None = None) -> None:
        self._fitted = None
        super().look_at(x, y, resolution)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is not None and self._fitted is not None:  # nobody has moved the view since it was fitted
            self._fit(self._fitted)

    def ground_key(self) -> tuple[object, ...]:
        return self.session.shown.tracks, self.session.shown.obstacles

    def paint_ground(self, painter: QPainter) -> None:
        self.terrain.paint(painter)
        for underlay in self.underlays:
            painter.save()
            underlay(self, painter)
            painter.restore()
        self.cloud.paint(painter)
        if self.workspace.shows("obstacles"):
            paint_obstacles(self, painter)
        paint_unsurveyed(self, painter)
        width = 1.0 if self.resolution > 2 else 1.6 if self.resolution > 0.1 else 2.0
        paint_tracks(self, painter, pen(theme().ink, width), pen(theme().siding, width))

    def paint_marks(self, painter: QPainter, labels: ViewLabels) -> None:
        furniture.reserve(self, labels)
        objects, evidence = ObjectMarks(self, painter, labels), EvidencePainter(self, painter, labels)
        objects.bands()
        paint_window(self, painter)
        paint_highlight(self, painter)
        evidence.lines()
        objects.symbols()
        if self.is_drafting:
            return
        objects.names(chosen=True)
        paint_former_places(self, painter, labels)
        evidence.names()
        if self.workspace.shows("mileage"):
            furniture.draw_mileage(self, painter, labels, major=True)
        objects.names(chosen=False)
        if self.workspace.shows("mileage"):
            furniture.draw_mileage(self, painter, labels, major=False)
        if self.workspace.shows("names"):
            furniture.name_tracks(self, labels)
            if self.workspace.shows("obstacles"):
                name_obstacles(self, labels)

    def paint_margins(self, painter: QPainter, labels: ViewLabels) -> None:
        furniture.draw(self, painter)

    def paint_cursor(self, painter: QPainter, at: QPointF) -> None:
        assert self.session.cursor
        angle = float(self.angles(self.session.cursor.track, np.array([self.session.cursor.distance]))[0])
        across = QPointF(math.sin(angle), -math.cos(angle))
        painter.setPen(pen(theme().accent, 1.6))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(at, 4, 4)
        for way in across, -across:
            painter.drawLine(at + way * 4, at + way * 13)

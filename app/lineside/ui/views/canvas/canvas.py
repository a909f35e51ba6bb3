"""The base class of the plan and the line diagram: the range in view, its pixels, and the order of painting."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QFont,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPixmap,
)

from lineside.formats.raster.orthophoto import Bounds
from lineside.geometry.arrays import Floats
from lineside.model.position import Position, Side, Stretch
from lineside.ui.views.canvas.gestures import Gestures
from lineside.ui.views.canvas.labels import ViewLabels, edges_of
from lineside.ui.views.canvas.paint_cache import cached_per_paint
from lineside.ui.views.canvas.painted_view import DrawnObject
from lineside.ui.views.canvas.picture_cache import PictureCache
from lineside.ui.views.canvas.status_marks import StatusMark
from lineside.ui.views.view_state import ViewState

NEAREST, FURTHEST = 0.005, 3000.0  # metres a pixel
MAIN_SYMBOLS = 14.0  # metres a pixel beyond which even a marker board is a dot
_FEW = 12  # points, which are joined sooner one by one


class TrackHit(NamedTuple):
    """The place on a track that is nearest to a pixel, and how far away that pixel is."""

    position: Position
    beside: Side | None  # seen in rising mileage; None on the line itself
    gap: float  # pixels


def path_through(points: Floats, connect: str | NDArray[np.int32] = "all") -> QPainterPath:
    """Return a painter path through rows of pixels. `connect` is as for pyqtgraph's `arrayToQPath`."""
    if len(points) <= _FEW and isinstance(connect, str) and connect == "all" and np.isfinite(points).all():
        short = QPainterPath()
        for number, (x, y) in enumerate(points.tolist()):
            (short.lineTo if number else short.moveTo)(x, y)
        return short
    path: QPainterPath = pg.arrayToQPath(points[:, 0], points[:, 1], connect)
    return path


def by_track(places: Sequence[Position]) -> dict[str, tuple[list[int], list[float]]]:
    """Return the indices and the distances of the places on each track."""
    found: dict[str, tuple[list[int], list[float]]] = {}
    for number, place in enumerate(places):
        numbers, distances = found.setdefault(place.track, ([], []))
        numbers.append(number)
        distances.append(place.distance)
    return found


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10 and so on that is at least `least`."""
    power = 10.0 ** np.floor(np.log10(least))
    return float(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least))


class Canvas(Gestures, pg.GraphicsView):
    """A view of the railway that pans and zooms. A subclass says where tracks lie, and paints three layers.

    The layers are the ground, the marks and the margins; `PictureCache` keeps them. The view's own coordinates are
    easting and northing on the plan, and metres and lanes in the diagram. `drawn_objects`, `status_marks` and `labels`
    describe the last sharp picture, so call `picture` before reading them.
    """

    navigated = Signal()  # by the user
    panned = Signal()  # before `navigated`, unless that is for a zoom or a jump
    true_to_scale = False
    paint_cache: dict[object, Any] | None = None  # see `cached_per_paint`

    def __init__(self, workspace: ViewState) -> None:
        super().__init__(background=None)
        self.workspace, self.session = workspace, workspace.session
        self.box = pg.ViewBox(enableMenu=False, enableMouse=False, defaultPadding=0)
        self.box.disableAutoRange()
        self.setCentralItem(self.box)
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)  # or each pan is painted twice
        self.viewport().setAutoFillBackground(False)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)  # or all that lies behind is painted first
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(240, 160)
        self.drawn_objects: list[DrawnObject] = []
        self.status_marks: list[StatusMark] = []
        self.labels = ViewLabels(QRectF(), self.small_font())
        self._pictures = PictureCache(self)
        self._bare: list[QRectF] = []  # while a draft is painted, the parts of the frame that it lacks
        for signal in (
            self.session.changed,
            self.session.selection_changed,
            workspace.highlight_changed,
            workspace.legal.changed,
        ):
            signal.connect(self.redraw)
        self.session.previewing.connect(self._pictures.forget)
        for signal in self.session.cursor_moved, workspace.overlay_changed, workspace.moving.timeout:
            signal.connect(self._repaint)
        for signal in workspace.looks_changed, workspace.ground_profiles.changed:
            signal.connect(self.redraw_all)

    # What each view answers in its own way

    def pixels(self, track: str, distances: Floats) -> Floats | None:
        """Return the pixels at which distances along a track are drawn, or None if the track is not in this view."""
        raise NotImplementedError

    def trace(self, stretch: Stretch) -> Floats | None:
        """The pixels of the line along a stretch, in rising mileage."""
        raise NotImplementedError

    def ends_of(self, track: str) -> Floats:
        """Return both ends of a track that is in view, in the view's own coordinates."""
        raise NotImplementedError

    def angles(self, track: str, distances: Floats) -> Floats:
        """The way that rising mileage points on the screen, in radians clockwise from the right."""
        raise NotImplementedError

    def poses(self, places: Sequence[Position]) -> Floats:
        """Return a row for each place on the tracks in view: its two pixels and its angle."""
        raise NotImplementedError

    def nearest_on_track(self, track: str, at: QPointF) -> TrackHit | None:
        """The place on a track that is nearest to a pixel."""
        raise NotImplementedError

    def nearest_place(self, at: QPointF, radius: float = 40.0) -> TrackHit | None:
        """The place on any track that is nearest to a pixel."""
        raise NotImplementedError

    def in_view(self) -> list[Stretch]:
        """Return the stretches of track that are being painted, with a margin for the marks beside them."""
        raise NotImplementedError

    def show_places(self, places: Sequence[Position]) -> None:
        raise NotImplementedError

    def ground_key(self) -> tuple[object, ...]:
        """Return the objects that the ground layer depends on, apart from the range in view.

        They are compared by identity.
        """
        raise NotImplementedError

    def paint_ground(self, painter: QPainter) -> None:
        """Paint the layer that an edit of an object does not change, such as terrain and tracks."""
        raise NotImplementedError

    def paint_marks(self, painter: QPainter, labels: ViewLabels) -> None:
        """Paint the objects, their statuses and their names over the ground."""
        raise NotImplementedError

    def paint_margins(self, painter: QPainter, labels: ViewLabels) -> None:
        """Paint what does not move with the marks, such as a scale bar or a ruler."""
        raise NotImplementedError

    def paint_cursor(self, painter: QPainter, at: QPointF) -> None:
        raise NotImplementedError

    def obstacle_at(self, at: QPointF) -> int | None:
        """Return the index of the smallest obstacle that is drawn under a pixel."""
        raise NotImplementedError

    def forbidden_lines(self, hit: TrackHit) -> list[str]:
        """Return a line of text for each forbidden stretch that is hatched at a place."""
        return []

    def coordinates(self, at: QPointF) -> tuple[float, float] | None:
        """Return the easting and northing under a pixel, or None in a view that is not to scale."""
        return None

    @cached_per_paint
    def frame(self) -> QRectF:
        """The pixels that the range in view is drawn on."""
        return QRectF(self.viewport().rect())

    def rows_per_pixel(self) -> float:
        return self.resolution

    # The range in view

    @property
    @cached_per_paint
    def resolution(self) -> float:
        """Metres a pixel, from left to right."""
        low, high = self.box.viewRange()[0]
        return float(high - low) / max(self.frame().width(), 1.0)

    @property
    @cached_per_paint
    def middle(self) -> tuple[float, float]:
        """The middle of the frame, in the view's own coordinates."""
        (left, right), (bottom, top) = self.box.viewRange()
        return (left + right) / 2, (bottom + top) / 2

    def look_at(self, x: float, y: float, resolution: float | None = None) -> None:
        """Centre the view on a point of its own coordinates, at `resolution` metres a pixel or the present scale."""
        half = min(max(resolution or self.resolution, NEAREST), FURTHEST) * max(self.frame().width(), 1.0) / 2
        self.box.setRange(xRange=(x - half, x + half), yRange=(y - 1, y + 1), padding=0)
        self._repaint()

    def to_pixels(self, points: Floats) -> Floats:
        middle, scale, centre = self._mapping()
        pixels: Floats = (points - middle) / scale + centre
        return pixels

    @cached_per_paint
    def _mapping(self) -> tuple[Floats, Floats, Floats]:
        centre, scale = self.frame().center(), (self.resolution, -self.rows_per_pixel())
        return np.array(self.middle), np.array(scale), np.array([centre.x(), centre.y()])

    def from_pixel(self, at: QPointF) -> tuple[float, float]:
        away, (x, y) = at - self.frame().center(), self.middle
        return x + away.x() * self.resolution, y - away.y() * self.rows_per_pixel()

    def bounds(self, margin: float = 0.0) -> Bounds:
        """Return the frame's left, bottom, right and top in the view's own coordinates, with a margin in pixels."""
        frame = self.frame().adjusted(-margin, -margin, margin, margin)
        return *self.from_pixel(frame.bottomLeft()), *self.from_pixel(frame.topRight())

    def painted_bounds(self, margin: float) -> list[Bounds]:
        """Return the bounds of each area that is being painted, with a margin in pixels."""
        return [(*self.from_pixel(area.bottomLeft()), *self.from_pixel(area.topRight())) for area in self.areas(margin)]

    def pixel_of(self, position: Position) -> QPointF | None:
        found = self.pixels(position.track, np.array([position.distance]))
        return None if found is None else QPointF(*found[0])

    def pan(self, by: QPointF) -> None:
        self.workspace.moving.start()
        self.look_at(*self.from_pixel(self.frame().center() - by))
        self.panned.emit()
        self.navigated.emit()

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        self.workspace.moving.start()
        with self._caching_answers():
            (x, y), now = self.middle, self.resolution
            fixed_x, fixed_y = (x, y) if at is None else self.from_pixel(at)
        then = min(max(now / factor, NEAREST), FURTHEST)
        share = 1 - then / now  # of the way to the pixel that stays where it is
        self.look_at(x + (fixed_x - x) * share, y + (fixed_y - y) * share if self.true_to_scale else y, then)
        self.navigated.emit()

    # Drawing

    @cached_per_paint
    def small_font(self) -> QFont:
        font = QFont(self.font())
        font.setPointSizeF(max(font.pointSizeF() - 1, 7.5))
        return font

    def redraw(self) -> None:
        """Paint the marks and the margins anew, over the cached ground."""
        self._pictures.forget()
        self._repaint()

    def redraw_all(self) -> None:
        """Paint every layer anew."""
        self._pictures.forget(ground=True)
        self._repaint()

    def _repaint(self) -> None:
        self.viewport().update()

    def picture(self) -> QPixmap:
        """Return the sharp picture, brought up to date together with `drawn_objects` and `labels`."""
        with self._caching_answers():
            return self._pictures.sharp()

    @contextmanager
    def _caching_answers(self) -> Iterator[None]:
        """Give the `cached_per_paint` methods an empty cache for the length of the block."""
        earlier, self.paint_cache = self.paint_cache, {}
        try:
            yield
        finally:
            self.paint_cache = earlier

    @contextmanager
    def drafting(self, bare: list[QRectF]) -> Iterator[None]:
        """Paint a draft within the block: only the `bare` parts of the frame count as in view."""
        drawn_objects, self.drawn_objects, self._bare = self.drawn_objects, [], bare
        try:
            with self._caching_answers():
                yield
        finally:
            self.drawn_objects, self._bare = drawn_objects, []

    @property
    def is_drafting(self) -> bool:
        return bool(self._bare)

    def areas(self, margin: float) -> list[QRectF]:
        """The pixels that are being painted, with a margin."""
        return [area.adjusted(-margin, -margin, margin, margin) for area in self._bare or [self.frame()]]

    @property
    def reach(self) -> float:
        """How many pixels from its place an object's marks may lie. From afar it is a dot and a status."""
        return 20.0 if self.is_drafting and self.resolution > MAIN_SYMBOLS else 40.0

    def gaps(self, pixels: Floats) -> Floats:
        """How far each pixel lies outside what is being painted, across or down."""
        areas = np.array([edges_of(area) for area in self.areas(0)])[:, None]
        gaps: Floats = np.maximum(areas[..., :2] - pixels, pixels - areas[..., 2:]).max(axis=2).min(axis=0)
        return gaps

    def prepare(self, painter: QPainter) -> None:
        """Set the render hints and the font that every layer starts with."""
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.setFont(self.small_font())

    def paintEvent(self, _event: QPaintEvent) -> None:
        """Draw the cached picture, the cursor and the overlay. Qt's graphics scene is empty, and is skipped."""
        with self._caching_answers(), QPainter(self.viewport()) as painter:
            if not self.session.is_open:
                painter.fillRect(self.viewport().rect(), self.palette().base())
                return
            self._pictures.paint(painter, is_moving=self.workspace.moving.isActive())
            if not (self.workspace.moving.isActive() or self.session.is_fully_checked):
                self.tell_range()
            self.prepare(painter)
            if self.session.cursor and (at := self.pixel_of(self.session.cursor)) is not None:
                self.paint_cursor(painter, at)
            self.paint_overlay(painter)

    def tell_range(self) -> None:
        """Have the background check take what is in view first."""
        self.session.check_first(type(self).__name__, self.in_view())

    def paint_overlay(self, painter: QPainter) -> None:
        """Paint over the cached picture, on every repaint."""

    def mark_at(self, at: QPointF) -> StatusMark | None:
        self.picture()
        return next((mark for mark in self.status_marks if mark.box.adjusted(-1, -1, 1, 1).contains(at)), None)

    def objects_at(self, at: QPointF) -> list[int]:
        """The objects whose symbols are under a pixel, nearest first."""
        self.picture()
        under = [spot for spot in self.drawn_objects if spot.box.adjusted(-3, -3, 3, 3).contains(at)]
        return [spot.identity for spot in sorted(under, key=lambda spot: (spot.centre - at).manhattanLength())]

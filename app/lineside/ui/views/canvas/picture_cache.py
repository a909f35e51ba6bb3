"""Caches a view's painted layers, so that it paints anew only what has changed."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRect, QRectF
from PySide6.QtGui import QColor, QPainter, QPixmap, QRegion

from lineside.geometry.arrays import Floats
from lineside.ui.theme import theme
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.canvas.painted_view import PaintedView

_QUICK = 0.004  # seconds; a view whose sharp picture takes no longer needs no drafts
_MOST_KEPT = 8
_MOST_SCALED = 2.0  # beyond this, marks would be too small or too blurred to read, so a draft starts afresh


class _KeptPicture(NamedTuple):
    """A picture of the ground and the marks, without the margins, that a draft can reuse."""

    pixmap: QPixmap
    corners: Floats  # top left and bottom right of the frame, in the view's own coordinates

    @property
    def width(self) -> float:
        return float(self.corners[1, 0] - self.corners[0, 0])


class PictureCache:
    """Cache of one view's pictures: the ground alone, the whole sharp picture, and drafts for a pan or a zoom.

    The key is the view's size, frame, pixel ratio and `ground_key`; a change in any of them empties the cache. A change
    of the range in view drops the ground and the sharp picture, but keeps the pictures that drafts are made from. The
    view calls `forget` on every preview, edit, selection and new finding.

    A draft is the last sharp picture, moved and scaled. What that leaves bare is painted without names, and with
    only so many objects and obstacles as a frame has time for.
    """

    def __init__(self, view: PaintedView) -> None:
        self._view = view
        self._setting: object = None
        self._parts: tuple[object, ...] = ()  # kept alive, because `_setting` holds their ids
        self._range: object = None
        self._ground: QPixmap | None = None
        self._sharp: QPixmap | None = None
        self._is_drafted = False  # the last of `_kept` shows the range in view
        self._kept: list[_KeptPicture] = []  # of the last sharp picture, and of the drafts since
        self._paint_seconds = 0.0

    def forget(self, *, ground: bool = False) -> None:
        """Drop every picture that has marks, so that no draft shows an old finding. With `ground`, drop that too."""
        self._sharp, self._is_drafted, self._kept = None, False, []
        if ground:
            self._ground = None

    def sharp(self) -> QPixmap:
        """Return the fully painted picture of the range in view."""
        self._drop_stale()
        if self._sharp is None:
            view, begun = self._view, time.thread_time()
            if self._ground is None:
                self._ground = self._new_ground()
            marks = self._ground.copy()
            view.drawn_objects, view.status_marks, view.labels = [], [], self._new_labels()
            with self._painting(marks) as painter:
                view.paint_marks(painter, view.labels)
                painter.setClipping(False)
                view.labels.draw(painter)
            self._kept = [_KeptPicture(marks, self._corners(QPointF()))]
            with self._painting(whole := marks.copy()) as painter:
                self._paint_margins(painter, view.labels)
            self._sharp, self._paint_seconds = whole, time.thread_time() - begun
        return self._sharp

    def paint(self, painter: QPainter, *, is_moving: bool) -> None:
        """Paint the sharp picture, or a draft while the view is moving.

        A moving view gets the sharp one too if that is cached, or is as quick.
        """
        self._drop_stale()
        view = self._view
        if not is_moving or self._sharp is not None or self._paint_seconds <= _QUICK:
            painter.drawPixmap(0, 0, self.sharp())
            return
        if not self._is_drafted:
            width = view.resolution * max(view.frame().width(), 1.0)
            if self._kept and not 1 / _MOST_SCALED <= self._kept[0].width / width <= _MOST_SCALED:
                self._kept = []
            self._keep(self._drafted())
            self._is_drafted = True
        painter.drawPixmap(0, 0, self._kept[-1].pixmap)
        painter.save()
        view.prepare(painter)
        with view.drafting([view.frame()]):
            self._paint_margins(painter, self._new_labels())
        painter.restore()

    def _keep(self, draft: _KeptPicture) -> None:
        """Keep a draft for later ones.

        Repeated scaling blurs, so a zoom keeps each for the part that it painted first.
        """
        pictures = self._kept
        if len(pictures) > 1 and math.isclose(pictures[-1].width, draft.width, rel_tol=1e-6):
            pictures.pop()
        elif len(pictures) == _MOST_KEPT:
            del pictures[1::2]
        pictures.append(draft)

    def _drop_stale(self) -> None:
        view = self._view
        parts = view.ground_key()
        setting = view.viewport().size(), view.frame(), view.devicePixelRatioF(), list(map(id, parts))
        if setting != self._setting:
            self._setting, self._parts = setting, parts
            self.forget(ground=True)
        if (view.middle, view.resolution) != self._range:
            self._range = view.middle, view.resolution
            self._ground, self._sharp, self._is_drafted = None, None, False

    def _drafted(self) -> _KeptPicture:
        view, frame = self._view, self._view.frame()
        bare, laid, error = QRegion(frame.toRect()), [], QPointF()
        for kept in self._kept:
            box, error = self._placed(kept)
            laid.append((kept.pixmap, box, bare.intersected(_inside(box))))
            bare = bare.subtracted(QRegion(_inside(box)))
            if bare.isEmpty():
                break
        if bare.isEmpty():
            pixmap = self._blank()
        else:
            with view.drafting([QRectF(part) for part in bare]):  # type: ignore[attr-defined]  # the stubs lack it
                pixmap, labels = self._new_ground(), self._new_labels()
                with self._painting(pixmap) as painter:
                    view.paint_marks(painter, labels)
        ratio = pixmap.devicePixelRatio()
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            for earlier, box, region in laid:
                if not region.isEmpty():
                    painter.setClipRegion(region)
                    painter.drawPixmap(box, earlier, QRectF(frame.topLeft() * ratio, frame.size() * ratio))
        return _KeptPicture(pixmap, self._corners(error))

    def _placed(self, kept: _KeptPicture) -> tuple[QRectF, QPointF]:
        """Return where a kept picture lies now, and its rounding error. Moved by whole pixels, it does not blur."""
        frame, ratio = self._view.frame(), kept.pixmap.devicePixelRatio()
        first, last = (QPointF(x, y) for x, y in self._view.to_pixels(kept.corners).tolist())
        if abs(last.x() - first.x() - frame.width()) > 0.01:
            return QRectF(first, last), QPointF()
        rounded = frame.topLeft() + QPointF(((first - frame.topLeft()) * ratio).toPoint()) / ratio
        return QRectF(rounded, frame.size()), rounded - first

    def _corners(self, error: QPointF) -> Floats:
        """Return the frame's corners in the view's coordinates, less a rounding error that would add up in a pan."""
        frame = self._view.frame().translated(-error)
        return np.array([self._view.from_pixel(at) for at in (frame.topLeft(), frame.bottomRight())])

    def _blank(self) -> QPixmap:
        ratio = self._view.devicePixelRatioF()
        pixmap = QPixmap(self._view.viewport().size() * ratio)
        pixmap.setDevicePixelRatio(ratio)
        pixmap.fill(QColor(theme().paper))
        return pixmap

    def _new_ground(self) -> QPixmap:
        with self._painting(ground := self._blank()) as painter:
            self._view.paint_ground(painter)
        return ground

    def _new_labels(self) -> ViewLabels:
        return ViewLabels(QRectF(self._view.viewport().rect()), self._view.small_font())

    def _paint_margins(self, painter: QPainter, labels: ViewLabels) -> None:
        self._view.paint_margins(painter, labels)
        painter.setClipping(False)
        labels.draw(painter)

    @contextmanager
    def _painting(self, pixmap: QPixmap) -> Iterator[QPainter]:
        with QPainter(pixmap) as painter:
            self._view.prepare(painter)
            yield painter


def _inside(box: QRectF) -> QRect:
    """The whole pixels of a box."""
    left, top = math.ceil(box.left() - 1e-6), math.ceil(box.top() - 1e-6)
    return QRect(QPoint(left, top), QPoint(math.floor(box.right() + 1e-6) - 1, math.floor(box.bottom() + 1e-6) - 1))

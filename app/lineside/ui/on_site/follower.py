"""Draws the engineer's position in the plan and the line diagram, and keeps it in view."""

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QPainter

from lineside.design.on_site.whereabouts import Whereabouts
from lineside.ui.icons import pen
from lineside.ui.on_site.receiver import Receiver
from lineside.ui.shell import Shell
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas

_CLOSE_UP = 0.2  # metres a pixel at the first fix
_EDGE = 0.3  # of a view's width and height, each side; moving the view only from there spares most repaints
_LANE = 4.5  # metres that the space between two lanes of the diagram stands for
_DOT, _LARGEST = 6.0, 5000.0  # pixels


class Follower(QObject):
    """Follows the position with both views, until the user pans one or goes elsewhere."""

    toggled = Signal(bool)

    def __init__(self, shell: Shell, receiver: Receiver) -> None:
        super().__init__(shell)
        self._shell, self._receiver = shell, receiver
        self.is_following, self._owes_close_up = True, True
        self._drawn: tuple[Whereabouts | None, bool] = None, False
        for view in shell.plan, shell.diagram:
            view.overlays.append(self._paint)
            view.panned.connect(lambda: self.follow(False))
        shell.plan.navigated.connect(self._let_go_if_out_of_view)
        shell.session.opened.connect(self.start)
        receiver.changed.connect(self._refresh)

    def start(self) -> None:
        """Follow from the next fix on, and zoom in on that."""
        self.is_following = self._owes_close_up = True
        self._drawn = None, False
        self.toggled.emit(True)

    def follow(self, wanted: bool) -> None:
        if wanted != self.is_following:
            self.is_following = wanted
            self.toggled.emit(wanted)
            if wanted and self._receiver.here:
                self._bring_into_view(self._receiver.here)

    def pixel_in(self, view: Canvas, here: Whereabouts) -> QPointF | None:
        """Return where a position is drawn in a view, or None if its track is not there."""
        if view.true_to_scale:
            return QPointF(*view.to_pixels(np.array([[here.x, here.y]]))[0])
        lane = self._shell.diagram.corridor.lanes.get(here.track)
        if lane is None or (at := view.pixel_of(here.position)) is None:
            return None
        lanes = min(max(here.offset / _LANE, -0.9), 0.9)
        return at + QPointF(0, lanes * lane.sense / view.rows_per_pixel())

    def _let_go_if_out_of_view(self) -> None:
        plan, here = self._shell.plan, self._drawn[0]
        if here and (at := self.pixel_in(plan, here)) is not None and not plan.frame().contains(at):
            self.follow(False)

    def _refresh(self) -> None:
        here, is_old = self._receiver.here, self._receiver.is_old
        if here is not self._drawn[0] or is_old != self._drawn[1]:
            self._drawn = here, is_old
            if here and self.is_following:
                self._bring_into_view(here)
            self._shell.workspace.overlay_changed.emit()

    def _bring_into_view(self, here: Whereabouts) -> None:
        plan, diagram = self._shell.plan, self._shell.diagram
        scale = max(_CLOSE_UP, (here.accuracy or 0.0) / 100) if self._owes_close_up else None
        self._owes_close_up = False
        if not (here.ambiguous or self._shell.session.selection) and diagram.focus.track.name != here.track:
            diagram.show_track(here.track)
            diagram.redraw()
        if scale or self._is_near_edge(plan, here):
            plan.look_at(here.x, here.y, scale)
        if scale or self._is_near_edge(diagram, here):
            diagram.centre_on(here.position, scale or diagram.resolution)

    def _is_near_edge(self, view: Canvas, here: Whereabouts) -> bool:
        frame, at = view.frame(), self.pixel_in(view, here)
        across, down = frame.width() * _EDGE, frame.height() * _EDGE if view.true_to_scale else 0.0
        return at is None or not frame.adjusted(across, down, -across, -down).contains(at)

    def _paint(self, view: Canvas, painter: QPainter) -> None:
        """Paint the circle of error and a dot. An old position is grey, and an old or doubtful one is hollow."""
        here, is_old = self._receiver.here, self._receiver.is_old
        if here is None or (at := self.pixel_in(view, here)) is None:
            return
        colour = theme().muted if is_old else theme().accent
        painter.save()
        painter.setClipRect(view.frame())
        if here.accuracy is not None:
            across = here.accuracy / view.resolution
            down = across if view.true_to_scale else here.accuracy / _LANE / view.rows_per_pixel()
            painter.setPen(pen(colour, 1.5, Qt.PenStyle.DashLine if is_old else Qt.PenStyle.SolidLine))
            painter.setBrush(tint(colour, 0.16))
            painter.drawEllipse(at, min(across, _LARGEST), min(down, _LARGEST))
        is_sure = not (is_old or here.ambiguous or here.accuracy is None)
        painter.setPen(Qt.PenStyle.NoPen)
        for radius, fill in (_DOT + 4, colour), (_DOT + 2, theme().paper), (_DOT if is_sure else 0, colour):
            painter.setBrush(QColor(fill))
            painter.drawEllipse(at, radius, radius)
        painter.restore()

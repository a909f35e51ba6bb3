"""The line diagram's not-to-scale mode: the schematic plan, in which objects can be selected."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHideEvent, QMouseEvent, QPainter, QPaintEvent, QShowEvent, QTransform
from PySide6.QtWidgets import QWidget

from lineside.language import tr
from lineside.model.findings import Status
from lineside.reports.schematic_plan.figure import around
from lineside.reports.schematic_plan.plan import SchematicPlan
from lineside.rules.engine.report import Report
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.gestures import Gesture, Gestures
from lineside.ui.views.canvas.status_marks import Marked, StatusMark, draw_mark, merge_marks
from lineside.ui.views.diagram.schematic_picture import SchematicPicture, rectangle
from lineside.ui.views.view_state import ViewState
from lineside.ui.workers import Worker

_READABLE, _CLOSEST = 4.5, 30.0  # pixels to a millimetre
_REACH, _MARGIN = 5.0, 20.0  # pixels


def _lay_out(report: Report) -> tuple[SchematicPlan, list[SchematicPicture]]:
    plan = SchematicPlan(report)
    return plan, [SchematicPicture(figure) for figure in plan.figures]


class SchematicView(Gestures, QWidget):
    """Shows one strip of the schematic plan. While it is visible, each checked edit is laid out in the background."""

    strip_changed = Signal()
    picked = Signal(object)  # the position of what was clicked

    def __init__(self, state: ViewState) -> None:
        super().__init__()
        self._state, self.session = state, state.session
        self.plan: SchematicPlan | None = None
        self.strip, self.scale, self._middle = 0, _READABLE, QPointF()
        self._pictures: list[SchematicPicture] = []
        self._asked: Report | None = None
        self._has_failed = self._owes_selection = False
        self._worker = Worker("schematic", self)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(tr("Not to scale"))
        self.session.opening.connect(self._clear)
        self.session.closed.connect(self._clear)
        self.session.changed.connect(self._follow_project)
        self.session.selection_changed.connect(self.show_selection)
        state.looks_changed.connect(self.update)

    @property
    def is_current(self) -> bool:
        """Whether the drawing is of the project that the other views show."""
        return self.plan is not None and self.plan.report.project is self.session.shown

    def _clear(self) -> None:
        self._worker.cancel()
        self.plan, self._asked, self._pictures, self._has_failed = None, None, [], False
        self.strip_changed.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_project()
        self.show_selection()

    def hideEvent(self, event: QHideEvent) -> None:
        self._worker.cancel()
        self._asked = self.plan.report if self.plan else None

    def _follow_project(self) -> None:
        session, report = self.session, self.session.report
        if not (self.isVisible() and session.is_open):
            return
        if report and report.project is session.project and not (self._asked and self._asked.project is report.project):
            self._asked, self._has_failed = report, False
            self._worker.submit(partial(_lay_out, report), self._receive, self._fail)
        self.update()

    def _fail(self, error: Exception) -> None:
        self._has_failed = True
        self.update()
        self.session.failed.emit(error)

    def _receive(self, result: tuple[SchematicPlan, list[SchematicPicture]]) -> None:
        """Take a new layout, and keep the object that was nearest the middle where it was on the screen."""
        old = self._pictures[self.strip].objects if self.plan else {}
        self.plan, self._pictures = result
        strips = {identity: strip for strip, each in enumerate(self._pictures) for identity in each.objects}
        offsets = {identity: self._middle - QPointF(*mark.at) for identity, mark in old.items() if identity in strips}
        for identity in self.session.selection if len(offsets) > len(self.session.selection) else ():
            offsets.pop(identity, None)  # it may be what moved
        if offsets:
            anchor = min(offsets, key=lambda identity: offsets[identity].manhattanLength())
            self.strip = strips[anchor]
            self._middle = QPointF(*self._pictures[self.strip].objects[anchor].at) + offsets[anchor]
            self.strip_changed.emit()
        else:
            self.show_strip(0)
        if self._owes_selection or not old:
            self.show_selection()
        self.update()

    def show_strip(self, strip: int) -> None:
        """Show a strip at a size that can be read, from its middle object."""
        picture = self._pictures[strip]
        places = sorted(mark.at[0] for mark in picture.objects.values())
        self.strip, self.scale = strip, _READABLE
        self._middle = rectangle(picture.box).center()
        if places:
            self._middle.setX(places[len(places) // 2])
        self.strip_changed.emit()
        self.update()

    def show_all(self) -> None:
        if self.plan:
            self.scale, self._middle = self._fitting_scale(), rectangle(self._pictures[self.strip].box).center()
            self.update()

    def show_selection(self) -> None:
        """Bring the selected object, or the chosen finding's part of the network, into view unless it is there."""
        self._owes_selection = not self.is_current
        self.update()
        if not (self.plan and self.is_current and (item := self.session.subject or self.session.network_part)):
            return
        strip = self.plan.layout.strip_of[item.position.track]
        mark = self._pictures[strip].objects.get(item.id)
        box = rectangle(mark.boxes[-1]) if mark else QRectF(*self.plan.point(item.position), 0.1, 0.1)
        if strip != self.strip or not self._frame().contains(self._transform().map(box.center())):
            self.strip, self._middle, self.scale = strip, box.center(), max(self.scale, _READABLE)
            self.strip_changed.emit()

    def _frame(self) -> QRectF:
        return QRectF(self.rect()).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)

    def _fitting_scale(self) -> float:
        box, frame = rectangle(self._pictures[self.strip].box), self._frame()
        fits = max(frame.width(), 1) / max(box.width(), 1), max(frame.height(), 1) / max(box.height(), 1)
        return min(*fits, _READABLE)

    def _transform(self) -> QTransform:
        """Return the transform from the figure's millimetres to pixels."""
        turned = QTransform().translate(self.width() / 2, self.height() / 2).scale(self.scale, -self.scale)
        return turned.translate(-self._middle.x(), -self._middle.y())

    def pixel_of(self, identity: int) -> QPointF | None:
        """Return the middle of an object's symbol, or None if the strip in view does not hold it."""
        mark = self._pictures[self.strip].objects.get(identity) if self.plan else None
        return self._transform().map(rectangle(mark.boxes[-1]).center()) if mark else None

    def pan(self, by: QPointF) -> None:
        if self.plan:
            box = self._pictures[self.strip].box
            x, y = self._middle.x() - by.x() / self.scale, self._middle.y() + by.y() / self.scale
            self._middle = QPointF(min(max(x, box.left), box.right), min(max(y, box.bottom), box.top))
            self.update()

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        """Zoom about a pixel, or about the middle."""
        if self.plan:
            was, self.scale = self.scale, min(max(self.scale * factor, self._fitting_scale()), _CLOSEST)
            self.pan(QPointF() if at is None else (at - QRectF(self.rect()).center()) * (1 - self.scale / was))

    def takes_input(self) -> bool:
        return self.plan is not None

    def event(self, event: QEvent) -> bool:
        return self.follows_pinch(event) or super().event(event)

    def end_gesture(self, gesture: Gesture, event: QMouseEvent) -> None:
        if gesture is not Gesture.PAN:
            adding = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
            self._pick(event.position(), bool(event.modifiers() & adding))

    def _pick(self, at: QPointF, adds: bool) -> None:
        if self.plan is None:
            return
        session = self.session
        marked = next((mark.members[0] for mark in self.status_marks() if mark.box.contains(at)), None)
        item = self._pictures[self.strip].object_at(self._transform().inverted()[0].map(at), _REACH / self.scale)
        identity = marked.identity if marked else item.id if item else None
        if part := next((each for each in session.marked_parts() if each.object_id == identity), None):
            session.select([], part)
        elif adds and identity in session.selection:
            session.select(other for other in session.selection if other != identity)
        else:
            session.select([*(session.selection if adds else ()), *([] if identity is None else [identity])])
        if identity is not None and (chosen := session.subject or session.network_part):
            self.picked.emit(chosen.position)

    def status_marks(self) -> list[StatusMark]:
        """Return the marks of what has not passed, in pixels."""
        if not (self.plan and self._state.shows("status")):
            return []
        frame = QRectF(self.rect())
        return merge_marks((each for each in self._marked(self.plan) if frame.contains(each.at)), None)

    def _marked(self, plan: SchematicPlan) -> Iterator[Marked]:
        session, transform = self.session, self._transform()
        for identity, mark in self._pictures[self.strip].objects.items():
            if session.shown.objects.get(identity) and (status := session.mark_of(identity)) is not Status.PASS:
                symbol = mark.boxes[-1]
                corner = QPointF(symbol.right, (symbol.bottom + symbol.top) / 2)
                yield Marked(transform.map(corner) + QPointF(_REACH, 0), status, identity)
        for part in session.marked_parts():
            place = part.place
            if plan.layout.strip_of.get(place.track) == self.strip:
                yield Marked(transform.map(QPointF(*plan.point(place))), part.status, part.object_id, part)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.plan:
                picture, transform = self._pictures[self.strip], self._transform()
                painter.setTransform(transform)
                picture.paint(painter, transform.inverted()[0].mapRect(QRectF(self.rect())), self.scale)
                painter.resetTransform()
                painter.setPen(pen(theme().accent, 1.5))
                painter.setBrush(tint(theme().accent, 0.2))
                for chosen in filter(None, map(picture.objects.get, self.session.selection)):
                    box = transform.mapRect(rectangle(around(chosen.boxes)))
                    painter.drawRoundedRect(box.adjusted(-2, -2, 2, 2), 3, 3)
                for mark in self.status_marks():
                    draw_mark(painter, mark.box, mark.status, mark.total)
            note = self._note()
            corner = painter.fontMetrics().boundingRect(note).adjusted(-6, -2, 6, 2)
            corner.moveTo(0, 0)
            painter.fillRect(corner, QColor(theme().window))
            painter.setPen(QColor(theme().muted))
            painter.drawText(corner, Qt.AlignmentFlag.AlignCenter, note)

    def _note(self) -> str:
        if self.is_current:
            return tr("Not to scale")
        return (
            tr("The drawing is not up to date.") if self._has_failed or self.session.is_stopped else tr("Laying out…")
        )

"""The slider that drives the approach. Its groove shows where the board is seen, hidden and unsurveyed."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractSlider, QSizePolicy

from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.quantities import figure
from lineside.rules.common.sight.sighting_study import ApproachStudy
from lineside.sight.rail_samples import RESOLUTION
from lineside.sight.view import Hindrance
from lineside.ui.messages import tooltip
from lineside.ui.theme import theme

_EDGE, _TOP, _GROOVE = 8, 5, 14


class ApproachSlider(QAbstractSlider):
    """A slider on which the train runs from the left to the board at the right.

    Its value is minus the distance to the board, in tenths of a metre.
    """

    def __init__(self) -> None:
        super().__init__()
        self._approach: ApproachStudy | None = None
        self.setOrientation(Qt.Orientation.Horizontal)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSingleStep(10)
        self.setPageStep(100)
        self.setFixedHeight(_TOP + _GROOVE + 5 + self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setAccessibleName(tr("Distance to the board"))
        self.setToolTip(tooltip(tr("Plain: seen. Cross-hatched: hidden. Slanted: to be judged. Dotted: not surveyed.")))

    @property
    def distance(self) -> float:
        return round(-self.value() * RESOLUTION, 6)

    def go_to(self, distance: float) -> None:
        self.setValue(-round(distance / RESOLUTION))

    def show_approach(self, approach: ApproachStudy | None) -> None:
        self._approach = approach
        if approach:
            self.setRange(-int(approach.path.length / RESOLUTION + 1e-6), 0)
        self.update()

    def x_of(self, distance: float) -> float:
        return self.width() - _EDGE - distance * self._scale

    @property
    def _scale(self) -> float:
        return max(self.width() - 2 * _EDGE, 1) / max(-self.minimum() * RESOLUTION, RESOLUTION)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.sliderPressed.emit()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._approach and event.buttons() & Qt.MouseButton.LeftButton:
            self.go_to((self.x_of(0) - event.position().x()) / self._scale)

    def paintEvent(self, _event: QPaintEvent) -> None:
        colours, approach, style = theme(), self._approach, Qt.BrushStyle
        if approach is None:
            return
        with QPainter(self) as painter:

            def stretch(start: float, end: float, status: Status, pattern: Qt.BrushStyle | None = None) -> None:
                box = QRectF(self.x_of(end), _TOP, max((end - start) * self._scale, 2), _GROOVE)
                painter.fillRect(box, QColor(colours.status(status)))
                if pattern:
                    painter.fillRect(box, QBrush(QColor(colours.paper), pattern))

            length, view = approach.path.length, approach.view
            stretch(0, length, Status.PASS)
            if view.surveyed_to < length:
                stretch(view.surveyed_to, length, Status.NOT_CHECKED, style.Dense3Pattern)
            for gap in sorted(view.gaps, key=lambda gap: -gap.hindrance):
                if gap.hindrance in (Hindrance.SOLID, Hindrance.MAST):
                    status = Status.FAIL if gap.hindrance is Hindrance.SOLID else Status.REVIEW
                    stretch(gap.start, gap.end, status, style.DiagCrossPattern)
                else:
                    stretch(gap.start, gap.end, Status.REVIEW, style.BDiagPattern)

            metrics, taken = self.fontMetrics(), list[QRectF]()
            marks = [(0.0, "0 m"), (length, f"{figure(length // 1)} m")]
            painter.setPen(QPen(QColor(colours.ink), 2))
            if approach.required is not None:
                at = min(approach.required, length)
                marks.insert(0, (at, tr("{distance} m required", distance=figure(round(approach.required, 1)))))
                painter.drawLine(QPointF(self.x_of(at), 1), QPointF(self.x_of(at), _TOP + _GROOVE + 5))
            for at, text in marks:
                width = metrics.horizontalAdvance(text) + 8
                left = min(max(self.x_of(at) - width / 2, 0), self.width() - width)
                box = QRectF(left, _TOP + _GROOVE + 5, width, metrics.height())
                if not any(box.intersects(other) for other in taken):
                    taken.append(box)
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setBrush(QColor(colours.accent if self.hasFocus() else colours.paper))
            painter.setPen(QPen(QColor(colours.ink), 1.2))
            painter.drawRoundedRect(QRectF(self.x_of(self.distance) - 4, 1, 8, _GROOVE + 2 * _TOP - 2), 3, 3)

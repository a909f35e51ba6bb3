"""Merges the status marks that would touch, and draws them. A pass has no mark."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from lineside.model.findings import Finding, Status
from lineside.ui.icons import draw_status, pen
from lineside.ui.theme import theme
from lineside.ui.views.canvas.labels import Edges, ViewLabels

PROBLEM_RADIUS = 6.5
_QUIET_RADIUS = 3.5
_GAP = 3.0  # pixels; marks that are nearer than this count as touching
_CELL = 64.0  # pixels; wider than any mark with its gap
_DIGIT = 7.0  # pixels
_QUIET = None, Status.NOT_CHECKED
_URGENCY = {status: (status in _QUIET, (status or Status.PASS).rank) for status in (None, *Status)}


def is_quiet(status: Status | None) -> bool:
    """Return whether a status gets a small hollow mark: not checked, or None for a check that is still running."""
    return status in _QUIET


def radius_of(status: Status | None) -> float:
    return _QUIET_RADIUS if status in _QUIET else PROBLEM_RADIUS


class Marked(NamedTuple):
    """An object or a part of the network that has not passed, and the pixel at which it would have its mark."""

    at: QPointF
    status: Status | None
    identity: int
    part: Finding | None = None  # the worst finding of a part of the network, which has no symbol
    stands_for: int = 1  # how many objects; more than one only from afar


@dataclass(eq=False, slots=True)
class StatusMark:
    """One drawn mark. Its members are worst first, and the first gives it its look and its place.

    `total` is the figure beside it. It leaves out quiet members, unless all are quiet.
    """

    members: list[Marked]
    total: int
    edges: Edges = (0.0, 0.0, 0.0, 0.0)

    @property
    def box(self) -> QRectF:
        left, top, right, bottom = self.edges
        return QRectF(left, top, right - left, bottom - top)

    @property
    def status(self) -> Status | None:
        return self.members[0].status

    @property
    def digits(self) -> int:
        return len(str(self.total)) if self.total > 1 else 0

    def absorb(self, other: "StatusMark") -> None:
        self.members += other.members
        self.total += other.total if is_quiet(other.status) == is_quiet(self.status) else 0

    def lay_out(self, labels: ViewLabels | None) -> None:
        """Set the edges. With `labels`, they are kept within their bounds and off what they keep clear."""
        at, radius = self.members[0].at, radius_of(self.status)
        width = height = 2 * radius
        if self.total > 1:
            width, height = width + 3 + _DIGIT * self.digits, max(height, 10.0)
        left, top = at.x() - radius, at.y() - height / 2
        if labels:
            left, top = labels.moved_clear(left, top, width, height)
        self.edges = left, top, left + width, top + height


def _urgency(marked: Marked) -> tuple[bool, int]:
    return _URGENCY[marked.status]


class _MarkGrid:
    """The marks that have their places, filed by the cells that they touch."""

    def __init__(self) -> None:
        self.cells: dict[tuple[float, float], list[StatusMark]] = defaultdict(list)

    def _cells_of(self, mark: StatusMark, gap: float = 0.0) -> list[list[StatusMark]]:
        left, top, right, bottom = mark.edges
        first, last = (left - gap) // _CELL, (right + gap) // _CELL
        high, low = (top - gap) // _CELL, (bottom + gap) // _CELL
        if first == last and high == low:
            return [self.cells[first, high]]
        return [self.cells[key] for key in dict.fromkeys([(first, high), (first, low), (last, high), (last, low)])]

    def add(self, mark: StatusMark, labels: ViewLabels | None) -> None:
        """File a mark, merged with those that it touches. A mark grows with its count, and may then touch a third."""
        mark.lay_out(labels)
        while other := self._touched_by(mark):
            digits = other.digits
            mark, lesser = (mark, other) if _urgency(mark.members[0]) < _urgency(other.members[0]) else (other, mark)
            mark.absorb(lesser)
            if mark is other and mark.digits == digits:
                return
            for cell in self._cells_of(other):
                cell.remove(other)
            mark.lay_out(labels)
        for cell in self._cells_of(mark):
            cell.append(mark)

    def _touched_by(self, mark: StatusMark) -> StatusMark | None:
        left, top, right, bottom = mark.edges
        left, top, right, bottom = left - _GAP, top - _GAP, right + _GAP, bottom + _GAP
        for cell in self._cells_of(mark, _GAP):
            for other in cell:
                its_left, its_top, its_right, its_bottom = other.edges
                if its_left < right and left < its_right and its_top < bottom and top < its_bottom:
                    return other
        return None


def merge_marks(wanted: Iterable[Marked], labels: ViewLabels | None) -> list[StatusMark]:
    """Return marks of which no two touch. Where two would, the worse stays in its place and stands for both."""
    grid = _MarkGrid()
    for marked in sorted(wanted, key=_urgency):
        grid.add(StatusMark([marked], marked.stands_for), labels)
    marks = list(dict.fromkeys(mark for cell in grid.cells.values() for mark in cell))
    for mark in marks:
        mark.members.sort(key=_urgency)
    return marks


def draw_mark(painter: QPainter, box: QRectF, status: Status | None, total: int = 1) -> None:
    """Draw a status mark at the left of a box, with its count if it stands for several."""
    radius, quiet, colour = radius_of(status), is_quiet(status), theme().status(status)
    centre = QPointF(box.left() + radius, box.center().y())
    painter.setBrush(QColor(theme().paper))
    if total > 1:
        painter.setPen(Qt.PenStyle.NoPen if quiet else pen(colour))
        painter.drawRoundedRect(box, 4, 4)
        usual = painter.font()
        painter.setFont(_count_font(usual.family(), quiet))
        painter.setPen(QColor(colour))
        painter.drawText(box.adjusted(2 * radius, -2, -1, 2), Qt.AlignmentFlag.AlignCenter, str(total))
        painter.setFont(usual)
    if not quiet:
        draw_status(painter, centre, radius, status)
        return
    painter.setPen(pen(colour))
    outline = QRectF(centre.x() - 2.5, centre.y() - 2.5, 5, 5)
    (painter.drawRect if status else painter.drawEllipse)(outline)


@cache
def _count_font(family: str, quiet: bool) -> QFont:
    font = QFont(family)
    font.setPixelSize(9 if quiet else 10)
    font.setBold(not quiet)
    return font

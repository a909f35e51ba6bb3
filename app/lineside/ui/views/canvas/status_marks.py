"""Merges the status marks that would touch, and draws them. A pass has no mark."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from lineside.model.findings import Finding, Status
from lineside.ui.icons import draw_status, pen
from lineside.ui.theme import theme
from lineside.ui.views.canvas.labels import ViewLabels

PROBLEM_RADIUS = 6.5
_QUIET_RADIUS = 3.5
_GAP = 3.0  # pixels; marks that are nearer than this count as touching
_CELL = 64.0  # pixels; wider than any mark with its gap
_DIGIT = 7.0  # pixels


def is_quiet(status: Status | None) -> bool:
    """Return whether a status gets a small hollow mark: not checked, or None for a check that is still running."""
    return status is None or status is Status.NOT_CHECKED


def radius_of(status: Status | None) -> float:
    return _QUIET_RADIUS if is_quiet(status) else PROBLEM_RADIUS


class Marked(NamedTuple):
    """An object or a part of the network that has not passed, and the pixel at which it would have its mark."""

    at: QPointF
    status: Status | None
    identity: int
    part: Finding | None = None  # the worst finding of a part of the network, which has no symbol
    stands_for: int = 1  # how many objects; more than one only from afar


@dataclass(eq=False)
class StatusMark:
    """One drawn mark. Its members are worst first, and the first gives it its look and its place.

    `total` is the figure beside it. It leaves out quiet members, unless all are quiet.
    """

    members: list[Marked]
    total: int
    box: QRectF = field(default_factory=QRectF)

    @property
    def status(self) -> Status | None:
        return self.members[0].status

    def absorb(self, other: "StatusMark") -> None:
        self.members += other.members
        self.total += other.total if is_quiet(other.status) == is_quiet(self.status) else 0

    def lay_out(self, labels: ViewLabels | None) -> None:
        """Set the box. With `labels`, it is kept within their bounds and off what they keep clear."""
        at, radius = self.members[0].at, radius_of(self.status)
        if self.total == 1:
            box = QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius)
        else:
            half, width = max(radius, 5.0), 2 * radius + 3 + _DIGIT * len(str(self.total))
            box = QRectF(at.x() - radius, at.y() - half, width, 2 * half)
        self.box = labels.moved_clear(box) if labels else box


def _urgency(marked: Marked) -> tuple[bool, int]:
    return is_quiet(marked.status), (marked.status or Status.PASS).rank


def merge_marks(wanted: Iterable[Marked], labels: ViewLabels | None) -> list[StatusMark]:
    """Return marks of which no two touch. Where two would, the worse stays in its place and stands for both."""
    cells: dict[tuple[int, int], list[StatusMark]] = defaultdict(list)

    def cells_of(box: QRectF) -> Iterator[list[StatusMark]]:
        for column in range(int(box.left() // _CELL), int(box.right() // _CELL) + 1):
            for row in range(int(box.top() // _CELL), int(box.bottom() // _CELL) + 1):
                yield cells[column, row]

    for marked in sorted(wanted, key=_urgency):
        mark = StatusMark([marked], marked.stands_for)
        while True:  # a mark grows with its count, and may then touch a third
            mark.lay_out(labels)
            near = mark.box.adjusted(-_GAP, -_GAP, _GAP, _GAP)
            other = next((each for cell in cells_of(near) for each in cell if each.box.intersects(near)), None)
            if other is None:
                break
            for cell in cells_of(other.box):
                cell.remove(other)
            mark, lesser = sorted((other, mark), key=lambda each: _urgency(each.members[0]))
            mark.absorb(lesser)
        for cell in cells_of(mark.box):
            cell.append(mark)
    marks = list(dict.fromkeys(mark for cell in cells.values() for mark in cell))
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
        font = QFont(usual)
        font.setPixelSize(9 if quiet else 10)
        font.setBold(not quiet)
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(box.adjusted(2 * radius, -2, -1, 2), Qt.AlignmentFlag.AlignCenter, str(total))
        painter.setFont(usual)
    if not quiet:
        draw_status(painter, centre, radius, status)
        return
    painter.setPen(pen(colour))
    outline = QRectF(centre.x() - 2.5, centre.y() - 2.5, 5, 5)
    (painter.drawRect if status else painter.drawEllipse)(outline)

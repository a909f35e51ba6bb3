"""Lists an approach's sight distances, clearance and gaps in the Sighting panel."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from lineside.language import local_number, tr
from lineside.model.findings import Status
from lineside.model.quantities import figure
from lineside.rules.common.sight.sighting_study import ApproachStudy, TimedGap
from lineside.sight.view import Hindrance
from lineside.ui.icons import status_icon
from lineside.ui.messages import tooltip

_PLACE = Qt.ItemDataRole.UserRole


class ApproachFigures(QListWidget):
    """The list of one approach's figures. Choosing a row that is about a place emits its distance from the board."""

    place_wanted = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(40)
        self.setAccessibleName(tr("Sighting"))
        self.currentItemChanged.connect(self._lead)
        self.itemClicked.connect(self._lead)

    def show_approach(self, approach: ApproachStudy) -> None:
        self.clear()
        view, clearance = approach.view, approach.clearance
        unbroken = figure(round(approach.distance, 1), 1)
        if view.gaps:
            self._row(tr("Unbroken for {distance} m", distance=unbroken), approach.distance)
            first = figure(round(approach.first_sight, 1), 1)
            self._row(tr("First sight at {distance} m", distance=first), approach.first_sight)
        else:
            self._row(tr("Unbroken for all of the {distance} m searched", distance=unbroken), approach.distance)
        if view.surveyed_to < approach.path.length - 0.05:
            text = tr("Only the last {distance} m are surveyed.", distance=figure(view.surveyed_to // 1))
            self._row(text, view.surveyed_to, Status.NOT_CHECKED)
        if clearance:
            room = local_number(f"{int(clearance.room * 100 + 1e-6) / 100:.2f}")
            if clearance.name:
                self._row(tr("Clearance {room} m, to {cause}", room=room, cause=clearance.name), clearance.eye)
            else:
                self._row(tr("Clearance at least {room} m", room=room))
        for timed in approach.gaps:
            status = Status.FAIL if timed.gap.hindrance is Hindrance.SOLID else Status.REVIEW
            inside = min(timed.gap.start + 10, (timed.gap.start + timed.gap.end) / 2)
            self._row(_gap_text(timed), inside, status if timed.counts else None)
        if approach.vehicle:
            self._row(tr("Seen from {vehicle}", vehicle=approach.vehicle))
        if approach.assumptions:
            self._row(tr("Assumed: {assumptions}.", assumptions="; ".join(approach.assumptions)))

    def _row(self, text: str, place: float | None = None, status: Status | None = None) -> None:
        item = QListWidgetItem(QIcon(status_icon(status)), text) if status else QListWidgetItem(text)
        item.setData(_PLACE, place)
        item.setToolTip(tooltip(text))
        self.addItem(item)

    def _lead(self, item: QListWidgetItem | None) -> None:
        if item and item.data(_PLACE) is not None:
            self.place_wanted.emit(item.data(_PLACE))


def _gap_text(timed: TimedGap) -> str:
    gap = timed.gap
    words = {
        "start": local_number(f"{gap.start:.1f}"),
        "end": local_number(f"{gap.end:.1f}"),
        "metres": local_number(f"{timed.metres:.1f}"),
    }
    if timed.seconds is None:
        return tr("Gap {start}–{end} m ({metres} m): {cause}", cause=gap.blocker.name, **words)
    seconds = local_number(f"{timed.seconds:.2f}") if timed.seconds < 0.1 else local_number(f"{timed.seconds:.1f}")
    return tr(
        "Gap {start}–{end} m ({metres} m, {seconds} s): {cause}", cause=gap.blocker.name, seconds=seconds, **words
    )

"""The selected object's measurements, decisions and as-built points, in the side panel."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QToolButton, QVBoxLayout, QWidget

from lineside.design.as_built.deviation import built_point_text
from lineside.language import tr
from lineside.model.kinds import Board
from lineside.model.records.site_records import AsBuiltPoint, Record
from lineside.rules.book import book_named
from lineside.rules.common.sight.site_records import has_sight_rule, record_lapse, record_text
from lineside.rules.site import Site
from lineside.ui.messages import plain_label
from lineside.ui.session import Session


class RecordList(QWidget):
    """Lists an object's site records, says which have lapsed, and has buttons to change or remove each."""

    change_wanted = Signal(object)
    removal_wanted = Signal(object)

    def __init__(self, session: Session, adders: dict[str, QAction]) -> None:
        """Make the list, with a button for each of `adders`, which maps its text to its action."""
        super().__init__()
        self._session = session
        self._shown: list[tuple[Record | AsBuiltPoint, str, str]] = []  # with its text, and why it has lapsed
        self.rows: list[QWidget] = []
        self._list, self._adders = QVBoxLayout(), QWidget()
        buttons = QHBoxLayout(self._adders)
        buttons.setContentsMargins(0, 0, 0, 0)
        for text, action in adders.items():
            button = QPushButton(text)
            button.clicked.connect(action.trigger)
            buttons.addWidget(button)
        buttons.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(self._list)
        layout.addWidget(self._adders)
        self.hide()
        session.changed.connect(self.refresh)
        session.selection_changed.connect(self.refresh)

    def refresh(self) -> None:
        session = self._session
        item = session.subject if session.is_open and not session.ghost else None
        if item is None:
            self.hide()
            return
        shown: list[tuple[Record | AsBuiltPoint, str, str]] = []
        if isinstance(item, Board) and (records := [*item.measurements, *item.decisions]):
            site = Site(session.snapshot())
            shown += [(record, record_text(record), record_lapse(item, record, site)) for record in records]
        points = [point for point in session.shown.as_built_points if point.object_id == item.id]
        for point in points:
            lapsed = "" if point is points[-1] else tr("A later point counts in its place.")
            shown.append((point, built_point_text(session.shown, item, point), lapsed))
        is_sighted = has_sight_rule(book_named(session.shown.rules), item)
        self._adders.setVisible(is_sighted)
        self.setVisible(bool(shown) or is_sighted)
        if shown == self._shown:
            return
        for row in self.rows:
            self._list.removeWidget(row)
            row.hide()
            row.deleteLater()
        self._shown, self.rows = shown, [self._row(*each) for each in shown]
        for row in self.rows:
            self._list.addWidget(row)

    def _row(self, record: Record | AsBuiltPoint, words: str, lapsed: str) -> QWidget:
        row, texts = QWidget(), QVBoxLayout()
        labels = [plain_label(words, role="muted" if lapsed else "", wrap=True)]
        if lapsed:
            labels.append(plain_label(lapsed, role="problem", wrap=True))
        for label in labels:
            label.setMinimumWidth(1)  # a long name must not widen the panel
            texts.addWidget(label)
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(texts, 1)
        change = [(tr("Change…"), self.change_wanted)] if isinstance(record, Record) else []
        for text, wanted in [*change, (tr("Remove"), self.removal_wanted)]:
            button = QToolButton()
            button.setText(text)
            button.clicked.connect(partial(lambda signal, _checked=False: signal.emit(record), wanted))
            layout.addWidget(button)
        return row

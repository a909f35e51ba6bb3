"""The import wizard's list of files, with the layers, sheets and unread data of each below it."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from lineside.formats.survey.account import AccountEntry, EntryStatus
from lineside.formats.survey.trial_import import ImportOutcome
from lineside.language import phrase, tr
from lineside.ui.dialogs.import_wizard.form import holds_text
from lineside.ui.messages import tooltip

_STATES = {
    EntryStatus.UNREAD: phrase("Not read"),
    EntryStatus.LEFT_OUT: phrase("Left out"),
    EntryStatus.UNUSED: phrase("Not used"),
}


class ImportFiles(QTreeWidget):
    """The tree of files to import.

    Its top rows are the files and folders that the user gave, in the order of `sources`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.sources: list[Path] = []
        self._entries: dict[Path, Sequence[AccountEntry]] = {}
        self.setHeaderLabels([tr("File"), tr("Read as"), tr("Status")])
        self.setAccessibleName(tr("Files"))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setIndentation(14)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(2, QHeaderView.ResizeMode.ResizeToContents)

    @property
    def source(self) -> Path | None:
        """The file or folder that the current row is, or lies in."""
        index = self.currentIndex()
        row = (index.parent() if index.parent().isValid() else index).row()
        return self.sources[row] if 0 <= row < len(self.sources) else None

    @property
    def entry(self) -> AccountEntry | None:
        """The current row, unless it is a top one."""
        index, source = self.currentIndex(), self.source
        return self._entries[source][index.row()] if source and index.parent().isValid() else None

    def add(self, path: Path) -> None:
        self.sources.append(path)
        item = QTreeWidgetItem(self, [path.name])
        item.setToolTip(0, tooltip(str(path)))
        if self.source is None:
            self.setCurrentItem(item)

    def remove(self, path: Path) -> None:
        with QSignalBlocker(self):
            self.takeTopLevelItem(self.sources.index(path))
        self.sources.remove(path)
        self._entries.pop(path, None)

    def select(self, path: Path) -> None:
        self.setCurrentIndex(self.model().index(self.sources.index(path), 0))

    def present(self, outcome: ImportOutcome) -> None:
        ready = tr("Ready") if outcome.loaded else tr("Waiting")
        waiting = outcome.loaded.waiting if outcome.loaded else None
        held = {(each.path, each.layer) for each in waiting.datasets} if waiting else set()
        later = tr("Loaded later")
        for row, path in enumerate(self.sources):
            if item := self.topLevelItem(row):
                entries = outcome.entries.get(path, ())
                status = "✕ " + tr("Refused") if path in outcome.problems else ready
                is_partly = status == ready and any(listed.state is EntryStatus.UNREAD for listed in entries)
                status = later if status == ready and any(file == path for file, _ in held) else status
                stems = dict.fromkeys(stem for stem, _ in outcome.dataset_kinds.get(path, ()))
                _fill(item, path.name, stems, "! " + tr("Partly read") if is_partly else status)
                item.setToolTip(0, tooltip(str(path)))
                for child, entry in zip(self._children(item, path, entries), entries, strict=True):
                    own = ready if entry.state is EntryStatus.READ and path not in outcome.problems else tr("Waiting")
                    own = later if (entry.path, entry.layer) in held else own
                    own = tr(_STATES[entry.state]) if entry.state in _STATES else own
                    _fill(child, entry.label, entry.dataset_kinds, "! " * (entry.state is EntryStatus.UNREAD) + own)

    def _children(
        self, item: QTreeWidgetItem, path: Path, entries: Sequence[AccountEntry]
    ) -> Iterator[QTreeWidgetItem]:
        """A row for each entry. The current row stays so, if its entry is still there."""
        names = [listed.name for listed in entries]
        if names != [listed.name for listed in self._entries.get(path, ())]:
            current = self.entry if self.source == path else None
            with QSignalBlocker(self):
                if current:
                    self.setCurrentItem(item)
                item.takeChildren()
                children = [QTreeWidgetItem(item) for _ in entries]
                item.setExpanded(True)
                if current and current.name in names:
                    self.setCurrentItem(children[names.index(current.name)])
        self._entries[path] = entries
        return filter(None, map(item.child, range(len(entries))))


def _fill(item: QTreeWidgetItem, name: str, stems: Iterable[str], status: str) -> None:
    for column, text in enumerate((name, holds_text(stems), status)):
        item.setText(column, text)
        item.setToolTip(column, tooltip(text))

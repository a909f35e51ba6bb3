"""The Remarks panel: warnings and notes from loading the survey and joining its tracks."""

import os
import re

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from lineside.language import tr
from lineside.model.findings import Remark
from lineside.ui.messages import tooltip
from lineside.ui.session import Session

# The folders of an absolute path. A folder's name may hold spaces, but not a file's ending with more words after it.
_FOLDERS = re.compile(
    r"""(?<![^\s'"(])(?:[A-Za-z]:)?[\\/]{1,2}(?:(?!\s)(?:(?!\.[A-Za-z]\w*\W*\s)[^\\/:\n])+(?<!\s)[\\/])+"""
)


def without_folders(text: str) -> str:
    """Return a message with file names in place of its absolute paths."""
    return _FOLDERS.sub("", text)


def remark_text(remark: Remark) -> str:
    if remark.warning:
        return tr("Warning: {message}", message=remark.message)
    return tr("Note: {message}", message=remark.message)


class RemarksList(QListWidget):
    """Lists the remarks, warnings first. A click asks the views to show the remark's place."""

    place_wanted = Signal(object)
    area_wanted = Signal(object)
    counted = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._remarks: list[Remark] | None = None
        self.setWordWrap(True)
        self.setSpacing(3)
        self.setAccessibleName(tr("Remarks"))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemClicked.connect(self._go)
        self.itemActivated.connect(self._go)
        session.history_changed.connect(self.refresh)

    @property
    def has_any(self) -> bool:
        return bool(self._remarks)

    def refresh(self) -> None:
        remarks = sorted(
            [*self._session.remarks, *self._session.network.remarks], key=lambda remark: not remark.warning
        )
        if remarks != self._remarks:
            self._remarks = remarks
            self.clear()
            for text in map(remark_text, remarks):
                QListWidgetItem(self._brief(text), self).setToolTip(tooltip(text))
            if not remarks:
                self.addItem(tr("The survey loaded without remarks."))
            self.counted.emit(len(remarks))

    def _brief(self, text: str) -> str:
        source = self._session.source  # which may be relative
        for folder in (source, source.parent) if source and not source.is_absolute() else ():
            text = re.sub(rf"(?<!\S){re.escape(f'{folder}{os.sep}')}", "", text)
        return without_folders(text)

    def _go(self, item: QListWidgetItem) -> None:
        remark = self._remarks[self.row(item)] if self._remarks else None
        if remark and remark.position and remark.position.track in self._session.project.tracks:
            self.place_wanted.emit([remark.position])
        elif remark and remark.area:
            self.area_wanted.emit(remark.area)

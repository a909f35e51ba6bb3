"""Asks which of several neighbouring tracks to copy to."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from lineside.language import tr
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.panels.object_form import TRACK


class CopyDialog(FormDialog):
    """Asks for a track, and calls `copy` with its name."""

    def __init__(self, parent: QWidget, tracks: Sequence[str], copy: Callable[[str], None]) -> None:
        super().__init__(parent, tr("Copy to another track"), tr("Copy"))
        self._copy = copy
        self.track = FieldEditor(TRACK)
        self.track.offer(tracks)
        self.body.addWidget(self.track)
        self.track.setFocus()

    def apply(self) -> None:
        self._copy(self.track.text())

"""The dialogs that each settle one gap. Once one is accepted, its `project` has the change."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QListWidget, QListWidgetItem, QWidget

from lineside.design.setup.answers import with_setting
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.fields import Field, Value
from lineside.model.project import Project
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.messages import plain_label
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.setup.naming_form import DIALOG_WIDTH, NamingForm

TrackEdit = Callable[[Project, list[str], Value], Project]


class StationsDialog(FormDialog):
    """Asks for the stations with their short names and numbers."""

    def __init__(self, parent: QWidget, project: Project, track: str) -> None:
        super().__init__(parent, tr("Stations"), tr("OK"))
        self.project, self.form = project, NamingForm(project, track)
        self.body.addWidget(self.form)
        self.setMinimumWidth(DIALOG_WIDTH)
        self.form.focus_first_gap()

    def apply(self) -> None:
        self.project = self.form.answered()


class SettingDialog(FormDialog):
    """Asks for one setting of the rule book."""

    def __init__(self, parent: QWidget, project: Project, field: Field) -> None:
        super().__init__(parent, tr(field.label), tr("OK"))
        self.project, self.editor = project, FieldEditor(field)
        self.body.addWidget(plain_label(tr(field.description) if field.description else "", role="muted", wrap=True))
        self.body.addWidget(self.editor)
        self.editor.setFocus()

    def apply(self) -> None:
        self.project = with_setting(self.project, self.editor.field.name, self.editor.text())


class TracksDialog(FormDialog):
    """Asks for one value, and which of the tracks that lack it are to get it. At first all are selected."""

    def __init__(self, parent: QWidget, project: Project, tracks: Sequence[str], field: Field, edit: TrackEdit) -> None:
        super().__init__(parent, tr(field.label), tr("OK"))
        self.project, self._edit = project, edit
        self.editor, self.tracks = FieldEditor(field), QListWidget()
        self.tracks.setAccessibleName(tr("Tracks"))
        self.tracks.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        for name in tracks:
            text = tr("Track {name}", name=name) + f"  ({project.tracks[name].length:.0f} m)"
            QListWidgetItem(text, self.tracks).setData(Qt.ItemDataRole.UserRole, name)
        self.tracks.selectAll()
        about = tr("The selected tracks get this value where they have none. The checks will rely on it.")
        for widget in self.editor, plain_label(about, role="muted", wrap=True), self.tracks:
            self.body.addWidget(widget)
        self.editor.setFocus()

    def apply(self) -> None:
        names = [item.data(Qt.ItemDataRole.UserRole) for item in self.tracks.selectedItems()]
        if (value := self.editor.value()) is None:
            raise InputError(tr("the value is missing. Give one."))
        if not names:
            raise InputError(tr("no track is selected. Select one or more."))
        self.project = self._edit(self.project, names, value)

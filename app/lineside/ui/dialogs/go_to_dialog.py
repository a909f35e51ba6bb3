"""The Go to dialog, which finds a mileage, a name or coordinates."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from lineside.design.typed_places import are_coordinates, place_of, reference_of
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.kinds import TrackObject
from lineside.model.position import Position
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.panels.object_form import MILEAGE
from lineside.ui.session import Session


class GoToDialog(FormDialog):
    """Asks where to go. Once accepted, `place` is the position, and `items` are the objects with the typed name."""

    place: Position

    def __init__(self, parent: QWidget, session: Session, track: str) -> None:
        super().__init__(parent, tr("Go to"), tr("Go"))
        self._session, self._track = session, track
        self.items: list[TrackObject] = []
        self.editor = FieldEditor(replace(MILEAGE, label=phrase("A mileage, a name, or coordinates")))
        self.editor.offer(sorted({item.name for item in session.project.objects}))
        self.body.addWidget(self.editor)
        self.editor.setFocus()

    def apply(self) -> None:
        project, network, text = self._session.project, self._session.network, self.editor.text().strip()
        self.items = [item for item in project.objects if item.name.casefold() == text.casefold()]
        if self.items:
            self.place = self.items[-1].position
        elif are_coordinates(text) or reference_of(project, text):
            self.place = place_of(project, network, text)
        elif text in project.tracks and not self._is_mileage(text):
            self.place = Position(text, project.tracks[text].length / 2)
        else:
            self.place = place_of(project, network, text, self._track if self._is_mileage(text) else None)

    def _is_mileage(self, text: str) -> bool:
        """Return whether the text is a mileage on the track in view."""
        try:
            self._session.project.position(self._track, text)
        except InputError:
            return False
        return True

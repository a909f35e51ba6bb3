"""The Go to dialog, which finds a mileage, a name or coordinates."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from lineside.design import obstacles
from lineside.design.typed_places import at_mileage, coordinates_in, place_of, reference_of
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.kinds import TrackObject
from lineside.model.mileage import as_typed, possible_mileages
from lineside.model.position import Position
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.panels.mileage_hint import MileageHint
from lineside.ui.panels.object_form import MILEAGE
from lineside.ui.session import Session
from lineside.ui.value_text import place_text


class GoToDialog(FormDialog):
    """Asks where to go. Once accepted, `place` is the position, and `items` are the objects with the typed name."""

    place: Position

    def __init__(self, parent: QWidget, session: Session, track: str, chosen: int | None = None) -> None:
        super().__init__(parent, tr("Go to"), tr("Go"))
        self._session, self._track = session, track
        self.items: list[TrackObject] = []
        self.obstacle: int | None = None  # the index of the obstacle with the typed name
        self._chosen = chosen  # and of the one that is selected
        self.editor = FieldEditor(replace(MILEAGE, label=phrase("A mileage, a name, or coordinates")))
        self.editor.offer(
            sorted({item.name for each in (session.project.objects, session.project.obstacles) for item in each} - {""})
        )
        MileageHint.attach(self.editor.input, self._reading)
        self.body.addWidget(self.editor)
        self.editor.setFocus()
        if isinstance(self.editor.input, QLineEdit) and (suggestions := self.editor.input.completer().popup()):
            suggestions.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Go at once on Enter in the list of suggestions, which would otherwise only close the list."""
        if (
            event.type() is QEvent.Type.KeyPress
            and isinstance(event, QKeyEvent)
            and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        ):
            watched.setProperty("visible", False)
            self.accept()
            return True
        return False

    def apply(self) -> None:
        self.place, self.items, self.obstacle = self._find(self.editor.text().strip())

    def _reading(self, text: str) -> str:
        if not coordinates_in(self._session.project, text):
            possible_mileages(text)  # a name needs no reading, and the search for one is not cheap
        return place_text(self._session.project, self._find(text.strip())[0])

    def _find(self, text: str) -> tuple[Position, list[TrackObject], int | None]:
        project, network = self._session.project, self._session.network
        if items := [item for item in project.objects if item.name.casefold() == text.casefold()]:
            return items[-1].position, items, None
        if text in project.tracks and not self._is_mileage(text):
            return Position(text, project.tracks[text].length / 2), [], None
        if (found := obstacles.named(project, text)) and not self._is_mileage(text):
            # Of namesakes, each Go to takes the next.
            index = next((index for index in found if self._chosen is not None and index > self._chosen), found[0])
            return obstacles.abreast(network, project.obstacles[index])[0], [], index
        if reference_of(project, text) or coordinates_in(project, text):
            return place_of(project, network, text), [], None
        text = as_typed(text, *(track.scale for track in project.tracks.values()))
        return place_of(project, network, text, self._track if self._is_mileage(text) else None), [], None

    def _is_mileage(self, text: str) -> bool:
        """Return whether the text is a mileage on the track in view."""
        try:
            at_mileage(self._session.project, self._track, text)
        except InputError:
            return False
        return True

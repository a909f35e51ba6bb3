"""Adds an obstacle from figures that were noted on site."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QGridLayout, QWidget

from lineside.design import obstacles
from lineside.design.typed_places import place_of
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.fields import number
from lineside.model.position import Position, Stretch
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.messages import plain_label
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.panels.mileage_hint import MileageHint
from lineside.ui.panels.object_form import END, MILEAGE, NAME, TRACK
from lineside.ui.panels.obstacle_form import BASE, HEIGHT, KIND, SIDE, TOP, WIDTH
from lineside.ui.session import Session
from lineside.ui.value_text import place_text

_FROM, _TO = replace(MILEAGE, label=phrase("From mileage")), replace(END, label=phrase("To mileage"))
_OFFSET = replace(number(phrase("Offset to near face"), "m", 0, 500), name="offset")


class ObstacleDialog(FormDialog):
    """Asks for an obstacle by mileage, offset and size. Once accepted, `placed` holds it and its position."""

    def __init__(self, parent: QWidget, session: Session, track: str) -> None:
        super().__init__(parent, tr("Type an obstacle"), tr("Place"))
        self._session = session
        self.placed: tuple[Obstacle, Position] | None = None
        fields = _FROM, _TO, TRACK, SIDE, _OFFSET, WIDTH, HEIGHT, TOP, BASE, KIND, NAME
        self.editors = {field.name: FieldEditor(field) for field in fields}
        self.editors["track"].offer(list(session.project.tracks))
        self.editors["track"].show_value(track)
        self.editors["kind"].offer(["mast"])
        grid = QGridLayout()
        for cell, editor in enumerate(self.editors.values()):
            grid.addWidget(editor, *divmod(cell, 3))
            grid.setColumnStretch(cell % 3, 1)
        self.body.addLayout(grid)
        advice = tr("With one mileage it is a post. With no height or top, it is taken as endlessly high.")
        self.body.addWidget(plain_label(advice, role="muted", wrap=True))
        for name in "mileage", "end":
            MileageHint.attach(self.editors[name].input, self._reading)
        self.editors["mileage"].setFocus()

    def _reading(self, text: str) -> str:
        project = self._session.project
        return place_text(project, place_of(project, self._session.network, text, self.editors["track"].text()))

    def apply(self) -> None:
        project, network = self._session.project, self._session.network
        values: dict[str, Any] = {name: editor.value() for name, editor in self.editors.items() if name != "track"}
        track = self.editors["track"].text()
        texts = values["mileage"], values["end"] or values["mileage"]
        ends = [place_of(project, network, text, track) for text in texts]
        if any(end.track != track for end in ends):
            raise InputError(tr("Both ends must lie on track {track}.", track=track))
        if values["offset"] is None:
            raise InputError(tr("Give the offset from the centre line to its near face."))
        if values["height"] is not None and values["top"] is not None:
            raise InputError(tr("Give its height or the altitude of its top, not both."))
        stretch = Stretch(track, min(end.distance for end in ends), max(end.distance for end in ends))
        item = obstacles.beside(project, stretch, values["side"], values["offset"], values["width"])
        stated = {name: values[name] for name in ("kind", "height", "top", "base")}
        self.placed = replace(item, name=values["name"] or item.name, **stated), ends[0]

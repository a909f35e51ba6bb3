"""The selected object's fields. Each change is one undo step."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QToolButton, QVBoxLayout, QWidget

from lineside.design.typed_places import place_of
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model import edits
from lineside.model.fields import Field, FieldType, Value
from lineside.model.kinds import KINDS, Extent, Kind, TrackObject
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.ui.messages import plain_label, sentence
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.panels.mileage_hint import MileageHint
from lineside.ui.session import Session
from lineside.ui.value_text import place_text

NAME = Field(phrase("Name"), FieldType.TEXT, "name", "")
TRACK = Field(phrase("Track"), FieldType.CHOICE, "track", required=True)
MILEAGE = Field(
    phrase("Mileage"),
    FieldType.TEXT,
    "mileage",
    "",
    description=phrase("A mileage, coordinates, or a distance such as 400 m before MB_01."),
)
END = replace(MILEAGE, label=phrase("End"), name="end")

_COLUMNS = 3
_FIRST = 4  # so many of a kind's fields always show, with any that is required or has been set


class ObjectForm(QWidget):
    """The side panel's form for the selected object, built from its kind's fields."""

    wanted = Signal(object)  # an editor that is about to get the focus, and so must be on show

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._kind: Kind | None = None
        self._identity: int | None = None
        self._arranged: list[str] = []
        self.editors: dict[str, FieldEditor] = {}
        self._grid = QGridLayout()
        self._grid.setSpacing(5)
        for column in range(_COLUMNS):
            self._grid.setColumnStretch(column, 1)
        self.more = QToolButton()
        self.more.setCheckable(True)
        self.more.setAutoRaise(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setIconSize(QSize(8, 8))
        self.more.toggled.connect(self._toggled)
        self.problem = plain_label(role="problem", wrap=True)
        self.problem.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(self._grid)
        layout.addWidget(self.more, 0, Qt.AlignmentFlag.AlignLeft)
        layout.addWidget(self.problem)

    def show_object(self, item: TrackObject, *, force: bool = False) -> None:
        project, force = self._session.shown, force or item.id != self._identity or item.kind is not self._kind
        self._identity = item.id
        if item.kind is not self._kind:
            self._build(item.kind)
        if force:
            self.problem.hide()
            self.editors["track"].offer(list(project.tracks))
            for field in item.kind.fields:
                if field.type is FieldType.REFERENCE:
                    others = (other for name in field.choices for other in project.objects.every(KINDS[str(name)].type))
                    self.editors[field.name].offer(sorted({other.name for other in others}))
        for name, editor in self.editors.items():
            editor.show_value(_value(project, item, name), force=force)
        self._arrange(item)
        self.setEnabled(not self._session.ghost)

    def finish(self) -> None:
        """Take what has been typed but not entered, before a save or a change of selection loses it."""
        for editor in list(self.editors.values()):
            if editor.is_changed:
                self._apply(editor)

    def focus_on(self, name: str) -> None:
        editor = self.editors[name]
        if editor.isHidden():
            self.more.setChecked(True)
        self.wanted.emit(editor)
        editor.setFocus(Qt.FocusReason.TabFocusReason)

    def focus_missing(self) -> None:
        """Put the focus on the first field that is empty and has no default."""
        empty = (name for name, editor in self.editors.items() if not editor.text() and editor.field.default is None)
        self.focus_on(next(empty, "name"))

    def forget(self) -> None:
        """Forget which object is shown, since another project's ids mean other objects."""
        self._identity = None

    def _build(self, kind: Kind) -> None:
        for editor in self.editors.values():
            editor.blockSignals(True)
            self._grid.removeWidget(editor)
            editor.hide()
            editor.deleteLater()
        fields = [NAME, TRACK, MILEAGE, *([END] if kind.has_length else []), *kind.fields]
        self._kind, self._arranged = kind, []
        self.editors = {field.name: FieldEditor(field) for field in fields}
        for editor in self.editors.values():
            editor.setParent(self)
            editor.edited.connect(partial(self._apply, editor))
            if editor.field in (MILEAGE, END):
                MileageHint.attach(editor.input, self._reading)

    def _reading(self, text: str) -> str:
        project = self._session.project
        return place_text(project, place_of(project, self._session.network, text, self.editors["track"].text()))

    def _arrange(self, item: TrackObject) -> None:
        rare = [
            field.name
            for field in item.kind.fields[min(_FIRST, len(item.kind.own_fields)) :]
            if field.type in (FieldType.NUMBER, FieldType.FLAG, FieldType.TEXT)
            and item.value(field.name) in (None, field.default if field.type is not FieldType.NUMBER else None)
        ]
        if item.value("serves") and "pinned" in rare:
            rare.remove("pinned")
        names = [name for name in self.editors if self.more.isChecked() or name not in rare]
        self.more.setVisible(bool(rare))
        self.more.setText(tr("Fewer fields") if self.more.isChecked() else tr("More fields"))
        self.more.setArrowType(Qt.ArrowType.UpArrow if self.more.isChecked() else Qt.ArrowType.RightArrow)
        if names == self._arranged:
            return
        self._arranged, cell = names, 0
        for name, editor in self.editors.items():
            self._grid.removeWidget(editor)
            editor.setVisible(name in names)
        previous: QWidget | None = None
        for name in sorted(names, key=lambda name: self._span(name)):
            editor, span = self.editors[name], self._span(name)
            cell += -cell % _COLUMNS if span > 1 else 0
            self._grid.addWidget(editor, *divmod(cell, _COLUMNS), 1, span)
            cell += span
            if previous:
                self.setTabOrder(previous, editor.input)
            previous = editor.input
        if previous:
            self.setTabOrder(previous, self.more)

    def _span(self, name: str) -> int:
        field = self.editors[name].field
        return _COLUMNS if field.type in (FieldType.FLAG, FieldType.TEXT) and field not in (NAME, MILEAGE, END) else 1

    def _toggled(self) -> None:
        if item := self._session.subject:
            self._arrange(item)

    def _apply(self, editor: FieldEditor) -> None:
        session, item = self._session, self._session.project.objects.get(self._identity)
        if item is None or editor not in self.editors.values():
            return
        text, name = editor.text(), editor.field.name
        editor.show_value(_value(session.project, item, name))
        try:
            project = self._changed(item, editor.field, text)
        except InputError as error:
            self.problem.setText(sentence(str(error)))
            self.problem.show()
            session.status_message.emit(sentence(str(error)))
            return
        self.problem.hide()
        step = (
            tr("Move {name}", name=item.name) if name in ("track", "mileage") else tr("Change {name}", name=item.name)
        )
        session.edit(step, project)

    def _changed(self, item: TrackObject, field: Field, text: str) -> Project:
        project, network, track = self._session.project, self._session.network, item.position.track
        if field is TRACK:
            foot = project.track(text).line.project(*project.tracks[track].line.point(item.position.distance))
            return self._session.moved_to(project, item, Position(text, foot.distance))
        if field is MILEAGE and not isinstance(item, Extent):
            return self._session.moved_to(project, item, place_of(project, network, text, track))
        values: dict[str, Any]
        if field in (MILEAGE, END):
            place = place_of(project, network, text, track)
            if place.track != track:
                raise InputError(tr("Both ends must lie on track {track}.", track=track))
            values = {"end": place.distance} if field is END else {"position": place}
            if field is MILEAGE and place.distance > item.span[1]:
                return edits.put(project, edits.moved(item, place))
        else:
            values = {field.name: field.parse(text)}
        return edits.put(project, replace(item, **values))


def _value(project: Project, item: TrackObject, name: str) -> Value:
    if name == "track":
        return item.position.track
    if name in ("mileage", "end"):
        start, end = item.span
        scale = project.tracks[item.position.track].scale
        return (scale.label(end, back=end > start) if name == "end" else scale.label(start)).text()
    return item.value(name)

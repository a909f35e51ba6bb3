"""Places an object at a typed mileage, at coordinates, or at a distance from another."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from lineside.design.move_objects import resized, sense_between
from lineside.design.new_objects import new_object_at
from lineside.design.object_names import with_safe_names
from lineside.design.typed_places import coordinates_in, place_of, reference_of
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model import edits
from lineside.model.fields import Field, FieldType, choice
from lineside.model.findings import Status
from lineside.model.kinds import KINDS, Extent, Kind, TrackObject
from lineside.model.position import Direction, Side
from lineside.rules.engine.report import worst_first
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.icons import kind_icon
from lineside.ui.messages import plain_label, sentence
from lineside.ui.panels.field_editor import ChoiceBox, FieldEditor
from lineside.ui.panels.finding_card import StatusLabel
from lineside.ui.panels.mileage_hint import MileageHint
from lineside.ui.panels.object_form import END, MILEAGE, NAME, TRACK
from lineside.ui.session import Session
from lineside.ui.value_text import place_text

_ON_CENTRE_LINE = 0.5  # coordinates this near to it give no side or offset
_KIND = Field(phrase("Kind"), FieldType.CHOICE, "kind", required=True)
_PLACE = replace(MILEAGE, label=phrase("Mileage, coordinates, or a distance such as 400 m before MB_01"))
_DIRECTION = replace(choice(phrase("Direction"), *Direction, required=True), name="direction")
_SIDE = replace(choice(phrase("Side"), *Side, required=True), name="side")


class PlaceDialog(FormDialog):
    """Asks for an object's kind and place, and adds it. What is typed is previewed and checked at once, as a ghost."""

    def __init__(self, parent: QWidget, session: Session, kind: Kind, track: str) -> None:
        super().__init__(parent, tr("Place at a mileage"), tr("Place"))
        self._session = session
        self._touched: set[str] = set()
        self.placed: TrackObject | None = None
        fields = _PLACE, END, _KIND, TRACK, NAME, _DIRECTION, _SIDE
        self.editors = {field.name: FieldEditor(field) for field in fields}
        kinds = self.editors["kind"].input
        assert isinstance(kinds, ChoiceBox)
        for each in session.kinds:
            kinds.addItem(kind_icon(each), tr(each.label), each.name)
        self.editors["kind"].show_value(kind.name)
        self.editors["track"].offer(list(session.project.tracks))
        self.editors["track"].show_value(track)
        self.verdict, self.reason = StatusLabel(), plain_label(role="muted", wrap=True)
        self.reason.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.verdict.hide()
        grid = QGridLayout()
        cells = (0, 0, 1, 3), (1, 0, 1, 3), (2, 0, 1, 2), (2, 2, 1, 1), (3, 0, 1, 1), (3, 1, 1, 1), (3, 2, 1, 1)
        for (name, editor), cell in zip(self.editors.items(), cells, strict=True):
            grid.addWidget(editor, *cell)
            grid.setColumnStretch(cell[1], 1)
            changed = editor.input.textEdited if isinstance(editor.input, QLineEdit) else editor.edited
            changed.connect(lambda *_, name=name: self._try(name))
        self.body.addLayout(grid)
        self.body.addWidget(self.verdict)
        self.body.addWidget(self.reason, 1)
        session.changed.connect(self._show_verdict)
        self.editors["mileage"].setFocus()
        for name in "mileage", "end":
            MileageHint.attach(self.editors[name].input, self._reading)
        self._try("")

    def _reading(self, text: str) -> str:
        project = self._session.project
        is_free = "track" not in self._touched and (reference_of(project, text) or coordinates_in(project, text))
        track = None if is_free else self.editors["track"].text()
        return place_text(project, place_of(project, self._session.network, text, track))

    def _object(self) -> TrackObject:
        project, network = self._session.project, self._session.network
        text = {name: editor.text().strip() for name, editor in self.editors.items()}
        kind, reference = KINDS[text["kind"]], reference_of(project, text["mileage"])
        track = text["track"] if "track" in self._touched or reference is None else None
        point = None if reference else coordinates_in(project, text["mileage"])
        if "track" not in self._touched and point:
            track = None
        place = place_of(project, network, text["mileage"], track)
        direction = Direction(text["direction"]) if "direction" in self._touched else None
        if direction is None and reference and reference.facing:
            same = sense_between(network, reference.position, place) > 0
            direction = reference.facing if same else reference.facing.opposite
        offset = project.tracks[place.track].line.project(*point).offset if point else 0.0
        beside = None if abs(offset) <= _ON_CENTRE_LINE else Side.RIGHT if offset > 0 else Side.LEFT
        item = new_object_at(project, network, kind, place, beside, direction)
        values: dict[str, Any] = {"name": text["name"]} if text["name"] else {}
        if beside and kind.field("offset"):
            values["offset"] = round(abs(offset), 3)
        if "side" in self._touched and kind.field("side"):
            values["side"] = Side(text["side"])
        if reference and (serves := kind.field("serves")) and reference.kind.name in serves.choices:
            values["serves"] = reference.name
        item = replace(item, **values)
        if not text["name"] and not isinstance(item, Extent):
            (item,) = with_safe_names(project, network, [item])
        if isinstance(item, Extent):
            end = place_of(project, network, text["end"], place.track)
            if end.track != place.track:
                raise InputError(tr("Both ends must lie on track {track}.", track=place.track))
            return resized(item, place.distance, end.distance)
        return item

    def _try(self, touched: str) -> None:
        self._touched.add(touched)
        self.problem.hide()
        kind = KINDS[self.editors["kind"].text()]
        self.editors["end"].setVisible(kind.has_length)
        for name in "direction", "side":
            self.editors[name].setEnabled(kind.field(name) is not None)
        self._suggest_name("")
        try:
            item = self._object()
            project = edits.put(self._session.project, item)
        except InputError as error:
            self._session.end_preview()
            self.verdict.hide()
            self.reason.setText(sentence(str(error)) if self.editors["mileage"].text() else "")
            return
        self.editors["track"].show_value(item.position.track)
        for name in "direction", "side":
            if item.value(name):
                self.editors[name].show_value(item.value(name))
        self._suggest_name(item.name)
        self._session.preview(project, item.id)

    def _suggest_name(self, name: str) -> None:
        if isinstance(name_input := self.editors["name"].input, QLineEdit):
            name_input.setPlaceholderText(name)

    def _show_verdict(self) -> None:
        if self._session.ghost and (item := self._session.subject):
            found = self._session.findings_of(item.id)
            status = self._session.status_of(item.id)
            self.verdict.setVisible(found is None or status is not None)
            self.verdict.show_status(status)
            bearing = worst_first([*(found or ()), *self._session.problems_caused_by(item.id)])
            problems = [finding.message for finding in bearing if finding.status is not Status.PASS]
            self.reason.setText("\n".join([place_text(self._session.shown, item.position), *problems[:1]]))

    def apply(self) -> None:
        self.reason.clear()
        item = self._object()
        self._session.edit(tr("Add {name}", name=item.name), edits.put(self._session.project, item), [item.id])
        self.placed = item

    def done(self, result: int) -> None:
        self._session.end_preview()
        super().done(result)

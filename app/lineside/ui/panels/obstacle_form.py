"""The selected obstacle's fields. Each change is one undo step."""

from dataclasses import replace
from functools import partial
from typing import Any

import shapely
from PySide6.QtWidgets import QGridLayout, QWidget

from lineside.design import obstacles
from lineside.design.typed_places import place_of
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.fields import Field, FieldType, Value, choice, number
from lineside.model.position import Position, Side
from lineside.model.records.site_records import accuracy_text
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.messages import plain_label, sentence
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.panels.mileage_hint import MileageHint
from lineside.ui.panels.object_form import MILEAGE, NAME, TRACK
from lineside.ui.panels.obstacle_details import HiddenBoards
from lineside.ui.value_text import place_text
from lineside.ui.views.workspace import Workspace

KIND = Field(
    phrase("Kind"),
    FieldType.TEXT,
    "kind",
    "",
    description=phrase("Any word. Write mast for a mast: a view that only masts break is left for review."),
)
HEIGHT = replace(number(phrase("Height"), "m", 0.01, 1000), name="height")
TOP = replace(number(phrase("Top altitude"), "m", -1000, 9000), name="top")
BASE = replace(number(phrase("Base altitude"), "m", -1000, 9000), name="base")
WIDTH = replace(number(phrase("Width"), "m", 0, 500, 0.0), name="width")
RADIUS = replace(number(phrase("Radius"), "m", 0.001, 250), name="radius")
SIDE = replace(choice(phrase("Side, in rising mileage"), *Side, required=True), name="side")
_OFFSET = replace(number(phrase("Offset to middle"), "m", 0, 5000), name="offset")
_NOTE = Field(phrase("Note"), FieldType.TEXT, "note", "")


class ObstacleForm(QWidget):
    """The side panel's form for the selected obstacle. It is hidden while there is none."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._shown: Obstacle | None = None
        self._track: str | None = None  # that the mileage and offset are given from, once one is typed or chosen
        fields = NAME, KIND, TRACK, MILEAGE, SIDE, _OFFSET, WIDTH, RADIUS, HEIGHT, TOP, BASE, _NOTE
        self.editors = {field.name: FieldEditor(field) for field in fields}
        self.editors["kind"].offer(["mast"])
        MileageHint.attach(
            self.editors["mileage"].input, lambda text: place_text(self._session.project, self._at(text))
        )
        self.remark, self.problem = plain_label(role="muted", wrap=True), plain_label(role="problem", wrap=True)
        self.hidden = HiddenBoards(workspace)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for editor, cell in zip(self.editors.values(), (0, 1, 2, 3, 4, 5, 6, 6, 7, 8, 9, 10), strict=True):
            grid.addWidget(editor, *divmod(cell, 3), 1, 2 if editor.field is _NOTE else 1)
            grid.setColumnStretch(cell % 3, 1)
            editor.edited.connect(partial(self._apply, editor))
        for row, widget in enumerate((self.problem, self.remark, self.hidden), 4):
            grid.addWidget(widget, row, 0, 1, 3)
        self.hide()
        workspace.obstacle_chosen.connect(self._chosen)
        self._session.history_changed.connect(self.refresh)

    def heading(self) -> tuple[str, str] | None:
        """The side panel's title, and the line under it."""
        if (item := self._workspace.chosen_obstacle) is None:
            return None
        return item.name or tr("Obstacle"), tr("Obstacle, placed by its middle.")

    def _chosen(self) -> None:
        self._track = None
        self.refresh()

    def _abreast(self, item: Obstacle) -> tuple[Position, float]:
        track = self._track if self._track in self._session.project.tracks else None
        return obstacles.abreast(self._session.network, item, track)

    def _values(self, item: Obstacle) -> dict[str, Value]:
        place, offset = self._abreast(item)
        values: dict[str, Value] = {
            "track": place.track,
            "mileage": self._session.project.mileage(place).text(),
            "side": Side.LEFT if offset < 0 else Side.RIGHT,
            "offset": round(abs(offset), 3),
        }
        return {name: values[name] if name in values else getattr(item, name) for name in self.editors}

    def refresh(self) -> None:
        item = self._shown = self._workspace.chosen_obstacle
        if item is not None:
            self.editors["track"].offer(list(self._session.project.tracks))
            for name, value in self._values(item).items():
                self.editors[name].show_value(value)
            self.editors["radius"].setVisible(bool(shapely.get_dimensions(item.geometry) == 0))
            self.editors["width"].setVisible(bool(shapely.get_dimensions(item.geometry) == 1))
            remarks = [tr("With no height or top, it is taken as endlessly high.")] if item.is_endless else []
            if item.accuracy is not None:
                remarks.append(accuracy_text(item.accuracy, item.time))
            if item.by_hand:
                remarks.append(tr("Placed by hand: it is kept when the survey is replaced."))
            self.remark.setText("\n".join(remarks))
            self.remark.setVisible(bool(remarks))
            self.problem.hide()
        self.setVisible(item is not None)

    def finish(self) -> None:
        """Take what has been typed but not entered."""
        for editor in self.editors.values():
            if editor.is_changed:
                self._apply(editor)

    def _apply(self, editor: FieldEditor) -> None:
        item, index, field = self._workspace.chosen_obstacle, self._workspace.obstacle, editor.field
        if item is None or index is None or item is not self._shown:
            return
        if field is TRACK:
            self._track = editor.text()
            self.refresh()
            return
        try:
            changed = self._moved(item, editor) if field in (MILEAGE, SIDE, _OFFSET) else _with_value(item, editor)
        except InputError as error:
            editor.show_value(self._values(item)[field.name])
            self.problem.setText(sentence(str(error)))
            self.problem.show()
            return
        name = item.name or tr("Obstacle")
        step = tr("Change {name}", name=name) if changed.geometry is item.geometry else tr("Move {name}", name=name)
        self._session.edit(step, obstacles.replaced(self._session.project, index, changed))

    def _at(self, text: str) -> Position:
        track = self.editors["track"].text()
        place = place_of(self._session.project, self._session.network, text, track)
        if place.track != track:
            raise InputError(tr("That place is not on track {track}. Choose its track first.", track=track))
        return place

    def _moved(self, item: Obstacle, editor: FieldEditor) -> Obstacle:
        place, offset = self._abreast(item)
        self._track = place.track  # it may come nearer to another, and must still show what was typed
        if editor.field is MILEAGE:
            place = self._at(editor.text())
        elif editor.is_changed:
            size = editor.value() if editor.field is _OFFSET else abs(offset)
            if not isinstance(size, float):
                raise InputError(tr("Give the offset from the centre line to its middle."))
            offset = size * Side(self.editors["side"].text()).sign
        else:
            return item
        return obstacles.relocated(self._session.network, item, place, offset)


def _with_value(item: Obstacle, editor: FieldEditor) -> Obstacle:
    field, value = editor.field, editor.value()
    values: dict[str, Any] = {field.name: field.default if value is None else value}
    if field in (HEIGHT, TOP) and value is not None:  # each says where its top is
        values["top" if field is HEIGHT else "height"] = None
    return replace(item, **values)

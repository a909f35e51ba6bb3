"""The selected obstacle's fields. Each change is one undo step."""

from dataclasses import replace
from functools import partial
from typing import Any

import shapely
from PySide6.QtWidgets import QGridLayout, QWidget

from lineside.design import obstacles
from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.fields import Field, FieldType, number
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.messages import plain_label, sentence
from lineside.ui.panels.field_editor import FieldEditor
from lineside.ui.panels.object_form import NAME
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


class ObstacleForm(QWidget):
    """The side panel's form for the selected obstacle. It is hidden while there is none."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._shown: Obstacle | None = None
        self.editors = {field.name: FieldEditor(field) for field in (NAME, KIND, WIDTH, RADIUS, HEIGHT, TOP, BASE)}
        self.editors["kind"].offer(["mast"])
        self.remark, self.problem = plain_label(role="muted", wrap=True), plain_label(role="problem", wrap=True)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for editor, cell in zip(self.editors.values(), (0, 1, 2, 2, 3, 4, 5), strict=True):
            grid.addWidget(editor, *divmod(cell, 3))
            grid.setColumnStretch(cell % 3, 1)
            editor.edited.connect(partial(self._apply, editor))
        grid.addWidget(self.problem, 2, 0, 1, 3)
        grid.addWidget(self.remark, 3, 0, 1, 3)
        self.hide()
        workspace.obstacle_chosen.connect(self.refresh)
        self._session.history_changed.connect(self.refresh)

    def heading(self) -> tuple[str, str] | None:
        """The side panel's title, and the line under it."""
        if (item := self._workspace.chosen_obstacle) is None:
            return None
        place, offset = obstacles.abreast(self._session.network, item)
        values = {"place": place_text(self._session.project, place, 1), "offset": f"{abs(offset):.2f}"}
        if offset < 0:
            return tr("Obstacle"), tr("{place}. Its middle is {offset} m to the left.", **values)
        return tr("Obstacle"), tr("{place}. Its middle is {offset} m to the right.", **values)

    def refresh(self) -> None:
        item = self._shown = self._workspace.chosen_obstacle
        if item is not None:
            for name, editor in self.editors.items():
                editor.show_value(getattr(item, name))
            self.editors["radius"].setVisible(bool(shapely.get_dimensions(item.geometry) == 0))
            self.editors["width"].setVisible(bool(shapely.get_dimensions(item.geometry) == 1))
            remarks = [tr("With no height or top, it is taken as endlessly high.")] if item.is_endless else []
            if item.by_hand:
                remarks.append(tr("Placed by hand: it is kept when the survey is replaced."))
            self.remark.setText("\n".join(remarks))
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
        try:
            value = editor.value()
            values: dict[str, Any] = {field.name: field.default if value is None else value}
            if field in (HEIGHT, TOP) and value is not None:  # each says where its top is
                values["top" if field is HEIGHT else "height"] = None
            changed = replace(item, **values)
        except InputError as error:
            editor.show_value(getattr(item, field.name))
            self.problem.setText(sentence(str(error)))
            self.problem.show()
            return
        project = obstacles.replaced(self._session.project, index, changed)
        self._session.edit(tr("Change {name}", name=item.name or tr("Obstacle")), project)

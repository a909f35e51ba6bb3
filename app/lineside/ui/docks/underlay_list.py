"""The project's underlays: add one, hide it, fade it, find its file again, or remove it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import shapely
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QPushButton, QSizePolicy, QSlider, QVBoxLayout, QWidget

from lineside.errors import InputError
from lineside.formats.project_file.outside_files import refer_to
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.project import Project
from lineside.model.survey.outside_file import OutsideFile, Underlay
from lineside.ui.dialogs.file_pickers import ask_file
from lineside.ui.messages import caption, plain_label, tooltip
from lineside.ui.shell import Shell
from lineside.ui.views.plan.underlay_pictures import MAPS, PHOTOS, open_underlay
from lineside.ui.views.plan.underlays import Underlays
from lineside.ui.workers import run_with_progress

_NEAR = 5000.0  # metres from the tracks; a file that lies further off has the wrong CRS, or is the wrong file


class UnderlayRow(QWidget):
    """The controls of one underlay: its check box, its opacity, and any problem with its file."""

    def __init__(self) -> None:
        super().__init__()
        self.shown, self.opacity = QCheckBox(), QSlider(Qt.Orientation.Horizontal)
        self.remove, self.locate = QPushButton(tr("Remove")), QPushButton(tr("Find the file…"))
        self.remark, self.share = plain_label(role="problem", wrap=True), plain_label(role="muted")
        self.opacity.setRange(0, 100)
        self.opacity.setSingleStep(5)
        self.opacity.setTracking(False)  # a drag is one undo step
        self.opacity.setAccessibleName(tr("Opacity"))
        for widget in self.shown, self.remark:
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 4)
        grid.setColumnStretch(0, 1)
        for row, pair in enumerate([(self.shown, self.remove), (self.opacity, self.share)]):
            grid.addWidget(pair[0], row, 0)
            grid.addWidget(pair[1], row, 1)
        grid.addWidget(self.remark, 2, 0, 1, 2)
        grid.addWidget(self.locate, 3, 0, 1, 2)

    def show_underlay(self, underlay: Underlay, remark: str) -> None:
        name, percent = Path(underlay.file.path).name, round(underlay.opacity * 100)
        self.shown.setText(caption(name))
        self.shown.setToolTip(tooltip(underlay.file.path))
        self.shown.setChecked(underlay.shown)
        self.opacity.setValue(percent)
        self.share.setText(tr("Opacity {percent} %", percent=percent))
        self.remark.setText(remark.replace(underlay.file.path, name))
        for widget in self.remark, self.locate:
            widget.setVisible(bool(remark))


class UnderlayList(QWidget):
    """The Layers panel's list of underlays, with a button that adds one. Each change is one undo step."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._session = shell, shell.session
        self.drawn = Underlays(shell.plan)
        self.rows: list[UnderlayRow] = []
        self._remarks: list[Remark] = []
        action = shell.commands.add("load", "add_underlay", tr("Add an underlay…"), self._ask)
        button = QPushButton(action.text())
        button.setToolTip(tooltip(tr("A GeoTIFF orthophoto or a GIS file, to lie under the plan")))
        button.clicked.connect(action.trigger)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(button)
        self.drawn.changed.connect(self._refresh)

    def add(self, path: Path) -> None:
        if file := self._read(path):
            project = self._session.project
            others = tuple(underlay for underlay in project.underlays if underlay.file.path != file.path)
            added = replace(project, underlays=(*others, Underlay(file, 0.7 if path.suffix.lower() in PHOTOS else 1.0)))
            self._session.edit(tr("Add underlay {name}", name=path.name), added)
            self._shell.show_dock("layers")

    def _choose(self) -> Path | None:
        patterns = " ".join(f"*{suffix}" for suffix in PHOTOS + MAPS)
        return ask_file(self._shell, tr("Underlay"), tr("Orthophotos and GIS files") + f" ({patterns})")

    def _ask(self) -> None:
        if path := self._choose():
            self.add(path)

    def _read(self, path: Path) -> OutsideFile | None:
        work = partial(_usable, path, self._session.project)
        return run_with_progress(self._shell, tr("Opening {name}", name=path.name), work)

    def _refresh(self) -> None:
        underlays = self._session.project.underlays
        while len(self.rows) > len(underlays):
            self.rows[-1].hide()
            self.rows.pop().deleteLater()
        for index in range(len(self.rows), len(underlays)):
            row = UnderlayRow()
            row.shown.clicked.connect(partial(self._adjust, index))
            row.opacity.valueChanged.connect(partial(self._adjust, index))
            row.remove.clicked.connect(partial(self._remove, index))
            row.locate.clicked.connect(partial(self._locate, index))
            self.rows.append(row)
            self._column.addWidget(row)
        for row, underlay in zip(self.rows, underlays, strict=True):
            row.opacity.blockSignals(True)
            row.show_underlay(underlay, self.drawn.remark_on(underlay))
            row.opacity.blockSignals(False)
        others = [remark for remark in self._session.remarks if remark not in self._remarks]
        self._remarks = [Remark(text) for text in map(self.drawn.remark_on, underlays) if text]
        self._session.remarks = (*others, *self._remarks)
        self._shell.remarks.refresh()

    def _adjust(self, index: int, _value: object = None) -> None:
        row, old = self.rows[index], self._session.project.underlays[index]
        new = replace(old, shown=row.shown.isChecked(), opacity=row.opacity.value() / 100)
        self._put(tr("Change underlay {name}", name=Path(old.file.path).name), index, new)

    def _remove(self, index: int, _checked: bool = False) -> None:
        name = Path(self._session.project.underlays[index].file.path).name
        self._put(tr("Remove underlay {name}", name=name), index)

    def _locate(self, index: int, _checked: bool = False) -> None:
        if (path := self._choose()) and (file := self._read(path)):
            old = self._session.project.underlays[index]
            if file == old.file:  # it is back where it was
                self.drawn.reload()
            else:
                self._put(tr("Change underlay {name}", name=path.name), index, replace(old, file=file))

    def _put(self, step: str, index: int, *new: Underlay) -> None:
        self._shell.finish_input()
        project = self._session.project
        underlays = (*project.underlays[:index], *new, *project.underlays[index + 1 :])
        self._session.edit(step, replace(project, underlays=underlays))


def _usable(path: Path, project: Project) -> OutsideFile:
    area = shapely.box(*open_underlay(path, project.crs).bounds).buffer(_NEAR)
    if not any(area.intersects(shapely.linestrings(track.line.outline[:, 1:])) for track in project.tracks.values()):
        raise InputError(tr("{path}: it lies nowhere near the tracks. Check that it states the right CRS.", path=path))
    return refer_to(path)

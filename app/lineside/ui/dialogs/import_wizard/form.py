"""The import wizard's form for one file: what it holds, its CRS and unit, and what its columns mean."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QVBoxLayout,
    QWidget,
)
from PySide6.QtWidgets import QTableWidgetItem as Cell

from lineside.formats.survey.datasets.kinds import DATASET_COLUMNS
from lineside.formats.survey.inspection import Inspection, column_read_as
from lineside.geometry.crs import crs_label
from lineside.geometry.crs_candidates import CrsCandidate
from lineside.language import phrase, tr
from lineside.model.kinds import KINDS
from lineside.model.survey.import_account import FileChoice
from lineside.ui.messages import plain_label, tooltip
from lineside.ui.panels.field_editor import ChoiceBox

HOLDS = {
    "tracks": phrase("Tracks"),
    "mileage": phrase("Mileage"),
    "gradients": phrase("Gradients"),
    "speeds": phrase("Speeds"),
    "cant": phrase("Cant"),
    "obstacles": phrase("Obstacles"),
    "objects": phrase("Objects"),
    "braking": phrase("Braking tables"),
    "dispensations": phrase("Dispensations"),
    "terrain": phrase("Terrain"),
    "cloud": phrase("Point cloud"),
}
_UNITS = {"mm": phrase("Millimetres"), "ft": phrase("Feet"), "us-ft": phrase("US survey feet")}
_GRIDS = "EPSG:25832", "EPSG:25833", "EPSG:2196", "EPSG:2197", "EPSG:4326"
_KEPT = "kept_"  # before a heading that would otherwise be read


def holds_text(stems: Iterable[str]) -> str:
    return ", ".join(tr(HOLDS.get(stem, stem)) for stem in stems)


class CrsBox(QComboBox):
    """A box for a coordinate system, which takes any code and offers the likely ones."""

    def __init__(self) -> None:
        super().__init__()
        self.field = QLineEdit()
        self.setLineEdit(self.field)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.addItems(["", *map(crs_label, _GRIDS)])
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.field.editingFinished.connect(self._name_code)
        self.activated.connect(lambda: self.field.setCursorPosition(0))
        self.setCompleter(None)  # type: ignore[arg-type]

    @property
    def code(self) -> str:
        text = self.currentText().strip()
        return text.partition(" (")[0] if text.startswith("EPSG:") else text

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()

    def _name_code(self) -> None:
        if self.currentText().startswith("EPSG:") and self.currentText() == self.code:
            with QSignalBlocker(self):
                self.setEditText(crs_label(self.code))
                self.field.setCursorPosition(0)

    def offer(self, candidates: Sequence[CrsCandidate]) -> None:
        """List the candidate systems, or else the usual grids. What has been typed stays."""
        likely = [str(each) for each in candidates if not each.swapped]
        texts = ["", *(likely or map(crs_label, _GRIDS))]
        if texts != [self.itemText(row) for row in range(self.count())]:
            typed, cursor = self.currentText(), self.field.cursorPosition()
            with QSignalBlocker(self):
                self.clear()
                self.addItems(texts)
                self.setCurrentIndex(max(self.findText(typed), 0))
                self.setEditText(typed)
                self.field.setCursorPosition(cursor)


class ImportForm(QWidget):
    """Edits the `FileChoice` of one file or layer, and shows only the rows that bear on it."""

    edited = Signal(object)  # the FileChoice

    def __init__(self) -> None:
        super().__init__()
        self._choice, self._filling = FileChoice(), False
        self._listed: object = None
        self._guesses: list[tuple[ChoiceBox, str]] = []  # each column's list, and what its heading means
        self.holds, self.layer, self.unit, self.crs = ChoiceBox(), ChoiceBox(), ChoiceBox(), CrsBox()
        self.kind, self.direction, self.track = ChoiceBox(), ChoiceBox(), QLineEdit()
        self.swapped = QCheckBox(tr("S&wap easting and northing"))
        self.reason, self.columns = plain_label(role="muted", wrap=True), QTableWidget(0, 3)
        stated = (tr("As the file states"), "")
        self.unit.offer([(tr("As the file states, or else metres"), ""), *((tr(t), u) for u, t in _UNITS.items())])
        self.kind.offer([stated, *((tr(kind.label), name) for name, kind in KINDS.items())])
        self.direction.offer([stated, (tr("Up"), "up"), (tr("Down"), "down")])
        self.track.setPlaceholderText(stated[0])
        self.columns.setHorizontalHeaderLabels([tr("Column"), tr("First value"), tr("Read as")])
        self.columns.setAccessibleName(tr("Columns"))
        self.columns.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.columns.verticalHeader().hide()
        self.columns.setTabKeyNavigation(False)
        self.columns.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.columns.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.columns.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.columns.setMinimumHeight(130)
        self._form = form = QFormLayout()
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addLayout(form)
        whole.addWidget(self.columns, 1)
        whole.addStretch()
        form.setVerticalSpacing(4)
        form.addRow(tr("It &holds"), self.holds)
        form.addRow("", self.reason)
        form.addRow(tr("&Layer or sheet"), self.layer)
        form.addRow(tr("The file's &CRS"), self.crs)
        form.addRow("", self.swapped)
        form.addRow(tr("Length &unit"), self.unit)
        form.addRow(tr("Kind, if not given"), self.kind)
        form.addRow(tr("Direction, if not given"), self.direction)
        form.addRow(tr("Track, if not given"), self.track)
        for box in self.holds, self.layer, self.unit, self.kind, self.direction:
            box.currentIndexChanged.connect(self._read)
        for signal in self.crs.editTextChanged, self.track.textChanged, self.swapped.toggled:
            signal.connect(self._read)

    def present(self, key: Path, choice: FileChoice, found: Inspection, stems: list[str]) -> None:
        """Show the choice for a file or layer, with the kinds of data that it is read as now.

        `key` tells it from others.
        """
        self._choice, self._filling, filled = choice, True, dict(choice.filled)
        guess = holds_text(stems)
        automatic = tr("Automatic: {guess}", guess=guess) if guess and not choice.holds else tr("Automatic")
        self.holds.offer([(automatic, ""), *((tr(text), stem) for stem, text in HOLDS.items())])
        self.layer.offer([(tr("Automatic"), ""), *((n, n) for n in dict.fromkeys([*found.layers, choice.layer]) if n)])
        chosen = choice.holds, choice.layer, choice.unit, filled.get("kind", ""), filled.get("direction", "")
        for box, value in zip((self.holds, self.layer, self.unit, self.kind, self.direction), chosen, strict=True):
            box.setCurrentIndex(max(box.findData(value), 0))
        if self.crs.code != choice.crs:
            self.crs.setEditText(crs_label(choice.crs) if choice.crs.startswith("EPSG:") else choice.crs)
        if self.track.text().strip() != filled.get("track", ""):
            self.track.setText(filled.get("track", ""))
        hint = tr("As the file states: {crs}", crs=crs_label(found.crs)) if found.crs else ""
        self.crs.field.setPlaceholderText(hint or tr("As the file states, or else the project's"))
        self.swapped.setChecked(choice.swapped)
        self.reason.setText(found.reason)
        known = DATASET_COLUMNS.get(stems[0], {}) if len(stems) == 1 else {}
        placed = choice.crs or choice.swapped or "x" in known or len(stems) > 1
        for widget, shown in (
            (self.reason, found.reason and not choice.holds and stems == [found.holds]),
            (self.layer, len(found.layers) > 1 or choice.layer),
            (self.crs, placed),
            (self.swapped, placed),
            (self.unit, choice.unit or "m" in known.values()),
            (self.kind, "kind" in filled or {"kind", "direction"} <= known.keys()),
            (self.direction, "direction" in filled or "direction" in known),
            (self.track, "track" in filled or ("track" in known and found.columns)),
        ):
            self._form.setRowVisible(widget, bool(shown))
        self.columns.setVisible(bool(found.columns and known))
        if self._listed != (listed := (key, found.columns, stems)):
            self._listed = listed
            self._list_columns(found, stems[0] if known else "")
        self._show_guesses()
        self._filling = False

    def _list_columns(self, found: Inspection, stem: str) -> None:
        known, chosen = DATASET_COLUMNS.get(stem, {}), dict(self._choice.columns)
        self.columns.setRowCount(0)
        self.columns.setRowCount(len(found.columns))
        self._guesses.clear()
        before: QWidget = self.track
        for row, (name, value) in enumerate(found.columns):
            for column, text in enumerate((name, value[:200])):
                cell = Cell(text)
                cell.setToolTip(tooltip(text))
                self.columns.setItem(row, column, cell)
            box, guess, unused = ChoiceBox(), column_read_as(name, known), tr("Attribute only")
            others = [(unused, _KEPT + name)] * bool(guess) + [(other, other) for other in known if other != guess]
            box.offer([(guess or unused, ""), *others])
            box.setCurrentIndex(max(box.findData(chosen.get(name, "")), 0))
            box.setAccessibleName(name)
            self._guesses.append((box, guess))
            box.currentIndexChanged.connect(lambda _, name=name, box=box: self._map(name, box.currentData()))
            self.columns.setCellWidget(row, 2, box)
            self.setTabOrder(before, box)
            before = box

    def _show_guesses(self) -> None:
        """Word each column's automatic meaning. A heading loses its meaning to a column that the user has given it."""
        given = {box.currentData() for box, _ in self._guesses}
        for box, guess in self._guesses:
            box.setItemText(0, guess if guess and guess not in given else tr("Attribute only"))

    def _map(self, column: str, name: str) -> None:
        pairs = (dict(self._choice.columns) | {column: name}).items()
        self._choice = replace(self._choice, columns=tuple(pair for pair in pairs if pair[1]))
        self._show_guesses()
        self.edited.emit(self._choice)

    def _read(self) -> None:
        if self._filling:
            return
        filled = {
            "kind": self.kind.currentData(),
            "direction": self.direction.currentData(),
            "track": self.track.text().strip(),
        }
        holds, layer = self.holds.currentData() or "", self.layer.currentData() or ""
        same = (holds, layer) == (self._choice.holds, self._choice.layer)
        self._choice = replace(
            self._choice,
            holds=holds,
            layer=layer,
            columns=self._choice.columns if same else (),  # they were chosen for another table
            crs=self.crs.code,
            swapped=self.swapped.isChecked(),
            unit=self.unit.currentData(),
            filled=tuple(pair for pair in filled.items() if pair[1]),
        )
        if not same:
            self._listed = None
        self.edited.emit(self._choice)

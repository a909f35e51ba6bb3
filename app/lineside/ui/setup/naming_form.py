"""The inputs for what a rule book makes names from: the stations, and settings such as the line's number."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from lineside.design.setup.answers import with_setting
from lineside.design.setup.naming import StationAnswer, entered_stations, is_stated, with_station
from lineside.errors import located
from lineside.language import tr
from lineside.model.project import Project
from lineside.rules.book import book_named
from lineside.ui.messages import plain_label
from lineside.ui.panels.field_editor import FieldEditor

_SHORT_NAME, _NUMBER, _TRACK = 1, 2, 3
_ROWS_SHOWN = 6
DIALOG_WIDTH = 640  # at which the table's columns have room


class NamingForm(QWidget):
    """A table with a row for each station and always an empty one for a new station, over the settings still unset."""

    def __init__(self, project: Project, track: str) -> None:
        super().__init__()
        self._project, self._track, book = project, track, book_named(project.rules)
        self._entered = entered_stations(project)
        titles = [tr("Station"), tr("Short name"), tr("Number"), tr("Track"), tr("From"), tr("To")]
        self.table = QTableWidget(0, len(titles))
        self.table.setAccessibleName(tr("Stations"))
        self.table.setHorizontalHeaderLabels(titles)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        self.table.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        self.table.setColumnHidden(_NUMBER, not book.naming.station_number)
        rows = min(max(len(self._entered) + 1, 3), _ROWS_SHOWN)
        self.table.setMinimumHeight((rows + 1) * self.table.verticalHeader().defaultSectionSize())
        self.table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        for station in self._entered:
            self._add_row(station)
        self._add_row(StationAnswer("", track=track))
        self.table.itemChanged.connect(self._keep_empty_row)
        about = tr("Names are made from these. What is left empty gives stand-in names, which are not checked.")
        hint = tr("Short name") + ": " + tr(book.naming.hint) if book.naming.hint else ""
        self.settings = [
            FieldEditor(book.settings[name]) for name in book.naming.settings if not is_stated(project, name)
        ]
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(plain_label(f"{about} {hint}".strip(), role="muted", wrap=True))
        layout.addWidget(self.table, 1)
        for editor in self.settings:
            layout.addWidget(editor)

    def focus_first_gap(self) -> None:
        """Put the cursor in the first empty cell that names need."""
        table = self.table
        cells = ((row, column) for row in range(table.rowCount()) for column in (0, _SHORT_NAME, _NUMBER))
        table.setFocus()
        table.setCurrentCell(*next(at for at in cells if not table.isColumnHidden(at[1]) and not self._text(*at)))

    def answered(self) -> Project:
        """Return the project with what is typed, or the very same project if that changes nothing."""
        self.table.setCurrentCell(-1, -1)  # enters the cell that is being typed in
        project = self._project
        for row in range(self.table.rowCount()):
            answer = self._answer(row)
            if answer not in self._entered and any(answer._replace(track="")):
                with located(answer.name or tr("{table}, row {number}", table=tr("Stations"), number=row + 1)):
                    project = with_station(project, answer)
        for editor in self.settings:
            if editor.text().strip():
                project = with_setting(project, editor.field.name, editor.text())
        return project

    def _text(self, row: int, column: int) -> str:
        return item.text().strip() if (item := self.table.item(row, column)) else ""

    def _answer(self, row: int) -> StationAnswer:
        return StationAnswer(*(self._text(row, column) for column in range(self.table.columnCount())))

    def _add_row(self, station: StationAnswer) -> None:
        self.table.insertRow(row := self.table.rowCount())
        for column, text in enumerate(station):
            item = QTableWidgetItem(text)
            if station.name and column not in (_SHORT_NAME, _NUMBER):
                item.setFlags(Qt.ItemFlag.NoItemFlags)
            self.table.setItem(row, column, item)

    def _keep_empty_row(self) -> None:
        if self._text(last := self.table.rowCount() - 1, 0):
            self._add_row(StationAnswer("", track=self._text(last, _TRACK) or self._track))

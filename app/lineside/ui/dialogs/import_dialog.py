"""The import wizard: the files, what each was taken for, and a map of the result."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QPlainTextEdit,
    QPushButton,
    QSizePolicy,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from lineside.errors import InputError
from lineside.formats.survey.folders import without_parts
from lineside.formats.survey.inspecting import Inspection
from lineside.formats.survey.trial_import import Outcome, Request
from lineside.geometry.crs import crs_title
from lineside.language import tr
from lineside.model.file_choice import FileChoice
from lineside.model.project import DEFAULT_RULES, Project
from lineside.rules.book import book_named, book_names
from lineside.ui.dialogs.files import ask_files
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.dialogs.import_form import HOLDS, CrsBox, ImportForm
from lineside.ui.dialogs.import_map import ImportMap
from lineside.ui.dialogs.import_trials import Trials
from lineside.ui.messages import plain_label, sentence, tooltip
from lineside.ui.panels.field_editor import Choice
from lineside.ui.panels.remarks_list import graded


def book_entries() -> list[tuple[str, str]]:
    return [(f"{name}: {tr(book_named(name).title)}", name) for name in book_names()]


def _coverage_text(project: Project) -> str:
    if project.surveyed == "all":
        return tr("Sight can pass on every track: all that may hide a board is taken to be in the data.")
    if project.surveyed:
        return tr("Sight can pass only on the stretches that are stated, or where a point cloud covers the view.")
    return tr(
        "Is all that may hide a board in the data? Until you state that, sight passes only where a point cloud "
        "covers the view."
    )


class ImportDialog(FormDialog):
    """Once it is accepted, `request` and `outcome` say what to import. `project` is the open one."""

    def __init__(self, parent: QWidget, paths: Sequence[Path], project: Project | None, *, add: bool = False) -> None:
        super().__init__(parent, tr("Import"), tr("Import"))
        self._project, self._accepting = project, False
        self._choices: dict[Path, FileChoice] = {}
        self.outcome, self.is_current = Outcome({}, {}, {}, None), False
        self._trials = Trials(self)
        self.files, self.form, self.map = QTreeWidget(), ImportForm(), ImportMap()
        self.target, self.crs, self.book = Choice(), CrsBox(), Choice()
        self.surveyed, self.coverage = Choice(), plain_label(role="muted", wrap=True)
        self.surveyed.offer([(tr("Only where that is stated already"), False), (tr("Along all of the tracks"), True)])
        self.refusal, self.summary = plain_label(role="problem", wrap=True), plain_label(wrap=True)
        self.remarks = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        into = [(tr("The open project, {name}", name=project.name), True)] if project else []
        self.target.offer([(tr("A new project"), False), *into])
        self.target.setCurrentIndex(int(add and bool(into)))
        self.book.offer([(tr("As survey.toml states, or else {book}", book=DEFAULT_RULES), ""), *book_entries()])
        self.crs.field.setPlaceholderText(tr("As the files state, or such as EPSG:25832"))
        self._lay_out()
        self._trials.arrived.connect(self._arrived)
        self.files.currentItemChanged.connect(self._show_file)
        self.form.edited.connect(self._edited)
        for choice in self.target, self.book, self.surveyed:
            choice.currentIndexChanged.connect(self._try)
        self.crs.editTextChanged.connect(self._try)
        self.finished.connect(lambda: self._trials.ask(None))
        self.setAcceptDrops(True)
        self.add(paths)
        self.files.setFocus()

    def _lay_out(self) -> None:
        self.files.setHeaderLabels([tr("File"), tr("Read as"), tr("Status")])
        self.files.setAccessibleName(tr("Files"))
        self.files.setRootIsDecorated(False)
        self.files.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.files.setFixedHeight(124)
        self.files.header().setStretchLastSection(False)
        self.files.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.remarks.setAccessibleName(tr("Remarks"))
        self.remarks.setPlaceholderText(tr("Remarks"))
        self.remarks.setFixedHeight(104)
        columns, left, right, buttons, form = QHBoxLayout(), QVBoxLayout(), QVBoxLayout(), QHBoxLayout(), QFormLayout()
        self.body.addLayout(columns)
        columns.setSpacing(12)
        columns.addLayout(left, 1)
        columns.addLayout(right, 1)
        left.setSpacing(6)
        right.setSpacing(6)
        left.addWidget(self.files)
        left.addLayout(buttons)
        for text, act in (tr("&Add files…"), self._ask_more), (tr("Leave &out"), self._leave_out):
            button = QPushButton(text, autoDefault=False)
            button.clicked.connect(act)
            buttons.addWidget(button)
        buttons.addStretch()
        left.addWidget(self.refusal)
        self.form.columns.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        left.addWidget(self.form, 1)
        right.addLayout(form)
        form.addRow(tr("Import &into"), self.target)
        form.addRow(tr("The &project's CRS"), self.crs)
        form.addRow(tr("&Rule book"), self.book)
        form.addRow(tr("Obstacles are sur&veyed"), self.surveyed)
        right.addWidget(self.coverage)
        right.addWidget(self.map, 1)
        right.addWidget(self.summary)
        right.addWidget(self.remarks)
        self.resize(1120, 660)

    @property
    def request(self) -> Request:
        all_surveyed = bool(self.surveyed.currentData())
        if self.target.currentData():
            return Request(dict(self._choices), self._project, all_surveyed=all_surveyed)
        crs = self.crs.code
        return Request(dict(self._choices), None, crs or None, self.book.currentData() or None, all_surveyed)

    def add(self, paths: Sequence[Path]) -> None:
        earlier = {choice.name: choice for choice in self._project.file_choices} if self._project else {}
        for path in without_parts(paths):
            if path not in self._choices:
                self._choices[path] = earlier.get(path.name, FileChoice(path.name))
                item = QTreeWidgetItem(self.files, [path.name])
                item.setToolTip(0, tooltip(str(path)))
        if self._path() is None and (first := self.files.topLevelItem(0)):
            self.files.setCurrentItem(first)
        self._try()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the file manager would delete the survey
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.add([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def accept(self) -> None:
        self._accepting = not self.is_current  # then it is done when the trial ends
        if self.is_current:
            super().accept()

    def apply(self) -> None:
        for path, problem in self.outcome.problems.items():
            if path is None:
                raise InputError(problem)
            self._select(path)
            raise InputError(tr("{name} cannot be imported as it is. Correct it, or leave it out.", name=path.name))
        if not self.outcome.loaded:
            raise InputError(tr("None of the files holds tracks. Add one, or correct what a file holds."))

    def _path(self) -> Path | None:
        row = self.files.currentIndex().row()
        return list(self._choices)[row] if 0 <= row < len(self._choices) else None

    def _select(self, path: Path) -> None:
        self.files.setCurrentIndex(self.files.model().index(list(self._choices).index(path), 0))

    def _ask_more(self) -> None:
        self.add(ask_files(self, tr("Import")))

    def _leave_out(self) -> None:
        if path := self._path():
            self.files.takeTopLevelItem(self.files.currentIndex().row())
            del self._choices[path]
            self._show_file()
            self._try()

    def _edited(self, choice: FileChoice) -> None:
        if path := self._path():
            self._choices[path] = choice
            self._try()

    def _try(self) -> None:
        self.is_current = self._accepting = False
        for widget in self.crs, self.book:
            widget.setEnabled(not self.target.currentData())
        self.problem.hide()
        self.summary.setText(tr("Reading the files…"))
        self._trials.ask(self.request)

    def _arrived(self, outcome: Outcome) -> None:
        self.outcome, self.is_current = outcome, True
        for row, path in enumerate(self._choices):
            if item := self.files.topLevelItem(row):
                state = tr("Ready") if outcome.loaded else tr("Waiting")
                item.setText(1, ", ".join(tr(HOLDS.get(stem, stem)) for stem in self._stems(path)))
                item.setText(2, "✕ " + tr("Refused") if path in outcome.problems else state)
        self.map.present(outcome)
        if None in outcome.candidates:
            self.crs.offer(outcome.candidates[None])
        self.summary.setText(sentence(outcome.problems[None]) if None in outcome.problems else "")
        self.remarks.clear()
        self.coverage.setText(_coverage_text(outcome.loaded.project) if outcome.loaded else "")
        if outcome.loaded:
            project = outcome.loaded.project
            summary = tr(
                "Tracks: {tracks}. Objects: {objects}. Obstacles: {obstacles}. CRS: {crs}.",
                tracks=len(project.tracks),
                objects=len(project.objects),
                obstacles=len(project.obstacles),
                crs=crs_title(project.crs) or "–",
            )
            self.summary.setText(summary)
            remarks = sorted(outcome.loaded.remarks, key=lambda remark: not remark.warning)
            self.remarks.setPlainText(self._brief("\n".join(map(graded, remarks))))
        self._show_file()
        if self._accepting:
            self.accept()

    def _stems(self, path: Path) -> list[str]:
        return list(dict.fromkeys(stem for stem, _ in self.outcome.stems.get(path, ())))

    def _brief(self, text: str) -> str:
        for path in self._choices:
            text = text.replace(str(path), path.name)
        return text

    def _show_file(self) -> None:
        path = self._path()
        self.form.setEnabled(path is not None)
        self.refusal.setText(self._brief(self.outcome.problems.get(path, ""))[:500] if path else "")
        self.refusal.setVisible(bool(self.refusal.text()))
        if path:
            self.form.crs.offer(self.outcome.candidates.get(path, ()))
            self.form.present(self._choices[path], self.outcome.found.get(path, Inspection()), self._stems(path))

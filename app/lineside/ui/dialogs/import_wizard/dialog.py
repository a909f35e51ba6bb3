"""The import wizard: the files, what each was taken for, and a map of the result."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from lineside.errors import InputError
from lineside.formats.survey.account import EntryStatus
from lineside.formats.survey.file_choices import layer_key
from lineside.formats.survey.folders import without_parts
from lineside.formats.survey.inspection import Inspection
from lineside.formats.survey.layer_names import names_text
from lineside.formats.survey.loader import LoadedProject
from lineside.formats.survey.trial_import import ImportOutcome, ImportRequest, run_import, try_import
from lineside.geometry.crs import crs_label
from lineside.language import tr
from lineside.model.project import DEFAULT_RULES, Project
from lineside.model.survey.import_account import FileChoice
from lineside.rules.book import book_named, book_names
from lineside.ui.dialogs.file_pickers import ask_files
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.dialogs.import_wizard.chaining import ChainBox, chain_sizes, chained
from lineside.ui.dialogs.import_wizard.file_list import ImportFiles
from lineside.ui.dialogs.import_wizard.form import CrsBox, ImportForm
from lineside.ui.dialogs.import_wizard.preview_map import ImportMap
from lineside.ui.dialogs.import_wizard.track_matches import TrackMatches
from lineside.ui.faults import report_fault
from lineside.ui.messages import plain_label, sentence
from lineside.ui.panels.field_editor import ChoiceBox
from lineside.ui.panels.remarks_list import remark_text
from lineside.ui.workers import Worker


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
    """The import wizard, which tries the import in the background after every change.

    Once it is accepted, `request` and `outcome` say what to import. The files go into `project`, the open one, unless
    the user or `add` says otherwise.
    """

    def __init__(self, parent: QWidget, paths: Sequence[Path], project: Project | None, *, add: bool = True) -> None:
        super().__init__(parent, tr("Import"), tr("Import"))
        self._project, self._accepting = project, False
        self._choices: dict[Path, FileChoice] = {}  # for the sources, and for the files and layers in them
        self._ignore: list[str] = []
        self.outcome, self.is_current = ImportOutcome({}, {}, {}, None), False
        self._worker = Worker("import trial", self)
        self._pause = QTimer(self, singleShot=True, interval=30)  # so that a burst of changes starts one trial
        self.files, self.form, self.map = ImportFiles(), ImportForm(), ImportMap()
        self.name, self.leave = QLineEdit(), QPushButton(tr("Leave &out"), autoDefault=False)
        self.heading, self.hint = plain_label(role="heading", wrap=True), plain_label(role="muted", wrap=True)
        self.target, self.crs, self.book = ChoiceBox(), CrsBox(), ChoiceBox()
        self.surveyed, self.coverage = ChoiceBox(), plain_label(role="muted", wrap=True)
        self.surveyed.offer([(tr("Only where that is stated already"), False), (tr("Along all of the tracks"), True)])
        self.refusal, self.summary = plain_label(role="problem", wrap=True), plain_label(wrap=True)
        self.chain = ChainBox()
        self.matches = TrackMatches()
        self.matches.edited.connect(self._try)
        self.remarks = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        into = [(tr("The open project, {name}", name=project.name), True)] if project else []
        self.target.offer([(tr("A new project"), False), *into])
        self.target.setCurrentIndex(int(add and bool(into)))
        self.book.offer([(tr("As survey.toml states, or else {book}", book=DEFAULT_RULES), ""), *book_entries()])
        self.crs.field.setPlaceholderText(tr("As the files state, or such as EPSG:25832"))
        self._lay_out()
        self._pause.timeout.connect(self._start_trial)
        self.files.currentItemChanged.connect(self._show_file)
        self.form.edited.connect(self._edited)
        for choice in self.target, self.book, self.surveyed:
            choice.currentIndexChanged.connect(self._try)
        self.crs.editTextChanged.connect(self._try)
        self.chain.clicked.connect(self._try)
        self.finished.connect(self._stop_trial)
        self.setAcceptDrops(True)
        self.add(paths)
        self.files.setFocus()

    def _lay_out(self) -> None:
        self.remarks.setAccessibleName(tr("Remarks"))
        self.remarks.setPlaceholderText(tr("Remarks"))
        columns, buttons, form = QHBoxLayout(), QHBoxLayout(), QFormLayout()
        left, middle, right = QVBoxLayout(), QVBoxLayout(), QVBoxLayout()
        self.body.addLayout(columns)
        columns.setSpacing(14)
        for column, share in (left, 6), (middle, 6), (right, 5):
            columns.addLayout(column, share)
            column.setSpacing(6)
        more = QPushButton(tr("&Add files…"), autoDefault=False)
        more.clicked.connect(self._ask_more)
        self.leave.clicked.connect(self._leave_out)
        left.addWidget(self.files, 1)
        left.addLayout(buttons)
        buttons.addWidget(more)
        buttons.addWidget(self.leave)
        buttons.addStretch()
        left.addLayout(form)
        form.addRow(tr("Import &into"), self.target)
        form.addRow(tr("The project's &name"), self.name)
        form.addRow(tr("The &project's CRS"), self.crs)
        form.addRow(tr("&Rule book"), self.book)
        form.addRow(tr("Obstacles are sur&veyed"), self.surveyed)
        left.addWidget(self.coverage)
        for label in self.heading, self.refusal, self.hint:
            middle.addWidget(label)
        middle.addWidget(self.form, 1)
        middle.addStretch()
        right.addWidget(self.map, 3)
        right.addWidget(self.summary)
        right.addWidget(self.chain)
        self.chain.hide()
        right.addWidget(self.matches)
        right.addWidget(self.remarks, 2)
        self.resize(1260, 660)

    @property
    def request(self) -> ImportRequest:
        sources = {path: self._choices[path] for path in self.files.sources}
        parts = {key: choice for key, choice in self._choices.items() if key not in sources}
        request = ImportRequest(
            sources, all_surveyed=bool(self.surveyed.currentData()), parts=parts, ignore=(*self._ignore,)
        )
        request = replace(request, matches=self.matches.answers)
        if self.target.currentData():
            return replace(request, into=self._project)
        crs, rules = self.crs.code or None, self.book.currentData() or None
        return replace(request, crs=crs, rules=rules, name=self.name.text().strip())

    @property
    def reader(self) -> Callable[[], LoadedProject]:
        """The function that does the import as it is set now. It may run on any thread."""
        request = self.request
        read = partial(run_import, request, list(request.choices))
        return (lambda: chained(read())) if self.chain.isChecked() else read

    def add(self, paths: Sequence[Path]) -> None:
        for path in without_parts(paths):
            if path not in self.files.sources:
                self._choices |= {path: FileChoice(path.name), **dict(self._earlier_choices(path))}
                self.files.add(path)
        self._try()

    def _earlier_choices(self, source: Path) -> Iterator[tuple[Path, FileChoice]]:
        """Yield the open project's stored choices for files and layers with the names of those in a source."""
        for choice in self._project.file_choices if self._project else ():
            name, layer = (source.name, "") if choice.name == source.name else choice.name.partition(":")[::2]
            path = source / name if source.is_dir() else source
            if path.name == name and path.exists():
                yield layer_key(path, layer), choice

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
            self.files.select(path)
            raise InputError(tr("{name} cannot be imported as it is. Correct it, or leave it out.", name=path.name))
        if not self.outcome.loaded:
            raise InputError(tr("None of the files holds tracks. Add one, or correct what a file holds."))

    @property
    def _key(self) -> Path | None:
        """The path that the current row's choice is filed under, or None for a row that takes no choice."""
        if entry := self.files.entry:
            return None if entry.state is EntryStatus.LEFT_OUT else entry.key
        return self.files.source

    def _ask_more(self) -> None:
        self.add(ask_files(self, tr("Import")))

    def _leave_out(self) -> None:
        """Take a source off the list. What lies in one stays there, so that it can be taken in again."""
        if (entry := self.files.entry) and entry.name in self._ignore:
            self._ignore.remove(entry.name)
        elif entry:
            self._ignore.append(entry.name)
        elif path := self.files.source:
            self.files.remove(path)
            self.matches.clear()
            del self._choices[path]
        self._show_file()
        self._try()

    def _edited(self, choice: FileChoice) -> None:
        if key := self._key:
            self._choices[key] = choice
            self._try()

    def _try(self) -> None:
        self.is_current = self._accepting = False
        for widget in self.name, self.crs, self.book:
            widget.setEnabled(not self.target.currentData())
        self.problem.hide()
        self.summary.setText(tr("Reading the files…"))
        self._worker.cancel()
        self._pause.start()

    def _start_trial(self) -> None:
        self._worker.submit(partial(_run_trial, self.request, self.chain.isChecked()), self._tried, self._trial_failed)

    def _stop_trial(self) -> None:
        self._pause.stop()
        self._worker.cancel()

    def _trial_failed(self, error: Exception) -> None:
        self._arrived(ImportOutcome({}, {}, {None: str(error) or repr(error)}, None))
        report_fault(error)

    def _tried(self, result: tuple[ImportOutcome, list[int]]) -> None:
        self.chain.offer(result[1])
        self._arrived(result[0])

    def _arrived(self, outcome: ImportOutcome) -> None:
        self.outcome, self.is_current = outcome, True
        self.files.present(outcome)
        self.map.present(outcome)
        self.matches.ask(outcome.question)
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
                crs=crs_label(project.crs) or "–",
            )
            if waiting := outcome.loaded.waiting:
                summary += "\n" + tr(
                    "The tables speak of tracks that are not there: {tracks}. Import now, then join and name those "
                    "tracks in the plan, and load the tables.",
                    tracks=names_text(waiting.missing_from(project)),
                )
            self.summary.setText(summary)
            self.name.setPlaceholderText(project.name)
            remarks = sorted(outcome.loaded.remarks, key=lambda remark: not remark.warning)
            self.remarks.setPlainText(self._brief("\n".join(map(remark_text, remarks))))
        self._show_file()
        if self._accepting:
            self.accept()

    def _brief(self, text: str) -> str:
        for path in self.files.sources:
            text = text.replace(str(path), path.name)
        return text

    def _show_file(self) -> None:
        source, entry, key = self.files.source, self.files.entry, self._key
        self.heading.setText(entry.name if entry else source.name if source else "")
        self.refusal.setText(self._brief(self.outcome.problems.get(source, ""))[:500] if source else "")
        self.hint.setText(self._hint())
        for label in self.refusal, self.hint:
            label.setVisible(bool(label.text()))
        is_mine = bool(entry and entry.name in self._ignore)
        self.leave.setText(tr("Take in a&gain") if is_mine else tr("Leave &out"))
        self.leave.setEnabled(bool(source) and (is_mine or not entry or entry.state is not EntryStatus.LEFT_OUT))
        self.form.setVisible(key is not None and not key.is_dir())
        if source and key:
            stems = (
                entry.dataset_kinds
                if entry
                else dict.fromkeys(stem for stem, _ in self.outcome.dataset_kinds.get(source, ()))
            )
            choice = self._choices.get(key, FileChoice(entry.name.rpartition("/")[2] if entry else key.name))
            self.form.crs.offer(self.outcome.candidates.get(key, ()))
            self.form.present(key, choice, self.outcome.found.get(key, Inspection()), list(stems))

    def _hint(self) -> str:
        source, entry = self.files.source, self.files.entry
        if entry and entry.state is EntryStatus.UNREAD:
            return tr("It is not read, so the checks that it bears on will not pass. Correct it, or leave it out.")
        if entry and entry.state is EntryStatus.LEFT_OUT:
            return tr("It is left out, and holds up no check.")
        if source and not entry and any(each.path for each in self.outcome.entries.get(source, ())):
            return tr("Choose a row below it in the list to see and correct the columns.")
        return ""


def _run_trial(request: ImportRequest, chain: bool) -> tuple[ImportOutcome, list[int]]:
    outcome = try_import(request)
    sizes = chain_sizes(outcome.loaded) if request.into is None else []
    if chain and sizes and outcome.loaded:
        outcome = replace(outcome, loaded=chained(outcome.loaded))
    for track in outcome.loaded.project.tracks.values() if outcome.loaded else ():
        _ = track.line.outline  # cached, so that the map need not work it out
    return outcome, sizes

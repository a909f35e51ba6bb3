"""The Export dialog: choose a deliverable and its options, see it, and save what is seen."""

from collections.abc import Collection, Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QVBoxLayout,
    QWidget,
)

from lineside.errors import InputError
from lineside.exports.issue_set import ISSUE_SET
from lineside.exports.options import CHANGED, FROM, REVISION, ROUTE, TO, TRACK, ChosenOptions, ExportOption
from lineside.exports.preview import DeliverablePreview, render_preview
from lineside.exports.registry import DELIVERABLES, Deliverable, every_option
from lineside.language import tr
from lineside.model.project import Project
from lineside.progress import subtask
from lineside.reports import front_matter
from lineside.rules.book import book_named
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.ui.dialogs.export_preview import ExportPreview
from lineside.ui.dialogs.file_pickers import ask_save_path
from lineside.ui.faults import report_fault
from lineside.ui.messages import plain_label, sentence
from lineside.ui.panels.mileage_hint import MileageHint
from lineside.ui.theme import theme
from lineside.ui.value_text import typed_mileage_text
from lineside.ui.workers import Worker, run_with_progress

_PAUSE = 250  # milliseconds after the last change, so that typing does not start a preview for each letter


def checked_afresh(project: Project) -> Report:
    """Check a project from nothing, whatever the window shows. It counts as the first half of an export's progress."""
    with subtask(0.0, 0.5):
        return Checker().check(project)


def _text(field: QComboBox | QLineEdit | QCheckBox) -> str:
    if isinstance(field, QCheckBox):
        return "yes" if field.isChecked() else ""
    return str(field.currentData()) if isinstance(field, QComboBox) else field.text()


class ExportDialog(QDialog):
    """Previews a deliverable in the background as its options change, and saves exactly what is previewed."""

    def __init__(
        self, parent: QWidget, project: Project, inputs: Sequence[Path | None], boards: Collection[int]
    ) -> None:
        """Make the dialog. `boards` are the ids of the selected boards that can have a sighting form."""
        super().__init__(parent)
        self.setWindowTitle(tr("Export"))
        self._project, self._inputs, self._boards = project, inputs, boards
        self.offered = [ISSUE_SET, *(each for each in DELIVERABLES.values() if each.suits(book_named(project.rules)))]
        self._report: Report | None = None
        self._worker = Worker("export", self, daemon=False)
        self.proof: DeliverablePreview | None = None
        self.written: Path | None = None
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._start)

        self.deliverables, self.ending, self.preview = QListWidget(), QComboBox(), ExportPreview()
        self.deliverables.setAccessibleName(tr("Export"))
        self.deliverables.addItems([tr(deliverable.title) for deliverable in self.offered])
        bold = self.deliverables.font()
        bold.setBold(True)
        self.deliverables.item(0).setFont(bold)
        self.deliverables.setFixedWidth(280)
        self.verdict, self.warnings = plain_label(role="heading"), plain_label(wrap=True)
        self.fields = {option: self._field(option) for option in every_option()}
        panel = QWidget()
        panel.setFixedWidth(280)
        self._form = QFormLayout(panel)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.addRow(tr("Format"), self.ending)
        for option, field in self.fields.items():
            self._form.addRow("" if option.is_switch else tr(option.label), field)
        self.selected_only = QCheckBox(tr("Only the selected boards"))
        self.selected_only.setEnabled(bool(boards))
        self.selected_only.toggled.connect(self._changed)
        self._form.addRow(self.selected_only)
        buttons = QDialogButtonBox()
        self.save_button = buttons.addButton(tr("Save…"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(tr("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        self.save_button.setDefault(True)
        buttons.accepted.connect(self._save)
        buttons.rejected.connect(self.reject)
        whole, left, right = QHBoxLayout(self), QVBoxLayout(), QVBoxLayout()
        left.addWidget(self.deliverables, 1)
        left.addWidget(panel)
        for widget in self.verdict, self.warnings, self.preview, buttons:
            right.addWidget(widget, int(widget is self.preview))
        whole.addLayout(left)
        whole.addLayout(right, 1)
        self.resize(1080, 660)

        self.ending.currentIndexChanged.connect(self._changed)
        self.deliverables.currentRowChanged.connect(self._picked)
        self.deliverables.setCurrentRow(1)  # the route book, whose preview shows more than the preset's

    @property
    def deliverable(self) -> Deliverable:
        return self.offered[self.deliverables.currentRow()]

    def _reading(self, text: str) -> str:
        return typed_mileage_text(self._project, str(self.fields[TRACK].property("currentData")), text)

    def _field(self, option: ExportOption) -> QComboBox | QLineEdit | QCheckBox:
        if option.is_switch:
            switch = QCheckBox(tr(option.label))
            switch.toggled.connect(self._changed)
            return switch
        choices = [(value, tr(label)) for value, label in option.choices]
        if option is TRACK:
            choices = [("", tr(option.hint)), *((name, name) for name in self._project.tracks)]
        if option is REVISION:
            choices = [("", tr(option.hint)), *((each.name, each.name) for each in reversed(self._project.revisions))]
        if option is ROUTE and (schemes := book_named(self._project.rules).schemes):
            routes = schemes.routes(Site(Snapshot.of(self._project)))
            choices = [("", tr(option.hint)), *((route.key, route.name) for route in routes)]
        if not choices:
            line = QLineEdit()
            line.setPlaceholderText(tr(option.hint))
            line.textChanged.connect(self._changed)
            if option in (FROM, TO):
                MileageHint.attach(line, self._reading)
            return line
        box = QComboBox()
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for value, label in choices:
            box.addItem(label, value)
        box.currentIndexChanged.connect(self._changed)
        return box

    def _picked(self) -> None:
        self.ending.clear()
        for ending in self.deliverable.endings:
            self.ending.addItem(ending[1:].upper(), ending)
        for option, field in self.fields.items():
            is_of_use = bool(self._project.revisions) or option not in (CHANGED, REVISION)
            self._form.setRowVisible(field, is_of_use and option in self.deliverable.options)
        self._form.setRowVisible(self.selected_only, self.deliverable.flag in ("sighting", "installation"))

    def _changed(self) -> None:
        """Drop the preview and start the pause before the next. Until that is on show, there is nothing to save."""
        self._stop()
        self.proof = None
        self.fields[REVISION].setEnabled(CHANGED not in self.deliverable.options or bool(_text(self.fields[CHANGED])))
        self.save_button.setEnabled(False)
        self.preview.say(tr("Making the preview…"))
        self._pause.start(_PAUSE)

    def _stop(self) -> None:
        self._worker.cancel()
        self._pause.stop()

    def _start(self) -> None:
        deliverable, ending = self.deliverable, self.ending.currentData()
        fields = {option: self.fields[option] for option in deliverable.options}
        chosen = ChosenOptions(
            {option: _text(field) for option, field in fields.items()},
            self._boards if self.selected_only.isVisible() and self.selected_only.isChecked() else None,
        )

        def work() -> DeliverablePreview:
            self._report = self._report or checked_afresh(self._project)
            return render_preview(deliverable, self._report, ending, chosen)

        self._worker.submit(work, self._show_preview, self._show_error)

    def _show_verdict(self) -> None:
        if report := self._report:
            self.verdict.setText(front_matter.verdict_line(report))
            self.verdict.setStyleSheet(f"color: {theme().verdict(report.verdict)}")
            self.warnings.setText(" ".join(front_matter.warnings(report)))

    def _show_preview(self, proof: DeliverablePreview) -> None:
        self._show_verdict()
        self.proof = proof
        self.preview.present(proof)
        self.save_button.setEnabled(True)

    def _show_error(self, error: Exception) -> None:
        self._show_verdict()
        if isinstance(error, InputError):
            self.preview.say(sentence(str(error)))
        else:
            self.preview.say("")
            report_fault(error)

    def _save(self) -> None:
        if (proof := self.proof) is None:
            return
        stem = f"{self._project.name} {tr(self.deliverable.word)}"
        path = ask_save_path(self, tr("Export"), stem, proof.ending, inputs=self._inputs, project=self._project)
        if path and run_with_progress(self, tr("Writing {name}", name=path.name), lambda: proof.save(path)):
            self.written = path
            self.accept()

    def done(self, result: int) -> None:
        self._stop()
        super().done(result)

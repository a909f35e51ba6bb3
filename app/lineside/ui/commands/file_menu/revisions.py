"""Commands that issue a revision and compare the project with an earlier design, and the Changes dock."""

import datetime
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLineEdit

from lineside.design.revisions.issue import design_of, next_name, validate_revision
from lineside.formats.survey.loader import open_path
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.records.revisions import DesignSnapshot
from lineside.reports.comparison import ComparisonRow
from lineside.reports.front_matter import verdict_line
from lineside.reports.revision_changes import revision_text
from lineside.rules.engine.checker import check
from lineside.ui.commands.file_menu.host_consent import ask_about_hosts
from lineside.ui.dialogs.file_pickers import ask_file, ask_folder
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.docks.changes import ChangesList
from lineside.ui.messages import plain_label
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress


class IssueDialog(FormDialog):
    """Asks for the name, date and note of a new revision. Once accepted, `values` holds them."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, tr("Issue a revision"), tr("Issue"))
        session = shell.session
        self._project = session.project
        self.name, self.note = QLineEdit(next_name(self._project)), QLineEdit()
        self.date = QLineEdit(datetime.date.today().isoformat())
        self.body.addWidget(plain_label(revision_text(self._project), wrap=True))
        if session.report and session.is_checked:
            self.body.addWidget(plain_label(verdict_line(session.report), wrap=True))
        form = QFormLayout()
        for label, field in (tr("Name"), self.name), (tr("Date"), self.date), (tr("Note"), self.note):
            form.addRow(label, field)
        self.body.addLayout(form)
        self.name.selectAll()

    def apply(self) -> None:
        self.values = self.name.text().strip(), self.date.text().strip(), self.note.text()
        validate_revision(self._project, *self.values[:2])


class RevisionCommands:
    """Adds the Changes dock, and the commands that issue a revision or pick a design to compare with."""

    def __init__(self, shell: Shell) -> None:
        self._shell, self._session = shell, shell.session
        self.panel = ChangesList(shell.workspace)
        area = Qt.DockWidgetArea.BottomDockWidgetArea
        self._dock = shell.add_dock("changes", tr("Changes"), self.panel, area)
        self._dock.hide()
        self._dock.toggleViewAction().toggled.connect(self.panel.set_active)
        shell.commands.menus["check"].addSeparator()
        for name, text, act in (
            ("issue_revision", tr("Issue a revision…"), self._issue),
            ("show_changes", tr("Show changes"), self._show),
            ("compare_file", tr("Compare with a file…"), lambda: self._compare(folder=False)),
            ("compare_folder", tr("Compare with a survey folder…"), lambda: self._compare(folder=True)),
        ):
            shell.commands.add("check", name, text, act)
        self.panel.file_button.clicked.connect(shell.commands["compare_file"].trigger)
        self.panel.row_wanted.connect(self._go)

    def _show(self) -> None:
        self._dock.show()
        self._dock.raise_()

    def _issue(self) -> None:
        from lineside.reports.changes.issuing import issue_revision  # it loads the writers of PDFs

        session, dialog = self._session, IssueDialog(self._shell)
        if not dialog.run():
            return
        project, report, values = session.project, session.report, dialog.values
        current = report if report and report.project is project else None
        if new := run_with_progress(
            self._shell, tr("Issue a revision"), lambda: issue_revision(current or check(project), *values)
        ):
            session.edit(tr("Issue revision {name}", name=values[0]), new)
            session.status_message.emit(tr("Revision {name} is issued. Save the project to keep it.", name=values[0]))

    def _compare(self, *, folder: bool) -> None:
        path = (ask_folder if folder else ask_file)(self._shell, tr("Compare with"))
        if path:
            self._compare_with(path)

    def _compare_with(self, path: Path) -> None:
        def read() -> tuple[Project, DesignSnapshot]:
            project = open_path(path).project
            return project, design_of(project, check(project))

        if not (result := run_with_progress(self._shell, tr("Comparing…"), read)):
            return
        project, design = result
        if ask_about_hosts(self._shell, project):
            self._compare_with(path)
        else:
            self.panel.compare_with(path.name, design)
            self._show()

    def _go(self, row: ComparisonRow) -> None:
        self._session.select([row.object_id] if row.object_id else [])
        if row.position:
            self._shell.views.show_places([row.position])
            self._session.point_at(row.position)
        elif row.point:
            self._shell.plan.show_points(np.array([row.point]))

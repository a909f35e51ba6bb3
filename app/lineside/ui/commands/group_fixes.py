"""The buttons under the findings list, which cure, decide or waive the marked group as one undo step."""

from functools import partial
from textwrap import shorten

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from lineside.design.fixes.approvals import with_dispensation
from lineside.design.fixes.groups import Cure
from lineside.design.fixes.many import fix_all
from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import Board
from lineside.rules.engine.dispensations import new_dispensation
from lineside.ui.commands.site_records import decide_on_all
from lineside.ui.dialogs.dispensation_dialog import DispensationDialog
from lineside.ui.messages import plain_label, tooltip
from lineside.ui.panels.fix_list import findings_text
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress

_TOLD = 160  # characters on what was done; the tooltip has it all
_CURES = {
    Cure.RENAME: phrase("Rename all"),
    Cure.ADD: phrase("Add all"),
    Cure.DECIDE: phrase("Record one decision…"),
    Cure.FIX_EACH: phrase("Fix each"),
    Cure.GIVE_DATA: phrase("Give the missing data…"),
}


def install(shell: Shell) -> None:
    shell.findings.below.addWidget(GroupFixes(shell))


class GroupFixes(QWidget):
    """Offers the marked group's fix for its ticked findings, and then tells what was done until the next edit."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._session, self._list = shell, shell.session, shell.findings
        self.title, self.outcome = plain_label(wrap=True), plain_label(role="muted", wrap=True)
        self.cure, self.waive = QPushButton(), QPushButton(tr("One dispensation…"))
        layout, buttons = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(5, 4, 5, 2)
        layout.setSpacing(3)
        buttons.addWidget(self.cure)
        buttons.addWidget(self.waive)
        layout.addWidget(self.title)
        layout.addLayout(buttons)
        layout.addWidget(self.outcome)
        self.cure.clicked.connect(lambda: shell.commands.run(self._cure))
        self.waive.clicked.connect(lambda: shell.commands.run(self._waive))
        self._list.group_changed.connect(self._refresh)
        self._session.history_changed.connect(lambda: self._tell(""))
        self._refresh()

    def _refresh(self) -> None:
        group = self._list.group
        has_cure = group is not None and group.cure in _CURES
        if group and has_cure:
            self.title.setText(f"{group.title}: {len(self._list.model.ticked(group))}")
            self.cure.setText(tr(_CURES[group.cure]))
        self.title.setVisible(has_cure)
        self.cure.setVisible(has_cure)
        self.waive.setVisible(group is not None and group.status is Status.FAIL)
        self.cure.setEnabled(bool(self._ticked()))
        self.waive.setEnabled(bool(self._failing()))
        self.outcome.setVisible(bool(self.outcome.text()))
        self.setVisible(has_cure or bool(self.outcome.text()))

    def _tell(self, text: str, whole: str = "") -> None:
        self.outcome.setText(text)
        self.outcome.setToolTip(tooltip(whole))
        self._refresh()

    def _ticked(self) -> list[Finding]:
        """Return the findings to act on: none unless the list is about the project as it now is."""
        group, model = self._list.group, self._list.model
        is_current = group and not model.is_stale and model.report and model.report.project is self._session.project
        return model.ticked(group) if group and is_current else []

    def _failing(self) -> list[Finding]:
        return [finding for finding in self._ticked() if finding.status is Status.FAIL]

    def _cure(self) -> None:
        session, report, group, findings = self._session, self._list.model.report, self._list.group, self._ticked()
        if not (report and group and findings):
            return
        if (cure := group.cure) is Cure.GIVE_DATA:
            self._shell.commands.trigger("setup")
            return
        if cure is Cure.DECIDE:
            subjects = {found.object_id: report.subject(found.object_id) for found in findings}
            decide_on_all(self, session, [item for item in subjects.values() if isinstance(item, Board)])
            return
        step = tr(_CURES[cure])
        done = run_with_progress(self, step, lambda: [fix_all(report, cure, findings)])
        if done is None:
            return
        if (fix := done[0]) is None:
            self._tell(tr("Nothing was changed. Each finding’s card in the side panel says why."))
            return
        cleared = set(fix.clears)
        left = [finding for finding in findings if finding not in cleared]
        lines = [shorten(fix.text, _TOLD, placeholder=" …"), *fix.lapses]
        lines += [tr("Still open: {findings}.", findings=findings_text(left, fix.project))] if left else []
        lines += [tr("Breaks {findings}.", findings=findings_text(fix.breaks, fix.project))] if fix.breaks else []
        session.edit(step, fix.project)
        self._tell(" ".join(lines), fix.text)

    def _waive(self) -> None:
        session, report, failing = self._session, self._list.model.report, self._failing()
        if not (report and failing):
            return
        first = failing[0]
        grant = partial(new_dispensation, report.project, report.subject(first.object_id), first, [first])
        names = findings_text(failing, report.project)
        about = tr("Failures to waive: {count}.", count=len(failing))
        dialog = DispensationDialog(self, f"{about}\n{names}", None, grant, several=len(failing) > 1)
        if dialog.run():
            session.edit(tr("Record a dispensation"), with_dispensation(report, failing, **dialog.terms))

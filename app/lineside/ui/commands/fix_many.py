"""Lists the open findings in groups, and cures, decides or waives a whole group as one undo step."""

from functools import partial
from textwrap import shorten

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from lineside.design.fixes.approvals import with_dispensation
from lineside.design.fixes.groups import Cure, FindingGroup, group_findings
from lineside.design.fixes.many import fix_all
from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import Board
from lineside.rules.engine.dispensations import new_dispensation
from lineside.ui.commands.site_records import decide_on_all
from lineside.ui.dialogs.dispensation_dialog import DispensationDialog
from lineside.ui.dialogs.listing_dialog import ListingDialog
from lineside.ui.icons import status_icon
from lineside.ui.messages import plain_label, tooltip
from lineside.ui.panels.fix_list import findings_text
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress

_TOLD = 400  # characters on what was done; the tooltip has it all
_CURES = {
    Cure.RENAME: phrase("Rename all"),
    Cure.ADD: phrase("Add all"),
    Cure.DECIDE: phrase("Record one decision…"),
    Cure.FIX_EACH: phrase("Fix each"),
}


def install(shell: Shell) -> None:
    shell.commands.add("check", "fix_many", tr("Fix many at once…"), lambda: FixManyDialog(shell).run())


def _is_open(finding: Finding) -> bool:
    return finding.status.rank < Status.WAIVED.rank


class FixManyDialog(ListingDialog[FindingGroup]):
    """The dialog with a row for each group that can be settled, and the chosen group's findings to tick."""

    def __init__(self, shell: Shell) -> None:
        columns = {tr("Findings"): 480, tr("Count"): 70, tr("Fix"): 200}
        super().__init__(shell, tr("Fix many at once"), columns)
        self._session = shell.session
        self._shown: list[Finding] = []
        self.rows.setSelectionMode(self.rows.SelectionMode.SingleSelection)
        self.members = QListWidget()
        self.members.setAccessibleName(tr("Findings"))
        self.members.setIconSize(QSize(16, 16))
        self.members.setUniformItemSizes(True)
        self.members.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.outcome = plain_label(wrap=True)
        self.below.addWidget(self.members)
        self.below.addWidget(self.outcome)
        self.cure = self.button(tr("Fix each"), self._cure, lambda _: self._ticked())
        self.button(tr("One dispensation…"), self._waive, lambda _: self._failing())
        self.rows.itemSelectionChanged.connect(self._show_members)
        self.rows.itemActivated.connect(self.cure.click)
        self.members.itemChanged.connect(self.enable_buttons)
        self._session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        report = session.report if session.is_checked else None
        groups = group_findings(filter(_is_open, report.findings), report.book) if report else []
        groups = [group for group in groups if group.cure in _CURES]
        self.fill([(group, [group.title, str(len(group.findings)), tr(_CURES[group.cure])]) for group in groups])
        for number, group in enumerate(groups):
            if row := self.rows.topLevelItem(number):
                row.setIcon(0, status_icon(group.status))
                if not self.chosen:
                    self.rows.setCurrentItem(row)
        self._show_members()
        advice = tr("Untick a finding to leave it out.") if groups else tr("Nothing is left that a fix could cure.")
        self.summary.setText(advice if report else tr("Checking…"))

    def _show_members(self) -> None:
        self._shown = []
        self.members.clear()
        for group in self.chosen:
            self.cure.setText(tr(_CURES[group.cure]))
            for finding in group.findings:
                row = QListWidgetItem(status_icon(finding.status), f"{finding.object}: {finding.message}")
                row.setToolTip(tooltip(f"{finding.rule}: {finding.message}"))
                row.setCheckState(Qt.CheckState.Checked)
                self.members.addItem(row)
            self._shown = list(group.findings)
        self.enable_buttons()

    def _ticked(self) -> list[Finding]:
        ticked = Qt.CheckState.Checked
        return [finding for row, finding in enumerate(self._shown) if self.members.item(row).checkState() is ticked]

    def _failing(self) -> list[Finding]:
        return [finding for finding in self._ticked() if finding.status is Status.FAIL]

    def _cure(self) -> None:
        session, report, cure, findings = self._session, self._session.report, self.chosen[0].cure, self._ticked()
        assert report
        self.outcome.clear()
        if cure is Cure.DECIDE:
            subjects = {found.object_id: report.subject(found.object_id) for found in findings}
            decide_on_all(self, session, [item for item in subjects.values() if isinstance(item, Board)])
            return
        step = tr(_CURES[cure])
        done = run_with_progress(self, step, lambda: [fix_all(report, cure, findings)])
        if done is None:
            return
        if (fix := done[0]) is None:
            self.outcome.setText(tr("Nothing was changed. Each finding’s card in the side panel says why."))
            return
        cleared = set(fix.clears)
        left = [finding for finding in findings if finding not in cleared]
        lines = [shorten(fix.text, _TOLD, placeholder=" …"), *fix.lapses]
        lines += [tr("Still open: {findings}.", findings=findings_text(left))] if left else []
        lines += [tr("Breaks {findings}.", findings=findings_text(fix.breaks))] if fix.breaks else []
        self.outcome.setText(" ".join(lines))
        self.outcome.setToolTip(tooltip(fix.text))
        session.edit(step, fix.project)

    def _waive(self) -> None:
        session, report, failing = self._session, self._session.report, self._failing()
        assert report
        first = failing[0]
        grant = partial(new_dispensation, report.project, report.subject(first.object_id), first, [first])
        about = tr("Failures to waive: {count}.", count=len(failing))
        dialog = DispensationDialog(self, f"{about}\n{findings_text(failing)}", None, grant, several=len(failing) > 1)
        if dialog.run():
            self.outcome.clear()
            session.edit(tr("Record a dispensation"), with_dispensation(report, failing, **dialog.terms))

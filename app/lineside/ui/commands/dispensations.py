"""Records, changes, removes and lists dispensations, and opens the rule register."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.records.approvals import Dispensation
from lineside.reports.caveats import terms
from lineside.rules.engine.dispensations import (
    DispensationRuling,
    DispensationState,
    dispensation_rulings,
    new_dispensation,
    subject_name,
)
from lineside.ui.dialogs.dispensation_dialog import DispensationDialog
from lineside.ui.dialogs.listing_dialog import ListingDialog
from lineside.ui.dialogs.register_dialog import RegisterDialog
from lineside.ui.icons import status_icon
from lineside.ui.panels.finding_card import CardButton
from lineside.ui.session import Session
from lineside.ui.shell import Shell

_ICONS = {
    DispensationState.LAPSED: Status.FAIL,
    DispensationState.HOLDS: Status.WAIVED,
    DispensationState.NOT_NEEDED: Status.PASS,
}


def install(shell: Shell) -> None:
    session, add = shell.session, partial(shell.commands.add, "check")
    add("dispensations", tr("Dispensations…"), lambda: DispensationList(shell, session).run())
    add("register", tr("Rule register and checklist…"), lambda: RegisterDialog(shell, session).run())
    shell.side_panel.button_sources.append(partial(_card_buttons, shell))


def _card_buttons(shell: Shell, finding: Finding) -> Iterator[CardButton]:
    session, old, run = shell.session, finding.dispensation, shell.commands.run
    if old or finding.status is Status.FAIL:
        failing = finding if finding.status is Status.FAIL else None
        yield CardButton(tr("Dispensation…"), partial(run, partial(_record, shell, session, old, failing)))
    if old:
        yield CardButton(tr("Remove dispensation"), partial(run, partial(_remove, session, [old])))


def _record(parent: QWidget, session: Session, old: Dispensation | None, failing: Finding | None) -> None:
    project, about = session.project, failing or old
    if about is None:
        return
    if (item := project.objects.get(about.object_id) or session.network.subjects.get(about.object_id)) is None:
        return
    grant = partial(new_dispensation, project, item, failing, session.findings_of(item.id) or ()) if failing else None
    heading = tr("{name}, rule {rule}.", name=item.name, rule=about.rule)
    lines = [heading, terms(project, old) if old else "", failing.message if failing else ""]
    dialog = DispensationDialog(parent, "\n".join(filter(None, lines)), old, grant)
    if dialog.run() and dialog.dispensation != old:
        kept = (dispensation for dispensation in project.dispensations if dispensation != old)
        step = tr("Record a dispensation on {name}", name=item.name)
        session.edit(step, replace(project, dispensations=(*kept, dialog.dispensation)))


def _remove(session: Session, gone: list[Dispensation]) -> None:
    kept = tuple(dispensation for dispensation in session.project.dispensations if dispensation not in gone)
    session.edit(tr("Remove dispensation"), replace(session.project, dispensations=kept))


class DispensationList(ListingDialog[DispensationRuling]):
    """The dialog that lists the project's dispensations, and whether each holds, has lapsed or is not needed."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        columns = {tr("Status"): 150, tr("Reference"): 95, tr("Object"): 95, tr("Rule"): 70, tr("Approver"): 110}
        super().__init__(parent, tr("Dispensations"), columns | {tr("Date"): 90, tr("Reason"): 250})
        self._session = session
        self.button(tr("Show object"), self._show_object, lambda chosen: chosen)
        self.button(tr("Change…"), self._change, lambda chosen: len(chosen) == 1)
        self.button(tr("Remove"), lambda: _remove(session, [ruling.dispensation for ruling in self.chosen]), bool)
        self.rows.itemActivated.connect(self._change)
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        report, rows = self._session.report if self._session.is_checked else None, []
        for ruling in dispensation_rulings(report) if report else ():
            assert report
            dispensation, project = ruling.dispensation, self._session.project
            texts = [
                ruling.state.label,
                dispensation.reference,
                subject_name(report, dispensation),
                dispensation.rule,
                dispensation.approver,
            ]
            reason = "\n".join(filter(None, [dispensation.reason, terms(project, dispensation), ruling.why]))
            rows.append((ruling, [*texts, dispensation.date, reason]))
        self.fill(rows)
        for number, (ruling, _) in enumerate(rows):
            if item := self.rows.topLevelItem(number):
                item.setIcon(0, status_icon(_ICONS[ruling.state]))
        advice = tr("Record a dispensation with the button on a failing finding in the side panel.")
        self.summary.setText(advice if report else tr("Checking…"))

    def _change(self) -> None:
        for ruling in self.chosen[:1]:
            _record(
                self,
                self._session,
                ruling.dispensation,
                ruling.finding if ruling.state is DispensationState.LAPSED else None,
            )

    def _show_object(self) -> None:
        chosen = self.chosen
        self._session.select([ruling.dispensation.object_id for ruling in chosen], chosen[-1].finding)
        self.accept()

"""The Equip command: adds what the rule book needs to boards, stretches or the project, by way of a preview."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QDialog

from lineside import progress
from lineside.design.board_proposal.equipped_boards import propose_and_equip
from lineside.design.equipping.rounds import equip
from lineside.design.object_names import with_proper_names
from lineside.language import tr
from lineside.model.findings import Finding, Remark
from lineside.model.kinds import TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.reports.equipped import failures_left
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import Report
from lineside.ui.dialogs.equip_dialog import EquipDialog, EquipPreview, Proposal, Shortfall
from lineside.ui.shell import Shell
from lineside.ui.value_text import subjects_text
from lineside.ui.workers import run_with_progress


def install(shell: Shell) -> None:
    shell.commands.menus["place"].addSeparator()
    shell.commands.add("place", "equip", tr("Equip…"), partial(_equip, shell), keys=["Ctrl+Shift+B"])


def _equip(shell: Shell) -> None:
    session = shell.session
    asked = EquipDialog(shell, session, shell.current_track)
    if not asked.run():
        return
    boards = asked.boards if asked.selected.isChecked() else None
    work = partial(_propose, session.project, asked.project, session.report, boards, asked.stretches, asked.block)
    if (proposal := run_with_progress(shell, tr("Equipping…"), work)) is None:
        return
    session.preview(proposal.after.project)
    try:
        preview = EquipPreview(shell, proposal, lambda place: shell.views.show_places([place]))
        accepted = preview.exec() == QDialog.DialogCode.Accepted
        preview.deleteLater()
        if accepted:
            step = tr("Equip {name}", name=subjects_text(boards)) if boards else tr("Equip")
            session.edit(step, proposal.after.project)
    finally:
        session.end_preview()


def _propose(
    project: Project,
    answered: Project,
    known: Report | None,
    boards: Sequence[TrackObject] | None,
    stretches: Sequence[Stretch] | None,
    block: float | None,
) -> Proposal:
    checker = Checker.resuming(known) if known else Checker()
    with progress.subtask(0.0, 0.1):
        before = checker.check(project)
        project = project if answered is project else with_proper_names(answered, before.network)
    unmet: list[Shortfall] = []
    notes: Sequence[Remark] = ()
    with progress.subtask(0.1, 1.0):
        if block is None:
            equipped = equip(project, boards or stretches, before)
            left = failures_left(equipped)
        else:
            proposed, equipped = propose_and_equip(project, block, stretches, before)
            notes, left = proposed.notes, failures_left(equipped, proposed.added)
            unmet += [Shortfall("", shortfall.position, shortfall.message) for shortfall in proposed.unmet]
    others: list[Shortfall] = []
    for number, (found, reason) in enumerate(left):
        shortfall = Shortfall(found.object, found.position, f"{found.rule}: {found.message} {reason}")
        if number < len(equipped.unmet) or max(found.object_id, found.cause_id or 0) >= project.objects.next_id:
            unmet.append(shortfall)
        elif _is_chosen(found, boards, stretches):
            others.append(shortfall)
    return Proposal(before, equipped.report, unmet, notes, others)


def _is_chosen(found: Finding, boards: Sequence[TrackObject] | None, stretches: Sequence[Stretch] | None) -> bool:
    """Return whether a finding is on the part of the project that is equipped."""
    if boards:
        return any(board.id == found.object_id for board in boards)
    return not stretches or any(found.position and stretch.holds(found.position) for stretch in stretches)

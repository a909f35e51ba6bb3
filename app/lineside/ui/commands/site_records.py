"""Adds, changes and removes what was measured and decided at the selected board."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from lineside.design.fixes.approvals import with_decision
from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import Board
from lineside.model.records.site_records import AsBuiltPoint, Decision, Measurement, Record
from lineside.rules.book import book_named
from lineside.rules.common.sight.site_records import has_sight_rule
from lineside.rules.site import Site
from lineside.ui.dialogs.record_dialogs import DecisionDialog, MeasurementDialog
from lineside.ui.messages import plain_label
from lineside.ui.panels.record_list import RecordList
from lineside.ui.session import Session
from lineside.ui.shell import Shell
from lineside.ui.value_text import subjects_text


def install(shell: Shell) -> None:
    session = shell.session

    def needs() -> bool:
        return any(has_sight_rule(book_named(session.project.rules), item) for item in session.selected_objects[-1:])

    add = partial(shell.commands.add, "edit", needs=needs)
    measure = add("record_measurement", tr("Record a measured si&ght distance…"), partial(_measure, shell))
    decide = add("record_decision", tr("Record the committee’s de&cision…"), partial(_decide, shell))
    records = RecordList(session, {tr("Measurement…"): measure, tr("Decision…"): decide})
    records.change_wanted.connect(lambda old: (_decide if isinstance(old, Decision) else _measure)(shell, old))
    records.removal_wanted.connect(partial(_remove, session))
    shell.side_panel.on_site.insertWidget(0, records)


def _board(session: Session) -> Board:
    board = session.selected_objects[-1]
    assert isinstance(board, Board)
    return board


def _measure(shell: Shell, old: Measurement | None = None) -> None:
    session, board = shell.session, _board(shell.session)
    dialog = MeasurementDialog(shell, board, Site(session.snapshot()), old)
    if dialog.run():
        _swap(session, tr("Record a measurement on {name}", name=board.name), old, dialog.record)


def _decide(shell: Shell, old: Decision | None = None) -> None:
    session = shell.session
    board, book = _board(session), book_named(session.project.rules)
    boards = [item for item in session.selected_objects if isinstance(item, Board) and has_sight_rule(book, item)]
    if old is None and len(boards) > 1:
        decide_on_all(shell, session, boards)
        return
    dialog = DecisionDialog(shell, board, Site(shell.session.snapshot()), old)
    if dialog.run():
        _swap(shell.session, tr("Record a decision on {name}", name=board.name), old, dialog.record)


def decide_on_all(parent: QWidget, session: Session, boards: list[Board]) -> None:
    """Ask for one decision of the committee, and record it on some boards as one undo step."""
    site, name = Site(session.snapshot()), subjects_text([*boards])
    dialog = DecisionDialog(parent, boards[0], site)
    dialog.setWindowTitle(tr("Committee’s decision on {name}", name=name))
    dialog.body.insertWidget(0, plain_label(", ".join(board.name for board in boards), wrap=True))
    if dialog.run() and isinstance(dialog.record, Decision):
        step = tr("Record a decision on {name}", name=name)
        session.edit(step, with_decision(session.project, site, boards, dialog.record))


def _remove(session: Session, old: Record | AsBuiltPoint) -> None:
    step = tr("Remove a record from {name}", name=session.selected_objects[-1].name)
    if isinstance(old, AsBuiltPoint):
        kept = tuple(point for point in session.project.as_built_points if point != old)
        session.edit(step, replace(session.project, as_built_points=kept))
    else:
        _swap(session, step, old, None)


def _swap(session: Session, step: str, old: Record | None, new: Record | None) -> None:
    if new == old:
        return
    board = _board(session)
    records = dict.fromkeys(new if record == old else record for record in (*board.measurements, *board.decisions, new))
    measurements = tuple(record for record in records if isinstance(record, Measurement))
    decisions = tuple(record for record in records if isinstance(record, Decision))
    session.edit(step, edits.put(session.project, replace(board, measurements=measurements, decisions=decisions)))

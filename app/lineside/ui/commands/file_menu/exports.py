"""File > Export: writes a deliverable through the Export dialog, or at once from a key."""

from functools import partial
from typing import TYPE_CHECKING

from lineside.exports.options import ChosenOptions
from lineside.exports.registry import DELIVERABLES
from lineside.language import tr
from lineside.rules.book import book_named
from lineside.rules.common.sight.site_records import has_sight_rule
from lineside.rules.engine.report import Report
from lineside.ui.dialogs.export_dialog import ExportDialog, checked_afresh
from lineside.ui.dialogs.file_pickers import ask_save_path
from lineside.ui.shell import Shell
from lineside.ui.workers import run_with_progress

if TYPE_CHECKING:
    from pathlib import Path


def install(shell: Shell) -> None:
    add = shell.commands.add
    add("file", "export", tr("&Export…"), partial(_preview, shell), keys=["Ctrl+Shift+E"])
    for name, text, flag, key in (
        ("quick_route_book", tr("&Route book at once (PDF)…"), "route-book", "Ctrl+P"),
        ("quick_vtd", tr("&Track data tables at once (XLSX)…"), "vtd", "Ctrl+E"),
    ):
        add(None, f"export.{name}", text, partial(_export_at_once, shell, flag), keys=[key])


def _preview(shell: Shell) -> None:
    session = shell.session
    boards = {item.id for item in session.selected_objects if has_sight_rule(book_named(session.project.rules), item)}
    dialog = ExportDialog(shell, session.project, session.files, boards)
    if dialog.exec() and dialog.written and dialog.proof:
        _tell(shell, dialog.written, dialog.proof.report)
    dialog.deleteLater()


def _export_at_once(shell: Shell, flag: str) -> None:
    project, deliverable = shell.session.project, DELIVERABLES[flag]
    stem = f"{project.name} {tr(deliverable.word)}"
    path = ask_save_path(
        shell, tr("Export"), stem, deliverable.endings[0], inputs=shell.session.files, project=shell.session.project
    )
    if path is None:
        return

    def work() -> Report:
        report = checked_afresh(project)
        deliverable.write(report, path, ChosenOptions())
        return report

    if report := run_with_progress(shell, tr("Writing {name}", name=path.name), work):
        _tell(shell, path, report)


def _tell(shell: Shell, path: "Path", report: Report) -> None:
    shell.session.status_message.emit(tr("Wrote {path}. Verdict: {verdict}", path=path, verdict=report.verdict.label))

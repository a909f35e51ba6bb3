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
    commands, session = shell.commands, shell.session
    menu = commands.submenu("file", "export", tr("&Export"))
    first = next(iter(DELIVERABLES))
    commands.add("export", "export.any", tr("With &preview…"), partial(preview, shell, first), keys=["Ctrl+Shift+E"])
    menu.addSeparator()
    for flag, deliverable in DELIVERABLES.items():
        commands.add(
            "export", f"export.{flag.replace('-', '_')}", f"{tr(deliverable.title)}…", partial(preview, shell, flag)
        )

    def follow_book() -> None:
        for flag, deliverable in DELIVERABLES.items():
            commands[f"export.{flag.replace('-', '_')}"].setVisible(
                deliverable.suits(book_named(session.project.rules))
            )

    session.book_changed.connect(follow_book)
    menu.addSeparator()
    for name, text, flag, key in (
        ("quick_route_book", tr("&Route book at once (PDF)…"), "route-book", "Ctrl+P"),
        ("quick_vtd", tr("&Track data tables at once (XLSX)…"), "vtd", "Ctrl+E"),
    ):
        commands.add("export", f"export.{name}", text, partial(export, shell, flag, ChosenOptions()), keys=[key])
    commands.add(
        "export",
        "export.sighting_selected",
        tr("Sighting &forms of the selection (PDF)…"),
        lambda: export(shell, "sighting", ChosenOptions(only=set(session.selection))),
        needs=lambda: any(has_sight_rule(book_named(session.project.rules), item) for item in session.selected_objects),
    )


def preview(shell: Shell, flag: str) -> None:
    dialog = ExportDialog(shell, shell.session.project, shell.session.files, flag)
    if dialog.exec() and dialog.written and dialog.proof:
        _tell(shell, dialog.written, dialog.proof.report)
    dialog.deleteLater()


def export(shell: Shell, flag: str, chosen: ChosenOptions) -> None:
    project, deliverable = shell.session.project, DELIVERABLES[flag]
    stem = f"{project.name} {tr(deliverable.word)}"
    path = ask_save_path(
        shell, tr("Export"), stem, deliverable.endings[0], inputs=shell.session.files, project=shell.session.project
    )
    if path is None:
        return

    def work() -> Report:
        report = checked_afresh(project)
        deliverable.write(report, path, chosen)
        return report

    if report := run_with_progress(shell, tr("Writing {name}", name=path.name), work):
        _tell(shell, path, report)


def _tell(shell: Shell, path: "Path", report: Report) -> None:
    shell.session.status_message.emit(tr("Wrote {path}. Verdict: {verdict}", path=path, verdict=report.verdict.label))

"""Writing deliverables."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from lineside.language import tr
from lineside.progress import checkpoint
from lineside.rules.book import book_named
from lineside.rules.engine import Checker
from lineside.rules.measured import has_sight_rule
from lineside.rules.report import Report
from lineside.ui.dialogs.files import ask_target
from lineside.ui.tasks import run_task

if TYPE_CHECKING:
    from lineside.ui.window import Window


def install(window: "Window") -> None:
    commands = window.commands
    commands.submenu("file", "export", tr("&Export"))
    for name, text, word, suffix, write, keys in (
        ("route_book", tr("&Route book (PDF)…"), tr("route book"), ".pdf", _route_book, ["Ctrl+P"]),
        ("vtd", tr("&Track data tables (XLSX)…"), tr("track data"), ".xlsx", _track_data, ["Ctrl+E"]),
        ("objects", tr("&Objects (CSV)…"), tr("objects"), ".csv", _objects, []),
        ("sighting", tr("&Sighting forms (PDF)…"), tr("sighting forms"), ".pdf", _sighting_forms, []),
    ):
        commands.add("export", f"export.{name}", text, partial(export, window, word, suffix, write), keys=keys)
    session = window.session
    commands.add(
        "export",
        "export.sighting_selected",
        tr("Sighting &forms of the selection (PDF)…"),
        lambda: export(window, tr("sighting forms"), ".pdf", partial(_sighting_forms, only=set(session.selection))),
        needs=lambda: any(has_sight_rule(book_named(session.project.rules), item) for item in session.chosen),
    )


def export(window: "Window", word: str, suffix: str, write: Callable[[Report, Path], None]) -> None:
    """The snapshot that is printed is checked afresh, whatever the window shows."""
    project = window.session.project
    path = ask_target(window, tr("Export"), f"{project.name} {word}", suffix)
    if path is None:
        return

    def goes_on(done: int, total: int) -> bool:
        checkpoint(done, 2 * total)
        return True

    def work() -> Report:
        checker = Checker()
        checker.take(project)
        checker.work(goes_on)
        write(checker.report(), path)
        return checker.report()

    if report := run_task(window, tr("Writing {name}", name=path.name), work):
        window.session.said.emit(tr("Wrote {path}. Verdict: {verdict}", path=path, verdict=report.verdict.label))


def _route_book(report: Report, path: Path) -> None:
    from lineside.reports.route_book import write_route_book

    write_route_book(report, path)


def _sighting_forms(report: Report, path: Path, only: set[int] | None = None) -> None:
    from lineside.reports.sighting_form import write_sighting_forms

    write_sighting_forms(report, path, only=only)


def _track_data(report: Report, path: Path) -> None:
    from lineside.reports.track_data import write_track_data

    write_track_data(report, path)


def _objects(report: Report, path: Path) -> None:
    from lineside.formats.objects_table import write_objects

    write_objects(report.project, path)

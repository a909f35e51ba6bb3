"""Every deliverable, declared once. `lineside export` and the Export dialog are generated from the list.

Writers are imported on first use, so that declaring the command's flags costs nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from lineside.exports.options import (
    BOOK_PAPER,
    CHANGED,
    DATE,
    EDITION,
    PAPER,
    PART,
    RAILML,
    ROUTE,
    SCHEME_PAPER,
    ChosenOptions,
    ExportOption,
)
from lineside.language import for_programs, phrase, uses_decimal_comma

if TYPE_CHECKING:
    from lineside.rules.book import Book
    from lineside.rules.engine.report import Report

Writer = Callable[["Report", Path, ChosenOptions], object]


@dataclass(frozen=True)
class Deliverable:
    """A kind of file that Lineside exports: its flag, names, options and writer."""

    flag: str
    title: str  # untranslated
    word: str  # untranslated; it follows the project's name in the name of a file
    endings: tuple[str, ...]  # the usual one first; the writer goes by the path's
    options: tuple[ExportOption, ...]
    write: Writer
    suits: Callable[["Book"], bool]  # whether the window offers it under a rule book
    # If making it takes long and it shows little: a table of what it will hold, which is previewed in its place.
    outline: Callable[["Report", ChosenOptions], list[list[str]]] | None = None


DELIVERABLES: dict[str, Deliverable] = {}
_with_points: "WeakKeyDictionary[Report, Report]" = WeakKeyDictionary()  # so that several files share one check


def deliverable(
    flag: str,
    title: str,
    word: str,
    endings: str,
    *options: ExportOption,
    suits: Callable[["Book"], bool] = lambda _: True,
    beside: bool = False,
    of_changes: bool = False,
) -> Callable[[Writer], Writer]:
    """Return a decorator that registers a writer in `DELIVERABLES`. It takes the options of a `PART` too.

    The writer finds the part in its report. `beside`: it shows a stretch with the tracks beside it. `of_changes`: it
    always keeps to what has changed.
    """

    def register(write: Writer) -> Writer:
        def write_part(report: "Report", path: Path, chosen: ChosenOptions) -> object:
            from lineside.reports.changes.parts import limited

            chosen = chosen.with_text(CHANGED, "yes") if of_changes else chosen
            stretch, since = chosen.stretch(report.project), chosen.since(report.project)
            return write(limited(report, stretch, since, beside=beside), path, chosen)

        marked = partial(_write_with_mark, write_part)
        taken = *options, *(option for option in PART if not (of_changes and option is CHANGED))
        DELIVERABLES[flag] = Deliverable(flag, title, word, tuple(endings.split()), taken, marked, suits)
        return write

    return register


def is_for_people(path: Path) -> bool:
    """Return whether a file takes the language's decimal mark. Only a PDF does, since programs read the others."""
    return path.suffix.lower() == ".pdf"


def _write_with_mark(write: Writer, report: "Report", path: Path, chosen: ChosenOptions) -> object:
    """Write a file with the decimal mark that it takes. For points, the findings are worded again by a new check."""
    from lineside.rules.engine.checker import check

    if is_for_people(path) or not uses_decimal_comma():
        return write(report, path, chosen)
    with for_programs():
        if report not in _with_points:
            _with_points[report] = check(report.project, report.book if report.has_fixed_book else None)
        return write(_with_points[report], path, chosen)


def every_option() -> list[ExportOption]:
    """Return the options of all deliverables, with those of a `PART` last."""
    options = dict.fromkeys(option for deliverable in DELIVERABLES.values() for option in deliverable.options)
    return sorted(options, key=lambda option: option in PART)


@deliverable("route-book", phrase("Route book"), phrase("route book"), ".pdf", DATE, EDITION, PAPER, beside=True)
def _route_book(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.reports.changes.book_pages import pages_to_print
    from lineside.reports.route_book import write_route_book
    from lineside.reports.route_book.options import BookOptions

    look: dict[str, Any] = {"edition": chosen.text(EDITION), "paper": chosen.text(PAPER)}  # BookOptions vets them
    options = BookOptions(**look, stretch=chosen.stretch(report.project))
    write_route_book(report, path, date=chosen.date, options=options, only=pages_to_print(report, options))


@deliverable(
    "drivers-book", phrase("Drivers’ route book"), phrase("drivers’ route book"), ".pdf", DATE, PAPER, beside=True
)
def _drivers_book(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    """Write the drivers' route book. It has a flag of its own so that one run, with one check, gives both editions."""
    _route_book(report, path, chosen.with_text(EDITION, "drivers"))


@deliverable("schematic", phrase("Schematic plan"), phrase("schematic plan"), ".pdf .dxf", DATE, beside=True)
def _schematic(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.exports.schematic import write_schematic

    write_schematic(report, path, chosen.date)


@deliverable("changes", phrase("Change package"), phrase("changes"), ".pdf .xlsx", DATE, BOOK_PAPER, of_changes=True)
def _changes(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.reports.changes.package import write_change_package

    write_change_package(report, path, chosen.date, chosen.text(BOOK_PAPER))


@deliverable("vtd", phrase("Track data tables"), phrase("track data"), ".xlsx .csv .pdf", DATE)
def _track_data(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.reports.track_data import write_track_data

    write_track_data(report, path, date=chosen.date)


@deliverable("sighting", phrase("Sighting forms"), phrase("sighting forms"), ".pdf", DATE)
def _sighting(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.reports.sighting_form import write_sighting_forms

    report.project.require_geometry()
    write_sighting_forms(report, path, only=chosen.only, date=chosen.date)


@deliverable("installation", phrase("Installation sheets"), phrase("installation sheets"), ".pdf", DATE)
def _installation(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.reports.installation import write_installation_sheets

    write_installation_sheets(report, path, chosen.date, chosen.only)


@deliverable(
    "hkt",
    phrase("HKT scheme"),
    phrase("HKT scheme"),
    ".pdf",
    DATE,
    ROUTE,
    SCHEME_PAPER,
    suits=lambda book: bool(book.schemes),
)
def _schemes(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.reports.scheme_sheets.sheets import write_schemes

    write_schemes(report, path, date=chosen.date, route=chosen.text(ROUTE), paper=chosen.text(SCHEME_PAPER))


@deliverable("setting-out", phrase("Setting-out list"), phrase("setting-out"), ".csv .kof .gpx", DATE)
def _setting_out(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.exports.setting_out import write_setting_out

    write_setting_out(report, path, chosen.date)


@deliverable("materials", phrase("Bill of materials"), phrase("materials"), ".xlsx .csv", DATE)
def _materials(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.exports.materials import write_materials

    write_materials(report, path, chosen.date)


@deliverable(
    "sign-table",
    phrase("Sign table"),
    phrase("sign table"),
    ".xlsx .csv .pdf",
    DATE,
    suits=lambda book: "signs" in book.tables,
)
def _sign_table(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.exports.sign_table import write_sign_table

    write_sign_table(report, path, chosen.date)


@deliverable(
    "deviations",
    phrase("Applications for deviation"),
    phrase("deviations"),
    ".pdf",
    DATE,
    suits=lambda book: "deviation_form" in book.figures,
)
def _deviations(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.reports.deviation_forms import write_deviation_forms

    write_deviation_forms(report, path, chosen.date)


@deliverable("gis", phrase("GIS layers"), phrase("layers"), ".gpkg .geojson", DATE)
def _gis(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.exports.gis import write_gis

    write_gis(report, path, chosen.date)


@deliverable("dxf", phrase("CAD drawing"), phrase("drawing"), ".dxf", DATE)
def _dxf(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.exports.dxf import write_dxf

    write_dxf(report, path, chosen.date)


@deliverable("railml", phrase("railML"), phrase("infrastructure"), ".xml .railml", DATE, RAILML)
def _railml(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    from lineside.exports.railml import write_railml

    write_railml(report, path, chosen.date, chosen.text(RAILML))


@deliverable("objects", phrase("Objects"), phrase("objects"), ".csv")
def _objects(report: "Report", path: Path, _chosen: ChosenOptions) -> None:
    from lineside.formats.tabular.objects_table import write_objects

    write_objects(report.project, path, filter(report.delivers, report.project.objects))

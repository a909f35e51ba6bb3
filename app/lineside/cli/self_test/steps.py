"""The steps of the self-test. They are made from the program's own lists, so a new format or book is tried too."""

import io
import math
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr
from functools import cache, partial
from pathlib import Path

from lineside.bundled import bundled
from lineside.cli.self_test import synthetic_files
from lineside.exports.options import ChosenOptions
from lineside.exports.preview import render_preview
from lineside.exports.registry import DELIVERABLES, Deliverable
from lineside.formats.registry import endings_of, formats_for
from lineside.formats.survey.loader import add_layer, open_path
from lineside.language import LANGUAGES, language, set_language, tr
from lineside.model import edits
from lineside.model.house_style import set_house_style
from lineside.model.project import Project
from lineside.reports.listings import verdict_line
from lineside.rules.book import book_named, book_names, without_settings_of
from lineside.rules.engine.checker import check
from lineside.rules.engine.report import Report
from lineside.rules.engine.worker_processes import WorkerProcesses
from lineside.spare_cores import spare_cores

Step = tuple[str, Callable[[Path], None]]  # its title, and what it does in an empty folder
_SMALL = "bane-nor"  # the sample that serves where any would do


def _expect(holds: object, what: str) -> None:
    """Fail the step unless `holds` is true. `what` is a name from the code, for whoever is asked for help."""
    if not holds:
        raise ValueError(tr("the result is not as it should be ({what}).", what=what))


def read_steps() -> Iterator[Step]:
    for ending in endings_of(formats_for("tracks")):
        yield tr("Read {ending}", ending=ending), partial(_read_track, ending)
    yield tr("Read {ending}", ending=".tif"), _read_terrain
    for ending in endings_of(formats_for("cloud")):
        yield tr("Read {ending}", ending=ending), partial(_read_cloud, ending)
    for ending in ".jpg", ".png", ".webp":
        yield tr("Read {ending}", ending=ending), partial(_read_photo, ending)


def _track(folder: Path, ending: str = ".csv") -> Project:
    synthetic_files.write_track(path := folder / f"tracks{ending}")
    return open_path(path, crs=synthetic_files.CRS).project


def _read_track(ending: str, folder: Path) -> None:
    (track,) = _track(folder, ending).tracks.values()
    _expect(math.dist(track.line.point(0), synthetic_files.START) < 0.005, "start")
    _expect(math.dist(track.line.point(track.length), synthetic_files.END) < 0.005, "end")


def _read_terrain(folder: Path) -> None:
    synthetic_files.write_terrain(path := folder / "terrain.tif")
    _expect(add_layer(_track(folder), path, "terrain").project.terrain, "terrain")


def _read_cloud(ending: str, folder: Path) -> None:
    synthetic_files.write_cloud(path := folder / f"cloud{ending}")
    _expect(add_layer(_track(folder), path, "cloud").project.clouds, "cloud")


def _read_photo(ending: str, folder: Path) -> None:
    from PIL import Image

    from lineside.formats.raster.photos import read_photo

    Image.new("RGB", (64, 48), "green").save(path := folder / f"photo{ending}")
    _expect(read_photo(path, 1).object_id == 1, "photo")


def write_steps() -> Iterator[Step]:
    yield tr("Save a project and open it again"), _save
    for deliverable in DELIVERABLES.values():
        for ending in deliverable.endings:
            yield (
                tr("Write {title} as {ending}", title=tr(deliverable.title), ending=ending),
                partial(_write, deliverable, ending),
            )


def _sample(name: str, book: str | None = None) -> Project:
    loaded = open_path(bundled("sample_surveys", name), rules=book)
    project, _ = without_settings_of(loaded.project, loaded.own_rules)
    set_house_style(book_named(project.rules).style)
    return project


@cache
def _checked(name: str) -> Report:
    return check(_sample(name))


def _save(folder: Path) -> None:
    from lineside.formats.project_file.store import save_project

    before = _checked(_SMALL)
    save_project(before.project, path := folder / "project.gpkg")
    _expect(verdict_line(check(open_path(path).project)) == verdict_line(before), "verdict")


def _write(deliverable: Deliverable, ending: str, _folder: Path) -> None:
    name = next(name for name in (_SMALL, *book_names()) if deliverable.suits(book_named(name)))
    special: dict[str, Callable[[str], Report]] = {"changes": _changed, "deviations": _dispensed}
    _export(deliverable, ending, special.get(deliverable.flag, _checked)(name))


def _dispensed(name: str) -> Report:
    """Return a sample that has a dispensation from one failing finding."""
    from lineside.design.fixes.approvals import with_dispensation

    report = _checked(name)
    failing = [finding for finding in report.findings if finding.status.value == "fail"]
    return check(with_dispensation(report, failing[:1], reference="1", reason="-", approver="-", date="2031-01-01"))


@cache
def _changed(name: str) -> Report:
    """Return a sample that is issued as a revision, and has then lost an object."""
    from lineside.reports.changes.issuing import issue_revision

    issued = issue_revision(_checked(name), "A", "2031-01-01")
    return check(edits.delete(issued, [next(iter(issued.objects)).id]))


def _export(deliverable: Deliverable, ending: str, report: Report) -> None:
    """Write a deliverable to a temporary folder, read it back, and check that it is not blank."""
    board = [item.id for item in report.project.objects if item.kind.name == "marker_board"][:1]
    # One sighting form will do.
    preview = render_preview(deliverable, report, ending, ChosenOptions({}, only=board or None))
    if ending == ".pdf":
        _expect(len(set(preview.page(0, 200).tobytes())) > 1, deliverable.flag)
    else:
        _expect(any(len(sheet.rows) > 1 for sheet in preview.sheets), deliverable.flag)


def sample_steps() -> Iterator[Step]:
    if spare_cores():
        yield tr("Check a sample in a worker process"), _check_in_worker
    names = sorted(path.parent.name for path in bundled("sample_surveys").glob("*/survey.toml"))
    _expect(names and names == book_names(), "sample_surveys")  # each book has a sample, named after it
    for name in names:
        for book in book_names():
            title = tr("Check and export the sample {name} under {book}", name=name, book=book)
            yield title, partial(_check_and_export, name, book)


def _check_and_export(name: str, book: str, _folder: Path) -> None:
    rules = book_named(book).rules
    _expect(rules and all(rule.explanation for rule in rules.values()), "rules")
    report = check(_sample(name, book))
    if name == book:
        _expect({"pass", "fail"} <= {finding.status.value for finding in report.findings}, "findings")  # as it is made
    _export(DELIVERABLES["route-book"], ".pdf", report)
    _export(DELIVERABLES["vtd"], ".csv", report)


def _check_in_worker(_folder: Path) -> None:
    report = _checked(_SMALL)
    set_house_style(report.book.style)
    first = report.every_finding[0]
    with WorkerProcesses() as workers:
        workers.start(report.project, [[job := (first.object_id, first.rule)]])
        outcomes = workers.take_last(wait=120.0)
    _expect(outcomes and first in outcomes[job][0], "findings")


def language_steps() -> Iterator[Step]:
    for code, name in LANGUAGES.items():
        yield tr("Switch to {language}", language=name), partial(_speak, code)


def _speak(code: str, _folder: Path) -> None:
    messages = []
    for spoken in "en", code:
        set_language(spoken)
        messages.append([finding.message for finding in check(_sample(_SMALL)).findings])
    _expect(messages[0] and (messages[0] == messages[1]) == (code == "en"), "messages")


def window_steps() -> Iterator[Step]:
    yield tr("Open the window and check a sample in it"), _show


def _show(folder: Path) -> None:
    from PIL import Image

    from lineside.ui.application import run

    # Qt only prints what goes wrong while it paints.
    with redirect_stderr(io.StringIO()) as printed:
        run(bundled("sample_surveys", "s-bane"), path := folder / "window.png", language())
    _expect("Traceback" not in printed.getvalue(), printed.getvalue())
    with Image.open(path) as picture:
        _expect(picture.getcolors(256) is None, "picture")


BY_PART: dict[str, Callable[[], Iterator[Step]]] = {
    "read": read_steps,
    "write": write_steps,
    "samples": sample_steps,
    "languages": language_steps,
    "window": window_steps,
}

"""The change package is read back against both projects, and every deliverable is limited to a part."""

import csv
import re
import zipfile
from dataclasses import replace

import ezdxf
import openpyxl
import pdfplumber
import pytest

from building import add, change, named, project, straight
from lineside.bundled import bundled
from lineside.cli import main
from lineside.design.revisions.issue import with_revision
from lineside.errors import InputError
from lineside.exports.issue_set import ISSUE_SET
from lineside.exports.options import CHANGED, FROM, TO, TRACK, ChosenOptions
from lineside.exports.preview import render_preview
from lineside.exports.registry import DELIVERABLES
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.loader import open_path
from lineside.language import set_language
from lineside.model import edits
from lineside.model.findings import Status, Verdict
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard
from lineside.model.position import Position, Stretch
from lineside.reports.changes.book_pages import page_changes
from lineside.reports.changes.contents import change_package
from lineside.reports.changes.issuing import issue_revision
from lineside.reports.changes.parts import limited
from lineside.reports.changes.printed_tables import brief_lines
from lineside.reports.comparison import WasAndNow
from lineside.reports.route_book.contents import LineContents
from lineside.reports.tables.derived_tables import heading, rows_of
from lineside.reports.tables.track_tables import tables
from lineside.rules.engine.checker import check
from printing import assert_tidy

ONLY_CHANGED = {CHANGED: "yes"}
FIRST_KM = {TRACK: "1", FROM: "0+100", TO: "1+000"}


def line():
    made = add(project(straight(), straight("2", y=4.5)), MarkerBoard, "MB_Near", 600, direction="up", side="right")
    made = add(made, MarkerBoard, "MB_Far", 2400, direction="up", side="right")
    made = add(made, Balise, "B_Gone", 2000)
    return add(made, CountDownBoard, "CD_Beside", 700, "2", direction="down", bars=2)


def issued(made, name="A"):
    return issue_revision(check(made), name, "2031-01-02")


def edited(made):
    return edits.delete(change(made, "MB_Far", position=Position("1", 2430.0)), [named(made, "B_Gone").id])


@pytest.fixture(scope="module")
def later():
    return check(edited(issued(line())))


def write(flag, report, path, texts=None):
    DELIVERABLES[flag].write(report, path, ChosenOptions(texts or {}))
    return path


def page_texts(path):
    with pdfplumber.open(path) as pdf:
        return [page.extract_text() for page in pdf.pages]


def sheet_rows(path):
    sheets = openpyxl.load_workbook(path).worksheets
    return {sheet.title: [tuple(cell or "" for cell in row) for row in sheet.values] for sheet in sheets}


def all_text(path):
    if path.suffix == ".pdf":
        return "\n".join(page_texts(path))
    if path.suffix == ".dxf":
        space = ezdxf.readfile(path).modelspace()
        names = (each.dxf.text for insert in space.query("INSERT") for each in insert.attribs)
        return " ".join([*(each.dxf.text for each in space.query("TEXT")), *names])
    return str(sheet_rows(path)) if path.suffix == ".xlsx" else path.read_text("utf-8-sig")


@pytest.mark.slow
def test_one_moved_board_of_the_sample_gives_a_short_package_that_reads_back(tmp_path):
    was = check(open_path(bundled("sample_surveys", "s-bane")).project)
    save_project(issue_revision(was, "A", "2031-01-02"), tmp_path / "a.gpkg")
    made = open_path(tmp_path / "a.gpkg").project
    at = named(made, "MB_Mo11").position
    now = check(change(made, "MB_Mo11", position=Position(at.track, at.distance - 30)))
    with pdfplumber.open(write("changes", now, tmp_path / "c.pdf")) as pdf:
        assert len(pdf.pages) <= 8
        assert_tidy([{"words": pdf.pages[0].extract_words()}])
        printed = " ".join(page.extract_text() for page in pdf.pages)
    sheets = sheet_rows(write("changes", now, tmp_path / "c.xlsx"))

    places = [f"Track 1, {each.project.mileage(named(each.project, 'MB_Mo11').position)}" for each in (was, now)]
    assert sheets["Objects (1)"][1:] == [("MB_Mo11", "Mileage", *places, "Moved 30.0 m along the track.")]
    assert " ".join(places) in printed

    def states(report, name, rule):
        found = [each for each in report.findings if (each.object, report.book.rules[each.rule].label) == (name, rule)]
        return [(each.status.label, None if each.measured is None else round(each.measured, 1)) for each in found]

    findings = next(rows for title, rows in sheets.items() if title.startswith("Findings"))[1:]
    for name, rule, *texts, _ in findings:
        for report, text in zip((was, now), texts, strict=True):
            if text != "No finding":
                status, figure = re.fullmatch(r"([^(]+?)(?: \(([-\d.]+).*)?", text).groups()
                assert (status, figure and float(figure)) in states(report, name, rule)
    came = now.counts[Status.FAIL] - was.counts[Status.FAIL]
    assert came == sum(row[3].startswith("Fail") - row[2].startswith("Fail") for row in findings) > 0

    def as_read(cell):
        if isinstance(cell, bool):
            return "Yes" if cell else "No"
        return "–" if cell in (None, "") else float(cell) if re.fullmatch(r"-?[\d.]+", str(cell)) else cell

    for table in now.book.tables.values():
        pairs = zip(rows_of(table, was.snapshot), rows_of(table, now.snapshot), strict=True)
        expected = [
            (old.cells[0], heading(column), as_read(before), as_read(after))
            for old, new in pairs
            for column, before, after in zip(table.columns, old.cells, new.cells, strict=True)
            if as_read(before) != as_read(after)
        ]
        rows = sheets.get(f"{table.title} (derived)"[:31], [])[1:]
        assert [(row[0].split(" · ")[0], row[1], as_read(row[2]), as_read(row[3])) for row in rows] == expected
    assert "MB_Mo07–MB_Mo11 Length (m) 1330.000 1300.000" in printed


@pytest.mark.slow
def test_the_reprinted_pages_turn_the_old_route_book_into_the_new(later, tmp_path):
    def pages(report, texts=None):
        with pdfplumber.open(write("drivers-book", report, tmp_path / "b.pdf", texts)) as pdf:
            numbers = [re.findall(r"Page (\w+-\d+)", page.extract_text())[-1] for page in pdf.pages]
            bodies = [page.crop((0, 46, page.width, page.height - 56)).extract_text() for page in pdf.pages]
        return dict(zip(numbers, bodies, strict=True))

    old, new, reprinted = pages(check(issued(line()))), pages(later), pages(later, ONLY_CHANGED)
    told = page_changes(LineContents(later), later.project.revisions[0], "drivers", "A4")
    assert list(reprinted) == told.replace
    assert old | reprinted == new != old


@pytest.mark.slow
@pytest.mark.parametrize(
    "entry",
    [
        "setting-out a.csv",
        "materials a.csv",
        "objects a.csv",
        "gis a.geojson",
        "dxf a.dxf",
        "railml a.xml",
        "vtd a.xlsx",
    ],
)
def test_a_part_holds_its_own_objects_and_both_verdicts(later, entry, tmp_path):
    flag, name = entry.split()
    stretch = all_text(write(flag, later, tmp_path / name, FIRST_KM))
    changed = all_text(write(flag, later, tmp_path / name, ONLY_CHANGED))
    assert "MB_Near" in stretch
    assert "MB_Far" in changed
    assert "CD_Beside" not in stretch + changed
    assert "B_Gone" not in stretch
    if flag not in ("gis", "vtd", "materials"):  # findings, routes and remarks name their neighbours
        assert "MB_Far" not in stretch
    if flag != "objects":
        assert "(whole project)" in stretch
        assert "This part: what has changed since revision A" in changed


@pytest.mark.slow
def test_drawings_and_forms_keep_to_the_part(later, tmp_path):
    forms = all_text(write("sighting", later, tmp_path / "s.pdf", ONLY_CHANGED))
    assert ("MB_Far" in forms, "MB_Near" in forms) == (True, False)
    plan = all_text(write("schematic", later, tmp_path / "s.dxf", ONLY_CHANGED))
    assert ("MB_Far" in plan, "B_Gone" in plan, "MB_Near" in plan) == (True, True, False)


def test_a_stretch_answers_for_its_own_findings_and_for_the_tracks_that_are_printed_beside_it(later):
    def subjects(**more):
        return {each.object for each in limited(later, Stretch("1", 100.0, 1000.0), None, **more).part.findings}

    assert ("MB_Near" in subjects(), "CD_Beside" in subjects(), "CD_Beside" in subjects(beside=True)) == (1, 0, 1)
    empty = limited(later, Stretch("2", 2900.0, 2950.0), None)
    assert empty.verdict is Verdict.FAIL
    assert replace(empty.part, findings=()).verdict is Verdict.INCOMPLETE


def test_track_data_keeps_to_the_rows_that_differ(later):
    found = {table.name: table.rows for table in tables(limited(later, None, later.project.revisions[0]))}
    assert [row[0] for row in found["marker_board"]] == ["MB_Far"]
    assert [row[0] for row in found["removed"]] == ["B_Gone"]
    assert found["speeds"] == found["gradients"] == []


def test_an_unchanged_project_has_nothing_to_replace():
    report = check(issued(line()))
    package = change_package(limited(report, None, report.project.revisions[0]), "A5")
    assert package.tables == []
    assert all(text.startswith("Pages to print: 0 of") for _, text in package.to_replace[:2])


def test_what_cannot_be_told_is_all_to_be_replaced(later):
    earlier = check(edited(with_revision(check(line()), "A", "2031-01-02")))
    part = limited(earlier, None, earlier.project.revisions[0])
    assert all(text.startswith("Replace all") for _, text in change_package(part, "A4").to_replace)
    assert len(next(table for table in tables(part) if table.name == "marker_board").rows) == 2
    set_language("da")
    assert page_changes(LineContents(later), later.project.revisions[0], "drivers", "A4") is None


@pytest.mark.slow
def test_the_decimal_mark_is_no_change(tmp_path):
    set_language("da")
    report = check(issued(line()))
    sheets = sheet_rows(write("changes", report, tmp_path / "c.xlsx"))
    expected = change_package(limited(report, None, report.project.revisions[0]), "A4").to_replace
    (front,) = sheets.values()
    assert all(fact in front for fact in expected)


@pytest.mark.slow
def test_the_command_counts_from_the_revision_that_is_named(later, tmp_path, capsys):
    save_project(change(issued(later.project, "B"), "MB_Near", side="left"), tmp_path / "p.gpkg")

    def run(*words):
        return main(["export", str(tmp_path / "p.gpkg"), "--setting-out", str(tmp_path / "s.csv"), *words])

    def marks():
        rows = csv.DictReader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines())
        return {row["name"]: row["since_revision"] for row in rows}

    assert (run("--changed"), marks()) == (0, {"MB_Near": "changed"})
    assert (run("--changed", "--revision", "A"), marks()) == (0, {"MB_Near": "changed", "MB_Far": "moved"})
    assert "Verdict on what has changed since revision A: Fail" in capsys.readouterr().out
    assert run("--revision", "A") == run("--changed", "--revision", "Z") != 0


def test_long_lists_are_printed_by_what_differs():
    same = "a, b, c, d, e, f"
    lines = [WasAndNow(name, "Locks out", f"{same}, {name}, x", f"{same}, {name}") for name in "AB"]
    turned = WasAndNow("C", "Points", same, "b, a, c, d, e, f")
    assert brief_lines([*lines, turned]) == [WasAndNow("A; B", "Locks out", "x, …", "…"), turned]


def test_changes_need_a_revision(tmp_path):
    with pytest.raises(InputError, match="no revision is issued"):
        write("changes", check(line()), tmp_path / "c.pdf")


@pytest.mark.slow
def test_the_preset_is_only_listed_until_it_is_saved(later, tmp_path):
    preview = render_preview(ISSUE_SET, later, ".zip", ChosenOptions())
    listed = {row[1] for row in preview.sheets[0].rows[1:-1]}
    assert not preview.files
    assert {"changes.pdf", "schematic plan.pdf"} <= listed
    with zipfile.ZipFile(preview.save(tmp_path / "all.zip")) as archive:
        assert set(archive.namelist()) == {*listed, "contents.csv"}
    assert "changes.pdf" not in str(render_preview(ISSUE_SET, check(line()), ".zip", ChosenOptions()).sheets)

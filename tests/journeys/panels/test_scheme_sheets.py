"""The scheme's sheets and panel, drawn from a made-up calculation with an interval between each two boards."""

import datetime
from dataclasses import replace
from itertools import pairwise

import pytest

from building import add, project, straight
from lineside.errors import InputError
from lineside.model import edits
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Position
from lineside.reports.scheme_sheets.sheets import column_runs, write_schemes
from lineside.rules.book import book_named
from lineside.rules.engine.checker import check
from lineside.rules.hooks import scheme as values
from lineside.rules.hooks.scheme import CellLimit, CellMessage, SchemeCell
from pdf_text import page_texts

DATE = datetime.date(2031, 5, 17)


def work_out(site, route):
    places = sorted(each.position.distance for each in site._project.objects)
    intervals = [values.Interval(f"I{n}", a, b, f"{a:.0f}", f"{b:.0f}", 0) for n, (a, b) in enumerate(pairwise(places))]

    def cell(column, occupied):
        if column >= occupied - 1:
            return {0: SchemeCell(CellMessage.OCCUPIED, ""), -1: SchemeCell(CellMessage.STOP, "Sv")}.get(
                column - occupied
            )
        speed = min(120, (intervals[occupied].start - intervals[column].end) // 50 * 10)
        step = values.CalculationStep(CellLimit.EMERGENCY, "12.2.2", speed, "Made up.")
        return SchemeCell(CellMessage.SPEED, f"{speed:.0f}", speed, (CellLimit.EMERGENCY,), (step,))

    count = len(intervals)
    rows = [values.SchemeRow(n, tuple(cell(column, n) for column in range(count))) for n in range(1, count)]
    marks = tuple(values.LineFeature("marker_board", "M", at, at, f"{at:.0f}") for at in places[::3])
    line = values.LineData((values.LineSpan(0, 9000, 120),), (values.LineSpan(0, 900, -25.04),), markers=marks)
    return values.Scheme(route, line, tuple(intervals), tuple(rows), ("A note.",), braking_table="Test", made_up=True)


def line(monkeypatch, boards, calculation=work_out):
    routes = [values.SchemeRoute(name, name, ()) for name in ("East", "West")]
    monkeypatch.setattr(book_named("hkt"), "schemes", values.SchemeProvider(lambda _: routes, calculation))
    made = project(straight(length=6000))
    for number in range(boards):
        made = add(made, MarkerBoard, f"B{number}", 100 + 150 * number, direction="up")
    return replace(made, rules="hkt")


def pages(made, path, **options):
    write_schemes(check(made), path, date=DATE, **options)
    return page_texts(path)


def test_sheets_overlap_by_one_column():
    assert column_runs(18, 18) == [range(18)]
    assert column_runs(36, 18) == [range(18), range(17, 35), range(34, 36)]


def test_every_sheet_of_a_made_up_table_says_so(monkeypatch, tmp_path):
    made, path = line(monkeypatch, 21), tmp_path / "scheme.pdf"
    assert len(pages(made, path, paper="A3", route="West")) == 1
    sheets = pages(made, path)
    assert len(sheets) == 4
    assert all("MADE-UP BRAKING TABLE" in sheet and "Verdict" in sheet and "I17" in sheet for sheet in sheets)
    with pytest.raises(InputError, match="East; West"):
        pages(made, path, route="North")
    with pytest.raises(InputError, match="no schemes"):
        pages(replace(made, rules="s-bane"), path)


def test_a_missing_table_is_said_and_no_note_is_lost(monkeypatch, tmp_path):
    def bare(site, route):
        notes = tuple(f"Note {number}." for number in range(20))
        return replace(work_out(site, route), rows=(), braking_table="", made_up=False, notes=notes)

    first, last = pages(line(monkeypatch, 4, bare), tmp_path / "scheme.pdf", route="East")
    assert "NO BRAKING TABLE" in first
    assert "Note 19." in last


def test_the_panel_follows_a_drag_and_the_book(user, monkeypatch, qtbot):
    user.start_with(line(monkeypatch, 8))
    session, panel, dock = user.session, user.window.scheme, user.window.docks["scheme"]
    user.choose("scheme")
    qtbot.waitUntil(lambda: panel.scheme is not None)
    user.click(panel.matrix, panel.matrix.visualItemRect(panel.matrix.item(1, 0)).center())
    assert "sends 30.\nSet by: Emergency braking" in panel.working.toPlainText()
    session.preview(edits.put(session.project, replace(user.item("B2"), position=Position("1", 500))))
    qtbot.waitUntil(lambda: panel.matrix.item(1, 0).text() == "50")
    session.edit("Book", replace(session.project, rules="s-bane"))
    assert dock.isHidden()
    session.undo()
    assert not dock.isHidden()

"""The main job on a real survey, from opening it to reading the exports back."""

import openpyxl
import pdfplumber
import pytest
from PySide6.QtCore import QPointF

from building import shared
from lineside.model.findings import Status
from lineside.reports.object_statuses import Standing
from lineside.rules.engine.checker import check

TRACK = "223116106"


def card(user, rule):
    return next(card for card in user.window.side_panel.cards if card.finding.rule == rule)


def drop(user, key, mileage):
    """Beside the line in the diagram, on the right of a train that runs up."""
    user.go_to(mileage)
    user.press(key)
    diagram = user.window.diagram
    user.click(diagram, user.at(diagram, TRACK, mileage) + QPointF(0, 4 * diagram.corridor.lanes[TRACK].sense))
    user.settle()
    return user.session.subject


def test_from_survey_to_deliverables(user, tmp_path):
    session, plan = user.session, user.window.plan
    user.open(shared("cases", "real", "copenhagen"))
    user.go_to("MB_Cb01")
    assert card(user, "2.3.2-5").status.word.text() == "Fail"
    assert "building 309202370" in card(user, "2.3.2-5").message.text()

    dropped = [drop(user, key, at) for key, at in zip("MCBT", ["0+700", "0+280", "0+600", "0+690"], strict=True)]
    assert [item.kind.name for item in dropped] == ["marker_board", "count_down_board", "balise", "rfid_tag"]
    assert [user.mileage(item.name) for item in dropped] == ["0+700.000", "0+280.000", "0+600.000", "0+690.000"]
    assert {item.position.track for item in dropped} == {TRACK}
    assert dropped[1].serves == dropped[3].serves == dropped[0].name

    user.go_to("MB_Cb01")
    held = user.symbol(plan, "MB_Cb01")
    there = held + user.at(plan, TRACK, "0+950") - user.at(plan, TRACK, "1+040")
    user.hold(plan, held)
    user.hover(plan, (held + there) / 2)
    user.hover(plan, there)
    user.settle()
    assert card(user, "2.3.2-5").status.word.text() == "Pass", "the panel follows the drag"
    user.let_go(plan, there)
    moved = user.mileage("MB_Cb01")
    assert user.item("MB_Cb01").position.distance == pytest.approx(950, abs=3)

    user.press("Ctrl+Z")
    user.settle()
    assert (user.mileage("MB_Cb01"), card(user, "2.3.2-5").finding.status) == ("1+040.000", Status.FAIL)
    user.press("Ctrl+Y")
    assert user.mileage("MB_Cb01") == moved

    saved = session.project
    with user.answering(user.naming(tmp_path / "line.gpkg")):
        user.press("Ctrl+S")
    user.press("Del")
    with user.answering(user.naming(tmp_path / "line.gpkg"), user.pushing("Discard")):
        user.press("Ctrl+O")
    assert session.project == saved and session.project is not saved

    for key, name in ("Ctrl+P", "book.pdf"), ("Ctrl+E", "tables.xlsx"):
        with user.answering(user.naming(tmp_path / name)):
            user.press(key)
    book, standing = openpyxl.load_workbook(tmp_path / "tables.xlsx"), Standing(check(saved))
    with pdfplumber.open(tmp_path / "book.pdf") as pdf:
        lines = [line for page in pdf.pages for line in page.extract_text().splitlines()]
    assert len(saved.objects) == 8
    for item in saved.objects:
        header, *rows = book[item.kind.plural].values
        row = next(dict(zip(header, row, strict=True)) for row in rows if row[0] == item.name)
        mileage = saved.mileage(item.position)
        assert (row["Track"], row["Mileage"]) == (item.position.track, str(mileage))
        assert (row["Easting (m)"], row["Northing (m)"]) == pytest.approx(saved.place(item), abs=0.001)
        if status := standing.status(item):
            assert row["Status"] == status.label
        assert any(item.name in line and mileage.text(0) in line for line in lines), item.name


def test_a_bad_file_leaves_the_open_project_as_it_was(user, tmp_path):
    user.open(shared("cases", "real", "copenhagen"))
    before, heard = user.session.project, []
    (tmp_path / "tracks.csv").write_text("track,x,y\n1,500000,6169000\n1,east,6169005\n")
    with user.answering(user.naming(tmp_path / "tracks.csv"), user.pushing("OK", heard)):
        user.press("Ctrl+O")
    assert "tracks.csv" in heard[0] and "east" in heard[0]
    assert user.session.project is before

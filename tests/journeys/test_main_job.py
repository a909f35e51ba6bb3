"""The main job on a made-up and a real survey, from opening it to reading the exports back."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pdfplumber
import pytest
from PySide6.QtCore import QPointF

from building import shared
from lineside.model.findings import Status
from lineside.reports.object_statuses import ObjectStatuses
from lineside.rules.engine.checker import check
from test_known_answers import write_line


def card(user, rule):
    return next(card for card in user.window.side_panel.cards if card.finding.rule == rule)


def drop(user, track, key, mileage):
    """Beside the line in the diagram, on the right of a train that runs up."""
    user.go_to(mileage)
    user.press(key)
    diagram = user.window.diagram
    user.click(diagram, user.at(diagram, track, mileage) + QPointF(0, 4 * diagram.corridor.lanes[track].sense))
    user.settle()
    return user.session.subject


class Job(NamedTuple):
    """A survey with a hidden board at 1+040, and a mileage to which that can be dragged to be seen."""

    survey: Callable[[Path], Path]
    track: str
    board: str
    cause: str
    cure: int
    objects: int


MADE_UP = Job(write_line, "1", "MB_Ab01", "Shed", 900, 4)
COPENHAGEN = Job(lambda _: shared("cases", "real", "copenhagen"), "223116106", "MB_Cb01", "building 309202370", 950, 4)


@pytest.mark.parametrize("job", [MADE_UP, pytest.param(COPENHAGEN, marks=pytest.mark.slow)], ids=["made up", "real"])
def test_from_survey_to_deliverables(user, tmp_path, job):
    session, plan = user.session, user.window.plan
    user.open(job.survey(tmp_path / "survey"))
    user.go_to(job.board)
    assert card(user, "2.3.2-5").status.word.text() == "Fail"
    assert job.cause in card(user, "2.3.2-5").message.text()

    dropped = [
        drop(user, job.track, key, at) for key, at in zip("MCBT", ["0+700", "0+280", "0+600", "0+690"], strict=True)
    ]
    assert [item.kind.name for item in dropped] == ["marker_board", "count_down_board", "balise", "rfid_tag"]
    assert [user.mileage(item.name) for item in dropped] == ["0+700.000", "0+280.000", "0+600.000", "0+690.000"]
    assert {item.position.track for item in dropped} == {job.track}
    assert dropped[1].serves == dropped[3].serves == dropped[0].name

    user.go_to(job.board)
    held = user.symbol(plan, job.board)
    there = held + user.at(plan, job.track, f"0+{job.cure}") - user.at(plan, job.track, "1+040")
    user.hold(plan, held)
    user.hover(plan, (held + there) / 2)
    user.hover(plan, there)
    user.settle()
    assert card(user, "2.3.2-5").status.word.text() == "Pass", "the panel follows the drag"
    user.let_go(plan, there)
    moved = user.mileage(job.board)
    assert user.item(job.board).position.distance == pytest.approx(job.cure, abs=3)

    user.press("Ctrl+Z")
    user.settle()
    assert (user.mileage(job.board), card(user, "2.3.2-5").finding.status) == ("1+040.000", Status.FAIL)
    user.press("Ctrl+Y")
    assert user.mileage(job.board) == moved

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
    book, standing = openpyxl.load_workbook(tmp_path / "tables.xlsx"), ObjectStatuses(check(saved))
    with pdfplumber.open(tmp_path / "book.pdf") as pdf:
        lines = [line for page in pdf.pages for line in page.extract_text().splitlines()]
    assert len(saved.objects) == job.objects + len(dropped)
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

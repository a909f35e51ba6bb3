"""The Bane NOR sample, laying its station out afresh, and Arna's real alignments."""

import csv
import datetime
from dataclasses import replace

import openpyxl
import pytest

from building import ROOT, change, named, project, shared, straight
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.equipping.rounds import equip
from lineside.errors import InputError
from lineside.exports.sign_table import write_sign_table
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import Board, CatenarySection, MarkerBoard, Platform, Station
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import StopForShuntingBoard
from lineside.model.kinds.norway_trackside import MarkerPole
from lineside.model.kinds.points import Points
from lineside.model.position import Position
from lineside.reports.route_book import write_route_book
from lineside.rules.engine.checker import check
from pdf_text import text_of

DATE = datetime.date(2031, 5, 17)


@pytest.fixture(scope="module")
def sample():
    return open_path(ROOT / "sample_surveys/bane-nor").project


def failures(report):
    return sorted((each.object, each.rule) for each in report.findings if each.status is Status.FAIL)


def test_the_sample_has_only_its_deliberate_faults(sample):
    assert failures(check(sample)) == [("225 GRL", "ENG-977"), ("Granlivegen (La.)", "ENG-68")]


@pytest.mark.parametrize("section", [1260, 1020])
def test_a_bare_station_is_laid_out_and_equipped(sample, section):
    given = Station | Platform | CatenarySection | LevelCrossing | Points
    bare = edits.delete(sample, [item.id for item in sample.objects if not isinstance(item, given)])
    proposed = propose_boards(change(bare, "Section A", position=Position("1", section), end=section + 50))
    assert {board.name: board.role for board in proposed.added} == {
        **dict.fromkeys(["A 01 GRL", "B 02 GRL"], "entry"),
        **dict.fromkeys(["L 03 GRL", "M 04 GRL"], "exit"),
        **dict.fromkeys(["115 GRL", "116 GRL", "215 GRL", "216 GRL"], "inner"),
        **dict.fromkeys(["125 GRL", "126 GRL", "225 GRL", "226 GRL"], "inner"),
        **dict.fromkeys(["A 07", "B 08"], "block"),
    }
    assert not proposed.unmet
    assert not propose_boards(proposed.project).added
    assert {rule for _, rule in failures(check(proposed.project))} >= {"ENG-444"}
    equipped = equip(proposed.project)
    assert failures(equipped.report) == []
    assert sorted(sign.name for sign in equipped.project.objects.every(StopForShuntingBoard)) == ["R L GRL", "R M GRL"]


def test_the_sign_table_and_the_route_book(sample, tmp_path):
    report = check(sample)
    write_sign_table(report, tmp_path / "signs.csv", DATE)
    with (tmp_path / "signs.csv").open(encoding="utf-8-sig") as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    assert set(rows) >= {item.name for item in sample.objects.every((Board, MarkerPole))}
    plates = [rows[name]["plate"] for name in ("A 01 GRL", "M 04 GRL", "115 GRL", "A 07 BRE")]
    assert plates == ["yellow rectangle", "yellow disc", "white rectangle", "white disc"]
    place = [float(rows["M 04 GRL"][key]) for key in ("easting", "northing")]
    assert place == pytest.approx(sample.place(named(sample, "M 04 GRL")), abs=0.001)
    write_route_book(report, tmp_path / "book.pdf", date=DATE)
    assert "Border of AO 1" in text_of(tmp_path / "book.pdf")


def test_a_book_without_a_sign_table_says_so(tmp_path):
    with pytest.raises(InputError, match="s-bane has no sign table"):
        write_sign_table(check(project(straight())), tmp_path / "signs.csv", DATE)


def test_arna_takes_boards(tmp_path):
    proposed = propose_boards(replace(open_path(shared("cases", "real", "arna")).project, rules="bane-nor"))
    names = {board.name for board in proposed.project.objects.every(MarkerBoard)}
    assert names
    report = check(proposed.project)
    write_route_book(report, tmp_path / "book.pdf", date=DATE)
    write_sign_table(report, tmp_path / "signs.xlsx", DATE)
    assert {row[1] for row in openpyxl.load_workbook(tmp_path / "signs.xlsx").worksheets[1].values} >= names
    text = text_of(tmp_path / "book.pdf")
    assert all(name in text for name in names)

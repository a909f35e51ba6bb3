"""The route book's chapters and page numbers, its length, and the figures of appendix D2."""

import datetime
import re
from dataclasses import replace

import pypdfium2
import pytest

from building import add, change, project, shared, straight, track
from lineside.cli import main
from lineside.design.revisions.issue import with_revision
from lineside.exports.schematic import write_schematic
from lineside.formats.survey.loader import open_path
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.language import LANGUAGES, set_language
from lineside.model.kinds import Balise, BufferStop, MarkerBoard, Platform, Station
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.points import Points
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction, Position, Side
from lineside.reports.pdf.pen import TextStyle
from lineside.reports.route_book import page_fingerprints, write_route_book
from lineside.reports.route_book.contents import LineContents
from lineside.reports.route_book.options import BookOptions
from lineside.reports.route_book.track_labels import track_labels
from lineside.rules.book import Book, book_named
from lineside.rules.engine.checker import check
from lineside.rules.register import checklist
from pdf_text import page_texts

UP = {"direction": Direction.UP, "side": Side.RIGHT}
DRIVERS = BookOptions("drivers")
NO_RULES = Book("s-bane")  # quick to check


@pytest.fixture
def book(tmp_path):
    """Each page's text, by its number."""

    def read(made, options=DRIVERS, rules=NO_RULES, **more):
        write_route_book(check(made, rules), tmp_path / "b.pdf", options=options, **more)
        pdf = pypdfium2.PdfDocument((tmp_path / "b.pdf").read_bytes())
        texts = (" ".join(page.get_textpage().get_text_range().split()) for page in pdf)
        return {re.search(r"Page (\w+-\d+)", text)[1]: text for text in texts}

    return read


@pytest.fixture(scope="module")
def line():
    made = project(straight(length=9000))
    for name, start in ("Aby", 100), ("Beby", 4000), ("Ceby", 8000):
        made = add(made, Station, name, start, end=start + 500.0)
    for number in range(40):
        made = add(made, MarkerBoard, f"MB_{number}", 700 + 80 * number, **UP)
    return made


def replaced(before, after):
    old, new = (page_fingerprints(LineContents(check(made, NO_RULES)), DRIVERS) for made in (before, after))
    return {number for number in old | new if old.get(number) != new.get(number)} - {"0-1"}


def test_each_station_has_a_chapter_each_way_that_opens_with_its_schematic(book, line):
    pages = book(line)
    assert list(pages) == list(page_fingerprints(LineContents(check(line, NO_RULES)), DRIVERS))
    for number, name in enumerate(["Aby", "Beby", "Ceby", "Ceby", "Beby", "Aby"], 1):
        assert f"Schematic of {name}" in pages[f"{number}-1"]


def test_a_moved_board_changes_its_own_page_and_the_index(book, line):
    moved = change(with_revision(check(line, NO_RULES), "A", "2031-01-02"), "MB_20", position=Position("1", 2330.0))
    (own,) = (number for number, text in book(moved).items() if "2+330 1 MB_20" in text)
    assert replaced(line, moved) == {own, "B-1"}
    assert list(book(moved, only=[own])) == ["0-1", own]


def test_added_boards_change_no_other_chapter(line):
    made = line
    for number in range(25):
        made = add(made, MarkerBoard, f"MB_N{number}", 710 + 80 * number, **UP)
    assert {number.split("-")[0] for number in replaced(line, made)} == {"1", "B"}


def test_what_drivers_are_not_shown_changes_none_of_their_pages(line):
    assert not replaced(line, add(line, Balise, "FB_1", 2000))


def test_drivers_have_one_row_for_points_and_no_gradients_of_the_next_track(book):
    levels = Profile.from_points([ProfilePoint(0, 10), ProfilePoint(400, 10), ProfilePoint(600, 12)])
    branch = track("9", [(1000, 0), (1090, 5), (1600, 5)], speed=40, profile=levels)
    made = add(project(straight(), branch), Points, "P_1", 1000)
    text = book(made)["1-1"]
    assert "1+000 1 P_1 Facing points: to 9, left, 40 km/h" in text
    assert (text.count("P_1"), text.count("9 Track begins"), text.count("9 Gradient")) == (1, 0, 0)
    assert "9 Gradient" in book(made, BookOptions())["1-1"]


def test_a_board_has_the_distance_to_its_danger_point(book):
    made = project(straight(), track("9", [(1000, 0), (1090, 5), (1600, 5)]))
    made = add(made, BufferStop, "BS", 590, "9", direction=Direction.UP)
    for name, place, on in ("MB_far", 100, "1"), ("MB_toe", 936.4, "1"), ("MB_edge", 2900, "1"), ("MB_end", 500, "9"):
        made = add(made, MarkerBoard, name, place, on, **UP)
    found = dict(re.findall(r"(MB_\w+) Marker board, right,.*? danger point (not known|.*? m)", book(made)["1-1"]))
    assert found == {"MB_far": "over 500 m", "MB_toe": "63 m", "MB_end": "90 m", "MB_edge": "not known"}


def test_a_board_at_a_platform_shortens_it_for_its_own_direction(book):
    made = add(add(project(straight()), Platform, "PL", 1000, end=1200.0), MarkerBoard, "MB", 1170.6, **UP)
    pages = book(made)
    assert "200 m, usable 170 m" in pages["1-1"]
    assert "200 m, usable 200 m" in pages["2-1"]


def test_short_labels_are_told_apart():
    labels = track_labels(["2", "NORTH_SPOR 2", "SOUTH_SPOR 2", "SP1-TUNNEL", "OUTBOUND", "YARD_SPOR 13", "2.1"])
    assert list(labels.values()) == ["2", "2.1", "2.2", "OUT", "2.3", "SP1", "13"]


def test_findings_that_say_the_same_share_a_row(book):
    made = project(straight())
    for number in range(3):
        made = add(made, MarkerBoard, f"MB_{number}", 700 + 800 * number, **UP)
    text = " ".join(page for number, page in book(made, BookOptions(), None).items() if number.startswith("C"))
    assert re.search(r"Names that break a rule\. Findings: \d+\. Fail MB_0, MB_1, MB_2", text)


def test_the_checklist_has_hillerod_only_where_it_can_apply():
    def has(made):
        return any("Hillerød" in entry.title for entry in checklist(book_named("s-bane"), made))

    made = project(straight())
    assert not has(made)
    assert has(replace(made, name="Holte–Hillerød"))
    assert has(add(made, Station, "HILLEROED", 100, end=400.0))
    assert has(add(made, Signal, "S_1", 100, **UP))
    assert has(add(made, Border, "BD", 100, direction=Direction.UP, area=OtherArea.LOCAL_RAILWAY))


@pytest.mark.slow
@pytest.mark.parametrize("rules", ["s-bane", "bane-nor"])
def test_equipped_arna_is_short_and_breaks_no_word(rules, monkeypatch, tmp_path):
    source = "data/railml-norway/arna.railml"  # it has twice the tracks of the LandXML
    assert main(["equip", str(shared(source)), "--rules", rules, "--boards", "--out", str(tmp_path / "a.gpkg")]) < 2
    equipped, wrap = open_path(tmp_path / "a.gpkg").project, TextStyle.wrap

    def whole(style, text, *room, **most):
        lines = wrap(style, text, *room, **most)
        assert " ".join(lines) == style.printable(text)
        return lines

    monkeypatch.setattr(TextStyle, "wrap", whole)
    for language in LANGUAGES:
        set_language(language)
        report = check(equipped)
        assert len(page_fingerprints(LineContents(report), DRIVERS)) <= 14
        assert len(page_fingerprints(LineContents(report))) <= 32
    set_language("en")
    monkeypatch.undo()
    write_schematic(report, tmp_path / "plan.pdf", datetime.date(2031, 5, 17))
    assert len(page_texts(tmp_path / "plan.pdf")) <= 4

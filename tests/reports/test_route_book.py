import datetime
import re
from itertools import groupby

import pdfplumber
import pytest

from building import add, arc, project, straight, track
from lineside.errors import InputError
from lineside.model.kinds import Balise, MarkerBoard, Station
from lineside.model.position import Direction
from lineside.reports.route_book import write_route_book
from lineside.rules.book import Book
from lineside.rules.engine.checker import check
from printing import assert_tidy

DATE = datetime.date(2031, 3, 4)
BOARD_BLUE = pytest.approx((0x12 / 255, 0x3F / 255, 0x9C / 255), abs=0.01)


def written(report, folder):
    write_route_book(report, folder / "book.pdf", date=DATE)
    with pdfplumber.open(folder / "book.pdf") as pdf:
        return [without_schematic(page) for page in pdf.pages]


def without_schematic(page):
    """A page's text, words and shapes, but for the station's schematic, which is scaled and stands above the rows."""
    page = page.filter(lambda each: each["object_type"] != "char" or each["matrix"][:4] == (1, 0, 0, 1))
    words = page.extract_words()
    head = next((word["bottom"] for word in words if word["text"] == "km/h"), 0)
    shapes = [shape for shape in page.rects + page.curves if shape["top"] > head]
    return {"text": page.extract_text(), "words": words, "shapes": shapes, "head": head}


def chapter(pages, heading):
    """The chapters of the diagram come in pairs, which Up and Down stand for."""
    if heading in ("Up", "Down"):
        titled = groupby(pages, key=lambda page: page["text"].splitlines()[1])
        found = [list(group) for title, group in titled if title.startswith("Towards")]
        return [page for group in found[heading == "Down" :: 2] for page in group]
    return [page for page in pages if page["text"].splitlines()[1].startswith(heading)]


def travelled(pages, heading):
    """A chapter's text in the order in which the driver reads it."""
    return "\n".join(line for page in chapter(pages, heading) for line in page["text"].splitlines()[:2:-1])


@pytest.fixture(scope="module")
def pages(report, tmp_path_factory):
    return written(report, tmp_path_factory.mktemp("book"))


def number_of(page):
    return re.search(r"Page (\w+-\d+)", page["text"])[1]


def test_the_one_front_page_gives_the_verdict_and_an_annex_the_assumptions(pages):
    assert [number_of(page) for page in pages[:2]] == ["0-1", "1-1"]
    assert all(text in pages[0]["text"] for text in ("Ærø–Åbyhøj", "Do not build", "does not hold radio"))
    for text in "2.75 m above rail", "2 of 3 boards: 1.80 m", "1 of 2 tracks", "BN1-212-1":
        assert text in chapter(pages, "Basis of the verdict")[0]["text"]
    assert all("2031-03-04" in page["text"] and "Verdict: Fail Page" in page["text"] for page in pages)


def test_the_contents_point_at_the_first_page_of_each_chapter(pages):
    titles = (
        "Towards Næsbæk from Søndervå, along track 1",
        "Towards Søndervå from Næsbæk, along track 2",
        "Index of boards",
        "Findings that have not passed",
    )
    for title in titles:
        assert re.search(rf"{title}(: \w+)? {number_of(chapter(pages, title)[0])}\b", pages[0]["text"])


def test_rows_come_in_the_order_of_travel(pages):
    text = travelled(pages, "Up")
    rows = [
        "10+100 1 Søndervå Station begins, 320 m",
        "10+700 1 Speed 100 km/h",
        "11+160 1 CD_3",
        "11+200 1 Gradient −3.0 ‰",
        "11+300 1 CS_1 Catenary section begins, 55 m",
        "11+355 1 CS_1 Catenary section ends",
        "11+540 1 MB_Up",
        "11+541 1 TAG_1",
        "12+000 1 Mileage break 12+000 becomes 12+050",
        "12+260 1 FB_1 Balise, precise",
        "12+650 1 Speed Speed unknown",
    ]
    places = [text.index(row) for row in rows]
    assert places == sorted(places)
    assert "MB_Down" not in text


def test_the_down_direction_turns_gradients_speeds_and_extents(pages):
    text = travelled(pages, "Down")
    rows = [
        "12+050 1 Mileage break 12+050 becomes 12+000",
        "11+355 1 CS_1 Catenary section begins",
        "11+200 1 Gradient −5.0 ‰",
        "30+830 2 MB_Down",
        "10+700 1 Speed 60 km/h",
    ]
    places = [text.index(row) for row in rows]
    assert places == sorted(places)
    assert not re.search("1 (MB_Up|CD_3|TAG_1)", text)


@pytest.mark.parametrize(
    ("heading", "expected"), [("Up", {"60", "100", "unknown", "+5.0", "−3.0"}), ("Down", {"80", "−2.0"})]
)
def test_the_side_columns_follow_the_right_hand_track(pages, heading, expected):
    words = (word for page in chapter(pages, heading) for word in page["words"] if word["top"] > page["head"] > 0)
    assert {word["text"] for word in words if word["x1"] < 99 and word["top"] < 776} == expected


@pytest.mark.parametrize(("heading", "name", "side"), [("Up", "1", 1), ("Down", "2", -1)])
def test_a_board_is_drawn_on_its_drivers_side_of_its_own_track(pages, heading, name, side):
    ((page, face),) = [
        (page, shape)
        for page in chapter(pages, heading)
        for shape in page["shapes"]
        if page["head"] and shape["fill"] and shape["non_stroking_color"] == BOARD_BLUE
    ]
    lanes = {word["text"]: word["x0"] for word in page["words"] if 776 < word["top"] < 787}
    assert lanes[name] == max(lanes.values())  # trains keep to the right
    assert 3 < (face["x0"] - lanes[name]) * side < 14


def test_status_stands_beside_the_object_and_its_reason_at_the_back(pages, report):
    assert re.search(r"CD_3 .*Fail", travelled(pages, "Up"))
    findings = chapter(pages, "Findings")
    left = next(word["x0"] for word in findings[0]["words"] if word["text"] == "Finding")
    back = " ".join(word["text"] for page in findings for word in page["words"] if word["x0"] >= left)
    for finding in report.findings:
        assert (finding.message in back) == (finding.status != "pass")


def test_points_are_told_from_the_drivers_seat(tmp_path):
    branch = track("9", [(1000, 0), (1090, 5), (1600, 5)], speed=40)
    pages = written(check(project(straight(), branch)), tmp_path)
    assert "1+000 1 Facing points To 9, left" in travelled(pages, "Up")
    assert "0+000 9 Track begins From 1 at 1+000, 40 km/h" in travelled(pages, "Up")
    assert "1+000 1 Trailing points From 9, right" in travelled(pages, "Down")
    assert "P 1/1+000" in chapter(pages, "Findings")[0]["text"]


def test_a_book_in_which_nothing_could_be_checked_says_so_on_every_page(tmp_path):
    book = Book("s-bane")  # with no rules
    pages = written(check(project(straight()), book), tmp_path)
    assert all("Incomplete (nothing checked)" in page["text"] for page in pages)


def test_users_text_stays_text(awkward_report, awkward_names, tmp_path):
    pages = written(awkward_report, tmp_path)
    assert "&P <i>{Køge}</i>\n=A1 <br/> blåbær" in pages[0]["text"]
    for name in awkward_names:
        assert f"007 {name} " in travelled(pages, "Up")


def test_no_text_overlaps_or_leaves_the_page(pages):
    assert_tidy(pages)


def test_a_crowd_with_long_names_loses_nothing(tmp_path):
    made = project(straight("A very long name for one track", 500), name="Lang " * 60)
    (name,) = made.tracks
    for number in range(70):
        made = add(made, Station, f"S{number:02d}", 250, name, end=250.0)
    made = add(made, Balise, "東", 20, name)
    made = add(made, MarkerBoard, "W" * 60, 400, name, direction=Direction.UP)
    pages = written(check(made), tmp_path)
    assert len(set(re.findall(r"0\+250 .*(S\d\d)", travelled(pages, "Up")))) == 70
    assert "[U+6771]" in travelled(pages, "Up")
    assert_tidy(pages[:3])


@pytest.mark.parametrize(
    "tracks",
    [[straight(length=0.5)], [track("ring", arc(200, 1256.64, 10))], [straight(length=90), straight("2", 90, y=900)]],
    ids=["stub", "ring", "apart"],
)
def test_every_track_of_an_odd_layout_is_printed_both_ways(tracks, tmp_path):
    pages = written(check(project(*tracks)), tmp_path)
    for heading in "Up", "Down":
        assert all(f" {one.name} Track begins" in travelled(pages, heading) for one in tracks)


def test_the_same_report_gives_the_same_bytes(report, tmp_path):
    for name in "ab":
        write_route_book(report, tmp_path / name, date=DATE)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_a_missing_folder_is_bad_input(report, tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write_route_book(report, tmp_path / "absent" / "book.pdf")

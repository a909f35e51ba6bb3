import datetime
import re
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest

from building import ROOT, add, change, named, project, shared, straight, track
from lineside.design.revisions.issue import with_revision
from lineside.errors import InputError
from lineside.formats.survey.loader import open_path
from lineside.model.kinds import Balise, Board, CountDownBoard, MarkerBoard, RfidTag, Tunnel
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.trackside import TagAccess, TagMount
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.model.track import TrackRole
from lineside.reports.pdf.pen import Pen
from lineside.reports.route_book import write_route_book
from lineside.reports.route_book.options import BookOptions
from lineside.rules.engine.checker import check

UP = {"direction": Direction.UP, "side": Side.RIGHT}


@pytest.fixture
def book(tmp_path):
    """Each page's text, in the order in which it is drawn: rows come in the order of travel."""

    def read(report, **options):
        write_route_book(report, tmp_path / "b.pdf", date=datetime.date(2031, 3, 4), options=BookOptions(**options))
        pdf = pypdfium2.PdfDocument((tmp_path / "b.pdf").read_bytes())
        read.size = pdf[0].get_size()
        return [" ".join(page.get_textpage().get_text_range().split()) for page in pdf]

    return read


def strip(pages, title="Towards"):
    return " ".join(page for page in pages if page.startswith(title))


@pytest.mark.parametrize(("paper", "size"), [("A4", (595.3, 841.9)), ("A5", (419.5, 595.3))])
def test_the_drivers_edition_leaves_out_engineering_but_not_the_verdict(book, report, paper, size):
    pages = book(report, edition="drivers", paper=paper)
    assert book.size == pytest.approx(size, abs=0.1)
    assert "Open failures" in pages[0]
    assert "Checks not made" in pages[0]
    assert "11+540 1 MB_Up" in strip(pages)
    assert not re.search(r"FB_1|AC_1|See 2\.|Status|Assumptions", " ".join(pages))
    assert all(text in page for page in pages for text in ("2031-03-04", "Not issued", "Verdict: Fail"))


@pytest.mark.parametrize("paper", ["A4", "A5"])
def test_the_index_leads_to_every_board(book, report, paper):
    pages = book(report, paper=paper)
    for board in report.project.objects.every(Board):
        mileage = report.project.mileage(board.position).text(0)
        place = f"{board.position.track} {re.escape(mileage)}"
        number = re.search(rf"{board.name} \D+ {place} (\d+-\d+)", strip(pages, "Index of boards"))[1]
        (page,) = (page for page in pages if f"Page {number} " in page)
        assert f"{mileage} {board.position.track} {board.name}" in page


def test_a_stretch_over_a_break_is_printed_alone_both_ways(book, report):
    pages = book(report, stretch=Stretch("1", 1320, 2300))
    there, back = strip(pages, "Towards 12+350 from 11+320"), strip(pages, "Towards 11+320 from 12+350")
    assert re.search(
        r"begins 100 km/h, −3.0 ‰, CBTC, within CS_1 .*MB_Up.*12\+000 becomes 12\+050.*12\+260 1 FB_1", there
    )
    assert re.search(r"begins 100 km/h, \+3.0 ‰.*12\+050 becomes 12\+000.*11\+320 1 Stretch ends", back)
    assert not re.search("1 CD_3|MB_Down|Søndervå", there + back)
    assert "MB_Down" not in strip(pages, "Index") + strip(pages, "Findings")


@pytest.mark.parametrize("stretch", [Stretch("9", 0, 10), Stretch("1", 50, 50), Stretch("1", 50, 9000)])
def test_a_stretch_off_the_track_is_refused(book, report, stretch):
    with pytest.raises(InputError, match="not a part of track"):
        book(report, stretch=stretch)


def test_drivers_are_shown_plates_tunnels_parking_and_only_unusual_tags(book):
    made = project(straight(), straight("P", 400, y=5, role=TrackRole.STABLING))
    made = add(made, MarkerBoard, "MB_A", 900, speed_marker=30.0, activation_marker=150.0, **UP)
    made = add(made, CountDownBoard, "CD_A", 500, bars=3, serves="MB_A", **UP)
    made = add(made, MarkerBoard, "MB_B", 1900, **UP)
    made = add(made, Tunnel, "TU_1", 1000, end=1200.0)
    for name, mount, access in (
        ("T_usual", TagMount.BOARD_POLE, TagAccess.FROM_LINESIDE),
        ("T_pole", TagMount.ASSISTING_POLE, TagAccess.FROM_LINESIDE),
        ("T_guard", TagMount.BOARD_POLE, TagAccess.PROTECTED),
    ):
        made = add(made, RfidTag, name, 900, serves="MB_A", mounted_on=mount, access=access, **UP)
    text = strip(book(check(made), edition="drivers"))
    for part in "activation marker 150 m, speed marker 30", "A 150 m 30", "warning plate", "Tunnel begins, 200 m":
        assert part in text
    assert "Parking track" in text
    assert re.search("T_pole.*assisting pole.*T_guard.*signaller.*MB_B.*Tags missing: 2", text)
    assert "T_usual" not in text


def test_train_control_changes_at_a_border_and_holds_on_joined_tracks(book):
    made = project(straight(), track("9", [(2500, 0), (2590, 5), (2900, 5)]))
    report = check(add(made, Border, "BD", 2000, direction=Direction.DOWN, area=OtherArea.LOCAL_RAILWAY))
    pages = book(report)
    assert "2+000 1 Train control Local railway" in strip(pages, "Towards 3+000")
    assert "2+000 1 Train control CBTC" in strip(pages, "Towards 0+000")
    assert "0.0 ‰, local railway" in strip(book(report, stretch=Stretch("9", 100, 200)))


def test_changes_since_the_revision_are_marked(book, report):
    made = change(with_revision(report, "B", "2031-01-02"), "MB_Up", position=Position("1", 1500.0))
    made = add(replace(made, objects=made.objects.changed(remove=[named(made, "AC_1").id])), Balise, "FB_9", 50)
    pages = book(check(made))
    assert all("Revision B with later changes" in page for page in pages)
    assert re.findall(r"\b(New|Moved|Changed)\b", strip(pages, "Towards Næsbæk")) == ["New", "Moved"]
    assert "since the last revision AC_1" in " ".join(pages)


def crowded():
    made = project(*(straight(f"Track {number}", 400, y=4.5 * number) for number in range(16)))
    for number, name in enumerate(made.tracks):
        for way in Direction:
            board = f"MB_{'Long' * (number % 5)}{number}{way}"
            made = add(made, MarkerBoard, board, 200, name, direction=way, speed_marker=30.0, activation_marker=100.0)
            made = add(made, Balise, f"FB_{number}{way}", 200, name)
    return replace(made, name="Crowded " * 20)


@pytest.fixture(scope="module", params=["sample", "arna", "copenhagen", "crowded"])
def case(request):
    if request.param == "crowded":
        return check(crowded())
    sample = request.param == "sample"
    return check(open_path(ROOT / "sample_surveys/s-bane" if sample else shared("cases/real", request.param)).project)


@pytest.mark.parametrize("paper", ["A4", "A5"])
@pytest.mark.parametrize("edition", ["drivers", "maintenance"])
def test_no_text_overlaps_or_is_clipped(case, paper, edition, tmp_path, monkeypatch):
    """Each line is measured as it is drawn, which also shows two that a reader of the PDF would take for one word."""
    pages, draw = {}, Pen.text

    def text(pen, x, middle, words, style, align=0.0):
        if pen.canvas.absolutePosition(100, 100) != pytest.approx((100 * pen.page_format.scale,) * 2):
            return  # the schematic has its own test
        left, width = x - align * style.width(words), style.width(words)
        assert 30 < left <= left + width < pen.page_format.right + 3, words
        assert 15 < middle < pen.page_format.height - 20, words
        assert not words.endswith("…") or "Crowded" in words
        box = left, middle - style.size / 2, left + width, middle + style.size / 2
        pages.setdefault(pen.canvas.getPageNumber(), []).append((box, words))
        draw(pen, x, middle, words, style, align)

    monkeypatch.setattr(Pen, "text", text)
    write_route_book(case, tmp_path / "b.pdf", options=BookOptions(edition, paper))
    assert len(pages) == len(pypdfium2.PdfDocument((tmp_path / "b.pdf").read_bytes()))
    for number, found in pages.items():
        boxes = np.array([box for box, _ in found])
        common = np.minimum(boxes[:, None, 2:], boxes[:, 2:]) - np.maximum(boxes[:, None, :2], boxes[:, :2])
        assert not [(number, found[a][1], found[b][1]) for a, b in np.argwhere(np.triu((common > 0).all(axis=2), 1))]

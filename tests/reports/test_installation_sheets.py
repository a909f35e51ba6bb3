"""The installation sheets: every figure is read back from the PDF, and set against the model."""

import datetime
import math
import re
from dataclasses import replace

import numpy as np
import pdfplumber
import pytest
import shapely

import scans
from building import ROOT, add, arc, named, project, straight, track
from lineside.design.move_objects import Move
from lineside.design.site_shift import site_shift
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, Balise, CountDownBoard, MarkerBoard, Platform, RfidTag
from lineside.model.mileage import Mileage, MileageBreak
from lineside.model.position import Stretch
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPivot, CantPoint
from lineside.reports.changes.parts import limited
from lineside.reports.installation import write_installation_sheets
from lineside.reports.installation.assemblies import assemblies
from lineside.reports.installation.cross_section import CrossSection
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.trial import Trial
from pdf_text import page_texts
from printing import assert_tidy

DAY = datetime.date(2031, 5, 17)
RADIUS, CANT = 400, 120
FIGURE = r"(-?\d+\.\d+)"


def sheets(design, tmp_path, only=None):
    """Each sheet's text, by the name that heads it."""
    write_installation_sheets(check(design), tmp_path / "i.pdf", DAY, only)
    return {text.split()[0]: text for text in page_texts(tmp_path / "i.pdf")[1:]}


def figures(pattern, text):
    found = re.search(pattern.replace("#", FIGURE), text)
    assert found, text
    return [float(each) for each in found.groups()]


def on_curve(distance, right):
    angle = distance / RADIUS
    return (RADIUS + right) * math.sin(angle), RADIUS - (RADIUS + right) * math.cos(angle)


def canted_curve(pivot=CantPivot.CENTRE):
    """A curve to the left, with its right rail raised and a second track 4.5 m outside it."""
    cant = CantPoint(0, -CANT), CantPoint(900, -CANT)
    outer = [on_curve(distance, 4.5) for distance in range(900)]
    design = project(
        track("1", arc(RADIUS, 900, 0.25), cant=cant, cant_pivot=pivot),
        track("2", outer),
        obstacles=(Obstacle("M7", shapely.Point(on_curve(540, -3.2)), "mast", height=8),),
    )
    return add(design, Platform, "PL", 300, end=420, side="left")


@pytest.mark.parametrize("pivot", [CantPivot.CENTRE, CantPivot.LOW_RAIL])
@pytest.mark.parametrize(("direction", "side"), [("up", "right"), ("up", "left"), ("down", "right"), ("down", "left")])
def test_every_figure_on_a_canted_curve_is_the_models(tmp_path, direction, side, pivot):
    values = {"direction": direction, "side": side, "offset": 2.3, "height": 2.1, "size": 0.5}
    design = add(canted_curve(pivot), MarkerBoard, "MB_A01", 500, **values)
    design = add(design, AxleCounter, "AC_1", 514, serves="MB_A01")
    design = add(design, Balise, "FB_1", 480, packages="R2:MB_A01")
    ((name, text),) = sheets(design, tmp_path).items()
    outside = 1 if (direction == "up") == (side == "right") else -1
    from_rail = 2.3 - 0.7175 * math.cos(math.asin(CANT / 1500))
    above = 2.1 - outside * 0.06 - (0.06 if pivot is CantPivot.LOW_RAIL else 0)

    def near(*values):
        return pytest.approx(values, abs=0.0056)

    assert name == "MB_A01"
    way = "Rising" if direction == "up" else "Falling"
    place = figures(rf"1 0\+500.000 {way} mileage On the driver’s {side} E = # N = # # m Face # × # m", text)
    assert place == pytest.approx([*on_curve(500, 2.3 * outside), 10, 0.5, 0.5], abs=0.002)
    higher = "right" if direction == "up" else "left"
    across = figures(rf"Cant, {higher} rail higher To the middle of track 2 # m # m # m # m {CANT} mm # m", text)
    assert across == near(from_rail, 2.3, above, 2.1, 4.5 - 2.3 * outside)
    assert figures("# m # m Face and plates", text) == near(above, from_rail)  # the drawing's dimensions
    rail = 1 + outside * 0.7175 / RADIUS
    assert figures(r"End of PL 1, 0\+420.000 Rising mileage # m # m", text) == near(80, 80 * rail)
    assert figures(r"mast M7 1, 0\+5\d\d.\d+ Falling mileage # m # m", text) == near(40, 40 * rail)
    first, second = ("after", "before") if direction == "up" else ("before", "after")
    counter = rf"AC_1.*? 1, 0\+514.000 # m {first} Middle of mast M7: # m. Falling mileage E = # N = #"
    assert figures(counter, text) == near(14, 26, *on_curve(514, 0))
    balise = rf"FB_1.*? 1, 0\+480.000 # m {second} .*?: # m.*? E = # N = # ±# m \(2.5.1-1\)"
    assert figures(balise, text) == near(20, 60, *on_curve(480, 0), 0.6)


def test_the_drawing_is_to_the_scale_that_it_states(tmp_path):
    design = add(canted_curve(), MarkerBoard, "MB_A01", 500, direction="down", side="right", offset=3.0, height=2.0)
    (scale,) = re.findall(r"Cross-section 1:(\d+)", sheets(design, tmp_path)["MB_A01"])
    metre = 72 / 0.0254 / int(scale)
    with pdfplumber.open(tmp_path / "i.pdf") as pdf:
        page = pdf.pages[1]
        shapes = page.rects + page.curves
        (face,) = [each for each in shapes if abs(each["width"] - 0.7 * metre) < 0.02 and each["fill"]]
        rails = sorted((each for each in shapes if abs(each["width"] - 0.07 * metre) < 0.02), key=lambda r: r["x0"])
        assert_tidy([{"words": page.extract_words()}])
    assert len(rails) == 4  # the other track lies to this driver's left
    assert ((face["x0"] + face["x1"]) / 2 - rails[3]["x0"]) / metre == pytest.approx(3 - 0.7152, abs=0.002)
    assert (face["y0"] - rails[3]["y1"]) / metre == pytest.approx(2.06, abs=0.002)
    assert (rails[2]["y1"] - rails[3]["y1"]) / metre == pytest.approx(0.12, abs=0.002)


@pytest.mark.parametrize(("direction", "sign"), [("up", 1), ("down", -1)])
def test_the_section_holds_what_is_abreast_on_its_true_side(direction, sign):
    wall = Obstacle("Wall", shapely.box(400, -6, 600, -5), top=13, base=11)
    far = Obstacle("Far", shapely.Point(510, -4), height=3)
    cloud = scans.cloud([(500.5, 4, 12), (505, 4, 12)])
    design = project(straight(), obstacles=(wall, far), clouds=(cloud,))
    design = add(design, CountDownBoard, "CD", 500, direction=direction, side="right", bars=3)
    section = CrossSection(check(design), named(design, "CD"))
    assert [solid[:5] for solid in section.solids()] == [("Wall", *sorted((5 * sign, 6 * sign)), 1, 3)]
    assert section.cloud(-8, 8) == pytest.approx(np.array([[-4 * sign, 2]]), abs=0.001)


def test_a_tape_runs_by_length_over_a_mileage_break_and_from_a_toe(tmp_path):
    main_line = straight(breaks=[MileageBreak(450, Mileage(700))])
    design = project(main_line, track("2", [(400, 0), (500, 4.5), (900, 4.5)]))
    design = add(design, CountDownBoard, "CD", 520, direction="up", side="right", bars=3)
    assert figures(r"1 0\+770.000 .* Toe of .*? 1, 0\+400.000 Rising mileage # m", sheets(design, tmp_path)["CD"]) == [
        120
    ]


def test_what_is_unknown_is_printed_as_unknown(tmp_path):
    design = project(track("1", arc(RADIUS, 900), level=None))
    design = add(design, MarkerBoard, "MB_A01", 500, direction="up")
    text = sheets(design, tmp_path)["MB_A01"]
    assert "Rising mileage Unknown Unknown Unknown" in text  # side, coordinates and rail level
    assert "2.50 m Unknown 1.80 m Unknown Unknown" in text  # above the near rail, cant and next track
    assert "the default is used: Offset, Lower edge, Face width" in text
    assert "FAILS: DO NOT BUILD" in text
    assert "No shift is promised" in text


def test_all_that_is_put_up_is_on_exactly_one_sheet():
    design = project(straight())
    for name, at, state in ("MB_A01", 500, "new"), ("MB_A03", 1500, "existing"), ("MB_A05", 2500, "remove"):
        design = add(design, MarkerBoard, name, at, direction="up", side="right", state=state)
        design = add(design, RfidTag, f"TAG_{at}", at, serves=name)
    design = add(add(design, Balise, "FB_1", 100), AxleCounter, "AC_1", 514, serves="MB_A01", state="existing")
    report = check(add(design, AxleCounter, "AC_2", 500.5))

    def names(report):
        return [[item.name for item in each.to_put_up] for each in assemblies(report)]

    assert names(report) == [["FB_1"], ["MB_A01", "TAG_500", "AC_2"], ["TAG_1500"], ["TAG_2500"]]
    assert names(limited(report, Stretch("1", 400, 1600), None)) == [["MB_A01", "TAG_500", "AC_2"], ["TAG_1500"]]


@pytest.fixture(scope="module")
def sample():
    return check(open_path(ROOT / "sample_surveys" / "s-bane").project)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["MB_Mo05", "MB_Mo08", "MB_Mo02", "SM_Li1_up", "SM_Mo1_down", "AC_P_Mo03_1"])
def test_every_promised_shift_passes_the_rules_and_is_not_needlessly_short(sample, tmp_path, name):
    design, item = sample.project, named(sample.project, name)
    write_installation_sheets(sample, tmp_path / "i.pdf", DAY, {item.id})
    text = page_texts(tmp_path / "i.pdf")[-1]
    (assembly,) = (each for each in assemblies(sample) if each.leader == item)
    tags = [each for each in assembly.companions if isinstance(each, RfidTag)]
    promises = [([item, *tags], figures("(?:its pole|alone) # m # m", text))]
    if assembly.companions:
        assert "Do not shift it until the sighting committee has approved" in text
        promises.append((assembly.to_put_up, figures("together with .*? # m # m", text)))
        loose = [each for each in assembly.companions if each not in tags]
        promises += [([each], figures(rf"{each.name}: .*? −# m \+# m", text)) for each in loose]
    checker = Checker.resuming(sample)

    def opened(items, by):
        moved = Move(design, sample.network, items[0], items[1:], with_followers=False).by(by)
        return [found for found in Trial(checker, moved).caused if found.rule != "2.3.2-4"]

    for items, (down, up) in promises:
        most = min([3, *(found[1].along for found in map(sample.book.tolerance_for, items) if found)])
        for by, sign in (down, -1), (up, 1):
            assert by <= most
            assert not opened(items, sign * by)
            assert not opened(items, sign * by / 2)
            assert by == most or opened(items, sign * (by + 0.11))


@pytest.mark.slow
def test_no_shift_rests_on_a_check_that_was_not_made(sample, tmp_path):
    design = replace(sample.project, surveyed=())
    report, board = check(design), named(design, "MB_Mo02")
    assert site_shift(report, board)[:2] == (0, 0)
    write_installation_sheets(report, tmp_path / "i.pdf", DAY, {board.id})
    text = page_texts(tmp_path / "i.pdf")[-1]
    assert "NOT CHECKED: IT HAS NOT PASSED" in text
    assert "No shift is promised" in text
    assert not re.search(r"−\d", text)
    # It has no open finding of its own, but its marker board's rules cannot tell where it may stand.
    shift = site_shift(report, named(design, "CD_Mo02_2"))
    assert (shift.down, shift.up, shift.bar.status) == (0, 0, Status.NOT_CHECKED)


@pytest.mark.slow
@pytest.mark.parametrize("book", ["bane-nor", "fjernbane", "hkt"])
def test_each_book_prints_one_page_for_each_assembly(tmp_path, book):
    report = check(open_path(ROOT / "sample_surveys" / book).project)
    chosen = list({each.leader.kind.name: each.leader for each in assemblies(report)}.values())
    write_installation_sheets(report, tmp_path / "i.pdf", DAY, {item.id for item in chosen})
    texts = [text for text in page_texts(tmp_path / "i.pdf") if "Cross-section" in text or "Built by" in text]
    assert len(texts) == len(chosen) > 0
    assert all(any(text.startswith(item.name) for text in texts) for item in chosen)

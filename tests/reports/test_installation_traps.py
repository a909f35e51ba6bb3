"""The installation sheets, where a careless figure would put steel in the wrong place or make a foul look clear."""

import datetime
import re

import pytest
import shapely

from building import add, arc, named, project, straight, track
from lineside.model.findings import Status
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard, Platform, RfidTag
from lineside.model.kinds.norway import OtherSign
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint
from lineside.reports.installation import taping, write_installation_sheets
from lineside.reports.installation.cross_section import CrossSection
from lineside.rules.engine.checker import check
from pdf_text import page_texts


def sheet(design, name, tmp_path):
    write_installation_sheets(check(design), tmp_path / "i.pdf", datetime.date(2031, 5, 17), {named(design, name).id})
    return page_texts(tmp_path / "i.pdf")[-1]


@pytest.mark.parametrize("new_line", [False, True])
@pytest.mark.parametrize(("direction", "side"), [("up", "right"), ("up", "left"), ("down", "right"), ("down", "left")])
def test_the_drawn_clearance_is_the_one_that_the_rule_measured(direction, side, new_line):
    curve = track("1", arc(250, 400), cant=(CantPoint(0, -100), CantPoint(400, -100)))
    design = project(curve, rules="bane-nor", settings={"new_line": new_line})
    design = add(design, MarkerBoard, "A", 200, direction=direction, side=side, offset=3.4, height=2.4)
    report, board = check(design), named(design, "A")
    (found,) = (each for each in report.of(board.id) if each.rule == "ENG-1466")
    section = CrossSection(report, board)
    (width, height), (left, bottom, right, top) = board.face, section.clearance.plates
    face = shapely.box(section.across - width / 2, 2.4, section.across + width / 2, 2.4 + height)
    drawn = face.union(shapely.box(section.across + left, bottom, section.across + right, top))
    assert found.status is Status.PASS
    assert shapely.Polygon(section.own.gauge).distance(drawn) == pytest.approx(found.margin, abs=0.002)


@pytest.mark.parametrize("towards_the_toe", [False, True])
def test_a_toe_is_placed_on_the_track_whose_mileage_says_which_way_to_tape(tmp_path, towards_the_toe):
    points = [(400, 0), (500, 4.5), (900, 4.5)]
    siding = track("2", points[::-1] if towards_the_toe else points)
    at = siding.length - 120 if towards_the_toe else 120
    design = add(project(straight(), siding), CountDownBoard, "CD", at, "2", direction="up", side="right", bars=3)
    toe, way = (r"0\+500.101", "Falling") if towards_the_toe else (r"0\+000.000", "Rising")
    assert re.search(rf"Toe of .*? 2, {toe} {way} mileage 120.00 m", sheet(design, "CD", tmp_path))


def test_a_roughly_placed_mast_is_drawn_wide_and_not_taped_from():
    rough = Obstacle("Rough", shapely.Point(501, -5), "mast", height=8, accuracy=1.5)
    exact = Obstacle("Exact", shapely.Point(540, -3), "mast", height=8, accuracy=0.02)
    design = add(project(straight(), obstacles=(rough, exact)), CountDownBoard, "CD", 500, direction="up", bars=3)
    report, board = check(design), named(design, "CD")
    assert taping.references(report, board).mast.name == "Middle of mast Exact"
    (solid,) = CrossSection(report, board).solids()
    assert solid.left < 3.5 < 6.5 < solid.right


def test_a_companion_has_its_side_and_the_end_of_the_platform_that_it_is_taped_from(tmp_path):
    design = add(project(straight()), Platform, "PL", 300, end=470, side="left")
    design = add(design, MarkerBoard, "MB_A01", 500, direction="down", side="right")
    design = add(design, Balise, "FB_1", 520, packages="R2:MB_A01")
    text = sheet(add(design, RfidTag, "TAG", 495, serves="MB_A01", side="left", offset=3.0), "MB_A01", tmp_path)
    assert re.search(r"FB_1.*?End of PL \(1, 0\+470.000\): 50.00 m", text)
    assert re.search(r"3.00 m from the centre line. Side: Left, in rising mileage", text)


def test_a_symbol_is_not_passed_off_as_the_face(tmp_path):
    design = project(straight(), rules="bane-nor")
    text = sheet(add(design, OtherSign, "SG", 500, direction="up", side="right", signal_number="75A"), "SG", tmp_path)
    assert "Signal number: 75A" in text
    assert "not the real face" in text

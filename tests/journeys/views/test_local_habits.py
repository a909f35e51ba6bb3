"""Kilometres typed with a comma or a point, and the decimal comma of Danish and Bokmål."""

import re
from dataclasses import replace

import pdfplumber
import pytest
import shapely

from building import add, project, straight
from driving import assert_visible
from lineside.design.revisions.issue import design_of
from lineside.design.revisions.worsened import worsened
from lineside.errors import InputError
from lineside.exports.options import ChosenOptions
from lineside.exports.registry import DELIVERABLES
from lineside.language import for_programs, set_language, tr
from lineside.model.kinds import MarkerBoard
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.quantities import figure
from lineside.model.survey.obstacle import Obstacle
from lineside.rules.engine.checker import check
from lineside.ui.panels.mileage_hint import MileageHint

LINE = add(project(straight(length=8000)), MarkerBoard, "MB_1.5", 600.25, direction="up", side="right", offset=2.75)
LINE = replace(LINE, obstacles=(Obstacle("Hut", shapely.box(580, -4.9, 590, -1.9), height=4.0),))


@pytest.mark.parametrize(
    ("text", "distance"),
    [("7,050", 7050), ("7.050", 7050), ("9,5", 9.5), ("705", 705), ("7,05 m", 7.05), ("km 8,1000", 7999.96)],
)
def test_a_typed_decimal_is_kilometres_where_that_is_on_the_track(text, distance):
    scale = MileageScale(7999.96, Mileage(0), (MileageBreak(7500, Mileage(7600)),))
    assert scale.typed_distance(text) == pytest.approx(distance)
    with pytest.raises(InputError, match="gap"):
        scale.typed_distance("7,550")


@pytest.mark.slow
def test_the_box_shows_its_reading_before_enter(user):
    set_language("da")
    user.start_with(LINE)
    user.go_to("MB_1.5")
    editors = user.window.side_panel.form.editors
    assert [editors[name].text() for name in ("name", "mileage", "offset")] == ["MB_1.5", "0+600,250", "2,75"]
    user.window.side_panel.form.focus_on("mileage")
    user.type("7,050")
    (hint,) = [each for each in user.window.findChildren(MileageHint) if each.isVisible()]
    assert hint.text() == "= Spor 1, 7+050,000"
    assert_visible(editors["mileage"].input)
    user.press("Return")
    assert user.item("MB_1.5").position.distance == 7050
    assert not hint.isVisible()


@pytest.mark.parametrize("code", ["da", "nb"])
def test_only_numbers_take_the_comma(code):
    def worded():
        return tr("{name} 2.3.2-5, 12.1: {gap:.2f}, {size} or 0.5 m", name="1.5", gap=1.5, size=figure(2.5))

    set_language(code)
    assert worded() == "1.5 2.3.2-5, 12.1: 1,50, 2,5 or 0,5 m"
    with for_programs():
        assert worded() == "1.5 2.3.2-5, 12.1: 1.50, 2.5 or 0.5 m"


@pytest.mark.slow
def test_a_pdf_has_commas_and_data_files_have_points(tmp_path):
    set_language("da")
    report = check(LINE)
    for flag, name in ("vtd", "t.pdf"), ("vtd", "t.csv"), ("gis", "g.geojson"), ("railml", "r.xml"):
        DELIVERABLES[flag].write(report, tmp_path / name, ChosenOptions())
    with pdfplumber.open(tmp_path / "t.pdf") as pdf:
        printed = " ".join(page.extract_text() for page in pdf.pages)
    assert {"0+600,250", "MB_1.5", "2.3.2-5"} <= set(printed.split())
    assert not re.findall(r"\d\.\d+ m\b", printed)
    data = " ".join(path.read_text("utf-8") for path in tmp_path.iterdir() if path.suffix != ".pdf")
    assert re.findall(r"\d\.\d+ m\b", data)
    assert not re.findall(r"\d,\d+ m\b", data)
    with for_programs():
        assert worsened(design_of(LINE, report), check(LINE)) == []

"""KOF's line codes, coordinate systems and header. The points are made up."""

import datetime
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, project, shared, track
from lineside.errors import InputError
from lineside.exports.setting_out import write_setting_out
from lineside.formats.survey.loader import open_path
from lineside.formats.vector.kof import read_drawing, read_kof
from lineside.model.kinds import Balise
from lineside.rules.engine.checker import check

EAST, NORTH = 114_000, 1_213_000


def drawn(folder, *rows):
    """A row is a text, or a point's offsets to the east and north."""
    lines = [
        row if isinstance(row, str) else f" 05 P MUR {NORTH + row[1]:.3f} {EAST + row[0]:.3f} 14.000" for row in rows
    ]
    (folder / "a.kof").write_text("\n".join(lines))
    return read_drawing(folder / "a.kof", "obstacles")


def on_circle(*degrees):
    return [(50 * math.cos(math.radians(each)), 50 * math.sin(math.radians(each))) for each in degrees]


@pytest.mark.parametrize("gap", [" ", "_", ".", "\t", "   "])
@pytest.mark.parametrize("code", [91, 92, 93])
def test_points_in_a_row_are_one_line(tmp_path, gap, code):
    drawing = drawn(tmp_path, f" 09{gap}{code}", (0, 0), (50, 0), (100, 0), f" 09{gap}99", (7, 7))
    assert [each.shape.length for each in drawing.features] == [pytest.approx(100), 0]
    assert not drawing.unread and not drawing.warnings


@pytest.mark.parametrize("degrees", [(0, 30, 180), (0, 30, 100, 180), (180, 150, 90, 20, 0)])
def test_an_arc_follows_its_circle(tmp_path, degrees):
    (arc,) = drawn(tmp_path, " 09_93", *on_circle(*degrees), " 09_99").features
    assert arc.shape.length == pytest.approx(50 * math.pi, abs=0.01)


@pytest.mark.parametrize(("code", "degrees"), [(93, (0, 90, 200)), (92, range(0, 360, 20))])
def test_a_closed_curve_is_an_area(tmp_path, code, degrees):
    (ring,) = drawn(tmp_path, f" 09_{code}", *on_circle(*degrees), " 09_96").features
    assert ring.shape.area == pytest.approx(2500 * math.pi, rel=1e-3)


def test_a_spline_bends_between_its_points(tmp_path):
    (spline,) = drawn(tmp_path, " 09_92", *on_circle(0, 20, 40, 40, 60, 80), " 09_99").features
    points = shapely.get_coordinates(spline.shape.segmentize(1), include_z=True) - (EAST, NORTH, 14)
    assert np.linalg.norm(points, axis=1) == pytest.approx(50, abs=0.03)  # the chords lie 0.76 m inside


@pytest.mark.parametrize(("code", "lengths"), [(72, [10, 10]), (82, [math.hypot(10, 3)] * 2), (94, [0] * 4)])
def test_lines_side_by_side_and_swarms(tmp_path, code, lengths):
    drawing = drawn(tmp_path, f" 09_{code}", (0, 0), (0, 3), (10, 0), (10, 3), " 09_99")
    assert [each.shape.length for each in drawing.features] == pytest.approx(lengths)


@pytest.mark.parametrize("row", [" 09_95", " 05 P7 MUR", " 03 P7 MUR 100.0 99.0 12.5", "P7 1213000.0 114000.0"])
def test_a_row_that_is_not_read_is_reported_and_the_rest_is_read(tmp_path, row):
    drawing = drawn(tmp_path, (0, 0), row, " 09 Base set up", (1, 1))
    assert len(drawing.features) == 2
    assert list(drawing.unread) == [("MUR", "KOF rows 2")]


def test_a_file_with_no_sound_point_is_refused_by_row(tmp_path):
    with pytest.raises(InputError, match="row 1: it has no two coordinates"):
        drawn(tmp_path, " 05 P7 MUR")


@pytest.mark.parametrize(("code", "epsg"), [(19, 25829), (22, 25832), (62, 32632), (66, 32636), (73, 3035), (99, None)])
def test_coordinate_systems(tmp_path, code, epsg):
    drawing = drawn(tmp_path, f" 01 EXP          31012022   2 {code:7} 0000 $11100000000", (0, 0))
    assert drawing.crs == (f"EPSG:{epsg}" if epsg else "")
    assert any("unknown" in each for each in drawing.warnings) == (epsg is None)


@pytest.mark.parametrize("order", [1, 2])
def test_a_header_that_is_wrong_about_the_axes_is_overruled(tmp_path, order):
    drawing = drawn(tmp_path, f" 01 EXP          31012022   2     210 0000 ${order}1100000000", (0, 0))
    assert (drawing.features[0].shape.x, len(drawing.warnings)) == (EAST, order - 1)


@pytest.mark.parametrize(("crs", "number"), [("EPSG:5110", "210"), ("EPSG:2197", "2197"), ("", "")])
def test_the_export_states_its_crs_and_axis_order(tmp_path, crs, number):
    made = add(project(track("1", [(EAST, NORTH), (EAST + 500, NORTH)])), Balise, "B", 100)
    made = replace(made, crs=crs, name="A long line $2 name")
    write_setting_out(check(made), tmp_path / "a.kof", datetime.date(2031, 5, 17))
    (header,) = [line for line in (tmp_path / "a.kof").read_text("latin-1").splitlines() if line.startswith(" 01")]
    assert (header[17:25], header[30:37].strip(), header[43:47]) == ("17052031", number, "$111")
    assert [(each.x, each.y, each.crs) for each in read_kof(tmp_path / "a.kof").points] == [(EAST + 100, NORTH, crs)]


def test_a_wall_hides_a_board_however_its_code_is_written():
    cases = shared("cases", "input", "kof-line-codes")
    for name in "wall-space", "wall-underscore":
        findings = check(open_path(cases / name).project).findings
        assert [each.status for each in findings if each.rule == "2.3.2-5"] == ["review"]
    assert [len(open_path(cases / name).project.obstacles) for name in ("space", "underscore", "spline92")] == [1] * 3

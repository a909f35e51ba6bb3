"""Accuracies that come in files: of measured points, of obstacles, and of a phone's GPX."""

import math

import pyproj
import pytest

from building import add, named, project, straight, track
from lineside.design.as_built.comparison import as_built
from lineside.formats.survey.loader import open_path
from lineside.formats.survey.measured_points import read_measured
from lineside.model.kinds import Balise
from lineside.model.survey.measured_point import MeasuredPoint
from surveys import X, Y, write_survey

EMLID = "Easting RMS,Northing RMS,Elevation RMS,Lateral RMS,Antenna height,Solution status,PDOP"


def gpx(x, y, inside=""):
    longitude, latitude = pyproj.Transformer.from_crs(2197, 4326, always_xy=True).transform(x, y)
    return f'<gpx><wpt lat="{latitude:.9f}" lon="{longitude:.9f}"><name>A</name>{inside}</wpt></gpx>'


@pytest.mark.parametrize(
    ("headings", "cells", "accuracy", "status"),
    [
        *(("accuracy", cell, math.inf, "not_checked") for cell in ("", "0", "-1", "unknown", "poor")),
        (EMLID, "0.3,0.4,2,0.5,1.8,FLOAT,1.4", 1.1314, "not_checked"),
        (EMLID, "0.01,0.01,2,0.015,1.8,FIX,1.4", 0.03, "pass"),
        ("HRMS,VRMS", "0.4,3", 0.8, "not_checked"),
        ("Hz Prec (mm),Vt Prec (mm)", "12,900", 0.024, "pass"),
        ("Horizontal Accuracy (m)", "4", 4, "not_checked"),
        ("accuracy,HRMS", "0.05,0.4", 0.05, "pass"),
        ("note", "4", None, "pass"),
    ],
)
def test_a_measured_point_has_the_accuracy_that_its_file_states(tmp_path, headings, cells, accuracy, status):
    design = add(project(straight()), Balise, "A", 100)
    (path := tmp_path / "m.csv").write_text(f"Name,Easting,Northing,{headings}\nA,100.1,0,{cells}\n", "utf-8")
    points, _ = read_measured(design, path)
    assert points[0].accuracy == pytest.approx(accuracy, abs=1e-4)
    assert as_built(design, points).rows[0].status == status


@pytest.mark.parametrize(
    ("off", "inside", "status"),
    [(0.1, "", "not_checked"), (5, "", "not_checked"), (15, "", "fail"), (15, "<hdop>4</hdop>", "not_checked")],
)
def test_a_gpx_point_is_as_rough_as_a_phone(tmp_path, off, inside, status):
    design = add(project(track("1", [(X, Y), (X + 900, Y)]), crs="EPSG:2197"), Balise, "A", 100)
    (path := tmp_path / "m.gpx").write_text(gpx(X + 100 + off, Y, inside), "utf-8")
    result = as_built(design, read_measured(design, path)[0])
    assert result.rows[0].status == status
    assert result.taken.objects == design.objects


@pytest.mark.parametrize(
    ("headings", "cells", "accuracy"),
    [
        ("accuracy", "1.5", 1.5),
        ("Nøjagtighed (cm)", "150", 1.5),
        ("målemetode,nøyaktighet", "20,25", 0.5),
        ("målemetode,nøyaktighet", "20,1.5", 1.5),
        ("Lateral RMS", "0.75", 1.5),
        *(("accuracy", cell, None) for cell in ("", "9999", "good")),
    ],
)
def test_an_imported_obstacle_has_the_accuracy_that_its_file_states(tmp_path, headings, cells, accuracy):
    write_survey(tmp_path)
    (tmp_path / "obstacles.csv").write_text(f"name,x,y,{headings}\nP,{X + 90},{Y - 4},{cells}\n", "utf-8")
    loaded = open_path(tmp_path).project
    assert [item.accuracy for item in loaded.obstacles] == [accuracy]
    assert not loaded.unread


def test_an_obstacle_from_a_phone_may_be_metres_off(tmp_path):
    write_survey(tmp_path)
    extension = "<extensions><accuracy>8</accuracy></extensions>"
    (tmp_path / "obstacles.gpx").write_text(gpx(X + 90, Y - 4, extension), "utf-8")
    assert [item.accuracy for item in open_path(tmp_path).project.obstacles] == [16]


def test_a_point_whose_error_leaves_a_pass_open_is_not_taken_as_exact():
    design = add(add(project(straight()), Balise, "A", 1000), Balise, "B", 1010)

    def measured(gap):
        return as_built(design, [MeasuredPoint("B", xy=(1000 + gap, 0), accuracy=0.4)])

    limit = next(each.required for each in measured(1).built.findings if {each.object, each.cause} == {"A", "B"})
    for over, distance in (1, 1001 + limit), (0.1, 1010), (-0.1, 1000 + limit - 0.1), (-1, 999 + limit):
        assert named(measured(limit + over).taken, "B").position.distance == pytest.approx(distance)

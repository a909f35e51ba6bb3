import csv
import datetime
import json

import numpy as np
import openpyxl
import pytest

from building import add, named, project, shared, straight, track
from lineside.cli import main
from lineside.design.as_built.comparison import as_built
from lineside.errors import InputError
from lineside.exports.setting_out import write_setting_out
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.measured_points import read_measured
from lineside.formats.vector.kof import read_kof
from lineside.geometry.crs import converted
from lineside.model.kinds import AxleCounter, Balise, MarkerBoard, Platform, RfidTag, StoppingMarker
from lineside.model.mileage import Mileage, MileageBreak
from lineside.model.position import Direction
from lineside.model.survey.measured_point import MeasuredPoint
from lineside.rules.book import book_named
from lineside.rules.engine.checker import check
from lineside.rules.register import register


def rows(design, *points):
    result = as_built(design, [MeasuredPoint(name, f"row {x}", xy=(x, y)) for name, x, y in points])
    return result, {row.item.name if row.item else row.point.name: row for row in result.rows}


def read(design, path, text):
    path.write_text(text, "utf-8")
    return read_measured(design, path)[0]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("over", "status"), [(-0.001, "pass"), (0, "pass"), (0.001, "fail")])
@pytest.mark.parametrize(
    ("cls", "values", "limit"),
    [(Balise, {"precise": True}, 0.2), (Balise, {}, 0.6)] + [(StoppingMarker, {"direction": d}, 2) for d in Direction],
)
def test_the_limits_over_a_break(cls, values, limit, over, status, sign):
    design = add(project(straight(breaks=[MileageBreak(1000.0, Mileage(1500))])), cls, "A", 1000 - sign / 10, **values)
    x, y = design.place(named(design, "A"))
    row = rows(design, ("A", x + sign * (limit + over), y))[1]["A"]
    assert (row.status, row.along) == (status, pytest.approx(sign * (limit + over)))
    if cls is Balise:
        assert rows(design, ("A", x, y + sign * (limit + over)))[1]["A"].status == status


def test_a_named_point_keeps_its_track_and_the_rest_is_listed(tmp_path):
    design = add(add(project(straight(), straight("2", y=4.5)), Balise, "A", 100), Balise, "B", 100, "2")
    _, found = rows(design, ("a", 100, 4.5), ("X", 900, 0))
    assert (found["A"].status, found["A"].across) == ("fail", pytest.approx(-4.5))
    assert [(found[name].match, found[name].status) for name in "BX"] == [
        ("missing", "not_checked"),
        ("extra", "review"),
    ]
    points = read(design, tmp_path / "m.csv", "name,track,mileage\nA,2,0+100\nB,2,0+100.5\n")
    assert [row.status for row in as_built(design, points).rows] == ["fail", "pass"]


def test_nearness_is_optimal_and_says_when_it_is_in_doubt():
    design = add(add(project(straight()), Balise, "A", 100), Balise, "B", 103)
    _, found = rows(design, ("1", 101.4, 0), ("2", 98, 0))
    assert [found[name].point.name for name in "AB"] == ["2", "1"]
    design = add(add(design, MarkerBoard, "M", 500, direction="up"), RfidTag, "T", 500, serves="M")
    _, found = rows(add(design, Balise, "C", 500), ("1", 500, -2.5), ("2", 500.1, -2.5), ("3", 500, 0))
    assert [(found[name].status, found[name].ambiguous) for name in "MTC"] == [("review", True)] * 2 + [("pass", False)]
    assert rows(design, ("A", 100, 0), ("A", 101, 0))[0].counts["pass"] == 0


@pytest.mark.parametrize(("direction", "side"), [("up", "left"), ("down", "right")])
def test_a_board_moves_alone_and_does_not_pass(direction, side):
    design = add(project(straight()), MarkerBoard, "M", 500, direction=direction, side="right", offset=3.0)
    design = add(design, RfidTag, "T", 500, serves="M")
    result, found = rows(design, ("M", 501, 3.2))
    board = named(result.built.project, "M")
    assert (board.position.distance, board.side, board.offset) == (501, side, 3.2)
    assert named(result.built.project, "T") == named(design, "T")
    assert found["M"].status != "pass"


def test_a_point_beyond_the_end_is_not_drawn_in():
    row = rows(add(project(straight()), Balise, "A", 2999.9), ("A", 3001, 0))[1]["A"]
    assert (row.status, row.along, row.built) == ("fail", pytest.approx(1.1), None)


def test_a_returned_list_is_judged_on_what_was_changed(tmp_path):
    design = add(project(straight()), Balise, "A", 100)
    for cells, status in ("0+101,100,0", "fail"), ("0+100,101,0", "fail"), ("0+101,100.1,0", "review"):
        points = read(design, tmp_path / "m.csv", f"name,track,mileage,x,y\nA,1,{cells}\n")
        assert as_built(design, points).rows[0].status == status


def test_the_command_finds_a_rule_broken_within_tolerance(tmp_path, capsys):
    save_project(add(add(project(straight()), Balise, "=A1", 1000), Balise, "B", 1005.5), tmp_path / "p.gpkg")
    (tmp_path / "m.csv").write_text("name,x,y\n=A1,1000.3,0.1\nB,1005.5,0\n")
    words = ["as-built", str(tmp_path / "p.gpkg"), str(tmp_path / "m.csv")]
    assert main([*words, "--format", "json", "--report", str(tmp_path / "r.xlsx")]) == 1
    data = json.loads(capsys.readouterr().out)
    assert [row["status"] for row in data["objects"]] == ["pass", "pass"]
    assert {(each["rule"], each["built"]["status"]) for each in data["changed"]} == {("2.5.1-2", "fail")}
    first = openpyxl.load_workbook(tmp_path / "r.xlsx")["As built"][2]
    assert (first[0].value, first[0].data_type, first[9].value, first[10].value) == ("=A1", "s", 0.3, -0.1)
    assert main([*words, "--report", str(tmp_path / "r.csv")]) == 1
    table = list(csv.reader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()))
    assert (table[1][1], table[2][0], table[2][9]) == ("fail", "'=A1", "0.300")
    assert main([*words, "--report", words[2]]) == 2
    short = add(project(straight(length=100)), AxleCounter, "AC", 30)
    save_project(add(short, Balise, "FB_001001", 50), tmp_path / "p.gpkg")
    (tmp_path / "m.csv").write_text("name,x,y\nX,90,0\n")
    assert (main(words), main([*words, "--strict"])) == (0, 1)


def test_the_register_has_the_tolerances_as_checked():
    coverage = {entry.id: entry.coverage for entry in register(book_named("s-bane"))}
    assert {coverage["2.5.1-1"], coverage["2.10.1-5"]} <= {"checked", "partly"}


@pytest.mark.parametrize(
    ("file", "first"),
    [
        ("UTM32_EN", ("07-187", 594137.802, 6589107.923, "EPSG:25832")),
        ("UTM32_NE", ("07-187", 594137.802, 6589107.923, "EPSG:25832")),
        ("KOF_from_ArcGIS", ("001", 83711.914, 1193605.427, "EPSG:5110")),
        ("kof-with-tabs", ("14", 598993.753, 7023003.489, "EPSG:25832")),
        ("15-5-18-Fossegata_windows", ("ÆØÅ1", 624579.208, 6569635.303, "")),
    ],
)
def test_real_kof_files(file, first):
    point = read_kof(shared("data", "kof-ngi", f"{file}.kof")).points[0]
    assert (point.name, point.x, point.y, point.crs) == first


def test_a_wrong_kof_header_gpx_and_swapped_axes(tmp_path):
    design = project(track("1", [(304600, 6702800), (306100, 6703660)]), crs="EPSG:25832")
    points, (remark,) = read_measured(design, shared("data", "arna-landxml", "arna-signals-example.kof"))
    assert (points[0].xy, points[0].z, "EPSG:5105" in remark.message) == ((306110.19, 6703666.598), 9.679, True)
    lon, lat = converted(np.array([points[0].xy]), design.crs, "EPSG:4326")[0]
    text = f'<gpx xmlns="urn:gpx"><wpt lat="{lat:.9f}" lon="{lon:.9f}"><name>A</name></wpt></gpx>'
    assert read(design, tmp_path / "m.gpx", text)[0].xy == pytest.approx(points[0].xy, abs=0.001)
    with pytest.raises(InputError, match="swapped"):
        read(design, tmp_path / "m.csv", "name,x,y\nA,6702800,304600\n")


@pytest.mark.parametrize(("suffix", "comments"), [("csv", True), ("gpx", True), ("kof", True), ("kof", False)])
def test_a_setting_out_list_reads_back(tmp_path, suffix, comments):
    design = project(track("1", [(510000, 6170000), (510700, 6170900)]), crs="EPSG:2197")
    design = add(design, MarkerBoard, "Board for Høje Taastrup", 500, direction="down", side="left")
    design = add(design, RfidTag, "Tag for Høje Taastrup", 500, direction="down", side="left")
    design = add(add(design, Balise, "Long balise 1", 500), Balise, "Long balise 2", 506)
    write_setting_out(check(add(design, Platform, "P", 100, end=200)), tmp_path / f"s.{suffix}", datetime.date.min)
    path = tmp_path / f"s.{suffix}"
    if not comments:
        path.write_bytes(b"".join(line for line in path.read_bytes().splitlines(True) if line.startswith(b" 05")))
    result = as_built(add(design, Platform, "P", 100, end=200), read_measured(design, path)[0])
    assert [row.status for row in result.rows] == ["not_checked"] * 6
    assert sum("not to have been measured" in row.message for row in result.rows) == 4
    assert all(row.item and row.point and not row.ambiguous for row in result.rows)
    assert result.built.project.objects == result.design.project.objects

"""Each export is read back by another library, and compared with figures worked out by hand."""

import csv
import json
import math
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import ezdxf
import openpyxl
import pyogrio
import pyproj
import pytest

from building import add, change, named, project, track
from lineside.cli import main
from lineside.design.revisions.issue import with_revision
from lineside.exports.dxf import cad_text
from lineside.exports.setting_out import short_names
from lineside.formats.project_file.store import save_project
from lineside.model import edits
from lineside.model.kinds import CountDownBoard, MarkerBoard, Platform
from lineside.model.mileage import Mileage, MileageBreak
from lineside.model.position import Position
from lineside.rules.engine.checker import check

ODD = "=A1 <b>%%c\\P ø"
# The track runs 3 east to 4 north from (500000, 6170000), and its mileage jumps from 1+000 to 1+200.
BOARDS = {
    "MB_Up": (500_302.4, 6_170_398.2, "0+500.000", 12.5),
    ODD: (500_897.6, 6_171_201.8, "1+700.000", 17.5),
}
FILES = "setting-out s.csv", "setting-out s.kof", "setting-out s.gpx", "gis g.gpkg", "gis g.geojson", "dxf d.dxf"
FILES += "materials m.csv", "materials m.xlsx"
TO_GRID = pyproj.Transformer.from_crs(4326, 2197, always_xy=True).transform


def design():
    ends = [(500_000, 6_170_000), (501_800, 6_172_400)]
    made = project(track("1", ends, gradient=5.0, breaks=[MileageBreak(1000.0, Mileage(1200))]))
    made = add(made, MarkerBoard, "MB_Up", 500, direction="up", side="right", offset=3.0)
    made = add(made, MarkerBoard, ODD, 1500, direction="down", side="right", offset=3.0, size=0.5)
    for name, distance, bars in ("CD_1", 100, 3), ("CD_2", 200, 2), ("CD_3", 2500, 2):
        made = add(made, CountDownBoard, name, distance, direction="up", bars=bars)
    return add(made, Platform, "Quay", 900, end=1000.0, side="left")


def words(folder, entry):
    flag, name = entry.split()
    return ["export", str(folder / "p.gpkg"), f"--{flag}", str(folder / name), "--date", "2031-05-17"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    save_project(design(), folder / "p.gpkg")
    assert [main(words(folder, entry)) for entry in FILES] == [0] * len(FILES)
    return folder


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def near(x, y):
    return pytest.approx((x, y), abs=0.001, rel=0)


def test_csv(out):
    found = {row["name"].removeprefix("'"): row for row in rows(out / "s.csv")}
    for name, (x, y, mileage, level) in BOARDS.items():
        row = found[name]
        assert (float(row["x"]), float(row["y"])) == near(x, y)
        assert (row["mileage"], float(row["rail_level"]), row["assumed"]) == (mileage, level, "height")
    assert found[ODD]["name"] == "'" + ODD
    assert (found["Quay"]["part"], found["Quay"]["mileage"]) == ("end", "1+000.000")
    assert found["CD_1"]["assumed"] == "side offset height"


def test_kof_has_northing_first_in_fixed_columns(out):
    records = [line for line in (out / "s.kof").read_text("latin-1").splitlines() if line.startswith(" 05")]
    found = {line[4:14].strip(): (float(line[37:48]), float(line[24:36]), float(line[49:57])) for line in records}
    assert len(found) == len(records) == 7
    for x, y, _, level in BOARDS.values():
        assert (x, y, level) in found.values()


def test_short_names_never_meet():
    names = ["TAG_Long_name_a", "TAG_Long_name_b", "TAG_Long~1", "a", "A", "b c", "b_c", "Ærø", *["x" * 12] * 120]
    short = short_names(names)
    assert len({name.upper() for name in short}) == len(names)
    assert (max(map(len, short)), short[2], short[7]) == (10, "TAG_Long~1", "Ærø")


def test_gpx(out):
    points = pyogrio.read_dataframe(out / "s.gpx", layer="waypoints", columns=["name", "ele"]).set_index("name")
    for name, (x, y, _, level) in BOARDS.items():
        assert TO_GRID(*points.geometry[name].coords[0][:2]) == near(x, y)
        assert points.ele[name] == level


def test_gis(out):
    boards = pyogrio.read_dataframe(out / "g.gpkg", layer="marker_board").set_index("name")
    everything = pyogrio.read_dataframe(out / "g.geojson", columns=["name", "layer"])
    assert boards.crs.to_epsg() == 2197
    for name, (x, y, mileage, _) in BOARDS.items():
        assert (boards.geometry[name].coords[0], boards.mileage[name]) == (near(x, y), mileage)
        assert TO_GRID(*everything.set_index("name").geometry[name].coords[0]) == near(x, y)
    assert list(boards.direction) == ["up", "down"]
    for layer in "tracks", "platform", "findings", "sight_lines":
        assert pyogrio.read_info(out / "g.gpkg", layer=layer)["features"] == (everything.layer == layer).sum() > 0


def test_dxf(out):
    drawing = ezdxf.readfile(out / "d.dxf")
    assert not drawing.audit().has_errors
    inserts = drawing.modelspace().query("INSERT[layer=='MARKER_BOARD']")
    assert len({insert.dxf.name for insert in inserts}) == 2
    for insert, (name, (x, y, mileage, _)) in zip(inserts, BOARDS.items(), strict=True):
        assert tuple(insert.dxf.insert.vec2) == near(x, y)
        assert insert.dxf.rotation == pytest.approx(math.degrees(math.atan2(4, 3)))
        assert (insert.get_attrib_text("NAME"), insert.get_attrib_text("MILEAGE")) == (cad_text(name), mileage)
    read = pyogrio.read_dataframe(out / "d.dxf", where="Layer = 'TRACKS'")
    assert list(read.length) == [pytest.approx(3000)]
    assert cad_text("5% %%c ^J \\U+0041 \\P\n") == "5% %%%%%%c ^ J \\U+005CU+0041 \\P"


def test_each_marks_what_changed_since_the_revision(tmp_path):
    made = change(with_revision(check(design()), "A", "2031-01-02"), "CD_1", position=Position("1", 120.0))
    made = change(edits.delete(made, [named(made, "MB_Up").id]), "CD_2", bars=3)
    save_project(add(made, CountDownBoard, "CD_4", 700, direction="up", bars=2), tmp_path / "p.gpkg")
    assert [main(words(tmp_path, entry)) for entry in FILES] == [0] * len(FILES)
    marks, gone = {"CD_1": "moved", "CD_2": "changed", "CD_4": "new"}, BOARDS["MB_Up"][:2]

    listed = rows(tmp_path / "s.csv")
    assert {row["name"]: row["since_revision"] for row in listed if row["since_revision"]} == marks
    assert list(listed[0])[-5:] == ["assumed", "project_verdict", "notice", "since_revision", "work"]
    assert listed[0]["notice"].endswith("Revision A with later changes | Removed since last revision: MB_Up")
    points = pyogrio.read_dataframe(tmp_path / "s.gpx", layer="waypoints", columns=["name", "desc"]).set_index("name")
    assert all(mark in points.desc[name].split() for name, mark in marks.items())
    assert " moved" in (tmp_path / "s.kof").read_text("latin-1")

    layer = pyogrio.read_dataframe(tmp_path / "g.gpkg", layer="count_down_board").set_index("name")
    assert layer.since_revision.dropna().to_dict() == marks
    removed = pyogrio.read_dataframe(tmp_path / "g.gpkg", layer="removed").set_index("name")
    assert removed.geometry["MB_Up"].coords[0] == near(*gone)
    rings = ezdxf.readfile(tmp_path / "d.dxf").modelspace().query("CIRCLE")
    rings = {ring.dxf.layer: tuple(ring.dxf.center.vec2) for ring in rings}
    assert rings.pop("REVISION_REMOVED") == near(*gone)
    assert rings == {f"REVISION_{mark.upper()}": near(*layer.geometry[name].coords[0]) for name, mark in marks.items()}
    (name,) = ezdxf.readfile(tmp_path / "d.dxf").modelspace().query("TEXT[layer=='REVISION_REMOVED']")
    _, start, _ = name.get_placement()
    assert (name.dxf.text, name.dxf.rotation) == ("MB_Up", pytest.approx(360 - math.degrees(math.atan2(3, 4))))
    assert tuple(start.vec2) == near(gone[0] + 2.5 * 0.8, gone[1] - 2.5 * 0.6)  # outside the ring, away from the track


def test_materials(out):
    listed = [(row["item"], row["variant"], row["size_mm"], int(row["quantity"])) for row in rows(out / "m.csv")]
    assert listed[:4] == [
        ("Marker board", "", "500 × 500", 1),
        ("Marker board", "", "700 × 700", 1),
        ("Count-down board", "Bars: 2", "700 × 700", 2),
        ("Count-down board", "Bars: 3", "700 × 700", 1),
    ]
    assert sum(count for item, _, _, count in listed if item == "Arrow") == 2
    cells = list(openpyxl.load_workbook(out / "m.xlsx").active.iter_rows())
    assert [(row[0].value, row[3].value) for row in cells[-len(listed) :]] == [(row[0], row[3]) for row in listed]
    assert "f" not in {cell.data_type for row in cells for cell in row}


def test_each_warns_at_its_head(out):
    heads = [
        rows(out / "s.csv")[0]["notice"],
        rows(out / "m.csv")[0]["notice"],
        openpyxl.load_workbook(out / "m.xlsx").active["A2"].value,
        (out / "s.kof").read_text("latin-1")[:200],
        (out / "s.gpx").read_text("utf-8")[:400],
        json.loads((out / "g.geojson").read_bytes())["description"],
        " ".join(pyogrio.read_dataframe(out / "g.gpkg", layer="about").notice),
        ezdxf.readfile(out / "d.dxf").modelspace().query("TEXT[layer=='NOTICE']")[1].dxf.text,
    ]
    assert [head for head in heads if "Open failures" not in head] == []


def test_another_run_gives_the_same_bytes(out, tmp_path):
    shutil.copy(out / "p.gpkg", tmp_path)
    script = f"from lineside.cli import main\nfor each in {[words(tmp_path, entry) for entry in FILES]!r}: main(each)"
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": "7"}, check=True)
    names = [entry.split()[1] for entry in FILES]
    assert [name for name in names if (out / name).read_bytes() != (tmp_path / name).read_bytes()] == []


@pytest.mark.skipif(not shutil.which("ogrinfo") and not os.environ.get("CI"), reason="needs GDAL's ogrinfo")
@pytest.mark.parametrize("name", ["p.gpkg", "g.gpkg", "g.geojson", "s.gpx", "d.dxf"])
def test_ogrinfo_opens(out, name):
    told = subprocess.run(["ogrinfo", "-ro", "-al", out / name], capture_output=True, encoding="utf-8", check=True)
    assert (told.stderr, "MB_Up" in told.stdout) == ("", True)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--setting-out s.gpx", "no coordinate system"),
        ("--gis g.geojson", "no coordinate system"),
        ("--gis p.gpkg", "would overwrite"),
        ("--gis g.shp", ".gpkg / .geojson"),
        ("--dxf d.dxf --date soon", "not a date"),
        ("--dxf d.dxf --paper A5", "is for --route-book"),
        ("--route-book b.pdf --from 0+100", "needs its track"),
        ("--route-book b.pdf --track 1 --from 1+100", "1+100"),
    ],
)
def test_a_refusal_leaves_no_file(tmp_path, monkeypatch, capsys, more, message):
    monkeypatch.chdir(tmp_path)
    save_project(replace(design(), crs=""), tmp_path / "p.gpkg")
    assert main(["export", "p.gpkg", *more.split()]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["p.gpkg"]

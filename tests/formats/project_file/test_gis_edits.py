"""What a user does to a project file in a GIS is kept, applied or asked about, and no command destroys a project."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import geopandas
import pyogrio
import pytest
import shapely

import building
from lineside.cli import main
from lineside.errors import InputError
from lineside.formats.project_file.gis_places import UnclearEditsError
from lineside.formats.project_file.store import fingerprint, load_project, save_project
from lineside.model import edits
from lineside.model.kinds import KINDS, Balise, MarkerBoard
from lineside.model.position import Side
from lineside.model.survey.obstacle import Obstacle

needs_gdal = pytest.mark.skipif(not shutil.which("ogr2ogr") and not os.environ.get("CI"), reason="needs ogr2ogr")
X, Y = 500_000, 6_169_000


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A project of two tracks that run east, the second 4.5 m to the left."""
    monkeypatch.chdir(tmp_path)
    survey = Path("survey")
    survey.mkdir()
    (survey / "survey.toml").write_text('crs = "EPSG:2197"\n')
    points = [f"{name},{X + x},{Y + y},10" for name, y in (("1", 0), ("2", 4.5)) for x in (0, 1000)]
    (survey / "tracks.csv").write_text("\n".join(["track,x,y,z", *points]))
    assert main(["import", "survey", "--out", "p.gpkg"]) == 0
    project = building.add(load_project(Path("p.gpkg")), MarkerBoard, "MB", 700, direction="up", side="right")
    project = building.add(building.add(project, Balise, "B1", 100), Balise, "B2", 200)
    project = building.add(project, KINDS["platform"].type, "P", 300, end=400.0, side="right")
    masts = (Obstacle("", shapely.Point(X + x, Y - 9), "mast", height=8.0) for x in (10, 20, 30))
    save_project(replace(project, obstacles=tuple(masts)), Path("p.gpkg"))
    return Path("p.gpkg")


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


def blob(*points):
    shape = shapely.LineString if len(points) > 1 else shapely.Point
    return b"GP\0\1\x95\x08\0\0" + shape([(X + x, Y + y) for x, y in points]).wkb


def as_format_1(path):
    for table in "tracks", *KINDS:
        sql(path, f"ALTER TABLE {table} DROP COLUMN as_saved")


WRITERS = {
    "import survey --out": "o.gpkg",
    "equip survey --out": "o.gpkg",
    "equip p.gpkg --out": "o.gpkg",
    "issue survey --name B --out": "o.gpkg",
    "issue p.gpkg --name B --out": "o.gpkg",
    "resurvey p.gpkg survey --keep ground --out": "o.gpkg",
    "export survey --gis": "o.gpkg",
    "export p.gpkg --objects": "o.csv",
    "as-built p.gpkg measured.csv --report": "o.xlsx",
}


@pytest.mark.parametrize(("command", "name"), WRITERS.items())
def test_another_project_is_replaced_only_by_force(path, command, name, capsys):
    Path("measured.csv").write_text(f"name,x,y\nB1,{X + 100},{Y}\n")
    other = Path(shutil.copy(path, name))
    assert main([*command.split(), name]) == 2
    assert "--force" in capsys.readouterr().err
    assert other.read_bytes() == path.read_bytes()
    assert main([*command.split(), name, "--force"]) in (0, 1)
    assert other.read_bytes() != path.read_bytes()


def test_not_even_force_replaces_the_input_by_an_export(path, capsys):
    before = path.read_bytes()
    os.link(path, "link.gpkg")
    for words in "export p.gpkg --gis p.gpkg", "export p.gpkg --gis link.gpkg", "p.gpkg --screenshot p.gpkg":
        assert main([*words.split(), "--force"]) == 2
        assert "would overwrite the input" in capsys.readouterr().err
    assert main(["survey", "--screenshot", "p.gpkg"]) == 2
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "command",
    [
        "issue p.gpkg --name A --out p.gpkg",
        "issue p.gpkg --name A --out n.gpkg",
        "equip p.gpkg --out n.gpkg",
        "resurvey p.gpkg survey --keep ground --out n.gpkg",
    ],
)
def test_own_columns_and_layers_are_kept(path, command):
    sql(path, "ALTER TABLE marker_board ADD COLUMN asset_id TEXT")
    sql(path, "UPDATE marker_board SET asset_id = 'A-77'")
    sql(path, "ALTER TABLE tracks ADD COLUMN laid MEDIUMINT")
    sql(path, "UPDATE tracks SET laid = 1990 + fid")
    sql(path, "INSERT INTO obstacles (name, geom) VALUES ('Hut', ?)", blob((600, -10)))
    geopandas.GeoDataFrame({"a": [7]}, geometry=[shapely.Point(1, 2)], crs=2197).to_file(path, layer="mine")
    assert main(command.split()) == 0
    out = Path(command.split()[-1])
    assert sql(out, "SELECT asset_id FROM marker_board WHERE name = 'MB'") == [("A-77",)]
    assert pyogrio.read_dataframe(out, layer="tracks").laid.tolist() == [1991, 1992]
    assert pyogrio.read_dataframe(out, layer="mine").a.tolist() == [7]
    assert "Hut" in [each.name for each in load_project(out).obstacles]


def test_own_values_follow_their_rows_through_edits(path):
    for table in "balise", "obstacles":
        sql(path, f"ALTER TABLE {table} ADD COLUMN tag INTEGER")
        sql(path, f"UPDATE {table} SET tag = fid")
    sql(path, "INSERT INTO balise (name, geom, tag) VALUES ('Drawn', ?, 3)", blob((50, 0)))
    project = load_project(path)
    project = edits.delete(project, [building.named(project, "B1").id])
    project = building.add(edits.put(project, replace(building.named(project, "B2"), name="C")), Balise, "B1", 5)
    first, second, third = project.obstacles
    moved = replace(second, geometry=shapely.Point(X, Y - 20), by_hand=True)
    save_project(replace(project, obstacles=(replace(third, height=3.0), moved, first)), path, path)
    assert sql(path, "SELECT name, tag FROM balise") == [("C", 2), ("Drawn", 3), ("B1", None)]
    assert sql(path, "SELECT tag FROM obstacles") == [(3,), (2,), (1,)]


@needs_gdal
@pytest.mark.parametrize("source", ["p.gpkg", building.ROOT / "tests/fixtures/format-1.gpkg"])
def test_a_copy_by_ogr2ogr_is_the_same_project(path, source):
    shutil.copy(source, "source.gpkg")
    subprocess.run(["ogr2ogr", "copy.gpkg", "source.gpkg"], check=True)
    copy, remarks = Path("copy.gpkg"), []
    project = load_project(copy, remarks)
    assert project == load_project(Path("source.gpkg"))
    assert remarks == []
    save_project(project, copy, copy)
    assert load_project(copy) == project


@needs_gdal
def test_a_copy_can_be_edited_but_not_reprojected(path):
    subprocess.run(["ogr2ogr", "copy.gpkg", path], check=True)
    subprocess.run(["ogrinfo", "-q", "copy.gpkg", "-sql", "UPDATE marker_board SET mileage = '0+500'"], check=True)
    assert building.named(load_project(Path("copy.gpkg")), "MB").position.distance == 500
    subprocess.run(["ogr2ogr", "-t_srs", "EPSG:25832", "utm.gpkg", path], check=True)
    with pytest.raises(InputError, match=r"UTM zone 32N, but the project is in EPSG:2197"):
        load_project(Path("utm.gpkg"), discard_gis_edits=True)


def test_added_rows_take_defaults(path):
    hut = geopandas.GeoDataFrame({"height": [5.0]}, geometry=[shapely.Point(X, Y - 10)], crs=2197)
    hut.to_file(path, layer="obstacles", mode="a")
    sql(path, "INSERT INTO marker_board (direction, geom) VALUES ('down', ?)", blob((250, 7.5)))
    sql(path, "INSERT INTO platform (name, track, mileage, end_mileage) VALUES ('Q', '2', '0+010', '0+090')")
    project = load_project(path)
    assert project.obstacles[-1] == Obstacle("", shapely.Point(X, Y - 10), height=5.0, by_hand=True)
    board = project.objects.every(MarkerBoard)[-1]
    assert (board.position.track, board.position.distance, board.side, board.offset) == ("2", 250, Side.RIGHT, 3)
    assert building.named(project, "Q").span == (10, 90)


@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize(
    ("table", "change", "values", "name", "span", "lateral"),
    [
        ("marker_board", "mileage = '0+500.000'", [], "MB", (500, 500), 2.5),
        ("marker_board", "geom = ?", [blob((650, -3.2))], "MB", (650, 650), 3.2),
        ("marker_board", "geom = ?", [blob((650, 2))], "MB", (650, 650), -2),
        ("balise", "geom = ?", [blob((120, 0.3))], "B1", (120, 120), 0),
        ("platform", "end_mileage = '0+450'", [], "P", (300, 450), None),
        ("platform", "geom = ?", [blob((420, -2), (310, -2))], "P", (310, 420), 2),
    ],
)
def test_an_edited_place_is_applied_and_told(path, old, table, change, values, name, span, lateral):
    if old:
        as_format_1(path)
    seen, remarks = fingerprint(path), []
    sql(path, f"UPDATE {table} SET {change} WHERE fid = 1", *values)
    assert fingerprint(path) != seen  # so a window that has it open asks before it saves
    item = building.named(project := load_project(path, remarks), name)
    assert item.span == span
    assert lateral is None or item.lateral == lateral
    assert [remark.message.split(" now ")[0] for remark in remarks] == [name]
    save_project(project, path, path)
    assert load_project(path) == project


def test_an_edit_of_a_stored_column_wins_over_the_untouched_mileage(path):
    sql(path, "UPDATE marker_board SET distance = 600, offset = 4")
    board = building.named(load_project(path), "MB")
    assert (board.position.distance, board.offset) == (600, 4)
    as_format_1(path)
    with pytest.raises(UnclearEditsError, match="either may be the edit"):
        load_project(path)


def test_an_edited_start_of_a_track_is_applied(path):
    sql(path, "UPDATE tracks SET start_mileage = '12+000' WHERE name = '1'")
    project = load_project(path)
    assert str(project.mileage(building.named(project, "MB").position)) == "12+700.000"


def test_an_added_column_is_no_change_of_the_project(path):
    seen = fingerprint(path)
    sql(path, "ALTER TABLE balise ADD COLUMN tag TEXT")
    sql(path, "UPDATE balise SET tag = 'a'")
    assert fingerprint(path) == seen


@pytest.mark.parametrize(
    ("statement", "values", "cause"),
    [
        ("UPDATE marker_board SET mileage = '7+000'", [], "MB: .*7\\+000"),
        ("UPDATE marker_board SET mileage = '0+500', geom = ?", [blob((600, -2.5))], "different places"),
        ("UPDATE marker_board SET mileage = '0+500', distance = 700.5", [], "different places"),
        ("UPDATE marker_board SET geom = ?", [blob((700, 7))], "nearer to track 2"),
        ("UPDATE marker_board SET geom = ?", [blob((1100, -2.5))], "beyond the end"),
        ("UPDATE balise SET geom = ? WHERE fid = 1", [blob((100, -30))], "does not follow"),
        ("UPDATE tracks SET geom = ? WHERE fid = 1", [blob((0, 0), (1000, -1))], "redrawn"),
        ("UPDATE tracks SET end_mileage = '1+200'", [], "mileage break"),
        ("INSERT INTO balise (name) VALUES ('Lost')", [], "no place"),
    ],
)
def test_an_edit_that_cannot_be_applied_is_asked_about(path, statement, values, cause, capsys):
    count = len(load_project(path).objects)
    sql(path, statement, *values)
    with pytest.raises(UnclearEditsError, match=cause):
        load_project(path)
    before, issue = path.read_bytes(), ["issue", "p.gpkg", "--name", "A", "--out", "p.gpkg"]
    assert (main(["check", "p.gpkg"]), main(issue), path.read_bytes()) == (2, 2, before)
    assert "--discard-gis-edits" in capsys.readouterr().err
    assert main([*issue, "--discard-gis-edits"]) == 0
    assert "is discarded" in capsys.readouterr().err
    assert len(load_project(path).objects) == count

"""No output replaces a survey file, and edits from a GIS get the tests of an import."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import geopandas
import pytest
import shapely

from lineside.cli import main
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.loader import open_path

SHED = shapely.box(500670, 6168992, 500680, 6168998)
SHEDS = f'name,kind,height,wkt\nShed,building,5,"{SHED.wkt}"\n'
PROJECT = Path("p.gpkg")


@pytest.fixture(autouse=True)
def survey(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s/earlier").mkdir(parents=True)
    Path("s/survey.toml").write_text('crs = "EPSG:2197"\n')
    Path("s/tracks.csv").write_text("track,x,y,z\n1,500000,6169000,10\n1,501000,6169000,10\n")
    Path("s/obstacles.csv").write_text(SHEDS + "Silo,silo,8,POINT (500600 6168990)\n")
    assert main(["import", "s", "--out", str(PROJECT)]) == 0


def add_layer(path, name):
    geopandas.GeoDataFrame({"kind": ["building"], "height": [5]}, geometry=[SHED], crs=2197).to_file(path, layer=name)


def edited(script):
    with closing(sqlite3.connect(PROJECT)) as database:
        database.executescript(script)
    return open_path(PROJECT).project


@pytest.mark.parametrize("name", ["skure.csv", "obstacles_old.csv", "earlier/skure.csv", "data-balise.csv"])
def test_an_export_spares_what_is_read_or_unread(name, capsys):
    Path("s", name).write_text(SHEDS)
    assert main(["export", "s", "--objects", f"s/{name.replace('-balise', '')}", "--force"]) == 2
    assert "would overwrite the input" in capsys.readouterr().err
    assert Path("s", name).read_text() == SHEDS


@pytest.mark.parametrize("command", ["export s --gis", "import s --out", "equip s/survey.toml --out"])
def test_every_command_spares_a_delivered_geopackage(command, capsys):
    add_layer("s/lev.gpkg", "obstacles")
    assert main([*command.split(), "s/lev.gpkg"]) == 2
    assert "would overwrite the input" in capsys.readouterr().err


def test_an_export_from_a_project_spares_its_survey(capsys):
    assert main(["export", str(PROJECT), "--objects", "s/obstacles.csv"]) == 2
    assert "would overwrite the input" in capsys.readouterr().err


def test_an_earlier_export_is_replaced():
    words = "export s --gis s/gis.gpkg --objects objects.csv --dxf s/plan.dxf --materials s/earlier/list.csv"
    assert [main(words.split()), main(words.split())] == [0, 0]


@pytest.mark.parametrize(
    ("change", "field", "value"),
    [
        ("height = 0", "height", None),
        ("base = 9999", "base", None),
        ("top = 10.2", "top", None),
        ("width = 10", "radius", 5),
    ],
)
def test_edited_values_are_taken_as_an_import_takes_them(change, field, value):
    assert getattr(edited(f"UPDATE obstacles SET {change} WHERE name = 'Silo'").obstacles[1], field) == value


@pytest.mark.parametrize("change", ["height = 0.005", "top = 5, height = NULL"])
def test_impossible_levels_are_unread_until_they_are_corrected(change):
    save_project(edited(f"UPDATE obstacles SET {change} WHERE name = 'Shed'"), PROJECT, PROJECT)
    assert [each.source for each in open_path(PROJECT).project.unread] == ["gis-edit:Shed"]
    assert edited("UPDATE obstacles SET height = 5, top = NULL").unread == ()


def test_own_survey_data_is_unread_until_it_is_left_out():
    add_layer(PROJECT, "obstacles_2")
    add_layer(PROJECT, "my_notes")
    project = edited(
        "ALTER TABLE obstacles ADD diameter REAL; ALTER TABLE obstacles ADD owner TEXT;"
        "UPDATE obstacles SET diameter = 10, owner = 'BDK'"
    )
    sources = tuple(each.source for each in project.unread)
    assert sources == ("gis-layer:obstacles_2", "gis-column:obstacles.diameter")
    save_project(replace(project, unread=(), left_out=sources), Path("other.gpkg"), PROJECT)
    assert open_path(Path("other.gpkg")).project.unread == ()

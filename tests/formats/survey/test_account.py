"""Every file, layer and sheet of a survey is read, left out by choice, or reported."""

import importlib
import shutil
import sys
import zipfile
from dataclasses import replace

import geopandas
import openpyxl
import pytest
import shapely

from building import ROOT
from lineside.cli import main
from lineside.formats import registry
from lineside.formats.project_file.store import load_project, save_project
from lineside.formats.survey.loader import add_layer, import_sources, open_path
from lineside.model.findings import Missing, Status, Topic
from lineside.model.survey.import_account import ANYTHING, Unread
from lineside.rules.engine.checker import check
from surveys import TRACKS, X, Y, said, write_survey

BASE = {
    "speeds_csv": "track,from,to,speed\n1,0+000,3+000,80\n",
    "objects_csv": "kind,name,track,mileage,direction,side\nmarker_board,A,1,1+000,up,right\n",
    "obstacles_csv": f"name,kind,x,y,height\nfar,mast,{X + 2500},{Y + 20},8\n",
}
SHED = shapely.box(X + 930, Y - 4, X + 940, Y - 0.5)
SHEDS = f'name,kind,height,wkt\nshed,building,5,"{SHED.wkt}"\n'
POINTS = f"a,b,c\n{X + 900},{Y - 2},14\n"


def survey(folder, more=(), toml=""):
    write_survey(folder, 'surveyed = "all"\n' + toml, **BASE)
    for name, text in dict(more).items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_text(text, "utf-8")
    return folder


def sight(project):
    return next(each for each in check(project).findings if (each.rule, each.object) == ("2.3.2-5", "A"))


def passes(project):
    return {(each.rule, each.object, each.topic) for each in check(project).findings if each.status is Status.PASS}


def unread(folder):
    return [(each.source, each.holds) for each in open_path(folder).project.unread]


def write_layer(path, layer, shape, **columns):
    frame = geopandas.GeoDataFrame({name: [value] for name, value in columns.items()}, geometry=[shape], crs=2197)
    frame.to_file(path, layer=layer)


def test_the_plain_survey_passes_in_silence(tmp_path):
    loaded = open_path(survey(tmp_path, {"README.md": "About it", "NOTE.txt": "Made up"}))
    assert (sight(loaded.project).status, loaded.remarks) == (Status.PASS, ())


@pytest.mark.parametrize(
    "name",
    [
        *("obstacles_2.csv", "obstacles (1).csv", "obstacles-buildings.csv", "obstacle.csv", "Bygninger nord.txt"),
        *("buildings.csv", "obstacles/a.csv", "Hindringer/east/7.csv", "delivery 7.csv", "track 1 sheds.csv"),
    ],
)
def test_a_second_file_of_obstacles_is_read(tmp_path, name):
    project = open_path(survey(tmp_path, {name: SHEDS})).project
    assert (sight(project).status, sight(project).cause, project.unread) == (Status.FAIL, "shed", ())


@pytest.mark.parametrize("file", ["obstacles.gpkg", "delivery.gpkg"])
@pytest.mark.parametrize("layer", ["obstacles_polygons", "Bygning", "layer7"])
def test_every_layer_of_obstacles_is_read(tmp_path, file, layer):
    write_layer(survey(tmp_path) / file, "obstacles", shapely.Point(X + 2600, Y + 20), name="post", height=3)
    write_layer(tmp_path / file, layer, SHED, name="shed", height=5)
    project = open_path(tmp_path).project
    assert [each.name for each in project.obstacles if each.name != "far"] == ["post", "shed"]
    assert sight(project).status is Status.FAIL


def test_every_shapefile_of_an_archive_is_read_and_other_members_are_reported(tmp_path):
    (parts := tmp_path / "parts").mkdir()
    write_layer(parts / "one.shp", None, shapely.Point(X + 2600, Y + 20), name="post", height=3)
    write_layer(parts / "two.shp", None, SHED, name="shed", height=5)
    (parts / "walls.csv").write_text(SHEDS)
    with zipfile.ZipFile(survey(tmp_path / "line") / "obstacles.zip", "w") as archive:
        for part in parts.iterdir():
            archive.write(part, part.name)
    assert {each.name for each in open_path(tmp_path / "line").project.obstacles} == {"far", "post", "shed"}
    assert unread(tmp_path / "line") == [("obstacles.zip:walls.csv", "obstacles")]


def test_a_cover_sheet_gets_a_note_and_a_hidden_sheet_of_data_is_unread(tmp_path):
    book = openpyxl.Workbook()
    book.active.title, book.active["A1"], book.active["C4"] = "Forside", "Made up line", "Issued 2024-01-31, rev. 2"
    for title in "Hindringer", "Walls":
        sheet = book.create_sheet(title)
        sheet.append(["name", "height", "wkt"])
        sheet.append([title, 5, SHED.wkt])
    sheet.sheet_state = "hidden"
    book.save(survey(tmp_path) / "Line 810.xlsx")
    loaded = open_path(tmp_path)
    assert (sight(loaded.project).cause, "not read: Forside" in said(loaded)) == ("Hindringer", True)
    assert unread(tmp_path) == [("Line 810.xlsx:Walls", "obstacles")]


@pytest.mark.parametrize(
    ("name", "text", "source", "holds"),
    [
        ("punkter.csv", POINTS, "punkter.csv", ANYTHING),
        ("skur.csv", SHEDS.splitlines()[1], "skur.csv", ANYTHING),
        ("sheds.csv", SHEDS.splitlines()[1], "sheds.csv", "obstacles"),
        ("rows.json", f'[{{"wkt": "{SHED.wkt}"}}]', "rows.json", ANYTHING),
        ("sizes.csv", "name,diameter\nfar,10\n", "sizes.csv", "obstacles"),
        ("obstacles.csv.gz", "\x1f\x8b\x08\0\0", "obstacles.csv.gz", "obstacles"),
        ("lev.gdb/a00000001.gdbtable", "", "lev.gdb", ANYTHING),
        ("lev.xml", f"<gml:posList>{X} {Y}</gml:posList>", "lev.xml", ANYTHING),
        ("lev.geojsonl", '{"geometry": {"coordinates": [12.01, 55.64]}}', "lev.geojsonl", ANYTHING),
        ("lev.gsi", "*110000+0000000000000100 81..10+0000000500670000", "lev.gsi", ANYTHING),
        ("scan.xyz", "1 2 3", "scan.xyz", ANYTHING),
        ("plan.dwg", "", "plan.dwg", ANYTHING),
        ("walls.dwg", "", "walls.dwg", "obstacles"),
        ("walls.dbf", "", "walls.dbf", "obstacles"),
        ("obstacles_2.csv", SHEDS.replace(",5,", ",tall,"), "obstacles_2.csv", "obstacles"),
        ("obstacles old.csv", SHEDS, "obstacles old.csv", "obstacles"),
        ("old/obstacles.csv", SHEDS, "old/*", "obstacles"),
        ("stage 2/tracks.csv", TRACKS, "stage 2/*", ANYTHING),
        ("list.csv", BASE["objects_csv"].replace(",A,", ",B,"), "list.csv", "objects"),
    ],
)
def test_unread_data_holds_up_a_pass_until_it_is_left_out(tmp_path, name, text, source, holds):
    loaded = open_path(survey(tmp_path, {name: text}))
    assert unread(tmp_path) == [(source, holds)]
    assert [remark.warning for remark in loaded.remarks if source in remark.message] == [True]
    found = sight(loaded.project)
    assert (found.status, found.missing, found.cause) == (Status.NOT_CHECKED, Missing.UNREAD, source)
    loaded = open_path(survey(tmp_path, toml=f'ignore = ["{source}"]'))
    assert (sight(loaded.project).status, loaded.remarks) == (Status.PASS, ())


def test_harmless_files_hold_nothing_up(tmp_path):
    files = {
        "contacts.csv": "navn;station;telefon\nOffice;Valby;12345678\n",
        "hours.csv": "dato;fra;til;navn\n2024-01-01;8;16;Office\n",
        "tracks.csv.xml": "<metadata/>",
        "tracks_metadata.xml": "<metadata/>",
        "minutes.txt": "Met on 2024-01-31.\nTrack 1 is closed.\n",
    }
    with zipfile.ZipFile(survey(tmp_path, files) / "photos.zip", "w") as archive:
        archive.writestr("site/1.jpg", "")
    loaded = open_path(tmp_path)
    assert (loaded.project.unread, [remark.warning for remark in loaded.remarks]) == ((), [False])


def test_a_layer_that_is_added_to_an_export_is_read(tmp_path):
    main(["export", str(survey(tmp_path)), "--gis", str(tmp_path / "gis.gpkg")])
    write_layer(tmp_path / "gis.gpkg", "Bygninger", SHED, name="shed", height=5)
    assert sight(open_path(tmp_path).project).cause == "shed"


def test_ignore_leaves_out_a_layer_that_would_be_read(tmp_path):
    survey(tmp_path, toml='ignore = ["obstacles.gpkg:planned"]')
    write_layer(tmp_path / "obstacles.gpkg", "obstacles", shapely.Point(X + 2600, Y + 20), name="post", height=3)
    write_layer(tmp_path / "obstacles.gpkg", "Planned", SHED, name="shed", height=5)
    assert sight(open_path(tmp_path).project).status is Status.PASS


@pytest.mark.slow
def test_unread_data_holds_up_only_what_it_can_bear_on():
    project = open_path(ROOT / "sample_surveys/s-bane").project
    clean = passes(project)

    def lost(holds, area=None):
        return clean - passes(replace(project, unread=(Unread("x", holds, area),)))

    assert lost("obstacles") == {each for each in clean if each[2] is Topic.VISIBILITY}
    assert lost("obstacles") < lost("speeds") < clean
    assert lost("obstacles") < lost("gradients") < clean
    assert (lost("objects"), lost("dispensations")) == (clean, set())
    x, y = next(iter(project.tracks.values())).line.point(0)
    assert set() < lost("objects", (x, y, x, y)) < clean


def test_a_project_remembers_what_was_not_read_until_it_is(tmp_path):
    folder = survey(tmp_path / "line", {"obstacles old.csv": SHEDS})
    save_project(open_path(folder).project, tmp_path / "line.gpkg")
    project = load_project(tmp_path / "line.gpkg")
    assert sight(project).missing is Missing.UNREAD
    project = add_layer(project, folder / "obstacles old.csv", "obstacles").project
    assert (project.unread, sight(project).status) == ((), Status.FAIL)


def test_a_copy_is_read_once(tmp_path):
    loaded = open_path(survey(tmp_path, {"objects (1).csv": BASE["objects_csv"]}))
    assert (len(loaded.project.objects), loaded.project.unread) == (1, ())


def test_terrain_and_clouds_are_known_by_their_content(tmp_path):
    shutil.copytree(ROOT / "sample_surveys/s-bane", tmp_path, dirs_exist_ok=True)
    (tmp_path / "terrain.tif").rename(tmp_path / "1km_6169_500.dat")
    (tmp_path / "cloud.laz").rename(tmp_path / "run 4")
    project = open_path(tmp_path).project
    assert (len(project.terrain), len(project.clouds), project.unread) == (1, 1, ())


def test_deliverables_in_the_survey_folder_change_nothing(tmp_path):
    clean = open_path(survey(tmp_path)).project
    options = (
        "--vtd vtd.csv --setting-out list.kof --gis layers.gpkg --dxf plan.dxf --railml line.xml --materials m.xlsx"
    )
    main(["export", str(tmp_path), *(word if word[0] == "-" else str(tmp_path / word) for word in options.split())])
    save_project(clean, tmp_path / "line.gpkg")
    loaded = open_path(tmp_path)
    assert (tmp_path / "vtd-speeds.csv").exists()
    assert (loaded.project.sources, loaded.project.unread) == (clean.sources, ())
    assert not any(remark.warning for remark in loaded.remarks)


NEW_FORMAT = """
import shapely

from lineside.formats.registry import Format
from lineside.formats.survey.import_context import FileLayer
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.formats.text import read_text


def read(path, dataset_kind, context):
    lines = enumerate(read_text(path).splitlines(), 1)
    rows = [TextRow(f"{path}, line {number}", {}, shapely.from_wkt(line)) for number, line in lines]
    return FileLayer(TextTable(str(path), (), tuple(rows)))


FORMATS = [Format("WKT", (".wkt",), "A shape on each line.", read)]
"""


def test_a_format_is_added_by_one_file(tmp_path, monkeypatch, request):
    (tmp_path / "wkt.py").write_text(NEW_FORMAT)
    monkeypatch.setattr(registry, "__path__", [*registry.__path__, str(tmp_path)])
    importlib.invalidate_caches()
    registry.known_formats.cache_clear()
    request.addfinalizer(registry.known_formats.cache_clear)
    request.addfinalizer(lambda: sys.modules.pop("lineside.formats.registry.wkt"))
    (tmp_path / "tracks.wkt").write_text(f"LINESTRING ({X} {Y}, {X + 500} {Y})")
    assert [track.length for track in import_sources([tmp_path / "tracks.wkt"]).project.tracks.values()] == [500]
    assert "*.wkt" in registry.patterns_of(registry.formats_for("obstacles"))
    assert "| WKT | `.wkt` | A shape" in registry.with_manual_table(
        (ROOT / "docs/reference/surveys.md").read_text("utf-8")
    )


def test_the_manual_lists_the_formats():
    page = (ROOT / "docs/reference/surveys.md").read_text("utf-8")
    assert page == registry.with_manual_table(page), (
        "run: python -m lineside.formats.registry docs/reference/surveys.md"
    )

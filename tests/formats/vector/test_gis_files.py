import sqlite3
import struct
from contextlib import closing
from dataclasses import replace

import geopandas
import numpy as np
import pyogrio
import pytest
import shapely

from building import named
from lineside.errors import InputError
from lineside.formats import limits
from lineside.formats.survey.loader import open_path
from lineside.formats.vector import gis_file_checks
from surveys import X, Y, geojson, load, refusal, write_survey

LINE = shapely.LineString([(X, Y, 10), (X + 3000, Y, 13)])
HERE = shapely.Point(X + 100, Y + 3, 0)
LAYERS = {
    "tracks": {"track": [10000], "start_mileage": ["1+000"], "geometry": [LINE]},
    "speeds": {"track": [10000], "from": ["1+000"], "to": ["4+000"], "speed": [90], "geometry": [LINE]},
    "obstacles": {"name": ["Skur på Ø", "b"], "height": [3.5, None], "geometry": [HERE, HERE]},
    "objects": {
        "kind": ["marker_board", "count_down_board"],
        "name": ["MB", "CD"],
        "track": ["10000", "10000"],
        "mileage": ["1+900", "1+700"],
        "direction": ["up", "up"],
        "bars": [None, 3],
        "speed_marker": [60, None],
        "cbtc_overlap": [True, False],
        "geometry": [shapely.Point(X + 900, Y), shapely.Point(X + 700, Y)],
    },
}


def save(path, stem, crs="EPSG:2197"):
    geopandas.GeoDataFrame(LAYERS[stem], crs="EPSG:2197").to_crs(crs).to_file(path, layer=stem)


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_every_format_gives_the_same_survey(tmp_path, suffix):
    folder = write_survey(tmp_path / "plain", tracks_csv=None)
    for stem in LAYERS:
        save(folder / f"{stem}.{suffix}", stem, "EPSG:25832" if stem == "obstacles" else "EPSG:2197")
    loaded = open_path(folder.rename(tmp_path / "Køge! #2;"))
    project, track = loaded.project, loaded.project.tracks["10000"]
    assert (str(track.scale.start), track.altitude(1000), track.speeds[0][:3]) == ("1+000.000", 11, (0, 3000, 90))
    assert [(item.name, item.height) for item in project.obstacles] == [("Skur på Ø", 3.5), ("b", None)]
    assert project.obstacles[0].geometry.distance(HERE) < 0.001
    board = named(project, "MB")
    assert (board.speed_marker, board.cbtc_overlap, named(project, "CD").bars, loaded.remarks) == (60, True, 3, ())


def test_one_geopackage_can_hold_a_whole_survey(tmp_path):
    for stem in LAYERS:
        save(tmp_path / "line.gpkg", stem)
    project = open_path(tmp_path / "line.gpkg").project
    assert (project.name, project.crs, len(project.objects), len(project.obstacles)) == ("line", "EPSG:2197", 2, 2)


def test_an_arc_keeps_its_length(tmp_path):
    arc = struct.pack("<BII6d", 1, 8, 3, X - 1000, Y, X, Y + 1000, X + 1000, Y)  # a CircularString
    shapes, names = np.array([arc], dtype=object), np.array(["1"], dtype=object)
    pyogrio.raw.write(tmp_path / "tracks.gpkg", shapes, [names], ["track"], geometry_type="Unknown", crs="EPSG:2197")
    assert open_path(tmp_path).project.tracks["1"].length == pytest.approx(1000 * np.pi, abs=0.001)


@pytest.mark.parametrize(("suffix", "keep"), [("shp", 110), ("dbf", 120), ("shx", 104), ("prj", 30), ("dbf", None)])
def test_a_damaged_shapefile_loses_no_obstacle_silently(tmp_path, suffix, keep):
    save(write_survey(tmp_path) / "obstacles.shp", "obstacles")
    part = tmp_path / f"obstacles.{suffix}"
    part.write_bytes(part.read_bytes()[:keep]) if keep else part.unlink()
    assert "obstacles.shp" in refusal(tmp_path)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_file_cannot_stand_for_another(tmp_path, suffix):
    (tmp_path / "other.geojson").write_text(geojson(("Point", [X, Y], {})))
    link = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{tmp_path}/other.geojson</SrcDataSource>"
    assert f"obstacles.{suffix}" in refusal(
        tmp_path, **{f"obstacles_{suffix}": link + "</OGRVRTLayer></OGRVRTDataSource>"}
    )


def test_a_virtual_table_is_refused(tmp_path):
    save(write_survey(tmp_path) / "obstacles.gpkg", "obstacles")
    with closing(sqlite3.connect(tmp_path / "obstacles.gpkg")) as database:
        database.execute("CREATE VIRTUAL TABLE words USING fts5(word)")
    assert "table words refers to data elsewhere" in refusal(tmp_path)


def with_view(folder, name, more=""):
    """The obstacles as a view, whose names come from an expression."""
    save(path := write_survey(folder) / "obstacles.gpkg", "obstacles")
    with closing(sqlite3.connect(path)) as database:
        database.create_function("gdal_get_pixel_value", -1, lambda *_: 0)
        database.executescript(
            f"""CREATE TABLE kept AS SELECT * FROM obstacles; DROP TABLE obstacles; DELETE FROM gpkg_extensions;
            CREATE VIEW obstacles AS SELECT kept.fid AS fid, kept.geom AS geom, {name} AS name FROM kept {more};"""
        )
    return folder


def test_a_plain_view_is_read(tmp_path):
    assert open_path(with_view(tmp_path, "upper(name) || '!'")).project.obstacles[1].name == "B!"


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("gdal_get_pixel_value('other.tif', 1, 'pixel', 0, 0)", ""),
        ("load_extension('other')", ""),
        ("hex(zeroblob(900000000))", ""),
        ("name", ", (WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n FROM r)"),
        ("kept.name", "".join(f", kept k{n}" for n in range(40)) + " WHERE k0.fid + k39.fid + k20.fid < 0"),
    ],
)
def test_a_view_that_reaches_out_or_never_ends_is_refused(tmp_path, monkeypatch, name, more):
    monkeypatch.setattr(gis_file_checks, "_SECONDS", 0.1)
    with pytest.raises(InputError, match="layer obstacles is worked out by SQL"):
        open_path(with_view(tmp_path, name, more))


def test_a_generated_column_is_held_to_the_same(tmp_path):
    save(path := write_survey(tmp_path) / "obstacles.gpkg", "obstacles")
    with closing(sqlite3.connect(path)) as database:
        database.create_function("gdal_get_pixel_value", -1, lambda *_: 0, deterministic=True)
        database.execute("ALTER TABLE obstacles ADD top REAL AS (gdal_get_pixel_value('other.tif', 1, 'pixel', 0, 0))")
    assert "layer obstacles is worked out by SQL" in refusal(tmp_path)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize(
    ("limit", "most", "words"), [("MOST_SHAPES", 1, "too many"), ("LARGEST_GIS_FILE", 99, "larger")]
)
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, suffix, limit, most, words):
    save(write_survey(tmp_path) / f"obstacles.{suffix}", "obstacles")
    monkeypatch.setattr(limits, limit, most)
    message = refusal(tmp_path)
    assert f"obstacles.{suffix}" in message and words in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"features": [', "line 1: this is not valid JSON"),
        ('{"type": "Point"}', "holds no GeoJSON features"),
        ('{"features": [3]}', "feature 1: this is not a GeoJSON feature"),
        ('{"features": [], "features": [1]}', "given twice"),
        ('{"features": [], "crs": {"type": "link", "properties": {"href": "other.prj"}}}', "not given by name"),
        (geojson(("LineString", [[X, Y]], {})), "feature 1: its geometry is damaged"),
        (geojson(("Point", [X, float("nan")], {})), "feature 1: a coordinate is too large or not a number"),
        (geojson(("Polygon", [], {})), "feature 1: it has no place"),
    ],
)
def test_bad_geojson_is_refused(tmp_path, text, message):
    assert message in refusal(tmp_path, obstacles_geojson=text)


def test_a_project_file_opens_as_it_was_saved(tmp_path):
    from lineside.formats.project_file.store import save_project

    project = load(tmp_path / "line").project
    save_project(project, tmp_path / "line.gpkg")
    assert open_path(tmp_path / "line.gpkg", rules="hkt").project == replace(project, rules="hkt")
    with pytest.raises(InputError, match="CRS cannot be changed"):
        open_path(tmp_path / "line.gpkg", crs="EPSG:25832")

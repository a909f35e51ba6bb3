"""Columns as surveyors head them are read, and the rest are accounted for."""

import ezdxf
import pytest

from lineside.design.as_built.comparison import as_built
from lineside.errors import InputError
from lineside.formats.survey.loader import open_path
from lineside.formats.survey.measured_points import read_measured
from lineside.formats.tabular.vocabulary import dataset_kind_of
from surveys import X, Y, geojson, load, refusal, said, unread, write_survey


def vertices(heading, *cells, step=1000):
    return f"track;x;y;{heading}\n" + "".join(f"1;{X + step * i};{Y};{cell}\n" for i, cell in enumerate(cells))


def labels(loaded, *distances):
    return [str(loaded.project.tracks["1"].scale.label(at)) for at in distances]


@pytest.mark.parametrize(
    "heading",
    [
        "rail_level",
        "Altitude",
        "SO-kote",
        "level",
        "height",
        "H",
        "Elev",
        "TOR",
        "SO",
        "top_of_rail",
        "Kote (DVR90)",
        "Z NN2000",
        "Høyde",
    ],
)
def test_a_level_is_read_under_any_of_its_names(tmp_path, heading):
    loaded = load(tmp_path, tracks_csv=vertices(heading, 10, 20))
    assert (loaded.project.tracks["1"].altitude(500), loaded.remarks) == (15, ())


@pytest.mark.parametrize(
    "headings",
    [
        "Easting KP2000;Northing KP2000",
        "X (KP2000S);Y (KP2000S)",
        "x-koordinat;y-koordinat",
        "E;N",
        "Øst UTM32 (m);Nord UTM32 (m)",
        "X (m, EPSG:2197);Y (m, EPSG:2197)",
    ],
)
def test_a_coordinate_may_name_its_system(tmp_path, headings):
    track = load(tmp_path, tracks_csv=f"Spor;{headings}\n1;{X};{Y}\n1;{X + 300};{Y + 400}\n").project.tracks["1"]
    assert track.line.point(500) == pytest.approx((X + 300, Y + 400))


@pytest.mark.parametrize(
    ("file", "text", "holds"),
    [
        ("tracks", vertices("Skinne_kote_2019", 10, 20), "gradients"),
        ("tracks", vertices("z;rail_level", "10;11", "10;19"), "gradients"),
        ("tracks", vertices("whereabouts", "1+000", "2+000"), "mileage"),
        ("tracks", vertices("x_new", X + 1, X + 1001), "tracks"),
        ("speeds", "from,to,speed,gælder\n0+000,1+000,90,op\n", "speeds"),
        ("obstacles", f"x,y,height,Fundamentbredde\n{X},{Y + 5},4,2\n", "obstacles"),
        ("obstacles", f"x,y,height,length\n{X},{Y + 5},4,20\n", "obstacles"),
        ("objects", "kind,name,track,mileage,direction,Underkant\nmarker_board,A,1,1+000,up,3\n", "objects"),
    ],
)
def test_a_leftover_column_that_looks_like_survey_data_is_unread(tmp_path, file, text, holds):
    loaded = load(tmp_path, **{f"{file}_csv": text})
    (found,) = loaded.project.unread
    assert (found.source.partition(":")[0], found.holds) == (f"{file}.csv", holds)
    assert "looks like survey data" in said(loaded)


def test_a_column_under_ignore_is_left_out(tmp_path):
    text = vertices("z;rail_level;old_level", "10;11;3", "10;19;4")
    loaded = load(tmp_path, 'ignore = ["tracks.csv:z", "tracks.csv:old_level"]', tracks_csv=text)
    assert (loaded.project.tracks["1"].altitude(500), loaded.remarks) == (15, ())


def test_a_harmless_column_gets_a_note(tmp_path):
    text = vertices(
        "z;kote;owner;station;terrain_level;z_accuracy;length;from", *["10;10;us;Valby;9;0.01;1000;Valby"] * 2
    )
    loaded = load(tmp_path, tracks_csv=text)
    assert (unread(loaded), [remark.warning for remark in loaded.remarks]) == ([], [False])
    assert "owner, station" in said(loaded)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("mileage", (200, 1200)),
        ("km", ("0,2", "1,2")),
        ("chainage", ("0+200", "1+200")),
        ("station", (200, 1200)),
        ("m", (200, 1200)),
        ("mileage", (0.2, 1.2)),
        ("km", (0.2, "")),
        ("fra km;til km", ["0,2;1,2"] * 2),
    ],
)
def test_a_track_takes_its_mileage_from_its_own_column(tmp_path, heading, cells):
    loaded = load(tmp_path, tracks_csv=vertices(heading, *cells))
    assert (labels(loaded, 0, 1000), unread(loaded)) == (["0+200.000", "1+200.000"], [])


def test_a_track_whose_mileage_column_falls_is_turned_round(tmp_path):
    track = load(tmp_path, tracks_csv=vertices("km;z", "1.2;20", "0.2;10")).project.tracks["1"]
    assert (track.line.point(0), str(track.scale.start), track.altitude(0)) == ((X + 1000, Y), "0+200.000", 10)


def test_kilometres_rounded_to_the_metre_make_no_breaks(tmp_path):
    text = vertices("km", *(f"{12 + 0.0013 * i:.3f}" for i in range(500)), step=1.3)
    scale = load(tmp_path, tracks_csv=text).project.tracks["1"].scale
    assert (str(scale.start), scale.breaks) == ("12+000.000", ())


@pytest.mark.parametrize("cells", [(200, 1200, 2250, 3200), (1, 2.5, 4, 5.5)])
def test_a_mileage_column_that_contradicts_the_coordinates_is_unread(tmp_path, cells):
    assert {each.holds for each in load(tmp_path, tracks_csv=vertices("mileage", *cells)).project.unread} == {"mileage"}


def test_lines_with_from_and_to_are_put_in_order_with_their_break(tmp_path):
    near = ("LineString", [[X + 100, Y], [X, Y]], {"track": 1, "fra km": 2.0, "til km": 2.1})
    far = ("LineString", [[X + 300, Y], [X + 100, Y]], {"track": 1, "fra km": 2.15, "til km": 2.35})
    loaded = load(tmp_path, tracks_geojson=geojson(far, near))
    assert (labels(loaded, 0, 99, 101), unread(loaded)) == (["2+000.000", "2+099.000", "2+151.000"], [])
    assert loaded.project.tracks["1"].line.point(0) == (X, Y)


@pytest.mark.parametrize("heading", ["width", "bredde", "diameter", "Kronediameter", "crown_diameter", "thickness"])
def test_any_breadth_sizes_a_point_and_a_line(tmp_path, heading):
    text = f"{heading};radius;wkt\n6;0.2;POINT ({X} {Y + 9})\n0.5;;LINESTRING ({X} {Y + 5}, {X + 9} {Y + 5})\n"
    text += f";2;LINESTRING ({X} {Y + 7}, {X + 9} {Y + 7})\n"
    tree, wall, hedge = load(tmp_path, obstacles_csv=text).project.obstacles
    assert (tree.radius, wall.width, hedge.width) == (3, 0.5, 4)


@pytest.mark.parametrize(("units", "factor"), [(6, 1), (4, 1000)])
def test_a_dxf_polyline_keeps_its_width(tmp_path, units, factor):
    document = ezdxf.new(units=units)
    corners = [((X + east) * factor, (Y + north) * factor) for east, north in ((0, 5), (10, 5), (10, 15), (0, 15))]
    for closed in False, True:
        document.modelspace().add_lwpolyline(corners, close=closed, dxfattribs={"const_width": 2 * factor})
    document.saveas(write_survey(tmp_path) / "obstacles.dxf")
    wall, yard = open_path(tmp_path).project.obstacles
    assert (wall.width, yard.geometry.area) == pytest.approx((2, 144))


def test_a_units_row_a_totals_row_and_cells_with_no_value(tmp_path):
    loaded = load(
        tmp_path,
        speeds_csv="track;from;to;speed;direction\n-;[m];[m];m/s;\n"
        "1;0;2;25;n/a\n-;-;-;-;-\n1;2;900;10;-\nI alt;;900;;\n",
        gradients_csv="track,mileage,gradient (permil),radius\n1,0+000,0,n/a\n",
        obstacles_csv=f"x,y,height,top\nm,m,cm,m\n{X},{Y + 5},450,N/A\n",
    )
    track = loaded.project.tracks["1"]
    assert [each[:4] for each in track.speeds] == [(0, 2, 90, None), (2, 900, 36, None)]
    assert (track.gradient(5), loaded.project.obstacles[0].height, unread(loaded)) == (0, 4.5, [])
    assert "must be in m" in refusal(tmp_path, obstacles_csv=f"x,y,height\nm,m,ft\n{X},{Y + 5},12\n")


def test_danish_and_norwegian_names_of_sheets():
    names = "Hastighedsprofil", "HASTIGHETSPROFIL", "Laengdeprofil", "Km-spring", "Sporgeometri"
    assert list(map(dataset_kind_of, names)) == ["speeds", "speeds", "gradients", "mileage", "tracks"]


@pytest.fixture
def measured(tmp_path):
    rows = "".join(f"balise,{name},1,0+{at},yes\n" for name, at in (("A", 500), ("B", 600)))
    project = load(tmp_path / "design", objects_csv="kind,name,track,mileage,precise\n" + rows).project

    def statuses(text):
        (tmp_path / "m.csv").write_text(text, "utf-8")
        points, remarks = read_measured(project, tmp_path / "m.csv")
        return {row.item.name: row.status for row in as_built(project, points).rows}, remarks

    return statuses


@pytest.mark.parametrize("headings", ["measured_x,measured_y", "X målt,Y målt", "As-built easting,As-built northing"])
def test_measured_columns_go_before_designed_ones(measured, headings):
    text = f"name,x,y,{headings}\nA,{X + 500},{Y},{X + 500.5},{Y}\nB,{X + 600},{Y},,\n"
    assert measured(text)[0] == {"A": "fail", "B": "not_checked"}


def test_measured_points_with_coordinates_that_are_not_read_are_refused(measured):
    with pytest.raises(InputError, match="'x2' looks like a measurement"):
        measured(f"name,x,y,x2,y2\nA,{X + 500},{Y},{X + 500.5},{Y}\n")


def test_the_untouched_rows_of_a_setting_out_list_are_not_measured(measured):
    text = f"name,kind,part,assumed,x,y\nA,balise,,,{X + 500.01},{Y}\nB,balise,,,{X + 600},{Y}\n"
    statuses, (remark,) = measured(text)
    assert (statuses, "1 of its 2 points" in remark.message) == ({"A": "pass", "B": "not_checked"}, True)

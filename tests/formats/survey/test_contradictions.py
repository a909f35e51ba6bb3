"""Values are held against each other, and a bad row costs only itself."""

import numpy as np
import pytest
import rasterio

from building import named
from lineside.formats.survey.loader import add_layer, open_path
from surveys import TRACKS, X, Y, geojson, load, refusal, said, unread, write_survey

BOARDS = "kind,name,track,mileage,direction,side,offset,x,y\nmarker_board,A,1,2+000,up\nmarker_board,B,1,2+500,up\n"


def shed(kind="building", base="", top="", height="", gap=2):
    ring = ", ".join(f"{X + east} {Y + gap + north}" for east, north in ((670, 0), (680, 0), (680, 6), (670, 0)))
    return f"name;kind;base;top;height;wkt\nShed;{kind};{base};{top};{height};POLYGON (({ring}))\n"


@pytest.mark.parametrize(
    "values",
    [
        {"top": 5},
        {"top": 5, "gap": 20},
        {"top": 10.1},
        {"base": 49.6, "top": 55},
        {"base": 18, "top": 23},
        {"base": -26, "top": 14},
        {"base": 999, "height": 5},
        {"height": 0.005},
        {"base": 10, "top": 10.005},
        {"kind": "wall", "height": 0.005},
    ],
)
def test_an_obstacle_that_is_sunk_afloat_or_flat_is_unread_where_it_stands(tmp_path, values):
    (found,) = load(tmp_path, obstacles_csv=shed(**values)).project.unread
    assert (found.source, found.holds, found.area[::2]) == ("obstacles.csv:Shed", "obstacles", (X + 670, X + 680))


@pytest.mark.parametrize(
    "values",
    [
        {"top": 15, "height": 5.4},
        {"base": 0, "top": 15},
        {"kind": "bridge", "base": 16, "top": 18, "height": 8, "gap": -3},
        {"base": 16, "top": 26, "gap": -3},
        {"base": 3, "top": 8, "gap": 12},
        {"top": 12, "height": 8, "gap": 12},
        {"top": 2, "gap": 80},
        {"kind": "trough", "height": 0.2},
    ],
)
def test_levels_that_can_be_right_are_taken_as_they_are(tmp_path, values):
    loaded = load(tmp_path, obstacles_csv=shed(**values))
    assert (loaded.project.obstacles[0].top, loaded.remarks) == (values.get("top"), ())


@pytest.mark.parametrize(
    ("values", "levels"),
    [
        ({"base": 9999, "height": 5}, (None, None)),
        ({"top": 10.1, "height": 5}, (None, None)),
        ({"top": 10.1, "height": 5, "gap": 20}, (None, None)),
        ({"base": 10, "top": 11, "height": 5}, (10, 15)),
    ],
)
def test_an_obstacle_whose_height_and_altitudes_disagree_is_taken_at_its_highest(tmp_path, values, levels):
    loaded = load(tmp_path, obstacles_csv=shed(**values))
    (item,) = loaded.project.obstacles
    assert ((item.base, item.top), item.height, len(loaded.remarks)) == (levels, 5, 1)


def test_a_post_on_a_bank_stands_on_its_surveyed_level(tmp_path):
    text = "x,y,kote,height\n" + "".join(f"{X + z},{Y + 9},{z},2\n" for z in (9.5, 12, 15))
    assert [item.top for item in load(tmp_path, obstacles_csv=text).project.obstacles] == [None, None, 17]


def test_obstacles_in_another_datum_are_unread_everywhere(tmp_path):
    text = "kind,base,top,x,y\n" + "".join(f"mast,46,54,{X + 50 * i},{Y + 4}\n" for i in range(5))
    (found,) = load(tmp_path, obstacles_csv=text).project.unread
    assert (found.holds, found.area) == ("obstacles", None)


@pytest.mark.parametrize(("ground", "top", "doubted"), [(20, 15, True), (1, 5, False)])
def test_terrain_tells_the_ground_better_than_the_rails(tmp_path, ground, top, doubted):
    folder = write_survey(tmp_path, obstacles_csv=shed(top=top, gap=20))
    without = open_path(folder).project
    place = {"crs": "EPSG:2197", "transform": rasterio.Affine(5, 0, X + 600, 0, -5, Y + 50)}
    with rasterio.open(folder / "terrain.tif", "w", "GTiff", 40, 20, 1, dtype="float32", **place) as file:
        file.write(np.full((1, 20, 40), ground, "float32"))
    assert unread(open_path(folder)) == ["obstacles.csv:Shed"] * doubted
    assert add_layer(without, folder / "terrain.tif", "terrain").project.unread


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [("0+000,0,0", True), ("0+000,,5", True), ("0+000,10.2,0", False), ("0+000,10,4\n1+500,,-4", False)],
)
def test_a_gradient_table_is_held_against_the_surveyed_levels(tmp_path, rows, doubted):
    loaded = load(tmp_path, gradients_csv=f"mileage,altitude,gradient\n{rows}\n")
    assert [each.holds for each in loaded.project.unread] == ["gradients"] * doubted


@pytest.mark.parametrize("spike", [9999, 100, 11, 9])
def test_a_spike_makes_the_level_unknown_round_it(tmp_path, spike):
    text = "track,x,y,z\n" + "".join(f"1,{X + 10 * i},{Y},{spike if i == 10 else 10}\n" for i in range(21))
    track = load(tmp_path, tracks_csv=text).project.tracks["1"]
    assert [track.altitude(at) for at in (50, 95, 105, 150)] == [10, None, None, 10]


@pytest.mark.parametrize(
    ("line", "twin"),
    [
        ([(0, 0), (3000, 0)], True),
        ([(500, 0.05), (450, 0.05)], True),
        ([(2500, 0), (5000, 0)], True),
        ([(0, 4), (3000, 4)], False),
        ([(100, 0), (130, 0.2), (200, 4)], False),
    ],
)
def test_track_that_is_drawn_twice_is_unread(tmp_path, line, twin):
    text = TRACKS + "".join(f"2,{X + east},{Y + north},10\n" for east, north in line)
    assert unread(load(tmp_path, tracks_csv=text)) == ["tracks.csv:2"] * twin


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (f",,{X + 700},{Y - 3}", "200.0 m from its mileage"),
        (f"left,,{X + 500},{Y - 3}", "other side"),
        (f"right,2,{X + 500},{Y - 4}", "4.00 m from the centre"),
    ],
)
def test_coordinates_are_held_against_mileage_side_and_offset(tmp_path, cells, cause):
    row = f"marker_board,C,1,0+500,up,{cells}\n"
    loaded = load(tmp_path, objects_csv=BOARDS + row)
    assert (unread(loaded), cause in said(loaded)) == (["objects.csv:C"], True)
    assert cause in refusal(tmp_path, objects_csv=BOARDS.partition("\n")[0] + "\n" + row)


def test_coordinates_that_agree_give_the_side_and_offset(tmp_path):
    loaded = load(tmp_path, objects_csv=BOARDS + f"marker_board,C,1,0+500,up,,,{X + 500.4},{Y + 3}\n")
    board = named(loaded.project, "C")
    assert (board.position.distance, board.side, board.offset, loaded.remarks) == (500, "left", 3, ())


@pytest.mark.parametrize(
    ("cells", "distances"),
    [(["0.5", "1.5", "2.5"], [500, 1500, 2500]), (["2", "1500"], [2, 1500]), (["0.5", "1.5", "3.01"], [500, 1500])],
)
def test_bare_mileages_share_one_unit(tmp_path, cells, distances):
    text = "kind,name,track,mileage\n" + "".join(f"balise,B{cell},1,{cell}\n" for cell in cells)
    loaded = load(tmp_path, objects_csv=text)
    assert [item.position.distance for item in loaded.project.objects] == distances
    assert len(unread(loaded)) == len(cells) - len(distances)


def test_bare_kilometres_past_the_end_are_not_taken_as_metres(tmp_path):
    text = "kind,name,track,mileage,end\ncatenary_section,CS,1,3.01,3.07\n"
    assert "may be kilometres or metres" in refusal(tmp_path, objects_csv=text)


@pytest.mark.parametrize(
    ("row", "kept", "placed"),
    [
        ("marker_board,C,1,0+500,up,,wide", True, True),
        ("marker_board,C,1,0+500,sideways", False, True),
        ("lamp,C,1,0+500", False, False),
        ("balise,C,9,0+500", False, False),
    ],
)
def test_a_bad_object_costs_only_itself(tmp_path, row, kept, placed):
    loaded = load(tmp_path, objects_csv=f"{BOARDS}{row}\n")
    (found,) = loaded.project.unread
    assert [item.name for item in loaded.project.objects] == ["A", "B", "C"][: 2 + kept]
    assert (found.source, found.area) == ("objects.csv:C", (X + 500, Y, X + 500, Y) if placed else None)
    assert "row 4 (C)" in said(loaded)


def test_an_object_with_no_name_is_given_one(tmp_path):
    loaded = load(tmp_path, objects_csv=BOARDS + "balise,,1,0+500\n")
    assert (named(loaded.project, "balise_3").position.distance, unread(loaded)) == (500, [])


@pytest.mark.parametrize(
    "row", ["c;tall;POINT (500000 6169005)", "c;4;POINT (5", "c;4;", "c;-4;POINT (500000 6169005)"]
)
def test_a_bad_obstacle_costs_only_itself(tmp_path, row):
    loaded = load(tmp_path, obstacles_csv=f"name;height (cm);wkt\na;400;POINT ({X} {Y + 9})\n{row}\n")
    assert ([item.name for item in loaded.project.obstacles], unread(loaded)) == (["a"], ["obstacles.csv:c"])


def test_a_bad_track_costs_only_itself(tmp_path):
    def line(name, north, length=900, **more):
        return "LineString", [[X, Y + north], [X + length, Y + north]], {"track": name, **more}

    sound = [line(name, 50 + 5 * number) for number, name in enumerate("xyz")]
    text = geojson(line("1", 0), line("1", 20, 100), line("2", 5, role="meadow"), line("3", 9, 0), *sound)
    loaded = load(tmp_path, tracks_geojson=text)
    assert list(loaded.project.tracks) == ["1", "1 (2)", "2", "x", "y", "z"]
    assert sorted(unread(loaded)) == [f"tracks.geojson:{name}" for name in "123"]

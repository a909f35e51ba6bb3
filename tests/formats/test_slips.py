"""Slips in a table that would leave a view free are read rightly, or count as unread."""

import openpyxl
import pytest

from lineside.formats.survey.loader import open_path
from lineside.formats.tabular.delimited import table_from_text
from surveys import X, Y, load, unread, write_survey

SPOT = f"{X + 600},{Y + 4}"


@pytest.mark.parametrize(
    ("above", "names"),
    [("A,5,1,2", "AB"), ("A,,1,2", "AB"), ("Survey,2024", "B"), ("Date,2024,Rev,3", "B"), ("1,2,3,4", "B")],
)
def test_data_above_the_heading_is_read_and_a_title_is_not(above, names):
    table = table_from_text(f'The "line\n{above}\nname,height,x,y\nB,5,3,4\n', "t.csv")
    assert [row.text("name") for row in table] == list(names)


def test_data_above_a_sheets_heading_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Masts"], ["A", 8, X + 9, Y + 4], ["name", "height", "x", "y"], ["B", 8, X + 70, Y + 4]):
        book.active.append(row)
    book.save(write_survey(tmp_path) / "obstacles.xlsx")
    assert [item.name for item in open_path(tmp_path).project.obstacles] == ["A", "B"]


@pytest.mark.parametrize(
    ("kind", "second", "count"), [("wall", "W", 1), ("wall", "W2", 1), ("building", "W", 1), ("tree", "W", 0)]
)
def test_corners_given_as_points_are_unread(tmp_path, kind, second, count):
    text = f"name,kind,height,x,y\nW,{kind},5,{SPOT}\n{second},{kind},5,{X + 700},{Y + 4}\n"
    assert len(unread(load(tmp_path, obstacles_csv=text))) == count


@pytest.mark.parametrize(("levels", "count"), [("3,10.5", 1), ("11.8,", 1), ("3,13.2", 0), ("3,9.6", 0), ("6,", 0)])
def test_a_boards_levels_are_held_against_the_rails(tmp_path, levels, count):
    text = f"kind,name,track,mileage,direction,height,z\nmarker_board,MB,1,0+700,up,{levels}\n"
    assert unread(load(tmp_path, objects_csv=text)) == ["objects.csv:MB"] * count


@pytest.mark.parametrize(
    ("heading", "cell", "count"),
    [
        *[(heading, 10, 1) for heading in ("Ø (m)", "udstrækning", "hmax", "kip", "OK", "q (m)")],
        ("E2", X + 680, 1),
        ("q", 13.25, 1),
        *[("q", 1987, 0), ("areal", 12.5, 0), ("objectid", X + 600, 0), ("floors", 2, 0)],
    ],
)
def test_an_unknown_column_is_judged_by_its_unit_and_values(tmp_path, heading, cell, count):
    text = f"name,kind,height,x,y,{heading}\nT,silo,8,{SPOT},{cell}\n"
    assert len(unread(load(tmp_path, obstacles_csv=text))) == count


def test_decimals_beside_tracks_with_no_level_are_unread(tmp_path):
    text = f"track,x,y,q\n1,{X},{Y},10.25\n1,{X + 900},{Y},11.5\n"
    assert unread(load(tmp_path, tracks_csv=text)) == ["tracks.csv:q"]


@pytest.mark.parametrize(("place", "count"), [(f"{Y},{X}", 1), ("0,0", 1), (f"50069,{Y}", 1), (f"{X},{Y + 6000}", 0)])
def test_an_obstacle_with_impossible_coordinates_may_be_anywhere(tmp_path, place, count):
    loaded = load(tmp_path, obstacles_csv=f"name,kind,height,x,y\nM,mast,8,{SPOT}\nT,tree,8,{place}\n")
    assert [each.area for each in loaded.project.unread] == [None] * count

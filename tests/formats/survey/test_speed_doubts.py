"""A speed that may not be the line speed in km/h does not pass for it."""

import openpyxl
import pytest

from lineside.formats.survey.loader import open_path
from lineside.model.position import Direction
from surveys import X, Y, load, write_survey

HEADING, ROW = "track,from,to,speed", "1,0+000,3+000,40"


def unread(folder, name, text):
    (write_survey(folder) / name).write_text(text, "utf-8")
    return {part.holds for part in open_path(folder).project.unread}


@pytest.mark.parametrize(
    ("column", "cell"),
    [("unit", "mph"), ("enhed", "m/s"), ("S-tog", "120"), ("up", "120"), ("temporary", "yes"), ("type", "TSR")],
)
def test_a_column_that_qualifies_the_speed_is_unread(tmp_path, column, cell):
    assert unread(tmp_path, "speeds.csv", f"{HEADING},{column}\n{ROW},{cell}\n") == {"speeds"}


@pytest.mark.parametrize(
    ("column", "cell"), [("unit", "km/h"), ("temporary", "no"), ("id", "120"), ("owner", "Godske")]
)
def test_a_harmless_column_is_not(tmp_path, column, cell):
    assert unread(tmp_path, "speeds.csv", f"Speeds up to km 3\n{HEADING},{column}\n{ROW},{cell}\n") == set()


@pytest.mark.parametrize(
    ("name", "title"),
    [
        *((name, "") for name in ("speeds_mph.csv", "speeds temporary.csv", "hastigheder_gods.csv")),
        *(("speeds.csv", title) for title in ("Speeds in mph", "Temporary restrictions", "Down direction")),
    ],
)
def test_a_name_or_title_that_qualifies_the_speed_is_unread(tmp_path, name, title):
    assert unread(tmp_path, name, f"{title}\nspor,from,to,hastighed\n{ROW}\n") == {"speeds"}


def test_sheets_that_are_named_for_a_direction_bind_only_its_trains(tmp_path):
    book = openpyxl.Workbook()
    for title, speed in ("Up", 120), ("Down", 40):
        sheet = book.create_sheet(title)
        sheet.append(HEADING.split(","))
        sheet.append(["1", "0+000", "3+000", speed])
    book.create_sheet("Sheet2").append(["1", "1+000", "3+000", 160])
    book.save(write_survey(tmp_path) / "speeds.xlsx")
    project = open_path(tmp_path).project
    assert [project.tracks["1"].top_speed(0, 3000, way) for way in (Direction.UP, Direction.DOWN)] == [120, 40]
    assert [part.source for part in project.unread] == ["speeds.xlsx:Sheet2"]


def test_a_higher_speed_on_the_centre_line_is_a_contradiction(tmp_path):
    tracks = f'track,speed,wkt\n1,120,"LINESTRING ({X} {Y}, {X + 3000} {Y})"\n'
    project = load(tmp_path, tracks_csv=tracks, speeds_csv=f"{HEADING}\n{ROW}\n").project
    assert [part.holds for part in project.unread] == ["speeds"]


def test_a_walking_pace_is_a_slip(tmp_path):
    text = "track;from;to;speed\n1;0+000;1+000;80\n1;1+000;2+000;1,20\n1;2+000;3+000;80\n"
    assert load(tmp_path, speeds_csv=text).project.tracks["1"].top_speed(1400, 1600, None) is None

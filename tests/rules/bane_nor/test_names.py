"""The tables of chapter 31, as the standard prints them."""

import pytest

from building import add, project, straight
from lineside.design.object_names import named_by_book
from lineside.model import edits
from lineside.model.kinds import MarkerBoard, Station
from lineside.model.kinds.work_areas import WorkArea
from lineside.model.position import Direction, Position
from lineside.model.track import TrackPosition
from lineside.network.network import Network
from lineside.rules.bane_nor.names import series as tables
from rules.layout import findings

UP, DOWN = Direction.UP, Direction.DOWN


def line(position="single"):
    made = project(straight("2", position=TrackPosition(position)), rules="bane-nor")
    return add(made, Station, "Lillestrøm", 100, "2", end=2000, short_name="LLS")


@pytest.mark.parametrize(
    ("names", "printed"),
    [
        (tables.border_names("entry", UP), "A 01,UA 11,C 21,UC 31,E 41,UE 51,G 61,UG 71,K 81,UK 91"),
        (tables.border_names("entry", DOWN), "B 02,UB 12,D 22,UD 32,F 42,UF 52,H 62,UH 72,J 82,UJ 92"),
        (tables.border_names("exit", UP), "L 03,UL 13,N 23,UN 33,P 43,UP 53,T 63,UT 73,X 83,UX 93,Ø 103,UØ 113"),
        (tables.border_names("exit", DOWN), "M 04,UM 14,O 24,UO 34,S 44,US 54,Y 64,UY 74,Æ 84,UÆ 94"),
        (
            [*tables.inner_series(1, UP).names()][:3] + [*tables.inner_series(4, DOWN).names()][:2],
            "115,125,135,416,426",
        ),
        (
            [*tables.thousand_series("9", UP).names()][:11:5] + [*tables.thousand_series("9", DOWN).names()][:11:5],
            "9005,9055,9105,9006,9056,9106",
        ),
        (
            [*tables.block_series(UP).names()][:11:5] + [*tables.block_series(DOWN).names()][:11:5],
            "A 07,A 57,A 107,B 08,B 58,B 108",
        ),
        (
            [*tables.block_series(UP, 1).names()][:2] + [*tables.block_series(UP, 2).names()][:2],
            "A 117,A 127,UA 217,UA 227",
        ),
        (
            [*tables.block_series(DOWN, 2).names()][:2] + [*tables.block_series(DOWN, 1).names()][:2],
            "B 218,B 228,UB 118,UB 128",
        ),
        (tables.shunting_stop_names(DOWN)[:8], "R M,R UM,R O,R UO,R S,R US,R Y,R UY"),
    ],
)
def test_the_tables(names, printed):
    assert names == printed.split(",")


@pytest.mark.parametrize(
    ("position", "role", "direction", "rule", "expected"),
    [
        ("single", "entry", UP, "ENG-950", ["A 01 LLS", "C 21 LLS"]),
        ("left", "entry", DOWN, "ENG-950", ["B 02 LLS", "D 22 LLS"]),
        ("right", "exit", DOWN, "ENG-964", ["UM 14 LLS", "UO 34 LLS"]),
        ("left", "exit", UP, "ENG-964", ["UL 13 LLS", "UN 33 LLS"]),
        ("single", "inner", UP, "ENG-977", ["215 LLS", "225 LLS"]),
        ("right", "block", DOWN, "ENG-997", ["UB 118", "UB 128"]),
    ],
)
def test_new_boards_get_names_that_pass(position, role, direction, rule, expected):
    made = line(position)
    for number, name in enumerate(expected):
        board = edits.new_object(made, MarkerBoard.kind, Position("2", 500 + number), direction=direction, role=role)
        made = edits.put(made, named_by_book(made, Network.of(made), board))
        assert [each.status for each in findings(made, rule, name)] == ["pass"]


@pytest.mark.parametrize(
    ("name", "role", "status"),
    [
        ("A 01", "entry", "pass"),
        ("A 21 LLS", "entry", "fail"),
        ("UA 11 LLS", "entry", "fail"),
        ("A 01 LLSX", "entry", "fail"),
        ("A 01 DRM", "entry", "review"),
        ("A 01 LLS", "", "not_checked"),
    ],
)
def test_entry_names(name, role, status):
    made = add(line(), MarkerBoard, name, 100, "2", direction=UP, role=role)
    assert findings(made, "ENG-950", name)[0].status == status


def test_a_merged_work_area_is_no_overlap():
    made = add(add(line(), WorkArea, "AO LLS", 100, "2", end=900), WorkArea, "AO 1", 300, "2", end=600)
    assert [findings(made, "ENG-199", name)[0].status for name in ("AO LLS", "AO 1")] == ["pass", "pass"]

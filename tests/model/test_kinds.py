"""Object kinds, and the fields that they are declared with."""

import math

import pytest
import shapely

from building import add, named, project, straight
from lineside.errors import InputError
from lineside.model.fields import FieldType
from lineside.model.kinds import KINDS, CountDownBoard, MarkerBoard, Platform, RfidTag
from lineside.model.position import Direction, Position, Side
from lineside.model.quantities import figure, parse_number
from lineside.model.survey.obstacle import Obstacle

HERE = {"id": 1, "name": "X", "position": Position("1", 100)}


@pytest.mark.parametrize(
    ("direction", "side", "north"),
    [("up", "right", -3), ("up", "left", 3), ("down", "right", 3), ("down", "left", -3), (None, "left", 3)],
)
def test_a_side_is_as_the_driver_sees_it(direction, side, north):
    values = {"direction": direction and Direction(direction), "side": Side(side), "offset": 3.0}
    line = add(project(straight()), RfidTag, "X", 100, **values)
    assert line.place(named(line, "X")) == pytest.approx((100, north))


def test_a_choice_given_as_plain_text_means_the_same():
    board = MarkerBoard(**HERE, direction="down", side="right")
    assert (board.facing, board.direction.sign, board.lateral) == (Direction.DOWN, -1, -2.5)


def test_a_default_applies_without_being_stated_and_zero_is_a_value():
    plain = MarkerBoard(**HERE, direction=Direction.UP)
    assert (plain.offset, plain.height) == (None, None)
    assert (plain.lateral, plain.lower_edge, plain.face) == (2.5, 1.8, (0.7, 0.7))
    low = MarkerBoard(**HERE, direction=Direction.UP, offset=0.0, height=0.0, size=0.33, face_height=0.5)
    assert (low.lateral, low.lower_edge, low.face) == (0, 0, (0.33, 0.5))


@pytest.mark.parametrize(
    ("cls", "values", "cause"),
    [
        (MarkerBoard, {"direction": None}, "direction is missing"),
        (MarkerBoard, {"direction": "north"}, "up, down"),
        (MarkerBoard, {"direction": Direction.UP, "offset": -1.0}, "from 0 to 50 m"),
        (MarkerBoard, {"direction": Direction.UP, "height": math.nan}, "height cannot be"),
        (MarkerBoard, {"direction": Direction.UP, "combined": "no"}, "yes or no"),
        (CountDownBoard, {"direction": Direction.UP, "bars": 1}, "3, 2"),
        (Platform, {"end": 99.0}, "before its start"),
        (RfidTag, {"name": " "}, "name is empty"),
    ],
)
def test_an_impossible_object_is_refused(cls, values, cause):
    with pytest.raises(InputError, match=cause):
        cls(**HERE | values)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_every_field_reads_back_what_it_writes(kind):
    examples = {FieldType.FLAG: (True, False), FieldType.TEXT: ("", "10000"), FieldType.REFERENCE: (None, "010")}
    for field in kind.fields:
        values = examples.get(field.type) or field.choices or (None, field.maximum, field.minimum + 1 / 3)
        values = {"packages": ("", "A1:MB_1 C:MB_2"), "number": ("", "007")}.get(field.name, values)
        assert [field.parse(field.text(value)) for value in values] == list(values)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("offset", " 2,5 m", 2.5),
        ("bars", "3.0", 3),
        ("direction", "Down", Direction.DOWN),
        ("serves", "10000", "10000"),
    ],
)
def test_fields_read_what_people_and_spreadsheets_write(name, text, value):
    parsed = CountDownBoard.kind.field(name).parse(text)
    assert (parsed, type(parsed)) == (value, type(value))


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1,234.5", "1 000", "1_000", "2500mm"])
def test_a_doubtful_number_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


def test_a_figure_never_rounds_a_miss_onto_its_limit():
    assert [figure(189.999, 1), figure(190, 1), figure(190), figure(-0.0001)] == ["189.999", "190.0", "190", "0"]


@pytest.mark.parametrize(
    "values",
    [{"top": 4, "base": 5}, {"height": -1}, {"radius": 0}, {"top": math.nan}, {"height": math.nan}, {"base": math.inf}],
    ids=str,
)
def test_an_obstacle_that_could_block_nothing_is_refused(values):
    with pytest.raises(InputError):
        Obstacle("X", shapely.Point(0, 0), **values)

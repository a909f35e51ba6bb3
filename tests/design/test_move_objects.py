import pytest

from building import add, named, project, straight, track
from lineside.design.forbidden_stretches import forbidden_by
from lineside.design.move_objects import Move
from lineside.design.new_objects import new_object_at, snapped
from lineside.design.typed_places import place_of
from lineside.errors import InputError
from lineside.model.kinds import CatenarySection, CountDownBoard, MarkerBoard, RfidTag
from lineside.model.position import Direction, Position, Side
from lineside.network.network import Network

UP = {"direction": Direction.UP, "side": Side.RIGHT}


@pytest.fixture(scope="module")
def line():
    """Track 2 continues track 1, but its mileage runs the other way."""
    made = project(straight(length=1000.0), track("2", [(2000, 0), (1000, 0)], start=50_000.0))
    made = add(made, MarkerBoard, "MB", 900, **UP)
    return add(made, CountDownBoard, "CD", 480, bars=3, serves="MB", **UP)


def test_a_board_moved_onto_a_reversed_track_faces_the_same_trains(line):
    moved = Move(line, Network.of(line), named(line, "MB")).by(150)
    board = named(moved, "MB")
    assert (board.position, board.direction, board.side) == (Position("2", 950), Direction.DOWN, Side.RIGHT)
    assert moved.place(board) == pytest.approx((1050, -2.5))
    assert named(moved, "CD").position == Position("1", 630)


def test_a_move_that_pushes_a_follower_off_the_track_names_it(line):
    with pytest.raises(InputError, match=r"CD.*beyond the end"):
        Move(line, Network.of(line), named(line, "MB")).by(-481)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0+250", Position("1", 250)),
        ("50+100", Position("2", 100)),
        ("400 m before MB", Position("1", 500)),
        ("300m after mb", Position("2", 800)),
        ("1200.5 3", Position("2", 799.5)),
        ("CD", Position("1", 480)),
    ],
)
def test_a_place_as_an_engineer_says_it(line, text, expected):
    place = place_of(line, Network.of(line), text)
    assert (place.track, place.distance) == (expected.track, pytest.approx(expected.distance))


@pytest.mark.parametrize(
    ("text", "words"),
    [("", "Give a mileage"), ("MV", "Nothing is named"), ("901 m before MB", "track ends"), ("500 900", "900 m from")],
)
def test_a_place_that_is_nowhere_says_why(line, text, words):
    with pytest.raises(InputError, match=words):
        place_of(line, Network.of(line), text)


def test_a_new_object_serves_the_board_ahead_and_takes_the_bars_that_it_lacks(line):
    network = Network.of(line)
    board = new_object_at(line, network, CountDownBoard.kind, Position("1", 690), Side.RIGHT)
    assert (board.serves, board.bars, board.direction) == ("MB", 2, Direction.UP)
    assert new_object_at(line, network, RfidTag.kind, Position("1", 905)).serves == "MB"
    assert new_object_at(line, network, RfidTag.kind, Position("1", 700)).serves is None


def test_snapping_prefers_an_object_to_a_round_metre(line):
    assert snapped(line, Position("1", 481.7), 1.0, 2.0).distance == 480
    assert snapped(line, Position("1", 483.7), 1.0, 2.0).distance == pytest.approx(484)


def test_a_section_forbids_a_stretch_after_it_for_each_direction(line):
    made = add(line, CatenarySection, "CS", 300, end=350.0)
    found = {each.direction: each.stretch for each in forbidden_by(made, Network.of(made), named(made, "CS"))}
    assert (found[Direction.UP].start, found[Direction.UP].end) == (350, 540)
    assert (found[Direction.DOWN].start, found[Direction.DOWN].end) == (110, 300)

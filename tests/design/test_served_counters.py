"""An axle counter that names its marker board goes with it."""

import pytest

from building import add, change, named, project, straight
from lineside.design.copy_objects import copies_on_track
from lineside.design.move_objects import Move
from lineside.design.new_objects import new_object_at
from lineside.model.kinds import AxleCounter, MarkerBoard
from lineside.model.position import Position
from lineside.network.network import Network


@pytest.fixture
def line():
    made = add(project(straight("1", 2000), straight("2", 2000, 4.5)), MarkerBoard, "A", 500, direction="up")
    made = add(made, MarkerBoard, "B", 900, direction="down")
    return add(made, AxleCounter, "AC", 514, serves="A")


def test_it_follows_a_rename_a_move_and_a_copy(line):
    network, board = Network.of(line), named(line, "A")
    assert named(change(line, "A", name="C"), "AC").serves == "C"
    assert named(Move(line, network, board).by(-30), "AC").position.distance == 484
    counter, copy = copies_on_track(line, network, [board], "2")
    assert (counter.serves, counter.position.track) == (copy.name, "2")


@pytest.mark.parametrize(("at", "board"), [(515, "A"), (885, "B"), (485, None), (915, None), (700, None)])
def test_a_new_one_serves_only_a_board_that_it_lies_just_after(line, at, board):
    assert new_object_at(line, Network.of(line), AxleCounter.kind, Position("1", at)).serves == board

from dataclasses import replace

import pytest

from building import add, change, named, project, straight
from lineside.errors import InputError
from lineside.model import edits
from lineside.model.history import History
from lineside.model.kinds import Balise, CatenarySection, MarkerBoard, RfidTag
from lineside.model.position import Direction, Position


@pytest.fixture
def line():
    with_board = add(project(straight()), MarkerBoard, "MB_01", 500, direction=Direction.UP)
    return add(with_board, RfidTag, "tag", 500, serves="MB_01")


def test_an_edit_leaves_the_old_project_as_it_was_and_shares_its_tracks(line):
    after = change(line, "MB_01", position=Position("1", 600))
    assert (named(line, "MB_01").position.distance, named(after, "MB_01").position.distance) == (500, 600)
    assert after.tracks is line.tracks


@pytest.mark.parametrize("distance", [-0.001, 3000.001, float("nan")])
def test_nothing_can_be_put_off_its_track(line, distance):
    with pytest.raises(InputError, match=r"FB: .* beyond the end of track 1"):
        add(line, Balise, "FB", distance)


def test_an_unknown_track_is_refused_with_those_that_exist(line):
    with pytest.raises(InputError, match=r"no track '7'.*: 1\."):
        add(line, Balise, "FB", 10, track="7")


def test_an_object_with_a_length_keeps_it_when_moved_and_must_still_fit(line):
    section = named(add(line, CatenarySection, "CS", 100, end=160), "CS")
    assert edits.moved(section, Position("1", 2940)).span == (2940, 3000)
    with pytest.raises(InputError, match="beyond the end"):
        edits.put(line, edits.moved(section, Position("1", 2941)))


def test_a_section_of_no_length_can_be_moved_anywhere(line):
    insulator = named(add(line, CatenarySection, "CS", 1234.567, end=1234.567), "CS")
    for tenths in range(100):
        assert edits.moved(insulator, Position("1", tenths / 10)).span == (tenths / 10, tenths / 10)


def test_equipment_follows_a_renamed_board(line):
    assert named(change(line, "MB_01", name="MB_Li09"), "tag").serves == "MB_Li09"


def test_where_a_name_repeats_only_the_nearest_boards_equipment_follows(line):
    line = add(line, MarkerBoard, "MB_01", 2500, direction=Direction.UP)
    line = add(line, RfidTag, "far tag", 2500, serves="MB_01")
    far_board = edits.object_served(line, named(line, "far tag"))
    assert far_board.position.distance == 2500
    after = edits.put(line, replace(far_board, name="MB_03"))
    assert (named(after, "tag").serves, named(after, "far tag").serves) == ("MB_01", "MB_03")


def test_a_new_board_inherits_neither_the_id_nor_the_equipment_of_a_deleted_one(line):
    old = named(line, "MB_01")
    after = edits.delete(line, [old.id])
    new = edits.new_object(after, MarkerBoard.kind, old.position, direction=Direction.UP)
    assert (new.name, new.id) == ("MB_02", 3)
    assert edits.object_served(edits.put(after, new), named(after, "tag")) is None


def test_undo_and_redo(line):
    history, edited = History(line), add(line, Balise, "FB", 10)
    history.record("Place", edited)
    assert (history.undo_name, history.redo_name) == ("Place", None)
    for _ in range(2):
        history.undo()
        assert (history.project, history.undo_name, history.redo_name) == (line, None, "Place")
    for _ in range(2):
        history.redo()
        assert history.project is edited


def test_an_edit_drops_what_could_be_redone_unless_it_changes_nothing(line):
    history = History(line)
    history.record("Place", add(line, Balise, "FB", 10))
    history.undo()
    history.record("Move", change(line, "MB_01", position=Position("1", 500)))
    assert (history.undo_name, history.redo_name) == (None, "Place")
    history.record("Move", change(line, "MB_01", position=Position("1", 500.001)))
    assert (history.undo_name, history.redo_name) == ("Move", None)

import pytest

from building import add, named, project, straight, track
from lineside.design.copy_objects import copies_for_other_direction, copies_on_track, tracks_beside
from lineside.errors import InputError
from lineside.model import edits
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard, Platform, RfidTag
from lineside.model.position import Position
from lineside.model.track import TrackPosition
from lineside.network.network import Network


def equipped(*tracks, at=1000.0):
    line = add(project(*tracks), MarkerBoard, "MB_01", at, direction="up", side="right", note="Leans")
    line = add(line, CountDownBoard, "CD_01", at - 400, direction="up", side="right", bars=3, serves="MB_01")
    line = add(line, RfidTag, "TAG_01", at - 10, direction="up", serves="MB_01", pinned=True)
    line = add(line, Balise, "FB_01", at - 50, packages="A1:MB_01 C:MB_77")
    return add(line, Platform, "PL_01", at - 200, end=at - 20, side="right")


def copied(line, copy, names, *more):
    return edits.put(line, *copy(line, Network.of(line), [named(line, name) for name in names], *more))


@pytest.mark.parametrize("reverse", [False, True])
def test_a_copy_on_the_other_track_faces_the_same_trains_from_outside_the_pair(reverse):
    points = [(0, 4.5), (3000, 4.5)][:: -1 if reverse else 1]
    other = track("2", points, position=TrackPosition.RIGHT if reverse else TrackPosition.LEFT)
    line = equipped(straight(position=TrackPosition.RIGHT), other)
    after = copied(line, copies_on_track, ["FB_01", "PL_01", "MB_01", "CD_01"], "2")
    names = "MB_XXX_01", "CD_XXX_01_3", "TAG_XXX_01a", "FB_000001", "PL_02"
    board, count_down, tag, balise, platform = (named(after, name) for name in names)
    assert after.place(board) == pytest.approx((1000, 7))
    assert after.place(count_down) == pytest.approx((600, 7))
    assert {board.direction, count_down.direction, tag.direction} == {"down" if reverse else "up"}
    assert (count_down.serves, tag.serves, balise.packages) == ("MB_XXX_01", "MB_XXX_01", "A1:MB_XXX_01")
    assert (board.note, tag.pinned) == ("", False)
    assert platform.span == pytest.approx((2020, 2200) if reverse else (800, 980))
    assert after.place(platform)[1] == pytest.approx(6.2)
    assert all(after.objects[item.id] == item for item in line.objects)


@pytest.mark.parametrize(("position", "north"), [(TrackPosition.SINGLE, 2.5), (TrackPosition.RIGHT, -2.5)])
def test_a_copy_for_the_other_direction_is_mirrored_about_the_board(position, north):
    after = copied(equipped(straight(position=position)), copies_for_other_direction, ["PL_01", "MB_01"])
    assert after.place(named(after, "MB_XXX_01")) == pytest.approx((1000, north))
    assert after.place(named(after, "CD_XXX_01_3")) == pytest.approx((1400, north))
    assert (named(after, "CD_XXX_01_3").direction, named(after, "CD_XXX_01_3").serves) == ("down", "MB_XXX_01")
    assert (named(after, "PL_02").span, named(after, "PL_02").side) == ((1020, 1200), "right")


def test_a_mirror_runs_on_over_a_reversed_track():
    line = equipped(straight(length=1100), track("2", [(2000, 0), (1100, 0)]))
    after = copied(line, copies_for_other_direction, ["MB_01"])
    count_down = named(after, "CD_XXX_01_3")
    assert (count_down.position.track, count_down.direction, count_down.side) == ("2", "up", "right")
    assert after.place(count_down) == pytest.approx((1400, 2.5))


def test_a_copy_never_serves_the_board_of_another_track():
    line = equipped(straight(), straight("2", y=4.5))
    assert named(copied(line, copies_on_track, ["CD_01"], "2"), "CD_02").serves is None
    line = add(line, MarkerBoard, "MB_X", 1010, "2", direction="up")
    assert named(copied(line, copies_on_track, ["CD_01"], "2"), "CD_02").serves == "MB_X"


def test_only_a_track_that_runs_alongside_is_offered():
    crossing, ahead = track("x", [(1000, -50), (1000, 50)]), track("a", [(1010, 5), (2000, 5)])
    line = project(straight(), straight("far", y=9), straight("near", y=-4), straight("off", y=31), crossing, ahead)
    assert list(tracks_beside(Network.of(line), Position("1", 1000))) == ["near", "far"]


def test_what_cannot_be_copied_is_refused():
    line = equipped(straight(length=1100))
    with pytest.raises(InputError, match=r"CD_01.*beyond the end"):
        copied(line, copies_for_other_direction, ["MB_01"])
    with pytest.raises(InputError, match="both directions"):
        copied(line, copies_for_other_direction, ["FB_01"])

"""Rules on tracks whose role, position, cant or levels are not given."""

from dataclasses import replace

import pytest

from building import add, arc, project, straight, track
from lineside.model.kinds import Balise, BufferStop, MarkerBoard, StoppingMarker, Tunnel
from lineside.model.position import Direction, Side
from lineside.model.track import CantPivot, CantPoint, TrackRole
from rules.layout import SUBJECT, Layout, findings

UP = {"direction": Direction.UP}
GAUGE = {"clearance_gauge": "1.7 0; 2.0 1.2; 2.0 4; 1 5"}


def status(made, rule):
    found = findings(made, rule)
    return found[0].status if found else "none"


def dead_end(role):
    return Layout().branch(-900, length=1000, role=role).put(BufferStop, 99)


@pytest.mark.parametrize(
    ("role", "expected"),
    [
        (None, "not_checked"),
        (TrackRole.SIDING, "none"),
        (TrackRole.MAIN, "fail"),
        (TrackRole.MAIN_AND_REVERSAL, "fail"),
    ],
)
def test_count_down_boards_in_a_dead_end(role, expected):
    assert status(dead_end(role).subject(MarkerBoard).project(), "2.3.11-1") == expected


@pytest.mark.parametrize(
    ("role", "expected"), [(None, "not_checked"), (TrackRole.STABLING, "fail"), (TrackRole.SIDING, "none")]
)
def test_balises_in_what_may_be_a_stabling_track(role, expected):
    assert status(dead_end(role).subject(Balise).put(Balise, -300).project(), "2.5.2-3") == expected


@pytest.mark.parametrize(
    ("role", "expected"), [(None, "not_checked"), (TrackRole.MAIN_AND_REVERSAL, "fail"), (TrackRole.STABLING, "none")]
)
def test_marker_s_in_what_may_be_a_reversal_track(role, expected):
    assert status(dead_end(role).put(StoppingMarker, 96, SUBJECT).project(), "2.10.2-5") == expected


def test_a_board_between_two_tracks_fails_with_no_position_entered():
    made = add(project(straight(), straight("2", y=4.5)), MarkerBoard, SUBJECT, 1500, "2", side=Side.RIGHT, **UP)
    assert (status(made, "2.3.2-1"), status(made, "2.3.2-2")) == ("none", "fail")


def test_the_side_of_an_inner_track_is_not_guessed():
    made = project(*(straight(str(n), y=4.5 * n) for n in range(4)))
    assert status(add(made, MarkerBoard, SUBJECT, 1500, "1", side=Side.LEFT, **UP), "2.3.2-3") == "not_checked"


def test_a_tunnel_is_double_with_no_position_entered():
    made = project(straight(length=6000), straight("2", 6000, y=4.5), rules="bane-nor")
    assert status(add(made, Tunnel, SUBJECT, 2000, end=4000), "ENG-144") == "fail"


@pytest.mark.parametrize(
    ("side", "cant", "expected"),
    [(Side.LEFT, -150, "fail"), (Side.LEFT, None, "not_checked"), (Side.LEFT, 0, "pass"), (Side.RIGHT, None, "pass")],
)
def test_unknown_cant_may_tilt_the_gauge_to_the_inside_of_a_curve(side, cant, expected):
    given = () if cant is None else (CantPoint(0, cant), CantPoint(1000, cant))
    made = project(track("1", arc(600, 1000), cant=given), settings=GAUGE)
    assert status(add(made, MarkerBoard, SUBJECT, 500, side=side, offset=2.45, **UP), "2.3.1-1") == expected


def test_cant_about_the_low_rail_lifts_the_gauge():
    def room(pivot, height):
        canted = track("1", arc(600, 1000), cant=(CantPoint(0, -150), CantPoint(1000, -150)), cant_pivot=pivot)
        place = {"side": Side.LEFT, "offset": 2.6, "height": height}
        made = add(project(canted, settings=GAUGE), MarkerBoard, SUBJECT, 500, **place, **UP)
        return findings(made, "2.3.1-1")[0].measured

    assert room(CantPivot.LOW_RAIL, 6.0) == pytest.approx(room(CantPivot.CENTRE, 5.925))
    assert room(CantPivot.LOW_RAIL, 6.0) < room(CantPivot.CENTRE, 6.0)


def test_a_board_that_clears_a_track_only_by_its_height_needs_the_levels():
    made = project(straight(), straight("2", y=-4.5, level=12.0), settings=GAUGE)
    made = add(made, MarkerBoard, SUBJECT, 500, side=Side.RIGHT, offset=2.4, height=4.9, **UP)
    bare = replace(made, tracks={name: replace(each, profile=None) for name, each in made.tracks.items()})
    assert (status(made, "2.3.1-1"), status(bare, "2.3.1-1")) == ("fail", "not_checked")

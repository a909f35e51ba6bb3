"""What the S-bane rules do away from their limits: over points, with speed markers, and where the book is silent."""

from dataclasses import replace

import pytest
import shapely

from building import add, project, straight, track
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import AxleCounter, Balise, BufferStop, CatenarySection, CountDownBoard, MarkerBoard, RfidTag
from lineside.model.position import Direction, Stretch
from lineside.model.settings import LocalSetting
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import TrackRole
from rules.layout import SUBJECT, Layout, findings

UP = {"direction": "up", "side": "right"}


def worst(scene, rule):
    found = findings(scene, rule)[0]
    return found.status, found.measured, found.required


def board(**line):
    return Layout(**line).subject(MarkerBoard)


def merging(**more):
    """A branch that trails into track 1, 50 m before the subject. Its distance 1000 is the toe."""
    branch = track("branch", [(40, -280), (1000, 0)])
    return add(project(straight(speed=30), branch, **more), MarkerBoard, SUBJECT, 1050, **UP)


def parting(cls, **values):
    """A branch that falls away from track 1, 10 m after the subject."""
    branch = track("branch", [(1000, 0), (1960, -280)], gradient=-9)
    return add(project(straight(), branch), cls, SUBJECT, 990, **values)


def test_every_route_needs_a_speed_marker_to_shorten_the_sight():
    scene = add(merging(), MarkerBoard, "main", 500, speed_marker=20, **UP)
    assert worst(scene, "2.3.2-5")[2] == 136
    assert worst(add(scene, MarkerBoard, "side", 500, "branch", **UP), "2.3.2-5")[2] == 136
    assert worst(add(scene, MarkerBoard, "side", 500, "branch", speed_marker=30, **UP), "2.3.2-5")[2] == 85


def test_a_close_board_shortens_the_sight_on_its_own_path_only():
    hut = Obstacle("hut", shapely.box(940, -25, 945, -19))
    scene = add(merging(obstacles=(hut,)), MarkerBoard, "main", 980, **UP)
    (found,) = findings(scene, "2.3.2-5")
    assert (found.status, found.required, found.cause, found.along[-1].track) == ("fail", 136, "hut", "branch")


def test_a_board_that_faces_the_other_way_shortens_nothing():
    assert worst(board().put(MarkerBoard, -80, against=True, side="right").screen(100), "2.3.2-5") == ("fail", 100, 136)


def test_a_mast_is_for_review_unless_something_solid_hides_the_board_too():
    layout = board().obstacle("M1", (-20, 1.7), kind="mast", radius=0.05)
    (found,) = findings(layout, "2.3.2-5")
    assert (found.status, found.cause, found.message.count("Mast M1 breaks")) == ("review", "M1", 3)
    assert worst(layout.screen(130), "2.3.2-5")[0] == "fail"


def test_a_board_at_a_buffer_stop_has_no_approach_to_be_seen_from():
    assert worst(board().put(BufferStop, 0, against=True), "2.3.2-5") == ("pass", 0, 0)


def test_each_leg_of_facing_points_needs_its_axle_counter():
    scene = add(parting(MarkerBoard, **UP), AxleCounter, "main", 1004)
    assert worst(scene, "2.3.2-12")[0] == "fail"
    assert worst(add(scene, AxleCounter, "side", 5, "branch"), "2.3.2-12")[0] == "pass"


def test_the_overlap_follows_the_fall_of_each_path():
    scene = add(
        add(parting(MarkerBoard, **UP), MarkerBoard, "main", 1440, **UP), MarkerBoard, "side", 440, "branch", **UP
    )
    (found,) = findings(scene, "2.3.4-1")
    assert (found.status, found.measured, found.required, found.cause) == ("fail", 450, 500, "side")


def test_the_fastest_route_sets_the_overlap():
    scene = add(add(merging(), MarkerBoard, "next", 1250, **UP), MarkerBoard, "main", 500, **UP)
    assert worst(scene, "2.3.4-1") == ("fail", 200, 409)  # the fast branch leaves the data with no board on it
    assert worst(add(scene, BufferStop, "stop", 0, "branch", direction=Direction.DOWN), "2.3.4-1") == ("pass", 200, 132)
    assert worst(add(scene, MarkerBoard, "side", 500, "branch", **UP), "2.3.4-1") == ("fail", 200, 409)


@pytest.mark.parametrize(("yellow_only", "expected"), [(True, ("pass", 200, 132)), (False, ("review", 200, 409))])
def test_a_speed_marker_binds_only_on_a_yellow_only_board(yellow_only, expected):
    layout = board().put(MarkerBoard, 200).put(MarkerBoard, -600, speed_marker=30, yellow_only=yellow_only)
    assert worst(layout, "2.3.4-1") == expected


def test_combined_is_read_from_the_first_board():
    assert worst(Layout().subject(MarkerBoard, combined=True).put(MarkerBoard, 100), "2.3.4-1")[0] == "pass"
    assert worst(board().put(MarkerBoard, 100, combined=True), "2.3.4-1")[0] == "fail"


def test_the_fall_is_the_mean_over_the_overlap_and_not_up_to_the_next_board():
    dip = Profile.from_points([ProfilePoint(*row) for row in ((0, 20), (1000, 20), (1450, 16), (1900, 20), (3000, 20))])
    scene = add(add(project(straight(profile=dip)), MarkerBoard, SUBJECT, 1000, **UP), MarkerBoard, "next", 1900, **UP)
    assert worst(scene, "2.3.4-1") == ("pass", 900, 500)


def test_a_fall_that_the_brakes_cannot_hold_is_for_review():
    assert worst(board(fall=48).put(MarkerBoard, 1400), "2.3.4-1") == ("review", 1400, None)


def test_an_insulator_does_not_hide_the_section_behind_it():
    layout = board().put(CatenarySection, -40, to=-20, bridging=False).put(CatenarySection, -200, to=-150)
    assert worst(layout, "2.3.3-2") == ("fail", 150, 190)


@pytest.mark.parametrize(("end", "move"), [(-185, "5.0"), (-1, "189.0")])
def test_the_move_that_is_advised_clears_the_section(end, move):
    (found,) = findings(board().put(CatenarySection, end - 60, to=end), "2.3.3-2")
    assert f"Move it {move} m on." in found.message


def test_a_longer_balise_spacing_must_be_allowed_all_the_way():
    scene = Layout().subject(Balise).put(Balise, 600).put(Balise, -100).project()

    def allowed(*spans):
        local = tuple(LocalSetting(Stretch("1", *span), "balise_spacing", 650) for span in spans)
        return worst(replace(scene, local_settings=local), "2.5.2-1")

    assert allowed((0, 3000)) == ("pass", 600, 650)
    assert allowed((0, 1550), (1700, 3000)) == ("fail", 600, 450)


def test_a_leg_without_a_balise_fails():
    scene = add(add(parting(Balise), Balise, "back", 800), Balise, "on", 1200)
    assert worst(scene, "2.5.2-1") == ("fail", 1010, 450)


def announced(**line):
    layout = board(**line).put(MarkerBoard, -1200)
    return layout.put(CountDownBoard, -830, bars=2, serves=SUBJECT).put(CountDownBoard, -430, bars=3, serves=SUBJECT)


@pytest.mark.parametrize(("at", "status"), [(-433, "fail"), (-427, "pass")])
def test_a_count_down_board_stands_in_front_of_the_mast(at, status):
    assert worst(announced().obstacle("mast", (at, 2.5), kind="mast"), "2.3.11-1")[0] == status


def test_a_count_down_board_that_faces_away_does_not_count():
    layout = board().put(MarkerBoard, -600).put(CountDownBoard, -430, bars=3, serves=SUBJECT, against=True)
    assert worst(layout, "2.3.11-1")[0] == "fail"


def test_a_through_line_needs_count_down_boards_whatever_it_is_called():
    assert worst(board(role=TrackRole.SIDING), "2.3.11-1")[0] == "fail"


def test_a_tag_counts_only_for_what_it_serves():
    layout = board().put(MarkerBoard, -600, "other").put(RfidTag, 0, serves=SUBJECT)
    assert worst(layout.put(RfidTag, 0).put(RfidTag, 0, serves="other"), "2.7.2-6") == ("fail", 1, 2)

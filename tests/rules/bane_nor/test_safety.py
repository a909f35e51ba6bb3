"""Bane NOR's safety distance where data is lacking or the table ends, and its working."""

from dataclasses import replace

import pytest

from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, Platform
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.work_areas import WorkArea
from lineside.model.track import TrackRole
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from rules.layout import SUBJECT, Layout, findings


def line(fall=0.0, speed=None, **values):
    return (
        Layout(fall=fall, **values)
        .subject(MarkerBoard, release_speed=speed)
        .put(Platform, 300, to=400)
        .project(rules="bane-nor")
    )


@pytest.mark.parametrize(
    ("fall", "speed", "status"),
    [(None, 20, "not_checked"), (30.1, 20, "review"), (-30.1, 20, "review"), (0, 41, "review"), (30, 20, "pass")],
)
def test_no_pass_without_a_row_of_the_table(fall, speed, status):
    assert [each.status for each in findings(line(fall, speed), "ENG-1264")] == [status]


@pytest.mark.parametrize(("fall", "said"), [(5.5, False), (5.6, True), (8.5, True), (8.6, False), (-22, True)])
def test_a_restored_row_is_named(fall, said):
    assert ("restored" in findings(line(fall), "ENG-1264")[0].message) == said


def test_the_more_falling_window_governs():
    project = line()
    levels = [ProfilePoint(0, 121.56), ProfilePoint(800, 107.7), ProfilePoint(1400, 100), ProfilePoint(3000, 100)]
    project = replace(project, tracks={"1": replace(project.tracks["1"], profile=Profile.from_points(levels))})
    rows = book_named("bane-nor").tables["safety_distances"].rows(Site(Snapshot.of(project)))
    assert [row.cells[3:10] for row in rows] == [(100, 70, 0, 0, 0, None, None), (700, 70, -10, -10, 6, 76, 61)]


def test_a_crossing_asks_for_its_counters_and_boards():
    project = Layout().put(LevelCrossing, 0, SUBJECT, to=6).put(AxleCounter, -10).project(rules="bane-nor")
    needs = {
        (need.kind, round(need.nominal.distance), need.faces)
        for each in findings(project, "ENG-68")
        for need in each.needs
    }
    assert needs == {("axle_counter", 1516, None), ("crossing_board", 1490, "up")}


def zone(layout):
    return [each.status for each in findings(layout.project(rules="bane-nor"), "ENG-816")]


@pytest.mark.parametrize(
    ("role", "statuses"), [("inner", ["review"]), ("", ["not_checked"]), ("entry", []), ("exit", []), ("block", [])]
)
def test_only_an_inner_board_has_a_safety_zone(role, statuses):
    assert zone(Layout().subject(MarkerBoard, role=role).put(WorkArea, 2, to=300)) == statuses


def test_the_area_that_a_train_is_in_is_not_in_its_zone():
    board = Layout().subject(MarkerBoard, role="inner")
    assert zone(board.put(WorkArea, -300, "AO 1", to=0).put(WorkArea, 0, "AO 1", to=30)) == []
    assert zone(board.put(WorkArea, 30, "AO 2", to=300)) == ["review"]


def test_a_zone_without_levels_is_not_checked():
    assert zone(Layout(fall=None).subject(MarkerBoard, role="inner").put(WorkArea, 300, to=400)) == ["not_checked"]


def test_a_stabling_track_is_occupied_track():
    line = Layout().subject(MarkerBoard, role="inner")
    siding = line.branch(40, role=TrackRole.STABLING)
    assert zone(siding) == ["review"]


@pytest.mark.parametrize("rule", ["ENG-816", "ENG-1264"])
@pytest.mark.parametrize(("fall", "needed"), [(0, 70), (10, 76)])
def test_track_data_that_ends_within_the_safety_distance_is_not_checked(rule, fall, needed):
    def found(end):
        project = Layout(end=end, fall=fall).subject(MarkerBoard, role="block").project(rules="bane-nor")
        return [(each.status, each.missing) for each in findings(project, rule)]

    assert found(40) == found(needed - 0.1) == [("not_checked", "tracks")]
    assert found(needed) == []


def test_a_shunting_signal_needs_track_data_for_its_safety_distance():
    assert zone(Layout(end=149.9).subject(ShuntingSignal)) == ["not_checked"]
    assert zone(Layout(end=150).subject(ShuntingSignal)) == []


def test_a_buffer_stop_is_no_end_of_the_data():
    assert zone(Layout(end=40).subject(MarkerBoard, role="block").put(BufferStop, 39)) == []

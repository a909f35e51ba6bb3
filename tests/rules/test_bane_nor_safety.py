"""Bane NOR's safety distance where data is lacking or the table ends, and its working."""

from dataclasses import replace

import pytest

from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import AxleCounter, MarkerBoard, Platform
from lineside.model.kinds.crossings import LevelCrossing
from lineside.rules.book import book_named
from lineside.rules.site import Site, Snapshot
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

"""Plates, names, the gauge, and the boards to which the usual sight distance does not apply."""

import pytest

from lineside.errors import InputError
from lineside.model.clearance_gauge import parse_gauge
from lineside.model.kinds import Balise, MarkerBoard, Platform
from lineside.model.kinds.borders import Border, StartOfOrsSign
from lineside.model.kinds.places import StaffCrossing
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.s_bane.boards.plates import plates
from lineside.rules.site import Site
from rules.layout import SUBJECT, Layout, findings
from rules.limits.s_bane.boards_and_signs import GAUGE, Line, activated, board, border, depot, stop, terminal, yellow


def statuses(layout, rule, name=SUBJECT):
    return [each.status for each in findings(layout, rule, name)]


def plates_of(layout):
    project = layout.project()
    return plates(project.objects.named(SUBJECT)[0], Site(Snapshot.of(project)))


@pytest.mark.parametrize(("distance", "number"), [(498, 500), (497, 450), (789, 750), (790, None)])
def test_activation_number(distance, number):
    assert plates_of(activated(distance)).activation == number


def test_activation_is_measured_on_the_straight_track():
    line = activated(800)
    line.branch(100).put(MarkerBoard, 600, "aside").put(Balise, 400, packages="A2:aside")
    assert plates_of(line).activation is None


@pytest.mark.parametrize(("sight", "marker"), [(42, 20), (61, 25), (85, 30), (136, 60)])
def test_speed_marker_follows_the_sight_table(sight, marker):
    assert plates_of(yellow(None).screen(sight - 500)).speed == marker


def test_the_slowest_route_sets_the_speed_marker_and_40_needs_none():
    assert plates_of(yellow(None, speed=40)).speed is None
    assert statuses(yellow(60).branch(100, speed=30), "2.3.10-2") == ["fail"]


def test_missing_data_never_passes():
    assert statuses(yellow(30, speed=None), "2.3.10-2") == ["not_checked"]
    assert statuses(board(activation_marker=500).put(MarkerBoard, 900), "2.3.9-2") == ["not_checked"]
    assert statuses(board(Layout(settings=GAUGE), side=None), "2.3.1-1") == ["not_checked"]
    assert statuses(board(), "2.3.2-4") == ["review"]


def test_the_table_gives_each_board_a_row():
    table = book_named("s-bane").tables["plates"]
    rows = {row.cells[0]: row.cells for row in table.rows(Site(Snapshot.of(activated(498).project())))}
    assert rows[SUBJECT][1:4] == (SUBJECT, "←", 500)
    assert "Load more track" in rows["end"][-1]


@pytest.mark.parametrize(
    ("name", "position", "status"),
    [
        ("MB_Li09", "right", "pass"),
        ("MB_Li09", "left", "fail"),
        ("MB_Bæ10", "left", "pass"),
        ("MB_Bæ10", "right", "fail"),
        ("MB_Li9", "single", "fail"),
        ("MB_Li109", "single", "fail"),
    ],
)
def test_names(name, position, status):
    assert statuses(Line(position=position).put(MarkerBoard, 0, name), "2.3.1-11", name) == [status]


def test_the_gauge_of_the_next_track_counts():
    found = findings(board(Layout(settings=GAUGE)).branch(-47), "2.3.1-1")[0]
    assert (found.status, found.cause) == ("fail", "B1")


@pytest.mark.parametrize("text", ["2 0", "2000 0; 2000 4000", "2 0 1; 2 4", "wide", "2 0; 1 4; 1 0; 2 4"])
def test_a_bad_outline_is_refused(text):
    with pytest.raises(InputError):
        parse_gauge(text)


def test_only_an_approval_overrides():
    assert statuses(stop(2, Line(outcome="approved")), "2.3.2-9") == ["pass"]
    assert statuses(stop(2, Line(outcome="rejected")), "2.3.2-9") == ["fail"]


def test_136_m_stays_only_on_the_approaches_of_routes():
    assert statuses(terminal().screen(20), "2.3.2-5") == statuses(depot(-30).screen(60), "2.3.2-5") == []
    line = board().screen(60).branch(-20, facing=False).put(Border, -100, area="non_controlled")
    assert (statuses(line, "2.3.2-5"), statuses(line, "2.3.2-8")) == (["fail"], ["pass"])
    assert statuses(depot(-500).put(MarkerBoard, -514), "2.3.2-8") == []


def test_a_board_beyond_the_staff_crossing_fails():
    assert statuses(board().put(Platform, -200, to=-30).put(StaffCrossing, -10), "2.3.4-2") == ["fail"]


def test_a_border_sign_must_face_the_trains():
    assert statuses(border("main_line", StartOfOrsSign, 0, against=True), "2.8.1-1") == ["fail"]

"""What a view shows while it pans or zooms, and the side panel while a drag is checked, is never out of date."""

import math

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage

from building import ROOT, add, change, project, straight, track
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction, Position
from lineside.ui import background_check
from lineside.ui import session as session_module
from lineside.ui.theme import theme
from lineside.ui.views.canvas import object_marks, picture_cache
from lineside.ui.views.canvas.object_clusters import first_few
from lineside.ui.views.diagram.bands import BandPainter
from lineside.ui.views.plan.track_boxes import TrackBoxes


@pytest.fixture
def drafting(user, monkeypatch):
    """Two boards that fail for standing too close. Every frame of a gesture is a draft, and the gesture never rests."""
    monkeypatch.setattr(picture_cache, "_QUICK", -1.0)
    user.window.workspace.moving.setInterval(3_600_000)
    made = add(project(straight("1", 200_000.0)), MarkerBoard, "M1", 100_000, direction=Direction.UP)
    user.start_with(add(made, MarkerBoard, "M2", 100_005, direction=Direction.UP))
    user.qtbot.waitUntil(lambda: not user.window.workspace.ground_profiles.is_busy)
    assert user.session.status_of(user.item("M1").id) is Status.FAIL
    return user


def look_at(user, distance, scale):
    user.window.plan.look_at(*user.session.shown.tracks["1"].line.point(distance), scale)
    user.window.plan.navigated.emit()
    for view in user.window.plan, user.window.diagram:
        view.picture()


def on_screen(view):
    image = view.viewport().grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[:, :, :3].astype(int)


def shows_failure(view, position):
    x, y = (view.pixel_of(position) * view.devicePixelRatioF()).toPoint().toTuple()
    near = on_screen(view)[max(y - 45, 0) : y + 45, max(x - 45, 0) : x + 45]
    return (np.abs(near - QColor(theme().status(Status.FAIL)).getRgb()[:3]).max(axis=2) < 30).sum() > 10


@pytest.mark.parametrize("scale", [0.2, 2.0, 20.0, 100.0])
def test_a_failure_that_a_pan_brings_into_view_is_marked_at_once_and_can_be_picked(drafting, scale):
    plan, diagram, board = drafting.window.plan, drafting.window.diagram, drafting.item("M1")
    look_at(drafting, 100_000 - 600 * scale, scale)
    for _ in range(20):
        plan.pan(QPointF(-25.4, 0))
        drafting.window.grab()
    for view in plan, diagram:
        assert not view.drawn_objects, "it was no draft"
        assert shows_failure(view, board.position)
        view.objects_at(QPointF())
        assert {spot.identity for spot in view.drawn_objects} & {board.id, drafting.item("M2").id}


@pytest.mark.parametrize("steps", [3, 12])
def test_a_zoom_out_leaves_no_edge_bare_and_no_failure_unseen(drafting, steps):
    plan = drafting.window.plan
    look_at(drafting, 100_000 - 450, 1.0)
    for _ in range(steps):
        plan.zoom(1 / 1.2)
        plan.grab()
    assert shows_failure(plan, drafting.item("M1").position)
    picture = on_screen(plan)
    middle = len(picture) // 2
    assert (picture[middle - 3 : middle + 3].min(axis=(0, 2)) < 240).all()


@pytest.mark.parametrize("scale", [2.0, 100.0])
def test_no_draft_shows_a_status_from_before_an_edit(drafting, scale):
    window, session, place = drafting.window, drafting.session, drafting.item("M1").position
    look_at(drafting, 100_000, scale)
    window.plan.pan(QPointF(10, 0))
    assert shows_failure(window.plan, place) and shows_failure(window.diagram, place)
    session.edit("Move", change(session.project, "M1", position=Position("1", 20_000.0)))
    session.edit("Move", change(session.project, "M2", position=Position("1", 180_000.0)))
    drafting.settle()
    window.plan.pan(QPointF(10, 0))
    assert not shows_failure(window.plan, place) and not shows_failure(window.diagram, place)


def test_a_crowded_draft_draws_few_objects_and_the_failure_among_them(drafting, monkeypatch):
    made, plan, stamped = drafting.session.project, drafting.window.plan, []
    for number in range(3, 9):
        made = add(made, MarkerBoard, f"M{number}", 100_000 - 1000 * number, direction=Direction.UP)
    drafting.session.edit("Add", made)
    drafting.settle()
    look_at(drafting, 97_000, 1.0)
    stamp = object_marks.ObjectMarks._stamp
    monkeypatch.setattr(object_marks, "_DRAFTED_SYMBOLS", 3)
    monkeypatch.setattr(object_marks.ObjectMarks, "_stamp", lambda *args: stamped.append(args[1]) or stamp(*args))
    plan.zoom(1 / 20)
    plan.grab()
    assert 0 < len(stamped) <= 3
    assert shows_failure(plan, stamped[0].position)


def test_the_few_are_the_lowest_in_rank_and_evenly_spread():
    assert first_few(list(range(100)), lambda number: number not in (41, 97), 6) == [41, 97, 0, 25, 51, 76]
    assert first_few([3, 1, 2], int, 3) == [3, 1, 2]


@pytest.mark.slow
def test_the_bands_of_many_short_tracks_are_painted_in_one_go(user, monkeypatch):
    pieces = [track(f"t{number}", [(100.0 * number, 0.0), (100.0 * number + 100, 0.0)]) for number in range(30)]
    user.start_with(project(*pieces))
    diagram, graphs, graph = user.window.diagram, [], BandPainter._graph
    monkeypatch.setattr(BandPainter, "_graph", lambda *args: graphs.append(args[2]) or graph(*args))
    user.window.views.show_all()
    diagram.redraw_all()
    diagram.picture()
    parts = diagram.band_parts()
    assert len(parts) == 30 and 1 <= len(graphs) <= 2
    assert graphs[-1][[0, -1]] == pytest.approx(diagram.columns(np.array([parts[0].start, parts[-1].end])))


def test_the_sharp_picture_follows_when_the_gesture_rests(drafting):
    plan, moving = drafting.window.plan, drafting.window.workspace.moving
    look_at(drafting, 100_000, 1.0)
    plan.zoom(1.3)
    draft, drawn_objects = on_screen(plan), plan.drawn_objects
    drafting.settle()
    moving.start(1)
    drafting.qtbot.waitUntil(lambda: plan.drawn_objects is not drawn_objects)
    rested = on_screen(plan)
    plan.redraw_all()
    assert (rested == on_screen(plan)).all() and (rested != draft).any()


def test_the_panel_gives_no_status_for_what_a_drag_has_not_yet_checked(user, monkeypatch):
    monkeypatch.setattr(session_module, "_PATIENCE", None)
    monkeypatch.setattr(session_module, "_SLOW", -1.0)
    user.start_with(open_path(ROOT / "sample_surveys" / "s-bane").project)
    session, panel, board, early = user.session, user.window.side_panel, user.item("MB_Li10"), []

    def cards():
        return [(card.finding, card.status.word.text(), card.isEnabled()) for card in panel.cards]

    session.select([board.id])
    user.unfold()
    session.subject_checked.connect(lambda: early.append(cards()))
    for by in 60, 61:
        place = Position(board.position.track, board.position.distance + by)
        session.preview(change(session.project, "MB_Li10", position=place))
    assert session.is_checked
    own = [finding for finding, _, _ in early[-1] if finding.object_id == board.id]
    assert set(own) == set(session.findings_of(board.id))
    others = [rest for finding, *rest in early[-1] if finding.object_id != board.id]
    assert others and all(rest == ["Checking…", False] for rest in others)
    for finding, word, is_enabled in cards():
        assert is_enabled and word == finding.status.label and finding in session.findings_of(finding.object_id)
    tops = [panel.list._list.indexOf(card) for card in panel.cards]
    assert tops == sorted(tops) and panel.list._list.count() == len(panel.list._order)


def test_the_short_cuts_to_a_track_agree_with_the_long_ways():
    turns = np.linspace(0, 6 * math.pi, 3000)
    spiral = track("1", np.column_stack([np.cos(turns), np.sin(turns)]) * (500 + 5 * turns[:, None]))
    tracks, random = {"1": spiral, "2": straight("2", 900.0)}, np.random.default_rng(1)
    boxes = TrackBoxes(tracks)
    for x, y in random.uniform(-700, 700, (50, 2)).tolist():
        whole = shapely.LineString(spiral.line.outline[:, 1:])
        assert spiral.line.project(x, y).gap == pytest.approx(whole.distance(shapely.Point(x, y)))
        area = x - 80, y - 50, x + 80, y + 50
        found = boxes.within([area], 0.0)
        for name, each in tracks.items():
            distances = np.linspace(0, each.length, 500)
            inside = distances[shapely.contains_xy(shapely.box(*area), *each.line.points(distances).T)]
            assert all(any(stretch.holds(Position(name, at)) for stretch in found) for at in inside.tolist())


@pytest.mark.slow
def test_findings_that_come_late_in_a_drag_are_shown_before_the_rest_is_checked(user, monkeypatch):
    user.start_with(open_path(ROOT / "sample_surveys" / "s-bane").project)
    session, board, early = user.session, user.item("MB_Li10"), []
    session.select([board.id])
    monkeypatch.setattr(session_module, "_PATIENCE", 0.0)
    monkeypatch.setattr(background_check, "_LONGEST_PAUSE", None)
    session.subject_checked.connect(lambda: early.append((bool(session.findings_of(board.id)), session.is_checked)))
    session.preview(change(session.project, "MB_Li10", position=Position(board.position.track, board.span[0] + 60)))
    user.qtbot.waitUntil(lambda: session.is_checked, timeout=30_000)
    assert early == [(True, False)]

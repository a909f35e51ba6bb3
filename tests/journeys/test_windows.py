"""Where may it stand? The band, its reasons, and snapping to its edges."""

import pytest
from PySide6.QtCore import QPointF

from building import add, project, straight
from lineside.design.windows.window import State
from lineside.model.kinds import Balise, CatenarySection, MarkerBoard
from lineside.model.position import Position
from lineside.ui.views.window_rows import rows_box


def whole(user):
    legal = user.window.diagram.workspace.legal
    user.qtbot.waitUntil(lambda: bool(legal.window and legal.window.is_whole), timeout=60_000)
    return legal.window


def test_a_board_is_dragged_to_the_edge_of_its_window(user):
    line = add(project(straight()), CatenarySection, "CS_1", 1300, end=1333.3)
    user.start_with(add(line, MarkerBoard, "MB_Li01", 1450, direction="up", side="right"))
    user.go_to("MB_Li01")
    diagram, window = user.window.diagram, whole(user)
    legal = diagram.workspace.legal
    diagram.centre_on(Position("1", 1450), 0.6)
    assert window.state(0) is State.FORBIDDEN
    assert "2.3.3-2" in [row.rule for row in window.rows]
    assert rows_box(diagram).top() >= diagram.frame().bottom()
    user.hover(diagram, user.at(diagram, "1", "1+400"))
    assert "CS_1" in diagram.viewport().toolTip()

    held = user.symbol(diagram, "MB_Li01")
    there = held + user.at(diagram, "1", "1+521") - user.at(diagram, "1", "1+450")
    user.hold(diagram, held)
    user.hover(diagram, (held + there) / 2)
    user.hover(diagram, there)
    user.settle()
    assert (legal.window, legal.is_busy) == (window, False), "a drag keeps the window that it has"
    user.let_go(diagram, there)
    assert legal.window is not window
    assert user.mileage("MB_Li01") == "1+523.300"
    assert whole(user).state(0).is_legal

    diagram.workspace.show_layer("window", False)
    assert legal.window is None


def test_a_ghost_has_a_window_and_a_click_snaps_to_it(user):
    user.start_with(add(project(straight()), Balise, "FB_101000", 1500))
    diagram = user.window.diagram
    diagram.centre_on(Position("1", 1500), 0.2)
    user.press("B")
    user.hover(diagram, user.at(diagram, "1", "1+540") + QPointF(0, 4))
    window = whole(user)
    assert window.state_at(Position("1", 1502)) is State.FORBIDDEN
    near = user.at(diagram, "1", "1+505") + QPointF(0, 4)
    user.hover(diagram, near)
    assert whole(user) is window
    user.click(diagram, near)
    assert user.mileage(user.session.subject.name) == "1+505.400"


def test_an_object_with_a_length_has_a_window_for_the_end_that_is_held(user):
    user.start_with(add(project(straight()), MarkerBoard, "MB_Li01", 1450.4, direction="up", side="right"))
    diagram, limit = user.window.diagram, 1450.4 - 190
    diagram.centre_on(Position("1", 1250), 0.6)
    user.choose("place.catenary_section")
    start, past = user.at(diagram, "1", "1+200"), user.at(diagram, "1", "1+262")
    user.hover(diagram, start)
    assert whole(user).state_at(Position("1", 1300)) is State.FORBIDDEN
    user.click(diagram, start)
    user.hover(diagram, user.at(diagram, "1", "1+230"))
    window = whole(user)
    assert window.course.arrival(window.edges()[0]).position.distance == pytest.approx(limit)
    user.hover(diagram, past)
    assert whole(user) is window
    user.click(diagram, past)
    assert user.session.subject.span == pytest.approx((1200, limit))
    assert whole(user).edges()[0] == pytest.approx(0), "once placed, all of it moves"

    end, back = user.at(diagram, "1", "1+260.4"), user.at(diagram, "1", "1+240")
    user.hold(diagram, end)
    user.hover(diagram, back)
    window = whole(user)
    assert window.state_at(Position("1", 1250)).is_legal
    assert window.state_at(Position("1", 1261)) is State.FORBIDDEN
    user.let_go(diagram, back)
    assert user.session.subject.span == (1200, 1240)
    assert whole(user).state_at(Position("1", 1250)) is State.FORBIDDEN

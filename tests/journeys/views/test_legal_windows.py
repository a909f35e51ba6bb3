"""Where may it stand? The band, its reasons, and snapping to its edges."""

import pytest
from PySide6.QtCore import QPointF

from building import add, change, project, straight
from lineside.design.legal_window.search import WindowSearch
from lineside.design.legal_window.window import Legality
from lineside.design.move_objects import Move
from lineside.model.kinds import AxleCounter, Balise, CatenarySection, DistanceSign, MarkerBoard
from lineside.model.position import Position
from lineside.ui.views.diagram.lane_canvas import band_boxes
from whole_windows import legal_window_of


def whole(user):
    legal = user.window.diagram.workspace.legal
    user.qtbot.waitUntil(lambda: bool(legal.window and legal.window.is_whole), timeout=60_000)
    return legal.window


def test_a_kind_that_no_rule_reads_has_no_window(user):
    user.start_with(
        add(add(project(straight()), DistanceSign, "D", 500, direction="up"), CatenarySection, "CS", 900, end=950.0)
    )
    user.go_to("D")
    legal = user.window.workspace.legal
    assert legal.window is None and not legal.is_busy
    user.go_to("CS")
    assert whole(user).item.name == "CS"


def test_a_board_is_dragged_to_the_edge_of_its_window(user):
    line = add(project(straight()), CatenarySection, "CS_1", 1300, end=1333.3)
    user.start_with(add(line, MarkerBoard, "MB_Li01", 1450, direction="up", side="right"))
    user.go_to("MB_Li01")
    diagram, window = user.window.diagram, whole(user)
    legal = diagram.workspace.legal
    diagram.centre_on(Position("1", 1450), 0.6)
    assert window.state(0) is Legality.FORBIDDEN
    assert "2.3.3-2" in [row.rule for row in window.rows]
    for is_asked_for in False, True:
        diagram.picture()
        bands, placed = band_boxes(diagram), {text: box for box, text, *_ in diagram.labels.placed}
        assert {"gradient", "speed", "curvature"} <= bands.keys() and "90" in placed
        named = [box for text, box in placed.items() if text.endswith("· 2.3.3-2")]
        assert bool(named) is is_asked_for
        if not is_asked_for:
            user.choose("rule_rows")
    assert bands["rule_rows"].contains(named[0])
    assert not named[0].left() < user.at(diagram, "1", "1+450").x() < named[0].right(), "the label is on its bar"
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
    assert user.mileage("MB_Li01") == "1+523.300"
    assert whole(user).item == user.item("MB_Li01")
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
    assert window.state(window.course.offset(Position("1", 1502))) is Legality.FORBIDDEN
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
    assert whole(user).state(whole(user).course.offset(Position("1", 1300))) is Legality.FORBIDDEN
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
    assert window.state(window.course.offset(Position("1", 1250))).is_legal
    assert window.state(window.course.offset(Position("1", 1261))) is Legality.FORBIDDEN
    user.let_go(diagram, back)
    assert user.session.subject.span == (1200, 1240)
    assert whole(user).state(whole(user).course.offset(Position("1", 1250))) is Legality.FORBIDDEN


@pytest.fixture
def boards(user, monkeypatch):
    """Two boards that something serves, in view and not selected."""
    monkeypatch.setattr("lineside.ui.views.legal_window.prefetcher.RESTING", 1)
    line = add(project(straight()), CatenarySection, "CS_1", 1100, end=1133.3)
    for name, at in ("Li01", 1450), ("Li02", 2400):
        line = add(line, MarkerBoard, f"MB_{name}", at, direction="up", side="right")
        line = add(line, AxleCounter, f"AC_{name}", at + 14, serves=f"MB_{name}")
    user.start_with(line)
    user.window.diagram.centre_on(Position("1", 1900), 2.5)
    return user.window.workspace.legal


def point_and_wait(user, name):
    diagram = user.window.diagram
    user.hover(diagram, user.symbol(diagram, name))
    user.qtbot.waitUntil(lambda: diagram.workspace.legal.prefetcher.is_idle, timeout=60_000)


def test_the_board_under_the_mouse_and_its_neighbour_have_their_bands_by_the_time_of_a_click(user, boards):
    point_and_wait(user, "MB_Li01")
    assert boards.window is None, "nothing shows until it is asked for"
    user.session.select([user.item("MB_Li02").id])
    assert boards.window.has_band
    user.session.select([user.item("MB_Li01").id])
    ready, shown = boards.window, []
    boards.changed.connect(lambda: shown.append(boards.window))
    window = whole(user)
    assert ready.spans == window.spans == legal_window_of(user.session.report, user.item("MB_Li01")).spans
    assert all(each.has_band for each in shown), "the band stays while its rows are filled in"
    user.session.select([])
    user.session.select([user.item("MB_Li01").id])
    assert boards.window is window


def test_a_band_that_is_not_ready_shows_its_course_at_once_and_each_stretch_as_it_is_found(user, boards, monkeypatch):
    monkeypatch.setattr("lineside.ui.views.legal_window.search_job._SHOW_EVERY", -1)
    session, board, shown = user.session, user.item("MB_Li01"), []
    user.window.workspace.show_layer("window", False)
    user.window.workspace.show_layer("window", True)
    boards.changed.connect(lambda: shown.append(boards.window))
    session.select([board.id])
    (blank,) = shown
    assert blank.spans == ((-250, 250, Legality.UNKNOWN),)
    session.preview(Move(session.project, session.network, board).by(1))
    assert boards.window is blank, "it stays through a drag, in which the axle counter moves too"
    session.end_preview()
    window = whole(user)
    assert blank.course == window.course
    assert (shown[1].state(0), shown[1].state(240)) == (window.state(0), Legality.UNKNOWN)


def test_no_band_that_was_worked_out_ahead_outlives_an_edit(user, boards):
    point_and_wait(user, "MB_Li01")
    user.session.edit("Lengthen", change(user.session.project, "CS_1", end=1300), [user.item("MB_Li01").id])
    assert not (boards.window and boards.window.state(0).is_legal)
    assert whole(user).state(0) is Legality.FORBIDDEN
    user.press("Ctrl+Z")
    assert whole(user).state(0).is_legal


def test_nothing_is_worked_out_but_for_the_board_under_the_mouse_and_its_neighbours(user, boards, monkeypatch):
    line = user.session.project
    for name, at in ("Li03", 1000), ("Li04", 2600):
        line = add(line, MarkerBoard, f"MB_{name}", at, direction="up", side="right")
        line = add(line, AxleCounter, f"AC_{name}", at + 14, serves=f"MB_{name}")
    searched, diagram = [], user.window.diagram

    def search(report, item, **given):
        searched.append(item.name)
        return WindowSearch(report, item, 5, **given)

    monkeypatch.setattr("lineside.ui.views.legal_window.search_job.WindowSearch", search)
    user.session.edit("Add", line)
    user.hover(diagram, user.at(diagram, "1", "1+900"))
    user.settle()
    assert boards.prefetcher.is_idle and not searched
    point_and_wait(user, "MB_Li01")
    assert searched == ["MB_Li01", "MB_Li03", "MB_Li02"]
    user.session.edit("Rename", change(user.session.project, "CS_1", name="CS_2"))
    user.settle()
    assert boards.prefetcher.is_idle and not boards.is_busy and len(searched) == 3


def test_the_band_stays_while_a_board_is_nudged_but_not_when_it_is_changed(user, boards):
    user.session.select([user.item("MB_Li01").id])
    first, shown = whole(user), []
    boards.changed.connect(lambda: shown.append(boards.window))
    user.window.diagram.setFocus()
    for _ in range(3):
        user.press("Right")
    assert whole(user).item.position.distance == 1453
    user.press("Right")
    assert boards.window.is_outdated
    window = whole(user)
    assert window.item.position.distance == 1454
    assert not window.is_outdated and window.spans != first.spans
    assert all(each and each.has_band for each in shown)
    user.session.edit("Turn", change(user.session.project, "MB_Li01", side="left"))
    assert boards.window is None or boards.window.item.side == "left"


def test_the_band_from_before_a_move_goes_if_the_check_of_that_move_is_stopped(user, boards, monkeypatch):
    session, board = user.session, user.item("MB_Li01")
    session.select([board.id])
    whole(user)
    monkeypatch.setattr(session._checker, "submit", lambda *_, **__: None)
    session.edit("Move", Move(session.project, session.network, board).by(1))
    assert boards.window.has_band
    session.stop_check()
    assert boards.window is None


def test_a_check_from_nothing_has_the_band_worked_out_from_nothing(user, boards):
    user.session.select([user.item("MB_Li01").id])
    first = whole(user)
    user.session.check_again()
    assert boards.window is None or not boards.window.has_band
    user.settle()
    window = whole(user)
    assert window is not first
    assert window.tried == legal_window_of(user.session.report, user.item("MB_Li01")).tried


def test_nothing_is_worked_out_ahead_with_the_layer_off(user, boards, monkeypatch):
    user.window.workspace.show_layer("window", False)
    searched = []
    monkeypatch.setattr(
        "lineside.ui.views.legal_window.search_job.WindowSearch", lambda *given, **_: searched.append(given)
    )
    point_and_wait(user, "MB_Li01")
    assert not searched


def test_a_fault_in_work_ahead_is_told_only_when_the_board_is_selected(user, boards, monkeypatch):
    def broken(*_, **__):
        raise RuntimeError("no window")

    faults = []
    user.session.failed.disconnect()
    user.session.failed.connect(faults.append)
    user.window.workspace.show_layer("window", False)
    monkeypatch.setattr("lineside.ui.views.legal_window.search_job.WindowSearch", broken)
    user.window.workspace.show_layer("window", True)
    point_and_wait(user, "MB_Li01")
    assert not faults
    user.session.select([user.item("MB_Li01").id])
    user.qtbot.waitUntil(lambda: bool(faults))
    assert (str(faults[0]), boards.window) == ("no window", None)


def test_a_board_takes_along_only_what_must_come_unless_the_move_is_rigid(user, boards):
    said, diagram, counter = [], user.window.diagram, user.item("AC_Li01").position
    user.session.status_message.connect(said.append)
    user.session.select([user.item("MB_Li01").id])
    diagram.setFocus()
    user.press("Right")
    assert (user.item("AC_Li01").position, said[-1]) == (counter, "Nothing had to come along.")
    user.enter("mileage", "1+480")
    assert (user.item("AC_Li01").position.distance, said[-1]) == (counter.distance + 29, "Came along: AC_Li01.")
    diagram.centre_on(Position("1", 1480), 0.1)
    start = user.symbol(diagram, "MB_Li01")
    user.drag(diagram, start, start + type(start)(-40, 0))
    assert user.item("MB_Li01").position.distance == pytest.approx(1476, abs=0.6)
    assert user.item("AC_Li01").position.distance == counter.distance + 29
    user.choose("rigid_move")
    diagram.setFocus()
    user.press("Right")
    assert user.item("AC_Li01").position.distance == counter.distance + 30
    assert {carried for _, carried in whole(user).carried} == {frozenset()}

"""An engineer drives up to a hidden board, reads why it fails, and cures it."""

import pytest
import shapely
from PySide6.QtCore import QPoint

from building import add, project, straight
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction, Side
from lineside.model.survey.obstacle import Obstacle


@pytest.fixture
def pane(user):
    hut = Obstacle("Hut <b>", shapely.box(950, -6, 955, -1.8), height=4)
    line = project(straight(), obstacles=(hut,))
    user.start_with(add(line, MarkerBoard, "MB_1", 1000, direction=Direction.UP, side=Side.RIGHT))
    user.session.select([user.item("MB_1").id])
    user.settle()
    yield user.window.sighting
    user.qtbot.waitUntil(lambda: not user.window.sighting.loader.is_busy, timeout=30_000)


def rest(user, pane):
    user.settle()
    user.qtbot.waitUntil(lambda: pane.is_settled, timeout=30_000)
    user.settle()


def rows(pane):
    return [pane.figures.item(row).text() for row in range(pane.figures.count())]


def test_a_hidden_board_is_driven_up_to_and_cured(user, pane):
    assert pane.loader.study is None and not pane.loader.is_busy  # the panel is behind the diagram
    user.push(user.window.side_panel, "Driver's view")
    rest(user, pane)
    start = pane.strip.distance
    assert start == pytest.approx(pane.approach.required, abs=0.05)
    assert any(row.startswith("Gap") and row.endswith("s): Hut <b>") for row in rows(pane))

    user.press("Right", "PgUp")
    rest(user, pane)
    assert pane.loader.frame[0].distance == pane.strip.distance == pytest.approx(start - 11)
    assert user.session.cursor.distance == pytest.approx(1000 - pane.strip.distance)
    user.click(pane.strip, QPoint(round(pane.strip.x_of(30)), 10))
    assert pane.strip.distance == pytest.approx(30, abs=1)

    before = user.session.project
    user.push(pane, "Put it on the left. That breaks 2.3.2-1.")
    assert user.item("MB_1").side is Side.LEFT
    rest(user, pane)
    assert not pane.cure_buttons and rows(pane)[0].startswith("Unbroken for all")
    user.press("Ctrl+Z")
    assert user.session.project is before


def test_an_old_answer_is_never_shown_as_current(user, pane):
    user.press("F7")
    rest(user, pane)
    assert pane.windscreen.image and not pane.windscreen.note
    pane.cure_buttons[0].click()
    assert pane.windscreen.note and not rows(pane) and not pane.cure_buttons
    user.session.select([])
    rest(user, pane)
    assert pane.windscreen.image is None


def test_the_train_runs_to_the_board_and_stops(user, pane):
    user.press("F7")
    rest(user, pane)
    pane.strip.go_to(4)
    user.press("Space")
    user.qtbot.waitUntil(lambda: not pane.play.isChecked() and pane.strip.distance == 0)
    rest(user, pane)
    assert pane.loader.frame[0].distance == 0

"""What the views leave out and merge, so that what matters shows."""

import random
from dataclasses import replace
from itertools import combinations

import pytest
import shapely
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QAbstractButton, QTabBar, QToolBar

from building import ROOT, add, project, shared, straight, track
from driving import seen_part
from lineside.design.board_proposal.equipped_boards import propose_and_equip
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Finding, Status
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.position import Position, Stretch
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.views.canvas.status_marks import Marked, is_quiet, merge_marks
from lineside.ui.views.diagram.dimensions import comparison_text


def texts(view):
    view.picture()
    return [label[1] for label in view.labels.placed]


def assert_nothing_overlaps(view):
    view.picture()
    boxes = [(box, text) for box, text, *_ in view.labels.placed]
    assert boxes
    boxes += [(mark.box, mark.members) for mark in view.status_marks]
    assert not [(first[1], second[1]) for first, second in combinations(boxes, 2) if first[0].intersects(second[0])]
    assert all(view.frame().contains(mark.box) for mark in view.status_marks)
    marked = {member.identity for mark in view.status_marks for member in mark.members if not member.part}
    drawn = {spot.identity for spot in view.drawn_objects if view.frame().contains(spot.centre)}
    assert marked == {each for each in drawn | marked if view.session.status_of(each) not in (None, Status.PASS)}


def cut_off(window):
    """The texts of the tabs and buttons that are narrower than they need, or that lie partly outside their parent."""
    cut = []
    for bar in window.findChildren(QTabBar):
        for index in range(bar.count() if not bar.visibleRegion().isEmpty() else 0):
            box, text = bar.tabRect(index), bar.tabText(index)
            if box.width() < bar.tabSizeHint(index).width() or box.right() > seen_part(bar).right():
                cut.append(text)
    for button in window.findChildren(QAbstractButton):
        is_seen = button.text() and not button.visibleRegion().isEmpty()
        if is_seen and seen_part(button).width() < button.minimumSizeHint().width():
            cut.append(button.text())
    for bar in window.findChildren(QToolBar):
        buttons = [bar.widgetForAction(action) for action in bar.actions() if action.isVisible() and bar.isVisible()]
        cut += [button.text() for button in buttons if isinstance(button, QAbstractButton) and not button.isVisible()]
    return cut


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sample", "copenhagen", "arna"])
def test_nothing_overlaps_or_is_cut_off_at_five_zooms(user, name):
    window, session = user.window, user.session
    window.resize(1366, 740)
    made = open_path(ROOT / "sample_surveys" / "s-bane" if name == "sample" else shared("cases", "real", name)).project
    made = made if made.objects.has(MarkerBoard) else propose_and_equip(made, None)[1].project
    user.start_with(made)
    boards = session.project.objects.every(MarkerBoard)
    board = min(boards, key=lambda each: session.status_of(each.id).rank)
    for selection in [], [board.id]:
        session.select(selection)
        user.settle()
        for resolution in 0.2, 1.0, 3.0, 10.0, 50.0:
            window.plan.look_at(*made.tracks[board.position.track].line.point(board.position.distance), resolution)
            window.diagram.centre_on(board.position, resolution)
            for view in window.plan, window.diagram:
                assert_nothing_overlaps(view)
                assert view.status_marks
        assert not cut_off(window)


def test_merged_marks_never_touch_and_lose_nothing():
    chance, statuses = random.Random(1), [Status.FAIL, Status.REVIEW, Status.NOT_CHECKED, Status.WAIVED, None]
    places = [QPointF(chance.uniform(0, 300), chance.uniform(0, 120)) for _ in range(400)]
    marks = merge_marks([Marked(at, chance.choice(statuses), number) for number, at in enumerate(places)], None)
    assert len(marks) > 20
    assert sorted(member.identity for mark in marks for member in mark.members) == list(range(400))
    assert not any(first.box.intersects(second.box) for first, second in combinations(marks, 2))
    for mark in marks:
        loud = [member.status for member in mark.members if not is_quiet(member.status)]
        assert mark.total == len(loud or mark.members)
        assert not loud or mark.status is min(loud, key=lambda status: status.rank)


@pytest.mark.parametrize("resolution", [10.0, 100.0])
def test_a_merged_mark_counts_its_members(user, resolution):
    made = project(straight())
    for number in range(3):
        made = add(made, Balise, f"B{number}", 1300 + number)
    user.start_with(made)
    plan = user.window.plan
    plan.look_at(*made.tracks["1"].line.point(1300), resolution)
    plan.picture()
    (mark,) = [mark for mark in plan.status_marks if any(not member.part for member in mark.members)]
    assert (mark.status, mark.total - sum(bool(member.part) for member in mark.members)) == (Status.FAIL, 3)
    user.hover(plan, mark.box.center())
    assert "Fail: B0" in plan.viewport().toolTip()


@pytest.mark.parametrize(
    ("measured", "required", "margin", "text"),
    [
        (580.7, 190, 390.7, "581 m ≥ 190"),
        (189.96, 190, -0.04, "189.96 m < 190"),
        (190, 190, 0, "190 m = 190"),
        (14, 20, 6, "14 m ≤ 20"),
        (20.4, 20, -0.4, "20.4 m > 20"),
    ],
)
def test_a_dimension_is_never_rounded_across_its_limit(measured, required, margin, text):
    assert comparison_text(Finding(Status.PASS, "", measured, required, margin)) == text


def test_obstacles_near_the_track_are_in_the_diagram(user):
    made = project(straight())
    point = made.tracks["1"].line.point
    obstacles = (
        Obstacle("Wall", shapely.LineString([point(900, 5), point(1100, 5)])),
        Obstacle("Mast", shapely.Point(point(1200, -3))),
        Obstacle("Far shed", shapely.Point(point(1000, 60)).buffer(5)),
    )
    user.start_with(replace(made, obstacles=obstacles))
    diagram = user.window.diagram
    diagram.centre_on(Position("1", 1000), 1.0)
    assert {near.number for near, _ in diagram.obstacles.boxes()} == {0, 1}
    wall = [box for _, box in diagram.obstacles.boxes(0)]
    start, end = user.at(diagram, "1", "0+900"), user.at(diagram, "1", "1+100")
    assert (wall[0].left(), wall[-1].right()) == pytest.approx((start.x(), end.x()), abs=1)
    ((_, mast),) = diagram.obstacles.boxes(1)
    assert mast.bottom() < start.y() < wall[0].top(), "the left of the track is up"
    user.hover(diagram, mast.center())
    assert "Mast" in diagram.viewport().toolTip()
    user.click(diagram, mast.center())
    assert user.window.workspace.chosen_obstacle.name == "Mast"


def test_the_unsurveyed_hatching_is_explained(user):
    user.start_with(replace(project(straight()), surveyed=(Stretch("1", 0, 1000),)))
    user.qtbot.waitUntil(lambda: bool(user.window.workspace.ground_profiles.tracks))
    for view in user.window.plan, user.window.diagram:
        for mileage, is_hatched in ("0+500", False), ("2+000", True):
            user.hover(view, user.at(view, "1", mileage))
            assert ("not surveyed" in view.viewport().toolTip()) is is_hatched


@pytest.mark.parametrize("work", ["turnouts", "objects", "limit"])
def test_a_project_opens_on_its_work(user, work):
    loop = track("2", [(18_000, 0), (18_060, 4.5), (18_800, 4.5), (18_860, 0)])
    made, place = project(straight("1", 20_000.0), loop), Position("1", 18_000.0)
    if work != "turnouts":
        made, place = add(made, Balise, "B", 9000.0), Position("1", 9000.0)
    if work == "limit":
        made, place = replace(made, works=(Stretch("1", 2000, 2600),)), Position("1", 2000.0)
    user.start_with(made)
    for view in user.window.plan, user.window.diagram:
        assert view.frame().contains(view.pixel_of(place))
        assert view.resolution * view.frame().width() < 2000
    user.press("Ctrl+0")
    assert user.window.plan.resolution * user.window.plan.frame().width() > 20_000

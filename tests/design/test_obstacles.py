from dataclasses import replace

import pytest
import shapely

from building import add, arc, project, straight, track
from lineside.design import obstacles
from lineside.model.findings import Status
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Side, Stretch
from lineside.rules.engine.checker import check


def sight(line):
    return next(finding.status for finding in check(line).findings if finding.rule == "2.3.2-5")


@pytest.fixture
def unsurveyed():
    return add(project(straight(), surveyed=None), MarkerBoard, "MB", 1000, direction="up", side="right")


def test_an_obstacle_is_no_survey(unsurveyed):
    wall = obstacles.beside(unsurveyed, Stretch("1", 400, 1100), Side.LEFT, 20)
    for each in wall, replace(wall, by_hand=False):
        assert sight(obstacles.added(unsurveyed, each)) is Status.NOT_CHECKED


def test_it_blocks_a_view_all_the_same(unsurveyed):
    hut = obstacles.beside(unsurveyed, Stretch("1", 980, 990), Side.RIGHT, 1.9, 3)
    assert sight(obstacles.added(unsurveyed, hut)) is Status.FAIL


@pytest.mark.parametrize("end", [100, 300])
@pytest.mark.parametrize("width", [None, 2.0])
def test_a_typed_offset_is_to_the_near_face_round_a_curve(end, width):
    points = arc(400, 600)
    item = obstacles.beside(project(track("1", points)), Stretch("1", 100, end), Side.LEFT, 3.2, width)
    radius = item.post_radius if end == 100 else 0
    assert shapely.LineString(points).distance(item.geometry) - radius == pytest.approx(3.2, abs=0.01)
    assert shapely.Point(0, 400).distance(item.geometry) < 400 - 3

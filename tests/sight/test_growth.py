"""The work on one board does not grow with the length of the line. Calls are counted, and nothing is timed."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, named, project, track
from lineside.formats.point_cloud.cell_sorter import CellSorter
from lineside.formats.point_cloud.clouds import _is_off_level
from lineside.model.kinds import MarkerBoard, Tunnel
from lineside.model.position import Direction, Side
from lineside.model.survey.cloud import Cloud, CloudPoints
from lineside.model.survey.obstacle import Obstacle
from lineside.model.survey.outside_file import OutsideFile
from lineside.reports.cab import cab_of
from lineside.rules.common.sight.cures import CureKind, find_cures
from lineside.rules.common.sight.sighting_study import study_board
from lineside.rules.engine.snapshot import Snapshot
from lineside.sight.obstacles.scene import Scene
from lineside.sight.sighting import Sighting


def line(km, *obstacles):
    made = project(track("1", [(0, 0), (1000 * km, 0)]), obstacles=obstacles)
    return add(made, MarkerBoard, "MB", 500, direction=Direction.UP, side=Side.RIGHT)


def scan(kilometre):
    sorter, (x, y) = CellSorter(), np.mgrid[400:600:0.7, -3:3:0.7].reshape(2, -1)
    sorter.add(np.column_stack([x + 1000 * kilometre, y, np.full(len(x), 9.6)]), np.ones(len(x), np.uint8))
    return Cloud(OutsideFile(f"/{kilometre}.las", str(kilometre)), sorter.sorted())


def beside(km, aside):
    return [(x, aside) for x in range(0, 1000 * km, 5)]


@pytest.fixture
def work(monkeypatch):
    """Adds up a measure of each call of a method while something is done."""

    def count(owner, name, action, measure=lambda *_: 1):
        method, measures = getattr(owner, name), []
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, lambda *given: measures.append(measure(*given)) or method(*given))
            action()
        return sum(measures)

    return count


@pytest.mark.parametrize("method", ["cells_in", "cells_around"])
def test_a_view_asks_only_the_clouds_near_it(work, method):
    def asked(km):
        made = replace(line(km), clouds=tuple(map(scan, range(km))))
        return work(CloudPoints, method, lambda: study_board(made, named(made, "MB")), lambda _, at, *__: len(at))

    assert 0 < asked(2) == asked(6)


def test_a_cloud_is_compared_only_with_the_rails_near_it(work):
    def asked(km):
        return work(CloudPoints, "cells_in", lambda: _is_off_level(line(km), scan(km - 1).points))

    assert 0 < asked(30) < 2 * asked(3)


def test_the_ground_is_sought_under_only_the_near_part_of_a_long_hedge(work):
    def asked(km):
        made = line(km, Obstacle("Hedge", shapely.LineString(beside(km, -3.5)), "hedge", height=3))
        return work(Scene, "ground", lambda: study_board(made, named(made, "MB")), lambda _, points: len(points))

    assert 0 < asked(2) == asked(20)


def test_the_drivers_view_holds_only_the_near_part_of_what_is_long():
    def triangles(km):
        bank = Obstacle("Bank", shapely.Polygon(beside(km, 9) + beside(km, 30)[::-1]), height=1)
        made = add(line(km, bank), Tunnel, "T", 10, end=1000 * km - 10, width=9, height=7, shape="box")
        return len(cab_of(made, study_board(made, named(made, "MB")).worst)._world.solid.corners)

    assert triangles(2) == triangles(20)


def test_cures_take_few_whole_views_and_index_only_the_near_obstacles(work):
    far = [Obstacle(f"House {x}", shapely.box(x, 20, x + 9, 29), height=6) for x in range(0, 2000, 20)]
    made = line(2, *far[:50], Obstacle("Wall", shapely.box(480, -9, 481, -1.5), height=9), *far[50:])
    snapshot, board, cures = Snapshot.of(made), named(made, "MB"), []
    assert work(Sighting, "gaps", lambda: cures.extend(find_cures(made, board, snapshot))) < 12
    assert cures[-1].remedy is CureKind.REMOVE
    assert (cures[-1].obstacles, cures[-1].project.obstacles) == ((50,), tuple(far))
    assert work(Scene, "__init__", lambda: find_cures(made, board, snapshot), lambda _, near, *__: 1 + len(near)) == 1

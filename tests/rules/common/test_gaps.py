"""A join that the user adds over a gap lengthens every distance across it."""

from dataclasses import replace

import pytest

from building import add, named, project, straight, track
from lineside.design.equipping.rounds import equip
from lineside.model.findings import Status
from lineside.model.joins import JoinCorrection
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.position import Direction, Position
from lineside.network.network import Network
from lineside.rules.engine.checker import check


def gapped(start=(1002.5, 0), end=(3000, 0)):
    line = project(straight(length=1000), track("2", [start, end]))
    return replace(line, join_corrections=(JoinCorrection(Position("1", 1000.0), "2", True),))


@pytest.mark.parametrize(
    ("start", "end", "reached"),
    [
        ((1002.5, 0), (3000, 0), 87.5),
        ((3000, 0), (1002.5, 0), 1910),
        ((1002, 1.5), (3000, 1.5), 88),
        ((900, 2), (3000, 2), 190),
    ],
)
def test_a_walk_counts_the_gap_along_the_way_and_not_across(start, end, reached):
    network = Network.of(gapped(start, end))
    (there,) = network.walk(Position("1", 990), Direction.UP, 100)
    assert there.end.distance == pytest.approx(reached)
    back = network.walk(there.end, there.legs[-1].direction.opposite, 100)
    assert [path.end.distance for path in back if path.end.track == "1"] == [pytest.approx(990)]


def test_a_path_that_is_cut_in_the_gap_is_not_short():
    (path,) = Network.of(gapped()).walk(Position("1", 990), Direction.UP, 100)
    assert [path.cut(along).length for along in (10, 11, 13)] == [10, 12.5, 13]


@pytest.mark.parametrize(("at", "status"), [(77.5, Status.PASS), (77.501, Status.FAIL)])
def test_an_upper_limit_is_not_passed_by_leaving_the_gap_out(at, status):
    line = replace(gapped(), settings={"balise_spacing": 180.0})
    line = add(add(add(line, Balise, "FB_101002", 800), Balise, "FB_101000", 900), Balise, "FB_101001", at, "2")
    found = [each for each in check(line).of(named(line, "FB_101000").id) if each.cause == "FB_101001"]
    assert [(each.status, each.measured) for each in found if each.rule == "2.5.2-1"] == [(status, 102.5 + at)]


@pytest.mark.parametrize("at", [0.5, 228.5, 249])
def test_a_board_behind_a_gap_can_be_equipped(at, caplog):
    report = equip(add(gapped(), MarkerBoard, "MB_Li01", at, "2", direction="up", side="right")).report
    assert not caplog.records
    assert not [each for each in report.findings if each.status is Status.FAIL]
    assert {each.status for each in report.findings if each.sight_figures} == {Status.PASS}

"""Norway's fouling formula and gauge."""

import math
from dataclasses import replace

import pytest

from building import add, change, project, straight
from lineside.design.equipping.rounds import equip
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import MeasuredLine
from lineside.model.kinds import AxleCounter, MarkerBoard
from lineside.model.kinds.norway import OtherSign, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import MarkerPole
from lineside.model.kinds.points import Points
from lineside.model.mileage import Mileage, MileageScale
from lineside.model.position import Direction
from lineside.model.track import CantPoint, Track
from lineside.rules.bane_nor.detection.clearance import mounted, with_room
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.points import fouling_of
from lineside.rules.site import Site
from rules.layout import Layout, findings


def turnout(radius, cant, *, hand=1, backwards=False, dense=False, rules="bane-nor", **settings):
    """A leg that leaves straight track at 1:5 and bends back towards it, or with a negative radius away from it.

    `cant` leans the leg towards the straight track.
    """
    main = straight()
    (x, y), heading = main.line.point(1000), main.line.heading(1000)
    first = AlignmentElement(x, y, heading + hand * 0.2, 2, 0, 0)
    line = MeasuredLine.from_elements([first, AlignmentElement(*first.end()[:3], 37, -hand / radius, -hand / radius)])
    if dense or backwards:
        points = line.points([line.length * step / 39 for step in range(40)])
        line = MeasuredLine.from_points(points[::-1] if backwards else points)
    lean = () if cant is None else tuple(CantPoint(at, cant * hand * (-1) ** backwards) for at in (0, line.length))
    leg = Track("2", line, MileageScale(line.length, Mileage(0)), cant=lean)
    return project(main, leg, rules=rules, settings=settings)


def fouling(made):
    site = Site(Snapshot.of(made))
    (points,) = site.turnouts.every
    distance, note = fouling_of(points, 1, site)
    path = site.turnouts.leg_paths(points, 1, distance)[0]
    place = made.tracks["2"].line.point(path.end.distance)
    return abs(place[1] - made.tracks["1"].line.point(0)[1]), note


@pytest.mark.parametrize("drawn", [{}, {"hand": -1}, {"dense": True}, {"backwards": True, "hand": -1}])
@pytest.mark.parametrize(
    ("radius", "cant", "apart"),
    [
        (math.inf, None, 4.0),
        (250, 0, 3.92 + 40.5 / 250),
        (-190, 0, 3.92 + 31.5 / 190),
        (-190, None, 3.92 + 31.5 / 190),
        (250, 40, 3.92 + 40.5 / 250 + 2.3 * 0.04),
        (250, -40, 3.92 + 40.5 / 250),
        (250, None, 3.92 + 40.5 / 250 + 2.3 * 0.15),
    ],
)
def test_curves_and_cant_part_the_tracks_further(radius, cant, apart, drawn):
    found, note = fouling(turnout(radius, cant, **drawn))
    assert found == pytest.approx(apart, abs=0.003)
    assert ("cant" in note) == (cant is None and radius == 250)


def test_the_formula_is_norway_s_and_can_be_overridden():
    assert fouling(turnout(250, 40, rules="s-bane"))[0] == pytest.approx(4.0, abs=0.003)
    shunting = {"fouling_base": 3.72, "network.fouling_separation": 3.0}
    assert fouling(turnout(250, 0, **shunting))[0] == pytest.approx(3.72 + 40.5 / 250, abs=0.003)


@pytest.mark.parametrize(("stated", "is_trusted"), [(25.9, False), (30.0, True)])
def test_a_stated_fouling_point_counts_only_where_it_meets_the_formula(stated, is_trusted):
    apart, note = fouling(add(turnout(250, 0), Points, "1", 1000, fouling_distance=stated))
    assert apart >= 3.92 + 40.5 / 250 - 0.003 and (not note) == is_trusted


def test_missing_cant_never_passes_a_counter_that_some_cant_would_fail():
    def status(cant, at):
        return findings(add(turnout(250, cant), AxleCounter, "it", at, "2"), "ENG-58", "it")[0].status

    places = 30.9, 32.5, 36.0  # the first is 5 m from where the tracks lie 4.0 m apart
    assert [status(0, at) for at in places] == ["fail", "pass", "pass"]
    assert [status(150, at) for at in places] == ["fail", "fail", "pass"]
    assert [status(None, at) for at in places] == ["fail", "not_checked", "pass"]


def test_a_board_with_no_room_between_tracks_is_told_where_it_has_some():
    made = project(straight(), straight("2", y=4.5), rules="bane-nor")
    (found,) = findings(add(made, MarkerBoard, "it", 900, direction=Direction.UP, side="left"), "ENG-1466", "it")
    assert (found.status, found.cause, "other side" in found.message) == ("fail", "2", True)
    made = replace(made, tracks={**made.tracks, "3": straight("3", y=-4.5)})
    made = add(made, MarkerBoard, "it", 900, direction=Direction.UP, side="left")
    assert with_room(made.objects.named("it")[0], Site(Snapshot.of(made))).lower_edge > 4.8


@pytest.mark.slow
def test_equip_sets_a_new_board_further_out_in_a_curve():
    line = Layout(radius=-600, start=-300, end=900).subject(MarkerBoard, role="entry", offset=3.2).branch(600)
    made = equip(line.project(rules="bane-nor")).project
    boards = made.objects.every(StopForShuntingBoard)
    assert max(abs(board.lateral) for board in boards) > 2.5
    assert {each.status for board in boards for each in findings(made, "ENG-1466", board.name)} == {"pass"}


@pytest.mark.parametrize(
    ("cls", "height", "status"), [(MarkerBoard, 5.29, "fail"), (MarkerBoard, 5.31, "pass"), (OtherSign, 4.81, "pass")]
)
def test_the_plate_under_a_board_clears_the_gauge_too(cls, height, status):
    made = project(straight(), rules="bane-nor")
    made = add(made, cls, "it", 900, direction=Direction.UP, side="right", offset=0.5, height=height)
    assert [each.status for each in findings(made, "ENG-1466", "it")] == [status]


def test_a_pole_stands_outside_the_gauge_and_a_new_one_is_put_there():
    made = project(straight(), straight("2", y=4.5), straight("3", y=-4.5), rules="bane-nor")
    made = add(made, MarkerPole, "it", 900, side="right")
    assert [(each.status, each.cause) for each in findings(made, "ENG-1466", "it")] == [("fail", "3")]
    assert mounted(made.objects.named("it")[0], made, Snapshot.of(made).network).offset == 2.25
    assert not findings(change(made, "it", offset=2.25), "ENG-1466", "it")

import math
import random
from dataclasses import replace

import pytest
import shapely

from building import ROOT, add, change, named, project, straight, track
from lineside.design.equipping.rounds import equip
from lineside.design.new_objects import new_object_at
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import (
    AxleCounter,
    Balise,
    BufferStop,
    CountDownBoard,
    MarkerBoard,
    Platform,
    RfidTag,
    Station,
    StoppingMarker,
)
from lineside.model.kinds.borders import EndOfSupervisedAreaBoard
from lineside.model.kinds.places import StaffCrossingSignal
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import TrackRole
from lineside.network.network import Network
from lineside.progress import Cancelled, TaskProgress, reporting_to
from lineside.rules.engine.checker import check

UP, DOWN = Direction.UP, Direction.DOWN
EQUIPMENT = (
    AxleCounter,
    Balise,
    CountDownBoard,
    RfidTag,
    TrackSection,
    StoppingMarker,
    EndOfSupervisedAreaBoard,
    StaffCrossingSignal,
)


def fails(report):
    return {(each.object, each.rule) for each in report.findings if each.status is Status.FAIL}


def with_boards(line, *boards):
    line = add(line, Station, "Lindevig", 0, end=100, short_name="Li", number="101")
    for number, (at, direction, *on) in enumerate(boards, 1):
        line = add(line, MarkerBoard, f"MB_Li{number:02d}", at, *on, direction=direction, side=Side.RIGHT)
    return line


def plain(*places, length=4000):
    return with_boards(project(straight(length=length)), *((at, UP) for at in places))


def holding(line, package):
    return [each for each in line.objects.every(Balise) if package in each.packages.split()]


def winding(pieces):
    """Points a metre apart along pieces of a length and a radius, which is 0 for a straight."""
    points, heading = [(0.0, 0.0)], 0.0
    for length, radius in pieces:
        for _ in range(length):
            heading += 1 / radius if radius else 0
            points.append((points[-1][0] + math.cos(heading), points[-1][1] + math.sin(heading)))
    return points


@pytest.mark.slow
def test_the_stripped_sample_keeps_only_the_faults_of_its_boards():
    sample = open_path(ROOT / "sample_surveys" / "s-bane").project
    bare = edits.delete(sample, [item.id for item in sample.objects.every(EQUIPMENT)])
    done = equip(bare)
    assert done.unmet == ()
    assert fails(check(done.project)) == {("MB_Li10", "2.3.3-2"), ("MB_Mo01", "2.3.2-5")}
    assert all(done.project.objects[item.id] == item for item in bare.objects)
    assert not any(tag.safety_agreement or tag.access for tag in done.project.objects.every(RfidTag))
    assert not any(marker.nominal for marker in done.project.objects.every(StoppingMarker))
    assert equip(done.project, report=done.report).project is done.project


def seeded(seed):
    """Two tracks end to end, the second perhaps reversed, with a branch, and boards for both directions."""
    chance = random.Random(seed)
    turned, speed = seed % 2, chance.choice([40, 70, 90])
    second = [(2500, 0), (5000, 0)][:: -1 if turned else 1]
    toe = chance.uniform(1150, 1350)
    branch = [(toe + x, y) for x, y in winding([(60, 500), (60, -500), (1000, 0)])]
    line = project(straight(length=2500, speed=speed), track("2", second, speed=speed), track("3", branch, speed=speed))
    boards = [(chance.uniform(700, 950), UP, "3"), (chance.uniform(350, 500), DOWN, "3")]
    for direction, places in (UP, (250, 900, 2000, 3000, 4300)), (DOWN, (500, 1650, 2700, 3900, 4700)):
        for x in (place + chance.uniform(-40, 40) for place in places):
            if x < 2500:
                boards.append((x, direction, "1"))
            else:
                boards.append((5000 - x, direction.opposite, "2") if turned else (x - 2500, direction, "2"))
    return with_boards(line, *boards)


@pytest.mark.parametrize("seed", range(2))
def test_a_line_with_only_boards_ends_with_nothing_lacking(seed):
    line = seeded(seed)
    done = equip(line)
    assert done.unmet == ()
    too_short = {each for each in fails(check(line)) if each[1] == "2.4.2-2"}  # only moving a board cures that
    assert fails(check(done.project)) == too_short
    assert [item.name for item in done.project.objects.every(Points)] == ["P_Li01"]
    assert equip(done.project, report=done.report).project is done.project


def test_one_board_gets_its_own_equipment_at_the_nominal_places():
    line = plain(500, 2000, 3500)
    done = equip(line, named(line, "MB_Li02"))
    places = {item.value("packages") or item.name: item.position.distance for item in done.added}
    fillers = [places.pop(name) for name in list(places) if name.startswith("FB_101")]
    assert fillers == [1587]
    assert places == {
        "AC_Li02": 2014,
        "TAG_Li02a": 2000,
        "TAG_Li02b": 2000,
        "C:MB_Li02": 2000,
        "R2:MB_Li02": 1980,
        "R1:MB_Li02": 1974,
        "A2:MB_Li02": 1200,
        "A1:MB_Li02": 1194,
        "CD_Li02_3": 1570,
        "CD_Li02_2": 1170,
    }
    assert not equip(done.project, named(line, "MB_Li02")).added


def test_one_board_does_not_get_the_counters_of_those_at_the_far_ends_of_its_routes():
    line = plain(1500, 2000, 2500)
    counters = equip(line, named(line, "MB_Li02")).project.objects.every(AxleCounter)
    assert [each.serves for each in counters] == ["MB_Li02"]


def test_a_stretch_leaves_other_boards_alone():
    done = equip(plain(500, 2000, 3500), Stretch("1", 1900, 2100))
    assert {item.serves for item in done.project.objects.every(RfidTag)} == {"MB_Li02"}
    assert not equip(done.project, Stretch("1", 1900, 2100)).added


def test_a1_shares_the_c_of_the_board_before_on_a_short_route():
    done = equip(plain(500, 1150))
    assert holding(done.project, "A1:MB_Li02") == holding(done.project, "C:MB_Li01")


@pytest.mark.parametrize("pinned", [False, True])
def test_a_balise_that_is_there_is_shared_unless_it_is_pinned(pinned):
    line = add(plain(500, 2000), Balise, "FB_101777", 1978, pinned=pinned)
    done = equip(line)
    kept = named(done.project, "FB_101777")
    assert (kept.position.distance, kept.packages) == (1978, "" if pinned else "R2:MB_Li02")
    assert done.changed == (() if pinned else (kept,))
    assert not fails(done.report)


def test_half_a_pair_gets_its_other_half():
    line = add(plain(500, 2000), Balise, "FB_101777", 1180, packages="A2:MB_Li02")
    done = equip(line)
    assert len(holding(done.project, "A2:MB_Li02")) == 1
    assert [each.position.distance for each in holding(done.project, "A1:MB_Li02")] == [1174]


def test_boards_back_to_back_share_their_c_and_each_get_a_counter():
    done = equip(with_boards(project(straight()), (1500, UP), (1500, DOWN)))
    assert holding(done.project, "C:MB_Li01") == holding(done.project, "C:MB_Li02")
    assert sorted(each.position.distance for each in done.project.objects.every(AxleCounter) if each.serves) == [
        1486,
        1514,
    ]


def test_a_count_down_board_avoids_a_mast():
    mast = Obstacle("M1", shapely.Point(1567, -2.5), "mast")
    done = equip(replace(plain(500, 2000), obstacles=(mast,)))
    assert 1540 <= named(done.project, "CD_Li02_3").position.distance < 1567
    assert not fails(done.report)


def test_the_fewest_balises_fill_a_gap_and_keep_off_a_tight_curve():
    line = project(track("1", winding([(800, 0), (250, 250), (450, 0)])))
    line = add(add(line, Balise, "FB_000001", 100), Balise, "FB_000002", 1300)
    done = equip(line)
    assert len(done.project.objects.every(Balise)) == 5  # two would need one between 850 and 1000 m
    assert not fails(done.report)
    straight_on = add(add(project(straight(length=1500)), Balise, "FB_000001", 100), Balise, "FB_000002", 1300)
    assert [item.position.distance for item in equip(straight_on).added if isinstance(item, Balise)] == [500, 900]


def test_what_has_no_place_is_listed_with_the_rule_that_forbids_it():
    line = with_boards(project(track("1", winding([(400, 0), (300, 250), (300, 0)]))), (600, UP))
    done = equip(line)
    (clearing,) = [each for each in done.unmet if each.finding.rule == "2.5.3-5"]
    assert clearing.rules == ("2.5.1-5",)
    assert "radius" in clearing.reason
    assert not equip(done.project).added


def test_a_terminus_gets_markers_and_precise_balises():
    line = plain(300, length=1500)
    line = add(line, BufferStop, "BS_Li01", 1498, direction=UP, red_lights=2)
    done = equip(add(line, Platform, "PL_1", 1310, end=1492, side=Side.RIGHT))
    assert {each.direction for each in done.project.objects.every(StoppingMarker)} == {UP, DOWN}
    # The line speed is too high, and no board leads out of the platform.
    assert fails(done.report) == {("BS_Li01", "2.4.11-7"), ("BS_Li01", "2.7.2-2")}


def test_a_siding_gets_a_derailer_in_a_section_of_its_own():
    siding = [(1000 + x, y) for x, y in winding([(60, 400), (60, -400), (200, 0)])]
    line = with_boards(project(straight(), track("2", siding, speed=40, role=TrackRole.SIDING)), (500, UP), (2000, UP))
    done = equip(add(line, BufferStop, "BS_Li01", 318, "2", direction=UP, red_lights=2))
    assert [each.direction for each in done.project.objects.every(Derailer)] == [DOWN]
    assert not done.unmet


def test_a_board_without_ici_gets_no_pairs_and_the_work_can_be_cancelled():
    line = change(plain(500), "MB_Li01", ici=False)
    assert not any(each.held for each in equip(line).project.objects.every(Balise))
    with reporting_to(TaskProgress(cancelled=True)), pytest.raises(Cancelled):
        equip(line)


def test_a_clicked_object_is_named_by_the_book():
    line = plain(500)
    network = Network.of(line)
    names = [new_object_at(line, network, cls.kind, Position("1", 490)).name for cls in (MarkerBoard, Balise, RfidTag)]
    assert names == ["MB_Li02", "FB_101001", "TAG_Li01a"]

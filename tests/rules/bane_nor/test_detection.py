"""Counters at crossovers and groups of points, derailers, point signals and key locks."""

from dataclasses import replace

import pytest

from building import add, change, project, straight, track
from lineside.design.equipping.rounds import equip
from lineside.model.kinds import AxleCounter, Station
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.norway_trackside import ControlPanel, KeyLock, PointIndicator, ShuntingAreaBorder
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from rules.layout import PARTS, SUBJECT, Layout, findings
from rules.railways import railway, slip, slip_node


def statuses(made, rule, name=SUBJECT):
    made = made.project(rules="bane-nor") if isinstance(made, Layout) else made
    return [each.status for each in findings(made, rule, name)]


def crossover():
    link = track("X", [(1000, 0), (1054, 4.5)])
    return add(project(straight(), straight("2", y=4.5), link, rules="bane-nor"), Points, "1", 1000)


@pytest.mark.parametrize(("at", "status"), [(2, "fail"), (10, "review"), (19, "pass"), (27, "pass"), (45, "review")])
def test_a_counter_parts_a_crossover_in_its_middle(at, status):
    assert statuses(add(crossover(), AxleCounter, "it", at, "X"), "ENG-58", "it") == [status]


def test_a_signal_in_a_crossover_protects_no_flank():
    made = add(crossover(), ShuntingSignal, "it", 27, "X", direction=Direction.UP)
    assert set(statuses(made, "ENG-58", "it")) == {"fail"}


@pytest.mark.slow
def test_a_crossover_with_no_counter_gets_one():
    made = add(crossover(), AxleCounter, "straight", 1055)
    assert statuses(made, "ENG-58", "1") == ["review"]
    made = equip(made).project
    (counter,) = [each for each in made.objects.every(AxleCounter) if each.position.track == "X"]
    assert counter.position.distance == pytest.approx(27.1, abs=0.1)
    assert statuses(made, "ENG-58", "1") == ["pass"]


def test_a_slip_is_no_crossover():
    assert not any("crossover" in each.message for each in findings(railway("bane-nor", slip), "ENG-58", PARTS))


@pytest.mark.parametrize(("second", "status"), [(47, "review"), (49, "fail")])
def test_a_counter_may_split_a_group_of_points_only_where_no_place_is_clear(second, status):
    line = Layout().put(AxleCounter, 42, SUBJECT).branch(0).main.branch(second, right=False)
    assert statuses(line, "ENG-58") == [status]


@pytest.mark.parametrize("leg", [0, 1])
def test_a_reset_needs_the_counter_of_each_leg(leg):
    line = Layout().put(Points, 0, SUBJECT)
    legs = line, line.branch(0)
    legs[leg].put(AxleCounter, 47)
    legs[1 - leg].put(AxleCounter, 340)
    assert statuses(line, "ENG-58") == ["fail"]
    assert statuses(line.put(KeyLock, 0), "ENG-58") == ["pass" if leg else "fail"]


def test_a_key_lock_frees_a_curved_main_track_and_not_the_tangent_that_leaves_it():
    line = Layout(radius=2000).put(Points, 0, SUBJECT).put(KeyLock, 0)
    assert statuses(line.branch(0).put(AxleCounter, 43), "ENG-58") == ["pass"]


def siding(**derailer):
    """A siding to the right, whose derailer throws the vehicles that run out."""
    line = Layout()
    return line.branch(0).put(Derailer, 46, SUBJECT, against=True, **derailer)


@pytest.mark.parametrize(("rail", "status"), [("left", "pass"), ("right", "fail"), (None, "not_checked")])
def test_a_derailer_throws_away_from_the_other_track(rail, status):
    for direction in Direction:
        assert statuses(siding(rail=rail).project(direction, "joins", "bane-nor"), "ENG-94") == [status]


def test_a_derailer_between_tracks_is_left_to_a_person():
    made = project(straight(), straight("2", y=5), straight("3", y=-5), rules="bane-nor")
    made = add(made, Derailer, "it", 500, direction=Direction.UP, rail="left")
    assert statuses(made, "ENG-94", "it") == ["review"]
    assert statuses(replace(made, tracks={name: made.tracks[name] for name in "12"}), "ENG-94", "it") == ["fail"]


def test_a_derailer_has_no_panel():
    (found,) = findings(Layout().subject(ControlPanel).put(Derailer, 1).project(rules="bane-nor"), "ENG-61")
    assert (found.status, "derailer" in found.message) == ("fail", True)


@pytest.mark.parametrize(("cls", "right", "secured"), [(Points, 51, "fail"), (Derailer, 53, "review")])
def test_a_signal_suits_what_it_stands_at_and_how_that_is_thrown(cls, right, secured):
    def line(number, **values):
        made = Layout().subject(PointIndicator, signal=number).put(cls, 1, **values)
        return made.branch(1).main if cls is Points else made

    for number in 51, 52, 53:
        assert statuses(line(number, locally_operated=True), "ENG-1213") == ["pass" if number == right else "fail"]
    assert statuses(line(None, locally_operated=True), "ENG-1213") == ["not_checked"]
    assert statuses(line(right), "ENG-1213") == [secured]
    assert statuses(Layout().subject(PointIndicator, signal=right), "ENG-1213") == ["fail"]


def test_points_in_a_shunting_area_may_have_a_signal():
    line = Layout(speed=30, end=300).subject(PointIndicator, signal=51).put(ShuntingAreaBorder, -100)
    assert statuses(line.branch(1, length=200), "ENG-1213") == ["pass"]


def test_a_slip_takes_signal_52():
    made = railway("bane-nor", slip_node)
    toe = next(each.position for each in findings(made, "ENG-58", PARTS))
    made = add(made, Points, "1", toe.distance, toe.track, locally_operated=True)
    made = add(made, PointIndicator, "it", toe.distance, toe.track, signal=51)
    assert statuses(made, "ENG-1213", "it") == ["fail"]
    assert statuses(change(made, "it", signal=52), "ENG-1213", "it") == ["pass"]


@pytest.mark.slow
def test_a_key_lock_calls_for_signals_at_its_points_and_derailer_and_equip_adds_them():
    made = siding().main.put(KeyLock, 0).project(rules="bane-nor")
    assert statuses(made, "ENG-1213") == statuses(made, "ENG-1213", PARTS) == ["fail"]
    assert sorted(each.signal for each in equip(made).project.objects.every(PointIndicator)) == [51, 53]


@pytest.mark.parametrize(
    ("keys", "status"),
    [(("A", "B"), "pass"), (("A", " a"), "fail"), (("A", ""), "not_checked"), (("", "B"), "not_checked")],
)
def test_a_derailer_has_another_key_than_its_points(keys, status):
    line = siding().main.put(KeyLock, 0, "lock", points_key=keys[0], derailer_key=keys[1])
    assert statuses(line, "ENG-908", "lock") == [status]


@pytest.mark.parametrize(("at", "status"), [(300, "fail"), (4100, "fail"), (8100, "pass"), (11_000, "not_checked")])
def test_a_key_is_used_once_in_a_station_and_its_neighbours(at, status):
    line = Layout(end=12_000).subject(KeyLock, points_key="A").put(KeyLock, at, points_key="A")
    for start in -100, 4000, 8000:
        line.put(Station, start, to=start + 600)
    assert statuses(line.branch(0, length=200).main.branch(at, length=200), "ENG-908") == [status]

"""Balise groups, level transitions and emergency stop areas."""

import pytest

from building import add, project, straight, track
from lineside.design.equipping.rounds import equip
from lineside.model.kinds import AxleCounter, Balise, BufferStop, MarkerBoard, Station, Tunnel
from lineside.model.kinds.norway import Bridge, DerailmentIndicator, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import GroupedBalise, LevelTransitionPoint
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from rules.area_layouts import double
from rules.balise_lines import legacy_border, pair
from rules.layout import SUBJECT, Layout, findings

BOOKS = pytest.mark.parametrize(("book", "rule"), [("bane-nor", "ENG-72"), ("fjernbane", "SUBSET-040")])


def judged(layout, rule, book="bane-nor"):
    return findings(layout.project(seam="joins", rules=book), rule)


def statuses(layout, rule, book="bane-nor"):
    return [each.status for each in judged(layout, rule, book)]


def rows(made, table):
    return [row.cells for row in book_named(made.rules).tables[table].rows(Site(Snapshot.of(made)))]


def areas(made, by):
    return [row for row in rows(made, "emergency_stop_areas") if row[2].startswith(by)]


@BOOKS
def test_a_group_has_one_direction_and_no_stranger(book, rule):
    assert statuses(pair(8), rule, book) == ["pass"]
    assert statuses(pair(8).put(Balise, 4), rule, book) == ["fail"]
    assert statuses(pair(8).put(GroupedBalise, -4, group="G", against=True), rule, book) == ["fail"]
    assert statuses(pair(400), rule, book) == ["fail"]
    assert statuses(Layout().subject(GroupedBalise), rule, book) == ["not_checked"]
    assert statuses(Layout().subject(Balise).put(Balise, 0), rule, book) == ["fail"]


def test_a_transition_point_at_a_balise_is_its_telegram():
    assert statuses(pair(3).put(LevelTransitionPoint, 0, purpose="lta"), "ENG-72") == ["pass"]
    assert statuses(pair(3).put(LevelTransitionPoint, -5, purpose="lta"), "ENG-72") == ["review"]


@BOOKS
def test_the_table_lists_a_group_in_its_direction(book, rule):
    made = project(straight(), straight("2", y=50), rules=book)
    for name, at, rails in ("a", 100, "1"), ("b", 103, "1"), ("c", 100, "2"):
        made = add(made, GroupedBalise, name, at, rails, group="G", direction=Direction.DOWN)
    first, alone, second = rows(add(made, Balise, "alone", 150), "balise_groups")
    assert first[:7] == ("G", "1", "0+103.000", "down", "b, a", "3.00", 47.0)
    assert (alone[0], alone[3], alone[8]) == ("alone", None, "")
    assert "same name" in first[8]
    assert "same name" in second[8]


@pytest.mark.slow
@pytest.mark.parametrize(("cls", "places"), [(MarkerBoard, [1503, 1506]), (StopForShuntingBoard, [1494, 1497])])
def test_equip_puts_a_pair_where_shunting_meets_it_before_the_board(cls, places):
    role = {"role": "entry"} if cls is MarkerBoard else {}
    made = equip(Layout().subject(cls, **role).put(AxleCounter, 0).project(rules="bane-nor")).project
    own = [each for each in made.objects.every(GroupedBalise) if each.group == SUBJECT]
    assert sorted(each.position.distance for each in own) == places
    assert {each.direction for each in own} == {Direction.DOWN if role else Direction.UP}


def test_a_board_beside_one_balise_marks_its_group():
    assert statuses(pair(3).put(MarkerBoard, 6), "ENG-365") == ["pass"]
    assert statuses(pair(3, other="H").put(MarkerBoard, 6), "ENG-365") == ["fail"]
    assert statuses(pair(9).put(MarkerBoard, 12), "ENG-365") == ["fail"]


def test_a_way_that_turns_from_the_border_needs_a_group_that_cancels():
    line = Layout().subject(LevelTransitionPoint, purpose="lta").put(LevelTransitionPoint, 600, purpose="lto")
    branch = line.branch(100)
    (found,) = judged(line, "ENG-231")
    assert (found.status, dict(found.needs[0].values)["purpose"]) == ("review", "ltc")
    assert statuses(branch.put(LevelTransitionPoint, 200, purpose="ltc"), "ENG-231") == ["pass"]
    branch.objects.clear()
    assert statuses(branch.put(BufferStop, 200), "ENG-231") == ["pass"]


def test_an_entry_signal_after_level_2_needs_its_border():
    line = Layout().subject(Signal, signal_type="i")
    assert statuses(line, "ENG-224") == []
    lacking = {need.kind for each in judged(line.put(MarkerBoard, -900), "ENG-224") for need in each.needs}
    assert lacking == {"level_transition_point", "marker_board"}
    assert statuses(legacy_border(subject="signal"), "ENG-224") == ["pass"]
    assert statuses(legacy_border(subject="out"), "ENG-224") == ["pass"]


def test_a_border_with_no_signal_is_not_checked():
    line = Layout().subject(LevelTransitionPoint, purpose="lto").put(MarkerBoard, 100)
    assert (statuses(line, "ENG-224"), statuses(line, "ENG-648")) == (["not_checked"], ["review"])


@pytest.mark.slow
def test_equip_completes_a_level_transition():
    line = Layout(start=-3000, end=3000, speed=72).subject(Signal, signal_type="i").put(MarkerBoard, -900, role="block")
    result = equip(line.project(rules="bane-nor"))
    groups = result.project.objects.every(LevelTransitionPoint)
    assert sorted((each.position.distance - 3000, each.purpose, each.leaving) for each in groups) == [
        (-360, "lta", True),
        (-130, "lto", True),
        (30, "lto", False),
        (230, "lta", False),
        (1330, "se", False),
    ]
    own = "ENG-224", "ENG-231", "ENG-235", "ENG-555", "ENG-648", "ENG-1251", "ENG-72"
    assert {each.status for each in result.report.findings if each.rule in own} == {"pass"}


def double_line(indicator=2500):
    made = project(straight(length=9000), straight("2", length=9000, y=4.5), rules="bane-nor")
    made = add(made, Tunnel, SUBJECT, 4000, end=5200.0)
    made = add(made, DerailmentIndicator, "DI", indicator, direction=Direction.UP)
    return add(made, DerailmentIndicator, "back", 6700, direction=Direction.DOWN)


def test_both_tracks_need_an_indicator_though_the_tunnel_is_entered_on_one():
    needs = [need for each in findings(double_line(), "ENG-144") for need in each.needs]
    assert sorted((need.nominal.track, round(need.nominal.distance), need.faces) for need in needs) == [
        ("2", 2500, "up"),
        ("2", 6700, "down"),
    ]


@pytest.mark.parametrize(("points", "status"), [(-1300, "review"), (-900, "fail")])
def test_an_indicator_may_lie_nearer_if_points_come_before_it(points, status):
    line = Layout(start=-2000, end=3000).put(Tunnel, 1, SUBJECT, to=1200).put(DerailmentIndicator, -1000)
    line.put(DerailmentIndicator, 1640, against=True).branch(100, length=300)
    line.branch(points, length=100)
    assert statuses(line, "ENG-144")[0] == status


@pytest.mark.parametrize(("indicator", "start"), [(2500, "2+500"), (2999, "2+999"), (3000, "3+000"), (3001, "3+000")])
def test_an_indicators_area_reaches_the_portal_on_both_tracks_and_is_1000_m_or_more(indicator, start):
    (row,) = areas(double_line(indicator), "DI")
    assert row[3] == f"1: {start}.000 – 4+000.000; 2: {start}.000 – 4+000.000"


@pytest.mark.parametrize(("count", "sizes"), [(5, [5]), (6, [1, 5])])
def test_an_area_has_five_indicators_at_most(count, sizes):
    line = Layout(start=-2000, end=3000).put(Tunnel, 1, to=1200).put(DerailmentIndicator, -1400)
    line.branch(100, length=300)
    for number in range(1, count):
        line.branch(-100 * number, False, length=1500).put(DerailmentIndicator, -1400)
    found = areas(line.project(rules="bane-nor"), "DI")
    assert sorted(len(row[2].split(", ")) for row in found) == sizes
    assert all("2+100.000" in row[3] for row in found)  # the toe of the first points


@pytest.mark.parametrize(("cls", "least"), [(Tunnel, 1000), (Bridge, 90)])
@pytest.mark.parametrize(("over", "count"), [(-0.001, 0), (0, 1), (0.001, 1)])
def test_long_tunnels_and_bridges_get_a_conditional_area(cls, least, over, count):
    line = Layout().put(cls, -20, to=30).put(cls, 30, to=least - 20 + over)
    assert len(areas(line.project(rules="bane-nor"), "Sensor")) == count


def test_each_station_and_each_line_is_an_area():
    line = Layout(start=0, end=9000)
    for name, at in ("A", 1000), ("B", 6000):
        line.put(Station, at + 100, name, to=at + 900).put(MarkerBoard, at, f"{name}1", role="entry")
        line.put(MarkerBoard, at + 1000, f"{name}2", against=True, role="entry")
    line.branch(1300, length=400)
    found = {row[0]: row[4] for row in areas(line.project(rules="bane-nor"), "Dispatcher")}
    assert found == {"Line before A1": 1000, "A": 1400, "A – B": 4000, "B": 1000, "Line before B2": 2000}
    assert areas(Layout().project(rules="bane-nor"), "Dispatcher")[0][4] is None


@BOOKS
@pytest.mark.parametrize(("other", "status"), [("G", "fail"), ("H", "pass")])
def test_a_group_on_a_parallel_track_has_another_name(book, rule, other, status):
    made = project(straight(), straight("2", y=4.5), rules=book)
    for name, at, rails, group in ("a", 100, "1", "G"), ("b", 103, "1", "G"), ("c", 400, "2", other):
        made = add(made, GroupedBalise, name, at, rails, group=group)
    assert [each.status for each in findings(made, rule, "a")] == [status]


@pytest.mark.parametrize(("at", "status"), [(5, "review"), (60, "pass")])
def test_balises_on_the_two_legs_of_points_lie_apart(at, status):
    made = project(straight(), track("2", [(100, 0), (160, 4.5), (400, 4.5)]), rules="bane-nor")
    made = add(add(made, Balise, "a", 100 + at), Balise, "b", at, "2")
    assert [each.status for each in findings(made, "ENG-72", "a")] == [status]


@pytest.mark.parametrize(("gap", "status"), [(400, "pass"), (900, "review")])
def test_the_order_to_change_level_lies_near_the_border(gap, status):
    line = Layout().subject(LevelTransitionPoint, purpose="lto", leaving=True).put(Signal, gap, signal_type="i")
    assert statuses(line.put(LevelTransitionPoint, -900, purpose="lta", leaving=True), "ENG-235") == [status]


def test_the_conditional_area_of_a_tunnel_covers_both_tracks():
    made = add(double().made, Tunnel, "T", 4000, "1", end=5200)
    assert [row[4] for row in areas(made, "Sensor")] == [2400]

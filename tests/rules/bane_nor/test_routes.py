"""Bane NOR's tables of routes, conflicts and flank protection."""

from dataclasses import replace

import pytest

from building import add, change
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, Platform
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.kinds.points import Derailer, Points
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.mileage import Mileage, MileageScale
from lineside.model.objects import Objects
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from rules.layout import SUBJECT, Layout, findings

TOGETHER = {"simultaneous_entry": True}


def built(layout):
    return layout.project(rules="bane-nor") if isinstance(layout, Layout) else layout


def table(layout, name):
    derived = book_named("bane-nor").tables[name]
    labels = [column.label for column in derived.columns]
    return [dict(zip(labels, row.cells, strict=True)) for row in derived.rows(Site(Snapshot.of(built(layout))))]


def routes(layout):
    return {row["Route"]: row for row in table(layout, "routes")}


def locked(layout):
    rows = table(layout, "conflicts")
    return {(row["Route"], row["Locks out"], row["Distance"], row["Required"]) for row in rows if row["Required"]}


def statuses(layout, rule="ENG-816", name=SUBJECT):
    return [each.status for each in findings(built(layout), rule, name)]


def head_on(gap, role="inner", **values):
    return Layout(**values).subject(MarkerBoard, role=role).put(MarkerBoard, gap, "B", against=True, role=role)


def test_a_short_safety_distance_is_a_row_and_no_fault_unless_both_movements_are_wanted():
    assert statuses(head_on(69.9)) == ["pass"]
    assert ("?–B", "?–subject", 69.9, 70) in locked(head_on(69.9))
    assert locked(head_on(70)) == set()
    assert statuses(head_on(69.9, settings=TOGETHER)) == ["fail"]


def test_a_block_post_locks_out_the_other_direction_with_no_finding():
    post = head_on(0, "block", settings=TOGETHER)
    assert statuses(post) == []
    assert [row[2:] for row in locked(post)] == [(0, 70)]
    assert statuses(head_on(0, "", settings=TOGETHER)) == ["not_checked"]


def test_an_additional_board_answers_for_an_opposing_route():
    def line(setback):
        return head_on(30, settings=TOGETHER).put(MarkerBoard, -setback, "A", role="inner")

    assert [statuses(line(40), name=name) for name in (SUBJECT, "A", "B")] == [["pass"]] * 3
    assert [statuses(line(39.9), name=name) for name in (SUBJECT, "A", "B")] == [["pass"], ["fail"], ["fail"]]


def test_without_gradients_the_overlap_is_taken_at_its_longest():
    assert [row[2:] for row in locked(head_on(100, fall=None))] == [(100, 109)]
    assert "at its longest" in routes(head_on(100, fall=None))["?–B"]["Remarks"]


def test_consecutive_routes_do_not_conflict():
    line = Layout().put(MarkerBoard, 0, "A").put(MarkerBoard, 30, "B").put(MarkerBoard, 60, "C")
    assert table(line, "conflicts") == []


@pytest.mark.parametrize(("gap", "is_locked"), [(1, False), (40, True)])
def test_another_kind_of_route_follows_on_only_from_the_same_place(gap, is_locked):
    train = Layout().put(MarkerBoard, 0, "A").put(ShuntingSignal, gap, "R")
    assert (("?–A", "R–?") in pairs(train)) == is_locked
    shunting = Layout().put(ShuntingSignal, -300, "Q").put(ShuntingSignal, 0, "R").put(MarkerBoard, gap, "A")
    assert (("Q–R", "A–?") in pairs(shunting)) == is_locked


def test_a_fall_beyond_the_table_is_not_taken_for_the_table_s_steepest():
    assert [row[2:] for row in locked(head_on(130, fall=40))] == [(130, 500)]


def test_a_board_with_no_role_does_not_excuse_parallel_ends():
    rows = (MarkerBoard, "B", "1", 940, "up"), (MarkerBoard, "C", "2", 940, "up")
    level = Profile.from_points([ProfilePoint(0, 10), ProfilePoint(2100, 10)])
    line = change(change(crossing(*rows), "B", role="inner"), "C", role="inner")
    line = replace(line, tracks={name: replace(track, profile=level) for name, track in line.tracks.items()})
    line = replace(line, settings=TOGETHER)
    assert statuses(line, "ENG-1928", "B") == ["not_checked"]
    assert statuses(change(line, "A", role="entry"), "ENG-1928", "B") == ["fail"]


def test_areas_lock_out_the_routes_that_come_too_near():
    line = Layout().subject(MarkerBoard, role="inner")
    line.put(WorkArea, 54, "AO", to=60).put(TemporaryShuntingArea, 100, "Lok.", to=500)
    assert locked(line) == {("?–subject", "AO", 54, 55), ("?–subject", "Lok.", 100, 150)}
    assert locked(line.put(StopForShuntingBoard, 150, against=True)) == {("?–subject", "AO", 54, 55)}


def test_an_area_of_several_parts_has_no_end_between_them():
    line = Layout(settings=TOGETHER).put(TemporaryShuntingArea, -300, SUBJECT, to=10).put(MarkerBoard, 50, against=True)
    assert statuses(line) == ["fail"]
    assert statuses(line.put(TemporaryShuntingArea, 10, SUBJECT, to=400)) == []


def test_a_train_route_is_released_by_where_it_ends():
    line = Layout().put(MarkerBoard, -900, "A", role="entry").put(MarkerBoard, -600, "9005", role="inner")
    line.put(Platform, -300, to=-50).put(MarkerBoard, 0, "115", role="inner").put(MarkerBoard, 600, "L", role="exit")
    assert {name: (row["Length"], row["End is released"]) for name, row in routes(line).items() if "?" not in name} == {
        "A–9005": (300, "when the train has passed it, or turns back"),
        "9005–115": (600, "when the train is wholly in the track"),
        "115–L": (600, "when the train has passed it"),
    }


def test_a_shunting_route_ends_at_a_106_a_buffer_stop_or_a_border():
    line = Layout().put(ShuntingSignal, 0, "R1").put(MarkerBoard, 50, role="inner").put(StopForShuntingBoard, 500, "RL")
    line.branch(100, length=400).put(BufferStop, 500, "stop")
    line.branch(200, right=False).put(ShuntingAreaBorder, 400, "yard", beyond="type_2")
    columns = "Overlap", "Cancel delay", "Release timer", "End is released"
    assert {name: tuple(row[each] for each in columns) for name, row in routes(line).items() if "R1" in name} == {
        "R1–RL": (150, 30, 0, None),
        "R1–stop": (0, 30, 30, "when the train is wholly in the track"),
        "R1–yard": (0, 30, 0, "when the train has passed it"),
    }


def drawn(shapes, *rows):
    tracks = {}
    for name, shape in shapes.items():
        line = MeasuredLine.from_points([(100_000.0 + x, 1_200_000.0 + y) for x, y in shape])
        tracks[name] = Track(name, line, MileageScale(line.length, Mileage(0.0), ()))
    items = [
        cls(id=number, name=name, position=Position(track, at), **({"direction": Direction(way)} if way else {}))
        for number, (cls, name, track, at, way) in enumerate(rows, 1)
    ]
    return Project("Test", "EPSG:5110", tracks, "bane-nor", objects=Objects.of(items))


def test_each_path_between_two_boards_is_a_route_however_long():
    loops = {str(x): [(x, 0), (x + 50, 5), (x + 450, 5), (x + 500, 0)] for x in (1500, 2500, 3500)}
    boards = (MarkerBoard, "A", "1", 100, "up"), (MarkerBoard, "B", "1", 4500, "up")
    found = routes(drawn({"1": [(0, 0), (5000, 0)], **loops}, *boards))
    assert len({row["Points"] for name, row in found.items() if name.startswith("A–B (")}) == 8
    assert [name for name in found if name.startswith("A–?")] == []


def test_routes_over_a_diamond_lock_each_other_out():
    shapes = {"1": [(0, 0), (2000, 0)], "2": [(0, -200), (2000, 200)]}
    boards = [(MarkerBoard, f"{track}/{at}", track, at, "up") for track in shapes for at in (500, 1500)]
    rows = table(drawn(shapes, *boards), "conflicts")
    assert [(row["Route"], row["Locks out"]) for row in rows] == [("1/500–1/1500", "2/500–2/1500")]


def crossing(*rows):
    """A route over a diamond, whose middle lies 1000 m along each track and whose fouling points lie 40.2 m out."""
    shapes = {"1": [(0, 0), (2000, 0)], "2": [(1000 - 995.037, -99.504), (2000, 100)]}
    return drawn(shapes, (MarkerBoard, "A", "1", 500, "up"), *rows)


def pairs(layout):
    return {(row["Route"], row["Locks out"]) for row in table(layout, "conflicts")}


@pytest.mark.parametrize(("begins", "is_locked"), [(900, True), (1040, True), (1041, False)])
@pytest.mark.parametrize("end", [950, 1500])
@pytest.mark.parametrize("cls", [WorkArea, TemporaryShuntingArea])
def test_an_area_inside_a_fouling_point_locks_out_the_routes_and_overlaps_that_pass_it(cls, end, begins, is_locked):
    line = add(crossing((MarkerBoard, "B", "1", end, "up")), cls, "area", begins, "2", end=1900)
    overruns_too = cls is TemporaryShuntingArea  # and its 150 m reach the fouling point
    assert (("A–B", "area") in pairs(line)) == (is_locked or overruns_too)


@pytest.mark.parametrize(("start", "is_locked"), [(1040, True), (1041, False)])
@pytest.mark.parametrize("end", [950, 1500])
def test_a_route_that_starts_inside_a_fouling_point_is_in_the_way(end, start, is_locked):
    line = crossing((MarkerBoard, "B", "1", end, "up"), (MarkerBoard, "C", "2", start, "up"))
    assert (("A–B", "C–?") in pairs(line)) == is_locked


@pytest.mark.parametrize(("end", "is_locked"), [(820, True), (819, False)])
def test_a_shunting_area_keeps_its_distance_round_a_fouling_point(end, is_locked):
    line = add(crossing((MarkerBoard, "B", "1", 950, "up")), TemporaryShuntingArea, "area", 100, "2", end=end)
    assert (("A–B", "area") in pairs(line)) == is_locked


def test_a_work_area_that_ends_in_a_crossover_leaves_the_other_track_free():
    shapes = {"1": [(0, 0), (2000, 0)], "2": [(0, 4.5), (2000, 4.5)], "link": [(1000, 0), (1060, 4.5)]}
    line = add(drawn(shapes, (MarkerBoard, "A", "2", 500, "up")), WorkArea, "area", 0, "link", end=30)
    assert pairs(line) == set()


def test_a_board_in_the_middle_of_a_station_track_does_not_hide_that_it_is_too_short():
    shapes = {"1": [(0, 0), (3000, 0)], "2": [(1000, 0), (1060, 5), (1740, 5), (1800, 0)]}
    rows = ("S", 1055, "down"), ("middle", 1150, "up"), ("far", 1745, "up")
    line = drawn(shapes, *((MarkerBoard, name, "1", at, way) for name, at, way in rows))
    line = change(change(line, "S", role="inner"), "middle", role="inner")
    line = replace(line, settings=TOGETHER | {"dimensioning_train": 700.0})
    assert statuses(line, "ENG-525", "S") == ["not_checked"]
    assert statuses(change(line, "far", role="inner"), "ENG-525", "S") == ["fail"]


def test_a_block_post_needs_both_directions_on_the_other_track():
    shapes = {"1": [(0, 0), (6000, 0)], "2": [(0, 4.5), (6000, 4.5)]}
    rows = ("A", "1", "up"), ("B", "1", "down"), ("C", "2", "up")
    line = drawn(shapes, *((MarkerBoard, name, track, 3000, way) for name, track, way in rows))
    line = change(change(line, "B", role="block"), "C", role="exit")
    assert "fail" in statuses(line, "ENG-1350", "B")
    assert set(statuses(add(line, MarkerBoard, "D", 3000, "2", direction=Direction.DOWN), "ENG-1350", "B")) == {"pass"}


def siding():
    line = Layout().put(Points, 10, SUBJECT, fouling_distance=50).put(MarkerBoard, -100, "A")
    return line.put(MarkerBoard, 300, against=True).branch(10, length=600).put(BufferStop, 610)


def side_flank(layout):
    return next(row for row in table(layout, "flank_protection") if row["Flank"] == "right")


@pytest.mark.parametrize("cls", [MarkerBoard, Derailer, ShuntingSignal])
def test_each_element_protects_only_the_way_that_it_faces(cls):
    assert routes(siding().put(cls, 100))["A–?"]["Flank protection"] == f"none at {SUBJECT}"
    assert "fail" in statuses(siding().put(cls, 100), "ENG-168")
    assert statuses(siding().put(cls, 100, "G", against=True), "ENG-1296") == ["pass"]
    assert routes(siding().put(cls, 100, "G", against=True))["A–?"]["Flank protection"] == "G"


def test_an_unprotected_siding_gets_one_finding_and_no_pass_for_its_flank():
    asking = [each for each in findings(built(siding()), "ENG-168", SUBJECT) if each.message.startswith("Nothing")]
    assert [each.status for each in asking] == ["fail"]
    assert statuses(siding(), "ENG-1296") == []


@pytest.mark.parametrize(("at", "guard"), [(59.9, None), (60, "G")])
def test_a_derailer_or_trap_inside_the_fouling_point_protects_nothing(at, guard):
    assert side_flank(siding().put(Derailer, at, "G", against=True))["Protected by"] == guard
    assert side_flank(siding().put(Points, at, "G", trap=True))["Protected by"] == guard


def test_trap_points_protect_only_the_junction_that_they_lie_before():
    shapes = {"1": [(0, 0), (3000, 0)], "2": [(1000, 0), (1060, 5), (1740, 5), (1800, 0)]}
    line = drawn(shapes, (MarkerBoard, "A", "1", 500, "up"), (Points, "T", "2", 740, None))
    guards = [row["Protected by"] for row in table(change(line, "T", trap=True), "flank_protection")]
    assert guards.count("T") == 1


def test_a_board_protects_in_place_of_its_shunting_signal_and_the_next_element_is_the_alternative():
    line = siding().put(ShuntingSignal, 99.5, "R", against=True).put(MarkerBoard, 100, "B", against=True)
    row = side_flank(line.put(Derailer, 200, "D", against=True))
    assert (row["Protected by"], row["Alternative"]) == ("B", "D")


@pytest.mark.parametrize(("clear", "allowed"), [(4.999, False), (5, True), (5.001, True)])
def test_a_section_5_m_from_the_fouling_point_may_be_occupied(clear, allowed):
    row = side_flank(siding().put(AxleCounter, 60 + clear).put(AxleCounter, 150).put(MarkerBoard, 150, against=True))
    assert (bool(row["May be allowed occupied"]), bool(row["Must be free"])) == (allowed, not allowed)


def test_double_protective_points_need_an_element_behind_them():
    shapes = {
        "1": [(0, 0), (3000, 0)],
        "2": [(0, 20), (3000, 20)],
        "middle": [(1000, 10), (1500, 10), (1600, 0)],
        "link": [(1450, 10), (1550, 20)],
    }
    rows = [(Points, SUBJECT, "1", 1600, None), (Points, "P", "middle", 450, None)]
    rows += [(BufferStop, "stop", "middle", 0, "down"), (MarkerBoard, "A", "1", 1000, "up")]
    bare, guarded = drawn(shapes, *rows), drawn(shapes, *rows, (MarkerBoard, "M", "middle", 400, "up"))
    assert (statuses(bare, "ENG-1296"), statuses(guarded, "ENG-1296")) == (["fail"], ["pass"])
    row = next(row for row in table(guarded, "flank_protection") if row["Protected by"].startswith("P "))
    assert row["Alternative"] == "M"
    assert "double protective" in row["Remarks"]
    assert "130 km/h" in row["Remarks"]
    single = replace(bare, tracks={name: track for name, track in bare.tracks.items() if name != "2"})
    assert statuses(single, "ENG-1296") == ["pass"]

"""Routes, overlaps, flank protection and virtual buffers, with the standard's own tables."""

import pytest

from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, StoppingMarker
from lineside.model.kinds.borders import Border, EndOfSupervisedAreaBoard
from lineside.model.kinds.points import Derailer, Points
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.s_bane.routes.locked_overlaps import release_time
from lineside.rules.s_bane.routes.train_routes import ENDS, STARTS, routes_from, routes_to
from lineside.rules.site import Site
from rules.layout import Layout, findings
from rules.limits.s_bane.overlaps import ROWS, SPEEDS
from rules.limits.s_bane.routes import route, stop, terminal, to_depot

BUILDS = pytest.mark.parametrize("build", [(way, seam) for way in Direction for seam in ("breaks", "joins")])


def table(layout, name, build=()):
    derived = book_named("s-bane").tables[name]
    labels = [column.label for column in derived.columns]
    rows = derived.rows(Site(Snapshot.of(layout.project(*build))))
    return [dict(zip(labels, row.cells, strict=True), row=row) for row in rows]


def line(*boards, **values):
    layout = Layout(**values)
    for name, at in zip("ABC", boards, strict=False):
        layout.put(MarkerBoard, at, name).put(AxleCounter, at + 14, f"AC_{name}")
    return layout


def worst(layout, rule):
    return next((each.status for each in findings(layout, rule)), None)


@BUILDS
def test_routes_are_the_same_from_either_end(build):
    layout = Layout().put(Border, -1400, "in", area="main_line").put(Signal, -1000, "S").put(MarkerBoard, -500, "A")
    layout.put(MarkerBoard, -300, "back", against=True).put(EndOfSupervisedAreaBoard, 100, "ESA")
    layout.put(Border, 100, area="non_controlled", against=True).put(MarkerBoard, 600, "B")
    layout.put(Border, 614, "depot", area="non_controlled").put(Border, 900, "out", area="main_line", against=True)
    layout.put(BufferStop, 1200).branch(-100).put(BufferStop, 400, "BS")
    site = Site(Snapshot.of(layout.project(*build)))
    forwards = [each for start in site.every(STARTS) for each in routes_from(start, site)]
    backwards = [each for end in site.every(ENDS) for each in routes_to(end, site)]
    expected = {("in", "S", 400), ("S", "A", 500), ("A", "ESA", 600), ("A", "BS", 900), ("B", "out", 300)}
    expected |= {("out", "depot", 286), ("back", "in", 1100)}
    for found in forwards, backwards:
        assert {(r.start.name, r.end.name, round(r.length)) for r in found if r.start and r.end} == expected


@BUILDS
def test_the_route_table(build):
    layout = line(-900, 0, 900).put(AxleCounter, -200, "AC").put(AxleCounter, 520).put(Points, -600, "P")
    layout.branch(-600).put(BufferStop, -100, "BS")
    rows = {row["Route"]: row for row in table(layout, "routes", build)}
    assert set(rows) == {"A–B", "A–BS", "B–C", "C–?"}
    row = rows["A–B"]
    assert list(row.values())[3:7] == ["AC_B", 900, 70, "P left"]
    assert list(row.values())[8:14] == [500, None, 800, 60, 40.8, 45]
    assert len(row["Track sections"].split(", ")) == 2
    assert sum(each.end - each.start for each in row["row"].beyond) == pytest.approx(520)
    assert (rows["A–BS"]["Points"], rows["A–BS"]["ICI overlap"]) == ("P right", None)


def test_a_slow_approach_shortens_the_cancelling():
    row = table(line(-900, 0, speed=40), "routes")[0]
    assert (row["Approach section"], row["Cancel delay"]) == (300, 25)


@pytest.mark.parametrize(("approach", "timer"), [(229, 45), (229.001, 60), (333, 60), (333.001, None)])
def test_release_timers(approach, timer):
    assert table(line(-900, 0, 900).put(AxleCounter, -approach), "routes")[0]["Release timer"] == timer
    assert release_time(229) <= 45 < release_time(230)
    assert release_time(333) <= 60 < release_time(334)


@pytest.mark.parametrize("fall", ROWS)
def test_table_2_4_1(fall):
    for speed, length, standard in zip(SPEEDS, ROWS[fall], ROWS[10], strict=True):
        tight = table(line(-900, 0, length, speed=speed, fall=fall), "routes")[0]
        assert (tight["ICI overlap"], "relies" in tight["Remarks"]) == (length, fall != 10)
        assert table(line(-900, 0, 900, speed=speed, fall=fall), "routes")[0]["ICI overlap"] == standard


def test_an_overlap_needs_gradients():
    assert table(line(-900, 0, 900, fall=None), "routes")[0]["ICI overlap"] is None
    assert table(line(-900, 0, 900, fall=12), "routes")[0]["ICI overlap"] == 526


@pytest.mark.parametrize(
    ("speed", "rated", "distances"),
    [
        (40, 15, (24.16, 21.62, 18.99, 16.25, 13.40, 10.43)),
        (40, 10, (19.03, 16.49, 13.86, 11.12, 8.27, 5.30)),
        (25, 15, (24.16, 22.81, 21.42, 19.96, 18.46, 16.89)),
        (25, 10, (19.03, 17.68, 16.29, 14.83, 13.33, 11.76)),
    ],
)
@BUILDS
def test_tables_2_4_3_and_2_4_4(speed, rated, distances, build):
    for fall, distance in zip((-5, 0, 2, 4, 6, 8, 10), (distances[0], *distances), strict=True):
        (row,) = table(terminal(speed, fall=fall, rated_speed=rated), "virtual_buffers", build)
        assert row["Furthest behind the buffer stop"] == pytest.approx(distance, abs=0.0201)


@BUILDS
def test_a_cbtc_overlap_is_stored_up_to_the_fouling_point(build):
    layout = Layout().put(MarkerBoard, -900).subject(MarkerBoard, cbtc_overlap=True, ici=False)
    layout.put(StoppingMarker, -5).put(AxleCounter, 14).put(AxleCounter, 70).put(Points, 100, fouling_distance=45)
    layout.branch(100, facing=False)
    (row,) = (each for each in table(layout, "overlaps", build) if each["Marker board"] == "subject")
    assert (row["Kind"], row["Stored length"]) == ("CBTC", 55)
    assert worst(layout, "2.4.6-1") == worst(layout, "2.4.7-1") == "pass"


def test_the_safety_distance_runs_to_the_fouling_point():
    (found,) = findings(stop(5).put(Points, 80, "P", fouling_distance=40).branch(80, facing=False), "2.4.6-1")
    assert (found.status, found.measured, found.cause) == ("fail", 45, "P")


@BUILDS
def test_flank_protection(build):
    layout = line(-900, 900).put(Points, 100, "P")
    layout.branch(100).put(Derailer, 160, "DR", against=True).put(MarkerBoard, 200, "M", against=True)
    rows = {(row["Locked element"], row["Flank"]): row for row in table(layout, "flank_protection", build)}
    assert (rows["P", "right"]["First level"], rows["P", "right"]["Second level"]) == ("DR", "M")
    assert rows["P", "left"]["First level"] is None


def test_facing_points_leave_a_short_route_to_judgement():
    assert worst(route(600), "2.4.2-2") == "fail"
    assert worst(route(600).branch(200), "2.4.2-2") == "review"


@pytest.mark.parametrize(
    ("rule", "layout"),
    [
        ("2.4.6-3", to_depot(None)),
        ("2.4.11-4", terminal(red_lights=None)),
        ("2.4.11-5", terminal(red_lights=None)),
        ("2.4.11-7", terminal(None)),
        ("2.4.11-9", terminal(None)),
        ("2.4.11-9", terminal(fall=None)),
        ("2.4.11-9", terminal(rated_speed=None)),
        ("2.4.2-2", Layout(end=300).subject(MarkerBoard)),
        ("2.4.7-11", Layout(end=300).subject(MarkerBoard)),
    ],
)
def test_missing_data_never_passes(rule, layout):
    assert worst(layout, rule) == "not_checked"


def test_a_buffer_stop_in_a_non_controlled_area_needs_nothing():
    layout = terminal(90, red_lights=0).put(EndOfSupervisedAreaBoard, -400)
    assert [worst(layout, f"2.4.11-{number}") for number in (4, 5, 6, 7, 9)] == [None] * 5

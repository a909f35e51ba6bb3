"""What an HKT stop marker is said to stop trains at, against the signals and platforms that are there."""

import pytest

from lineside.model.kinds import HktStopMarker, Platform
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from rules.hkt_lines import Loops
from rules.layout import findings

pytestmark = pytest.mark.parametrize("direction", Direction)


def marker(*borders, speed=90, **values):
    return Loops(speed=speed).borders(-900, -400, *borders).subject(HktStopMarker, **values)


def worst(line, direction, rule="12.2", name="subject"):
    return findings(line.project(direction), rule, name)[0].status


def occupied_with_a_stop(line, direction):
    """The names of the occupied intervals behind which a stop is sent."""
    site, offer = Site(Snapshot.of(line.project(direction))), book_named("hkt").schemes
    scheme = offer.work_out(site, offer.routes(site)[0])
    rows = (
        row for row in scheme.rows[: len(scheme.intervals)] if any(cell and cell.text == "Sv" for cell in row.cells)
    )
    return [scheme.intervals[row.occupied].name for row in rows]


@pytest.mark.parametrize(("signal", "status"), [("i", "review"), ("u", "review"), ("pu", "pass")])
def test_only_a_signal_inside_a_station_has_a_safety_distance_past_its_interval(signal, status, direction):
    line = marker(90, 400, stop_at="station", safety_distance=300).put(Signal, 10, signal_type=signal)
    assert worst(line, direction) == status


def test_a_marker_at_an_entry_signal_is_no_dividing_point(direction):
    line = marker(20, 400, stop_at="platform_divide").put(Platform, 20, to=200)
    assert worst(line, direction) == "pass"
    assert worst(line.put(Signal, 10, signal_type="i"), direction) == "review"


@pytest.mark.parametrize(
    ("border", "distance", "status"), [(80, 50, "pass"), (79.9, 50, "not_checked"), (90, 90.1, "not_checked")]
)
def test_a_safety_distance_alone_does_not_free_a_marker_from_the_rules_of_the_line(border, distance, status, direction):
    assert worst(marker(border, 400, safety_distance=distance), direction) == status


@pytest.mark.parametrize(("distance", "status"), [(0, "review"), (10, "review"), (10.1, "pass")])
def test_a_safety_distance_reaches_past_the_signal(distance, status, direction):
    line = marker(90, stop_at="station", safety_distance=distance).put(Signal, 10, signal_type="pu")
    assert worst(line, direction) == status


def test_a_dividing_point_needs_its_platform(direction):
    line = marker(10, 100, 400, stop_at="platform_divide").put(Platform, -200, to=-10)
    assert worst(line, direction) == "not_checked"


@pytest.mark.parametrize(("end", "occupied"), [(160, ["100", "160"]), (160.1, ["160"])])
def test_a_train_is_let_up_to_a_platform_only_when_the_one_before_is_at_its_last_part(end, occupied, direction):
    line = marker(10, 100, 160, 400, stop_at="platform_divide").put(Platform, 10, to=90).put(Platform, 90, to=end)
    assert occupied_with_a_stop(line, direction) == occupied


@pytest.mark.parametrize(("end", "status"), [(80, "pass"), (79.9, "review")])
def test_the_interval_of_an_exit_signal_is_the_safety_distance_of_a_marker_before_it(end, status, direction):
    line = marker(5, end, 400, stop_at="exit_signal").put(Signal, 15, signal_type="u")
    assert worst(line, direction) == status
    assert occupied_with_a_stop(line, direction) == [f"{end:g}"]


@pytest.mark.parametrize(("speed", "status"), [(30, "pass"), (25, "review")])
def test_a_line_speed_that_cannot_be_sent_is_reported(speed, status, direction):
    assert worst(marker(90, speed=speed, stop_at="line"), direction) == status


@pytest.mark.parametrize(("between", "status"), [("i", "review"), (None, "review"), ("f", "pass")])
def test_one_marker_does_not_serve_two_main_signals(between, status, direction):
    line = marker(90, 400).put(Signal, 10, signal_type=between).put(Signal, 300, "S")
    assert worst(line, direction, "11.3", "S") == status

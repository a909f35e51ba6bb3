"""Layouts that a loose reading of the S-bane standard would pass, leave unreported, or wrongly fail."""

from dataclasses import replace

import pytest

from building import add, project, straight, track
from lineside.design.equipping.rounds import equip
from lineside.model.kinds import (
    AxleCounter,
    Balise,
    BufferStop,
    CatenarySection,
    CountDownBoard,
    MarkerBoard,
    Platform,
    RfidTag,
    Station,
    StoppingMarker,
)
from lineside.model.kinds.borders import Border, EndOfSupervisedAreaBoard, StartOfOrsSign
from lineside.model.kinds.places import StaffCrossing, StaffCrossingSignal
from lineside.model.kinds.points import Points
from lineside.model.kinds.signals import Signal
from lineside.model.kinds.trackside import AccessPoint, PlatformMonitor
from lineside.model.position import Direction
from lineside.model.track import SpeedRange, TrackRole
from lineside.rules.book import book_named
from lineside.rules.engine.checker import check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.s_bane.stations.virtual_buffers import allowed_behind
from lineside.rules.site import Site
from rules.layout import PARTS, SUBJECT, Layout, findings
from rules.limits.s_bane.ici_balises import equipped
from rules.limits.s_bane.routes import cbtc_overlap, ici_overlap, released, terminal


def status(layout, rule, name=SUBJECT):
    """The worst status, which must not depend on how the line is drawn."""
    drawn = (layout.project(direction, seam) for direction in Direction for seam in ("breaks", "joins"))
    (worst,) = {next((str(each.status) for each in findings(built, rule, name)), "none") for built in drawn}
    return worst


def failing(layout, *rules):
    return sorted(
        each.rule for each in check(layout.project()).findings if each.status == "fail" and each.rule in rules
    )


def table(layout, name):
    return [row.cells for row in book_named("s-bane").tables[name].rows(Site(Snapshot.of(layout.project())))]


def route_end(**values):
    return Layout().put(MarkerBoard, -1000, "start").subject(MarkerBoard, **values).put(AxleCounter, 14)


# Activation


def test_an_a2_that_is_forced_closer_uses_the_room_that_there_is():
    assert status(equipped(A2=70).branch(-790), "2.5.3-7") == "fail"
    assert status(equipped(A2=785).branch(-790), "2.5.3-7") == "pass"


def test_a_tight_curve_may_force_an_a2_closer():
    assert status(replace(equipped(A2=500), start=-1300, end=50, radius=290), "2.5.3-7") == "review"


@pytest.mark.parametrize(("a2", "expected"), [(47, "fail"), (48, "review"), (789, "review"), (790, "pass")])
def test_an_activation_marker_is_asked_for_although_none_is_entered(a2, expected):
    assert status(equipped(A2=a2), "2.3.9-1", "start") == expected


def test_a_warning_plate_is_asked_for_although_none_is_entered():
    assert status(equipped(start=1000, A2=500).put(CountDownBoard, -1430, "CD", bars=3), "2.3.11-5", "CD") == "review"


def from_main_line(a2, start=-1500):
    layout = Layout(start).subject(MarkerBoard).put(Border, -400, "border", area="main_line")
    if a2:
        layout.put(Balise, -a2 - 6, packages=f"A1:{SUBJECT}").put(Balise, -a2, packages=f"A2:{SUBJECT}")
    return layout


def test_a_route_from_the_main_line_is_activated_outside():
    layout = from_main_line(800)
    assert [status(layout, "2.5.3-7"), status(layout, "2.5.3-3")] == ["pass", "none"]
    assert status(layout, "2.4.2-2", "border") == "none"


@pytest.mark.parametrize(
    ("a2", "start", "expected"), [(350, -1500, "fail"), (0, -1500, "fail"), (0, -500, "not_checked")]
)
def test_the_main_line_border_forces_no_a2_closer(a2, start, expected):
    assert status(from_main_line(a2, start), "2.5.3-7") == expected


def test_a_board_far_inside_a_depot_still_needs_the_longer_repeater_distance():
    assert status(equipped(R2=25).put(Border, 60, area="non_controlled"), "2.5.3-6") == "fail"


def test_a_board_without_ici_is_doubted_where_ici_vehicles_reach_it():
    assert status(route_end(ici=False), "2.5.3-6") == "review"


# Count-down boards and speed markers


def halt():
    layout = Layout().put(MarkerBoard, -1000, role="entry").subject(MarkerBoard, role="exit")
    return layout.put(Platform, -210, to=-30)


def test_only_a_station_with_points_waives_count_down_boards():
    assert status(halt(), "2.3.11-1") == "fail"
    assert status(halt().put(Station, -300, "ST", to=300), "2.3.11-1") == "fail"
    assert status(halt().put(Station, -300, "ST", to=300).branch(100), "2.3.11-1") == "pass"


@pytest.mark.parametrize(("cls", "values"), [(BufferStop, {"against": True}), (Border, {"area": "non_controlled"})])
def test_a_departure_board_has_no_count_down_boards(cls, values):
    layout = Layout(role=TrackRole.MAIN).subject(MarkerBoard).put(cls, -900, **values)
    assert status(layout, "2.3.11-1") in ("pass", "none")
    assert status(layout.put(CountDownBoard, -430, "CD", bars=3), "2.3.11-2", "CD") == "fail"


def test_a_slow_route_needs_a_speed_marker_and_equipping_enters_it():
    layout = Layout(speed=25).subject(MarkerBoard).put(BufferStop, 500)
    assert status(layout, "2.3.10-2") == "fail"
    assert status(replace(layout, speed=None), "2.3.10-2") == "not_checked"
    (board,) = equip(layout.project()).project.objects.every(MarkerBoard)[:1]
    assert (board.name, board.speed_marker) == (SUBJECT, 25)


def test_a_buffer_stop_shortens_the_overlap_that_a_speed_marker_relies_on():
    layout = Layout().subject(MarkerBoard, speed_marker=60).put(MarkerBoard, 500).put(BufferStop, 720)
    assert [(each.status, each.required) for each in findings(layout, "2.3.10-2")] == [("fail", 40)]


# Stops


def at_platform(marker=-0.2, **values):
    return Layout().put(Platform, -170, to=0).put(StoppingMarker, marker, SUBJECT, marker="S", **values)


def test_the_last_door_and_the_table_go_by_the_nominal_position():
    layout = at_platform(nominal=2.2)
    assert [(each.status, each.measured) for each in findings(layout, "2.10.1-6")] == [("fail", 0.24)]
    ((_, _, stop, *_, before_end, sign, _),) = table(layout, "stopping_points")
    assert (stop, before_end, sign) == ("1+497.800", pytest.approx(2.2), "1+499.800")


@pytest.mark.parametrize(("at", "expected"), [(-3.9, "pass"), (-1.9, "fail")])
def test_a_monitor_goes_by_the_nominal_position(at, expected):
    assert status(at_platform(nominal=2.2).put(PlatformMonitor, at, "MON"), "2.10.1-7", "MON") == expected


@pytest.mark.parametrize("at", [-180, 60, 300])
def test_a_marker_that_misses_its_platform_altogether_fails(at):
    layout = Layout().put(Platform, -170, to=-1).put(StoppingMarker, at, SUBJECT, marker="4")
    assert status(layout, "2.10.1-6") == "fail"


@pytest.mark.parametrize(("first", "expected"), [("S", "fail"), ("6", "review"), (None, "not_checked"), ("2", "pass")])
def test_markers_stand_in_the_order_of_their_trains(first, expected):
    layout = Layout().put(Platform, -200, to=10).put(StoppingMarker, -35, marker=first)
    assert status(layout.subject(StoppingMarker, marker="4", nominal=10), "2.10.1-5") == expected


def test_a_marker_that_does_not_say_which_it_is_proves_no_marker_s():
    layout = Layout().put(MarkerBoard, -900).subject(BufferStop).put(StoppingMarker, -8)
    assert status(layout, "2.4.11-6") == "not_checked"


def test_a_marker_beyond_s_calls_for_the_overlap():
    layout = route_end().put(StoppingMarker, -40, marker="S").put(StoppingMarker, -5, marker="4")
    assert status(layout, "2.4.7-1") == "fail"


def test_combined_routes_need_no_overlap():
    assert status(route_end(combined=True).put(StoppingMarker, -5, marker="S"), "2.4.7-1") == "pass"


def test_a_board_inside_a_fouling_point_fails_without_any_marker():
    assert status(route_end().branch(30, facing=False), "2.4.6-1") == "fail"


def test_a_marker_far_back_does_not_excuse_a_board_inside_a_fouling_point():
    assert status(route_end().put(StoppingMarker, -200, marker="S").branch(30, facing=False), "2.4.6-1") == "fail"


@pytest.mark.parametrize("rule", ["2.3.2-9", "2.3.2-10", "2.4.6-1", "2.4.7-1"])
def test_a_platform_with_no_marker_leaves_the_stop_unknown(rule):
    assert status(route_end().put(Platform, -180, to=-2), rule) == "not_checked"


def test_points_with_no_drawn_leg_are_a_danger_point():
    assert status(route_end().put(StoppingMarker, -5, marker="S").put(Points, 30, trap=True), "2.4.6-1") == "fail"


def test_an_overlap_gives_the_whole_distance_where_no_marker_fixes_the_stop():
    layout = route_end(cbtc_overlap=True).put(AxleCounter, 40).put(AxleCounter, 90).put(MarkerBoard, 900)
    assert [(each.status, each.measured) for each in findings(layout, "2.4.6-1")] == [("pass", 90)]


@pytest.mark.parametrize("beyond", [10, 21, 150])
def test_an_exit_board_before_its_stop_fails_however_far(beyond):
    layout = Layout().subject(MarkerBoard).put(Platform, beyond - 175, to=beyond + 5).put(StoppingMarker, beyond)
    assert status(layout, "2.3.2-10") == "fail"


def test_a_board_before_a_platform_or_with_an_exit_board_after_it_is_not_held_to_that_stop():
    layout = Layout().subject(MarkerBoard).put(StoppingMarker, 100, marker="2")
    assert status(layout.put(Platform, 30, to=200), "2.3.2-10") == "none"
    assert status(layout.put(Platform, -30, to=30).put(MarkerBoard, 210), "2.3.2-10") == "none"


def test_a_train_at_a_marker_inside_a_catenary_section_stands_in_the_zone():
    layout = Layout().put(CatenarySection, 1, SUBJECT, to=61).put(StoppingMarker, 30, against=True)
    assert status(layout, "2.11.1-1") == "review"


@pytest.mark.parametrize(
    ("rated", "speed", "fall", "behind"),
    [(25, 40, 10, 10.43), (15, 10, 10, 16.89), (12, 25, 4, 16.29), (15, 30, 6, 16.25), (40, 25, 0, 24.16)],
)
def test_a_virtual_buffer_lies_no_further_than_the_tables_allow(rated, speed, fall, behind):
    assert behind - 0.02 <= allowed_behind(rated, speed, fall) <= behind


# Borders, tags and possessions


def depot(board=14):
    layout = Layout(speed=40).subject(Border, area="non_controlled").put(AxleCounter, 14).put(MarkerBoard, 0)
    layout.put(MarkerBoard, 500, "out", against=True).put(AxleCounter, 486)
    return layout if board is None else layout.put(EndOfSupervisedAreaBoard, board, "ESA", against=True)


@pytest.mark.parametrize("counter", [14, 100, 600])
@pytest.mark.parametrize("name", ["border", "ESA"])
def test_the_last_board_never_stands_beyond_the_last_counter(counter, name):
    layout = Layout().put(EndOfSupervisedAreaBoard, 0, "ESA", against=True).put(AxleCounter, counter)
    if name == "border":
        layout.put(Border, 0, name, area="non_controlled")
        assert status(layout, "2.3.12-1", "ESA") == "none"
    assert status(layout, "2.3.12-1", name) == "fail"


def test_equipping_puts_the_last_board_at_the_counter_with_its_tag():
    done = equip(depot(None).project())
    (board,) = done.project.objects.every(EndOfSupervisedAreaBoard)
    assert board.position.distance == 1514
    assert [tag.serves for tag in done.added if isinstance(tag, RfidTag)].count(board.name) == 1


def test_a_board_beyond_the_counter_is_not_cured_by_a_second_one():
    assert status(depot(0).put(EndOfSupervisedAreaBoard, 14, against=True), "2.3.12-1", "ESA") == "fail"
    assert len(equip(depot(0).project()).project.objects.every(EndOfSupervisedAreaBoard)) == 1


def test_a_terminal_track_that_is_cut_out_of_its_network_lacks_no_buffer_stop():
    built = add(project(straight(role=TrackRole.REVERSAL)), BufferStop, "BS", 2999, direction="up")
    assert [each.status for each in findings(built, "2.4.1-2", PARTS)] == ["not_checked"]


def test_an_open_end_is_judged_without_walking_the_whole_line(monkeypatch):
    branch = track("2", [(1500.0, 0.0), (1800.0, 30.0)])
    built = add(project(straight(length=50_000.0), branch), BufferStop, "BS", 49_999, direction="up")
    paths, lengths = Site.paths, []
    monkeypatch.setattr(Site, "paths", lambda *args: lengths.append(args[3]) or paths(*args))
    assert [each.status for each in findings(built, "2.4.1-2", PARTS)] == ["not_checked"] * 2
    assert 1500 < max(lengths) < 10_000


def test_the_end_of_the_supervised_area_needs_a_tag():
    layout = depot()
    assert status(layout, "2.7.2-6", "ESA") == "fail"
    assert ("ESA", "Tags missing: 1.") in [(row[0], row[-1]) for row in table(layout, "route_book_tags")]
    layout.put(RfidTag, 14, "tag", serves="ESA")
    assert [status(layout, "2.7.2-6", "ESA"), status(layout, "2.7.2-7", "tag")] == ["pass", "pass"]


def test_a_route_from_an_unmarked_border_is_no_possession_area():
    layout = from_main_line(0).put(AxleCounter, -400).put(AxleCounter, -200, "AC").put(AxleCounter, 14)
    assert "border" not in [row[0] for row in table(layout, "possessions")]
    assert status(layout, "2.7.2-5", "AC") == "not_checked"
    layout.put(StartOfOrsSign, -400, "ORS")
    assert [status(layout, "2.7.2-5", "AC"), status(layout, "2.7.2-6", "ORS")] == ["pass", "fail"]


def test_a_route_out_that_starts_beyond_the_data_is_slow_too():
    assert status(Layout().subject(EndOfSupervisedAreaBoard), "2.4.6-3") == "fail"


@pytest.mark.parametrize(("side", "expected"), [("right", "pass"), ("left", "review")])
def test_a_tag_across_the_track_is_not_reached_from_the_platform(side, expected):
    built = add(project(straight()), Platform, "PL", 900, end=1100, side="right")
    built = add(built, RfidTag, SUBJECT, 1000, side=side, access="from_platform")
    assert [each.status for each in findings(built, "2.7.2-8")] == [expected]


@pytest.mark.parametrize("mount", ["platform_building", "assisting_pole"])
def test_a_tag_at_another_track_is_doubted(mount):
    built = add(project(straight(), straight("2", y=4.5)), MarkerBoard, "MB", 1000, direction="up")
    built = add(
        add(built, Platform, "PL", 900, "2", end=1100), RfidTag, SUBJECT, 1045, "2", serves="MB", mounted_on=mount
    )
    assert [each.status for each in findings(built, "2.7.2-7")] == ["review"]


def test_a_platform_building_needs_a_platform():
    layout = Layout().subject(RfidTag, mounted_on="platform_building").put(Platform, 1200, to=1380)
    assert [status(layout, "2.7.2-7"), status(layout, "2.7.2-8")] == ["review", "review"]


def test_nothing_is_asked_of_a_depot_that_only_controlled_track_needs():
    layout = Layout(speed=None, role=TrackRole.STABLING).put(Border, -1000, against=True, area="non_controlled")
    layout.put(BufferStop, 300, red_lights=0).put(StoppingMarker, 299.5).put(Platform, 200, to=290)
    layout.put(CatenarySection, 150, to=180).put(AxleCounter, -500).put(AxleCounter, -400).branch(-100, facing=False)
    asked = [
        each for each in check(layout.project()).findings if each.status != "pass" and each.position.distance > 550
    ]
    chapters = "2.4.", "2.7.", "2.9.3", "2.10.", "2.11."
    assert [(each.rule, each.object) for each in asked if each.rule.startswith(chapters)] == []


# Routes and tracks


@pytest.mark.parametrize(("layout", "kind"), [(cbtc_overlap(40), "CBTC"), (ici_overlap(400), "ICI")])
def test_each_way_through_the_points_in_an_overlap_has_its_route(layout, kind):
    lies = [row[2] for row in table(layout, "route_variants") if row[1] == kind]
    assert len(lies) == len(set(lies)) == 2


def test_the_sections_at_a_platform_are_released_together():
    layout = released(210).main.put(AxleCounter, -100)
    assert [len(row[2].split(", ")) for row in table(layout, "passive_release")] == [2]
    assert status(layout.branch(-150), "2.4.8-3") == "fail"


def test_a_speed_that_depends_on_the_direction_is_left_to_a_person():
    speeds = SpeedRange(0, 3000, 90, Direction.DOWN), SpeedRange(0, 3000, 100, Direction.UP)
    assert [each.status for each in findings(project(straight(speeds=speeds)), "2.9.3-1", PARTS)] == ["review"]


def test_a_long_gap_to_the_next_access_point_is_no_better_than_a_short_one():
    layout = Layout(-100, 3000).subject(AccessPoint, offset=4).put(AccessPoint, 2500)
    assert status(layout, "2.12.2-1") == "review"


def test_a_signal_that_names_no_crossing_makes_the_one_beside_it_signalled():
    assert status(Layout().subject(StaffCrossing).put(StaffCrossingSignal, 2, side="left"), "2.6.2-1") == "fail"


def test_points_cut_the_safety_distance_that_is_entered_for_an_entry_signal():
    layout = Layout().subject(Signal, signal_type="i", safety_distance=450).screen(300)
    assert [status(layout, "3.4.6-2"), status(layout.branch(100), "3.4.6-2")] == ["pass", "fail"]


def test_a_flank_signal_stands_back_from_a_diamond_too():
    built = project(straight(), track("2", [(500, -50), (1500, 50)]))
    built = add(built, Signal, SUBJECT, 930, direction="up", signal_type="pu")
    assert findings(built, "3.4.3-2")[0].status == "fail"


@pytest.mark.parametrize(
    ("layout", "reported", "silent"),
    [
        (route_end().put(StoppingMarker, -0.5), "2.3.2-10", ("2.3.2-9", "2.3.2-11")),
        (route_end().put(MarkerBoard, 300), "2.3.4-1", ("2.4.2-3",)),
        (equipped(R1=None).put(MarkerBoard, 900, ici=False), "2.5.3-6", ("2.5.3-4",)),
        (terminal(marker=3), "2.4.11-6", ("2.10.2-4", "2.10.2-5", "2.10.2-6")),
        (replace(terminal(marker=3), role=TrackRole.REVERSAL), "2.10.2-5", ("2.4.11-6", "2.10.2-4", "2.10.2-6")),
        (replace(terminal(marker=0.5), role=TrackRole.STABLING), "2.10.2-6", ("2.4.11-6", "2.10.2-4", "2.10.2-5")),
    ],
)
def test_one_fault_gets_one_finding(layout, reported, silent):
    assert set(failing(layout, reported, *silent)) == {reported}

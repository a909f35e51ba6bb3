import math
from dataclasses import replace

import numpy as np
import pytest

from building import add, named, project, shared, straight, track
from lineside.cli import main
from lineside.design.tracks.chain import chain_numbered, join_tracks, numbered_chains, parts_between
from lineside.design.tracks.draw import draw_crossover, draw_siding, extend_track
from lineside.design.tracks.edit import delete_tracks, rename_track, reverse_track, split_track
from lineside.design.tracks.levels import set_level
from lineside.design.tracks.mileage import mileage_from_neighbour, set_mileage
from lineside.errors import InputError
from lineside.formats.project_file.store import load_project
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.findings import Missing, Status
from lineside.model.joins import JoinCorrection, StatedJoin
from lineside.model.kinds import Balise, CatenarySection, MarkerBoard, Platform
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.model.settings import LocalSetting
from lineside.model.track import CantPoint, SpeedRange, Track, TrackRole
from lineside.network.network import Network
from lineside.reports import front_matter
from lineside.rules.engine.checker import check
from lineside.rules.engine.dispensations import DispensationState, dispensation_rulings, new_dispensation

UP, DOWN = Direction.UP, Direction.DOWN


def designed():
    """A clothoid of 900 m with a break, both kinds of vertical curve, cant, and a speed for one direction."""
    line = MeasuredLine.from_elements([AlignmentElement(0, 0, 0.3, 900, 0, 1 / 500)])
    levels = [(0, 5), (200, 9, 6000), (600, 2, 0, 60, 90), (900, 6)]
    return Track(
        "1",
        line,
        MileageScale(line.length, Mileage(4000), (MileageBreak(300, Mileage(4350)),)),
        Profile.from_points(ProfilePoint(*point) for point in levels),
        (SpeedRange(0, line.length, 90), SpeedRange(150, 700, 60, DOWN)),
        (CantPoint(100, 0), CantPoint(800, -120)),
    )


def on_ground(network, x, y, heading):
    """What a driver who heads one way finds at a place: the gap to the track, level, gradient, cant and speed."""
    found, foot = network.nearest(x, y)
    at, way = foot.distance, UP if math.cos(found.line.heading(foot.distance) - heading) > 0 else DOWN
    along = found.gradient(at), found.cant_at(at), found.line.curvature(at) * 1000
    speeds = (found.top_speed(at, at, each) for each in (way, way.opposite))
    return [foot.gap, found.altitude(at), *(way.sign * float(value) for value in along), *speeds]


@pytest.mark.parametrize("cut", [50, 190, 300, 570, 640])
def test_splitting_turning_and_joining_keep_the_design_exact(cut):
    before = project(designed())
    split = split_track(before, Position("1", cut), "2")
    turned = reverse_track(split, "2")
    joined = join_tracks(turned, Position("1", 1), Position("2", 1), "1")
    network = Network.of(before)
    for after in map(Network.of, (split, turned, joined)):
        for at in np.arange(3.0, 900, 23):
            place = before.tracks["1"].line.place(at)
            assert on_ground(after, *place) == pytest.approx(on_ground(network, *place), abs=1e-5)
    again = join_tracks(split, Position("2", 1), Position("1", 1), "1").tracks["1"]  # its mileage keeps its direction
    assert [str(again.scale.label(at)) for at in (0, 299, 301)] == ["4+000.000", "4+299.000", "4+351.000"]
    assert again.profile.rows == pytest.approx(designed().profile.rows)
    assert len(again.speeds) == 2


def test_pieces_whose_vertical_curves_end_at_the_seam_are_joined_exactly():
    whole = designed()
    one, other = (whole.profile.points_between(*span) for span in ((0, 190), (190, 570)))
    for points in one, other:
        at = np.linspace(points[0].distance, points[-1].distance, 50)
        assert Profile.from_points(points).altitude(at) == pytest.approx(whole.profile.altitude(at), abs=1e-6)


def test_a_piece_without_levels_or_speeds_gets_none_from_its_neighbours():
    middle = track("2", [(100, 0), (200, 0)], level=None, speed=None)
    plan = project(straight("1", 100), middle, track("3", [(300, 0), (200, 0)], level=12))
    joined = join_tracks(plan, Position("1", 5), Position("3", 5), "A").tracks["A"]
    assert [joined.altitude(at) for at in (50.0, 150.0, 250.0)] == [10, None, 12]
    assert [joined.top_speed(at, at, None) for at in (50, 150, 250)] == [90, None, 90]


def test_objects_and_stretches_keep_their_place_on_a_reversed_track():
    local = LocalSetting(Stretch("1", 100, 200), "no_catenary_sections", True)
    plan = project(straight(), surveyed=(Stretch("1", 0, 500),), works=(Stretch("1", 0, 50),), local_settings=(local,))
    plan = add(plan, MarkerBoard, "M", 400, direction=UP, side=Side.LEFT)
    plan = add(plan, Platform, "P", 1000, end=1200, side=Side.LEFT)
    after = rename_track(reverse_track(plan, "1"), "1", "A")
    assert after.place(named(after, "M")) == pytest.approx(plan.place(named(plan, "M")))
    assert (named(after, "M").direction, named(after, "P").span, named(after, "P").side) == (
        DOWN,
        (1800, 2000),
        "right",
    )
    assert (after.surveyed, after.works) == ((Stretch("A", 2500, 3000),), (Stretch("A", 2950, 3000),))
    assert after.local_settings[0].stretch == Stretch("A", 2800, 2900)


def test_a_platform_that_is_cut_becomes_one_again():
    plan = add(project(straight()), Platform, "P", 1000, end=1200)
    split = split_track(plan, Position("1", 1100))
    assert [(item.position.track, item.span) for item in split.objects] == [("1", (1000, 1100)), ("1-2", (0, 100))]
    assert join_tracks(split, Position("1", 5), Position("1-2", 5), "1").objects == plan.objects


def loop():
    """A line in three numbered pieces, the middle one drawn backwards, and a loop that is a little shorter."""
    return project(
        track("11", [(0, 0), (500, 0)]),
        track("12", [(1500, 0), (1000, -60), (600, 0), (500, 0)]),
        track("13", [(1500, 0), (2000, 0)]),
        track("14", [(500, 0), (600, 6), (1400, 6), (1500, 0)]),
    )


def test_the_way_between_two_places_keeps_straightest_on():
    parts = parts_between(loop(), Position("11", 100), Position("13", 100))
    assert [(part.track, part.sign) for part in parts] == [("11", 1), ("12", -1), ("13", 1)]
    with pytest.raises(InputError, match="without reversing"):
        parts_between(loop(), Position("12", 100), Position("14", 100))


def test_what_a_way_through_points_leaves_of_a_piece_stays_a_track():
    plan = add(project(straight("1", 1000), track("2", [(400, 0), (900, 50)])), Balise, "B", 700)
    after = join_tracks(plan, Position("1", 10), Position("2", 300), "Branch")
    assert {name: round(each.length) for name, each in after.tracks.items()} == {"Branch": 902, "1": 600}
    assert named(after, "B").position == Position("1", 300)
    assert len(Network.of(after).turnouts.every) == 1


def test_a_gap_that_was_accepted_keeps_its_length():
    accepted = JoinCorrection(Position("1", 100), "2", True)
    plan = project(straight("1", 100), track("2", [(100.8, 0), (200, 0)]), join_corrections=(accepted,))
    after = join_tracks(plan, Position("1", 5), Position("2", 5), "1")
    assert (after.tracks["1"].length, after.join_corrections) == (pytest.approx(200), ())
    assert after.tracks["1"].top_speed(0, 200, None) == 90


def test_a_refused_join_stays_refused():
    refused = JoinCorrection(Position("2", 0), "1", False)
    plan = project(straight("1", 1000), track("2", [(400, 0), (900, 50)]), join_corrections=(refused,))
    after = reverse_track(rename_track(split_track(plan, Position("1", 200)), "2", "B"), "B")
    assert not Network.of(after).turnouts.every


def test_a_schematic_keeps_its_stated_joins():
    ends = [StatedJoin(Position("1", 100), UP, "2", 0, UP), StatedJoin(Position("1", 0), DOWN)]
    plan = project(straight("1", 100), straight("2", 100, y=50), stated_joins=tuple(ends), schematic=True)
    after = reverse_track(split_track(plan, Position("1", 40)), "2")
    (path,) = Network.of(after).walk(Position("1", 0), UP, 500)
    assert (path.length, path.end) == (200, Position("2", 0))


def test_pieces_with_different_roles_are_not_joined():
    plan = project(straight("1", role=TrackRole.MAIN), track("2", [(3000, 0), (3200, 0)], role=TrackRole.REVERSAL))
    with pytest.raises(InputError, match="different roles"):
        join_tracks(plan, Position("1", 5), Position("2", 5), "1")
    assert not numbered_chains(plan)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda plan: rename_track(plan, "11", "12"), "already"),
        (lambda plan: rename_track(plan, "11", " "), "empty"),
        (lambda plan: split_track(plan, Position("11", 0.2)), "end of track"),
        (lambda plan: delete_tracks(plan, plan.tracks), "at least one"),
        (lambda plan: extend_track(plan, Position("11", 490), 50), "joins another"),
        (lambda plan: draw_crossover(plan, Position("14", 300), Position("12", 700)), "too sharp"),
        (lambda plan: draw_siding(plan, Position("11", 100), 120, 5), "at least"),
    ],
)
def test_edits_that_make_no_railway_are_refused(edit, message):
    with pytest.raises(InputError, match=message):
        edit(loop())


def test_deleting_a_track_takes_what_is_on_it():
    plan = add(add(loop(), Balise, "Gone", 10, "14"), Balise, "Kept", 10, "11")
    after = delete_tracks(replace(plan, surveyed=(Stretch("14", 0, 9), Stretch("11", 0, 9))), ["14"])
    assert ([item.name for item in after.objects], after.surveyed) == (["Kept"], (Stretch("11", 0, 9),))


def test_joining_makes_no_catenary_known_that_was_not():
    plan = project(straight("1", 2000), track("2", [(2000, 0), (5000, 0)]))
    plan = add(add(plan, CatenarySection, "S", 100, end=120), MarkerBoard, "M", 1500, "2", direction=UP)
    joined = join_tracks(plan, Position("1", 5), Position("2", 5), "1")

    def lacks(each):
        return any(finding.missing is Missing.CATENARY for finding in check(each).findings)

    assert [lacks(plan), lacks(joined), lacks(add(joined, CatenarySection, "T", 2100, end=2120))] == [True, True, False]


def test_mileage_by_a_known_place_and_from_a_neighbour():
    main_line = straight("1", breaks=(MileageBreak(1000, Mileage(1100)),))
    plan = add(project(main_line, track("2", [(2500, 5), (200, 5)])), Balise, "B", 100, "2")
    after = mileage_from_neighbour(set_mileage(plan, Position("1", 2000), "12+100"), "2", "1")
    assert [str(after.tracks["2"].scale.label(at)) for at in (0, 900)] == ["10+200.000", "11+200.000"]
    assert after.place(named(after, "B")) == pytest.approx((2400, 5))


def test_a_level_anchors_the_gradients_or_else_makes_the_track_level():
    sloping = straight("2", y=50, gradient=10)
    plan = project(straight(level=None), replace(sloping, profile=replace(sloping.profile, absolute=False)))
    after = set_level(set_level(plan, Position("1", 0), 4), Position("2", 1000), 30)
    assert [after.tracks[name].altitude(2000.0) for name in "12"] == pytest.approx([4, 40])


@pytest.mark.parametrize("toes", [(1000, 1070), (1070, 1000)])
def test_a_crossover_meets_both_tracks_at_a_tangent(toes):
    plan = project(straight("1", start=5000), straight("2", y=4.5, level=10.1))
    after = draw_crossover(plan, Position("1", toes[0]), Position("2", toes[1]), "X")
    network, drawn = Network.of(after), after.tracks["X"]
    assert [(join.gap, join.angle) for join in network.joins] == [pytest.approx((0, 0), abs=1e-4)] * 2
    toe = 0.0 if toes[0] < toes[1] else drawn.length
    assert (drawn.scale.label(toe).metres, drawn.altitude(toe)) == pytest.approx((5000 + toes[0], 10))
    assert {stretch.track for stretch in after.surveyed} == {"1", "2"}


def test_a_siding_runs_beside_a_curve():
    plan = project(designed())
    end = plan.tracks["1"].line.point(300, 5)
    after = draw_siding(plan, Position("1", 700), *end, "S")
    siding = after.tracks["S"]
    assert siding.line.point(0) == pytest.approx(end, abs=1e-3)
    assert plan.tracks["1"].line.project(*siding.line.point(200)).offset == pytest.approx(5, abs=0.02)
    assert (siding.role, len(Network.of(after).turnouts.every)) == (TrackRole.SIDING, 1)


def test_what_rests_on_an_extension_says_so():
    plan = add(project(straight(length=6000, start=2000)), MarkerBoard, "Near", 50, direction=UP)
    after = extend_track(add(plan, MarkerBoard, "Far", 5000, direction=UP), Position("1", 0), 400)
    assert str(after.mileage(named(after, "Near").position)) == "2+050.000"
    assert after.surveyed == (Stretch("1", 400, 6400),)
    report = check(after)
    sight = {each.object: each.message for each in report.findings if each.topic == "visibility"}
    assert ("drawn, not surveyed" in sight["Near"], "drawn" in sight["Far"]) == (True, False)
    assert front_matter.warnings(report)[-1] == "Drawn, not surveyed: track 1 from 1+600.000 to 2+000.000."
    assert reverse_track(after, "1").tracks["1"].drawn == ((6000, 6400),)


def test_dispensations_go_on_holding():
    plan = project(straight("1"), track("2", [(1000, 0), (1500, 50), (2900, 50)]))
    plan = add(add(plan, MarkerBoard, "M", 1010, direction=DOWN), Balise, "B", 1003)
    report, terms = check(plan), {"reference": "D", "reason": "r", "approver": "a", "date": "2026-05-04"}
    failures = [each for each in report.findings if each.status is Status.FAIL]
    granted = [
        new_dispensation(plan, report.snapshot[each.object_id], each, report.of(each.object_id), **terms)
        for each in failures
    ]
    assert {each.object_id < 0 for each in granted} == {True, False}
    after = set_mileage(replace(plan, dispensations=tuple(granted)), Position("1", 0), "7+000")
    after = rename_track(reverse_track(split_track(after, Position("1", 500)), "1-2"), "1-2", "A")
    rulings = dispensation_rulings(report := check(after))
    assert [each for each in rulings if each.state is DispensationState.LAPSED] == []
    assert [each.message for each in report.findings if each.status is Status.FAIL] == []


def test_only_numbered_pieces_are_chained():
    assert list(chain_numbered(loop()).tracks) == ["12", "14"]
    assert not numbered_chains(rename_track(rename_track(loop(), "11", "West"), "13", "East"))


@pytest.mark.slow
def test_the_import_command_chains_a_raw_delivery(tmp_path, capsys):
    ways = shared("cases", "real-lines", "copenhagen-raw", "osm-tracks.geojson")
    assert main(["import", str(ways), "--out", str(tmp_path / "raw.gpkg")]) == 0
    assert "Add --chain" in capsys.readouterr().out
    assert main(["import", str(ways), "--chain", "--out", str(tmp_path / "chained.gpkg")]) == 0
    raw, chained = (Network.of(load_project(tmp_path / name)) for name in ("raw.gpkg", "chained.gpkg"))
    assert sum(each.length > 3500 for each in chained.tracks.values()) == 2
    assert len(chained.turnouts.every) == len(raw.turnouts.every)

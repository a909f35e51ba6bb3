"""Bane NOR, HKT and Fjernbane ask for what must exist at the place that needs it."""

from dataclasses import replace

import pytest

from building import ROOT, add, change, named, project, straight, track
from lineside.design.equipping.rounds import equip
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.findings import Missing
from lineside.model.kinds import AxleCounter, BufferStop, Extent, HktStopMarker, MarkerBoard, Platform
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.etcs import EtcsTransition, PositionIndicator, UnelectrifiedTrack
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.norway_trackside import KeyLock, LevelTransitionPoint
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from lineside.model.track import TrackRole
from lineside.rules.engine.checker import Checker, check
from rules.hkt_lines import Loops
from rules.layout import PARTS, SUBJECT, Layout, findings
from rules.railways import PLACES, SETTINGS, depot, diamond, junction, loop, railway, siding, terminal, trap

BOOKS = "bane-nor", "hkt", "fjernbane"


def problems(report):
    found = (each for each in report.findings if each.status in ("fail", "review"))
    return {(each.status, each.rule, each.object, each.cause) for each in found}


def statuses(made, rule, name=PARTS):
    return [each.status for each in findings(made, rule, name)]


def without(made, *classes):
    return edits.delete(made, [item.id for item in made.objects.every(classes)])


def sample(book):
    return open_path(ROOT / "sample_surveys" / book).project


@pytest.mark.parametrize("book", BOOKS)
def test_a_bare_railway_fails_once_for_its_track(book):
    rule = {"bane-nor": "ENG-52", "hkt": "10.1", "fjernbane": "OR.DEF.531"}[book]
    made = railway(book, loop, junction, terminal, siding)
    assert statuses(made, rule, PARTS).count("fail") == 1
    assert check(made).verdict == "fail"


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("book", ["bane-nor", "fjernbane"])
@pytest.mark.slow
def test_equipping_cures_a_bare_place_and_each_object_is_then_missed(book, place):
    equipped = equip(railway(book, place))
    known = problems(equipped.report)
    assert [each for each in known if each[0] == "fail"] == []
    assert equipped.added
    for item in equipped.added:
        if not isinstance(item, Points):  # the turnout stays
            parts = equipped.project.objects.named(item.name) if isinstance(item, Extent) else [item]
            checker = Checker.resuming(equipped.report)
            checker.set_project(edits.delete(equipped.project, [part.id for part in parts]))
            checker.run_pending()
            is_last_area = isinstance(item, Extent) and any(
                each.missing is Missing.AREAS for each in checker.report().findings
            )
            assert problems(checker.report()) - known or is_last_area, item


@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.slow
def test_an_edit_is_checked_as_the_whole_is(book):
    made, checker = sample(book), Checker()
    for item in list(made.objects)[::3]:
        made = edits.delete(made, [item.id])
        checker.set_project(made)
        checker.run_pending()
        assert set(checker.report().findings) == set(check(made).findings), item.name


@pytest.mark.parametrize(
    ("book", "name", "rule"),
    [
        ("bane-nor", "115 GRL", "ENG-168"),
        ("bane-nor", "A 01 GRL", "ENG-168"),
        ("bane-nor", "B 02 GRL", "ENG-168"),
        ("hkt", "HKT_3", "11.3"),
        ("hkt", "HKT_5", "11.3"),
        ("hkt", "HKT_6", "12.2"),
        ("fjernbane", "TR_West", "OR.DEF.223"),
        ("fjernbane", "Rh-07", "OR.DEF.17"),
    ],
)
def test_what_is_deleted_from_a_sample_is_missed(book, name, rule):
    made = sample(book)
    new = problems(check(edits.delete(made, [named(made, name).id]))) - problems(check(made))
    assert rule in {each[1] for each in new}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("book", BOOKS)
def test_a_turnout_is_judged_the_same_with_a_row(book, place):
    bare = made = railway(book, place)
    for part in check(bare).network.subjects.values():
        if isinstance(part, Points):
            made = add(made, Points, part.name, part.position.distance, part.position.track)

    def judged(each):
        return sorted(
            (f.rule, f.object, f.status, f.measured or 0) for f in check(each).findings if f.rule != "ENG-1103"
        )

    assert judged(made) == judged(bare)


@pytest.mark.parametrize(("book", "rule"), [("bane-nor", "ENG-915"), ("fjernbane", "OR.DEF.17")])
def test_a_dead_end_is_judged_without_its_buffer_stop(book, rule):
    made = railway(book, terminal)
    assert statuses(made, rule, "BS terminal")[0] == "fail"
    assert set(statuses(without(made, BufferStop), rule)) == {"review"}
    assert statuses(railway(book, junction), rule) == []


@pytest.mark.parametrize("book", ["bane-nor", "fjernbane"])
def test_a_depot_is_exempt(book):
    inside = {"BS depot", "BS depot 2", "P depot/0+500"}
    assert not {each[2] for each in problems(check(railway(book, depot)))} & inside


@pytest.mark.slow
def test_more_stations_than_names_are_equipped():
    """Bane NOR has five names for entry boards in each direction, so each station uses them again."""
    loops = [track(f"L{x}", [(x, 0), (x + 60, 6), (x + 640, 6), (x + 700, 0)]) for x in range(2000, 26_000, 4000)]
    made = project(straight(length=26_000), *loops, rules="bane-nor", settings=SETTINGS["bane-nor"])
    equipped = equip(made)
    assert "fail" not in {status for status, *_ in problems(equipped.report)}
    assert len(equipped.project.objects.named("A 01")) == len(loops)


def test_a_border_needs_a_counter():
    made = add(railway("bane-nor", depot), AxleCounter, "AC", 2990)
    assert [each.cause for each in findings(made, "ENG-52", PARTS) if each.status == "fail"] == ["Gate"]
    assert "fail" not in statuses(add(made, AxleCounter, "AC 2", 300, "depot"), "ENG-52")


@pytest.mark.parametrize(("cls", "rule"), [(AxleCounter, "ENG-58"), (MarkerBoard, "ENG-293")])
@pytest.mark.parametrize(("before", "status"), [(36, "fail"), (38, "pass")])
def test_a_diamond_has_fouling_points(cls, rule, before, status):
    """The tracks are 4 m apart 32.2 m from the middle."""
    values = {"direction": Direction.UP, "role": "inner"} if cls is MarkerBoard else {}
    assert statuses(add(railway("bane-nor", diamond), cls, "it", 3000 - before, **values), rule, "it") == [status]


def test_what_guards_a_siding():
    def unguarded(made):
        return [each.message for each in findings(made, "ENG-168", PARTS) if "track 1 " not in each.message]

    made = railway("bane-nor", siding)
    assert len(unguarded(made)) == 1
    assert len(unguarded(add(made, Derailer, "Sp.1", 70, "siding", direction=Direction.UP))) == 1
    assert len(unguarded(add(made, Points, "2", 20, "siding", trap=True))) == 1  # inside the fouling point
    assert unguarded(add(made, Derailer, "Sp.2", 70, "siding", direction=Direction.DOWN)) == []
    assert unguarded(add(made, Points, "2", 70, "siding", trap=True)) == []
    assert unguarded(railway("bane-nor", trap)) == []


def test_trap_points_end_an_overrun_with_or_without_a_drawn_leg():
    def overrun(made, track):
        board = add(made, MarkerBoard, "it", 140, track, direction=Direction.DOWN, release_speed=40.0, role="inner")
        return [each.status for each in findings(board, "ENG-816", "it") if "locked out" in each.message]

    plain = railway("bane-nor", siding)
    assert overrun(plain, "siding") == ["pass"]
    assert overrun(add(plain, Points, "2", 130, "siding", trap=True), "siding") == []
    assert overrun(railway("bane-nor", trap), "trap") == []


def test_a_key_lock_frees_only_the_straight_leg():
    line = Layout().put(Points, 0, SUBJECT).put(KeyLock, 0)
    leg = line.branch(0)
    assert statuses(line.project(rules="bane-nor"), "ENG-58", SUBJECT) == ["fail"]
    assert statuses(leg.put(AxleCounter, 47).project(rules="bane-nor"), "ENG-58", SUBJECT) == ["pass"]


def test_a_road_crosses_the_track_beside_it():
    made = add(project(straight(), straight("2", y=4.5), rules="bane-nor"), LevelCrossing, "Road", 1000, end=1008.0)
    assert {need.nominal.track for each in findings(made, "ENG-68", "Road") for need in each.needs} == {"1", "2"}


def test_a_level_transition_lacks_its_earlier_groups():
    line = Layout(start=-4000).subject(LevelTransitionPoint, purpose="lto").put(MarkerBoard, 100)
    for purpose, at in ("lta", -500), ("se", -2500):
        (found,) = findings(line.project(rules="bane-nor"), "ENG-231")
        assert (found.status, purpose.upper() in found.message) == ("review", True)
        line.put(LevelTransitionPoint, at, purpose=purpose)
    assert statuses(line.project(rules="bane-nor"), "ENG-231", SUBJECT) == ["pass"]


def test_hkt_needs_a_marker_before_a_buffer_stop_and_before_a_terminal_platform_ends():
    line = Loops(end=0).borders(-1200, -800, -400).put(HktStopMarker, -900).put(Platform, -250, to=-30)
    assert statuses(line.project(), "12.2") == ["review"]
    line.put(BufferStop, -1, SUBJECT)
    assert statuses(line.project(), "12.2", SUBJECT) == ["fail"]
    assert statuses(replace(line.project(), braking=()), "12.2", SUBJECT) == ["fail"]
    assert statuses(line.put(HktStopMarker, -40).project(), "12.2", SUBJECT) == ["pass"]


def test_hkt_intervals_after_the_last_marker_are_not_checked():
    line = Loops().borders(-1200, -800, -400).put(HktStopMarker, -900)
    assert statuses(line.project(), "10.1", "-800") == ["not_checked"]
    assert statuses(line.put(HktStopMarker, -500).project(), "10.1", "-800") == []


def test_hkt_needs_a_marker_on_each_way_with_intervals_into_a_junction():
    line = Loops().borders(-1200, -600, 300).put(HktStopMarker, -700)
    leg = line.branch(0, facing=False).put(HktIntervalBorder, -900)
    assert statuses(line.project(), "11.3") == ["review"]
    assert statuses(leg.put(HktStopMarker, -200).project(), "11.3") == ["pass"]


def test_hkt_spares_a_siding():
    line = Loops().borders(-1400, 1400)
    line.branch(0, length=1200, role=TrackRole.SIDING)
    assert statuses(line.project(), "10.1") == []
    line.branch(-100, facing=False, length=1200, role=TrackRole.MAIN)
    assert statuses(line.project(), "10.1") == ["review"]


def test_level_2_track_in_no_section():
    line = Layout().put(MarkerBoard, -500)
    assert statuses(line.project(rules="fjernbane"), "OR.DEF.531") == ["not_checked"]
    assert statuses(line.put(BufferStop, -1000, against=True).project(rules="fjernbane"), "OR.DEF.531") == ["fail"]
    assert statuses(line.put(MarkerBoard, 0, against=True).project(rules="fjernbane"), "OR.DEF.531") == []


def test_a_section_needs_a_stop_marker_at_one_end():
    line = Layout().subject(EtcsTransition, other_level="atc").put(EtcsTransition, 900, against=True, other_level="atc")
    assert statuses(line.project(rules="fjernbane"), "OR.DEF.531", SUBJECT) == ["fail"]


def test_an_indicator_counts_for_points_with_no_row_however_far_the_catenary_goes():
    line = Layout().put(PositionIndicator, 2)
    line.branch(0, length=3000).put(UnelectrifiedTrack, 2500, to=3000)
    made = line.project(rules="fjernbane")
    assert statuses(made, "OR.DEF.604") == ["pass"]
    assert statuses(without(made, PositionIndicator), "OR.DEF.604") == ["fail"]


def test_a_transition_that_faces_the_wrong_way_is_not_believed():
    made = change(sample("fjernbane"), "TR_West", direction=Direction.DOWN)
    made = edits.delete(made, [named(made, "TR_East").id])
    assert statuses(made, "OR.DEF.212", "Rh-05") == ["review"]

import datetime
from dataclasses import replace

import pytest

from building import add, change, named, project, straight, track
from lineside.design.equipping.rounds import equip
from lineside.errors import InputError
from lineside.language import set_language
from lineside.model.kinds import AxleCounter, MarkerBoard
from lineside.model.kinds import norway as no
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway_trackside import BarrierDrive, CrossingBoard, MarkerPole, RoadSignal
from lineside.model.kinds.points import Derailer
from lineside.model.kinds.work_areas import WorkArea
from lineside.reports.deviation_forms import write_deviation_forms
from lineside.rules.book import book_named
from lineside.rules.engine.checker import check
from lineside.rules.engine.dispensations import new_dispensation
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from pdf_text import text_of
from rules.layout import SUBJECT, Layout, findings

DATE = datetime.date(2031, 5, 17)


def line(*others):
    return project(straight(), *others, rules="bane-nor", settings={"electrified": False})


def road(*others, **values):
    return add(line(*others), LevelCrossing, "Road", 1000, end=1008.0, **values)


def statuses(made, rule, name="Road"):
    return {each.status for each in findings(made, rule, name)}


def tracks_in_need(made, name="Road"):
    return {need.nominal.track for each in findings(made, "ENG-68", name) for need in each.needs}


def test_a_road_is_followed_over_every_track_and_each_is_reported_once():
    made = road(straight("2", y=4.5), straight("3", y=9.0), straight("4", y=-6.0), straight("far", y=60.0))
    assert tracks_in_need(made) == {"1", "2", "3", "4"}
    made = add(made, LevelCrossing, "Again", 1000, "2", end=1008.0)
    assert (tracks_in_need(made), tracks_in_need(made, "Again")) == ({"1", "3", "4"}, {"2"})


def test_a_track_further_off_is_in_doubt_until_the_count_is_stated():
    made = road(straight("2", y=14.0))
    assert "not_checked" in statuses(made, "ENG-68")
    assert tracks_in_need(change(made, "Road", tracks_crossed=2)) == {"1", "2"}
    assert statuses(change(made, "Road", tracks_crossed=1), "ENG-68") == {"fail"}
    assert "not_checked" in statuses(change(made, "Road", tracks_crossed=3), "ENG-68")


def test_a_category_without_a_use_makes_a_platform_entry():
    made = add(
        road(risk_category="red", protection="full_barrier"), MarkerBoard, "A", 500, direction="up", role="entry"
    )
    assert statuses(replace(made, settings={"simultaneous_entry": True}), "ENG-1209") == {"fail"}


def test_an_unprotected_crossing_needs_no_counters():
    assert statuses(road(protection="unprotected"), "ENG-68") == set()


@pytest.mark.slow
@pytest.mark.parametrize("ends", [[(0, 4.5), (3000, 4.5)], [(3000, 4.5), (0, 4.5)]])
def test_equip_gives_a_crossing_all_that_its_type_needs(ends):
    done = equip(road(track("2", ends), protection="full_barrier"))
    made = done.project
    for rule in "ENG-116", "ENG-118", "ENG-125", "ENG-129", "ENG-68":
        assert statuses(made, rule) == {"pass"}, rule
    # Traffic from the south keeps to the east side of the road.
    drives = sorted(tuple(round(each, 1) for each in made.place(drive)) for drive in made.objects.every(BarrierDrive))
    assert drives == [(999, 7.5), (1009, -3)]
    added = made.objects.every((RoadSignal, CrossingBoard, BarrierDrive))
    assert len(added) == 4 + 4 + 2
    assert [each.message for item in added for each in done.report.of(item.id) if each.status == "fail"] == []


def test_signals_on_the_left_or_between_the_tracks_do_not_count():
    made = road(straight("2", y=9.0), protection="road_signals", tracks_crossed=2)
    made = add(made, RoadSignal, "south", 1009, side="right")
    assert statuses(add(made, RoadSignal, "north", 999, "2", side="left"), "ENG-116") == {"pass"}
    assert statuses(add(made, RoadSignal, "north", 1009, "2", side="left"), "ENG-116") == {"fail"}
    assert statuses(add(made, RoadSignal, "between", 999, side="left"), "ENG-116") == {"fail"}


def test_on_a_skew_road_the_side_must_be_stated():
    made = add(road(protection="road_signals", road_width=5), RoadSignal, "south", 1009, side="right")
    made = add(made, RoadSignal, "north", 999, side="left", road_side="right")
    assert statuses(made, "ENG-116") == {"not_checked"}
    assert statuses(change(made, "south", road_side="right"), "ENG-116") == {"pass"}


def test_a_road_over_a_join_has_its_whole_width():
    halves = track("1", [(0, 0), (1000, 0)]), track("2", [(1000, 0), (2000, 0)])
    made = add(project(*halves, rules="bane-nor"), LevelCrossing, "Road", 996, end=1000.0, protection="road_signals")
    made = add(made, LevelCrossing, "Road", 0, "2", end=4.0, protection="road_signals")
    assert statuses(made, "ENG-118") == {"fail"}


@pytest.mark.parametrize(
    ("at", "protection", "expected"),
    [
        (-1000, "road_signals", set()),
        (-380, "unprotected", {"fail"}),
        (-380, "full_barrier", {"pass"}),
        (-380, None, {"not_checked"}),
        (100, "full_barrier", {"review"}),
    ],
)
def test_simultaneous_entry_by_the_place_of_a_road(at, protection, expected):
    made = Layout(settings={"simultaneous_entry": True}).put(
        LevelCrossing, at, SUBJECT, to=at + 6, protection=protection
    )
    made.put(MarkerBoard, -900, role="entry").put(MarkerBoard, 900, against=True, role="entry")
    made.put(MarkerBoard, -300, against=True, role="inner").put(MarkerBoard, 300, role="inner")
    made.branch(-700, length=200), made.branch(700, facing=False, length=200)
    assert statuses(made.project(rules="bane-nor"), "ENG-1196", SUBJECT) == expected
    made.settings = {}
    assert statuses(made.project(rules="bane-nor"), "ENG-1196", SUBJECT) == set()


def test_an_avalanche_area_asks_for_its_poles_and_a_pole_for_its_fellow_and_sign():
    made = add(line(), no.AvalancheArea, "Area", 1000, end=1200.0)
    needs = {(need.nominal.distance, need.faces) for each in findings(made, "ENG-142", "Area") for need in each.needs}
    assert needs == {(1000, "up"), (1200, "down")}
    made = add(line(), no.AvalanchePole, "Pole", 1000, direction="up")
    assert statuses(made, "ENG-144", "Pole") == {"review"}
    assert statuses(add(made, no.AvalanchePole, "Far", 1200, direction="up"), "ENG-142", "Pole") == {"fail"}
    assert statuses(add(made, no.AvalanchePole, "Far", 1200, direction="down"), "ENG-142", "Pole") == {"pass"}
    assert statuses(add(line(), no.TunnelGate, "Gate", 1000), "ENG-144", "Gate") == {"fail"}


@pytest.mark.parametrize("at", [1020, 900])
def test_no_board_stands_on_a_movable_bridge_or_in_its_work_area(at):
    made = add(add(line(), no.Bridge, "Bridge", 1000, end=1050.0, movable=True), WorkArea, "AO 1", 800, end=1200.0)
    assert statuses(add(made, MarkerBoard, "A", 800, direction="up"), "ENG-1364", "Bridge") == {"pass"}
    assert statuses(add(made, MarkerBoard, "A", at, direction="up"), "ENG-1364", "Bridge") == {"fail"}


def test_the_sign_table():
    made, right = road(), {"direction": "up", "side": "right"}
    made = add(made, no.ShuntingSignal, "R1", 500, state="existing", **right)
    made = add(made, MarkerBoard, "A 01 GRL", 500, role="entry", **right)
    made = add(add(made, CrossingBoard, "W1", 990, **right), AxleCounter, "AC", 990)
    made = add(add(made, MarkerPole, "MP", 990), no.OtherSign, "Old", 700, signal_number="61a", state="remove", **right)
    made = add(add(made, no.TunnelGate, "Gate", 2400), no.GateSign, "GS", 2250, serves="Gate", **right)
    made = add(made, no.InterlockedSign, "Z 238", 2800, **right)
    rows = book_named("bane-nor").tables["signs"].rows(Site(Snapshot.of(made)))
    assert [row.cells[1:9] for row in rows] == [
        ("A 01 GRL", "E35", "New", "left", "yellow rectangle", "A 01 GRL", "Own pole", None),
        ("R1", None, "Existing", None, None, None, "On the pole of A 01 GRL", None),
        ("Old", "61A", "To be removed", None, None, None, None, None),
        ("MP", "64E", "New", None, None, None, "Own pole", "AC"),
        ("W1", "E36", "New", None, "white rectangle", "W1 km 1,0", "Own pole", None),
        ("GS", "E39", "New", None, "white rectangle", "2,4", "Own pole", "Gate"),
        ("Z 238", "108", "New", None, "white rectangle", "Z 238", "Own pole", None),
    ]


def test_each_dispensation_is_a_form_of_its_own(tmp_path):
    made, path = add(road(protection="half_barrier"), AxleCounter, "AC", 500), tmp_path / "forms.pdf"
    with pytest.raises(InputError, match="no dispensation"):
        write_deviation_forms(check(made), path, DATE)
    words = {"reason": "<b>long</b> " * 900 + "Finis", "approver": "Technical management", "date": "2031-01-02"}
    granted = tuple(
        new_dispensation(made, named(made, name), findings(made, rule, name)[0], [], reference=f"D-{name}", **words)
        for name, rule in (("Road", "ENG-1555"), ("AC", "ENG-365"))
    )
    report = check(replace(made, dispensations=granted))
    write_deviation_forms(report, path, DATE)
    text = text_of(path)
    assert [text.count(each) for each in ("201905690", "eg.ertms@banenor.no", "Finis", "<b>long")] == [2, 2, 2, 1800]
    assert all(each in text for each in ("Test - ENG-1555", "D-AC", "Half barriers are not permitted"))
    set_language("da")
    try:
        with pytest.raises(InputError):
            write_deviation_forms(report, path, DATE)
    finally:
        set_language("en")


@pytest.mark.parametrize(("at", "words"), [(1004, "in the road"), (997, "3.0 m from the road's edge")])
def test_a_counter_in_the_road_or_too_near_it_is_named(at, words):
    found = findings(add(road(), AxleCounter, "AC", at), "ENG-68", "Road")
    assert [(each.status, words in each.message) for each in found if each.cause == "AC"] == [("fail", True)]


@pytest.mark.parametrize("on", ["1", "2"])
@pytest.mark.parametrize(("at", "direction", "fails"), [(990, "up", False), (990, "down", True), (500, "up", True)])
def test_a_crossing_board_has_a_road_ahead(on, at, direction, fails):
    made = add(road(straight("2", y=4.5)), CrossingBoard, "W", at, on, direction=direction, side="right")
    assert ("fail" in statuses(made, "ENG-68", "W")) == fails


@pytest.mark.parametrize(("at", "width", "status"), [(999.5, None, "pass"), (999.6, None, "review"), (1002, 5, "pass")])
def test_a_stated_distance_from_the_shoulder_must_agree_with_the_place(at, width, status):
    made = add(road(road_width=width), RoadSignal, "Vei", at, side="right", from_shoulder=2.0)
    assert statuses(made, "ENG-117", "Vei") == {status}


@pytest.mark.parametrize(
    ("cls", "rule", "values"),
    [
        (no.TunnelGate, "ENG-144", {}),
        (no.AvalancheArea, "ENG-142", {"end": 1200.0}),
        (no.Bridge, "ENG-1364", {"end": 1050.0, "movable": True}),
    ],
)
def test_what_is_entered_on_one_track_of_a_double_line_is_asked_for_on_the_other(cls, rule, values):
    made = add(line(straight("2", y=4.5)), cls, "It", 1000, **values)
    assert "not_checked" in statuses(made, rule, "It")
    assert "not_checked" not in statuses(add(made, cls, "Other", 1000, "2", **values), rule, "It")


@pytest.mark.parametrize("direction", ["up", "down"])
def test_a_derailer_that_faces_away_from_its_points_is_for_review(direction):
    made = add(line(track("2", [(1000, 0), (1045, 4.5), (2000, 4.5)])), Derailer, "Sp.1", 47, "2", direction=direction)
    assert ("review" in statuses(made, "ENG-61", "Sp.1")) == (direction == "up")

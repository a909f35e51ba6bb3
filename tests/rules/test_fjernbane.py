"""The fjernbane book on its sample, and where data is missing."""

import copy
import json
from pathlib import Path

import pytest

from lineside.cli import main
from lineside.design.equipping.rounds import equip
from lineside.model.kinds import MarkerBoard, RfidTag
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.etcs import (
    EndOfEtcsMarker,
    EtcsTransition,
    PositionIndicator,
    Possession,
    StartOfAtcMarker,
    StartOfAtcTogstopMarker,
    StartOfEtcsMarker,
    UnelectrifiedTrack,
    UserWorkedCrossing,
)
from lineside.model.kinds.points import Points
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from pdf_text import text_of
from rules.layout import PARTS, SUBJECT, Layout, findings

SAMPLE = Path(__file__).parents[2] / "sample_surveys" / "fjernbane"


def found(layout, rule, name=SUBJECT):
    return findings(layout.project(rules="fjernbane"), rule, name)


def statuses(layout, rule, name=SUBJECT):
    return [each.status for each in found(layout, rule, name)]


def rows(project, table):
    return [row.cells for row in book_named("fjernbane").tables[table].rows(Site(Snapshot.of(project)))]


def problems(path, capsys):
    capsys.readouterr()
    main(["check", str(path), "--format", "json"])
    listed = json.loads(capsys.readouterr().out)["findings"]
    return sorted((each["object"], each["rule"], each["status"]) for each in listed if each["status"] != "pass")


def test_the_sample_has_its_two_faults_and_equipping_cures_them(tmp_path, capsys):
    assert problems(SAMPLE, capsys) == [("DR_01", "OR.DEF.604", "fail"), ("TR_East", "OR.DEF.461", "fail")]
    main(["equip", str(SAMPLE), "--out", str(tmp_path / "a.gpkg")])
    assert problems(tmp_path / "a.gpkg", capsys) == []


def test_the_route_book_shows_levels_crossings_and_an_index(tmp_path):
    main(["export", str(SAMPLE), "--route-book", str(tmp_path / "a.pdf")])
    text = text_of(tmp_path / "a.pdf")
    for words in "ETCS level 2", "Level ATC", "Level 0", "LX_Mosevej", "protected by Rh-01", "Index of boards":
        assert words in text


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize("seam", ["breaks", "joins"])
def test_a_possession_reaches_the_markers_that_face_in_on_every_leg(direction, seam):
    line = Layout().put(Possession, 300, SUBJECT, to=350).put(MarkerBoard, 500, "East", against=True)
    line.put(MarkerBoard, 400, "Outwards").put(MarkerBoard, -300, "West").put(MarkerBoard, -600, "Far")
    line.put(RfidTag, -300, "T", serves="West").put(RfidTag, -600, serves="Far")
    line.branch(-100).put(MarkerBoard, 50, "Leg", against=True)
    assert [row[4:] for row in rows(line.project(direction, seam, "fjernbane"), "possessions")] == [
        ("East, Leg, West", "T", "")
    ]


def test_a_possession_without_a_tag_fails_and_an_open_one_never_passes():
    line = Layout().put(Possession, 0, SUBJECT, to=50).put(MarkerBoard, -100, "A")
    assert statuses(line, "2199") == ["not_checked"]
    assert statuses(copy.deepcopy(line).put(RfidTag, -100, serves="A"), "2199")[0] == "not_checked"
    assert statuses(line.put(MarkerBoard, 100, against=True), "2199") == ["fail"]


def test_sections_run_between_markers_and_the_rest_is_listed():
    line = Layout().put(MarkerBoard, -500, "A").put(MarkerBoard, 0, "B")
    line.put(EtcsTransition, 700, "T", against=True, other_level="atc")
    table = rows(line.project(rules="fjernbane"), "track_sections")
    assert [(row[0], row[1], row[3]) for row in table] == [("A", "B", 500), ("B", "T", 700), ("T", None, None)]
    alone = rows(Layout().put(MarkerBoard, -500).project(rules="fjernbane"), "track_sections")
    assert alone[-1][3] == 1000
    assert "no track section" in alone[-1][4]


def test_sight_is_measured_until_it_is_set_and_inferences_never_fail():
    (unset,) = found(Layout().subject(MarkerBoard).screen(80), "3838")
    assert (unset.status, unset.measured) == ("not_checked", pytest.approx(80, abs=0.1))
    twin = found(Layout().subject(MarkerBoard).put(MarkerBoard, 500, SUBJECT), "OR.DEF.16")[0]
    assert twin.status == "review"
    assert "our inference" in twin.message


def test_missing_data_is_not_checked():
    assert statuses(Layout(speed=None).subject(EtcsTransition, other_level="level_0"), "OR.DEF.212") == ["not_checked"]
    assert statuses(Layout().put(LevelCrossing, 0, SUBJECT, to=8), "2776") == ["not_checked"]
    assert statuses(Layout().subject(Points).branch(0), "OR.DEF.604") == ["not_checked"]


def test_points_into_unelectrified_track_need_an_indicator_even_if_not_entered():
    assert statuses(Layout().subject(Points).branch(0).put(UnelectrifiedTrack, 60, to=900), "OR.DEF.604") == ["fail"]
    assert statuses(Layout().branch(0).put(UnelectrifiedTrack, 60, to=900), "OR.DEF.604", PARTS) == ["fail"]
    assert statuses(Layout(settings={"electrification_entered": True}).subject(Points).branch(0), "OR.DEF.604") == []


@pytest.mark.parametrize(
    ("cls", "level", "rule"),
    [
        (StartOfEtcsMarker, "atc", "OR.DEF.223"),
        (EndOfEtcsMarker, "level_0", "OR.DEF.218"),
        (StartOfAtcMarker, "atc", "OR.DEF.461"),
        (StartOfAtcTogstopMarker, "atc", "OR.DEF.461"),
        (StartOfAtcTogstopMarker, "atc_togstop", "OR.DEF.461"),
    ],
)
def test_a_hidden_marker_keeps_its_transition_from_passing(cls, level, rule):
    line = Layout(settings={"marker_sight": 100}).subject(cls)
    line.put(EtcsTransition, 0, "T", against=cls is not StartOfEtcsMarker, other_level=level)
    assert statuses(line, "OR.DEF.224") + statuses(line, rule, "T") == ["pass", "pass"]
    assert statuses(line.screen(30), "OR.DEF.224") + statuses(line, rule, "T") == ["review", "review"]


def test_atc_togstop_needs_its_own_marker_and_is_level_atc():
    line = Layout().subject(EtcsTransition, other_level="atc_togstop").put(MarkerBoard, 100)
    assert statuses(copy.deepcopy(line).put(StartOfAtcMarker, 0, against=True), "OR.DEF.461") == ["fail"]
    assert StartOfAtcTogstopMarker in map(type, equip(line.project(rules="fjernbane")).added)
    line.put(EtcsTransition, -800, against=True, other_level="atc")
    assert [row[3] for row in rows(line.project(rules="fjernbane"), "control_levels")][1] == "level ATC"


@pytest.mark.parametrize(("facing", "status"), [(True, "review"), (False, "pass")])
def test_an_indicator_is_seen_by_the_trains_that_face_its_points(facing, status):
    line = Layout(settings={"marker_sight": 100}).put(Points, 0, "P").screen(30)
    line.subject(PositionIndicator, serves="P", side="left").branch(0, facing)
    assert statuses(line, "OR.DEF.604") == [status]


def test_a_user_worked_crossing_has_its_own_identity_and_a_restriction_on_every_leg():
    line = Layout().put(UserWorkedCrossing, -5, SUBJECT, to=0)
    line.branch(30)
    assert [row[1:5] for row in rows(line.project(rules="fjernbane"), "user_worked_crossings")] == [
        ("1", "1+445.000", "1+550.000", 0),
        ("B1", "0+000.000", "0+020.000", 0),
    ]
    assert statuses(line, "3107") + statuses(line, "2776") == ["pass"]
    assert statuses(line.put(UserWorkedCrossing, 500, SUBJECT, to=505), "3107")[0] == "fail"


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize("at", [-3, 0, 3])
@pytest.mark.parametrize(
    ("cls", "rule", "leaving", "level", "expected"),
    [
        (StartOfEtcsMarker, "OR.DEF.223", False, "atc", []),
        (StartOfEtcsMarker, "OR.DEF.223", True, "atc", ["fail"]),
        (EndOfEtcsMarker, "OR.DEF.218", True, "level_0", []),
        (EndOfEtcsMarker, "OR.DEF.218", False, "level_0", ["fail"]),
        (EndOfEtcsMarker, "OR.DEF.218", True, "atc", ["review"]),
        (StartOfAtcTogstopMarker, "OR.DEF.461", True, "atc_togstop", []),
        (StartOfAtcMarker, "OR.DEF.461", True, "level_0", ["fail"]),
    ],
)
def test_a_marker_must_agree_with_its_transition(cls, rule, leaving, level, expected, at, direction):
    line = Layout().put(EtcsTransition, 0, other_level=level).put(cls, at, SUBJECT, against=leaving)
    assert [each.status for each in findings(line.project(direction, rules="fjernbane"), rule)] == expected


@pytest.mark.parametrize(("other", "status"), [("Rh-01", "review"), ("RH 01", "review"), ("Rh-03", "pass")])
def test_identities_that_sound_alike_are_the_same(other, status):
    line = Layout(settings={"marker_sight": 100}).put(MarkerBoard, 0, "rh_01").put(MarkerBoard, 500, other)
    assert statuses(line, "OR.DEF.16", "rh_01")[0] == status


def test_a_name_that_import_made_up_is_no_identity():
    line = Layout(settings={"marker_sight": 100}).put(MarkerBoard, 0, "marker_board_1")
    line.put(UserWorkedCrossing, 100, "user_worked_crossing_2", to=104)
    assert statuses(line, "OR.DEF.16", "marker_board_1")[0] == "not_checked"
    assert statuses(line, "3107", "user_worked_crossing_2")[0] == "not_checked"


@pytest.mark.parametrize(("before", "status"), [(50, "pass"), (49.9, "review")])
def test_the_restriction_at_a_user_worked_crossing_lies_in_level_2(before, status):
    line = Layout().put(EtcsTransition, -before, other_level="atc").put(UserWorkedCrossing, 0, SUBJECT, to=4)
    assert statuses(line, "3107") == [status]


@pytest.mark.parametrize(("serves", "status"), [("S", "pass"), ("unknown", "review")])
def test_a_tag_at_another_object_counts_for_a_possession(serves, status):
    line = Layout().put(MarkerBoard, -300).put(MarkerBoard, 300, against=True).put(Possession, 0, SUBJECT, to=50)
    assert statuses(line.put(Signal, 20, "S").put(RfidTag, 20, serves=serves), "2199") == [status]


@pytest.mark.parametrize(("against", "status"), [(True, "review"), (False, "fail")])
def test_level_0_may_turn_into_atc_between_two_transitions(against, status):
    line = Layout().put(EtcsTransition, -500, against=against, other_level="level_0")
    assert statuses(line.subject(EtcsTransition, other_level="atc"), "OR.DEF.212") == [status]

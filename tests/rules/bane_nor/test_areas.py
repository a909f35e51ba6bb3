"""Shunting signals, shunting areas and work areas under Bane NOR's rules. Their limits are in `limits/`."""

import pytest

from lineside.design.equipping.rounds import equip
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard
from lineside.model.kinds.norway import InterlockedSign, NonInterlockedSign, ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import KeyLock, ShuntingAreaBorder
from lineside.model.kinds.points import Derailer
from lineside.model.kinds.work_areas import TerminalTrack, WorkArea, WorkAreaSign
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from rules.area_layouts import DOWN, EAST, UP, WEST, Plan, double, two_tracks
from rules.layout import PARTS, SUBJECT, Layout, findings

STATION, LINE = (WEST, EAST), (EAST, 6000)


def statuses(made, rule, name=None):
    if isinstance(made, Plan):
        return [str(each.status) for each in findings(made.made, rule, name or PARTS)]
    return [str(each.status) for each in findings(made.project(rules="bane-nor"), rule, name or SUBJECT)]


def double_line():
    return double().border("1", 6000, UP).border("2", 6000, UP)


def both_tracks(plan):
    return plan.shunting("A", t1=STATION, t3=()).shunting("B", t2=STATION)


@pytest.mark.parametrize(
    ("rule", "plan", "expected"),
    [
        ("ENG-183", two_tracks, ["not_checked"]),
        ("ENG-183", lambda: two_tracks().shunting("L", t1=STATION), ["fail"]),
        ("ENG-183", lambda: two_tracks().shunting("L", t1=(5000, 6000)), ["fail"]),
        ("ENG-183", lambda: two_tracks().shunting("L", t1=STATION).shunting("M", t2=()), ["fail"]),
        ("ENG-183", lambda: two_tracks().shunting("L", t1=STATION, t2=()).shunting("M", t2=()), ["fail"]),
        ("ENG-183", lambda: two_tracks().siding().shunting("L", t1=STATION, t2=()).shunting("M", tS=()), ["pass"]),
        ("ENG-183", lambda: two_tracks().loop("3", 0, -6).shunting("L", t1=STATION), []),
        ("ENG-193", lambda: both_tracks(double(loops=1)), ["pass"]),
        ("ENG-193", lambda: both_tracks(double(loops=1)).shunting("AB", t1=STATION, t2=STATION, t3=()), ["pass"]),
        ("ENG-193", lambda: double().shunting("AB", t1=STATION, t2=STATION), ["fail"]),  # ENG-190
        ("ENG-193", lambda: double().shunting("A", t1=(WEST, 6000)).shunting("B", t2=(WEST, 6000)), ["pass"]),
        ("ENG-193", lambda: both_tracks(double(loops=1)).shunting("B", t3=()), ["fail"]),  # ENG-191
        (
            "ENG-193",
            lambda: double(loops=1).shunting("A", t1=STATION).shunting("B", t2=STATION).shunting("C", t3=()),
            ["fail"],
        ),
        ("ENG-193", lambda: both_tracks(double(loops=2)), ["fail"]),
        ("ENG-193", lambda: both_tracks(double(loops=2)).shunting("C", t4=()), ["pass"]),
        ("ENG-189", double_line, ["not_checked"] * 2),
        ("ENG-189", lambda: double_line().shunting("A", t1=LINE, t2=LINE), ["fail"] * 2),
        ("ENG-189", lambda: double_line().shunting("A", t1=LINE), ["fail", "pass"]),
        (
            "ENG-670",
            lambda: double_line().block_post("1", 4000).work("A", t1=LINE).work("B", t2=LINE),
            ["fail", "fail", "pass"],
        ),
        ("ENG-656", lambda: two_tracks().border("1", 6000, UP).work("A", t1=STATION), []),
        ("ENG-690", two_tracks, ["not_checked"]),
        ("ENG-690", lambda: two_tracks().siding().work("AO", t1=STATION, t2=()), ["pass"]),
        (
            "ENG-690",
            lambda: two_tracks().work("AO", t1=STATION, t2=()).put(MarkerBoard, "?", "1", 1100, UP),
            ["not_checked"],
        ),
        ("ENG-698", lambda: two_tracks().work("AO", t1=STATION, t2=()), ["fail"] * 2),
        ("ENG-698", lambda: double(loops=1).work("1", t1=(1600, 2000)).work("2", t2=(1600, 2000)), ["fail"]),
        ("ENG-699", lambda: two_tracks().work("AO", t1=STATION, t2=()), ["review"] * 2),
    ],
)
def test_division_into_areas(rule, plan, expected):
    assert statuses(plan(), rule) == expected


def test_a_finding_says_what_is_left_out():
    (found,) = findings(two_tracks().shunting("Lok. X", t1=(1200, EAST), t2=()).made, "ENG-183", PARTS)
    assert "Track 1 from" in found.message and "200 is left out" in found.message


def test_a_name_that_another_station_repeats_does_not_undo_a_merged_area():
    plan = two_tracks().work("whole", t1=STATION, t2=()).work("AO 1", t1=(1600, 2000)).work("AO 1", t1=(7000, 7400))
    assert statuses(plan, "ENG-199", "whole") == ["pass"]


def test_a_work_area_may_end_at_a_sign_or_in_a_crossover():
    assert statuses(Layout().subject(WorkArea, to=0.3).put(WorkAreaSign, 0), "ENG-208") == ["pass"]
    plan = double().work("AO 5", tX=(1300, 1335)).work("AO 5", t1=(WEST, 1600))
    assert statuses(plan, "ENG-208", "AO 5") == ["pass"]


def test_a_work_area_locks_the_crossovers_that_lead_out_of_it():
    def locked(plan):
        return [
            row.cells for row in book_named("bane-nor").tables["work_area_locks"].rows(Site(Snapshot.of(plan.made)))
        ]

    ((area, own, other),) = locked(double().work("AO 5", t1=(WEST, 1600)))
    assert (area, own[-7:], other[-7:]) == ("AO 5", "track 1", "track 2")
    assert locked(double().work("AO 5", t1=(WEST, 1600), t2=(WEST, 1600))) == []


def test_an_unsupervised_siding_has_a_work_area_of_its_own():
    def siding():
        return two_tracks().siding().put(Derailer, "D", "S", 2380, DOWN)

    assert statuses(siding().work("AO 3", tS=()), "ENG-932", "D") == ["pass"]
    assert statuses(siding().work("AO B", tS=(), t1=(2000, EAST)), "ENG-932", "D") == ["fail"]
    assert statuses(siding().put(ShuntingSignal, "R", "S", 2385, DOWN).work("AO", t2=()), "ENG-932", "D") == []


def border(beyond="non_interlocked"):
    return Layout().subject(ShuntingAreaBorder, beyond=beyond)


def signed():
    return border().put(NonInterlockedSign, 0).put(AxleCounter, 0)


def inner():
    return signed().put(ShuntingAreaBorder, -500, beyond="type_2")


def signal():
    return Layout().subject(ShuntingSignal)


def terminal(use):
    return Layout().subject(TerminalTrack, to=0.3, use=use).put(BufferStop, 300).put(MarkerBoard, -500)


@pytest.mark.parametrize(
    ("rule", "layout", "expected"),
    [
        ("ENG-885", signed, "pass"),
        ("ENG-885", lambda: border().put(AxleCounter, 0).put(NonInterlockedSign, 0, against=True), "fail"),
        ("ENG-885", lambda: border(None), "not_checked"),
        ("ENG-885", lambda: Layout().subject(NonInterlockedSign), "fail"),  # ENG-396
        ("ENG-885", lambda: border().put(NonInterlockedSign, 0), "fail"),  # ENG-883
        ("ENG-885", lambda: signed().put(MarkerBoard, 0), "fail"),
        ("ENG-885", lambda: signed().put(KeyLock, -40), "fail"),  # ENG-1363
        ("ENG-885", lambda: border().put(KeyLock, -40), "pass"),
        (
            "ENG-885",
            lambda: border().put(ShuntingAreaBorder, -500, beyond="type_2").put(AxleCounter, 0),
            "fail",
        ),  # 1732
        ("ENG-394", signed, "fail"),
        ("ENG-394", lambda: signed().put(InterlockedSign, 0, against=True).put(AxleCounter, 50), "review"),  # ENG-2013
        ("ENG-394", inner, "fail"),  # ENG-1490
        ("ENG-394", lambda: inner().put(ShuntingSignal, 0, against=True), "pass"),
        ("ENG-2009", inner, None),
        ("ENG-864", lambda: border("type_1").put(BufferStop, 300).put(ShuntingSignal, 9, against=True), "fail"),
        ("ENG-864", lambda: border("type_1").put(BufferStop, 300).put(MarkerBoard, 9, against=True), "pass"),
        ("ENG-864", lambda: border("type_2").put(BufferStop, 300).put(MarkerBoard, 9, against=True), "fail"),
        ("ENG-864", lambda: border("type_3").put(BufferStop, 300), "fail"),
        ("ENG-864", lambda: border("type_3"), "not_checked"),
        ("ENG-756", lambda: Layout().subject(ShuntingSignal, arrow_board=True).put(MarkerBoard, 0), "fail"),  # ENG-385
        ("ENG-916", lambda: signal().put(MarkerBoard, 400, role="entry", against=True), "fail"),
        (
            "ENG-916",
            lambda: signal().put(ShuntingSignal, 99, only_starts=True).put(MarkerBoard, 400, role="exit"),
            "fail",
        ),
        (
            "ENG-916",
            lambda: signal().put(StopForShuntingBoard, 99, against=True).put(MarkerBoard, 400, role="exit"),
            "fail",
        ),
        ("ENG-916", lambda: signal().put(BufferStop, 400), "pass"),
        ("ENG-916", lambda: signal().put(ShuntingAreaBorder, 400), "pass"),
        ("ENG-916", signal, "not_checked"),
        ("ENG-724", lambda: Layout().subject(Derailer).put(ShuntingSignal, 200, against=True), "fail"),
        ("ENG-724", lambda: Layout().subject(Derailer), None),
        ("ENG-1281", lambda: terminal("arrival"), "fail"),
        ("ENG-1281", lambda: terminal("arrival_and_loading"), "fail"),
        ("ENG-1281", lambda: terminal("arrival").put(MarkerBoard, 300), "pass"),
        ("ENG-1281", lambda: terminal("loading"), "fail"),
        ("ENG-1281", lambda: terminal(None), "not_checked"),
    ],
)
def test_signs_and_signals(rule, layout, expected):
    assert next(iter(statuses(layout(), rule)), None) == expected


@pytest.mark.slow
def test_equip_puts_up_the_signs_of_a_border():
    made = equip(border().put(BufferStop, 300).project(rules="bane-nor")).project
    assert [each.status for rule in ("ENG-885", "ENG-394") for each in findings(made, rule)] == ["pass", "pass"]

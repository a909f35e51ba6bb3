"""Missing data never passes, and the finding says what is missing."""

from dataclasses import replace

import pytest

from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.findings import Missing, Status
from lineside.model.kinds import AxleCounter, Balise, CountDownBoard, MarkerBoard, RfidTag
from lineside.model.position import Stretch
from lineside.model.track import SpeedRange
from rules.layout import RAIL, SUBJECT, Layout, findings


def board(side="right", **line):
    return Layout(**line).subject(MarkerBoard, side=side)


def count_down(side="right", **line):
    return Layout(**line).subject(CountDownBoard, bars=3, side=side).put(MarkerBoard, 430)


def announced(side="right", **line):
    layout = board(**line)
    for bars, at in (2, -830), (3, -430):
        layout.put(CountDownBoard, at, bars=bars, serves=SUBJECT, side=side)
    return layout


def balise(**line):
    return Layout(**line).subject(Balise)


def surveyed(layout, *spans):
    return replace(layout.project(), surveyed=tuple(Stretch("1", a - layout.start, b - layout.start) for a, b in spans))


def with_track(layout, **values):
    built = layout.project()
    return replace(built, tracks={"1": replace(built.tracks["1"], **values)})


def levelled(layout, first, last, **more):
    points = [ProfilePoint(at - layout.start, RAIL) for at in (first, last)]
    return with_track(layout, profile=Profile.from_points(points, **more))


def hut(layout, **levels):
    return layout.obstacle("hut", (-50, 1), (-50, 5), (-45, 5), (-45, 1), **levels)


LACKING = {
    "no side": ("2.3.2-5", board(None), Missing.FIELD),
    "no obstacles": ("2.3.2-5", board(surveyed=None), Missing.OBSTACLES),
    "obstacles only near the board": ("2.3.2-5", board(surveyed=None).obstacle("a", (-30, 20)), Missing.OBSTACLES),
    "obstacles all the way": ("2.3.2-5", board(surveyed=None).obstacle("a", (-70, 20)), Missing.OBSTACLES),
    "no levels": ("2.3.2-5", board(fall=None), Missing.GRADIENTS),
    "survey too short": ("2.3.2-5", surveyed(board(), (-135.9, 0)), Missing.OBSTACLES),
    "survey with a hole": ("2.3.2-5", surveyed(board(), (-500, -60), (-59, 100)), Missing.OBSTACLES),
    "board on the track's end": ("2.3.2-5", board(start=0), Missing.TRACKS),
    "top without rail level": ("2.3.2-5", hut(board(fall=None), top=1.0), Missing.GRADIENTS),
    "base without rail level": ("2.3.2-5", hut(board(fall=None), base=500.0), Missing.GRADIENTS),
    "gradients only": ("2.3.2-5", levelled(hut(board(), top=1.0), -1500, 1500, absolute=False), Missing.GRADIENTS),
    "levels end on the approach": ("2.3.2-5", levelled(hut(board(), top=1.0), -70, 1500), Missing.GRADIENTS),
    "counter beyond the data": ("2.3.2-12", board(end=15), Missing.TRACKS),
    "nearer counter beyond the data": ("2.3.2-12", board(start=-5).put(AxleCounter, 14), Missing.TRACKS),
    "no catenary": ("2.3.3-2", board(), Missing.CATENARY),
    "no gradients": ("2.3.4-1", board(fall=None).put(MarkerBoard, 900), Missing.GRADIENTS),
    "gradients end": ("2.3.4-1", levelled(board().put(MarkerBoard, 450), -100, 400), Missing.GRADIENTS),
    "gradients start late": ("2.3.4-1", levelled(board().put(MarkerBoard, 450), 5, 900), Missing.GRADIENTS),
    "overlap beyond the data": ("2.3.4-1", board(end=400), Missing.TRACKS),
    "count-down beyond the data": ("2.3.11-1", board(start=-390), Missing.TRACKS),
    "count-down without side": ("2.3.11-1", announced(None), Missing.FIELD),
    "masts not surveyed": ("2.3.11-1", announced(surveyed=None), Missing.OBSTACLES),
    "masts beyond the data": ("2.3.11-1", announced(start=-840), Missing.TRACKS),
    "marker board beyond the data": ("2.3.11-2", Layout().subject(CountDownBoard, bars=2), Missing.TRACKS),
    "count-down sight without side": ("2.3.11-4", count_down(None), Missing.FIELD),
    "count-down sight not surveyed": ("2.3.11-4", count_down(surveyed=None), Missing.OBSTACLES),
    "count-down approach too short": ("2.3.11-4", count_down(start=-58), Missing.TRACKS),
    "close balise beyond the data": ("2.5.1-2", balise(end=5).put(Balise, -100), Missing.TRACKS),
    "close counter beyond the data": ("2.5.1-4", balise(end=0.9).put(AxleCounter, -20), Missing.TRACKS),
    "next balise beyond the data": ("2.5.2-1", balise(end=300).put(Balise, -100), Missing.TRACKS),
    "route from beyond the data": ("2.7.2-6", board().put(RfidTag, 0, serves=SUBJECT), Missing.TRACKS),
}


@pytest.mark.parametrize(("rule", "scene", "missing"), LACKING.values(), ids=LACKING)
def test_it_is_not_checked(rule, scene, missing):
    assert {(found.status, found.missing) for found in findings(scene, rule)} == {(Status.NOT_CHECKED, missing)}


ASSUMED = {
    "offset": ("2.3.2-5", board(), "pass", "default offset of 2.5 m"),
    "height": ("2.3.2-5", board(), "pass", "default height of 1.8 m"),
    "level": ("2.3.2-5", hut(board(fall=None)), "fail", "level track"),
    "short survey": ("2.3.2-5", surveyed(board(), (-136, -60), (-60, 0)), "pass", "last 136 m are surveyed"),
    "endless": ("2.3.2-5", hut(board()), "fail", "endlessly high"),
    "seen to be hidden": ("2.3.2-5", hut(board(surveyed=None, start=-100), height=4.0), "fail", "hut hides it"),
    "speed for sight": ("2.3.11-4", count_down(speed=None).screen(58), "fail", "70 km/h is assumed"),
    "speed for the overlap": ("2.3.4-1", board(speed=None).put(MarkerBoard, 400), "fail", "70 km/h is assumed"),
    "speed for a part of the route": (
        "2.3.4-1",
        with_track(board().put(MarkerBoard, 400).put(MarkerBoard, -600), speeds=(SpeedRange(1000, 3000, 25),)),
        "fail",
        "70 km/h is assumed",
    ),
    "speed for balises": ("2.5.1-2", balise(speed=None).put(Balise, 3), "fail", "over 25 km/h is assumed"),
    "what is served": ("2.3.11-2", count_down(), "pass", "taken to serve the next"),
}


@pytest.mark.parametrize(("rule", "scene", "status", "words"), ASSUMED.values(), ids=ASSUMED)
def test_an_assumption_is_stated(rule, scene, status, words):
    (found,) = findings(scene, rule)
    assert found.status == status
    assert words in found.message


@pytest.mark.parametrize("rule", ["2.3.2-12", "2.3.11-1", "2.7.2-6"])
def test_an_absent_object_is_a_fault_and_not_missing_data(rule):
    assert {found.status for found in findings(board(), rule)} == {Status.FAIL}


def test_a_line_may_state_that_it_has_no_catenary_sections():
    assert [each.status for each in findings(board(settings={"no_catenary_sections": True}), "2.3.3-2")] == ["pass"]

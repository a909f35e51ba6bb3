"""Catenary is known only on the tracks that its data names, or where the list is stated to be complete."""

from dataclasses import replace

import pytest

from building import add, project, straight, track
from lineside.model.kinds import CatenarySection, HktStopMarker, MarkerBoard
from lineside.model.kinds.signals import Signal
from lineside.model.position import Stretch
from lineside.model.settings import LocalSetting
from rules.layout import Layout, findings

BOOKS = [("s-bane", MarkerBoard, "2.3.3-2"), ("hkt", HktStopMarker, "bilag-7"), ("bane-nor", MarkerBoard, "ENG-322")]
each_book = pytest.mark.parametrize(("book", "cls", "rule"), BOOKS)


def line(book, cls, named="1", **settings):
    """Track 2 joins track 1 50 m before the board, and track 9 lies apart."""
    if book == "bane-nor":
        settings["section_break_clearance"] = 100
    tracks = straight(), track("2", [(0, 95), (950, 0)]), straight("9", y=900)
    built = add(project(*tracks, rules=book, settings=settings), cls, "board", 1000, direction="up", side="right")
    for name in named:
        built = add(built, CatenarySection, f"CS{name}", 100, name, end=160)
    return built


def lacks_catenary(built, rule):
    return [each.message for each in findings(built, rule, "board") if each.missing == "catenary"]


@each_book
@pytest.mark.parametrize(("named", "unknown"), [("", "1"), ("9", "1"), ("1", "2"), ("12", None)])
def test_every_track_before_a_board_must_be_named(book, cls, rule, named, unknown):
    found = lacks_catenary(line(book, cls, named), rule)
    assert [f"track {unknown}." in message for message in found] == ([True] if unknown else [])


@each_book
def test_the_setting_says_that_the_list_is_complete(book, cls, rule):
    assert not lacks_catenary(line(book, cls, "9", no_catenary_sections=True), rule)


@pytest.mark.parametrize(("start", "known"), [(700, True), (900, False)])
def test_a_local_setting_must_cover_the_whole_stretch(start, known):
    local = LocalSetting(Stretch("1", start, 1100), "no_catenary_sections", True)
    built = replace(line("s-bane", MarkerBoard, "2"), local_settings=(local,))
    assert (not lacks_catenary(built, "2.3.3-2")) == known


@pytest.mark.parametrize("cls", [MarkerBoard, Signal])
def test_a_board_inside_a_section_gets_one_finding(cls):
    inside = Layout().subject(cls).put(CatenarySection, -20, to=40)
    assert [[each.status for each in findings(inside, rule)] for rule in ("2.3.3-1", "2.3.3-2")] == [["fail"], []]

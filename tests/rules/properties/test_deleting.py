"""An equipped line has no fault, and each object that it needs is missed when it is deleted."""

from dataclasses import replace

import pytest

from building import add
from lineside.model import edits
from lineside.model.findings import Missing, Status
from lineside.model.ici_packages import packages_text
from lineside.model.kinds import AxleCounter, Balise, HktStopMarker, MarkerBoard, Platform
from lineside.model.kinds.borders import Border
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.points import Points, TrackSection
from lineside.model.kinds.work_areas import WorkArea
from lineside.rules.book import book_names
from lineside.rules.engine.checker import Checker
from lineside.rules.site import Site
from rules.layout import PARTS, findings
from rules.railways import PLACES, diamond, equipped_railway, junction, railway, random_railway
from rules.random_edits import seeds

pytestmark = pytest.mark.slow


def problems(report):
    found = (each for each in report.findings if each.status in (Status.FAIL, Status.REVIEW))
    return {(each.status, each.rule, each.object, each.cause) for each in found}


def deleted(project, item):
    """The project as if the object had never been there, so that no tag or package is left to tell of a board."""
    followers = project.objects.serving(item.name) if isinstance(item, MarkerBoard) else ()
    for each in followers:
        if isinstance(each, Balise):
            kept = packages_text(package for package in each.held if package.board != item.name)
            project = edits.put(project, replace(each, packages=kept))
    return edits.delete(
        project, [item.id, *(each.id for each in followers if not isinstance(each, Balise | AxleCounter))]
    )


def is_required(item, report):
    """Whether the book demands an object that was added to the bare line.

    Rows for points and sections only give names. BN1-212-1 demands no board after a through platform or in a siding.
    ORF gives no greatest distance, so the marker before a lone diamond also serves the points after it.
    """
    if report.project.rules not in ("s-bane", "fjernbane") or not isinstance(item, MarkerBoard):
        return not isinstance(item, Points | TrackSection)
    site = Site(report.snapshot)
    if report.project.rules == "fjernbane":
        ways = site.behind(item, MarkerBoard, facing=True)
        return not any(way.item and site.crossings(way.path) and not site.turnouts.on(way.path) for way in ways)
    roles = site.roles(site.track(item))
    if roles.dead_end:
        return roles.main or any(way.item for way in site.either_way(item, Border, 50))
    return not any(way.item for way in site.behind(item, Platform, 100))


def is_missed(item, before):
    """Whether deleting it brings a new fail or review. At the edge of the data, the next one beyond may do instead."""
    after = Checker.resuming(before).check(deleted(before.project, item))
    if problems(after) - problems(before):
        return True
    if isinstance(item, WorkArea):  # the last one leaves them all undrawn; a side's area need not hold the legs
        is_part = len(before.project.objects.named(item.name)) > 1
        return is_part or any(each.missing is Missing.AREAS for each in after.findings)
    ways = Site(before.snapshot).either_way(item, type(item), 110)
    is_last = isinstance(item, AxleCounter | HktStopMarker) and any(way.leaves_data for way in ways)
    return is_last and any(each.missing is Missing.TRACKS for each in set(after.findings) - set(before.findings))


def test_the_random_railways_have_every_kind_of_place():
    tracks = {name for seed in range(5) for name in random_railway("hkt", seed).tracks}
    assert {place.__name__ for place in PLACES} - tracks == {"slip_node"}
    assert "slip in" in tracks


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("book", book_names())
def test_each_required_object_is_missed(book, seed):
    bare, report = equipped_railway(book, seed)
    assert [each for each in report.findings if each.status is Status.FAIL] == []
    required = [item for item in report.project.objects if not bare.objects.get(item.id) and is_required(item, report)]
    assert required
    assert [item for item in required if not is_missed(item, report)] == []


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("book", ["s-bane", "bane-nor"])
def test_a_line_that_is_divided_into_blocks_has_no_fault(book, seed):
    _, report = equipped_railway(book, seed, blocks=True)
    assert [each for each in report.findings if each.status is Status.FAIL] == []


def test_the_board_before_a_diamond_is_no_entry_board_of_the_next_station():
    made = railway("s-bane", diamond, junction)  # at 3,000 m and 9,000 m
    made = add(add(made, MarkerBoard, "up", 2900, direction="up"), MarkerBoard, "down", 9100, direction="down")
    found = findings(made, "2.3.2-13", PARTS)
    on_the_line = {(each.object[0], each.status) for each in found if each.along[0].track == "1"}
    assert on_the_line == {("P", Status.FAIL), ("X", Status.REVIEW)}


def test_a_loop_that_an_hkt_interval_runs_through_needs_a_stop_marker():
    _, report = next(each for seed in range(5) if "loop" in (each := equipped_railway("hkt", seed))[0].tracks)
    on_the_loop = report.project.objects.on("loop", (HktStopMarker, HktIntervalBorder))
    after = Checker.resuming(report).check(edits.delete(report.project, [item.id for item in on_the_loop]))
    assert "11.3" in {rule for _, rule, _, _ in problems(after) - problems(report)}

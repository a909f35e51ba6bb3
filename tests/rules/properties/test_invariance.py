"""How a station is drawn changes no verdict. A rule that raises fails these tests too: see conftest.py."""

import random
from collections import defaultdict
from dataclasses import replace

import pytest

from lineside.model import edits
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Status, Topic
from lineside.model.kinds import AxleCounter, CatenarySection, Platform
from lineside.model.kinds.points import Points, TrackSection
from lineside.model.position import Direction
from lineside.rules.book import book_named
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.limits import most_relevant
from lineside.rules.site import Site
from rules.layout import Layout, findings
from rules.stations import ENDS, RandomStation

pytestmark = pytest.mark.slow

# Odd and even names go by right and left in rising mileage, so reversing a track changes them.
BY_RISING_MILEAGE = {"2.3.1-11", "2.2.1-6"}
# A polyline's radius is estimated from its vertices, and a split adds one.
BY_VERTICES = {"2.5.1-5"}


def redrawings(station, rng):
    rails = rng.choice(["1", "1", "2", "S"])
    return {
        "all reversed": {"reverse": tuple(ENDS)},
        "some reversed": {"reverse": rng.sample(list(ENDS), 2)},
        "other mileage, with breaks": {"start": rng.uniform(-900, 90_000), "breaks": True},
        "reordered": {"order": tuple(ENDS)[::-1]},
        "split": {"split": (rails, station.cut(rails)), "reverse": rng.choice([(), (rails + "b",)])},
    }


def outcome(project):
    found = defaultdict(list)
    report = check(project)
    for each in report.findings:
        subject = report.subject(each.object_id)
        name = each.object if subject.is_entered else subject.kind.name  # a part's name follows the drawing
        if isinstance(subject, Points) and not subject.is_entered:
            name += str([round(value + 0.01) for value in project.place(subject)])
        if isinstance(subject, WholeTrack):  # a bare way is measured from whichever of its ends is drawn first
            each = replace(each, measured=None)
        found[each.rule, name].append(each)
    # A split station is two objects of one name, and a pass on one of them hides no problem of the other.
    return defaultdict(list, {key: most_relevant(each) for key, each in found.items()})


def differences(before, after, drawing):
    exempt = {*(BY_RISING_MILEAGE if drawing.get("reverse") else ()), *(BY_VERTICES if "split" in drawing else ())}

    def told(some, others):
        """Each has its like among the others. Figures may round to the next step: 1 mm, or 0.1 m of sight."""
        step = 0.101 if any(each.topic is Topic.VISIBILITY for each in others) else 0.0011
        figures = [(each.status, pytest.approx((each.measured, each.required), abs=step)) for each in others]
        return all((each.status, (each.measured, each.required)) in figures for each in some)

    return {
        key: (before[key], after[key])
        for key in sorted({*before, *after})
        if key[0] not in exempt and not (told(before[key], after[key]) and told(after[key], before[key]))
    }


def tables(project):
    site, book = Site(Snapshot.of(project)), book_named("s-bane")
    rows = {name: list(table.rows(site)) for name, table in book.tables.items()}
    assert all(len(row.cells) == len(book.tables[name].columns) for name in rows for row in rows[name])
    return rows


@pytest.mark.parametrize("seed", [3, 329])
def test_the_drawing_changes_no_finding(seed):
    rng = random.Random(seed)
    station = RandomStation(rng)
    before = outcome(station.drawn())
    assert len({rule for rule, _ in before}) > 50
    for way, values in redrawings(station, rng).items():
        project = station.drawn(**values)
        assert differences(before, outcome(project), values) == {}, way
        assert tables(project)["routes"]


@pytest.mark.parametrize("seed", range(2))
def test_checking_after_edits_equals_checking_everything(seed):
    rng, checker = random.Random(seed), Checker()
    project, other = (RandomStation(rng).drawn() for _ in range(2))
    checker.set_project(project)
    checker.run_pending()
    for _ in range(4):
        for item in rng.sample(list(project.objects), 3):
            stranger = other.objects.get(item.id)
            project = (
                edits.put(project, stranger) if stranger and rng.random() < 0.7 else edits.delete(project, [item.id])
            )
        checker.set_project(project)
        checker.run_pending()
        assert checker.report().findings == check(project).findings


@pytest.mark.parametrize("direction", Direction)
def test_a_platform_inside_a_non_stopping_zone(direction):
    layout = Layout().subject(CatenarySection, to=200).put(Platform, 50, to=150)
    assert [each.status for each in findings(layout.project(direction), "2.11.1-1")] == [Status.REVIEW]


@pytest.mark.parametrize("direction", Direction)
def test_a_name_on_an_axle_counter_names_both_sections(direction):
    layout = Layout().subject(TrackSection).put(AxleCounter, 0).put(TrackSection, 50)
    assert [each.status for each in findings(layout.project(direction), "2.2.1-5")] == [Status.FAIL]


@pytest.mark.parametrize("direction", Direction)
def test_points_on_an_axle_counter_lie_in_the_section_of_their_legs(direction):
    layout = Layout().subject(Points).put(AxleCounter, -60).put(AxleCounter, 0).put(AxleCounter, 500)
    layout.branch(0).put(AxleCounter, 500)
    assert [each.status for each in findings(layout.project(direction), "2.2.7-1")] == [Status.FAIL]

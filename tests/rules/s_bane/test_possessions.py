"""Possession areas, the route book's tags, reference locations and Hillerød's signals."""

from dataclasses import replace

import pytest

from lineside.model.kinds import AxleCounter, BufferStop, CountDownBoard, MarkerBoard, Platform, RfidTag
from lineside.model.kinds.points import Points
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction
from lineside.reports.tables.derived_tables import rows_of
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.s_bane.balises.tags import tag_notes
from lineside.rules.s_bane.references import References, in_kp2000
from lineside.rules.site import Site
from rules.layout import Layout, findings


def cells(project, table):
    return [row.cells for row in rows_of(book_named("s-bane").tables[table], Snapshot.of(project))]


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize(("toe", "protected"), [(139.9, "P"), (140.1, "")])
def test_areas_and_the_points_protected_with_them(direction, toe, protected):
    layout = Layout().put(MarkerBoard, -700, "A").put(MarkerBoard, 100, "B").put(MarkerBoard, -100, "C", against=True)
    layout.put(Platform, -90, to=-10).put(Points, toe, "P").put(BufferStop, 900, "E").branch(toe, facing=False)
    areas = {row[:2]: row[2:6] for row in cells(layout.project(direction, "joins"), "possessions")}
    assert areas == {
        ("A", "B"): ("Route", 800, "", protected),
        ("B", "C"): ("Possession only", 200, "", protected),
        ("B", "E"): ("Route", 800, "P", ""),
        ("C", None): ("Route", None, "", ""),
    }


def test_the_route_book_is_told_of_unusual_and_missing_tags():
    layout = Layout().put(MarkerBoard, -700, "A").put(MarkerBoard, 0, "B").put(BufferStop, 500, "E")
    layout.put(RfidTag, -700, "plain", serves="A", access="from_platform")
    layout.put(RfidTag, 0, "guarded", serves="B", access="protected")
    layout.put(RfidTag, 498, "pole", serves="E", mounted_on="assisting_pole")
    notes = tag_notes(Site(Snapshot.of(layout.project())))
    assert {note.item.name: note.missing for note in notes} == {"guarded": 0, "pole": 0, "B": 1}


@pytest.mark.parametrize("direction", Direction)
def test_reference_locations_and_the_lengths_between_them(direction):
    layout = Layout().put(Platform, -300, "PL", to=-120).put(Points, 200, "P")
    layout.branch(200).put(Platform, 450, "PB", to=600).put(MarkerBoard, 260, "MB")
    project = layout.project(direction, "joins")
    assert {frozenset(row[:2]): row[3] for row in cells(project, "reference_lengths")} == {
        frozenset({"PL", "P"}): 500,
        frozenset({"P", "PB"}): 250,
    }
    nearest = References(Site(Snapshot.of(project))).nearest(project.objects.named("MB")[0].position)
    assert (nearest.reference.name, round(nearest.distance, 3)) == ("P", 60)
    north = replace(project, settings={"reference_at_north_end": True})
    assert sorted(row[3] for row in cells(north, "reference_lengths")) == [320, 400]


def test_coordinates_are_delivered_in_kp2000_or_not_at_all():
    x, _, zone = in_kp2000((689_000.0, 6_170_000.0), "EPSG:25832")  # about 12° east, the zone's middle
    assert (zone, abs(x - 500_000) < 1000) == ("EPSG:2197", True)
    assert in_kp2000((598_000.0, 6_643_000.0), "EPSG:25832") is None


@pytest.mark.parametrize(("name", "status"), [("S_HiA", "pass"), ("S_HiB123a", "pass"), ("S_HiB1234", "fail")])
def test_signal_names(name, status):
    assert findings(Layout().put(Signal, 0, name, signal_type="pu"), "3.3.1-3", name)[0].status == status


def test_a_distant_signal_bounds_nothing_and_a_count_down_board_may_serve_a_signal():
    layout = Layout().subject(CountDownBoard, bars=2).put(MarkerBoard, -300, "A")
    layout.put(Signal, 100, "F", signal_type="f").put(Signal, 830, "I", signal_type="i")
    assert [row[:2] for row in cells(layout.project(), "possessions")] == [("A", "I"), ("I", None)]
    assert not findings(layout, "2.3.11-2")
    assert findings(layout, "3.3.2-1", "I")[0].status == "not_checked"


def test_a_section_behind_a_buffer_stop_is_not_held_by_the_route_before_it():
    layout = Layout().put(MarkerBoard, -600).put(AxleCounter, -586).put(BufferStop, -300, against=True)
    layout.put(AxleCounter, -100).subject(AxleCounter).put(AxleCounter, 100).put(MarkerBoard, 400)
    assert "pass" not in {each.status for each in findings(layout, "2.7.2-5")}

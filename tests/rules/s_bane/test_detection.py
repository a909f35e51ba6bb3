"""Points, diamonds and sections at junctions, with missing data, and in the derived tables."""

import pytest

from building import add, project, straight
from lineside.design.new_objects import new_object_at
from lineside.design.point_names import missing_points, missing_sections
from lineside.model import edits
from lineside.model.kinds import AxleCounter, MarkerBoard, Station
from lineside.model.kinds.places import StaffCrossing, StaffCrossingSignal
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.position import Direction, Position
from lineside.network.fouling import Separation
from lineside.network.network import Network
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from rules.layout import PARTS, Layout, findings


def cells(layout, table):
    return [row.cells for row in book_named("s-bane").tables[table].rows(Site(Snapshot.of(layout.project())))]


def statuses(layout, rule):
    return [each.status for each in findings(layout, rule)]


@pytest.mark.parametrize("facing", [True, False])
def test_seams_beside_a_toe_make_no_more_turnouts(facing):
    assert len(Network.of(Layout().branch(0, facing).project(Direction.UP, "joins")).turnouts.every) == 1


def test_crossing_legs_make_a_diamond():
    layout = Layout()
    layout.branch(0), layout.branch(200, facing=False)
    diamonds = Network.of(layout.project()).diamonds
    (diamond,) = diamonds.every
    assert diamond.places[0].distance == pytest.approx(100.504, abs=0.01)
    assert diamonds.fouling(diamond, 0, Direction.UP, Separation(4.0)).distance == pytest.approx(20.1, abs=0.01)


@pytest.mark.parametrize(("locking", "status"), [("", "fail"), ("TVS_Li03", "fail"), ("TVS_Li01", "pass")])
def test_only_a_named_neighbour_makes_up_the_length(locking, status):
    layout = Layout().subject(AxleCounter).put(AxleCounter, -30).put(TrackSection, -10, "TVS_Li01")
    layout.put(Points, 0.5, locking=locking).branch(0.5)
    assert statuses(layout, "2.1.7-2") == [status]
    assert statuses(layout, "2.1.7-6") == ["fail"]


def test_a_counter_inside_a_fouling_point_is_told_so_with_both_cures():
    (found,) = findings(Layout().subject(AxleCounter).branch(-30), "2.1.7-3")
    assert found.status == "fail" and found.measured == pytest.approx(-10)
    assert "10.0 m inside the fouling point" in found.message and "2.1.7-9" in found.message


@pytest.mark.parametrize(("at", "status"), [(500, "pass"), (600, "fail")])
def test_a_crossing_over_two_tracks_has_its_signals_outside_both(at, status):
    made = project(straight("1"), straight("2", y=4.25))
    for track, distance, side in ("1", 500, "right"), ("2", at, "left"):
        made = add(made, StaffCrossing, "SC", distance, track, signalled=True)
        made = add(made, StaffCrossingSignal, f"SCS_{track}", distance, track, serves="SC", side=side)
    assert [each.status for each in findings(made, "2.6.2-1", "SC")] == [status]


def test_missing_data_never_passes():
    assert statuses(Layout().subject(AxleCounter).branch(-20, length=25), "2.1.7-3") == ["not_checked"]
    assert statuses(Layout(speed=None).subject(Derailer), "2.1.1-4") == ["not_checked"]
    assert statuses(Layout(end=10).subject(AxleCounter), "2.2.1-2") == ["not_checked"]


def test_naming_answers_the_findings_on_unnamed_points_and_sections():
    layout = Layout().subject(MarkerBoard).put(Station, 0, to=300, short_name="Li")
    project = layout.put(AxleCounter, 14).put(AxleCounter, 60).branch(100).project()
    assert [(each.object, each.status) for each in findings(project, "2.1.1-1", PARTS)] == [
        ("P 1/1+600", "not_checked")
    ]
    network = Network.of(project)
    for missing, name in (missing_points, "P_Li01"), (missing_sections, "TVS_Li01"):
        (item,) = missing(project, network)
        project = edits.put(project, item)
        assert (item.name, missing(project, network)) == (name, [])
    assert findings(project, "2.1.1-1", PARTS) == ()


def test_new_points_snap_to_the_toe():
    project = Layout().branch(100).project()
    placed = new_object_at(project, Network.of(project), Points.kind, Position("B1", 12.0))
    assert (placed.position.track, placed.position.distance) == ("1", pytest.approx(1600))


def test_tables():
    layout = Layout().put(Points, 0, "P_Li01").put(TrackSection, 5, "TVS_Li01").put(TrackSection, 99, "TVS_Li03")
    layout.put(AxleCounter, -20).put(AxleCounter, 48).put(AxleCounter, 948).branch(0).put(AxleCounter, 55)
    assert [(row[0], row[3], row[4]) for row in cells(layout, "points")] == [("P_Li01", "1", 40), ("P_Li01", "B1", 40)]
    sections = {row[0]: row[2:4] for row in cells(layout, "track_sections")}
    assert (sections["TVS_Li01"], sections["TVS_Li03"]) == ((75, "Pass all heads"), (900, "Pass two heads"))
    assert [row[-1] for row in cells(layout, "logical_elements")] == [75, 300, 300, 300]

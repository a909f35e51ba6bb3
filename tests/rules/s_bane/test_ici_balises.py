"""ICI packages in the model, and the balise and platform rules at junctions and with data missing."""

from dataclasses import replace

import pytest

from building import add, named, project, straight, track
from lineside.design.move_objects import Move
from lineside.errors import InputError
from lineside.model import edits
from lineside.model.kinds import Balise, CatenarySection, MarkerBoard, StoppingMarker
from lineside.model.position import Position
from lineside.network.network import Network
from lineside.rules.book import book_named
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.s_bane.balises.packages import dark_distance
from lineside.rules.s_bane.balises.precise_balises import longest_run
from lineside.rules.site import Site
from rules.layout import SUBJECT, Layout, findings
from rules.limits.s_bane.ici_balises import equipped
from rules.limits.s_bane.platforms import stop


def status(layout, rule, name=SUBJECT):
    return next((each.status for each in findings(layout, rule, name)), "none")


def two_boards():
    line = project(straight())
    for name, at in ("MB_1", 500), ("MB_2", 1400):
        line = add(line, MarkerBoard, name, at, direction="up")
    line = add(line, Balise, "shared", 500, packages="A1:MB_2 C:MB_1")
    line = add(line, Balise, "own", 1380, packages="R2:MB_2")
    return add(line, Balise, "pinned", 1374, packages="R1:MB_2", pinned=True)


def test_the_standards_examples():
    assert (dark_distance(70), round(longest_run(0), 2)) == (48.6, 9.67)


@pytest.mark.parametrize("text", ["A3:MB_1", "A1", "A1:", "MB_1", "A1:MB 1", "A1:MB_1C:MB_2", 'C:"MB'])
def test_bad_packages_are_refused(text):
    with pytest.raises(InputError, match="is not an ICI package"):
        Balise.kind.field("packages").parse(text)


@pytest.mark.parametrize("name", ["MB_9", 'North: "exit" 2'])
def test_packages_follow_renamed_boards(name):
    line = two_boards()
    line = edits.put(line, replace(named(line, "MB_1"), name="MB_2"), replace(named(line, "MB_2"), name=name))
    assert named(line, "shared").held == (("A1", name), ("C", "MB_2"))
    assert named(line, "pinned").held == (("R1", name),)


@pytest.mark.parametrize(("board", "places"), [("MB_1", [510, 1380, 1374]), ("MB_2", [500, 1390, 1374])])
def test_balises_move_with_their_board(board, places):
    line = two_boards()
    line = Move(line, Network.of(line), named(line, board)).by(10)
    assert [named(line, name).position.distance for name in ("shared", "own", "pinned")] == places


def test_deleting_a_board_reaches_its_balises():
    line, checker = two_boards(), Checker()
    for each, expected in (line, "pass"), (edits.delete(line, [named(line, "MB_2").id]), "fail"):
        checker.set_project(each)
        found = checker.findings_of(named(line, "own").id)
        assert [one.status for one in found if one.rule == "2.5.3"] == [expected]


@pytest.mark.parametrize(("at", "packages"), [(-60, "R1:MB R2:MB"), (60, "R1:MB"), (-60, "R1:other")])
def test_packages_that_cannot_work(at, packages):
    layout = Layout().put(MarkerBoard, 0, "MB").put(Balise, at, SUBJECT, packages=packages)
    assert status(layout, "2.5.3") == "fail"


def test_each_converging_route_needs_its_pair():
    branch = equipped().branch(-300, facing=False).put(MarkerBoard, -1200)
    assert status(branch, "2.5.3-4") == "fail"
    branch.put(Balise, -826, packages=f"A1:{SUBJECT}").put(Balise, -820, packages=f"A2:{SUBJECT}")
    assert {status(branch, f"2.5.3-{number}") for number in range(1, 8)} == {"pass"}


@pytest.mark.parametrize(("facing", "expected"), [(True, "pass"), (False, "fail")])
def test_only_facing_points_force_a2_closer(facing, expected):
    assert status(equipped(A2=400).branch(-420, facing=facing), "2.5.3-7") == expected


def test_absent_and_misplaced_balises():
    assert status(equipped(A1=None, A2=None), "2.5.3-7") == "fail"
    assert status(equipped(A2=1100), "2.5.3-7") == "fail"
    assert status(equipped(start=100, A2=30), "2.5.3-7") == "fail"
    assert status(equipped(start=700), "2.5.3-3") == "fail"
    assert status(equipped(R1=None), "2.5.3-6") == "fail"
    assert status(equipped(C=None), "2.5.3-5") == "fail"
    assert {status(Layout().subject(MarkerBoard, ici=False), f"2.5.3-{n}") for n in range(1, 8)} == {"none"}


def test_missing_data_never_passes():
    edge = Layout(start=-10).subject(MarkerBoard)
    assert {status(edge, rule) for rule in ("2.5.3-6", "2.5.3-7")} == {"not_checked"}
    assert status(edge, "2.5.3-4") == "none"
    assert status(Layout().put(Balise, 0, "FB_123001"), "2.5.1-7", "FB_123001") == "not_checked"
    assert status(stop(), "2.10.1-5") == "not_checked"


@pytest.mark.parametrize(("gap", "expected"), [(2.999, "fail"), (3, "pass")])
def test_parallel_tracks(gap, expected):
    line = add(project(straight(), track("2", [(3000, gap), (0, gap)])), Balise, SUBJECT, 1000)
    other = replace(named(line, SUBJECT), id=9, name="other")
    line = edits.put(line, replace(other, position=Position("2", 1998)))
    assert status(line, "2.5.1-3") == expected


def test_an_unstated_marker_is_s_and_findings_say_so():
    assert "is taken to be marker S" in findings(stop(marker=None), "2.10.1-6")[0].message
    assert [StoppingMarker.kind.field("marker").parse(text) for text in ("s", "S", "4.0")] == ["S", "S", "4"]


def test_only_bridging_sections_are_non_stopping_zones():
    layout = Layout().put(CatenarySection, 10, "CS", to=70).put(CatenarySection, 200, to=203, bridging=False)
    rows = book_named("s-bane").tables["non_stopping_zones"].rows(Site(Snapshot.of(layout.project())))
    assert [row.cells for row in rows] == [("CS", "1", "1+510.000", "1+570.000", 60)]


def test_balises_may_lie_closer_at_a_diamond_crossing():
    line = add(project(straight(), track("2", [(900, -10), (1100, 10)])), Balise, SUBJECT, 1020)
    line = edits.put(line, replace(named(line, SUBJECT), id=9, name="other", position=Position("2", 120.6)))
    assert [(each.status, each.required) for each in findings(line, "2.5.1-3")] == [("pass", 1.4)]

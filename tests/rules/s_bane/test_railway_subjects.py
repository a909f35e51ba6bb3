"""Rules start from the railway: turnouts, diamonds, track ends and bare track are judged with no row entered."""

import json
from collections import Counter
from dataclasses import replace

import pytest

from building import add, project, shared, straight, track
from lineside.cli import main
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.equipping.rounds import equip
from lineside.formats.project_file.store import load_project, save_project
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.findings import Status, Verdict
from lineside.model.kinds import AxleCounter, Balise, BufferStop, MarkerBoard, Platform, Station
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from lineside.model.track import TrackRole
from lineside.rules.book import Book, book_named, book_names
from lineside.rules.engine.checker import check
from lineside.rules.engine.dispensations import dispensation_rulings, new_dispensation
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from rules.layout import PARTS, Layout, findings
from rules.limits.s_bane.railway import junction
from surveys import write_survey

UP, DOWN = Direction.UP, Direction.DOWN
SIDING = {"role": TrackRole.SIDING, "speed": 40}
BUILDS = pytest.mark.parametrize("build", [(way, seam) for way in Direction for seam in ("breaks", "joins")])


def statuses(made, rule):
    made = made.project() if isinstance(made, Layout) else made
    return sorted({each.status for each in check(made).findings if each.rule == rule}, key=lambda each: each.rank)


def failing(report):
    return Counter(each.rule for each in report.findings if each.status is Status.FAIL)


def flanks(made):
    table = book_named("s-bane").tables["flank_protection"]
    rows = (row.cells for row in table.rows(Site(Snapshot.of(made))))
    return {cells[:2]: cells[2:5] for cells in rows}


def diamond(**siding):
    """A siding crosses a main track at 1:9. The fouling points lie 36.2 m from the middle, at 500 m on the siding."""
    return project(straight(speed=120), track("2", [(1003.058, -55.216), (1996.942, 55.216)], **SIDING | siding))


@BUILDS
def test_a_turnout_is_judged_the_same_with_and_without_its_row(build):
    def outcome(named):
        layout = Layout(speed=120).put(AxleCounter, -70).put(AxleCounter, 500)
        layout = layout.put(Points, 0, "P_Li01") if named else layout
        found = check(layout.branch(0, **SIDING).put(BufferStop, 200).project(*build)).findings
        return Counter((each.rule, each.status, each.measured) for each in found if not each.rule.startswith("2.1.1-"))

    assert outcome(named=False) == outcome(named=True)
    assert {"2.1.9-1", "2.2.5-1", "2.2.7-1", "2.4.3-1"} <= {
        rule for rule, status, _ in outcome(False) if status == "fail"
    }


@pytest.mark.parametrize("pieces", [1, 30])
def test_a_bare_line_gets_one_finding_for_each_rule_and_equipping_cures_it(pieces):
    step = 6000 / pieces
    line = project(*(track(str(n), [(n * step, 0), ((n + 1) * step, 0)]) for n in range(pieces)))
    assert failing(check(line)) == {"2.2.1-1": 1, "2.5.2-1": 1}
    done = equip(line)
    assert not failing(done.report)
    assert len(done.project.objects.every(Balise)) == 13  # 6,000 m in 14 gaps of at most 450 m


def test_a_branch_that_no_balise_reaches_is_reported_once():
    line = Layout(end=100)
    for at in range(-1400, 0, 400):
        line.put(Balise, at)
    (found,) = findings(line.branch(0, facing=False), "2.5.2-1", PARTS)
    assert (found.status, found.measured) == (Status.FAIL, 1100)


@pytest.mark.parametrize("book", book_names())
def test_a_station_with_no_equipment_never_passes(book, capsys):
    folder = shared("cases", "evidence", "empty-station-passes")
    assert main(["check", str(folder), "--rules", book, "--strict", "--format", "json"]) == 1
    assert json.loads(capsys.readouterr().out)["verdict"] != "pass"


def test_equipping_an_empty_station_adds_equipment_and_says_what_is_left(tmp_path, capsys):
    folder = shared("cases", "evidence", "empty-station-passes")
    assert main(["equip", str(folder), "--boards", "--out", str(tmp_path / "x.gpkg")]) == 0
    said = capsys.readouterr().out
    assert "Nothing was added" not in said
    assert "Verdict: pass" not in said
    assert load_project(tmp_path / "x.gpkg").objects.has(MarkerBoard)


def test_nothing_checked_is_incomplete(capsys):
    assert check(project(straight()), Book("s-bane")).verdict is Verdict.INCOMPLETE
    assert main(["check", str(shared("cases", "evidence", "nothing-checked-strict")), "--strict"]) == 1
    assert "Verdict: pass" not in capsys.readouterr().out


@BUILDS
def test_a_junction_needs_a_board_on_every_way_in_with_or_without_a_station(build):
    for layout in junction(), junction().main.put(Station, -300, to=200):
        made = layout.project(*build)
        assert statuses(made, "2.3.2-13")[0] == statuses(made, "2.4.3-1")[0] == Status.FAIL
    assert statuses(junction(600).project(*build), "2.3.2-13") == [Status.PASS]


def test_proposed_boards_protect_a_junction_that_no_station_names():
    made = propose_boards(project(straight(length=4500), track("2", [(0, 10), (1970, 10), (2060, 0)]))).project
    assert statuses(made, "2.3.2-13") == statuses(made, "2.4.3-1") == [Status.PASS]


def test_without_stations_a_long_way_between_points_is_not_passed_over():
    def line(*stations):
        layout = Layout(start=-2500, end=2500).put(MarkerBoard, -200).put(MarkerBoard, 1400, against=True)
        for name, start, end in stations:
            layout.put(Station, start, name, to=end)
        layout.branch(0, facing=False, length=60).put(BufferStop, -45, against=True)
        return layout.branch(1200, length=60).put(BufferStop, 1245)

    assert statuses(line(("A", -100, 100), ("B", 1100, 1300)), "2.3.2-13")[0] is Status.FAIL
    assert statuses(line(), "2.3.2-13")[0] is Status.NOT_CHECKED
    assert statuses(line(("A", -100, 1300)), "2.3.2-13") == [Status.PASS]


def test_a_diamond_has_fouling_points_flanks_and_a_side_track():
    made = diamond()
    assert statuses(made, "2.1.9-1") == [Status.FAIL]
    assert statuses(made, "2.4.3-1")[0] is Status.FAIL
    for at, way in (440, UP), (560, DOWN):
        made = add(made, Derailer, f"DR_Li{at}", at, "2", direction=way)
    assert statuses(made, "2.1.9-1") == statuses(made, "2.1.9-6") == [Status.PASS]
    facing_away = add(diamond(), Derailer, "DR_Li01", 520, "2", direction=UP)
    assert [round(each.measured, 1) for each in findings(facing_away, "2.1.9-6", "DR_Li01")] == [-16.2]


def test_a_flyover_neither_crosses_nor_joins():
    assert statuses(diamond(level=17.5), "2.1.9-1") == []
    over = [track("2", [(0, -150), (1000, 0)], level=17.5), track("3", [(1000, 0), (2000, 150)], level=17.5)]
    network = check(project(straight(), *over)).network
    assert (len(network.joins), network.turnouts.every, network.diamonds.every) == (1, [], [])


@pytest.mark.parametrize(
    "tracks",
    [
        [track("S", [(1000, 0), (1400, 0)], **SIDING)],
        [track("S", [(1000, 0), (1400, 0)], **SIDING), track("T", [(1000, 0), (1400, 40)], **SIDING)],
        [track("S", [(1000, 0), (1400, 0)], **SIDING), track("M", [(-900, 190), (1000, 0)], role=TrackRole.MAIN)],
    ],
    ids=["end to end", "by both legs", "by the toe"],
)
def test_a_side_track_needs_protection_whichever_way_it_joins(tracks):
    made = project(track("1", [(-1000, 0), (1000, 0)], speed=120, role=TrackRole.MAIN), *tracks)
    assert statuses(made, "2.1.9-1") == [Status.FAIL]
    done = equip(add(made, Station, "Lindevig", 1900, end=2000, short_name="Li")).project
    assert statuses(done, "2.1.9-1") == [Status.PASS]


@pytest.mark.parametrize("drawn", [True, False])
def test_trap_points_protect_with_or_without_a_drawn_leg(drawn):
    siding = track("2", [(1000, 0), (1090, 10), (1500, 10)], **SIDING)
    stub = [track("stub", [(1095, 13), (1120, 10)], **SIDING)] * drawn
    made = add(project(straight(speed=120), siding, *stub), Points, "P_Li02", 120.554, "2", trap=True)
    made = add(add(made, MarkerBoard, "MB_Li01", 500, direction=UP), MarkerBoard, "MB_Li03", 1500, direction=UP)
    assert statuses(made, "2.1.9-1") == statuses(made, "2.1.9-6") == [Status.PASS]
    assert flanks(made)["the points at 1+000 in track 1", "left"][0].startswith("P_Li02")


def test_points_called_a_trap_are_not_exempt_if_both_legs_are_tracks():
    layout = Layout().subject(Points, trap=True).put(AxleCounter, -20).put(AxleCounter, 42)
    assert Status.FAIL in statuses(layout.branch(0).put(AxleCounter, 42), "2.1.7-3")


def test_an_unmarked_stub_does_not_hide_a_trap_inside_the_fouling_point():
    siding = track("2", [(1000, 0), (1500, 50)], **SIDING)
    made = project(straight(), siding, track("stub", [(1020, 4.5), (1042, 4.2)], **SIDING))
    assert statuses(add(made, Points, "P_Li02", 42.21, "2", trap=True), "2.1.9-6") == [Status.FAIL]
    assert statuses(made, "2.1.9-6") == [Status.NOT_CHECKED]


def test_a_fouling_point_at_which_vehicles_would_touch_is_not_believed():
    layout = Layout().subject(AxleCounter).put(Points, -20, fouling_distance=10).branch(-20)
    assert [(each.status, each.measured) for each in findings(layout, "2.1.7-3")] == [(Status.FAIL, -20)]


def test_the_flank_table_puts_a_derailer_first_and_lists_only_the_sections_between():
    made = open_path(shared("cases", "safe-s-bane", "flank-table")).project
    assert flanks(made) == {("P_Aa01", "right"): ("DR_Aa02", "", "MB_Aa11"), ("P_Aa01", "left"): ("MB_Aa01", "", None)}
    assert flanks(add(made, AxleCounter, "AC2", 1500))["P_Aa01", "left"][1] == "AC1–AC2"


def test_the_far_points_of_a_loop_protect_nothing():
    loop = track("2", [(1000, 0), (1060, 6), (1340, 6), (1400, 0)])
    assert statuses(project(straight(), loop), "2.4.3-1") == [Status.FAIL]


def test_a_terminal_platform_without_its_buffer_stop_is_not_passed_over():
    bare = Layout(start=-5).put(Platform, 10, to=190)
    assert statuses(bare, "2.7.2-2") == [Status.NOT_CHECKED]
    assert statuses(bare.put(BufferStop, 0, against=True), "2.7.2-2") == [Status.FAIL]


def test_a_border_that_faces_the_wrong_way_exempts_no_line():
    def line(speed, against):
        return (
            Layout(speed=speed, end=100)
            .put(Border, 0, area=OtherArea.NON_CONTROLLED, against=against)
            .put(AxleCounter, 50)
        )

    assert statuses(line(25, against=False), "2.2.1-1") == []
    assert statuses(line(25, against=True), "2.2.1-1") == statuses(line(90, against=False), "2.2.1-1") == [Status.FAIL]


def test_a_dispensation_on_a_part_holds_and_is_saved(tmp_path):
    made = junction().project()
    report = check(made)
    (found,) = (each for each in report.findings if each.rule == "2.4.3-1")
    words = {"reference": "D-1", "reason": "Line closed", "approver": "QA", "date": "2031-02-02"}
    grant = new_dispensation(made, report.subject(found.object_id), found, report.of(found.object_id), **words)
    save_project(replace(made, dispensations=(grant,)), tmp_path / "p.gpkg")
    waived = load_project(tmp_path / "p.gpkg")
    assert statuses(waived, "2.4.3-1") == [Status.WAIVED]
    alone = replace(edits.delete(waived, [each.id for each in waived.objects]), tracks={"1": waived.tracks["1"]})
    assert [each.state for each in dispensation_rulings(check(alone))] == ["not_needed"]


def test_a_dispensation_file_may_name_a_track(tmp_path):
    row = "1,2.2.1-1,D-1,Track circuits,QA,2031-02-02,0+000"
    folder = write_survey(
        tmp_path / "s", dispensations_csv=f"object,rule,reference,reason,approver,date,mileage\n{row}\n"
    )
    assert statuses(open_path(folder).project, "2.2.1-1") == [Status.WAIVED]


def test_a_path_that_runs_into_another_does_not_fail_the_overlap():
    """Beyond 1 km the walk follows only one of two paths that meet again."""
    loop = track("2", [(600, 0), (660, 6), (1940, 6), (2000, 0)])
    made = add(project(straight(), loop), AxleCounter, "AC1", 514)
    for name, at in ("MB_Li01", 100), ("MB_Li03", 500), ("MB_Li05", 2500):
        made = add(made, MarkerBoard, name, at, direction=UP)
    made = add(made, AxleCounter, "AC2", 2514)
    assert [each.status for each in findings(made, "2.4.7-11", "MB_Li03")] == [Status.PASS]


def test_a_siding_that_holds_a_vehicle_is_no_trap_whatever_its_points_are_called():
    layout = Layout(speed=120).put(Points, 0, trap=True).put(AxleCounter, 30)
    made = layout.branch(0, **SIDING).put(AxleCounter, 30).put(BufferStop, 95)
    assert {"2.1.9-1", "2.4.3-1", "2.1.7-3"} <= failing(check(made.project())).keys()


def test_a_buffer_stop_on_the_stub_does_not_hide_a_trap_inside_the_fouling_point():
    made = project(straight(), track("2", [(1000, 0), (1500, 50)], **SIDING))
    made = replace(made, tracks={**made.tracks, "stub": track("stub", [(1020, 4.5), (1042, 4.2)], **SIDING)})
    assert statuses(add(made, BufferStop, "BS", 0.5, "stub", direction=DOWN), "2.1.9-6") == [Status.NOT_CHECKED]


@pytest.mark.parametrize(("inside", "status"), [(10, Status.PASS), (80, Status.FAIL)])
def test_a_derailer_deep_in_a_depot_protects_nothing(inside, status):
    depot = Layout(speed=120).branch(0, facing=False, **SIDING).put(Border, -50, area=OtherArea.NON_CONTROLLED)
    depot.put(Derailer, -50 - inside).put(BufferStop, -400, against=True)
    assert statuses(depot, "2.1.9-1") == statuses(depot, "2.1.9-2") == [status]


@pytest.mark.parametrize(("beyond", "status"), [(99, Status.PASS), (110, Status.REVIEW), (210, Status.FAIL)])
def test_a_derailer_far_from_the_fouling_point_is_named(beyond, status):
    assert statuses(Layout().branch(0, **SIDING).put(Derailer, 40 + beyond, against=True), "2.1.9-1") == [status]


@pytest.mark.parametrize(("role", "status"), [(TrackRole.SIDING, Status.FAIL), (None, Status.NOT_CHECKED)])
@pytest.mark.parametrize(
    "points", [[(600, 100), (2400, -100)], [(500, 0), (590, 10), (2600, 10)]], ids=["crossing", "alongside"]
)
def test_a_long_slow_track_is_not_taken_for_a_main_line(points, role, status):
    made = project(straight(speed=120), track("2", points, speed=40, role=role))
    assert statuses(made, "2.1.9-1") == [status]


def test_main_and_reversal_waives_nothing_on_a_dead_end_with_no_platform():
    stub = Layout(speed=120).branch(0, role=TrackRole.MAIN_AND_REVERSAL, speed=40).put(BufferStop, 400)
    assert statuses(stub, "2.1.9-1") == [Status.NOT_CHECKED]


def test_buffer_stops_are_judged_although_no_board_leads_to_them():
    line = Layout(speed=120).put(BufferStop, -1400, against=True).put(BufferStop, 1400)
    assert failing(check(line.project()))["2.4.11-7"] == 2


def test_a_derailer_may_not_share_its_section_with_a_diamond():
    made = add(diamond(), Derailer, "DR_Li01", 440, "2", direction=UP)
    made = add(add(made, AxleCounter, "A", 420, "2"), AxleCounter, "B", 560, "2")
    assert statuses(made, "2.2.2-2") == [Status.FAIL]


def test_rails_with_no_room_for_a_train_between_them_cross():
    assert statuses(diamond(level=14.2), "2.1.9-1") == [Status.FAIL]


def test_a_dead_end_is_no_other_railway():
    stub = Layout().branch(0, facing=False, **SIDING).put(Border, -100, area=OtherArea.MAIN_LINE)
    assert statuses(stub.put(BufferStop, -400, against=True), "2.4.3-1")[0] is Status.FAIL

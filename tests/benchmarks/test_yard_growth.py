"""The work in a yard, whose ladder brings every track near every other, held by counting its steps."""

from dataclasses import replace

import pytest

from benchmarks import shapes
from building import add, change, named, project, straight
from lineside.design.board_proposal.place_costs import PlaceJudge
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.equipping.rounds import equip
from lineside.design.legal_window import move_overlay
from lineside.design.legal_window.search import WindowSearch
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, MarkerBoard
from lineside.model.kinds.norway import StopForShuntingBoard
from lineside.model.kinds.norway_trackside import GroupedBalise
from lineside.model.kinds.points import Points
from lineside.model.objects import Objects
from lineside.model.position import Direction, Position, Side
from lineside.network.network import Network
from lineside.rules.bane_nor.detection import clearance
from lineside.rules.common import sections
from lineside.rules.common.routes import flank
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.s_bane.detection import counter_needs, detector_locking
from lineside.rules.site import Site

UP, RIGHT = Direction.UP, Side.RIGHT


@pytest.fixture
def yard(tmp_path):
    """Makes a yard of some tracks, each with a counter just clear of the first ladder."""

    def make(tracks, rules="s-bane"):
        made = shapes.project(shapes.yard(tmp_path / f"{rules} {tracks}", tracks, rules=rules))
        for number in range(1, tracks + 1):
            made = add(made, AxleCounter, f"AC_{number}", 50, f"y{number}")
        return made

    return make


def findings(made, item, rule):
    checker = Checker()
    checker.set_project(made)
    return checker.findings_for((item.id, rule))


def test_the_counters_round_a_ladder_work_out_its_section_once(calls, yard):
    def work(tracks):
        made = yard(tracks)
        site, counters = Site(Snapshot.of(made)), made.objects.every(AxleCounter)
        steps = calls(sections, "_end", lambda: [sections.sections_beside(each, site) for each in counters])
        (ladder,) = {sections.section_at(each.position, site, Direction.DOWN) for each in counters}
        assert ladder == sections.section_at(Position("l1", 60.0), site)
        assert set(ladder.counters) == set(counters)
        return steps

    assert work(16) < 4.4 * work(4)


@pytest.mark.slow
@pytest.mark.parametrize(("rules", "rule"), [("s-bane", "2.1.9-4"), ("bane-nor", "ENG-1296")])
def test_the_flanks_of_a_ladder_share_the_tracks_beyond_them(calls, yard, rules, rule):
    def work(tracks):
        checker = Checker()
        checker.set_project(yard(tracks, rules))
        jobs = [(part.id, rule) for part in checker.snapshot.network.subjects.values() if isinstance(part, Points)]
        return calls(flank, "_step_from", lambda: [checker.findings_for(job) for job in jobs])

    assert 0 < work(16) < 4.4 * work(4)


def test_a_counter_words_only_its_problems_and_its_tightest_pass(calls, yard):
    made, found = add(yard(12), AxleCounter, "AC_L", 35, "l1"), []
    worded = calls(detector_locking, "_judged", lambda: found.extend(findings(made, named(made, "AC_L"), "2.1.7-2")))
    assert [(each.status, each.measured) for each in found] == [(Status.FAIL, 5.749)]
    assert worded == 2


def test_every_place_that_a_ladder_is_said_to_forbid_breaks_a_rule(yard):
    made = yard(4)
    site = Site(Snapshot.of(made))
    paths = site.network.walk(Position("l1", 10.0), UP, 76.0) + site.network.walk(Position("y2", 45.0), UP.opposite, 90)
    zones = [(path, zone) for path in paths for zone in detector_locking.too_close_on(path, site)]
    places = {path.cut(at).end for path, (start, end) in zones for at in (start + 0.01, end - 0.01) if at > 0}
    assert len(places) > 6
    for place in places:
        tried = add(made, AxleCounter, "AC_T", place.distance, place.track)
        found = [each for rule in ("2.1.7-2", "2.1.7-3") for each in findings(tried, named(tried, "AC_T"), rule)]
        assert Status.FAIL in {each.status for each in found}, place


def test_a_counter_with_no_room_in_a_ladder_has_one_place_to_try_unless_the_next_section_locks(yard):
    made = yard(6)
    for number in 2, 3, 4:
        made = add(made, Points, f"P_Aa0{number}", number * 40.749, "l1")

    def room_on_the_ladder(made):
        needs = counter_needs.counters_round(named(made, "P_Aa03"), Site(Snapshot.of(made)))
        parts = (part for need in needs for part in need.allowed if need.nominal.track == "l1")
        return max(part.end - part.start for part in parts)

    assert room_on_the_ladder(made) == 0
    assert room_on_the_ladder(change(made, "P_Aa02", locking="TVS_Aa01")) == pytest.approx(30)


@pytest.mark.parametrize("rule", ["ENG-444", "ENG-286"])
def test_an_entry_board_looks_no_further_than_its_first_points(calls, yard, rule):
    def work(tracks):
        made = change(yard(tracks, "bane-nor"), "MB_Aa01", role="entry")
        checker = Checker()
        checker.set_project(made)
        checker.findings_for((named(made, "MB_Aa01").id, "ENG-816"))  # its safety distance does run into the ladder
        return calls(Network, "_run", lambda: checker.findings_for((named(made, "MB_Aa01").id, rule)))

    assert 0 < work(12) == work(2)


def test_a_board_between_close_tracks_is_not_tried_at_every_offset(calls, yard):
    made = yard(4, "bane-nor")
    site, board = Site(Snapshot.of(made)), named(made, "MB_Aa04")
    assert calls(clearance, "_objection", lambda: clearance.with_room(board, site)) == 6
    assert clearance.with_room(board, site) == replace(board, height=5.5)


def test_boards_of_one_name_on_tracks_side_by_side_each_get_a_balise_group():
    made = project(straight("1"), straight("2", y=6.0), rules="bane-nor")
    for name in made.tracks:
        made = add(made, StopForShuntingBoard, "R L", 1000, name, direction=UP, side=RIGHT)
    equipped = equip(made, made.objects.every(StopForShuntingBoard)).project
    groups = {(each.position.track, each.group) for each in equipped.objects.every(GroupedBalise)}
    assert groups == {("1", "R L"), ("2", "R L 2")}


@pytest.mark.slow
def test_a_proposal_judges_sight_and_equipment_at_few_of_a_yard_s_places(calls, yard):
    bare = replace(yard(2), objects=Objects.of([]))
    asked, judged = (calls(PlaceJudge, step, lambda: propose_boards(bare)) for step in ("place", "_with_companions"))
    assert 0 < judged < asked / 2


@pytest.mark.slow
def test_a_legal_window_gives_way_before_every_rule_that_it_runs(calls):
    line = add(project(straight()), MarkerBoard, "MB_Aa01", 1500, direction=UP, side=RIGHT)
    report, pauses = equip(line).report, []
    search = WindowSearch(report, named(line, "MB_Aa01"), 20.0, lambda: pauses.append(1))
    runs = calls(move_overlay, "run_job", lambda: list(search.run()))
    assert 0 < runs == len(pauses)

"""Proposals respect the counters, signals and stations that are there, and say why a failure is left."""

from dataclasses import replace

import pytest

from building import add, named, project, shared, straight
from lineside.cli import main
from lineside.design.board_proposal.equipped_boards import propose_and_equip
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.equipping.rounds import equip
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.findings import Stage, Status
from lineside.model.kinds import AxleCounter, Balise, CountDownBoard, MarkerBoard, Tunnel
from lineside.model.kinds.base import State
from lineside.model.kinds.norway import Bridge
from lineside.model.kinds.signals import Signal
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Stretch
from lineside.rules.book import book_named, without_settings_of
from lineside.rules.engine.checker import check
from rules.area_layouts import DOWN, UP, double, two_tracks


def bare(rules):
    return project(straight(length=6000), rules=rules)


def places(boards):
    return sorted({round(board.position.distance) for board in boards})


def failures(report):
    return {(each.object_id, each.rule) for each in report.findings if each.status is Status.FAIL}


@pytest.mark.parametrize(("rules", "place"), [("bane-nor", 3007), ("s-bane", 2993)])
def test_a_board_goes_to_the_counter_that_is_there(rules, place):
    assert place in places(propose_boards(add(bare(rules), AxleCounter, "T1", 3007), 3000).added)


@pytest.mark.parametrize("rules", ["bane-nor", "s-bane"])
def test_a_board_takes_the_place_of_a_signal_which_is_marked_for_removal(rules):
    made = add(bare(rules), Signal, "A", 2611, direction=UP, state=State.EXISTING)
    proposed = propose_boards(add(made, Signal, "a", 1800, direction=UP, signal_type="f"), 3000)
    assert 2611 in places(board for board in proposed.added if board.direction is UP)
    assert [each.state for each in proposed.project.objects.every(Signal)] == [State.REMOVE] * 2
    assert "A is marked for removal." in [note.message for note in proposed.notes]


def test_a_signal_stays_if_it_is_pinned_or_outside_the_stretch_and_so_does_its_distant_signal():
    made = add(bare("bane-nor"), Signal, "A", 2611, direction=UP, pinned=True)
    made = add(add(made, Signal, "a", 1800, direction=UP, signal_type="f"), Signal, "B", 5500, direction=DOWN)
    proposed = propose_boards(made, within=Stretch("1", 0, 5000))
    assert proposed.added
    assert proposed.removed == ()


def test_a_station_has_one_border_across_its_tracks():
    plan = double().lay("S", (2700, 0), (2760, -6), (2850, -6))  # points on one track only
    made = edits.delete(plan.made, [board.id for board in plan.made.objects.every(MarkerBoard)])
    entries = [board for board in propose_boards(made).added if board.role == "entry"]
    first, second = (places(board for board in entries if board.position.track == name) for name in "12")
    assert first == second
    assert len(first) == 2
    assert first[1] > 2700 + 400


def test_a_board_keeps_off_an_avoided_stretch():
    assert places(propose_boards(bare("bane-nor"), avoided=[Stretch("1", 2950, 3100)]).added) == [2940]


@pytest.mark.slow
def test_a_board_that_fails_once_equipped_is_moved_alone(monkeypatch):
    book = book_named("s-bane")
    monkeypatch.setattr(book, "layout", replace(book.layout, companions=lambda _board, _site: ()))  # foresees nothing
    made = add(bare("s-bane"), Balise, "FB_101001", 2001, pinned=True)
    first = set(places(propose_boards(made, 2000).added))
    proposed, equipped = propose_and_equip(made, 2000)
    assert first - set(places(proposed.added)) == {2000}
    assert len(proposed.added) == len(first)
    assert failures(equipped.report) == failures(check(equipped.project)) <= failures(check(made))
    assert len(equipped.project.objects.every(CountDownBoard)) == 2 * len(proposed.added)
    assert len(list(equipped.project.objects)) == 1 + len(proposed.added) + len(equipped.added)


@pytest.mark.slow
def test_a_board_that_equipping_adds_leaves_room_for_its_counter():
    made = two_tracks().made
    made = edits.delete(made, [named(made, "east 1").id])
    needs = (need for each in check(made).findings if each.status is Status.FAIL for need in each.needs)
    usual = next(need.nominal for need in needs if need.kind == "marker_board" and need.stage is Stage.LAYOUT)
    made = add(made, AxleCounter, "T1", usual.distance - 8, usual.track)
    result = equip(made, Stretch(usual.track, usual.distance - 50, 2150))
    (board,) = (each for each in result.added if isinstance(each, MarkerBoard))
    assert board.position != usual
    assert (board.id, "ENG-1511") not in failures(result.report)


@pytest.mark.slow
def test_no_shunting_area_is_drawn_where_a_person_must_divide_a_station():
    plan = double().border("1", 6000, UP).border("2", 6000, UP).lay("Z", (1400, 0), (1460, -6), (2400, -6), (2500, 4.5))
    result = equip(plan.made)
    assert not {"ENG-189", "ENG-193"} & {rule for _, rule in failures(result.report)}
    assert not result.project.objects.every(TemporaryShuntingArea)
    assert any("a person must divide" in each.reason for each in result.unmet)


@pytest.mark.slow
@pytest.mark.parametrize(("cls", "values"), [(Bridge, {"movable": True}), (Tunnel, {})])
def test_drawing_areas_brings_no_failure_at_a_bridge_or_a_tunnel(cls, values):
    plan = two_tracks().border("1", 7000, UP).block_post("1", 4000).block_post("1", 5000)
    start, end = (4400, 4500) if cls is Bridge else (3500, 4500)
    made = add(plan.made, cls, "Sund", start, end=end, **values)
    result = equip(made)
    assert failures(result.report) <= failures(check(made))
    assert result.project.objects.every(WorkArea)
    assert (named(made, "Sund").id, "ENG-1364") not in failures(result.report)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "rules"),
    [
        ("data/railml-norway/asker.railml", "bane-nor"),
        ("data/railml-norway/eidsvoll.railml", "s-bane"),
    ],
)
def test_nothing_that_is_proposed_on_a_real_line_fails(path, rules):
    loaded = open_path(shared(*path.split("/")), rules=rules)
    line, _ = without_settings_of(loaded.project, loaded.own_rules)
    proposed, equipped = propose_and_equip(line)
    assert len(proposed.added) > 15
    assert failures(equipped.report) <= failures(check(line))


@pytest.mark.slow
def test_each_failure_that_is_left_has_its_reason(tmp_path, capsys):
    source = shared("data", "railml-norway", "eidsvoll.railml")
    assert main(["equip", str(source), "--rules", "bane-nor", "--boards", "--out", str(tmp_path / "out.gpkg")]) == 0
    left = [line for line in capsys.readouterr().out.splitlines() if ", ENG-" in line]
    assert any(line.endswith("renames nothing that was there.") for line in left)
    assert all(line.endswith(("renames nothing that was there.", "does not move or alter.")) for line in left)

"""The standard stations pass as drawn, `equip --boards` lays them out, and what departs from them is found."""

from dataclasses import replace

import pytest

from building import change, named, track
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.equipping.rounds import equip
from lineside.model import edits
from lineside.model.kinds import DistanceSign, MarkerBoard, Platform, Tunnel
from lineside.model.kinds.norway import Bridge, StopForShuntingBoard
from lineside.model.position import Position
from rules import railways
from rules.bane_nor import standard_stations as drawn
from rules.layout import PARTS, Layout, findings

pytestmark = pytest.mark.slow


def problems(report, *statuses):
    return [(each.rule, each.object, each.message) for each in report.findings if each.status in statuses]


def statuses(made, rule, name="subject"):
    if isinstance(made, Layout):
        made = made.project(rules="bane-nor")
    return [str(each.status) for each in findings(made, rule, name)]


def places(made, role, direction=drawn.UP, rails="1"):
    boards = made.objects.on(rails, MarkerBoard)
    return [round(each.position.distance) for each in boards if (each.role, each.direction) == (role, direction)]


@pytest.mark.parametrize("station", drawn.STATIONS, ids=lambda each: each.__name__)
def test_a_standard_station_passes_as_drawn(station):
    equipped = equip(station())
    assert problems(equipped.report, "fail", "not_checked") == []
    assert not [each.name for each in equipped.added if isinstance(each, MarkerBoard | StopForShuntingBoard)]


@pytest.mark.parametrize("together", [False, True])
def test_the_default_station_is_laid_out(together):
    proposed = propose_boards(drawn.bare(simultaneous_entry=together))
    inner = {board.name: board.position.distance for board in proposed.added if board.role == "inner"}
    assert sorted(inner) == [f"{track}{order}{way} STD" for track in "12" for order in "12" for way in "56"]
    assert [round(inner[f"{name} STD"]) for name in ("126", "116", "115", "125")] == [2051, 2120, 2681, 2750]
    assert not proposed.unmet
    assert not propose_boards(proposed.project).added
    assert problems(equip(drawn.with_areas(proposed.project)).report, "fail", "not_checked") == []


def test_the_default_station_leaves_nothing_to_review():
    assert problems(equip(drawn.default_layout()).report, "review") == []


def test_a_fall_moves_the_additional_board_back():
    made = drawn.bare(simultaneous_entry=True)
    falling = {
        name: track(name, each.line, level=200 - 0.025 * each.line.point(0)[0], gradient=-25)
        for name, each in made.tracks.items()
    }
    proposed = propose_boards(replace(made, tracks=falling)).project
    assert 2755 - places(proposed, "inner")[0] >= 70 + 21
    assert statuses(proposed, "ENG-293", "115 STD") == statuses(proposed, "ENG-293", "125 STD") == ["pass"]


@pytest.mark.parametrize(
    ("bare", "inner"),
    [
        (lambda: drawn.bare(340), [1925, 2290]),
        (lambda: drawn.bare(dimensioning_train=700), [1925, 2750]),
        (lambda: drawn.put(drawn.bare(), Platform, 2300, to=2690, name="Platform", side="right"), [1925, 2750]),
        (drawn.bare_crossovers, [2325]),
    ],
    ids=["short tracks", "long train", "platform at the end", "double crossover"],
)
def test_other_stations_get_a_board_ahead_of_the_points(bare, inner):
    proposed = propose_boards(bare())
    assert (places(proposed.project, "inner"), proposed.unmet) == (inner, ())
    assert not propose_boards(proposed.project).added
    assert problems(equip(proposed.project).report, "fail") == []


def test_a_lacking_additional_board_is_found_and_added():
    made = drawn.default_layout()
    made = edits.delete(made, [named(made, "115 STD").id])
    assert statuses(made, "ENG-293", "125 STD") == ["fail"]
    assert places(equip(made).project, "inner") == [2680, 2748]


def test_an_additional_board_too_near_the_points_gets_the_one_finding():
    made = change(drawn.default_layout(), "115 STD", position=Position("1", 2700))
    assert [statuses(made, "ENG-293", name) for name in ("115 STD", "125 STD")] == [["fail"], ["pass"]]


def test_safety_distances_hold_with_the_platform_at_the_end():
    assert statuses(change(drawn.platform_at_end(), "115 STD", release_speed=30.0), "ENG-293", "115 STD") == ["fail"]


def test_a_board_before_the_platform_is_no_additional_board():
    made = change(drawn.default_layout(), "115 STD", position=Position("1", 2140))
    assert statuses(made, "ENG-293", "125 STD") == ["fail"]
    assert statuses(change(drawn.default_layout(), "115 STD", role=""), "ENG-293", "125 STD") == ["not_checked"]


def test_a_siding_is_engineered_as_a_station():
    lacking = findings(railways.railway("bane-nor", railways.siding), "ENG-168", PARTS)
    assert any(each.status == "fail" and "entry board" in each.message for each in lacking)


@pytest.mark.parametrize("cls", [Tunnel, Bridge])
def test_boards_in_a_tunnel_or_on_a_bridge(cls):
    layout = Layout(settings={"minimum_sight": 60}).subject(MarkerBoard, role="inner").put(cls, -20, to=50)
    assert statuses(layout, "ENG-1350")[0] == "fail"
    assert "fail" not in statuses(layout.put(MarkerBoard, 0, against=True), "ENG-1350")
    assert statuses(layout.screen(80), "ENG-1441") == ["fail"]
    assert "fail" not in statuses(layout.put(DistanceSign, -150), "ENG-1441")


def test_the_opposite_side_needs_a_reason():
    assert statuses(Layout().subject(MarkerBoard, side="left"), "ENG-29") == ["review"]

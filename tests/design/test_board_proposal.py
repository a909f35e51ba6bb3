from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from tests.bare_lines import random_line
from tests.building import ROOT, add, project, straight

from lineside.cli import main
from lineside.design.board_proposal.cheapest_chain import PlaceGraph, lazily_cheapest
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.equipping.rounds import equip
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import CatenarySection, MarkerBoard, Platform
from lineside.model.position import Direction, Stretch
from lineside.model.track import TrackPosition
from lineside.rules.engine.checker import check

PLACED = {"marker_board", "count_down_board", "balise", "rfid_tag", "axle_counter", "track_section"}
RIGHT, LEFT = TrackPosition.RIGHT, TrackPosition.LEFT


def failures(report):
    return [(each.object, each.rule, each.message) for each in report.findings if each.status is Status.FAIL]


def places(boards):
    return sorted(board.position.distance for board in boards if board.direction is Direction.UP)


def run(bare, folder, *words):
    save_project(bare, folder / "bare.gpkg")
    return main(["equip", str(folder / "bare.gpkg"), "--out", str(folder / "out.gpkg"), *words])


@pytest.mark.parametrize("kinds", [PLACED, PLACED | {"stopping_marker", "points"}], ids=["placed", "markers too"])
@pytest.mark.slow
def test_the_stripped_sample_comes_out_with_no_fail(kinds, tmp_path, capsys):
    sample = open_path(ROOT / "sample_surveys" / "s-bane").project
    bare = edits.delete(sample, [item.id for item in sample.objects if item.kind.name in kinds])
    assert run(bare, tmp_path, "--boards") == 0
    assert "Could not be met" not in capsys.readouterr().out
    saved = open_path(tmp_path / "out.gpkg").project
    assert len(saved.objects.every(MarkerBoard)) > 20
    assert failures(check(saved)) == []


@pytest.mark.parametrize("seed", range(50))
@pytest.mark.slow
def test_a_feasible_line_comes_out_with_no_fail(seed):
    proposed = propose_boards(random_line(seed), 700 + 100 * (seed % 6))
    assert len(proposed.added) >= 3
    assert proposed.unmet == ()
    assert failures(equip(proposed.project).report) == []


def test_an_infeasible_line_gets_its_reason(tmp_path, capsys):
    bare = add(project(straight(length=1800)), Platform, "Halt", 800, end=980)
    assert run(add(bare, CatenarySection, "CS_1", 900, end=960), tmp_path, "--boards") == 0
    reason = next(line for line in capsys.readouterr().out.splitlines() if "Exit board of platform Halt" in line)
    assert "CS_1" in reason
    assert "2.3.3-2" in reason


@pytest.mark.parametrize("words", [["--block-length", "900"], ["--boards", "--block-length", "nan"]])
def test_a_bad_block_length_writes_nothing(words, tmp_path, capsys):
    assert run(project(straight()), tmp_path, *words) == 2
    assert "block" in capsys.readouterr().err
    assert not (tmp_path / "out.gpkg").exists()


@pytest.mark.parametrize("block", [900, 1500])
def test_blocks_are_near_the_wanted_length_and_abreast(block):
    double = project(straight("1", 6100, position=RIGHT), straight("2", 6100, 4.5, position=LEFT))
    boards = propose_boards(double, block).added
    assert all(abs(second - first - block) < 0.1 * block for first, second in pairwise(places(boards)))
    assert sorted(each.position.distance for each in boards if each.position.track == "2") == places(boards) != []


def test_boards_that_stand_stay_and_a_second_run_adds_none():
    bare = add(project(straight(length=5000, position=RIGHT)), MarkerBoard, "MB_Te01", 1234, direction="up")
    proposed = propose_boards(bare, 1000)
    assert proposed.project.objects[1] == bare.objects[1]
    assert min(abs(at - 1234) for at in places(proposed.added)) > 848
    assert propose_boards(proposed.project, 1000).added == ()


def test_only_the_stretch_asked_for_gets_boards():
    added = propose_boards(project(straight(length=6000)), 1000, Stretch("1", 2000, 4000)).added
    assert added
    assert all(2000 <= board.position.distance <= 4000 for board in added)


def test_a_short_route_gets_its_remedy_and_says_so():
    bare = project(straight(length=2600, position=RIGHT))
    for at in 900, 1300:
        bare = add(bare, Platform, f"Halt {at}", at, end=at + 180)
    proposed = propose_boards(bare)
    (slow,) = (board for board in proposed.added if board.yellow_only and board.direction is Direction.UP)
    assert any(slow.name in note.message and "only yellow" in note.message for note in proposed.notes)
    assert not {rule for _, rule, _ in failures(check(proposed.project))} & {"2.4.2-2", "2.3.4-1", "2.3.10-2"}
    unmarked = edits.put(proposed.project, replace(slow, yellow_only=False, speed_marker=None))
    assert "2.4.2-2" in {rule for _, rule, _ in failures(check(unmarked))}


@pytest.mark.parametrize("seed", range(10))
def test_the_lazy_search_finds_what_trying_every_chain_finds(seed):
    random = np.random.default_rng(seed)
    along, further = np.sort(random.uniform(0, 4000, 9)), random.choice([0, 0.3, np.inf], 9)
    least = np.full(9, 300.0)

    def cost(chain):
        lengths = np.diff([0, *along[list(chain)], 4000])
        excess = lengths / 1000 - 1
        excess[[0, -1]] = excess[[0, -1]].clip(0)
        return np.inf if (lengths[1:-1] < 300).any() else (excess**2).sum() + (further[list(chain)] + 0.01).sum()

    graph = PlaceGraph(along, np.zeros(9, bool), least, least, [], 4000, 1000)
    best = min(cost(chain) for count in range(10) for chain in combinations(range(9), count))
    answers = [iter([(min(each, 0.1 * random.integers(3)), False), (each, True)]) for each in further]
    chain = lazily_cheapest(graph, np.zeros(9), lambda index: next(answers[index]))
    assert cost(chain) == pytest.approx(best, abs=1e-4)

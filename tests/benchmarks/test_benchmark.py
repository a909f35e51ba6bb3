"""The benchmark leaves out no command or action, and reports what fails."""

import importlib
import sys
from collections import Counter
from pathlib import Path

import pytest

from lineside.cli import _command_parser
from lineside.exports.registry import DELIVERABLES


@pytest.fixture
def script(monkeypatch):
    """Imports a script of this folder, as `run.py` does."""
    folder = Path(__file__).parent
    monkeypatch.syspath_prepend(folder)
    yield importlib.import_module
    for path in folder.glob("*.py"):
        sys.modules.pop(path.stem, None)


@pytest.mark.slow
def test_every_command_and_deliverable_is_timed_or_has_no_work(script):
    commands = script("commands")
    works = {task.work for task in commands.tasks()}
    assert {name.split()[0] for name in commands.COMMANDS} | commands.NO_WORK == set(_command_parser()[1])
    assert {f"write {each.flag}{ending}" for each in DELIVERABLES.values() for ending in each.endings} <= works


@pytest.mark.slow
def test_every_action_of_the_window_is_timed_or_has_no_work(script, qapp):
    actions = script("window_actions")
    with script("window_speed").opened() as window:
        names = {action.objectName() for action in window.actions()}
    standing_for = {
        next((one for start, one in actions.ALIKE.items() if name.startswith(start)), name) for name in names
    }
    assert standing_for - actions.NO_WORK == set(actions.ACTIONS) - actions.NOT_IN_A_MENU
    assert names >= actions.NO_WORK


def test_failures_come_first_and_then_growth_that_is_faster_than_linear(script):
    measuring, table = script("measuring"), script("table")
    seconds = {"linear": (1.0, 10.0), "quadratic": (0.01, 1.0), "noise": (0.001, 0.05)}
    seconds["broken"] = 0.1, measuring.Failure("over 60 s")
    results = [
        (measuring.Task(work, "a yard", "", print, size), result)
        for work, pair in seconds.items()
        for size, result in zip((table.SMALL, table.LARGE), pair, strict=True)
    ]
    assert table.markdown(table.shortened(table.rows_of(results))).splitlines()[2:] == [
        "| broken | a yard | **failed, large: over 60 s** |  |  |",
        "| quadratic | a yard | **1.0 s, 100.0 times** | a tenth of the size: 10 ms | 12 times |",
        "| linear | a yard | 10.0 s, 10.0 times | a tenth of the size: 1.0 s | 12 times |",
        "| 1 other commands and actions | every shape | under 250 ms |  |  |",
    ]


def test_short_work_that_seems_to_grow_too_fast_is_the_median_of_three_runs(script):
    measuring, table = script("measuring"), script("table")
    seconds = {"prepare": (None, None), "paused": (0.01, 0.4), "linear": (0.1, 1.0), "long": (1.0, 50.0)}
    results = [
        (measuring.Task(work, "a yard", "", print, size, prepares=work == "prepare"), pair[number])
        for number, size in enumerate((table.SMALL, table.LARGE))
        for work, pair in seconds.items()
    ]
    tasks = [task for task, _ in results]
    assert script("run").to_repeat(tasks, range(8), results) == [0, 4, 1, 5, 1, 5]
    results += [(tasks[1], 0.03), (tasks[5], 0.3), (tasks[1], 0.04), (tasks[5], 0.2)]
    assert table.rows_of(results)[-1].cells()[:3] == ["paused", "a yard", "300 ms, 10.0 times"]


@pytest.mark.slow
def test_a_large_line_holds_ten_times_the_track_boards_and_obstacles_of_the_small_one(script, tmp_path):
    inputs = script("inputs")

    def contents(shape, times):
        write, small = inputs.SHAPES[shape]
        made = inputs.shapes.project(write(tmp_path / f"{shape} {times}", small * times))
        track = sum(each.length for each in made.tracks.values())
        return Counter(item.kind.name for item in made.objects) + Counter(track=track, obstacles=len(made.obstacles))

    # The terrain's line is a polyline too.
    for shape in inputs.POLYLINE, inputs.SHORT_TRACKS, inputs.HKT, inputs.ONE_WAY:
        tenfold = {name: 10 * count for name, count in contents(shape, 1).items()}
        assert contents(shape, 10) == pytest.approx(tenfold, rel=0.01), shape


@pytest.mark.slow
def test_the_equipment_of_a_line_is_in_proportion_to_its_length(script, tmp_path):
    """Two short lines tell what the large one holds, which would be slow to equip."""
    inputs = script("inputs")
    write, small = inputs.SHAPES[inputs.POLYLINE]
    lines = (inputs.shapes.project(write(tmp_path / str(km), km), equipped=True) for km in (small, 2 * small))
    once, twice = (len(inputs.with_ends_completed(line).objects) for line in lines)
    assert once + 9 * (twice - once) == pytest.approx(10 * once, rel=0.05)

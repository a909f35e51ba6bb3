"""The benchmark leaves out no command or action, and reports what fails."""

import importlib
import sys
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

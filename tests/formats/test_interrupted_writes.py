"""A write that is killed, or that runs out of room, leaves the old file or the new one, whole."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="needs fork and a limit on the size of files"),
]


def run(script, folder):
    """In a process of its own, which has no threads to upset a fork, and whose limits bind no other test."""
    tests = Path(__file__).parents[1]
    paths = os.pathsep.join([str(tests), str(tests.parent / "app")])
    environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, tests / "interrupting.py", script, folder]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_a_save_that_is_killed_at_200_moments(tmp_path):
    found = run("kill", tmp_path)
    assert len(found) == 200 and set(found) == {"old", "new"}


def test_a_disk_that_fills_during_a_save_or_any_export(tmp_path):
    from lineside.exports.registry import DELIVERABLES

    found = dict(line.split(": ", 1) for line in run("fill", tmp_path))
    wanted = {f"{flag}{ending}" for flag, each in DELIVERABLES.items() for ending in each.endings}
    assert found.keys() == wanted | {"project.gpkg"}
    assert {name: message for name, message in found.items() if "cannot be written" not in message} == {}

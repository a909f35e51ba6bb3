"""The surveys with independently known answers, through the real command."""

import os
import shlex
import subprocess
import sys

import pytest

from building import shared

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "folder",
    ["books", "core", "evidence", "input", "real", "real-formats", "s-bane", "safe-books", "safe-s-bane", "sight"],
)
def test_the_known_answers_come_out(folder):
    done = subprocess.run(
        [sys.executable, shared("run_cases.py"), shared("cases", folder)],
        env={**os.environ, "LINESIDE": shlex.join([sys.executable, "-m", "lineside"])},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr

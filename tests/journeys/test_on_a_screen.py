"""A short journey on an X server, with the platform plugin that Linux users have."""

import os
import shutil
import subprocess
import sys

import pytest
from PySide6.QtGui import QGuiApplication

from building import ROOT


def test_from_the_start_page_to_a_saved_edit(user, tmp_path):
    assert QGuiApplication.platformName() == os.environ["QT_QPA_PLATFORM"]
    samples = user.window.dock_layout.start_page.samples
    user.click(samples, samples.visualItemRect(samples.item(0)).center())
    user.settle()
    user.press("F8")
    name = user.session.subject.name
    before = user.mileage(name)
    user.press("Right")
    user.choose("theme.dark")
    user.settle()
    assert user.mileage(name) != before
    moved = user.mileage(name)
    with user.answering(user.naming(tmp_path / "line.gpkg")):
        user.press("Ctrl+S")
    user.press("Ctrl+W", "Return")
    user.settle()
    assert user.mileage(name) == moved and user.window.plan.isVisible()


def test_the_same_under_xvfb():
    if not shutil.which("xvfb-run") and os.environ.get("CI") != "true":
        pytest.skip("xvfb-run is not installed")
    journey = f"{__file__}::{test_from_the_start_page_to_a_saved_edit.__name__}"
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24"]
    command = [*screen, sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", journey]
    environment = os.environ | {"QT_QPA_PLATFORM": "xcb"}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=180)
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr

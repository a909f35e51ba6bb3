"""A short journey on an X server, with the platform plugin that Linux users have."""

import os

import pytest
from PySide6.QtGui import QGuiApplication

from driving import run_on_a_screen


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_same_under_xvfb():
    run_on_a_screen(test_from_the_start_page_to_a_saved_edit)

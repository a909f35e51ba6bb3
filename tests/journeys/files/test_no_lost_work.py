"""Crashes, failing disks and other programs cost the engineer no work."""

import errno
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import pytest
from PySide6.QtWidgets import QApplication

import building
from driving import User
from lineside.formats.project_file.store import load_project, save_project
from lineside.model.kinds import Balise
from lineside.ui.commands.language import apply_language
from lineside.ui.main_window import MainWindow
from lineside.ui.recovery_copies import Origin, RecoveryCopy, abandoned_copies, recovery_folder

LINE = building.add(building.project(building.straight(length=500.0)), Balise, "B1", 100.0)


@pytest.fixture
def file(user, tmp_path, monkeypatch):
    """Open in the window, with an edit that is not saved."""
    monkeypatch.setattr("lineside.ui.autosave.DELAY", 40)
    path = tmp_path / "drive" / "line.gpkg"
    path.parent.mkdir()
    save_project(LINE, path)
    user.window.files.open(path)
    edit(user)
    yield path
    user.window.autosave.drop()


def edit(user):
    project = user.session.project
    user.session.edit("Add", building.add(project, Balise, "new", 200.0 + len(project.objects)))


def copies():
    return list(recovery_folder().glob("*/work.gpkg"))


def autosaved(user):
    user.qtbot.waitUntil(lambda: [load_project(each) for each in copies()] == [user.session.project], timeout=20_000)
    user.qtbot.waitUntil(lambda: not user.window.autosave._copy.is_busy)


def crash(user):
    """Leave the copy as a dead process does: locked in its name."""
    autosaved(user)
    left = recovery_folder() / "left"
    shutil.copytree(copies()[0].parent, left)
    code = "import os, sys, PySide6.QtCore as q; k = q.QLockFile(sys.argv[1]); os._exit(k.tryLock(0) - 1)"
    subprocess.run([sys.executable, "-c", code, left.with_suffix(".lock")], check=True, timeout=60)
    work = user.session.project
    with user.answering(user.pushing("Discard")):
        user.press("Ctrl+W")
    return work


def test_work_is_recovered_after_a_crash_as_unsaved_work_under_its_name(user, file):
    autosaved(user)
    assert not user.window.autosave.offer_recovery()  # a running window holds it
    edit(user)
    work, heard = crash(user), []
    with user.answering(user.pushing("Ask next time")):
        assert not user.window.autosave.offer_recovery()
    with user.answering(user.pushing("Recover", heard)):
        assert user.window.autosave.offer_recovery()
    assert "changes to line.gpkg" in heard[0] and user.window.windowTitle().startswith("line.gpkg")
    assert (user.session.project, user.window.isWindowModified(), load_project(file)) == (work, True, LINE)
    assert len(copies()) == 1 and not list(abandoned_copies())
    with user.answering():
        user.press("Ctrl+S")
    assert (load_project(file), list(recovery_folder().iterdir())) == (work, [])
    assert list(file.parent.iterdir()) == [file]


def test_a_damaged_copy_is_named_and_kept_until_it_is_discarded(user):
    copy, heard = RecoveryCopy(), []
    copy.write(LINE, Origin("Line"))
    user.qtbot.waitUntil(lambda: not copy.is_busy)
    copy.lock.unlock()
    copy.file.write_bytes(copy.file.read_bytes()[:-5000])
    with user.answering(user.pushing("Recover"), user.pushing("OK", heard)):
        assert not user.window.autosave.offer_recovery()
    assert "damaged" in heard[0] and copies()
    with user.answering(user.pushing("Discard")):
        assert not user.window.autosave.offer_recovery()
    assert not copies()


@pytest.mark.parametrize("kind", ["damaged", "newer version"])
def test_a_project_that_will_not_open_leaves_the_work_and_its_copy(user, file, tmp_path, kind):
    bad, heard = Path(shutil.copy(file, tmp_path / "bad.gpkg")), []
    with closing(sqlite3.connect(bad)) as database:
        database.executescript("DROP TABLE tracks" if kind == "damaged" else "UPDATE lineside_format SET version = 99")
    before = bad.read_bytes()
    with user.answering(user.pushing("Discard"), user.pushing("OK", heard)):
        user.window.files.open(bad)
    assert kind in heard[0] and bad.read_bytes() == before and user.session.is_modified
    autosaved(user)
    with user.answering(user.pushing("Discard")):
        user.window.close()
    assert not copies()


def test_a_failing_autosave_is_told_once_and_runs_off_the_windows_thread(user, file, monkeypatch):
    heard, threads = [], []

    def full(_descriptor):
        threads.append(threading.current_thread())
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with user.answering(user.pushing("OK", heard)):
            edit(user)
        with user.answering():
            tries = len(threads)
            edit(user)
            user.qtbot.waitUntil(lambda: len(threads) > tries)
            user.qtbot.wait(150)
    assert "Autosave has failed" in heard[0] and "disk is full" in heard[0]
    assert threading.main_thread() not in threads
    edit(user)
    autosaved(user)


def test_the_copy_and_the_claim_pass_to_the_window_of_another_language(user, file):
    autosaved(user)
    before = copies()
    user.window.deleteLater = lambda: None  # its own fixture still needs it
    user.choose("language.da")
    del user.window.deleteLater
    (new,) = (each for each in QApplication.topLevelWidgets() if isinstance(each, MainWindow) and each.isVisible())
    apply_language("en")
    other = User(new, user.qtbot)
    edit(other)
    autosaved(other)
    assert copies() == before and not list(abandoned_copies())
    with other.answering():
        other.press("Ctrl+S")
    assert not copies() and load_project(file) == other.session.project
    new.close()
    new.deleteLater()


def test_two_windows_are_warned_and_neither_overwrites_the_other_unasked(user, file):
    second, heard = MainWindow(), []
    with user.answering(user.pushing("OK", heard)):
        second.files.open(file)
    assert "also open in another Lineside" in heard[0]
    second.session.edit("Describe", theirs := replace(LINE, description="Theirs"))
    assert second.files.save() and second.close()
    second.deleteLater()
    with user.answering(user.pushing("Cancel", heard)):
        user.press("Ctrl+S")
    assert "changed elsewhere" in heard[1] and user.session.is_modified
    with user.answering(user.pushing("Save as…"), user.naming(file.with_name("mine.gpkg"))):
        user.press("Ctrl+S")
    assert (load_project(file), load_project(file.with_name("mine.gpkg"))) == (theirs, user.session.project)


def test_an_edit_in_a_gis_is_asked_about_but_its_own_layer_is_not(user, file):
    for script, answers in [
        ("CREATE TABLE mine (a)", []),
        ("UPDATE balise SET name = 'theirs'", [user.pushing("Overwrite")]),
    ]:
        with closing(sqlite3.connect(file)) as database:
            database.executescript(script)
        with user.answering(*answers):
            user.press("Ctrl+S")
        assert load_project(file) == user.session.project


def test_a_save_that_fails_says_why_and_loses_nothing(user, file, tmp_path, monkeypatch):
    autosaved(user)
    before, heard = file.read_bytes(), []
    for call, code, words in [
        ("fsync", errno.ENOSPC, "disk is full"),
        ("open", errno.EROFS, "folder is read-only"),
        ("open", errno.EACCES, "may be read-only"),
        ("replace", errno.EIO, "out of reach"),
    ]:
        with monkeypatch.context() as patch, user.answering(user.pushing("OK", heard)):
            patch.setattr(os, call, Mock(side_effect=OSError(code, os.strerror(code))))
            user.press("Ctrl+S")
        assert words in heard[-1] and str(file) in heard[-1]
        assert (file.read_bytes(), list(file.parent.iterdir()), user.session.is_modified) == (before, [file], True)
    file.parent.rename(tmp_path / "unplugged")
    with user.answering(user.pushing("OK", heard)):
        user.press("Ctrl+S")
    assert "drive is out of reach" in heard[-1]
    autosaved(user)
    (tmp_path / "unplugged").rename(file.parent)
    assert user.window.files.save() and load_project(file) == user.session.project

"""The window as an application: starting, dropping files, settings, looks, slow work and errors."""

import os
import subprocess
import sys
import threading
from collections import defaultdict
from contextlib import contextmanager

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent, QGuiApplication, QImage, QShortcut
from PySide6.QtWidgets import QApplication, QPlainTextEdit, QProgressDialog, QPushButton, QTabBar, QTreeWidget

import building
import terrains
from building import ROOT, add, project, straight
from driving import LEFT, PLAIN, User
from lineside.atomic_files import atomic_write
from lineside.formats.project_file.store import load_project, save_project
from lineside.model.findings import Missing
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction, Side, Stretch
from lineside.model.settings import LocalSetting
from lineside.progress import Cancelled, TaskProgress, checkpoint, reporting_to
from lineside.ui.fault_dialog import FaultReporter
from lineside.ui.faults import FaultLog, catching_faults, log_path
from lineside.ui.main_window import MainWindow
from lineside.ui.theme import DARK, LIGHT, theme
from scans import block
from scans import write as write_scan

TRACKS = "track,x,y\n1,700000,6170000\n1,703000,6170000\n"
SPEEDS = "track,from,to,speed\n1,0+000,3+000,70\n"


def line(**more):
    return add(project(straight(), **more), MarkerBoard, "MB_1", 1500, direction=Direction.UP, side=Side.RIGHT)


def written(folder, **texts):
    for stem, text in texts.items():
        (folder / f"{stem}.csv").write_text(text)
    return [folder / f"{stem}.csv" for stem in texts]


def drop(user, *paths):
    """As the desktop delivers it: to the native window, over the plan or the start page."""
    data, at = QMimeData(), QPointF(user.window.pages.geometry().center())
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
    for event in QDragEnterEvent(at, actions, data, LEFT, PLAIN), QDropEvent(at, actions, data, LEFT, PLAIN):
        QApplication.sendEvent(user.window.windowHandle(), event)
        assert event.isAccepted() and event.dropAction() == Qt.DropAction.CopyAction
    QApplication.processEvents()


def fill(user, *entries):
    for box, text in entries:
        user.click(box)
        user.type(text)
        if popup := QApplication.activePopupWidget():
            popup.hide()


def turn_to(user, dialog, tab):
    user.click(dialog.tabs.tabBar(), dialog.tabs.tabBar().tabRect(tab).center())


@pytest.mark.slow
def test_from_the_start_page_and_back_by_keyboard(user, tmp_path):
    window, session = user.window, user.session
    page = window.dock_layout.start_page
    assert page.isVisible() and not any(dock.isVisible() for dock in window.docks.values())
    assert all(bar.visibleRegion().isEmpty() for bar in window.findChildren(QTabBar))
    assert not window.windowIcon().pixmap(32).isNull()
    user.press("Return")
    user.settle()
    assert session.source.parent == ROOT / "sample_surveys" and user.focus() is window.plan
    assert window.side_panel.isVisible() and window.diagram.isVisible() and window.findings.width() > 250
    with user.answering(user.naming(tmp_path / "a & b.gpkg")):
        user.press("Ctrl+S")
    user.press("Ctrl+W", "Ctrl+Z", "M", "Esc", "F8")
    assert page.isVisible() and not session.is_open and window.windowTitle() == "Lineside"
    user.press("Return")
    user.settle()
    assert session.path == tmp_path / "a & b.gpkg"


def test_closing_asks_and_recent_reopens(user, tmp_path):
    save_project(line(), tmp_path / "line.gpkg")
    drop(user, tmp_path / "line.gpkg")
    user.go_to("MB_1")
    user.press("Del")
    with user.answering(user.pushing("Cancel")):
        user.choose("close")
    assert user.session.is_modified
    with user.answering(user.pushing("Discard")):
        user.choose("close")
    user.press("Alt+F", "R", "1")
    user.settle()
    assert user.session.is_open and user.mileage("MB_1") == "1+500.000"


def test_importing_loose_files_asks_for_the_crs(user, tmp_path):
    written(tmp_path, tracks=TRACKS, speeds=SPEEDS)

    def choose(dialog):
        dialog.setDirectory(str(tmp_path))
        user.naming('"tracks.csv" "speeds.csv"')(dialog)

    def state(dialog):
        user.click(dialog.crs.field)
        user.typing("nowhere")(dialog)
        user.qtbot.waitUntil(lambda: "nowhere" in dialog.problem.text(), timeout=20_000)
        user.typing("EPSG:25832")(dialog)
        user.qtbot.waitUntil(dialog.isHidden, timeout=20_000)

    with user.answering(choose, state):
        user.push(user.window.dock_layout.start_page, "Import survey files…")
    assert user.session.project.crs == "EPSG:25832" and user.session.project.tracks["1"].speeds[0].speed == 70


def test_terrain_is_dropped_and_removed_again(user, tmp_path):
    user.start_with(building.project(building.straight()))
    drop(user, *(terrains.write(tmp_path / f"dtm_{x}.tif", np.full((40, 99), 9.5), x, 20) for x in (0, 99)))
    user.settle()
    assert len(user.session.project.terrain) == 2
    menu = user.window.commands.menus["remove_terrain"]
    menu.aboutToShow.emit()
    menu.actions()[1].trigger()
    assert [tile.file.path[-10:] for tile in user.session.project.terrain] == ["dtm_99.tif"]
    user.press("Ctrl+Z")
    assert all(tile.cells for tile in user.session.project.terrain) and len(user.session.project.terrain) == 2


def test_dropped_layers_are_one_step_and_a_bad_one_adds_nothing(user, tmp_path):
    written(tmp_path, tracks=TRACKS)
    drop(user, tmp_path)
    user.settle()
    before, heard = user.session.project, []
    paths = written(tmp_path, objects="kind,name,track,mileage\nbalise,B1,1,9+000\n", speeds=SPEEDS)
    with user.answering(user.pushing("OK", heard)):
        drop(user, *paths)
    assert "objects.csv" in heard[0] and user.session.project is before
    written(tmp_path, objects="kind,name,track,mileage\nbalise,B1,1,1+000\n")
    drop(user, *paths)
    assert user.mileage("B1") == "1+000.000" and user.session.project.tracks["1"].speeds
    user.press("Ctrl+Z")
    assert user.session.project is before

    def as_speeds(dialog):
        user.qtbot.waitUntil(lambda: dialog.is_current, timeout=20_000)
        assert dialog.files.topLevelItem(0).text(1) == "Speeds"
        user.push(dialog, "Import")

    with user.answering(as_speeds):
        drop(user, *written(tmp_path, hastighed=SPEEDS))
    assert user.session.project.tracks["1"].speeds[0].speed == 70


def test_going_to_a_place_and_measuring_from_it(user):
    user.start_with(line())
    user.go_to("mb_1")
    assert user.session.subject.name == "MB_1"
    user.go_to("km 0,700")
    assert user.session.cursor.distance == 700
    plan = user.window.plan
    user.press("Ctrl+0", "Ctrl+Shift+M")
    user.click(plan, user.at(plan, "1", "0+700"))
    user.click(plan, user.symbol(plan, "MB_1"))
    assert user.window.workspace.tool.path.length == pytest.approx(800, abs=2 * plan.resolution)
    assert "along the track" in user.window.status_bar.currentMessage()


def test_settings_are_one_undo_step(user):
    user.start_with(before := line())

    def answer(dialog):
        user.type("North line")
        dialog.surveyed.setFocus()
        user.press("Down")
        user.push(dialog.stretches, "Add a stretch")
        row = dialog.stretches.rows[0]
        fill(user, (row.start, "2+000"), (row.end, "0+500"))
        turn_to(user, dialog, 1)
        fill(user, (dialog.editors["catenary_distance"].input, "-3"))
        user.push(dialog, "OK")
        assert "-3" in dialog.problem.text()
        fill(user, (dialog.editors["catenary_distance"].input, "106"))
        turn_to(user, dialog, 2)
        user.push(dialog, "Add a stretch")
        row = dialog.overrides.rows[0]
        fill(user, (row.start, "7+000"), (row.value, "150"))
        user.push(dialog, "OK")
        assert "row 1" in dialog.problem.text()
        fill(user, (row.start, "1+000"))
        user.push(dialog, "OK")

    with user.answering(answer):
        user.choose("settings")
    after = user.session.project
    assert (after.name, after.surveyed) == ("North line", (Stretch("1", 500, 2000),))
    assert after.settings == {"catenary_distance": 106}
    assert after.local_settings == (LocalSetting(Stretch("1", 1000, 3000), "catenary_distance", 150),)
    with user.answering(user.pushing("OK")):
        user.press("Ctrl+,")
    assert user.session.project is after
    user.press("Ctrl+Z")
    assert user.session.project is before


def test_a_finding_leads_to_the_setting_that_settles_it(user):
    user.start_with(line(surveyed=None))
    user.go_to("MB_1")
    panel = user.window.side_panel

    def lacking():
        return [card for card in panel.cards if card.finding.missing is Missing.OBSTACLES]

    def all_surveyed(dialog):
        dialog.surveyed.setFocus()
        user.press("Down")
        user.push(dialog, "OK")

    panel.reveal(lacking()[0])
    with user.answering(all_surveyed):
        user.push(lacking()[0], "Settings…")
    assert user.session.project.surveyed == "all" and not lacking()


@contextmanager
def next_day(user):
    user.window.close()
    window = MainWindow()
    window.show()
    try:
        yield User(window, user.qtbot)
    finally:
        window.close()
        window.deleteLater()


def test_layout_and_theme_are_remembered_and_the_layout_can_be_reset(user):
    user.start_with(line())
    user.choose("theme.dark")
    user.settle()
    picture = user.window.grab().toImage()
    assert picture.pixelColor(user.window.plan.mapTo(user.window, QPoint(5, 5))).lightness() < 80
    user.click(user.window.docks["diagram"].findChild(object, "qt_dockwidget_closebutton"))
    user.window.workspace.show_layer("names", False)
    user.press("Ctrl+W")
    with next_day(user) as later:
        window = later.window
        later.start_with(line())
        assert theme() is DARK and window.commands["theme.dark"].isChecked()
        assert window.side_panel.isVisible() and not window.diagram.isVisible() and not window.workspace.shows("names")
        later.choose("reset_layout")
        assert window.diagram.isVisible() and window.workspace.shows("names")


def test_the_theme_follows_the_system_until_one_is_chosen(user):
    system = QGuiApplication.styleHints().colorSchemeChanged
    system.emit(Qt.ColorScheme.Dark)
    assert theme() is DARK
    user.choose("theme.light")
    system.emit(Qt.ColorScheme.Dark)
    assert theme() is LIGHT


def test_a_screenshot_at_high_dpi_neither_reads_nor_writes_settings(tmp_path):
    settings = tmp_path / "home" / "Lineside" / "Lineside.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text("[General]\ntheme=dark\n")
    save_project(line(), tmp_path / "line.gpkg")
    environment = os.environ | {"LINESIDE_HOME": str(tmp_path / "home"), "QT_SCALE_FACTOR": "2"}
    command = [sys.executable, "-m", "lineside", "line.gpkg", "--screenshot", "a.png"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    picture = QImage(str(tmp_path / "a.png"))
    assert picture.width() == 2 * 1366 and picture.pixelColor(2000, 10).lightness() > 200
    assert settings.read_text() == "[General]\ntheme=dark\n"


def test_no_two_commands_share_a_key(window):
    owners = defaultdict(list)
    for action in window.findChildren(QAction):
        if action.shortcutContext() == Qt.ShortcutContext.WindowShortcut:
            for key in action.shortcuts():
                owners[key.toString()].append(action.text())
    for shortcut in window.findChildren(QShortcut, options=Qt.FindChildOption.FindDirectChildrenOnly):
        owners[shortcut.key().toString()].append("a shortcut")
    assert owners["Ctrl+S"] == ["&Save"]
    assert {key: names for key, names in owners.items() if len(names) > 1} == {}


def test_help(user):
    heard = []

    def shortcuts(dialog):
        flags = Qt.MatchFlag.MatchRecursive | Qt.MatchFlag.MatchStartsWith
        heard.extend(item.text(1) for item in dialog.findChild(QTreeWidget).findItems("Go to", flags))
        user.press("Esc")

    with user.answering(shortcuts, user.pushing("OK", heard)):
        user.press("F1")
        user.choose("about")
    assert "Ctrl+G" in heard[0] and "not a certified" in heard[-1]


@pytest.mark.parametrize(("key", "name"), [("Ctrl+S", "a.gpkg"), ("Ctrl+P", "a.pdf"), ("Ctrl+E", "a.xlsx")])
def test_a_slow_write_shows_progress_and_once_cancelled_changes_no_file(user, tmp_path, monkeypatch, key, name):
    user.start_with(line())
    disk, syncing, sync = threading.Event(), threading.Event(), os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: (syncing.set(), disk.wait(60), sync(file)))

    def cancel():
        if isinstance(dialog := QApplication.activeModalWidget(), QProgressDialog) and syncing.is_set():
            user.click(dialog.findChild(QPushButton))

    timer = QTimer(interval=20, timeout=cancel)
    timer.start()
    with user.answering(user.naming(tmp_path / name)):
        user.press(key)
    timer.stop()
    (worker,) = [thread for thread in threading.enumerate() if thread.name == "task"]
    disk.set()
    worker.join()
    assert not list(tmp_path.iterdir()) and user.session.path is None


def test_a_write_that_has_changed_its_file_cannot_be_cancelled(tmp_path):
    with reporting_to(watch := TaskProgress()):
        with atomic_write(tmp_path / "a") as draft:
            draft.write_text("new")
        assert not watch.cancel()
        checkpoint()
    with reporting_to(watch := TaskProgress()), pytest.raises(Cancelled), atomic_write(tmp_path / "a") as draft:
        draft.write_text("newer")
        assert watch.cancel()
    assert (tmp_path / "a").read_text() == "new"


def fail(*_, **__):
    raise RuntimeError("<b>out of order")


@pytest.mark.parametrize("place", ["command", "thread", "check", "task"])
def test_an_unexpected_error_is_told_once_and_logged_and_the_work_is_saved(user, tmp_path, monkeypatch, place):
    user.start_with(line())
    user.go_to("MB_1")
    user.press("Del")
    act = fail if place == "command" else lambda: threading.Thread(target=fail).start()
    if place == "check":
        monkeypatch.setattr("lineside.ui.background_check.BackgroundChecker._check", fail)
        act = user.session.check_again
    elif place == "task":
        monkeypatch.setattr("lineside.ui.commands.file_menu.files.open_path", fail)
        monkeypatch.setattr(user.window.files, "may_close", lambda: True)
        act = lambda: user.window.files.open(tmp_path)  # noqa: E731
    user.window.commands.add(None, "fault", "Fault", act, keys=["Ctrl+Alt+F12"])
    monkeypatch.setattr(user, "settle", QApplication.processEvents)
    heard, teller = [], FaultReporter()
    with catching_faults(teller.tell):
        with user.answering(user.pushing("Save as…", heard), user.naming(tmp_path / "kept.gpkg")):
            user.press("Ctrl+Alt+F12")
        with user.answering():
            user.press("Ctrl+Alt+F12")
            user.qtbot.waitUntil(lambda: "failed again" in user.window.status_bar.currentMessage())
    assert "<b>out of order" in heard[0] and "Traceback" not in heard[0]
    assert load_project(tmp_path / "kept.gpkg") == user.session.project and not user.session.project.objects

    def read(dialog):
        heard.append(dialog.findChild(QPlainTextEdit).toPlainText())
        user.press("Esc")

    with user.answering(read):
        user.choose("log")
    assert "Traceback" in heard[1] and "in fail" in heard[1]


def test_the_log_does_not_grow_without_end(window):
    for _ in range(6):
        FaultLog().record(RuntimeError("x" * 300_000))
    assert len(list(log_path().parent.glob("lineside.log*"))) == 3


def test_a_dropped_cloud_is_added_and_can_be_removed(user, tmp_path):
    user.start_with(building.project(building.straight()))
    drop(user, write_scan(tmp_path / "north end.laz", block(np.arange(10, 12, 0.1), [3], np.arange(10, 12, 0.1))))
    user.qtbot.waitUntil(lambda: bool(user.session.project.clouds), timeout=20_000)
    assert len(user.session.project.clouds[0].points) == 400
    menu = user.window.commands.menus["remove_cloud"]
    menu.aboutToShow.emit()
    assert menu.actions()[1].text() == "north end.laz"
    menu.actions()[1].trigger()
    assert not user.session.project.clouds
    user.session.undo()
    assert user.session.project.clouds[0].points

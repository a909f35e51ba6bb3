"""Random use of the real window. MONKEY_SEED, MONKEY_BOOK and MONKEY_ACTIONS choose another run."""

import gc
import os
import random
import traceback
from collections import Counter

import pytest
import shapely
from PySide6.QtWidgets import QApplication, QDialog, QMenu, QMessageBox, QWidget

from building import add, project, straight, track
from lineside.formats.project_file.store import save_project
from lineside.model.kinds import AxleCounter, Balise, CountDownBoard, MarkerBoard, Platform
from lineside.model.kinds.points import Points
from lineside.model.position import Direction
from lineside.model.survey.obstacle import Obstacle
from lineside.rules.engine.checker import check
from lineside.ui import session as session_module
from lineside.ui import workers
from lineside.ui.dialogs import file_pickers as files
from lineside.ui.faults import catching_faults
from monkey import Monkey

pytestmark = pytest.mark.slow

ACTIONS, BETWEEN_RESTS = int(os.environ.get("MONKEY_ACTIONS", "5000")), 100
SIDE_PANEL_WIDGETS = 1000  # room for the longest form and some sixty cards


def station(book):
    tracks = straight("1", 1200.0), track("2", [(500, 0), (560, 4.5), (1000, 4.5)], speed=40)
    made = project(*tracks, rules=book, obstacles=(Obstacle("Hut", shapely.box(380, 2, 386, 6)),))
    made = add(made, MarkerBoard, "M1", 450, direction=Direction.UP)
    made = add(made, CountDownBoard, "C1", 50, serves="M1", direction=Direction.UP, bars=3)
    made = add(made, Balise, "B1", 430)
    made = add(made, AxleCounter, "A1", 470)
    made = add(made, Points, "P1", 500)
    return add(made, Platform, "Perron", 100, "2", end=260.0)


def census(window):
    """The window's widgets by type, but for pop-ups, made on first use, and the side panel's, kept to use again."""
    gc.collect()
    widgets = [each for each in window.findChildren(QWidget) if not window.side_panel.isAncestorOf(each)]
    return Counter(type(widget).__name__ for widget in widgets if widget.window() is window)


def test_random_actions_raise_nothing_leak_nothing_and_leave_true_findings(window, tmp_path, monkeypatch, caplog):
    session, start = window.session, station(os.environ.get("MONKEY_BOOK", "s-bane"))
    texts = {"speeds.csv": "track,from,to,speed\n1,0+000,0+600,60\n", "empty.csv": "", "broken.xml": "<LandXML><"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    save_project(start, tmp_path / "station.gpkg")
    monkey = Monkey(
        window, random.Random(int(os.environ.get("MONKEY_SEED", "1"))), tmp_path, sorted(tmp_path.iterdir())
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(session_module, "_PATIENCE", None)
    monkeypatch.setattr(workers, "PROGRESS_DELAY", None)
    monkeypatch.setattr(files, "_ask", monkey.choose_files)
    for kind in QDialog, QMessageBox:
        monkeypatch.setattr(kind, "exec", lambda dialog: monkey.answer(dialog))
    faults, edits = [], set()
    session.history_changed.connect(lambda: edits.add(session.history.undo_name))

    def tell(error, is_first, _logged):
        if is_first:
            faults.append("\n".join([*monkey.trail, *traceback.format_exception(error)]))

    def begin():
        window.tools.put_down()
        session.open(start)
        for dock in window.docks.values():
            dock.show()
            dock.raise_()
            monkey.rest()
            monkey.rest()

    def findings_are_true():
        window.finish_input()
        window.tools.put_down()
        if not session.is_checked:
            session.check_again()  # the monkey may have stopped the check
        monkey.rest()
        window.findings.filter.reset()
        full = check(session.project)
        assert session.report.findings == full.findings
        assert window.findings.model.findings == window.findings.filter.chosen(full)
        assert all(session.findings_of(item.id) == full.of(item.id) for item in session.project.objects)

    with catching_faults(tell):
        begin()
        assert window.on_site.work.strip  # made on first use, and then kept
        widgets, tops = census(window), set(QApplication.topLevelWidgets())
        rests = 0
        while monkey.done.total() < ACTIONS:
            monkey.act()
            if not session.is_open:
                session.open(start)
            if monkey.done.total() // BETWEEN_RESTS > rests:
                rests += 1
                monkey.rest()
                if rests % 10 == 0:
                    findings_are_true()
        findings_are_true()
        window.commands["theme.system"].trigger()
        begin()
        after = census(window)
    assert not faults, "\n\n".join(faults)
    assert not [record.getMessage() for record in caplog.records if record.exc_info], "a rule raised"
    assert len(edits) > ACTIONS / 250, "the monkey hardly changed the project"
    assert not window.findChildren(QDialog)
    assert not [
        each for each in set(QApplication.topLevelWidgets()) - tops if each.parent() is None or isinstance(each, QMenu)
    ]
    assert not after - widgets
    assert len(window.side_panel.findChildren(QWidget)) < SIDE_PANEL_WIDGETS
    session.shut_down()
    for thread in monkey.workers():
        thread.join(20)
    assert not monkey.workers()

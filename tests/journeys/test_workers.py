"""The one class that runs background work."""

import threading

import pytest
from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from lineside.progress import checkpoint, commit_point
from lineside.ui.workers import Worker, run_with_progress


@pytest.fixture
def worker(qapp):
    owner = QObject()
    yield Worker("test", owner)


def test_only_the_newest_request_is_answered_and_jobs_do_not_overlap(worker, qtbot):
    started, release, events = threading.Event(), threading.Event(), []

    def first():
        started.set()
        release.wait(20)
        events.append("first stops")
        checkpoint()
        events.append("first goes on")

    worker.submit(first, events.append)
    assert started.wait(20)
    worker.submit(lambda: events.append("second runs"), events.append)
    worker.submit(lambda: events.append("third runs") or "answer", events.append)
    release.set()
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert events == ["first stops", "third runs", "answer"]


def test_a_finished_job_that_is_cancelled_is_not_delivered_even_if_it_wrote_a_file(worker, qtbot):
    heard = []
    worker.submit(commit_point, heard.append)
    worker.join()
    worker.cancel()
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert not heard


def test_parallel_jobs_run_side_by_side_and_answer_in_the_windows_thread(worker, qtbot):
    both, heard = threading.Barrier(2, timeout=20), []
    worker.submit_parallel(both.wait, lambda _: heard.append(threading.current_thread()))
    worker.submit_parallel(lambda: both.wait() / 0, heard.append, lambda error: heard.append(type(error)))
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert set(heard) == {threading.main_thread(), ZeroDivisionError}


def test_a_progress_dialog_does_not_come_back_by_itself_once_the_work_is_done(qapp, monkeypatch):
    """Qt would show it after four seconds, over whatever dialog follows the work."""
    monkeypatch.setattr("lineside.ui.workers.PROGRESS_DELAY", 0.0)
    parent, is_told = QWidget(), threading.Event()
    set_value = QProgressDialog.setValue
    monkeypatch.setattr(QProgressDialog, "setValue", lambda *given: (set_value(*given), is_told.set()))
    assert run_with_progress(parent, "Opening", lambda: (checkpoint(0), is_told.wait(10))[1])
    dialog = parent.findChild(QProgressDialog)
    assert not dialog.isVisible()
    assert not any(timer.isActive() for timer in dialog.findChildren(QTimer))

"""Runs slow work off the window's thread, with a progress dialog that can cancel it."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from lineside.errors import InputError
from lineside.language import tr
from lineside.progress import Cancelled, Watch, watched
from lineside.ui.faults import pass_on
from lineside.ui.messages import plain_label, sentence, show_problem

T = TypeVar("T")

QUICK = 0.3  # seconds; work that takes longer shows its progress


def run_task(parent: QWidget, title: str, work: Callable[[], T]) -> T | None:
    """The work's result, or None if it was cancelled or failed, which the user has then been told."""
    future: Future[T] = Future()
    watch = Watch()

    def run() -> None:
        try:
            with watched(watch):
                future.set_result(work())
        except (Exception, Cancelled) as error:
            future.set_exception(error)

    threading.Thread(target=run, name="task", daemon=True).start()
    if not wait([future], QUICK).done:
        _wait_in_dialog(parent, title, future, watch)
    if watch.cancelled:
        return None  # it stops at its next checkpoint, and no file is swapped in after that
    try:
        return future.result()
    except Cancelled:
        return None
    except InputError as error:
        show_problem(parent, sentence(str(error)))
    except Exception as error:
        pass_on(error)
    return None


def _wait_in_dialog(parent: QWidget, title: str, future: Future[T], watch: Watch) -> None:
    dialog = QProgressDialog("", tr("Cancel"), 0, 0, parent)
    dialog.setLabel(plain_label(title))
    dialog.setWindowTitle("Lineside")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setAutoReset(False)
    dialog.setMinimumWidth(380)
    loop, timer = QEventLoop(), QTimer(dialog)

    def look() -> None:
        if dialog.wasCanceled() or not dialog.isVisible():
            if watch.cancel() or future.done():
                loop.quit()
            else:  # the file is being swapped in, so the work must be seen to its end
                dialog.show()
        elif future.done():
            loop.quit()
        elif watch.share is not None:
            dialog.setMaximum(100)
            dialog.setValue(min(round(watch.share * 100), 99))

    timer.timeout.connect(look)
    timer.start(30)
    dialog.canceled.connect(watch.cancel)
    dialog.show()
    loop.exec()
    timer.stop()
    if not future.done() and not watch.cancel():  # the program is quitting
        wait([future])
    dialog.hide()
    dialog.deleteLater()

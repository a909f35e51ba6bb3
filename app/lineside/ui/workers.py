"""Background work: `Worker` starts every thread of the user interface, and `run_with_progress` waits for one."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from lineside.errors import InputError
from lineside.language import tr
from lineside.progress import Cancelled, TaskProgress, reporting_to
from lineside.ui.faults import report_fault
from lineside.ui.messages import plain_label, sentence, show_problem

T = TypeVar("T")

PROGRESS_DELAY = 0.3  # seconds; work that takes longer shows its progress
_DELIVERY_INTERVAL = 10  # milliseconds between two looks for finished jobs


@dataclass(eq=False, slots=True)
class Job(Generic[T]):
    """A request that a `Worker` has accepted: the function, who hears of its end, and its progress and result."""

    work: Callable[[], T]
    on_result: Callable[[T], object] | None
    on_error: Callable[[Exception], object]
    progress: TaskProgress = field(default_factory=TaskProgress)
    future: Future[T] = field(default_factory=Future)

    def cancel(self) -> None:
        """Stop the work at its next checkpoint and drop its result."""
        self.progress.cancelled = True


class Worker:
    """Runs functions off the window's thread, where the newest request wins.

    `submit` cancels all earlier jobs, and its own starts once the one in progress has stopped. Jobs that share a cache
    therefore never overlap. `submit_parallel` is for independent jobs: it cancels nothing and waits for nothing.

    A cancelled job stops at its next `progress.checkpoint`, and neither of its callbacks is called, even if the work
    had already finished. So a stale result is never delivered.

    Call the methods from the window's thread. The callbacks are called there too, by a timer, so the threads touch no
    Qt object and the window may close while they run. A thread lives only while it has work.
    """

    def __init__(self, name: str, owner: QObject | None = None, *, daemon: bool = True, interrupt: bool = True) -> None:
        """Make a worker whose threads are called `name`.

        Callbacks need an `owner`, whose destruction cancels all jobs. Unless `daemon`, the program's exit waits for
        the work. Unless `interrupt`, checkpoints do not stop a cancelled job, which must poll `should_stop` instead.
        """
        self._name, self._daemon, self._interrupt = name, daemon, interrupt
        self._jobs: list[Job[Any]] = []  # unfinished or undelivered; only the window's thread uses the list
        self._lock = threading.Lock()  # guards the queue and its thread
        self._queue: deque[Job[Any]] = deque()
        self._thread: threading.Thread | None = None
        self._current: Job[Any] | None = None
        self._timer: QTimer | None = None
        if owner is not None:
            self._timer = QTimer(owner, interval=_DELIVERY_INTERVAL)
            self._timer.timeout.connect(self._deliver)
            owner.destroyed.connect(lambda: self.cancel())

    @property
    def is_busy(self) -> bool:
        """Whether any job is waiting, running or yet to be delivered."""
        return any(job.on_result or not job.future.done() for job in self._jobs)

    @property
    def should_stop(self) -> bool:
        """Whether the job in progress from `submit` has been cancelled. The job itself asks, from its own thread."""
        return self._current is not None and self._current.progress.cancelled

    def submit(
        self,
        work: Callable[[], T],
        on_result: Callable[[T], object] | None = None,
        on_error: Callable[[Exception], object] = report_fault,
    ) -> Job[T]:
        """Run `work` in place of all earlier jobs. Without `on_result`, result and error are left in the future."""
        self.cancel()
        job = self._accept(Job(work, on_result, on_error))
        with self._lock:
            self._queue.append(job)
            if self._thread is None:
                self._thread = self._start_thread(self._run_queue)
        return job

    def submit_parallel(
        self,
        work: Callable[[], T],
        on_result: Callable[[T], object],
        on_error: Callable[[Exception], object] = report_fault,
    ) -> Job[T]:
        """Run `work` at once on a thread of its own, beside the other jobs."""
        job = self._accept(Job(work, on_result, on_error))
        self._start_thread(lambda: self._run(job))
        return job

    def cancel(self) -> None:
        """Cancel every job, without waiting for any to stop."""
        for job in self._jobs:
            job.cancel()

    def join(self) -> None:
        """Block until the jobs from `submit` have ended."""
        if thread := self._thread:
            thread.join()

    def _accept(self, job: Job[T]) -> Job[T]:
        self._jobs = [*(other for other in self._jobs if other.on_result or not other.future.done()), job]
        if job.on_result:
            assert self._timer, "callbacks need an owner"
            if not self._timer.isActive():
                self._timer.start()
        return job

    def _start_thread(self, target: Callable[[], None]) -> threading.Thread:
        thread = threading.Thread(target=target, name=self._name, daemon=self._daemon)
        thread.start()
        return thread

    def _run_queue(self) -> None:
        while True:
            with self._lock:
                if not self._queue:
                    self._thread = self._current = None
                    return
                job = self._current = self._queue.popleft()
            self._run(job)

    def _run(self, job: Job[T]) -> None:
        try:
            if job.progress.cancelled:
                raise Cancelled
            with reporting_to(job.progress) if self._interrupt else nullcontext():
                result = job.work()
        except BaseException as error:
            job.future.set_exception(error)
        else:
            job.future.set_result(result)

    def _deliver(self) -> None:
        # A callback may submit, cancel or open a dialog, so the list is read afresh for each job.
        while job := next((job for job in self._jobs if job.future.done()), None):
            self._jobs.remove(job)
            if job.on_result and not job.progress.cancelled:
                if (error := job.future.exception()) is None:
                    job.on_result(job.future.result())
                elif isinstance(error, Exception):
                    job.on_error(error)
        if self._timer and not self._jobs:
            self._timer.stop()


def run_with_progress(parent: QWidget, title: str, work: Callable[[], T]) -> T | None:
    """Run `work` in the background and return its result. Slow work gets a modal progress dialog that can cancel it.

    Return None if it was cancelled, or if it failed, which the user has then been told.
    """
    job = Worker("task").submit(work)
    if not wait([job.future], PROGRESS_DELAY).done:
        _wait_in_dialog(parent, title, job)
    if job.progress.cancelled:
        return None  # it stops at its next checkpoint, and no file is swapped in after that
    try:
        return job.future.result()
    except Cancelled:
        return None
    except InputError as error:
        show_problem(parent, sentence(str(error)))
    except Exception as error:
        report_fault(error)
    return None


def _wait_in_dialog(parent: QWidget, title: str, job: Job[T]) -> None:
    future, progress = job.future, job.progress
    dialog = QProgressDialog("", tr("Cancel"), 0, 0, parent)
    dialog.setLabel(plain_label(title))
    dialog.setWindowTitle("Lineside")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setAutoReset(False)
    dialog.setMinimumWidth(380)
    loop, timer = QEventLoop(), QTimer(dialog)

    def poll() -> None:
        if dialog.wasCanceled() or not dialog.isVisible():
            if progress.cancel() or future.done():
                loop.quit()
            else:  # the file is being swapped in, so the work must be seen to its end
                dialog.show()
        elif future.done():
            loop.quit()
        elif progress.share is not None:
            dialog.setMaximum(100)
            dialog.setValue(min(round(progress.share * 100), 99))

    timer.timeout.connect(poll)
    timer.start(30)
    dialog.canceled.connect(progress.cancel)
    dialog.show()
    loop.exec()
    timer.stop()
    if not future.done() and not progress.cancel():  # the program is quitting
        wait([future])
    dialog.reset()  # or its own timer shows it again, if another dialog delays its deletion
    dialog.hide()
    dialog.deleteLater()

"""Lets long work report its progress and be cancelled, without knowing who runs it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


class Cancelled(BaseException):
    """Raised at a checkpoint when the task has been cancelled.

    It is not an `Exception`, so that code which turns errors into messages lets it through.
    """


@dataclass
class TaskProgress:
    """The progress and cancellation state of one task, shared by its thread and the thread that waits for it."""

    share: float | None = None  # of the work that is done, if that is known
    cancelled: bool = False
    committed: bool = False  # a file has been changed
    lock: threading.Lock = field(default_factory=threading.Lock)

    def cancel(self) -> bool:
        """Ask the task to stop, and return False if it is too late. After True, the task changes no file."""
        with self.lock:
            self.cancelled = not self.committed
            return self.cancelled


_WATCH: ContextVar[TaskProgress | None] = ContextVar("watch", default=None)
_SPAN: ContextVar[tuple[float, float]] = ContextVar("span", default=(0.0, 1.0))
_IS_SCRATCH: ContextVar[bool] = ContextVar("is_scratch", default=False)


@contextmanager
def reporting_to(watch: TaskProgress) -> Iterator[None]:
    """Make the checkpoints inside the block report to `watch`, and stop when it is cancelled."""
    token = _WATCH.set(watch)
    try:
        yield
    finally:
        _WATCH.reset(token)


@contextmanager
def subtask(start: float, end: float) -> Iterator[None]:
    """Count the work inside the block as the part of the task from `start` to `end`, as fractions of the whole.

    The block's own checkpoints are scaled to fit, whatever they count up to.
    """
    checkpoint(start)
    low, width = _SPAN.get()
    token = _SPAN.set((low + width * start, width * (end - start)))
    try:
        yield
    finally:
        _SPAN.reset(token)


@contextmanager
def scratch_files() -> Iterator[None]:
    """Keep the task open to cancelling while the block writes files, since they are only temporary."""
    token = _IS_SCRATCH.set(True)
    try:
        yield
    finally:
        _IS_SCRATCH.reset(token)


def commit_point() -> None:
    """Mark the last place where the task may be cancelled: it is about to change a file."""
    if watch := _WATCH.get():
        with watch.lock:
            checkpoint()
            watch.committed |= not _IS_SCRATCH.get()


def checkpoint(done: float | None = None, total: float = 1.0) -> None:
    """Raise `Cancelled` if the task has been cancelled, and otherwise report `done` of `total`, if that is given."""
    if watch := _WATCH.get():
        if watch.cancelled:
            raise Cancelled
        if done is not None and total:
            low, width = _SPAN.get()
            watch.share = low + width * done / total

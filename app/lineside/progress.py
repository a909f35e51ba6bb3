"""Lets long work say how far it is and be cancelled, without knowing who watches."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


class Cancelled(BaseException):
    """Not an Exception, so that code which turns errors into messages lets it through."""


@dataclass
class TaskProgress:
    share: float | None = None  # of the work that is done, if that is known
    cancelled: bool = False
    committed: bool = False  # a file has been changed
    lock: threading.Lock = field(default_factory=threading.Lock)

    def cancel(self) -> bool:
        """False if it is too late. After True, the work changes no file."""
        with self.lock:
            self.cancelled = not self.committed
            return self.cancelled


_WATCH: ContextVar[TaskProgress | None] = ContextVar("watch", default=None)
_SPAN: ContextVar[tuple[float, float]] = ContextVar("span", default=(0.0, 1.0))


@contextmanager
def reporting_to(watch: TaskProgress) -> Iterator[None]:
    token = _WATCH.set(watch)
    try:
        yield
    finally:
        _WATCH.reset(token)


@contextmanager
def subtask(start: float, end: float) -> Iterator[None]:
    """The work inside is this part of the whole, whatever its own checkpoints count up to."""
    checkpoint(start)
    low, width = _SPAN.get()
    token = _SPAN.set((low + width * start, width * (end - start)))
    try:
        yield
    finally:
        _SPAN.reset(token)


def commit_point() -> None:
    """The last place where work may stop: it is about to change a file."""
    if watch := _WATCH.get():
        with watch.lock:
            checkpoint()
            watch.committed = True


def checkpoint(done: float | None = None, total: float = 1.0) -> None:
    """A place where work may stop, and can tell how far it has come."""
    if watch := _WATCH.get():
        if watch.cancelled:
            raise Cancelled
        if done is not None and total:
            low, width = _SPAN.get()
            watch.share = low + width * done / total

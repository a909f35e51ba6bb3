"""Lets long work say how far it is and be cancelled, without knowing who watches."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class Cancelled(BaseException):
    """Not an Exception, so that code which turns errors into messages lets it through."""


@dataclass
class Watch:
    share: float | None = None  # of the work that is done, if that is known
    cancelled: bool = False


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watched(watch: Watch) -> Iterator[None]:
    token = _WATCH.set(watch)
    try:
        yield
    finally:
        _WATCH.reset(token)


def checkpoint(done: float | None = None, total: float = 1.0) -> None:
    """A place where work may stop, and can tell how far it has come."""
    if watch := _WATCH.get():
        if watch.cancelled:
            raise Cancelled
        if done is not None and total:
            watch.share = done / total

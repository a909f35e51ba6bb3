"""Pauses Python's cyclic garbage collector during work that builds many long-lived values."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEVER = 2**31 - 1  # passes over young values before a full one


@contextmanager
def collector_paused(wanted: bool = True, *, lasting: bool = False) -> Iterator[None]:
    """Pause the garbage collector inside the block, if `wanted`.

    Each of its passes visits every value so far, which makes such work slower the larger the project is. With
    `lasting`, all values count as old afterwards. Otherwise it would visit each new one three times to find that out.
    """
    pausing = wanted and gc.isenabled()
    if pausing:
        gc.disable()
    try:
        yield
    finally:
        if pausing:
            if lasting and not gc.get_freeze_count():  # else this would thaw what the window has frozen
                gc.freeze()
                gc.unfreeze()
            gc.enable()


@contextmanager
def full_passes_paused() -> Iterator[None]:
    """Let the collector visit only young values inside the block.

    It suits long work that throws most of its values away soon, but keeps more and more of them.
    """
    youngest, young, old = gc.get_threshold()
    if pausing := old != _NEVER:
        gc.set_threshold(youngest, young, _NEVER)
    try:
        yield
    finally:
        if pausing:
            gc.set_threshold(youngest, young, old)

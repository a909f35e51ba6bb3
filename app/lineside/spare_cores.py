"""Says how many worker processes the program may start."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

_MOST = 3  # each worker holds a copy of the project

_count = 0


def spare_cores() -> int:
    """Return how many worker processes may run. It is 0 outside `using_spare_cores`."""
    return _count


@contextmanager
def using_spare_cores(count: int | None = None) -> Iterator[None]:
    """Allow `count` worker processes inside the block, or else one for each core but the first.

    A worker imports the main module anew, so a script that lacks `if __name__ == "__main__"` must not allow any.
    """
    global _count
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    before, _count = _count, min(cores - 1, _MOST) if count is None else count
    try:
        yield
    finally:
        _count = before

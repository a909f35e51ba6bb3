"""Writes several deliverables of a large project at once, on as many cores."""

import multiprocessing
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

_JOBS: list[Callable[[], object]] = []  # a forked process inherits them, with the checked project that they print


def side_by_side(jobs: Sequence[Callable[[], object]], *, worth_it: bool) -> Iterator[int]:
    """Yields each job's number, in order, once it is done. Only Linux forks safely; elsewhere they run in turn."""
    workers = min(len(jobs), os.cpu_count() or 1)
    if not worth_it or workers < 2 or sys.platform != "linux":
        for number, job in enumerate(jobs):
            job()
            yield number
        return
    _JOBS[:] = jobs
    try:
        with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)  # about NumPy's idle threads, which survive a fork
                done = pool.map(_do, range(len(jobs)))
            yield from done
    finally:
        _JOBS.clear()


def _do(number: int) -> int:
    _JOBS[number]()
    return number

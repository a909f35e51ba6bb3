"""The benchmark's clocks, and the processes in which its tasks run under a time limit."""

import gc
import multiprocessing
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

_GRACE = 10  # seconds for a process that is over its limit to end by itself
stopping = threading.Event()  # set it, and no further process is started


@dataclass(frozen=True)
class Task:
    """One measurement. `run` takes a scratch folder, which the tasks of one `group` share, as they share a process.

    It returns seconds, which are compared with those of the same work and shape at the other `size`, or else a list
    of rows. If a task that `prepares` fails, the others of its group and size are not run.
    """

    work: str
    shape: str
    group: str
    run: Callable[[Path], object]
    size: str = ""
    prepares: bool = False
    alone: bool = False  # it goes by the clock, so nothing else may run meanwhile
    patience: float = 1.0  # times the usual limit


class Failure(NamedTuple):
    reason: str


class Times(NamedTuple):
    processor: float
    clock: float


def processor_time():
    """Seconds of this process and its workers. Only Linux tells those of a running worker, and Windows tells none."""
    running = 0.0
    for worker in multiprocessing.active_children():
        with suppress(OSError):
            fields = Path(f"/proc/{worker.pid}/stat").read_text().rpartition(")")[2].split()
            running += (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    ended = os.times()
    return time.process_time() + running + ended.children_user + ended.children_system


def timed(work, *arguments, **options):
    """The times of a call, without the collection of what earlier work left behind."""
    gc.collect()
    gc.freeze()  # or each later collection would scan all the modules again
    processor, clock = processor_time(), time.perf_counter()
    work(*arguments, **options)
    return Times(processor_time() - processor, time.perf_counter() - clock)


def stated(file, label):
    """A line of one of Linux's lists of `label: value`, or None."""
    lines = Path(file).read_text().splitlines() if Path(file).exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(label)), None)


def run_group(plan, numbers, folder, limit):
    """Yields each of these tasks of `plan()` with its result or `Failure`.

    The process of a task that overruns or crashes is replaced, and the next task goes on.
    """
    tasks, left, context = plan(), list(numbers), multiprocessing.get_context("spawn")
    while left and not stopping.is_set():
        results, sender = context.Pipe(duplex=False)
        process = context.Process(target=_serve, args=(plan, left, folder, limit, sender))
        process.start()
        sender.close()
        while left:
            task = tasks[left.pop(0)]
            result, is_alive = _receive(results, limit * task.patience)
            yield task, result
            if isinstance(result, Failure) and task.prepares:
                for number in [number for number in left if tasks[number].size == task.size]:
                    left.remove(number)
                    yield tasks[number], Failure(f"not run, since '{task.work}' failed")
                break
            if not is_alive:
                break
        process.join(0 if left else _GRACE)
        process.kill()
        process.join()


def _receive(results, limit):
    """A task's result, and whether its process can go on."""
    try:
        return results.recv() if results.poll(limit + _GRACE) else (Failure(f"over {limit:g} s"), False)
    except (EOFError, OSError):
        return Failure("its process ended"), False


def _serve(plan, numbers, folder, limit, results):
    def end(*last_words):
        for words in last_words:
            results.send(words)
        for worker in multiprocessing.active_children():
            worker.kill()
        os._exit(0)

    tasks = plan()
    folder.mkdir(parents=True, exist_ok=True)
    for task in (tasks[number] for number in numbers):
        seconds = limit * task.patience
        watchdog = threading.Timer(seconds, end, [(Failure(f"over {seconds:g} s"), False)])
        watchdog.daemon = True
        watchdog.start()
        try:
            result = task.run(folder)
        except Exception as error:
            traceback.print_exc(limit=-3, file=sys.stderr)
            result = Failure(f"{type(error).__name__}: {error}".splitlines()[0][:200])
        watchdog.cancel()
        if isinstance(result, Failure) and task.prepares:
            end((result, False))
        results.send((result, True))
    end()

"""Measures Lineside against its targets: `python tests/benchmarks/run.py [--size s-bane|national|both]`.

Each size is generated and saved in one process, checked in a second and worked on in the window in a third, so that
the memory is that of a user's program. Times are CPU time, which other work on the machine changes least.
"""

import argparse
import gc
import os
import platform
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import sight_boards
import window_speed
from networks import double_line

from lineside.formats.project_file.store import save_project
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.history import History
from lineside.model.position import Position
from lineside.rules.engine.checker import Checker
from lineside.ui.session import TrackLayout

SIZES = {"s-bane": 170.0, "national": 1700.0}  # km of double line
EDITS = 1000
TARGETS = {
    "sight": "30 times faster than plain shapely, with equal verdicts",
    "drag step": "16 ms at the 95th percentile; national 1.5 times S-bane",
    "pan and zoom": "16 ms at the 95th percentile",
    "full check": "3 s; national 12 times S-bane",
    "open": "2 s; national 12 times S-bane",
    "save": "1 s; national 12 times S-bane",
    "start": "1.5 s",
    "peak memory": "500 MB; national 2 GB",
    "1,000 edits": "under 50 MB more",
}


def stated(file, label):
    """A line of one of Linux's lists of `label: value`."""
    lines = Path(file).read_text().splitlines() if Path(file).exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(label)), None)


def hardware():
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    return (
        f"{stated('/proc/cpuinfo', 'model name') or platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}; load {os.getloadavg()[0]:.1f}. Times are CPU time."
    )


def peak():
    """In MB."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def resident():
    """In MB. Where the system does not say, the peak stands in for it."""
    now = stated("/proc/self/status", "VmRSS")
    return int(now.split()[0]) * 1024 / 1e6 if now else peak()


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def opened(path):
    project = open_path(path).project
    return project, TrackLayout.of(project)


def checked(project, network):
    checker = Checker()
    checker.set_project(project, network)
    checker.run_pending()
    checker.report()
    return checker


def growth(project, checker):
    """Moves seeded objects by up to a metre. Each move is recorded for undo, and checked as the window does."""
    history, choose = History(project), random.Random(1)
    movable = [item for item in project.objects if item.position.track in ("1", "2") and not item.kind.has_length]
    gc.collect()
    before = resident()
    for item in choose.sample(movable, EDITS):
        place = Position(item.position.track, item.position.distance + choose.uniform(0.1, 1))
        history.record("Move", edits.put(history.project, edits.moved(item, place)))
        checker.set_project(history.project)
        checker.run_pending()
        checker.report()
    gc.collect()
    return resident() - before


def generated(km, path):
    """Each of these three yields rows: a name, a figure, and the unit with what it covers."""
    project = double_line(km)
    track = sum(each.length for each in project.tracks.values()) / 1000
    print(f"{track:,.0f} km of track, {len(project.objects):,} objects, {len(project.obstacles):,} obstacles")
    gc.collect()
    yield "save", timed(save_project, project, path)[1], "s"
    yield "sight", *sight_boards.compare(project)


def without_the_window(_km, path):
    project, layout = opened(path)
    checker, seconds = timed(checked, project, layout.network)
    yield "full check", seconds, "s"
    yield "1,000 edits", growth(project, checker), "MB more"


def in_the_window(_km, path):
    from PySide6.QtWidgets import QApplication

    with window_speed.opened() as window:
        start = time.thread_time()  # the check has a thread of its own, and an edit does not wait for it
        project, layout = opened(path)
        window.session.open(project, layout=layout)
        QApplication.processEvents()
        yield "open", time.thread_time() - start, "s until it is painted"
        times = window_speed.measured(window)
        save_project(project, path)
    yield "drag step", times["cpu_drag_ms"], "ms until the panel has the object's findings"
    yield "", times["cpu_drag_shown_ms"], "ms until it has painted them"
    yield "", times["cpu_drag_painted_ms"], "ms until all findings are known and the views painted"
    yield "pan and zoom", times["cpu_pan_ms"], "ms to pan"
    yield "", times["cpu_zoom_ms"], "ms to zoom by 3 %"
    yield "", times["cpu_wheel_ms"], "ms to zoom by a notch of the wheel"
    yield "", times["cpu_sharp_ms"], "ms for the sharp frame after a gesture"
    yield "peak memory", peak(), "MB to open, check, drag, pan, zoom and save in the window"
    yield "start", window_speed.start_up()["cpu_start_s"], "s"


def measure(part, km, path, smaller):
    """Prints each row as soon as it is known. `smaller` holds the S-bane's figures, if they were measured."""
    figures = {}
    for number, (name, figure, unit) in enumerate(part(km, path)):
        figures[part.__name__, number], before = figure, smaller.get((part.__name__, number))
        against = f" ({figure / before:.1f} times S-bane)" if before else ""
        print(f"{name:<13}| {TARGETS.get(name, ''):<56}| {figure:,.2f} {unit}{against}", flush=True)
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", choices=[*SIZES, "both"], default="both")
    wanted, figures = parser.parse_args().size, {}
    print(hardware())
    for size in SIZES if wanted == "both" else [wanted]:
        print(f"\n{size}: ", end="", flush=True)
        smaller, figures = figures, {}
        with tempfile.TemporaryDirectory() as folder:
            for part in generated, without_the_window, in_the_window:
                with ProcessPoolExecutor(1, get_context("spawn")) as process:
                    path = Path(folder, "network.gpkg")
                    figures |= process.submit(measure, part, SIZES[size], path, smaller).result()


if __name__ == "__main__":
    main()

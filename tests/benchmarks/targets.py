"""The measurements that have a target of their own, each beside its baseline."""

import gc
import os
import random
import shutil
import statistics
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import shapes
import sight_boards
import window_speed
from commands import lineside
from inputs import Inputs
from measuring import Task, processor_time, stated, timed
from networks import double_line
from table import LARGE, LINEAR, Row, beside, duration, within
from window import driver
from window_actions import EVERY_SHAPE

from lineside.bundled import bundled
from lineside.design.legal_window.search import WindowSearch
from lineside.design.legal_window.window import Legality
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.history import History
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Position
from lineside.rules.engine.checker import Checker, check
from lineside.spare_cores import using_spare_cores

ROOT, RELEASE = Path(__file__).resolve().parents[2], "1b189f2"
SAMPLE, SBB = bundled("sample_surveys", "s-bane"), ROOT.parent / "shared" / "cases" / "real" / "sbb"
LINES = {"348 km of track": 170, "3,480 km of track": 1700}  # km of equipped double line
FRAME = 0.016


def tasks(national):
    """Each function takes the names of its work and shape, and a scratch folder."""

    def task(work, shape, function, *given, group="", patience=2, alone=False):
        run = partial(function, *given, work, shape)
        return Task(work, shape, group or f"{work}, {shape}", run, alone=alone, patience=patience)

    for ending in "csv", "geojson":
        yield task("check, from the first byte", f"300 km of {ending.upper()}", _long_line, ending, group="long lines")
    for ending in "gpkg", "shp", "geojson", "csv":
        yield task(
            "import", f"100 km, 100,000 buildings as {ending.upper()}", _many_buildings, ending, group="buildings"
        )
    yield task("equip --boards", "SBB, 34 km", _equip_sbb)
    yield task("sighting forms", "the sample", _sighting_forms)
    yield task("driver's view", "the sample", _drivers_view)
    yield task("legal window of a marker board", "the sample", _legal_window)
    yield task("start", "no project", _start)
    for shape in EVERY_SHAPE:
        yield task("drag, pan and zoom", shape, _gestures_on_a_shape)
    for shape, km in list(LINES.items())[: 1 + national]:
        on_line = partial(task, patience=km / 85)
        yield on_line("save", shape, _save, km, group=shape)
        yield on_line("sight of every board", shape, _sight, km, group=shape)
        yield on_line("full check", shape, _full_check, km, alone=True)
        yield on_line("1,000 edits", shape, _edits, km)
        yield on_line("open; drag, pan and zoom", shape, _line_in_the_window, km, alone=True)


def _long_line(ending, work, shape, scratch):
    folders = [
        shapes.polyline(scratch / ending / str(km), km, step=5.0, buildings=30, tracks_as=ending) for km in (3, 30, 300)
    ]
    _, small, large = (lineside("check", folder).processor for folder in folders)  # the first does the imports
    return [beside(work, shape, large, small, "30 km", LINEAR)]


def _many_buildings(ending, work, shape, scratch):
    import geopandas

    def read_and_write(path):
        options = {"GEOM_POSSIBLE_NAMES": "wkt", "KEEP_GEOM_COLUMNS": "NO"} if ending == "csv" else {}
        table = geopandas.read_file(path, **options).set_crs(shapes.CRS, allow_override=True)
        table.to_file(path.parent.with_suffix(".plain.gpkg"))

    scratch /= ending
    for km in 1, 100:  # the first does the imports
        folder = shapes.polyline(scratch / str(km), km, step=10.0, buildings=1000, buildings_as=ending)
        plain = timed(read_and_write, folder / f"obstacles.{ending}").processor
        ours = lineside("import", folder, "--out", scratch / f"{km}.gpkg").processor
    return [beside(work, shape, ours, plain, "geopandas reads and writes them", 3)]


def _released(scratch, *words):
    """The baseline of a command: its processor time in the last release, which is taken from git."""
    try:
        archive = ["git", "-C", ROOT, "archive", "-o", scratch / "release.zip", RELEASE, "app", "resources"]
        subprocess.run(archive, check=True, capture_output=True)
        shutil.unpack_archive(scratch / "release.zip", scratch / "release")
        settings = {"env": os.environ | {"PYTHONPATH": str(scratch / "release" / "app")}, "capture_output": True}
        run = partial(subprocess.run, [sys.executable, "-m", "lineside", *words], check=True, timeout=60, **settings)
        times = timed(run)
    except (OSError, subprocess.SubprocessError) as error:
        return f"the release: not measured ({type(error).__name__})"
    return f"the release: {duration(times.clock if os.name == 'nt' else times.processor)}"


def _equip_sbb(work, shape, scratch):
    if not SBB.exists():
        return [Row(work, shape, "not run: the folder `shared` is not beside the checkout")]
    seconds = lineside("equip", SBB, "--boards", "--out", scratch / "new.gpkg").processor
    return [
        within(work, shape, seconds, 3, _released(scratch, "equip", SBB, "--boards", "--out", scratch / "old.gpkg"))
    ]


def _sighting_forms(work, shape, scratch):
    """Whole commands, each in a new process, as a user runs them."""

    def seconds(*words):
        times = timed(subprocess.run, [sys.executable, "-m", "lineside", *words], capture_output=True)
        return times.clock if os.name == "nt" else times.processor

    checking = min(seconds("check", SAMPLE) for _ in range(2))
    forms = seconds("export", SAMPLE, "--sighting", scratch / "forms.pdf")
    if not (scratch / "forms.pdf").exists():
        raise RuntimeError("no forms were written")
    return [beside(work, shape, forms, checking, "a check", 3)]


def _drivers_view(work, shape, _scratch):
    user, frames = driver(), []
    user.window.files.open(SAMPLE)
    user.window.workspace.show_layer("window", False)
    user.trigger("sighting")
    pane = user.window.sighting
    for board in user.session.project.objects.every(MarkerBoard)[::6]:
        user.session.select([board.id])
        user.settle()
        for distance in np.linspace(0.9, 0.1, 12) * pane.approach.path.length:
            before, start = pane.loader.frame, processor_time()
            pane.strip.go_to(distance)
            user.wait(lambda before=before: pane.loader.frame is not before)
            frames.append(processor_time() - start)
    rate, worst = 1 / statistics.mean(frames), f"its slowest frame: {duration(max(frames))}"
    return [Row(work, shape, f"{rate:.0f} frames a second", worst, "15 a second", 15 / rate)]


def _legal_window(work, shape, _scratch):
    project, nearest, whole = open_path(SAMPLE).project, [], []
    report = check(project)
    for board in project.objects.every(MarkerBoard)[::2]:
        start, search, times = processor_time(), WindowSearch(report, board), []
        for _ in search.run():
            times.append(processor_time() - start)
            if len(nearest) == len(whole) and (search.has_band or _knows_the_nearest(search.window())):
                nearest.append(times[-1])
            if search.has_band:
                break
        whole.append(times[-1])
    baseline = f"a check: {duration(timed(check, project).processor)}"
    return [
        within(f"{work}: {part}, {name}", shape, pick(times), allowed, baseline)
        for part, times, allowed in (("the nearest 40 m", nearest, 0.3), ("all", whole, 1))
        for name, pick in (("median", statistics.median), ("slowest", max))
    ]


def _knows_the_nearest(window):
    return not any(span.state is Legality.UNKNOWN and span.start < 20 and span.end > -20 for span in window.spans)


def _start(work, shape, _scratch):
    return [within(f"{work}, until the window is painted", shape, window_speed.start_up()["cpu_start_s"], 1.5)]


def _gestures(window, shape, scales):
    """The 95th percentiles, at the worst of some scales."""

    def slowest(measure, **how):
        return max(_percentile(measure(window, scale, **how)) for scale in scales)

    _, shown, painted = map(_percentile, window_speed.drag(window))
    pan, sharp = slowest(window_speed.frames, zooming=False, count=20), slowest(window_speed.sharp_frames)
    notch = slowest(window_speed.frames, zooming=True, factor=1.3, count=16)
    return [
        within("a drag step, until its answers are painted", shape, shown, FRAME, f"all else too: {duration(painted)}"),
        within("a notch of zoom", shape, notch, FRAME, f"the sharp frame after it: {duration(sharp)}"),
        within("a frame of panning", shape, pan, FRAME),
    ]


def _percentile(times):
    return float(np.percentile(times, 95, axis=0)[1])


def _gestures_on_a_shape(_work, shape, scratch):
    (inputs := Inputs(shape, LARGE, scratch)).prepare()
    driver().start_on(inputs)
    driver().window.workspace.show_layer("window", True)
    return _gestures(driver().window, shape, (1.0, 20.0, None))


def _line_file(km, scratch):
    """Made by another process, so that the memory of this one is that of a user's program."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_write_line, km, scratch / "line.gpkg").result()


def _write_line(km, path):
    save_project(double_line(km), path)
    return path


def _scaled(allowed, km):
    return allowed * (1 if km == min(LINES.values()) else LINEAR)


def _save(km, work, shape, scratch):
    small, large = (timed(save_project, double_line(each), scratch / f"{each}.gpkg") for each in (km / 10, km))
    return [within(work, shape, large.processor, _scaled(1, km), f"a tenth of it: {duration(small.processor)}")]


def _sight(km, work, shape, _scratch):
    return sight_boards.compare(double_line(km), work, shape)


@using_spare_cores()
def _full_check(km, work, shape, _scratch):
    times = timed(check, double_line(km))
    baseline = f"processor time: {duration(times.processor)}"
    return [within(f"{work}, on the clock", shape, times.clock, _scaled(2.5, km), baseline)]


def _megabytes(label):
    return int(stated("/proc/self/status", label).split()[0]) * 1024 / 1e6


def _edits(km, work, shape, _scratch):
    """Moves seeded objects by up to a metre. Each move is recorded for undo, and checked as the window does."""
    if sys.platform != "linux":
        return []
    project, checker = double_line(km), Checker()
    checker.check(project)
    history, choose = History(project), random.Random(1)
    movable = [item for item in project.objects if item.position.track in ("1", "2") and not item.kind.has_length]
    gc.collect()
    before = _megabytes("VmRSS")
    for item in choose.sample(movable, 1000):
        place = Position(item.position.track, item.position.distance + choose.uniform(0.1, 1))
        history.record("Move", edits.put(history.project, edits.moved(item, place)))
        checker.check(history.project)
    gc.collect()
    added = _megabytes("VmRSS") - before
    return [Row(f"memory added by {work}", shape, f"{added:.0f} MB", f"before: {before:.0f} MB", "50 MB", added / 50)]


@using_spare_cores()
def _line_in_the_window(km, _work, shape, scratch):
    path, user = _line_file(km, scratch), driver()
    window, session, start = user.window, user.session, time.perf_counter()
    window.files.open(path)
    user.wait(lambda: True)
    opened = time.perf_counter()
    window.plan.look_at(*user.point(), 1.0)
    window.plan.navigated.emit()
    window.plan.picture()
    in_view = [spot.identity for spot in window.plan.drawn_objects if window.plan.frame().contains(spot.centre)]
    user.wait(lambda: all(session.findings_of(identity) is not None for identity in in_view))
    seen = time.perf_counter()
    user.wait(lambda: session.is_checked)
    whole = f"all of it: {duration(time.perf_counter() - opened)}"
    rows = [
        within("open, until the window is painted, on the clock", shape, opened - start, _scaled(2, km)),
        within("the check of what is then in view, on the clock", shape, seen - opened, 0.5, whole),
        *_gestures(window, shape, window_speed.SCALES),
    ]
    if sys.platform == "linux":
        peak, allowed = _megabytes("VmHWM"), 500 if km == min(LINES.values()) else 2000
        rows.append(Row("peak memory of the window", shape, f"{peak:.0f} MB", "", f"{allowed} MB", peak / allowed))
    return rows

"""The processes that formats/test_interrupted_writes.py runs."""

import gc
import os
import random
import re
import resource
import signal
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import building
from lineside.bundled import bundled
from lineside.errors import InputError
from lineside.formats.project_file.store import load_project, save_project
from lineside.formats.survey.loader import open_path
from lineside.model.kinds import Balise, MarkerBoard

OLD = building.project(building.track("1", [(500_000, 6_170_000), (500_400, 6_170_000)]))
NEW = building.add(building.add(OLD, MarkerBoard, "MB", 300.0, direction="up"), Balise, "B", 100.0)


def saving_child(path):
    """It is about to save, and stays alive afterwards. The pipe ends when it has saved."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.write(writing, b".")
            save_project(NEW, path)
            os.close(writing)
            time.sleep(60)
        finally:
            os._exit(1)
    os.close(writing)
    os.read(reading, 1)
    return child, reading


def kill(folder):
    """Prints what each kill left. Every 25th comes just after the file changes, however busy the machine is."""
    path, chance = folder / "line.gpkg", random.Random(10)
    save_project(OLD, path)
    old, span, sound = path.read_bytes(), 0.0, set()
    gc.freeze()  # or each child copies the whole heap
    for turn in range(200):
        path.write_bytes(old)
        before = path.stat()
        child, pipe = saving_child(path)
        start = time.monotonic()
        try:
            if turn % 25:
                time.sleep(chance.random() ** 2 * span)
            else:
                while path.stat().st_mtime_ns == before.st_mtime_ns and path.stat().st_ino == before.st_ino:
                    assert time.monotonic() - start < 30, "the save never came"
                    time.sleep(0.001)
                span = time.monotonic() - start
        finally:
            os.kill(child, signal.SIGKILL)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
        os.close(pipe)
        is_old = (left := path.read_bytes()) == old
        if not is_old and (undated := re.sub(rb"T\d\d:\d\d:[\d.]+Z", b"", left)) not in sound:
            assert load_project(path) == NEW
            sound.add(undated)
        print("old" if is_old else "new")
    save_project(OLD, path)  # the drafts that were left are not in the way
    assert load_project(path) == OLD


def fill(folder):
    """Prints the message of each write, which the system stops after 40 bytes."""
    from lineside.design.revisions.issue import with_revision
    from lineside.exports.options import ChosenOptions
    from lineside.exports.registry import DELIVERABLES
    from lineside.rules.engine.checker import check

    writers, report = {"project.gpkg": partial(save_project, NEW)}, check(NEW)
    special = {
        "hkt": check(open_path(bundled("sample_surveys", "hkt")).project),
        "changes": check(with_revision(report, "Last", "2099-01-01")),
        "sign-table": check(replace(NEW, rules="bane-nor")),
        "deviations": check(with_a_dispensation(check(replace(NEW, rules="bane-nor")))),
    }
    for flag, each in DELIVERABLES.items():
        for ending in each.endings:
            writers[flag + ending] = partial(write, each, special.get(flag, report), ChosenOptions({}).dated())
    for name in writers:
        (folder / name).write_text("old")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    sys.dont_write_bytecode = True
    resource.setrlimit(resource.RLIMIT_FSIZE, (40, 40))
    for name, writer in writers.items():
        try:
            writer(folder / name)
        except InputError as error:
            print(f"{name}: {error}")
        assert {path: path.read_bytes() for path in folder.iterdir()} == before, name


def with_a_dispensation(report):
    from lineside.rules.engine.dispensations import new_dispensation

    made, found = report.project, next(each for each in report.findings if each.status == "fail")
    words = {"reference": "D-1", "reason": "No room", "approver": "Technical management", "date": "2031-01-02"}
    return replace(made, dispensations=(new_dispensation(made, report.subject(found.object_id), found, [], **words),))


def write(deliverable, report, chosen, path):
    deliverable.write(report, path, chosen)


if __name__ == "__main__":
    {"kill": kill, "fill": fill}[sys.argv[1]](Path(sys.argv[2]))

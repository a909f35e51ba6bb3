"""Times every command and action of Lineside, and prints the worst first: `python tests/benchmarks/run.py`."""

import argparse
import os
import platform
import re
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import measuring
import table

FIGURES = Path(__file__).parents[2] / "docs" / "developers" / "figures.md"
_SHORT = 10  # seconds; longer work is not run again
_TABLE = re.compile(r"(?:^Measured on .*\n\n)?(?:^\|.*\n)+", re.MULTILINE)


def plan(national=False):
    import commands
    import targets
    import window_actions

    return [*commands.tasks(), *window_actions.tasks(), *targets.tasks(national)]


def groups_of(tasks, patterns):
    """The numbers of the tasks whose work or shape matches every pattern, and of those that prepare them, by group."""
    wanted = [
        not task.prepares and all(re.search(pattern, f"{task.work} on {task.shape}") for pattern in patterns)
        for task in tasks
    ]
    needed = {task.group for task, is_wanted in zip(tasks, wanted, strict=True) if is_wanted}
    groups = defaultdict(list)
    for number, task in enumerate(tasks):
        if wanted[number] or (task.prepares and task.group in needed):
            groups[task.group].append(number)
    return list(groups.values())


def to_repeat(tasks, numbers, results):
    """Those of a group's tasks that are run twice more, at both sizes, after those that prepare them.

    They are the ones that grew faster than they may, if they are short: a pause of the garbage
    collector or a busy moment of the machine can do that to one run.
    """
    rows = [row for row in table.rows_of(results) if row.seconds and row.seconds < _SHORT and row.excess > 1]
    doubtful = {(row.work, row.shape) for row in rows}
    again = [number for number in numbers if (tasks[number].work, tasks[number].shape) in doubtful]
    return again and [number for number in numbers if tasks[number].prepares] + 2 * again


def measure(options, scratch):
    """Each task with its result. Groups run side by side, but for those that go by the clock."""
    planned = partial(plan, options.national)
    tasks, results = planned(), []
    groups = groups_of(tasks, options.only)

    def run_once(numbers, folder):
        for task, result in measuring.run_group(planned, numbers, Path(folder), options.limit):
            results.append((task, result))
            said = table.duration(result) if isinstance(result, float) else getattr(result, "reason", "done")
            print(f"{task.work} on {task.shape}, {task.size or 'run'}: {said}", file=sys.stderr, flush=True)

    def run(numbers):
        with tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as folder:
            run_once(numbers, folder)
            run_once(to_repeat(tasks, numbers, results.copy()), folder)

    with ThreadPoolExecutor(options.jobs) as pool:
        try:
            list(pool.map(run, sorted((each for each in groups if not tasks[each[0]].alone), key=len, reverse=True)))
        except KeyboardInterrupt:
            measuring.stopping.set()
    for numbers in groups:
        if tasks[numbers[0]].alone:
            run(numbers)
    return results


def hardware():
    processor = measuring.stated("/proc/cpuinfo", "model name") or platform.processor() or platform.machine()
    return f"{processor} with {os.cpu_count()} cores, under {platform.system()} and Python {platform.python_version()}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=[], metavar="REGEX", help="that 'WORK on SHAPE' must all match")
    parser.add_argument("--all", action="store_true", help="print every shape of each work, and the quick ones too")
    parser.add_argument("--national", action="store_true", help="also 3,480 km of track, which takes some minutes")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS", help="for one measurement (60)")
    parser.add_argument("--jobs", type=int, default=2, help="measurements that run at once (2)")
    parser.add_argument("--write", action="store_true", help=f"replace the table in {FIGURES.name}")
    options, start = parser.parse_args(), time.monotonic()
    if options.write and options.only:
        parser.error("the table comes from one whole run, so --write takes no --only")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        rows = table.rows_of(measure(options, scratch))
    if not rows:
        parser.error("no measurement matches")
    heading = f"Measured on {hardware()}, in one run of {(time.monotonic() - start) / 60:.0f} minutes.\n\n"
    short = heading + table.markdown(table.shortened(rows))
    print(heading + table.markdown(rows) if options.all or options.only else short)
    if options.write and not measuring.stopping.is_set():
        text = _TABLE.sub(lambda _: short, FIGURES.read_text(encoding="utf-8"), count=1)
        FIGURES.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()

"""Times every command and deliverable on every shape. Python's start and the imports are not counted."""

import io
from contextlib import redirect_stderr, redirect_stdout
from functools import lru_cache, partial

from inputs import BANE_NOR, CROSSING, HKT, ONE_WAY, POLYLINE, SHAPES, SIZES, THROAT, Inputs
from measuring import Task, timed
from table import SMALL

from lineside.cli import main
from lineside.cli.console import BAD_INPUT
from lineside.design.fixes.approvals import with_dispensation
from lineside.exports.issue_set import ISSUE_SET
from lineside.exports.options import ChosenOptions
from lineside.exports.registry import DELIVERABLES
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter
from lineside.rules.book import book_named
from lineside.rules.engine.checker import check

# The arguments that follow the words of each name.
COMMANDS = {
    "check": lambda on: [on.file],
    "check --all": lambda on: [on.survey],
    "check --since A": lambda on: [on.file],
    "derive": lambda on: [on.file],
    "locate": lambda on: [on.file, "--points", on.measured()],
    "locate --nmea": lambda on: [on.log(), on.file],
    "import": lambda on: [on.survey, "--out", on.out("new.gpkg")],
    "export --objects": lambda on: [on.out("objects.csv"), on.file],
    "equip": lambda on: [on.survey, "--out", on.out("new.gpkg")],
    "equip --boards": lambda on: [on.without_boards(), "--out", on.out("new.gpkg")],
    "resurvey --keep ground": lambda on: [on.file, on.survey, "--out", on.out("new.gpkg")],
    "issue --name B": lambda on: [on.file, "--out", on.out("new.gpkg")],
    "compare": lambda on: [on.file],
    "as-built": lambda on: [on.file, on.measured(), "--report", on.out("report.xlsx")],
}
NO_WORK = {"rules", "self-test"}  # neither reads a project
_MOSTLY_A_CHECK = {"check --all", "check --since A", "export --objects", "compare"}  # timed on two shapes only
_COMMANDS_BY_BOOK = {"check", "derive", "equip", "issue"}
_DIFFER_BY_BOOK = {"route-book", "schematic", "vtd", "railml"}


def lineside(*words):
    """Runs a command in this process, and returns its times."""

    def run():
        with redirect_stdout(io.StringIO()), redirect_stderr(errors := io.StringIO()):
            if main([str(word) for word in words]) == BAD_INPUT:
                raise RuntimeError(errors.getvalue().splitlines()[-1])

    return timed(run)


def tasks():
    for shape, (write, _) in SHAPES.items():
        book = book_named("hkt" if shape == HKT else getattr(write, "keywords", {}).get("rules", "s-bane"))
        works = {name: partial(_command, name) for name in COMMANDS}
        is_varied = book.name != "s-bane" or shape == ONE_WAY  # in rules or routes, so only what they bear on is timed
        if is_varied:
            works = {name: work for name, work in works.items() if name.split()[0] in _COMMANDS_BY_BOOK}
        if shape not in (POLYLINE, THROAT):
            works = {name: work for name, work in works.items() if name not in _MOSTLY_A_CHECK}
        if book.name not in ("s-bane", "bane-nor") or shape == BANE_NOR:  # 2 km with no points get no board there
            del works["equip --boards"]
        for each in DELIVERABLES.values():
            is_general = each.suits(book_named("s-bane"))
            if each.suits(book) and (not is_varied or not is_general or each.flag in _DIFFER_BY_BOOK):
                for ending in each.endings if shape == POLYLINE or not is_general else each.endings[:1]:
                    works[f"write {each.flag}{ending}"] = partial(_write, each, ending)
        if shape == HKT:  # it is the sum of others, so the quickest shape will do
            works["write issue.zip"] = partial(_write, ISSUE_SET, ".zip")
        if shape == CROSSING:
            works = {"equip --boards": works["equip --boards"]}
        for size in SIZES:
            task = partial(Task, shape=shape, group=f"commands, {shape}", size=size)
            yield task("prepare", run=partial(_prepare, shape, size), prepares=True, patience=2)
            for name, work in works.items():
                yield task(name, run=partial(_run, work, shape, size))


def _prepare(shape, size, scratch):
    _inputs(shape, size, scratch).prepare()


def _run(work, shape, size, scratch):
    """The small size is run twice, since the first run loads what the work imports.

    Each run has a project of its own, so that the second finds no more in its caches than the large size does.
    """
    return min(work(_inputs(shape, size, scratch, turn)) for turn in range(2 if size == SMALL else 1))


@lru_cache(2)
def _inputs(shape, size, scratch, _turn=0):
    return Inputs(shape, size, scratch)


def _command(name, on):
    return lineside(*name.split(), *COMMANDS[name](on)).processor


def _write(deliverable, ending, on):
    """Without the check, which `export` does once for all its files."""
    report = on.report
    if deliverable.flag == "deviations":  # a form needs a failure with a dispensation, so half the counters go
        counters = [each.id for each in on.project.objects.every(AxleCounter)]
        report = check(edits.delete(on.project, counters[::2]))
        failing = [each for each in report.findings if each.status is Status.FAIL]
        report = check(with_dispensation(report, failing, reference="1", reason="-", approver="-", date="2020-03-04"))
    return timed(deliverable.write, report, on.out(f"deliverable{ending}"), ChosenOptions()).processor

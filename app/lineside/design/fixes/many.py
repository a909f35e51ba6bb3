"""Cures many findings in one edit: by renaming, by adding, or by the best fix of each."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from lineside.design.equipping.rounds import equip
from lineside.design.fixes.fix import Fix
from lineside.design.fixes.groups import Cure
from lineside.design.fixes.judge import FixJudge
from lineside.design.fixes.search import find_fixes
from lineside.design.fixes.trials import SharedTrials
from lineside.design.object_names import named_by_book
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.base import State
from lineside.model.kinds.points import Points
from lineside.model.project import Project
from lineside.progress import checkpoint, subtask
from lineside.rules.engine.checker import Checker, jobs_in
from lineside.rules.engine.report import Report
from lineside.rules.site import Site


def fix_all(report: Report, cure: Cure, findings: Sequence[Finding]) -> Fix | None:
    """Return one fix for as many of a group's findings as can be cured, or None if none can.

    `cure` is one that takes no input: `RENAME`, `ADD` or `FIX_EACH`.
    """
    with subtask(0.0, 0.9):
        project, text = {Cure.RENAME: _renamed, Cure.ADD: _added, Cure.FIX_EACH: _each_fixed}[cure](report, findings)
    if not (changes := project.objects.changes_since(report.project.objects)):
        return None
    judge = FixJudge(SharedTrials(report), findings[0])
    return judge.fix(judge.trials.of(project), text, len(changes))


def _added(report: Report, findings: Sequence[Finding]) -> tuple[Project, str]:
    chosen = {(finding.object_id, finding.rule) for finding in findings}
    lacking = (found for found in report.findings if found.needs and found.status is not Status.WAIVED)
    subjects = [report.subject(finding.object_id) for finding in findings]
    bare = [
        stretch
        for finding, subject in zip(findings, subjects, strict=True)
        if isinstance(subject, WholeTrack)
        for stretch in finding.along
    ]
    is_all = all((found.object_id, found.rule) in chosen for found in lacking)
    equipped = equip(report.project, None if is_all else [*subjects, *bare], report)
    return equipped.project, tr("Objects added: {count}.", count=len(equipped.added))


def _each_fixed(report: Report, findings: Sequence[Finding]) -> tuple[Project, str]:
    """Apply each finding's best fix in turn, if it has one that costs no check, record or dispensation."""
    texts = []
    for number, was in enumerate(findings):
        checkpoint(number, len(findings))
        alike = (found for found in report.of(was.object_id) if (found.rule, found.status) == (was.rule, was.status))
        if (finding := next((found for found in alike if found.cause_id == was.cause_id), None)) is None:
            continue  # an earlier fix has cured it
        with subtask(number / len(findings), (number + 1) / len(findings)):
            if fix := next(filter(_is_harmless, find_fixes(report, finding, _is_harmless).offered), None):
                report = Checker.resuming(report).check(fix.project)
                texts.append(fix.text)
    return report.project, " ".join(texts)


def _is_harmless(fix: Fix) -> bool:
    unchecked = (found for found in fix.causes if found.status is Status.NOT_CHECKED)
    return not (fix.breaks or fix.lapses or any(found.object_id not in fix.added for found in unchecked))


def _renamed(report: Report, findings: Sequence[Finding]) -> tuple[Project, str]:
    """Rename the findings' subjects one by one, until no more can be cured: one may free the name for another."""

    def order(finding: Finding) -> tuple[object, ...]:
        """Of two namesakes, the existing one keeps its name. Others are named after boards and points."""
        item = report.subject(finding.object_id)
        first = isinstance(item, MarkerBoard | Points)
        return not first, item.state is State.EXISTING, report.project.mileage(item.position).metres, item.id

    checker, project, earlier = Checker.resuming(report), report.project, None
    waiting = sorted((finding for finding in findings if project.objects.get(finding.object_id)), key=order)
    while project is not earlier:
        earlier = project
        for number, finding in enumerate(waiting):
            checkpoint(number, len(waiting))
            for items in _new_names(report, checker, project, finding):
                with suppress(InputError):
                    renamed, fork = edits.put(project, *items), checker.fork()
                    if _cures_name(report, finding, checker, fork, renamed):
                        checker, project = fork, renamed
                        break
    changes = project.objects.changes_since(report.project.objects)
    count = sum(bool(old and new and old.name != new.name) for old, new in changes)
    return project, tr("Objects renamed: {count}.", count=count)


def _new_names(report: Report, checker: Checker, project: Project, was: Finding) -> Iterator[tuple[TrackObject, ...]]:
    """Yield the ways to cure a finding on a name, as the objects to put in; none if it is cured already."""
    for finding in _problems(checker, was.object_id, was.rule)[:1]:
        if not (item := project.objects[was.object_id]).pinned:
            yield (named_by_book(project, report.network, item),)
        for suggest in report.book.suggesters:
            ideas = suggest(finding, project, Site(checker.snapshot))
            yield from (idea.put for idea in ideas if idea.put and not any(item.pinned for item in idea.put))


def _cures_name(report: Report, finding: Finding, before: Checker, after: Checker, project: Project) -> bool:
    """Return whether an edit leaves a finding's rule content, and brings no other rule on names a problem."""
    jobs = sorted(jobs_in(after.set_project(project, report.network)))
    on_names = (job for job in jobs if report.book.rules[job[1]].topic is Topic.NAMES)
    return not _problems(after, finding.object_id, finding.rule) and all(
        len(_problems(after, *job)) <= len(_problems(before, *job)) for job in on_names
    )


def _problems(checker: Checker, identity: int, rule: str) -> list[Finding]:
    return [found for found in checker.findings_for((identity, rule)) if found.status.rank < Status.WAIVED.rank]

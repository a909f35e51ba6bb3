"""Finds the problems that are new or worse since an earlier design."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from math import dist
from re import Match, findall, sub

from lineside.design.revisions.issue import problem_area
from lineside.design.revisions.object_changes import pair_objects
from lineside.language import language
from lineside.model.findings import Finding, Status
from lineside.model.records.revisions import DesignSnapshot, PastFinding
from lineside.rules.engine.report import Report

_SAME_PLACE = 1.0
_RENAMED_PART = -1  # stands for any part of the network that only one of the designs has


def worsened(old: DesignSnapshot, report: Report) -> list[Finding]:
    """Return the report's problems that the old design did not have, or had less badly, worst first.

    Each old problem excuses one new one. Those outside the limit of works count too, since the change brought them.
    """
    now = [finding for finding in report.every_finding if finding.status is not Status.PASS]
    then = [past for past in old.findings if past.status is not Status.PASS and old.rules == report.project.rules]
    successors, names = _successors(old, then, now, report)
    parts, is_same_language = {past.object_id for past in old.findings}, old.language in ("", language())
    unused: dict[tuple[int | None, str], list[PastFinding]] = defaultdict(list)
    for past in then:
        part = past.object_id if past.object_id in report.network.subjects else _RENAMED_PART
        unused[part if past.object_id < 0 else successors.get(past.object_id), past.rule].append(past)

    def excuses(past: PastFinding, finding: Finding) -> bool:
        has_cause = past.cause_id in successors and successors[past.cause_id] == finding.cause_id
        if not (has_cause or past.cause == finding.cause or (not is_same_language and finding.cause_id is None)):
            return False
        area = past.area and finding.along and old.crs == report.project.crs and problem_area(finding, report)
        if past.area and area and dist(past.area[:2], area[:2]) > past.area[2] + _SAME_PLACE:
            return False  # on the same track, but elsewhere
        if past.status is not finding.status:  # a failure that can no longer be checked is not thereby better
            return past.status is Status.FAIL and finding.status is not Status.NOT_CHECKED
        if (as_far := past.missed_as_far(finding)) is not None:
            return as_far
        message = past.message
        for before, after in (names[each] for each in (past.object_id, past.cause_id) if each in names):
            message = message.replace(before, after)
        if is_same_language:
            return _comparable(finding.message) in map(_comparable, (message, past.message))
        return _digits(message) == _digits(finding.message)

    def is_excused(finding: Finding, *, verbatim: bool) -> bool:
        is_renamed = finding.object_id < 0 and finding.object_id not in parts
        options = unused[_RENAMED_PART if is_renamed else finding.object_id, finding.rule]
        for past in options:
            if (not verbatim or _comparable(past.message) == _comparable(finding.message)) and excuses(past, finding):
                options.remove(past)
                return True
        return False

    changed = [finding for finding in now if not is_excused(finding, verbatim=True)]
    return [finding for finding in changed if not is_excused(finding, verbatim=False)]


@lru_cache(maxsize=4096)
def _comparable(message: str) -> str:
    """Return a message whatever its decimal mark, and however many decimals an earlier release gave a kilometre."""
    return sub(r"km (-?\d+),(\d{5,})", _to_decimetres, message).replace(",", ".")


def _to_decimetres(match: Match[str]) -> str:
    return f"km {float(f'{match[1]}.{match[2]}'):.4f}".removesuffix("0")


def _digits(message: str) -> list[str]:
    return sorted(findall(r"\d+", _comparable(message)))


def _successors(
    old: DesignSnapshot, then: list[PastFinding], now: list[Finding], report: Report
) -> tuple[Mapping[int | None, int], Mapping[int | None, tuple[str, str]]]:
    """Return the new id, and the old and new name, of the old objects that have or cause a problem in both designs."""
    project = report.project
    before = {identity for past in then for identity in (past.object_id, past.cause_id)}
    after = {identity for finding in now for identity in (finding.object_id, finding.cause_id)}
    objects = tuple(filter(None, map(project.objects.get, after)))
    new = DesignSnapshot(project.crs, project.rules, tuple(project.tracks.values()), objects)
    troubled = replace(old, objects=tuple(item for item in old.objects if item.id in before))
    pairs = [(pair.old.item, pair.new) for pair in pair_objects(troubled, new, report.network) if pair.old and pair.new]
    if any(revision.design is old for revision in project.revisions):  # its ids tell what was renamed and moved too
        paired = {was.id for was, _ in pairs} | {item.id for _, item in pairs}
        left = ((was, project.objects.get(was.id)) for was in troubled.objects if was.id not in paired)
        pairs += [(was, item) for was, item in left if item and item.kind is was.kind]
    return {was.id: item.id for was, item in pairs}, {was.id: (was.name, item.name) for was, item in pairs}

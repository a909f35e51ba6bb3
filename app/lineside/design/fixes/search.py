"""Finds the fixes to offer for a finding, or says why there is none."""

import math
from collections.abc import Callable, Iterator

from lineside.design.fixes.additions import fixes_by_adding
from lineside.design.fixes.alterations import fixes_by_altering
from lineside.design.fixes.fix import Fix, Fixes
from lineside.design.fixes.judge import FixJudge
from lineside.design.fixes.moves import REACH, fixes_by_moving, may_be_altered
from lineside.design.fixes.trials import SharedTrials
from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.quantities import figure
from lineside.rules.book import book_named, rule_order
from lineside.rules.engine.report import Report


def find_fixes(
    report: Report, finding: Finding, will_do: Callable[[Fix], bool] | None = None, trials: SharedTrials | None = None
) -> Fixes:
    """Return the fixes for one of the report's findings. Only one that fails or is to be reviewed has any.

    A caller that takes only the best fix that `will_do` says so, and moves that could not beat it are left out.
    One that asks about several findings of an object passes the same `trials` of the report each time.
    """
    if finding.status not in (Status.FAIL, Status.REVIEW) or finding not in report.of(finding.object_id):
        return Fixes(())
    judge = FixJudge(trials or SharedTrials(report), finding)
    found = _search(judge, will_do)
    if judge.saw_review and all(fix.breaks for fix in found):
        judge.lenient = True
        found += _search(judge, will_do)
    # One that breaks something is worth telling only if it is no greater than any that does not.
    clean = min((fix.size for fix in found if not fix.breaks), default=math.inf)
    found = [fix for fix in found if not fix.breaks or fix.size <= clean]
    offered = tuple(sorted({fix.text: fix for fix in found}.values(), key=lambda fix: fix.rank))
    return Fixes(offered, "" if offered and not offered[0].breaks else _conflict(judge, offered))


def _search(judge: FixJudge, will_do: Callable[[Fix], bool] | None) -> list[Fix]:
    def noted(fixes: Iterator[Fix]) -> Iterator[Fix]:
        for fix in fixes:
            *drawbacks, trouble = fix.rank
            if will_do and will_do(fix) and not any(drawbacks):
                judge.longest_move = min(judge.longest_move, trouble)
            yield fix

    return [*noted(fixes_by_adding(judge)), *noted(fixes_by_moving(judge)), *fixes_by_altering(judge)]


def _conflict(judge: FixJudge, offered: tuple[Fix, ...]) -> str:
    if offered:
        rules = sorted({finding.rule for fix in offered for finding in fix.breaks}, key=rule_order)
        book = book_named(offered[0].project.rules)
        return tr(
            "No single change within {reach} m was found that meets every rule: {rule} conflicts with {rules}.",
            reach=figure(REACH),
            rule=book.rules[judge.finding.rule].label,
            rules=", ".join(book.rules[rule].label for rule in rules),
        )
    if judge.unchecked:
        return tr("No fix can be confirmed without more data: “{finding}”", finding=judge.unchecked.message)
    involved = filter(None, [judge.subject, judge.project.objects.get(judge.finding.cause_id)])
    if pinned := [item.name for item in involved if item.pinned]:
        return tr("No fix was found. What is pinned is left as it is: {names}.", names=", ".join(pinned))
    if not may_be_altered(judge.subject):
        return tr("No fix was found. {name} is part of the line as given, and is not moved.", name=judge.subject.name)
    return tr("No move within {reach} m was found to cure it, nor any other single change.", reach=figure(REACH))

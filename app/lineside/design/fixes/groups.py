"""Groups findings that have one cause or one kind of cure."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.rules.book import Book, rule_order


class Cure(Enum):
    """The one step that settles the findings of a group."""

    RENAME = auto()
    ADD = auto()
    DECIDE = auto()  # the sighting committee's decision is recorded
    FIX_EACH = auto()  # each gets its own best fix
    GIVE_DATA = auto()
    NONE = auto()  # they pass, or are waived


class FindingGroup(NamedTuple):
    """Findings with one cause or one kind of cure."""

    cure: Cure
    title: str
    findings: tuple[Finding, ...]
    key: object  # tells it from the others, and stays the same from one check to the next

    @property
    def status(self) -> Status:
        """The worst status of the findings."""
        return min((finding.status for finding in self.findings), key=lambda status: status.rank)


# Other data is lacking in many ways, which the rules' titles tell apart.
_LACKING = {
    Missing.TRACKS: phrase("The track data ends too soon"),
    Missing.TRACK_USE: phrase("Track roles or positions are missing"),
    Missing.JOIN: phrase("It is not known whether tracks join"),
    Missing.UNREAD: phrase("Survey data was not read"),
    Missing.GRADIENTS: phrase("Levels are missing"),
    Missing.SPEEDS: phrase("Speeds are missing"),
    Missing.OBSTACLES: phrase("Obstacles are not surveyed"),
    Missing.CATENARY: phrase("Catenary data is missing"),
}
_CURABLE = Status.FAIL, Status.REVIEW


def group_findings(findings: Iterable[Finding], book: Book) -> list[FindingGroup]:
    """Return findings in groups, the worst and then the largest first. Each is in one group, and keeps its order.

    They go by their kind of cure, or else by the data that they lack, a cause that several share, or their rule.
    """
    cured = [(finding, _cure(finding, book)) for finding in findings]
    causes = Counter(_cause(finding) for finding, cure in cured if cure is Cure.FIX_EACH and finding.cause)
    grouped: dict[tuple[Cure, str, object], list[Finding]] = defaultdict(list)
    for finding, cure in cured:
        apart: object = None  # what parts two groups with one title
        if cure is Cure.RENAME:
            title = tr("Names that break a rule")
        elif cure is Cure.ADD:
            title = tr("Equipment that is missing")
        elif cure is Cure.DECIDE:
            title = tr("Boards that await the sighting committee")
        elif cure is Cure.GIVE_DATA and finding.missing in _LACKING:
            title = tr(_LACKING[finding.missing])
        elif cure is Cure.FIX_EACH and causes[_cause(finding)] > 1:
            title, apart = tr("Caused by {cause}", cause=finding.cause), finding.cause_id
        else:
            title, apart = book.rules[finding.rule].label, finding.status
        grouped[cure, title, apart].append(finding)
    groups = [FindingGroup(key[0], key[1], tuple(some), key) for key, some in grouped.items()]
    return sorted(
        groups, key=lambda group: (group.status.rank, -len(group.findings), rule_order(group.findings[0].rule))
    )


def _cure(finding: Finding, book: Book) -> Cure:
    if finding.status in (Status.PASS, Status.WAIVED):
        return Cure.NONE
    if finding.needs:
        return Cure.ADD
    if finding.status not in _CURABLE:
        return Cure.GIVE_DATA
    if finding.topic is Topic.NAMES:
        return Cure.RENAME
    is_awaited = finding.status is Status.REVIEW and book.rules[finding.rule].by_committee
    return Cure.DECIDE if is_awaited else Cure.FIX_EACH


def _cause(finding: Finding) -> tuple[int | None, str | None]:
    return finding.cause_id, finding.cause

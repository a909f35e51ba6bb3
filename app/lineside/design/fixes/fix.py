"""A cure for a finding, and all that it would do."""

from dataclasses import dataclass

from lineside.model.findings import Finding, Status
from lineside.model.project import Project

_REVIEW = 10.0  # what a new matter to review adds to a fix's size


@dataclass(frozen=True, eq=False)
class Fix:
    """An edit that cures a finding, with the other findings that it clears and causes."""

    text: str
    size: float  # how great a change it is, as the metres of a move that would trouble the designer as much
    project: Project  # with the fix applied
    clears: tuple[Finding, ...]  # as they are now
    causes: tuple[Finding, ...]  # as they would be: those that are new, and failures that get worse
    lapses: tuple[str, ...]  # a sentence on each decision, measurement or dispensation that would hold no longer
    added: frozenset[int] = frozenset()  # new objects, which nobody has yet had the chance to describe or review
    first: bool = False  # the book prefers it to any other cure
    moves_existing: bool = False  # it moves equipment that stands there today

    @property
    def breaks(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.causes if finding.status is Status.FAIL)

    @property
    def does_more_harm(self) -> bool:
        """Whether it breaks more findings than it clears."""
        return len(self.breaks) > len(self.clears)

    @property
    def rank(self) -> tuple[int, bool, bool, float]:
        """A sort key that puts the best fix first."""
        statuses = [finding.status for finding in self.causes if finding.object_id not in self.added]
        trouble = 0.0 if self.first else self.size + _REVIEW * statuses.count(Status.REVIEW)
        return len(self.breaks), Status.NOT_CHECKED in statuses, self.moves_existing, trouble


@dataclass(frozen=True, eq=False)
class Fixes:
    """The fixes that are offered for one finding."""

    offered: tuple[Fix, ...]  # those that break nothing first, and then the smallest
    conflict: str = ""  # why there is none that breaks nothing

"""The part of a project that a deliverable is limited to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lineside.model.findings import Finding, Verdict
from lineside.model.position import SAME_PLACE, Stretch
from lineside.model.records.revisions import Revision


@dataclass(frozen=True, eq=False)
class Part:
    """A stretch, or what has changed since a revision, or what has changed on a stretch."""

    description: str
    within: Mapping[str, Stretch] | None  # by track; None for all track
    objects: frozenset[int]  # the ids of those that are delivered
    findings: tuple[Finding, ...] = ()  # those that its verdict rests on
    outside: tuple[Finding, ...] = ()  # its problems that the limit of works sets apart
    since: Revision | None = None  # if only what has changed is wanted

    @property
    def verdict(self) -> Verdict:
        return Verdict.of(finding.status for finding in self.findings)

    def meets(self, stretches: Iterable[Stretch]) -> bool:
        """Return whether any of some stretches touches the part's track. Changes are not considered."""
        return self.within is None or any(
            (own := self.within.get(stretch.track)) is not None
            and own.start - SAME_PLACE <= stretch.end
            and stretch.start <= own.end + SAME_PLACE
            for stretch in stretches
        )

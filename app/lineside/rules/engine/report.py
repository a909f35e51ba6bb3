"""The findings on one snapshot of a project."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

from rpds import HashTrieMap

from lineside.language import tr
from lineside.model.findings import Finding, Status, Verdict
from lineside.model.kinds import TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import Book, rule_order
from lineside.rules.engine.dependency_index import RecordedReads
from lineside.rules.engine.part import Part
from lineside.rules.engine.snapshot import Snapshot
from lineside.sight.obstacles.scene import Scene

FindingsBySubject = Mapping[int, tuple[Finding, ...]]


@dataclass(frozen=True, eq=False)
class Report:
    """Every finding on one snapshot of a project. Threads may share it; `Checker.resuming` goes on from it.

    `findings`, `counts` and `verdict` are what the project answers for: they leave out what is `outside` the limit of
    works. `of` and `every_finding` leave out nothing.
    """

    snapshot: Snapshot = field(repr=False)  # with the queries that the check cached
    book: Book
    by_object: "HashTrieMap[int, tuple[Finding, ...]]"
    all_counts: Counter[Status]
    reads: RecordedReads = field(repr=False)  # only ever copied
    has_fixed_book: bool  # the checker was given its book, and did not take the project's
    set_apart: Callable[["Report"], FindingsBySubject] = field(repr=False)  # it runs rules, so the checker gives it
    part: Part | None = None  # that a deliverable is limited to; `counts` and `verdict` stay the whole project's

    def limited_to(self, part: Part | None) -> "Report":
        """Return a copy with another `part`. It shares all that has been worked out."""
        other = copy(self)
        object.__setattr__(other, "part", part)
        return other

    def delivers(self, item: TrackObject) -> bool:
        """Return whether an entered object belongs to the `part`. Without one, all do."""
        return self.part is None or item.id in self.part.objects

    @property
    def project(self) -> Project:
        return self.snapshot.project

    @property
    def network(self) -> Network:
        return self.snapshot.network

    @property
    def scene(self) -> Scene:
        return self.snapshot.scene

    def subject(self, identity: int) -> TrackObject:
        """Return the entered object or the part of the network that findings with this `object_id` are about."""
        return self.snapshot[identity]

    def stretches_of(self, item: TrackObject) -> list[Stretch]:
        """Return the track that a subject stands on, and what it spans of other tracks."""
        return [Stretch(item.position.track, *item.span), *self.network.spans.stretches(item)]

    def of(self, identity: int) -> tuple[Finding, ...]:
        """Return one subject's findings, worst first."""
        return self.by_object.get(identity) or ()

    @cached_property
    def every_finding(self) -> tuple[Finding, ...]:
        """The findings on all subjects: worst first, then by track and along it."""
        return tuple(sorted((finding for found in self.by_object.values() for finding in found), key=self.order))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The findings that the project answers for, in the same order."""
        if not self._apart:
            return self.every_finding
        return tuple(finding for finding in self.every_finding if not self.is_outside(finding))

    @cached_property
    def outside(self) -> tuple[Finding, ...]:
        """The problems that are set apart: outside the limit of works, and not caused by the works."""
        found = (finding for some in self._apart.values() for finding in some if finding.status is not Status.PASS)
        return tuple(sorted(found, key=self.order))

    @property
    def listed(self) -> tuple[Finding, ...]:
        """A deliverable's one list: `findings`, then `outside` with messages that say so. It keeps to the `part`."""
        scope = self.part or self
        return scope.findings + tuple(
            replace(finding, message=tr("Outside the limit of works: {message}", message=finding.message))
            for finding in scope.outside
        )

    def is_outside(self, finding: Finding) -> bool:
        """Return whether one of this report's findings is set apart."""
        return any(finding is other for other in self._apart.get(finding.object_id, ()))

    @cached_property
    def counts(self) -> Counter[Status]:
        return self.all_counts - Counter(finding.status for some in self._apart.values() for finding in some)

    @cached_property
    def _apart(self) -> FindingsBySubject:
        return self.set_apart(self) if self.project.works else {}

    def order(self, finding: Finding) -> tuple[int, int, float, int]:
        """Return the key by which `findings` are sorted."""
        place = finding.place
        return finding.status.rank, self._track_numbers[place.track], place.distance, finding.object_id

    @cached_property
    def _track_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.project.tracks)}

    @property
    def verdict(self) -> Verdict:
        return Verdict.of(+self.counts)


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return findings sorted by status, the worst first, and then by rule."""
    return tuple(sorted(findings, key=lambda finding: (finding.status.rank, rule_order(finding.rule))))

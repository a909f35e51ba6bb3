"""The findings on one snapshot of a project."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from rpds import HashTrieMap

from lineside.model.findings import Finding, Status, Verdict
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import Book, rule_order
from lineside.rules.engine.dependency_index import RecordedReads
from lineside.rules.engine.snapshot import Snapshot
from lineside.sight.obstacles.scene import Scene


@dataclass(frozen=True, eq=False)
class Report:
    """Every finding on one snapshot of a project. Threads may share it; `Checker.resuming` goes on from it."""

    snapshot: Snapshot = field(repr=False)  # with the queries that the check cached
    book: Book
    by_object: "HashTrieMap[int, tuple[Finding, ...]]"
    counts: Counter[Status]
    reads: RecordedReads = field(repr=False)  # only ever copied
    has_fixed_book: bool  # the checker was given its book, and did not take the project's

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

    def of(self, identity: int) -> tuple[Finding, ...]:
        """Return one subject's findings, worst first."""
        return self.by_object.get(identity) or ()

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The findings on all subjects: worst first, then by track and along it."""
        return tuple(sorted((finding for found in self.by_object.values() for finding in found), key=self.order))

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

"""The findings on one snapshot of a project."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from rpds import HashTrieMap

from lineside.model.findings import Finding, Status, Verdict
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import Book, rule_order
from lineside.sight.obstacles.scene import Scene

if TYPE_CHECKING:
    from lineside.rules.engine.checker import Checker
    from lineside.rules.engine.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class Report:
    project: Project
    network: Network
    scene: Scene
    book: Book
    by_object: "HashTrieMap[int, tuple[Finding, ...]]"
    counts: Counter[Status]
    _checker: "Checker" = field(repr=False)  # only ever forked

    def resume(self) -> "Checker":
        """A checker that has just made this report. Each call gives a new one, which any one thread may use."""
        return self._checker.fork()

    @property
    def snapshot(self) -> "Snapshot":
        """With the answers that the check worked out. Cheaper than `resume`, for those who will not edit."""
        return self._checker.snapshot

    def subject(self, identity: int) -> TrackObject:
        """The entered object or the part of the network that findings with this `object_id` are about."""
        return self.snapshot[identity]

    def of(self, identity: int) -> tuple[Finding, ...]:
        """One object's findings, worst first."""
        return self.by_object.get(identity) or ()

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Worst first, then by track and along it."""
        return tuple(sorted((finding for found in self.by_object.values() for finding in found), key=self.order))

    def order(self, finding: Finding) -> tuple[int, int, float, int]:
        """The key by which `findings` are sorted."""
        place = finding.place
        return finding.status.rank, self._track_numbers[place.track], place.distance, finding.object_id

    @cached_property
    def _track_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.project.tracks)}

    @property
    def verdict(self) -> Verdict:
        return Verdict.of(+self.counts)


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda finding: (finding.status.rank, rule_order(finding.rule))))

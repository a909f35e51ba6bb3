"""Chooses the jobs on which each candidate is tried: those that are most likely to object to it."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from lineside.model.findings import Finding
from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Direction
from lineside.network.network import Network
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.snapshot import Snapshot

_BESIDE, _ALONG = 7.0, 150.0  # a board seldom hides one that stands further from it than this


class WatchedRules:
    """The rules that each candidate faces besides its own, with how often they have refused one.

    The finished batch faces all. A rule that objects to it is watched from then on, and the batch is made again.
    """

    def __init__(self, on_sight: Iterable[str] = ()) -> None:
        """The rules `on_sight` are watched from the start, but only for a new board, on the tracks beside it."""
        self._counts = Counter(on_sight)
        self._everywhere: set[str] = set()

    def add(self, objections: Iterable[Finding]) -> bool:
        """Watch the rules that object to a batch, and return whether any was not watched everywhere before."""
        rules = {found.rule for found in objections}
        if is_new := not rules <= self._everywhere:
            self._counts.update(rules)
            self._everywhere |= rules
        return is_new

    def count_refusal(self, rule: str) -> None:
        if rule in self._counts:
            self._counts[rule] += 1

    def jobs(self, items: Sequence[TrackObject], asking: Job, reached: Collection[Job], after: Snapshot) -> list[Job]:
        """Return the jobs on which to try a candidate: its own, and then those whose rules have refused most."""
        own = {item.id for item in items}
        tracks = _tracks_beside([item for item in items if isinstance(item, Board)], after.network)

        def is_watched(job: Job) -> bool:
            return job[1] in self._everywhere or after[job[0]].position.track in tracks

        jobs = {job for job in reached if job[0] in own or (job[1] in self._counts and is_watched(job))} | {asking}
        return sorted(jobs, key=lambda job: (job[0] not in own, -self._counts[job[1]], job))


def _tracks_beside(boards: Sequence[TrackObject], network: Network) -> set[str]:
    """Return the tracks on which some boards are likely to hide others."""
    paths = [path for board in boards for way in Direction for path in network.walk(board.position, way, _ALONG)]
    places = {board.position for board in boards} | {path.end for path in paths}
    beside = {stretch.track for place in places for stretch in network.beside(place, _BESIDE)}
    return beside | {leg.track.name for path in paths for leg in path.legs}

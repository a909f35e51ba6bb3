"""Finds the stretches on which every candidate place breaks one limit, by trying only a few of them."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

from lineside.model.findings import Finding, Topic
from lineside.model.position import Position
from lineside.model.quantities import MILLIMETRE

_CANDIDATE = 0  # in place of a candidate's id, which rises with each object that is added


class RefusedPlaces:
    """The failures that candidates have brought, as `RefusedStretches` for each sort of candidate.

    More equipment does not cure a candidate's own failure, so that holds for the rest of its batch, and for later
    batches too if its cause was there before the batch. The failure of another object holds only until one is added.
    """

    def __init__(self) -> None:
        self._by_sort: dict[Hashable, RefusedStretches] = defaultdict(RefusedStretches)
        self._asked: set[Hashable] = set()  # the sorts, since an object was last added
        self._first_id = 0  # of the batch's objects

    def of(self, sort: Hashable) -> "RefusedStretches":
        self._asked.add(sort)
        return self._by_sort[sort]

    def note_addition(self) -> None:
        """Forget what an object that was just added may have cured."""
        while self._asked:
            self._by_sort[self._asked.pop()].keep(_is_own, only_recent=True)

    def begin_batch(self, first_id: int) -> None:
        """Forget what may rest on the batch before, which may have been thrown away."""
        for stretches in self._by_sort.values():
            stretches.keep(lambda found: _is_own(found) and (found.cause_id or 0) < self._first_id)
        self._first_id = first_id


def _is_own(failure: Finding) -> bool:
    return failure.object_id == _CANDIDATE


def without_candidate(failure: Finding, first_id: int) -> Finding:
    """Return a failure as `RefusedPlaces` keeps it: the same whichever ids, from `first_id` on, the candidate has."""
    if failure.object_id >= first_id:
        failure = replace(failure, object_id=_CANDIDATE)
    return replace(failure, cause_id=_CANDIDATE) if (failure.cause_id or 0) >= first_id else failure


class RefusedStretches:
    """The places at which one sort of object was tried, and those between that need no trial.

    Say that two places on a track break the same limit to the same cause, and that the measured distances differ by
    just as much as the places do. Then the distance runs evenly from one to the other, and breaks the limit all the
    way. Nothing else is concluded: a margin only suggests which place to try, and sight is tried at every place.
    """

    def __init__(self) -> None:
        self._failures: dict[Position, Sequence[Finding]] = {}
        self._tried: dict[str, list[float]] = defaultdict(list)  # by track, rising
        self._recent: list[Position] = []

    def keep(self, is_lasting: Callable[[Finding], bool], *, only_recent: bool = False) -> None:
        """Forget all failures but some, and the places that then have none. Recent ones came since the last call."""
        for place in self._recent if only_recent else list(self._failures):
            if kept := [*filter(is_lasting, self._failures[place])]:
                self._failures[place] = kept
            else:
                del self._failures[place]
                self._tried[place.track].remove(place.distance)
        self._recent = []

    def failure_at(
        self, place: Position, candidates: Sequence[float], attempt: Callable[[Position], Sequence[Finding]]
    ) -> Finding | None:
        """Return a failure that a place brings, or one like it at the end of its stretch. None if none is known.

        `attempt` returns the failures at a place. It is asked only about `candidates`: rising distances on the same
        track, of which the place is one.
        """
        tried = self._tried[place.track]
        while place not in self._failures:
            after = bisect_left(tried, place.distance)
            neighbours = [Position(place.track, at) for at in tried[max(after - 1, 0) : after + 1]]
            if len(neighbours) == 2 and (failure := self._shared_failure(*neighbours)):
                return failure
            probe = next((each for each in self._probes(place, neighbours, candidates) if each != place), place)
            self._failures[probe] = attempt(probe)
            insort(tried, probe.distance)
            self._recent.append(probe)
        return next(iter(self._failures[place]), None)

    def was_tried(self, place: Position) -> bool:
        """Return whether what is known of a place comes from a trial at that very place."""
        return place in self._failures

    def _probes(self, place: Position, neighbours: list[Position], candidates: Sequence[float]) -> Iterator[Position]:
        """Yield for each tried neighbour the furthest candidate, from the place on, that may well fail as it does."""
        at = place.distance
        for known, other in zip(neighbours, reversed(neighbours), strict=True):
            reach = max((margin for _, margin in self._shortfalls(known)), default=0.0) - MILLIMETRE
            if other is not known:  # the two fail differently, so the way to the other is halved
                reach = min(reach, abs((at + other.distance) / 2 - known.distance))
            if reach > abs(at - known.distance):
                if known.distance < at:
                    yield Position(place.track, candidates[bisect_right(candidates, known.distance + reach) - 1])
                else:
                    yield Position(place.track, candidates[bisect_left(candidates, known.distance - reach)])

    def _shared_failure(self, first: Position, second: Position) -> Finding | None:
        apart = second.distance - first.distance
        for one, by in self._shortfalls(first):
            for other, other_by in self._shortfalls(second):
                if _limit(one) == _limit(other) and abs(abs(by - other_by) - apart) < 2 * MILLIMETRE:
                    return one
        return None

    def _shortfalls(self, place: Position) -> Iterator[tuple[Finding, float]]:
        """Yield the failures at a place that are of a limit on a distance, each with the metres that it lacks."""
        for failure in self._failures[place]:
            if failure.margin and failure.margin < 0 and failure.unit == "m" and failure.topic is not Topic.VISIBILITY:
                yield failure, -failure.margin


def _limit(failure: Finding) -> tuple[object, ...]:
    cause = failure.cause if failure.cause_id is None else failure.cause_id
    return failure.object_id, failure.rule, cause, failure.required

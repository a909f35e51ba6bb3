"""Finds the stretches on which every candidate place breaks one limit, by trying only a few of them."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from lineside.model.findings import Finding, Topic
from lineside.model.position import Position
from lineside.model.quantities import MILLIMETRE


class RefusedStretches:
    """Tells which of an object's candidate places need no trial.

    Say that two places on a track break the same limit to the same cause, and that the measured distances differ by
    just as much as the places do. Then the distance runs evenly from one to the other, and breaks the limit all the
    way. Nothing else is concluded: a margin only suggests which place to try, and sight is tried at every place.
    """

    def __init__(self, places: Iterable[Position], failures_at: Callable[[Position], Sequence[Finding]]) -> None:
        """`failures_at` tries a place. It may be asked several times, so it must keep its answers."""
        self._failures_at = failures_at
        self._places: dict[str, list[float]] = defaultdict(list)  # by track, rising
        for place in sorted(places, key=lambda place: place.distance):
            self._places[place.track].append(place.distance)
        self._tried: dict[str, list[int]] = defaultdict(list)  # indexes into those, rising

    def rules_out(self, place: Position) -> bool:
        """Return whether a place lies inside such a stretch. If not, the caller must try it."""
        track, tried = place.track, self._tried[place.track]
        index = bisect_left(self._places[track], place.distance)
        while index not in tried:
            after = bisect_left(tried, index)
            neighbours = tried[max(after - 1, 0) : after + 1]
            if len(neighbours) == 2 and self._fail_alike(track, *neighbours):
                return True
            probes = (self._probe(track, index, known, neighbours) for known in neighbours)
            tried.append(next((probe for probe in probes if probe != index), index))
            tried.sort()
        return False

    def _probe(self, track: str, index: int, known: int, neighbours: list[int]) -> int:
        """Return the furthest place beyond `index` that may well fail as `known` does, or else `index` itself."""
        places = self._places[track]
        reach = max((-(each.margin or 0.0) for each in self._too_near_or_far(track, known)), default=0.0) - MILLIMETRE
        if known < index:
            last = (index + neighbours[1]) // 2 if len(neighbours) == 2 else len(places)
            return max(index, min(last, bisect_right(places, places[known] + reach) - 1))
        first = (index + neighbours[0] + 1) // 2 if len(neighbours) == 2 else 0
        return min(index, max(first, bisect_left(places, places[known] - reach)))

    def _fail_alike(self, track: str, first: int, second: int) -> bool:
        apart = self._places[track][second] - self._places[track][first]
        return any(
            _limit(one) == _limit(other)
            and abs(abs((one.margin or 0.0) - (other.margin or 0.0)) - apart) < 2 * MILLIMETRE
            for one in self._too_near_or_far(track, first)
            for other in self._too_near_or_far(track, second)
        )

    def _too_near_or_far(self, track: str, index: int) -> list[Finding]:
        """Return the failures at a place that are of a limit on a distance."""
        failures = self._failures_at(Position(track, self._places[track][index]))
        return [
            each
            for each in failures
            if (each.margin or 0.0) < 0 and each.unit == "m" and each.topic is not Topic.VISIBILITY
        ]


def _limit(failure: Finding) -> tuple[object, ...]:
    cause = failure.cause if failure.cause_id is None else failure.cause_id
    return failure.object_id, failure.rule, cause, failure.required

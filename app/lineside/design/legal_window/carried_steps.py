"""Finds which followers come along at each step of a legal window, without asking the rules at every one."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import pairwise

from lineside.design.least_move import NONE_CARRIED, Carried
from lineside.model.findings import Finding
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.reads import Reads


class CarriedSteps:
    """The followers that come along, by step.

    It asks at some `probes`, and halves the way between two that differ. Between two that agree, nothing changes.
    """

    def __init__(self, ask: Callable[[int, Collection[Job] | None], Carried], probes: Iterable[int]) -> None:
        """`ask` works out one step, from some jobs or else from all. The probes must bound every step."""
        self._ask, self._probes = ask, sorted(set(probes))
        self._known: dict[int, Carried] = {}

    def at(self, step: int) -> frozenset[int]:
        """Return the ids of the loose followers that come along to a step."""
        number = bisect_left(self._probes, step)
        low, high = self._probes[max(number - 1, 0)], self._probes[number]
        while step not in (low, high) and self._differ(low, high):
            middle = self._middle(low, high)
            low, high = (low, middle) if step <= middle else (middle, high)
        return self._probed(high if step == high else low).identities

    def run_of(self, job: Job, step: int) -> tuple[list[Finding], Reads] | None:
        """Return a job's findings and reads at a step, if it was run there to choose what comes along."""
        return self._known.get(step, NONE_CARRIED).runs.get(job)

    def changes(self, first: int, last: int) -> Iterator[int]:
        """Yield each step from `first` to before `last` after which other followers come along."""
        probes = self._probes
        waiting = list(pairwise(probes[bisect_right(probes, first) - 1 : bisect_left(probes, last) + 1]))
        while waiting:
            low, high = waiting.pop()
            if high <= first or low >= last or not self._differ(low, high):
                continue
            if high - low == 1:
                yield low
            else:
                middle = self._middle(low, high)
                waiting += [(low, middle), (middle, high)]

    def _probed(self, step: int) -> Carried:
        if step not in self._known:
            self._known[step] = self._ask(step, None)
        return self._known[step]

    def _differ(self, low: int, high: int) -> bool:
        return self._probed(low).identities != self._probed(high).identities

    def _middle(self, low: int, high: int) -> int:
        """Return the step between two, once it is known.

        Only the jobs that decided either end are asked there, unless they give what neither end has.
        """
        middle = (low + high) // 2
        if middle not in self._known:
            first, last = self._known[low], self._known[high]
            found = self._ask(middle, jobs := first.jobs | last.jobs)
            if found.identities not in (first.identities, last.identities):
                found = self._ask(middle, None)
            self._known[middle] = found._replace(jobs=jobs | found.jobs)
        return middle

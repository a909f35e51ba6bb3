"""Finds which followers come along at each step of a legal window, without asking the rules at every one."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

from lineside.design.least_move import Carried, Cause, Question
from lineside.design.legal_window.course import STEP
from lineside.design.legal_window.landmarks import StepMark
from lineside.rules.engine.dependency_index import Job

Ask = Callable[[int, Question | None], Carried]  # works out one step; without a question, from all the jobs


class CarriedSteps:
    """The followers that come along, by step.

    All the jobs are asked at some `probes`. What lies between two of them is worked out when it is first wanted.
    """

    def __init__(self, ask: Ask, loose: frozenset[int], probes: Iterable[int], marks: Sequence[StepMark]) -> None:
        """The probes must bound every step."""
        self._ask, self._loose, self._probes, self._marks = ask, loose, sorted(set(probes)), marks
        self._probed: dict[int, Carried] = {}
        self._cells: dict[int, list[tuple[int, frozenset[int]]]] = {}  # by the number of the probe before it

    def at(self, step: int) -> frozenset[int]:
        """Return the ids of the loose followers that come along to a step."""
        number = bisect_right(self._probes, step) - 1
        if self._probes[number] == step:
            return self._probe(step).identities
        return next(carried for start, carried in reversed(self._cell(number)) if start <= step)

    def moves(self, identity: int, step: int) -> bool:
        """Return whether one of the moved objects leaves its place at a step."""
        return identity not in self._loose or identity in self.at(step)

    def changes(self, first: int, last: int) -> Iterator[int]:
        """Yield each step from `first` to before `last` after which other followers come along."""
        for number in range(bisect_right(self._probes, first) - 1, bisect_left(self._probes, last)):
            yield from (start - 1 for start, _ in self._cell(number)[1:] if first < start <= last)

    def _probe(self, step: int) -> Carried:
        if step not in self._probed:
            self._probed[step] = self._ask(step, None)
        return self._probed[step]

    def _cell(self, number: int) -> list[tuple[int, frozenset[int]]]:
        """Return who comes along between a probe and the next, and from which step on."""
        if number not in self._cells:
            low, high = self._probes[number : number + 2]
            cell = _CellSearch(self._ask, self._loose, {step: self._probe(step) for step in (low, high)})
            self._cells[number] = cell.run([each for each in self._marks if low < each.step < high])
        return self._cells[number]


class _CellSearch:
    """The search between two probes. Between two steps that agree, nothing changes but at a landmark.

    A change is located by the few jobs that are known to cause it. It is then confirmed on both sides, by every job
    that reads the followers in question.
    """

    def __init__(self, ask: Ask, loose: frozenset[int], probes: dict[int, Carried]) -> None:
        self._ask, self._loose = ask, loose
        self._known = {step: found.identities for step, found in probes.items()}
        self._confirmed = dict.fromkeys(probes, loose)  # by step, the followers whose every job was asked there
        self._causes: set[tuple[Job, frozenset[int]]] = set()
        self._limits: list[tuple[int, frozenset[int]]] = []  # the steps either side of where a cause may set in
        self._is_misled = False  # the known causes do not explain the changes, so each step is confirmed
        for step, found in probes.items():
            self._learn(step, found.causes)

    def run(self, marks: Sequence[StepMark]) -> list[tuple[int, frozenset[int]]]:
        """Return each set of followers that comes along, with the step from which it does."""
        waiting = iter(marks)
        while self._narrow() or any(map(self._try_landmark, waiting)):
            pass
        known = sorted(self._known.items())
        return [known[0], *(after for before, after in pairwise(known) if before[1] != after[1])]

    def _narrow(self) -> bool:
        """Ask one more question about a change, and return whether there was one to ask."""
        known = self._known
        for low, high in pairwise(sorted(known)):
            if not (changed := known[low] ^ known[high]):
                continue
            if high - low == 1:
                if self._confirm(low, changed) or self._confirm(high, changed):
                    return True
                continue
            limits = (step for step, followers in self._limits if low < step < high and followers & changed)
            step = min(limits, key=lambda step: (abs(2 * step - low - high), step), default=(low + high) // 2)
            if self._is_misled:
                return self._confirm(step, changed)
            known[step] = self._locate(step, changed, known[low] & known[high])
            return True
        return False

    def _learn(self, step: int, causes: Iterable[Cause]) -> None:
        """Note the causes at a step, and where each would end if its shortfall shrank metre for metre."""
        for job, followers, shortfalls in causes:
            self._causes.add((job, followers))
            for steps in (math.ceil(round(each / STEP, 6)) for each in shortfalls if each < math.inf):
                self._limits += [(step + by, followers) for by in (-steps, 1 - steps, steps - 1, steps)]

    def _try_landmark(self, mark: StepMark) -> bool:
        """Ask at a landmark if it may change what comes along, and return whether anything was confirmed.

        A follower that stays may have to come where it is passed. One that comes may stay where another of its kind
        stands in for it.
        """
        step, item, (_, other, _, abreast) = mark
        carried = self._known[max(each for each in self._known if each <= step)]
        staying, own = self._loose - carried, frozenset([item.id])
        if item.id in staying:
            return False
        if other and other.id in staying:
            return self._confirm(step, frozenset([other.id]))
        meets_its_like = other and other.kind is item.kind and not abreast and other.id not in carried
        if meets_its_like and item.id in carried and self._locate(step, own, carried - own) != carried:
            return self._confirm(step, own)
        return False

    def _locate(self, step: int, followers: frozenset[int], given: frozenset[int]) -> frozenset[int]:
        """Return who comes along with the `given`, by the jobs that are known to call for some followers."""
        return self._ask(step, Question(self._calling_for(followers), given=given)).identities

    def _calling_for(self, followers: frozenset[int]) -> frozenset[Job]:
        return frozenset(job for job, called in self._causes if called & followers)

    def _confirm(self, step: int, followers: frozenset[int]) -> bool:
        """Ask every job that reads some followers, and return whether they had not been asked at the step.

        None is taken as given, since what a drop takes along depends on the order in which the jobs call for them.
        """
        about = self._confirmed.get(step, frozenset())
        if followers <= about:
            return False
        self._confirmed[step] = about = about | followers
        found = self._ask(step, Question(self._calling_for(self._loose), about))
        new = [cause for cause in found.causes if cause[:2] not in self._causes]
        self._learn(step, new)
        if self._known.get(step, found.identities) != found.identities:
            self._is_misled |= not new
            self._known = {each: self._known[each] for each in self._confirmed}
        self._known[step] = found.identities
        return True

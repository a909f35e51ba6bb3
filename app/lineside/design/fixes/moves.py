"""The least move along the track that cures a finding."""

import math
from collections.abc import Callable, Iterator

from lineside.design.fixes.fix import Fix
from lineside.design.fixes.judge import FixJudge
from lineside.design.least_move import LeastMove, Question
from lineside.design.move_objects import Move
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import BufferStop, Extent, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.places import StaffCrossing
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.rules.engine.trial import Trial

REACH = 250.0  # each way
_STEPS = 10  # to the metre
_GIVEN = Extent, Points, Derailer, TrackSection, BufferStop, Border, StaffCrossing


def may_be_altered(item: TrackObject) -> bool:
    """Whether a fix may move or remount it: it is neither pinned nor part of the line as it is given."""
    return item.is_entered and not item.pinned and not isinstance(item, _GIVEN)


def fixes_by_moving(judge: FixJudge) -> Iterator[Fix]:
    """Yield the least move each way, of the finding's subject or its cause, that cures it.

    If that breaks another rule, the least that breaks none is yielded too.
    """
    cause = judge.project.objects.get(judge.finding.cause_id)
    for item in {each.id: each for each in (judge.subject, cause) if each and may_be_altered(each)}.values():
        move = judge.trials.move_of(item)
        for sign in 1, -1:
            yield from _one_way(judge, move, sign)


def _one_way(judge: FixJudge, move: LeastMove, sign: int) -> Iterator[Fix]:
    def tried(steps: int) -> Trial:
        return judge.trials.moved(move.leader, sign * steps / _STEPS)

    def uncured(steps: int) -> Finding | None:
        return judge.remaining(tried(steps))

    def uncured_at_a_glance(steps: int) -> Finding | None:
        """Try a move with only what the finding's own rule takes along, which is much quicker to know."""
        if not move.loose:
            return uncured(steps)
        by, found = sign * steps / _STEPS, judge.finding
        asked = [] if found.topic is Topic.VISIBILITY else [(found.object_id, found.rule)]
        placed = move.placed_with(move.carried(by, None, Question(frozenset(asked))).identities, by, None)
        return judge.remaining(judge.trials.of(edits.put(judge.project, *placed)))

    def hindrance(steps: int) -> Finding | None:
        return uncured(steps) or judge.broken(tried(steps))

    room = _room(judge.project, move, sign)
    least = _first_free(uncured_at_a_glance, 0, judge.finding, room, judge.longest_move)
    if least is None:
        return
    options = [] if uncured(least) else [least]
    if blocked := hindrance(least):
        options += filter(None, [_first_free(hindrance, least, blocked, room, judge.longest_move)])
    for steps in options:
        yield judge.fix(tried(steps), _text(move, tried(steps), sign, steps / _STEPS), steps / _STEPS)


def _room(project: Project, move: Move, sign: int) -> int:
    """How many steps it can take before something would leave the track."""

    def fits(steps: int) -> bool:
        try:
            edits.require_on_track(project, move.placed_with((), sign * steps / _STEPS, None))
        except InputError:
            return False
        return True

    low, high = 0, round(REACH * _STEPS)
    if fits(high):
        return high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low


def _first_free(
    hindrance: Callable[[int], Finding | None], at: int, found: Finding, end: int, longest: float
) -> int | None:
    """The first step after `at` with nothing in the way. The search stops once it has gone `longest` metres.

    A margin says where its limit is met, which finds narrow windows. Strides that grow find what no margin tells.
    """
    start, earlier = at, math.inf
    while at < end and at <= longest * _STEPS:
        stride = max(_STEPS, (at - start) // 4)
        short = -found.margin if found.margin and found.margin < 0 and found.unit == "m" else math.inf
        if short < math.inf and (short < earlier or at == start):
            stride = min(stride, math.ceil(round(short * _STEPS, 6)))
        ahead = min(at + max(stride, 1), end)
        blocked = hindrance(ahead)
        if blocked is None:
            return _edge(lambda steps: hindrance(steps) is None, at, ahead)
        if _problem_key(blocked) != _problem_key(found):  # a window may lie between the two
            first = _problem_key(found)
            edge = _edge(lambda steps, first=first: _problem_key(hindrance(steps)) != first, at, ahead)  # type: ignore[misc]
            ahead, blocked, short = edge, hindrance(edge), math.inf
            if blocked is None:
                return edge
        at, found, earlier = ahead, blocked, short
    return None


def _edge(is_past: Callable[[int], bool], low: int, high: int) -> int:
    middle = high - 1  # a margin has most often hit the edge itself
    while high - low > 1:
        low, high = (low, middle) if is_past(middle) else (middle, high)
        middle = (low + high) // 2
    return high


def _problem_key(found: Finding | None) -> tuple[int, str, Status, int | None] | None:
    return (found.object_id, found.rule, found.status, found.cause_id) if found else None


def _text(move: Move, trial: Trial, sign: int, metres: float) -> str:
    item = move.leader
    there = trial.project.mileage(trial.project.objects[item.id].position).text(1)
    words = {"name": item.name, "distance": figure(metres, 1), "mileage": there}
    if item.facing is None:
        text = tr("Move {name} {distance} m, to {mileage}.", **words)
    elif item.facing.sign == sign:
        text = tr("Move {name} {distance} m on, to {mileage}.", **words)
    else:
        text = tr("Move {name} {distance} m back, to {mileage}.", **words)
    names = ", ".join(other.name for other in move.came_along(trial.project))
    return f"{text} {tr('Take along {names}.', names=names)}" if names else text

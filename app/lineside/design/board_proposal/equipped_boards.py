"""Proposes boards and equips them, and tries other places for those that still fail once they are equipped."""

from collections.abc import Collection

from lineside import progress
from lineside.design.board_proposal.proposal import BoardProposal, propose_boards
from lineside.design.equipping.rounds import EquipResult, equip
from lineside.model import edits
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.rules.engine.report import Report

_MOVES = 25.0, 150.0  # how far a failing board keeps from its last place, in each further attempt


def propose_and_equip(
    project: Project,
    block_length: float | None = None,
    within: Collection[Stretch] | None = None,
    report: Report | None = None,
) -> tuple[BoardProposal, EquipResult]:
    """Return the proposed boards and the equipped project, from the attempt that leaves the fewest faults.

    Whether a board's balises and counter all find room is known only when its neighbours have theirs.
    """
    avoided: list[Stretch] = []
    attempts: list[tuple[BoardProposal, EquipResult]] = []
    for number, move in enumerate((*_MOVES, None)):
        start, width = ((0.0, 0.7), (0.7, 0.15), (0.85, 0.15))[number]
        with progress.subtask(start, start + width / 3):
            proposed = propose_boards(project, block_length, within, avoided)
        if attempts and proposed.added == attempts[-1][0].added:
            equipped = attempts[-1][1]
        else:
            with progress.subtask(start + width / 3, start + width):
                equipped = equip(proposed.project, within, report, proposed.added)
        attempts.append((proposed, equipped))
        places = [board.position for board in _failing_boards(proposed, equipped.report)]
        if not places or move is None:
            break
        avoided += [Stretch(place.track, place.distance - move, place.distance + move) for place in places]
    proposed, equipped = min(attempts, key=lambda each: len(each[0].unmet) + len(_failures(each[1].report)))
    return proposed, equipped


def _failures(report: Report) -> list[Finding]:
    """Return the failures that a place may be to blame for, which those of names are not."""
    return [each for each in report.findings if each.status is Status.FAIL and each.topic is not Topic.NAMES]


def _failing_boards(proposed: BoardProposal, report: Report) -> list[TrackObject]:
    """Return the proposed boards that fail or cause a failure, themselves or by their equipment."""
    project, new, found = report.project, {board.id for board in proposed.added}, {}
    for failure in _failures(report):
        involved = (project.objects.get(each) for each in (failure.object_id, failure.cause_id) if each is not None)
        for item in filter(None, involved):
            board = item if isinstance(item, MarkerBoard) else edits.moves_with(project, item)
            if board and board.id in new:
                found[board.id] = board
                break
    return list(found.values())

"""Puts objects and their site records at the same places on rearranged tracks."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from lineside.design.resurvey.carry_objects import turned_values
from lineside.design.tracks.carry_approvals import with_approvals
from lineside.design.tracks.parts import Relocation
from lineside.model import edits
from lineside.model.kinds import Board, Extent, TrackObject
from lineside.model.position import SAME_PLACE, Direction, Position, Stretch, merge_stretches
from lineside.model.project import Project
from lineside.model.records.site_records import Measurement, Record

R = TypeVar("R", bound=Record)


def with_objects(before: Project, after: Project, moves: Relocation) -> Project:
    """Return `after` with every object in its place. Those on a deleted track are deleted.

    An object with a length that is cut becomes one on each track, and such parts become one again where they meet.
    """
    carried: list[TrackObject] = []
    lost, identities = [], count(before.objects.next_id)
    for item in before.objects:
        if item.position.track in moves.replaced:
            parts = list(_placed(item, before, moves))
            carried += [*parts[:1], *(replace(other, id=next(identities)) for other in parts[1:])]
            lost += [] if parts else [item.id]
        elif isinstance(item, Board) and item.measurements:  # its approach may lie on another track
            carried.append(_with_records(item, before, moves))
    origins = {item.id: item.position.track for item in before.objects}
    carried, absorbed = _rejoined(carried, origins)
    after = replace(
        after,
        objects=after.objects.changed(carried, [*absorbed]),
        photos=tuple(replace(each, object_id=absorbed.get(each.object_id, each.object_id)) for each in after.photos),
    )
    return with_approvals(before, edits.delete(after, lost), moves, absorbed)


def _placed(item: TrackObject, before: Project, moves: Relocation) -> Iterator[TrackObject]:
    if isinstance(item, Extent):
        pieces = moves.pieces(Stretch(item.position.track, *item.span))
    else:  # on a cut, it stays with the track from which trains come to it
        each = moves.part_at(item.position, (item.facing or Direction.DOWN).opposite)
        at = each.along(item.position.distance) if each else 0.0
        pieces = [(Stretch(each.track, at, at), each)] if each else []
    for stretch, part in pieces:
        values: dict[str, Any] = turned_values(item) if part.part.sign < 0 else {}
        if isinstance(item, Extent):
            values["end"] = stretch.end
        now = replace(item, position=Position(stretch.track, stretch.start), **values)
        yield _with_records(now, before, moves) if isinstance(now, Board) else now


def _rejoined(items: list[TrackObject], origins: dict[int, str]) -> tuple[list[TrackObject], dict[int, int]]:
    """Return the objects with like parts from different tracks made one, and the id that each absorbed one now has."""
    found = [item for item in items if not isinstance(item, Extent)]
    absorbed: dict[int, int] = {}
    last: dict[TrackObject, tuple[int, str | None]] = {}  # by all but the place: the index in `found`, and the origin
    for item in sorted((item for item in items if isinstance(item, Extent)), key=lambda item: item.span):
        key = replace(item, id=0, position=Position(item.position.track, 0.0), end=0.0)
        index, origin = last.get(key, (-1, None))
        if index >= 0 and origin != origins.get(item.id) and abs(found[index].span[1] - item.span[0]) < 0.01:
            kept, gone = sorted((found[index].id, item.id))
            absorbed[gone] = kept
            found[index] = replace(item, id=kept, position=found[index].position)
        else:
            index = len(found)
            found.append(item)
        last[key] = index, origins.get(item.id)
    for gone in sorted(absorbed):  # each points to a lower id, which is settled by then
        absorbed[gone] = absorbed.get(absorbed[gone], absorbed[gone])
    return found, absorbed


def _with_records(board: Board, before: Project, moves: Relocation) -> Board:
    if not board.measurements and not board.decisions:
        return board
    return replace(
        board,
        measurements=tuple(_record(record, before, moves) for record in board.measurements),
        decisions=tuple(_record(record, before, moves) for record in board.decisions),
    )


def _record(record: R, before: Project, moves: Relocation) -> R:
    then = record.mounting
    if now := moves.passage(Position(then.track, then.distance), then.direction, arriving=True):
        record = replace(record, mounting=replace(then, track=now[0].track, distance=now[0].distance, direction=now[1]))
    if isinstance(record, Measurement) and record.approach:
        record = replace(
            record, approach=_approach(record.approach, Position(then.track, then.distance), before, moves)
        )
    return record


def _approach(
    stretches: tuple[Stretch, ...], board: Position, before: Project, moves: Relocation
) -> tuple[Stretch, ...]:
    """Return an approach on the new tracks. One over a deleted track stays as it was, and so matches no path."""
    found: list[Stretch] = []
    reached = before.tracks[board.track].line.point(board.distance) if moves.part_at(board) else None
    for stretch in stretches:
        pieces = [new for new, _ in moves.pieces(stretch)]
        if not pieces or reached is None or stretch.end > before.tracks[stretch.track].length + SAME_PLACE:
            return stretches
        low, high = (before.tracks[stretch.track].line.point(at) for at in (stretch.start, stretch.end))
        rising = math.dist(reached, low) <= math.dist(reached, high)
        reached = high if rising else low
        for piece in pieces if rising else pieces[::-1]:
            merged = merge_stretches([*found[-1:], piece])
            found[-1:] = merged if len(merged) == 1 else [*found[-1:], piece]
    return tuple(found)

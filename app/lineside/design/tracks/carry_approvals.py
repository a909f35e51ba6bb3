"""Keeps dispensations and site records in force over an edit that changes only how the tracks are described."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

from lineside.design.tracks.parts import Relocation
from lineside.model.derived_parts import TrackEnd, WholeTrack
from lineside.model.findings import Finding
from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Direction, Position, Stretch
from lineside.model.project import Project
from lineside.model.records.approvals import Dispensation
from lineside.model.records.site_records import Measurement, Record
from lineside.rules.common.sight.record_validity import current_fingerprints
from lineside.rules.common.sight.site_records import is_along, record_lapse
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.dispensations import new_dispensation, waived_failure
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site

R = TypeVar("R", bound=Record)
_MILEAGE = r"(?:-?\d+\+\d{3}(?:\.\d+)?|km -?\d+,\d+)(?:#\d+)?"
_SAME_PART = 0.5  # metres; the toe of a turnout is found anew, within the tolerance for joins


def with_approvals(before: Project, after: Project, moves: Relocation, absorbed: Mapping[int, int]) -> Project:
    """Return `after` with all that held `before` still holding, and nothing that had lapsed.

    `absorbed` gives the id of each object that has become a part of another.
    """
    if moves.keeps_all:  # a deletion is a real change, which records and dispensations must notice
        after = _with_records_renewed(before, after)
    if not after.dispensations:
        return after
    carrier = _DispensationCarrier(before, after, moves, absorbed)
    return replace(after, dispensations=tuple(new for old in after.dispensations for new in carrier.carried(old)))


def _with_records_renewed(before: Project, after: Project) -> Project:
    """Note the new fingerprints in the records that held, since rounding or a turned track can change them."""
    boards = [board for board in before.objects.every(Board) if board.measurements or board.decisions]
    if not boards:
        return after
    then, now = Site(Snapshot.of(before)), Site(Snapshot.of(after))

    def renewed(was: Board, old: R, board: Board, record: R) -> R:
        if record_lapse(was, old, then) or not record_lapse(board, record, now):
            return record
        approach = record.approach if isinstance(record, Measurement) else ()
        marks = current_fingerprints(board, record, now, partial(is_along, approach) if approach else lambda _: True)
        return replace(record, surroundings=tuple(sorted({*record.surroundings, *marks})))

    changed = []
    for was in boards:
        if isinstance(board := after.objects[was.id], Board):
            measured = zip(was.measurements, board.measurements, strict=True)
            decided = zip(was.decisions, board.decisions, strict=True)
            measurements = tuple(renewed(was, old, board, record) for old, record in measured)
            decisions = tuple(renewed(was, old, board, record) for old, record in decided)
            changed.append(replace(board, measurements=measurements, decisions=decisions))
    return replace(after, objects=after.objects.changed(changed))


class _DispensationCarrier:
    """Restates dispensations in the names, places and words of the edited project."""

    def __init__(self, before: Project, after: Project, moves: Relocation, absorbed: Mapping[int, int]) -> None:
        self._moves, self._absorbed, self._after = moves, absorbed, after
        self._then, self._now = Checker(), Checker()
        self._then.set_project(replace(before, dispensations=()))
        self._now.set_project(replace(after, dispensations=()))

    def carried(self, granted: Dispensation) -> list[Dispensation]:
        """Return a dispensation for what its subject has become: each part of a split track, and nothing if deleted."""
        was = self._then.snapshot.subject(granted.object_id)
        successors = [self._successor(was)]
        if isinstance(was, WholeTrack):  # but never for a track that also holds others
            parts = {new.track: new for new in self._moves.stretches(Stretch(was.name, *was.span))}
            tracks = self._now.snapshot.network.parts.tracks
            successors = [each for each in tracks if parts.get(each.name) == Stretch(each.name, *each.span)]
        if was is None or not any(successors):
            return [granted] if was is None or self._moves.part_at(was.position) else []
        return [self._carried_to(granted, was, now) for now in successors if now]

    def _carried_to(self, granted: Dispensation, was: TrackObject, now: TrackObject) -> Dispensation:
        cause = self._successor(self._then.snapshot.subject(granted.cause_id)) if granted.cause_id else None
        new = replace(granted, object_id=now.id, cause_id=cause.id if cause else granted.cause_id)
        if cause and not cause.is_entered:
            new = replace(new, cause=cause.name)
        if (granted.position, granted.mounting) == (was.position, was.mounting_text):
            new = replace(new, position=now.position, mounting=now.mounting_text)
        elif part := self._moves.part_at(granted.position):  # it goes on describing the place that it was granted for
            place = Position(part.track, part.along(granted.position.distance))
            new = replace(new, position=place, mounting=_turned(new.mounting) if part.part.sign < 0 else new.mounting)
        if granted.book != self._after.rules or not self._moves.keeps_all:
            return new
        failure = waived_failure(granted, was, self._then.findings_for((was.id, granted.rule)))
        return self._restated(new, now, failure) if failure else new

    def _restated(self, granted: Dispensation, subject: TrackObject, failure: Finding) -> Dispensation:
        """Return a dispensation in the words of the one failure that is the old one but for names and mileages."""
        found = self._now.findings_for((subject.id, granted.rule))
        alike = [
            each
            for each in found
            if each.status is failure.status
            and each.cause_id == granted.cause_id
            and _same(each.measured, failure.measured)
            and _same(each.required, failure.required)
        ]
        worded = self._reworded(failure.message)
        alike = (
            [each for each in alike if each.message == failure.message]
            or [each for each in alike if worded.fullmatch(each.message)]
            or [each for each in alike if each.cause_id or (each.cause == failure.cause and each.measured is not None)]
        )
        if len(alike) != 1:
            return granted
        terms = {name: getattr(granted, name) for name in ("reference", "reason", "approver", "date")}
        new = new_dispensation(self._after, subject, alike[0], found, **terms)
        if (granted.measured, granted.required) == (failure.measured, failure.required):
            granted = replace(granted, measured=new.measured, required=new.required)
        return replace(granted, cause=new.cause, figures=new.figures, wording=new.wording)

    def _reworded(self, message: str) -> re.Pattern[str]:
        """Return a pattern for a message with any mileages, and with the new names of its tracks."""
        names = sorted(self._moves.replaced, key=len, reverse=True)
        variable = "|".join([_MILEAGE, *map(re.escape, names)])
        pieces = re.split(rf"(?<![\w.+-])({variable})(?![\w+-]|\.\d)", message)
        for index, text in enumerate(pieces):
            if index % 2 == 0:
                pieces[index] = re.escape(text)
            else:
                options = map(re.escape, [text, *self._moves.tracks_of(text)]) if text in names else [_MILEAGE]
                pieces[index] = f"(?:{'|'.join(options)})"
        return re.compile("".join(pieces))

    def _successor(self, was: TrackObject | None) -> TrackObject | None:
        """Return what a subject has become. A part of the network is found by its place, since its id is its name's."""
        if was is None or was.is_entered:
            return was and self._after.objects.get(self._absorbed.get(was.id, was.id))
        places, network = _ground(self._then.snapshot.project, was), self._now.snapshot.network
        options = [
            part
            for part in network.subjects.values()
            if type(part) is type(was)
            and all(min(math.dist(a, b) for b in _ground(self._after, part)) <= _SAME_PART for a in places)
        ]
        if len(options) > 1:  # as the two ends of a track that meet, or the turnouts of a slip
            tracks = self._moves.tracks_of(was.position.track)
            options = [part for part in options if part.position.track in tracks]
            if isinstance(was, TrackEnd) and (end := self._moves.passage(was.position, was.direction, arriving=True)):
                options = [part for part in options if part.facing is end[1]]
        return options[0] if len(options) == 1 else next((part for part in options if part.id == was.id), None)


def _ground(project: Project, part: TrackObject) -> list[tuple[float, float]]:
    return [project.tracks[part.position.track].line.point(at) for at in set(part.span)]


def _same(one: float | None, other: float | None) -> bool:
    return one is other if one is None or other is None else math.isclose(one, other, abs_tol=1e-4)


def _turned(mounting: str) -> str:
    """Return a mounting's direction as a turned track has it. Without the rest, it still shows a change."""
    word = mounting.partition(" ")[0]
    return Direction(word).opposite if word in tuple(Direction) else word

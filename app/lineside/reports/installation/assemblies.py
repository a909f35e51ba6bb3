"""Decides what is to be put up, what shares a sheet, and which findings stand against it."""

from collections import defaultdict
from typing import NamedTuple

from lineside.design.as_built.point_matches import is_installed
from lineside.model import edits
from lineside.model.findings import Finding, Status, worst_status
from lineside.model.kinds import AxleCounter, Board, TrackObject
from lineside.model.project import Project
from lineside.model.records.works import Task, Works, is_equipment
from lineside.rules.engine.report import Report, worst_first

_AT_THE_BOARD = 1.0  # metres along the track


class Assembly(NamedTuple):
    """An object that gets a sheet, with the balises, counter and tags that belong to it."""

    leader: TrackObject
    companions: tuple[TrackObject, ...]
    tasks: dict[int, Task]  # by id; a companion that stays as it is has none

    @property
    def to_put_up(self) -> list[TrackObject]:
        return [item for item in (self.leader, *self.companions) if item.id in self.tasks]


def assemblies(report: Report) -> list[Assembly]:
    """Return the delivered work, track by track. Whatever is on no board's sheet has one of its own."""
    project, works = report.project, Works(report.project)
    equipment = [
        item
        for track in project.tracks
        for item in project.objects.on(track, TrackObject)
        if item.remains and is_equipment(item) and is_installed(item)
    ]
    tasks = {item.id: task for item in equipment if (task := works.task(item))}
    wanted = {item.id: item for item in equipment if item.id in tasks and report.delivers(item)}
    companions, remaining = defaultdict(list), project.remaining
    for item in equipment:
        board = None if isinstance(item, Board) else _board_of(remaining, item)
        if isinstance(board, Board) and board.id in wanted:
            companions[board.id].append(item)
            wanted.pop(item.id, None)
    return [Assembly(item, tuple(companions[item.id]), tasks) for item in wanted.values()]


def _board_of(project: Project, item: TrackObject) -> TrackObject | None:
    """Return what an object moves with. A counter that names no board belongs to the one at which it lies."""
    if (served := edits.moves_with(project, item)) or not isinstance(item, AxleCounter):
        return served
    at = item.position.distance
    boards = project.objects.on(item.position.track, Board, at - _AT_THE_BOARD, at + _AT_THE_BOARD)
    return min(boards, key=lambda board: abs(board.position.distance - at), default=None)


class OpenFindings:
    """The findings that bear on each object: its own, and those of other objects that name it as their cause."""

    def __init__(self, report: Report) -> None:
        self._found: dict[int, list[Finding]] = defaultdict(list)
        for finding in report.every_finding:
            for identity in {finding.object_id, finding.cause_id} - {None}:
                self._found[identity or 0].append(finding)

    def status(self, item: TrackObject) -> Status | None:
        """Return the worst status that bears on an object, or None if no rule speaks of it."""
        return worst_status(self._found.get(item.id, ()))

    def against(self, items: list[TrackObject]) -> tuple[Finding, ...]:
        """Return all but the passes, worst first."""
        found = {id(finding): finding for item in items for finding in self._found.get(item.id, ())}
        return worst_first(finding for finding in found.values() if finding.status is not Status.PASS)

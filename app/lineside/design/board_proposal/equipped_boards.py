"""Proposes boards and equips them, and tries other places nearby for those that fail once they are equipped."""

from collections.abc import Collection
from dataclasses import replace

from lineside import progress
from lineside.design.board_proposal.existing import removal_notes
from lineside.design.board_proposal.proposal import BoardProposal, propose_boards
from lineside.design.equipping.rounds import EquipResult, equip
from lineside.model import edits
from lineside.model.findings import Finding, Status, Topic
from lineside.model.ici_packages import packages_text
from lineside.model.kinds import Balise, Extent, MarkerBoard, TrackObject
from lineside.model.kinds.points import TrackSection
from lineside.model.position import Direction, Stretch
from lineside.model.project import Project
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site

_KEEP_OFF = 25.0, 150.0  # how far a failing board keeps from its first place, in each attempt
_REACH = 400.0  # how far from there it may go
_SAME_PLACE = 1.0


def propose_and_equip(
    project: Project,
    block_length: float | None = None,
    within: Collection[Stretch] | None = None,
    report: Report | None = None,
) -> tuple[BoardProposal, EquipResult]:
    """Return the proposed boards and the equipped project.

    Whether a board's balises and counter all find room is known only when its neighbours have theirs. One that then
    fails is proposed and equipped again by itself, while the rest stay.
    """
    survey = Snapshot.of(project, report.snapshot if report else None)
    with progress.subtask(0.0, 0.3):
        proposed = propose_boards(project, block_length, within, earlier=survey)
    with progress.subtask(0.3, 0.85):
        equipped = equip(proposed.project, within, report, proposed.added, survey.network)
    mender = _Mender(project, block_length, within, proposed, equipped.report)
    failing = _failing_boards(proposed.added, equipped.report)
    for done, board in enumerate(failing):
        start = 0.85 + 0.1 * done / len(failing)
        with progress.subtask(start, start):
            mender.mend(board)
    if mender.proposed is proposed:
        return proposed, equipped
    with progress.subtask(0.95, 1.0):
        mended = mender.finished()
    return mended if len(_failures(mended[1].report)) < len(_failures(equipped.report)) else (proposed, equipped)


class _Mender:
    """Holds an equipped proposal while its failing boards are given other places, one at a time."""

    def __init__(
        self,
        start: Project,
        block_length: float | None,
        within: Collection[Stretch] | None,
        proposed: BoardProposal,
        report: Report,
    ) -> None:
        self._start, self._block_length, self._within = start, block_length, within
        self.proposed, self._report = proposed, report

    def mend(self, board: TrackObject) -> None:
        """Give a board a place nearby at which neither it nor its equipment fails, if one is found."""
        project = self._report.project
        if all(each.id != board.id for each in _failing_boards(self.proposed.added, self._report)):
            return
        gone = [project.objects[each.id] for each in self.proposed.added if _is_at(each, board)]
        near = self._near(board)
        bare, (track, at) = self._without(gone, near), (board.position.track, board.position.distance)
        tried = {board.position}
        for keep_off in _KEEP_OFF:
            avoided = [Stretch(track, at - keep_off, at + keep_off)]
            again = propose_boards(bare, self._block_length, near, avoided, self._report.snapshot)
            places = {each.position for each in again.added}
            if len(again.added) < len(gone) or board.position in places:
                return  # it is needed, and has no other place
            if places <= tried:
                continue
            tried |= places
            report = equip(again.project, again.added, self._report).report
            if not _failing_boards(again.added, report) and _lasting(report) <= _lasting(self._report):
                self._accept(gone, again, report)
                return

    def finished(self) -> tuple[BoardProposal, EquipResult]:
        """Return the proposal, with all that the moved boards' neighbours now lack added, and everything renumbered."""
        new = [item for item in self._report.project.objects if self._is_new(item)]
        equipped = equip(self._report.project, self._within, self._report, new)
        bare = edits.put(self._start, *self.proposed.removed, *self.proposed.added)
        changes = equipped.project.objects.changes_since(bare.objects)
        added = tuple(now for was, now in changes if now and not was)
        changed = tuple(now for was, now in changes if now and was)
        return self.proposed._replace(project=bare), replace(equipped, added=added, changed=changed)

    def _is_new(self, item: TrackObject) -> bool:
        return item.id >= self._start.objects.next_id

    def _near(self, board: TrackObject) -> list[Stretch]:
        """Return the track within reach of a board, as far as boards are wanted there."""
        paths = (path for way in Direction for path in self._report.network.walk(board.position, way, _REACH))
        near = list(dict.fromkeys(leg.stretch for path in paths for leg in path.legs))
        if self._within is None:
            return near
        pairs = ((one, other) for one in near for other in self._within if one.track == other.track)
        ends = ((one.track, max(one.start, other.start), min(one.end, other.end)) for one, other in pairs)
        return [Stretch(track, start, end) for track, start, end in ends if start <= end]

    def _without(self, boards: list[TrackObject], near: list[Stretch]) -> Project:
        """Return the project without some boards, what was added for them, and the new sections and fillers nearby."""
        project, names = self._report.project, {board.name for board in boards}
        gone, shared = list(boards), []
        for item in project.objects:
            is_near = any(each.holds(item.position) for each in near)
            if isinstance(item, TrackSection):
                gone += [item] if is_near else []
            elif isinstance(item, Balise):
                kept = [package for package in item.held if package.board not in names]
                is_touched = len(kept) < len(item.held)
                if self._is_new(item) and not kept and (is_touched or is_near):
                    gone.append(item)
                elif is_touched:
                    shared.append(replace(item, packages=packages_text(kept)))
            elif item.value("serves") in names or (_is_at(item, boards[0]) and not isinstance(item, Extent)):
                gone.append(item)
        gone = list(filter(self._is_new, gone))
        gone += [each for item in gone for each in project.objects.serving(item.name) if not isinstance(each, Balise)]
        return edits.delete(edits.put(project, *shared), {item.id for item in gone if self._is_new(item)})

    def _accept(self, gone: list[TrackObject], again: BoardProposal, report: Report) -> None:
        was, identities = self.proposed, {board.id for board in gone}
        outdated = set(removal_notes(was.removed, Site(Snapshot.without_sight(self._report.project, report.network))))
        notes = [note for note in was.notes if note not in outdated and note.position != gone[0].position]
        notes += [
            *again.notes,
            *removal_notes(was.removed, Site(Snapshot.without_sight(report.project, report.network))),
        ]
        added = (*(board for board in was.added if board.id not in identities), *again.added)
        self.proposed, self._report = was._replace(added=added, notes=tuple(notes)), report


def _is_at(item: TrackObject, board: TrackObject) -> bool:
    here, there = item.position, board.position
    return here.track == there.track and abs(here.distance - there.distance) <= _SAME_PLACE


def _failures(report: Report) -> list[Finding]:
    """Return the failures that a place may be to blame for, which those of names are not."""
    found = (each for some in report.by_object.values() if some[0].status is Status.FAIL for each in some)
    failures = (each for each in found if each.status is Status.FAIL and each.topic is not Topic.NAMES)
    return sorted((each for each in failures if not report.is_outside(each)), key=report.order)


def _lasting(report: Report) -> int:
    """Return the number of failures that no further object would cure."""
    return sum(not each.needs for each in _failures(report))


def _failing_boards(boards: Collection[TrackObject], report: Report) -> list[TrackObject]:
    """Return those of some boards that fail or cause a failure, themselves or by their equipment."""
    project, new, found = report.project, {board.id for board in boards}, {}
    for failure in _failures(report):
        involved = (project.objects.get(each) for each in (failure.object_id, failure.cause_id) if each is not None)
        for item in filter(None, involved):
            board = item if isinstance(item, MarkerBoard) else edits.moves_with(project, item)
            if board and board.id in new:
                found[board.id] = board
                break
    return list(found.values())

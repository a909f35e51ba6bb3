"""Finds the boards whose measurements or decisions a new survey puts out of date."""

from dataclasses import replace

from lineside.model import edits
from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.model.records.site_records import Record
from lineside.progress import checkpoint
from lineside.rules.common.sight.record_validity import with_fingerprints
from lineside.rules.common.sight.site_records import record_lapse
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site


def with_outdated_records(old: Project, new: Project) -> tuple[Project, list[Board]]:
    """The new project, and its boards with a record that held on the old survey and does not on the new.

    An approval that did not note its surroundings, and is outdated, is given the old ones so that it stays so.
    """
    boards = [
        (was, now)
        for was in old.objects.every(Board)
        if (was.measurements or was.decisions) and isinstance(now := new.objects.get(was.id), Board)
    ]
    if not boards:
        return new, []
    before, after, outdated = Site(Snapshot.of(old)), Site(Snapshot.of(new)), []

    def lapses(was: Board, then: Record, now: Board, record: Record) -> bool:
        then = then if then.surroundings else with_fingerprints(was, then, before)
        carried = replace(record, surroundings=then.surroundings)
        return not record_lapse(was, then, before) and bool(record_lapse(now, carried, after))

    for done, (was, now) in enumerate(boards):
        checkpoint(done, len(boards))
        decisions = tuple(
            replace(record, surroundings=with_fingerprints(was, then, before).surroundings)
            if not then.surroundings and lapses(was, then, now, record)
            else record
            for then, record in zip(was.decisions, now.decisions, strict=True)
        )
        pairs = zip((*was.measurements, *was.decisions), (*now.measurements, *now.decisions), strict=True)
        if any(lapses(was, then, now, record) for then, record in pairs):
            outdated.append(replace(now, decisions=decisions))
    return edits.put(new, *outdated), outdated

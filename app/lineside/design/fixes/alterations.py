"""Cures that move nothing along the track: another mounting or name, and what the book suggests."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lineside.design.fixes.fix import Fix
from lineside.design.fixes.judge import FixJudge
from lineside.design.fixes.moves import may_be_altered
from lineside.design.object_names import named_by_book
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Side
from lineside.model.quantities import figure
from lineside.rules.common.sight.cures import CureKind, clear_of_tracks, remountings
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.hooks.design_aids import Suggestion
from lineside.rules.site import Site

_OTHER_SIDE, _RENAMING = 5.0, 0.5  # their sizes


def fixes_by_altering(judge: FixJudge) -> Iterator[Fix]:
    """Yield, from each series of alterations, the first that cures and breaks nothing, or else the first that cures."""
    project, report = judge.project, judge.report
    snapshot = Snapshot.of(project, None, report.network)
    cause = project.objects.get(judge.finding.cause_id)
    ideas = [
        idea for item in (judge.subject, cause) if item and may_be_altered(item) for idea in _mountings(item, snapshot)
    ]
    if judge.subject.is_entered:
        for suggest in report.book.suggesters:
            ideas += suggest(judge.finding, project, Site(snapshot))
        renamed = named_by_book(project, report.network, judge.subject)
        text = tr("Rename {name} to {new}.", name=judge.subject.name, new=renamed.name)
        ideas.append(Suggestion(text, _RENAMING, (renamed,)))
    best: dict[str, Fix] = {}
    for idea in sorted(ideas, key=lambda idea: not idea.first):
        series = idea.series or idea.text
        if (series in best and not best[series].breaks) or any(item.pinned for item in (*idea.put, *idea.remove)):
            continue
        with suppress(InputError):
            trial = judge.trials.of(edits.delete(edits.put(project, *idea.put), [item.id for item in idea.remove]))
            if judge.remaining(trial) is None and not (series in best and judge.broken(trial)):
                best[series] = replace(judge.fix(trial, idea.text, idea.size), first=idea.first)
    yield from best.values()


def _mountings(item: TrackObject, snapshot: Snapshot) -> Iterator[Suggestion]:
    if isinstance(item, Board):
        for remedy in CureKind.SIDE, CureKind.HEIGHT, CureKind.OFFSET:
            for board, text in remountings(item, remedy):
                if remedy is CureKind.HEIGHT or clear_of_tracks(snapshot, board):
                    size = abs(board.lower_edge - item.lower_edge) + abs(board.lateral - item.lateral)
                    named = tr("{name}: {change}", name=item.name, change=text)
                    yield Suggestion(named, size, (board,), series=f"{item.id} {remedy}")
    elif item.kind.field("offset"):
        now = math.floor(abs(item.lateral) * 10 + 1e-6)
        for tenths in range(now + 1, now + 51):  # only outwards: nothing here knows how near the track it may come
            values: dict[str, Any] = {"offset": tenths / 10}
            text = tr("Set it {offset} m from the centre line.", offset=figure(tenths / 10, 1))
            with suppress(InputError):
                named = tr("{name}: {change}", name=item.name, change=text)
                yield Suggestion(named, (tenths - now) / 10, (replace(item, **values),), series=f"{item.id} offset")
        if isinstance(side := item.value("side"), Side):
            values = {"side": side.opposite}
            text = tr("Put it on the right.") if side is Side.LEFT else tr("Put it on the left.")
            other = replace(item, **values)
            if not snapshot.network.near(*snapshot.project.place(other), abs(other.lateral) - 0.01):
                yield Suggestion(tr("{name}: {change}", name=item.name, change=text), _OTHER_SIDE, (other,))

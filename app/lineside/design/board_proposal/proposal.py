"""Proposes the marker boards of each run of track in turn, then gives those with short routes what they need."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from lineside import progress
from lineside.design.board_proposal.cheapest_chain import PlaceGraph, lazily_cheapest
from lineside.design.board_proposal.existing import (
    abreast_of_boards,
    attractions,
    counter_places,
    removal_notes,
    replaced_signals,
)
from lineside.design.board_proposal.place_costs import JudgedPlace, PlaceJudge
from lineside.design.equipping.companions import first_failure, problems
from lineside.design.object_names import is_free, renumbered
from lineside.errors import InputError
from lineside.garbage_collector import full_passes_paused
from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Remark, Status
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.position import Direction, Position, Stretch
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.model.records.works import Works
from lineside.network.path import Path
from lineside.rules.book import book_of
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.layout import Post, Remedy, Run
from lineside.rules.site import Site

_LINE_STEP, _POST_PLACES = 20.0, 50
_UNALIGNED, _OFF_NOMINAL = 0.05, 0.002  # the second for each metre
_NEW_COUNTER = 0.15  # for a board that cannot use a counter that is there
_BEFORE = attrgetter("before")
_AVOIDED = 150.0
_LONG_BLOCK = 2.0  # times the wanted length


class BoardProposal(NamedTuple):
    """A project with the proposed marker boards added, and remarks on them."""

    project: Project
    added: tuple[MarkerBoard, ...]
    unmet: tuple[Remark, ...]  # each with its reason
    notes: tuple[Remark, ...]  # what was set on a board, and why
    removed: tuple[TrackObject, ...] = ()  # the signals that they replace, now marked for removal


def usual_block_length(project: Project) -> float | None:
    """Return the book's block length in metres, or None if the project's book cannot propose boards."""
    layout = book_of(project).layout
    return layout.block_length if layout else None


@full_passes_paused()
def propose_boards(
    project: Project,
    block_length: float | None = None,
    within: Stretch | Collection[Stretch] | None = None,
    avoided: Collection[Stretch] = (),
    earlier: Snapshot | None = None,
) -> BoardProposal:
    """Add marker boards, and mark the signals that they replace for removal. Boards that stand already stay.

    A board stands on an `avoided` stretch only where it is needed and has no other place. An `earlier` snapshot of
    the same survey saves work.
    """
    book = book_of(project)
    if book.layout is None:
        raise InputError(tr("rule book {book} cannot propose marker boards. Place them by hand.", book=book.name))
    block = book.layout.block_length if block_length is None else block_length
    if not 1 <= block < math.inf:
        raise InputError(tr("the block length is {length}. Give it in metres, above 0.", length=block))
    judge = PlaceJudge(project, book, book.layout, earlier)
    stretches = Works(project).clipped([within] if isinstance(within, Stretch) else within)
    removed = replaced_signals(project, book.layout, Site(judge.snapshot), stretches)
    judge.put(*removed)
    # Runs with the least freedom go first.
    runs = sorted(book.layout.runs(Site(judge.snapshot)), key=lambda run: (run.blocks, round(run.path.length, -2)))
    added: list[int] = []
    unmet: list[Remark] = []
    for done, run in enumerate(runs):
        progress.checkpoint(done, len(runs))
        boards, missed = _lay_out(run, judge, block, stretches, avoided)
        unmet += missed
        added += _put_up(boards, judge)
    for run in _left_behind(judge) if added else ():
        added += _put_up(_lay_out(run, judge, block, stretches, avoided)[0], judge)
    if not judge.project.objects.remaining.every(MarkerBoard):
        return BoardProposal(project, (), tuple(unmet), ())  # nothing replaces the signals
    in_order = renumbered(judge.project, judge.snapshot.network, added)
    for board in _boards(added, judge):
        if board.name != (name := in_order.objects[board.id].name):
            judge.put(replace(board, name=name))
    notes = list(_remedied(added, judge))
    for board in _boards(added, judge):
        if board.cbtc_overlap:
            message = tr("{board} has a CBTC overlap, as trains stop close before it.", board=board.name)
            notes.append(Remark(message, board.position, warning=False))
    notes += removal_notes(removed, Site(judge.snapshot))
    return BoardProposal(judge.project, tuple(_boards(added, judge)), tuple(unmet), tuple(notes), tuple(removed))


def _put_up(boards: list[MarkerBoard], judge: PlaceJudge) -> list[int]:
    """Add boards and their twins to the judge's project, and return their ids."""
    added = []
    for board in boards:
        twin = judge.layout.twin(board, Site(judge.snapshot)) if judge.layout.twin else None
        for each in filter(None, (board, twin)):
            added.append(judge.project.objects.next_id)
            judge.put(replace(each, id=added[-1], name=_name(each, judge)))
    return added


def _left_behind(judge: PlaceJudge) -> list[Run]:
    """Return the runs that lack a board abreast of one which a later run got."""
    across, site = judge.layout.across, Site(judge.snapshot)
    if across is None:
        return []
    runs = judge.layout.runs(site)
    return [run for run in runs if _off_starts(across(run, site), run)]


def _off_starts(places: Iterable[float], run: Run) -> set[float]:
    """Return those of some places on a run at which no route starts yet."""
    starts = sorted(run.starts)
    return {at for at in places if bisect_left(starts, at - 1) == bisect_right(starts, at + 1)}


def _name(board: MarkerBoard, judge: PlaceJudge) -> str:
    namer = judge.book.namer
    names = namer(board, judge.project, judge.snapshot.network) if namer else ()
    free = (str(name) for name in names if is_free(name, judge.project))
    return next(free, None) or edits.free_name(judge.project, board.kind.prefix)


def _boards(identities: list[int], judge: PlaceJudge) -> list[MarkerBoard]:
    return [item for identity in identities if isinstance(item := judge.project.objects[identity], MarkerBoard)]


def _at(path: Path, along: float) -> tuple[Position, Direction]:
    leg = path.leg_at(along)
    return Position(leg.track.name, min(round(leg.end, 3), leg.track.length)), leg.direction


def _lies_on(place: Position, stretches: Collection[Stretch]) -> bool:
    return any(stretch.holds(place) for stretch in stretches)


def _onwards(path: Path, along: float, length: float) -> Path:
    near = path.legs[
        max(bisect_left(path.legs, along, key=_BEFORE) - 1, 0) : bisect_left(path.legs, along + length, key=_BEFORE) + 1
    ]
    cut = Path(near, path.ending).cut(along + length)
    first, *rest = [leg for leg in cut.legs if leg.before + leg.length > along] or cut.legs[-1:]
    legs = first._replace(start=first.cut(along).end, before=along), *rest
    return replace(cut, legs=tuple(leg._replace(before=leg.before - along) for leg in legs))


def _candidates(run: Run, preferred: set[float], attractive: Collection[float]) -> set[float]:
    places = set(filter(run.has_blocks_at, {*np.arange(_LINE_STEP, run.path.length, _LINE_STEP).tolist(), *preferred}))
    places.update(at for at in attractive if run.role_at(at) is not None)
    for post in run.posts:
        step = min(max(round((post.end - post.start) / _POST_PLACES), 1), _LINE_STEP / 2)
        places.update(np.arange(post.nominal, post.end, step).tolist())
        places.update(np.arange(post.nominal, post.start, -step).tolist())
        places.update(at for at in (*preferred, post.nominal) if post.start <= at <= post.end)
    return _off_starts((at for at in places if 0 <= at <= run.path.length), run)


def _lay_out(
    run: Run, judge: PlaceJudge, block: float, within: Collection[Stretch] | None, avoided: Collection[Stretch]
) -> tuple[list[MarkerBoard], list[Remark]]:
    def wanted(at: float) -> bool:
        return within is None or _lies_on(_at(run.path, at)[0], within)

    if within is not None and not {each.track for each in within} & {leg.track.name for leg in run.path.legs}:
        return [], []
    site = Site(judge.snapshot)
    abreast, counters = abreast_of_boards(run, judge.snapshot, within), counter_places(run, judge.layout, site)
    worth = attractions(run, judge.project, judge.layout, site)
    places = sorted({*filter(wanted, _candidates(run, abreast | counters, worth)), *run.starts})
    along = np.array(places)
    reach = judge.layout.spacing(run.path).free
    spacings = np.array([judge.layout.spacing(_onwards(run.path, at, reach)) for at in places]).reshape(-1, 2)
    for post in (post for post in run.posts if post.least is not None):
        spacings[(along >= post.start) & (along <= post.end)] = post.least
    posts = [(post.start, post.end) for post in run.posts]
    fixed = np.isin(along, run.starts)
    graph = PlaceGraph(
        along, fixed, spacings[:, 0], spacings[:, 1], posts, run.path.length, block if run.blocks else None
    )
    costs = np.where(np.isin(along, list(abreast)), 0.0, _UNALIGNED)
    costs -= np.array([worth.get(at, 0.0) for at in places])
    for leg in run.path.legs:
        for stretch in (each for each in avoided if each.track == leg.track.name):
            low, high = sorted((leg.along(stretch.start), leg.along(stretch.end)))
            costs += np.where((along >= low) & (along <= high), _AVOIDED, 0.0)
    if counters.intersection(places):
        costs += np.where(np.isin(along, list(counters)), 0.0, _NEW_COUNTER)
    for post in run.posts:
        costs += np.where((along >= post.start) & (along <= post.end), abs(along - post.nominal) * _OFF_NOMINAL, 0.0)
    judged: dict[float, JudgedPlace] = {}

    @cache
    def judgements(index: int) -> Iterator[JudgedPlace]:
        at = places[index]
        earlier = [post for post in run.posts if post.end < at and post.nominal < at - graph.least[index]]
        before = min(earlier, key=lambda post: post.nominal, default=None)
        before = next((post for post in run.posts if post.least and post.end < at < post.nominal + reach), before)
        after = (*_at(run.path, before.nominal), before.role) if before else None
        return judge.place(*_at(run.path, at), after, run.role_at(at) or "")

    def further(index: int) -> tuple[float, bool]:
        judged[places[index]] = latest = next(judgements(index))
        return latest.cost, latest.is_settled

    chain = [places[index] for index in lazily_cheapest(graph, costs, further)]
    missed = [post for post in run.posts if not any(post.start <= at <= post.end for at in chain)]
    unmet = [_missed(post, run, judged) for post in missed if wanted(post.nominal)]
    if run.blocks and within is None:
        unmet += _long_blocks(run, chain, judged, max(block, reach))
    return [judged[at].board for at in chain if at in judged], unmet


def _why(judged: dict[float, JudgedPlace], start: float, end: float, nominal: float) -> str:
    """Return why no place between two distances will do, as each rule says it nearest to the nominal place."""
    near = sorted((at for at in judged if start <= at <= end), key=lambda at: abs(at - nominal))
    reasons: dict[str, str] = {}
    for each in (judged[at] for at in near):
        if each.reason:
            reasons.setdefault(each.rule, f"{each.reason} ({each.rule})" if each.rule else each.reason)
    if not near or not all(judged[at].reason for at in near):
        reasons["spacing"] = tr("What room there is lies too close to the board before or after.")
    return " ".join(reasons.values())


def _missed(post: Post, run: Run, judged: dict[float, JudgedPlace]) -> Remark:
    why = _why(judged, post.start, post.end, post.nominal)
    message = tr("{purpose}: no place will do. {reasons}", purpose=post.purpose, reasons=why)
    return Remark(message, _at(run.path, post.nominal)[0])


def _long_blocks(run: Run, chain: list[float], judged: dict[float, JudgedPlace], block: float) -> Iterator[Remark]:
    for start, end in zip([0.0, *chain], [*chain, run.path.length], strict=True):
        if end - start > _LONG_BLOCK * block:
            message = tr(
                "The block from here is {length} m long, as no place in it will do. {reasons}",
                length=figure(round(end - start)),
                reasons=_why(judged, start + 1, end - 1, (start + end) / 2),
            )
            yield Remark(message, _at(run.path, start)[0])


def _remedied(added: list[int], judge: PlaceJudge) -> Iterator[Remark]:
    """Give each board the mildest values that clear a finding, or else that leave it to a person's judgement."""
    for remedy in judge.layout.remedies():
        for board in _boards(added, judge):
            progress.checkpoint()

            def trouble(item: MarkerBoard, remedy: Remedy = remedy) -> int:
                snapshot = judge.having(item)
                if remedy.subjects:
                    others = remedy.subjects(item, Site(snapshot))
                    every = (
                        finding for other in others for finding in problems(judge.book, other, remedy.rules, snapshot)
                    )
                    found = [finding for finding in every if finding.cause_id == item.id]
                else:
                    found = problems(judge.book, item, remedy.rules, snapshot)
                is_doubtful = any(finding.status is Status.REVIEW for finding in found)
                return 2 if first_failure(found) else is_doubtful and not remedy.only_failures

            least, chosen = trouble(board), None
            for values, note in remedy.options:
                changes: dict[str, Any] = dict(values)
                if least and (left := trouble(other := replace(board, **changes))) < least:
                    least, chosen = left, (other, note)
            if chosen:
                judge.put(chosen[0])
            if chosen and chosen[1]:
                yield Remark(f"{board.name}: {chosen[1]}", board.position, warning=False)

"""Finds the changes that would give a hidden board its view, by trying each on the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Status, Topic
from lineside.model.kinds import OFFSET, Board
from lineside.model.position import Side
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.progress import checkpoint
from lineside.rules.book import book_of
from lineside.rules.common.sight.required_sight import required_sight
from lineside.rules.common.sight.visibility import gaps_within
from lineside.rules.engine.run_rule import run_rule
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.approach_fingerprints import BESIDE
from lineside.sight.rail_samples import STEP as EYE_STEP
from lineside.sight.view import Hindrance, SightGap, View

STEP = 0.1
HEIGHTS = 0.5, 6.0  # of the lower edge
FURTHEST = 6.0
TRACK_ROOM = 1.9  # from any centre line to the face's edge; a guard against nonsense, and no structure gauge
_ROUNDS = 25  # of removing obstacles, each of which may lay bare another
_PLACES = 8
_NEAR = 2 * BESIDE  # an obstacle further from a view bears neither on it nor on a record from site

_Views = list[tuple[View, float]]  # on each approach and from each vehicle, with the required distance


class CureKind(StrEnum):
    """The thing that a cure changes: the board's side, height or offset, or the obstacles."""

    SIDE = "side"
    HEIGHT = "height"
    OFFSET = "offset"
    REMOVE = "remove"


@dataclass(frozen=True)
class Cure:
    """A single change that gives a hidden board its view, with the project that results."""

    remedy: CureKind
    text: str
    project: Project  # with the cure applied
    board: Board  # as it stands there
    obstacles: tuple[int, ...] = ()  # the indices of those to remove, in the project that was asked about


def find_cures(project: Project, board: Board, snapshot: Snapshot | None = None) -> list[Cure]:
    """Return the single changes after which nothing hides the board within the required distance on any approach."""
    snapshot = Snapshot.of(project, snapshot)
    views = _views(snapshot, board) if board.side else []
    if all(gap.hindrance is Hindrance.UNLEVELLED for gap in _gaps(views)):
        return []
    failing = _failing_rules(snapshot, board)
    found = []
    for number, remedy in enumerate((CureKind.SIDE, CureKind.HEIGHT, CureKind.OFFSET)):
        last = [] if remedy is CureKind.SIDE else views
        for moved, text in remountings(board, remedy):
            checkpoint(number, len(CureKind))
            trial = Snapshot.of(edits.put(project, moved), snapshot)
            fits = remedy is CureKind.HEIGHT or clear_of_tracks(trial, moved)
            if not fits or _is_still_hidden(trial, moved, last) or _gaps(last := _views(trial, moved)):
                continue
            broken = ", ".join(sorted(_failing_rules(trial, moved) - failing))
            if not broken or remedy is CureKind.SIDE:  # a committee may allow the other side, so it is still told
                price = tr("That breaks {rules}.", rules=broken) if broken else ""
                found.append(Cure(remedy, f"{text} {price}".strip(), trial.project, moved))
                break
    return found + _removal_cure(snapshot, board, views)


def remountings(board: Board, remedy: CureKind) -> Iterator[tuple[Board, str]]:
    """Yield the board with each other side, height or offset to try, the least change first, and the text for it."""
    if remedy is CureKind.SIDE:
        if board.side is Side.LEFT:
            yield replace(board, side=Side.RIGHT), tr("Put it on the right.")
        else:
            yield replace(board, side=Side.LEFT), tr("Put it on the left.")
    elif remedy is CureKind.HEIGHT:
        for height in _values_nearest_first(board.lower_edge, *HEIGHTS):
            text = tr("Set its lower edge {height} m above rail.", height=figure(height, 1))
            yield replace(board, height=height), text
    else:
        for offset in _values_nearest_first(OFFSET if board.offset is None else board.offset, TRACK_ROOM, FURTHEST):
            yield replace(board, offset=offset), tr("Set it {offset} m from the centre line.", offset=figure(offset, 1))


def _values_nearest_first(now: float, low: float, high: float) -> list[float]:
    """Return the round figures in a range, the least change first, and of two alike the greater."""
    values = (round(step * STEP, 6) for step in range(round(low / STEP), round(high / STEP) + 1))
    return sorted((value for value in values if value != now), key=lambda value: (round(abs(value - now), 6), -value))


def clear_of_tracks(snapshot: Snapshot, board: Board) -> bool:
    """Return whether a board's face keeps `TRACK_ROOM` from every centre line."""
    return not snapshot.network.near(*snapshot.project.place(board), TRACK_ROOM + board.face[0] / 2 - 1e-6)


def _is_still_hidden(trial: Snapshot, board: Board, last: _Views) -> bool:
    """Return whether a board is hidden from one of a few places in the gaps of the last mounting that was tried.

    That spares most of the whole views. The places are steps, which a whole view tries too.
    """
    for view, far in last:
        steps = np.arange(EYE_STEP, min(far, view.path.length), EYE_STEP)
        hidden = np.zeros(len(steps), bool)
        for gap in view.gaps:
            hidden |= (gap.start < steps) & (steps < gap.end)
        places = steps[hidden][:: -(np.count_nonzero(hidden) // _PLACES + 1)][::-1]
        if len(places) and Site(trial).sighting(board, view).is_hidden_from(places):
            return True
    return False


def _removal_cure(snapshot: Snapshot, board: Board, views: _Views) -> list[Cure]:
    """Return the cure of removing obstacles, if there is one. It is tried among the obstacles near the views alone."""
    project, trial, scene, site = snapshot.project, snapshot, snapshot.scene, Site(snapshot)
    parts = [scene.within(site.sighting(board, view).approach.area, _NEAR) for view, _ in views]
    near = np.unique(scene.obstacle_of[np.concatenate(parts)]).tolist()
    kept: Sequence[int] = range(len(project.obstacles))  # the index in the project of each obstacle of the trial
    gone: list[int] = []
    for _ in range(_ROUNDS):
        checkpoint(len(CureKind) - 1, len(CureKind))
        blockers = [gap.blocker.obstacle for gap in _gaps(views)]
        if None in blockers:
            break
        if not blockers:
            names = ", ".join(dict.fromkeys(project.obstacles[index].name for index in gone))
            left = list(project.obstacles)
            for index in reversed(gone):
                del left[index]
            cured = replace(project, obstacles=tuple(left))
            return [Cure(CureKind.REMOVE, tr("Remove {obstacles}.", obstacles=names), cured, board, tuple(gone))]
        gone = sorted({*gone, *(kept[place] for place in blockers if place is not None)})
        kept = sorted(set(near).difference(gone))
        trial = Snapshot.of(replace(project, obstacles=tuple(project.obstacles[index] for index in kept)), trial)
        views = _views(trial, board)
    return []


def _views(snapshot: Snapshot, board: Board) -> _Views:
    site = Site(snapshot)
    asked = required_sight(snapshot.project, board, site)
    return [(view, far) for path, far in asked for view in site.views(board, path, [far])]


def _gaps(views: _Views) -> list[SightGap]:
    return [gap for view, far in views for gap in gaps_within(view, far)]


def _failing_rules(snapshot: Snapshot, board: Board) -> set[str]:
    """Return the ids of the board's failing rules, other than those of sight distance: a cure must not add to them."""
    site = Site(snapshot)
    failing = set()
    for rule in book_of(snapshot.project).rules_for(board):
        site.sight_demands.clear()
        found = run_rule(rule, board, site)
        if not (rule.topic is Topic.VISIBILITY and site.sight_demands) and any(f.status is Status.FAIL for f in found):
            failing.add(rule.id)
    return failing

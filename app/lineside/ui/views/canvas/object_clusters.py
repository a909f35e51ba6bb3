"""Picks the objects to draw when a view is zoomed so far out that they lie on top of each other, or is moving."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from lineside.geometry.arrays import Ints
from lineside.model.findings import Status
from lineside.model.kinds import BufferStop, Extent, MarkerBoard, Station, TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.network.spans import SPANNING
from lineside.ui.session import Session

SEEN_FROM_AFAR = MarkerBoard, BufferStop, Extent  # other objects show only if they have a problem
_CLUSTER = 6  # pixels of track that one object stands for
_APART = 1e6  # metres between two tracks, when all are laid end to end

T = TypeVar("T")
Item = TypeVar("Item", bound=TrackObject)


def first_few(things: list[T], rank: Callable[[T], int], most: int) -> list[T]:
    """Return at most `most` things, those of the lowest rank first. Equals are taken at even steps through the list."""
    if len(things) <= most:
        return things
    groups: dict[int, list[T]] = defaultdict(list)
    for thing in things:
        groups[rank(thing)].append(thing)
    kept: list[T] = []
    for _, group in sorted(groups.items()):
        if (room := most - len(kept)) > 0:
            kept += group[:: math.ceil(len(group) / room)]
    return kept


def worst_few(session: Session, items: list[Item], most: int) -> list[Item]:
    """Return the objects for a draft: the selected one, then the worst, then marker boards and stations."""
    subject, troubled, plain = session.subject, session.problem_ids, Status.PASS.rank

    def rank(item: TrackObject) -> int:
        if item is subject:
            return -1
        status = session.mark_of(item.id) if item.id in troubled else None
        if status in (None, Status.PASS, Status.NOT_CHECKED):
            return plain if isinstance(item, (MarkerBoard, Station)) else plain + 1
        return status.rank

    return first_few(items, rank, most)


class ObjectClusters:
    """Groups objects that would share a few pixels, and lets the one with the worst status stand for each group.

    It caches one table of objects, which serves both views at any scale. A preview, an edit, new findings or closing
    the project empties it. The table of tracks is kept until the project has other tracks.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._tracks: _Tracks | None = None
        self._table: _Table | None = None
        for signal in session.previewing, session.changed, session.closed:
            signal.connect(self._forget)

    def _forget(self) -> None:
        self._table = None

    def representatives(
        self, stretches: Sequence[Stretch], resolution: float, hidden: frozenset[str]
    ) -> tuple[list[TrackObject], dict[int, int]]:
        """Return one object for each cluster on the stretches, and every extent that is longer than a cluster.

        With them comes, by id, how many marks each stands for, counted as in `StatusMark.total`.
        `resolution` is in metres a pixel. `hidden` names kinds to leave out.
        """
        if not stretches:
            return [], {}
        if self._tracks is None or self._tracks.source is not self._session.shown.tracks:
            self._tracks, self._table = _Tracks(self._session.shown), None
        if self._table is None:
            self._table = _Table(self._session, self._tracks)
        table, tracks, cluster = self._table, self._tracks, _CLUSTER * resolution
        rows = table.within(stretches)
        if hidden:
            rows = rows[~np.isin(table.kinds[rows], list(hidden))]
        is_long = table.ends[rows] - table.starts[rows] > cluster
        long, rows = rows[is_long], rows[~is_long & table.may_represent[rows]]
        # The tracks that are too short to tell apart share their clusters, by where they lie.
        numbers = table.numbers[rows]
        is_short = tracks.lengths[numbers] < cluster / 3
        cells = np.floor(tracks.points[numbers] / cluster)
        along = np.floor((table.starts[rows] - tracks.offsets[numbers]) / cluster)
        places = np.where(is_short, cells.T, [numbers, along])
        keys = np.vstack([places, is_short, table.is_station[rows]])
        order = np.lexsort((table.ranks[rows], *keys))
        is_first = np.ones(len(rows), dtype=bool)
        is_first[1:] = np.diff(keys[:, order]).any(axis=0)
        ranks, groups, firsts = table.ranks[rows[order]], is_first.cumsum() - 1, rows[order[is_first]]
        quiet = ranks == Status.NOT_CHECKED.rank
        counts = np.bincount(groups, (ranks < Status.PASS.rank) & (quiet == quiet[is_first][groups])).astype(int)
        totals = {table.items[row].id: n for row, n in zip(firsts.tolist(), counts.tolist(), strict=True) if n > 1}
        return [table.items[row] for row in np.sort(np.append(long, firsts)).tolist()], totals


class _Tracks:
    """The project's tracks laid end to end, so that one number gives a place."""

    def __init__(self, project: Project) -> None:
        self.source = project.tracks
        self.numbers = {name: number for number, name in enumerate(project.tracks)}
        self.lengths = np.array([track.length for track in project.tracks.values()])
        self.offsets = np.cumsum(self.lengths + _APART) - self.lengths
        self.points = np.array([track.line.outline[0, 1:] for track in project.tracks.values()])


class _Table:
    """The objects that can be seen from afar, as columns."""

    def __init__(self, session: Session, tracks: _Tracks) -> None:
        objects, troubled, self._tracks = session.shown.objects, session.problem_ids, tracks
        items = objects.every(SEEN_FROM_AFAR)
        items += filter(None, map(objects.get, sorted(troubled.difference([item.id for item in items]))))
        spans = session.network.spans
        for track in {each.track: None for item in objects.every(SPANNING) for each in spans.stretches(item)}:
            items += [part for part in spans.along(objects, track, SPANNING) if part is not objects[part.id]]
        self.items: list[TrackObject] = items
        statuses = [session.mark_of(item.id) if item.id in troubled else None for item in items]
        self.ranks = np.array([(status or Status.PASS).rank for status in statuses], dtype=np.intp)
        self.numbers = np.array([tracks.numbers[item.position.track] for item in items], dtype=np.intp)
        self.starts, self.ends = np.array([item.span for item in items]).reshape(-1, 2).T + tracks.offsets[self.numbers]
        self.kinds = np.array([item.kind.name for item in items], dtype=object)
        self.is_station = np.array([isinstance(item, Station) for item in items], dtype=bool)
        is_band = np.array([isinstance(item, Extent) for item in items], dtype=bool)
        self.may_represent = (
            ~is_band | self.is_station | np.array([status is not None for status in statuses], dtype=bool)
        )

    def within(self, stretches: Sequence[Stretch]) -> Ints:
        """The rows that touch any of the stretches."""
        offsets = self._tracks.offsets[[self._tracks.numbers[stretch.track] for stretch in stretches]]
        spans = np.array([(stretch.start, stretch.end) for stretch in stretches]) + offsets[:, None]
        starts, ends = spans[spans[:, 0].argsort()].T
        before = starts.searchsorted(self.ends, "right") - 1
        return np.flatnonzero((before >= 0) & (np.maximum.accumulate(ends)[before] >= self.starts))

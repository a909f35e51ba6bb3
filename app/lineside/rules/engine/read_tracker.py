"""Looks objects up for a rule and records each read, so that the checker knows which rules an edit affects."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache, reduce
from operator import attrgetter, itemgetter, or_
from typing import Any, Self, TypeVar

from lineside.model.kinds import KINDS, AxleCounter, Balise, BufferStop, CountDownBoard, RfidTag, TrackObject
from lineside.model.kinds.norway_trackside import GroupedBalise
from lineside.model.kinds.points import Points, TrackSection
from lineside.model.object_rows import ObjectRow, faces_away
from lineside.model.objects import ClassOrClasses, kinds_of, touching
from lineside.model.position import SAME_PLACE, Direction, Stretch
from lineside.network.path import Leg, Path, Trains
from lineside.network.representative_paths import Feature, RepresentativePath, SampledPath
from lineside.rules.engine.query_cache import CachedQuery
from lineside.rules.engine.reads import (
    ANY,
    USES_REPRESENTATIVES,
    USES_SAMPLE,
    Reads,
    key_of,
    key_read,
    kind_bit,
    stretch_read,
)
from lineside.rules.engine.snapshot import Snapshot, TrackLookup
from lineside.rules.search_results import ObjectOnPath

T = TypeVar("T", bound=TrackObject)
H = TypeVar("H", bound=Hashable)
R = TypeVar("R")

# A class of object that tells paths apart, and which of them are decisive: all, none, or the one with an id.
Telling = tuple[type[TrackObject], bool | tuple[int]]

_FIRST_LOOK = 200.0
_FAR = 5000.0  # further than routes run. A shorter look does not pay for sifting a row, which is new after each edit.
_DISTANCE = itemgetter(0)
_NAME = attrgetter("__name__")
_CROWDED = key_read(USES_REPRESENTATIVES)
# These stand all over a throat, and `equip` adds them one by one. So they tell paths apart only for a rule that seeks
# them: otherwise each would run every rule in the throat again. A walk passes each turnout on each leg, named or not.
_NUMEROUS = AxleCounter, Balise, CountDownBoard, GroupedBalise, Points, RfidTag, TrackSection


class ReadTracker:
    """Looks up objects, and records each lookup as a dependency of the running rule. It is the base of `Site`.

    `_lookup`, `_first` and their like record nothing: their callers must record the stretch that they covered.
    """

    __slots__ = (
        "_apart_by",
        "_network",
        "_on_legs",
        "_project",
        "_reads",
        "_snapshot",
        "_sought",
        "_told",
        "sight_demands",
        "used_schematic_geometry",
    )

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot = snapshot.with_buffers_turned if snapshot.turned_buffer_stops else snapshot
        self._project, self._network = snapshot.remaining, snapshot.network
        self._reads: set[Reads] = set()
        self._told: tuple[type[TrackObject], ...] | None = None  # what `_telling` has found
        self._on_legs: dict[tuple[int, object], tuple[Leg, list[ObjectOnPath[Any]]]] = {}
        self._apart_by: frozenset[Telling] = frozenset()
        self._sought: set[tuple[ClassOrClasses[TrackObject], bool | tuple[int]]] = set()  # by `Site.on`
        self.used_schematic_geometry = False
        # For each call of `seen_for`: the board's id, the approach, and the sight distance asked for on it.
        self.sight_demands: list[tuple[int, Path, float]] = []

    @property
    def reads(self) -> Reads:
        """The reads recorded so far."""
        return b"".join(self._reads)

    def tell_more_paths_apart(self) -> bool:
        """Return whether a rule or query must run again, since it sought objects that its paths were not chosen by.

        If so, this site's walks now choose by those too. It happens only where there are too many paths to list.
        """
        if not self._sought or _CROWDED not in self.reads:
            return False
        before, self._told = self._apart_by, None
        self._apart_by |= {
            (cls, decisive)
            for sought, decisive in self._sought
            for cls in self._present([KINDS[name].type for name in kinds_of(sought)])
            if decisive or issubclass(cls, _NUMEROUS)  # the others tell paths apart anyway
        }
        return self._apart_by != before

    def once(self, question: Callable[[T, Self], R], item: T, *, tell_apart: bool = True) -> R:
        """Return `question(item, site)`, cached until an edit touches something that it read. See `QueryCache`.

        In a throat, the question is asked again if the caller seeks objects that its paths were not chosen by. Turn
        off `tell_apart` if the answer has no paths, or if you need no path for each combination of those objects.
        """
        return self._cached((question, item.id), question, item, share=True, tell_apart=tell_apart)

    def once_for(
        self, key: Hashable, question: Callable[[T, Self], R], item: T, *, share: bool = False, tell_apart: bool = True
    ) -> R:
        """Return a cached result as `once` does, for a question that also rests on what `key` holds.

        It is cached for this snapshot alone, unless you `share` it. The key must then hold all else that it rests on.
        """
        return self._cached((key, item.id), question, item, share=share, tell_apart=tell_apart)

    def once_about(self, question: Callable[[H, Self], R], subject: H) -> R:
        """Return a cached result as `once` does, about a part of the survey, such as a turnout."""
        return self._cached((question, subject), question, subject, share=True)

    def _cached(
        self, key: Hashable, question: Callable[[H, Self], R], item: H, *, share: bool, tell_apart: bool = True
    ) -> R:
        """Return a query's result, and take over its reads, whether it was cached or is run now."""
        answers = self._snapshot.query_cache
        answer = answers.get(key, item) or self._answered(key, question, item, frozenset(), share=share)
        if tell_apart and self._apart_by and _CROWDED in answer.reads:
            self._reads.add(answer.reads)
            finer: Hashable = key, self._apart_by
            answer = answers.get(finer, item) or self._answered(finer, question, item, self._apart_by, share=share)
        self._reads.add(answer.reads)
        self.used_schematic_geometry |= answer.used_schematic_geometry
        return answer.value  # type: ignore[return-value]

    def _answered(
        self,
        key: Hashable,
        question: Callable[[H, Self], object],
        item: H,
        apart_by: frozenset[Telling],
        *,
        share: bool,
    ) -> CachedQuery:
        """Run a query on a site of its own, and cache the result."""
        inner = type(self)(self._snapshot)
        inner._apart_by = apart_by
        value = question(item, inner)
        while inner.tell_more_paths_apart():
            value = question(item, inner)
        return self._snapshot.query_cache.keep(
            key, item, value, inner.reads, used_schematic_geometry=inner.used_schematic_geometry, share=share
        )

    def _first(
        self,
        leg: Leg,
        cls: ClassOrClasses[T],
        own: int | None,
        wanted: Callable[[ObjectOnPath[T]], bool] | None,
        trains: Trains,
    ) -> ObjectOnPath[T] | None:
        """Return the first object on a leg that is `wanted`, other than the one whose id is `own`."""
        if not (rows := self._lookup(leg.track.name, cls).rows):
            return None
        travel = (
            leg.direction if trains is Trains.ALONG else leg.direction.opposite if trains is Trains.AGAINST else None
        )
        # The leg may run to the end of a long line, and what is wanted is mostly near.
        reach, refused = _FIRST_LOOK, 0
        while True:
            found = _along(leg, rows, reach)
            for distance, item in found[refused:]:
                if item.id != own and not (travel and faces_away(item, travel)):
                    met = ObjectOnPath(item, distance, leg.direction)
                    if not wanted or wanted(met):
                        return met
            if reach >= abs(leg.end - leg.start):
                return None
            reach, refused = 4 * reach, len(found)
            if travel and reach > _FAR:  # on the wrong line, every board up to its end may face away
                rows, refused = [own_row for row in rows if (own_row := row.for_trains(travel))], 0

    def _on_leg(self, leg: Leg, cls: ClassOrClasses[T]) -> list[ObjectOnPath[T]]:
        """Return the objects on a leg, and record the read. Paths share their first legs, so each is read once."""
        if (known := self._on_legs.get(key := (id(leg), cls))) is None:
            self._read_legs((leg,), cls)
            rows = self._lookup(leg.track.name, cls).rows
            met = [ObjectOnPath(item, distance, leg.direction) for distance, item in _along(leg, rows)] if rows else []
            known = self._on_legs[key] = leg, met  # the leg is held, so that its `id` stays its own
        return known[1]

    def _buffer(self, leg: Leg) -> ObjectOnPath[BufferStop] | None:
        """Return the first buffer stop on a leg that would stop a train."""
        if rows := self._lookup(leg.track.name, BufferStop).rows:
            for distance, buffer in _along(leg, rows):
                if buffer.direction is leg.direction:
                    return ObjectOnPath(buffer, distance, leg.direction)
        return None

    def _to_buffer(self, leg: Leg) -> float | None:
        met = self._buffer(leg)
        return met.distance if met else None

    @property
    def _telling(self) -> tuple[type[TrackObject], ...]:
        """The classes whose objects tell paths apart, as far as the project has any."""
        if self._told is None:
            sought = {cls for cls, _ in self._apart_by if issubclass(cls, _NUMEROUS)}
            self._told = self._present((*sorted(sought, key=_NAME), *_all_but_numerous(len(KINDS))))
        return self._told

    def _features(self, stretch: Stretch, direction: Direction) -> Iterator[Feature]:
        """Yield what tells paths over a stretch apart: the track's role, its local settings and its objects."""
        yield Feature("role", self._network.tracks[stretch.track].role, is_decisive=True)
        if local := self._project.local_settings:
            here = [part for part in local if part.stretch.track == stretch.track]
            values = frozenset(
                (part.name, part.value, part.stretch.start <= stretch.start and stretch.end <= part.stretch.end)
                for part in here
                if part.stretch.start <= stretch.end and stretch.start <= part.stretch.end
            )
            yield Feature("settings", values, is_decisive=True)
        for item in touching(self._lookup(stretch.track, self._telling).rows, stretch.start, stretch.end):
            sort = item.kind.name, item.facing is direction, getattr(item, "serves", "")
            cls = item.kind.type
            yield Feature(sort, item.id, not self._apart_by.isdisjoint([(cls, True), (cls, (item.id,))]))
            for package in item.held if isinstance(item, Balise) else ():
                yield Feature((package.board, package.role), item.id)

    def _read_paths(self, paths: list[Path], cls: ClassOrClasses[TrackObject]) -> list[Path]:
        """Record that a walk looked for a class on its paths, and return them."""
        if paths and isinstance(paths[0], RepresentativePath):
            self._reads.add(_CROWDED)
            if isinstance(paths[0], SampledPath):
                self._read_key(USES_SAMPLE)
            cls = cls, self._telling  # type: ignore[assignment]  # tuples may nest
        self._read_legs({id(leg): leg for path in paths for leg in path.legs}.values(), cls)  # the paths share many
        return paths

    def _lookup(self, track: str, cls: ClassOrClasses[TrackObject]) -> TrackLookup:
        known = self._snapshot.track_lookups
        if (found := known.get((track, cls))) is None:
            rows = self._network.spans.rows(self._project.objects, track, cls)
            found = known[track, cls] = TrackLookup(rows, key_of(track), _bits_of(kinds_of(cls)))
        return found

    def _read_legs(self, legs: Iterable[Leg], cls: ClassOrClasses[TrackObject]) -> None:
        for track, _, start, end, _ in legs:
            _, key, kinds = self._lookup(track.name, cls)
            low, high = (start, end) if start <= end else (end, start)
            self._reads.add(stretch_read(key, kinds, low - 2 * SAME_PLACE, high + 2 * SAME_PLACE))

    def _present(self, classes: Sequence[type[TrackObject]]) -> tuple[type[TrackObject], ...]:
        """Return those of the classes that the project has objects of."""
        self._reads.update(_presence_reads(tuple(classes), len(KINDS)))  # type: ignore[arg-type]  # hashable
        return tuple(filter(self._project.objects.has, classes))

    def _read_key(self, key: tuple[str, str]) -> None:
        self._reads.add(key_read(key))


def _along(leg: Leg, rows: Sequence[ObjectRow], reach: float = math.inf) -> list[tuple[float, Any]]:
    """Return the objects on the first part of a leg with how far along the path they lie, nearest first."""
    _, direction, start, end, before = leg
    if direction.sign > 0:
        items = touching(rows, start - SAME_PLACE, min(end, start + reach) + SAME_PLACE)
        return [(before + (at - start) if (at := i.position.distance) > start else before, i) for i in items]
    items = touching(rows, max(end, start - reach) - SAME_PLACE, start + SAME_PLACE)
    found = [(before - (at - start) if (at := i.span[1]) < start else before, i) for i in items]
    found.sort(key=_DISTANCE)
    return found


@cache
def _bits_of(kinds: tuple[str, ...]) -> int:
    return reduce(or_, map(kind_bit, kinds), 0)


@cache
def _presence_reads(classes: tuple[type[TrackObject], ...], _declared: int) -> frozenset[Reads]:
    return frozenset(key_read((ANY, kind)) for cls in classes for kind in kinds_of(cls))


@cache
def _all_but_numerous(_declared: int) -> tuple[type[TrackObject], ...]:
    """Return the class of every other kind. A rule book may declare more kinds at any time."""
    return tuple(kind.type for kind in KINDS.values() if not issubclass(kind.type, _NUMEROUS))

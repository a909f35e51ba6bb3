"""Caches the rule runs of a legal window's search for the next search of the same object, after an edit.

The next search tries the same places as if it had no cache. It is only spared the runs of rules, so its window is the
same. A run is valid if its object, and all that it read, are as they were with the moved objects at that place.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lineside.design.legal_window.sample import RuleSample
from lineside.language import language
from lineside.model import edits
from lineside.model.kinds import Blocking, TrackObject
from lineside.model.objects import Objects
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import Book
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.reads import VIEWED, ChangeFootprint, Reads, key_of
from lineside.rules.engine.report import Report
from lineside.rules.engine.same_survey import has_same_survey
from lineside.sight.obstacles.scene import Scene

Spot = tuple[str, float, float, object]  # a track, a span, and the facing or else the side
RuleRun = tuple[RuleSample, Reads]


class CachedPlace(NamedTuple):
    """A place that was tried, with the result of each job that was run there."""

    spots: tuple[Spot, ...]  # of the moved objects, the leader first
    runs: dict[Job, RuleRun]


class SearchCache(NamedTuple):
    """The rule runs of one search, by place, with all that they rest on.

    Any change but an edit of objects makes it useless. After such an edit, `CacheValidator` picks the runs that are
    still valid.
    """

    project: Project
    scene: Scene
    book: Book
    language: str
    objects: Objects  # with a new one among them
    moved: tuple[int, ...]
    visits: Mapping[Spot, CachedPlace]  # by the leader's spot
    surroundings: Mapping[int, frozenset[Stretch]]  # by board: where its views looked without noting it
    size: int  # how many runs it holds

    def is_valid_for(self, report: Report) -> bool:
        """Return whether the report differs from the cached search in nothing but objects."""
        same = self.scene is report.scene and self.book is report.book and self.language == language()
        return same and only_objects_differ(self.project, report.project)


def only_objects_differ(one: Project, other: Project) -> bool:
    """Whether the rules see no difference but in the objects."""
    return one.dispensations is other.dispensations and has_same_survey(one, other)


def equal_but_for_position(one: TrackObject, other: TrackObject) -> bool:
    """Return whether two objects are equal apart from position."""
    return one is other or edits.moved(one, other.position) == edits.moved(other, other.position)


def spots_of(moved: Sequence[TrackObject]) -> tuple[Spot, ...]:
    """Return where some objects stand and which way they face, as keys for the cache."""
    return tuple([_spot(item) for item in moved])


class ValidRuns:
    """The cached runs at one place, less those that an edit has made invalid."""

    def __init__(self, runs: Mapping[Job, RuleRun], altered: set[int], changes: Sequence[ChangeFootprint]) -> None:
        self._runs, self._altered, self._changes = runs, altered, changes

    def get(self, job: Job) -> RuleRun | None:
        """Return a job's cached run, or None if it has none, or its object or anything that it read has changed."""
        run = self._runs.get(job)
        if run is None or job[0] in self._altered:
            return None
        for changes in self._changes:
            if changes.affects(run[1]):
                return None
        return run


class CacheValidator:
    """Compares a search cache with the objects as they are now, to find which of its runs are still valid."""

    def __init__(self, cache: SearchCache, objects: Objects, moved: Sequence[int], network: Network) -> None:
        self._network = network
        self._cache, self._objects, self._moved = cache, objects, moved
        moving, then = {*cache.moved, *moved}, cache.objects
        altered = [pair for pair in objects.changes_since(then) if _identity(pair) not in moving]
        self._altered = set(map(_identity, altered))
        self._changes = ChangeFootprint.of(altered, then, objects, network)
        # Those that move in only one of the two searches count as edited at every place.
        both = set(cache.moved).intersection(moved)
        self._edited = {
            identity
            for identity in moving
            if identity not in both or not equal_but_for_position(then[identity], objects[identity])
        }
        self.surroundings = dict(cache.surroundings)
        edited = [item for identity in self._edited for item in (then.get(identity), objects.get(identity))]
        others = [item for pair in altered for item in pair if isinstance(item, Blocking)]
        # An edited board may reach further from its track than the views looked for it.
        is_any = any(isinstance(item, Blocking) for item in edited)
        for board, stretches in cache.surroundings.items():
            if is_any or any(item.touches(stretch) for item in others for stretch in stretches):
                self._changes.keys.add(key_of((VIEWED, str(board))))
                del self.surroundings[board]

    def at(self, spots: tuple[Spot, ...]) -> ValidRuns | None:
        """Return the valid runs with the moved objects at `spots`, or None if the leader's spot was never tried."""
        cache = self._cache
        if (visit := cache.visits.get(spots[0])) is None:
            return None
        changes = [self._changes] if self._changes.keys else []
        if not self._edited and visit.spots == spots and cache.moved == self._moved:
            return ValidRuns(visit.runs, self._altered, changes)
        then, now = dict(zip(cache.moved, visit.spots, strict=True)), dict(zip(self._moved, spots, strict=True))
        altered = self._edited | {identity for identity in now if then.get(identity) != now[identity]}
        here = ChangeFootprint(set(), {})
        for identity in altered:
            for objects, spot in (cache.objects, then.get(identity)), (self._objects, now.get(identity)):
                if item := objects.get(identity):
                    here.add(item, self._network, spot and Stretch(*spot[:3]))
                    here.add_kind_presence(item, cache.objects, self._objects)
        return ValidRuns(visit.runs, self._altered | altered, [here, *changes])


def _spot(item: TrackObject) -> Spot:
    start, end = item.span
    return item.position.track, start, end, item.facing or getattr(item, "side", None)


def _identity(pair: tuple[TrackObject | None, TrackObject | None]) -> int:
    return next(item.id for item in pair if item)

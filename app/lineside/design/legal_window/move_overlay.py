"""Runs rules with a few objects of a project moved, cheaply enough to try hundreds of places."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, cast

from lineside.design.legal_window.relocated_objects import RelocatedObjects
from lineside.design.legal_window.truncated_views import MovingViewCache
from lineside.model import edits
from lineside.model.findings import Finding
from lineside.model.kinds import BufferStop, TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import Rule
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.query_cache import CachedQuery, QueryCache
from lineside.rules.engine.reads import ChangeFootprint, Reads, ReadSorter
from lineside.rules.engine.run_rule import run_job
from lineside.rules.engine.snapshot import Snapshot


class _Spot(NamedTuple):
    """One of the objects at one place."""

    number: int
    item: TrackObject
    footprint: ChangeFootprint


class MoveOverlay:
    """Makes a `Placement` for each way that some objects are tried, and caches what is worked out there.

    A run of a rule, or a result of `Site.once`, is cached under the places of those of the objects that it read. It
    holds wherever they stand so, unless another of them has come to where it read.

    Views are truncated, so findings have their right statuses but not all their figures. Use it from one thread.
    """

    def __init__(self, base: Snapshot, items: Sequence[TrackObject], pause: Callable[[], None] = lambda: None) -> None:
        """Prepare to move `items`, which are in the project or about to be added. `pause` precedes each run."""
        before = base.project.objects
        self._base, self._objects, self._pause = base, before.changed(items), pause
        pairs = [(before.get(item.id), item) for item in items]
        self.left = ChangeFootprint.of(pairs, before, self._objects, base.network)  # where they stand unmoved
        self._added = ChangeFootprint.of([(a, b) for a, b in pairs if a != b], before, self._objects, base.network)
        self._bits = {item.id: 1 << number for number, item in enumerate(items)}  # for sets of the objects
        self._dispensations = base.project.dispensations_by_subject_and_rule()
        self.runs = 0  # how many times a rule has been run
        self._views = MovingViewCache(base.project, base.scene, items)
        self._earlier = QueryCache(base.project, base.network, base.query_cache)
        self._spots: dict[Hashable, _Spot] = {}
        self._placements: dict[tuple[int, ...], Placement] = {}
        # By key, then by the objects that were read, then by their spots.
        self._answers: dict[Hashable, dict[int, dict[tuple[int, ...], CachedQuery]]] = {}
        self._read: dict[Job, int] = defaultdict(int)  # the objects that any of its runs has read
        self._home = Placement(self, [self._spot(item) for item in items])

    def to(self, moved: Sequence[TrackObject]) -> "Placement":
        """Return the placement with the objects as in `moved`, in their first order.

        Raises InputError if one is off its track.
        """
        spots = [self._spot(item, must_fit=True) for item in moved]
        numbers = tuple([spot.number for spot in spots])
        if numbers not in self._placements:
            self._placements[numbers] = Placement(self, spots)
        return self._placements[numbers]

    def release(self) -> None:
        """Drop the placements, and the answers that read a moved object, before the cycle collector scans them."""
        for place in self._placements.values():
            vars(place).pop("snapshot", None)  # each refers to the other
        self._placements.clear()
        for answers in self._answers.values():
            for read, by_spots in answers.items():
                home = self._home.spots_of(read)
                answers[read] = {home: by_spots[home]} if home in by_spots else {}

    def snapshot_at(self, place: "Placement") -> Snapshot:
        base = self._base
        away = [item for item, home in zip(place.moved, self._home.moved, strict=True) if item is not home]
        project = replace(base.project, objects=RelocatedObjects(self._objects, away))
        answers = _PlacementQueryCache(self, place, project, base.network)
        snapshot = Snapshot(
            project,
            base.network,
            base.scene,
            self._views,
            answers,
            base.relevellings,
            reduced_surveys=base.reduced_surveys,
        )
        if not any(isinstance(item, BufferStop) for item in place.moved):
            snapshot.turned_buffer_stops = base.turned_buffer_stops  # to find them takes a look at the whole project
        return snapshot

    def answer(self, key: Hashable, item: object, place: "Placement") -> CachedQuery | None:
        """Return a cached answer about `item` that holds at a placement, or None."""
        if key not in self._answers:
            self._answers[key] = defaultdict(dict)
            if (earlier := self._earlier.get(key, item)) and not self._added.affects(earlier.reads):
                self.keep(key, earlier, self._home)
        for read, by_spots in self._answers[key].items():
            answer = by_spots.get(place.spots_of(read))
            if answer and (answer.item is item or answer.item == item) and not place.read_by(answer.reads) & ~read:
                return answer
        return None

    def keep(self, key: Hashable, answer: CachedQuery, place: "Placement") -> int:
        """Cache an answer where `answer` has found none, and return the bits of the objects that it read."""
        read = place.read_by(answer.reads)
        if isinstance(answer.item, TrackObject):
            read |= self._bits.get(answer.item.id, 0)
        self._answers[key][read][place.spots_of(read)] = answer
        return read

    def has_read(self, job: Job, identity: int) -> bool:
        """Return whether a job has read one of the objects at any placement. It reads its own subject."""
        return bool(self._read.get(job, 0) & self._bits[identity])

    def jobs_that_read(self, identities: Collection[int]) -> list[Job]:
        """Return the jobs that have read one of some of the objects at any placement."""
        bits = sum(self._bits[identity] for identity in identities)
        return [job for job, read in self._read.items() if read & bits] if bits else []

    def run(self, rule: Rule, subject: TrackObject, place: "Placement") -> tuple[list[Finding], Reads]:
        """Return a rule's findings on a subject, and what it read. It is run only if no earlier result holds here."""
        job = subject.id, rule.id
        if answer := self.answer(job, subject, place):
            return cast(list[Finding], answer.value), answer.reads
        self._pause()
        self.runs += 1
        found, reads = run_job(rule, subject, place.snapshot, self._dispensations.get(job))
        self._read[job] |= self.keep(job, CachedQuery(found, reads, False, subject, self._objects), place)
        return found, reads

    def _spot(self, item: TrackObject, *, must_fit: bool = False) -> _Spot:
        key = item.id, item.position.track, item.span, item.facing or getattr(item, "side", None)
        if (spot := self._spots.get(key)) is None:
            if must_fit:
                edits.require_on_track(self._base.project, [item])
            spot = self._spots[key] = _Spot(len(self._spots), item, ChangeFootprint(set(), {}))
            spot.footprint.add(item, self._base.network)
        return spot


class Placement:
    """The objects of an overlay, each at one place."""

    def __init__(self, overlay: MoveOverlay, spots: Sequence[_Spot]) -> None:
        self._overlay, self._spots = overlay, spots
        self.moved = [spot.item for spot in spots]
        self._numbers: dict[int, tuple[int, ...]] = {}
        self.results: dict[Job, tuple[list[Finding], Reads]] = {}
        # Returns the bits of the objects that some reads touch.
        self.read_by = ReadSorter([spot.footprint for spot in spots]).touched_by

    @cached_property
    def snapshot(self) -> Snapshot:
        return self._overlay.snapshot_at(self)

    def spots_of(self, bits: int) -> tuple[int, ...]:
        """Return a key for where some of the objects stand."""
        if (numbers := self._numbers.get(bits)) is None:
            numbers = self._numbers[bits] = tuple([spot.number for n, spot in enumerate(self._spots) if bits >> n & 1])
        return numbers

    def run(self, rule: Rule, identity: int) -> tuple[list[Finding], Reads]:
        """Return a rule's findings on a subject, and what it read."""
        if (run := self.results.get((identity, rule.id))) is None:
            run = self.results[identity, rule.id] = self._overlay.run(rule, self.snapshot[identity], self)
        return run


class _PlacementQueryCache(QueryCache):
    """The cache of `Site.once` results for one placement.

    No answer goes back to the project's own cache, since it may rest on a truncated view.
    """

    def __init__(self, overlay: MoveOverlay, place: Placement, project: Project, network: Network) -> None:
        super().__init__(project, network)
        self._overlay, self._place = overlay, place

    def get(self, key: Hashable, item: object) -> CachedQuery | None:
        answer = self._own.get(key)
        if answer and (answer.item is item or answer.item == item):
            return answer
        if answer := self._overlay.answer(key, item, self._place):
            self._own[key] = answer
        return answer

    def keep(
        self,
        key: Hashable,
        item: object,
        value: object,
        reads: Reads,
        *,
        used_schematic_geometry: bool,
        share: bool = True,
    ) -> CachedQuery:
        answer = self._own[key] = CachedQuery(value, reads, used_schematic_geometry, item, self._project.objects)
        self._overlay.keep(key, answer, self._place)
        return answer

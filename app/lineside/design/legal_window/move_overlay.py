"""Makes cheap snapshots of a project with a few objects moved, so that rules can be run at hundreds of places."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from lineside.design.legal_window.relocated_objects import RelocatedObjects
from lineside.design.legal_window.truncated_views import MovingViewCache
from lineside.model import edits
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.engine.query_cache import CachedQuery, QueryCache
from lineside.rules.engine.reads import ChangeFootprint, Reads
from lineside.rules.engine.snapshot import Snapshot


class Placement:
    """The moved objects at one place. Its snapshot is made on first use."""

    def __init__(self, overlay: "MoveOverlay", moved: Sequence[TrackObject], occupied: ChangeFootprint) -> None:
        self._overlay, self.moved = overlay, moved
        self.occupied = occupied  # where the moved objects are
        self._snapshot: Snapshot | None = None

    @property
    def snapshot(self) -> Snapshot:
        if self._snapshot is None:
            self._snapshot = self._overlay.snapshot_at(self)
        return self._snapshot


class MoveOverlay:
    """Makes a `Placement` for each place that some objects are tried at, and shares among them what the move leaves
    alone.

    Views are truncated, so findings have their right statuses but not all their figures. Use it from one thread.
    """

    def __init__(self, base: Snapshot, items: Sequence[TrackObject]) -> None:
        """Prepare to move `items`, which are in the project or about to be added to it."""
        before = base.project.objects
        self._base, self.objects = base, before.changed(items)
        self.left = ChangeFootprint.of(
            [(before.get(item.id), item) for item in items], before, self.objects, base.network
        )
        self._index_changes = ChangeFootprint.of([(item, item) for item in items], before, before, base.network)
        self._lookout = MovingViewCache(base.project, base.scene, items)
        self.surroundings = self._lookout.surroundings
        self._earlier = QueryCache(base.project, base.network, base.query_cache)
        self._unaffected: dict[Hashable, CachedQuery | None] = {}

    def to(self, moved: Sequence[TrackObject]) -> Placement:
        """Return the placement with the objects as in `moved`. Raises InputError if one is off its track."""
        edits.require_on_track(self._base.project, moved)
        return Placement(self, moved, self._index_changes.at(moved, self._base.network))

    def snapshot_at(self, place: Placement) -> Snapshot:
        base = self._base
        project = replace(base.project, objects=RelocatedObjects(self.objects, place.moved))
        answers = _PlacementQueryCache(self, project, base.network, place.occupied)
        return Snapshot(project, base.network, base.scene, self._lookout, answers, base.relevellings)

    def unaffected(self, key: Hashable, item: object) -> CachedQuery | None:
        """Return the latest cached answer that read no moved object, or None.

        The caller must check that the objects have not since come to where it read.
        """
        if key not in self._unaffected:
            earlier = self._earlier.get(key, item)
            self._unaffected[key] = None if earlier is None or self.left.affects(earlier.reads) else earlier
        return self._unaffected[key]

    def keep(self, key: Hashable, answer: CachedQuery) -> None:
        """Share an answer that read no moved object with the other placements."""
        self._unaffected[key] = answer


class _PlacementQueryCache(QueryCache):
    """The cache of `Site.once` results for one placement.

    No answer goes back to the project's own cache, since it may rest on a truncated view.
    """

    def __init__(self, overlay: MoveOverlay, project: Project, network: Network, occupied: ChangeFootprint) -> None:
        super().__init__(project, network)
        self._overlay, self._objects, self._occupied = overlay, project.objects, occupied
        self._here: dict[Hashable, CachedQuery] = {}

    def get(self, key: Hashable, item: object) -> CachedQuery | None:
        answer = self._here.get(key)
        if answer is None:
            answer = self._overlay.unaffected(key, item)
            if answer is None or self._occupied.affects(answer.reads):
                return None
            self._here[key] = answer
        return answer if answer.item is item or answer.item == item else None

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
        answer = self._here[key] = CachedQuery(value, reads, used_schematic_geometry, item, self._objects)
        if not self._occupied.affects(reads):
            self._overlay.keep(key, answer)
        return answer

"""One state of a project, with the network, the scene and the caches that rules read it through."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from lineside.model import edits
from lineside.model.kinds import BufferStop, TrackObject
from lineside.model.object_rows import ObjectRow
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.engine.backward_buffers import turned_buffers
from lineside.rules.engine.profile_changes import Relevelling
from lineside.rules.engine.query_cache import QueryCache
from lineside.rules.engine.same_survey import has_same_survey
from lineside.rules.engine.unread_data import without_dataset
from lineside.sight.obstacles.scene import Scene
from lineside.sight.view_cache import ViewCache


class TrackLookup(NamedTuple):
    """The objects of some classes on one track, with the track's hash and the kinds' bits for recording a read."""

    rows: list[ObjectRow]
    track: int
    kinds: int


@dataclass
class Snapshot:
    """One state of a project, with all that is derived from it. It holds the caches that running rules use."""

    project: Project
    network: Network
    scene: Scene
    view_cache: ViewCache
    query_cache: QueryCache
    # Changes of profile, by the length compared over and by track. Passed on while `has_same_survey` holds.
    relevellings: dict[float, dict[str, Relevelling]] = field(default_factory=dict)
    # By track name and classes. It holds objects, so it is never passed on to a snapshot with other objects.
    track_lookups: dict[object, TrackLookup] = field(default_factory=dict)
    # The survey without one dataset, by that dataset's name. Passed on while `has_same_survey` holds.
    reduced_surveys: dict[str, tuple[Project, Network]] = field(default_factory=dict)
    _without: dict[str, "Snapshot"] = field(default_factory=dict, init=False)

    def subject(self, identity: int) -> TrackObject | None:
        """Return the entered object or the part of the network that has an id, or None."""
        return self.network.subjects.get(identity) if identity < 0 else self.project.objects.get(identity)

    def __getitem__(self, identity: int) -> TrackObject:
        return self.network.subjects[identity] if identity < 0 else self.project.objects[identity]

    @cached_property
    def remaining(self) -> Project:
        """The project as every rule, table and view is shown it: without what is to be removed."""
        return self.project.remaining

    @cached_property
    def if_joined(self) -> "Snapshot":
        """The same project on the network that accepting every undecided join would give."""
        network = self.network.if_joined
        return replace(
            self, network=network, query_cache=QueryCache(self.project, network), relevellings={}, track_lookups={}
        )

    def without(self, dataset: str) -> "Snapshot":
        """Return the same project with no data of one kind, such as speeds. Sight must not be asked of it."""
        if dataset not in self.reduced_surveys:
            project = without_dataset(self.project, dataset)
            self.reduced_surveys[dataset] = project, Network.of(project, self.network)
        if dataset not in self._without:
            survey, network = self.reduced_surveys[dataset]
            project = replace(self.project, tracks=survey.tracks, braking=survey.braking)
            self._without[dataset] = Snapshot(
                project, network, self.scene, self.view_cache, QueryCache(project, network)
            )
        return self._without[dataset]

    @cached_property
    def turned_buffer_stops(self) -> dict[int, BufferStop]:
        """The buffer stops that are entered backwards, by id, turned as they must stand."""
        return turned_buffers(self.project, self.network)

    @cached_property
    def with_buffers_turned(self) -> "Snapshot":
        """The same project with its backward buffer stops turned, which is what rules and tables are shown."""
        project = edits.put(self.project, *self.turned_buffer_stops.values())
        return replace(self, project=project, query_cache=QueryCache(project, self.network), track_lookups={})

    @classmethod
    def without_sight(cls, project: Project, network: Network) -> "Snapshot":
        """Return a snapshot that is quick to make, as no obstacle is indexed. Its sight counts as not surveyed."""
        unsurveyed = replace(project, obstacles=(), terrain=(), clouds=(), surveyed=None)
        network = Network.of(project, network)
        scene = Scene.of(unsurveyed, network)
        return cls(project, network, scene, ViewCache(unsurveyed, scene), QueryCache(project, network))

    @classmethod
    def of(cls, project: Project, earlier: "Snapshot | None" = None, network: Network | None = None) -> "Snapshot":
        """Return the snapshot of a project, reusing whatever is still valid of an `earlier` one or of a `network`."""
        network = Network.of(project, network or (earlier.network if earlier else None))
        scene = Scene.of(project, network, earlier.scene if earlier else None)
        view_cache = ViewCache.of(project, scene, earlier.view_cache if earlier else None)
        query_cache = QueryCache(project, network, earlier.query_cache if earlier else None)
        if earlier and has_same_survey(earlier.project, project):
            return cls(
                project,
                network,
                scene,
                view_cache,
                query_cache,
                earlier.relevellings,
                reduced_surveys=earlier.reduced_surveys,
            )
        return cls(project, network, scene, view_cache, query_cache)

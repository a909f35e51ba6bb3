"""The project: one immutable value that holds everything the user has loaded and placed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Literal

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.fields import Field, Value
from lineside.model.joins import JoinCorrection, StatedJoin
from lineside.model.kinds import TrackObject
from lineside.model.mileage import Mileage
from lineside.model.objects import Objects
from lineside.model.position import Position, Stretch
from lineside.model.records.approvals import Dispensation, RuleConfirmation
from lineside.model.records.document_control import DocumentControl
from lineside.model.records.revisions import FormerPlace, Revision
from lineside.model.records.site_records import AsBuiltPoint, Photo
from lineside.model.settings import EYE_HEIGHT, EYE_OFFSET, VEHICLES, LocalSetting
from lineside.model.survey.braking import BrakingDistance
from lineside.model.survey.cloud import Cloud
from lineside.model.survey.import_account import FileChoice, Unread
from lineside.model.survey.obstacle import Obstacle
from lineside.model.survey.outside_file import Underlay
from lineside.model.survey.terrain import TerrainTile
from lineside.model.track import Track
from lineside.model.vehicles import Vehicle, parse_vehicles

DEFAULT_RULES = "s-bane"


@dataclass(frozen=True)
class SourceFile:
    """A file that the project was made from."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Project:
    """Everything that the user has loaded and placed. It is immutable: an edit makes a new project."""

    name: str
    crs: str  # as pyproj reads it; empty if the survey states none
    tracks: Mapping[str, Track]
    rules: str = DEFAULT_RULES
    description: str = ""
    objects: Objects = field(default_factory=Objects)
    obstacles: tuple[Obstacle, ...] = ()
    surveyed: Literal["all"] | tuple[Stretch, ...] | None = None  # where all obstacles are stated to be in the data
    settings: Mapping[str, Value] = field(default_factory=dict)  # only those that the project overrides
    local_settings: tuple[LocalSetting, ...] = ()
    sources: tuple[SourceFile, ...] = ()
    file_choices: tuple[FileChoice, ...] = ()  # offered again for a file of the same name
    underlays: tuple[Underlay, ...] = ()  # the lowest first
    join_corrections: tuple[JoinCorrection, ...] = ()
    photos: tuple[Photo, ...] = ()
    terrain: tuple[TerrainTile, ...] = ()
    clouds: tuple[Cloud, ...] = ()
    dispensations: tuple[Dispensation, ...] = ()
    ticks: tuple[RuleConfirmation, ...] = ()
    revisions: tuple[Revision, ...] = ()  # the oldest first
    braking: tuple[BrakingDistance, ...] = ()
    stated_joins: tuple[StatedJoin, ...] = ()
    unread: tuple[Unread, ...] = ()  # until it is read, or the user leaves it out
    left_out: tuple[str, ...] = ()  # the sources of unread data that the user has left out
    works: tuple[Stretch, ...] = ()  # the limit of works; with none, the project answers for every track
    former_places: tuple[FormerPlace, ...] = ()  # of the existing objects that have been moved
    schematic: bool = False  # the centre lines are made up: only distances along them and the stated joins are true
    document: DocumentControl = field(default_factory=DocumentControl)
    as_built_points: tuple[AsBuiltPoint, ...] = ()  # the oldest first; of one object's, the last counts

    @property
    def schematic_tracks(self) -> frozenset[str]:
        """The names of the tracks with made-up centre lines: all of a schematic, or those that no survey covers."""
        return frozenset(name for name, track in self.tracks.items() if self.schematic or track.schematic)

    @property
    def located_tracks(self) -> list[Track]:
        """The tracks among which to look for a coordinate: those that are surveyed, if only some are."""
        return [track for track in self.tracks.values() if not track.schematic] or list(self.tracks.values())

    def has_geometry(self, track: str) -> bool:
        """Return whether a track's coordinates are true."""
        return not (self.schematic or self.tracks[track].schematic)

    def require_geometry(self, track: str | None = None) -> None:
        """Refuse a project that has no true coordinates, or a track in it that has none."""
        if track and self.tracks[track].schematic:
            raise InputError(
                tr("track {track} is schematic, so it has no real coordinates. Import its survey.", track=track)
            )
        if self.schematic:
            raise InputError(tr("the project is schematic, so it has no real coordinates. Import surveyed tracks."))

    def track(self, name: str) -> Track:
        """A track by a name that the user gave."""
        if name in self.tracks:
            return self.tracks[name]
        known = get_close_matches(name, self.tracks, 5, 0.0)
        raise InputError(
            tr("there is no track '{name}'. Give one such as: {known}.", name=name, known=", ".join(known))
        )

    def position(self, track: str, mileage: Mileage | str) -> Position:
        return Position(track, self.track(track).scale.distance(mileage))

    def mileage(self, position: Position) -> Mileage:
        return self.tracks[position.track].scale.label(position.distance)

    def place(self, item: TrackObject) -> tuple[float, float]:
        """The easting and northing at which an object stands."""
        return self.tracks[item.position.track].line.point(item.position.distance, item.lateral)

    @property
    def remaining(self) -> "Project":
        """The project without the objects that are to be removed. It is for reading, never for editing."""
        objects = self.objects.remaining
        return self if objects is self.objects else replace(self, objects=objects)

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        """The vehicles that the settings list, or else a nameless one with the project's eye."""
        one = Vehicle("", self.number(EYE_HEIGHT), self.number(EYE_OFFSET))
        return parse_vehicles(str(self.setting(VEHICLES) or "")) or (one,)

    def dispensations_by_subject_and_rule(self) -> dict[tuple[int, str], list[Dispensation]]:
        """Return the dispensations under the project's own rule book, by the subject's id and the rule.

        A derived part of the network has a negative id.
        """
        found: dict[tuple[int, str], list[Dispensation]] = {}
        for granted in self.dispensations:
            if granted.book == self.rules and (granted.object_id < 0 or self.objects.get(granted.object_id)):
                found.setdefault((granted.object_id, granted.rule), []).append(granted)
        return found

    def photos_of(self, identity: int) -> list[Photo]:
        return [photo for photo in self.photos if photo.object_id == identity]

    def photos_of_obstacle(self, item: Obstacle) -> list[Photo]:
        return [photo for photo in self.photos if item.photo_key and photo.obstacle_key == item.photo_key]

    def setting(self, setting: Field, at: Position | None = None) -> Value:
        """The value that applies: that of the last stretch to hold `at`, else the project's, else the default."""
        if at is not None:
            for local in reversed(self.local_settings):
                if local.name == setting.name and local.stretch.holds(at):
                    return local.value
        return self.settings.get(setting.name, setting.default)

    def number(self, setting: Field, at: Position | None = None) -> float:
        return float(self.setting(setting, at) or 0.0)

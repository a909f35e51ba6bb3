"""The draft: what a railML file of any version says, before it becomes tracks and objects."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element as Node

from lineside.errors import InputError
from lineside.formats.alignment.landxml_document import number
from lineside.language import tr
from lineside.model.position import Direction
from lineside.model.track import SpeedRange, TrackRole

OWN_RECORD_PREFIX = "lineside:"  # starts a record in the metadata of what railML has no word for
LONGEST = 2e6  # metres
SLACK = 0.01  # files round their positions
ROUNDING = 0.5  # some round them to whole metres
FASTEST = 600  # km/h
ROLES = {"mainTrack": TrackRole.MAIN, "sidingTrack": TrackRole.SIDING}  # the other types leave the role open
DIRECTIONS = {1: Direction.UP, -1: Direction.DOWN}


class DraftPlace(NamedTuple):
    """A place on a track, and a direction from it: 1 with its positions, or -1."""

    track: str
    at: float
    sign: int


class DraftJoin(NamedTuple):
    """A join between tracks: a train that runs `source` may go on as `target`."""

    source: DraftPlace
    target: DraftPlace
    side: int = 0  # 1 if the source's track branches off to the left of the target's positions, -1 to the right


@dataclass
class DraftObject:
    """An object as a railML file gives it, before its values are checked."""

    id: str
    name: str
    kind: str
    place: DraftPlace  # its sign is 0 if it faces no way
    end: float | None = None
    values: dict[str, Any] = field(default_factory=dict)
    tag: str = ""  # of its element


class Omission(NamedTuple):
    """An element that looks like survey data and is not read."""

    tag: str
    id: str
    holds: str  # the dataset kind whose data it is
    cause: str
    track: str = ""  # on which it lies, if that is known
    at: float | None = None


@dataclass
class DraftTrack:
    """A track as a railML file gives it. Distances count as in the file."""

    name: str
    length: float
    role: TrackRole | None = None
    crossed: bool = False
    marks: list[tuple[float, float]] = field(default_factory=list)  # distance and mileage; two at a break
    points: list[tuple[float, float, float, float]] = field(default_factory=list)  # distance, two axes, and z or NaN
    speeds: list[SpeedRange] = field(default_factory=list)  # they may overlap
    restrictions: list[SpeedRange] = field(default_factory=list)  # they lower a speed, and are never the line speed
    grades: list[tuple[float, float, float]] = field(default_factory=list)

    @property
    def mileage_falls(self) -> bool:
        """Whether the mileage falls between any two marks, about as fast as the track runs."""
        return any(b[0] - a[0] > SLACK and 0.5 < (a[1] - b[1]) / (b[0] - a[0]) < 2 for a, b in pairwise(self.marks))

    def on(self, at: float) -> float:
        """Return a distance on the track. One that was rounded to beyond an end is at that end."""
        if not -ROUNDING <= at <= self.length + ROUNDING:
            message = tr("position {at:g} lies outside track {track}. Correct it.", at=at, track=self.name)
            raise InputError(message)
        return min(max(at, 0.0), self.length)


@dataclass
class RailmlDraft:
    """The tracks, joins and objects of a railML file, and a record of what could not be read."""

    tracks: dict[str, DraftTrack] = field(default_factory=dict)  # by id
    joints: list[DraftJoin] = field(default_factory=list)
    items: list[DraftObject] = field(default_factory=list)
    crs: set[str] = field(default_factory=set)
    crs_orders_axes: bool = False  # coordinates come in their CRS's own order, and not always easting first
    mapped: bool = False  # it gives coordinates for the course of its tracks, and not only for things on them
    drawn_lengths: bool = False  # some lengths are not stated, and were measured between coordinates
    unused: Counter[str] = field(default_factory=Counter)  # by tag, the elements that no rule has a use for
    omissions: list[Omission] = field(default_factory=list)
    warnings: dict[str, None] = field(default_factory=dict)  # each once, in order

    def omit(self, node: Node, holds: str, cause: str, track: str = "", at: float | None = None) -> None:
        """Record that an element is not read, with the dataset kind that it holds and the cause."""
        self.omissions.append(Omission(node.tag, node.get("id", ""), holds, cause, track, at))

    @contextmanager
    def omitting(self, node: Node, holds: str, track: str = "", at: float | None = None) -> Iterator[None]:
        """Leave the element out, and go on, if reading it raises an InputError."""
        try:
            yield
        except InputError as error:
            self.omit(node, holds, str(error), track, at)

    def warn(self, message: str) -> None:
        self.warnings[message] = None


def flag(node: Node | None, name: str) -> bool | None:
    """Return an XML boolean, or None if it is not stated."""
    text = "" if node is None else node.get(name, "").strip().lower()
    return {"true": True, "1": True, "false": False, "0": False}.get(text)


def optional_number(node: Node | None, name: str) -> float | None:
    return number(node, name) if node is not None and node.get(name, "").strip() else None


def checked_length(length: float) -> float:
    if not SLACK <= length <= LONGEST:
        raise InputError(tr("a track cannot be {length:g} m long. Correct it.", length=length))
    return length


def checked_speed(speed: float) -> float:
    if not 0 < speed <= FASTEST:
        raise InputError(tr("a speed cannot be {speed:g} km/h. Correct it.", speed=speed))
    return speed


def decreasing_profiles(root: Node) -> set[str]:
    """Return the ids of the speed profiles that only restrict others."""
    return {node.get("id", "") for node in root.iter("speedProfile") if node.get("influence") == "decreasing"}


def signal_type(sort: str, function: str = "") -> str | None:
    """Return Lineside's type for a signal's type and function in railML."""
    return {"distant": "f", "repeater": "f", "shunting": "dv"}.get(sort) or {"home": "i", "exit": "u"}.get(function)


def platform_height(node: Node) -> float | None:
    """Return a platform's height in metres. railML asks for millimetres, but some files give metres."""
    height = optional_number(node, "height")
    return height / 1000 if height and height > 3 else height or None


def missing_type() -> InputError:
    return InputError(tr("it does not say what it is for. Give its type."))


def unknown_reference(reference: str | None) -> InputError:
    return InputError(
        tr("it refers to '{name}', which the file lacks. Export the whole network.", name=reference or "")
    )

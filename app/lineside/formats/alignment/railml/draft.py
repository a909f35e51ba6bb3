"""What a railML file of any version says, before it becomes tracks and objects."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lineside.errors import InputError
from lineside.formats.alignment.landxml_document import Node, number
from lineside.language import tr
from lineside.model.position import Direction
from lineside.model.track import SpeedRange, TrackRole

OWN = "lineside:"  # starts a record in the metadata of what railML has no word for
LONGEST = 2e6  # metres
SLACK = 0.01  # files round their positions
ROLES = {"mainTrack": TrackRole.MAIN, "sidingTrack": TrackRole.SIDING}  # the other types leave the role open
DIRECTIONS = {1: Direction.UP, -1: Direction.DOWN}


class Way(NamedTuple):
    """A place on a track, and a direction from it: 1 with its positions, or -1."""

    track: str
    at: float
    sign: int


class Joint(NamedTuple):
    """A train that runs `source` may go on as `target`."""

    source: Way
    target: Way
    side: int = 0  # 1 if the source's track branches off to the left of the target's positions, -1 to the right


@dataclass
class Item:
    id: str
    name: str
    kind: str
    place: Way  # its sign is 0 if it faces no way
    end: float | None = None
    values: dict[str, Any] = field(default_factory=dict)


@dataclass
class Course:
    """One track. Distances count as in the file."""

    name: str
    length: float
    role: TrackRole | None = None
    crossed: bool = False
    marks: list[tuple[float, float]] = field(default_factory=list)  # distance and mileage; two at a break
    points: list[tuple[float, float, float]] = field(default_factory=list)  # distance, x and y
    speeds: list[SpeedRange] = field(default_factory=list)  # they may overlap
    grades: list[tuple[float, float, float]] = field(default_factory=list)

    def on(self, at: float) -> float:
        if not -SLACK <= at <= self.length + SLACK:
            message = tr("position {at:g} lies outside track {track}. Correct it.", at=at, track=self.name)
            raise InputError(message)
        return min(max(at, 0.0), self.length)


@dataclass
class Draft:
    courses: dict[str, Course] = field(default_factory=dict)  # by id
    joints: list[Joint] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    crs: set[str] = field(default_factory=set)
    mapped: bool = False  # it gives coordinates for the course of its tracks, and not only for things on them
    left_out: list[str] = field(default_factory=list)  # the tag of each element that is not read


def place_of(node: Node) -> str:
    return f"{node.tag} {node.get('id', '')}".strip()


def stated(node: Node | None, name: str) -> float | None:
    return number(node, name) if node is not None and node.get(name, "").strip() else None


def checked_length(length: float) -> float:
    if not SLACK <= length <= LONGEST:
        raise InputError(tr("a track cannot be {length:g} m long. Correct it.", length=length))
    return length


def unknown(reference: str | None) -> InputError:
    return InputError(
        tr("it refers to '{name}', which the file lacks. Export the whole network.", name=reference or "")
    )

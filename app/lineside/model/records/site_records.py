"""Records from site: photos, as-built points, and what was measured and decided at a board.

A measurement or a decision holds only while the board and its approach stay the same.
"""

import datetime
import math
from dataclasses import dataclass, field
from enum import StrEnum

import shapely

from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.position import Direction, Side, Stretch
from lineside.model.quantities import MILLIMETRE, figure

LONGEST_SIGHT = 5000.0
SAME = 0.6 * MILLIMETRE  # a table rounds a mileage to the millimetre, which is no move


@dataclass(frozen=True)
class Mounting:
    """A board's place and mounting, with the defaults filled in."""

    track: str
    distance: float
    direction: Direction
    side: Side | None
    offset: float
    height: float
    size: float
    face_height: float

    def matches(self, other: "Mounting") -> bool:
        lengths = "distance", "offset", "height", "size", "face_height"
        return (self.track, self.direction, self.side) == (other.track, other.direction, other.side) and all(
            abs(getattr(self, name) - getattr(other, name)) < SAME for name in lengths
        )


class DecisionOutcome(StrEnum):
    """A sighting committee's verdict on a board. The members are in order, worst first."""

    REJECTED = "rejected"
    APPROVED_WITH_REMARKS = "approved_with_remarks"
    APPROVED = "approved"

    @property
    def label(self) -> str:
        return tr(_WORDS[self])


_WORDS = {
    DecisionOutcome.REJECTED: phrase("Rejected"),
    DecisionOutcome.APPROVED_WITH_REMARKS: phrase("Approved with remarks"),
    DecisionOutcome.APPROVED: phrase("Approved"),
}


def check_date(date: str) -> None:
    try:
        sound = datetime.date.fromisoformat(date).isoformat() == date
    except ValueError:
        sound = False
    if not sound:
        raise InputError(tr("'{text}' is not a date. Write it like 2026-05-04.", text=date))


def check_accuracy(accuracy: float | None) -> None:
    if accuracy is not None and not 0 <= accuracy < math.inf:
        raise InputError(tr("the accuracy must be a length of 0 or more. Give it in metres."))


def accuracy_text(accuracy: float | None, time: str) -> str:
    """Return a sentence on how accurately and when a place was recorded; empty if it has no accuracy."""
    if accuracy is None:
        return ""
    text = tr("Recorded to ±{accuracy} m", accuracy=figure(accuracy, 2))
    return f"{text} ({time})." if time else f"{text}."


@dataclass(frozen=True, kw_only=True)
class Record:
    """The common part of a measurement and a decision: when, by whom, and how the board stood then."""

    date: str  # 2026-05-04, so that dates sort as text
    names: str
    mounting: Mounting
    surroundings: tuple[str, ...] = ()  # a mark for each approach as it was then; none if they were not noted

    def __post_init__(self) -> None:
        check_date(self.date)
        if not self.names.strip():
            raise InputError(tr("the names are missing. Say who was there."))


@dataclass(frozen=True, kw_only=True)
class Measurement(Record):
    """A board's sight distance as it was measured on site."""

    distance: float  # the unbroken sight distance
    approach: tuple[Stretch, ...] = ()  # outwards from the board; none if it holds for every approach
    levels: tuple[str, ...] = ()  # stored by earlier releases; `surroundings` has taken its place
    accuracy: float | None = None  # of a distance that a GNSS receiver gave, in metres either way
    time: str = ""  # of that receiver's fix

    def __post_init__(self) -> None:
        super().__post_init__()
        check_accuracy(self.accuracy)
        if not 0 <= self.distance <= LONGEST_SIGHT:
            raise InputError(tr("Give a sight distance from 0 to {most:g} m.", most=LONGEST_SIGHT))

    @property
    def least(self) -> float:
        """The sight distance with its accuracy at its worst."""
        return max(self.distance - (self.accuracy or 0.0), 0.0)

    @property
    def most(self) -> float:
        """The sight distance with its accuracy at its best."""
        return self.distance + (self.accuracy or 0.0)


@dataclass(frozen=True, kw_only=True)
class Decision(Record):
    """A sighting committee's decision on a board."""

    outcome: DecisionOutcome
    remarks: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "outcome", DecisionOutcome(self.outcome))
        if self.outcome is DecisionOutcome.APPROVED_WITH_REMARKS and not self.remarks.strip():
            raise InputError(tr("the remarks are missing. Write them, or choose another decision."))


@dataclass(frozen=True)
class AsBuiltPoint:
    """The place where an object was found on site. It is a coordinate, so no edit of tracks or objects moves it."""

    object_id: int
    name: str  # of the object at that time
    geometry: shapely.Geometry  # a point in the project's CRS
    accuracy: float  # in plan, in metres at about 95 %
    time: str  # 2026-05-04 13:20:05 UTC
    z: float | None = None  # altitude

    def __post_init__(self) -> None:
        check_accuracy(self.accuracy)
        if self.geometry.geom_type != "Point" or self.geometry.is_empty:
            raise InputError(tr("it is not one point. Give one point for each object."))

    @property
    def xy(self) -> tuple[float, float]:
        x, y = shapely.get_coordinates(self.geometry)[0].tolist()
        return x, y


@dataclass(frozen=True)
class Photo:
    """A photo of an object or an obstacle. Both pictures are upright JPEGs, so showing them needs no EXIF."""

    object_id: int  # 0 for a photo of an obstacle
    name: str  # of the file that it came from
    image: bytes = field(repr=False)
    thumbnail: bytes = field(repr=False)
    taken: str = ""  # as the camera noted it: 2026-05-04 13:20
    obstacle_key: int = 0  # the `photo_key` of its obstacle

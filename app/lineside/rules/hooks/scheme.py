"""A scheme of what each interval of track sends to a train, for a rule book whose train control has one.

These are values only: a book works them out, and the sheet and the panel draw them.
Every `along` is metres from the start of the route's first interval. Texts are translated already.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Missing
from lineside.model.position import Stretch

if TYPE_CHECKING:
    from lineside.rules.site import Site


class CellMessage(StrEnum):
    """The kind of message that an interval sends to a train in one cell of a scheme."""

    SPEED = "speed"
    STOP = "stop"
    NOTHING = "nothing"
    RELEASE = "release"  # carry on without train control
    OCCUPIED = "occupied"
    UNKNOWN = "unknown"  # data is missing


class CellLimit(StrEnum):
    """The reason for a cell's message: one of the five limits, a final check, or its place in the row."""

    LINE_SPEED = "line_speed"
    EMERGENCY = "emergency"
    SERVICE = "service"
    RESTRICTION_BEHIND = "restriction_behind"
    RESTRICTION_AHEAD = "restriction_ahead"
    CRITICAL_LENGTH = "critical_length"
    NEIGHBOURING_STOP = "neighbouring_stop"
    PLACE = "place"

    @property
    def label(self) -> str:
        return tr(_WORDS[self])


_WORDS = {
    CellLimit.LINE_SPEED: phrase("Speed inside the interval"),
    CellLimit.EMERGENCY: phrase("Emergency braking to the danger point"),
    CellLimit.SERVICE: phrase("Service braking to the stop marker"),
    CellLimit.RESTRICTION_BEHIND: phrase("Restriction behind"),
    CellLimit.RESTRICTION_AHEAD: phrase("Restriction ahead"),
    CellLimit.CRITICAL_LENGTH: phrase("Critical length"),
    CellLimit.NEIGHBOURING_STOP: phrase("Neighbouring stop"),
    CellLimit.PLACE: phrase("Place in the row"),
}


class CalculationStep(NamedTuple):
    """One line of the calculation behind a cell: a limit, and the speed that it allows."""

    limit: CellLimit
    clause: str
    allows: float | None  # km/h; 0 if no speed fits; None if it is unknown or sets no speed
    working: str
    distance: float | None = None  # that there is to brake in
    gradient: float | None = None  # the worst on it


@dataclass(frozen=True)
class SchemeCell:
    """The message that one interval sends in one row of a scheme, and how it was worked out."""

    sends: CellMessage
    text: str  # as printed: 90, Sv, Sf, O, Y or ?; empty if occupied
    speed: float | None = None
    set_by: tuple[CellLimit, ...] = ()  # several if they tie
    steps: tuple[CalculationStep, ...] = ()
    missing: Missing | None = None


@dataclass(frozen=True)
class SchemeRow:
    """One row of a scheme: what each interval sends while one of them is occupied, or while the route is clear."""

    occupied: int | None  # the hatched interval's index; None in a row for a clear route
    cells: tuple[SchemeCell | None, ...]  # one for each interval; None beyond the occupied one
    first: int = 0  # cells left of this one equal the row above, and a sheet may leave them out
    marker_id: int | None = None  # of the stop marker
    danger_point: float | None = None  # along
    label: str = ""  # of a row without an occupied interval


@dataclass(frozen=True)
class Interval:
    """A length of track between two interval borders, which sends one message at a time."""

    name: str
    start: float  # along
    end: float
    start_mileage: str
    end_mileage: str
    border_id: int  # of the object at its start
    stretches: tuple[Stretch, ...] = ()
    measured: float | None = None  # its length on site
    starts_installation: bool = False  # its equipment stands in another relay room than that of the one before

    @property
    def length(self) -> float:
        return self.end - self.start


class LineSpan(NamedTuple):
    """A part of the route with one speed in km/h, or one gradient in per mille, negative for a fall ahead."""

    start: float
    end: float
    value: float | None  # None where the survey gives none


class LineFeature(NamedTuple):
    """Something on the line, such as a signal or a platform. One without a length ends where it starts."""

    kind: str  # an object kind's name, or "points", "diamond" or "divide"
    name: str
    start: float
    end: float
    mileage: str
    object_id: int | None = None


@dataclass(frozen=True)
class LineData:
    """The facts about the line that a scheme's sheet draws along its intervals."""

    speeds: tuple[LineSpan, ...] = ()
    gradients: tuple[LineSpan, ...] = ()  # neighbours that share a braking table are merged to the worst
    catenary_sections: tuple[LineFeature, ...] = ()
    stations: tuple[LineFeature, ...] = ()  # and platforms
    signals: tuple[LineFeature, ...] = ()  # that face the route's trains
    points: tuple[LineFeature, ...] = ()  # and diamonds
    markers: tuple[LineFeature, ...] = ()  # and the buffer stop
    opposing_signals: tuple[LineFeature, ...] = ()
    dividing_points: tuple[LineFeature, ...] = ()  # of platforms
    joints: tuple[LineFeature, ...] = ()  # of the train detection, inside intervals
    mileages: Mapping[float, str] = field(default_factory=dict)  # of the ends of the speeds and gradients, by `along`


@dataclass(frozen=True)
class SchemeRoute:
    """A route for which a scheme can be worked out."""

    key: str  # the same after a border or a marker has moved
    name: str
    borders: tuple[int, ...]  # the ids of the objects that bound its intervals, in the order of travel
    stretches: tuple[Stretch, ...] = ()


@dataclass(frozen=True)
class Scheme:
    """The scheme of one route: its line data, its intervals, and the rows of what they send."""

    route: SchemeRoute
    line: LineData
    intervals: tuple[Interval, ...]
    rows: tuple[SchemeRow, ...]  # none without braking tables
    notes: tuple[str, ...] = ()
    reviews: tuple[str, ...] = ()  # what a person must judge
    not_checked: tuple[str, ...] = ()  # why all or part of it could not be worked out
    braking_table: str = ""  # its name
    made_up: bool = False  # the braking table is, and every sheet must say so across the page


class SchemeProvider(NamedTuple):
    """The functions that list a project's routes and work out the scheme of one: `BOOK.schemes`."""

    routes: Callable[["Site"], Sequence[SchemeRoute]]
    work_out: Callable[["Site", SchemeRoute], Scheme]

"""An entry of the route book, and speeds and gradients as a driver meets them."""

from enum import IntEnum
from typing import NamedTuple

from lineside.language import local_number, tr
from lineside.model.findings import Status
from lineside.model.kinds import TrackObject
from lineside.model.position import Direction, Position
from lineside.reports.diagram.bands import Band
from lineside.reports.diagram.corridors import Lane
from lineside.rules.hooks.route_book_content import BoardFace


class EntryKind(IntEnum):
    """The kind of a route book entry. Entries that share a place are printed in this order."""

    TRACK_BEGINS = 0
    ENDS = 1
    POINTS = 2
    BREAK = 3
    CHANGE = 4
    BEGINS = 5
    OBJECT = 6
    TRACK_ENDS = 7


class RouteEntry(NamedTuple):
    """A thing that a driver meets, in the route book's words: an object, points, a track's end or a change."""

    along: float  # x, with its sign turned so that it rises in the direction of travel
    sort: EntryKind
    lane: Lane
    mileage: str
    name: str
    details: str
    item: TrackObject | None = None
    status: Status | None = None
    twins: tuple["RouteEntry", ...] = ()  # the same on other tracks, which share its row
    face: BoardFace | None = None
    change: str = ""  # since the last revision
    limit: bool = False  # of the stretch that is printed
    is_speed: bool = False  # the speed changes here
    is_gradient: bool = False
    mentions: tuple[str, ...] = ()  # the tracks that its details name
    toe: Position | None = None  # of the turnout that it is about

    @property
    def tracks(self) -> list[str]:
        """The names of all the tracks that its row has a label of."""
        return [*(one.lane.track.name for one in (self, *self.twins)), *self.mentions]


def travel_direction(lane: Lane, way: int) -> Direction:
    """The direction on a track of a train that runs towards rising x (1) or falling x (-1)."""
    return Direction.UP if lane.sense == way else Direction.DOWN


def in_travel_order(bands: list[Band], direction: Direction, *, signed: bool = False) -> list[Band]:
    """Bands in the order of travel, each from where the train enters it. A gradient's sign turns."""
    if direction is Direction.UP:
        return bands
    return [
        Band(band.end, band.start, -band.value if signed and band.value else band.value, band.mean)
        for band in bands[::-1]
    ]


def gradient_figure(band: Band) -> str:
    if band.value is None:
        return tr("unknown")
    return ("≈" if band.mean else "") + local_number(f"{band.value:+.1f}".replace("-", "−") if band.value else "0.0")

"""What a driver meets along a corridor in one direction, in order."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from lineside.language import tr
from lineside.model.findings import Status, worst_status
from lineside.model.kinds import Board, CatenarySection, Extent, StoppingMarker, TrackObject
from lineside.model.position import Direction, Side
from lineside.model.quantities import figure
from lineside.model.track import Track, TrackRole
from lineside.network.joins import Link
from lineside.reports.bands import Band, simplified_gradients, speed_bands
from lineside.reports.corridors import Corridor, Lane
from lineside.reports.through_runs import at_end, branch_side
from lineside.rules.report import Report


class Sort(IntEnum):
    """In the order of entries that share a place."""

    TRACK_BEGINS = 0
    ENDS = 1
    POINTS = 2
    BREAK = 3
    CHANGE = 4
    BEGINS = 5
    OBJECT = 6
    TRACK_ENDS = 7


class Entry(NamedTuple):
    along: float  # x, with its sign turned so that it rises in the direction of travel
    sort: Sort
    lane: Lane
    mileage: str
    name: str
    details: str
    item: TrackObject | None = None
    status: Status | None = None


def travel(lane: Lane, way: int) -> Direction:
    """The direction on a track of a train that runs towards rising x (1) or falling x (-1)."""
    return Direction.UP if lane.sense == way else Direction.DOWN


def met(bands: list[Band], direction: Direction, *, signed: bool = False) -> list[Band]:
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
    return ("≈" if band.mean else "") + (f"{band.value:+.1f}".replace("-", "−") if band.value else "0.0")


def entries(report: Report, corridor: Corridor, way: int) -> list[Entry]:
    found = [entry for lane in corridor.lanes.values() for entry in _Reader(report, lane, way).entries()]
    return sorted(found, key=lambda entry: (round(entry.along, 2), entry.sort))


class _Reader:
    def __init__(self, report: Report, lane: Lane, way: int) -> None:
        self._report, self._lane, self._way = report, lane, way
        self._track, self._direction = lane.track, travel(lane, way)
        self._up = self._direction is Direction.UP

    def entries(self) -> Iterator[Entry]:
        yield from self._line()
        for facing, direction in (True, self._direction), (False, self._direction.opposite):
            for link in self._report.network.exits(self._track.name, direction):
                if self._is_points(link):
                    yield self._points(link, facing)
        for distance, _ in self._track.scale.breaks:
            before, after = (self._track.scale.label(distance, back=back).text(0) for back in (self._up, not self._up))
            text = tr("{before} becomes {after}", before=before, after=after)
            yield self._entry(distance, Sort.BREAK, tr("Mileage break"), text, back=self._up)
        for item in self._report.project.objects.on(self._track.name, TrackObject):
            if not isinstance(item, Board | StoppingMarker) or item.facing is self._direction:
                yield from self._object(item)

    def _entry(self, distance: float, sort: Sort, name: str, details: str, *, back: bool = False) -> Entry:
        mileage = self._track.scale.label(distance, back=back).text(0)
        return Entry(self._way * float(self._lane.x(distance)), sort, self._lane, mileage, name, details)

    def _line(self) -> Iterator[Entry]:
        """The track's ends, and each change of speed and gradient between them."""
        speeds = met(speed_bands(self._track), self._direction)
        gradients = met(simplified_gradients(self._track), self._direction, signed=True)
        start, end = speeds[0].start, speeds[-1].end
        facts = [_role(self._track), _speed(speeds[0]), _gradient(gradients[0])]
        if behind := self._joined(self._direction.opposite):
            facts.insert(0, tr("From {tracks}", tracks=behind))
        yield self._entry(start, Sort.TRACK_BEGINS, tr("Track begins"), _sentence(facts))
        for _, band in pairwise(speeds):
            yield self._entry(band.start, Sort.CHANGE, tr("Speed"), _sentence([_speed(band)]), back=not self._up)
        for _, band in pairwise(gradients):
            yield self._entry(band.start, Sort.CHANGE, tr("Gradient"), _sentence([_gradient(band)]), back=not self._up)
        ahead = self._joined(self._direction)
        text = tr("On to {tracks}", tracks=ahead) if ahead else tr("No track data beyond")
        yield self._entry(end, Sort.ENDS if ahead else Sort.TRACK_ENDS, tr("Track ends"), text)

    def _joined(self, direction: Direction) -> str:
        exits = self._report.network.exits(self._track.name, direction)
        return ", ".join(link.target.track for link in exits if at_end(self._track, link.source, direction))

    def _is_points(self, link: Link) -> bool:
        """A link from the middle of the track, or any but the first of several from its end."""
        if not at_end(self._track, link.source, link.leaving):
            return True
        return link is not self._forks(link)[0]

    def _forks(self, link: Link) -> list[Link]:
        return [
            other for other in self._report.network.exits(self._track.name, link.leaving) if other.source == link.source
        ]

    def _points(self, link: Link, facing: bool) -> Entry:
        if at_end(self._track, link.source, link.leaving):
            legs = {"first": self._forks(link)[0].target.track, "second": link.target.track}
            text = tr("To {first} or {second}", **legs) if facing else tr("From {first} or {second}", **legs)
        else:
            side = branch_side(self._report.network, link)
            leg = {"track": link.target.track, "side": _side(side if facing else side.opposite)}
            text = tr("To {track}, {side}", **leg) if facing else tr("From {track}, {side}", **leg)
        name = tr("Facing points") if facing else tr("Trailing points")
        return self._entry(link.source.distance, Sort.POINTS, name, text)

    def _object(self, item: TrackObject) -> Iterator[Entry]:
        kind = tr("Insulator") if isinstance(item, CatenarySection) and not item.bridging else tr(item.kind.label)
        if isinstance(item, Extent) and item.end > item.position.distance:
            first, last = item.span[:: self._direction.sign]
            length = tr("{length} m", length=figure(round(abs(last - first), 1)))
            begins = _sentence([tr("{kind} begins", kind=kind), length, *self._details(item)])
            rows = [
                self._entry(first, Sort.BEGINS, item.name, begins, back=not self._up),
                self._entry(last, Sort.ENDS, item.name, tr("{kind} ends", kind=kind), back=self._up),
            ]
        else:
            rows = [self._entry(item.span[0], Sort.OBJECT, item.name, _sentence([kind, *self._details(item)]))]
        status = worst_status(self._report.of(item.id))
        return (row._replace(item=item, status=status) for row in rows)

    def _details(self, item: TrackObject) -> Iterator[str]:
        if bars := item.value("bars"):
            yield tr("{bars} bars", bars=bars)
        if isinstance(side := item.value("side"), Side):
            yield _side(side if (item.facing or Direction.UP) is self._direction else side.opposite)
        elif item.kind.field("side"):
            yield tr("side not stated")
        if speed := item.value("speed_marker"):
            yield tr("speed marker {speed}", speed=figure(float(speed)))
        if item.value("precise"):
            yield tr("precise")
        if served := item.value("serves"):
            yield tr("for {name}", name=served)


def _side(side: Side) -> str:
    return tr("left") if side is Side.LEFT else tr("right")


def _role(track: Track) -> str:
    words = {TrackRole.SIDING: tr("siding"), TrackRole.STABLING: tr("parking"), TrackRole.REVERSAL: tr("reversal")}
    return words.get(track.role, "")


def _speed(band: Band) -> str:
    return tr("speed unknown") if band.value is None else tr("{speed} km/h", speed=figure(band.value))


def _gradient(band: Band) -> str:
    return tr("gradient unknown") if band.value is None else f"{gradient_figure(band)} ‰"


def _sentence(parts: list[str]) -> str:
    text = ", ".join(filter(None, parts))
    return text[:1].upper() + text[1:]

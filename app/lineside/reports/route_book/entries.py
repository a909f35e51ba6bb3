"""Lists the route book's entries: what a driver meets along a corridor in one direction, in order."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from lineside.language import local_number, tr
from lineside.model.findings import Status
from lineside.model.kinds import BufferStop, CatenarySection, Extent, Station, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.etcs import EtcsTransition
from lineside.model.position import Direction, Side, Stretch
from lineside.model.quantities import figure
from lineside.model.track import TrackRole
from lineside.network.joins import Link
from lineside.network.roles import Roles
from lineside.network.through_tracks import at_end, branch_side
from lineside.reports.diagram.bands import Band, simplified_gradients, speed_bands
from lineside.reports.diagram.corridors import Corridor, Lane, drawn_joined
from lineside.reports.route_book.contents import EditionContents
from lineside.rules.hooks.route_book_content import BoardFace

_DEAD_END = 30.0  # metres from a buffer stop within which a track is meant to end
_MET_BOTH_WAYS = BufferStop, Border, EtcsTransition
_ABREAST = 1.0  # metres, to which mileage is printed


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


def entries(contents: EditionContents, corridor: Corridor, way: int) -> list[RouteEntry]:
    """Return a corridor's entries in the order of travel. `way` is 1 towards rising x, and -1 towards falling x."""
    readers = {name: _LaneEntries(contents, corridor, lane, way) for name, lane in corridor.lanes.items()}
    found = [entry for reader in readers.values() for entry in reader.entries()]
    if stretch := contents.options.stretch:
        first, last = readers[stretch.track].limits(stretch)
        found = [first, *found, last]
    return _merge_twins(sorted(found, key=lambda entry: (round(entry.along, 2), entry.sort)))


def _merge_twins(found: list[RouteEntry]) -> list[RouteEntry]:
    """A station or a change that reads the same on several tracks takes one row."""
    rows: list[RouteEntry] = []
    latest: dict[tuple[object, ...], int] = {}
    for entry in found:
        if entry.sort is EntryKind.CHANGE or isinstance(entry.item, Station):
            key = entry.sort, entry.mileage, entry.name, entry.details, entry.status, entry.change
            first = rows[latest[key]] if key in latest else None
            if first and entry.along - first.along < _ABREAST and first.lane is not entry.lane:
                rows[latest[key]] = first._replace(twins=(*first.twins, entry))
                continue
            latest[key] = len(rows)
        rows.append(entry)
    return rows


class _LaneEntries:
    """Words the entries of one track in one direction."""

    def __init__(self, contents: EditionContents, corridor: Corridor, lane: Lane, way: int) -> None:
        self._contents, self._statuses, self._lanes = contents, contents.statuses, corridor.lanes
        self._for_drivers = contents.options.for_drivers
        self._report, self._lane, self._way = contents.report, lane, way
        self._track, self._direction = lane.track, travel_direction(lane, way)
        self._up = self._direction is Direction.UP
        self._roles = self._report.network.roles.in_project(self._track, self._report.project)

    def entries(self) -> Iterator[RouteEntry]:
        yield from self._line()
        for facing, direction in (True, self._direction), (False, self._direction.opposite):
            for link in self._report.network.exits(self._track.name, direction):
                if self._is_points(link):
                    yield self._points(link, facing)
        for distance, _ in self._track.scale.breaks:
            before, after = (self._track.scale.label(distance, back=back).text(0) for back in (self._up, not self._up))
            text = tr("{before} becomes {after}", before=before, after=after)
            yield self._entry(distance, EntryKind.BREAK, tr("Mileage break"), text, back=self._up)
        for item in self._on(TrackObject):
            faces = item.facing is not self._direction.opposite or isinstance(item, _MET_BOTH_WAYS)
            if faces and self._contents.shows(item):
                yield from self._object(item)
        for behind, level in pairwise(self._contents.levels[self._track.name][:: self._direction.sign]):
            if level.name != behind.name:
                place = level.stretch.start if self._up else level.stretch.end
                yield self._entry(place, EntryKind.CHANGE, tr("Train control"), _sentence([level.name]))

    def limits(self, stretch: Stretch) -> tuple[RouteEntry, RouteEntry]:
        """The first and last rows of a stretch that is printed alone. The first says what holds there."""
        first, last = (stretch.start, stretch.end)[:: self._direction.sign]
        inside = first + self._direction.sign * min(0.001, (stretch.end - stretch.start) / 2)
        facts = [
            words(band)
            for words, bands in (
                (_speed, in_travel_order(speed_bands(self._track, self._direction), self._direction)),
                (_gradient, in_travel_order(simplified_gradients(self._track), self._direction, signed=True)),
            )
            for band in bands
            if min(band[:2]) <= inside < max(band[:2])
        ]
        facts += [_role(self._roles), *self._contents.levels_on(stretch.track, inside, inside)]
        for item in self._on(Extent):
            if item.span[0] < first < item.span[1]:
                facts.append(tr("within {name}", name=item.name))
        return (
            self._entry(
                first, EntryKind.TRACK_BEGINS, tr("Stretch begins"), _sentence(facts), back=not self._up
            )._replace(limit=True),
            self._entry(last, EntryKind.TRACK_ENDS, tr("Stretch ends"), "", back=self._up)._replace(limit=True),
        )

    def _on(self, cls: type[TrackObject]) -> list[TrackObject]:
        return self._report.network.spans.along(self._report.project.objects.remaining, self._track.name, cls)

    def _entry(self, distance: float, sort: EntryKind, name: str, details: str, *, back: bool = False) -> RouteEntry:
        mileage = self._track.scale.label(distance, back=back).text(0)
        return RouteEntry(self._way * float(self._lane.x(distance)), sort, self._lane, mileage, name, details)

    def _line(self) -> Iterator[RouteEntry]:
        """The track's ends, and each change of speed and gradient between them."""
        speeds = in_travel_order(speed_bands(self._track, self._direction), self._direction)
        gradients = in_travel_order(simplified_gradients(self._track), self._direction, signed=True)
        start, end = speeds[0].start, speeds[-1].end
        # Where no track has the data, the columns at the left say so once for all.
        tracks = [lane.track for lane in self._lanes.values()]
        facts = [
            _role(self._roles),
            _speed(speeds[0]) if any(track.speeds for track in tracks) else "",
            _gradient(gradients[0]) if any(track.profile for track in tracks) else "",
        ]
        behind, ahead = self._joined(self._direction.opposite), self._joined(self._direction)
        if any(facts) or not behind or not all(self._drawn(link) and self._at_toe(link) for link in behind):
            origin = tr("From {tracks}", tracks=self._places(behind)) if behind else ""
            if not behind and not self._buffered(start):
                facts.append(tr("no track data before"))
            yield self._entry(start, EntryKind.TRACK_BEGINS, tr("Track begins"), _sentence([origin, *facts]))
        for _, band in pairwise(speeds):
            yield self._entry(band.start, EntryKind.CHANGE, tr("Speed"), _sentence([_speed(band)]), back=not self._up)
        for _, band in pairwise(gradients):
            yield self._entry(
                band.start, EntryKind.CHANGE, tr("Gradient"), _sentence([_gradient(band)]), back=not self._up
            )
        if not ahead:
            text = "" if self._buffered(end) else tr("No track data beyond")
            yield self._entry(end, EntryKind.TRACK_ENDS, tr("Track ends"), text)
        elif not all(map(self._drawn, ahead)):  # otherwise the next track's row names this one
            yield self._entry(end, EntryKind.ENDS, tr("Track ends"), tr("On to {tracks}", tracks=self._places(ahead)))

    def _joined(self, direction: Direction) -> list[Link]:
        exits = self._report.network.exits(self._track.name, direction)
        return [link for link in exits if at_end(self._track, link.source, direction)]

    def _buffered(self, end: float) -> bool:
        return bool(
            self._report.project.objects.remaining.on(self._track.name, BufferStop, end - _DEAD_END, end + _DEAD_END)
        )

    def _drawn(self, link: Link) -> bool:
        return drawn_joined(self._lanes, link)

    def _at_toe(self, link: Link) -> bool:
        """Whether it leads into the middle of the other track, whose row of points then stands for it."""
        return not at_end(self._report.network.tracks[link.target.track], link.target, link.entering.opposite)

    def _places(self, links: list[Link]) -> str:
        return ", ".join(
            tr(
                "{track} at {mileage}",
                track=link.target.track,
                mileage=self._report.project.mileage(link.target).text(0),
            )
            for link in links
        )

    def _is_points(self, link: Link) -> bool:
        """A link from the middle of the track, or any but the first of several from its end."""
        if not at_end(self._track, link.source, link.leaving):
            return True
        return link is not self._forks(link)[0]

    def _forks(self, link: Link) -> list[Link]:
        return [
            other for other in self._report.network.exits(self._track.name, link.leaving) if other.source == link.source
        ]

    def _points(self, link: Link, facing: bool) -> RouteEntry:
        if at_end(self._track, link.source, link.leaving):
            legs = {"first": self._forks(link)[0].target.track, "second": link.target.track}
            text = tr("To {first} or {second}", **legs) if facing else tr("From {first} or {second}", **legs)
        else:
            side = branch_side(self._report.network, link)
            leg = {"track": link.target.track, "side": _side(side if facing else side.opposite)}
            text = tr("To {track}, {side}", **leg) if facing else tr("From {track}, {side}", **leg)
        name = tr("Facing points") if facing else tr("Trailing points")
        return self._entry(link.source.distance, EntryKind.POINTS, name, text)

    def _object(self, item: TrackObject) -> Iterator[RouteEntry]:
        kind = tr("Insulator") if isinstance(item, CatenarySection) and not item.bridging else tr(item.kind.label)
        face = self._contents.face(item)
        details = list(self._details(item, face))
        if isinstance(item, Extent) and item.end > item.position.distance:
            first, last = item.span[:: self._direction.sign]
            length = tr("{length} m", length=figure(round(abs(last - first), 1)))
            begins = _sentence([tr("{kind} begins", kind=kind), length, *details])
            rows = [
                self._entry(first, EntryKind.BEGINS, item.name, begins, back=not self._up),
                self._entry(last, EntryKind.ENDS, item.name, tr("{kind} ends", kind=kind), back=self._up),
            ]
        else:
            rows = [self._entry(item.span[0], EntryKind.OBJECT, item.name, _sentence([kind, *details]))]
        change = self._contents.changes.word(item)
        if notes := [
            *self._contents.notes.get((item.id, self._track.name), ()),
            *([face.doubt] if face and face.doubt else ()),
        ]:
            rows[0] = rows[0]._replace(details=f"{rows[0].details}. {' '.join(notes)}".removesuffix("."))
        if not self._for_drivers and (reasons := self._statuses.reasons(item)):
            text = tr("{details}. See {rules}", details=rows[0].details, rules=", ".join(reasons))
            rows[0] = rows[0]._replace(details=text)
        status = None if self._for_drivers else self._statuses.status(item)
        return (row._replace(item=item, status=status, face=face, change=change) for row in rows)

    def _details(self, item: TrackObject, face: BoardFace | None) -> Iterator[str]:
        if bars := item.value("bars"):
            yield tr("{bars} bars", bars=bars)
        if isinstance(side := item.value("side"), Side):
            yield _side(side if (item.facing or Direction.UP) is self._direction else side.opposite)
        elif item.kind.field("side"):
            yield tr("side not stated")
        if face and face.plates:
            yield from (plate.meaning for plate in face.plates)
        elif speed := item.value("speed_marker"):
            yield tr("speed marker {speed}", speed=figure(float(speed)))
        if marker := item.value("marker"):
            yield tr("marker {marker}", marker=marker)
        if item.value("precise"):
            yield tr("precise")
        if packages := item.value("packages"):
            yield str(packages)
        if served := item.value("serves"):
            yield tr("for {name}", name=served)


def _side(side: Side) -> str:
    return tr("left") if side is Side.LEFT else tr("right")


def _role(roles: Roles) -> str:
    words = {
        TrackRole.SIDING: tr("siding"),
        TrackRole.STABLING: tr("parking track"),
        TrackRole.REVERSAL: tr("reversal"),
        TrackRole.MAIN_AND_REVERSAL: tr("reversal"),
    }
    return words.get(roles.trusted, "") if roles.trusted else tr("dead end") if roles.dead_end else ""


def _speed(band: Band) -> str:
    return tr("speed unknown") if band.value is None else tr("{speed} km/h", speed=figure(band.value))


def _gradient(band: Band) -> str:
    return tr("gradient unknown") if band.value is None else f"{gradient_figure(band)} ‰"


def _sentence(parts: list[str]) -> str:
    text = ", ".join(filter(None, parts))
    return text[:1].upper() + text[1:]

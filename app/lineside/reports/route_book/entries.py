"""Lists the route book's entries: what a driver meets along a corridor in one direction, in order."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

from lineside.language import tr
from lineside.model.kinds import BufferStop, CatenarySection, Extent, Platform, Station, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.etcs import EtcsTransition
from lineside.model.kinds.points import Points
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.model.quantities import figure
from lineside.model.track import Track, TrackRole
from lineside.network.joins import Link
from lineside.network.roles import Roles
from lineside.network.through_tracks import at_end, branch_side
from lineside.reports.diagram.bands import Band, simplified_gradients, speed_bands
from lineside.reports.diagram.corridors import Corridor, Lane, drawn_joined
from lineside.reports.route_book.contents import LISTED_ONCE, EditionContents
from lineside.reports.route_book.distances import ends_routes, usable_length
from lineside.reports.route_book.route_entry import (
    EntryKind,
    RouteEntry,
    gradient_figure,
    in_travel_order,
    travel_direction,
)
from lineside.rules.hooks.route_book_content import BoardFace
from lineside.rules.points import AT_THE_TOE

_DEAD_END = 30.0  # metres from a buffer stop within which a track is meant to end
_MET_BOTH_WAYS = BufferStop, Border, EtcsTransition


def entries(contents: EditionContents, corridor: Corridor, way: int) -> list[RouteEntry]:
    """Return a corridor's entries, unsorted. `way` is 1 towards rising x, and -1 towards falling x."""
    readers = {name: _LaneEntries(contents, corridor, lane, way) for name, lane in corridor.lanes.items()}
    tracks = [lane.track for lane in corridor.lanes.values()]
    has_speeds, has_gradients = any(track.speeds for track in tracks), any(track.profile for track in tracks)
    found = [entry for reader in readers.values() for entry in reader.entries(has_speeds, has_gradients)]
    if stretch := contents.options.stretch:
        first, last = readers[stretch.track].limits(stretch)
        found = [first, *found, last]
    return found


class _LaneEntries:
    """Words the entries of one track in one direction."""

    def __init__(self, contents: EditionContents, corridor: Corridor, lane: Lane, way: int) -> None:
        self._contents, self._statuses, self._lanes = contents, contents.statuses, corridor.lanes
        self._for_drivers = contents.options.for_drivers
        self._report, self._lane, self._way = contents.report, lane, way
        self._track, self._direction = lane.track, travel_direction(lane, way)
        self._up = self._direction is Direction.UP
        self._roles = self._report.network.roles.in_project(self._track, self._report.project)

    def entries(self, has_speeds: bool, has_gradients: bool) -> Iterator[RouteEntry]:
        """Yield the entries. Where no track of the corridor has speeds or gradients, the left columns say so once."""
        yield from self._line(has_speeds, has_gradients)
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
            if faces and self._contents.shows(item) and not self._is_repeated(item):
                yield from self._object(item)
        for behind, level in pairwise(self._contents.levels[self._track.name][:: self._direction.sign]):
            if level.name != behind.name:
                place = level.stretch.start if self._up else level.stretch.end
                yield self._entry(place, EntryKind.CHANGE, tr("Train control"), _sentence([level.name]))

    def _is_repeated(self, item: TrackObject) -> bool:
        """Return whether other rows say it: those of the first direction, or of a station that holds all this track."""
        if isinstance(item, Station) and item != self._report.project.objects[item.id]:
            return item.span[1] - item.span[0] > self._track.length - 1.0
        return self._way < 0 and isinstance(item, LISTED_ONCE)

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

    def _entry(
        self,
        distance: float,
        sort: EntryKind,
        name: str,
        details: str,
        links: Sequence[Link] = (),
        *,
        back: bool = False,
    ) -> RouteEntry:
        """Return an entry. `links` lead to the tracks that its details name."""
        along, mentions = self._way * float(self._lane.x(distance)), tuple(link.target.track for link in links)
        mileage = self._track.scale.label(distance, back=back).text(0)
        return RouteEntry(along, sort, self._lane, mileage, name, details, mentions=mentions)

    def _line(self, has_speeds: bool, has_gradients: bool) -> Iterator[RouteEntry]:
        """The track's ends, and each change of speed and gradient between them."""
        speeds = in_travel_order(self._contents.line.speeds(self._track, self._direction), self._direction)
        gradients = in_travel_order(simplified_gradients(self._track), self._direction, signed=True)
        start, end = speeds[0].start, speeds[-1].end
        facts = [
            _role(self._roles),
            _speed(speeds[0]) if has_speeds else "",
            _gradient(gradients[0]) if has_gradients and not self._for_drivers else "",
        ]
        behind, ahead = self._joined(self._direction.opposite), self._joined(self._direction)
        at_points = behind and all(self._drawn(link) and self._at_toe(link) for link in behind)
        if not at_points or (any(facts) and not self._for_drivers):  # a driver has it all in the row of the points
            origin = tr("From {tracks}", tracks=self._places(behind)) if behind else ""
            if not behind and not self._buffered(start):
                facts.append(tr("no track data before"))
            yield self._entry(start, EntryKind.TRACK_BEGINS, tr("Track begins"), _sentence([origin, *facts]), behind)
        through = (link for link in behind if not self._at_toe(link))
        changes_at_joint = any(self._speed_beyond(link, arriving=True).value != speeds[0].value for link in through)
        for band in speeds[0 if changes_at_joint else 1 :]:
            back = not self._up
            entry = self._entry(band.start, EntryKind.CHANGE, tr("Speed"), _sentence([_speed(band)]), back=back)
            yield entry._replace(is_speed=True)
        for band in gradients[1:]:
            back = not self._up
            entry = self._entry(band.start, EntryKind.CHANGE, tr("Gradient"), _sentence([_gradient(band)]), back=back)
            yield entry._replace(is_gradient=True)
        if not ahead:
            text = "" if self._buffered(end) else tr("No track data beyond")
            yield self._entry(end, EntryKind.TRACK_ENDS, tr("Track ends"), text)
        elif not all(map(self._drawn, ahead)):  # otherwise the next track's row names this one
            text = tr("On to {tracks}", tracks=self._places(ahead))
            yield self._entry(end, EntryKind.ENDS, tr("Track ends"), text, ahead)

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
                track=self._contents.labels[link.target.track],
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
        labels, links = self._contents.labels, [link]
        if at_end(self._track, link.source, link.leaving):
            links.insert(0, self._forks(link)[0])
            first, second = (labels[each.target.track] for each in links)
            legs = {"first": first, "second": second}
            text = tr("To {first} or {second}", **legs) if facing else tr("From {first} or {second}", **legs)
        else:
            side = branch_side(self._report.network, link)
            leg = {"track": labels[link.target.track], "side": _side(side if facing else side.opposite)}
            text = tr("To {track}, {side}", **leg) if facing else tr("From {track}, {side}", **leg)
            if self._for_drivers:
                text = _sentence([text, *self._branch(link, facing)])
        name = tr("Facing points") if facing else tr("Trailing points")
        entry = self._entry(link.source.distance, EntryKind.POINTS, name, text, links)
        return entry._replace(toe=self._toe(link.source) or link.source)

    def _branch(self, link: Link, facing: bool) -> Iterator[str]:
        """Yield the role and speed of the branch at facing points, or a new speed after trailing points."""
        other = self._report.network.tracks[link.target.track]
        if facing:
            yield _role(self._report.network.roles.in_project(other, self._report.project))
            yield _speed(self._speed_beyond(link)) if other.speeds or self._track.speeds else ""
        else:
            own = self._band_after(self._track, link.source.distance, self._direction, self._direction)
            if own.value != self._speed_beyond(link, arriving=True).value:
                yield tr("then {speed}", speed=_speed(own))

    def _speed_beyond(self, link: Link, *, arriving: bool = False) -> Band:
        """Return the speed just beyond a link, for the trains that leave by it, or else for those that arrive."""
        track = self._report.network.tracks[link.target.track]
        trains = link.entering.opposite if arriving else link.entering
        return self._band_after(track, link.target.distance, link.entering, trains)

    def _band_after(self, track: Track, distance: float, side: Direction, trains: Direction) -> Band:
        """Return the speed band on one side of a place."""
        bands = self._contents.line.speeds(track, trains)
        return bands[min(bisect_right(bands, distance + 0.01 * side.sign, key=lambda band: band.end), len(bands) - 1)]

    def _toe(self, place: Position) -> Position | None:
        turnout = self._report.network.turnouts.at(place, AT_THE_TOE)
        return turnout.toe if turnout else None

    def _object(self, item: TrackObject) -> Iterator[RouteEntry]:
        kind = tr("Insulator") if isinstance(item, CatenarySection) and not item.bridging else tr(item.kind.label)
        face = self._contents.face(item)
        details = list(self._details(item, face))
        if isinstance(item, Extent) and item.end > item.position.distance:
            first, last = item.span[:: self._direction.sign]
            length = tr("{length} m", length=figure(round(abs(last - first), 1)))
            if isinstance(item, Platform):
                usable = usable_length(item, self._direction, self._contents.site)
                details.insert(0, tr("usable {length} m", length=usable))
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
        if not self._for_drivers and (reasons := self._statuses.reasons(item, worst_only=True)):
            text = tr("{details}. See {rules}", details=rows[0].details, rules=", ".join(reasons))
            rows[0] = rows[0]._replace(details=text)
        status = None if self._for_drivers else self._statuses.status(item)
        toe = self._toe(item.position) if isinstance(item, Points) else None
        return (row._replace(item=item, status=status, face=face, change=change, toe=toe) for row in rows)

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
        if ends_routes(item):
            yield self._contents.line.danger_text(item)
        if safety := item.value("safety_distance"):
            yield tr("safety distance {distance} m", distance=figure(float(safety)))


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

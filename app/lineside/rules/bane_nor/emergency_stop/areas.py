"""The derived table of emergency stop areas: for stations, lines, derailment indicators, tunnels and bridges."""

import math
from collections.abc import Iterable, Iterator, Sequence

from lineside.language import phrase, tr
from lineside.model.kinds import BufferStop, Extent, MarkerBoard, Station, TrackObject, Tunnel
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.norway import Bridge, DerailmentIndicator
from lineside.model.position import Direction, Position, Stretch
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.emergency_stop.tunnels import GuardedPlace, guarded_places, runs_through
from lineside.rules.common.areas import TrackArea, TrackAreas, is_controlled
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least
from lineside.rules.site import Site

_FIGURES = BOOK.figures["emergency_stop"]
_STEP = 50.0  # between the places at which parallel tracks are looked for


@BOOK.table(
    "emergency_stop_areas",
    phrase("Emergency stop areas"),
    [f"ENG-{number}" for number in (836, 837, 842, 843, 1458, 1459, 1587, 1594, 1595, 1596, 1597, 1909, 1910)],
    *map(DerivedColumn, (phrase("Area"), phrase("Type"), phrase("Activated by"), phrase("Tracks"))),
    DerivedColumn(phrase("Track length"), "m"),
    DerivedColumn(phrase("Remarks")),
)
def area_rows(site: Site) -> Iterator[DerivedRow]:
    yield from _stations_and_lines(site)
    yield from _of_indicators(site)
    yield from _conditional(Tunnel, _FIGURES["tunnel"], site)
    yield from _conditional(Bridge, _FIGURES["bridge"], site)


def _row(
    name: str, kind: str, by: str, parts: Iterable[Stretch], remark: str, site: Site, about: Sequence[TrackObject] = ()
) -> DerivedRow:
    stretches: list[Stretch] = []
    for part in sorted(parts, key=lambda each: (each.track, each.start)):
        if stretches and stretches[-1].track == part.track and part.start <= stretches[-1].end:
            stretches[-1] = Stretch(part.track, stretches[-1].start, max(part.end, stretches[-1].end))
        elif part.end > part.start:
            stretches.append(part)
    tracks = "; ".join(_extent(part, site) for part in stretches)
    length = round(sum(part.end - part.start for part in stretches), 3) if stretches else None
    return DerivedRow(
        (name, kind, by, tracks, length, remark), tuple(stretches), objects=tuple(each.id for each in about)
    )


def _extent(part: Stretch, site: Site) -> str:
    ends = (
        round(part.start, 3),
        min(round(part.end, 3), math.floor(site.network.tracks[part.track].length * 1000) / 1000),
    )
    first, last = (site.mileage(Position(part.track, at)) for at in ends)
    return f"{part.track}: {first} – {last}"


def _stations_and_lines(site: Site) -> Iterator[DerivedRow]:
    """Yield an area for each station and each line between stations. They meet at the entry boards."""
    boards = site.every(MarkerBoard)
    bounds: list[Border | BufferStop] = [
        Border(
            id=board.id, name=board.name, position=board.position, direction=board.direction, area=OtherArea.MAIN_LINE
        )
        for board in boards
        if role_of(board) is BoardRole.ENTRY
    ]
    if not bounds:
        remark = tr("No entry board is entered, so the stations and lines are not known.")
        yield _row(tr("Stations and lines"), "UESA", tr("Dispatcher"), (), remark, site)
        return
    divided = TrackAreas(site.network, bounds)
    every = list({id(area): area for track in site.network.tracks for area in divided.on(track)}.values())
    stations = {id(area): _station_name(area, site) for area in every if _is_station(area)}
    behind = {
        end.item.id: stations[id(area)] for area in every if id(area) in stations for end in area.ends if end.item
    }
    named: dict[object, tuple[str, list[TrackArea]]] = {}
    for area in every:
        ends = sorted({behind.get(end.item.id, end.item.name) for end in area.ends if end.item})
        if id(area) in stations:
            named.setdefault(stations[id(area)], (stations[id(area)], []))[1].append(area)
        elif ends:  # the two tracks between the same stations are one line
            entries = ", ".join(sorted({end.item.name for end in area.ends if end.item}))
            name = " – ".join(ends) if len(ends) > 1 else tr("Line before {name}", name=entries)
            named.setdefault(tuple(ends) if len(ends) > 1 else id(area), (name, []))[1].append(area)
    has_roles = all(map(role_of, boards))
    for name, areas in named.values():
        parts = [part for area in areas for part in area.stretches]
        parts = [part for part in parts if is_controlled(Position(part.track, (part.start + part.end) / 2), site)]
        is_open = any(not end.item for area in areas if id(area) not in stations for end in area.ends)
        is_mixed = any(end.item and end.is_beyond_border for area in areas if id(area) in stations for end in area.ends)
        remarks = [
            tr("It runs to the end of the track data.") if is_open else "",
            tr("An entry board is lacking, so the station runs on into the line.") if is_mixed else "",
            "" if has_roles else tr("Some marker boards have no role, and may divide it."),
        ]
        if parts:
            yield _row(name, "UESA", tr("Dispatcher"), parts, " ".join(filter(None, remarks)), site)


def _is_station(area: TrackArea) -> bool:
    return any(end.item and not end.is_beyond_border for end in area.ends)


def _station_name(area: TrackArea, site: Site) -> str:
    names = {each.name for part in area.stretches for each in site.within(part, Station)}
    return ", ".join(sorted(names or {end.item.name for end in area.ends if end.item}))


def _of_indicators(site: Site) -> Iterator[DerivedRow]:
    """Yield the areas from the derailment indicators to the place that they guard."""
    places = (each for tunnel in site.every(Tunnel) for way in Direction for each in guarded_places(tunnel, way, site))
    unused = {each.id: each for each in site.every(DerailmentIndicator)}
    for guarded in dict.fromkeys(each for each in places if isinstance(each, GuardedPlace)):
        covered: dict[DerailmentIndicator, list[Path]] = {}
        for path in site.paths(guarded.place, guarded.direction.opposite, 2 * guarded.distance):
            facing = [met for met in site.on(path, DerailmentIndicator) if met.item.facing is not met.direction]
            if met := min(facing, key=lambda each: abs(each.distance - guarded.distance), default=None):
                covered.setdefault(met.item, []).append(path.cut(max(met.distance, _FIGURES["shortest"])))
                unused.pop(met.item.id, None)
        indicators, most = list(covered), _FIGURES["indicators"]
        for some in (indicators[first : first + most] for first in range(0, len(indicators), most)):
            paths = [path for each in some for path in covered[each]]
            parts = [part for path in paths for part in (*path.stretches(), *_parallel(path, site))]
            is_short = any(not at_least(path.length, _FIGURES["shortest"]) for path in paths)
            remarks = [
                tr("The track ends within {length} m.", length=figure(_FIGURES["shortest"])) if is_short else "",
                tr("A schematic does not show parallel tracks. Add them.")
                if any(part.track in site.network.made_up for part in parts)
                else "",
            ]
            name, by = tr("Before {name}", name=guarded.place.name), ", ".join(each.name for each in some)
            yield _row(name, "UESA", by, parts, " ".join(filter(None, remarks)), site, some)
    for each in unused.values():
        yield _row(each.name, "UESA", each.name, (), tr("It guards no long tunnel that is entered."), site, [each])


def _parallel(path: Path, site: Site) -> Iterator[Stretch]:
    """Yield the stretches abreast of a path on the line's other tracks."""
    steps = max(math.ceil(path.length / _STEP), 1)
    abreast: dict[str, list[float]] = {}
    for step in () if site.network.schematic else range(steps + 1):
        for other in site.network.double_track.others(path.cut(path.length * step / steps).end):
            abreast.setdefault(other.track, []).append(other.distance)
    for track, places in abreast.items():
        length = site.network.tracks[track].length
        low, high = min(places), max(places)  # a track that ends between two of the places is covered to its end
        yield Stretch(track, 0.0 if low < _STEP else low, length if high > length - _STEP else high)


def _beside(tunnel: Extent, site: Site) -> Iterator[Stretch]:
    """Yield the stretches abreast of a tunnel on the line's other tracks, but for those in a tunnel of their own."""
    for path in site.network.walk(tunnel.position, Direction.UP, tunnel.end - tunnel.position.distance):
        if len(path.legs) == 1:
            yield from (part for part in _parallel(path, site) if not site.within(part, Tunnel))


def _conditional(cls: type[Extent], least: float, site: Site) -> Iterator[DerivedRow]:
    """Yield an area for each tunnel or bridge of a least length, over all the tracks on which it has that name."""
    named: dict[str, list[Extent]] = {}
    listed: set[int] = set()
    cut_off: set[str] = set()
    beside: dict[str, list[Stretch]] = {}  # a tunnel that is entered on one track covers the line's others
    for item in site.every(cls):
        for path, length in (run for direction in Direction for run in runs_through(item, direction, site)):
            leaves_data = path.ending is Ending.DATA_END and at_least(length, path.length)
            if leaves_data or at_least(length, least):
                rows = [met.item for met in site.on(path.cut(length), cls)]
                name = min((row.name for row in rows), default=item.name)
                named.setdefault(name, []).extend(row for row in rows if row.id not in listed)
                if cls is Tunnel and item.id not in listed:
                    beside.setdefault(name, []).extend(part for row in rows for part in _beside(row, site))
                listed.update(row.id for row in rows)
                cut_off.update([name] if leaves_data else [])
    for name, rows in named.items():
        remarks = [
            tr("Only if Bane NOR has decided on a sensor that stops trains."),
            tr("It runs to the end of the track data.") if name in cut_off else "",
        ]
        if parts := [Stretch(each.position.track, *each.span) for each in rows]:
            parts += dict.fromkeys(beside.get(name, ()))
            yield _row(name, "CESA", tr("Sensor"), parts, " ".join(filter(None, remarks)), site, rows)

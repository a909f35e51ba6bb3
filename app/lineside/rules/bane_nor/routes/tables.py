"""The route table and the table of conflicts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from operator import attrgetter

from lineside.language import phrase, tr
from lineside.model.joins import CROSSED
from lineside.model.kinds import Board, BufferStop, Extent, MarkerBoard, Platform, TrackObject
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.position import Position, Stretch
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.places import on_buffer
from lineside.rules.bane_nor.routes.conflicts import Conflict, Reason, conflicts_of, overlap_length, overlap_paths
from lineside.rules.bane_nor.routes.derivation import Route, RouteNames, all_routes
from lineside.rules.bane_nor.routes.flank import guard_text, protections
from lineside.rules.bane_nor.safety.overruns import in_shunting_area
from lineside.rules.bane_nor.safety.safety_length import safety_of
from lineside.rules.bane_nor.safety.zone import zone_length
from lineside.rules.common.junctions import Junction, junction_name, to_next_turnout
from lineside.rules.common.routes.description import lies_along, section_names, unlisted_remark
from lineside.rules.common.routes.flank import flanks_in_use
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least
from lineside.rules.points import name_of
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_DELAY: int = BOOK.figures["routes"]["shunting_delay"]


@BOOK.table(
    "routes",
    phrase("Routes"),
    [f"ENG-{number}" for number in (169, 172, 1272, 1582, 1634, 1886, 1887, 1895, 1896, 1898)],
    DerivedColumn(phrase("Route")),
    DerivedColumn(phrase("Kind")),
    DerivedColumn(phrase("Start")),
    DerivedColumn(phrase("End")),
    DerivedColumn(phrase("Mileage")),
    DerivedColumn(phrase("Length"), "m"),
    DerivedColumn(phrase("Points")),
    DerivedColumn(phrase("Track sections")),
    DerivedColumn(phrase("Overlap"), "m"),
    DerivedColumn(phrase("Safety zone"), "m"),
    DerivedColumn(phrase("Points in the overlap")),
    DerivedColumn(phrase("Flank protection")),
    DerivedColumn(phrase("Locks out")),
    DerivedColumn(phrase("End is released")),
    DerivedColumn(phrase("Cancel delay"), "s"),
    DerivedColumn(phrase("Release timer"), "s"),
    DerivedColumn(phrase("Remarks")),
)
def route_rows(site: Site) -> Iterator[DerivedRow]:
    """Yield a row for each train route and shunting route."""
    routes = all_routes(site)
    names = RouteNames(routes)
    overlaps: dict[object, tuple[str, tuple[Stretch, ...]]] = {}  # routes to one end share theirs
    locked: dict[int, set[int]] = defaultdict(set)
    areas: dict[int, list[str]] = defaultdict(list)
    for each in conflicts_of(routes, site):
        if isinstance(each.others, Extent):
            areas[each.route].append(each.others.name)
        else:
            locked[each.route] |= each.others
            for other in each.others:
                locked[other].add(each.route)
    for number, route in enumerate(routes):
        start, end, path, name = route
        length = overlap_length(route, site)
        if (key := (end and end.id, length)) not in overlaps:
            overlaps[key] = _overlap(route, length, site)
        points, beyond = overlaps[key]
        zone = zone_length(end, site) if isinstance(end, MarkerBoard) and length and not route.is_shunting else 0.0
        cells = (
            *(name, tr("shunting route") if route.is_shunting else tr("train route")),
            *(each.name if each else None for each in (start, end)),
            site.mileage(Position(path.legs[0].track.name, path.legs[0].start)).text(0),
            round(path.length, 3) if start and end else None,
            *(lies_along(path, site), section_names(path, site), length if end else None, zone if end else None),
            *(points, _flank_guards(route, site), ", ".join(sorted(names.listed(locked[number]) + areas[number]))),
            *(_release(route, site), *_timers(route, site), " ".join(_remarks(route, site))),
        )
        yield DerivedRow(cells, path.stretches(), beyond, _ids(start, end))


def _ids(*items: TrackObject | None) -> tuple[int, ...]:
    return tuple(dict.fromkeys(item.id for item in items if item))


def _overlap(route: Route, length: float, site: Site) -> tuple[str, tuple[Stretch, ...]]:
    """The names of the points in a route's overlap, and its track."""
    ways = [each.cut(length) for each in overlap_paths(route, site)] if length else []
    points = dict.fromkeys(name_of(each.turnout, site) for way in ways for each in site.turnouts.on(way))
    return ", ".join(points), _track_of(ways)


def _track_of(paths: Iterable[Path]) -> tuple[Stretch, ...]:
    return tuple(dict.fromkeys(stretch for path in paths for stretch in path.stretches()))


def _flank_guards(route: Route, site: Site) -> str:
    flanks = flanks_in_use([(route.name, route.path)], site)
    return ", ".join(dict.fromkeys(guard for flank in flanks for guard in site.once_about(_guards, flank)))


def _guards(flank: tuple[Junction, int], site: Site) -> list[str]:
    lack = tr("none at {name}", name=junction_name(flank[0], site))
    return list(dict.fromkeys(guard_text(each.first) or lack for _, each in protections(*flank, site)))


def _ends_where_trains_stand(route: Route, site: Site) -> bool:
    """Whether a route ends in a dead end, or on a track that has a platform or signals out of both of its ends."""
    end = route.end
    if isinstance(end, BufferStop) or (isinstance(end, MarkerBoard) and on_buffer(end, site)):
        return True
    if not isinstance(end, MarkerBoard | ShuntingSignal) or role_of(end) not in (BoardRole.INNER, None):
        return False
    track = to_next_turnout(site.network.walk(end.position, end.direction.opposite, 0.0)[0], site)[0]
    boards: list[ObjectOnPath[Board]] = site.on(track, (MarkerBoard, ShuntingSignal))
    if outer := [met.distance for met in boards if role_of(met.item) not in (BoardRole.INNER, None)]:
        return bool(site.on(track.cut(outer[0]), Platform))
    return any(met.item.direction is met.direction for met in boards) or bool(site.on(track, Platform))


def _release(route: Route, site: Site) -> str | None:
    end = route.end
    if end is None or (isinstance(end, MarkerBoard) and role_of(end) is None):
        return None
    if _ends_where_trains_stand(route, site):
        return tr("when the train is wholly in the track")
    if isinstance(end, MarkerBoard) and role_of(end) is BoardRole.INNER:
        return tr("when the train has passed it, or turns back")
    if route.is_shunting and not isinstance(end, ShuntingAreaBorder):
        return None
    return tr("when the train has passed it")


def _timers(route: Route, site: Site) -> tuple[int | None, int | None]:
    """The seconds before a shunting route is cancelled, and before it is released."""
    if not route.is_shunting or route.start is None:
        return None, None
    if in_shunting_area(route.start, site):
        return 0, 0
    return _DELAY, _DELAY if route.end is None or _ends_where_trains_stand(route, site) else 0


def _remarks(route: Route, site: Site) -> Iterator[str]:
    start, end, path, _ = route
    if start is None:
        yield tr("Its start is not found in the track data.")
    if remark := unlisted_remark(path):
        yield remark
    if path.ending is Ending.MERGED:
        yield tr("It has too many alternatives to follow. Add boards.")
    elif end is None:
        yield tr("Its end is not found in the track data.")
    elif isinstance(end, MarkerBoard) and route.is_shunting:
        yield tr("No shunting signal or board 106 ends it.")
    elif isinstance(end, MarkerBoard):
        safety = site.once(safety_of, end)
        if safety.distance is None or safety.unseen:
            yield tr("The overlap is taken at its longest.")
            yield safety.note
        if role_of(end) is None:
            yield tr("The role of {board} is not known. Give entry, exit, inner or block.", board=end.name)
    if any(CROSSED in leg.track.attributes and leg.track.name in site.network.made_up for leg in path.legs):
        yield tr("A schematic does not show where diamonds lie. Add the routes that cross it by hand.")
    length = overlap_length(route, site)
    if any(way.ending is Ending.DATA_END and not at_least(way.length, length) for way in overlap_paths(route, site)):
        yield tr("The track data ends inside the overlap.")


@BOOK.table(
    "conflicts",
    phrase("Conflicts"),
    ["ENG-1579"],
    DerivedColumn(phrase("Route")),
    DerivedColumn(phrase("Locks out")),
    DerivedColumn(phrase("Reason")),
    DerivedColumn(phrase("Track or points")),
    DerivedColumn(phrase("Distance"), "m"),
    DerivedColumn(phrase("Required"), "m"),
)
def conflict_rows(site: Site) -> Iterator[DerivedRow]:
    """Yield a row for each pair that lock each other out. The route that may overrun comes first.

    Where two ends have very many routes, those with the same conflict share a row, with every place and the least
    distance.
    """
    routes = all_routes(site)
    names = RouteNames(routes)

    @cache
    def side(group: tuple[int, ...] | Extent) -> tuple[str, tuple[Stretch, ...], tuple[TrackObject | None, ...]]:
        if isinstance(group, Extent):
            return group.name, (Stretch(group.position.track, *group.span),), (group,)
        return names.of(group), _track_of(routes[each].path for each in group), routes[group[0]][:2]

    for own, others, alike in _rows(conflicts_of(routes, site), names):
        (name, stretches, ends), (other, beyond, other_ends), first = side(own), side(others), alike[0]
        distances = (
            [] if first.reason is Reason.DOUBT else [each.distance for each in alike if each.distance is not None]
        )
        distance = round(min(distances), 3) if distances else None
        places = ", ".join(dict.fromkeys(each.place for each in alike))
        cells = name, other, tr(first.reason.value), places, distance, first.required
        yield DerivedRow(cells, stretches, beyond, _ids(*ends, *other_ends))


def _rows(
    conflicts: list[Conflict], names: RouteNames
) -> Iterator[tuple[tuple[int, ...], tuple[int, ...] | Extent, list[Conflict]]]:
    """Yield the two sides of each row, and the conflicts that it stands for. Areas come before routes."""
    rows: dict[tuple[int, tuple[int, ...] | Extent, Reason, float | None], list[Conflict]] = defaultdict(list)
    for _, own in groupby(conflicts, attrgetter("route")):
        parts: dict[tuple[int, Reason, float | None], tuple[list[int], list[Conflict]]] = defaultdict(lambda: ([], []))
        for each in own:
            if isinstance(each.others, Extent):
                rows[names.leader[each.route], each.others, each.reason, each.required].append(each)
                continue
            for group in names.grouped(each.others):
                others, alike = parts[names.leader[group[0]], each.reason, each.required]
                others += group
                alike.append(each)
        for (_, reason, required), (others, alike) in sorted(parts.items(), key=lambda part: part[0][0]):
            rows[names.leader[alike[0].route], tuple(sorted(others)), reason, required] += alike
    for (_, theirs, _, _), alike in rows.items():
        yield tuple(dict.fromkeys(each.route for each in alike)), theirs, alike

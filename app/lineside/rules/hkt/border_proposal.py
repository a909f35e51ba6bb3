"""Proposes interval borders for the stop markers that lack them. The standard gives no method, so this one is ours."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, takewhile

from lineside.model.findings import Need, Stage
from lineside.model.kinds import AxleCounter, BufferStop, HktStopMarker, Platform, TrackObject
from lineside.model.kinds.boards import StopAt
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.position import Direction, Position, Stretch
from lineside.network.path import Ending, Path
from lineside.network.turnouts import straightest
from lineside.rules.hkt import BOOK, TRAIN
from lineside.rules.hkt.routes import LONGEST_INTERVAL
from lineside.rules.limits import at_least
from lineside.rules.needs import need_at
from lineside.rules.site import Site

_INTERVALS, _FIGURES = BOOK.figures["intervals"], BOOK.figures["proposal"]
_SHORTEST: float = _INTERVALS["behind_platform_marker"]
_SHIFT: float = _FIGURES["to_axle_counter"]


def borders_for(marker: HktStopMarker, site: Site) -> Need | None:
    """The need for the borders of a marker, and of those in a row with it that lack them too.

    They are one need, since a scheme can be worked out from fewer borders than trains should have to brake by.
    """
    return site.once_about(_proposals, None).get(marker.id) if _lacks_borders(marker, site) else None


def _after(marker: HktStopMarker) -> list[float]:
    """How far after a marker its interval should end, and then the interval that holds its danger point."""
    own: float = _FIGURES["after_marker"]
    if marker.stop_at is StopAt.BUFFER_STOP:
        return []
    if marker.stop_at is StopAt.PLATFORM_DIVIDE:
        return [own, own + _SHORTEST]
    if marker.stop_at in (StopAt.STATION, None) and marker.safety_distance is not None:
        return [own, marker.safety_distance] if marker.safety_distance > 2 * own else [max(marker.safety_distance, own)]
    return [_INTERVALS["line_safety_distance"]]


def _lacks_borders(marker: HktStopMarker, site: Site) -> bool:
    """Whether a marker has no interval to itself, or none that holds its danger point."""
    classes = HktIntervalBorder, HktStopMarker
    behind = site.search(
        marker,
        marker.direction.opposite,
        classes,
        LONGEST_INTERVAL,
        lambda met: met.item.facing is not met.direction and met.distance > 0,
    )
    if not any(isinstance(way.item, HktIntervalBorder) for way in behind):
        return True
    ahead = site.ahead(marker, classes, LONGEST_INTERVAL, facing=True)
    if not any(way.buffer or isinstance(way.item, HktIntervalBorder) for way in ahead):
        return True
    if len(after := _after(marker)) < 2:
        return False
    beyond = site.search(
        marker,
        marker.direction,
        HktIntervalBorder,
        LONGEST_INTERVAL,
        lambda met: met.item.facing is met.direction and bool(at_least(met.distance, after[-1])),
    )
    return not any(way.item or way.buffer for way in beyond)


def _proposals(_: None, site: Site) -> dict[int, Need]:
    """The need of each marker that lacks borders, by its id."""
    markers = {each.id: each for each in site.every(HktStopMarker) if _lacks_borders(each, site)}
    plan = _Plan(site)
    own: dict[int, list[Need]] = defaultdict(list)
    rows = {identity: [identity] for identity in markers}
    for marker in markers.values():
        own[marker.id] += plan.close(marker)
    for marker in markers.values():
        for stop in marker, *_buffer_stops_after(marker, site):
            own[marker.id] += plan.approach(stop)
        for way in site.behind(marker, HktStopMarker, LONGEST_INTERVAL, facing=True):
            _join(rows, marker, way.item)
    found: dict[int, Need] = {}
    for row in {row[0]: row for row in rows.values()}.values():
        needs = tuple(sorted((need for identity in row for need in own[identity]), key=_in_order_of_travel))
        found |= {identity: replace(own[identity][0], together=needs) for identity in row if own[identity]}
    return found


def _join(rows: dict[int, list[int]], marker: HktStopMarker, other: HktStopMarker | None) -> None:
    """Put two markers in one row, if both lack borders."""
    if other and other.id in rows and rows[other.id] is not rows[marker.id]:
        short, long = sorted((rows[marker.id], rows[other.id]), key=len)
        long += short
        rows.update(dict.fromkeys(short, long))


def _in_order_of_travel(need: Need) -> tuple[str, int, float]:
    sign = (need.faces or Direction.UP).sign
    return need.nominal.track, -sign, sign * need.nominal.distance


def _buffer_stops_after(marker: HktStopMarker, site: Site) -> list[BufferStop]:
    """The buffer stops that trains run on to from a marker, with no other marker before them."""
    if marker.stop_at is StopAt.BUFFER_STOP:
        return []
    ways = site.ahead(marker, HktStopMarker, LONGEST_INTERVAL, facing=True)
    return [way.buffer for way in ways if way.buffer and not way.item and _carries_trains(way.path.end.track, site)]


def _carries_trains(name: str, site: Site) -> bool:
    track = site.network.tracks[name]
    return site.roles(track).may_be_main or bool(site.within(Stretch(name, 0.0, track.length), Platform))


class _Plan:
    """The borders that are proposed so far. Each new one keeps its distance from them, and from the entered ones."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._places: dict[tuple[str, Direction], list[float]] = defaultdict(list)
        for border in site.every(HktIntervalBorder):
            self._places[border.position.track, border.direction].append(border.position.distance)

    def close(self, marker: HktStopMarker) -> Iterator[Need]:
        """Yield the borders after a marker, on every path."""
        for number, distance in enumerate(_after(marker)):
            for path in self._site.paths(marker, marker.direction, distance + _SHORTEST):
                later = [met.distance for met in self._site.on(path, HktStopMarker) if met.item.facing is met.direction]
                last = min([path.length, *(at for at in later if at > 0)])
                is_there = any(
                    at_least(at, distance if number else 0) for at in self._on(path.cut(last), against=False)
                )
                at = distance if distance < last else last / 2
                if not is_there and (distance < last or (last < path.length and not number)):
                    yield self._add(path, self._at_counter(path, at, at, min(at + _SHIFT, last)), against=False)

    def approach(self, stop: TrackObject) -> Iterator[Need]:
        """Yield the borders before a marker or a buffer stop: back to each marker before it, and along the line."""
        ways = self._site.behind(stop, HktStopMarker, LONGEST_INTERVAL, facing=True)
        line = straightest([way.path for way in ways])
        for way in ways:
            if way.item or way.path is line:
                yield from self._along(way.path, stop, is_first=not way.item)

    def _along(self, back: Path, stop: TrackObject, *, is_first: bool) -> Iterator[Need]:
        """Yield the borders on a path back from a stop. With no marker behind, the furthest starts the route."""
        taken, steps = self._on(back, against=True), _FIGURES["before_marker"]
        room = back.length - (TRAIN if back.ending is Ending.DATA_END else 1.0)  # what lies behind must be known
        room = min([room, *(at for at in taken if at > 0 and is_first)])
        series = (*steps, *takewhile(lambda at: at < room, count(steps[-1] + _FIGURES["further"], _FIGURES["further"])))
        junctions = [each.distance for each in self._site.turnouts.on(back)]
        junctions += [each.distance for each in self._site.network.diamonds.on(back)]
        start = [room if room > 0 else back.length] if is_first and back.ending is not Ending.MERGED else []
        clear = (
            at for at in series if at < room and all(abs(at - each) > _FIGURES["from_points"] for each in junctions)
        )
        for nominal in *start, *clear:
            at = self._at_counter(back, nominal, nominal - _SHIFT, min(nominal + _SHIFT, room))
            track = back.cut(at).end.track
            is_run = track == stop.position.track or _carries_trains(track, self._site)
            if at > 0 and is_run and all(at_least(abs(at - other), _SHORTEST) for other in taken):
                taken.append(at)
                yield self._add(back, at, against=True)

    def _on(self, path: Path, *, against: bool) -> list[float]:
        """How far along a path the borders lie that face the trains which run with it, or against it."""
        return [
            leg.along(at)
            for leg in path.legs
            for at in self._places[leg.track.name, leg.direction.opposite if against else leg.direction]
            if leg.stretch.holds(Position(leg.track.name, at))
        ]

    def _at_counter(self, path: Path, nominal: float, low: float, high: float) -> float:
        """The place of the axle counter nearest to a nominal place, since intervals follow the train detection."""
        counters = self._site.on(path, AxleCounter, decisive=())
        near = (met.distance for met in counters if max(low, 0) < met.distance + 1e-3 < high)
        return min(near, key=lambda at: abs(at - nominal), default=nominal)

    def _add(self, path: Path, along: float, *, against: bool) -> Need:
        there = path.cut(along)
        faces = there.legs[-1].direction.opposite if against else there.legs[-1].direction
        self._places[there.end.track, faces].append(there.end.distance)
        return need_at(HktIntervalBorder, Stage.SECTIONS, there.end, faces)

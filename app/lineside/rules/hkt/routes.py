"""The routes that the interval borders make, and what lies along each."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from lineside.geometry.profile import SLACK
from lineside.model.kinds import BufferStop, HktStopMarker, Platform, Station, TrackObject
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.signals import Signal, SignalType, is_distant
from lineside.model.position import Position, Stretch
from lineside.network.path import Ending, Leg, Path
from lineside.rules.hkt import TRAIN
from lineside.rules.hooks.scheme import LineSpan, SchemeRoute
from lineside.rules.limits import at_least, at_most
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

LONGEST_INTERVAL = 10_000.0
MOST_ROUTES = 64  # from one border: each crossover may double them


class IntervalChain(NamedTuple):
    """The intervals that follow each other along one route, with their borders."""

    route: SchemeRoute
    borders: tuple[HktIntervalBorder, ...]
    ways: tuple[SearchResult[HktIntervalBorder], ...]  # one for each interval
    complete: bool  # every route from its first border is listed


class Marker(NamedTuple):
    """A stop marker, placed along a route."""

    item: HktStopMarker
    along: float
    interval: int
    in_station: bool  # by a station's extent, or by points or a station's signal in its interval or the next
    signal_type: SignalType | None  # of the signal after it in its interval
    signal: float  # along: the signal after it in its interval, or else itself
    exit_signal_is_next: bool  # its exit signal stands in the next interval (note 12.2-3)
    platform_end: float | None  # along: the far end of the platform at the next interval


class SwitchOff(NamedTuple):
    """An interval that sends Y when HKT is switched off ahead, with what lies between it and the next signal."""

    item: HktIntervalBorder
    interval: int
    danger: float | None  # along: the nearest danger point behind the first signal; None if a path has no signal
    signal: str  # its name, or that of a buffer stop which comes first
    speeds: tuple[LineSpan, ...] = ()  # beyond the route, on every path
    gradients: tuple[LineSpan, ...] = ()


@dataclass(frozen=True)
class RouteProfile:
    """A route as lengths. Speeds and gradients start a train's length early, on every approach."""

    edges: tuple[float, ...]
    speeds: tuple[LineSpan, ...]
    gradients: tuple[LineSpan, ...]
    markers: tuple[Marker, ...]
    to_buffer: bool
    switch_offs: tuple[SwitchOff, ...] = ()

    def with_length(self, interval: int, length: float) -> "RouteProfile":
        """Return the profile as it would be if one interval had another length."""
        start, end = self.edges[interval : interval + 2]

        def moved(at: float) -> float:
            return at + float(np.interp(at, (start, end), (0.0, length - (end - start))))

        def spans(old: Iterable[LineSpan]) -> tuple[LineSpan, ...]:
            return tuple(LineSpan(moved(each.start), moved(each.end), each.value) for each in old)

        markers = tuple(
            each._replace(
                along=moved(each.along),
                signal=moved(each.signal),
                platform_end=each.platform_end and moved(each.platform_end),
            )
            for each in self.markers
        )
        switch_offs = tuple(
            each._replace(
                danger=each.danger and moved(each.danger), speeds=spans(each.speeds), gradients=spans(each.gradients)
            )
            for each in self.switch_offs
        )
        edges = tuple(map(moved, self.edges))
        return RouteProfile(edges, spans(self.speeds), spans(self.gradients), markers, self.to_buffer, switch_offs)


def lowest(spans: Iterable[LineSpan], start: float, end: float) -> float | None:
    """The lowest value between two places, or None if a part has none."""
    near = (each for each in spans if each.end > start and each.start < end)
    values = [each.value for each in near if not (at_most(each.end, start) or at_least(each.start, end))]
    return None if None in values else min((value for value in values if value is not None), default=None)


def intervals_from(border: HktIntervalBorder, site: Site) -> list[SearchResult[HktIntervalBorder]]:
    """The intervals that a border starts, one on each path. Each ends at the next border or a buffer stop."""
    ways = site.ahead(border, HktIntervalBorder, LONGEST_INTERVAL, facing=True)
    return [way for way in ways if way.item or way.buffer]


def chains(site: Site) -> list[IntervalChain]:
    borders = site.every(HktIntervalBorder)
    return site.once(_chains, borders[0]) if borders else []


def _chains(_first: HktIntervalBorder, site: Site) -> list[IntervalChain]:
    borders = site.every(HktIntervalBorder)
    onward = {border.id: site.once(intervals_from, border) for border in borders}
    reached = {way.item.id for ways in onward.values() for way in ways if way.item}
    found: list[IntervalChain] = []
    covered: set[int] = set()
    for start in sorted(borders, key=lambda border: border.id in reached):  # a ring has no first border
        if start.id in covered or not onward[start.id]:
            continue
        waiting: list[tuple[SearchResult[HktIntervalBorder], ...]] = [(way,) for way in onward[start.id]]
        ended: list[tuple[SearchResult[HktIntervalBorder], ...]] = []
        while waiting and len(ended) < MOST_ROUTES:
            ways = waiting.pop()
            last = ways[-1].item
            if last and onward[last.id] and last is not start and all(way.item is not last for way in ways[:-1]):
                waiting += [(*ways, way) for way in onward[last.id]]
            else:
                ended.append(ways)
        for ways in ended:
            passed = (start, *(way.item for way in ways if way.item))
            covered.update(border.id for border in passed)
            found.append(IntervalChain(_route(passed, ways), passed, ways, not waiting))
    return sorted(found, key=lambda chain: chain.route.name)


def _route(borders: tuple[HktIntervalBorder, ...], ways: tuple[SearchResult[HktIntervalBorder], ...]) -> SchemeRoute:
    stretches = tuple(stretch for way in ways for stretch in way.path.stretches())
    tracks = ", ".join(track for track, _ in groupby(stretch.track for stretch in stretches))
    last = ways[-1].item or ways[-1].buffer or borders[-1]
    name = f"{borders[0].name} – {last.name} ({tracks})"
    return SchemeRoute(f"{borders[0].id}-{last.id} {tracks}", name, tuple(each.id for each in borders), stretches)


def path_of(chain: IntervalChain) -> Path:
    legs, before = [], 0.0
    for way in chain.ways:
        legs += [leg._replace(before=leg.before + before) for leg in way.path.legs]
        before += way.distance
    return Path(tuple(legs), Ending.STOPPED)


def position_at(path: Path, along: float) -> Position:
    return path.cut(along).end


def end_along(path: Path, item: TrackObject, start: float) -> float:
    """Where a path leaves an object that it meets at `start`."""
    legs = (leg for leg in path.legs if item.kind.has_length and item.touches(leg.stretch))
    return max([start, *(min(leg.along(edge), leg.before + leg.length) for leg in legs for edge in item.span)])


def leads_to_exit_signal(interval: Path, site: Site) -> bool:
    """Whether the first signal or stop marker that faces the trains in an interval is an exit signal."""
    met: list[ObjectOnPath[TrackObject]] = site.on(interval, (Signal, HktStopMarker))
    facing = (each.item for each in met if each.item.facing is each.direction and not at_most(each.distance, 0))
    first = next((item for item in facing if not (isinstance(item, Signal) and is_distant(item))), None)
    return isinstance(first, Signal) and first.signal_type is SignalType.EXIT


def _platform_end(platforms: Iterable[tuple[float, float]], interval: tuple[float, ...]) -> float | None:
    """The far end of the platform at an interval. Platforms that touch count as one."""
    found = None
    for start, end in platforms:
        if found is not None and at_most(start, found):
            found = max(found, end)
        elif found is None and len(interval) == 2 and start < interval[1] and end > interval[0]:
            found = end
    return found


def line_of(chain: IntervalChain, site: Site) -> RouteProfile:
    path, first = path_of(chain), chain.borders[0]
    edges = (0.0, *np.cumsum([way.distance for way in chain.ways]).tolist())
    speeds, gradients = _spans(path, _speeds), _spans(path, _gradients)
    for back in site.paths(first, first.direction.opposite, TRAIN):
        unknown = [LineSpan(-TRAIN, -back.length, None)] if back.ending is Ending.DATA_END else []
        speeds += [LineSpan(-end, -start, value) for start, end, value in _spans(back, _speeds_against)] + unknown
        gradients += [LineSpan(-end, -start, value and -value) for start, end, value in _spans(back, _gradients)]
        gradients += unknown
    facing = (met for met in site.on(path, Signal) if met.item.facing is met.direction)
    signals = [met for met in facing if not is_distant(met.item)]
    junctions = [each.distance for each in site.turnouts.on(path)]
    junctions += [each.distance for each in site.network.diamonds.on(path)]
    platforms = [(met.distance, end_along(path, met.item, met.distance)) for met in site.on(path, Platform)]
    markers = []
    for item, along, direction in site.on(path, HktStopMarker):
        if item.direction is direction and not at_most(along, 0):  # one on a border belongs to the interval before
            index = sum(not at_most(along, edge) for edge in edges[1:-1])
            station = site.within(Stretch(item.position.track, *item.span), Station)
            signal = next((met for met in signals if along <= met.distance <= edges[index + 1]), None)
            signal_type = signal.item.signal_type if signal else None
            points = any(along <= at <= edges[min(index + 2, len(edges) - 1)] for at in junctions)
            in_station = bool(station) or signal_type is SignalType.PLATFORM_EXIT or points
            following = () if signal else chain.ways[index + 1 : index + 2]
            exit_is_next = any(leads_to_exit_signal(way.path, site) for way in following)
            platform_end = _platform_end(platforms, edges[index + 1 : index + 3])
            at_signal = signal.distance if signal else along
            markers.append(Marker(item, along, index, in_station, signal_type, at_signal, exit_is_next, platform_end))
    to_buffer = chain.ways[-1].item is None and isinstance(chain.ways[-1].buffer, BufferStop)
    sending = [(index, each) for index, each in enumerate(chain.borders[: len(chain.ways)]) if each.switch_off]
    switch_offs = tuple(_switch_off(each, index, path, edges, site) for index, each in sending)
    return RouteProfile(edges, tuple(speeds), tuple(gradients), tuple(markers), to_buffer, switch_offs)


def _switch_off(border: HktIntervalBorder, index: int, path: Path, edges: tuple[float, ...], site: Site) -> SwitchOff:
    """Find the danger point behind the first block or entry signal, from the start of an interval on (12.1.4.1)."""

    def is_next(met: ObjectOnPath[Signal]) -> bool:
        is_main = met.item.signal_type in (SignalType.ENTRY, None)
        return is_main and met.item.facing is met.direction and not at_most(met.distance, edges[index])

    if first := next(filter(is_next, site.on(path, Signal)), None):
        ways = [SearchResult(path.cut(first.distance), first.item, None)]
    else:
        ways = site.search_on(path, Signal, path.length + LONGEST_INTERVAL, is_next)
    dangers, onward = [], []
    for way in ways:
        if not (end := way.item or way.buffer):
            if way.path.ending is Ending.MERGED:
                continue
            return SwitchOff(border, index, None, "")
        danger = way.distance  # unless something tells how far behind the signal it lies
        if way.item and way.item.safety_distance is not None:
            danger += way.item.safety_distance
        elif way.item:
            danger = next((edge for edge in edges if at_least(edge, danger)), danger)
        paths = site.extend(max(path, way.path, key=lambda each: each.length), danger)
        dangers += [(each.length, end.name) for each in paths]
        onward += paths
    speeds, gradients = (
        tuple(
            span._replace(start=max(span.start, edges[-1]))
            for each in onward
            for span in _spans(each, given)
            if span.end > edges[-1]
        )
        for given in (_speeds, _gradients)
    )
    nearest, name = min(dangers, default=(None, ""))
    return SwitchOff(border, index, nearest, name, speeds, gradients)


def _speeds(leg: Leg) -> list[LineSpan]:
    """Every kind of train is sent the same speed, so the lowest counts."""
    near = leg.track.speeds_near(leg.stretch.start, leg.stretch.end, leg.direction)
    return [LineSpan(each.start, each.end, each.lowest) for each in near]


def _speeds_against(leg: Leg) -> list[LineSpan]:
    return _speeds(leg._replace(direction=leg.direction.opposite))


def _gradients(leg: Leg) -> list[LineSpan]:
    stretch, grades = leg.stretch, leg.track.profile.grades if leg.track.profile else []
    near = (each for each in grades if each.end > stretch.start and each.start < stretch.end)
    return [LineSpan(low, high, round(value * leg.direction.sign, 3) + 0.0) for low, high, value in near]


def _spans(path: Path, given: Callable[[Leg], list[LineSpan]]) -> list[LineSpan]:
    """Cover a path from end to end with spans, over each of which the value is constant."""
    found: list[LineSpan] = []
    for span in _pieces(path, given):
        if span.value is None and span.end - span.start <= SLACK:  # rounded mileages leave such gaps
            continue
        if found and found[-1].value == span.value:
            span = span._replace(start=found.pop().start)
        found.append(span)
    return found


def _pieces(path: Path, given: Callable[[Leg], list[LineSpan]]) -> Iterator[LineSpan]:
    for leg in path.legs:
        stretch, near = leg.stretch, given(leg)
        inside = (at for each in near for at in each[:2] if stretch.start < at < stretch.end)
        for start, end in pairwise(sorted({leg.start, leg.end, *inside}, key=leg.along)):
            value = next((value for low, high, value in near if low <= (start + end) / 2 <= high), None)
            yield LineSpan(leg.along(start), leg.along(end), value)

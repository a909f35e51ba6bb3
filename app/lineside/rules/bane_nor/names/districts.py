"""Divides the track among the stations, since most names need be unique only within one."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from scipy.cluster.hierarchy import DisjointSet

from lineside.model.kinds import Station, TrackObject
from lineside.model.position import Direction, Position, Stretch
from lineside.network.network import Network
from lineside.network.runs import TrackRun
from lineside.network.turnouts import Turnout
from lineside.rules.site import Site

_APART = 1500.0  # points further than this from all others belong to another station
_SIDE_TRACK = 0.1  # a side track's length counts for this share, so that a long loop holds its two ends together
_CROSSOVER = 400.0  # a shorter link between two tracks has no number
_STUB = 100.0  # nor has a shorter dead end

_Node = tuple[str, float]
_Edges = dict[_Node, list[tuple[_Node, float]]]


class StationTrack(NamedTuple):
    """A track that has a number in its station. `low` and `high` are places on the district's axis."""

    run: TrackRun
    stretches: tuple[Stretch, ...]
    low: float
    high: float

    @property
    def is_loop(self) -> bool:
        """Whether it is a side track with points at both ends."""
        return not self.run.is_line and all(self.run.onto)


@dataclass(eq=False)
class District:
    """A station, entered or only seen from its points, with the line halfway to its neighbours.

    Its axis runs along all its tracks in rising kilometres, so that places on different tracks can be compared.
    """

    network: Network
    stations: list[Station] = field(default_factory=list)
    turnouts: list[Turnout] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)

    @property
    def code(self) -> str:
        return next((each.short_name.strip().upper() for each in self.stations if each.short_name.strip()), "")

    def along(self, place: Position) -> float:
        """Return where a place lies on the axis."""
        offset, sign = self._axes.get(place.track, (0.0, 1))
        return offset + sign * place.distance

    def extent(self, stretches: list[Stretch] | tuple[Stretch, ...]) -> tuple[float, float]:
        """Return the lowest and the highest place of some track on the axis."""
        ends = [self.along(Position(each.track, at)) for each in stretches for at in (each.start, each.end)]
        return min(ends), max(ends)

    def middle(self, item: TrackObject) -> float:
        return self.along(Position(item.position.track, sum(item.span) / 2))

    def sense(self, track: str, direction: Direction | None) -> int:
        """Return 1 if a direction on a track runs up the axis, and else -1."""
        return self._axes.get(track, (0.0, 1))[1] * (direction or Direction.UP).sign

    def track_at(self, place: Position) -> StationTrack | None:
        run = self.network.runs.of(place.track)[0]
        return next((track for track in self.tracks if track.run is run), None)

    @cached_property
    def tracks(self) -> list[StationTrack]:
        """The tracks that have numbers, the longest first."""
        by_run: dict[TrackRun, list[Stretch]] = defaultdict(list)
        for stretch in self.stretches:
            by_run[self.network.runs.of(stretch.track)[0]].append(stretch)
        return [
            StationTrack(run, tuple(by_run[run]), *self.extent(by_run[run]))
            for run in sorted(by_run, key=lambda run: -round(run.length))
            if run.is_line or run.length >= (_CROSSOVER if all(run.onto) and not run.is_loop else _STUB)
        ]

    @cached_property
    def centres(self) -> dict[TrackRun, Position]:
        """The place on each numbered track that is nearest to the middle of the station."""
        return {track.run: self._centre(track) for track in self.tracks}

    @cached_property
    def centred_on(self) -> dict[str, StationTrack]:
        """The numbered tracks, by the name of the piece that holds their centre."""
        return {self.centres[track.run].track: track for track in self.tracks}

    def _centre(self, track: StationTrack) -> Position:
        middle = sum(self.loops or self.reach or (track.low, track.high)) / 2
        if not track.run.is_line:
            middle = (track.low + track.high) / 2
        places = []
        for part in track.stretches:
            at = (middle - self.along(Position(part.track, 0.0))) * self.sense(part.track, Direction.UP)
            places.append(Position(part.track, min(max(at, part.start), part.end)))
        return min(places, key=lambda place: abs(self.along(place) - middle))

    @cached_property
    def loops(self) -> tuple[float, float] | None:
        """The outermost points that divide the station tracks, on the axis. None without a loop."""
        stretches = [stretch for track in self.tracks if track.is_loop for stretch in track.stretches]
        if not stretches:
            return None
        low, high = self.extent(stretches)
        for track in self.tracks:  # a second line track that starts here divides them too
            if track.run.is_line and track.low < high and track.high > low:
                for (name, way), onto in zip(track.run.ends, track.run.onto, strict=True):
                    at = self.network.tracks[name].length if way is Direction.UP else 0.0
                    if onto and any(part.holds(Position(name, at)) for part in track.stretches):
                        stretches.append(Stretch(name, at, at))
        return self.extent(stretches)

    @cached_property
    def reach(self) -> tuple[float, float] | None:
        """The ends on the axis of the entered station and its points. None if it has neither."""
        stretches = [Stretch(each.position.track, *each.span) for each in self.stations]
        stretches += [Stretch(each.toe.track, each.toe.distance, each.toe.distance) for each in self.turnouts]
        return self.extent(stretches) if stretches else None

    @cached_property
    def _axes(self) -> dict[str, tuple[float, int]]:
        """Each track's offset and sign on the axis. It follows the joins, as a side track may have its own mileage."""
        network, axes = self.network, {}
        on_track: dict[str, list[Stretch]] = defaultdict(list)
        for stretch in self.stretches:
            on_track[stretch.track].append(stretch)
        anchors = [each.position for each in self.stations] + [each.toe for each in self.turnouts]
        roots = sorted(on_track, key=lambda name: (-network.runs.of(name)[0].length, -network.tracks[name].length))
        for root in roots:
            if root in axes:
                continue
            at = next((each.distance for each in anchors if each.track == root), on_track[root][0].start)
            axes[root] = network.tracks[root].scale.label(at).metres - at, 1
            waiting = [root]
            for name in waiting:  # it grows meanwhile
                offset, sign = axes[name]
                for link in (
                    each for part in on_track[name] for way in Direction for each in network.exits_on(part, way)
                ):
                    if link.target.track in on_track and link.target.track not in axes:
                        turned = sign * link.leaving.sign * link.entering.sign
                        there = offset + sign * link.source.distance - turned * link.target.distance
                        axes[link.target.track] = there, turned
                        waiting.append(link.target.track)
        return axes


def district_at(place: Position, site: Site) -> District:
    """Return the district that holds a place."""
    parts = districts_by_track(site)[place.track]
    return next((district for end, district in parts if place.distance <= end), parts[-1][1])


def districts_by_track(site: Site) -> dict[str, list[tuple[float, District]]]:
    """Return the districts along each track, each with the distance at which it ends."""
    return site.once_about(_districts, None)


def _districts(_: None, site: Site) -> dict[str, list[tuple[float, District]]]:
    return _divide(site.network, tuple(part for each in site.every(Station) for part in site.whole(each)))


@lru_cache(maxsize=4)  # each new object is named on a snapshot of its own
def _divide(network: Network, stations: tuple[Station, ...]) -> dict[str, list[tuple[float, District]]]:
    cuts, edges = _graph(network, stations)
    seeds: dict[_Node, int] = {}
    for number, station in enumerate(stations):
        track, (start, end) = station.position.track, station.span
        seeds.update({(track, at): number for at in cuts[track] if start <= at <= end})
    for number, turnout in enumerate(network.turnouts.every, len(stations)):
        seeds.setdefault((turnout.toe.track, turnout.toe.distance), number)
    nearest = _nearest_seeds(seeds, edges)
    groups = _grouped(stations, nearest, edges)
    districts: dict[int | None, District] = defaultdict(lambda: District(network))

    def owner(node: _Node) -> District:
        return districts[groups[nearest[node][1]] if node in nearest else None]

    for number, station in enumerate(stations):
        districts[groups[number]].stations.append(station)
    for turnout in network.turnouts.every:
        owner((turnout.toe.track, turnout.toe.distance)).turnouts.append(turnout)
    found: dict[str, list[tuple[float, District]]] = {}
    for track, places in cuts.items():
        parts = found[track] = []
        for low, high in pairwise(places):
            if owner((track, low)) is not owner((track, high)):
                halfway = (low + high + nearest[track, high][0] - nearest[track, low][0]) / 2
                parts.append((min(max(halfway, low), high), owner((track, low))))
        parts.append((places[-1], owner((track, places[-1]))))
        for start, (end, district) in zip([0.0, *(end for end, _ in parts)], parts, strict=False):
            district.stretches.append(Stretch(track, start, end))
    return found


def _graph(network: Network, stations: tuple[Station, ...]) -> tuple[dict[str, list[float]], _Edges]:
    """The places that matter on each track, and the distances between those that are next to each other."""
    places = {name: {0.0, track.length} for name, track in network.tracks.items()}
    seeds = [Position(each.position.track, at) for each in stations for at in each.span]
    seeds += [turnout.toe for turnout in network.turnouts.every]
    edges: _Edges = defaultdict(list)

    def join(one: _Node, other: _Node, length: float) -> None:
        edges[one].append((other, length))
        edges[other].append((one, length))

    for place in seeds:
        places[place.track].add(place.distance)
    for pair in [*((link.source, link.target) for link in network.links), *_abreast(network, seeds)]:
        for place in pair:
            places[place.track].add(place.distance)
        join((pair[0].track, pair[0].distance), (pair[1].track, pair[1].distance), 0.0)
    cuts = {name: sorted(each) for name, each in places.items()}
    for name, each in cuts.items():
        share = 1.0 if network.runs.of(name)[0].is_line else _SIDE_TRACK
        for low, high in pairwise(each):
            join((name, low), (name, high), share * (high - low))
    return cuts, edges


def _abreast(network: Network, places: list[Position]) -> Iterator[tuple[Position, Position]]:
    """Each place with those beside it on a double line, whose tracks may have no crossover between them."""
    if not network.schematic and sum(run.is_line for run in network.runs.every) > 1:
        for place in places:
            if network.runs.of(place.track)[0].is_line:
                yield from ((place, other) for other in network.double_track.others(place))


def _nearest_seeds(seeds: dict[_Node, int], edges: _Edges) -> dict[_Node, tuple[float, int]]:
    """For each place that leads to a station or to points: how far the nearest is, and its number."""
    nearest = {node: (0.0, seed) for node, seed in seeds.items()}
    waiting = [(length, seed, other) for node, seed in seeds.items() for other, length in edges[node]]
    heapq.heapify(waiting)
    while waiting:
        distance, seed, node = heapq.heappop(waiting)
        if node not in nearest:
            nearest[node] = distance, seed
            for other, length in edges[node]:
                heapq.heappush(waiting, (distance + length, seed, other))
    return nearest


def _grouped(stations: tuple[Station, ...], nearest: dict[_Node, tuple[float, int]], edges: _Edges) -> DisjointSet:
    """Join stations and points that lie close, the closest first, but never two stations that differ."""
    groups = DisjointSet([*range(len(stations)), *(seed for _, seed in nearest.values())])
    first: dict[tuple[str, str], int] = {}
    for number, station in enumerate(stations):
        groups.merge(number, first.setdefault((station.name, station.short_name), number))
    held = {groups[number]: station for number, station in enumerate(stations)}
    gaps = {
        (distance + length + nearest[other][0], seed, nearest[other][1])
        for node, (distance, seed) in nearest.items()
        for other, length in edges[node]
        if seed < nearest[other][1]
    }
    for gap, one, other in sorted(each for each in gaps if each[0] <= _APART):
        both = [held[root] for root in {groups[one], groups[other]} if root in held]
        codes = {station.short_name.upper() for station in both}
        if len(both) < 2 or (len(codes - {""}) < 2 and (gap < _STUB or "" not in codes)):
            groups.merge(one, other)
            if both:
                held[groups[one]] = max(both, key=lambda station: station.short_name)
    return groups

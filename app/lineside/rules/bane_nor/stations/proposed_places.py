"""Where proposed boards belong: a pair at each station border and block post, and inner boards before the points."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from lineside.language import tr
from lineside.model.kinds import BufferStop, CatenarySection, MarkerBoard, Station
from lineside.model.kinds.signals import Signal, is_distant
from lineside.model.position import Position
from lineside.model.track import TrackPosition
from lineside.network.diamonds import Diamond
from lineside.network.network import Network
from lineside.network.path import Leg, Path
from lineside.network.turnouts import Turnout, TurnoutPassage
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.places import border_range
from lineside.rules.bane_nor.stations.inner_posts import StationTrack, inner_posts, post_ahead_of_points, station_tracks
from lineside.rules.common.junctions import convergences
from lineside.rules.common.layout_paths import controlled_paths, object_spans, through_tracks
from lineside.rules.layout import Post, Run
from lineside.rules.points import fouling_of
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_PROPOSAL = BOOK.figures["proposal"]


class _Line(NamedTuple):
    """A path along which boards are laid out, with what lies on it."""

    path: Path
    leads: bool  # pairs are laid out in one direction alone, as each board brings its twin
    is_through: bool  # it is a main track, and no loop, crossover or short dead end
    is_loop: bool  # it leaves and joins other tracks within one station
    passages: list[TurnoutPassage]
    tracks: list[StationTrack]
    boards: list[ObjectOnPath[MarkerBoard]]  # that face its trains


class _Station(NamedTuple):
    """A station as one line meets it. Distances are along that line."""

    name: str
    junctions: tuple[float, float] | None  # where they begin and end; None if the line has none
    limits: tuple[float, float]  # from which the distances to its borders are counted
    ahead: Post | None = None  # for an inner board ahead of the points


def runs(site: Site) -> Iterator[Run]:
    """Yield the runs, on which each station has its borders at the same places on all tracks."""
    lines = list(_lines(site))
    groups = _turnout_groups(lines)
    stations = [list(_stations(line, groups, site)) if line.is_through else [] for line in lines]
    beside = _limits_beside(lines, stations, site)
    for line, own, others in zip(lines, stations, beside, strict=True):
        path, starts = line.path, [met.distance for met in line.boards]
        posts = [post for track in line.tracks for post in inner_posts(track, starts, site)]
        inside, within = (
            [],
            [(0.0, path.length)]
            if line.is_loop or (path.length < _PROPOSAL["station_track"][1] and not line.is_through)
            else [],
        )
        for station in _widened(own, others):
            borders, span = _borders(station, line, site)
            posts += [*filter(None, [station.ahead]), *(borders if line.leads else [])]
            inside.append(span)
            within += [station.junctions] if station.junctions else []
        posts = [post for post in posts if post.end >= 0 and post.start <= path.length]
        posts = [post._replace(nominal=min(max(post.nominal, 0.0), path.length)) for post in posts]
        blocks = line.leads and line.is_through and path.length > _PROPOSAL["block_length"]
        if posts or blocks:
            yield Run(path, tuple(posts), blocks, tuple(starts), tuple(inside), tuple(within), "inner")


def _lines(site: Site) -> Iterator[_Line]:
    paired: set[str] = set()
    for through in through_tracks(site):
        leads = not paired & {track.name for track, _ in through}
        paired |= {track.name for track, _ in through}
        for path in controlled_paths(through, site):
            boards = [met for met in site.on(path, MarkerBoard) if met.item.facing is met.direction]
            passages = _passages(path, site)
            main = site.is_main(max(path.legs, key=lambda leg: leg.length).track)
            tracks = list(station_tracks(path, passages, site))
            before = site.network.walk(_place(path, 0.0), path.legs[0].direction.opposite, 1.0)
            start = [each._replace(distance=0.0, facing=True) for way in before for each in site.turnouts.on(way)][:1]
            if not passages or passages[0].distance >= 1:
                passages = start + passages
            ends = [at < 1 or at > path.length - 1 for at in {each.distance for each in passages}]
            is_loop = sum(ends) > 1 and path.length < _PROPOSAL["longest_loop"]
            is_stub = any(ends) and path.length < _PROPOSAL["station_track"][1] and bool(site.on(path, BufferStop))
            yield _Line(path, leads, main and not (is_loop or is_stub), is_loop, passages, tracks, boards)


def _turnout_groups(lines: list[_Line]) -> dict[Turnout, set[Turnout]]:
    """Return the turnouts that make one station with each: those near it on any track, or on its loop."""
    groups: dict[Turnout, set[Turnout]] = {}
    for line in lines:
        for one, other in pairwise(line.passages):
            if line.is_loop or other.distance - one.distance < _PROPOSAL["station_track"][1]:
                small, large = sorted(
                    (groups.setdefault(each.turnout, {each.turnout}) for each in (one, other)), key=len
                )
                if small is not large:
                    large |= small
                    groups.update(dict.fromkeys(small, large))
    return groups


def _stations(line: _Line, groups: dict[Turnout, set[Turnout]], site: Site) -> Iterator[_Station]:
    """Yield the stations that have junctions on a line. Where none is entered, a group of junctions makes one."""
    path = line.path
    junctions = sorted(_junctions(path, line.passages, site))
    if site.has(Station):
        for station, start, end in object_spans(path, Station, site):
            if own := [each for each in junctions if start <= each[0] <= end]:
                yield _station(station.name, own, line, site)
        return
    group_at = {each.distance: id(groups[each.turnout]) for each in line.passages if each.turnout in groups}
    ends = {group: at for at, group in group_at.items()}
    while junctions:
        own = [junctions.pop(0)]
        reach = -math.inf
        while junctions:
            reach = max(reach, ends[group_at[own[-1][0]]] if own[-1][0] in group_at else reach)
            if junctions[0][0] > reach and junctions[0][0] - own[-1][0] >= _PROPOSAL["station_track"][1]:
                break
            own.append(junctions.pop(0))
        yield _station(site.mileage(_place(path, own[0][0])).text(0), own, line, site)


def _place(path: Path, along: float) -> Position:
    return path.cut(min(max(along, 0.01), path.length)).end


def _station(name: str, junctions: list[tuple[float, ...]], line: _Line, site: Site) -> _Station:
    first, last = min(map(min, junctions)), max(map(max, junctions))
    near, far = border_range(_place(line.path, first), site)
    ahead, room = None, 0.0
    short = [each for each in line.tracks if first < each.fouling < last and not each.allows_simultaneous_entry(site)]
    if short or site.track_position(_place(line.path, first - near)) is not TrackPosition.SINGLE:
        if not any(first - near < met.distance < first for met in line.boards):
            ahead = post_ahead_of_points(name, line.path, first, site)
        room = _PROPOSAL["inner"][0]
    return _Station(name, (first, last), _past_breaks(first - room, last + room, (near, far), line.path, site), ahead)


def _limits_beside(lines: list[_Line], stations: list[list[_Station]], site: Site) -> list[list[_Station]]:
    """Return for each line the stations of the other tracks of its double line, as it passes them."""
    legs: dict[str, list[tuple[int, Leg]]] = {}
    for number, line in enumerate(lines):
        for leg in line.path.legs if line.is_through else ():
            legs.setdefault(leg.track.name, []).append((number, leg))
    found: list[list[_Station]] = [[] for _ in lines]
    for line, own in zip(lines, stations, strict=True):
        for station in own:
            first, last = station.limits
            near = border_range(_place(line.path, first), site)[0]
            met: dict[int, tuple[float, float]] = {}
            for along, outer in (first - near, 0), (last + near, 1):
                at = min(max(along, 0.01), line.path.length - 0.01)
                here = line.path.cut(at).legs[-1]
                for place in site.network.double_track.others(Position(here.track.name, here.end)):
                    for number, leg in legs.get(place.track, []):
                        turn = leg.track.line.heading(place.distance) - here.track.line.heading(here.end)
                        sign = math.copysign(1, math.cos(turn)) * leg.direction.sign * here.direction.sign
                        if leg.stretch.holds(place) and sign > 0:
                            shift = leg.along(place.distance) - at
                            low, high = met.get(number, (first + shift, last + shift))
                            met[number] = (low, last + shift) if outer else (first + shift, high)
            for number, limits in met.items():
                found[number].append(_Station(station.name, None, limits))
    return found


def _widened(own: list[_Station], beside: list[_Station]) -> list[_Station]:
    """Return a line's stations, each reaching as far as it does on the tracks beside it."""
    stations = list(own)
    for other in beside:
        low, high = other.limits
        same = [n for n, each in enumerate(stations) if each.limits[0] <= high and low <= each.limits[1]]
        if not same:
            stations.append(other)
            continue
        first, last = stations[same[0]], stations[same[-1]]
        stations[same[0]] = first._replace(limits=(min(low, first.limits[0]), first.limits[1]))
        stations[same[-1]] = stations[same[-1]]._replace(
            limits=(stations[same[-1]].limits[0], max(high, last.limits[1]))
        )
    return stations


def _borders(station: _Station, line: _Line, site: Site) -> tuple[list[Post], tuple[float, float]]:
    """Return the posts for the borders that a station lacks, and the stretch in which it wants no block post.

    A border may lie further out than usual, to take the place of an entry signal.
    """
    (first, last), posts = station.limits, []
    inner = station.junctions or station.limits
    near, far = border_range(_place(line.path, inner[0]), site)
    signals = _old_signals(line.path, site)
    low = min(
        first - far, max((at for at, faces in signals if faces and first - 2 * far < at <= first - near), default=first)
    )
    high = max(
        last + far, min((at for at, faces in signals if not faces and last + near <= at < last + 2 * far), default=last)
    )
    if site.track_position(_place(line.path, first - near)) is not TrackPosition.SINGLE and site.to_be_removed(Signal):
        low = first - 2 * far  # the other track's signal may settle the place
    if site.track_position(_place(line.path, last + near)) is not TrackPosition.SINGLE and site.to_be_removed(Signal):
        high = last + 2 * far
    purpose = tr("Border boards of {station}", station=station.name)
    borders = [met.distance for met in line.boards if role_of(met.item) is not BoardRole.INNER]
    if not any(first - 2 * far < at < inner[0] for at in borders):
        posts.append(Post(purpose, low, first - near, first - near, "entry"))
    if not any(inner[1] < at < last + 2 * far for at in borders):
        posts.append(Post(purpose, last + near, high, last + near, "exit"))
    return posts, (low, high)


def _old_signals(path: Path, site: Site) -> list[tuple[float, bool]]:
    """Return how far along a path each main signal stands that is to be removed, and whether it faces its trains."""
    found = []
    for signal in site.to_be_removed(Signal):
        for leg in path.legs if not is_distant(signal) else ():
            if leg.stretch.holds(signal.position):
                found.append((leg.along(signal.position.distance), signal.facing is leg.direction))
    return found


def across(run: Run, site: Site) -> Iterator[float]:
    """Yield the places on a run that lie abreast of the other track's block posts and station borders."""
    legs: dict[str, list[Leg]] = {}
    for leg in run.path.legs:
        legs.setdefault(leg.track.name, []).append(leg)
    for board in site.every(MarkerBoard):
        role = role_of(board)
        for place in (
            site.network.cached_for_place(_others, board.position) if role not in (BoardRole.INNER, None) else ()
        ):
            for at in (leg.along(place.distance) for leg in legs.get(place.track, ()) if leg.stretch.holds(place)):
                if run.role_at(at) in (("",) if role is BoardRole.BLOCK else ("entry", "exit")):
                    yield at


def _others(network: Network, place: Position) -> list[Position]:
    return network.double_track.others(place)


def _passages(path: Path, site: Site) -> list[TurnoutPassage]:
    """The turnouts on a path, with the one at which the path itself ends."""
    longer = site.extend(path, path.length + 0.5)
    return site.turnouts.on(longer[0] if longer else path)


def _junctions(path: Path, passages: list[TurnoutPassage], site: Site) -> Iterator[tuple[float, ...]]:
    """Yield the distances along a path to each junction's toe or middle, and to its fouling points."""
    for turnout, distance, facing, leg in passages:
        fouling = 0.0 if leg is None else fouling_of(turnout, leg, site).distance or 0.0
        yield distance, distance + fouling if facing else distance - fouling
    for junction, distance, (fouling_before, _) in convergences(path, site):
        if isinstance(junction, Diamond):
            yield distance, distance - (fouling_before or 0.0), distance + (fouling_before or 0.0)


def _past_breaks(first: float, last: float, border: tuple[float, float], path: Path, site: Site) -> tuple[float, float]:
    """A station widened so that its border boards come outside its section breaks (ENG-286)."""
    near, far = border
    clearance = max(site.numbers(BOOK.settings["section_break_clearance"], path))
    reach, breaks = near - clearance - 1, object_spans(path, CatenarySection, site)
    low = [start + reach for _, start, _ in breaks if first - far < start < first]
    high = [end - reach for _, _, end in breaks if last < end < last + far]
    return min([first, *low]), max([last, *high])

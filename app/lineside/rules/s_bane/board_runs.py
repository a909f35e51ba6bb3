"""Where marker boards belong: at platform exits, before a station's points, and out of sidings and depots."""

from collections.abc import Iterator

from lineside.language import tr
from lineside.model.kinds import BufferStop, Platform, Station, StoppingMarker, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.points import Derailer
from lineside.model.position import Direction
from lineside.model.track import Track, TrackPosition, TrackRole
from lineside.network.path import Ending, Leg, Path
from lineside.rules.layout import Post, Run
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.origins import REACH, is_depot_border, stations_of
from lineside.rules.s_bane.routes import STARTS
from lineside.rules.site import Site

PROPOSAL = BOOK.figures["proposal"]
_AT_END = 0.2


def runs(site: Site) -> Iterator[Run]:
    for chain in _chains(site):
        for path in _controlled(chain, site):
            platforms = _spans(path, Platform, site)
            met = site.on(path, STARTS)
            starts = [at for item, at, way in met if item.facing is way and not is_depot_border(item)]
            first = max(path.legs, key=lambda leg: leg.length)
            keeps_right = (first.track.position is TrackPosition.RIGHT) == (first.direction is Direction.UP)
            usual = keeps_right or first.track.position is TrackPosition.SINGLE
            posts = [*_exits(path, platforms, site), *_entries(path, platforms, site)]
            posts += _way_out(path, posts, site)
            # A crossover or a loop lies within a route of the tracks that it joins.
            long = path.length > PROPOSAL["block_length"]
            blocks = usual and long and first.track.role is TrackRole.MAIN
            kept_free = [(start, end + REACH["train"]) for _, start, end in platforms]
            if posts or blocks:
                yield Run(path, tuple(posts), blocks, tuple(starts), tuple(kept_free))


def _chains(site: Site) -> Iterator[list[tuple[Track, Direction]]]:
    """Tracks that follow each other end to end, in both directions. At points they keep to the same role."""
    network = site.network
    following: dict[tuple[str, Direction], tuple[str, Direction]] = {}
    for name, track in network.tracks.items():
        for direction in Direction:
            end = _ends(track, direction)[1]
            links = [
                link
                for link in network.exits(name, direction)
                if abs(link.source.distance - end) < _AT_END
                and abs(link.target.distance - _ends(network.tracks[link.target.track], link.entering)[0]) < _AT_END
                and (link.target.track, link.entering) not in following.values()
            ]
            if links:
                link = max(links, key=lambda each: _likeness(track, network.tracks[each.target.track]))
                following[name, direction] = link.target.track, link.entering
    every = [(name, direction) for name in network.tracks for direction in Direction]
    seen: set[tuple[str, Direction]] = set()
    entered = set(following.values())
    for start in sorted(every, key=lambda each: each in entered):  # what is left at last are rings
        chain, step = [], start
        while step not in seen:
            seen.add(step)
            chain.append((network.tracks[step[0]], step[1]))
            step = following.get(step, step)
        if chain:
            yield chain


def _likeness(track: Track, other: Track) -> tuple[bool, bool, float]:
    return other.role is track.role, other.position is track.position, other.length


def _ends(track: Track, direction: Direction) -> tuple[float, float]:
    return (0.0, track.length) if direction is Direction.UP else (track.length, 0.0)


def _path(chain: list[tuple[Track, Direction]], start: float, end: float) -> Path:
    legs, before = [], 0.0
    for track, direction in chain:
        leg = Leg(track, direction, *_ends(track, direction), before)
        if before < end and before + track.length > start:
            legs.append(Leg(track, direction, leg.cut(start).end, leg.cut(end).end, max(before - start, 0.0)))
        before += track.length
    return Path(tuple(legs), Ending.REACHED)


def _controlled(chain: list[tuple[Track, Direction]], site: Site) -> Iterator[Path]:
    """The parts of a chain between its buffer stops and borders."""
    length = sum(track.length for track, _ in chain)
    start: float | None = 0.0
    for item, at, direction in site.on(_path(chain, 0.0, length), (BufferStop, Border)):
        if (item.facing is direction) == isinstance(item, Border):
            start = at
        elif start is not None:
            if at > start:
                yield _path(chain, start, at)
            start = None
    if start is not None and start < length:
        yield _path(chain, start, length)


def _spans(path: Path, cls: type[TrackObject], site: Site) -> list[tuple[TrackObject, float, float]]:
    """Objects with where they start and end. The parts of one that lies on several tracks count as one."""
    found: list[tuple[TrackObject, float, float]] = []
    for leg in path.legs:
        for item in site.within(leg.stretch, cls)[:: leg.direction.sign]:
            start, end = sorted(leg.along(edge) for edge in item.span)
            if found and start - found[-1][2] < 1 and (cls is Platform or found[-1][0].name == item.name):
                start = found.pop()[1]
            found.append((item, start, end))
    return found


def _exits(path: Path, platforms: list[tuple[TrackObject, float, float]], site: Site) -> Iterator[Post]:
    toes = [passage.distance for passage in site.turnouts.on(path)]
    markers = [at for item, at, way in site.on(path, StoppingMarker) if item.facing is way]
    for platform, start, end in platforms:
        if path.length - end < REACH["train"] and not any(toe > end for toe in toes):
            continue  # the buffer stop or the border ends the route
        stop = max([end, *(at for at in markers if start <= at <= end + REACH["stop_beyond"])])
        last = min([stop + REACH["platform"], path.length, *(toe for toe in toes if toe > stop)])
        purpose = tr("Exit board of platform {platform}", platform=platform.name)
        yield Post(purpose, end, last, min(stop + PROPOSAL["after_platform"], last))


def _entries(path: Path, platforms: list[tuple[TrackObject, float, float]], site: Site) -> Iterator[Post]:
    passages = site.turnouts.on(path)
    for station, start, end in _spans(path, Station, site):
        first = next((each.distance for each in passages if start <= each.distance <= end), None)
        if first is None or site.track(station).role is not TrackRole.MAIN or first < 1:
            continue
        if any(start <= far < first for _, _, far in platforms):
            continue  # the platform's exit board serves (2.3.2-14)
        earlier = [each.distance for each in passages if each.distance < first and stations_of(each.turnout, site)]
        low = max([first - REACH["station"] / 2, 0.0, *earlier])
        nominal = max(first - PROPOSAL["before_points"], (low + first) / 2)
        yield Post(tr("Entry board of {station}", station=station.name), low, first, nominal)


def _way_out(path: Path, posts: list[Post], site: Site) -> Iterator[Post]:
    """The board that lets trains out of a depot, or of a dead-end track with no platform."""
    here = path.cut(0.01)
    toes = [passage.distance for passage in site.turnouts.on(path)]
    last = min([path.length, *toes, *(at for item, at, way in site.on(path, Derailer) if item.facing is way)])
    purpose = tr("Exit board of track {track}", track=path.legs[0].track.name)
    for border, _, _ in site.on(here, Border):
        if is_depot_border(border) and not any(way.item for way in site.behind(border, STARTS, REACH["border"])):
            yield Post(purpose, 0.0, min(last, REACH["border"]), 0.0)
    if site.on(here, BufferStop) and toes and not any(post.start < last for post in posts):
        yield Post(purpose, 0.0, last, max(last - PROPOSAL["before_points"], last / 2))

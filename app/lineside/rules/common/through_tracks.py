"""The tracks as trains run along them from end to end, for laying boards out."""

from collections.abc import Iterator

from lineside.model.kinds import BufferStop, Platform, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.position import Direction
from lineside.model.track import Track
from lineside.network.joins import Link
from lineside.network.path import Ending, Leg, Path
from lineside.rules.common.areas import is_controlled
from lineside.rules.site import Site

_AT_END = 0.2


def chains(site: Site) -> Iterator[list[tuple[Track, Direction]]]:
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
                link = max(links, key=lambda each: _likeness(each, site))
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


def _likeness(link: Link, site: Site) -> tuple[bool, bool, bool, float]:
    network, places = site.network, (link.source, link.target)
    track, other = (network.tracks[place.track] for place in places)
    same_position = network.track_position(link.source) is network.track_position(link.target)
    same_run = network.runs.of(track.name)[0] is network.runs.of(other.name)[0]
    return site.is_main(other) == site.is_main(track), same_position, same_run, other.length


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


def controlled_paths(chain: list[tuple[Track, Direction]], site: Site) -> Iterator[Path]:
    """The parts of a chain between its buffer stops and borders. One that lies wholly in a depot is left out."""
    for path in _between_bounds(chain, site):
        if any(is_controlled(path.cut(path.length * share).end, site) for share in (0.01, 0.5, 0.99)):
            yield path


def _between_bounds(chain: list[tuple[Track, Direction]], site: Site) -> Iterator[Path]:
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


def object_spans(path: Path, cls: type[TrackObject], site: Site) -> list[tuple[TrackObject, float, float]]:
    """Objects with where they start and end. The parts of one that lies on several tracks count as one."""
    found: list[tuple[TrackObject, float, float]] = []
    for leg in path.legs:
        for item in site.within(leg.stretch, cls)[:: leg.direction.sign]:
            start, end = sorted(leg.along(edge) for edge in item.span)
            if found and start - found[-1][2] < 1 and (cls is Platform or found[-1][0].name == item.name):
                start = found.pop()[1]
            found.append((item, start, end))
    return found

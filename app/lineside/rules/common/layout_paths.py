"""The paths along which boards are laid out: the through tracks, cut at buffer stops and borders."""

from collections.abc import Iterator

from lineside.model.kinds import BufferStop, Platform, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.position import Direction
from lineside.model.track import Track
from lineside.network.path import Ending, Leg, Path
from lineside.network.through_tracks import ThroughTracks, TrackPassage
from lineside.rules.common.areas import is_controlled
from lineside.rules.site import Site

_OVERLAP = 0.2  # metres by which the ends of two tracks may overlap and still continue each other


def through_tracks(site: Site) -> Iterator[list[TrackPassage]]:
    """Yield every through track, once in each direction. A dead end with no role counts as no main track."""
    return ThroughTracks(site.network, site.is_main, _OVERLAP).in_both_directions()


def _ends(track: Track, direction: Direction) -> tuple[float, float]:
    return (0.0, track.length) if direction is Direction.UP else (track.length, 0.0)


def _path(through: list[TrackPassage], start: float, end: float) -> Path:
    """The path between two distances along a through track."""
    legs, before = [], 0.0
    for track, direction in through:
        leg = Leg(track, direction, *_ends(track, direction), before)
        if before < end and before + track.length > start:
            legs.append(Leg(track, direction, leg.cut(start).end, leg.cut(end).end, max(before - start, 0.0)))
        before += track.length
    return Path(tuple(legs), Ending.REACHED)


def controlled_paths(through: list[TrackPassage], site: Site) -> Iterator[Path]:
    """Yield the parts of a through track between its buffer stops and borders, but none wholly in a depot."""
    for path in _between_bounds(through, site):
        if any(is_controlled(path.cut(path.length * share).end, site) for share in (0.01, 0.5, 0.99)):
            yield path


def _between_bounds(through: list[TrackPassage], site: Site) -> Iterator[Path]:
    length = sum(track.length for track, _ in through)
    start: float | None = 0.0
    for item, at, direction in site.on(_path(through, 0.0, length), (BufferStop, Border)):
        if (item.facing is direction) == isinstance(item, Border):
            start = at
        elif start is not None:
            if at > start:
                yield _path(through, start, at)
            start = None
    if start is not None and start < length:
        yield _path(through, start, length)


def object_spans(path: Path, cls: type[TrackObject], site: Site) -> list[tuple[TrackObject, float, float]]:
    """The objects of a kind on a path, each with how far along it starts and ends.

    The parts of one that lies on several tracks count as one.
    """
    found: list[tuple[TrackObject, float, float]] = []
    for leg in path.legs:
        for item in site.within(leg.stretch, cls)[:: leg.direction.sign]:
            start, end = sorted(leg.along(edge) for edge in item.span)
            if found and start - found[-1][2] < 1 and (cls is Platform or found[-1][0].name == item.name):
                start = found.pop()[1]
            found.append((item, start, end))
    return found

"""How a route table names a route, the lie of its points, and its track sections."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

import numpy as np

from lineside.language import tr
from lineside.model.kinds import TrackObject
from lineside.model.position import Direction
from lineside.network.path import Path
from lineside.network.representative_paths import RepresentativePath
from lineside.network.turnouts import Turnout, straightest
from lineside.rules.common.sections import sections_along
from lineside.rules.points import name_of
from lineside.rules.site import Site

_PARTED = 30.0  # from the toe, where the legs' sides are told apart


class _Route(Protocol):
    """A route of any book. An end that is None is not in the track data."""

    @property
    def start(self) -> TrackObject | None: ...
    @property
    def end(self) -> TrackObject | None: ...
    @property
    def path(self) -> Path: ...


R = TypeVar("R", bound=_Route)


def worth_listing(routes: Sequence[R]) -> list[R]:
    """Return the routes that a table lists: all of them, except from a start that has too many.

    Of those it lists the shortest to each end, and as few more as put every track in a listed route, each way.
    """
    listed = {number for number, route in enumerate(routes) if not isinstance(route.path, RepresentativePath)}
    shortest_first = sorted(set(range(len(routes))) - listed, key=lambda number: (routes[number].path.length, number))
    by_ends: dict[tuple[object, ...], int] = {}
    for number in shortest_first:
        start, end, path = routes[number].start, routes[number].end, routes[number].path
        by_ends.setdefault((start.id if start else path.legs[0].track.name, end.id if end else path.end), number)
    listed.update(by_ends.values())
    used = {track for number in listed for track in _tracks(routes[number].path)}
    for number in shortest_first:
        if not used.issuperset(tracks := _tracks(routes[number].path)):
            used.update(tracks)
            listed.add(number)
    return [routes[number] for number in sorted(listed)]


def _tracks(path: Path) -> list[tuple[str, Direction]]:
    return [(leg.track.name, leg.direction) for leg in path.legs]


def unlisted_remark(path: Path) -> str:
    """Return the remark on a route that stands for others which the table leaves out. It is empty for any other."""
    if not isinstance(path, RepresentativePath):
        return ""
    return tr("There are too many ways here to list. The table has the shortest, and enough to use every track.")


def numbered(routes: Iterable[R]) -> Iterator[tuple[str, R]]:
    """Yield each route with its name. Those between the same two ends are numbered, shortest first."""
    by_ends: dict[str, list[R]] = {}
    for route in sorted(routes, key=lambda each: each.path.length):
        by_ends.setdefault("–".join(each.name if each else "?" for each in (route.start, route.end)), []).append(route)
    for name, alike in sorted(by_ends.items()):
        for number, route in enumerate(alike, 1):
            yield name + (f" ({number})" if len(alike) > 1 else ""), route


def lies_along(path: Path, site: Site) -> str:
    """Return the points that a path runs over, each with its lie."""
    passed = ((each.turnout, each.leg) for each in site.turnouts.on(path))
    return ", ".join(f"{name_of(at, site)} {lie_of(at, leg, site)}" for at, leg in passed if leg is not None)


def section_names(path: Path, site: Site) -> str:
    """Return the names of a path's sections from its first axle counter on.

    The one that it starts in belongs to what lies before.
    """
    runs = sections_along(path, site)
    return ", ".join(dict.fromkeys(run.section.name for run in runs if run.start > 0 or run.whole))


def lie_of(turnout: Turnout, leg: int, site: Site) -> str:
    """Left or right, as seen from the toe."""
    return site.once_about(_lie_of, (turnout, leg))


def _lie_of(asked: tuple[Turnout, int], site: Site) -> str:
    turnout, leg = asked
    paths = [straightest(site.turnouts.leg_paths(turnout, each, _PARTED)) for each in range(len(turnout.legs))]
    out = min(path.length for path in paths)
    site.uses_geometry(*(path.cut(out).end for path in paths), turnout.toe)
    frames = [path.frame(np.array([0.0, out])) for path in paths]
    (x, y), heading = frames[0][0][0], frames[0][1][0]
    left = [(points[1, 1] - y) * math.cos(heading) - (points[1, 0] - x) * math.sin(heading) for points, _ in frames]
    if left[leg] == max(left):
        return tr("left")
    return tr("right") if left[leg] == min(left) else tr("middle")

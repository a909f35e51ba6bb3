"""How a route table names a route, the lie of its points, and its track sections."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, Self, TypeVar

import numpy as np

from lineside.language import tr
from lineside.model.kinds import TrackObject
from lineside.network.path import Path
from lineside.network.representative_paths import RepresentativePath
from lineside.network.turnouts import Turnout, straightest
from lineside.rules.common.sections import sections_along
from lineside.rules.points import name_of
from lineside.rules.site import Site

MOST_LISTED = 12  # routes between two ends that a table is sure to show one by one
_PARTED = 30.0  # from the toe, where the legs' sides are told apart


class _Route(Protocol):
    """A route of any book. An end that is None is not in the track data."""

    @property
    def start(self) -> TrackObject | None: ...
    @property
    def end(self) -> TrackObject | None: ...
    @property
    def path(self) -> Path: ...
    def _replace(self, *, path: Path) -> Self: ...


R = TypeVar("R", bound=_Route)


def worth_listing(routes: Sequence[R], most: float = math.inf) -> list[R]:
    """Return the routes that a table lists: all of them, except where there are too many.

    That is from a start whose walk gave representatives, and between two ends that have more than `most` routes.
    Of those it lists the shortest to each end, and as few more as put all track in a listed route, each way. The paths
    of these are `RepresentativePath`s, so that `unlisted_remark` tells of the others.
    """
    by_ends: dict[tuple[object, ...], list[int]] = defaultdict(list)
    shortest_first = sorted(range(len(routes)), key=lambda number: routes[number].path.length)
    for number in shortest_first:
        start, end, path = routes[number].start, routes[number].end, routes[number].path
        by_ends[start.id if start else path.legs[0].track.name, end.id if end else path.end].append(number)
    crowded = {
        number
        for alike in by_ends.values()
        for number in alike
        if len(alike) > most or isinstance(routes[number].path, RepresentativePath)
    }
    if not crowded:
        return list(routes)
    listed = {alike[0] for alike in by_ends.values()} | (set(shortest_first) - crowded)
    pieces = _pieces([route.path for route in routes])
    used = {piece for number in listed for piece in pieces[number]}
    for number in shortest_first:
        if not used.issuperset(pieces[number]):
            used.update(pieces[number])
            listed.add(number)
    return [_standing_for_more(routes[number]) if number in crowded else routes[number] for number in sorted(listed)]


def _pieces(paths: list[Path]) -> list[list[int]]:
    """Return the pieces of track that each path runs over, by number. They are cut wherever a path comes or goes."""
    legs = [[(track.name, way.sign, start, end) for track, way, start, end, _ in path.legs] for path in paths]
    cuts = sorted({(track, sign, at * sign) for own in legs for track, sign, *ends in own for at in ends})
    numbers = {(track, sign, at * sign): number for number, (track, sign, at) in enumerate(cuts)}
    return [
        [
            piece
            for track, sign, start, end in own
            for piece in range(numbers[track, sign, start], numbers[track, sign, end])
        ]
        for own in legs
    ]


def _standing_for_more(route: R) -> R:
    return route._replace(path=RepresentativePath(route.path.legs, route.path.ending))


def unlisted_remark(path: Path) -> str:
    """Return the remark on a route that stands for others which the table leaves out. It is empty for any other."""
    if not isinstance(path, RepresentativePath):
        return ""
    return tr("There are too many ways here to list. The table has the shortest, and enough to use every track.")


def ends_text(route: _Route) -> str:
    """Return a route's name without its number."""
    return "–".join(each.name if each else "?" for each in (route.start, route.end))


def numbered(routes: Iterable[R]) -> Iterator[tuple[str, R]]:
    """Yield each route with its name. Those between the same two ends are numbered, shortest first."""
    by_ends: dict[str, list[R]] = {}
    for route in sorted(routes, key=lambda each: each.path.length):
        by_ends.setdefault(ends_text(route), []).append(route)
    for name, alike in sorted(by_ends.items()):
        for number, route in enumerate(alike, 1):
            yield name + (f" ({number})" if len(alike) > 1 else ""), route


def lies_along(path: Path, site: Site) -> str:
    """Return the points that a path runs over, each with its lie."""
    passed = ((each.turnout, each.leg) for each in site.turnouts.on(path) if each.leg is not None)
    return ", ".join([site.once_about(_name_and_lie, each) for each in passed])


def _name_and_lie(asked: tuple[Turnout, int], site: Site) -> str:
    return f"{name_of(asked[0], site)} {lie_of(*asked, site)}"


def section_names(path: Path, site: Site) -> str:
    """Return the names of a path's sections from its first axle counter on.

    The one that it starts in belongs to what lies before.
    """
    return ", ".join(dict.fromkeys(run.section.name for run in sections_along(path, site)))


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

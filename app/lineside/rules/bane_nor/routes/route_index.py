"""Finds the routes that use a stretch of track or a junction."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from lineside.geometry.intervals import Intervals
from lineside.model.position import Stretch
from lineside.model.quantities import millimetres
from lineside.network.diamonds import Diamond
from lineside.network.path import Path
from lineside.rules.bane_nor.routes.derivation import Route
from lineside.rules.common.junctions import Junction
from lineside.rules.site import Site


class RouteIndex:
    """The routes by the track and the junctions that they use, so that no route is compared with a distant one."""

    def __init__(self, routes: Sequence[Route], site: Site) -> None:
        self._site = site
        self.junctions = [_junctions(route.path, site) for route in routes]
        self._over: dict[Junction, set[int]] = defaultdict(set)
        self._from: dict[int, set[int]] = defaultdict(set)  # by the id of their start
        users: dict[str, dict[Stretch, set[int]]] = defaultdict(lambda: defaultdict(set))
        for number, route in enumerate(routes):
            if route.start:
                self._from[route.start.id].add(number)
            for stretch in route.path.stretches():
                users[stretch.track][stretch].add(number)
            for junction in self.junctions[number]:
                self._over[junction].add(number)
        self._tracks = {
            track: Intervals(((stretch, numbers), stretch.start, stretch.end) for stretch, numbers in own.items())
            for track, own in users.items()
        }
        self.on = cache(self._on)  # alternative routes have most of their stretches in common

    def sharing(self, own: Stretch) -> Iterator[tuple[set[int], float, float]]:
        """Yield the routes that share a part of a stretch, and the distances between which they do."""
        for theirs, numbers in (
            self._tracks[own.track].overlapping(own.start, own.end) if own.track in self._tracks else ()
        ):
            low, high = max(own.start, theirs.start), min(own.end, theirs.end)
            if millimetres(high) > millimetres(low):
                yield numbers, low, high

    def _on(self, stretch: Stretch) -> set[int]:
        """Return all the routes that share any part of a stretch."""
        return set().union(*(numbers for numbers, _, _ in self.sharing(stretch)))

    def along(self, path: Path) -> set[int]:
        """Return the routes that share track with a path."""
        return set().union(*map(self.on, path.stretches()))

    def starting_at(self, starts: Iterable[int]) -> set[int]:
        """Return the routes from some boards and signals, which are given by their ids."""
        return set().union(*(self._from.get(start, ()) for start in starts))

    def passing(self, junction: Junction) -> set[int]:
        """Return the routes over a junction, or over the other points of its slip."""
        parts = [junction] if isinstance(junction, Diamond) else self._site.turnouts.sharing(junction)
        return set().union(*(self._over.get(part, ()) for part in parts))


def _junctions(path: Path, site: Site) -> list[Junction]:
    return [*(each.turnout for each in site.turnouts.on(path)), *(each.diamond for each in site.crossings(path))]

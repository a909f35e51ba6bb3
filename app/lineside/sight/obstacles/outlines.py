"""The edges of the scene's prisms. Most obstacles are never near a view, so each is outlined when first asked for."""

from collections.abc import Callable

import numpy as np
import shapely
from numpy.typing import NDArray

from lineside.geometry.arrays import Flags, Floats, Ints


class OutlineCache:
    """Cache of each prism's edges and of the ground under them, keyed by the prism's number.

    Nothing is evicted: it goes with its `Scene`. Threads may share it, since two that compute the same entry write the
    same figures.
    """

    def __init__(self, shapes: NDArray[np.object_], closed: Flags, radius: Floats, follows: Flags) -> None:
        """Take one entry for each prism. `follows` marks the prisms whose tops follow the ground."""
        self._shapes, self._closed, self._radius, self._follows = shapes, closed, radius, follows
        # For each prism, rows of x0, y0, x1, y1 and the ground at both ends, which is infinite until it is needed.
        self._rows: dict[int, Floats] = {}

    def within(
        self, chosen: Ints, bounds: Floats, step: float, ground: Callable[[Floats], Floats]
    ) -> tuple[Ints, Floats, Floats]:
        """The edges that touch a box: each one's place in `chosen`, its ends, and the ground there.

        Where a top follows the ground, no edge is longer than `step`.
        """
        prisms = chosen.tolist()
        if new := [prism for prism in prisms if prism not in self._rows]:
            self._outline(np.array(new), step)
        parts = [self._rows[prism] for prism in prisms]
        rows, owner = np.concatenate(parts), np.arange(len(parts)).repeat([len(part) for part in parts])
        radius = self._radius[chosen][owner, None]
        start, end = rows[:, :2], rows[:, 2:4]
        touches = (np.minimum(start, end) - radius <= bounds[2:]) & (np.maximum(start, end) + radius >= bounds[:2])
        (near,) = (touches[:, 0] & touches[:, 1]).nonzero()
        found = rows.take(near, axis=0)
        if np.count_nonzero(unknown := np.isinf(found[:, 4:])):
            lacking = np.flatnonzero(unknown.any(axis=1))
            found[lacking, 4:] = ground(found[lacking, :4].reshape(-1, 2)).reshape(-1, 2)
            edges = near[lacking]
            for place in set(owner[edges].tolist()):
                own = owner[edges] == place
                parts[place][edges[own] - owner.searchsorted(place), 4:] = found[lacking[own], 4:]
        return owner[near], found[:, :4], found[:, 4:]

    def _outline(self, prisms: Ints, step: float) -> None:
        lines, closed, follows = self._shapes[prisms], self._closed[prisms], self._follows[prisms]
        is_post = self._radius[prisms] > 0
        if is_post.all():
            points, owner = shapely.get_coordinates(lines, return_index=True)
            starts = ends = points
        else:
            lines[closed] = shapely.boundary(lines[closed])
            lines[follows & ~is_post] = shapely.segmentize(lines[follows & ~is_post], step)
            rings, owner = shapely.get_parts(lines, return_index=True)
            points, ring = shapely.get_coordinates(rings, return_index=True)
            post = is_post[owner[ring]]
            first = np.flatnonzero(post | np.append(ring[1:] == ring[:-1], False)[: len(ring)])
            starts, ends, owner = points[first], points[first + ~post[first]], owner[ring[first]]
        ground = np.where(follows[owner, None], np.inf, 0.0)
        rows = np.concatenate([starts, ends, ground, ground], axis=1)
        cuts = owner.searchsorted(np.arange(len(prisms) + 1)).tolist()
        for prism, begin, stop in zip(prisms.tolist(), cuts, cuts[1:], strict=False):
            self._rows[prism] = rows[begin:stop]

"""Coloured triangles, and the shapes that are made of them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lineside.geometry.arrays import Floats, Ints

_SUN = np.array([-0.5, -0.3, 0.81])


class Mesh(NamedTuple):
    """Coloured triangles in the project's coordinates."""

    corners: Floats  # triangles, 3, 3
    colours: Floats  # triangles, 3
    owner: Ints  # the number of the named thing that each belongs to, or -1


def quads(corners: Floats, colour: ArrayLike, owner: ArrayLike = -1, *, lit: bool = True) -> Mesh:
    """Return a mesh of quadrilaterals. `corners` has the shape (quads, 4, 3), in order round each.

    Colour and owner are one for all, or one for each.
    """
    count = len(corners)
    colours = np.broadcast_to(np.asarray(colour, np.float64), (count, 3))
    if lit:
        normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        normal /= np.maximum(np.linalg.norm(normal, axis=1, keepdims=True), 1e-12)
        colours = colours * (0.7 + 0.38 * np.abs(normal @ _SUN))[:, None]
    owners = np.broadcast_to(np.asarray(owner, np.intp), count)
    if not (finite := np.isfinite(corners)).all():
        whole = finite.all(axis=(1, 2))
        corners, colours, owners = corners[whole], colours[whole], owners[whole]
    triangles = np.concatenate([corners[:, :3], corners.take([0, 2, 3], axis=1)])
    return Mesh(triangles, np.concatenate([colours, colours]), np.concatenate([owners, owners]))


def cells(grid: Floats) -> Floats:
    """The quads of a grid of points with the shape (rows, columns, 3)."""
    return np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 3)


def walls(ends: Floats, base: Floats, top: Floats) -> Floats:
    """Upright quads over rows of x0, y0, x1, y1, with a base and a top at each end."""
    plan = ends.reshape(-1, 2, 2)[:, [0, 1, 1, 0]]
    return np.concatenate([plan, np.hstack([base, top[:, ::-1]])[..., None]], axis=2)


def joined(meshes: Iterable[Mesh]) -> Mesh:
    parts = [Mesh(np.empty((0, 3, 3)), np.empty((0, 3)), np.empty(0, np.intp)), *meshes]
    return Mesh(*(np.concatenate(column) for column in zip(*parts, strict=True)))

"""Renders the driver's view through one camera, and finds which part of the board's face is hidden in it."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from lineside.geometry.arrays import Flags, Floats, Ints
from lineside.reports.cab.camera import Camera
from lineside.reports.cab.ground import PLAIN
from lineside.reports.cab.raster import DepthBuffer
from lineside.reports.cab.world import CabWorld, Sign
from lineside.sight.obstacles.prisms import SAME_POLE

_HAZE, _ZENITH = np.array([226, 234, 241], np.float32), np.array([140, 182, 228], np.float32)
_HALF_HAZE = 900.0  # metres of air that halve a colour
_BACK = 140, 144, 150
_HALVES = [[0, 1, 2], [0, 2, 3]]


class CabImage(NamedTuple):
    """A rendered picture, with what each pixel shows. An owner is an index into `CabWorld.names`."""

    picture: Image.Image
    face: Flags  # for each pixel: the face is there, hidden or not
    hidden: Flags
    owner: Ints  # of what each pixel shows, or -1

    @property
    def blocker(self) -> int | None:
        """The owner that hides most of the face."""
        owners = self.owner[self.hidden & (self.owner >= 0)]
        return int(np.bincount(owners).argmax()) if len(owners) else None


class WorldRenderer:
    """Renders a `CabWorld` through any camera. It numbers the world's parts once, for the depth buffers."""

    def __init__(self, world: CabWorld) -> None:
        self.world = world
        self._signs = np.array([sign.corners[_HALVES] for sign in world.signs]).reshape(-1, 3, 3)
        self._sign_owner = np.repeat([sign.owner for sign in world.signs], 2)
        meshes, cloud = (world.solid, world.scenery, world.sleepers, world.crests), world.cloud
        colours = [np.tile(_BACK, (len(self._signs), 1)), *(mesh.colours for mesh in meshes), cloud.colours]
        owners = [self._sign_owner, *(mesh.owner for mesh in meshes), np.full(len(cloud.radii), world.cloud_owner)]
        self._first = np.cumsum([len(each) for each in owners]).tolist()
        # The last row serves the pixels that show nothing.
        self._colours = np.concatenate([*colours, [PLAIN]]).clip(0, 255).astype(np.float32)
        self._owners = np.concatenate([*owners, [-1]])

    def render(self, camera: Camera) -> CabImage:
        world, cloud, (solid, scenery, sleepers, crests, points, _) = self.world, self.world.cloud, self._first
        face, blockers, rest = (DepthBuffer(camera) for _ in range(3))
        face.triangles(self._signs[:2], 0)
        blockers.triangles(world.solid.corners, solid)
        others = np.arange(len(self._signs)) >= 2
        for buffer, chosen in (blockers, others & (self._sign_owner >= 0)), (rest, self._sign_owner < 0):
            buffer.triangles(np.where(chosen[:, None, None], self._signs, camera.eye), 0)
        split = cloud.backdrop
        blockers.balls(cloud.places[split:], cloud.radii[split:], points + split)
        rest.balls(cloud.places[:split], cloud.radii[:split], points)
        rest.triangles(world.scenery.corners, scenery)
        # Sleepers that are closer together than a pixel would only flicker.
        reach = np.sqrt(camera.focal * 1.2)
        close = np.abs(world.sleepers.corners[:, 0] - camera.eye).max(axis=1) < reach
        rest.triangles(world.sleepers.corners[close], sleepers, np.flatnonzero(close))

        np.maximum(rest.keys, blockers.keys, out=rest.keys)
        blockers.triangles(world.crests.corners, crests)
        there = np.flatnonzero(face.keys)
        with np.errstate(divide="ignore"):
            hides = 1 / blockers.nearness[there] < 1 / face.nearness[there] - SAME_POLE
        rest.keys[there] = np.where(hides, blockers.keys[there], face.keys[there])
        hidden = np.zeros(len(face.keys), bool)
        hidden[there[hides]] = True

        number, nearness = rest.numbers, rest.nearness
        colours = self._colours.take(number, axis=0)
        on_sign = np.flatnonzero((number >= 0) & (number < solid))
        for index in np.unique(number[on_sign] // 2):
            pixels = on_sign[number[on_sign] // 2 == index]
            if (texels := _texels(world.signs[index], camera, pixels)) is not None:
                colours[pixels] = texels
        rise = camera.rise().ravel().astype(np.float32)
        empty = number < 0
        nearness = np.where(empty, -rise / 3, nearness)
        clear = 1 - 1 / (1 + _HALF_HAZE * np.maximum(nearness, 0))
        sky = empty & (rise > 0)
        colours[sky], clear[sky] = _ZENITH, np.minimum(rise[sky] * 4, 1)
        clear[on_sign] = 1
        colours -= _HAZE
        colours *= clear[:, None]
        colours += _HAZE
        shape = camera.size[::-1]
        picture = Image.fromarray(colours.astype(np.uint8).reshape(*shape, 3))
        return CabImage(picture, *(each.reshape(shape) for each in (face.keys > 0, hidden, self._owners[number])))


def _texels(sign: Sign, camera: Camera, pixels: Ints) -> Floats | None:
    """The sign's colours at some pixels; None from behind."""
    origin, right, _, below = camera.local(sign.corners)
    across, down = right - origin, below - origin
    normal = np.cross(across, down)
    if normal @ origin <= 0:
        return None
    (width, height), (row, column) = camera.size, np.divmod(pixels, camera.size[0])
    rays = np.column_stack([column + 0.5 - width / 2, row + 0.5 - height / 2, np.full(len(row), camera.focal)])
    on_it = rays * (normal @ origin / (rays @ normal))[:, None] - origin
    # Shrunk to about its size in the picture first, so that thin strokes blend rather than vanish.
    picture = sign.picture.reduce(max(int(np.sqrt(np.prod(sign.picture.size) / len(pixels)) / 2), 1))
    x, y = (
        (on_it @ edge / (edge @ edge) * count).astype(np.intp).clip(0, count - 1)
        for edge, count in zip((across, down), picture.size, strict=True)
    )
    texels: Floats = np.asarray(picture, np.float64)[y, x]
    return texels

"""Renders the driver's view through one camera, and finds which part of the board's face is hidden in it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from lineside.geometry.arrays import Flags, Floats, Ints
from lineside.reports.cab.camera import Camera
from lineside.reports.cab.ground import PLAIN
from lineside.reports.cab.raster import BATCH, DepthBuffer, Window, nearness, numbers
from lineside.reports.cab.world import CabWorld, Sign
from lineside.sight.obstacles.prisms import SAME_POLE

Colours = NDArray[np.uint32]  # each holds the bytes of red, green and blue, from the lowest, and one to spare

_HAZE, _ZENITH = (226, 234, 241), (140, 182, 228)
_HALF_HAZE = 900.0  # metres of air that halve a colour
_BACK = 140, 144, 150
_HALVES = [[0, 1, 2], [0, 2, 3]]


class CabImage(NamedTuple):
    """A rendered picture, with what each pixel shows. `CabWorld.name_of` names the owners."""

    picture: Image.Image  # in the mode RGBX
    face: Flags  # for each pixel: the face is there, hidden or not
    hidden: Flags
    blocker: int | None  # the owner that hides most of the face
    keys: Ints  # of the depth buffer
    owners: Ints  # by the depth buffer's numbers; -1 for none

    def shows(self, owner: int) -> Flags:
        """Return for each pixel whether it shows a part of an owner."""
        is_own: Flags = self.owners == owner
        return is_own.take(numbers(self.keys))


class _Triangles(NamedTuple):
    corners: Floats  # coordinates, corners, triangles
    number: Ints

    def where(self, wanted: Flags) -> "_Triangles":
        return _Triangles(self.corners.compress(wanted, axis=2), self.number[wanted])


class WorldRenderer:
    """Renders a `CabWorld` through any camera. It numbers the world's parts once, for the depth buffers."""

    def __init__(self, world: CabWorld) -> None:
        self.world = world
        signs = np.array([sign.corners[_HALVES] for sign in world.signs]).reshape(-1, 3, 3)
        sign_owner = np.repeat([sign.owner for sign in world.signs], 2)
        meshes, cloud = (world.solid, world.scenery, world.sleepers, world.crests), world.cloud
        colours = [np.tile(_BACK, (len(signs), 1)), *(mesh.colours for mesh in meshes), cloud.colours]
        owners = [sign_owner, *(mesh.owner for mesh in meshes), np.full(len(cloud.radii), world.cloud_owner)]
        # The first colour serves the pixels that show nothing, and the last those of them that are sky.
        self._colours = _packed(np.concatenate([[PLAIN], *colours, [_ZENITH]]))
        self._owners = np.concatenate([[-1], *owners])
        *number, self._ball_numbers = np.split(np.arange(1, len(self._owners)), np.cumsum(list(map(len, owners[:-1]))))
        shapes = (np.ascontiguousarray(corners.T) for corners in (signs, *(mesh.corners for mesh in meshes)))
        self._signs, self._solid, self._scenery, self._sleepers, self._crests = map(_Triangles, shapes, number)
        self._centres = np.ascontiguousarray(cloud.places.T)
        self._is_face, self._is_plate = np.arange(len(signs)) < len(_HALVES), sign_owner < 0

    def render(self, camera: Camera) -> CabImage:
        window = left, top, right, bottom = _window_round(camera, self.world.face.corners)
        part, split = np.s_[top:bottom, left:right], self.world.cloud.backdrop
        whole, face, blockers = DepthBuffer(camera), DepthBuffer(camera, window), DepthBuffer(camera, window)
        face.triangles(*self._signs.where(self._is_face))
        # First all that may hide the face, and then the scenery.
        whole.triangles(*self._solid)
        whole.triangles(*self._signs.where(~self._is_face & ~self._is_plate))
        self._draw_balls(whole, slice(split, None))
        blockers.keys[:] = whole.keys[part]
        blockers.triangles(*self._crests)
        whole.triangles(*self._signs.where(self._is_plate))
        self._draw_balls(whole, slice(split))
        whole.triangles(*self._scenery)
        # Sleepers that are closer together than a pixel would only flicker.
        away = np.abs(self._sleepers.corners[:, 0] - camera.eye[:, None]).max(axis=0)
        whole.triangles(*self._sleepers.where(away < np.sqrt(camera.focal * 1.2)))

        there, hidden = np.zeros((2, *whole.keys.shape), bool)
        there[part] = face.keys > 0
        with np.errstate(divide="ignore"):
            hidden[part] = there[part] & (1 / nearness(blockers.keys) < 1 / nearness(face.keys) - SAME_POLE)
        np.copyto(whole.keys[part], np.where(hidden[part], blockers.keys, face.keys), where=there[part])
        owners = self._owners[numbers(blockers.keys[hidden[part]])]
        blocker = int(np.bincount(owners[owners >= 0]).argmax()) if (owners >= 0).any() else None
        return CabImage(self._shaded(camera, whole.keys), there, hidden, blocker, whole.keys, self._owners)

    def _draw_balls(self, buffer: DepthBuffer, part: slice) -> None:
        buffer.balls(self._centres[:, part], self.world.cloud.radii[part], self._ball_numbers[part])

    def _shaded(self, camera: Camera, keys: Ints) -> Image.Image:
        """Return the picture of a depth buffer: each thing in its colour, fading into haze with distance."""
        colours = np.empty(keys.shape, np.uint32)
        on_signs, (across, down), width = [], camera.rise(), camera.size[0]
        for top in range(0, len(keys), rows := max(BATCH // width, 1)):
            band = slice(top, top + rows)
            number = numbers(keys[band])
            clear = nearness(keys[band]).astype(np.float32)
            if (lowest := number.min()) <= len(self._signs.number):
                on_signs.append(np.flatnonzero((number > 0) & (number <= len(self._signs.number))) + top * width)
            rise = across + down[band, None] if lowest == 0 else None
            if rise is not None and rise.min() < 0:  # where there is nothing, a plain lies 3 m under the eye
                np.copyto(clear, np.maximum(rise / -3, 0), where=number == 0)
            clear *= _HALF_HAZE
            clear /= clear + 1
            if rise is not None and rise.max() > 0:
                sky = (number == 0) & (rise > 0)
                np.copyto(number, len(self._colours) - 1, where=sky)
                np.copyto(clear, np.minimum(4 * rise, 1), where=sky)
            _mix_with_haze(self._colours.take(number, out=colours[band], mode="clip"), clear)
        on_sign = np.concatenate([np.zeros(0, np.intp), *on_signs])
        sign = (numbers(keys.take(on_sign)) - 1) // len(_HALVES)
        colours.put(on_sign, _packed(np.array([_BACK])))
        for index in np.flatnonzero(np.bincount(sign)):
            if (texels := _texels(self.world.signs[index], camera, pixels := on_sign[sign == index])) is not None:
                colours.put(pixels, texels)
        return Image.frombuffer("RGBX", camera.size, colours, "raw", "RGBX", 0, 1)


def _mix_with_haze(colours: Colours, clear: NDArray[np.float32]) -> None:
    """Leave the share `clear` of each colour, and make the rest the haze's. Red and blue share one multiplication."""
    (red, green, blue), share = _HAZE, (clear * 256 + 0.5).astype(np.int32).view(np.uint32)
    inner = colours & 0xFF00
    colours ^= inner
    for part, haze, kept in (colours, red | blue << 16, 0xFF00FF), (inner, green << 8, 0xFF00):
        part -= haze  # it may wrap round, and wraps back with the sum
        part *= share
        part += haze << 8
        part >>= 8
        part &= kept
    colours |= inner


def _texels(sign: Sign, camera: Camera, pixels: Ints) -> Colours | None:
    """The sign's colours at some pixels; None from behind."""
    origin, right, _, below = camera.local(sign.corners)
    across, down = right - origin, below - origin
    normal = np.cross(across, down)
    if normal @ origin <= 0:
        return None
    (width, height), (row, column) = camera.size, np.divmod(pixels, camera.size[0])
    rays = np.array([column + 0.5 - width / 2, row + 0.5 - height / 2, np.full(len(row), camera.focal)])
    on_it = rays * (normal @ origin / (normal @ rays)) - origin[:, None]
    # Shrunk to about its size in the picture first, so that thin strokes blend rather than vanish.
    picture = sign.picture().reduce(max(int(np.sqrt(np.prod(sign.picture().size) / len(pixels)) / 2), 1))
    x, y = (
        (edge @ on_it / (edge @ edge) * count).astype(np.intp).clip(0, count - 1)
        for edge, count in zip((across, down), picture.size, strict=True)
    )
    texels: Colours = np.frombuffer(picture.tobytes("raw", "RGBX"), np.uint32).take(y * picture.width + x)
    return texels


def _packed(colours: Floats) -> Colours:
    rows = np.zeros((len(colours), 4), np.uint8)
    rows[:, :3] = colours.clip(0, 255)
    return rows.view(np.uint32).ravel()


def _window_round(camera: Camera, corners: Floats) -> Window:
    """Return a part of the picture that holds a flat shape."""
    local = camera.local(corners)
    if local[:, 2].min() <= 0:
        return 0, 0, *camera.size
    pixels = camera.project(local)
    left, top = np.floor(pixels.min(axis=0)).clip(0, camera.size).astype(int).tolist()
    right, bottom = np.ceil(pixels.max(axis=0)).clip(0, camera.size).astype(int).tolist()
    return left, top, right, bottom

"""The driver's view: a wide picture, with the board magnified beside it."""

import math

import numpy as np
from PIL import Image, ImageDraw

from lineside.language import tr
from lineside.model.quantities import figure
from lineside.reports.cab.camera import Camera, Size
from lineside.reports.cab.overlays import draw_cased_line, label, marked
from lineside.reports.cab.renderer import CabImage, WorldRenderer
from lineside.reports.cab.world import CabWorld
from lineside.sight.rail_samples import RESOLUTION
from lineside.sight.view import Hindrance, SightGap, View

_FIELD = math.radians(36)  # across the wide picture
_FACES = 2.6  # fit across the inset


def gap_at(view: View, distance: float) -> SightGap | None:
    """Return the gap in the sight at a distance from the board, or None. Of several, return the most solid."""
    gaps = (
        gap
        for gap in view.gaps
        if gap.start < distance < gap.end or gap.start < distance == gap.end == view.path.length
    )
    return min(gaps, key=lambda gap: gap.hindrance, default=None)


class Cab:
    """Draws one approach from any distance."""

    def __init__(self, world: CabWorld, view: View) -> None:
        self._world, self._view, self._renderer = world, view, WorldRenderer(world)

    def cameras(self, distance: float, size: Size, side: int) -> tuple[Camera, Camera]:
        """Return the camera of the wide picture, and that of the magnified inset of `side` pixels square."""
        world, approach = self._world, self._world.approach
        along = np.array([min(max(distance, RESOLUTION), approach.path.length)])
        eyes, (_, (backwards,)) = approach.eyes(along), approach.path.frame(along)
        eye = np.append(eyes.points[0], eyes.level[0])
        roll = sum(
            math.asin(min(max(float(leg.track.cant_at(at)[0]) * -leg.direction.sign / 1500, -1), 1))
            for leg, _, at in approach.path.split(along)
            if len(at)
        )
        to_board = world.face.corners.mean(axis=0) - eye
        focal = size[0] / 2 / math.tan(_FIELD / 2)
        # The driver looks along the track, and turns only as far as keeps the board in the picture.
        bearing, slope = math.atan2(to_board[1], to_board[0]), math.atan2(to_board[2], math.hypot(*to_board[:2]))
        aside = math.remainder(backwards + math.pi - bearing, math.tau)
        heading = bearing + min(max(aside, -0.3 * _FIELD), 0.3 * _FIELD)
        tall = size[1] / focal
        pitch = min(max(-0.12 * tall, slope - 0.25 * tall), slope + 0.25 * tall)
        ahead = np.array([math.cos(heading), math.sin(heading), math.tan(pitch)])
        close = side * float(np.linalg.norm(to_board)) / (_FACES * max(*world.board.face, 0.5))
        return Camera.looking(eye, ahead, roll, focal, size), Camera.looking(eye, to_board, roll, close, (side, side))

    def picture(self, distance: float, size: Size, *, smooth: bool = True) -> Image.Image:
        """Return the driver's view from `distance` metres before the board, with its inset and caption.

        Without `smooth`, edges are jagged, and it takes under half the time.
        """
        width, height = size
        distance = min(max(distance, 0.0), self._view.path.length)
        # In a long, low picture the inset stands beside the view, and else in a corner of it.
        beside = width >= 2.0 * height
        side = max(min(height, round(0.36 * width)) if beside else round(min(0.5 * height, 0.32 * width)), 1)
        wide, close = self.cameras(distance, (width - side, height) if side == height else size, side)
        fine, stroke, text = 2 if smooth else 1, max(round(height / 300), 1), max(min(height / 24, width / 42), 12)
        near = self._renderer.render(close.finer(fine))
        picture = Image.new("RGB", size)
        picture.paste(marked(self._renderer.render(wide.finer(fine)), near.blocker, fine * stroke).reduce(fine))

        x, y = wide.pixels(self._world.face.corners.mean(axis=0))
        left = width - side if beside or x < width * 0.58 else 0
        top = 0
        half = min(max(side * wide.focal / close.focal / 2, 6 * stroke), height)
        way = 1 if left else -1
        draw_cased_line(
            picture, [(x + way * half, y), (left if left else side, min(max(y, top), top + side - 1))], stroke
        )
        square = (-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)
        draw_cased_line(picture, [(x + half * dx, y + half * dy) for dx, dy in square], stroke)
        picture.paste(marked(near, near.blocker, fine * stroke).reduce(fine), (left, top))
        ImageDraw.Draw(picture).rectangle((left, top, left + side - 1, top + side - 1), None, "black", stroke + 1)
        pad, times = 4 * stroke, close.focal / wide.focal
        label(picture, (left + pad, top + pad), f"×{times:.{0 if times >= 3 else 1}f}", text * 0.9, side)
        words, alarming = self.caption(distance, near)
        label(picture, (pad if left else side + pad, pad), words, text, width - side - 2 * pad, dark=alarming)
        return picture

    def caption(self, distance: float, near: CabImage) -> tuple[str, bool]:
        """The engine's answer from there, and whether it is anything but "seen"."""
        gap, words = gap_at(self._view, distance), {"distance": figure(round(distance, 1), 1)}
        if gap is None:
            if distance > self._view.levelled_to:
                return tr("{distance} m: the track has no levels, so a crest may be in the way", **words), True
            if distance > self._view.surveyed_to:
                return tr("{distance} m: not surveyed, so something may be in the way", **words), True
            return tr("{distance} m: seen", **words), False
        cause, owner = gap.blocker.name, near.blocker
        if gap.hindrance is Hindrance.COVER:
            return tr("{distance} m: through {cause}, whose clearance is not given", cause=cause, **words), True
        if gap.hindrance is Hindrance.SPARSE:
            return tr("{distance} m: through sparse points, which may hide it", **words), True
        if gap.hindrance is Hindrance.UNLEVELLED:
            return tr("{distance} m: in line with {cause}, and the track has no levels", cause=cause, **words), True
        # A gap is named after what starts it, and something else may have taken over.
        by_occluder = gap.blocker.obstacle is None and gap.blocker.object_id is None
        if owner is not None and not (by_occluder and owner in self._world.occluders):
            cause = self._world.name_of(owner)
        return tr("{distance} m: hidden by {cause}", cause=cause, **words), True

"""Draws outlines, hatching and captions over the driver's view.

No mark relies on colour, since forms are photocopied.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image, ImageDraw

from lineside.geometry.arrays import Flags
from lineside.reports.cab.faces import font
from lineside.reports.cab.renderer import CabImage

_ALARM = 190, 16, 24
_TINTED = [level // 4 * 3 + tint for tint in (63, 34, 10, 0) for level in range(256)]


def marked(exposure: CabImage, owner: int | None, stroke: int) -> Image.Image:
    """Return the picture with the blocker `owner` outlined, and the hidden part of the face hatched."""
    picture = exposure.picture
    if owner is not None:
        blocker, picture = exposure.shows(owner), picture.copy()
        if box := (mask := Image.fromarray(blocker)).getbbox():
            picture.paste(picture.crop(box).point(_TINTED), box, mask.crop(box))
            picture.paste((110, 30, 0), box, Image.fromarray(_rim(blocker, max(stroke // 2, 1))).crop(box))
    if exposure.hidden.any():
        picture, hidden, (width, height) = picture.copy(), exposure.hidden, picture.size
        stripes = sliding_window_view(np.arange(width + height - 1) % (7 * stroke) < 3 * stroke, width)
        for colour, where in ("white", hidden), (_ALARM, hidden & stripes), ("black", _rim(hidden, stroke)):
            picture.paste(colour, mask=Image.fromarray(where))
    return picture


def label(
    picture: Image.Image, at: tuple[float, float], text: str, size: float, room: float, *, dark: bool = False
) -> float:
    """Text on a plate with its upper left corner `at`, wrapped to `room`. Returns its lower edge."""
    pen, typeface, pad = ImageDraw.Draw(picture), font(size), size * 0.35
    lines: list[str] = []
    for word in text.split():
        if lines and typeface.getlength(f"{lines[-1]} {word}") <= room - 2 * pad:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    width = max(map(typeface.getlength, lines), default=0) + 2 * pad
    bottom = at[1] + len(lines) * size * 1.2 + pad
    pen.rectangle((*at, at[0] + width, bottom), (120, 8, 14) if dark else "white", "black")
    for number, line in enumerate(lines):
        place = at[0] + pad, at[1] + pad / 2 + (number + 0.5) * size * 1.2
        pen.text(place, line, "white" if dark else "black", typeface, "lm")
    return bottom


def draw_cased_line(picture: Image.Image, points: list[tuple[float, float]], stroke: int) -> None:
    """A black line in a white casing, which shows on any ground."""
    pen = ImageDraw.Draw(picture)
    pen.line(points, "white", stroke + 2)
    pen.line(points, "black", stroke)


def _rim(area: Flags, width: int) -> Flags:
    inner = area.copy()
    inner[width:] &= area[:-width]
    inner[:-width] &= area[width:]
    inner[:, width:] &= area[:, :-width]
    inner[:, :-width] &= area[:, width:]
    return area & ~inner

"""A clearance gauge, written as the corners of its outline."""

from functools import lru_cache

import shapely

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.quantities import parse_number

_LARGEST = 20.0  # a larger figure is in millimetres


@lru_cache(maxsize=16)
def parse_gauge(text: str) -> shapely.Geometry | None:
    """Return the polygon of a gauge written as "offset height; …" up one side of the track; None if empty.

    The other side is its mirror image.
    """
    corners = [[parse_number(word) for word in part.split()] for part in text.split(";") if part.strip()]
    if not corners:
        return None
    if all(len(corner) == 2 and 0 <= corner[0] <= _LARGEST and abs(corner[1]) <= _LARGEST for corner in corners):
        ring = [*corners, *([-offset, height] for offset, height in reversed(corners) if offset)]
        if len(ring) > 2 and (shape := shapely.Polygon(ring)).is_valid and shape.area > 0:
            return shape
    raise InputError(
        tr(
            "'{text}' is no outline. Give each corner's offset and height in metres, up one side of the track, "
            "as in '1.8 0; 2.1 1.2; 2.1 3.8; 1 5'.",
            text=text,
        )
    )

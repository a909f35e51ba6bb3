"""A point that a surveyor measured on an installed object."""

import re
from dataclasses import dataclass

from lineside.model.position import Position, Side


@dataclass(frozen=True)
class MeasuredPoint:
    """A surveyor's point on an installed object. It has coordinates, a position on a track, or both."""

    name: str
    source: str = ""  # its file and row
    kind: str = ""  # a kind's name; empty if not stated
    xy: tuple[float, float] | None = None  # in the project's CRS
    z: float | None = None
    position: Position | None = None
    offset: float | None = None  # from `position`: to `side`, or without one to the right in rising mileage
    side: Side | None = None  # as its object's driver sees it
    is_design: bool = False  # it repeats the design, as an untouched row of a setting-out list does
    accuracy: float | None = None  # in plan, in metres; None is taken as exact, and infinity means unknown
    time: str = ""
    object_id: int | None = None  # of the object that it was recorded for, whatever that is called now


def shortened_stem(name: str) -> str | None:
    """Return what is left of a name that a setting-out list cut and numbered: TAG_MB_L for TAG_MB_L~1. Else None."""
    match = re.fullmatch(r"(.+)~\d+", name)
    return match[1] if match else None


def is_short_for(short: str, name: str) -> bool:
    """Return whether `short` may stand for `name`.

    An underscore replaces any letter that KOF, a Norwegian survey format, cannot hold.
    """
    stem = shortened_stem(short)
    return stem is not None and bool(
        re.match(re.escape(stem).replace("_", "[_\\W\x80-\U0010ffff]"), name, re.IGNORECASE)
    )

"""A point that a surveyor measured on an installed object."""

from dataclasses import dataclass

from lineside.model.position import Position, Side


@dataclass(frozen=True)
class MeasuredPoint:
    """It has coordinates, a position on a track, or both."""

    name: str
    source: str = ""  # its file and row
    kind: str = ""  # a kind's name; empty if not stated
    xy: tuple[float, float] | None = None  # in the project's CRS
    z: float | None = None
    position: Position | None = None
    offset: float | None = None  # from `position`: to `side`, or without one to the right in rising mileage
    side: Side | None = None  # as its object's driver sees it

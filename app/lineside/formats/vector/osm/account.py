"""Reports what is not read of an OpenStreetMap file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lineside.formats.survey.import_context import ImportContext, area_of
from lineside.formats.vector.osm.elements import OsmElement, OsmExtract, Point
from lineside.geometry.arrays import Floats
from lineside.geometry.crs import LONGITUDE_LATITUDE, in_grid
from lineside.language import tr

_MANY = 10


def in_project(points: Sequence[Point], context: ImportContext) -> Floats:
    """Rows of x and y in the project's CRS, or in degrees if it has none."""
    degrees = np.array(points, dtype=np.float64).reshape(-1, 2)
    return in_grid(degrees, context.crs or LONGITUDE_LATITUDE) if len(degrees) else degrees


def leave_elements(
    path: Path, holds: str, faults: Sequence[tuple[OsmElement, str]], extract: OsmExtract, context: ImportContext
) -> None:
    """Report elements as unread, each with its fault. Many, as at the edge of an extract, are reported as one."""
    faults = [fault for fault in faults if not context.is_ignored(str(path), fault[0].label)]
    if len(faults) <= _MANY:
        for element, fault in faults:
            leave_unread(path, element.label, holds, fault, extract.places_of(element), context)
        return
    element, fault = faults[0]
    message = tr(
        "{count} elements are not read whole. The first is {name}: {fault}",
        count=len(faults),
        name=element.label,
        fault=fault,
    )
    points = [point for each, _ in faults for point in extract.places_of(each)]
    leave_unread(path, f"bad {holds}", holds, message, points, context)


def leave_unread(
    path: Path, part: str, holds: str, message: str, points: Sequence[Point], context: ImportContext
) -> None:
    """Report a part of the file as unread.

    `part` is an element, or all that have one tag, and `points` are where it is known to lie.
    """
    area = area_of([in_project(points, context)]) if context.crs else None
    context.leave_unread(str(path), part, holds, f"{part}: {message}", area)

"""Reads the waypoints of a GPX file."""

from pathlib import Path

import shapely

from lineside.errors import InputError, located
from lineside.formats.landxml_document import number, parse_xml
from lineside.formats.reading import Layer
from lineside.formats.tables import Row, Table, tidy
from lineside.geometry.crs import LONGITUDE_LATITUDE
from lineside.language import tr


def read_gpx(path: Path, _stem: str = "") -> Layer:
    """Tracks and routes are left out: they tell where the receiver went."""
    with located(str(path)):
        waypoints = parse_xml(path).findall("{*}wpt")
        if not waypoints:
            raise InputError(tr("it holds no waypoints. Save the measured points as waypoints."))
    rows = []
    for count, node in enumerate(waypoints, 1):
        place = tr("{file}, feature {number}", file=path, number=count)
        tags = {"name": "name", "code": "type", "z": "ele"}
        cells = {column: tidy(node.findtext("{*}" + tag) or "") for column, tag in tags.items()}
        with located(place):
            rows.append(Row(place, cells, shapely.Point(number(node, "lon"), number(node, "lat"))))
    return Layer(Table(str(path), ("name", "code", "z"), tuple(rows)), LONGITUDE_LATITUDE)

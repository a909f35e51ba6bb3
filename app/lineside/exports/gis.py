"""Writes layers for a GIS: the tracks, each kind of object, the findings and the sight lines."""

import datetime
import json
import math
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from lineside.atomic_files import atomic_write
from lineside.exports.file_header import heading_lines
from lineside.exports.object_places import assumed_fields, object_line, objects_by_track, to_wgs84, track_lines
from lineside.formats.project_file.geopackage import GEOMETRY, Cells
from lineside.model.fields import FieldType
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.project import Project
from lineside.progress import checkpoint
from lineside.reports.object_statuses import ObjectStatuses
from lineside.reports.revision_changes import RevisionChanges
from lineside.rules.engine.report import Report

if TYPE_CHECKING:
    import geopandas


class GisLayer(NamedTuple):
    """One layer of a GIS export: its name, columns and rows."""

    name: str
    columns: dict[str, str]  # with their SQL types
    rows: list[Cells]


def _columns(shape: str, texts: str, numbers: str) -> dict[str, str]:
    return {GEOMETRY: shape} | dict.fromkeys(texts.split(), "TEXT") | dict.fromkeys(numbers.split(), "REAL")


def _rounded(value: float | None) -> float | None:
    return round(float(value), 3) + 0.0 if value is not None and math.isfinite(value) else None


def layers(report: Report) -> Iterator[GisLayer]:
    project, standing = report.project, ObjectStatuses(report)
    tracks = [
        {
            GEOMETRY: shapely.LineString(line),
            "track": track.name,
            "role": report.network.roles.in_project(track, project).text,
            "start_mileage": str(track.scale.label(stretch.start)),
            "end_mileage": str(track.scale.label(stretch.end, back=True)),
            "length": _rounded(stretch.end - stretch.start),
        }
        for track, stretch, line in track_lines(report)
    ]
    yield GisLayer("tracks", _columns("LINESTRING", "track role start_mileage end_mileage", "length"), tracks)
    items, changes = list(objects_by_track(report)), RevisionChanges(project, report.network, report.part)
    for kind in KINDS.values():
        if rows := [_object(project, standing, changes, item) for item in items if item.kind is kind]:
            shape, end = ("LINESTRING", "end") if kind.has_length else ("POINT", "")
            columns = _columns(shape, f"name track mileage {end} status assumed", "distance rail_level")
            columns |= {field.name: "REAL" if field.type is FieldType.NUMBER else "TEXT" for field in kind.own_fields}
            yield GisLayer(kind.name, columns | {"since_revision": "TEXT"}, rows)
    yield from _findings(report)
    if changes.removed and changes.former.crs == project.crs:
        yield GisLayer("removed", _columns("POINT", "name kind track mileage", ""), list(_removed(changes)))


def _removed(changes: RevisionChanges) -> Iterator[Cells]:
    """Yield a row for each object that was removed since the revision, at the place where it stood then."""
    for item in changes.removed:
        row: Cells = {GEOMETRY: shapely.Point(changes.former.place(item)), "name": item.name, "kind": item.kind.name}
        yield row | {"track": item.position.track, "mileage": str(changes.former.mileage(item.position))}


def _object(project: Project, standing: ObjectStatuses, changes: RevisionChanges, item: TrackObject) -> Cells:
    checkpoint()
    track, (start, end), status = project.tracks[item.position.track], item.span, standing.status(item)
    row: Cells = {"name": item.name, "track": track.name, "mileage": str(track.scale.label(start))}
    if item.kind.has_length:
        row |= {GEOMETRY: shapely.LineString(object_line(project, item)), "end": str(track.scale.label(end, back=True))}
    else:
        row[GEOMETRY] = shapely.Point(project.place(item))
    row |= {"status": status.value if status else None, "assumed": " ".join(assumed_fields(item)) or None}
    row |= {"distance": _rounded(start), "rail_level": _rounded(track.altitude(start))}
    for field in item.kind.own_fields:
        value = item.value(field.name)
        row[field.name] = value if field.type is FieldType.NUMBER else field.text(value) or None
    return row | {"since_revision": changes.mark(item) or None}


def _findings(report: Report) -> Iterator[GisLayer]:
    project, points, lines = report.project, [], []
    for finding in report.listed:
        checkpoint()
        item, at = report.subject(finding.object_id), finding.place
        if not project.has_geometry(at.track):
            continue
        place = project.tracks[at.track].line.point(at.distance, item.lateral if at == item.position else 0.0)
        row: Cells = {name: getattr(finding, name) for name in ("rule", "level", "object", "cause", "message", "unit")}
        row |= {"status": finding.status.value, "track": at.track, "mileage": str(project.mileage(at))}
        row |= {"measured": _rounded(finding.measured), "required": _rounded(finding.required)}
        points.append(row | {GEOMETRY: shapely.Point(place)})
        if finding.sight:
            lines.append(row | {GEOMETRY: shapely.LineString([finding.sight.eye, finding.sight.target])})
    columns = "status rule level object track mileage cause message unit", "measured required"
    yield GisLayer("findings", _columns("POINT", *columns), points)
    yield GisLayer("sight_lines", _columns("LINESTRING", *columns), lines)


def write_gis(report: Report, path: Path, date: datetime.date) -> None:
    from pyogrio.errors import DataLayerError, DataSourceError

    report.project.require_geometry()
    with atomic_write(path) as draft:
        try:
            draft.write_bytes((_geojson if path.suffix.lower() == ".geojson" else _geopackage)(report, date))
        except (DataSourceError, DataLayerError, sqlite3.Error) as error:
            raise OSError(str(error).rpartition("failed: ")[2]) from error  # GDAL quotes its whole SQL first


def _frame(layer: GisLayer, crs: str) -> "geopandas.GeoDataFrame":
    """The layer as a table whose columns keep their types, also where they are empty."""
    import geopandas
    import pandas as pd

    cells = {
        name: pd.Series([row[name] for row in layer.rows], dtype=float if sql == "REAL" else object)
        for name, sql in layer.columns.items()
        if name != GEOMETRY
    }
    return geopandas.GeoDataFrame(cells, geometry=[row[GEOMETRY] for row in layer.rows], crs=crs or None)


def _geopackage(report: Report, date: datetime.date) -> bytes:
    import pandas as pd
    import pyogrio

    heading = heading_lines(report, date)
    # SQLite cannot lock a file on every network drive, so the layers are gathered on this computer.
    with tempfile.TemporaryDirectory(prefix="lineside-") as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        path = Path(folder, "layers.gpkg")
        about = pd.DataFrame({"notice": heading})
        pyogrio.write_dataframe(about, path, layer="about", driver="GPKG", dataset_options={"VERSION": "1.2"})
        for layer in layers(report):
            shape = {"POINT": "Point", "LINESTRING": "LineString"}[layer.columns[GEOMETRY]]
            _frame(layer, report.project.crs).to_file(path, layer=layer.name, driver="GPKG", geometry_type=shape)
        with closing(sqlite3.connect(path)) as database:
            stamp = " | ".join(heading), f"{date}T00:00:00.000Z"
            database.execute("UPDATE gpkg_contents SET description = ?, last_change = ?", stamp)
            database.commit()
            # A new file has no trace of the time of day, in its free space or its count of changes.
            database.execute("VACUUM INTO ?", (str(clean := path.with_stem("clean")),))
        return clean.read_bytes()


def _geojson(report: Report, date: datetime.date) -> bytes:
    """Return all layers as one collection in WGS 84, as RFC 7946 has it. The property `layer` tells its parts apart."""
    rows = [{"layer": layer.name} | row for layer in layers(report) for row in layer.rows]
    shapes = shapely.transform(
        [row.pop(GEOMETRY) for row in rows], lambda xy: np.round(to_wgs84(report.project, xy), 9)
    )
    collection = {
        "type": "FeatureCollection",
        "description": " | ".join(heading_lines(report, date, "WGS 84")),
        "features": [
            {"type": "Feature", "properties": row, "geometry": shape.__geo_interface__}
            for row, shape in zip(rows, shapes, strict=True)
        ],
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode()

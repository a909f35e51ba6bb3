"""Reads the points that a surveyor measured on installed objects, into the project's CRS."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.registry import endings_of, formats_for
from lineside.formats.survey.datasets.unread_parts import looks_like_place
from lineside.formats.survey.import_context import FileLayer, ImportContext
from lineside.formats.survey.layer_reader import PLACE_COLUMNS, read_layer
from lineside.formats.survey.locate_points import FARTHEST
from lineside.formats.tabular.own_tables import is_setting_out_list
from lineside.formats.tabular.stated_accuracy import accuracy_columns, stated_accuracies
from lineside.formats.tabular.tables import Faults, TextRow, TextTable, column_name
from lineside.formats.vector.gpx import read_gpx
from lineside.formats.vector.kof import KofPoint, read_kof, rows_named
from lineside.geometry import crs as systems
from lineside.geometry.arrays import Floats
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.kinds import KINDS
from lineside.model.position import Side
from lineside.model.project import Project
from lineside.model.survey.measured_point import MeasuredPoint, is_short_for

SUFFIXES = endings_of(formats_for("measured"))
_COLUMNS = {"name": "", "kind": "", "track": "", "mileage": "", "offset": "m", "side": "", **PLACE_COLUMNS}
_COLUMNS |= {"accuracy": "m", "time": ""}
_MEASURED = {f"measured_{name}": _COLUMNS[name] for name in ("x", "y", "z", "mileage", "offset")}
_DESIGNED = re.compile(r"design|proje[ck]t|prosjekt|plan|teori|theor|nominal|cent(re|er)_?line|spormidte|senterlinje")
_ROUNDING = 0.00075  # what writing both coordinates to the millimetre can do
_NO_CHANCE = 3  # so many points are not built to the millimetre
_USUAL_GRIDS = "EPSG:25832", "EPSG:25833", "EPSG:25835"


def read_measured(project: Project, path: Path) -> tuple[list[MeasuredPoint], list[Remark]]:
    """Return the measured points in a file, and the remarks on it."""
    context = ImportContext(crs=project.crs)
    tracks = LineIndex([track.line for track in project.located_tracks])
    suffix = path.suffix.lower()
    if suffix == ".kof":
        table = _from_kof(project, path, tracks, context)
    elif suffix == ".gpx":
        table = context.in_project_crs(read_gpx(path))
        message = tr("GPX points may be 10 m off or more. Give better ones as a table with an accuracy column.")
        context.warn(str(path), message)
    elif suffix in SUFFIXES:
        table = _measured_rows(read_layer(path, "measured", {**_COLUMNS, **_MEASURED}, context), context)
    else:
        formats = ", ".join(SUFFIXES)
        raise InputError(tr("{path}: save the measured points as one of: {formats}.", path=path, formats=formats))
    if not table.rows:
        raise InputError(tr("{path}: it has no rows. Add the points under the column names.", path=path))
    points, errors = [], accuracy_columns(table)
    faults = Faults()
    accuracies = stated_accuracies(table, errors, faults)
    for index, row in enumerate(table):
        with located(row.place):
            if row.fault:
                raise InputError(row.fault)
            point = _point(project, row, row.place.replace(str(path), path.name))
            if index in faults:
                raise InputError(faults[index])
            if errors or table.has("accuracy"):  # an empty cell does not mean exact
                point = replace(point, accuracy=accuracies[index] or math.inf)
            points.append(point)
    xy = np.array([point.xy for point in points if point.xy])
    if len(xy) and not _near(tracks, xy):
        with located(str(path)):
            if _near(tracks, xy[:, ::-1]):
                raise InputError(tr("x and y seem to be swapped. Give the easting as x and the northing as y."))
            raise InputError(
                tr("no point lies within {limit:g} m of a track. Give them in the project's CRS.", limit=FARTHEST)
            )
    is_list = is_setting_out_list(table) or any(row.text("listed") for row in table)
    return _marked_if_designed(project, points, str(path), context, is_list=is_list), context.remarks


def _measured_rows(table: TextTable, context: ImportContext) -> TextTable:
    """The rows with their measured columns in place of the designed ones. A row that fills none is left out."""
    for column in table.columns:
        if column not in {*_COLUMNS, *_MEASURED} and not _DESIGNED.search(column) and looks_like_place(table, column):
            message = tr(
                "{file}: column '{name}' looks like a measurement, but is not read. "
                "Name it measured_x, measured_y or measured_mileage, or remove it.",
                file=table.name,
                name=column,
            )
            raise InputError(message)
    places = [column for column in ("measured_x", "measured_y", "measured_mileage") if table.has(column)]
    if not places:
        return table
    rows = []
    for row in table:
        if any(map(row.text, places)):
            with located(row.place):
                is_point = row.text("measured_x") or row.text("measured_y")
                point = shapely.Point(*map(row.required_number, ("measured_x", "measured_y"))) if is_point else None
            own = {name.removeprefix("measured_"): row.text(name) for name in _MEASURED}
            rows.append(TextRow(row.place, {**row.cells, **own}, point))
    if not rows:
        raise InputError(
            tr("{file}: column '{name}' is empty. Fill in what was measured.", file=table.name, name=places[0])
        )
    return replace(table, rows=tuple(rows))


def _marked_if_designed(
    project: Project, points: list[MeasuredPoint], file: str, context: ImportContext, *, is_list: bool
) -> list[MeasuredPoint]:
    """The points, marked where they only repeat the design: in a setting-out list, or if most of several do."""
    pegs = [(item, end) for item in project.objects for end in set(item.span)]
    places = [project.tracks[item.position.track].line.point(end, item.lateral) for item, end in pegs]
    designed = shapely.STRtree(shapely.points(np.reshape(places, (-1, 2))))

    def repeats(point: MeasuredPoint) -> bool:
        if point.xy:
            options = [pegs[each] for each in designed.query(shapely.Point(point.xy), "dwithin", distance=_ROUNDING)]
        else:
            options = [(item, end) for item in project.objects.named(point.name) for end in item.span]
        at = point.position
        return any(
            not at or (at.track == item.position.track and abs(at.distance - end) <= _ROUNDING) for item, end in options
        )

    same = list(map(repeats, points))
    if not any(same) or not (is_list or 2 * sum(same) > len(same)):
        return points
    message = tr(
        "{count} of its {total} points equal the design to the millimetre. Check that they were measured.",
        count=sum(same),
        total=len(same),
    )
    context.warn(file, message)
    if not is_list and sum(same) < _NO_CHANCE:
        return points
    return [replace(point, is_design=is_same) for point, is_same in zip(points, same, strict=True)]


def _point(project: Project, row: TextRow, source: str) -> MeasuredPoint:
    point = MeasuredPoint(row.text("name"), source, _kind(row), z=row.number("z"), time=row.text("time"))
    if (shape := row.geometry) is not None:
        if shape.geom_type not in ("Point", "MultiPoint") or shapely.get_num_coordinates(shape) != 1:
            raise InputError(tr("it is not one point. Give one point for each object."))
        x, y, z = shapely.get_coordinates(shape, include_z=True)[0].tolist()
        point = replace(point, xy=(x, y), z=z if np.isfinite(z) else point.z)
    if point.xy and not (row.text("track") and row.text("mileage")):
        return point
    if not row.text("mileage"):
        raise InputError(tr("it gives no place. Fill in x and y, or track and mileage."))
    position = project.position(row.required("track"), row.text("mileage"))
    side = row.text("side").lower()
    if side and side not in tuple(Side):
        raise InputError(tr("side cannot be '{text}'. Give left or right.", text=row.text("side")))
    return replace(point, position=position, offset=row.number("offset", "m"), side=Side(side) if side else None)


def _kind(row: TextRow) -> str:
    """Return the kind that a row names, or empty.

    A surveyor's own code means nothing here, but a misspelt kind must not go unnoticed.
    """
    name = column_name(row.text("kind") or row.text("code"))
    if row.text("kind") and name not in KINDS:
        known = ", ".join(KINDS)
        raise InputError(
            tr("kind cannot be '{text}'. Leave it empty, or give one of: {known}.", text=name, known=known)
        )
    return name if name in KINDS else ""


def _near(tracks: LineIndex, xy: Floats) -> int:
    return int((tracks.nearest(xy)[2] <= FARTHEST).sum())


def _from_kof(project: Project, path: Path, tracks: LineIndex, context: ImportContext) -> TextTable:
    rows: list[TextRow] = []
    kof = read_kof(path)
    for warning in kof.warnings:
        context.warn(str(path), warning)
    if kof.unread_rows:
        context.warn(str(path), tr("these elements are not read: {names}.", names=rows_named(kof.unread_rows)))
    for stated, group in groupby(kof.points, key=lambda point: point.crs):
        points = list(group)
        crs, xy = _kof_grid(str(path), points, stated, tracks, context)
        found = (
            TextRow(
                point.place,
                {**_named(project, point), "z": str(point.z or "")},
                shapely.Point(place),
            )
            for point, place in zip(points, xy, strict=True)
        )
        rows += context.in_project_crs(FileLayer(TextTable(str(path), ("name", "code", "z"), tuple(found)), crs)).rows
    return TextTable(str(path), ("name", "code", "z"), tuple(rows))


def _named(project: Project, point: KofPoint) -> dict[str, str]:
    """Return the name and code of a KOF point as cells.

    A setting-out list gives the full name and the kind in a comment above a point whose name it shortened.
    """
    for match in filter(None, (re.match(r"(.+?): (\w+)", text) for text in point.comments)):
        if match[2] in KINDS and project.objects.named(match[1]):
            if is_short_for(point.name, match[1]):
                return {"name": match[1], "code": match[2], "listed": "yes"}
            if point.name == match[1]:
                return {"name": point.name, "code": point.code, "listed": "yes"}
    return {"name": point.name, "code": point.code}


def _kof_grid(
    file: str, points: Sequence[KofPoint], stated: str, tracks: LineIndex, context: ImportContext
) -> tuple[str, Floats]:
    """Return the CRS and coordinates of KOF points.

    They are as the header says if that puts the points by the tracks; else the first usual CRS and axis order that
    does.
    """
    target, xy = context.crs or "", np.array([(point.x, point.y) for point in points])
    for crs in dict.fromkeys((stated or target, target, *_USUAL_GRIDS) if target else ("",)):
        for order in xy, xy[:, ::-1]:
            with suppress(InputError):
                if not _near(tracks, systems.converted(order, crs, target)):
                    continue
                if target and crs != (stated or target):
                    message = tr(
                        "the points lie by the tracks in {crs}, not in {stated}. They are read as {crs}; check that.",
                        crs=systems.crs_title(crs),
                        stated=systems.crs_title(stated or target),
                    )
                    context.warn(file, message)
                if order is not xy:
                    context.warn(
                        file, tr("the points lie by the tracks only with their axes swapped, and are read so.")
                    )
                return crs, order
    return stated, xy

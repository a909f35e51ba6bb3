"""Reads GeoJSON. GDAL is not used, since it follows links to a CRS and guesses at types."""

import json
from pathlib import Path
from typing import Any

import shapely.geometry

from lineside.errors import InputError, located
from lineside.formats.survey.import_context import FileLayer
from lineside.formats.tabular.tables import TextRow, TextTable, clean_cell, column_names
from lineside.formats.text import read_text
from lineside.language import tr


def read_geojson(path: Path, _dataset_kind: str) -> FileLayer:
    document = _document(path)
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise InputError(tr("{path}: it holds no GeoJSON features. Save it as a FeatureCollection.", path=path))
    rows = tuple(
        _row(feature, tr("{file}, feature {number}", file=path, number=number))
        for number, feature in enumerate(features, 1)
    )
    columns = tuple({column: None for row in rows for column in row.cells})
    with located(str(path)):
        crs = _crs(document.get("crs"))
    return FileLayer(TextTable(str(path), columns, rows), crs, degrees_by_custom=not crs)


def _document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(read_text(path), object_pairs_hook=_members)
    except json.JSONDecodeError as error:
        message = tr(
            "{path}, line {line}: this is not valid JSON ({cause}). Correct it, or export it again.",
            path=path,
            line=error.lineno,
            cause=error.msg,
        )
        raise InputError(message) from error
    except (RecursionError, ValueError) as error:
        message = tr("{path}: this is not valid JSON ({cause}). Correct it.", path=path, cause=str(error)[:80])
        raise InputError(message) from error
    return document if isinstance(document, dict) else {"features": document}


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for key, value in pairs:
            if members[key] != value:
                raise ValueError(tr("'{key}' is given twice", key=key))
    return members


def _crs(member: Any) -> str:
    match member:
        case None:
            return ""
        case str(name) | {"properties": {"name": str(name)}}:
            return name
        case {"properties": {"code": code}}:
            return f"EPSG:{code}"
    raise InputError(tr("its CRS is not given by name. Name one such as EPSG:2197, or take it out."))


def _row(feature: Any, place: str) -> TextRow:
    with located(place):
        properties = (feature.get("properties") or {}) if isinstance(feature, dict) else None
        if not isinstance(properties, dict):
            raise InputError(tr("this is not a GeoJSON feature. Export the file again."))
        cells = dict(zip(column_names(list(properties)), map(_text, properties.values()), strict=True))
        if feature.get("geometry") is None:
            return TextRow(place, cells)
        try:
            shape = shapely.geometry.shape(_flattened(feature["geometry"]))
        except (shapely.errors.ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as e:
            raise InputError(tr("its geometry is damaged. Draw it again, or remove the feature.")) from e
        return TextRow(place, cells, shape)


def _flattened(geometry: dict[str, Any]) -> dict[str, Any]:
    """The geometry with three numbers in every position: some have a measure too, and some lack their height."""

    def positions(nest: list[Any]) -> list[Any]:
        if nest and isinstance(nest[0], list):
            return [positions(inner) for inner in nest]
        height = nest[2] if len(nest) > 2 and nest[2] is not None else "nan"
        return nest and [float(nest[0]), float(nest[1]), float(height)]

    if "coordinates" not in geometry:
        return geometry
    # A ring closes only where its ends are equal, which two unknown heights never are.
    if "Polygon" in geometry["type"]:
        return {**geometry, "coordinates": _plan(geometry["coordinates"])}
    return {**geometry, "coordinates": positions(geometry["coordinates"])}


def _plan(nest: list[Any]) -> list[Any]:
    return [_plan(inner) for inner in nest] if nest and isinstance(nest[0], list) else nest[:2]


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if value != value else repr(value).removesuffix(".0")
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False)
    # JSON can spell half a character, which no file could then hold.
    return "" if value is None else clean_cell(str(value).encode(errors="replace").decode())

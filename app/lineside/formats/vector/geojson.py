"""Reads GeoJSON. GDAL is not used, since it follows links to a CRS and guesses at types."""

import json
from collections.abc import Iterable
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.survey.import_context import FileLayer
from lineside.formats.tabular.tables import Faults, TextRows, TextTable, clean_cell, column_names
from lineside.formats.text import read_text
from lineside.geometry.arrays import Floats, Shapes
from lineside.language import tr
from lineside.progress import checkpoint

# For each sort of geometry, what builds it and what it consists of.
_BUILDERS: dict[str, tuple[Any, str]] = {
    "linestring": (shapely.linestrings, "position"),
    "linearring": (shapely.linearrings, "corner"),
    "polygon": (shapely.polygons, "linearring"),
    "multipoint": (shapely.multipoints, "point"),
    "multilinestring": (shapely.multilinestrings, "linestring"),
    "multipolygon": (shapely.multipolygons, "polygon"),
    "geometrycollection": (shapely.geometrycollections, "geometry"),
}


def read_geojson(path: Path, _dataset_kind: str) -> FileLayer:
    document = _document(path)
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise InputError(tr("{path}: it holds no GeoJSON features. Save it as a FeatureCollection.", path=path))

    def place(index: int) -> str:
        return tr("{file}, feature {number}", file=path, number=index + 1)

    cells, faults = _properties(features)
    sound = features[: min(faults, default=len(features))]
    shapes = _shapes_or_fault([feature.get("geometry") for feature in sound], 0, faults)
    if faults:
        raise InputError(f"{place(min(faults))}: {faults[min(faults)]}")
    with located(str(path)):
        crs = _crs(document.get("crs"))
    return FileLayer(TextTable(str(path), tuple(cells), TextRows(place, cells, shapes)), crs, degrees_by_custom=not crs)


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


def _properties(features: list[Any]) -> tuple[dict[str, dict[int, str]], Faults]:
    """Return the features' properties by column, up to the first feature that has a fault, and that fault."""
    cells: dict[str, dict[int, str]] = {}
    columns: dict[tuple[str, ...], list[dict[int, str]]] = {}  # by the names that a feature has
    for index, feature in enumerate(features):
        properties = (feature.get("properties") or {}) if isinstance(feature, dict) else None
        if not isinstance(properties, dict):
            return cells, {index: tr("this is not a GeoJSON feature. Export the file again.")}
        if (names := tuple(properties)) not in columns:
            try:
                columns[names] = [cells.setdefault(column, {}) for column in column_names(names)]
            except InputError as error:
                return cells, {index: str(error)}
        for column, value in zip(columns[names], properties.values(), strict=True):
            column[index] = _text(value)
    return cells, {}


def _shapes_or_fault(geometries: list[Any], first: int, faults: Faults) -> Shapes:
    """Return the shapes of the features from index `first` on. The first that is damaged is added to `faults`."""
    checkpoint()
    try:
        return _shapes(geometries)
    except (shapely.errors.ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        half, known = len(geometries) // 2, len(faults)
        if half:
            _shapes_or_fault(geometries[:half], first, faults)
        else:
            faults[first] = tr("its geometry is damaged. Draw it again, or remove the feature.")
        if len(faults) == known:
            _shapes_or_fault(geometries[half:], first + half, faults)
        return np.full(len(geometries), None)


def _shapes(geometries: list[Any]) -> Shapes:
    """Return a shape for each of GeoJSON's geometries, or None for one that is null or empty."""
    sorts: dict[str, list[int]] = {}
    for index, geometry in enumerate(geometries):
        if geometry is not None:
            sorts.setdefault(geometry["type"].lower(), []).append(index)
    found = np.full(len(geometries), None)
    for sort, indices in sorts.items():
        if sort == "geometrycollection":
            found[indices] = _built(sort, [geometries[index].get("geometries", []) for index in indices])
        else:
            found[indices] = _built(sort, [geometries[index]["coordinates"] for index in indices])
    return found


def _built(sort: str, nests: list[Any]) -> Shapes:
    """Return the shapes of one sort, each from the list of its parts or positions."""
    sizes, found = np.fromiter(map(len, nests), np.intp, len(nests)), np.full(len(nests), None)
    if sort == "point":
        found[sizes > 0] = shapely.points(_positions([nest[0] if len(nest) == 1 else nest for nest in nests if nest]))
        return found
    (build, part), members = _BUILDERS[sort], list(chain.from_iterable(nests))
    if part in ("position", "corner"):
        # A ring closes only where its ends are equal, which two unknown heights never are.
        parts: Any = _positions(members, in_plan=part == "corner")
    else:
        parts = _shapes(members) if part == "geometry" else _built(part, members)
    if members:
        found[sizes > 0] = build(parts, indices=np.arange(np.count_nonzero(sizes)).repeat(sizes[sizes > 0]))
    return found


def _positions(positions: list[Any], *, in_plan: bool = False) -> Floats:
    """Return rows of x, y and z, or only x and y. Some positions have a measure too, and some lack their height."""
    axes: list[Iterable[Any]] = [map(itemgetter(0), positions), map(itemgetter(1), positions)]
    if not in_plan:
        axes.append(each[2] if len(each) > 2 and each[2] is not None else np.nan for each in positions)
    return np.column_stack([np.fromiter(map(float, axis), np.float64, len(positions)) for axis in axes])


def _text(value: Any) -> str:
    if isinstance(value, str) and value.isascii():
        return clean_cell(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if value != value else repr(value).removesuffix(".0")
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False)
    # JSON can spell half a character, which no file could then hold.
    return "" if value is None else clean_cell(str(value).encode(errors="replace").decode())

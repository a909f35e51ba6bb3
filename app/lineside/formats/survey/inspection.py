"""Looks into a file before it is imported: what it seems to hold, and its layers, columns and CRS."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.limits import open_archive
from lineside.formats.registry import Format, format_of, head_of
from lineside.formats.survey.folders import is_deliverable, is_document
from lineside.formats.survey.import_context import FileLayer, ImportContext
from lineside.formats.survey.layer_names import kind_suggested
from lineside.formats.survey.layer_reader import PLACE_COLUMNS, read_layer
from lineside.formats.tabular.headings import Columns, standard_columns
from lineside.formats.tabular.own_tables import kind_of_own_table
from lineside.formats.tabular.tables import TextTable
from lineside.formats.tabular.workbooks import sheet_text
from lineside.geometry.crs import crs_name
from lineside.language import tr
from lineside.model.survey.import_account import FileChoice

# Columns that give a dataset kind away, the most telling first.
_TELLING: tuple[tuple[str, tuple[str, ...]], ...] = (
    ("dispensations", ("rule", "approver")),
    ("braking", ("brake", "from_speed")),
    ("objects", ("kind", "track")),
    ("objects", ("kind", "mileage")),
    ("mileage", ("back", "ahead")),
    ("speeds", ("speed", "from")),
    ("cant", ("cant", "mileage")),
    ("cant", ("cant", "from")),
    ("gradients", ("gradient", "track")),
    ("gradients", ("gradient", "mileage")),
    ("gradients", ("gradient", "from")),
    ("tracks", ("track", "x", "y", "z", "mileage")),
    ("gradients", ("altitude", "mileage")),
    ("tracks", ("track", "start_mileage")),
    ("obstacles", ("top",)),
)
_PLACES = {"x", "y", "longitude", "latitude", "wkt", "mileage", "from", "to", "distance"}
# Two large numbers near each other, or two with the decimals that degrees need.
_COORDINATES = re.compile(
    rb"\d{6}\b\D[^\n]{0,24}?\d{6}|\d{5}[.,]?\d{0,12}[ \t,;|_]{1,20}\d{5}|\d\.\d{5,}[ \t,;_]+\d+\.\d{5}"
)
_BINARY = re.compile(rb"\0\0|[\x01-\x08\x0e-\x19]")
_SIZES = {"height", "top", "base", "width", "diameter", "radius"}
_MILEAGE = re.compile(rb"\d\+\d{3}\b")
_FOR_A_COMMAND = re.compile(r"locate|measured|as.?built")  # what a command's own input is called


class GuessBasis(IntEnum):
    """The grounds for a guess at what a file holds, the weakest first."""

    NONE = 0  # it does not look like survey data
    UNKNOWN_DATA = 1  # it does, but of no kind in particular
    SHAPES = 2
    COLUMNS = 3
    NAME = 4
    STATED = 5  # by the user, or by a name that is a dataset kind


@dataclass(frozen=True)
class Inspection:
    """The result of looking into a file: the kind of dataset that it seems to hold, and its layers, columns and CRS."""

    holds: str = "tracks"
    reason: str = ""  # a sentence; empty if nothing speaks for the guess
    layers: tuple[str, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()  # each with its first value
    crs: str = ""  # as the file states it
    points: tuple[tuple[float, ...], ...] = ()  # a few, as they stand in the file
    evidence: GuessBasis = GuessBasis.NONE


class _Probe(ImportContext):
    """An import context that notes the CRS that a file states, and converts nothing."""

    stated = ""

    def in_project_crs(self, layer: FileLayer) -> TextTable:
        self.stated = layer.crs
        return layer.table


def inspect(path: Path, kinds: Mapping[str, Columns], choice: FileChoice, hint: str = "") -> Inspection:
    """Return as much as can be learnt of a file. What is wrong with it is for the import to say.

    `hint` is what its folder or file is named for, which counts if its own name says nothing.
    """
    known, layers = format_of(path), _layers_of(path)
    layer = choice.layer or ("" if not known or known.is_drawing or layers[1:] else "".join(layers))
    named = (kind_suggested(choice.layer) or kind_suggested(path.stem)) or kind_suggested(layer) or hint
    if not (known and known.rows):
        return _without_rows(path, known, named)
    named = named if named in kinds else ""
    found = Inspection(named or "tracks", tr("Guessed from its name.") if named else "", layers)
    try:
        # A drawing gives all its shapes as obstacles.
        dataset_kind = choice.holds or named or ("tracks" if _has_tracks(path, known) else "obstacles")
        table = read_layer(path, dataset_kind, {}, _Probe(choice=FileChoice(layer=choice.layer)))
    except InputError:
        is_meant = named and (path.suffix.lower() == ".csv" or kind_suggested(choice.layer))
        is_prose = not is_meant and _is_prose(path, known, choice.layer)
        return found if is_prose else replace(found, evidence=GuessBasis.NAME if named else GuessBasis.UNKNOWN_DATA)
    rows = table.by_column
    is_blank = not (any(rows.cells.values()) or any(rows.shapes))
    if is_blank and not (named or _is_prose(path, known, choice.layer)):
        return replace(found, evidence=GuessBasis.UNKNOWN_DATA)  # such as JSON that is no GeoJSON
    first = ((name, next(filter(None, rows.column(name).values()), "")) for name in table.columns)
    found = replace(found, columns=tuple(first))
    if own := kind_of_own_table(table):
        return replace(found, holds=own, reason=tr("Lineside wrote it."), evidence=GuessBasis.NAME)
    if known.name in ("CSV", "XLSX") and named != "dispensations" and is_deliverable(path):
        return Inspection(layers=layers, columns=found.columns)  # its other tables are worked out from those
    probe = _Probe(choice=FileChoice(layer=choice.layer, columns=choice.columns))
    with suppress(InputError):
        table = read_layer(path, dataset_kind, PLACE_COLUMNS, probe)
    found = _guessed(found, table, kinds, named, path)
    points = shapely.get_coordinates(table.by_column.shapes[:: len(table) // 20 + 1])
    found = replace(found, points=tuple(map(tuple, points[:: len(points) // 20 + 1].tolist())))
    with suppress(InputError):
        found = replace(found, crs=crs_name(probe.stated) if probe.stated else "")
    return found


def _layers_of(path: Path) -> tuple[str, ...]:
    known = format_of(path)
    with suppress(InputError):
        return tuple(known.layers(path)) if known and known.layers else ()
    return ()


def _has_tracks(path: Path, known: Format) -> bool:
    with suppress(InputError):
        return not known.is_drawing or bool(read_layer(path, "tracks", {}, _Probe()))
    return False


def _without_rows(path: Path, known: Format | None, named: str) -> Inspection:
    """Inspect a file that is no table: an alignment, terrain, a cloud, or a format that Lineside does not read."""
    is_other_xml = known and path.suffix.lower() == ".xml" and not re.match(known.start, head_of(path), re.DOTALL)
    if known and known.add and not is_other_xml:
        if known.holds == "tracks" and named not in ("", "tracks"):
            return Inspection(evidence=GuessBasis.SHAPES)
        return Inspection(known.holds, evidence=GuessBasis.NAME if named == known.holds else GuessBasis.SHAPES)
    if (known and not is_other_xml) or _may_hold_survey(head_of(path)):
        return Inspection(named or "tracks", evidence=GuessBasis.NAME if named else GuessBasis.UNKNOWN_DATA)
    return Inspection()


def _is_prose(path: Path, known: Format, sheet: str) -> bool:
    """Return whether a text, sheet or archive that gives no table has nothing in it that could be survey data."""
    try:
        if known.name == "XLSX":
            return not _may_hold_survey(sheet_text(path, sheet).encode(errors="replace"))
        if known.name == "ZIP":
            with open_archive(path) as archive:
                return all(is_document(Path(member)) for member in archive.namelist() if not member.endswith("/"))
    except InputError:
        return False
    return known.name in ("CSV", "GeoJSON") and not _may_hold_survey(head_of(path))


def _may_hold_survey(start: bytes) -> bool:
    """Return whether a file that starts so is no text, or has coordinates or rows of figures in it."""
    if _BINARY.search(start):
        return True
    text = start.replace(b"\0", b"")
    rows = [line for line in text.splitlines() if len(re.findall(rb"\d+[.,+]?\d*", line)) * 8 > len(line.strip()) > 2]
    has_stretch = any(len(_MILEAGE.findall(line)) > 1 for line in rows)
    return len(rows) >= 3 or has_stretch or bool(_COORDINATES.search(text)) or b'"coordinates"' in text


def column_read_as(column: str, columns: Columns) -> str:
    """Return the one of `columns` that a heading is read as. Empty if there is none."""
    with suppress(InputError):
        read = standard_columns(TextTable("", (column,), ()), columns, ImportContext()).columns
        return next((name for name in read if name in columns), "")
    return ""


def _has_places(first_row: Sequence[tuple[str, str]], kinds: Mapping[str, Columns], *, has_track: bool) -> bool:
    """Return whether a table has coordinates or mileages, going by its headings and first values."""
    headings, values = (" ".join(cell[side] for cell in first_row).encode(errors="replace") for side in (0, 1))
    if any(pattern.search(text) for pattern in (_COORDINATES, _MILEAGE) for text in (headings, values)):
        return True
    figure = r"\d" if has_track else r"\d[.,]\d|\d{3}"  # a time sheet has from and to as well
    filled = [column for column, value in first_row if re.search(figure, value)]
    return any(column_read_as(column, known) in _PLACES for column in filled for known in kinds.values())


def _guessed(found: Inspection, table: TextTable, kinds: Mapping[str, Columns], named: str, path: Path) -> Inspection:
    """Return the inspection with the dataset kind that the table's columns, name or shapes speak for."""
    every = table.by_column.shapes
    samples = every[np.unique(shapely.get_type_id(every), return_index=True)[1]]
    shapes = {shape.geom_type.removeprefix("Multi") for shape in samples if shape is not None}
    headings = {*table.columns, *dict(found.columns)}  # reading the places has renamed some
    has = {
        dataset_kind: {column_read_as(column, known) for column in headings} - {""}
        for dataset_kind, known in kinds.items()
    }
    told = [(dataset_kind, telling) for dataset_kind, telling in _TELLING if has[dataset_kind].issuperset(telling)]
    if shapes == {"LineString"}:  # a centre line may well carry a speed or a kind among its attributes
        told = [(dataset_kind, telling) for dataset_kind, telling in told if dataset_kind in ("tracks", named)]
    elif shapes and "height" in has["obstacles"] and "track" not in has["tracks"]:
        told.append(("obstacles", ("height",)))
    if named in ("tracks", "obstacles") and shapes and "objects" not in dict(told):
        told = [(dataset_kind, telling) for dataset_kind, telling in told if dataset_kind in ("obstacles", named)]
    if not (told or shapes) and "name" in has["obstacles"] and has["obstacles"] & _SIZES:
        told = [("obstacles", tuple(sorted(has["obstacles"] & _SIZES)))]  # sizes for obstacles that lie elsewhere
    is_placed = shapes or _has_places(found.columns, kinds, has_track="track" in has["tracks"])
    is_report = table.has("status", "rule") or table.has("field", "value")
    if is_report or not (told or is_placed or (named and has[named])):
        return found
    if _FOR_A_COMMAND.search(path.stem.lower()) and not named and "obstacles" not in dict(told):
        return replace(found, holds=told[0][0]) if told else found
    for dataset_kind, telling in sorted(told, key=lambda option: option[0] != named):
        reason = tr("Guessed from its columns: {names}.", names=", ".join(telling))
        return replace(
            found,
            holds=dataset_kind,
            reason=reason,
            evidence=GuessBasis.NAME if dataset_kind == named else GuessBasis.COLUMNS,
        )
    if named:
        return replace(found, evidence=GuessBasis.NAME)
    found = replace(found, reason=tr("Guessed from its geometry."), evidence=GuessBasis.SHAPES)
    if "Polygon" in shapes or (shapes and "height" in has["obstacles"] and "track" not in has["tracks"]):
        return replace(found, holds="obstacles")
    if shapes == {"Point"} and "mileage" in has["mileage"] and "track" not in has["mileage"]:
        return replace(found, holds="mileage", reason=tr("Guessed from its columns: {names}.", names="x, y, mileage"))
    if shapes == {"LineString"}:
        return found
    if shapes == {"Point"} and "track" in has["tracks"]:
        return replace(found, reason=tr("Guessed from its columns: {names}.", names="track, x, y"))
    return replace(found, reason="", evidence=GuessBasis.UNKNOWN_DATA)

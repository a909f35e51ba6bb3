"""Looks into a file before it is imported: what it seems to hold, and its layers, columns and CRS."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import shapely

from lineside.errors import InputError
from lineside.formats.survey.layers import PLACE_COLUMNS, READERS, Columns, read_layer, standard_columns
from lineside.formats.survey.reading import Layer, Reading
from lineside.formats.tabular import workbooks
from lineside.formats.tabular.tables import Table
from lineside.formats.vector.gis_files import layer_names
from lineside.formats.vector.map_files import MODULES, drawing_in, layers_in
from lineside.geometry.crs import crs_name
from lineside.language import tr
from lineside.model.file_choice import FileChoice

# Columns that give a stem away, the most telling first.
_TELLING = (
    ("dispensations", ("rule", "approver")),
    ("braking", ("brake", "from_speed")),
    ("objects", ("kind", "track")),
    ("objects", ("kind", "mileage")),
    ("mileage", ("back", "ahead")),
    ("speeds", ("speed", "from")),
    ("cant", ("cant", "mileage")),
    ("gradients", ("gradient", "track")),
    ("gradients", ("altitude", "mileage")),
    ("tracks", ("track", "start_mileage")),
    ("obstacles", ("top",)),
)
# How words in a file's name begin. Tracks come last, since any file may be named after its track.
_WORDS = {
    "speeds": "speed|hastighe",
    "cant": r"cant\b|overhøjde|overhøyde",
    "gradients": r"gradient|profil|længdeprofil|lengdeprofil|stigning|fald\b",
    "mileage": "mileage|kilometrering|kjedebrudd|km ?post",
    "objects": r"object|objekt|signal(s|er)?\b|balise|board|mærke|skilt",
    "obstacles": r"obstacle|hindring|building|bygning|mast(s|er)?\b|walls?\b",
    "tracks": "track|spor|alignment|cent(re|er) ?line",
}


@dataclass(frozen=True)
class Inspection:
    holds: str = "tracks"
    reason: str = ""  # a sentence; empty if nothing speaks for the guess
    layers: tuple[str, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()  # each with its first value
    crs: str = ""  # as the file states it
    points: tuple[tuple[float, ...], ...] = ()  # a few, as they stand in the file


class _Probe(Reading):
    """Notes the CRS that a file states, and converts nothing."""

    stated = ""

    def placed(self, layer: Layer) -> Table:
        self.stated = layer.crs
        return layer.table


def inspect(path: Path, stems: Mapping[str, Columns], choice: FileChoice) -> Inspection:
    """As much as can be learnt. What is wrong with the file is for the import to say."""
    if path.suffix.lower() not in READERS:
        return Inspection()
    words = " ".join(re.findall(r"[^\W\d_]+", f"{path.stem} {choice.layer}".lower()))
    named = next((stem for stem, start in _WORDS.items() if re.search(rf"\b({start})", words)), "")
    found = Inspection(named, tr("Guessed from its name.")) if named else Inspection()
    stem, plain = choice.holds or found.holds, FileChoice(layer=choice.layer)
    with suppress(InputError):
        found = replace(found, layers=tuple(layers_of(path)))
        table = read_layer(path, stem, {}, _Probe(choice=plain))
        first = ((name, next((row.text(name) for row in table if row.text(name)), "")) for name in table.columns)
        found = replace(found, columns=tuple(first))
        probe = _Probe(choice=replace(plain, columns=choice.columns))
        with suppress(InputError):
            table = read_layer(path, stem, PLACE_COLUMNS, probe)
        holds, reason = _by_content(table, stems, named)
        found = replace(found, holds=holds or found.holds, reason=reason or found.reason)
        points = shapely.get_coordinates([row.geometry for row in table.rows[:: len(table) // 20 + 1]])
        found = replace(found, points=tuple(map(tuple, points[:: len(points) // 20 + 1].tolist())))
        found = replace(found, crs=crs_name(probe.stated) if probe.stated else "")
    return found


def layers_of(path: Path) -> list[str]:
    if path.suffix.lower() in MODULES:
        return layers_in(path)
    if path.suffix.lower() in workbooks.SUFFIXES:
        return workbooks.sheet_names(path)
    suffix = path.suffix.lower()
    if suffix in workbooks.SUFFIXES:
        return workbooks.sheet_names(path)
    if suffix in MODULES:
        return sorted({feature.layer for feature in drawing_in(path, "obstacles").features})
    return layer_names(path) if suffix == ".gpkg" else []


def meaning(column: str, columns: Columns) -> str:
    """Which of `columns` a heading is read as, if any."""
    with suppress(InputError):
        read = standard_columns(Table("", (column,), ()), columns, Reading()).columns
        return next((name for name in read if name in columns), "")
    return ""


def _by_content(table: Table, stems: Mapping[str, Columns], named: str) -> tuple[str, str]:
    shapes = {row.geometry.geom_type.removeprefix("Multi") for row in table if row.geometry is not None}
    has = {stem: {meaning(column, known) for column in table.columns} for stem, known in stems.items()}
    # A centre line may well carry a speed or a kind among its attributes.
    if shapes != {"LineString"}:
        told = [(stem, telling) for stem, telling in _TELLING if has[stem].issuperset(telling)]
        for stem, telling in sorted(told, key=lambda option: option[0] != named):
            return stem, tr("Guessed from its columns: {names}.", names=", ".join(telling))
    if named:
        return "", ""
    if "Polygon" in shapes or (shapes and "height" in has["obstacles"] and "track" not in has["tracks"]):
        return "obstacles", tr("Guessed from its geometry.")
    if shapes == {"Point"} and "mileage" in has["mileage"] and "track" not in has["mileage"]:
        return "mileage", tr("Guessed from its columns: {names}.", names="x, y, mileage")
    return ("tracks", tr("Guessed from its geometry.")) if shapes == {"LineString"} else ("", "")

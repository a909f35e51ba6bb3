"""Applies the user's corrections to a file's rows: the unit, the order of the axes, and values for empty cells."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import shapely

from lineside.errors import InputError
from lineside.formats.tabular.tables import Faults, TextTable
from lineside.language import tr
from lineside.model.survey.import_account import METRES_IN, FileChoice

_COORDINATES = ("x", "y", "z")


def layer_key(path: Path, layer: str) -> Path:
    """Return a made-up path, `file:layer`, that is the key of a layer's or sheet's choice in a dictionary of paths."""
    return Path(f"{path}:{layer}") if layer else path


def choice_for(choices: Mapping[Path, FileChoice], path: Path, layer: str = "") -> FileChoice:
    """The choice for a file, with whatever was chosen for one of its layers or sheets laid over it."""
    own = choices.get(layer_key(path, layer), FileChoice())
    return replace(choices.get(path, FileChoice()), **{name: value for name, value in vars(own).items() if value})


def with_cells_corrected(table: TextTable, columns: Mapping[str, str], choice: FileChoice) -> TextTable:
    """Return the table with its lengths in metres, and the user's values in its empty cells.

    `columns` gives each known column's unit. Coordinates are left to `in_metres`.
    """
    lengths = [name for name, unit in columns.items() if unit == "m" and name not in _COORDINATES and table.has(name)]
    factor = _metres_per_unit(choice)
    if not choice.filled and (factor == 1 or not lengths):
        return table

    rows, faults = table.by_column, Faults()
    cells = dict(rows.cells)
    for name in lengths if factor != 1 else ():
        sizes = (rows.numbers(name, "", faults) * factor).tolist()
        cells[name] = {index: text and f"{sizes[index]:.6f}" for index, text in rows.column(name).items()}
    if faults:
        raise InputError(f"{rows.place(min(faults))}: {faults[min(faults)]}")
    for name, filling in dict(choice.filled).items():
        cells[name] = {index: cells.get(name, {}).get(index) or filling for index in range(len(rows))}
    return replace(table.changed(cells=cells), columns=tuple(dict.fromkeys([*table.columns, *dict(choice.filled)])))


def in_metres(table: TextTable, choice: FileChoice) -> TextTable:
    """The table with its geometry as easting, northing and altitude in metres."""
    factor = _metres_per_unit(choice)
    if factor == 1 and not choice.swapped:
        return table
    shapes = table.by_column.shapes.copy()
    points = shapely.get_coordinates(shapes, include_z=True)[:, [1, 0, 2] if choice.swapped else [0, 1, 2]]
    return table.changed(shapes=shapely.set_coordinates(shapes, points * factor))


def refuse_reshaping(choice: FileChoice) -> None:
    """Refuse swapped axes or another unit for a designed alignment.

    Its radii, mileages and levels would not follow its coordinates.
    """
    if choice.swapped or _metres_per_unit(choice) != 1:
        raise InputError(tr("this kind of file states its own axis order and unit. Leave them as the file states."))


def _metres_per_unit(choice: FileChoice) -> float:
    if choice.unit and choice.unit not in METRES_IN:
        raise InputError(tr("'{unit}' is not a known unit. Choose another.", unit=choice.unit))
    return METRES_IN.get(choice.unit, 1.0)

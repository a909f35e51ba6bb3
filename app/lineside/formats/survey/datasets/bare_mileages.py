"""Settles whether the bare numbers in a table's mileage columns are kilometres or metres, for all of them at once."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lineside.errors import InputError, located
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.language import tr
from lineside.model.mileage import parse_mileage
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE

_BARE = re.compile(r"[−-]?\d{1,9}(?:[.,]\d*)?", re.ASCII)
_CROWDED = 10.0  # metres from 0+000, within which no survey has all its objects
_CROWDED_STRETCHES = 50.0  # or all its speeds, gradients or cant


def with_mileage_unit(project: Project, table: TextTable, columns: Sequence[str], *, stretches: bool) -> TextTable:
    """The table with the unit added to each bare mileage. With `stretches`, its rows cover track from end to end."""
    columns = [column for column in columns if table.has(column)]
    ranges = {name: _labelled(project, name) for name in project.tracks}
    line = min(low for low, _ in ranges.values()), max(high for _, high in ranges.values())
    ranges_of: dict[tuple[float, tuple[float, float]], tuple[str, str]] = {}  # with the place and text of each
    for row in table.rows:
        for column in columns:
            if _BARE.fullmatch(text := row.text(column)) and (number := _number(text)):
                ranges_of.setdefault((number, ranges.get(row.text("track"), line)), (row.place, text))
    if not ranges_of:
        return table
    as_km, as_m = ({key for key in ranges_of if key[1][0] <= key[0] * factor <= key[1][1]} for factor in (1000, 1))
    numbers = {abs(number) for number, _ in ranges_of}
    # Read as metres, such numbers would all lie at the very start of the line.
    small = max(numbers) <= max(2 * line[1] / 1000 + 1, _CROWDED_STRETCHES if stretches else _CROWDED)
    if as_km - as_m and as_m - as_km and not small:
        first, second = (ranges_of[min(keys)] for keys in (as_km - as_m, as_m - as_km))
        message = tr(
            "{place}: '{text}' lies on the track only as kilometres, and '{other}' only as metres. Use one unit.",
            place=first[0],
            text=first[1],
            other=second[1],
        )
        raise InputError(message)
    if not (as_km or as_m):
        unit = "km" if small else "m"
    elif not as_m or not small:
        unit = "km" if len(as_km) > len(as_m) else "m"
    elif stretches or as_km - as_m or (len(numbers) > 2 and max(numbers) <= _CROWDED):
        unit = "km"
    else:
        place, text = ranges_of[min(as_m)]
        with located(place):
            parse_mileage(text)  # which refuses a bare number, and offers both ways to write it
        return table
    rows = []
    for row in table:
        labels = {column: f"{text} {unit}" for column in columns if _BARE.fullmatch(text := row.text(column))}
        rows.append(TextRow(row.place, {**row.cells, **labels}, row.geometry, row.measures, row.fault))
    return replace(table, rows=tuple(rows))


def _number(text: str) -> float:
    return float(text.replace(",", ".").replace("−", "-"))


def _labelled(project: Project, name: str) -> tuple[float, float]:
    """The lowest and the highest mileage of a track."""
    low, high = project.tracks[name].scale.extent
    return low - MILLIMETRE, high + MILLIMETRE

"""The mileage columns of a table of centre lines: a mileage at each vertex, or from and to for each line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.tabular.headings import holds_numbers
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.geometry.arrays import Floats
from lineside.language import tr
from lineside.model.mileage import Mileage, parse_mileage, possible_mileages

COLUMNS = dict.fromkeys(["mileage", "from", "to"], "")


def mileage_columns(table: TextTable) -> list[str]:
    """Return the table's columns `mileage`, `from` and `to` where they hold mileages, and not names of stations."""
    return [column for column in COLUMNS if table.has(column) and holds_numbers(table, column)]


def without_other_columns(table: TextTable, columns: Sequence[str]) -> TextTable:
    """The table with a new name for each of the columns that does not hold mileages, which keeps it an attribute."""
    names = {column: f"{column}_name" for column in COLUMNS if table.has(column) and column not in columns}
    if not names:
        return table
    rows = tuple(replace(row, cells={names.get(old, old): text for old, text in row.cells.items()}) for row in table)
    return replace(table, columns=tuple(names.get(old, old) for old in table.columns), rows=rows)


def measure(row: TextRow, *columns: str) -> float:
    """The first of the row's mileages in these columns, as an M value: metres, or a bare number as it stands."""
    for column in columns:
        if text := row.text(column):
            try:
                return possible_mileages(text)[-1].metres
            except InputError as error:
                raise InputError(f"{row.place}: {error}") from error
    return np.nan


def ends_of_line(row: TextRow) -> tuple[float, float]:
    """The M values that a line's row gives for its two ends; NaN for one that it does not give."""
    start = measure(row, "from", "mileage", *["start_mileage"] * bool(row.text("to")))
    return start, measure(row, "to")


def at_vertices(rows: Sequence[TextRow]) -> Floats:
    """The M value of each row of points. A from and a to that hold for the whole track go to its ends."""
    found = np.array([measure(row, "mileage") for row in rows])
    if np.isfinite(found).any():
        return found
    starts, ends = (np.array([measure(row, column) for row in rows]) for column in ("from", "to"))
    if len(set(starts[np.isfinite(starts)])) > 1:  # each row has the stretch up to the next
        return starts
    found[0] = np.fmin.reduce(starts) if np.isfinite(starts).any() else ends_of_line(rows[0])[0]
    found[-1] = np.fmax.reduce(ends)
    return found


def lone_start(rows: Sequence[TextRow], measures: Floats) -> Mileage | None:
    """The start of a track whose rows give one mileage only, which must be that of its first row."""
    stated = [(row, text) for row in rows for column in COLUMNS if (text := row.text(column))]
    if not stated or len(set(measures[np.isfinite(measures)].tolist())) > 1:
        return None
    row, text = stated[0]
    with located(row.place):
        if row is not rows[0] or not (row.text("mileage") or row.text("from")):
            raise InputError(tr("one mileage is not enough here. Give it on the track's first row, or on every row."))
        return parse_mileage(text)


def rounding_of(rows: Sequence[TextRow], measures: Floats, length: float) -> float:
    """The step in metres to which the mileages seem to be rounded, if they come from columns: 1 for km 12,345."""
    known = measures[np.isfinite(measures)]
    if len(known) < 2 or not any(row.text(column) for row in rows[:2] for column in COLUMNS):
        return 0.0
    metres = known * (1000 if np.ptp(known) < length / 30 else 1)
    return next((step for step in (1.0, 0.1) if np.allclose(metres / step, np.round(metres / step), 0, 1e-4)), 0.0)

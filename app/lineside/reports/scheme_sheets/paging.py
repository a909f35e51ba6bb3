"""Cuts a scheme's matrix into sheets."""

from itertools import groupby
from typing import NamedTuple

from lineside.rules.hooks.scheme import Scheme, SchemeCell, SchemeRow


class Line(NamedTuple):
    """One row as it is printed. It stands for several if they are alike on the sheet."""

    label: str
    cells: tuple[SchemeCell | None, ...]


def row_label(scheme: Scheme, row: SchemeRow) -> str:
    return row.label if row.occupied is None else scheme.intervals[row.occupied].name


def column_runs(count: int, columns: int) -> list[range]:
    """Each begins with the last column of the one before."""
    return [range(start, min(start + columns, count)) for start in range(0, max(count - 1, 1), columns - 1)]


def lines_of(scheme: Scheme, run: range) -> list[Line]:
    def look(row: SchemeRow) -> object:
        texts = [cell and (cell.sends, cell.text) for cell in row.cells[run.start : run.stop]]
        return row.occupied is None and row.label, texts

    lines = []
    for _, alike in groupby(scheme.rows, look):
        first, *others = alike
        if any(cells := first.cells[run.start : run.stop]):
            lines.append(Line(" … ".join(row_label(scheme, row) for row in [first, *others[-1:]]), cells))
    return lines

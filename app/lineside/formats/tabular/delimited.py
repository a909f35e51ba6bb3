"""Finds the heading and the rows of a table, in text or in a sheet, as people and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.tabular.tables import (
    FORMULA,
    MOST_COLUMNS,
    TextRows,
    TextTable,
    check_table_size,
    clean_cell,
    column_name,
    column_names,
    empty,
    heading_score,
)
from lineside.formats.text import read_text
from lineside.language import tr
from lineside.progress import checkpoint

TITLE_ROWS = 30
_DELIMITERS = ",;\t|"
_INVISIBLE = "\ufeff\u200b\u2060\x1a"
_SORTS = {
    "shape": re.compile(r"(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)[ ZM]*\(.*", re.I | re.S),
    "number": re.compile(r"(km\.? *)?[+−-]?\d[\d.,+' ]*(k?m)?", re.IGNORECASE),
}

Record = tuple[int, list[str]]  # a row's number and its cells


def read_table(path: Path, *required: str) -> TextTable:
    """A CSV or tab-separated file that has the `required` columns."""
    return table_from_text(read_text(path), str(path), *required)


def table_from_text(text: str, name: str, *required: str) -> TextTable:
    """The table in `text`, whose heading may stand under a title. Messages call it `name`."""
    for character in _INVISIBLE:
        text = text.replace(character, "")
    if not text.strip():
        raise empty(name)
    check_table_size(name, rows=max(text.count("\n"), text.count("\r")))
    lines = io.StringIO(text, newline="").readlines()
    first, delimiter = _heading(lines, required)
    check_table_size(name, cells=text.count(delimiter))
    above: list[Record] = []
    for index in (index for index in range(first) if lines[index].strip()):
        with suppress(InputError):  # a title need not pair its quotes
            above += _records(lines[: index + 1], index, delimiter, name)
    table = table_from_records(_records(lines, first, delimiter, name), name, delimiter, above)
    table.require(*required)
    return table


def row_place(name: str, number: int) -> str:
    """Return how messages name a row of the table `name`."""
    return tr("{file}, row {row}", file=name, row=number)


def table_from_records(
    records: Iterator[Record], name: str, delimiter: str = ",", above: Sequence[Record] = ()
) -> TextTable:
    """The table whose heading is the first record. Of the records `above` it, those like its data are read."""
    headings = next(records)[1]
    check_table_size(name, columns=sum(map(bool, headings)))
    with located(name):
        columns = column_names(headings)
    below = list(islice(records, TITLE_ROWS))
    strays = [record for record in above if _is_data(record[1], len(columns), below)]
    numbers: list[int] = []
    found: dict[str, dict[int, str]] = {column: {} for column in columns}
    filling, first_word = [found[column] for column in columns], columns[0].partition("_")[0]
    unnamed = [index for index, column in enumerate(columns) if index and not column]
    for number, cells in chain(strays, below, records):
        is_blank = not "".join(cells).strip("-–—_`")
        if is_blank or (
            first_word in cells[0].lower() and all(map(_is_heading, cells, columns)) and len(cells) == len(columns)
        ):
            continue  # a blank row or a ruled line, or the heading again where two files were joined
        if any(cells[len(columns) :]) or (unnamed and any(cells[at] for at in unnamed if at < len(cells))):
            message = tr(
                "{place}: a cell has no column name above it. "
                "Name the column, or put values that hold '{delimiter}' in double quotes.",
                place=row_place(name, number),
                delimiter=delimiter,
            )
            raise InputError(message)
        index = len(numbers)
        numbers.append(number)
        for own, cell in zip(filling, cells, strict=False):
            own[index] = cell
    found.pop("", None)
    rows = TextRows(lambda index: row_place(name, numbers[index]), found, np.full(len(numbers), None))
    title = " ".join(cell for record in above if record not in strays for cell in record[1] if cell)
    return TextTable(name, tuple(found), rows, title=title)


def _is_heading(cell: str, column: str) -> bool:
    return column_name(cell) == column


def _is_data(cells: list[str], width: int, below: list[Record]) -> bool:
    """Return whether a row above the heading is no title, but has numbers or shapes where the rows below have."""
    filled = {index: _sort_of(cell) for index, cell in enumerate(cells[:width]) if cell}
    if list(filter(None, cells)) == [str(number + 1) for number in range(len(filled))]:
        return False  # it numbers the columns
    fits = clashes = 0
    for index, sort in filled.items():
        sorts = {_sort_of(row[index]) for _, row in below if index < len(row) and row[index]} or {sort}
        if sort == "shape":
            return True
        fits += sort == "number" and sort in sorts
        clashes += sort == "text" and sort not in sorts
    return fits > 2 * clashes and 2 * len(filled) >= width and (len(filled) > 2 or fits == 2)


def _sort_of(cell: str) -> str:
    return next((sort for sort, pattern in _SORTS.items() if pattern.fullmatch(cell)), "text")


def _heading(lines: list[str], required: Iterable[str]) -> tuple[int, str]:
    """The line and the delimiter that give the most known column names."""

    def score(option: tuple[int, str]) -> tuple[int, int, int]:
        cells = [cell.strip().strip('"') for cell in lines[option[0]].split(option[1], MOST_COLUMNS)]
        return heading_score(cells, required), -option[0], len(cells)

    filled = islice((index for index, line in enumerate(lines) if line.strip()), TITLE_ROWS)
    return max(((index, delimiter) for index in filled for delimiter in _DELIMITERS), key=score)


def _records(lines: list[str], first: int, delimiter: str, name: str) -> Iterator[Record]:
    csv.field_size_limit(2**30)  # a whole centre line may stand in one cell
    # Strict, since a quote that is never closed would otherwise swallow the rows after it.
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True, strict=True)
    has_marks, number = any("'" in line for line in lines), first + 1
    try:
        for raw in reader:
            if not number % 4096:
                checkpoint(number, len(lines))
            cells = list(map(clean_cell, raw))
            yield (
                number,
                [cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell for cell in cells]
                if has_marks
                else cells,
            )
            number = first + reader.line_num + 1
    except csv.Error as error:
        place = row_place(name, number)
        raise InputError(tr("{place}: its double quotes do not pair up. Correct them.", place=place)) from error

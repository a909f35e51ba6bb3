"""Reads tables of text as people and spreadsheets save them. Every cell stays text until it is asked for."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from lineside.errors import InputError, located
from lineside.formats.tabular.vocabulary import HEADINGS, folded
from lineside.formats.text import read_text
from lineside.language import tr
from lineside.model.quantities import parse_number
from lineside.model.track import Attributes
from lineside.progress import checkpoint

_DELIMITERS = ",;\t|"
_KEY_COLUMNS = {"track", "kind", "name", "mileage", "distance", "x", "y", "wkt", "from", "to", "back", "ahead"}
TITLE_ROWS = 30
MOST_ROWS, MOST_COLUMNS, MOST_CELLS, MOST_BYTES = 2_000_000, 1000, 20_000_000, 500_000_000
_UNITS = {
    **{unit: unit for unit in ("m", "cm", "mm", "km", "km/h", "m/s", "mph", "‰", "%", "1:n", "°", "ft")},
    **dict.fromkeys(["meter", "metre", "metres", "meters", "moh", "m.o.h.", "m_dvr90", "dvr90", "nn2000"], "m"),
    **dict.fromkeys(["km/t", "kmh", "kph", "km_h", "km_t"], "km/h"),
    **dict.fromkeys(
        [
            "promille",
            "permille",
            "per_mille",
            "permil",
            "per_mil",
            "permill",
            "per_mill",
            "‰",
            "o/oo",
            "0/00",
            "mm/m",
            "m/km",
        ],
        "‰",
    ),
    **dict.fromkeys(["procent", "prosent", "percent", "pct"], "%"),
    **dict.fromkeys(["deg", "degrees", "grader"], "°"),
    "1:x": "1:n",
}
_WITH_UNIT = re.compile(rf"(.+?)(?:,?_(?:in?_)?|(?=[‰%]))({'|'.join(map(re.escape, _UNITS))})")
_OTHER_COLUMNS = {column for columns in HEADINGS.values() for column in columns}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\x1a"))
_FORMULA = re.compile(r"'*[=+@-]")
_PLAIN = re.compile(r"\d{1,9}(\.\d\d?)?|\d{4,9}\.\d{1,12}", re.ASCII)  # a number that cannot have thousands separators
_GROUPED = re.compile(r"[+−-]?\d{1,3}(?P<mark>[ '’.,])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d+)?", re.ASCII)
_SORTS = {
    "shape": re.compile(r"(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)[ ZM]*\(.*", re.I | re.S),
    "number": re.compile(r"(km\.? *)?[+−-]?\d[\d.,+' ]*(k?m)?", re.IGNORECASE),
}

Record = tuple[str, list[str]]  # a row's place and its cells


@dataclass(frozen=True, slots=True)
class TextRow:
    """A row of a table, or a feature of a GIS file. Use it inside `located(row.place)`."""

    place: str  # "objects.csv, row 3"
    cells: Mapping[str, str]
    geometry: Any = None  # a feature's shapely geometry
    measures: tuple[float, ...] = ()  # the M value of each of its vertices, if it has any
    fault: str = ""  # why a cell or its geometry could not be read. Its dataset kind refuses the row or leaves it out.

    def text(self, column: str) -> str:
        """Return a cell's text. Empty if the cell is, or if there is no such column."""
        return self.cells.get(column, "")

    def required(self, column: str) -> str:
        if not self.text(column):
            raise InputError(tr("{column} is empty. Fill it in.", column=column))
        return self.cells[column]

    def number(self, column: str, unit: str = "") -> float | None:
        return self.required_number(column, unit) if self.text(column) else None

    def required_number(self, column: str, unit: str = "") -> float:
        if _PLAIN.fullmatch(text := self.cells.get(column, "")):
            return float(text)
        text = self.required(column).removesuffix(unit).rstrip()
        try:
            return parse_number(_ungrouped(text, self.cells.values()))
        except InputError as error:
            raise InputError(f"{column}: {error}") from error

    def others(self, used: Iterable[str]) -> Attributes:
        """The filled cells outside the columns in `used`."""
        return tuple((column, text) for column, text in self.cells.items() if text and column not in used)


@dataclass(frozen=True)
class TextTable:
    """The rows of a file, sheet or layer, with every cell as text. Iterating over it reports progress."""

    name: str
    columns: tuple[str, ...]  # in lower case, with _ for spaces
    rows: tuple[TextRow, ...]
    doubts: tuple[tuple[str, str], ...] = ()  # a column, and why it is refused if it is used
    title: str = ""  # the text above its heading

    def __iter__(self) -> Iterator[TextRow]:
        for done, row in enumerate(self.rows):
            checkpoint(done, len(self.rows))
            yield row

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, *columns: str) -> bool:
        return all(column in self.columns for column in columns)

    def require(self, *columns: str) -> None:
        if absent := [column for column in columns if column not in self.columns]:
            message = tr(
                "{file}: there is no column '{column}'; it has {found}. Add the column, or correct its heading.",
                file=self.name,
                column=absent[0],
                found=", ".join(self.columns)[:200] or "–",
            )
            raise InputError(message)


def read_table(path: Path, *required: str) -> TextTable:
    """A CSV or tab-separated file that has the `required` columns."""
    return table_from_text(read_text(path), str(path), *required)


def table_from_text(text: str, name: str, *required: str) -> TextTable:
    """The table in `text`, whose heading may stand under a title. Messages call it `name`."""
    text = text.translate(_INVISIBLE)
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


def empty(name: str) -> InputError:
    """Return the error for a table with nothing in it."""
    return InputError(tr("{file}: it is empty. Give a row of column names, and the data under it.", file=name))


def check_table_size(name: str, *, rows: int = 0, columns: int = 0, cells: int = 0, size: int = 0) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or cells > MOST_CELLS or size > MOST_BYTES:
        message = tr(
            "{file}: a table may have {rows} rows, {columns} columns, {cells} cells and {size} MB. Split it.",
            file=name,
            rows=MOST_ROWS,
            columns=MOST_COLUMNS,
            cells=MOST_CELLS,
            size=MOST_BYTES // 10**6,
        )
        raise InputError(message)


def table_from_records(
    records: Iterator[Record], name: str, delimiter: str = ",", above: Sequence[Record] = ()
) -> TextTable:
    """The table whose heading is the first record. Of the records `above` it, those like its data are read."""
    headings = next(records)[1]
    check_table_size(name, columns=sum(map(bool, headings)))
    with located(name):
        columns = column_names(headings)
    rows = []
    below = list(islice(records, TITLE_ROWS))
    strays = [record for record in above if _is_data(record[1], len(columns), below)]
    for place, cells in chain(strays, below, records):
        is_blank = not "".join(cells).strip("-–—_`")
        if is_blank or (column_name(cells[0]) == columns[0] and list(map(column_name, cells)) == columns):
            continue  # a blank row or a ruled line, or the heading again where two files were joined
        if any(cell for index, cell in enumerate(cells) if index >= len(columns) or (index and not columns[index])):
            message = tr(
                "{place}: a cell has no column name above it. "
                "Name the column, or put values that hold '{delimiter}' in double quotes.",
                place=place,
                delimiter=delimiter,
            )
            raise InputError(message)
        rows.append(TextRow(place, {column: cell for column, cell in zip(columns, cells, strict=False) if column}))
    title = " ".join(cell for record in above if record not in strays for cell in record[1] if cell)
    return TextTable(name, tuple(filter(None, columns)), tuple(rows), title=title)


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


def split_unit(column: str) -> tuple[str, str]:
    """Return a column's name and unit, as in `height_(cm)`, `height_[cm]` and `height_cm`. The unit may be empty."""
    if match := re.fullmatch(r"(.+?)_?[(\[]_?(.+?)_?[)\]]", column[:200]):
        return match[1], _UNITS.get(match[2], match[2])
    match = _WITH_UNIT.fullmatch(column[:200])
    return (match[1], _UNITS[match[2]]) if match else (column, "")


def unit_in(cell: str) -> str:
    """The unit that a cell such as `m` or `[km/t]` names, or empty if it names none."""
    return _UNITS.get(column_name(cell.strip("()[] ")), "")


def heading_score(cells: Iterable[str], required: Iterable[str] = ()) -> int:
    """How many of the cells are known column names."""
    names = {split_unit(column_name(cell[:200]))[0] for cell in islice(cells, MOST_COLUMNS)}
    known = _KEY_COLUMNS.union(required)
    return sum(name in known or name in _OTHER_COLUMNS or folded(name) in HEADINGS for name in names)


def column_name(heading: str) -> str:
    """Return a heading as a column's name: in lower case, with _ for spaces and hyphens."""
    return re.sub(r"[\s_-]+", "_", clean_cell(heading).lower())


def column_names(headings: Sequence[str]) -> list[str]:
    columns = [column_name(heading) for heading in headings]
    if twice := [column for column in columns if column and columns.count(column) > 1]:
        if all(re.fullmatch(r"[\d.,e+_-]*", column) for column in columns):
            raise InputError(tr("it has numbers, but no row of column names. Add one, such as track, x, y."))
        raise InputError(tr("two columns are named '{column}'. Remove or rename one.", column=twice[0]))
    return columns


def clean_cell(cell: str) -> str:
    """The cell without the differences that nobody can see."""
    return (
        (cell if cell.isascii() else unicodedata.normalize("NFC", re.sub("[\xa0\u202f]", " ", cell)))
        .strip("\0")
        .strip()
    )


def escape_formula(cell: str) -> str:
    """The cell, marked so that a spreadsheet does not run it as a formula. Reading takes the mark off."""
    return f"'{cell}" if _FORMULA.match(cell) and not re.fullmatch(r"-[\d.]+", cell) else cell


def _heading(lines: list[str], required: Iterable[str]) -> tuple[int, str]:
    """The line and the delimiter that give the most known column names."""

    def score(option: tuple[int, str]) -> tuple[int, int, int]:
        cells = [cell.strip().strip('"') for cell in lines[option[0]].split(option[1], MOST_COLUMNS)]
        return heading_score(cells, required), -option[0], len(cells)

    filled = [index for index, line in enumerate(lines) if line.strip()][:TITLE_ROWS]
    return max(((index, delimiter) for index in filled for delimiter in _DELIMITERS), key=score)


def _records(lines: list[str], first: int, delimiter: str, name: str) -> Iterator[Record]:
    csv.field_size_limit(2**30)  # a whole centre line may stand in one cell
    # Strict, since a quote that is never closed would otherwise swallow the rows after it.
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        place = tr("{file}, row {row}", file=name, row=first + reader.line_num + 1)
        try:
            cells = [clean_cell(cell) for cell in next(reader)]
        except StopIteration:
            return
        except csv.Error as error:
            raise InputError(tr("{place}: its double quotes do not pair up. Correct them.", place=place)) from error
        yield place, [cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell for cell in cells]


def _ungrouped(text: str, neighbours: Iterable[str]) -> str:
    """The number without its thousands separators. A lone point or comma is a decimal mark."""
    if mark := _thousands_mark(text):
        return text.replace(mark, "")
    if (match := _GROUPED.fullmatch(text)) and match["mark"] in map(_thousands_mark, neighbours):
        raise InputError(tr("'{text}' can be read in two ways. Write it without thousands separators.", text=text))
    return text


def _thousands_mark(text: str) -> str:
    match = _GROUPED.fullmatch(text)
    return "" if not match or (match["mark"] in ".," and text.count(".") + text.count(",") == 1) else match["mark"]

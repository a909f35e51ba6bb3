"""Tables of text, by row and by column. Every cell stays text until it is asked for."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, repeat
from typing import Any, overload

import numpy as np

from lineside.errors import InputError
from lineside.formats.tabular.vocabulary import HEADINGS, folded
from lineside.geometry.arrays import Floats, Shapes
from lineside.language import tr
from lineside.model.quantities import parse_number
from lineside.model.track import Attributes
from lineside.progress import checkpoint

_KEY_COLUMNS = {"track", "kind", "name", "mileage", "distance", "x", "y", "wkt", "from", "to", "back", "ahead"}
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
FORMULA = re.compile(r"'*[=+@-]")
_PLAIN = re.compile(r"-?\d{1,9}(?:[.,]\d{1,20})?", re.ASCII)
_THOUSANDS = re.compile(r"[.,]\d{3}[.,]", re.ASCII)  # in any number whose point or comma is surely no decimal mark
_GROUPED = re.compile(r"[+−-]?\d{1,3}(?P<mark>[ '’.,])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d+)?", re.ASCII)

Cells = Mapping[int, str]  # those of one column, by the index of their row. A row need not have one.
Faults = dict[int, str]  # what is wrong with some rows, by their index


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
        text = self.required(column).removesuffix(unit).rstrip()
        try:
            return parse_number(_ungrouped(text, self.cells.values()))
        except InputError as error:
            raise InputError(f"{column}: {error}") from error

    def others(self, used: Iterable[str]) -> Attributes:
        """The filled cells outside the columns in `used`."""
        return tuple((column, text) for column, text in self.cells.items() if text and column not in used)


@dataclass(frozen=True, eq=False)
class TextRows(Sequence[TextRow]):
    """Rows that are kept by column, so that a large table is read without a `TextRow` for each."""

    place: Callable[[int], str]  # of the row with an index
    cells: Mapping[str, Cells]
    shapes: Shapes  # one for each row, or None
    measures: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    faults: Mapping[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: Sequence[TextRow]) -> "TextRows":
        cells: dict[str, dict[int, str]] = {}
        for index, row in enumerate(rows):
            for column, text in row.cells.items():
                cells.setdefault(column, {})[index] = text
        return cls(
            [row.place for row in rows].__getitem__,
            cells,
            np.fromiter((row.geometry for row in rows), object, len(rows)),
            {index: row.measures for index, row in enumerate(rows) if row.measures},
            {index: row.fault for index, row in enumerate(rows) if row.fault},
        )

    def __len__(self) -> int:
        return len(self.shapes)

    @overload
    def __getitem__(self, index: int) -> TextRow: ...
    @overload
    def __getitem__(self, index: slice) -> "TextRows": ...
    def __getitem__(self, index: int | slice) -> "TextRow | TextRows":
        if isinstance(index, slice):
            return self.taken(range(len(self))[index])
        at = range(len(self))[index]
        return self._row(at, {column: cells[at] for column, cells in self.cells.items() if at in cells})

    def __iter__(self) -> Iterator[TextRow]:
        return iter(self._rows)

    @cached_property
    def _rows(self) -> list[TextRow]:
        own: list[dict[str, str]] = [{} for _ in self.shapes]
        for column, cells in self.cells.items():
            checkpoint()
            for index, text in cells.items():
                own[index][column] = text
        return list(map(self._row, range(len(own)), own))

    def _row(self, index: int, cells: Mapping[str, str]) -> TextRow:
        measures, fault = self.measures.get(index, ()), self.faults.get(index, "")
        return TextRow(self.place(index), cells, self.shapes[index], measures, fault)

    def taken(self, indices: Sequence[int]) -> "TextRows":
        """Return the rows with these indices."""

        def part(values: Mapping[int, Any]) -> dict[int, Any]:
            return {new: values[old] for new, old in enumerate(indices) if old in values} if values else {}

        return TextRows(
            lambda index: self.place(indices[index]),
            {column: part(cells) for column, cells in self.cells.items()},
            self.shapes[np.asarray(indices, np.intp)],
            part(self.measures),
            part(self.faults),
        )

    def column(self, name: str) -> Cells:
        """Return a column's cells, in the order of the rows. Empty if there is no such column."""
        return self.cells.get(name, {})

    def texts(self, column: str) -> list[str]:
        """Return each row's text in a column."""
        return list(map(self.column(column).get, range(len(self)), repeat("")))

    def numbers(self, column: str, unit: str, faults: Faults) -> Floats:
        """Return each row's `TextRow.number`, with NaN for none. A cell that is no number is added to `faults`."""
        checkpoint()
        cells, found = self.column(column), np.full(len(self), np.nan)
        plain = {text: float(text.replace(",", ".")) for text in set(cells.values()) if _PLAIN.fullmatch(text)}
        indices = np.fromiter(cells, np.intp, len(cells))
        found[indices] = np.fromiter(map(plain.get, cells.values(), repeat(np.nan)), np.float64, len(cells))
        for index in filter(cells.get, {*indices[np.isnan(found[indices])].tolist(), *self._with_thousands}):
            try:
                found[index] = self[index].required_number(column, unit)
            except InputError as error:
                found[index] = np.nan
                faults.setdefault(index, str(error))
        return found

    @cached_property
    def _with_thousands(self) -> set[int]:
        """The rows in which 1.234 may be a whole number, since another cell may have such a thousands separator."""
        columns = (cells for cells in self.cells.values() if _THOUSANDS.search("\n".join(cells.values())))
        return {index for cells in columns for index, text in cells.items() if _thousands_mark(text) in (".", ",")}

    def others(self, used: Iterable[str]) -> list[Attributes]:
        """Return each row's filled cells outside the columns in `used`."""
        found: list[Attributes] = [()] * len(self)
        for column, cells in self.cells.items():
            for index, text in cells.items() if column not in used else ():
                if text:
                    found[index] += ((column, text),)
        return found


@dataclass(frozen=True)
class TextTable:
    """The rows of a file, sheet or layer, with every cell as text. Iterating over it reports progress."""

    name: str
    columns: tuple[str, ...]  # in lower case, with _ for spaces
    rows: Sequence[TextRow]
    doubts: tuple[tuple[str, str], ...] = ()  # a column, and why it is refused if it is used
    title: str = ""  # the text above its heading

    def __iter__(self) -> Iterator[TextRow]:
        for done, row in enumerate(self.rows):
            checkpoint(done, len(self.rows))
            yield row

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def by_column(self) -> TextRows:
        return self.rows if isinstance(self.rows, TextRows) else TextRows.of(self.rows)

    def changed(self, **parts: Any) -> "TextTable":
        """Return the table with other `cells`, `shapes` or further parts of its `TextRows`."""
        return replace(self, rows=replace(self.by_column, **parts))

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
    return f"'{cell}" if FORMULA.match(cell) and not re.fullmatch(r"-[\d.]+", cell) else cell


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

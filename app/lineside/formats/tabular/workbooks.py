"""Reads the sheets of an XLSX workbook as tables of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from lineside.errors import InputError, located
from lineside.formats.survey.layer_names import layer_called
from lineside.formats.tabular import tables
from lineside.formats.tabular.delimited import TITLE_ROWS, row_place, table_from_records
from lineside.formats.tabular.tables import TextTable, check_table_size, clean_cell, column_name, heading_score
from lineside.formats.text import unreadable
from lineside.language import tr
from lineside.progress import checkpoint

MOST_UNPACKED = 200_000_000  # bytes
_MERGED = re.compile(rb'mergeCell +ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def sheet_names(path: Path) -> list[str]:
    """The sheets that are shown and hold something."""
    return list(_sheets(path, _content(path))[0])


def hidden_sheets(path: Path) -> list[str]:
    return list(_sheets(path, _content(path))[1])


@lru_cache(maxsize=1)
def _sheets(path: Path, data: bytes) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the names of the filled and of the hidden sheets. Cached by content, since each sheet's reader asks."""
    with _workbook(path, data) as book:
        return tuple(_filled(book)), tuple(sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible")


def sheet_text(path: Path, sheet: str) -> str:
    """The first rows of a sheet, or of the first one, whether or not they make a table."""
    with _workbook(path, _content(path)) as book:
        rows = islice(book[sheet or _filled(book)[0]].iter_rows(values_only=True), 200)
        return "\n".join("\t".join(str(value) for value in row if value is not None) for row in rows)


def read_sheet(path: Path, dataset_kind: str, sheet: str = "") -> TextTable:
    """The sheet named `sheet`; else the only one, or the one that is named like `dataset_kind`."""
    data = _content(path)
    if not (names := _sheets(path, data)[0]):
        raise tables.empty(str(path))
    with located(str(path)):
        chosen = layer_called(sheet, names, dataset_kind)
    with _workbook(path, data) as book:
        name = tr("{file}, sheet {sheet}", file=path, sheet=chosen)
        grid = _grid(book[chosen], name)
        with book[chosen]._get_source() as source:  # the streaming reader does not tell of merged cells
            _fill_merged(grid, source.read(), name)
    results: dict[int, list[Any]] = {}
    if any(cell.data_type == "f" for cells in grid.values() for cell in cells):
        with _workbook(path, data, results=True) as book:
            results = _grid(book[chosen], name)
    with _damage(path):
        return _table(name, grid, results, _never_calculated(data))


def _content(path: Path) -> bytes:
    try:
        check_table_size(str(path), size=path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    with _damage(path), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
            message = tr(
                "{path}: it unpacks to over {limit} MB. Split it, or save it as CSV.",
                path=path,
                limit=MOST_UNPACKED // 10**6,
            )
            raise InputError(message)
    return data


@contextmanager
def _damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged part
        message = tr("{path}: it is damaged, has a password, or is not an XLSX file. Save it again.", path=path)
        raise InputError(message) from error


@contextmanager
def _workbook(path: Path, data: bytes, *, results: bool = False) -> Iterator[Any]:
    with _damage(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that are dropped
        yield _opened(data, results)


@lru_cache(maxsize=1)
def _opened(data: bytes, results: bool) -> Any:
    """Return the openpyxl workbook. The last is cached by content, or each sheet would parse all its text anew."""
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
    reader.read()
    if len(reader.wb.sheetnames) < len(reader.parser.sheets):
        raise KeyError("a sheet's part is missing, which openpyxl passes over")
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()  # some programs state too few rows
    return reader.wb


def _filled(book: Any) -> list[str]:
    shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return [sheet.title for sheet in shown if any(cell.value is not None for _, row in _rows(sheet) for cell in row)]


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        if number % 256 == 0:
            check_table_size(sheet.title, rows=number, cells=cells)
        yield number, row


def _grid(sheet: Any, name: str) -> dict[int, list[Any]]:
    grid = {}
    for number, row in _rows(sheet):
        if filled := [index for index, cell in enumerate(row) if cell.value is not None or cell.data_type == "str"]:
            checkpoint(number, max(number, tables.MOST_ROWS))
            check_table_size(name, columns=filled[-1] + 1)
            grid[number] = list(row[: filled[-1] + 1])
    return grid


def _fill_merged(grid: dict[int, list[Any]], xml: bytes, name: str) -> None:
    """Copy each cell that is merged over several rows into all of them."""
    from openpyxl.cell.read_only import EMPTY_CELL
    from openpyxl.utils import column_index_from_string

    spanned = 0
    for letters, top, bottom in _MERGED.findall(xml):
        index, first = column_index_from_string(letters.decode()) - 1, grid.get(int(top), [])
        spanned += abs(int(bottom) - int(top))
        check_table_size(name, cells=spanned)
        for number in range(int(top) + 1, int(bottom) + 1):
            if index < len(first) and (cells := grid.get(number)):
                cells += [EMPTY_CELL] * (index + 1 - len(cells))
                cells[index] = first[index]


def _never_calculated(data: bytes) -> bool:
    """Return whether a workbook asks the next reader to calculate.

    Programs that write formulas without working them out do so, and store 0.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    return any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)


def _table(name: str, grid: dict[int, list[Any]], results: dict[int, list[Any]], uncalculated: bool) -> TextTable:
    texts: dict[int, list[str]] = {}
    faults: list[tuple[int, int, str, Any]] = []
    for number, cells in grid.items():
        texts[number] = []
        for index, cell in enumerate(cells):
            if cell.data_type == "f":
                result = results.get(cell.row, [])[index : index + 1]
                stored = result and (result[0].value is not None or result[0].data_type == "str")
                if not stored or (uncalculated and result[0].value == 0):
                    faults.append((number, index, "f", cell))
                    texts[number].append("=")
                    continue
                cell = result[0]
            if cell.data_type in ("d", "e") and cell.value is not None:
                faults.append((number, index, cell.data_type, cell))
            texts[number].append(_text(cell))
    if not texts:
        raise tables.empty(name)
    first = max(list(texts)[:TITLE_ROWS], key=lambda number: (heading_score(texts[number]), -number))
    records = list(texts.items())
    start = list(texts).index(first)
    table = table_from_records(iter(records[start:]), name, above=records[:start])
    read = {row.place for row in table.rows[:TITLE_ROWS]}
    data = {number for number in texts if number > first or row_place(name, number) in read}
    doubts: dict[str, str] = {}
    for number, index, sort, cell in faults:
        column = column_name("".join(texts[first][index : index + 1]))
        if number in data and column not in doubts and not (sort == "d" and column in ("date", "dato")):
            doubts[column] = _fault(sort, f"{name}, {cell.coordinate}", texts[number][index])
    return replace(table, doubts=tuple(doubts.items()))


def _fault(sort: str, place: str, text: str) -> str:
    if sort == "f":
        return tr("{place}: its formula has no stored result. Recalculate the workbook, and save it.", place=place)
    if sort == "e":
        return tr("{place}: it holds the error {text}. Correct it.", place=place, text=text)
    return tr(
        "{place}: the spreadsheet has made it a date or time, {text}. Format the column as text, and type it again.",
        place=place,
        text=text,
    )


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if not isinstance(value, int | float):
        return clean_cell(str(value))
    shown = (cell.number_format or "").partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
        return f"{value * 100:.15g}%"
    if "%" in shown:
        return f"{value:.15g}%"
    if re.search(r'[0#]["\\]?\+"?000', shown):  # metres, shown as 12+345
        return f"{value:.6f} m"
    if re.fullmatch("00+", shown) and value == int(value):  # a name such as 010
        return f"{int(value):0{len(shown)}d}"
    return f"{value:.15g}"  # all that a spreadsheet shows, so that 0.1 + 0.2 is 0.3

"""Gives a table's columns the names, units and words that Lineside uses."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.tabular import vocabulary
from lineside.formats.tabular.own_tables import as_survey_table
from lineside.formats.tabular.tables import Cells, Faults, TextRow, TextTable, column_name, split_unit, unit_in
from lineside.formats.tabular.vocabulary import folded
from lineside.language import tr
from lineside.progress import checkpoint

Columns = Mapping[str, str]  # each column that a dataset kind uses, and its unit

MILEAGES = {"mileage", "end", "from", "to", "start_mileage", "back", "ahead", "curve_start", "curve_end"}
MILEAGES |= {"measured_mileage"}
_FACTORS = {
    "m": {"m": "1", "cm": "0.01", "mm": "0.001", "km": "1000"},
    "mm": {"mm": "1", "cm": "10", "m": "1000"},
    "km/h": {"km/h": "1", "m/s": "3.6", "mph": "1.609344"},
    "‰": {"‰": "1", "%": "10"},
    "°": {"°": "1"},
}
_SHAPEFILE_NAME = 10  # characters
_BARE = re.compile(r"[+−-]?\d[\d.,' ]*")
_NUMERIC = re.compile(r"(km\.? *)?[+−-]?[.,]?\d", re.IGNORECASE)
_WORDS = re.compile(r"[^\W\d_]\D*")
_NORDIC = re.compile("spor|navn|betegnelse|kote|ho[jy]de|skinne|^sok?$")  # in folded words
_SAMPLE = 50  # cells that tell what a column holds
_SLOPE = re.compile(r"(?P<sign>[+−-]?) *1 *[:/] *(?P<run>.+)|(?P<number>.+?) *(?P<unit>‰|%|[o0]/[o0]{2}|promille)")


class _Heading(NamedTuple):
    column: str
    unit: str = ""
    word: str = ""  # folded, if it is not the column's own name


def standard_columns(table: TextTable, columns: Columns, context: ImportContext) -> TextTable:
    """The table, with `Højde (cm)`, `easting` and a Shapefile's `start_mile` as Lineside has them.

    `context.choice` may give a heading its meaning, such as `cant` or `cant (m)`. An empty one leaves it out.
    """
    table, units = _without_units_row(_without_totals(as_survey_table(table, columns), context))
    mapping = {column_name(old): new for old, new in context.choice.columns} | _ignored_columns(table, context)
    with located(table.name):
        headings = _headings(table, columns, mapping, units)
        for old, heading in headings.items():
            # The unit that was chosen for the file is applied later, and must not be applied twice.
            if heading.unit and columns.get(heading.column) == "m" and context.choice.unit not in ("", "m"):
                if heading.unit != context.choice.unit:
                    raise InputError(
                        tr("column '{name}' must be in {unit}. Convert it.", name=old, unit=context.choice.unit)
                    )
                headings[old] = heading._replace(unit="")
    for old, message in table.doubts:
        if old in headings and headings[old].column in columns.keys() - {"note"}:
            raise InputError(message)
    names = tuple(dict.fromkeys(heading.column for heading in headings.values()))
    absent = [column for column in columns if column not in names]
    for name in names:
        if name in columns or folded(split_unit(name)[0]) in vocabulary.HEADINGS:
            continue
        if meant := get_close_matches(name[:80], absent, 1, 0.8):
            message = tr("column '{name}' is not used. If it means {meant}, rename it.", name=name, meant=meant[0])
            context.warn(table.name, message)
    _remark_on_conventions(table, headings, context)
    words = _words(columns)
    plain = not (words.keys() | {"gradient"}) & set(names) and len(headings) == len(table.columns)
    plain = plain and all(heading == _Heading(old) for old, heading in headings.items())
    if plain and all(vocabulary.NO_NUMBER.isdisjoint(cells.values()) for cells in table.by_column.cells.values()):
        return table
    return replace(_with_standard_cells(table, headings, columns, words), columns=names, doubts=())


def holds_numbers(table: TextTable, column: str) -> bool:
    """Return whether most of a column's first filled cells are numbers or mileages. An empty column counts as one."""
    filled = (text for text in table.by_column.column(column).values() if text and text not in vocabulary.NO_NUMBER)
    cells = list(islice(filled, _SAMPLE))
    return 2 * sum(bool(_NUMERIC.match(text)) for text in cells) >= len(cells)


def _ignored_columns(table: TextTable, context: ImportContext) -> dict[str, str]:
    """An empty meaning for each column that `ignore` names with its file. In a file of sheets, that names a sheet."""
    named = replace(context, ignore=tuple(pattern for pattern in context.ignore if ":" in pattern))
    if not named.ignore or table.name != str(context.file):
        return {}
    return {old: "" for old in table.columns if named.is_ignored(table.name, old)}


def _without_units_row(table: TextTable) -> tuple[TextTable, dict[str, str]]:
    """The table without a first row that holds nothing but units, and those units by column."""
    if not table.rows or table.rows[0].geometry is not None:
        return table, {}
    cells = {old: text for old, text in table.rows[0].cells.items() if re.search(r"[^\s()\[\]–—-]", text)}
    units = {old: unit_in(text) for old, text in cells.items()}
    words = (text for old, text in cells.items() if not units[old])  # such as "no." or "text"
    below = replace(table, rows=table.rows[1 : _SAMPLE + 1])
    measured = (old for old, unit in units.items() if unit and any(row.text(old) for row in below.rows))
    if not any(holds_numbers(below, old) for old in measured) or any(re.search(r"\d", text) for text in words):
        return table, {}
    bracketed = {old: column_name(text[1:-1]) for old, text in cells.items() if text[0] in "([" and not units[old]}
    return replace(table, rows=table.rows[1:]), units | bracketed


def _without_totals(table: TextTable, context: ImportContext) -> TextTable:
    """The table without the rows that sum it up. They begin with a word such as Total, and have cells to spare."""

    rows = table.by_column
    unplaced = np.flatnonzero(shapely.is_missing(rows.shapes)).tolist()
    firsts: dict[int, str] = {}  # the first filled cell of each row without a shape
    for cells in rows.cells.values():
        firsts |= {index: text for index in unplaced if (text := cells.get(index))}
        unplaced = [index for index in unplaced if index not in firsts]
    starts = filter(_WORDS.fullmatch, {text[:20] for text in firsts.values()})
    words = {text for text in starts if folded(text.rstrip(":")) in vocabulary.TOTALS}
    totals = {index for index, text in firsts.items() if text[:20] in words and _filled(rows[index]) < _filled(rows[0])}
    if not totals:
        return table
    context.note(rows.place(min(totals)), tr("rows of totals are not read: {count}.", count=len(totals)))
    return replace(table, rows=rows.taken([index for index in range(len(rows)) if index not in totals]))


def _filled(row: TextRow) -> int:
    return sum(map(bool, row.cells.values()))


def _headings(
    table: TextTable, columns: Columns, mapping: Mapping[str, str], units: Mapping[str, str]
) -> dict[str, _Heading]:
    found = {}
    for old in table.columns:
        own = _heading(old, columns)
        if units.get(old) and not split_unit(old)[1]:
            own = own._replace(unit=units[old])
        if old not in mapping:
            found[old] = _Heading(old) if own.word in vocabulary.IF_NUMBERS and not holds_numbers(table, old) else own
        elif mapping[old]:
            chosen = _heading(column_name(mapping[old]), columns)
            # Confirming what was guessed must not lose the heading's unit, or the sign of a fall.
            same = own.column == chosen.column and not chosen.word
            unit = chosen.unit or split_unit(_unqualified(old))[1] or units.get(old) or own.unit * same
            found[old] = _Heading(chosen.column, unit, own.word if same else chosen.word)

    def rank(old: str) -> int:
        word = found[old].word
        if old in mapping:
            return 0
        if word in vocabulary.VAGUE:
            return 3
        return 1 if not word or found[old].column in ("x", "y", "gradient") else 2

    headings, holders = dict(found), dict[str, str]()
    for old in sorted(found, key=rank):
        first = holders.setdefault(found[old].column, old)
        if first != old and (rank(first) < rank(old) or found[old].word in vocabulary.IF_NUMBERS):
            headings[old] = _Heading(old if old not in columns else f"{old}_2")
        elif first != old and found[old].column != "gradient":  # rises and falls may have a column each
            message = tr(
                "columns '{first}' and '{second}' both mean {column}. Remove or rename one.",
                first=first,
                second=old,
                column=found[old].column,
            )
            raise InputError(message)
    for old, (column, unit, _) in headings.items():
        allowed = ("km", "m", "km+m") if column in MILEAGES else _FACTORS.get(columns.get(column, ""))
        if unit and allowed and column in columns and unit not in allowed and (column, unit) != ("gradient", "1:n"):
            wanted = columns[column] or "km"
            raise InputError(tr("column '{name}' must be in {unit}. Convert it.", name=old, unit=wanted))
    return headings


def _heading(old: str, columns: Columns) -> _Heading:
    if old in columns:
        return _Heading(old)
    if (short := _unqualified(old)) != old and (heading := _heading(short, columns)).column in columns:
        return heading
    axis = re.fullmatch(r"[xy]_?[(\[](\w+)[)\]]", old)
    if axis and (meant := {"o": ("x",), **vocabulary.HEADINGS}.get(folded(axis[1]))) in (("x",), ("y",)):
        return _Heading(meant[0] if meant[0] in columns else old, word=folded(axis[1]))
    for name, unit in (split_unit(old), (old, "")):
        word = folded(name)
        for known in columns:
            if word == folded(known) or name == known[:_SHAPEFILE_NAME]:
                return _Heading(known, unit)
        for known in vocabulary.HEADINGS.get(word, ()):
            if known in columns:
                in_km = known in MILEAGES and ("km" in word or word == "kilometer")
                return _Heading(known, unit or "km" * in_km, word)
    return _Heading(old)


def _unqualified(old: str) -> str:
    """The heading without the coordinate system or datum that it names: `easting_kp2000` is `easting`."""
    short, count = vocabulary.QUALIFIER.subn("", old[:200])
    if not count:
        return old
    short = re.sub(r"[(\[][\W_]*[)\]]|[,/_]+(?=[)\]])|(?<=[(\[])[,/_]+", "", short)
    return re.sub("_+", "_", short).strip("_,/.") or old


def _remark_on_conventions(table: TextTable, headings: dict[str, _Heading], context: ImportContext) -> None:
    for old, heading in headings.items():
        if heading.word in vocabulary.DOWNHILL:
            message = tr("a positive '{name}' is taken as downhill with rising mileage.", name=old)
            signed = any(row.text(old).startswith(("-", "−")) for row in table)
            (context.warn if signed else context.note)(table.name, message)
    nordic = any(
        _NORDIC.search(heading.word) and heading.column in ("track", "name", "z") for heading in headings.values()
    )
    # With a CRS, swapped axes land outside its area and are refused there.
    if (
        nordic
        and not context.default_crs
        and any(heading.column == "x" and not heading.word for heading in headings.values())
    ):
        message = tr("x is taken as the easting. If it is the northing, name the columns north and east.")
        context.warn(table.name, message)


def _words(columns: Columns) -> dict[str, dict[str, tuple[str, ...]]]:
    words = {"side": vocabulary.SIDES, "direction": vocabulary.DIRECTIONS}
    words["kind"] = vocabulary.OBSTACLE_KINDS if "top" in columns else vocabulary.KINDS
    if "start_mileage" in columns:
        words |= {"position": vocabulary.POSITIONS, "role": vocabulary.ROLES}
    return {column: meanings for column, meanings in words.items() if column in columns}


def _with_standard_cells(
    table: TextTable, headings: dict[str, _Heading], columns: Columns, words: dict[str, dict[str, tuple[str, ...]]]
) -> TextTable:
    """Return the table with its cells under their new headings, in Lineside's words and units."""
    rows, alone = table.by_column, sum(heading.column == "gradient" for heading in headings.values()) == 1
    found: dict[str, Cells] = {}
    faults: Faults = {}

    def converted(index: int, text: str, old: str) -> str:
        column, unit, _ = heading = headings[old]
        if column == "gradient":
            plain = alone and heading == _Heading(column) and _BARE.fullmatch(text)
            return text if plain else _either_slope(found.get(column, {}).get(index), _slope(rows[index], old, heading))
        if column in MILEAGES and unit in ("km", "m") and _BARE.fullmatch(text):
            return f"{Decimal(repr(rows[index].required_number(old))):f} {unit}"
        factor = _FACTORS.get(columns[column], {}).get(unit, "1")
        return text if factor == "1" else _scaled(rows[index].required_number(old, unit), factor)

    for old in filter(headings.__contains__, rows.cells):
        checkpoint()
        (column, unit, _), cells = headings[old], rows.cells[old]
        if column not in columns:
            found[column] = {**cells, **found[column]} if column in found else cells
            continue
        texts = set(cells.values())
        meant = {text: words[column].get(folded(text), (text,))[0] for text in texts if text} if column in words else {}
        meant |= {text: "" for text in texts & vocabulary.NO_NUMBER if _is_blank(text, column, columns)}
        new = {index: meant.get(text, text) for index, text in cells.items()} if meant else dict(cells)
        for index, text in list(new.items()) if column == "gradient" or (unit and column not in words) else ():
            try:
                new[index] = text and converted(index, text, old)
            except InputError as error:
                del new[index]
                faults.setdefault(index, str(error))
        if column in found:  # rises and falls
            new = dict(sorted({**new, **found[column], **{at: text for at, text in new.items() if text}}.items()))
        found[column] = new
    if faults and not ("kind" in columns and "wkt" in columns):  # only objects and obstacles stand each on their own
        raise InputError(f"{rows.place(min(faults))}: {faults[min(faults)]}")
    return table.changed(cells=found, faults=faults | dict(rows.faults))


def _is_blank(text: str, column: str, columns: Columns) -> bool:
    """Return whether a cell such as `n/a` states no value. A name may be anything."""
    if column in ("name", "track", "note"):
        return False
    return text in vocabulary.NOT_GIVEN or bool(columns[column]) or column in MILEAGES


def _scaled(number: float, factor: str) -> str:
    """Return a number times a factor, as text.

    It is worked out in decimals, so that 180 cm is exactly what 1.8 m is.
    """
    return repr(float(Decimal(repr(number)) * Decimal(factor)) + 0.0)


def _slope(row: TextRow, old: str, heading: _Heading) -> str:
    """Return a row's gradient in per mille, positive uphill. A unit in the cell outranks the heading's."""
    text, unit, sign = row.text(old), heading.unit, -1 if heading.word in vocabulary.DOWNHILL else 1
    if match := _SLOPE.fullmatch(text[:80].lower()):
        text, unit = (match["run"], "1:n") if match["run"] else (match["number"], match["unit"])
        sign *= -1 if match["sign"] in ("-", "−") else 1
    if folded(text) in ("vandret", "horisontal", "level") or (unit == "1:n" and text == "∞"):
        return "0.0"
    number = replace(row, cells={**row.cells, old: text}).required_number(old)
    if unit != "1:n":
        return _scaled(sign * number, _FACTORS["‰"].get(unit, "1"))
    if re.fullmatch(r"[+−-]?\d{1,3}[.,]\d{3}", text):
        raise InputError(tr("'{text}' can be read in two ways. Write it without thousands separators.", text=text))
    return repr(sign * 1000 / number) if number else "0.0"  # tables of 1:n write 0 for level track


def _either_slope(first: str | None, second: str) -> str:
    if first and float(first) and float(second) and first != second:
        raise InputError(tr("it has two gradients that differ. Leave one out."))
    return first if first and float(first) else second

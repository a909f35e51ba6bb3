"""Works out a rule book's derived tables, and words them for the window, the workbook and the command line."""

import math
from collections.abc import Iterator, Sequence

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.fields import Value
from lineside.model.quantities import figure
from lineside.progress import checkpoint
from lineside.reports.listings import table_lines
from lineside.rules.book import Book
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow, DerivedTable
from lineside.rules.site import Site


def tables_named(book: Book, name: str | None) -> list[DerivedTable]:
    """Return the book's derived table of this name, or all its tables for None."""
    if name is None:
        return list(book.tables.values())
    if name not in book.tables:
        known = ", ".join(book.tables) or "–"
        raise InputError(tr("there is no derived table '{name}'. Give one of: {known}.", name=name, known=known))
    return [book.tables[name]]


def rows_of(table: DerivedTable, snapshot: Snapshot) -> list[DerivedRow]:
    rows = []
    for row in table.rows(Site(snapshot)):
        checkpoint()
        rows.append(row._replace(cells=tuple(map(_plain, row.cells))))
    return rows


def heading(column: DerivedColumn) -> str:
    return f"{tr(column.label)} ({column.unit})" if column.unit else tr(column.label)


def cell_text(value: Value) -> str:
    if isinstance(value, bool):
        return tr("Yes") if value else tr("No")
    return figure(value) if isinstance(value, float) else "" if value is None else str(value)


def derived_data(tables: Sequence[DerivedTable], snapshot: Snapshot) -> list[dict[str, object]]:
    """A row's keys are the columns' English labels, in every language."""
    return [
        {
            "name": table.name,
            "title": tr(table.title),
            "rules": list(table.rules),
            "columns": [{"label": column.label, "unit": column.unit} for column in table.columns],
            "rows": [
                {
                    "cells": dict(zip(_distinct([column.label for column in table.columns]), row.cells, strict=True)),
                    "stretches": [
                        [stretch.track, _plain(stretch.start), _plain(stretch.end)] for stretch in row.stretches
                    ],
                    "beyond": [[stretch.track, _plain(stretch.start), _plain(stretch.end)] for stretch in row.beyond],
                }
                for row in rows_of(table, snapshot)
            ],
        }
        for table in tables
    ]


def derived_lines(tables: Sequence[DerivedTable], snapshot: Snapshot) -> Iterator[str]:
    for number, table in enumerate(tables):
        if number:
            yield ""
        yield f"{tr(table.title)} [{table.name}]: {', '.join(table.rules)}"
        names = _distinct([heading(column) for column in table.columns])
        rows = [dict(zip(names, map(cell_text, row.cells), strict=True)) for row in rows_of(table, snapshot)]
        yield from table_lines(rows) or [tr("None")]


def _distinct(names: list[str]) -> list[str]:
    return [f"{name} {names[:at].count(name) + 1}" if name in names[:at] else name for at, name in enumerate(names)]


def _plain(value: Value) -> Value:
    """Return a value that JSON and a spreadsheet can hold, with numbers rounded to three decimals."""
    if isinstance(value, float):
        return round(float(value), 3) + 0.0 if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)

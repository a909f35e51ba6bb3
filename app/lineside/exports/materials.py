"""Writes the bill of materials: each kind by variant and size, and the plates that the rule book derives."""

import datetime
import io
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lineside.atomic_files import atomic_write
from lineside.exports.file_header import csv_bytes, heading_lines
from lineside.language import tr
from lineside.model.fields import FieldType
from lineside.model.kinds import KINDS, Board, Extent, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.points import TrackSection
from lineside.model.quantities import figure
from lineside.model.records.works import Task, Works
from lineside.reports.revision_changes import RevisionChanges
from lineside.reports.tables.derived_tables import cell_text, rows_of
from lineside.reports.tables.selection import derived_report_table, is_on_stretch, issued_fingerprints, row_fingerprints
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot

# Choices that say where it stands or how it is used, or that the plates cover. Any other makes it another article.
_NO_VARIANT = "road_side", "state", "direction", "side", "access", "arrow", "warning_plate"
_CELL_LIMIT = 32_767  # letters in a cell of a workbook


class Article(NamedTuple):
    """Something to order. Objects with equal articles share a row of the bill."""

    item: str
    variant: str = ""
    size: str = ""
    remark: str = ""
    task: Task = Task.NEW


def bill_rows(report: Report) -> list[tuple[str, str, str, int, str, str, Task]]:
    """Rows of item, variant, size, quantity, remark, the objects' names and the work: first what is new."""
    works = Works(report.project)
    is_of_changes = report.part and report.part.since
    changes = RevisionChanges(report.project, report.network, report.part) if is_of_changes else None
    found: dict[Article, list[str]] = defaultdict(list)
    for kind in KINDS.values():
        if not issubclass(kind.type, Extent | Border | TrackSection):
            items = filter(report.delivers, report.project.objects.every(kind.type))
            tasks = ((item, works.task(item)) for item in items if item.kind is kind)
            for article, name in sorted((_article(item, task, changes), item.name) for item, task in tasks if task):
                found[article].append(name)
    for article, name in sorted(_plates(report)):
        boards = report.project.objects.remaining.named(name)
        if not boards or Task.NEW in map(works.task, boards):  # a board that is moved takes its plates along
            found[article].append(name)
    rows = [(a.item, a.variant, a.size, len(names), a.remark, ", ".join(names), a.task) for a, names in found.items()]
    return sorted(rows, key=lambda row: list(Task).index(row[-1]))


def _article(item: TrackObject, task: Task, changes: RevisionChanges | None) -> Article:
    variant, remarks, size = [], [], ""
    for field in item.kind.own_fields:
        value = item.value(field.name)
        if field.name == "precise" and value:
            variant.append(tr(field.label))
        elif (field.type is FieldType.CHOICE and field.name not in _NO_VARIANT) or field.name == "rated_speed":
            if value is None:
                remarks.append(tr("Not stated: {field}.", field=tr(field.label)))
            else:
                variant.append(f"{tr(field.label)}: {field.text(value)} {field.unit}".strip())
    if isinstance(item, Board):
        size = " × ".join(figure(length * 1000) for length in item.face)
        if item.size is None:
            remarks.append(tr("The size is assumed."))
    if changes and changes.since and changes.mark(item) != "new":
        remarks.append(tr("Listed in revision {name} too. Do not order it twice.", name=changes.since.name))
    return Article(tr(item.kind.label), "; ".join(variant), size, " ".join(remarks), task)


def _plates(report: Report) -> Iterator[tuple[Article, str]]:
    """Yield each plate with the name of its board, from the rule book's table `plates`.

    That table's first column is the board, its last says what is unknown, and each between is a plate.
    """
    if table := report.book.tables.get("plates"):
        snapshot = Snapshot.of(report.project, report.snapshot, report.network)  # with what the check worked out
        rows, known = rows_of(table, snapshot), issued_fingerprints(report)
        for row, mark in zip(rows, row_fingerprints(derived_report_table(table, rows)), strict=True):
            if mark in known or not is_on_stretch(row, report):
                continue
            board, *carried, unknown = row.cells
            for column, value in zip(table.columns[1:-1], carried, strict=True):
                if value:
                    variant = "" if value is True else f"{cell_text(value)} {column.unit}".strip()
                    yield Article(tr(column.label), variant), str(board)
            if unknown:
                yield Article(tr("Plates not established"), remark=str(unknown)), str(board)


def write_materials(report: Report, path: Path, date: datetime.date) -> None:
    if path.suffix.lower() == ".csv":
        columns = "item", "variant", "size_mm", "quantity", "remark", "objects", "work"
        content = csv_bytes(report, date, columns, [(*row[:-1], row[-1].value) for row in bill_rows(report)], last=1)
    else:
        content = _workbook(report, date)
    with atomic_write(path) as draft:
        draft.write_bytes(content)


def _workbook(report: Report, date: datetime.date) -> bytes:
    from xlsxwriter import Workbook

    from lineside.reports.track_data.workbook import insert_logo

    content, heading = io.BytesIO(), heading_lines(report, date)
    titles = tr("Item"), tr("Variant"), tr("Size (mm)"), tr("Quantity"), tr("Remarks"), tr("Objects"), tr("Work")
    with Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": datetime.datetime.combine(date, datetime.time())})
        sheet = workbook.add_worksheet(tr("Bill of materials"))
        bold, header = workbook.add_format({"bold": True}), workbook.add_format({"bold": True, "bottom": 1})
        body = workbook.add_format({"text_wrap": True, "valign": "top"})
        for number, line in enumerate(heading):
            sheet.write_string(number, 0, line, None if number else bold)
        insert_logo(sheet, 6, report.project.document.logo)
        top = len(heading) + 1
        for column, (title, width) in enumerate(zip(titles, (26, 26, 12, 10, 36, 70, 16), strict=True)):
            sheet.set_column(column, column, width)
            sheet.write_string(top, column, title, header)
        for number, row in enumerate(bill_rows(report), top + 1):
            for column, cell in enumerate((*row[:-1], row[-1].label)):
                if isinstance(cell, int):
                    sheet.write_number(number, column, cell, body)
                elif isinstance(cell, str) and cell:
                    text = cell if len(cell) <= _CELL_LIMIT else cell[: _CELL_LIMIT - 1] + "…"
                    sheet.write_string(number, column, text, body)
        sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(top)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
    return content.getvalue()

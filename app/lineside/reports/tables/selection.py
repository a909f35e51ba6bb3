"""Picks the rows of a table that belong to the part that a deliverable is limited to."""

import hashlib
import re
from collections.abc import Iterable

from lineside.language import language, tr
from lineside.model.position import Stretch
from lineside.model.records.revisions import IssuedDocuments, Revision
from lineside.reports.tables.delivered_places import DeliveredPlaces
from lineside.reports.tables.derived_tables import cell_text, heading, rows_of
from lineside.reports.tables.table import Cell, ReportColumn, ReportTable, metre_columns
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.hooks.tables import DerivedRow, DerivedTable

# These are limited where they are made, by the findings and objects of the part.
LIMITED_AT_SOURCE = "findings", "removed", "dispensations"


def comparable_documents(revision: Revision, report: Report) -> IssuedDocuments | None:
    """Return what a revision kept of its documents, or None if it kept nothing that today's can be compared with."""
    issued = revision.documents
    return issued if issued and (issued.language, revision.design.rules) == (language(), report.project.rules) else None


def with_points(text: str) -> str:
    """Return a text with its decimal commas as points, so that a PDF's wording equals a spreadsheet's."""
    return re.sub(r"(km -?\d+,\d+)|(?<=\d),(?=\d)", lambda found: found[1] or ".", text)  # a kilometre keeps its own


def fingerprint(texts: Iterable[str]) -> str:
    return hashlib.sha256(with_points("\t".join(texts)).encode(errors="replace")).hexdigest()[:16]


def row_fingerprints(table: ReportTable) -> list[str]:
    """Return a fingerprint of each row as it is printed, without its revision mark."""
    counted = [(at, column) for at, column in enumerate(table.columns) if column.title != tr("Since last revision")]
    return [fingerprint(column.text(row[at]) for at, column in counted) for row in table.rows]


def issued_fingerprints(report: Report) -> frozenset[str]:
    """Return the fingerprints of what is to be left out as unchanged. There are none if that cannot be told."""
    issued = comparable_documents(report.part.since, report) if report.part and report.part.since else None
    return issued.known if issued else frozenset()


def changed_rows(table: ReportTable, report: Report) -> ReportTable:
    """Return a table without the rows that were issued as they are, if only changes are wanted."""
    if not (known := issued_fingerprints(report)):
        return table
    marked = zip(table.rows, row_fingerprints(table), strict=True)
    return table._replace(rows=[row for row, mark in marked if mark not in known])


def rows_in_part(table: ReportTable, report: Report) -> ReportTable:
    """Return a table of the track data with only its rows in the part. A row that states no place is kept."""
    part = report.part
    if part is None or table.name in LIMITED_AT_SOURCE:
        return table
    if part.within is not None and not table.name.startswith("derived_"):
        places = (_stretch_of(dict(zip(table.headers, row, strict=True)), report) for row in table.rows)
        kept = zip(table.rows, places, strict=True)
        table = table._replace(rows=[row for row, place in kept if not place or part.meets(place)])
    return changed_rows(table, report)


def _stretch_of(row: dict[str, Cell], report: Report) -> list[Stretch]:
    titles = tr("Distance along track"), tr("End distance along track")
    columns = metre_columns(*titles, tr("From distance along track"), tr("To distance along track"))
    ends = [cell for column in columns if isinstance(cell := row.get(column.title), int | float)]
    track = row.get(tr("Track"))
    if not (ends and isinstance(track, str)):
        return []
    # A station or a level crossing has one row, though it spans other tracks.
    named = report.project.objects.named(str(row.get(tr("Name"))))
    own = (item for item in named if (item.position.track, item.span[0]) == (track, ends[0]))
    return [Stretch(track, min(ends), max(ends)), *(s for item in own for s in report.stretches_of(item))]


def is_on_stretch(row: DerivedRow, report: Report) -> bool:
    """Return whether a derived row is about the part's track, or about no place at all."""
    if report.part is None or report.part.within is None:
        return True
    items = filter(None, map(report.snapshot.subject, row.objects))
    places = [*row.stretches, *row.beyond, *(s for item in items for s in report.stretches_of(item))]
    return not places or report.part.meets(places)


def derived_report_table(table: DerivedTable, rows: Iterable[DerivedRow]) -> ReportTable:
    """Return some rows of a derived table as the deliverables print them."""
    columns = [ReportColumn(heading(column), 3 if column.unit == "m" else None) for column in table.columns]
    cells: list[list[Cell]] = [[cell_text(c) if isinstance(c, bool) else c for c in row.cells] for row in rows]
    return ReportTable(tr(table.title), columns, cells, f"derived_{table.name}")


def derived_on_stretch(
    table: DerivedTable, report: Report, snapshot: Snapshot, places: DeliveredPlaces | None = None
) -> ReportTable:
    """Return a derived table with its rows on the part's track, changed or not.

    With `places`, rows that have a place get its reference location, coordinates and altitude.
    """
    rows = [row for row in rows_of(table, snapshot) if is_on_stretch(row, report)]
    printed = derived_report_table(table, rows)
    if places and any(row.place for row in rows):
        printed.columns.extend(added := places.place_columns())
        for cells, row in zip(printed.rows, rows, strict=True):
            cells.extend(places.place(row.place) if row.place else [None] * len(added))
    return printed

"""Gathers the track data's front sheet and tables, whatever file they are written to."""

import datetime
from collections.abc import Collection
from typing import NamedTuple

from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.project import Project
from lineside.reports import caveats, front_matter
from lineside.reports.revision_changes import revision_text
from lineside.reports.tables.delivered_places import own_crs
from lineside.reports.tables.table import Cell, ReportTable
from lineside.reports.tables.track_tables import tables
from lineside.rules.engine.report import Report

Facts = list[tuple[str, Cell]]


class TrackData(NamedTuple):
    """The whole of the track data deliverable: the facts of its front sheet, and its tables."""

    title: str
    date: datetime.date
    footer: str
    front: dict[str, Facts]  # by heading
    tables: list[ReportTable]
    logo: bytes = b""  # a PNG
    index_head: Facts | None = None  # the head of a sheet that lists the tables; with one, empty tables get no sheet


def track_data(report: Report, date: datetime.date, also: Collection[str] = ()) -> TrackData:
    project, found = report.project, list(tables(report, also))
    system, shortfall = _coordinates(report, found)
    basis: Facts = list(front_matter.facts(report, date))
    front: dict[str, Facts] = {
        tr("Track data"): [
            (tr("Project"), project.name),
            *([(tr("Description"), project.description)] if project.description else []),
            (tr("Verdict"), front_matter.verdict(report)),
            *((tr("Warning"), text) for text in [*front_matter.warnings(report), *shortfall]),
            (tr("Use"), front_matter.notice()),
        ],
        tr("Document control"): control_section(project),
        tr("Findings"): [(status.label, report.counts[status]) for status in Status],
        tr("Basis"): [
            *basis,
            (tr("Coordinates in the tables"), system),
            (tr("Rail altitude"), tr("The survey’s profile, taken as the top of the lower rail.")),
            (tr("Mileage"), tr("A label, not a length. Take lengths from the distances along the track.")),
            (tr("Empty cells"), tr("The value is unknown or does not apply. It is not 0.")),
        ],
        tr("Assumptions"): list(front_matter.assumptions(report)),
        tr("Overridden settings"): list(front_matter.overridden_settings(report)),
        tr("Sources (SHA-256)"): [(source.name, source.sha256) for source in project.sources],
        **{title: list(facts) for title, facts in caveats.sections(report).items()},
    }
    title = tr("Track data: {project}", project=" ".join(project.name.split()))
    index: Facts = [
        (tr("Verdict"), front_matter.verdict(report)),
        *(fact for fact in front_matter.control_facts(project) if fact[1]),
        (tr("Revision"), revision_text(project)),
    ]
    return TrackData(title, date, footer_text(report, date), front, found, project.document.logo, index)


def control_section(project: Project) -> Facts:
    """Return a front sheet's title block: the revision that it shows, document control and the revision history."""
    return [(tr("Revision"), revision_text(project)), *front_matter.document_facts(project)]


def footer_text(report: Report, date: datetime.date) -> str:
    """Return what stands at the foot of a workbook's printed pages."""
    project = report.project
    parts = front_matter.verdict_line(report), date.isoformat(), revision_text(project), project.document.number
    return " ".join(" · ".join(filter(None, parts)).split())


def _coordinates(report: Report, found: list[ReportTable]) -> tuple[str, list[str]]:
    """The systems that the rows are in, and a warning if any is not the one that the book asks for."""
    named = [(table, at) for table in found for at, column in enumerate(table.columns) if column.crs]
    used = sorted({str(row[at]) for table, at in named for row in table.rows if row[at]})
    grid, own, text = report.book.delivery.grid, own_crs(report), ", ".join(used)
    if grid is None or not used:
        return own, []
    anywhere = next(iter(report.project.tracks.values())).line.point(0.0)
    if own in used and grid.zone(anywhere, report.project.crs) != report.project.crs:
        warning = tr(
            "The rule book asks for {grid}, but not all coordinates can be converted to it exactly. "
            "Those are in the project’s system, as their CRS column says.",
            grid=grid.name,
        )
        return text, [warning]
    return f"{grid.name}: {text}", []

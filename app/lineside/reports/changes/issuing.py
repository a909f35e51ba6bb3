"""Issues a revision together with what a later change package needs to know of its documents."""

from dataclasses import replace
from itertools import product

from lineside.design.revisions.issue import with_revision
from lineside.garbage_collector import collector_paused
from lineside.language import language
from lineside.model.project import Project
from lineside.model.records.revisions import IssuedDocuments, PastBook
from lineside.reports.changes.book_pages import pages_of
from lineside.reports.changes.derived_rows import past_tables
from lineside.reports.route_book.contents import LineContents
from lineside.reports.route_book.options import EDITIONS, PAPERS
from lineside.reports.scheme_sheets.sheets import scheme_fingerprint
from lineside.reports.tables.selection import LIMITED_AT_SOURCE, row_fingerprints
from lineside.reports.tables.track_tables import tables
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import Report
from lineside.rules.site import Site


@collector_paused()
def issue_revision(report: Report, name: str, date: str, note: str = "") -> Project:
    """Return the report's project with one more revision, which keeps its derived rows and fingerprints."""
    project = with_revision(report, name, date, note)
    issued = Checker.resuming(report).check(project)  # the documents are printed from the project as issued
    *earlier, last = project.revisions
    return replace(project, revisions=(*earlier, replace(last, documents=_documents(issued))))


def _documents(report: Report) -> IssuedDocuments:
    kept = (table for table in tables(report) if table.name not in LIMITED_AT_SOURCE)
    marks = [mark for table in kept for mark in row_fingerprints(table)]
    if schemes := report.book.schemes:
        site = Site(report.snapshot)
        marks += [scheme_fingerprint(schemes.work_out(site, route)) for route in schemes.routes(site)]
    line = LineContents(report.limited_to(None))
    books = (PastBook(*look, tuple(pages_of(line, *look).items())) for look in product(EDITIONS, PAPERS))
    return IssuedDocuments(language(), tuple(past_tables(report)), tuple(marks), tuple(books))

"""Gathers what the change package says, whatever file it is written to."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from lineside.design.revisions.comparison import DesignComparison, FindingChange
from lineside.language import LANGUAGES, for_people, language, tr, uses_decimal_comma
from lineside.model.position import Stretch
from lineside.model.records.revisions import DesignSnapshot, Revision
from lineside.reports.changes.book_pages import PageChanges, page_changes
from lineside.reports.changes.derived_rows import changed_tables
from lineside.reports.comparison import WasAndNow, sections, verdict_of
from lineside.reports.front_matter import Fact
from lineside.reports.revision_changes import comparison_since, lies_in, revision_text
from lineside.reports.route_book.contents import LineContents
from lineside.reports.route_book.options import BookOptions
from lineside.reports.tables.selection import LIMITED_AT_SOURCE, comparable_documents
from lineside.reports.tables.track_tables import tables
from lineside.rules.engine.checker import check
from lineside.rules.engine.report import Report


class ChangeTable(NamedTuple):
    """One table of the change package."""

    title: str
    lines: list[WasAndNow]
    is_derived: bool = False  # its numbers have a decimal point in every language


class ChangePackage(NamedTuple):
    """All that the change package says in words."""

    title: str
    summary: list[Fact]
    to_replace: list[Fact]  # by document
    tables: list[ChangeTable]


def column_titles() -> list[str]:
    """Return the titles of the fields of `WasAndNow`."""
    return [tr("Name"), tr("What"), tr("Was"), tr("Now"), tr("Remarks")]


def change_package(report: Report, paper: str) -> ChangePackage:
    """Return the package for a report that is limited to changes. `paper` is that of the issued route books."""
    assert report.part and report.part.since
    since, comparison = report.part.since, comparison_in_part(report)
    found = [ChangeTable(title, [line for row in rows for line in row.lines]) for title, rows in sections(comparison)]
    to_replace = list(_route_books(report, since, paper))
    if issued := comparable_documents(since, report):
        unknown = [WasAndNow(tr("The revision did not keep this table. Replace all of it."))]
        derived = changed_tables(report, issued)
        found += [ChangeTable(tr("{table} (derived)", table=title), lines or unknown, True) for title, lines in derived]
        to_replace.append((tr("Track data"), _track_data(report)))
    else:
        to_replace.append((tr("Track data"), f"{tr('Replace all tables.')} {_why_unknown(report, since)}"))
    summary = [
        (tr("Was"), _with_verdict(tr("Revision {name}, {date}", name=since.name, date=since.date), comparison.old)),
        (tr("Now"), _with_verdict(revision_text(report.project), comparison.new)),
        (tr("Changes"), "; ".join(table.title for table in found) or tr("Nothing differs.")),
    ]
    return ChangePackage(tr("Change package: {project}", project=report.project.name), summary, to_replace, found)


def comparison_in_part(report: Report) -> DesignComparison:
    """Return the differences on the part's track. Those that have no place, such as in the settings, are kept."""
    part = report.part
    assert part and part.since
    whole = comparison_since(report, part.since)
    if part.within is None:
        return whole
    listed = {(finding.object_id, finding.rule) for finding in (*part.findings, *part.outside)}

    def concerns(change: FindingChange) -> bool:
        item = change.subject.new
        return lies_in(change.subject, part) or (item is not None and (item.id, change.rule) in listed)

    return replace(
        whole,
        objects=[change for change in whole.objects if lies_in(change, part)],
        findings=list(filter(concerns, whole.findings)),
        tracks=[change for change in whole.tracks if change.track in part.within or change.position is None],
        speeds=[change for change in whole.speeds if part.meets([change.stretch])],
        profiles=[change for change in whole.profiles if part.meets([change.stretch])],
    )


def whole_tracks(comparison: DesignComparison) -> list[Stretch]:
    """Return the tracks that are new or have changed, from end to end."""
    tracks = (comparison.new.track_named[change.track] for change in comparison.tracks if change.position)
    return [Stretch(track.name, 0.0, track.length) for track in tracks]


def _with_verdict(text: str, design: DesignSnapshot) -> str:
    return f"{text}. " + tr("Verdict on the whole project: {verdict}", verdict=verdict_of(design).label)


def _route_books(report: Report, since: Revision, paper: Any) -> list[Fact]:
    editions = BookOptions("drivers", paper), BookOptions("maintenance", paper)  # which vets the paper
    is_worded_so = language() == "en" or uses_decimal_comma()
    with for_people():
        printed = report if is_worded_so else check(report.project, report.book if report.has_fixed_book else None)
        line = LineContents(printed.limited_to(None))
        changes = [page_changes(line, since, each.edition, paper) for each in editions]
    unknown = f"{tr('Replace all pages.')} {_why_unknown(report, since)}"
    return [
        (f"{tr('Route book')} ({paper}): {each.edition_name}", pages_text(pages) if pages else unknown)
        for each, pages in zip(editions, changes, strict=True)
    ]


def pages_text(pages: PageChanges) -> str:
    """Return in words which pages to replace, add and take out."""
    count = len(pages.replace) + len(pages.add)
    sentences = [
        tr("Replace {pages}.", pages=_numbers(pages.replace)) if pages.replace else "",
        tr("Add {pages}.", pages=_numbers(pages.add)) if pages.add else "",
        tr("Take out {pages}.", pages=_numbers(pages.remove)) if pages.remove else "",
        tr("Pages to print: {count} of {total}.", count=count, total=pages.total),
    ]
    return " ".join(filter(None, sentences))


def _numbers(pages: list[str]) -> str:
    """Return page numbers as a list, with a semicolon between chapters."""
    return "; ".join(", ".join(own) for _, own in groupby(pages, lambda number: number.partition("-")[0]))


def _track_data(report: Report) -> str:
    counts = [f"{title}: {count}" for title, count in _changed_row_counts(report) if count]
    return tr("Rows that are new or have changed: {counts}.", counts="; ".join(counts) or "0")


def _changed_row_counts(report: Report) -> Iterator[tuple[str, int]]:
    return ((table.title, len(table.rows)) for table in tables(report) if table.name not in LIMITED_AT_SOURCE)


def _why_unknown(report: Report, since: Revision) -> str:
    if since.design.rules != report.project.rules:
        return tr("The rule book has changed.")
    if since.documents and since.documents.language != language():
        name = LANGUAGES.get(since.documents.language, since.documents.language)
        return tr("Revision {name} was issued in another language: {language}.", name=since.name, language=name)
    return tr("Revision {name} did not keep what tells which have changed.", name=since.name)

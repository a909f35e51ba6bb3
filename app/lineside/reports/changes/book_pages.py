"""Tells which pages of an issued route book must be replaced, added or taken out."""

from typing import Any, NamedTuple

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.records.revisions import Revision
from lineside.reports.route_book import page_fingerprints
from lineside.reports.route_book.contents import LineContents
from lineside.reports.route_book.options import BookOptions
from lineside.reports.tables.selection import comparable_documents
from lineside.rules.engine.report import Report

_KEPT_LETTERS = 16


class PageChanges(NamedTuple):
    """What to do with the pages of one issued route book, by their numbers."""

    replace: list[str]
    add: list[str]
    remove: list[str]
    total: int  # the pages that the book has now


def pages_of(line: LineContents, edition: Any, paper: Any) -> dict[str, str]:
    """Return the fingerprint of each page of the whole route book, by its number. `BookOptions` vets the choices."""
    marks = page_fingerprints(line, BookOptions(edition, paper))
    return {number: mark[:_KEPT_LETTERS] for number, mark in marks.items()}


def page_changes(line: LineContents, since: Revision, edition: str, paper: str) -> PageChanges | None:
    """Return what has become of the pages since a revision, or None if that cannot be told.

    The report must be whole, and worded for people, as the book is: with the language's decimal mark.
    """
    issued = comparable_documents(since, line.report)
    book = next((each for each in issued.books if each[:2] == (edition, paper)), None) if issued else None
    if book is None:
        return None
    then, now = dict(book.pages), pages_of(line, edition, paper)
    return PageChanges(
        [number for number, mark in now.items() if then.get(number, mark) != mark],
        [number for number in now if number not in then],
        [number for number in then if number not in now],
        len(now),
    )


def pages_to_print(report: Report, options: BookOptions) -> list[str] | None:
    """Return the numbers of the pages that have changed. It is None if all are wanted, or if that cannot be told."""
    if not (report.part and report.part.since):
        return None
    if options.stretch:
        raise InputError(
            tr("the pages of a stretch replace none of the route book’s. Ask for a stretch or for changes.")
        )
    changes = page_changes(LineContents(report.limited_to(None)), report.part.since, options.edition, options.paper)
    return changes.replace + changes.add if changes else None

"""The annexes on what the verdict rests on, and on the rules that it leaves to a person."""

import datetime

from lineside.language import tr
from lineside.reports import caveats, front_matter
from lineside.reports.route_book.annex_table import TableRow, table_pages
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.pages import Chapter
from lineside.reports.route_book.rows import PLAIN, STRONG


def basis(contents: EditionContents, number: str, date: datetime.date) -> Chapter:
    """Return the annex with the rule book, assumptions, overridden settings and dispensations."""
    report = contents.report
    on_every_page = tr("Date"), tr("Revision")
    sections = {
        tr("Rule book"): [fact for fact in front_matter.facts(report, date) if fact[0] not in on_every_page],
        tr("Assumptions"): list(front_matter.assumptions(report)),
        tr("Overridden settings"): list(front_matter.overridden_settings(report)),
        tr("Dispensations"): list(caveats.dispensations(report)),
    }
    return _annex(contents, number, tr("Basis of the verdict"), sections)


def checklist_annex(contents: EditionContents, number: str) -> Chapter:
    """Return the annex with the rules that a person must confirm, as far as they can apply to the project."""
    sections = caveats.checklist_sections(contents.report)
    return _annex(contents, number, tr("Rules to confirm by hand"), sections)


def _annex(contents: EditionContents, number: str, title: str, sections: dict[str, list[front_matter.Fact]]) -> Chapter:
    rows: list[TableRow] = []
    for heading, facts in sections.items():
        rows.append([(heading, STRONG)])
        rows += [[(label, PLAIN), (text, PLAIN)] for label, text in facts or [(tr("None"), "")]]
    return Chapter(number, title, table_pages(title, (("", 0.13), ("", 0.87)), rows, contents.page_format))

"""The first pages of the sighting forms: the verdict, the list of boards, and what it all rests on."""

import datetime
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lineside.language import tr
from lineside.model.findings import Status
from lineside.reports import front_matter
from lineside.reports.pdf.pen import GREY, LEFT, RIGHT, RULE, Pen, TextStyle
from lineside.reports.pdf.text_blocks import (
    BODY,
    Block,
    Page,
    caveat_blocks,
    fact_block,
    paginate,
    section,
    text_block,
    verdict_block,
)
from lineside.reports.revision_changes import revision_text
from lineside.reports.sighting_form.form import SightingForm
from lineside.rules.engine.report import Report

_WIDTHS = 100, 56, 58, 46, 70, 48, 64, 64  # the page number takes the rest


class ListedForm(NamedTuple):
    """A board's form, and the page on which it starts."""

    form: SightingForm
    first: int  # its first page, counted from 0 after these


def first_pages(report: Report, date: datetime.date, listed: Sequence[ListedForm]) -> list[Page]:
    pages: list[Page] = []
    counts = Counter(listed_form.form.status for listed_form in listed)
    tally = ", ".join(f"{status.label}: {counts[status]}" for status in Status if counts[status])
    names = tr("Board"), tr("Track"), tr("Mileage"), tr("Required"), tr("Calculated"), tr("Measured"), tr("Sight")
    head = _row([*names, tr("Committee")], TextStyle(7.5, colour=GREY), lambda: tr("Page"))
    pages += paginate(
        [
            text_block(report.project.name, TextStyle(22, bold=True), most=3),
            verdict_block(report),
            text_block(front_matter.notice(), BODY),
            fact_block(tr("Revision"), revision_text(report.project)),
            *(fact_block(*fact) for fact in front_matter.document_facts(report.project)),
            *(fact_block(*fact) for fact in front_matter.facts(report, date)),
            *section(tr("Sight of the boards"), [text_block(tally, TextStyle(9, bold=True))] if listed else []),
        ]
    )
    rows = [_board(listed_form, lambda: len(pages)) for listed_form in listed]
    pages[-1:] = paginate([head, *rows] if rows else [], head, pages[-1])
    basis = [
        *section(tr("Assumptions"), [fact_block(*fact) for fact in front_matter.assumptions(report)]),
        *section(tr("Overridden settings"), [fact_block(*fact) for fact in front_matter.overridden_settings(report)]),
        *caveat_blocks(report),
    ]
    pages[-1:] = paginate(basis, None, pages[-1])
    return pages


def _board(listed: ListedForm, own_length: Callable[[], int]) -> Block:
    style = TextStyle(7.5, bold=listed.form.status is Status.FAIL)
    return _row(listed.form.summary(), style, lambda: str(own_length() + listed.first + 1))


def _row(texts: Sequence[str], style: TextStyle, page: Callable[[], str]) -> Block:
    cells = [style.wrap(text, width - 4, most=5) for text, width in zip(texts, _WIDTHS, strict=True)]
    height = max(map(len, cells)) * style.leading + 4

    def draw(pen: Pen, top: float) -> None:
        for number, lines in enumerate(cells):
            pen.lines(LEFT + sum(_WIDTHS[:number]), top - 2, lines, style)
        pen.lines(RIGHT, top - 2, [page()], style, align=1)
        pen.line([(LEFT, top - height), (RIGHT, top - height)], RULE)

    return Block(height, draw)

"""Lays out the change package's tables on its pages, more briefly than the workbook has them."""

import re
from collections import defaultdict
from collections.abc import Sequence

from lineside.language import local_number, tr
from lineside.model.mileage import with_local_mark
from lineside.reports.changes.contents import ChangeTable, column_titles
from lineside.reports.comparison import WasAndNow
from lineside.reports.pdf.pen import GREY, LEFT, RIGHT, RULE, Pen, TextStyle
from lineside.reports.pdf.text_blocks import TEXT_WIDTH, Block, Page, paginate, section, text_block

NAME = TextStyle(7.5, bold=True)
_CELL, _HEAD = TextStyle(7.5), TextStyle(7.5, colour=GREY)
_SHARES = 4.2, 5, 4, 4, 8.8  # of the page's width, for each column
_DERIVED_SHARES = 6, 3.4, 6, 6, 0
_GUTTER, _MOST_LINES = 6.0, 60
_LONG_LIST, _NAMES_IN_A_ROW = 6, 12


def table_pages(table: ChangeTable, begun: Page) -> list[Page]:
    """Return the page that is begun, with the table going on from there, and the further pages that it takes."""
    lines = brief_lines(table.lines) if table.is_derived else table.lines
    widths = list(_DERIVED_SHARES if table.is_derived else _SHARES)
    if not (table.is_derived or any(line.remark for line in lines)):
        widths[-1] = 0
    widths = [TEXT_WIDTH * share / sum(widths) for share in widths]
    spanning = [*widths[:2], 0.0, 0.0, sum(widths[2:])]  # for a remark that has no was and now beside it
    head = _row(column_titles(), widths if any(line.was for line in lines) else spanning, [_HEAD] * len(widths))
    styles = [NAME, *[_CELL] * (len(widths) - 1)]
    first, *others = (_row(line, widths if line.was else spanning, styles) for line in lines)
    *full, last = paginate(section(table.title, [stacked(head, first)]), None, begun)
    return full + paginate(others, stacked(text_block(table.title, NAME), head), last)


def brief_lines(lines: Sequence[WasAndNow]) -> list[WasAndNow]:
    """Return a derived table's lines with long lists cut to what differs, and those that are then alike as one.

    A row that is removed is only named.
    """
    names: dict[WasAndNow, list[str]] = defaultdict(list)
    for line in lines:
        was, now = map(_with_mark, _differing_items(line.was, line.now))
        remark = "" if line.what == tr("Removed") else line.remark
        names[line._replace(subject="", was=was, now=now, remark=remark)].append(line.subject)
    return [
        line._replace(subject="; ".join(own[at : at + _NAMES_IN_A_ROW]))
        for line, own in names.items()
        for at in range(0, len(own), _NAMES_IN_A_ROW)
    ]


def _differing_items(was: str, now: str) -> tuple[str, str]:
    """Return two long lists with an ellipsis for all that they share. Other texts are returned as they are."""
    old, new = (re.split(r"[,;] ", text) for text in (was, now))
    shared = set(old) & set(new)
    if len(shared) < _LONG_LIST or [item for item in old if item in shared] != [item for item in new if item in shared]:
        return was, now
    first, second = (", ".join([*(item for item in items if item not in shared), "…"]) for items in (old, new))
    return first, second


def _with_mark(text: str) -> str:
    return local_number(text) if re.fullmatch(r"-?\d+\.\d+", text) else with_local_mark(text)


def _row(texts: Sequence[str], widths: Sequence[float], styles: Sequence[TextStyle]) -> Block:
    cells = []
    for at, (text, width, style) in enumerate(zip(texts, widths, styles, strict=True)):
        if width:
            fitted = style.fitting(text, width - _GUTTER)
            cells.append((LEFT + sum(widths[:at]), fitted.wrap(text, width - _GUTTER, _MOST_LINES), fitted))
    height = max(len(lines) * style.leading for _, lines, style in cells) + 3

    def draw(pen: Pen, top: float) -> None:
        for left, lines, style in cells:
            pen.lines(left, top - 1.5, lines, style)
        pen.line([(LEFT, top - height), (RIGHT, top - height)], RULE, 0.3)

    return Block(height, draw)


def stacked(upper: Block, lower: Block) -> Block:
    def draw(pen: Pen, top: float) -> None:
        upper.draw(pen, top)
        lower.draw(pen, top - upper.height)

    return Block(upper.height + lower.height, draw)

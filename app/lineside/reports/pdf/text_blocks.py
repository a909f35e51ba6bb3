"""Running text as blocks that flow from page to page."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from lineside.language import tr
from lineside.model.findings import Status, Verdict
from lineside.reports import caveats, front_matter
from lineside.reports.pdf.pen import A4_PAGE, ALARM, GREY, LEFT, RIGHT, RULE, PageFormat, Pen, TextStyle
from lineside.reports.symbols import INK
from lineside.rules.engine.report import Report

TEXT_WIDTH = RIGHT - LEFT
BODY, LABEL, SMALL = TextStyle(9), TextStyle(9, colour=GREY), TextStyle(8)
_HEAD, _BOTTOM = 56.0, 54.0


class Block(NamedTuple):
    """A piece of a page that is never split: its height in points, and the function that draws it."""

    height: float
    draw: Callable[[Pen, float], None]  # given its top


Page = list[tuple[Block, float]]  # each block with its top


def paginate(
    blocks: Iterable[Block], heading: Block | None = None, begun: Page | None = None, page_format: PageFormat = A4_PAGE
) -> list[Page]:
    """Return the blocks laid out on pages, going on from the end of `begun`. `heading` tops each new page."""
    pages: list[Page] = [list(begun)] if begun else []
    top = begun[-1][1] - begun[-1][0].height if begun else 0.0
    for block in blocks:
        if top - block.height < _BOTTOM:
            pages.append([(heading, page_format.height - _HEAD)] if heading else [])
            top = page_format.height - _HEAD - (heading.height if heading else 0)
        pages[-1].append((block, top))
        top -= block.height
    return pages


def text_block(text: str, style: TextStyle, most: int = 12, page_format: PageFormat = A4_PAGE) -> Block:
    lines = style.wrap(text, page_format.right - LEFT, most)
    return Block(len(lines) * style.leading + 7 if lines else 0, lambda pen, top: pen.lines(LEFT, top, lines, style))


def section(title: str, blocks: list[Block]) -> list[Block]:
    first, *others = blocks or [text_block(tr("None"), BODY)]

    def draw(pen: Pen, top: float) -> None:
        pen.text(LEFT, top - 14, title, TextStyle(11, bold=True))
        pen.line([(LEFT, top - 22), (pen.page_format.right, top - 22)], RULE)
        first.draw(pen, top - 27)

    return [Block(27 + first.height, draw), *others]


def fact_block(label: str, text: str, page_format: PageFormat = A4_PAGE) -> Block:
    labels, lines = LABEL.wrap(label, 122), BODY.wrap(text, page_format.right - LEFT - 130, most=40)

    def draw(pen: Pen, top: float) -> None:
        pen.lines(LEFT, top, labels, LABEL)
        pen.lines(LEFT + 130, top, lines, BODY)

    return Block(max(len(labels), len(lines)) * BODY.leading + 2, draw)


def caveat_blocks(report: Report, page_format: PageFormat = A4_PAGE) -> list[Block]:
    sections = caveats.sections(report).items()
    return [
        block
        for title, facts in sections
        for block in section(title, [fact_block(*fact, page_format) for fact in facts])
    ]


def verdict_block(report: Report, page_format: PageFormat = A4_PAGE) -> Block:
    colour, strong = ALARM if report.verdict is Verdict.FAIL else INK, TextStyle(9.5, bold=True)
    warnings = [
        line for text in front_matter.warnings(report) for line in strong.wrap(text, page_format.right - LEFT - 20)
    ]
    counts = ", ".join(f"{status.label}: {report.counts[status]}" for status in Status)
    headline = front_matter.verdict_line(report)
    size = min(14.0, 14 * (page_format.right - LEFT - 20) / TextStyle(14, bold=True).width(headline))
    height = 50 + len(warnings) * strong.leading

    def draw(pen: Pen, top: float) -> None:
        pen.box((LEFT, top), (pen.page_format.right, top - height), None, colour, 2.0 if warnings else 0.7)
        pen.text(LEFT + 10, top - 16, headline, TextStyle(size, True, colour))
        pen.text(LEFT + 10, top - 33, counts, BODY)
        pen.lines(LEFT + 10, top - 43, warnings, strong)

    return Block(height + 10, draw)

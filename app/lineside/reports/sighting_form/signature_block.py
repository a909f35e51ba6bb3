"""The foot of a sighting form, where the committee marks its decision and signs."""

from lineside.language import tr
from lineside.model.records.site_records import DecisionOutcome
from lineside.reports.pdf.pen import GREY, LEFT, RIGHT, Pen, TextStyle
from lineside.reports.pdf.text_blocks import SMALL, TEXT_WIDTH, Block
from lineside.reports.symbols import INK

_LABEL = TextStyle(7, colour=GREY)
_SIGNERS = 3


def signature_block() -> Block:
    """Return the block of tick boxes and signature lines. The boxes are always empty: a tick is the signers' own."""

    def draw(pen: Pen, top: float) -> None:
        pen.line([(LEFT, top - 2), (RIGHT, top - 2)], INK, 0.8)
        x, y = LEFT, top - 13
        for outcome in reversed(DecisionOutcome):
            pen.box((x, y - 4), (x + 8, y + 4), None, INK)
            pen.text(x + 12, y, outcome.label, SMALL)
            x += 26 + SMALL.width(outcome.label)
        label = tr("Seen unbroken for (m)")
        pen.text(RIGHT - 64, y, label, SMALL, align=1)
        pen.line([(RIGHT - 60, y - 5), (RIGHT, y - 5)])
        pen.text(LEFT, top - 29, tr("Remarks"), SMALL)
        pen.line([(LEFT + SMALL.width(tr("Remarks")) + 4, top - 34), (RIGHT, top - 34)])
        width = (TEXT_WIDTH + 14) / _SIGNERS
        for number in range(_SIGNERS):
            left = LEFT + number * width
            pen.line([(left, top - 64), (left + width - 14, top - 64)])
            pen.text(left, top - 70, tr("Name, date and signature"), _LABEL)

    return Block(76, draw)

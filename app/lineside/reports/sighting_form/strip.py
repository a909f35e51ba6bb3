"""The approach as a strip of seen, hidden and unsurveyed stretches, with its gaps in metres and seconds."""

import math
from collections.abc import Iterator

from lineside.language import local_number, phrase, tr
from lineside.model.quantities import figure
from lineside.reports.pdf.pen import GREY, LEFT, RIGHT, Pen, TextStyle
from lineside.reports.pdf.text_blocks import TEXT_WIDTH, Block
from lineside.reports.symbols import INK, PAPER
from lineside.rules.common.sight.sighting_study import ApproachStudy
from lineside.rules.limits import at_least
from lineside.sight.view import Hindrance, View

_NOTE = TextStyle(7)
_BAR = 10.0
_DOUBTFUL = "#8c8c8c"
_MOST_GAPS = 3
_SEEN, _HIDDEN, _JUDGE, _UNSURVEYED = phrase("Seen"), phrase("Hidden"), phrase("Doubtful"), phrase("Not surveyed")


def strip_block(view: View, required: float | None) -> Block:
    """Return the block that draws an approach as a bar. The board is at the right, as on the plan."""
    span = max(view.path.length, required or 0.0, 1.0)

    def x(distance: float) -> float:
        return RIGHT - 8 - (TEXT_WIDTH - 16) * min(distance, span) / span

    def draw(pen: Pen, top: float) -> None:
        bar = top - 12
        if not at_least(view.surveyed_to, span):
            _fill(pen, x(span), x(view.surveyed_to), bar, _UNSURVEYED)
        for gap in sorted(view.gaps, key=lambda gap: -gap.hindrance):
            sort = _HIDDEN if gap.hindrance in (Hindrance.SOLID, Hindrance.MAST) else _JUDGE
            _fill(pen, min(x(gap.end), x(gap.start) - 0.8), x(gap.start), bar, sort)
        _fill(pen, x(span), x(0), bar, _SEEN)
        step = 50 * math.ceil(span / 600)
        for distance in range(0, int(span) + 1, step):
            pen.line([(x(distance), bar - _BAR), (x(distance), bar - _BAR - 2)])
            pen.text(x(distance), bar - _BAR - 7, str(distance), _NOTE, align=0.5)
        if required is not None:
            pen.line([(x(required), top - 1), (x(required), bar - _BAR - 2)], INK, 1.2)
            left = required < span / 2
            label = tr("{distance} m required", distance=figure(required))
            pen.text(x(required) + (-3 if left else 3), top - 5, label, TextStyle(7, bold=True), align=float(left))
        at, y = LEFT, bar - _BAR - 14
        for sort in _SEEN, _HIDDEN, _JUDGE, _UNSURVEYED:
            _fill(pen, at, at + 14, y, sort)
            pen.text(at + 18, y - _BAR / 2, tr(sort), _NOTE)
            at += 30 + _NOTE.width(tr(sort))
        pen.text(RIGHT, y - _BAR / 2, tr("Metres before the board"), TextStyle(7, colour=GREY), align=1)

    return Block(51, draw)


def _fill(pen: Pen, left: float, right: float, top: float, sort: str) -> None:
    pen.box((left, top), (right, top - _BAR), {_HIDDEN: INK, _JUDGE: _DOUBTFUL, _UNSURVEYED: PAPER}.get(sort), INK, 0.4)
    if sort == _UNSURVEYED:
        for step in range(int((right - left) / 3)):
            pen.line([(left + 3 * step, top - _BAR), (left + 3 * step + 3, top)], INK, 0.4)


def gap_lines(approach: ApproachStudy) -> Iterator[str]:
    """Every gap within the required distance, and the nearest of those beyond it."""
    listed = approach.gaps[: max(sum(gap.counts for gap in approach.gaps), _MOST_GAPS)]
    for timed in listed:
        gap = timed.gap
        length = local_number(f"{timed.metres:.1f} m" + ("" if timed.seconds is None else f", {timed.seconds:.1f} s"))
        words = {
            "start": figure(gap.start, 1),
            "end": local_number(f"{gap.end:.1f}"),
            "length": length,
            "cause": gap.blocker.name,
        }
        if timed.counts:
            yield tr("{start} to {end} m ({length}): {cause}", **words)
        else:
            yield tr("{start} to {end} m ({length}): {cause}, beyond the required distance", **words)
    if len(listed) < len(approach.gaps):
        yield tr("Further gaps beyond the required distance: {count}.", count=len(approach.gaps) - len(listed))

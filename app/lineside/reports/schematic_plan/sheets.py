"""Prints the schematic plan on A3 sheets, in rows, with continuation marks and a key on each sheet."""

import datetime
import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from reportlab.lib.pagesizes import A3, landscape

from lineside.language import tr
from lineside.model.position import Position, Stretch
from lineside.progress import checkpoint
from lineside.reports.pdf.document import PdfDocument
from lineside.reports.pdf.pen import LEFT, RULE, PageFormat, TextStyle
from lineside.reports.schematic.result import Box
from lineside.reports.schematic_plan.figure import MM, Figure, paint
from lineside.reports.schematic_plan.key import key_figure
from lineside.reports.schematic_plan.plan import SchematicPlan
from lineside.reports.schematic_plan.rows import ROW_GAP, Cutter, Span, cut_name, joined_rows, row_figure, spans_of

PAGE = PageFormat(*landscape(A3))
_TOP, _FOOT = PAGE.height - 50, 58.0  # in points
_WIDTH = (PAGE.right - LEFT) / MM
_SCALES, _FEW_SHEETS = (1.0, 0.95, 0.9), 8  # a short plan is printed a little smaller if that saves a sheet
_CAPTION, _CAPTION_HEIGHT = TextStyle(9, bold=True), 14.0


class SheetRow(NamedTuple):
    """A row of the plan at its place on a sheet. `top` is in points, and the caption stands above it."""

    figure: Figure
    caption: str
    top: float
    scale: float


class _Place(NamedTuple):
    span: Span
    sheet: int
    top: float
    scale: float


def write_sheets(plan: SchematicPlan, stretches: Iterable[Stretch] | None, path: Path, date: datetime.date) -> None:
    """Write some stretches of a plan, or all of it for None, as a PDF."""
    report = plan.report
    key = key_figure(plan, _WIDTH)
    key_top = _FOOT + _height(key.box)
    pages = sheets(plan, stretches, key_top + 10)
    title = tr("Schematic plan: {project}", project=report.project.name)
    document = PdfDocument(title, report, date, len(pages), PAGE)
    pen = document.pen
    for number, rows in enumerate(pages, 1):
        for row in rows:
            document.bookmark(row.caption, 0)
            pen.lines(LEFT, row.top + _CAPTION_HEIGHT, _CAPTION.wrap(row.caption, _WIDTH * MM, most=1), _CAPTION)
            paint(pen, row.figure, LEFT, row.top, row.scale)
            if row is not rows[0]:
                y = row.top + _CAPTION_HEIGHT + 4
                pen.line([(LEFT, y), (PAGE.right, y)], RULE)
        if not rows:
            pen.text(LEFT, _TOP - _CAPTION_HEIGHT, tr("There is nothing to show."), _CAPTION)
        pen.line([(LEFT, key_top + 4), (PAGE.right, key_top + 4)], RULE)
        paint(pen, key, LEFT, key_top)
        document.turn_page(tr("Sheet {sheet} of {sheets}", sheet=number, sheets=len(pages)))
    document.save(path)


def sheets(plan: SchematicPlan, stretches: Iterable[Stretch] | None, bottom: float) -> list[list[SheetRow]]:
    """Return each sheet's rows, at the largest scale that takes the fewest. They stay above `bottom`, in points."""
    wanted = spans_of(plan, stretches)
    places = _places(plan, wanted, bottom, _SCALES[0])
    for scale in _SCALES[1:] if places and 0 < places[-1].sheet < _FEW_SHEETS else ():
        places = min(places, _places(plan, wanted, bottom, scale), key=lambda each: each[-1].sheet)

    def name(own: int, other: int) -> str:
        return tr("{cut}: sheet {sheet}", cut=cut_name(own, other), sheet=places[other].sheet + 1)

    pages: list[list[SheetRow]] = [[] for _ in range(places[-1].sheet + 1 if places else 1)]
    for place, figure in zip(places, joined_rows(plan, [place.span for place in places], name), strict=True):
        pages[place.sheet].append(SheetRow(figure, caption(plan, place.span), place.top, place.scale))
    return pages


def _places(plan: SchematicPlan, spans: list[Span], bottom: float, scale: float) -> list[_Place]:
    """Return the rows that the spans are cut into. Each is as long as fits in what is left of its sheet."""
    places: list[_Place] = []
    sheet, top = 0, _TOP - _CAPTION_HEIGHT
    for strip, left, right in spans:
        cutter = Cutter(plan, strip, _WIDTH / scale)
        while left < right:
            checkpoint()
            is_first = not places or places[-1].sheet < sheet
            end = cutter.end(left, right, math.inf if is_first else (top - bottom) / MM / scale)
            if end is None:
                sheet, top = sheet + 1, _TOP - _CAPTION_HEIGHT
                continue
            span = Span(strip, left, end)
            box = row_figure(plan, span, "A", "A").box
            fitting = min(scale, (top - bottom) / _height(box), _WIDTH / max(box.right - box.left, 1))
            places.append(_Place(span, sheet, top, fitting))
            left, top = end, top - fitting * _height(box) - ROW_GAP * MM / 2 - _CAPTION_HEIGHT
    return places


def caption(plan: SchematicPlan, span: Span) -> str:
    """Return a row's heading: its line, mileages and stations, and the next station on each side."""
    strip, project = plan.layout.strips[span.strip], plan.report.project
    lines = [strip.lines[name] for name in strip.reference]

    def place(x: float, way: int) -> Position:
        """Return the place at an end of the row. Objects at one mileage stand side by side, and a cut may part them."""
        line = min(lines, key=lambda each: max(each.outline[0, 0] - x, x - each.outline[-1, 0]))
        shown = (mark.item for mark in plan.indexes[span.strip].marks.touching(span.left, span.right))
        own = (item for item in shown if item and item.position.track == line.track.name and not item.kind.has_length)
        outermost = max if way * line.sense > 0 else min
        return Position(
            line.track.name, outermost([float(line.distance(x)), *(item.position.distance for item in own)])
        )

    ends = place(span.left, -1), place(span.right, 1)
    first, last = (project.mileage(end).text(0) for end in ends)
    if ends[0].track == ends[1].track:
        extent = tr("track {track} from {start} to {end}", track=ends[0].track, start=first, end=last)
        extent = extent[:1].upper() + extent[1:]
    else:
        extent = f"{ends[0].track}: {first} – {ends[1].track}: {last}"
    stations = plan.stations[span.strip]
    within = dict.fromkeys(name for left, right, name in stations if left <= span.right and span.left <= right)
    before = [name for _, right, name in stations if right < span.left and name not in within][-1:]
    after = [name for left, _, name in stations if left > span.right and name not in within][:1]
    parts = [", ".join(within), extent]
    parts += [tr("To the left: {station}", station=name) for name in before]
    parts += [tr("To the right: {station}", station=name) for name in after]
    return " · ".join(filter(None, parts))


def _height(box: Box) -> float:
    """Return a box's height in points."""
    return max(box.top - box.bottom, 1.0) * MM

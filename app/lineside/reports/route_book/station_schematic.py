"""The schematic with which a station's chapter opens: above its first rows, or on pages of its own if it is large."""

import math
from functools import partial
from typing import NamedTuple

from lineside.language import tr
from lineside.model.position import Stretch
from lineside.reports.diagram.corridors import Corridor
from lineside.reports.pdf.pen import GREY, LEFT, Pen, TextStyle
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.pages import BookPage, draw_title
from lineside.reports.schematic_plan.figure import MM
from lineside.reports.schematic_plan.plan import SchematicPlan
from lineside.reports.schematic_plan.rows import ROW_GAP, FittedRows, Span, cut, cut_name, joined_rows, spans_of

_SCALES = 0.9, 0.8, 0.7  # the largest of those that take the fewest pages is used; at 1, names are 6 points high
_HEAD, _BOTTOM, _CAPTION = 70.0, 60.0, 14.0
_LARGEST_BAND = 0.4  # of a page's height
_STEP = 30.0  # a band's height is a multiple of it, so that a small change moves no rows to another page


class StationSchematic(NamedTuple):
    """A station's part of the schematic plan, as the rows for one or more pages."""

    name: str
    parts: list[FittedRows]
    band: float  # the height that it takes on the chapter's first page of rows; 0 if it has pages of its own

    def own_pages(self, title: str) -> list[BookPage]:
        return [] if self.band else [BookPage(partial(self._draw_page, title, part)) for part in self.parts]

    def draw(self, pen: Pen, top: float, part: FittedRows | None = None) -> None:
        caption = (
            tr("Schematic of {name}, not to scale", name=self.name) if self.name else tr("Schematic, not to scale")
        )
        style = TextStyle(8, True, GREY)
        pen.lines(LEFT, top, style.wrap(caption, pen.page_format.right - LEFT, most=1), style)
        (part or self.parts[0]).draw(pen, LEFT, top - _CAPTION)

    def _draw_page(self, title: str, part: FittedRows, pen: Pen) -> None:
        draw_title(pen, title)
        self.draw(pen, pen.page_format.height - _HEAD, part)


def station_schematic(
    contents: EditionContents, corridor: Corridor, name: str, low: float, high: float
) -> StationSchematic:
    """Return the schematic of a corridor's tracks between two x."""
    plan, page_format = contents.line.plan, contents.page_format
    width, height = page_format.right - LEFT, page_format.height - _HEAD - _BOTTOM - _CAPTION
    stretches = [
        Stretch(lane.track.name, *sorted(lane.distance([low, high]).tolist()))
        for lane in corridor.lanes_by_x.touching(low, high)
    ]
    spans = spans_of(plan, stretches)
    parts = _on_pages(plan, spans, _SCALES[0], width, height)
    for wanted in _SCALES[1:]:
        if len(parts) > 1:
            parts = min(parts, _on_pages(plan, spans, wanted, width, height), key=len)
    is_small = len(parts) == 1 and parts[0].height <= _LARGEST_BAND * page_format.height
    band = math.ceil((parts[0].height + _CAPTION) / _STEP) * _STEP if is_small else 0.0
    return StationSchematic(name, parts, band)


def _on_pages(plan: SchematicPlan, spans: list[Span], wanted: float, width: float, height: float) -> list[FittedRows]:
    """Return the rows for each page, at a scale if they fit a page at that."""
    rows = joined_rows(plan, list(cut(plan, spans, width / MM / wanted)), cut_name)
    parts: list[FittedRows] = []
    for row in rows:
        box = row.box
        across, down = max(box.right - box.left, 1.0) * MM, (box.top - box.bottom + ROW_GAP) * MM
        scale = min(wanted, width / across, height / down)
        if parts:
            shared = min(scale, parts[-1].scale)
            both = (parts[-1].height / parts[-1].scale + down) * shared
            if both <= height and shared > 0.9 * max(scale, parts[-1].scale):
                parts[-1] = FittedRows([*parts[-1].rows, row], shared, both)
                continue
        parts.append(FittedRows([row], scale, down * scale))
    return parts

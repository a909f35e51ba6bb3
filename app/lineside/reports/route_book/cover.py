"""The route book's first pages: the verdict, what it rests on, the legend and the contents."""

import datetime
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from lineside.language import tr
from lineside.model.fields import Value
from lineside.model.kinds import KINDS, Kind, Station
from lineside.reports import front_matter
from lineside.reports.blocks import (
    BODY,
    SMALL,
    TEXT_WIDTH,
    Block,
    Page,
    fact_block,
    paginate,
    section,
    text_block,
    verdict_block,
    vouching_blocks,
)
from lineside.reports.pen import LEFT, RIGHT, SHADE, Pen, Type
from lineside.reports.route_book.strip_page import RUNNING_WIDTH, TRACK_WIDTH, draw_break, draw_toe
from lineside.reports.symbols import Shape, kind_variants, variant_style
from lineside.rules.report import Report

_LEGEND_COLUMNS = 4

Mark = Callable[[Pen, float, float], None]  # draws a legend's picture round a point


class Chapter(NamedTuple):
    title: str
    first: int  # its first page, counted from 0 after the cover


def cover_pages(report: Report, date: datetime.date, chapters: Sequence[Chapter]) -> list[Page]:
    pages: list[Page] = []
    project = report.project
    blocks = [
        text_block(project.name, Type(22, bold=True), most=3),
        text_block(project.description, Type(10.5), most=10),
        verdict_block(report),
        text_block(front_matter.notice(), BODY),
        *(fact_block(*fact) for fact in front_matter.facts(report, date)),
        *section(tr("Assumptions"), [fact_block(*fact) for fact in front_matter.assumptions(report)]),
        *section(tr("Overridden settings"), [fact_block(*fact) for fact in front_matter.overridden_settings(report)]),
        *section(tr("Legend"), [*_legend(report), text_block(_how_to_read(), SMALL)]),
        *section(tr("Contents"), [_chapter(chapter, lambda: len(pages)) for chapter in chapters]),
        *vouching_blocks(report),
    ]
    pages += paginate(blocks)
    return pages


def _how_to_read() -> str:
    return tr(
        "Read each page from the bottom up: left and right are then the driver’s. The diagram is not to scale. Each "
        "row gives its own track and that track’s mileage, to the metre; set out from the track data tables. Boards "
        "and tags are shown only in the direction that they face. The km/h and ‰ columns follow the heavy track; + "
        "climbs and − falls in the direction of travel, and ≈ marks a mean of several gradients. Line gives the "
        "mileage of the tracks named at the top of the page; Up is the way in which it mostly rises. Status is the "
        "worst finding that the object has or causes, and is empty if there is none."
    )


def _chapter(chapter: Chapter, cover_length: Callable[[], int]) -> Block:
    lines = BODY.wrap(chapter.title, TEXT_WIDTH - 40)

    def draw(pen: Pen, top: float) -> None:
        pen.lines(LEFT, top, lines, BODY)
        pen.lines(RIGHT, top, [str(cover_length() + chapter.first + 1)], BODY, align=1)

    return Block(len(lines) * BODY.leading + 2, draw)


def _legend(report: Report) -> Iterator[Block]:
    keys: list[tuple[str, Mark]] = [
        (tr("Track of the km/h and ‰ columns"), partial(_track, RUNNING_WIDTH, None)),
        (tr("Other track"), partial(_track, TRACK_WIDTH, None)),
        (tr("Toe of points"), partial(_track, TRACK_WIDTH, draw_toe)),
        (tr("Mileage break"), partial(_track, TRACK_WIDTH, draw_break)),
    ]
    for kind in KINDS.values():
        if report.project.objects.has(kind.type):
            keys += _keys(kind)
    for first in range(0, len(keys), _LEGEND_COLUMNS):
        yield Block(32, partial(_legend_row, keys[first : first + _LEGEND_COLUMNS]))


def _keys(kind: Kind) -> Iterator[tuple[str, Mark]]:
    for number, (values, shapes) in enumerate(kind_variants(kind)):
        label = tr(kind.label)
        if bars := values.get("bars"):
            label = tr("{kind}, {bars} bars", kind=label, bars=bars)
        elif values.get("bridging") is False:
            label = tr("Insulator")
        elif number:
            label = ", ".join([label, *(tr(field.label).lower() for field in kind.fields if values.get(field.name))])
        yield label, partial(_extent, kind, values) if kind.has_length else partial(_symbol, shapes)


def _legend_row(keys: list[tuple[str, Mark]], pen: Pen, top: float) -> None:
    width = TEXT_WIDTH / _LEGEND_COLUMNS
    for number, (label, mark) in enumerate(keys):
        mark(pen, LEFT + number * width + 10, top - 14)
        lines = SMALL.wrap(label, width - 40, 3)
        pen.lines(LEFT + number * width + 34, top - 14 + len(lines) * SMALL.leading / 2, lines, SMALL)


def _track(width: float, mark: Mark | None, pen: Pen, x: float, y: float) -> None:
    pen.line([(x, y - 12), (x, y + 12)], width=width)
    if mark:
        mark(pen, x, y)


def _symbol(shapes: tuple[Shape, ...], pen: Pen, x: float, y: float) -> None:
    along = [along for shape in shapes for along, _ in shape.points]
    _track(TRACK_WIDTH, None, pen, x, y)
    pen.symbol(shapes, x, y - 0.4 * (min(along) + max(along)), 0.8)


def _extent(kind: Kind, values: Mapping[str, Value], pen: Pen, x: float, y: float) -> None:
    if kind is Station.kind:
        pen.box((x - 9, y - 9), (x + 16, y + 9), SHADE)
    else:
        style = variant_style(kind, values)
        points = [(x - 0.8 * style.offset, y + step) for step in (-9, 9)]
        pen.line(points, style.colour, 0.8 * style.width, (2, 1.5) if style.dashed else ())
    _track(TRACK_WIDTH, None, pen, x, y)

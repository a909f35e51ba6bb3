"""The route book's first pages: the verdict, what it rests on, the legend and the contents."""

import datetime
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from lineside.language import tr
from lineside.model.fields import Value
from lineside.model.findings import Status, Verdict
from lineside.model.kinds import KINDS, Kind, Station
from lineside.reports import front_matter
from lineside.reports.route_book.pen import ALARM, GREY, HEIGHT, LEFT, RIGHT, RULE, SHADE, Pen, Type
from lineside.reports.route_book.strip_page import BOTTOM, RUNNING_WIDTH, TRACK_WIDTH, draw_break, draw_toe
from lineside.reports.symbols import INK, Shape, kind_variants, variant_style
from lineside.rules.report import Report

_TOP = HEIGHT - 62.0
_WIDTH = RIGHT - LEFT
_BODY, _LABEL, _SMALL = Type(9), Type(9, colour=GREY), Type(8)
_LEGEND_COLUMNS = 4

Mark = Callable[[Pen, float, float], None]  # draws a legend's picture round a point


class Block(NamedTuple):
    height: float
    draw: Callable[[Pen, float], None]  # given its top


class Chapter(NamedTuple):
    title: str
    first: int  # its first page, counted from 0 after the cover


def cover_pages(report: Report, date: datetime.date, chapters: Sequence[Chapter]) -> list[list[tuple[Block, float]]]:
    """For each page, its blocks and their tops."""
    pages: list[list[tuple[Block, float]]] = [[]]
    project, top = report.project, _TOP
    blocks = [
        _text(project.name, Type(22, bold=True), most=3),
        _text(project.description, Type(10.5), most=10),
        _verdict(report),
        _text(front_matter.notice(), _BODY),
        *(_fact(*fact) for fact in front_matter.facts(report, date)),
        *_section(tr("Overridden settings"), [_fact(*fact) for fact in front_matter.overridden_settings(report)]),
        *_section(tr("Legend"), [*_legend(report), _text(_how_to_read(), _SMALL)]),
        *_section(tr("Contents"), [_chapter(chapter, lambda: len(pages)) for chapter in chapters]),
    ]
    for block in blocks:
        if top - block.height < BOTTOM:
            pages.append([])
            top = _TOP
        pages[-1].append((block, top))
        top -= block.height
    return pages


def _how_to_read() -> str:
    return tr(
        "Read each page from the bottom up: left and right are then the driver’s. The diagram is not to scale. Each row "
        "gives its own track and that track’s mileage, to the metre. Boards are shown only in the direction that they "
        "face. The km/h and ‰ columns follow the heavy track; + climbs and − falls in the direction of travel, and ≈ "
        "marks a mean of several gradients. Line gives the mileage of the reference tracks named at the top of the "
        "page. Status is the object’s worst finding, and is empty if no rule applies to it."
    )


def _text(text: str, style: Type, most: int = 12) -> Block:
    lines = style.wrap(text, _WIDTH, most)
    return Block(len(lines) * style.leading + 7 if lines else 0, lambda pen, top: pen.lines(LEFT, top, lines, style))


def _section(title: str, blocks: list[Block]) -> list[Block]:
    first, *others = blocks or [_text(tr("None"), _BODY)]

    def draw(pen: Pen, top: float) -> None:
        pen.text(LEFT, top - 14, title, Type(11, bold=True))
        pen.line([(LEFT, top - 22), (RIGHT, top - 22)], RULE)
        first.draw(pen, top - 27)

    return [Block(27 + first.height, draw), *others]


def _fact(label: str, text: str) -> Block:
    labels, lines = _LABEL.wrap(label, 122), _BODY.wrap(text, _WIDTH - 130)

    def draw(pen: Pen, top: float) -> None:
        pen.lines(LEFT, top, labels, _LABEL)
        pen.lines(LEFT + 130, top, lines, _BODY)

    return Block(max(len(labels), len(lines)) * _BODY.leading + 2, draw)


def _verdict(report: Report) -> Block:
    colour, strong = ALARM if report.verdict is Verdict.FAIL else INK, Type(9.5, bold=True)
    warnings = [line for text in front_matter.warnings(report) for line in strong.wrap(text, _WIDTH - 20)]
    counts = ", ".join(f"{status.label}: {report.counts[status]}" for status in Status)
    height = 50 + len(warnings) * strong.leading

    def draw(pen: Pen, top: float) -> None:
        pen.box((LEFT, top), (RIGHT, top - height), None, colour, 2.0 if warnings else 0.7)
        pen.text(LEFT + 10, top - 16, front_matter.verdict_line(report), Type(14, True, colour))
        pen.text(LEFT + 10, top - 33, counts, _BODY)
        pen.lines(LEFT + 10, top - 43, warnings, strong)

    return Block(height + 10, draw)


def _chapter(chapter: Chapter, cover_length: Callable[[], int]) -> Block:
    lines = _BODY.wrap(chapter.title, _WIDTH - 40)

    def draw(pen: Pen, top: float) -> None:
        pen.lines(LEFT, top, lines, _BODY)
        pen.lines(RIGHT, top, [str(cover_length() + chapter.first + 1)], _BODY, align=1)

    return Block(len(lines) * _BODY.leading + 2, draw)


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
    width = _WIDTH / _LEGEND_COLUMNS
    for number, (label, mark) in enumerate(keys):
        mark(pen, LEFT + number * width + 10, top - 14)
        lines = _SMALL.wrap(label, width - 40, 3)
        pen.lines(LEFT + number * width + 34, top - 14 + len(lines) * _SMALL.leading / 2, lines, _SMALL)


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

"""The route book's first pages: the verdict, what it rests on, the legend and the contents."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from lineside.language import tr
from lineside.model.fields import Value
from lineside.model.kinds import KINDS, Kind, State, Station
from lineside.reports import front_matter
from lineside.reports.pdf.pen import LEFT, SHADE, PageFormat, Pen, TextStyle
from lineside.reports.pdf.text_blocks import (
    BODY,
    SMALL,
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
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.options import BookOptions
from lineside.reports.route_book.strip_page import RUNNING_WIDTH, TRACK_WIDTH, draw_break, draw_toe
from lineside.reports.symbols import STATE_MEANINGS, Shape, kind_variants, state_sample, variant_style

_LEGEND_COLUMNS = 4

Mark = Callable[[Pen, float, float], None]  # draws a legend's picture round a point


class Chapter(NamedTuple):
    """One line of the route book's table of contents."""

    title: str
    first: int  # its first page, counted from 0 after the cover


def cover_pages(
    contents: EditionContents, date: datetime.date, chapters: Sequence[Chapter], printed: set[int]
) -> list[Page]:
    """Return the route book's first pages. `printed` holds the ids of the objects in the book."""
    pages: list[Page] = []
    report, page_format, options = contents.report, contents.page_format, contents.options
    project = report.project
    text = partial(text_block, page_format=page_format)

    def facts(found: Iterable[front_matter.Fact]) -> list[Block]:
        return [fact_block(*fact, page_format) for fact in found]

    blocks = [
        text(project.name, TextStyle(22, bold=True), most=3),
        text(project.description, TextStyle(10.5), most=10),
        text(options.edition_name, TextStyle(13, bold=True)),
        verdict_block(report, page_format),
        text(front_matter.notice(), BODY),
        *facts(_scope(contents)),
    ]
    if options.for_drivers:
        blocks += facts([(tr("Date"), date.isoformat())])
    else:
        blocks += facts(fact for fact in front_matter.facts(report, date) if fact[0] != tr("Revision"))
        blocks += section(tr("Assumptions"), facts(front_matter.assumptions(report)))
        blocks += section(tr("Overridden settings"), facts(front_matter.overridden_settings(report)))
    kinds = {project.objects[identity].kind.name for identity in printed}
    blocks += section(tr("Legend"), [*_legend(kinds), *(text(part, SMALL) for part in _how_to_read(options))])
    blocks += section(tr("Contents"), [_chapter(chapter, lambda: len(pages), page_format) for chapter in chapters])
    if removed := [(item.name, tr(item.kind.label)) for item in contents.changes.removed if contents.shows(item)]:
        blocks += section(tr("Removed from the project since the last revision"), facts(removed))
    if going := [
        (
            item.name,
            f"{tr(item.kind.label)}, "
            + tr("track {track}, {mileage}", track=item.position.track, mileage=project.mileage(item.position).text(0)),
        )
        for item in project.objects
        if not item.remains and contents.shows(item)
    ]:
        blocks += section(tr("To be removed, and not shown in this book"), facts(going))
    if not options.for_drivers:
        blocks += caveat_blocks(report, page_format)
    pages += paginate(blocks, page_format=page_format)
    return pages


def _scope(contents: EditionContents) -> Iterator[front_matter.Fact]:
    project = contents.report.project
    yield tr("Revision"), revision_text(project)
    if stretch := contents.options.stretch:
        scale = project.tracks[stretch.track].scale
        text = tr(
            "Only track {track} from {start} to {end}, with the tracks beside it. The verdict is the whole project’s.",
            track=stretch.track,
            start=scale.label(stretch.start).text(0),
            end=scale.label(stretch.end, back=True).text(0),
        )
        yield tr("Stretch"), text


def _how_to_read(options: BookOptions) -> Iterator[str]:
    yield tr(
        "Read each page from the bottom up: left and right are then the driver’s. The diagram is not to scale. Each "
        "row gives its own track and that track’s mileage, to the metre. Boards and tags are shown only in the "
        "direction that they face. The km/h and ‰ columns follow the heavy track; + climbs and − falls in the "
        "direction of travel, and ≈ marks a mean of several gradients. Line gives the mileage of the tracks named at "
        "the top of the page. A bar in the margin marks a change since the last revision."
    )
    if not options.for_drivers:
        yield tr("Status is the worst finding that the object has or causes. Set out from the track data tables.")


def _chapter(chapter: Chapter, cover_length: Callable[[], int], page_format: PageFormat) -> Block:
    lines = BODY.wrap(chapter.title, page_format.right - LEFT - 40)

    def draw(pen: Pen, top: float) -> None:
        pen.lines(LEFT, top, lines, BODY)
        pen.lines(page_format.right, top, [str(cover_length() + chapter.first + 1)], BODY, align=1)

    return Block(len(lines) * BODY.leading + 2, draw)


def _legend(kinds: set[str]) -> Iterator[Block]:
    keys: list[tuple[str, Mark]] = [
        (tr("Track of the km/h and ‰ columns"), partial(_track, RUNNING_WIDTH, None)),
        (tr("Other track"), partial(_track, TRACK_WIDTH, None)),
        (tr("Toe of points"), partial(_track, TRACK_WIDTH, draw_toe)),
        (tr("Mileage break"), partial(_track, TRACK_WIDTH, draw_break)),
    ]
    for kind in KINDS.values():
        if kind.name in kinds:
            keys += _keys(kind)
    keys += [
        (tr(STATE_MEANINGS[state]), partial(_symbol, state_sample(state))) for state in (State.EXISTING, State.NEW)
    ]
    for first in range(0, len(keys), _LEGEND_COLUMNS):
        yield Block(32, partial(_legend_row, keys[first : first + _LEGEND_COLUMNS]))


def _keys(kind: Kind) -> Iterator[tuple[str, Mark]]:
    for number, (values, shapes) in enumerate(kind_variants(kind)):
        label = tr(kind.label)
        if bars := values.get("bars"):
            label = tr("{kind}, {bars} bars", kind=label, bars=bars)
        elif values.get("bridging") is False:
            label = tr("Insulator")
        elif number and (marker := values.get("marker")):
            label = f"{label} {marker}"
        elif number:
            label = ", ".join([label, *(tr(field.label).lower() for field in kind.fields if values.get(field.name))])
        yield label, partial(_extent, kind, values) if kind.has_length else partial(_symbol, shapes)


def _legend_row(keys: list[tuple[str, Mark]], pen: Pen, top: float) -> None:
    width = (pen.page_format.right - LEFT) / _LEGEND_COLUMNS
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

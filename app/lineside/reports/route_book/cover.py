"""The route book's front page: the verdict, the contents and the legend."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from lineside.language import tr
from lineside.model.fields import Value
from lineside.model.kinds import KINDS, Kind, State, Station, TrackObject
from lineside.reports import front_matter
from lineside.reports.pdf.pen import LEFT, SHADE, PageFormat, Pen, TextStyle
from lineside.reports.pdf.text_blocks import (
    BODY,
    SMALL,
    Block,
    fact_block,
    paginate,
    section,
    text_block,
    verdict_block,
)
from lineside.reports.revision_changes import revision_text
from lineside.reports.route_book.annex_table import TITLE
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.options import BookOptions
from lineside.reports.route_book.pages import BookPage, Chapter, text_pages
from lineside.reports.route_book.strip_page import RUNNING_WIDTH, TRACK_WIDTH, draw_break, draw_toe
from lineside.reports.route_book.track_labels import key_text
from lineside.reports.symbols import STATE_MEANINGS, Shape, kind_variants, state_sample, variant_style

_LEGEND_COLUMNS = 4

Mark = Callable[[Pen, float, float], None]  # draws a legend's picture round a point


def with_cover(
    contents: EditionContents, chapters: list[Chapter], annexes: list[Chapter], printed: set[int]
) -> list[Chapter]:
    """Return the whole book, from its one front page. `printed` holds the ids of the objects in it.

    A section for which the front page has no room goes to annex A.
    """
    report, page_format = contents.report, contents.page_format
    text = partial(text_block, page_format=page_format)
    overflow: list[BookPage] = []
    annex = Chapter("A", tr("Keys and lists"), overflow)
    front: list[Block] = []
    others: list[Block] = []
    sections = [
        [
            text(report.project.name, TextStyle(18, bold=True), most=2),
            text(report.project.description, BODY, most=4),
            text(contents.options.edition_name, TextStyle(12, bold=True)),
        ],
        [verdict_block(report, page_format)],
        [text(front_matter.notice(), SMALL), text(_not_held(), SMALL)],
        [fact_block(*fact, page_format) for fact in _scope(contents)],
        section(tr("Contents"), _contents([*chapters, *annexes, annex], page_format)),
        *_keys_and_lists(contents, printed),
    ]
    for blocks in sections:
        if len(paginate([*front, *blocks, Block(16, lambda *_: None)], page_format=page_format)) == 1:
            front += blocks
        else:
            others += blocks
    heading = Block(12, lambda pen, top: pen.text(LEFT, top - 4, annex.title, TITLE))
    overflow += text_pages(paginate(others, heading, page_format=page_format))
    if overflow:  # the front page must say where the rest is, even if the contents are among it
        front.append(
            Block(0, lambda pen, top: pen.text(page_format.right, top - 10, tr("Continued on page A-1."), SMALL, 1))
        )
    cover = Chapter("0", tr("Verdict and legend"), text_pages(paginate(front, page_format=page_format)))
    return [cover, *chapters, *([annex] if overflow else []), *annexes]


def _not_held() -> str:
    return tr("This book does not hold radio, power supply or braking restrictions (TSI OPE, appendix D2).")


def _keys_and_lists(contents: EditionContents, printed: set[int]) -> Iterator[list[Block]]:
    """Yield the legend, the tracks' short labels and what is removed, each as a section."""
    project, page_format = contents.report.project, contents.page_format
    kinds = {project.objects[identity].kind.name for identity in printed}
    notes = [text_block(" ".join(_how_to_read(contents.options)), TextStyle(7.5), 30, page_format)]
    yield section(tr("Legend"), [*_legend(kinds), *notes])
    removed = [f"{item.name} ({tr(item.kind.label)})" for item in contents.changes.removed if contents.shows(item)]
    going = [_described(contents, item) for item in project.objects if not item.remains and contents.shows(item)]
    for title, text in (
        (tr("Short labels of tracks"), key_text(contents.labels, project.tracks)),
        (tr("Removed from the project since the last revision"), "; ".join(removed)),
        (tr("To be removed, and not shown in this book"), "; ".join(going)),
    ):
        if lines := SMALL.wrap(text, page_format.right - LEFT, most=len(text)):
            yield section(title, [Block(SMALL.leading, partial(_line, line)) for line in lines])


def _described(contents: EditionContents, item: TrackObject) -> str:
    track, mileage = contents.labels[item.position.track], contents.report.project.mileage(item.position).text(0)
    return f"{item.name} ({tr(item.kind.label)}, {tr('track {track}, {mileage}', track=track, mileage=mileage)})"


def _line(text: str, pen: Pen, top: float) -> None:
    pen.lines(LEFT, top, [text], SMALL)


def _scope(contents: EditionContents) -> Iterator[front_matter.Fact]:
    project = contents.report.project
    yield tr("Revision"), revision_text(project)
    if stretch := contents.options.stretch:
        scale = project.tracks[stretch.track].scale
        text = tr(
            "Only track {track} from {start} to {end}, with the tracks beside it.",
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
    yield tr(
        "The danger point is the nearest toe of facing points, fouling point, derailer, level crossing or buffer stop "
        "beyond a board. A platform’s usable length is its longest part with no board or buffer stop in it."
    )
    if not options.for_drivers:
        yield tr("Balises, axle counters, track sections and access points are listed in the first direction only.")
        yield tr("Status is the worst finding that the object has or causes. Set out from the track data tables.")


def _contents(chapters: Sequence[Chapter], page_format: PageFormat) -> list[Block]:
    """Return a line for each chapter, with its first and last page. An annex that stays empty is left blank."""

    def line(chapter: Chapter) -> Block:
        title = f"{chapter.title}: {chapter.station}" if chapter.station else chapter.title
        lines = SMALL.wrap(title, page_format.right - LEFT - 70)

        def draw(pen: Pen, top: float) -> None:
            if numbers := chapter.page_numbers:
                pen.lines(LEFT, top, lines, SMALL)
                pen.lines(page_format.right, top, [" – ".join(dict.fromkeys([numbers[0], numbers[-1]]))], SMALL, 1)

        return Block(len(lines) * SMALL.leading + 1, draw)

    return [line(chapter) for chapter in chapters]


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
        yield Block(28, partial(_legend_row, keys[first : first + _LEGEND_COLUMNS]))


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
        style = TextStyle(7).fitting(label, width - 36)
        lines = style.wrap(label, width - 36, 3)
        pen.lines(LEFT + number * width + 34, top - 14 + len(lines) * style.leading / 2, lines, style)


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

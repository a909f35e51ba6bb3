"""Sets the entries of one chapter as rows: the widths of the columns, and each row's wrapped text."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.kinds import Board, Station
from lineside.reports.pdf.pen import A4_PAGE, ALARM, GREY, LEFT, TextStyle
from lineside.reports.route_book import board_picture
from lineside.reports.route_book.board_picture import BoardPicture
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.route_entry import EntryKind, RouteEntry

PLAIN, STRONG, QUIET = TextStyle(7.5), TextStyle(7.5, bold=True), TextStyle(7, colour=GREY)
SPEED = TextStyle(10.5, bold=True)
LANE_PITCH = 28.0
LANE_MARGIN = 20.0  # beside the outer lanes, for boards and platforms
GUTTER = 5.0
_PADDING = 2.6
_SPEEDS, _GRADIENTS = 30.0, 32.0
_LEAST_DIAGRAM, _WIDEST_NAME = 64.0, 110.0
_DETAILS, _DETAILS_A5 = 190.0, 150.0  # the least width that reads well
_MOST_LINES = 24

Cell = tuple[float, float, TextStyle, list[str]]  # its left edge, its top above the row's level, its type and lines


class StripColumns(NamedTuple):
    """The left edge of each column of the strip, and then the right edge of the last, in points."""

    speed: float
    gradient: float
    scale: float
    diagram: float
    mileage: float
    track: float
    name: float
    details: float
    status: float
    end: float


class StripRow(NamedTuple):
    """An entry as it is laid out on the strip: its level, its height and its wrapped text."""

    entry: RouteEntry
    level: float  # of its middle
    height: float
    cells: list[Cell]
    picture: tuple[BoardPicture, float] | None  # with its top above the level


def status_style(status: Status) -> TextStyle:
    return QUIET if status is Status.PASS else TextStyle(7.5, True, ALARM) if status is Status.FAIL else STRONG


def column_width(style: TextStyle, title: str, texts: Iterable[str]) -> float:
    """Return the width of a column that holds its title and its longest word."""
    return max(QUIET.width(title), max(map(style.longest_word, texts), default=0)) + GUTTER + 0.1


def columns_for(contents: EditionContents, found: Sequence[RouteEntry], lanes: float) -> StripColumns:
    """Return the columns for some entries, beside a diagram that is `lanes` wide.

    Text comes first. Where room is short the diagram narrows, and then the column of line mileage goes.
    """
    right = contents.page_format.right + GUTTER
    mileage = column_width(STRONG, tr("Mileage"), ["00+000", *(entry.mileage for entry in found)])
    track = column_width(PLAIN, tr("Track"), (_tracks(contents, entry) for entry in found))
    name = min(column_width(STRONG, tr("Name"), (entry.name for entry in found)), _WIDEST_NAME)
    name = max(name, min(max(STRONG.width(entry.name) for entry in found) + GUTTER + 0.1, 68.0))
    status = 0.0  # without a column, it goes under the details
    if contents.page_format is A4_PAGE and not contents.options.for_drivers:
        status = max(status_style(each).width(each.label) for each in Status) + GUTTER + 0.1
    longest = min(column_width(PLAIN, "", (entry.details for entry in found)), _DETAILS)
    details = max(_DETAILS if contents.page_format is A4_PAGE else _DETAILS_A5, longest)
    room = right - LEFT - _SPEEDS - _GRADIENTS - mileage - track - name - status - details
    wanted = min(max(lanes, 1.0) * LANE_PITCH + 2 * LANE_MARGIN, 165.0)
    scale = mileage + 2 if room - mileage - 2 >= min(wanted, 2 * LANE_MARGIN + 10 * lanes + 18) else 0.0
    diagram = max(min(wanted, room - scale), _LEAST_DIAGRAM)
    edges = np.cumsum([LEFT, _SPEEDS, _GRADIENTS, scale, diagram, mileage, track, name]).tolist()
    return StripColumns._make([*edges, right - status, right])


def _tracks(contents: EditionContents, entry: RouteEntry) -> str:
    return ", ".join(sorted({contents.labels[one.lane.track.name] for one in (entry, *entry.twins)}))


def set_row(contents: EditionContents, entry: RouteEntry, columns: StripColumns) -> StripRow:
    """Return an entry's row, as yet at level 0."""
    named = STRONG if entry.item or entry.is_speed or entry.sort is EntryKind.BREAK else PLAIN
    texts = [
        (entry.mileage, named, columns.mileage, columns.track),
        (_tracks(contents, entry), PLAIN, columns.track, columns.name),
        (entry.name, named, columns.name, columns.details),
    ]
    if entry.status and columns.status < columns.end:
        texts.append((entry.status.label, status_style(entry.status), columns.status, columns.end))
    cells = []
    for text, wanted, left, right in texts:
        style = wanted.fitting(text, right - left - GUTTER)
        lines = style.wrap(text, right - left - GUTTER, _MOST_LINES)
        cells.append((left, len(lines) * style.leading / 2, style, lines))
    details, picture = _details(entry, columns)
    cells += details
    height = 2 * max(picture[1] if picture else 0, *(top for _, top, _, _ in cells)) + _PADDING
    return StripRow(entry, 0.0, height + 2 * entry.is_speed, cells, picture)


def _details(entry: RouteEntry, columns: StripColumns) -> tuple[list[Cell], tuple[BoardPicture, float] | None]:
    """A board's picture stands before the words, or above them where the column is narrow."""
    picture = BoardPicture(entry.item, entry.face) if isinstance(entry.item, Board) and entry.face else None
    left, above, right = columns.details, 0.0, columns.status - GUTTER
    if picture and right - left - board_picture.WIDTH > max(60.0, PLAIN.longest_word(entry.details)):
        left += board_picture.WIDTH
    elif picture:
        above = picture.height + 1
    texts = [(entry.details, SPEED if entry.is_speed else STRONG if isinstance(entry.item, Station) else PLAIN)]
    if entry.status and entry.status is not Status.PASS and columns.status == columns.end:
        texts.append((entry.status.label, status_style(entry.status)))
    styled = [(text, style.fitting(text, right - left)) for text, style in texts]
    parts = [(style, style.wrap(text, right - left, _MOST_LINES)) for text, style in styled]
    half = (above + sum(len(lines) * style.leading for style, lines in parts)) / 2
    cells, top = [], half - above
    for style, lines in parts:
        cells.append((left, top, style, lines))
        top -= len(lines) * style.leading
    return cells, (picture, half if above else picture.height / 2) if picture else None

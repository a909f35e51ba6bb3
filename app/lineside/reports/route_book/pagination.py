"""Divides one direction of a corridor into chapters, one for each station, and each chapter into pages.

Pages are filled by the heights of their rows alone. An object that moves therefore changes no other page, unless it
crosses from one to the next; and an object that is added changes no other chapter.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lineside.model.kinds import Station
from lineside.reports.diagram.corridors import Corridor
from lineside.reports.pdf.pen import GREY, LEFT, TextStyle
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.route_entry import EntryKind, RouteEntry
from lineside.reports.route_book.rows import StripColumns, StripRow, columns_for, set_row
from lineside.reports.route_book.station_schematic import StationSchematic, station_schematic
from lineside.reports.route_book.track_labels import key_text

BOTTOM, HEAD = 66.0, 112.0  # the room under and above the strip, without a key
KEY = TextStyle(6.5, colour=GREY)
_SPARE = 30.0  # points on each page, at least, that are shared out where rows lie far apart
_END_ROOM = 3.0
_BETWEEN_STATIONS = 1000.0  # metres between points, from which they are taken for different stations
_BEFORE_POINTS = 250.0  # metres round a group of points that are taken to belong to it


class StationSpan(NamedTuple):
    """A station, or a group of points where none is entered, from `along` to `along`."""

    name: str  # empty for a group of points
    start: float
    end: float


class PageLayout(NamedTuple):
    """The rows of one page, which lies between two levels of the strip. A level is one point on the paper."""

    rows: list[StripRow]
    low: float
    high: float
    columns: StripColumns
    key: list[str]  # the lines that explain its short labels
    schematic: StationSchematic | None  # that stands above them


class ChapterLayout(NamedTuple):
    """A station and the line up to the next one. The first chapter also holds the line before its station."""

    schematic: StationSchematic | None
    pages: list[PageLayout]
    is_printed: bool  # or else it lies outside the stretch that was asked for


def lay_out(contents: EditionContents, corridor: Corridor, way: int, found: list[RouteEntry]) -> list[ChapterLayout]:
    """Return a direction's entries in chapters and pages, with levels that rise from 0."""
    limits = [number for number, entry in enumerate(found) if entry.limit]
    first, after = (limits[0], limits[1] + 1) if limits else (0, len(found))
    parts: list[tuple[StationSpan | None, list[RouteEntry], bool]] = [(None, found[:first], False)]
    parts += [(station, some, True) for station, some in _by_station(found[first:after], _stations(found))]
    parts.append((None, found[after:], False))
    chapters, level = [], 0.0
    for station, some, is_printed in parts:
        if some:
            columns = columns_for(contents, some, _lanes(corridor, way * some[0].along, way * some[-1].along))
            schematic = None
            if station:
                ends = way * max(station.start, some[0].along), way * min(station.end, some[-1].along)
                schematic = station_schematic(contents, corridor, station.name, *sorted(ends))
            rows = [set_row(contents, entry, columns) for entry in some]
            pages = list(_pages(contents, rows, columns, level, schematic if schematic and schematic.band else None))
            chapters.append(ChapterLayout(schematic, pages, is_printed))
            level = pages[-1].high
    return chapters


def _stations(found: Sequence[RouteEntry]) -> list[StationSpan]:
    """Return the stations in the order of travel. Those that overlap are one."""
    places: dict[tuple[int, str], list[float]] = defaultdict(list)
    for entry in (one for each in found for one in (each, *each.twins)):
        if isinstance(entry.item, Station):
            places[entry.item.id, entry.name].append(entry.along)
    spans = [StationSpan(name, min(at), max(at)) for (_, name), at in places.items()]
    if not spans:
        toes = np.array([entry.along for entry in found if entry.sort is EntryKind.POINTS])
        groups = np.split(toes, np.flatnonzero(np.diff(toes) > _BETWEEN_STATIONS) + 1)
        return [StationSpan("", at[0] - _BEFORE_POINTS, at[-1] + _BEFORE_POINTS) for at in groups if len(at) > 1]
    merged = spans[:1]
    for span in spans[1:]:
        if span.start <= merged[-1].end:
            merged[-1] = merged[-1]._replace(end=max(span.end, merged[-1].end))
        else:
            merged.append(span)
    return merged


def _by_station(
    found: list[RouteEntry], stations: list[StationSpan]
) -> Iterator[tuple[StationSpan | None, list[RouteEntry]]]:
    met = [station for station in stations if station.end >= found[0].along and station.start <= found[-1].along]
    along = np.maximum.accumulate([entry.along for entry in found])
    cuts = [0, *np.searchsorted(along, [station.start - 0.01 for station in met[1:]]).tolist(), len(found)]
    for number, (first, after) in enumerate(pairwise(cuts)):
        yield met[number] if met else None, found[first:after]


def _lanes(corridor: Corridor, *ends: float) -> float:
    """Return how many lanes lie between the outermost tracks in a range of x."""
    low, high = sorted(ends)
    across = [lane.y_at(lane.outline[:, 0].clip(low, high)) for lane in corridor.lanes_by_x.touching(low - 1, high + 1)]
    return float(np.ptp(np.concatenate(across))) if across else 0.0


def _pages(
    contents: EditionContents, rows: list[StripRow], columns: StripColumns, level: float, above: StationSchematic | None
) -> Iterator[PageLayout]:
    page_format = contents.page_format
    first = 0
    while first < len(rows):
        after, used, tracks, key = first, 0.0, set[str](), list[str]()
        height = page_format.height - HEAD - BOTTOM - (above.band if above else 0.0)
        while after < len(rows):
            row, longer = rows[after], key
            if not tracks.issuperset(row.entry.tracks):
                tracks.update(row.entry.tracks)
                longer = KEY.wrap(key_text(contents.labels, tracks), page_format.right - LEFT, most=20)
            if after > first and used + row.height > height - len(longer) * KEY.leading - _SPARE:
                break
            after, used, key = after + 1, used + row.height, longer
        height = max(height - len(key) * KEY.leading, used + 2 * _END_ROOM)
        yield PageLayout(_spread(rows[first:after], level, height), level, level + height, columns, key, above)
        first, level, above = after, level + height, None


def _spread(rows: list[StripRow], low: float, height: float) -> list[StripRow]:
    """Return rows with their levels. The page's spare room goes mostly between those that lie far apart."""
    heights = np.array([row.height for row in rows])
    weights = np.concatenate([[2.0], np.sqrt(np.diff([row.entry.along for row in rows]).clip(0)), [2.0]])
    gaps = weights / weights.sum() * (height - heights.sum() - 2 * _END_ROOM)
    levels = low + _END_ROOM + np.cumsum(gaps[:-1] + heights) - heights / 2
    return [row._replace(level=level) for row, level in zip(rows, levels.tolist(), strict=True)]

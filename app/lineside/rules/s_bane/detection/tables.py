"""The derived tables of points, track sections and logical elements."""

import math
from collections.abc import Iterator
from itertools import pairwise

from lineside.language import phrase, tr
from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.points import Reset
from lineside.model.position import Position, Stretch
from lineside.model.quantities import millimetres
from lineside.network.path import Path
from lineside.network.turnouts import straightest
from lineside.rules.common.sections import all_sections, ways_through
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least
from lineside.rules.points import fouling_of, name_of, points_of, to_fouling
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.detection.track_sections import LONGEST, is_one_element, reset_needed
from lineside.rules.site import Site

_NAME, _TRACK, _REMARKS = (
    DerivedColumn(phrase("Name")),
    DerivedColumn(phrase("Track")),
    DerivedColumn(phrase("Remarks")),
)
_LENGTH = DerivedColumn(phrase("Length"), "m")


@BOOK.table(
    "points",
    phrase("Points"),
    ["2.1.6-2"],
    _NAME,
    _TRACK,
    DerivedColumn(phrase("Toe")),
    DerivedColumn(phrase("Leg")),
    DerivedColumn(phrase("Toe to fouling point"), "m"),
    DerivedColumn(phrase("Fouling point")),
    _REMARKS,
)
def points_rows(site: Site) -> Iterator[DerivedRow]:
    """Yield the rows of the table of points, one for each leg."""
    for turnout in sorted(site.turnouts.every, key=lambda each: (each.toe.track, each.toe.distance)):
        points, stretches = points_of(turnout, site), to_fouling(turnout, site)
        for number, leg in enumerate(turnout.legs):
            distance, note = fouling_of(turnout, number, site)
            place, remark = None, tr("The legs do not come clear within the track data.")
            if distance is not None:
                path = straightest(site.turnouts.leg_paths(turnout, number, distance))
                place = _place(path.end, site) if at_least(path.length, distance) else None
                remark = note or tr("The fouling point is surveyed.")
            toe = turnout.toe
            cells = name_of(turnout, site), toe.track, str(site.mileage(toe)), leg.start.track, distance, place, remark
            yield DerivedRow(cells, stretches, objects=(points.id,) if points else ())


@BOOK.table(
    "track_sections",
    phrase("Track sections"),
    ["2.2.6-1", "2.2.6-2"],
    _NAME,
    DerivedColumn(phrase("Ends")),
    _LENGTH,
    DerivedColumn(phrase("Reset method")),
    _REMARKS,
)
def section_rows(site: Site) -> Iterator[DerivedRow]:
    methods = {Reset.TWO_HEADS: tr("Pass two heads"), Reset.ALL_HEADS: tr("Pass all heads"), None: None}
    for section in all_sections(site):
        ends = ", ".join(
            dict.fromkeys(end.item.name if end.item else _place(end.position, site) for end in section.ends)
        )
        objects = tuple(item.id for item in (*section.labels, *section.counters))
        if section.leaves_data:
            remark = tr("The track data ends before the section does. Load more track.")
            yield DerivedRow((section.name, ends, None, None, remark), section.stretches, objects=objects)
            continue
        length = max((way.length for way in ways_through(section, site)), default=section.length)
        method = (
            tr("Enter and leave by its one head")
            if len(section.counters) == 1
            else methods[reset_needed(section, site)]
        )
        remark = "" if method else tr("The legs do not come clear within the track data.")
        yield DerivedRow((section.name, ends, round(length, 3), method, remark), section.stretches, objects=objects)


@BOOK.table(
    "logical_elements",
    phrase("Logical elements"),
    ["2.2.7-1", "2.2.7-2"],
    DerivedColumn(phrase("Track section")),
    DerivedColumn(phrase("Element")),
    DerivedColumn(phrase("From")),
    DerivedColumn(phrase("To")),
    _LENGTH,
)
def element_rows(site: Site) -> Iterator[DerivedRow]:
    for section in all_sections(site):
        if section.leaves_data or not (ways := ways_through(section, site)):
            continue
        path = max(ways, key=lambda way: millimetres(way.length))
        whole = is_one_element(section, site)
        for number, (start, end) in enumerate(pairwise([0.0, path.length] if whole else _cuts(path, site)), 1):
            first, last = (_place(path.cut(at).end, site) for at in (start, end))
            cells = section.name, number, first, last, round(end - start, 3)
            yield DerivedRow(cells, section.stretches if whole else _part(path, start, end))


def _cuts(path: Path, site: Site) -> list[float]:
    """Equal elements, but with the one at each end long enough to hold the boards that face that end."""
    count = math.ceil(millimetres(path.length) / millimetres(LONGEST))
    if count < 2:
        return [0.0, path.length]
    first, last = path.length / count, path.length - path.length / count
    for met in site.on(path, MarkerBoard):
        if met.item.direction is met.direction:
            last = min(last, max(met.distance - 1, path.length - LONGEST))
        else:
            first = max(first, min(met.distance + 1, LONGEST))
    if count == 2:
        return [0.0, first if first > path.length / 2 else last, path.length]
    return [0.0, *(first + (last - first) * step / (count - 2) for step in range(count - 1)), path.length]


def _part(path: Path, start: float, end: float) -> tuple[Stretch, ...]:
    legs = [leg for leg in path.cut(end).legs if leg.before + leg.length > start]
    return tuple(leg._replace(start=leg.cut(start).end).stretch for leg in legs)


def _place(position: Position, site: Site) -> str:
    return f"{position.track}: {site.mileage(position)}"

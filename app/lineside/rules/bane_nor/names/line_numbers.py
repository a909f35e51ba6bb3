"""The names of points and sections on the line: the line's number and a running number."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

from lineside.model.findings import Finding
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.kinds.points import Points, TrackSection
from lineside.model.track import TrackPosition
from lineside.rules.bane_nor.names.districts import district_at
from lineside.rules.bane_nor.names.judging import disordered, misnamed, out_of_order, same_name, stem
from lineside.rules.bane_nor.names.series import Series, odd_or_even
from lineside.rules.bane_nor.names.stations import members, run_of
from lineside.rules.bane_nor.places import stated, unset
from lineside.rules.site import Site

_UNKNOWN = "0000"  # stands for the line's number until that is given
_ON_LINE = re.compile(r"([0-9]{4})([0-9]{2,3})(?:-([1-9][0-9]?))?[ab]?")


def has_line_name(item: TrackObject) -> bool:
    return bool(_ON_LINE.fullmatch(stem(item)))


def _series(item: TrackObject, site: Site) -> Series:
    """Return an object's series on the line. Without the setting, the line's number is that in the names here."""
    if number := stated("line_number", item, site):
        line = f"{int(number):04d}"
    else:
        district = district_at(item.position, site)
        near = (
            [item]
            if has_line_name(item)
            else [*members(district, TrackSection, site), *members(district, Points, site)]
        )
        line = max((each.name[:4] for each in near if has_line_name(each)), default=_UNKNOWN)
    if isinstance(item, Points):
        return Series(line, range(1, 100), digits=2)
    position = site.track_position(item.position)
    if position is TrackPosition.SINGLE:
        return Series(line, range(1, 1000), digits=2)
    return odd_or_even(line, odd=position is TrackPosition.RIGHT, digits=2)


def line_names(item: TrackObject, site: Site) -> Iterator[str]:
    """Yield the names for points or a section on the line, from the number after those at lower kilometres."""
    series, at, run = _series(item, site), site.mileage(item.position).metres, run_of(item, site)
    before = [
        int(match[2])
        for each in site.every(type(item))
        if each.name.startswith(series.prefix) and (match := _ON_LINE.fullmatch(stem(each)))
        if (series.numbers.step == 1 or run_of(each, site) is run) and site.mileage(each.position).metres < at
    ]
    return series.names(bisect_right(series.numbers, max(before, default=0)))


def _out_of_order(kind: str, site: Site) -> set[int]:
    """The ids of the objects of a kind whose numbers on the line do not rise with the kilometres."""
    rows, cls = defaultdict(list), KINDS[kind].type
    for item in site.every(cls):
        if match := _ON_LINE.fullmatch(stem(item)):
            at, number = site.mileage(item.position).metres, 100 * int(match[2]) + int(match[3] or 0)
            rows[match[1], None if cls is Points else run_of(item, site)].append((at, number, item.id))
    return {identity for row in rows.values() for identity in disordered(row)}


def line_name_problem(item: TrackObject, site: Site) -> Finding | None:
    """Return the problem with the name of points or a section on the line."""
    series, match = _series(item, site), _ON_LINE.fullmatch(stem(item))
    if not match or series.number(stem(item) if isinstance(item, Points) else match[1] + match[2]) is None:
        return misnamed(next(series.names()))
    if twice := same_name(item, site):
        return twice
    if item.id in site.once_about(_out_of_order, item.kind.name):
        return out_of_order()
    return unset("line_number") if series.prefix == _UNKNOWN else None

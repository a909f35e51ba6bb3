"""Puts entries that a reader takes for one thing into one row."""

from collections import defaultdict

from lineside.model.kinds import RfidTag, Station
from lineside.model.position import Position
from lineside.reports.route_book.route_entry import EntryKind, RouteEntry

_ABREAST = 1.0  # metres, to which mileage is printed


def share_rows(found: list[RouteEntry]) -> list[RouteEntry]:
    """Return entries in the order of travel, with one for a set of points and one for what reads the same."""
    return _merge_twins(sorted(_merge_points(found), key=lambda entry: (round(entry.along, 2), entry.sort)))


def _merge_points(found: list[RouteEntry]) -> list[RouteEntry]:
    """The object that names a set of points joins the entry that says where they lead."""
    legs: dict[Position, list[RouteEntry]] = defaultdict(list)
    for entry in found:
        if entry.toe and not entry.item:
            legs[entry.toe].append(entry)
    rows = []
    for entry in (entry for entry in found if entry.item or not entry.toe):
        if entry.toe in legs:
            ways = _as_one(legs.pop(entry.toe))
            details = f"{ways.name}: {ways.details[:1].lower()}{ways.details[1:]}"
            rest = entry.details.partition(". ")[2]
            rows.append(
                ways._replace(
                    name=entry.name,
                    details=f"{details}. {rest}" if rest else details,
                    item=entry.item,
                    status=entry.status,
                    change=entry.change,
                )
            )
        else:
            rows.append(entry)
    return rows + [_as_one(some) for some in legs.values()]


def _as_one(legs: list[RouteEntry]) -> RouteEntry:
    mentions = tuple(track for leg in legs for track in leg.mentions)
    return legs[0]._replace(details="; ".join(dict.fromkeys(leg.details for leg in legs)), mentions=mentions)


def _merge_twins(found: list[RouteEntry]) -> list[RouteEntry]:
    """A station or a change that reads the same on several tracks takes one row, and so do the tags on one pole."""
    rows: list[RouteEntry] = []
    latest: dict[tuple[object, ...], int] = {}
    for entry in found:
        is_tag = isinstance(entry.item, RfidTag)
        if is_tag or entry.sort is EntryKind.CHANGE or isinstance(entry.item, Station):
            same = entry.lane if is_tag else entry.name
            key = entry.sort, entry.mileage, same, entry.details, entry.status, entry.change
            first = rows[latest[key]] if key in latest else None
            if first and entry.along - first.along < _ABREAST and (is_tag or first.lane is not entry.lane):
                name = f"{first.name}, {entry.name}" if is_tag else first.name
                rows[latest[key]] = first._replace(name=name, twins=(*first.twins, entry))
                continue
            latest[key] = len(rows)
        rows.append(entry)
    return rows

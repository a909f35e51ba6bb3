"""The derived table of balise groups."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from lineside.language import local_number, phrase, tr
from lineside.model.kinds import TrackObject
from lineside.model.kinds.norway_trackside import GroupedBalise, LevelTransitionPoint
from lineside.model.position import Stretch
from lineside.rules.book import Book
from lineside.rules.common.balises.groups import (
    BALISES,
    at_same_place,
    group_of,
    lies_in_track,
    members,
    next_outside_group,
)
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_NEIGHBOURHOOD = 1000.0  # how far the nearest other group is looked for

Group = list[ObjectOnPath[TrackObject]]


def add_group_table(book: Book, rules: Iterable[str]) -> None:
    """Give a book the table `balise_groups`."""
    book.table(
        "balise_groups",
        phrase("Balise groups"),
        rules,
        *map(DerivedColumn, (phrase("Balise group"), phrase("Track"), phrase("Mileage"), phrase("Direction"))),
        DerivedColumn(phrase("Balises")),
        DerivedColumn(phrase("Spacing"), "m"),
        DerivedColumn(phrase("To the nearest group"), "m"),
        *map(DerivedColumn, (phrase("Purpose"), phrase("Remarks"))),
    )(_rows)


def _rows(site: Site) -> Iterator[DerivedRow]:
    groups: list[Group] = []
    listed: set[int] = set()
    for balise in sorted(site.every(BALISES), key=lambda item: (item.position.track, item.position.distance)):
        if balise.id not in listed and lies_in_track(balise, site):
            groups.append([met for met in members(balise, site) if met.item.id not in listed])
            listed.update(met.item.id for met in groups[-1])
    names = Counter(_name(group) for group in groups)
    return (_row(group, names[_name(group)] > 1, site) for group in groups)


def _name(group: Group) -> str:
    return group_of(group[0].item) or group[0].item.name


def _row(group: Group, shares_name: bool, site: Site) -> DerivedRow:
    """Return a group's row. Its balises are in the order of its direction, and its place is the first's."""
    senses = {met.item.facing is met.direction for met in group if met.item.facing}
    if senses == {False}:
        group = [met._replace(direction=met.direction.opposite) for met in reversed(group)]
    first, items = group[0], [met.item for met in group]
    ways = [way for end in {items[0], items[-1]} for way in next_outside_group(end, _NEIGHBOURHOOD, site) if way.item]
    remarks = [
        tr("Another group has the same name. Rename one.") if shares_name else "",
        tr("Its balises differ in direction.") if len(senses) > 1 else "",
        tr("State which balise group it is.") if isinstance(items[0], GroupedBalise) and not group_of(items[0]) else "",
        tr("No direction is stated.") if not senses and len(items) > 1 else "",
    ]
    cells = (
        _name(group),
        first.item.position.track,
        str(site.mileage(first.item.position)),
        str(first.direction) if len(senses) == 1 else None,
        ", ".join(item.name for item in items),
        ", ".join(local_number(f"{abs(after.distance - before.distance):.2f}") for before, after in pairwise(group)),
        min((round(way.distance, 3) for way in ways), default=None),
        ", ".join(dict.fromkeys(purpose for item in items for purpose in _purposes(item, site))),
        " ".join(filter(None, remarks)),
    )
    places: dict[str, list[float]] = {}
    for item in items:
        places.setdefault(item.position.track, []).append(item.position.distance)
    stretches = tuple(Stretch(track, min(at), max(at)) for track, at in places.items())
    return DerivedRow(cells, stretches, objects=tuple(item.id for item in items))


def _purposes(balise: TrackObject, site: Site) -> Iterator[str]:
    if balise.value("danger_for_shunting"):
        yield tr("Danger for shunting")
    for point in at_same_place(balise, site):
        if isinstance(point, LevelTransitionPoint) and point.purpose:
            yield f"{point.purpose.upper()} ({tr('Out of level 2') if point.leaving else tr('Into level 2')})"

"""Which balises form a group, and which lie next to it."""

from lineside.model.kinds import Balise, TrackObject
from lineside.model.kinds.norway_trackside import GroupedBalise, LevelTransitionPoint
from lineside.model.position import Direction, Stretch
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

BALISES: tuple[type[TrackObject], ...] = Balise, GroupedBalise, LevelTransitionPoint
_SAME_NAME = 1000.0  # further off, the same name is that of another station's group
_LONGEST_GROUP = 100.0
_ABREAST = 50.0
_AT_BALISE = 0.5


def group_of(item: TrackObject) -> str:
    """Return the name of a balise's group. It is empty if none is stated, or the balise is a group of its own."""
    return item.group.strip() if isinstance(item, GroupedBalise) else ""


def same_group(one: TrackObject, other: TrackObject) -> bool:
    """Return whether two balises name the same group."""
    return bool(group_of(one)) and group_of(one) == group_of(other)


def at_same_place(item: TrackObject, site: Site) -> list[TrackObject]:
    """Return the balises and level transition points at an object's place, itself included."""
    at = item.position
    return site.within(Stretch(at.track, at.distance - _AT_BALISE, at.distance + _AT_BALISE), BALISES)


def lies_in_track(item: TrackObject, site: Site) -> bool:
    """Return whether an object is a balise of its own. A level transition point at a balise is only its telegram."""
    if not isinstance(item, LevelTransitionPoint):
        return True
    return all(isinstance(other, LevelTransitionPoint) and other.id >= item.id for other in at_same_place(item, site))


def next_in_group(balise: TrackObject, site: Site) -> list[SearchResult[GroupedBalise]]:
    """Return the ways to the next balise of the same group, on each side. Ask through `site.once`."""
    return [
        way
        for direction in (Direction if group_of(balise) else ())
        for way in site.search(balise, direction, GroupedBalise, _SAME_NAME, lambda met: same_group(balise, met.item))
        if way.item
    ]


def next_outside_group(balise: TrackObject, within: float, site: Site) -> list[SearchResult[TrackObject]]:
    """Return the ways to the first balise of another group, on each side."""

    def is_other(met: ObjectOnPath[TrackObject]) -> bool:
        return not same_group(balise, met.item) and lies_in_track(met.item, site)

    return [way for direction in Direction for way in site.search(balise, direction, BALISES, within, is_other)]


def members(balise: TrackObject, site: Site) -> list[ObjectOnPath[TrackObject]]:
    """Return a balise's group, in the rising mileage of its own track.

    Each `distance` is from the balise, and negative before it. Each `direction` is that order on the member's track.
    """
    found = {balise.id: ObjectOnPath(balise, 0.0, Direction.UP)}
    for way in Direction if group_of(balise) else ():
        for path in site.paths(balise, way, _LONGEST_GROUP):
            for item, distance, runs in site.on(path, GroupedBalise):
                if same_group(balise, item):
                    order = runs if way is Direction.UP else runs.opposite
                    found.setdefault(item.id, ObjectOnPath(item, way.sign * distance, order))
    return sorted(found.values(), key=lambda met: met.distance)


def on_other_tracks(balise: TrackObject, site: Site) -> list[TrackObject]:
    """Return the balises on the tracks beside a balise, as far along them as a group's name must be its own."""
    place = site.track(balise).line.point(balise.position.distance)
    return [
        other
        for track, foot in site.network.near(*place, _ABREAST)
        if track.name != balise.position.track
        for other in site.within(Stretch(track.name, foot.distance - _SAME_NAME, foot.distance + _SAME_NAME), BALISES)
    ]

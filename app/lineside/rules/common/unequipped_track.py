"""Finds controlled track that has none of some equipment, so that a bare stretch gets one finding and not hundreds."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Missing
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.position import Direction, Position
from lineside.network.path import Ending, Leg, Path
from lineside.rules.common.areas import AreaEnd, TrackArea, areas, is_depot_for_want_of_speeds, must_be_equipped
from lineside.rules.limits import not_checked
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site


def bare_areas(track: WholeTrack, cls: type[TrackObject], site: Site) -> Iterator[TrackArea]:
    """The controlled areas with no `cls` at all. Each is given only for the track that holds its longest stretch."""
    for area in areas(site).on(track.name):
        if area.stretches[0].track == track.name and must_be_equipped(area, site) and is_bare(area, cls, site):
            yield area


def doubtful_depots(track: WholeTrack, site: Site) -> Iterator[Finding]:
    """Yield a finding for each area that is exempt as a depot only while its speeds are unknown."""
    for area in areas(site).on(track.name):
        if area.stretches[0].track == track.name and is_depot_for_want_of_speeds(area, site):
            message = tr("A border makes this main track non-controlled, so it is not checked. Confirm it with speeds.")
            yield placed_on_area(area, not_checked(Missing.SPEEDS, message))


def ways_from_ends(
    track: WholeTrack, cls: type[TrackObject], site: Site
) -> Iterator[tuple[AreaEnd, SearchResult[TrackObject]]]:
    """Yield every way in from each end of a controlled area on a track, as far as a `cls` or a border.

    An area with no `cls` at all is left out.
    """
    for end, area in areas(site).ends_on(track.name):
        if must_be_equipped(area, site) and not is_bare(area, cls, site):
            yield from ((end, way) for way in _ways_in(end, cls, site))


def _ways_in(end: AreaEnd, cls: type[TrackObject], site: Site) -> list[SearchResult[TrackObject]]:
    start = site.network.walk(end.position, end.inwards, 0.0)[0]
    return site.search_on(start, (cls, Border), wanted=lambda met: met.item != end.item)


def is_bare(area: TrackArea, cls: type[TrackObject], site: Site) -> bool:
    """Whether an area holds no object of a kind."""
    return site.once_about(_is_bare, (area, cls.kind.name))


def lies_in_bare_area(position: Position, cls: type[TrackObject], site: Site) -> bool:
    """Whether every area at a place lacks objects of a kind."""
    return all(is_bare(area, cls, site) for area in areas(site).at(position))


def _is_bare(asked: tuple[TrackArea, str], site: Site) -> bool:
    area, cls = asked[0], KINDS[asked[1]].type
    return not any(site.has_on(stretch, cls, stretch.start) for stretch in area.stretches)


def main_stretch(area: TrackArea, site: Site) -> Path:
    """The path along an area's longest stretch."""
    stretch = area.stretches[0]
    return Path(
        (Leg(site.network.tracks[stretch.track], Direction.UP, stretch.start, stretch.end, 0.0),), Ending.REACHED
    )


def long_path_through(area: TrackArea, length: float, site: Site) -> Path:
    """A way through an area that is longer than `length` if there is one, or else its longest."""
    longest = main_stretch(area, site)
    for start in (site.network.walk(end.position, end.inwards, 0.0)[0] for end in area.ends):
        if longest.length > length + 1:
            break
        ways = site.search_on(start, Border, length + 2, lambda met: met.distance > 0)
        longest = max([longest, *(way.path for way in ways)], key=lambda path: path.length)
    if not area.ends:  # a ring
        return site.network.extend(longest, area.length)[0]
    return longest


def placed_on_area(area: TrackArea, found: Finding) -> Finding:
    """A finding placed at the start of an area, with all the area's track as its evidence."""
    first = area.stretches[0]
    return replace(found, position=Position(first.track, first.start), along=tuple(area.stretches))

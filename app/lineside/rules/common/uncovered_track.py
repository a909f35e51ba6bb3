"""The controlled track that some stretches leave uncovered, grouped so that what hangs together gets one finding."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from lineside.model.derived_parts import TrackEnd
from lineside.model.findings import Finding
from lineside.model.position import Direction, Position, Stretch
from lineside.rules.common.areas import areas, must_be_equipped
from lineside.rules.site import Site

_SLIVER = 0.01


class UncoveredTrack(NamedTuple):
    """Uncovered track that hangs together."""

    stretches: tuple[Stretch, ...]  # the longest first
    open_ends: tuple[TrackEnd, ...]  # where it reaches the end of the track data
    is_whole_area: bool  # no track that it is joined to is covered

    @property
    def length(self) -> float:
        return sum(stretch.end - stretch.start for stretch in self.stretches)

    def placed(self, found: Finding) -> Finding:
        """A finding at the gap's start, with all its track as evidence."""
        first = self.stretches[0]
        return replace(found, position=Position(first.track, first.start), along=self.stretches)


def gaps_by_track(covered: Iterable[Stretch], site: Site) -> dict[str, list[UncoveredTrack]]:
    """The gaps of the whole network, each under the track that holds its longest stretch.

    Track behind a buffer stop or beyond a border is left out.
    """
    spans: dict[str, list[Stretch]] = defaultdict(list)
    for stretch in covered:
        spans[stretch.track].append(stretch)
    ends: dict[str, list[TrackEnd]] = defaultdict(list)
    for end in site.network.parts.ends:
        ends[end.position.track].append(end)
    found: dict[str, list[UncoveredTrack]] = defaultdict(list)
    for area in dict.fromkeys(area for name in site.network.tracks for area in areas(site).on(name)):
        if not must_be_equipped(area, site):
            continue
        left = [part for stretch in area.stretches for part in _without(stretch, spans[stretch.track])]
        for group in _groups(left, site):
            reached = tuple(end for part in group for end in ends[part.track] if part.holds(end.position))
            found[group[0].track].append(UncoveredTrack(group, reached, left == area.stretches))
    return dict(found)


def _without(whole: Stretch, covered: list[Stretch]) -> list[Stretch]:
    parts, reached = [], whole.start
    for start, end in [*sorted((stretch.start, stretch.end) for stretch in covered), (whole.end, whole.end)]:
        if min(start, whole.end) - reached > _SLIVER:
            parts.append(Stretch(whole.track, reached, min(start, whole.end)))
        reached = max(reached, end)
    return parts


def _groups(parts: list[Stretch], site: Site) -> list[tuple[Stretch, ...]]:
    left: dict[str, list[Stretch]] = defaultdict(list)
    for part in parts:
        left[part.track].append(part)
    groups = []
    for first in parts:
        if first not in left[first.track]:
            continue
        left[first.track].remove(first)
        group = [first]
        for part in group:  # it grows as links lead to more
            for link in (link for way in Direction for link in site.network.exits_on(part, way)):
                for other in [stretch for stretch in left[link.target.track] if stretch.holds(link.target)]:
                    left[other.track].remove(other)
                    group.append(other)
        groups.append(tuple(sorted(group, key=lambda stretch: (round(stretch.start - stretch.end, 3), stretch.track))))
    return groups

"""The road of a level crossing, followed over the tracks, whether it is entered once or on each."""

from typing import NamedTuple

from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.position import Stretch
from lineside.network.spanned_tracks import SKEW, keeps_to_its_track, tracks_beside
from lineside.rules.site import Site


class Road(NamedTuple):
    """The way of a road over the line."""

    parts: list[LevelCrossing]  # one on each track: the row that is entered there, or else a part of another
    doubtful: list[tuple[str, float]]  # the tracks that it may cross too, each with its distance from the others


def road_of(crossing: LevelCrossing, site: Site) -> Road:
    """Return the road of a crossing, followed from track to track. Ask through `site.once`."""
    if keeps_to_its_track(crossing, site.network):
        return Road([crossing], [])
    parts, crossed = [crossing], {crossing.position.track}
    gaps: dict[str, float] = {}
    for part in parts:  # it grows meanwhile
        for gap, place in tracks_beside(Stretch(part.position.track, *part.span), site.network):
            track, at = place.track, place.distance
            if track in crossed:
                continue
            if there := site.within(Stretch(track, at - SKEW, at + SKEW), LevelCrossing):
                parts.append(min(there, key=lambda each: abs(sum(each.span) / 2 - at)))
                crossed.add(track)
            else:
                gaps[track] = min(gap, gaps.get(track, gap))
    doubtful = sorted(each for each in gaps.items() if each[0] not in crossed)
    return Road(parts, doubtful if crossing.tracks_crossed is None else [])


def is_first(crossing: LevelCrossing, parts: list[LevelCrossing]) -> bool:
    """Return whether no part that is protected and used as a crossing is was entered before it."""
    alike = crossing.protection, crossing.used_as
    return all(part.id >= crossing.id for part in parts if (part.protection, part.used_as) == alike)

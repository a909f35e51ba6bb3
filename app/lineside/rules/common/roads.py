"""The tracks that the road of a level crossing must cross, whether or not it is entered on each."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lineside.model.kinds.crossings import CrossingUse, LevelCrossing
from lineside.model.position import Position, Stretch
from lineside.network.joins import on_one_level
from lineside.rules.site import Site

_NO_ROOM = 8.0  # no road can end between tracks that are nearer each other than this
_IN_THE_WAY = 25.0  # a track this near is likely to be crossed too
_SKEW = 20.0  # a road that crosses at an angle lies this far along the next track


class _Beside(NamedTuple):
    gap: float
    part: LevelCrossing  # a copy, if the road is not entered on that track
    is_entered: bool


class Road(NamedTuple):
    """The way of a road over the line."""

    parts: list[LevelCrossing]  # one on each track; where the road is not entered, a copy of the crossing
    doubtful: list[tuple[str, float]]  # the tracks that it may cross too, each with its distance from the others


def _beside(part: LevelCrossing, crossing: LevelCrossing, site: Site) -> Iterator[_Beside]:
    """Yield the road's place on each track near one of its parts, nearest first."""
    own, middle, half = site.track(part), sum(part.span) / 2, (part.end - part.position.distance) / 2
    for track, foot in site.network.near(*own.line.point(middle), _IN_THE_WAY):
        at = foot.distance
        if track.name == own.name or not 0 < at < track.length or not on_one_level(own, middle, track, at):
            continue
        if entered := site.within(Stretch(track.name, at - _SKEW, at + _SKEW), LevelCrossing):
            yield _Beside(foot.gap, min(entered, key=lambda each: abs(sum(each.span) / 2 - at)), True)
        else:
            start, end = max(at - half, 0.0), min(at + half, track.length)
            yield _Beside(foot.gap, replace(crossing, position=Position(track.name, start), end=end), False)


def road_of(crossing: LevelCrossing, site: Site) -> Road:
    """Return the road of a crossing, followed from track to track. Ask through `site.once`.

    It crosses each track that is too near to end before, and the nearest others until it has its stated number.
    """
    stated, parts = crossing.tracks_crossed, {crossing.position.track: crossing}
    if site.schematic or (stated == 1 and crossing.used_as is CrossingUse.PLATFORM_ENTRY):
        return Road([crossing], [])
    beside = list(_beside(crossing, crossing, site))
    while True:
        beside = sorted((each for each in beside if each.part.position.track not in parts), key=lambda each: each.gap)
        too_few = stated is not None and len(parts) < stated
        crossed = next((each.part for each in beside if too_few or each.is_entered or each.gap <= _NO_ROOM), None)
        if crossed is None:
            gaps = {each.part.position.track: each.gap for each in reversed(beside)}
            return Road(list(parts.values()), sorted(gaps.items()) if stated is None else [])
        parts[crossed.position.track] = crossed
        beside += _beside(crossed, crossing, site)


def road_parts(crossing: LevelCrossing, site: Site) -> list[LevelCrossing]:
    """The crossing, and a copy of it on each other track of its road where none is entered.

    Of the rows that are entered for one road, the first answers for those tracks.
    """
    parts = site.once(road_of, crossing).parts
    return [part for part in parts if part.id == crossing.id] if is_first(crossing, parts) else [crossing]


def is_first(crossing: LevelCrossing, parts: list[LevelCrossing]) -> bool:
    """Return whether no part that is protected and used as a crossing is was entered before it."""
    alike = crossing.protection, crossing.used_as
    return all(part.id >= crossing.id for part in parts if (part.protection, part.used_as) == alike)

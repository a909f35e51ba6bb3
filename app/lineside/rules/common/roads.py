"""The tracks that the road of a level crossing must cross, whether or not it is entered on each."""

from dataclasses import replace

from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.position import Position, Stretch
from lineside.network.joins import on_one_level
from lineside.rules.site import Site

_NO_ROOM = 8.0  # no road or platform can end between tracks that are nearer each other than this
_SKEW = 20.0  # a road that crosses at an angle lies this far along the next track


def road_parts(crossing: LevelCrossing, site: Site) -> list[LevelCrossing]:
    """The crossing, and a copy of it on each track beside it where the road is not entered."""
    parts, half = [crossing], (crossing.end - crossing.position.distance) / 2
    for part in [] if site.schematic else parts:  # the list grows as the road is followed
        own, middle = site.track(part), sum(part.span) / 2
        for track, foot in site.network.near(*own.line.point(middle), _NO_ROOM):
            at = foot.distance
            if any(known.position.track == track.name for known in parts) or not 0 < at < track.length:
                continue
            entered = site.within(Stretch(track.name, at - _SKEW, at + _SKEW), LevelCrossing)
            if not entered and on_one_level(own, middle, track, at):
                start, end = max(at - half, 0.0), min(at + half, track.length)
                parts.append(replace(crossing, position=Position(track.name, start), end=end))
    return parts

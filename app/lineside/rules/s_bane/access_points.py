"""The radio masts of the train control."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds.borders import Border
from lineside.model.kinds.trackside import AccessPoint
from lineside.model.position import Direction
from lineside.network.path import Ending, Path
from lineside.rules.common.areas import is_controlled
from lineside.rules.limits import at_least, at_most, not_checked
from lineside.rules.s_bane import BN2, BOOK, rule
from lineside.rules.site import Site

LEAST: float = BOOK.figures["access_point"]["from_centre_line"]
SPACING = BOOK.settings["access_point_spacing"]
_BESIDE = 30.0  # a mast on a track this near serves this one too
_SEARCH = 3  # times the advised spacing


@rule("2.12.2-1", BN2, phrase("Place of an access point"), subject=AccessPoint, topic=Topic.SPACING)
def foundation_is_clear(point: AccessPoint, site: Site) -> Iterator[Finding]:
    """The foundation of a radio mast keeps clear of every track. Its offset is that of its near edge. A long gap to
    the next mast is left to the radio survey to judge.
    """
    if point.offset is None:
        message = tr("Give the offset to the near edge of its foundation.")
        yield not_checked(Missing.FIELD, message, required=LEAST)
    else:
        yield from _clearances(point, point.offset, site)
    if not is_controlled(point.position, site):
        return
    advised = site.number(SPACING, point.position)
    for side in Direction:
        for whole in site.paths(point, side, _SEARCH * advised):
            path = _controlled_part(whole, site)
            if (met := _next(point, path, site)) and not (gap := at_most(met[0], advised)):
                message = tr(
                    "The next access point, {name}, is {measured} m away; about {required} m advised.",
                    name=met[1].name,
                    **gap.words,
                )
                yield gap.finding(message, otherwise=Status.REVIEW, cause=met[1], along=path.cut(met[0]))
            elif not met and path.ending is not Ending.MERGED and not (gap := at_most(path.length, advised)):
                message = tr("No other access point follows in {measured} m; about {required} m advised.", **gap.words)
                yield gap.finding(message, otherwise=Status.REVIEW, along=path)


def _controlled_part(path: Path, site: Site) -> Path:
    """Return a path up to where it leaves for another area, which needs no radio."""
    exits = (met.distance for met in site.on(path, Border) if met.item.facing is not met.direction)
    return path.cut(next(exits, path.length))


def _clearances(point: AccessPoint, offset: float, site: Site) -> Iterator[Finding]:
    own = site.track(point)
    gaps = {own.name: offset}
    width = point.foundation_width or 0.0
    signs = [point.side.sign] if point.side else [-1, 1]
    site.uses_geometry(point.position, beside=True)
    for sign in signs:
        for across in offset, offset + width:
            for track, foot in site.network.near(*own.line.point(point.position.distance, sign * across), LEAST + 2):
                if track is not own and 0 < foot.distance < track.length:
                    gaps[track.name] = min(foot.gap, gaps.get(track.name, foot.gap))
    for name, distance in gaps.items():
        gap = at_least(distance, LEAST)
        if name != own.name and point.side is None and not gap:
            yield not_checked(Missing.FIELD, tr("Track {track} is close by. Give the access point's side.", track=name))
        elif name != own.name and point.foundation_width is None and gap:
            yield not_checked(Missing.FIELD, tr("Track {track} is close by. Give the foundation's width.", track=name))
        else:
            message = tr(
                "Its foundation is {measured} m from the centre line of track {track}; {required} m required.",
                track=name,
                **gap.words,
            )
            found = gap.finding(message, "" if gap else tr("Move it {by} m further from that track.", **gap.words))
            yield found if name == own.name else replace(found, cause=name)


def _next(point: AccessPoint, path: Path, site: Site) -> tuple[float, AccessPoint] | None:
    found = {met.item.id: (met.distance, met.item) for met in site.on(path, AccessPoint)}
    along = np.linspace(0.0, path.length, int(path.length // 20) + 2)
    site.uses_geometry()
    line = shapely.LineString(path.frame(along)[0])
    for stretch in site.network.around(line, _BESIDE):
        for other in site.within(stretch, AccessPoint):
            place = shapely.Point(site.track(other).line.point(other.position.distance))
            if other.id not in found and line.distance(place) <= _BESIDE and 1 < line.project(place) < line.length:
                found[other.id] = line.project(place), other
    found.pop(point.id, None)
    return min(found.values(), key=lambda each: (each[0], each[1].id), default=None)

"""Finds the fixed things from which an object's place can be taped: a toe, a platform's end, a mast."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from lineside.language import tr
from lineside.model.kinds import Platform, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Direction, Position
from lineside.network.path import Path
from lineside.reports.installation.cross_section import HALF_GAUGE
from lineside.rules.engine.report import Report

REACH = 200.0  # along the track
_MAST_REACH = 8.0  # from the centre line
_EXACT = 0.05  # a mast whose place is known less well than this is no fixed point
_SAME_TOE = 1.0  # entered points that stand this near a toe give it their name


class Reference(NamedTuple):
    """A fixed thing, and how far an object lies from it along the track."""

    name: str
    position: Position  # on the centre line, abreast of it
    path: Path  # from the object to there

    def along_rail(self, side: int) -> float:
        """Return the length along the rail on the right (1) or left (-1) in rising mileage. Curves make it differ."""
        headings = np.unwrap(self.path.frame(np.linspace(0, self.path.length, 9))[1])
        to_the_right = side * self.path.legs[0].direction.sign * HALF_GAUGE
        return max(self.path.length + to_the_right * float(headings[-1] - headings[0]), 0.0)


class References(NamedTuple):
    """The nearest fixed thing of each sort, or None where the project has none within `REACH`."""

    toe: Reference | None
    platform_end: Reference | None
    mast: Reference | None

    @property
    def nearest(self) -> Reference | None:
        return _nearest(filter(None, self))


def references(report: Report, item: TrackObject) -> References:
    """Return what an object can be taped from, by every way that a train can run from it."""
    paths = [path for way in Direction for path in report.network.walk(item.position, way, REACH)]
    return References(
        *(_nearest(found for path in paths for found in find(report, path)) for find in (_toes, _platform_ends, _masts))
    )


def _nearest(found: Iterator[Reference]) -> Reference | None:
    return min(found, key=lambda reference: reference.path.length, default=None)


def _toes(report: Report, path: Path) -> Iterator[Reference]:
    network, objects = report.network, report.project.objects.remaining
    for turnout, along, _, _ in network.turnouts.on(path)[:1]:
        entered = (
            points
            for place in turnout.places
            for points in objects.on(place.track, Points, place.distance - _SAME_TOE, place.distance + _SAME_TOE)
        )
        name = next(entered, network.parts.points[turnout]).name
        # Its place is given on the track that the tape lies along, since another's mileage may run the other way.
        yield Reference(tr("Toe of {name}", name=name), (way := path.cut(along)).end, way)


def _platform_ends(report: Report, path: Path) -> Iterator[Reference]:
    for leg in path.legs:
        track, start, end = leg.track.name, leg.stretch.start, leg.stretch.end
        for platform in report.project.objects.remaining.on(track, Platform, start, end):
            # Where a platform ends with its track, it is likely to go on along the next.
            for at in (at for at in platform.span if start <= at <= end and 0.01 < at < leg.track.length - 0.01):
                yield Reference(tr("End of {name}", name=platform.name), Position(track, at), path.cut(leg.along(at)))


def _masts(report: Report, path: Path) -> Iterator[Reference]:
    scene = report.scene
    for leg in path.legs:
        line, start, end = leg.track.line, leg.stretch.start, leg.stretch.end
        if end <= start or not report.project.has_geometry(leg.track.name):
            continue
        near = scene.within(shapely.linestrings(line.points(line.between(start, end))), _MAST_REACH)
        for mast in (scene.obstacles[number] for number in dict.fromkeys(scene.obstacle_of[near].tolist())):
            if (mast.accuracy or 0.0) > _EXACT:
                continue
            # Several masts under one name, or a gantry, have no one middle to tape from.
            if mast.is_mast and math.dist(mast.geometry.bounds[:2], mast.geometry.bounds[2:]) < 2:
                # A little beyond the leg too, so that a mast which is not abreast of it falls outside.
                middle = mast.geometry.centroid
                foot = line.project(middle.x, middle.y, start - 1, end + 1)
                if start <= foot.distance <= end and foot.gap - abs(foot.offset) < 1e-6:
                    name = tr("Middle of mast {name}", name=mast.name)
                    yield Reference(name, Position(leg.track.name, foot.distance), path.cut(leg.along(foot.distance)))

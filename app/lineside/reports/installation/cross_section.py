"""The cross-section of the railway at an object, as its driver sees it, or in rising mileage if it faces nobody.

Places are metres to the right of the object's centre line, and above its rail level: the level that the profile gives.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate

from lineside.geometry.arrays import Floats
from lineside.model.clearance_gauge import parse_gauge
from lineside.model.kinds import Platform, TrackObject, Tunnel
from lineside.model.position import Direction, Position
from lineside.model.track import Track
from lineside.network.curves import curvature_at, radius_at
from lineside.network.fouling import UNCANTED
from lineside.rules.common.gauge import RAIL_CENTRES, tilted_gauge
from lineside.rules.engine.report import Report
from lineside.rules.hooks.route_book_content import Clearance
from lineside.rules.site import Site
from lineside.sight.obstacles.trackside_solids import platform_solids

HALF_GAUGE = 1.435 / 2  # from the middle of the track to a running edge
SLICE = 2.0  # obstacles and cloud points this near along the track are shown
NEIGHBOURHOOD = 10.0  # the next track is looked for this far beyond the object and its own track
_WIDEST = 70.0  # to each side


class TrackCut(NamedTuple):
    """One track in a cross-section."""

    name: str
    across: float
    level: float | None  # of its middle; None if the two tracks' levels are not both known
    cant: float | None  # millimetres, positive with the left rail higher; None in a curve whose cant is not given
    gauge: Floats | None  # the corners of the clearance gauge as the rules test it, about its middle

    def running_edge(self, side: int) -> tuple[float, float]:
        """Return the place of the right (1) or left (-1) rail's running edge. What is unknown counts as level."""
        sine = max(-1.0, min(1.0, (self.cant or 0.0) / RAIL_CENTRES))
        rise = -side * (self.cant or 0.0) / 2000
        return self.across + side * HALF_GAUGE * math.sqrt(1 - sine**2), (self.level or 0.0) + rise


class Solid(NamedTuple):
    """The box that an obstacle, a platform or a tunnel takes up in a cross-section."""

    name: str
    left: float
    right: float
    base: float | None  # None if it stands on the ground
    top: float | None  # None if that is not known
    hollow: bool = False


def _clearance(report: Report, item: TrackObject) -> Clearance:
    if of_the_book := report.book.showing.clearance:
        return of_the_book(item, Site(report.snapshot))
    setting = report.book.settings.get("clearance_gauge")
    return Clearance(str(report.project.setting(setting, item.position) or "") if setting else "")


class CrossSection:
    """The tracks, solids, ground and cloud points abreast of an object."""

    def __init__(self, report: Report, item: TrackObject) -> None:
        self._report, self.item, self._at = report, item, item.position.distance
        self._track = track = report.project.tracks[item.position.track]
        self.sense = (item.facing or Direction.UP).sign
        self.is_surveyed = report.project.has_geometry(track.name)
        self.rail_level = track.altitude(self._at)
        self.across = item.lateral * self.sense
        self.is_beside = item.kind.field("offset") is not None  # otherwise the design gives it no place across
        self.has_side = self.is_beside and (item.value("side") is not None or self.across == 0)
        self.side = 1 if self.across >= 0 else -1
        self._heading = track.line.heading(self._at)
        self._origin = np.array(track.line.point(self._at))
        cosine, sine = math.cos(self._heading), math.sin(self._heading)
        self._axes = (
            np.array([[sine, cosine], [-cosine, sine]]) * self.sense
        )  # turns east and north to across and along
        self.clearance = _clearance(report, item)
        self.own = self._cut(track, self._at, 0.0, 0.0, self.sense)
        self.neighbours = self._neighbours() if self.is_surveyed else []

    @property
    def from_rail(self) -> float:
        """The level distance from the near rail's running edge out to the object; negative between the rails."""
        return abs(self.across) - abs(self.own.running_edge(self.side)[0])

    def above_rail(self, height: float) -> float | None:
        """Return a height above rail level as one above the near rail, or None if the cant or the side is lacking."""
        if self.own.cant is None or (self.own.cant and not self.has_side):
            return None
        return height - self.own.running_edge(self.side)[1]

    @property
    def next_track(self) -> TrackCut | None:
        """The other track that is nearest to the object."""
        return min(self.neighbours, key=lambda cut: abs(cut.across - self.across), default=None)

    def solids(self) -> list[Solid]:
        return [*self._built(), *self._obstacles()] if self.is_surveyed else []

    def cloud(self, left: float, right: float) -> Floats:
        """Return the places of the cloud's points between two places across. They need the rails' altitude."""
        cloud, found = self._report.scene.cloud, [np.zeros((0, 2))]
        if cloud and self.is_surveyed and self.rail_level is not None:
            bounds = np.array(self._strip(left, right).bounds)
            for part in cloud.index.touching(bounds):
                index, (x, y, z) = part.members(part.cells_in(bounds))
                across, along = ((np.column_stack([x, y]) - self._origin) @ self._axes).T
                kept = (np.abs(along) <= SLICE) & cloud.class_is_used[part.classes[index]]
                found.append(np.column_stack([across, z - self.rail_level])[kept])
        return np.concatenate(found)

    def ground(self, across: Floats) -> Floats:
        """Return the terrain's level at some places across; NaN where it is not known."""
        terrain = self._report.scene.terrain
        if terrain is None or self.rail_level is None or not self.is_surveyed:
            return np.full(len(across), np.nan)
        return terrain.altitudes(self._origin + np.outer(across, self._axes[:, 0])) - self.rail_level

    def _cut(self, track: Track, at: float, across: float, level: float | None, sense: int) -> TrackCut:
        report, place, cant = self._report, Position(track.name, at), float(track.cant_at(at))
        known = track.cant or (self.is_surveyed and radius_at(report.network, place).metres >= UNCANTED)
        if level is not None:
            level += float(track.cant_pivot.lift(np.array(cant / 1000)))
        return TrackCut(track.name, across, level, cant * sense if known else None, self._gauge(place, cant, sense))

    def _gauge(self, place: Position, cant: float, sense: int) -> Floats | None:
        if (gauge := parse_gauge(self.clearance.outline)) is None:
            return None
        gauge, throw = tilted_gauge(gauge, cant * sense), self.clearance.throw
        if throw and self.is_surveyed and (bend := curvature_at(self._report.network, place) * sense):
            swung = [translate(gauge, side * throw.towards(side * bend)) for side in (-1, 1)]
            gauge = shapely.get_exterior_ring(shapely.union_all([gauge, *swung]))
        return np.asarray(shapely.get_coordinates(gauge))

    def _neighbours(self) -> list[TrackCut]:
        """Return the nearest track on each side, and all that lie between the object and its own."""
        cuts = []
        for track, foot in self._report.network.near(
            *self._track.line.point(self._at), abs(self.across) + NEIGHBOURHOOD
        ):
            # One that goes on from this track, or ends before it comes abreast, is not beside it.
            if track is self._track or foot.gap - abs(foot.offset) > 0.01 or foot.gap < 0.05:
                continue
            across = float((np.array(track.line.point(foot.distance)) - self._origin) @ self._axes[:, 0])
            sense = self.sense if math.cos(track.line.heading(foot.distance) - self._heading) >= 0 else -self.sense
            cuts.append(self._cut(track, foot.distance, across, self._level(track.altitude(foot.distance)), sense))
        left = max((cut.across for cut in cuts if cut.across < min(self.across, 0)), default=-math.inf)
        right = min((cut.across for cut in cuts if cut.across > max(self.across, 0)), default=math.inf)
        return [cut for cut in cuts if left <= cut.across <= right]

    def _level(self, altitude: float | None) -> float | None:
        return None if altitude is None or self.rail_level is None else altitude - self.rail_level

    def _strip(self, left: float, right: float) -> shapely.Geometry:
        corners = np.array([(left, -SLICE), (right, -SLICE), (right, SLICE), (left, SLICE)])
        return shapely.Polygon(self._origin + corners @ self._axes.T)

    def _spans(self, footprint: shapely.Geometry) -> Iterator[tuple[float, float]]:
        """Yield from where to where across each piece of a footprint lies, within the slice."""
        for piece in shapely.get_parts(shapely.make_valid(footprint).intersection(self._strip(-_WIDEST, _WIDEST))):
            if not piece.is_empty:
                across = (shapely.get_coordinates(piece) - self._origin) @ self._axes[:, 0]
                yield float(across.min()), float(across.max())

    def _built(self) -> Iterator[Solid]:
        project, objects = self._report.project, self._report.project.objects.remaining
        for track, foot in self._report.network.near(
            *self._track.line.point(self._at), abs(self.across) + NEIGHBOURHOOD
        ):
            near = foot.distance - SLICE, foot.distance + SLICE
            level = self._level(track.altitude(foot.distance)) or 0.0
            for platform in objects.on(track.name, Platform, *near):
                for solid in platform_solids(project, platform):
                    top = level + solid.height if platform.side else None
                    yield from (Solid(platform.name, *span, None, top) for span in self._spans(solid.footprint))
            for tunnel in objects.on(track.name, Tunnel, *near):
                if tunnel.width and tunnel.height:
                    axis = np.array(track.line.point(foot.distance, tunnel.axis_offset or 0.0))
                    middle, half = float((axis - self._origin) @ self._axes[:, 0]), tunnel.width / 2
                    yield Solid(tunnel.name, middle - half, middle + half, None, level + tunnel.height, hollow=True)

    def _obstacles(self) -> Iterator[Solid]:
        scene = self._report.scene
        near = scene.obstacle_of[scene.within(self._strip(-_WIDEST, _WIDEST), 0.0)]
        for obstacle in (scene.obstacles[number] for number in dict.fromkeys(near.tolist())):
            shape = obstacle.geometry
            spread = {0: obstacle.post_radius, 1: obstacle.width / 2}.get(int(shapely.get_dimensions(shape)))
            spread = (spread or 0.0) + (obstacle.accuracy or 0.0)  # all the room that it may take
            for left, right in self._spans(shape.buffer(spread) if spread else shape):
                top = self._level(obstacle.top)
                if obstacle.top is None and obstacle.height is not None:
                    top = obstacle.height + float(np.nan_to_num(self.ground(np.array([(left + right) / 2]))[0]))
                yield Solid(obstacle.name, left, right, self._level(obstacle.base), top)

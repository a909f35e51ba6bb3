"""The sighting form's plan extract, to scale and turned so that the train runs from left to right."""

import math

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, widened
from lineside.language import tr
from lineside.model.kinds import Board, Platform
from lineside.reports.pdf.pen import GREY, LEFT, RIGHT, Pen, Point, TextStyle
from lineside.reports.pdf.text_blocks import TEXT_WIDTH, Block
from lineside.reports.sighting_form.backdrop import RailLevel, backdrop
from lineside.reports.sighting_form.plan_frame import PlanFrame
from lineside.reports.symbols import INK, PAPER
from lineside.rules.engine.report import Report
from lineside.sight.approach import Approach
from lineside.sight.obstacles.trackside_solids import platform_solids
from lineside.sight.view import View

_NOTE = TextStyle(7)
_PLATFORM_REACH = 30.0  # from its track
_OBSTACLE = "#c9c9c9"


def plan_block(report: Report, board: Board, view: View, required: float, height: float) -> Block:
    project, path = report.project, view.path
    gap = view.gaps[0] if view.gaps else None
    reach = min(path.length, max(required, gap.start if gap else 0.0) + 5)
    centre, backwards = path.frame(np.linspace(0, reach, 80))
    chord, place = centre[0] - centre[-1], np.array(project.place(board))
    heading = math.atan2(chord[1], chord[0]) if chord.any() else float(backwards[0]) + math.pi
    frame = PlanFrame(np.vstack([centre, place]), heading, height)
    eye = Approach(project, board, path, view.eye).eyes(np.array([min(required, path.length)])).points[0]
    blockers = {gap.blocker.obstacle for gap in view.gaps}
    under, platforms = backdrop(report.scene, frame, _rail_level(frame, view, reach)), _platforms(report, frame)
    key = tr(
        "Plan 1:{scale} on A4. The train runs from the left on the double line. Solid line: the view from the "
        "required distance (R). Dashed: from the first gap (G). Obstacles are grey, or black where they break the "
        "view.",
        scale=frame.scale,
    )
    lines = _NOTE.wrap(" ".join([key, *[tr("Platforms are hatched.")] * bool(platforms), *under.key]), TEXT_WIDTH)

    def draw(pen: Pen, top: float) -> None:
        origin = np.array([LEFT + TEXT_WIDTH / 2, top - frame.height / 2])

        def points(shape: shapely.Geometry) -> list[Point]:
            return [(x, y) for x, y in (shapely.get_coordinates(shape) + origin).round(2).tolist()]

        def at(point: Floats | Point) -> Point:
            x, y = frame.paper(np.asarray(point)) + origin
            return float(x), float(y)

        if under.jpeg:
            pen.jpeg(under.jpeg, (LEFT, top - height), (RIGHT, top))
        for platform_id, outline in platforms:
            hides = any(gap.blocker.object_id == platform_id for gap in view.gaps)
            pen.area([points(ring) for ring in shapely.get_rings(outline)], PAPER, INK, 1.2 if hides else 0.4)
            for stroke in _hatching(outline):
                pen.line(points(stroke), INK if hides else GREY, 0.3)
        scene = report.scene
        near = set(scene.obstacle_of[scene.within(frame.area, 1.0)].tolist())
        for index in sorted(near, key=lambda index: (index in blockers, index)):
            obstacle, blocks = scene.obstacles[index], index in blockers
            shape = obstacle.geometry
            if (dimensions := shapely.get_dimensions(shape)) < 2:
                half = obstacle.width / 2 if dimensions else obstacle.post_radius
                half = max(half, (0.4 if dimensions else 1.0) / frame.factor)
                if shape.length > frame.area.length:  # a fence may run for kilometres
                    shape = shapely.clip_by_rect(shape, *widened(frame.area.bounds, 2 * half))
                shape = shape.buffer(half, quad_segs=3)
            for part in frame.parts(shape):
                if isinstance(part, shapely.Polygon):
                    rings = [points(ring) for ring in shapely.get_rings(part)]
                    # A roof over the track must not hide the sight lines under it.
                    solid = blocks and not obstacle.geometry.intersects(shapely.linestrings(centre))
                    pen.area(rings, INK if solid else _OBSTACLE, INK if blocks else GREY, 0.3)
        for stretch in report.network.around(frame.area, 0.0):
            line = project.tracks[stretch.track].line
            along = np.linspace(stretch.start, stretch.end, 2 + int((stretch.end - stretch.start) / 3))
            for part in frame.parts(shapely.linestrings(line.points(along))):
                pen.line(points(part), GREY, 0.5)
        for part in frame.parts(shapely.linestrings(path.frame(np.linspace(0, path.length, 150))[0])):
            pen.line(points(part), INK, 2.6)
            pen.line(points(part), PAPER, 1.8)
        for identity in dict.fromkeys(gap.blocker.object_id for gap in view.gaps):
            other = project.objects.get(identity)
            if isinstance(other, Board) and frame.area.contains(shapely.Point(project.place(other))):
                x, y = at(project.place(other))
                pen.box((x - 1.5, y - 2), (x + 1.5, y + 2), INK)
        marks: list[tuple[Point, Point, str, int, tuple[int, ...]]] = [(at(eye), at(place), "R", 1, ())]
        if gap:
            marks.append((at(gap.line.eye), at(gap.line.target), "G", -1, (3, 2)))
        for start, end, *_ in marks:
            pen.line([start, end], PAPER, 1.1)
        for start, end, letter, side, dash in marks:
            pen.line([start, end], INK, 0.6, dash)
            _tag(pen, start, letter, side)
        x, y = at(place)
        pen.box((x - 2.5, y - 2.5), (x + 2.5, y + 2.5), PAPER, INK, 1.2)
        _furniture(pen, frame, top)
        pen.box((LEFT, top), (RIGHT, top - frame.height), None, INK)
        pen.lines(LEFT, top - frame.height - 18, lines, _NOTE)

    return Block(frame.height + 24 + len(lines) * _NOTE.leading, draw)


def _rail_level(frame: PlanFrame, view: View, reach: float) -> RailLevel:
    along = np.linspace(0, reach, 80)
    x, levels = frame.paper(view.path.frame(along)[0])[:, 0], view.path.levels(along)
    order = np.argsort(x)
    altitudes = np.where(levels.absolute, levels.altitude, np.nan)
    return lambda at: np.interp(at, x[order], altitudes[order])


def _platforms(report: Report, frame: PlanFrame) -> list[tuple[int, shapely.Polygon]]:
    """Return the id and the outline on paper of each platform in the extract."""
    project, stretches = report.project, report.network.around(frame.area, _PLATFORM_REACH)
    near = {
        platform.id: platform
        for stretch in stretches
        for platform in project.objects.remaining.on(stretch.track, Platform, stretch.start, stretch.end)
    }
    return [
        (platform.id, part)
        for platform in near.values()
        for solid in platform_solids(project, platform)
        for part in frame.parts(solid.footprint)
        if isinstance(part, shapely.Polygon)
    ]


def _hatching(outline: shapely.Polygon) -> list[shapely.Geometry]:
    west, south, east, north = outline.bounds
    rise = north - south
    strokes = shapely.linestrings([[(x, south), (x + rise, north)] for x in np.arange(west - rise, east + 3, 3.0)])
    return [part for part in shapely.get_parts(shapely.intersection(strokes, outline)) if part.length]


def _tag(pen: Pen, point: Point, letter: str, side: int) -> None:
    x, y = point[0], point[1] + 8 * side
    pen.line([point, (x, y)])
    pen.box((x - 4, y - 4), (x + 4, y + 4), PAPER, INK)
    pen.text(x, y, letter, TextStyle(7, bold=True), align=0.5)


def _furniture(pen: Pen, frame: PlanFrame, top: float) -> None:
    """The scale bar and the north arrow, under the extract so that they cover nothing."""
    y = top - frame.height - 9
    metres = max(step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if step * frame.factor <= 130)
    length = metres * frame.factor
    pen.box((LEFT, y - 1.5), (LEFT + length, y + 1.5), None, INK)
    pen.box((LEFT, y - 1.5), (LEFT + length / 2, y + 1.5), INK)
    pen.text(LEFT + length + 4, y, f"{metres} m", _NOTE)
    x, (east, north) = RIGHT - 8, frame.turn[1]
    arrow = [(7, 0), (-6, 3.5), (-3, 0), (-6, -3.5)]
    pen.polygon([(x + on * east - aside * north, y + on * north + aside * east) for on, aside in arrow], INK)
    pen.text(x - 11, y, tr("Grid north"), _NOTE, align=1)

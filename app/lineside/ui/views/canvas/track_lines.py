"""Draws the tracks' centre lines in a view, the limit of works, and the stretches where obstacles are not surveyed."""

import heapq

import numpy as np
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from lineside.geometry.arrays import Floats
from lineside.model.position import Stretch
from lineside.model.records.works import Works
from lineside.model.track import DrawnStretch
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.legend import WORKS_ALPHA, WORKS_WIDTH, unsurveyed_pens

_SHORTEST = 4.0  # pixels; a hole shows however far away it is seen from
_SPECK = 6.0  # pixels; a track that is no longer shows no shape, so all such are drawn at once, from end to end
_DRAFTED_SPECK = 25.0  # the same in a draft
_DRAFTED_HOLES = 8  # the most unsurveyed stretches that one draft adds
_DRAFTED_BARS = 600.0  # pixels of them; beyond, it leaves out the bars, which are slow to draw


def paint_tracks(view: Canvas, painter: QPainter, main: QPen, other: QPen) -> None:
    """Draw the tracks in view, with one pen for main tracks and another for the rest. A made-up line is dotted."""
    _paint_works(view, painter)
    tracks, least = view.session.shown.tracks, (_DRAFTED_SPECK if view.is_drafting else _SPECK) * view.resolution
    roles, project = view.session.network.roles, view.session.shown
    specks: dict[bool, list[str]] = {True: [], False: []}
    for stretch in view.in_view():
        track = tracks[stretch.track]
        is_main = roles.in_project(track, project).main
        if track.length <= least:
            specks[is_main].append(track.name)
        elif (points := view.trace(stretch)) is not None:
            line_pen = QPen(main if is_main else other)
            if track.schematic:
                line_pen.setStyle(Qt.PenStyle.DotLine)
            painter.strokePath(path_through(points), line_pen)
            for part in track.drawn:
                _break_line(view, painter, stretch, part, main.widthF())
    for is_main, names in specks.items():
        if names:
            paint_segments(
                painter, view.to_pixels(np.array([view.ends_of(name) for name in names])), main if is_main else other
            )


def _paint_works(view: Canvas, painter: QPainter) -> None:
    """Draw a pale band along the limit of works, and a bar across the track at each of its ends."""
    project = view.session.shown
    if not (project.works and view.workspace.shows("works")):
        return
    limits = {(stretch.track, end) for stretch in project.works for end in (stretch.start, stretch.end)}
    for part in Works(project).clipped(view.in_view()) or ():
        if part.start < part.end and (points := view.trace(part)) is not None:
            painter.strokePath(path_through(points), pen(tint(theme().accent, WORKS_ALPHA), WORKS_WIDTH))
            for end, at in (part.start, points[0]), (part.end, points[-1]):
                if (part.track, end) in limits:
                    angle = view.angles(part.track, np.array([end]))[0]
                    across = 11 * np.array([np.sin(angle), -np.cos(angle)])
                    paint_segments(painter, np.array([at - across, at + across]), pen(theme().accent, 2))


def _break_line(view: Canvas, painter: QPainter, seen: Stretch, drawn: DrawnStretch, width: float) -> None:
    """Turn the line into dashes where the track is drawn, and not surveyed."""
    start, end = max(seen.start, drawn.start), min(seen.end, drawn.end)
    if start < end and (points := view.trace(Stretch(seen.track, start, end))) is not None:
        gaps = QPen(QColor(theme().paper), width + 1, Qt.PenStyle.CustomDashLine, Qt.PenCapStyle.FlatCap)
        gaps.setDashPattern([1.5, 2.5])
        painter.strokePath(path_through(points), gaps)


def paint_segments(painter: QPainter, ends: Floats, line_pen: QPen) -> None:
    """Draw a line between each pair of pixels. Of lines that lie on top of each other, one is drawn."""
    rows = ends.reshape(-1, 4)
    painter.setPen(line_pen)
    for row in dict(zip(map(bytes, np.rint(rows)), rows.tolist(), strict=True)).values():
        painter.drawLine(QLineF(*row))


def paint_unsurveyed(view: Canvas, painter: QPainter) -> None:
    """Draw a barred band along each unsurveyed stretch in view. A surveyed track has no mark."""
    if not view.workspace.shows("unsurveyed"):
        return
    known, least, holes = view.workspace.ground_profiles.tracks, _SHORTEST * view.resolution, []
    for seen in view.in_view():
        for hole in known[seen.track].unsurveyed if seen.track in known else ():
            spare = max(least - (hole.end - hole.start), 0.0) / 2
            start, end = max(hole.start - spare, seen.start), min(hole.end + spare, seen.end)
            if start < end:
                holes.append((end - start, seen.track, start, end))
    band, bars = unsurveyed_pens()
    if view.is_drafting:
        holes = heapq.nlargest(_DRAFTED_HOLES, holes)
    has_bars = not view.is_drafting or sum(hole[0] for hole in holes) <= _DRAFTED_BARS * view.resolution
    for _, track, start, end in holes:
        if (points := view.trace(Stretch(track, start, end))) is not None:
            path = path_through(points)
            painter.strokePath(path, band)
            if has_bars:
                painter.strokePath(path, bars)

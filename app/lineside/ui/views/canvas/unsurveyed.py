"""Marks the stretches where obstacles are not surveyed. A track that is surveyed has no mark."""

from PySide6.QtGui import QPainter

from lineside.model.position import Stretch
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.legend import unsurveyed_pens

_SHORTEST = 4.0  # pixels; a hole shows however far away it is seen from


def paint_unsurveyed(view: Canvas, painter: QPainter) -> None:
    if not view.workspace.shows("unsurveyed"):
        return
    known, least, pens = view.workspace.land.tracks, _SHORTEST * view.resolution, unsurveyed_pens()
    for seen in view.in_view():
        for hole in known[seen.track].unsurveyed if seen.track in known else ():
            spare = max(least - (hole.end - hole.start), 0.0) / 2
            start, end = max(hole.start - spare, seen.start), min(hole.end + spare, seen.end)
            if start < end and (points := view.trace(Stretch(seen.track, start, end))) is not None:
                path = path_through(points)
                for each in pens:
                    painter.strokePath(path, each)

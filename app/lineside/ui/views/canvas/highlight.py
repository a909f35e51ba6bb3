"""Highlights the track of the rows that are selected in the Derived panel, such as a route and its overlap."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPainterPath

from lineside.language import phrase
from lineside.ui.icons import pen
from lineside.ui.theme import tint
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.legend import LegendKey, line, register_layer

# They read on both themes, and differ by their dashes as well as their colour.
COVERED = "#00a3b4", 9.0, Qt.PenStyle.SolidLine, 0.5
BEYOND = "#c238b5", 5.0, Qt.PenStyle.DotLine, 0.8

register_layer(
    "derived",
    phrase("Selected derived rows"),
    LegendKey(line(*COVERED), phrase("The route, section or area that is selected under Derived")),
    LegendKey(line(*BEYOND), phrase("Track that goes with it, such as a route's overlap")),
)


def paint_highlight(view: Canvas, painter: QPainter) -> None:
    rows = view.workspace.highlighted
    if not rows or not view.workspace.shows("derived"):
        return
    covered, beyond = (
        {stretch for row in rows for stretch in row.stretches},
        {stretch for row in rows for stretch in row.beyond},
    )
    for stretches, (colour, width, style, alpha) in (covered, COVERED), (beyond, BEYOND):
        path = QPainterPath()  # one path, so that track which rows share is no darker
        for stretch in sorted(stretches, key=lambda each: (each.track, each.start, each.end)):
            if (points := view.trace(stretch)) is not None:
                path.addPath(path_through(points))
        painter.strokePath(path, pen(tint(colour, alpha), width, style))

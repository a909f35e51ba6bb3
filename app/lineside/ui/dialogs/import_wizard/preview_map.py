"""A small map of all that an import would give."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QSizePolicy

from lineside.formats.survey.trial_import import ImportOutcome
from lineside.geometry.arrays import Floats
from lineside.language import tr

T = TypeVar("T")
_MOST = 5000  # obstacles or points drawn; more would only slow the dialog


class ImportMap(pg.PlotWidget):
    """Plots the tracks, obstacles, objects and refused points of a trial import."""

    def __init__(self) -> None:
        super().__init__(background=QApplication.palette().base().color(), enableMenu=False)
        self.setAccessibleName(tr("Preview"))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setAspectLocked(True)
        self.addLegend(labelTextColor=self.palette().text().color())
        for side in "left", "bottom":
            axis = self.getAxis(side)
            axis.setTextPen(self.palette().text().color())
            axis.setStyle(maxTextLevel=0)
            axis.tickStrings = lambda values, *_: [f"{value:.0f}" for value in values]

    def present(self, outcome: ImportOutcome) -> None:
        self.clear()
        if not outcome.loaded:
            return
        project = outcome.loaded.project
        shapes = [obstacle.geometry for obstacle in _thinned(project.obstacles)]
        outlines = [shapely.get_coordinates(part) for part in shapely.get_parts(shapes)] if shapes else []
        self._lines(tr("Obstacles"), [points for points in outlines if len(points) > 1], "#8a8f98")
        dots = [points for points in outlines if len(points) == 1]
        self._points(tr("Obstacles") if len(dots) == len(outlines) else "", dots, "#8a8f98", "s", 4)
        lines = [track.line.outline[:, 1:3] for track in project.tracks.values()]
        self._lines(tr("Tracks"), lines, self.palette().text().color().name())
        # Beside a file that lies far away, the lines alone would be too small to see.
        self._points("", [line[:1] for line in lines], self.palette().text().color().name(), "o", 3)
        places = [np.array([project.place(item)]) for item in _thinned(list(project.objects))]
        self._points(tr("Objects"), places, "#2f7de1", "o", 8)
        self._points(tr("Refused"), outcome.refused_points, "#d93025", "x", 10)
        self.autoRange(padding=0.08)

    def _lines(self, name: str, lines: Sequence[Floats], colour: str) -> None:
        if lines:
            points = np.vstack([part for line in lines for part in (line, [[np.nan, np.nan]])])
            self.plot(*points.T, connect="finite", pen=colour, name=name)

    def _points(self, name: str, groups: Sequence[Floats], colour: str, symbol: str, size: int) -> None:
        if any(map(len, groups)):
            points = np.vstack(groups)
            style = {"symbol": symbol, "symbolSize": size, "symbolBrush": colour, "symbolPen": None}
            self.plot(*points[:: len(points) // _MOST + 1].T, pen=None, name=name or None, **style)


def _thinned(items: Sequence[T]) -> Sequence[T]:
    return items[:: len(items) // _MOST + 1]

"""The scale and the turn of a sighting form's plan extract."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.reports.pdf.text_blocks import TEXT_WIDTH

_POINTS_PER_METRE = 72 / 0.0254
_SCALES = 200, 250, 500, 750, 1000, 1250, 1500, 2000, 2500, 3000, 4000, 5000, 7500, 10_000, 20_000, 50_000


class PlanFrame:
    """The transform from the project's coordinates to points, measured from the middle of the extract."""

    def __init__(self, shown: Floats, heading: float, height: float) -> None:
        self.width, self.height = TEXT_WIDTH, height
        cos, sin = math.cos(heading), math.sin(heading)
        self.turn = np.array([[cos, -sin], [sin, cos]])
        turned = shown @ self.turn
        self._middle = (turned.min(axis=0) + turned.max(axis=0)) / 2
        needed = (np.ptp(turned, axis=0) / (TEXT_WIDTH - 50, height - 24)).max() * _POINTS_PER_METRE
        self.scale = next((scale for scale in _SCALES if scale >= needed), _SCALES[-1])
        self.factor = _POINTS_PER_METRE / self.scale
        self.window = shapely.box(-TEXT_WIDTH / 2, -height / 2, TEXT_WIDTH / 2, height / 2)
        self.area = shapely.transform(self.window, self.on_map)

    def on_map(self, points: Floats) -> Floats:
        placed: Floats = (points / self.factor + self._middle) @ self.turn.T
        return placed

    def paper(self, points: Floats) -> Floats:
        placed: Floats = (points @ self.turn - self._middle) * self.factor
        return placed

    def parts(self, shape: shapely.Geometry) -> Iterator[shapely.Geometry]:
        cut = shapely.make_valid(shapely.transform(shape, self.paper)).intersection(self.window)
        return (part for part in shapely.get_parts(shapely.get_parts(cut.simplify(0.05))) if not part.is_empty)

"""The point cloud along an approach: all of it among the sight lines, and thinned around them."""

from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, widened
from lineside.model.survey.cloud import VEGETATION
from lineside.sight.approach import Approach
from lineside.sight.obstacles.scene import Scene

_AROUND = 30.0
_THINNED = 40_000
_PIECE = 10.0
_AMONG = 200_000  # points read from each square of that size among the sight lines
_GROUND, _BUILDING = 2, 6  # LAS classes


class CloudBalls(NamedTuple):
    """The points of the cloud that the driver's view draws, each as a coloured ball."""

    places: Floats
    radii: Floats  # within which each blocks a line
    colours: Floats
    backdrop: int  # so many come first that only give the surroundings; the rest may hide the face

    @classmethod
    def of(cls, scene: Scene, approach: Approach) -> "CloudBalls":
        scan = scene.cloud
        if scan is None or not approach.levels.absolute[0] or not scan.comes_near(approach.bounds, _AROUND):
            return cls(np.empty((0, 3)), np.empty(0), np.empty((0, 3)), 0)
        parts = [scan.within(widened(approach.bounds, _AROUND), _THINNED)]
        reach = float(scan.reach.max())
        fan = shapely.buffer(approach.area, reach + 0.5)
        shapely.prepare(fan)
        levels = np.append(approach.grid_eyes.level, approach.target.levels)
        west, south, east, north = shapely.bounds(fan)
        x, y = (each.ravel() for each in np.meshgrid(np.arange(west, east, _PIECE), np.arange(south, north, _PIECE)))
        boxes = np.column_stack([x, y, x + _PIECE, y + _PIECE])
        for box in boxes[shapely.intersects(fan, shapely.box(*boxes.T))]:
            places, classes = scan.within(box, _AMONG)
            kept = (places[:, 2] >= levels.min() - reach) & (places[:, 2] <= levels.max() + reach)
            kept[kept] = shapely.contains_xy(fan, *places[kept, :2].T)
            parts.append((places[kept], classes[kept]))
        places, classes = (np.concatenate(column) for column in zip(*parts, strict=True))
        palette = np.full((256, 3), (132.0, 136.0, 150.0))
        palette[list(VEGETATION)], palette[_GROUND], palette[_BUILDING] = (
            (58, 116, 56),
            (146, 136, 104),
            (186, 128, 104),
        )
        # Tied to the place, so that a point that is in both parts looks the same.
        shade = 0.75 + 0.5 * (places @ (37.1, 91.7, 53.3) % 1)
        return cls(places, scan.reach[classes], palette[classes] * shade[:, None], len(parts[0][0]))

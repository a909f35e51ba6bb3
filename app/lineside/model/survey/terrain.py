"""The ground's altitudes, as tiles that stay outside the project."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import NDArray

from lineside.model.survey.outside_file import LOADED, OutsideFile

BLOCK = 128  # cells each way
CORRIDOR = 150.0  # terrain is kept at least this far to each side of the tracks

Heights = NDArray[np.float32]  # rows of altitudes in metres; NaN where there are none


class TileCells:
    """The altitudes of a terrain tile's cells that lie near the tracks, on the tile's own grid."""

    def __init__(
        self,
        systems: tuple[str, str],
        transform: tuple[float, ...],
        size: tuple[int, int],
        blocks: Mapping[tuple[int, int], Heights],
    ) -> None:
        self.systems = systems  # the project's CRS and the tile's
        self.matrix = np.array(transform[:6]).reshape(2, 3)  # from a cell's corner, as column, row and 1, to x and y
        self.size = size  # columns and rows
        self.blocks = blocks  # by their own column and row


@dataclass(frozen=True)
class TerrainTile:
    """One file of a terrain model. `cells` is None while it is not read."""

    file: OutsideFile
    outline: tuple[float, ...] = ()  # x and y in turn, in the project's CRS; known even while the file is missing
    cells: TileCells | None = field(default=None, compare=False, repr=False, metadata={LOADED: True})
    lost: bool = field(default=False, metadata={LOADED: True})  # compared, so that finding it again is an edit

    @property
    def footprint(self) -> shapely.Polygon:
        count = len(self.outline) // 2
        return shapely.Polygon(np.reshape(self.outline[: 2 * count], (-1, 2)) if count > 2 else None)

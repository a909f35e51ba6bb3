"""Reads the formats that hold shapes on layers, such as DXF and SOSI."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.limits import check_size
from lineside.formats.survey.import_context import Layer, Reading
from lineside.formats.text import unreadable
from lineside.formats.vector.drawing import Drawing, rows_for
from lineside.language import tr

_FARTHEST = 1e11


@dataclass(frozen=True)
class DrawingReader:
    read_drawing: Callable[..., Drawing]  # takes a path and a stem
    states_unit: bool = False  # then a third argument says whether to apply that unit, which the user may overrule

    def rows(self, path: Path, stem: str, reading: Reading) -> Layer:
        drawing = self._drawing(path, stem, scaled=not reading.choice.unit)
        with located(str(path)):
            return rows_for(drawing, str(path), stem, reading)

    def layers(self, path: Path) -> list[str]:
        return sorted({each.layer for each in self._drawing(path, "obstacles").features} - {""})

    def _drawing(self, path: Path, stem: str, *, scaled: bool = True) -> Drawing:
        try:
            with located(str(path)):
                check_size(path)
            with np.errstate(all="ignore"):
                drawing = self.read_drawing(path, stem, scaled) if self.states_unit else self.read_drawing(path, stem)
            if not (np.abs(shapely.get_coordinates([each.shape for each in drawing.features])) < _FARTHEST).all():
                raise ValueError
        except OSError as error:
            raise unreadable(path, error) from error
        except (ValueError, ArithmeticError, shapely.errors.ShapelyError) as error:
            message = tr(
                "{path}: it is damaged, or not a {suffix} file. Export it again.", path=path, suffix=path.suffix
            )
            raise InputError(message) from error
        return drawing

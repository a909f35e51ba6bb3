"""The formats that hold shapes on layers. Each module has `read_drawing(path, stem)`, and is imported on first use."""

import importlib
from pathlib import Path

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.limits import check_size
from lineside.formats.survey.reading import Layer, Reading
from lineside.formats.tabular.tables import unreadable
from lineside.formats.vector.drawing import Drawing, rows_for
from lineside.language import tr

MODULES = {".dxf": "dxf", ".kof": "kof", ".sos": "sosi", ".sosi": "sosi", ".kml": "kml", ".kmz": "kml"}
MODULES |= {".gpx": "gpx", ".osm": "osm"}
_FARTHEST = 1e11


def read_map(path: Path, stem: str, reading: Reading | None = None) -> Layer:
    drawing = drawing_in(path, stem, reading)
    with located(str(path)):
        return rows_for(drawing, str(path), stem, reading or Reading())


def drawing_in(path: Path, stem: str, reading: Reading | None = None) -> Drawing:
    module = importlib.import_module(f"lineside.formats.vector.{MODULES[path.suffix.lower()]}")
    try:
        with located(str(path)):
            check_size(path)
        with np.errstate(all="ignore"):
            if path.suffix.lower() == ".dxf" and reading and reading.choice.unit:
                drawing: Drawing = module.read_drawing(path, stem, scaled=False)
            else:
                drawing = module.read_drawing(path, stem)
        if not (np.abs(shapely.get_coordinates([each.shape for each in drawing.features])) < _FARTHEST).all():
            raise ValueError
    except OSError as error:
        raise unreadable(path, error) from error
    except (ValueError, ArithmeticError, shapely.errors.ShapelyError) as error:
        message = tr("{path}: it is damaged, or not a {suffix} file. Export it again.", path=path, suffix=path.suffix)
        raise InputError(message) from error
    return drawing


def layers_in(path: Path) -> list[str]:
    return sorted({each.layer for each in drawing_in(path, "obstacles").features} - {""})


def refuse_closed_format(path: Path) -> None:
    if path.suffix.lower() == ".dwg":
        message = tr(
            "{path}: Lineside does not read DWG. Save it as DXF: SAVEAS in AutoCAD, or the ODA File Converter.",
            path=path,
        )
        raise InputError(message)
    if path.suffix.lower() == ".dgn":
        raise InputError(tr("{path}: Lineside does not read DGN. Export it as DXF from MicroStation.", path=path))

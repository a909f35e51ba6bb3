"""Reads the shapes of a GIS file, to lie under the plan."""

from pathlib import Path

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.vector.geojson import read_geojson
from lineside.formats.vector.gis_files import read_gis_shapes
from lineside.geometry.crs import LONGITUDE_LATITUDE, converted, could_be_degrees, crs_name
from lineside.language import tr


class MapLayer:
    """Every layer of the file as plain points and lines, in the project's grid. An area becomes its outline."""

    def __init__(self, path: Path, crs: str) -> None:
        if path.suffix.lower() in (".gpkg", ".shp"):
            layers = read_gis_shapes(path)
        else:
            layer = read_geojson(path, "")
            shapes = list(layer.table.by_column.shapes)
            in_degrees = layer.degrees_by_custom and could_be_degrees(shapely.get_coordinates(shapes))
            layers = [(shapes, LONGITUDE_LATITUDE if in_degrees else layer.crs)]
        self.states_crs = all(stated for _, stated in layers)
        found: list[shapely.Geometry] = []
        with located(str(path)):
            for shapes, stated in layers:
                parts = shapely.get_parts(np.array(shapes, dtype=object))
                while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
                    parts = shapely.get_parts(parts)
                parts = np.concatenate([parts[shapely.get_dimensions(parts) < 2], shapely.get_rings(parts)])
                parts = parts[~shapely.is_empty(parts) & np.isfinite(shapely.bounds(parts)).all(axis=1)]
                if stated and crs:
                    points = converted(shapely.get_coordinates(parts), crs_name(stated), crs)
                    parts = shapely.set_coordinates(shapely.force_2d(parts), points)
                found += list(parts)
            if not found:
                raise InputError(tr("it holds no shapes. Choose another file."))
        self.tree = shapely.STRtree(found)
        west, south, east, north = shapely.total_bounds(found).tolist()
        self.bounds: tuple[float, float, float, float] = west, south, east, north

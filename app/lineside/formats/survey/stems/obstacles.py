"""Things that may block a view: polygons, lines and points, with their heights."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import shapely

from lineside.errors import InputError, located
from lineside.formats.survey.layers import PLACE_COLUMNS
from lineside.formats.survey.reading import Area, Reading, area_of
from lineside.formats.survey.stems.tracks import NO_LEVEL
from lineside.formats.tabular.tables import Row, Table
from lineside.language import tr
from lineside.model.obstacle import POINT_RADIUS, Obstacle
from lineside.model.project import Project

COLUMNS = {"name": "", "kind": "", **dict.fromkeys(["top", "base", "height", "width", "radius"], "m"), **PLACE_COLUMNS}
FAR = 2000.0
_COLLECTORS = shapely.multipoints, shapely.multilinestrings, shapely.multipolygons


def add(project: Project, table: Table, reading: Reading) -> Project:
    obstacles, blanks = [], 0
    for number, row in enumerate(table, 1):
        with located(row.place):
            if row.geometry is None:
                raise InputError(tr("it has no place. Give it a geometry, or x and y."))
            sizes = _sizes(row)
            blanks += any(row.text(column) and column not in sizes for column in ("top", "height"))
            name = row.text("name") or tr("obstacle {number}", number=number)
            obstacles += [
                Obstacle(name, shape, row.text("kind"), attributes=row.others(COLUMNS), **sizes)
                for shape in _footprints(row.geometry)
            ]
    if blanks:
        message = tr("a top or height of 0 or −99 is taken as not surveyed. Obstacles with one: {count}.", count=blanks)
        reading.warn(table.name, message)
    if table.has("x") and not table.has("wkt"):
        _warn_of_outlines(obstacles, table.name, reading)
    if obstacles:
        _check_near(project, obstacles, table.name, reading)
    present = set(project.obstacles)
    return replace(project, obstacles=(*project.obstacles, *(item for item in obstacles if item not in present)))


def _sizes(row: Row) -> dict[str, Any]:
    sizes = {column: row.number(column, "m") for column in ("top", "base", "height", "width")}
    for column in "top", "base", "height":
        # Taken at its word, such an obstacle would block no view.
        if (size := sizes[column]) is not None and (size <= NO_LEVEL or (size == 0 and column != "base")):
            sizes[column] = None
    sizes["radius"] = row.number("radius", "m") or POINT_RADIUS
    return {column: size for column, size in sizes.items() if size is not None}


def _footprints(shape: Any) -> list[Any]:
    """The shape in plan, mended if it crosses itself, as one geometry for each sort of part."""
    shape = shapely.force_2d(shape)
    if not shape.is_valid:
        # Parts are mended one by one, since an overlap between them would otherwise become a hole.
        shape = shapely.union_all(shapely.make_valid(shapely.get_parts(shape)))
    if shape.geom_type != "GeometryCollection":
        return [shape]
    parts = [shape]
    while any(hasattr(part, "geoms") for part in parts):
        parts = list(shapely.get_parts(parts))
    sorts = [[part for part in parts if shapely.get_dimensions(part) == sort] for sort in range(3)]
    return [collect(sort) for collect, sort in zip(_COLLECTORS, sorts, strict=True) if sort]


def _warn_of_outlines(obstacles: list[Obstacle], file: str, reading: Reading) -> None:
    names = Counter(item.name for item in obstacles if item.geometry.geom_type == "Point" and not item.is_mast)
    if repeated := [name for name, count in names.items() if count > 1]:
        message = tr(
            "several rows are named '{name}', and each is taken as a post. Give a wall or a building in a wkt column.",
            name=repeated[0],
        )
        reading.warn(file, message, area=_area(item for item in obstacles if item.name == repeated[0]))


def _check_near(project: Project, obstacles: list[Obstacle], file: str, reading: Reading) -> None:
    """Obstacles in the wrong CRS land far away, and would leave every view free."""
    tree = shapely.STRtree([shapely.linestrings(track.line.outline[:, 1:]) for track in project.tracks.values()])
    shapes = [item.geometry for item in obstacles]
    near = set(tree.query(shapes, "dwithin", distance=FAR)[0].tolist())
    if not near:
        message = tr(
            "{file}: the nearest obstacle lies {distance:.1f} km from the tracks. "
            "Check the file's CRS, and that x is the easting.",
            file=file,
            distance=tree.query_nearest(shapes, return_distance=True)[1].min() / 1000,
        )
        raise InputError(message)
    if len(near) < len(shapes):
        message = tr(
            "{count} of its {total} obstacles lie over {distance:g} km from the tracks. Check their coordinates.",
            count=len(shapes) - len(near),
            total=len(shapes),
            distance=FAR / 1000,
        )
        reading.warn(file, message, area=_area(item for number, item in enumerate(obstacles) if number not in near))


def _area(obstacles: Iterable[Obstacle]) -> Area | None:
    return area_of([shapely.get_coordinates([item.geometry for item in obstacles])])

"""Reads obstacles, which may block a view: polygons, lines and points, with their heights."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low
from typing import Any

import shapely

from lineside.errors import InputError
from lineside.formats.survey.datasets.centre_lines import NO_ALTITUDE, NO_LEVEL
from lineside.formats.survey.datasets.obstacle_levels import area_round, with_levels_checked
from lineside.formats.survey.datasets.unread_parts import BadRows, account_for_columns, area_of_rows
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.layer_reader import PLACE_COLUMNS
from lineside.formats.tabular.stated_accuracy import accuracy_columns, stated_accuracy
from lineside.formats.tabular.tables import TextTable
from lineside.formats.tabular.vocabulary import folded
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle

_BREADTHS = "width", "thickness", "diameter", "crown_diameter", "line_width"
_SIZES = "top", "base", "height", "radius", *_BREADTHS
COLUMNS = {"name": "", "kind": "", **dict.fromkeys(_SIZES, "m"), "accuracy": "m", **PLACE_COLUMNS}
_WIDEST = 100.0  # of a point or a line; more is millimetres
FAR = 2000.0
_ASTRAY = 50_000.0  # from the tracks; no survey of a line reaches so far
# Kinds, in folded words, that are long, and those that stand on one spot.
_LONG = re.compile(r"wall|fence|hedge|barrier|screen|mur$|hegn|gjerde|^ha?e?kk?$|sk(a?e?|je)rm|spuns")
_SINGLE = re.compile(r"(mast|pole|post|tree|bush|busk|stolpe|lamp|signal|sign|skilt)(s|e?r)?$|^tra?e?(er|r)?$")
_COLLECTORS = shapely.multipoints, shapely.multilinestrings, shapely.multipolygons


def add(project: Project, table: TextTable, context: ImportContext) -> Project:
    errors = accuracy_columns(table, may_be_map=True)
    used = COLUMNS.keys() - {"accuracy"} | errors.keys()
    account_for_columns(table, "obstacles", {*used, "block"}, context)
    obstacles: list[Obstacle] = []
    spots: list[float | None] = []
    bad, blanks = BadRows(table.name, "obstacles", context), 0
    columns = [column for column in _SIZES if table.has(column)]
    for number, row in enumerate(table, 1):
        name = row.text("name") or tr("obstacle {number}", number=number)
        try:
            if row.fault or row.geometry is None:
                raise InputError(row.fault or tr("it has no place. Give it a geometry, or x and y."))
            stated = {column: row.required_number(column, "m") for column in columns if row.text(column)}
            levels, spot = _levels(stated), row.number("z", "m")
            values = {**levels, "attributes": row.others(used), "accuracy": stated_accuracy(row, errors)}
            parts = [
                Obstacle(name, shape, row.text("kind"), **values, **_breadth(stated, shape))
                for shape in _footprints(row.geometry)
            ]
        except InputError as error:
            bad.left_out(row.place, row.text("name"), error, area_of_rows([row]))
            continue
        blanks += any(column not in levels for column in ("top", "base", "height") if column in stated)
        obstacles += parts
        spots += [spot if spot and NO_LEVEL < spot < NO_ALTITUDE else None] * len(parts)
    bad.report(len(table))
    if blanks:
        _warn_of_blanks(blanks, table.name, context)
    _account_for_outlines(obstacles, table, context)
    if obstacles:
        _check_near(project, obstacles, table.name, context)
    obstacles = with_levels_checked(project, obstacles, table.name, context, spots)
    present = {item.without_notes() for item in project.obstacles}
    return replace(project, obstacles=(*project.obstacles, *(item for item in obstacles if item not in present)))


def on_new_ground(project: Project, earlier: Sequence[Obstacle], file: str, context: ImportContext) -> Project:
    """The project with its earlier obstacles held against the rail levels or terrain that a file has just given."""
    with_levels_checked(project, earlier, file, context, mend=False)
    return replace(project, unread=tuple(dict.fromkeys([*project.unread, *context.unread])))


def as_imported(project: Project, file: str, context: ImportContext) -> Project:
    """The project with its obstacles as an import would take their values, after a GIS has edited them."""
    found, blanks = [], 0
    for item in project.obstacles:
        columns = "top", "base", "height", "width", "radius"
        stated = {name: size for name in columns if (size := getattr(item, name)) is not None}
        values: dict[str, Any] = dict.fromkeys(("top", "base", "height")) | _levels(stated)
        try:
            values |= _breadth(stated, item.geometry)
        except InputError as error:
            context.leave_unread(file, item.name, "obstacles", f"{item.name}: {error}", area_round([item]))
        found.append(replace(item, **values))
        blanks += any(values[name] is None for name in stated.keys() & values.keys())
    if blanks:
        _warn_of_blanks(blanks, file, context)
    return replace(project, obstacles=tuple(with_levels_checked(project, found, file, context)))


def _warn_of_blanks(count: int, file: str, context: ImportContext) -> None:
    message = tr(
        "a level of −99 or 9999, or a top or height of 0, is taken as not surveyed. Obstacles with one: {count}.",
        count=count,
    )
    context.warn(file, message)


def _levels(stated: dict[str, float]) -> dict[str, Any]:
    """The top, base and height, without the values that stand for none. Taken at its word, one would block no view."""
    return {
        column: size
        for column, size in stated.items()
        if column in ("top", "base", "height") and NO_LEVEL < size < NO_ALTITUDE and (size or column == "base")
    }


def _breadth(stated: dict[str, float], shape: Any) -> dict[str, Any]:
    """The radius of a point or the width of a line: the largest that any of its columns gives."""
    sizes = [size * (1 + (column == "radius")) for column, size in stated.items() if column in ("radius", *_BREADTHS)]
    if not any(sizes) or (dimensions := shapely.get_dimensions(shape)) == 2:
        return {}
    if max(sizes) > _WIDEST:
        raise InputError(
            tr("it is {width:g} m wide. Give its size in metres, or draw it as an area.", width=max(sizes))
        )
    widest = min(sizes) if min(sizes) < 0 else max(sizes)  # the obstacle refuses a negative size
    return {"width": widest} if dimensions else {"radius": widest / 2}


def _footprints(shape: Any) -> list[Any]:
    """The shape in plan, mended if it crosses itself, as one geometry for each sort of part."""
    if shape.has_z or shapely.has_m(shape):
        shape = shapely.force_2d(shape)
    if isinstance(shape, shapely.Point):
        return [shape]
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


def _account_for_outlines(obstacles: list[Obstacle], table: TextTable, context: ImportContext) -> None:
    """Count points that seem to be the corners of one thing as unread, since the view between them is not free."""
    listed = table.has("x") and not table.has("wkt")
    groups: dict[str, list[Obstacle]] = {}
    for item in obstacles:
        if isinstance(item.geometry, shapely.Point):
            if _LONG.search(kind := folded(item.kind)):
                groups.setdefault(item.kind, []).append(item)  # each corner may have a name of its own
            elif not _SINGLE.search(kind) and (listed or kind == "building"):
                groups.setdefault(item.name, []).append(item)
    for name, items in groups.items():
        if len({item.geometry for item in items}) > 1:
            message = tr(
                "several rows are named '{name}', and each is taken as a post. "
                "Give a wall or a building in a wkt column.",
                name=name,
            )
            context.leave_unread(table.name, name, "obstacles", message, area_round(items))


def _check_near(project: Project, obstacles: list[Obstacle], file: str, context: ImportContext) -> None:
    """Refuse or report obstacles that lie far from the tracks.

    Those in the wrong CRS land far away, and would leave every view free.
    """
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
        gaps = tree.query_nearest(shapes, return_distance=True, all_matches=False)[1].tolist()
        limit = max(_ASTRAY, 10 * median_low(gaps))  # a file for a whole region has many that are far off
        astray = [item for item, gap in zip(obstacles, gaps, strict=False) if gap > limit]
        if astray := [item for item in astray if not context.is_ignored(file, item.name)]:
            message = tr(
                "{name} lies too far from the tracks to be right. Correct its coordinates. Such obstacles: {count}.",
                name=astray[0].name,
                count=len(astray),
            )
            context.leave_unread(file, astray[0].name, "obstacles", message)
        message = tr(
            "{count} of its {total} obstacles lie over {distance:g} km from the tracks. Check their coordinates.",
            count=len(shapes) - len(near),
            total=len(shapes),
            distance=FAR / 1000,
        )
        context.warn(
            file, message, area=area_round([item for number, item in enumerate(obstacles) if number not in near])
        )

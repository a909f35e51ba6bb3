"""Reads obstacles, which may block a view: polygons, lines and points, with their heights."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, compress
from statistics import median_low
from typing import Any

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.survey.datasets.centre_lines import NO_ALTITUDE, NO_LEVEL
from lineside.formats.survey.datasets.obstacle_levels import area_round, with_levels_checked
from lineside.formats.survey.datasets.unread_parts import BadRows, account_for_columns, area_of_rows
from lineside.formats.survey.import_context import ImportContext, area_of
from lineside.formats.survey.layer_reader import PLACE_COLUMNS
from lineside.formats.tabular.stated_accuracy import accuracy_columns, stated_accuracies
from lineside.formats.tabular.tables import Faults, TextTable
from lineside.formats.tabular.vocabulary import folded
from lineside.geometry.arrays import Flags, Floats, Ints, Shapes
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle
from lineside.model.values import unchecked_instances
from lineside.progress import checkpoint

_BREADTHS = "width", "thickness", "diameter", "crown_diameter", "line_width"
_LEVELS = "top", "base", "height"
_SIZES = *_LEVELS, "radius", *_BREADTHS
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
    rows, bad = table.by_column, BadRows(table.name, "obstacles", context)
    unplaced = np.flatnonzero(shapely.is_missing(rows.shapes)).tolist()
    faults = dict.fromkeys(unplaced, tr("it has no place. Give it a geometry, or x and y.")) | dict(rows.faults)
    stated = {column: rows.numbers(column, "m", faults) for column in _SIZES}
    spots, accuracies = rows.numbers("z", "m", faults), stated_accuracies(table, errors, faults)
    shapes, owners = _footprints(rows.shapes, faults)
    names = [name or tr("obstacle {number}", number=number) for number, name in enumerate(rows.texts("name"), 1)]
    texts: dict[str, list[Any]] = {
        "name": names,
        "kind": rows.texts("kind"),
        "attributes": rows.others(used),
        "accuracy": accuracies,
    }
    sizes, is_blank, too_wide = _sizes({column: values[owners] for column, values in stated.items()}, shapes)
    fields = {name: list(map(values.__getitem__, owners.tolist())) for name, values in texts.items()}
    parts, refused = _made(fields | sizes | {"geometry": shapes.tolist()}, len(shapes))
    for part, fault in sorted((refused | too_wide).items()):
        faults.setdefault(owners.item(part), fault)
    for index, fault in sorted(faults.items()):
        row = rows[index]
        bad.left_out(row.place, row.text("name"), fault, area_of_rows([row]))
    bad.report(len(table))
    kept = ~np.isin(owners, list(faults))
    obstacles, blanks = list(compress(parts, kept.tolist())), len(np.unique(owners[kept & is_blank]))
    if blanks:
        _warn_of_blanks(blanks, table.name, context)
    is_point = shapely.get_type_id(shapes[kept]) == shapely.GeometryType.POINT
    _account_for_outlines(compress(obstacles, is_point.tolist()), table, context)
    if obstacles:
        _check_near(project, obstacles, shapes[kept], table.name, context)
    obstacles = with_levels_checked(project, obstacles, table.name, context, _optional(_as_level(spots[owners[kept]])))
    read = {item.name for item in obstacles} if project.obstacles else set()
    present = {item.without_notes() for item in project.obstacles if item.name in read}
    taken = {item.name for item in present}
    new = (item for item in obstacles if item.name not in taken or item not in present)
    return replace(project, obstacles=(*project.obstacles, *new))


def on_new_ground(project: Project, earlier: Sequence[Obstacle], file: str, context: ImportContext) -> Project:
    """The project with its earlier obstacles held against the rail levels or terrain that a file has just given."""
    with_levels_checked(project, earlier, file, context, mend=False)
    return replace(project, unread=tuple(dict.fromkeys([*project.unread, *context.unread])))


def as_imported(project: Project, file: str, context: ImportContext) -> Project:
    """The project with its obstacles as an import would take their values, after a GIS has edited them."""
    items = project.obstacles
    columns = *_LEVELS, "width", "radius"
    stated = {name: np.array([getattr(item, name) for item in items], np.float64) for name in columns}
    sizes, is_blank, too_wide = _sizes(stated, np.fromiter((item.geometry for item in items), object), keep=True)
    for index, fault in too_wide.items():
        item = items[index]
        context.leave_unread(file, item.name, "obstacles", f"{item.name}: {fault}", area_round([item]))
    found = [
        replace(item, **{name: values[index] for name, values in sizes.items()}) for index, item in enumerate(items)
    ]
    blanks = int(is_blank.sum())
    if blanks:
        _warn_of_blanks(blanks, file, context)
    return replace(project, obstacles=tuple(with_levels_checked(project, found, file, context)))


def _warn_of_blanks(count: int, file: str, context: ImportContext) -> None:
    message = tr(
        "a level of −99 or 9999, or a top or height of 0, is taken as not surveyed. Obstacles with one: {count}.",
        count=count,
    )
    context.warn(file, message)


def _sizes(
    stated: dict[str, Floats], shapes: Shapes, *, keep: bool = False
) -> tuple[dict[str, list[Any]], Flags, Faults]:
    """Return the obstacles' levels and breadths by field, which of them had a level that stands for none, and faults.

    The radius of a point or the width of a line is the largest that any column gives.
    With `keep`, an obstacle that gets none so keeps what it states.
    """
    levels = {name: _as_level(stated[name], may_be_zero=name == "base") for name in _LEVELS}
    is_blank = np.any([np.isnan(levels[name]) & ~np.isnan(stated[name]) for name in _LEVELS], axis=0)
    breadths = np.array([stated[name] * (1 + (name == "radius")) for name in ("radius", *_BREADTHS) if name in stated])
    least, most, dimensions = np.fmin.reduce(breadths), np.fmax.reduce(breadths), shapely.get_dimensions(shapes)
    is_given = np.nan_to_num(breadths).any(axis=0) & (dimensions < 2)
    faults = {
        index: tr("it is {width:g} m wide. Give its size in metres, or draw it as an area.", width=most.item(index))
        for index in np.flatnonzero(is_given & (most > _WIDEST)).tolist()
    }
    is_given[list(faults)] = False
    widest = np.asarray(np.where(least < 0, least, most))  # the obstacle refuses a negative size
    width, radius = (stated["width"], stated["radius"]) if keep else (0.0, np.nan)
    sizes = {
        "width": np.where(is_given & (dimensions == 1), widest, width),
        "radius": np.where(is_given & (dimensions == 0), widest / 2, radius),
    }
    return {name: _optional(values) for name, values in (levels | sizes).items()}, is_blank, faults


def _as_level(values: Floats, *, may_be_zero: bool = False) -> Floats:
    """Return levels with NaN for the values that stand for none. Taken at its word, one would block no view."""
    return np.where((values > NO_LEVEL) & (values < NO_ALTITUDE) & ((values != 0) | may_be_zero), values, np.nan)


def _optional(values: Floats) -> list[float | None]:
    found: list[float | None] = np.where(np.isnan(values), np.array(None), values).tolist()
    return found


def _made(fields: dict[str, list[Any]], count: int) -> tuple[list[Obstacle], Faults]:
    """Return an obstacle for each row of the fields, and the faults for which some of them cannot be used."""
    checkpoint()
    obstacles, faults = unchecked_instances(Obstacle, fields, count), Faults()
    for index, item in enumerate(obstacles):
        try:
            item.__post_init__()
        except InputError as error:
            faults[index] = str(error)
    return obstacles, faults


def _footprints(shapes: Shapes, faults: Faults) -> tuple[Shapes, Ints]:
    """Return the shapes in plan of the rows without a fault, and the row of each. A row may give several."""
    owners = np.delete(np.arange(len(shapes)), list(faults))
    shapes = shapes[owners]
    raised = shapely.has_z(shapes) | shapely.has_m(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    odd = ~shapely.is_valid(shapes) | (shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION)
    mended, counts = [_mended(shape) for shape in shapes[odd]], np.ones(len(shapes), np.intp)
    counts[odd] = list(map(len, mended))
    shapes = shapes.repeat(counts)
    shapes[odd.repeat(counts)] = np.fromiter(chain.from_iterable(mended), object)
    return shapes, owners.repeat(counts)


def _mended(shape: Any) -> list[Any]:
    """The shape, mended if it crosses itself, as one geometry for each sort of part."""
    checkpoint()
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


def _account_for_outlines(points: Iterable[Obstacle], table: TextTable, context: ImportContext) -> None:
    """Count points that seem to be the corners of one thing as unread, since the view between them is not free."""
    listed = table.has("x") and not table.has("wkt")
    groups: dict[str, list[Obstacle]] = {}
    for item in points:
        if _LONG.search(kind := folded(item.kind)):
            groups.setdefault(item.kind, []).append(item)  # each corner may have a name of its own
        elif not _SINGLE.search(kind) and (listed or kind == "building"):
            groups.setdefault(item.name, []).append(item)
    for name, items in groups.items():
        if any(item.geometry != items[0].geometry for item in items[1:]):
            message = tr(
                "several rows are named '{name}', and each is taken as a post. "
                "Give a wall or a building in a wkt column.",
                name=name,
            )
            context.leave_unread(table.name, name, "obstacles", message, area_round(items))


def _check_near(project: Project, obstacles: list[Obstacle], shapes: Shapes, file: str, context: ImportContext) -> None:
    """Refuse or report obstacles that lie far from the tracks.

    Those in the wrong CRS land far away, and would leave every view free.
    """
    index = LineIndex([track.line for track in project.tracks.values()])
    far = ~index.are_within(shapes, FAR)
    if far.all():
        message = tr(
            "{file}: the nearest obstacle lies {distance:.1f} km from the tracks. "
            "Check the file's CRS, and that x is the easting.",
            file=file,
            distance=index.gaps(shapes).min() / 1000,
        )
        raise InputError(message)
    if far.any():
        astray = []
        if not index.are_within(shapes[far], _ASTRAY).all():
            gaps = np.zeros(len(shapes))
            gaps[far] = index.gaps(shapes[far])
            limit = max(_ASTRAY, 10 * median_low(gaps.tolist()))  # a file for a whole region has many that are far off
            astray = list(compress(obstacles, gaps > limit))
        if astray := [item for item in astray if not context.is_ignored(file, item.name)]:
            message = tr(
                "{name} lies too far from the tracks to be right. Correct its coordinates. Such obstacles: {count}.",
                name=astray[0].name,
                count=len(astray),
            )
            context.leave_unread(file, astray[0].name, "obstacles", message)
        message = tr(
            "{count} of its {total} obstacles lie over {distance:g} km from the tracks. Check their coordinates.",
            count=int(far.sum()),
            total=len(shapes),
            distance=FAR / 1000,
        )
        context.warn(file, message, area=area_of([shapely.get_coordinates(shapes[far])]))

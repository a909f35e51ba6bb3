"""Reads terrain from GeoTIFF tiles, keeping only what lies near the tracks."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.near_tracks import track_near
from lineside.formats.network_hosts import allow_host_of, plain_path
from lineside.formats.project_file.outside_files import existing_path, is_unchanged, refer_to
from lineside.formats.raster.geotiff import apply_affine, open_geotiff
from lineside.formats.raster.terrain_voids import pits, voids
from lineside.formats.survey.import_context import NOTICEABLE_SHIFT, ImportContext, area_of
from lineside.geometry import crs as systems
from lineside.geometry.arrays import Floats
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.project import Project
from lineside.model.survey.outside_file import OutsideFile
from lineside.model.survey.terrain import BLOCK, CORRIDOR, Heights, TerrainTile, TileCells
from lineside.progress import checkpoint

DATASET_KIND = "terrain"
_STEP = 10.0  # between the points of the tracks that stand for them
_ABOVE, _BELOW = 0.5, 1.2  # the ground's usual limits about the top of the rail
_METRES = {"", "m", "metre", "metres", "meter", "meters", "unspecified", "unknown"}
_UNITS = {
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), 0.3048),
    **dict.fromkeys(("us survey foot", "us survey feet", "us-ft", "ftus", "foot_us"), 1200 / 3937),
    **{"dm": 0.1, "cm": 0.01, "centimetre": 0.01, "mm": 0.001, "millimetre": 0.001},
}


def add(project: Project, path: Path, context: ImportContext) -> Project:
    """Return the project with one more terrain tile.

    It takes the place of a tile at that path or with those contents, so a lost one is found.
    """
    allow_host_of(path.absolute())
    tile = _read(project, refer_to(existing_path(OutsideFile(plain_path(str(path.absolute())), ""))), context)

    def is_same(old: TerrainTile) -> bool:
        renewed = old.lost and old.outline == tile.outline
        return renewed or old.file.path == tile.file.path or old.file.sha256 == tile.file.sha256

    tiles = [tile if is_same(old) else old for old in project.terrain]
    return replace(project, terrain=tuple(dict.fromkeys([*tiles, tile])))


def with_tiles_loaded(project: Project, context: ImportContext) -> Project:
    """Return the project with its tiles read for the tracks that it has now.

    One that is lost stays in the project, as a hole.
    """
    tiles = []
    for tile in project.terrain:
        try:
            if not is_unchanged(tile.file):
                message = tr("{path}: it has changed since it was added. Load it again.", path=existing_path(tile.file))
                raise InputError(message)
            tiles.append(_read(project, tile.file, context))
        except InputError as error:
            context.remarks.append(Remark(f"{error} " + tr("Sight over this terrain is not checked.")))
            tiles.append(replace(tile, cells=None, lost=True))
    return replace(project, terrain=tuple(tiles)) if tiles else project


def _read(project: Project, source: OutsideFile, context: ImportContext) -> TerrainTile:
    with open_geotiff(Path(source.path)) as file:
        if file.count > 2:
            raise InputError(
                tr("it has {count} bands, like a picture. Terrain has one, of altitudes.", count=file.count)
            )
        pair = project.crs, _crs(file, project)
        size = np.array([file.width, file.height])
        rim = shapely.get_coordinates(shapely.segmentize(shapely.box(0, 0, 1, 1), 1 if len(set(pair)) == 1 else 1 / 32))
        outline = systems.converted(apply_affine(file.transform, rim[:-1] * size), *pair[::-1])
        rails = _rails(project, shapely.Polygon(outline))
        places = apply_affine(~file.transform, systems.converted(rails[:, :2], *pair))
        wanted = _corridor(file, rails, places, pair)
        unit, blocks = _unit(file), {}
        cell, rail_level = (
            math.sqrt(shapely.Polygon(outline).area / size.prod()),
            partial(_nearest, places, rails[:, 2]),
        )
        for number, (column, row) in enumerate(wanted):
            checkpoint(number, len(wanted))
            if not np.isnan(block := _block(file, column, row, unit, cell, rail_level)).all():
                blocks[column, row] = block
        cells = TileCells(pair, tuple(file.transform), (file.width, file.height), blocks)
    context.area = area_of([outline])
    if not blocks:
        context.warn(source.path, tr("it has no altitudes near the tracks. Check its CRS."))
    elif pair[0] != pair[1] and (doubt := systems.accuracy(rails[0, :2], *pair)) > NOTICEABLE_SHIFT:
        message = tr(
            "the conversion from {crs} may be off by {doubt:g} m. Check it against a known point.",
            crs=systems.crs_title(pair[1]),
            doubt=doubt,
        )
        context.warn(source.path, message)
    _judge_datum(source.path, cells, places, rails[:, 2], context)
    return TerrainTile(source, tuple(outline.ravel().tolist()), cells)


def _crs(file: Any, project: Project) -> str:
    if not file.crs or systems.is_local(file.crs.to_wkt()):
        return project.crs
    stated = systems.crs_name(file.crs.to_wkt())
    if not project.crs:
        message = tr(
            "it is in {crs}, but the tracks state no CRS. Give theirs as crs in survey.toml, or with --crs.",
            crs=systems.crs_title(stated),
        )
        raise InputError(message)
    return stated


def _unit(file: Any) -> float:
    """Metres in the unit of its heights: as stated, else that of its map grid."""
    import pyproj

    name = (file.units[0] or "").strip().lower()
    crs = pyproj.CRS(file.crs.to_wkt()) if file.crs else None
    axes = crs.axis_info if crs else []
    if name in _UNITS:
        return _UNITS[name]
    if len(axes) > 2:
        return axes[2].unit_conversion_factor * (-1 if axes[2].direction == "down" else 1)
    if name not in _METRES:
        raise InputError(tr("its heights are in '{unit}'. Export it in metres or feet.", unit=name))
    return axes[0].unit_conversion_factor if crs and crs.is_projected and not name.startswith("m") else 1.0


def _rails(project: Project, footprint: shapely.Polygon) -> Floats:
    """Rows of x, y and altitude along the tracks in and round a tile."""
    rows, reach = [np.empty((0, 3))], CORRIDOR + _STEP
    low, high = np.reshape(footprint.bounds, (2, 2)) + np.array([[-reach], [reach]])
    for track, start, end in track_near(project, np.append(low, high), 0.0):
        along, profile = np.linspace(0, track.length, int(track.length / _STEP) + 2), track.profile
        along = along[along.searchsorted(start) : along.searchsorted(end, "right")]
        level = profile.altitude(along) if profile and profile.absolute else np.full(len(along), np.nan)
        rows.append(np.column_stack([track.line.points(along), level]))
    rails = np.vstack(rows)
    near: Floats = rails[((rails[:, :2] >= low) & (rails[:, :2] <= high)).all(axis=1)]
    return near


def _corridor(file: Any, rails: Floats, places: Floats, pair: tuple[str, str]) -> list[tuple[int, int]]:
    """The blocks that lie near the rails, row by row."""
    reach = CORRIDOR + _STEP
    steps = (
        apply_affine(~file.transform, systems.converted(rails[:, :2] + reach * by, *pair)) - places for by in np.eye(2)
    )
    half = np.hypot(*steps) + 2
    boxes = np.unique((np.hstack([places - half, places + half]) // BLOCK).astype(int), axis=0)
    columns, rows = -(-file.width // BLOCK), -(-file.height // BLOCK)
    wanted = {
        (column, row)
        for left, top, right, bottom in boxes.tolist()
        for row in range(max(top, 0), min(bottom + 1, rows))
        for column in range(max(left, 0), min(right + 1, columns))
    }
    return sorted(wanted, key=lambda block: block[::-1])


def _nearest(places: Floats, levels: Floats, wanted: Floats) -> Floats:
    """The level at the nearest of some places, for each wanted one."""
    from scipy.spatial import KDTree

    found: Floats = levels[KDTree(places).query(wanted)[1]]
    return found


def _block(
    file: Any, column: int, row: int, unit: float, cell: float, rail_level: Callable[[Floats], Floats]
) -> Heights:
    """Return the altitudes of one block, with NaN for voids.

    It is read with a rim of one cell, since a void may end just where the block does.
    """
    from rasterio.windows import Window

    left, top = max(column * BLOCK - 1, 0), max(row * BLOCK - 1, 0)
    right, bottom = min((column + 1) * BLOCK + 1, file.width), min((row + 1) * BLOCK + 1, file.height)
    window = Window(left, top, right - left, bottom - top)
    data = file.read(1, window=window, masked=True)
    absent = np.ma.getmaskarray(data)
    if file.nodata is not None:  # GDAL heeds only the mask of a file that has both
        absent = absent | (data.data == file.nodata)
    if file.colorinterp[-1].name == "alpha":
        absent = absent | (file.read(file.count, window=window) == 0)
    with np.errstate(over="ignore", invalid="ignore"):
        stored = data.data.astype(np.float64)
        metres = np.where(absent, np.nan, (stored * file.scales[0] + file.offsets[0]) * unit)
    metres[voids(stored, metres)] = np.nan
    metres[pits(metres, cell, lambda places: rail_level(places + np.array([left, top])))] = np.nan
    heights: Heights = metres[min(row, 1) :, min(column, 1) :][:BLOCK, :BLOCK].astype(np.float32)
    heights.flags.writeable = False
    return heights


def _judge_datum(name: str, cells: TileCells, places: Floats, levels: Floats, context: ImportContext) -> None:
    """Warn if the terrain lies well above or below the rails.

    It goes by the median, which is not swayed by a bridge or a tunnel.
    """
    on = ((places >= 0) & (places < cells.size)).all(axis=1) & ~np.isnan(levels)
    rises = [
        float(block[row % BLOCK, column % BLOCK]) - level
        for (column, row), level in zip(places[on].astype(int).tolist(), levels[on].tolist(), strict=True)
        if (block := cells.blocks.get((column // BLOCK, row // BLOCK))) is not None
    ]
    rises = [rise for rise in rises if not np.isnan(rise)]
    rise = float(np.median(rises)) if rises else 0.0
    if rise > _ABOVE:
        context.warn(
            name, tr("it lies {gap:.1f} m above the rails. Check the datum and unit of its heights.", gap=rise)
        )
    elif rise < -_BELOW:
        context.warn(
            name, tr("it lies {gap:.1f} m below the rails. Check the datum and unit of its heights.", gap=-rise)
        )

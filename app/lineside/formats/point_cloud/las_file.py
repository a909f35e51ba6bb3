"""Reads a LAS or LAZ file in chunks, and keeps the points near the tracks."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.near_tracks import track_index
from lineside.formats.point_cloud.cell_sorter import CellSorter
from lineside.formats.point_cloud.las_crs import crs_of
from lineside.formats.survey.import_context import NOTICEABLE_SHIFT
from lineside.formats.text import unreadable
from lineside.geometry import crs as systems
from lineside.geometry.arrays import Flags, Floats
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.survey.cloud import NOISE, CloudPoints
from lineside.progress import checkpoint

CORRIDOR = 150.0  # metres to each side; a 500 m sight line in a 220 m curve stays inside it
CHUNK = 500_000
_SQUARE = 16.0  # points are kept or dropped by the square that they lie in
_HIGHEST = 10_000.0


def read_points(path: Path, project: Project) -> CloudPoints:
    """Return a file's points near the tracks, in the project's CRS, less noise and withheld points."""
    tracks, sorter = track_index(project), CellSorter()
    with _opened(path) as reader:
        grid, total, done = crs_of(reader.header, project), reader.header.point_count, 0
        for chunk in reader.chunk_iterator(CHUNK):
            checkpoint(done, 2 * total)
            done += len(chunk)
            classes = np.asarray(chunk.classification, np.uint8)
            points = np.column_stack([chunk.x, chunk.y, np.asarray(chunk.z) * grid.height_unit])
            kept = ~np.isin(classes, NOISE) & ~np.asarray(chunk.withheld, bool)
            if not (np.abs(points) < 1e9).all():
                raise ValueError(tr("its coordinates are out of range"))
            kept &= np.abs(points[:, 2]) < _HIGHEST
            points, classes = points[kept], classes[kept]
            points[:, :2] = systems.converted(points[:, :2], grid.crs or project.crs, project.crs)
            near = _in_corridor(tracks, points)
            sorter.add(points[near], classes[near])
        if done != total:
            raise ValueError(tr("its end is missing"))
    return sorter.sorted()


def header_warnings(path: Path, project: Project) -> list[str]:
    """Return warnings about the CRS in a file's header: that it is undefined, or converts poorly."""
    with _opened(path) as reader:
        crs, _, undefined = crs_of(reader.header, project)
        if undefined and project.crs:
            message = tr(
                "it states a map grid of its own without defining it, and is taken to be in {crs}. Check its place.",
                crs=systems.crs_title(project.crs),
            )
            return [message]
        if not crs or crs == project.crs:
            return []
        doubt = systems.accuracy((reader.header.mins[:2] + reader.header.maxs[:2]) / 2, crs, project.crs)
    message = tr(
        "the conversion from {crs} may be off by {doubt:g} m. Check it against a known point.",
        crs=systems.crs_title(crs),
        doubt=doubt,
    )
    return [message] if doubt > NOTICEABLE_SHIFT else []


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import laspy

    try:
        file = path.open("rb")
    except OSError as error:
        raise unreadable(path, error) from error
    with file, located(str(path)):
        try:
            with laspy.open(file) as reader:
                yield reader
        except InputError:
            raise
        except MemoryError as error:
            raise InputError(tr("it is too large for this computer's memory. Thin it, or cut it up.")) from error
        except Exception as error:  # laspy and lazrs report damage as errors of many kinds
            message = tr("it is not a sound LAS or LAZ file ({cause}). Export or copy it again.", cause=error)
            raise InputError(message) from error


def _in_corridor(tracks: LineIndex, points: Floats) -> Flags:
    east, north = np.floor(points[:, :2] / _SQUARE).astype(np.int64).T
    _, first, square = np.unique((east << 32) + north, return_index=True, return_inverse=True)
    centres = (np.column_stack([east[first], north[first]]) + 0.5) * _SQUARE
    inside = np.zeros(len(first), bool)
    inside[tracks.within(centres, CORRIDOR + _SQUARE)[:, 0]] = True
    return inside[square]

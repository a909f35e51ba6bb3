"""Finds point cloud files, adds them to a project, and gives a stored project its points again."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from lineside.errors import InputError
from lineside.formats.near_tracks import track_near
from lineside.formats.point_cloud.cache import CloudFileCache
from lineside.formats.point_cloud.las_file import CORRIDOR, header_warnings, read_points
from lineside.formats.project_file.outside_files import existing_path, is_unchanged, refer_to
from lineside.formats.survey.import_context import ImportContext
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.project import Project
from lineside.model.survey.cloud import Cloud, CloudPoints

DATASET_KIND = "cloud"
_BESIDE, _LEVEL = 6.0, 5.0  # metres from the rails, within which a cloud should have something


def add(project: Project, path: Path, context: ImportContext) -> Project:
    """Return the project with one more cloud.

    It takes the place of a cloud with the same path or content, which is how a moved one is found again.
    """
    if path.exists() and not path.is_file():
        raise InputError(tr("{path}: this is not a file. Choose one.", path=path))
    doubts, file = header_warnings(path, project), refer_to(path)
    points = read_points(path, project)
    if not len(points):
        doubts.append(
            tr(
                "it has no points within {distance:g} m of the tracks. Check that it states the right CRS.",
                distance=CORRIDOR,
            )
        )
    elif _is_off_level(project, points):
        doubts.append(tr("its points beside the track lie far above or below the rails. Check the height datum."))
    for doubt in doubts:
        context.warn(str(path), doubt)
    others = [cloud for cloud in project.clouds if cloud.file.path != file.path and cloud.file.sha256 != file.sha256]
    return replace(project, clouds=(*others, Cloud(file, points)))


def with_points_loaded(project: Project, context: ImportContext, project_file: Path | None = None) -> Project:
    """The project with its clouds cut to its tracks. One that cannot be read gives a remark."""
    if not project.clouds:
        return project
    cache = CloudFileCache(project, project_file) if project_file else None
    clouds = []
    for cloud in project.clouds:
        try:
            clouds.append(replace(cloud, points=_points(cloud, project, cache)))
        except InputError as error:
            clouds.append(replace(cloud, points=None))
            context.remarks.append(Remark(str(error)))
    return replace(project, clouds=tuple(clouds))


def cache_clouds(project: Project, project_file: Path) -> None:
    """Cache the points of a project that has just been saved."""
    if project.clouds:
        cache = CloudFileCache(project, project_file)
        for cloud in project.clouds:
            if cloud.points is not None and not cache.holds(cloud.file):
                cache.write(cloud.file, cloud.points)


def _points(cloud: Cloud, project: Project, cache: CloudFileCache | None) -> CloudPoints:
    if not is_unchanged(cloud.file):
        message = tr(
            "{path}: the point cloud has changed since it was added. Load it again to use it as it is now.",
            path=cloud.file.path,
        )
        raise InputError(message)
    points = cache.read(cloud.file) if cache else None
    if points is None:
        points = read_points(existing_path(cloud.file), project)
        if cache:
            cache.write(cloud.file, points)
    return points


def _is_off_level(project: Project, points: CloudPoints) -> bool:
    """Whether it has points beside rails of known altitude, and none of them near that altitude."""
    beside = False
    for track, start, end in track_near(project, points.bounds, 2 * _BESIDE):
        along = np.arange(start - start % (2 * _BESIDE), end, 2 * _BESIDE)
        for distance, place in zip(along, track.line.points(along, 0.0), strict=True):
            cells = points.cells_in(np.append(place - _BESIDE, place + _BESIDE))
            if len(cells) and (rail := track.altitude(float(distance))) is not None:
                if np.abs(points.centres(cells)[2] - rail).min() <= _LEVEL:
                    return False
                beside = True
    return beside

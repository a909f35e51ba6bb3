"""Reads OpenStreetMap: railway ways as tracks, signals and buffer stops as objects, and buildings as obstacles."""

from contextlib import suppress
from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats.survey.datasets import tracks as track_dataset
from lineside.formats.survey.file_choices import with_cells_corrected
from lineside.formats.survey.import_context import FileLayer, ImportContext
from lineside.formats.tabular.tables import TextTable
from lineside.formats.vector.drawing import Drawing, Feature, rows_for
from lineside.formats.vector.osm import objects, obstacles, tracks
from lineside.formats.vector.osm.elements import OsmExtract, holds_any, load
from lineside.geometry.crs import LONGITUDE_LATITUDE
from lineside.language import tr
from lineside.model.project import Project


def add(project: Project, path: Path, context: ImportContext) -> Project:
    """The project with the file's tracks, and the joins at its switches."""
    extract, known = _railway(path), project.tracks
    layer = _layer(list(tracks.features(extract, path, context)), path, "tracks", context)
    table = context.in_project_crs(
        FileLayer(with_cells_corrected(layer.table, track_dataset.COLUMNS, context.choice), layer.crs)
    )
    project = track_dataset.add(project, table, context)
    tracks.account_for_ways(extract, path, context)
    added = [track for name, track in project.tracks.items() if name not in known]
    project = tracks.with_switches(project, added, extract, path, context)
    if "objects" not in context.read_as:
        objects.account_for_others(extract, path, context)
        if any(objects.is_object(element.tags) for element in extract.elements):
            _leave(path, "objects", context)
    if "obstacles" not in context.read_as and holds_any(path, obstacles.KEYS, obstacles.kind_of):
        _leave(path, "obstacles", context)
    return project


def rows(path: Path, dataset_kind: str, context: ImportContext) -> FileLayer:
    """Return the file's tracks, obstacles or objects as a table."""
    if dataset_kind == "tracks":
        return _layer(list(tracks.features(_railway(path), path, context)), path, dataset_kind, context)
    if dataset_kind == "obstacles":
        extract = load(path, obstacles.KEYS, obstacles.kind_of)
        return _layer(list(obstacles.features(extract, path, context)), path, dataset_kind, context)
    if dataset_kind != "objects":
        raise InputError(tr("{path}: OpenStreetMap gives only tracks, obstacles and objects.", path=path))
    extract = _railway(path)
    found = tuple(objects.rows(extract, path, context))
    objects.account_for_others(extract, path, context)
    if "tracks" not in context.read_as:
        context.warn(str(path), _caveat())
    columns = tuple({column: None for row in found for column in row.cells})
    return FileLayer(TextTable(str(path), columns, found), LONGITUDE_LATITUDE)


def layers(path: Path) -> list[str]:
    """Return the kinds of obstacle in the file, and `railway` if it has tracks."""
    kinds = {obstacles.kind_of(element.tags) for element in load(path, obstacles.KEYS, obstacles.kind_of).elements}
    return sorted(kinds | ({"railway"} if tracks.track_ways(_railway(path)) else set()))


def kinds_beside_tracks(path: Path) -> list[str]:
    """Return the other dataset kinds to read from a file of tracks. If it cannot be read, its tracks will say so."""
    with suppress(InputError):
        return ["objects"] if holds_any(path, ("railway",), objects.is_object) else []
    return []


def _railway(path: Path) -> OsmExtract:
    return load(path, ("railway",), lambda tags: "railway" in tags)


def _layer(features: list[Feature], path: Path, dataset_kind: str, context: ImportContext) -> FileLayer:
    with located(str(path)):
        return rows_for(Drawing(features, LONGITUDE_LATITUDE, warnings=[_caveat()]), str(path), dataset_kind, context)


def _caveat() -> str:
    return tr("OpenStreetMap is not a survey, and may be off by metres. Use it for sketches only.")


def _leave(path: Path, dataset_kind: str, context: ImportContext) -> None:
    message = tr(
        "it also holds {stem}, which are not read. Add the file as {stem} too, or leave them out.", stem=dataset_kind
    )
    context.leave_unread(str(path), dataset_kind, dataset_kind, message)

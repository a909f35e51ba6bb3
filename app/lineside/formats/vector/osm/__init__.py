"""Reads OpenStreetMap: railway ways as tracks, signals and buffer stops as objects, and buildings as obstacles."""

from contextlib import suppress
from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats.survey.datasets import tracks as tracks_stem
from lineside.formats.survey.file_choices import completed
from lineside.formats.survey.import_context import Layer, Reading
from lineside.formats.tabular.tables import Table
from lineside.formats.vector.drawing import Drawing, Feature, rows_for
from lineside.formats.vector.osm import objects, obstacles, tracks
from lineside.formats.vector.osm.elements import Extract, holds_any, load
from lineside.geometry.crs import LONGITUDE_LATITUDE
from lineside.language import tr
from lineside.model.project import Project


def add(project: Project, path: Path, reading: Reading) -> Project:
    """The project with the file's tracks, and the joins at its switches."""
    extract, known = _railway(path), project.tracks
    layer = _layer(list(tracks.features(extract, path, reading)), path, "tracks", reading)
    table = reading.placed(Layer(completed(layer.table, tracks_stem.COLUMNS, reading.choice), layer.crs))
    project = tracks_stem.add(project, table, reading)
    tracks.account_for_ways(extract, path, reading)
    added = [track for name, track in project.tracks.items() if name not in known]
    project = tracks.with_switches(project, added, extract, path, reading)
    if "objects" not in reading.read_as:
        objects.account_for_others(extract, path, reading)
        if any(objects.is_object(each.tags) for each in extract.elements):
            _leave(path, "objects", reading)
    if "obstacles" not in reading.read_as and holds_any(path, obstacles.KEYS, obstacles.kind_of):
        _leave(path, "obstacles", reading)
    return project


def rows(path: Path, stem: str, reading: Reading) -> Layer:
    if stem == "tracks":
        return _layer(list(tracks.features(_railway(path), path, reading)), path, stem, reading)
    if stem == "obstacles":
        extract = load(path, obstacles.KEYS, obstacles.kind_of)
        return _layer(list(obstacles.features(extract, path, reading)), path, stem, reading)
    if stem != "objects":
        raise InputError(tr("{path}: OpenStreetMap gives only tracks, obstacles and objects.", path=path))
    extract = _railway(path)
    found = tuple(objects.rows(extract, path, reading))
    objects.account_for_others(extract, path, reading)
    if "tracks" not in reading.read_as:
        reading.warn(str(path), _caveat())
    columns = tuple({column: None for row in found for column in row.cells})
    return Layer(Table(str(path), columns, found), LONGITUDE_LATITUDE)


def layers(path: Path) -> list[str]:
    kinds = {obstacles.kind_of(each.tags) for each in load(path, obstacles.KEYS, obstacles.kind_of).elements}
    return sorted(kinds | ({"railway"} if tracks.track_ways(_railway(path)) else set()))


def stems_beside_tracks(path: Path) -> list[str]:
    """What else is read from a file of tracks. If it cannot be read, its tracks will say so."""
    with suppress(InputError):
        return ["objects"] if holds_any(path, ("railway",), objects.is_object) else []
    return []


def _railway(path: Path) -> Extract:
    return load(path, ("railway",), lambda tags: "railway" in tags)


def _layer(features: list[Feature], path: Path, stem: str, reading: Reading) -> Layer:
    with located(str(path)):
        return rows_for(Drawing(features, LONGITUDE_LATITUDE, warnings=[_caveat()]), str(path), stem, reading)


def _caveat() -> str:
    return tr("OpenStreetMap is not a survey, and may be off by metres. Use it for sketches only.")


def _leave(path: Path, stem: str, reading: Reading) -> None:
    message = tr("it also holds {stem}, which are not read. Add the file as {stem} too, or leave them out.", stem=stem)
    reading.leave_unread(str(path), stem, stem, message)

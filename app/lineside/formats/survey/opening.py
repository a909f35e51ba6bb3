"""Opens a project file, a survey folder or loose survey files, and adds files to an open project."""

import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from lineside.errors import InputError
from lineside.formats.point_cloud import clouds
from lineside.formats.raster import terrain
from lineside.formats.raster.geotiff import SUFFIXES as GEOTIFF
from lineside.formats.survey.folders import SHAPEFILE_PARTS, files_by_stem
from lineside.formats.survey.inspecting import Inspection, inspect
from lineside.formats.survey.layers import Columns, read_layer
from lineside.formats.survey.reading import Reading, area_of
from lineside.formats.survey.stems import (
    braking,
    cant,
    dispensations,
    gradients,
    mileage,
    objects,
    obstacles,
    speeds,
    tracks,
)
from lineside.formats.survey.survey_toml import FILE_NAME, Survey, read_survey
from lineside.formats.survey.whole_files import reader_for
from lineside.formats.tabular import workbooks
from lineside.formats.tabular.tables import Table, unreadable
from lineside.formats.tabular.vocabulary import stem_of
from lineside.formats.vector.gis_files import layer_names
from lineside.formats.vector.gis_vetting import check_bulk
from lineside.geometry.crs import crs_name
from lineside.language import tr
from lineside.model import coverage
from lineside.model.file_choice import FileChoice
from lineside.model.findings import Remark
from lineside.model.project import DEFAULT_RULES, Project, Source


@dataclass(frozen=True)
class Loaded:
    project: Project
    remarks: tuple[Remark, ...] = ()
    own_rules: str = ""  # the book that the source names, which the project's may override


class Stem(NamedTuple):
    columns: Columns
    add: Callable[[Project, Table, Reading], Project]


# In the order in which they are read: each may rest on those before it.
STEMS = {
    "tracks": Stem(tracks.COLUMNS, tracks.add),
    "mileage": Stem(mileage.COLUMNS, mileage.add),
    "gradients": Stem(gradients.COLUMNS, gradients.add),
    "speeds": Stem(speeds.COLUMNS, speeds.add),
    "cant": Stem(cant.COLUMNS, cant.add),
    "obstacles": Stem(obstacles.COLUMNS, obstacles.add),
    "objects": Stem(objects.COLUMNS, objects.add),
    "braking": Stem(braking.COLUMNS, braking.add),
    "dispensations": Stem(dispensations.COLUMNS, dispensations.add),
}
STEM_COLUMNS = {name: stem.columns for name, stem in STEMS.items()}
_ALL_STEMS = (*STEMS, terrain.STEM, clouds.STEM)


def open_path(
    path: Path, *, crs: str | None = None, rules: str | None = None, discard_gis_edits: bool = False
) -> Loaded:
    """A project file, a survey folder or one alignment file. `crs` and `rules` override survey.toml."""
    if not _is_project(path):
        return import_sources([path.parent if path.name.lower() == FILE_NAME else path], crs=crs, rules=rules)
    from lineside.formats.project_file.store import load_project

    edits: list[Remark] = []
    project = load_project(path, edits, discard_gis_edits=discard_gis_edits)
    if crs and not (project.crs and crs_name(crs) == crs_name(project.crs)):
        raise InputError(tr("{path}: a project's CRS cannot be changed. Import its surveys again.", path=path))
    reading = Reading(project.crs, project.crs)
    project = clouds.attached(terrain.attached(project, reading), reading, path)
    return Loaded(replace(project, rules=rules) if rules else project, (*edits, *reading.remarks), project.rules)


def import_sources(
    sources: Sequence[Path],
    *,
    crs: str | None = None,
    rules: str | None = None,
    choices: Mapping[Path, FileChoice] | None = None,
    layers: Mapping[str, str] | None = None,
) -> Loaded:
    """One project from folders and files. What a file holds is guessed, unless its stem or its choice says it."""
    if len(sources) == 1 and _is_project(sources[0]):
        return open_path(sources[0], crs=crs, rules=rules)
    reading = Reading()
    choices, files = choices or {}, []
    for source in dict.fromkeys(sources):  # a file on its own can only be tracks
        files += stems_in(source, reading, choices.get(source, FileChoice()), None if sources[1:] else Inspection())
    described = [path for stem, path in files if stem == FILE_NAME]
    if len(described) > 1:
        raise InputError(tr("{path}: only one survey.toml can apply. Leave one out.", path=described[1]))
    survey = read_survey(described[0]) if described else Survey()
    if not any(stem == "tracks" for stem, _ in files):
        if len(files) == 1 and files[0][0] in (terrain.STEM, clouds.STEM):
            message = tr("{path}: it holds terrain or a point cloud, and no tracks. Add them too.", path=sources[0])
            raise InputError(message)
        message = tr(
            "{path}: there are no tracks. Add a file such as tracks.csv, tracks.geojson or tracks.xml.", path=sources[0]
        )
        raise InputError(message)
    reading.assumed = crs_name(crs) if crs else survey.crs
    first = Path(os.path.realpath(sources[0]))
    project = Project(
        survey.name or (first.name if first.is_dir() else first.stem),
        "",
        {},
        rules=survey.rules or rules or DEFAULT_RULES,  # that its dispensations are from
        description=survey.description,
        settings=survey.settings,
        sources=tuple(map(_source, described)),
    )
    for wanted in _ALL_STEMS:
        for stem, path in files:
            if stem == wanted:
                reading.choice = choices.get(path, FileChoice())
                if not reading.choice.layer:
                    reading.choice = replace(reading.choice, layer={**survey.layers, **(layers or {})}.get(stem, ""))
                project = _remembering(_added(project, path, stem, reading), reading.choice)
    project = replace(survey.stretches_added(project), rules=rules or project.rules)
    return Loaded(project, tuple(reading.remarks), survey.rules or "")


def add_layer(project: Project, path: Path, stem: str, choice: FileChoice | None = None) -> Loaded:
    """The project with one more file in it.

    Tracks, obstacles and objects are added. The other stems replace what the tracks that they name had.
    """
    if stem not in _ALL_STEMS:
        raise InputError(tr("'{stem}' cannot be added. Give one of: {known}.", stem=stem, known=", ".join(STEMS)))
    reading = Reading(project.crs, project.crs if project.tracks else None)
    reading.unlabelled = {name for name, track in project.tracks.items() if track.scale.start.metres == 0}
    if stem != "tracks" and not project.tracks:
        raise InputError(tr("{path}: the project has no tracks yet. Add them first.", path=path))
    reading.choice = choice or FileChoice()
    before, project = project, _remembering(_added(project, path, stem, reading), reading.choice)
    if stem == "tracks":
        project = coverage.without_new_tracks(before, project)
        if project.surveyed != before.surveyed:
            reading.note(str(path), tr("its tracks are not stated to be surveyed for obstacles."))
        # The corridor has grown.
        project = clouds.attached(terrain.attached(project, reading), reading)
    return Loaded(project, tuple(reading.remarks))


def add_layers(
    project: Project, layers: Sequence[tuple[Path, str]], choices: Mapping[Path, FileChoice] | None = None
) -> Loaded:
    """The project with these files and their stems in it, each read after those that it rests on."""
    loaded, order = Loaded(project), {stem: rank for rank, stem in enumerate(STEMS)}
    for path, stem in sorted(layers, key=lambda layer: order.get(layer[1], len(order))):
        more = add_layer(loaded.project, path, stem, (choices or {}).get(path))
        loaded = replace(more, remarks=(*loaded.remarks, *more.remarks))
    return loaded


def stems_in(source: Path, reading: Reading, choice: FileChoice, seen: Inspection | None) -> list[tuple[str, Path]]:
    """Each file of a source, with its stem: as chosen, else as named, else as guessed."""
    files = _files_in(source, reading)
    if choice.holds and not source.is_dir():
        return [(choice.holds, source)]
    if files != [("tracks", source)] or stem_of(source.stem) == "tracks":
        return files
    seen = seen or inspect(source, STEM_COLUMNS, choice)
    if seen.reason:
        reading.note(str(source), tr("it is read as {stem}.", stem=seen.holds) + " " + seen.reason)
    return [(seen.holds, source)]


def _remembering(project: Project, choice: FileChoice) -> Project:
    others = (old for old in project.file_choices if old.name != choice.name)
    return replace(project, file_choices=(*others, choice)) if choice.name else project


def _added(project: Project, path: Path, stem: str, reading: Reading) -> Project:
    """A remark on the file as a whole gets the area of what the file holds."""
    said, reading.area, reading.file = len(reading.remarks), None, path
    after = _read(project, path, stem, reading)
    after = replace(after, unread=tuple(dict.fromkeys([*after.unread, *reading.unread])))
    if any(not (remark.position or remark.area) for remark in reading.remarks[said:]):
        touched = [track for name, track in after.tracks.items() if track is not project.tracks.get(name)]
        places = [after.place(item) for _, item in after.objects.changes_since(project.objects) if item]
        area = reading.area or area_of([*(track.line.outline[:, 1:] for track in touched), places])
        reading.remarks[said:] = [each if each.area else replace(each, area=area) for each in reading.remarks[said:]]
    return after


def _read(project: Project, path: Path, stem: str, reading: Reading) -> Project:
    if stem == terrain.STEM:
        return terrain.add(project, path, reading)
    if stem == clouds.STEM:
        return clouds.add(project, path, reading)
    source = _source(path)
    reading.tracks = project.tracks
    if stem == "tracks" and (add := reader_for(path)):
        project = add(project, path, reading)
    else:
        table = read_layer(path, stem, STEMS[stem].columns, reading)
        if table.rows or stem == "tracks":
            project = STEMS[stem].add(project, table, reading)
    return replace(project, crs=reading.crs or "", sources=tuple(dict.fromkeys([*project.sources, source])))


def _is_project(path: Path) -> bool:
    if path.suffix.lower() != ".gpkg" or not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return False
    from lineside.formats.project_file.store import is_project

    return is_project(path)


def _files_in(source: Path, reading: Reading) -> list[tuple[str, Path]]:
    """Each file of a source, with its stem."""
    try:
        source.stat()
    except OSError as error:
        raise unreadable(source, error) from error
    if source.is_dir() and source.name.lower() == terrain.STEM and not any(source.glob("[Tt]racks.*")):
        return [(terrain.STEM, path) for path in terrain.tiles_under(source, reading)]
    if clouds.is_folder(source):
        return [(clouds.STEM, path) for path in clouds.files_in(source, reading)]
    if source.is_dir():
        found = list(files_by_stem(source, _ALL_STEMS, reading).items())
        found += [(terrain.STEM, path) for path in terrain.tiles_in(source, reading)]
        found += [(clouds.STEM, path) for path in clouds.files_in(source, reading)]
        return found + [(FILE_NAME, path) for path in source.iterdir() if path.name.lower() == FILE_NAME]
    if _is_project(source):
        raise InputError(tr("{path}: a project cannot be merged with other files. Open it on its own.", path=source))
    stem, suffix = stem_of(source.stem), source.suffix.lower()
    if suffix in GEOTIFF:
        return [(terrain.STEM, source)]
    if clouds.is_cloud(source):
        return [(clouds.STEM, source)]
    if suffix == ".toml":
        return [(FILE_NAME, source)]
    if suffix in (".gpkg", *workbooks.SUFFIXES) and stem not in _ALL_STEMS:
        names = layer_names(source) if suffix == ".gpkg" else workbooks.sheet_names(source)
        if layers := [(stem_of(name), source) for name in names if stem_of(name) in STEMS]:
            if others := [name for name in names if stem_of(name) not in STEMS]:
                reading.note(str(source), tr("these layers are not read: {names}.", names=", ".join(others)))
            return layers
    return [(stem if stem in _ALL_STEMS else "tracks", source)]


def _source(path: Path) -> Source:
    parts = [path.with_suffix(suffix) for suffix in SHAPEFILE_PARTS] if path.suffix.lower() == ".shp" else []
    digest = hashlib.sha256()
    try:
        check_bulk(path)
        for part in [path, *filter(Path.is_file, parts)]:
            if part.exists() and not part.is_file():
                raise InputError(tr("{path}: this is not a file. Choose one.", path=part))
            with part.open("rb") as file:
                hashlib.file_digest(file, lambda: digest)
    except OSError as error:
        raise unreadable(path, error) from error
    return Source(path.name, digest.hexdigest())

"""Opens a project file, a survey folder or loose survey files, and adds files to an open project."""

import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from lineside.errors import InputError
from lineside.formats.point_cloud import clouds
from lineside.formats.raster import terrain
from lineside.formats.registry import format_of
from lineside.formats.survey.datasets import (
    along,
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
from lineside.formats.survey.file_choices import choice_for, layer_key
from lineside.formats.survey.folders import entries_of
from lineside.formats.survey.import_context import Reading, area_of
from lineside.formats.survey.inventory import Dataset, Inventory, is_project
from lineside.formats.survey.layers import Columns, read_layer
from lineside.formats.survey.survey_toml import FILE_NAME, Survey, read_survey
from lineside.formats.tabular.tables import Table
from lineside.formats.text import unreadable
from lineside.formats.vector.gis_vetting import SHAPEFILE_PARTS, check_bulk
from lineside.geometry.crs import crs_name
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.project import DEFAULT_RULES, Project, SourceFile
from lineside.model.survey import coverage
from lineside.model.survey.import_account import FileChoice, Unread


@dataclass(frozen=True)
class Loaded:
    project: Project
    remarks: tuple[Remark, ...] = ()
    own_rules: str = ""  # the book that the source names, which the project's may override


class Stem(NamedTuple):
    columns: Columns
    add: Callable[[Project, Table, Reading], Project]
    finish: Callable[[Project, Sequence[along.Source]], Project] | None = None  # reads the tables that `add` gathered


# In the order in which they are read: each may rest on those before it.
STEMS = {
    "tracks": Stem(tracks.COLUMNS, tracks.add),
    "mileage": Stem(mileage.COLUMNS, along.gather, mileage.add_all),
    "gradients": Stem(gradients.COLUMNS, along.gather, gradients.add_all),
    "speeds": Stem(speeds.COLUMNS, along.gather, speeds.add_all),
    "cant": Stem(cant.COLUMNS, along.gather, cant.add_all),
    "obstacles": Stem(obstacles.COLUMNS, obstacles.add),
    "objects": Stem(objects.COLUMNS, objects.add),
    "braking": Stem(braking.COLUMNS, along.gather, braking.add_all),
    "dispensations": Stem(dispensations.COLUMNS, dispensations.add),
}
STEM_COLUMNS = {name: stem.columns for name, stem in STEMS.items()}
_ALL_STEMS = tuple(dict.fromkeys(["tracks", terrain.STEM, *STEMS, clouds.STEM]))  # obstacles are held against terrain


def open_path(
    path: Path, *, crs: str | None = None, rules: str | None = None, discard_gis_edits: bool = False
) -> Loaded:
    """A project file, a survey folder or one alignment file. `crs` and `rules` override survey.toml."""
    if not is_project(path):
        return import_sources([path.parent if path.name.lower() == FILE_NAME else path], crs=crs, rules=rules)
    from lineside.formats.project_file.store import load_project
    from lineside.formats.survey.gis_additions import accounted_for

    edits: list[Remark] = []
    project = load_project(path, edits, discard_gis_edits=discard_gis_edits)
    if crs and not (project.crs and crs_name(crs) == crs_name(project.crs)):
        raise InputError(tr("{path}: a project's CRS cannot be changed. Import its surveys again.", path=path))
    reading = Reading(project.crs, project.crs)
    project = clouds.attached(terrain.attached(project, reading), reading, path)
    project = accounted_for(project, path, reading)
    return Loaded(replace(project, rules=rules) if rules else project, (*edits, *reading.remarks), project.rules)


def import_sources(
    sources: Sequence[Path],
    *,
    crs: str | None = None,
    rules: str | None = None,
    choices: Mapping[Path, FileChoice] | None = None,
    layers: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> Loaded:
    """One project from folders and files. What a file holds is guessed, unless its stem or its choice says it.

    `ignore` leaves out more than survey.toml does.
    """
    if len(sources) == 1 and is_project(sources[0]):
        return open_path(sources[0], crs=crs, rules=rules)
    described = [path for source in dict.fromkeys(sources) for path in _descriptions(source)]
    if len(described) > 1:
        raise InputError(tr("{path}: only one survey.toml can apply. Leave one out.", path=described[1]))
    survey = read_survey(described[0]) if described else Survey()
    reading = Reading(ignore=(*survey.ignore, *ignore))
    choices, layers = choices or {}, {**survey.layers, **(layers or {})}
    inventory = Inventory(reading, STEM_COLUMNS, layers, choices=choices)
    for source in dict.fromkeys(sources):
        inventory.add(source, choices.get(source, FileChoice()), only_tracks=not sources[1:])
    datasets = [each for each in inventory.datasets() if each.stem != FILE_NAME]
    if not any(each.stem == "tracks" for each in datasets):
        if len(datasets) == 1 and datasets[0].stem in (terrain.STEM, clouds.STEM):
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
    project = _with_datasets(project, datasets, reading, choices, layers)
    project = replace(survey.stretches_added(project), rules=rules or project.rules)
    return Loaded(project, tuple(dict.fromkeys(reading.remarks)), survey.rules or "")


def add_layer(project: Project, path: Path, stem: str, choice: FileChoice | None = None) -> Loaded:
    """The project with one more file in it.

    Tracks, obstacles and objects are added. The other stems replace what the tracks that they name had.
    """
    return add_layers(project, [(path, stem)], {path: choice} if choice else None)


def add_layers(
    project: Project, layers: Sequence[tuple[Path, str]], choices: Mapping[Path, FileChoice] | None = None
) -> Loaded:
    """The project with these files and their stems in it, each read after those that it rests on."""
    for _, stem in layers:
        if stem not in _ALL_STEMS:
            raise InputError(tr("'{stem}' cannot be added. Give one of: {known}.", stem=stem, known=", ".join(STEMS)))
    choices = choices or {}
    return _extended(
        project, [(path, replace(choices.get(path, FileChoice()), holds=stem)) for path, stem in layers], choices
    )


def add_sources(
    project: Project, sources: Sequence[Path], choices: Mapping[Path, FileChoice], ignore: Sequence[str] = ()
) -> Loaded:
    """The project with these folders and files in it. Of a survey.toml, only `ignore` and `[layers]` apply."""
    return _extended(project, [(path, choices.get(path, FileChoice())) for path in sources], choices, ignore)


def inventory_of(source: Path, choices: Mapping[Path, FileChoice], ignore: Sequence[str]) -> Inventory:
    """An empty inventory that goes by the survey.toml of a source, to try what would be read from it."""
    survey = next(map(read_survey, _descriptions(source)), Survey())
    return Inventory(Reading(ignore=(*survey.ignore, *ignore)), STEM_COLUMNS, survey.layers, choices=choices)


def _extended(
    project: Project,
    sources: Sequence[tuple[Path, FileChoice]],
    choices: Mapping[Path, FileChoice],
    ignore: Sequence[str] = (),
) -> Loaded:
    survey = next((read_survey(path) for source, _ in sources for path in _descriptions(source)), Survey())
    reading = Reading(project.crs, project.crs if project.tracks else None, ignore=(*survey.ignore, *ignore))
    reading.unlabelled = {name for name, track in project.tracks.items() if track.scale.start.metres == 0}
    inventory = Inventory(reading, STEM_COLUMNS, survey.layers, has_tracks=bool(project.tracks), choices=choices)
    for source, choice in sources:
        inventory.add(source, choice)
    datasets = [each for each in inventory.datasets() if each.stem != FILE_NAME]
    has_tracks = any(each.stem == "tracks" for each in datasets)
    if not (has_tracks or project.tracks):
        raise InputError(tr("{path}: the project has no tracks yet. Add them first.", path=sources[0][0]))
    read = [(each, choices.get(each.path, FileChoice()).layer) for each in datasets]
    unread = [
        old for old in project.unread if not (old.source in ignore or any(_makes_good(*each, old) for each in read))
    ]
    after = _with_datasets(replace(project, unread=tuple(unread)), datasets, reading, choices, survey.layers)
    if ground := [each for each in datasets if each.stem in ("gradients", terrain.STEM)]:
        after = obstacles.on_new_ground(after, project.obstacles, str(ground[-1].path), reading)
    if has_tracks:
        after = coverage.without_new_tracks(project, after)
        if after.surveyed != project.surveyed:
            reading.note(str(sources[0][0]), tr("its tracks are not stated to be surveyed for obstacles."))
        after = clouds.attached(terrain.attached(after, reading), reading)  # the corridor has grown
    return Loaded(after, tuple(dict.fromkeys(reading.remarks)))


def _makes_good(dataset: Dataset, layer: str, unread: Unread) -> bool:
    """Whether the dataset is what an earlier import left unread, or holds it. `layer` is the user's choice."""
    file, _, part = unread.source.partition(":")
    if file.rpartition("/")[2] != dataset.path.name:
        return False
    return part in layer.split(",") if layer else part in ("", dataset.layer) or unread.holds == dataset.stem


def _descriptions(source: Path) -> list[Path]:
    """The survey.toml that a source is, or has in it."""
    if os.path.isdir(source):  # noqa: PTH112 (it never raises)
        return [path for path in entries_of(source, Reading()) if path.name.lower() == FILE_NAME]
    return [source] if source.suffix.lower() == ".toml" else []


def _with_datasets(
    project: Project,
    datasets: Sequence[Dataset],
    reading: Reading,
    choices: Mapping[Path, FileChoice],
    layers: Mapping[str, str],
) -> Project:
    """With each dataset added, after those that it rests on. One that repeats another is read once."""
    contents = {each.path: _content(each) for each in datasets}
    refused_tracks: list[str] = []  # the likely cause of any later error
    done: dict[tuple[object, str, str], Path] = {}
    gathered: list[tuple[Dataset, along.Source]] = []
    for dataset in sorted(datasets, key=lambda each: _ALL_STEMS.index(each.stem)):
        stem, path = dataset.stem, dataset.path
        if gathered and gathered[0][0].stem != stem:
            project, gathered = _finished(project, gathered, reading), []
        choice = choice_for(choices, path, dataset.layer)
        reading.choice = replace(choice, layer=dataset.layer or choice.layer or _drawn_layer(dataset, layers))
        reading.read_as = {each.stem for each in datasets if contents[each.path] == contents[path]}
        if (first := done.setdefault((contents[path], stem, reading.choice.layer), path)) != path:
            reading.note(str(path), tr("it is a copy of {name}, and is read once.", name=first.name))
            continue
        said = len(reading.remarks), len(reading.unread)
        try:
            if dataset.reason:
                name = f"{path}, {dataset.layer}" if dataset.layer else str(path)
                reading.note(name, tr("it is read as {stem}.", stem=stem) + " " + dataset.reason)
            project = _added(project, path, stem, reading)
        except InputError as error:
            if not dataset.is_optional or not project.tracks:
                raise InputError(" ".join([*refused_tracks, str(error)])) from error
            refused_tracks += [str(error)] * (stem == "tracks")
            del reading.remarks[said[0] :], reading.unread[said[1] :]
            _leave_unread(dataset, error, reading)
        gathered += [(dataset, along.Source(*each)) for each in reading.gathered]
        reading.gathered.clear()
        for key in path, layer_key(path, dataset.layer):
            project = _remembering(project, choices.get(key, FileChoice()))
    project = _finished(project, gathered, reading)
    return replace(project, unread=tuple(dict.fromkeys([*project.unread, *reading.unread])))


def _finished(project: Project, gathered: list[tuple[Dataset, along.Source]], reading: Reading) -> Project:
    """The project with the tables of one stem, read as one.

    One that nobody asked for is left unread if it is faulty in itself. Tables that contradict each other are refused.
    """
    if not gathered or not (finish := STEMS[gathered[0][0].stem].finish):
        return project
    said, reading.area = (len(reading.remarks), len(reading.unread)), None

    def fault_of(sources: list[along.Source]) -> InputError | None:
        try:
            finish(project, sources)
        except InputError as error:
            return error
        finally:
            del reading.remarks[said[0] :], reading.unread[said[1] :]
        return None

    try:
        return _with_areas(project, finish(project, [source for _, source in gathered]), said[0], reading)
    except InputError as error:
        for number, (dataset, source) in enumerate(gathered):
            if dataset.is_optional and source.table.name in str(error) and (fault := fault_of([source])):
                _leave_unread(dataset, fault, source.reading)
                return _finished(project, gathered[:number] + gathered[number + 1 :], reading)
        raise


def _leave_unread(dataset: Dataset, error: InputError, reading: Reading) -> None:
    cause = str(error).removeprefix(str(dataset.path)).lstrip(",: ")
    message = tr("it is not read as {stem}. {cause}", stem=dataset.stem, cause=cause[:1].upper() + cause[1:])
    reading.leave_unread(str(dataset.path), dataset.layer, dataset.stem, message)


def _content(dataset: Dataset) -> object:
    """What is equal for two copies of a file."""
    with suppress(InputError):
        return dataset.path if dataset.stem not in STEMS else _source(dataset.path).sha256
    return dataset.path


def _drawn_layer(dataset: Dataset, layers: Mapping[str, str]) -> str:
    """The layer that the user chose for the stem. It does not bind a second file that has only one."""
    known = format_of(dataset.path)
    return layers.get(dataset.stem, "") if not dataset.is_optional or (known and known.is_drawing) else ""


def _remembering(project: Project, choice: FileChoice) -> Project:
    others = (old for old in project.file_choices if old.name != choice.name)
    return replace(project, file_choices=(*others, choice)) if choice.name else project


def _added(project: Project, path: Path, stem: str, reading: Reading) -> Project:
    said, reading.area, reading.file = len(reading.remarks), None, path
    return _with_areas(project, _read(project, path, stem, reading), said, reading)


def _with_areas(project: Project, after: Project, said: int, reading: Reading) -> Project:
    """Return `after`. Each remark after the first `said` that is on a whole file gets the area of what it holds."""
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
    if (known := format_of(path)) and known.refusal:
        raise InputError(known.refusal(path))
    source = _source(path)
    reading.tracks = project.tracks
    if known and known.add and stem == known.holds:
        project = known.add(project, path, reading)
    else:
        table = read_layer(path, stem, STEMS[stem].columns, reading)
        if table.rows or stem == "tracks":
            project = STEMS[stem].add(project, table, reading)
    return replace(project, crs=reading.crs or "", sources=tuple(dict.fromkeys([*project.sources, source])))


def _source(path: Path) -> SourceFile:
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
    return SourceFile(path.name, digest.hexdigest())

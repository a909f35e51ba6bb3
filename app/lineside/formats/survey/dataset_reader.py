"""Reads the datasets of an import into a project, one kind after another."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lineside.errors import InputError
from lineside.formats.point_cloud import clouds
from lineside.formats.raster import terrain
from lineside.formats.registry import format_of
from lineside.formats.survey.datasets import (
    along_track,
)
from lineside.formats.survey.datasets.kinds import DATASET_KINDS, READ_ORDER
from lineside.formats.survey.file_choices import choice_for, layer_key
from lineside.formats.survey.import_context import ImportContext, area_of
from lineside.formats.survey.inventory import Dataset
from lineside.formats.survey.layer_reader import read_layer
from lineside.formats.survey.two_sources.joining import with_schematic, without_schematic
from lineside.formats.text import unreadable
from lineside.formats.vector.gis_file_checks import SHAPEFILE_PARTS, check_bulk
from lineside.garbage_collector import collector_paused
from lineside.language import tr
from lineside.model.project import Project, SourceFile
from lineside.model.survey.import_account import FileChoice


def with_datasets(
    project: Project,
    datasets: Sequence[Dataset],
    context: ImportContext,
    choices: Mapping[Path, FileChoice],
    layers: Mapping[str, str],
) -> Project:
    """Return the project with each dataset added, after those that it rests on.

    One that repeats another is read once.
    """
    contents = {dataset.path: _content(dataset) for dataset in datasets}
    kinds: dict[object, set[str]] = {}
    for dataset in datasets:
        kinds.setdefault(contents[dataset.path], set()).add(dataset.kind)
    refused_tracks: list[str] = []  # the likely cause of any later error
    done: dict[tuple[object, str, str], Path] = {}
    gathered: list[tuple[Dataset, along_track.GatheredTable]] = []
    schematic_file = None
    for dataset in sorted(datasets, key=lambda each: READ_ORDER.index(each.kind)):
        dataset_kind, path = dataset.kind, dataset.path
        if gathered and gathered[0][0].kind != dataset_kind:
            project, gathered = _with_gathered(project, gathered, context), []
        if dataset_kind == "tracks":
            project = without_schematic(project, str(schematic_file or path), context)
        elif READ_ORDER.index(dataset_kind) > READ_ORDER.index("mileage"):
            project = with_schematic(project, context)
        choice = choice_for(choices, path, dataset.layer)
        context.choice = replace(choice, layer=dataset.layer or choice.layer or _drawn_layer(dataset, layers))
        context.read_as = kinds[contents[path]]
        if (first := done.setdefault((contents[path], dataset_kind, context.choice.layer), path)) != path:
            context.note(str(path), tr("it is a copy of {name}, and is read once.", name=first.name))
            continue
        said = len(context.remarks), len(context.unread)
        try:
            if dataset.reason:
                name = f"{path}, {dataset.layer}" if dataset.layer else str(path)
                context.note(name, tr("it is read as {stem}.", stem=dataset_kind) + " " + dataset.reason)
            project = _added(project, path, dataset_kind, context)
        except InputError as error:
            if not dataset.is_optional or not project.tracks:
                raise InputError(" ".join([*refused_tracks, str(error)])) from error
            refused_tracks += [str(error)] * (dataset_kind == "tracks")
            del context.remarks[said[0] :], context.unread[said[1] :]
            _leave_unread(dataset, error, context)
        schematic_file = schematic_file or (path if project.schematic else None)
        gathered += [(dataset, along_track.GatheredTable(*each)) for each in context.gathered]
        context.gathered.clear()
        for key in path, layer_key(path, dataset.layer):
            project = _with_choice_saved(project, choices.get(key, FileChoice()))
    project = with_schematic(_with_gathered(project, gathered, context), context)
    return replace(project, unread=tuple(dict.fromkeys([*project.unread, *context.unread])))


def _with_gathered(
    project: Project, gathered: list[tuple[Dataset, along_track.GatheredTable]], context: ImportContext
) -> Project:
    """The project with the tables of one dataset kind, read as one.

    One that nobody asked for is left unread if it is faulty in itself. Tables that contradict each other are refused.
    """
    if not gathered or not (finish := DATASET_KINDS[gathered[0][0].kind].finish):
        return project
    said, context.area = (len(context.remarks), len(context.unread)), None

    def fault_of(sources: list[along_track.GatheredTable]) -> InputError | None:
        try:
            finish(project, sources)
        except InputError as error:
            return error
        finally:
            del context.remarks[said[0] :], context.unread[said[1] :]
        return None

    try:
        return _with_areas(project, finish(project, [source for _, source in gathered]), said[0], context)
    except InputError as error:
        for number, (dataset, source) in enumerate(gathered):
            if dataset.is_optional and source.table.name in str(error) and (fault := fault_of([source])):
                _leave_unread(dataset, fault, source.context)
                return _with_gathered(project, gathered[:number] + gathered[number + 1 :], context)
        raise


def _leave_unread(dataset: Dataset, error: InputError, context: ImportContext) -> None:
    cause = str(error).removeprefix(str(dataset.path)).lstrip(",: ")
    message = tr("it is not read as {stem}. {cause}", stem=dataset.kind, cause=cause[:1].upper() + cause[1:])
    context.leave_unread(str(dataset.path), dataset.layer, dataset.kind, message)


def _content(dataset: Dataset) -> object:
    """Return a value that is equal for two copies of a dataset's file."""
    with suppress(InputError):
        return dataset.path if dataset.kind not in DATASET_KINDS else hashed_source(dataset.path).sha256
    return dataset.path


def _drawn_layer(dataset: Dataset, layers: Mapping[str, str]) -> str:
    """The layer that the user chose for the dataset kind. It does not bind a second file that has only one."""
    known = format_of(dataset.path)
    return layers.get(dataset.kind, "") if not dataset.is_optional or (known and known.is_drawing) else ""


def _with_choice_saved(project: Project, choice: FileChoice) -> Project:
    others = (old for old in project.file_choices if old.name != choice.name)
    return replace(project, file_choices=(*others, choice)) if choice.name else project


def _added(project: Project, path: Path, dataset_kind: str, context: ImportContext) -> Project:
    said, context.area, context.file = len(context.remarks), None, path
    with collector_paused(lasting=True):
        return _with_areas(project, _read(project, path, dataset_kind, context), said, context)


def _with_areas(project: Project, after: Project, said: int, context: ImportContext) -> Project:
    """Return `after`. Each remark after the first `said` that is on a whole file gets the area of what it holds."""
    if any(not (remark.position or remark.area) for remark in context.remarks[said:]):
        touched = [track for name, track in after.tracks.items() if track is not project.tracks.get(name)]
        places = [after.place(item) for _, item in after.objects.changes_since(project.objects) if item]
        area = context.area or area_of([*(track.line.outline[:, 1:] for track in touched), places])
        context.remarks[said:] = [
            remark if remark.area else replace(remark, area=area) for remark in context.remarks[said:]
        ]
    return after


def _read(project: Project, path: Path, dataset_kind: str, context: ImportContext) -> Project:
    if dataset_kind == terrain.DATASET_KIND:
        return terrain.add(project, path, context)
    if dataset_kind == clouds.DATASET_KIND:
        return clouds.add(project, path, context)
    if (known := format_of(path)) and known.refusal:
        raise InputError(known.refusal(path))
    source = hashed_source(path)
    context.tracks = project.tracks
    if known and known.add and dataset_kind == known.holds:
        project = known.add(project, path, context)
    else:
        table = read_layer(path, dataset_kind, DATASET_KINDS[dataset_kind].columns, context)
        if table.rows or dataset_kind == "tracks":
            project = DATASET_KINDS[dataset_kind].add(project, table, context)
    return replace(project, crs=context.crs or "", sources=tuple(dict.fromkeys([*project.sources, source])))


def hashed_source(path: Path) -> SourceFile:
    """Return a file's name and SHA-256. A Shapefile's hash covers all its parts."""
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

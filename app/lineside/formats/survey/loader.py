"""Opens a project file, a survey folder or loose survey files, and adds files to an open project."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats.point_cloud import clouds
from lineside.formats.raster import terrain
from lineside.formats.survey.dataset_reader import hashed_source, with_datasets
from lineside.formats.survey.datasets import (
    obstacles,
)
from lineside.formats.survey.datasets.kinds import DATASET_COLUMNS, DATASET_KINDS, READ_ORDER
from lineside.formats.survey.folders import entries_of
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.inventory import Dataset, Inventory, is_project
from lineside.formats.survey.survey_toml import FILE_NAME, SurveyToml, read_survey
from lineside.formats.survey.waiting_tables import WaitingTables, going_by_mileage, waiting_tables
from lineside.geometry.crs import crs_name
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.project import DEFAULT_RULES, Project
from lineside.model.survey import coverage
from lineside.model.survey.import_account import FileChoice, Unread


@dataclass(frozen=True)
class LoadedProject:
    """A project that was opened or imported, with the remarks that arose on the way."""

    project: Project
    remarks: tuple[Remark, ...] = ()
    own_rules: str = ""  # the book that the source names, which the project's may override
    waiting: WaitingTables | None = None


def open_path(
    path: Path, *, crs: str | None = None, rules: str | None = None, discard_gis_edits: bool = False
) -> LoadedProject:
    """Open a project file, a survey folder or one alignment file. `crs` and `rules` override survey.toml."""
    if not is_project(path):
        return import_sources([path.parent if path.name.lower() == FILE_NAME else path], crs=crs, rules=rules)
    from lineside.formats.project_file.store import load_project
    from lineside.formats.survey.gis_additions import with_gis_changes_checked

    edits: list[Remark] = []
    project = load_project(path, edits, discard_gis_edits=discard_gis_edits)
    if crs and not (project.crs and crs_name(crs) == crs_name(project.crs)):
        raise InputError(tr("{path}: a project's CRS cannot be changed. Import its surveys again.", path=path))
    context = ImportContext(project.crs, project.crs)
    project = clouds.with_points_loaded(terrain.with_tiles_loaded(project, context), context, path)
    project = with_gis_changes_checked(project, path, context)
    return LoadedProject(replace(project, rules=rules) if rules else project, (*edits, *context.remarks), project.rules)


def import_sources(
    sources: Sequence[Path],
    *,
    crs: str | None = None,
    rules: str | None = None,
    choices: Mapping[Path, FileChoice] | None = None,
    layers: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
    hold_back: bool = False,
    matches: Sequence[tuple[str, str]] = (),
) -> LoadedProject:
    """Make one project from folders and files.

    What a file holds is guessed, unless its name or its choice says it. `ignore` leaves out more than survey.toml does.
    With `hold_back`, what goes by mileage is not read. It is given as `waiting` if it names tracks that are not there.
    `matches` says which track of a schematic a surveyed track is, where mileage and joins leave that open.
    """
    if len(sources) == 1 and is_project(sources[0]):
        return open_path(sources[0], crs=crs, rules=rules)
    described = [path for source in dict.fromkeys(sources) for path in _survey_tomls(source)]
    if len(described) > 1:
        raise InputError(tr("{path}: only one survey.toml can apply. Leave one out.", path=described[1]))
    survey = read_survey(described[0]) if described else SurveyToml()
    context = ImportContext(ignore=(*survey.ignore, *ignore), matches=(*survey.matches, *matches))
    choices, layers = choices or {}, {**survey.layers, **(layers or {})}
    document, context.logo_file = survey.document_control(), survey.logo_file
    inventory = Inventory(context, DATASET_COLUMNS, layers, choices=choices)
    for source in dict.fromkeys(sources):
        inventory.add(source, choices.get(source, FileChoice()), only_tracks=not sources[1:])
    datasets = [dataset for dataset in inventory.datasets() if dataset.kind != FILE_NAME]
    if not any(dataset.kind == "tracks" for dataset in datasets):
        if len(datasets) == 1 and datasets[0].kind in (terrain.DATASET_KIND, clouds.DATASET_KIND):
            message = tr("{path}: it holds terrain or a point cloud, and no tracks. Add them too.", path=sources[0])
            raise InputError(message)
        message = tr(
            "{path}: there are no tracks. Add a file such as tracks.csv, tracks.geojson or tracks.xml.", path=sources[0]
        )
        raise InputError(message)
    context.given_crs = crs_name(crs) if crs else survey.crs
    first = Path(os.path.realpath(sources[0]))
    project = Project(
        survey.name or (first.name if first.is_dir() else first.stem),
        "",
        {},
        rules=survey.rules or rules or DEFAULT_RULES,  # that its dispensations are from
        description=survey.description,
        document=document,
        settings=survey.settings,
        sources=tuple(map(hashed_source, described)),
    )
    held = going_by_mileage(datasets) if hold_back else []
    project = with_datasets(project, [each for each in datasets if each not in held], context, choices, layers)
    if waiting := waiting_tables(project, held, context, choices):
        project = replace(project, unread=(*project.unread, *waiting.unread))
    project = replace(survey.stretches_added(project), rules=rules or project.rules)
    return LoadedProject(project, tuple(dict.fromkeys(context.remarks)), survey.rules or "", waiting)


def add_layer(project: Project, path: Path, dataset_kind: str, choice: FileChoice | None = None) -> LoadedProject:
    """The project with one more file in it.

    Tracks, obstacles and objects are added. The other dataset kinds replace what the tracks that they name had.
    """
    return add_layers(project, [(path, dataset_kind)], {path: choice} if choice else None)


def add_layers(
    project: Project, layers: Sequence[tuple[Path, str]], choices: Mapping[Path, FileChoice] | None = None
) -> LoadedProject:
    """The project with these files and their dataset kinds in it, each read after those that it rests on."""
    for _, dataset_kind in layers:
        if dataset_kind not in READ_ORDER:
            raise InputError(
                tr("'{stem}' cannot be added. Give one of: {known}.", stem=dataset_kind, known=", ".join(DATASET_KINDS))
            )
    choices = choices or {}
    return _extended(
        project,
        [(path, replace(choices.get(path, FileChoice()), holds=dataset_kind)) for path, dataset_kind in layers],
        choices,
    )


def add_sources(
    project: Project,
    sources: Sequence[Path],
    choices: Mapping[Path, FileChoice],
    ignore: Sequence[str] = (),
    matches: Sequence[tuple[str, str]] = (),
) -> LoadedProject:
    """The project with these folders and files in it.

    Of a survey.toml, only `ignore`, `[layers]` and `[matches]` apply.
    """
    return _extended(project, [(path, choices.get(path, FileChoice())) for path in sources], choices, ignore, matches)


def add_waiting(project: Project, waiting: WaitingTables) -> LoadedProject:
    """The project with the tables in it that its import held back."""
    context = _context_for(project, waiting.ignore)
    return _with_more(project, waiting.datasets, context, waiting.choices, {})


def reload_terrain_and_clouds(project: Project) -> LoadedProject:
    """Return the project with its terrain and clouds read again, for tracks that have changed."""
    context = ImportContext(project.crs, project.crs)
    return LoadedProject(
        clouds.with_points_loaded(terrain.with_tiles_loaded(project, context), context), tuple(context.remarks)
    )


def inventory_of(source: Path, choices: Mapping[Path, FileChoice], ignore: Sequence[str]) -> Inventory:
    """An empty inventory that goes by the survey.toml of a source, to try what would be read from it."""
    survey = next(map(read_survey, _survey_tomls(source)), SurveyToml())
    return Inventory(ImportContext(ignore=(*survey.ignore, *ignore)), DATASET_COLUMNS, survey.layers, choices=choices)


def _extended(
    project: Project,
    sources: Sequence[tuple[Path, FileChoice]],
    choices: Mapping[Path, FileChoice],
    ignore: Sequence[str] = (),
    matches: Sequence[tuple[str, str]] = (),
) -> LoadedProject:
    survey = next((read_survey(path) for source, _ in sources for path in _survey_tomls(source)), SurveyToml())
    context = _context_for(project, (*survey.ignore, *ignore))
    context.matches = (*survey.matches, *matches)
    inventory = Inventory(context, DATASET_COLUMNS, survey.layers, has_tracks=bool(project.tracks), choices=choices)
    for source, choice in sources:
        inventory.add(source, choice)
    datasets = [dataset for dataset in inventory.datasets() if dataset.kind != FILE_NAME]
    if not (project.tracks or any(dataset.kind == "tracks" for dataset in datasets)):
        raise InputError(tr("{path}: the project has no tracks yet. Add them first.", path=sources[0][0]))
    project = replace(project, unread=tuple(old for old in project.unread if old.source not in ignore))
    loaded = _with_more(project, datasets, context, choices, survey.layers)
    after = loaded.project
    if survey.works is not None:
        with located(survey.file):
            after = replace(after, works=survey.limit_of_works(after))
    return replace(loaded, project=after)


def _context_for(project: Project, ignore: tuple[str, ...]) -> ImportContext:
    context = ImportContext(project.crs, project.crs if project.tracks else None, ignore=ignore)
    context.without_mileage = {name for name, track in project.tracks.items() if track.scale.start.metres == 0}
    return context


def _with_more(
    project: Project,
    datasets: Sequence[Dataset],
    context: ImportContext,
    choices: Mapping[Path, FileChoice],
    layers: Mapping[str, str],
) -> LoadedProject:
    read = [(dataset, choices.get(dataset.path, FileChoice()).layer) for dataset in datasets]
    unread = [old for old in project.unread if not any(_supplies(*each, old) for each in read)]
    after = with_datasets(replace(project, unread=tuple(unread)), datasets, context, choices, layers)
    if ground := [dataset for dataset in datasets if dataset.kind in ("gradients", terrain.DATASET_KIND)]:
        after = obstacles.on_new_ground(after, project.obstacles, str(ground[-1].path), context)
    if tracks := [dataset for dataset in datasets if dataset.kind == "tracks"]:
        after = coverage.without_new_tracks(project, after)
        if after.surveyed != project.surveyed:
            context.note(str(tracks[0].path), tr("its tracks are not stated to be surveyed for obstacles."))
        after = clouds.with_points_loaded(terrain.with_tiles_loaded(after, context), context)  # the corridor has grown
    return LoadedProject(after, tuple(dict.fromkeys(context.remarks)))


def _supplies(dataset: Dataset, layer: str, unread: Unread) -> bool:
    """Whether the dataset is what an earlier import left unread, or holds it. `layer` is the user's choice."""
    file, _, part = unread.source.partition(":")
    if file.rpartition("/")[2] != dataset.path.name:
        return False
    return part in layer.split(",") if layer else part in ("", dataset.layer) or unread.holds == dataset.kind


def _survey_tomls(source: Path) -> list[Path]:
    """The survey.toml that a source is, or has in it."""
    if os.path.isdir(source):  # noqa: PTH112 (it never raises)
        return [path for path in entries_of(source, ImportContext()) if path.name.lower() == FILE_NAME]
    return [source] if source.suffix.lower() == ".toml" else []

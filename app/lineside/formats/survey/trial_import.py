"""Tries an import, and says of each file what it was taken for and why it was refused."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.registry import format_of
from lineside.formats.survey.account import AccountEntry, EntryStatus, account_of, with_unread
from lineside.formats.survey.datasets.kinds import DATASET_COLUMNS
from lineside.formats.survey.file_choices import choice_for
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.inspection import GuessBasis, Inspection, inspect
from lineside.formats.survey.layer_names import kind_suggested
from lineside.formats.survey.layer_reader import PLACE_COLUMNS, read_layer
from lineside.formats.survey.loader import LoadedProject, add_sources, import_sources, inventory_of
from lineside.formats.survey.survey_toml import FILE_NAME
from lineside.formats.survey.two_sources.matching import AmbiguousMatchError, Question
from lineside.formats.survey.waiting_tables import BY_MILEAGE
from lineside.formats.tabular.vocabulary import folded
from lineside.geometry.arrays import Floats
from lineside.geometry.crs import in_degrees
from lineside.geometry.crs_candidates import CrsCandidate, crs_candidates
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.survey import coverage
from lineside.model.survey.import_account import FileChoice

_LINE = {folded(word) for word in ("line", "line name", "railway", "bane", "banenavn", "strækning", "strekning")}


@dataclass(frozen=True)
class ImportRequest:
    """The sources and choices of an import, as the user has set them."""

    choices: Mapping[Path, FileChoice]  # for each source: a file or folder that the user gave
    into: Project | None = None
    crs: str | None = None
    rules: str | None = None
    all_surveyed: bool = False  # the user states that the obstacles were surveyed along every track
    parts: Mapping[Path, FileChoice] = field(default_factory=dict)  # for the files and layers in the sources
    ignore: tuple[str, ...] = ()  # what the user leaves out of the sources, as `ignore` in survey.toml names it
    name: str = ""  # of a new project; guessed if empty
    matches: tuple[tuple[str, str], ...] = ()  # a surveyed track, and the track of a schematic that it is

    @property
    def all_choices(self) -> dict[Path, FileChoice]:
        return {**self.parts, **self.choices}


@dataclass(frozen=True)
class ImportOutcome:
    """The result of a trial import: what each source holds, why any was refused, and the project from the rest."""

    found: Mapping[Path, Inspection]  # for the sources, and by its key for each entry
    dataset_kinds: Mapping[Path, list[tuple[str, Path]]]
    problems: Mapping[Path | None, str]  # None for one that is no single file's
    loaded: LoadedProject | None  # without the files that were refused
    refused_points: tuple[Floats, ...] = ()  # where those would lie
    candidates: Mapping[Path | None, list[CrsCandidate]] = field(default_factory=dict)  # None: for the project
    entries: Mapping[Path, list[AccountEntry]] = field(default_factory=dict)  # of each source
    question: Question | None = None  # that must be answered in `matches` before the sources can be joined


def try_import(request: ImportRequest) -> ImportOutcome:
    """Import as much of a request as can be read, and return what became of each source."""
    found, dataset_kinds, entries, unread = {}, {}, {}, []
    problems: dict[Path | None, str] = {}
    for path, choice in request.choices.items():
        found[path] = seen = inspect(path, DATASET_COLUMNS, choice)
        # A lone file for a new project is its tracks, unless it has no coordinates and its columns say otherwise.
        may_be_tracks = bool(seen.points) or seen.evidence < GuessBasis.COLUMNS
        datasets, ignore = [], request.ignore
        try:
            inventory = inventory_of(path, request.all_choices, request.ignore)
            inventory.has_tracks, ignore = request.into is not None, inventory.context.ignore
            inventory.add(path, choice, only_tracks=may_be_tracks and not request.into and len(request.choices) == 1)
            datasets = inventory.datasets()
            dataset_kinds[path] = list(dict.fromkeys((dataset.kind, dataset.path) for dataset in datasets))
            unread += inventory.context.unread
        except InputError as error:
            problems[path] = str(error)
        with suppress(InputError):  # an unreadable folder is among the problems already
            entries[path] = account_of(path, datasets, ignore)
            if entries[path]:  # each has its own columns
                found |= {path: replace(seen, columns=()), **dict(_inspected(entries[path], request))}
    loaded = question = None
    while loaded is None and (left := [path for path in dataset_kinds if path not in problems]):
        layers = [layer for path in left for layer in dataset_kinds[path]]
        if request.into is None and not any(dataset_kind == "tracks" for dataset_kind, _ in layers):
            if not problems:
                problems[None] = tr("None of the files holds tracks. Add one, or correct what a file holds.")
            break
        try:
            loaded = run_import(request, left)
        except AmbiguousMatchError as error:
            question = error.question
            problems[None] = tr("Choose which track of the schematic {track} is.", track=question.track)
            break
        except InputError as error:
            blamed = max((path for path in left if str(path) in str(error)), key=str, default=None)
            problems[blamed] = str(error)
            if blamed is None:
                break
    points = []
    for path in dataset_kinds:
        if loaded and path in problems:
            with suppress(InputError):
                context = ImportContext(loaded.project.crs, loaded.project.crs, choice=request.choices[path])
                table = (
                    read_layer(path, dataset_kinds[path][0][0], PLACE_COLUMNS, context) if dataset_kinds[path] else ()
                )
                points.append(shapely.get_coordinates([row.geometry for row in table]))
    held = loaded.waiting.unread if loaded and loaded.waiting else ()
    names = [part.source for part in (loaded.project.unread if loaded else unread) if part not in held]
    entries = {path: with_unread(path, own, names, request.ignore) for path, own in entries.items()}
    return ImportOutcome(
        found, dataset_kinds, problems, loaded, tuple(points), _candidates(loaded, found), entries, question
    )


def _inspected(entries: Iterable[AccountEntry], request: ImportRequest) -> Iterator[tuple[Path, Inspection]]:
    for entry in entries:
        if entry.path and entry.key and entry.state is not EntryStatus.LEFT_OUT:
            choice = choice_for(request.all_choices, entry.path, entry.layer)
            seen = inspect(entry.path, DATASET_COLUMNS, replace(choice, layer=entry.layer or choice.layer))
            yield entry.key, replace(seen, layers=()) if entry.layer else seen


def _candidates(
    loaded: LoadedProject | None, found: Mapping[Path, Inspection]
) -> dict[Path | None, list[CrsCandidate]]:
    """The systems that put each file near the tracks, and the tracks on Denmark or Norway."""
    offers: dict[Path | None, list[CrsCandidate]] = {}
    near, own = None, loaded.project.crs if loaded else ""
    if loaded and loaded.project.tracks:
        middles = np.array([track.line.point(track.length / 2) for track in loaded.project.tracks.values()])
        offers[None] = crs_candidates(middles)
        near = in_degrees(middles, own) if own else None
    return offers | {path: crs_candidates(np.array(seen.points), near, [own]) for path, seen in found.items()}


def addable_files(layers: Iterable[tuple[str, Path]]) -> list[tuple[Path, str]]:
    """Return the files that can be added to an open project: all but survey.toml, since it keeps its own settings."""
    return [(path, dataset_kind) for dataset_kind, path in layers if dataset_kind != FILE_NAME]


def run_import(request: ImportRequest, paths: list[Path]) -> LoadedProject:
    """The project that a request gives, from those of its paths that are to be read."""
    if request.into is not None:
        loaded = add_sources(request.into, paths, request.all_choices, request.ignore, request.matches)
    else:
        loaded = _new_project(request, paths)
        loaded = replace(loaded, project=replace(loaded.project, name=request.name or _name(loaded.project, paths)))
    return replace(loaded, project=coverage.with_surveyed(loaded.project, "all")) if request.all_surveyed else loaded


def has_waiting_tables(folder: Path) -> bool:
    """Return whether a survey folder's tables name tracks that are not in it."""
    with suppress(InputError):
        return import_sources([folder], hold_back=True).waiting is not None
    return False


def _new_project(request: ImportRequest, paths: list[Path]) -> LoadedProject:
    """Import all, or else all but the tables that must wait for their tracks to be named."""
    choices, ignore = request.all_choices, request.ignore
    read = partial(
        import_sources,
        paths,
        crs=request.crs,
        rules=request.rules,
        choices=choices,
        ignore=ignore,
        matches=request.matches,
    )

    def without_tables() -> LoadedProject | None:
        with suppress(InputError):
            return loaded if (loaded := read(hold_back=True)).waiting else None
        return None

    try:
        whole = read()
    except InputError:
        if partly := without_tables():
            return partly
        raise
    is_short = any(part.holds in BY_MILEAGE and not part.area for part in whole.project.unread)
    return (is_short and without_tables()) or whole


def _name(project: Project, sources: list[Path]) -> str:
    """A new project's name: that in survey.toml, else its line's, else its folder's."""
    first = sources[0].resolve()
    if project.name != (first.name if first.is_dir() else first.stem):
        return project.name
    lines = {text for track in project.tracks.values() for name, text in track.attributes if folded(name) in _LINE}
    if len(lines) == 1 and any(map(str.isalpha, line := lines.pop())):
        return line
    # A design is mostly named for its line, and a table for what it holds.
    known = format_of(first) if first.is_file() else None
    is_design = known and known.add and known.holds == "tracks" and not kind_suggested(first.stem)
    return project.name if first.is_dir() or is_design else first.parent.name or project.name

"""Tries an import, and says of each file what it was taken for and why it was refused."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.survey.inspecting import Inspection, inspect
from lineside.formats.survey.layers import PLACE_COLUMNS, read_layer
from lineside.formats.survey.opening import STEM_COLUMNS, Loaded, add_sources, import_sources, stems_in
from lineside.formats.survey.reading import Reading
from lineside.formats.survey.survey_toml import FILE_NAME
from lineside.geometry.arrays import Floats
from lineside.geometry.crs import in_degrees
from lineside.geometry.crs_candidates import Candidate, crs_candidates
from lineside.language import tr
from lineside.model import coverage
from lineside.model.file_choice import FileChoice
from lineside.model.project import Project


@dataclass(frozen=True)
class Request:
    choices: Mapping[Path, FileChoice]
    into: Project | None = None
    crs: str | None = None
    rules: str | None = None
    all_surveyed: bool = False  # the user states that the obstacles were surveyed along every track


@dataclass(frozen=True)
class Outcome:
    found: Mapping[Path, Inspection]
    stems: Mapping[Path, list[tuple[str, Path]]]
    problems: Mapping[Path | None, str]  # None for one that is no single file's
    loaded: Loaded | None  # without the files that were refused
    refused_points: tuple[Floats, ...] = ()  # where those would lie
    candidates: Mapping[Path | None, list[Candidate]] = field(default_factory=dict)  # None: for the project


def tried(request: Request) -> Outcome:
    found, stems = {}, {}
    problems: dict[Path | None, str] = {}
    alone = request.into is None and len(request.choices) == 1
    for path, choice in request.choices.items():
        found[path] = inspect(path, STEM_COLUMNS, choice)
        try:
            stems[path] = stems_in(path, choice, only_tracks=alone)
        except InputError as error:
            problems[path] = str(error)
    loaded = None
    while loaded is None and (left := [path for path in stems if path not in problems]):
        layers = [layer for path in left for layer in stems[path]]
        if request.into is None and not any(stem == "tracks" for stem, _ in layers):
            if not problems:
                problems[None] = tr("None of the files holds tracks. Add one, or correct what a file holds.")
            break
        try:
            loaded = imported(request, left)
        except InputError as error:
            blamed = max((path for path in left if str(path) in str(error)), key=str, default=None)
            problems[blamed] = str(error)
            if blamed is None:
                break
    points = []
    for path in stems:
        if loaded and path in problems:
            with suppress(InputError):
                reading = Reading(loaded.project.crs, loaded.project.crs, choice=request.choices[path])
                table = read_layer(path, stems[path][0][0], PLACE_COLUMNS, reading) if stems[path] else ()
                points.append(shapely.get_coordinates([row.geometry for row in table]))
    return Outcome(found, stems, problems, loaded, tuple(points), _candidates(loaded, found))


def _candidates(loaded: Loaded | None, found: Mapping[Path, Inspection]) -> dict[Path | None, list[Candidate]]:
    """The systems that put each file near the tracks, and the tracks on Denmark or Norway."""
    offers: dict[Path | None, list[Candidate]] = {}
    near, own = None, loaded.project.crs if loaded else ""
    if loaded and loaded.project.tracks:
        middles = np.array([track.line.point(track.length / 2) for track in loaded.project.tracks.values()])
        offers[None] = crs_candidates(middles)
        near = in_degrees(middles, own) if own else None
    return offers | {path: crs_candidates(np.array(seen.points), near, [own]) for path, seen in found.items()}


def surveys(layers: Iterable[tuple[str, Path]]) -> list[tuple[Path, str]]:
    """What can be added to an open project, which keeps its own settings."""
    return [(path, stem) for stem, path in layers if stem != FILE_NAME]


def imported(request: Request, paths: list[Path]) -> Loaded:
    """The project that a request gives, from those of its paths that are to be read."""
    if request.into is not None:
        loaded = add_sources(request.into, paths, request.choices)
    else:
        loaded = import_sources(paths, crs=request.crs, rules=request.rules, choices=request.choices)
    return replace(loaded, project=coverage.stated(loaded.project, "all")) if request.all_surveyed else loaded

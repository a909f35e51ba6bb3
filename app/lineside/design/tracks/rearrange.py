"""Replaces tracks by others that are made of their parts. Everything else in the project keeps its place."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from lineside.design.tracks.assemble import assembled
from lineside.design.tracks.carry_joins import with_joins
from lineside.design.tracks.carry_objects import with_objects
from lineside.design.tracks.parts import Part, Relocation, placed
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.track import Track


def rearranged(project: Project, layouts: Mapping[str, Sequence[Part]], deleted: Iterable[str] = ()) -> Project:
    """Return the project with a track for each name in `layouts`, in place of the tracks that their parts are from."""
    replaced = {part.track for parts in layouts.values() for part in parts} | set(deleted)
    for name in layouts:
        require_free_name(project, name, replaced)
    new = {name: assembled(name, parts, project.tracks) for name, parts in layouts.items()}
    parts = [each for name, track in new.items() for each in placed(name, layouts[name], track.length)]
    moves = Relocation(parts, replaced, project.tracks)
    made_of: dict[str, dict[str, Track]] = {name: {} for name in replaced}
    for each in parts:
        made_of[each.part.track][each.track] = new[each.track]
    tracks: dict[str, Track] = {}
    for name, track in project.tracks.items():  # a new track takes its first part's place in the list
        tracks |= made_of.get(name, {name: track})
    after = replace(
        project,
        tracks=tracks,
        surveyed=moves.stretches(*project.surveyed) if isinstance(project.surveyed, tuple) else project.surveyed,
        works=moves.stretches(*project.works),
        local_settings=tuple(
            replace(local, stretch=stretch)
            for local in project.local_settings
            for stretch in moves.stretches(local.stretch)
        ),
    )
    return with_objects(project, with_joins(project, after, moves), moves)


def require_free_name(project: Project, name: str, replaced: Iterable[str] = ()) -> None:
    if not name.strip():
        raise InputError(tr("the name is empty. Give the track a name."))
    if name in project.tracks and name not in replaced:
        raise InputError(tr("there is a track {name} already. Give another name.", name=name))


def free_track_name(project: Project, stem: str = "", taken: Iterable[str] = ()) -> str:
    """Return the lowest number that no track has for a name, or with a stem such as `1` the first of `1-2`, `1-3`."""
    used, stem = {*project.tracks, *taken}, re.sub(r"(?<=.)-\d$", "", stem)
    names = (f"{stem}-{number + 1}" if stem else str(number) for number in range(1, len(used) + 2))
    return next(name for name in names if name not in used)

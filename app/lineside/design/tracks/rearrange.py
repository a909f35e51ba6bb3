"""Replaces tracks by others that are made of their parts. Everything else in the project keeps its place."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from lineside.design.tracks.assemble import assembled
from lineside.design.tracks.carry_joins import with_joins
from lineside.design.tracks.carry_objects import with_objects
from lineside.design.tracks.parts import Part, PlacedPart, Relocation, placed
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.kinds import CatenarySection
from lineside.model.position import merge_stretches
from lineside.model.project import Project
from lineside.model.track import CatenaryData, Track


def rearranged(project: Project, layouts: Mapping[str, Sequence[Part]], deleted: Iterable[str] = ()) -> Project:
    """Return the project with a track for each name in `layouts`, in place of the tracks that their parts are from."""
    replaced = {part.track for parts in layouts.values() for part in parts} | set(deleted)
    for name in layouts:
        require_free_name(project, name, replaced)
    new = {name: assembled(name, parts, project.tracks) for name, parts in layouts.items()}
    own = {name: list(placed(name, layouts[name], track.length)) for name, track in new.items()}
    parts = [each for some in own.values() for each in some]
    moves = Relocation(parts, replaced, project.tracks)
    new = {name: replace(track, catenary_data=_catenary_data(project, own[name])) for name, track in new.items()}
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


def _catenary_data(project: Project, parts: Sequence[PlacedPart]) -> tuple[CatenaryData, ...]:
    """Return where a new track's catenary is known although it holds no section, or unknown although it holds one."""

    def holds(track: str, start: float, end: float) -> bool:
        return bool(project.objects.remaining.on(track, CatenarySection, start, end))

    has = any(holds(each.part.track, each.part.stretch.start + 1e-3, each.part.stretch.end - 1e-3) for each in parts)
    others = []
    for each in parts:
        old = project.tracks[each.part.track]
        had = holds(old.name, 0.0, old.length)
        marks = [mark for mark in old.catenary_data if mark.known != had and not holds(old.name, mark.start, mark.end)]
        edges = [0.0, *(at for mark in marks for at in mark[:2]), old.length]  # the marks are every other stretch
        others += [each.overlap(*span) for span in list(pairwise(edges))[had == has :: 2]]
    return tuple(CatenaryData(each.start, each.end, not has) for each in merge_stretches(filter(None, others)))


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

"""Changes to the statement of where obstacles were surveyed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from lineside.model.position import Stretch, merge_stretches
from lineside.model.project import Project


def with_surveyed(project: Project, more: Literal["all"] | Iterable[Stretch]) -> Project:
    """The project with more of its track stated to be surveyed."""
    if more == "all" or project.surveyed == "all":
        return replace(project, surveyed="all")
    return replace(project, surveyed=merge_stretches([*(project.surveyed or ()), *more]))


def without_new_tracks(before: Project, after: Project) -> Project:
    """Return `after`, with a statement that all was surveyed limited to the tracks that there were `before`."""
    if before.schematic_tracks and before.tracks != after.tracks:  # nothing was surveyed along a made-up line
        whole = [Stretch(name, 0.0, track.length) for name, track in before.tracks.items()]
        stated = whole if after.surveyed == "all" else after.surveyed or ()
        return replace(after, surveyed=tuple(part for part in stated if before.has_geometry(part.track)) or None)
    if after.surveyed != "all" or not before.tracks or after.tracks.keys() <= before.tracks.keys():
        return after
    return replace(after, surveyed=tuple(Stretch(name, 0.0, track.length) for name, track in before.tracks.items()))

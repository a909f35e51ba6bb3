"""Decides whether two states of a project give the rules the same survey. If not, the engine's caches are emptied."""

from dataclasses import fields
from operator import attrgetter, is_

from lineside.model.project import Project
from lineside.model.records.revisions import DesignSnapshot

_NOT_SURVEY = (
    *("objects", "photos", "underlays", "dispensations", "ticks", "revisions", "works", "former_places"),
    "as_built_points",
)
_survey = attrgetter(*(field.name for field in fields(Project) if field.name not in _NOT_SURVEY))


def has_same_survey(first: Project, second: Project) -> bool:
    """Return whether two projects differ only in objects, dispensations and what no rule reads.

    Every other field must be the very same value, settings included. A field that is added to `Project` thus empties
    the caches when it changes, until it is listed in `_NOT_SURVEY`.
    """
    if not all(map(is_, _survey(first), _survey(second))):
        return False
    return first.revisions is second.revisions or revision_before_relaying(first) is revision_before_relaying(second)


def revision_before_relaying(project: Project) -> DesignSnapshot | None:
    """Return the last revision's design if a centre line or a profile differs from it, or else None.

    Rules read no more of the revisions than this.
    """
    if not project.revisions:
        return None
    design = project.revisions[-1].design
    then, now = (
        {name: (track.line, track.profile) for name, track in tracks.items()}
        for tracks in (design.track_named, project.tracks)
    )
    return None if then == now else design

"""Whether two snapshots of a project give the rules the same survey."""

from dataclasses import fields
from operator import attrgetter, is_

from lineside.model.project import Project
from lineside.model.records.revisions import DesignSnapshot

_NOT_SURVEY = "objects", "photos", "underlays", "dispensations", "ticks", "revisions"
_survey = attrgetter(*(field.name for field in fields(Project) if field.name not in _NOT_SURVEY))


def has_same_survey(first: Project, second: Project) -> bool:
    if not all(map(is_, _survey(first), _survey(second))):
        return False
    return first.revisions is second.revisions or revision_before_relaying(first) is revision_before_relaying(second)


def revision_before_relaying(project: Project) -> DesignSnapshot | None:
    """The last revision, if a centre line or a profile differs from it. Rules read no more of the revisions."""
    if not project.revisions:
        return None
    design = project.revisions[-1].design
    then, now = (
        {name: (track.line, track.profile) for name, track in tracks.items()}
        for tracks in (design.track_named, project.tracks)
    )
    return None if then == now else design

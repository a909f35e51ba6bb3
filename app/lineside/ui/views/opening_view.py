"""Chooses the track that the views show when a project is opened."""

from lineside.model.kinds import Extent, State, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.network.network import Network

_SHORT = 3000.0  # metres; if no track is longer, none is an approach to be left out
_AROUND = 200.0  # metres of track that are shown beyond the work


def work_stretches(project: Project, network: Network) -> list[Stretch]:
    """Return the stretches on which a project's work lies, or none if the views should show everything.

    The work is the first of these that the project has: a limit of works, objects to put up or take down, turnouts, and
    objects that stay.
    """
    spans = [(each.track, each.start, each.end) for each in project.works]
    if not spans and max(track.length for track in project.tracks.values()) > _SHORT:
        standing = [item for item in project.objects if not isinstance(item, Extent)]
        turnouts: list[TrackObject] = [item for item in standing if isinstance(item, Points)]
        turnouts += [part for part in network.subjects.values() if isinstance(part, Points)]
        changing = [item for item in standing if item.state is not State.EXISTING]
        spans = [(item.position.track, *item.span) for item in changing or turnouts or standing]
    ends: dict[str, list[float]] = {}
    for track, start, end in spans:
        ends.setdefault(track, []).extend((start, end))
    return [
        Stretch(track, max(min(at) - _AROUND, 0.0), min(max(at) + _AROUND, project.tracks[track].length))
        for track, at in ends.items()
    ]

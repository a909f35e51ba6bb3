"""What was looked at, what an edit changed, and whether the two meet."""

import math
from collections.abc import Iterable
from dataclasses import fields

from lineside.model.kinds import KINDS, TrackObject
from lineside.model.objects import Objects, Shelf, shelves_of
from lineside.model.project import Project
from lineside.model.revisions import Design

ANY = "any"  # the shelf (ANY, kind) is read by asking whether the project has that kind at all
EVERYWHERE = -math.inf, math.inf

Span = tuple[float, float]
Reads = dict[Shelf, Span]  # for each shelf of objects, the distances looked at
Changes = dict[Shelf, set[Span]]  # and those at which an object came, went or was altered

_UNREAD = "objects", "photos", "underlays", "dispensations", "ticks", "revisions"
_SURVEY = tuple(field.name for field in fields(Project) if field.name not in _UNREAD)


def same_but_for_objects(first: Project, second: Project) -> bool:
    if not all(getattr(first, name) is getattr(second, name) for name in _SURVEY):
        return False
    return first.revisions is second.revisions or relaid_since(first) is relaid_since(second)


def relaid_since(project: Project) -> Design | None:
    """The last revision, if a centre line or a profile differs from it. Rules read no more of the revisions."""
    if not project.revisions:
        return None
    design = project.revisions[-1].design
    then, now = (
        {name: (track.line, track.profile) for name, track in tracks.items()}
        for tracks in (design.track_named, project.tracks)
    )
    return None if then == now else design


def changes_of(altered: Iterable[tuple[TrackObject | None, ...]], earlier: Objects, later: Objects) -> Changes:
    """`altered` is `later.changes_since(earlier)`."""
    changes: Changes = {}
    for pair in altered:
        for item in filter(None, pair):
            for shelf in shelves_of(item):
                changes.setdefault(shelf, set()).add(item.span if shelf[0] in KINDS else EVERYWHERE)
            if type(pair[0]) is not type(pair[1]) and earlier.has(type(item)) != later.has(type(item)):
                changes[ANY, item.kind.name] = {EVERYWHERE}
    return changes


def overlaps(read: Span, spans: Iterable[Span]) -> bool:
    low, high = read
    for start, end in spans:  # noqa: SIM110  # a generator doubles the time that an edit takes to find its jobs
        if low <= end and start <= high:
            return True
    return False

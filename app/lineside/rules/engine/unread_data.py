"""What unread survey data does to findings: a pass that it could bear on is not checked."""

import math
from collections.abc import Callable
from dataclasses import replace

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.kinds.signals import Signal
from lineside.model.project import Project
from lineside.model.survey.import_account import Unread
from lineside.rules.limits import not_checked

REACH = 2000.0  # from a subject, within which data whose place is known bears on it
_BEARS_ON_NOTHING = {"dispensations"}  # one that is missed only leaves a failure standing
_BEARS_ON_SIGHT = {"obstacles", "terrain", "cloud", "cant"}
# These bear on sight, and on each rule that cannot pass without them.
_WITHHELD = {"speeds": {"speeds": ()}, "gradients": {"profile": None}, "braking": {}}


def without_dataset(project: Project, dataset: str) -> Project:
    """Return the project as it would be with no speeds, no gradients or no braking tables."""
    tracks = {name: replace(track, **_WITHHELD[dataset]) for name, track in project.tracks.items()}  # type: ignore[arg-type]
    return replace(project, braking=()) if dataset == "braking" else replace(project, tracks=tracks)


def unread_data_finding(
    found: list[Finding], topic: Topic, item: TrackObject, project: Project, needs: Callable[[str], bool]
) -> Finding | None:
    """Return the `not_checked` finding that replaces a rule's findings because of unread data, or None.

    `needs` says whether the rule cannot pass without a dataset, such as `speeds`.
    """
    if found and (guessed := _guessed_facing(item, project)):
        message = tr(
            "Its facing is a guess. Correct its direction, and then leave {source} out.", source=guessed.source
        )
        return replace(not_checked(Missing.UNREAD, message), cause=guessed.source)
    if any(finding.status is not Status.PASS for finding in found):
        return None
    for unread in project.unread:
        if unread.holds in _BEARS_ON_NOTHING or not _is_near(unread, item, project):
            continue
        is_sight = bool(found) and topic is Topic.VISIBILITY and unread.holds != "braking"
        if unread.holds in _WITHHELD:
            bears = is_sight or needs(unread.holds)
        else:
            bears = is_sight or (bool(found) and unread.holds not in _BEARS_ON_SIGHT)
        if bears:
            message = tr(
                "{source} was not read or is in doubt, and may change this. Correct and import it, or leave it out.",
                source=unread.source,
            )
            return replace(not_checked(Missing.UNREAD, message), cause=unread.source)
    return None


def _guessed_facing(item: TrackObject, project: Project) -> Unread | None:
    """Return the record that a signal's facing is a guess, or None.

    A signal that is in the project and yet unread has a guessed facing, on which no failure may rest either.
    """
    own = (unread for unread in project.unread if unread.holds == "objects" and unread.source.endswith(f":{item.name}"))
    return next(own, None) if isinstance(item, Signal) else None


def _is_near(unread: Unread, item: TrackObject, project: Project) -> bool:
    if unread.area is None:
        return True
    (west, south, east, north), (start, end) = unread.area, item.span
    x, y = project.tracks[item.position.track].line.point((start + end) / 2)
    return math.hypot(max(west - x, 0.0, x - east), max(south - y, 0.0, y - north)) <= REACH + (end - start) / 2

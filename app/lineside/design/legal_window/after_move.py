"""Tells whether a legal window is still true after its object has been moved along it."""

from lineside.design.legal_window.finding_states import counts_against_move
from lineside.design.legal_window.search_cache import equal_but_for_position, only_objects_differ
from lineside.design.legal_window.window import LegalWindow
from lineside.design.move_objects import Move
from lineside.errors import InputError
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.rules.engine.report import Report


def still_valid_after_move(window: LegalWindow, report: Report, project: Project, checked: Report | None) -> bool:
    """Return whether a window that was worked out from `report` is true of `project` too.

    `checked` is the report on `project`, once there is one. Until then the window is as true as it was during the drag.
    One in which followers may stay is never kept: from the new place, they come along to other places.
    """
    if not window.is_rigid or not _is_moved_along(window, report, project):
        return False
    return checked is None or (checked.scene is report.scene and _excuses_hold(window, report, checked))


def _is_moved_along(window: LegalWindow, report: Report, project: Project) -> bool:
    """Return whether the only edit is a move of the window's objects along its course."""
    then, now = report.project, project.objects
    if not only_objects_differ(then, project) or then.objects.get(window.item.id) != window.item:
        return False
    if not all(old and new and old.id in window.moved for old, new in now.changes_since(then.objects)):
        return False
    if (by := window.course.offset(now[window.item.id].position)) is None:
        return False
    try:
        expected = Move(then, report.network, window.item).placed(by, window.course.arrival(by))
    except InputError:
        return False
    return all(_is_as_expected(now[item.id], item) for item in expected if item.id in window.moved)


def _is_as_expected(item: TrackObject, expected: TrackObject) -> bool:
    one, other = item.position, expected.position
    return (
        one.track == other.track
        and abs(one.distance - other.distance) < 1e-6
        and equal_but_for_position(item, expected)
    )


def _excuses_hold(window: LegalWindow, report: Report, checked: Report) -> bool:
    """Return whether the problems that the window left out, as being there anyway, still are.

    Another object's problem that the move has cured or eased now counts against going back.
    """
    for identity, rule in window.excused:
        then, now = ([finding for finding in one.of(identity) if finding.rule == rule] for one in (report, checked))
        if any(counts_against_move(finding, (), now) for finding in then):
            return False
    return True

"""The lines of a tooltip that explain the status mark, the obstacle or the hatchings under the mouse."""

from PySide6.QtCore import QPointF

from lineside.language import tr
from lineside.model.records.site_records import accuracy_text
from lineside.model.records.works import Works
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.legal_window.band import WIDTH, window_lines
from lineside.ui.views.legend import DRAWN_TRACK, UNSURVEYED, WITHIN_WORKS

_MOST_MEMBERS = 8


def mark_lines(view: Canvas, at: QPointF) -> list[str]:
    """Return a line for each member of the mark under a pixel. There are none for the mark of a single object."""
    mark, session = view.mark_at(at), view.session
    if mark is None or (len(mark.members) == mark.total == 1 and not mark.members[0].part):
        return []
    lines = []
    for member in mark.members[:_MOST_MEMBERS]:
        name = member.part.object if member.part else session.shown.objects[member.identity].name
        lines.append(f"{member.status.label if member.status else tr('Checking…')}: {name}")
    if more := sum(member.stands_for for member in mark.members) - len(lines):
        lines.append(tr("{count} more", count=more))
    if len(lines) == 1 and (part := mark.members[0].part):
        lines.append(part.message)
    return lines


def obstacle_lines(view: Canvas, at: QPointF) -> list[str]:
    if (index := view.obstacle_at(at)) is None:
        return []
    item = view.session.shown.obstacles[index]
    return [" · ".join(filter(None, [tr("Obstacle"), item.name, item.kind, accuracy_text(item.accuracy, item.time)]))]


def hatching_lines(view: Canvas, at: QPointF) -> list[str]:
    """Return what each hatching and band along the track under a pixel means, the legal window first."""
    lines = window_lines(view, at)
    if not (view.frame().contains(at) and (hit := view.nearest_place(at, WIDTH)) and hit.gap <= WIDTH):
        return lines
    workspace, project, place = view.workspace, view.session.shown, hit.position
    track, slack = project.tracks[place.track], 2 * view.resolution
    lines += view.forbidden_lines(hit)
    ground = workspace.ground_profiles.tracks.get(place.track) if workspace.shows("unsurveyed") else None
    if ground and any(hole.start - slack <= place.distance <= hole.end + slack for hole in ground.unsurveyed):
        lines.append(tr(UNSURVEYED))
    if track.schematic or any(part.start <= place.distance <= part.end for part in track.drawn):
        lines.append(tr(DRAWN_TRACK))
    if project.works and workspace.shows("works") and Works(project).holds(place):
        lines.append(tr(WITHIN_WORKS))
    return lines

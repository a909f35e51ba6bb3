"""The text that the window shows for field values, measured figures and places."""

from lineside.design.move_objects import Move
from lineside.design.typed_places import place_on_track
from lineside.language import tr
from lineside.model.fields import Field, FieldType
from lineside.model.findings import Finding
from lineside.model.kinds import TrackObject
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import figure

_MOST_NAMED = 5  # as many as the status bar has room for


def field_label(field: Field) -> str:
    return f"{tr(field.label)}, {field.unit}" if field.unit and field.type is FieldType.NUMBER else tr(field.label)


def _amount(value: float, unit: str, decimals: int = 0) -> str:
    """Return a figure with its unit. A count has neither a unit nor decimals."""
    return f"{figure(value, decimals)} {unit}" if unit else figure(value)


def against_limit(finding: Finding) -> str:
    """Return a finding's measured value and its limit, such as "185.0 m, at least 190 m"."""
    measured = "" if finding.measured is None else _amount(finding.measured, finding.unit, 1)
    if finding.required is None:
        return measured
    required = _amount(finding.required, finding.unit)
    if finding.measured is None:
        return tr("{required} required", required=required)
    if not finding.margin:
        return tr("{measured}, limit {required}", measured=measured, required=required)
    if (finding.measured > finding.required) == (finding.margin > 0):
        return tr("{measured}, at least {required}", measured=measured, required=required)
    return tr("{measured}, at most {required}", measured=measured, required=required)


def margin_text(finding: Finding) -> str:
    if finding.margin is None:
        return ""
    sign = "+" if finding.margin > 0 else "−" if finding.margin < 0 else ""
    return tr("margin {margin}", margin=sign + _amount(abs(finding.margin), finding.unit, 1))


def place_text(project: Project, position: Position, decimals: int = 3) -> str:
    return tr("Track {track}, {mileage}", track=position.track, mileage=project.mileage(position).text(decimals))


def typed_mileage_text(project: Project, track: str, text: str) -> str:
    """Return the place that a typed mileage or coordinates mean on a track."""
    return place_text(project, place_on_track(project, track, text))


def came_along_text(move: Move, moved: Project) -> str:
    """Return a sentence on the followers that a move took along; empty if the moved objects have none."""
    if names := [item.name for item in move.came_along(moved)]:
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [tr("{count} more", count=len(names) - _MOST_NAMED + 1)]
        return tr("Came along: {names}.", names=", ".join(names))
    return tr("Nothing had to come along.") if move.loose else ""


def subjects_text(items: list[TrackObject]) -> str:
    """Return the name of one object or the count of several, as for an undo step."""
    return items[0].name if len(items) == 1 else tr("{count} objects", count=len(items))

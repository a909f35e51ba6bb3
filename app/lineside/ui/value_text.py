"""The text that the window shows for field values, measured figures and places."""

from lineside.design.move_objects import Move
from lineside.design.typed_places import place_on_track
from lineside.language import phrase, tr
from lineside.model.fields import Field, FieldType, Value
from lineside.model.findings import Finding
from lineside.model.kinds import TrackObject
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import figure

_CHOICES = {
    "existing": phrase("Existing"),
    "new": phrase("New"),
    "remove": phrase("To be removed"),
    "full_barrier": phrase("Full barriers"),
    "half_barrier": phrase("Half barriers"),
    "road_signals": phrase("Road signals"),
    "simple_road_signals": phrase("Simple road signals"),
    "warning_lamp": phrase("Warning lamp"),
    "unprotected": phrase("Unprotected"),
    "road": phrase("Road"),
    "platform_entry": phrase("Platform entry"),
    "maintenance": phrase("Maintenance only"),
    "red": phrase("Red"),
    "yellow": phrase("Yellow"),
    "green": phrase("Green"),
    "up": phrase("Up"),
    "down": phrase("Down"),
    "left": phrase("Left"),
    "right": phrase("Right"),
    "board_pole": phrase("The board's pole"),
    "assisting_pole": phrase("Assisting pole"),
    "platform_building": phrase("Platform building"),
    "elsewhere": phrase("Something else"),
    "from_platform": phrase("From a platform"),
    "from_lineside": phrase("From the lineside"),
    "protected": phrase("Protected by the signaller"),
    "i": phrase("Entry signal (I)"),
    "u": phrase("Exit signal (U)"),
    "pu": phrase("Platform exit signal (PU)"),
    "dv": phrase("Shunt signal (DV)"),
    "f": phrase("Distant signal (F)"),
    "overhead": phrase("Overhead"),
    "yes": phrase("Yes"),
    "no": phrase("No"),
    "non_controlled": phrase("Non-controlled area"),
    "main_line": phrase("Main line"),
    "local_railway": phrase("Local railway"),
    "two_heads": phrase("Pass two heads"),
    "all_heads": phrase("Pass all heads"),
    "box": phrase("Rectangular"),
    "arch": phrase("Arched"),
    "round": phrase("Circular"),
    "level_0": phrase("Level 0"),
    "atc": phrase("Level ATC"),
    "type_1": phrase("Shunting area of type 1"),
    "type_2": phrase("Shunting area of type 2"),
    "arrival": phrase("Arrival"),
    "loading": phrase("Freight loading"),
    "arrival_and_loading": phrase("Arrival and loading"),
    "type_3": phrase("Shunting area of type 3"),
    "non_interlocked": phrase("Non-interlocked shunting area"),
    "exit": phrase("Exit"),
    "platform_exit": phrase("Platform exit"),
    "buffer_stop": phrase("Buffer stop"),
    "exit_signal": phrase("Exit signal"),
    "line": phrase("Line"),
    "platform_divide": phrase("Platform divide"),
    "station": phrase("Station"),
    "se": phrase("Session establishment (SE)"),
    "lta": phrase("Transition announcement (LTA)"),
    "lto": phrase("Transition order (LTO)"),
}

_MOST_NAMED = 5  # as many as the status bar has room for


def choice_text(value: Value) -> str:
    return tr(_CHOICES[str(value)]) if str(value) in _CHOICES else str(value)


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

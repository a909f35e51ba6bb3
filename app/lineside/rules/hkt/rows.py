"""One row of a scheme: its stop, the speeds before it, and the final checks (12.1 to 12.3)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from lineside.language import local_number, tr
from lineside.model.findings import Missing
from lineside.model.kinds.boards import StopAt
from lineside.model.kinds.signals import SignalType
from lineside.model.quantities import figure
from lineside.rules.hkt import BOOK, SPEEDS, TRAIN
from lineside.rules.hkt.braking import BrakingTables
from lineside.rules.hkt.five_limits import STEEP, STEEPEST, Aim, CalculatedStep, limits_of, no_gradients, too_steep
from lineside.rules.hkt.routes import Marker, RouteProfile, SwitchOff, lowest
from lineside.rules.hooks.scheme import CalculationStep, CellLimit, CellMessage, LineSpan, SchemeCell
from lineside.rules.limits import at_least, at_most

CRITICAL: dict[float, float] = dict(zip(SPEEDS, BOOK.figures["scheme"]["critical_lengths"], strict=True))
LEFT_TRACK: dict[str, float] = BOOK.figures["scheme"]["left_track"]
_LINE_SIGNALS = SignalType.ENTRY, SignalType.EXIT  # their danger point is the end of an interval


class MarkerApproach(NamedTuple):
    """The cells up to and with the interval of a marker, or one that sends Y where HKT is switched off."""

    marker: Marker | SwitchOff
    cells: tuple[SchemeCell, ...]
    danger: float | None


def danger_point(line: RouteProfile, marker: Marker) -> float | SchemeCell:
    """The distance along the route to a marker's danger point, or else a cell that says why it is unknown."""
    item, last = marker.item, line.edges[-1]
    if not _fits(line, marker):
        message = tr(
            "The route does not bear out what {marker} is said to stop trains at. Correct it.", marker=item.name
        )
        return _unknown(None, message)
    if item.stop_at is StopAt.STATION or (item.stop_at is None and item.safety_distance is not None):
        if item.safety_distance is None:
            return _unknown(Missing.FIELD, tr("{marker} has no safety distance. Enter it.", marker=item.name))
        if item.stop_at is None and _may_break_line_rules(line, marker, item.safety_distance):
            message = tr(
                "{marker} may stand on the line, where its interval must hold its safety distance. "
                "State what it stops trains at.",
                marker=item.name,
            )
            return _unknown(Missing.FIELD, message)
        found = marker.along + item.safety_distance
    elif item.stop_at is None and marker.in_station:
        message = tr("{marker} stands in a station. State what it stops trains at.", marker=item.name)
        return _unknown(Missing.FIELD, message)
    elif item.stop_at is StopAt.BUFFER_STOP:
        found = float("inf")
    else:
        before_exit = item.stop_at is StopAt.EXIT_SIGNAL and marker.exit_signal_is_next
        edge = marker.interval + (2 if before_exit or item.stop_at is StopAt.PLATFORM_DIVIDE else 1)
        found = line.edges[edge] if edge < len(line.edges) else float("inf")
        if item.safety_distance is not None:
            found = min(found, marker.along + item.safety_distance)
    if line.to_buffer or at_most(found, last):
        return min(found, last)
    message = tr("The danger point of {marker} lies beyond the route. Add borders past it.", marker=item.name)
    return _unknown(Missing.FIELD, message)


def _fits(line: RouteProfile, marker: Marker) -> bool:
    """Whether `stop_at` can be right. A wrong one would put the danger point too far off."""
    if marker.item.stop_at is StopAt.BUFFER_STOP:
        return marker.interval >= len(line.edges) - 3 and marker is line.markers[-1]
    if marker.signal_type is SignalType.PLATFORM_EXIT:
        return marker.item.stop_at in (StopAt.STATION, None)
    return marker.signal_type not in _LINE_SIGNALS or marker.item.stop_at not in (
        StopAt.STATION,
        StopAt.PLATFORM_DIVIDE,
    )


def _may_break_line_rules(line: RouteProfile, marker: Marker, safety_distance: float) -> bool:
    """Whether nothing shows that a marker ends a station's route, and its interval is too short for the line."""
    if marker.in_station and marker.signal_type not in _LINE_SIGNALS:
        return False
    needed = max(safety_distance, BOOK.figures["intervals"]["line_safety_distance"])
    return not at_least(line.edges[marker.interval + 1] - marker.along, needed)


def stopping_at(line: RouteProfile, tables: BrakingTables, marker: Marker) -> MarkerApproach:
    danger = danger_point(line, marker)
    fall = lowest(line.gradients, line.edges[marker.interval] - TRAIN, marker.along)
    if isinstance(danger, SchemeCell):
        return MarkerApproach(marker, (danger,) * (marker.interval + 1), None)
    if fall is None or not at_most(-fall, STEEPEST):
        cell = _unknown(Missing.GRADIENTS, no_gradients()) if fall is None else _unknown(None, too_steep(fall))
        return MarkerApproach(marker, (cell,) * (marker.interval + 1), danger)
    why = tr(
        "The stop for {marker}. The worst gradient is {gradient} ‰.",
        marker=marker.item.name,
        gradient=local_number(f"{fall:g}"),
    )
    step = CalculationStep(
        CellLimit.PLACE, "12.1.5, bilag 6" if marker.item.sf_permission else "12.1.5", None, why, gradient=fall
    )
    on_fall = not at_most(-fall, STEEP) or bool(marker.item.sf_permission.strip())
    aim = Aim(marker.along, danger, on_fall, bool(marker.item.shortened_permission.strip()))
    cells = _row(line, tables, marker, aim, _stop(aim, step))
    first = next(index for index, cell in enumerate(cells) if cell.sends is CellMessage.STOP)
    earlier = lowest(line.gradients, line.edges[first] - TRAIN, marker.along)
    if not on_fall and earlier is None:
        cells = [_unknown(Missing.GRADIENTS, no_gradients())] * len(cells)
    elif not on_fall and earlier is not None and not at_most(-earlier, STEEP):
        aim = replace(aim, on_fall=True)
        why = tr("The stop is repeated on a steep fall, and Sv may not border Sf.")
        cells = _row(
            line, tables, marker, aim, _stop(aim, step, CalculationStep(CellLimit.NEIGHBOURING_STOP, "12.3", None, why))
        )
    return MarkerApproach(marker, tuple(cells), danger)


def to_left_track(line: RouteProfile, tables: BrakingTables, marker: Marker) -> MarkerApproach:
    speed = LEFT_TRACK[str(marker.item.left_track)]
    why = tr("Y towards the left track is approached as a restriction to {speed} km/h.", speed=figure(speed))
    last = SchemeCell(
        CellMessage.RELEASE, "Y", None, (CellLimit.PLACE,), (CalculationStep(CellLimit.PLACE, "12.1.4", speed, why),)
    )
    shortened = bool(marker.item.shortened_permission.strip())
    aim = Aim(None, marker.signal, False, shortened, LineSpan(marker.signal, marker.signal, speed))
    return MarkerApproach(marker, tuple(_row(line, tables, marker, aim, last)), None)


def switched_off(line: RouteProfile, tables: BrakingTables, place: SwitchOff) -> MarkerApproach:
    if place.danger is None:
        message = tr(
            "No block or entry signal follows interval {name} in the data. Add it, or load more track.",
            name=place.item.name,
        )
        return MarkerApproach(place, (_unknown(Missing.TRACKS, message),) * (place.interval + 1), None)
    why = tr("HKT is switched off ahead, and the train must be able to stop behind {signal}.", signal=place.signal)
    last = SchemeCell(
        CellMessage.RELEASE, "Y", None, (CellLimit.PLACE,), (CalculationStep(CellLimit.PLACE, "12.1.4.1", None, why),)
    )
    onward = replace(line, speeds=line.speeds + place.speeds, gradients=line.gradients + place.gradients)
    cells = _row(onward, tables, place, Aim(None, place.danger, switched_off=True), last)
    return MarkerApproach(place, tuple(cells), place.danger)


def _row(
    line: RouteProfile, tables: BrakingTables, marker: Marker | SwitchOff, aim: Aim, last: SchemeCell
) -> list[SchemeCell]:
    cells = [_cell(limits_of(line, tables, index, aim), aim) for index in range(marker.interval)]
    return with_critical_lengths([*cells, last], line.edges)


def _stop(aim: Aim, *steps: CalculationStep) -> SchemeCell:
    return SchemeCell(CellMessage.STOP, "Sf" if aim.on_fall else "Sv", None, (steps[-1].limit,), steps)


def _unknown(missing: Missing | None, why: str) -> SchemeCell:
    return SchemeCell(
        CellMessage.UNKNOWN,
        "?",
        None,
        (CellLimit.PLACE,),
        (CalculationStep(CellLimit.PLACE, "12.1", None, why),),
        missing,
    )


def _cell(worked: Sequence[CalculatedStep], aim: Aim) -> SchemeCell:
    steps = tuple(each.step for each in worked)
    if unknown := [each for each in worked if each.step.allows is None]:
        return SchemeCell(CellMessage.UNKNOWN, "?", None, (unknown[0].step.limit,), steps, unknown[0].missing)
    speed = min(step.allows or 0 for step in steps)
    binding = [each for each in worked if each.step.allows == speed]
    set_by = tuple(dict.fromkeys(each.step.limit for each in binding))
    if not speed and aim.marker is None:
        return _unknown(None, tr("No speed fits before Y, and Y may not follow a stop. Send it elsewhere."))
    if not speed:
        return replace(_stop(aim, *steps), set_by=set_by)
    missing = Missing.BRAKING if all(each.missing for each in binding) else None
    return SchemeCell(CellMessage.SPEED, figure(speed), speed, set_by, steps, missing)


def level(cell: SchemeCell) -> float | None:
    """The speed that a cell brings a train down to, if it is known."""
    if cell.sends is CellMessage.RELEASE:
        return cell.steps[0].allows
    return 0 if cell.sends is CellMessage.STOP else cell.speed


def with_critical_lengths(row: Sequence[SchemeCell], edges: Sequence[float]) -> list[SchemeCell]:
    """Bilag 1. Lowering one run makes new neighbours, so the row is gone through until it stands."""
    cells = list(row)
    while True:
        runs = [(speed, list(run)) for speed, run in groupby(range(len(cells)), lambda index: level(cells[index]))]
        for (a, _), (b, run), (c, after) in zip(runs, runs[1:], runs[2:], strict=False):
            if a is None or b is None or c is None or not a > b > c:
                continue
            length = at_least(edges[run[-1] + 1] - edges[run[0]], CRITICAL[a])
            others = (step for index in run for step in cells[index].steps if step.limit is not CellLimit.SERVICE)
            if length or all((step.allows or 0) >= a for step in others):
                continue
            why = tr(
                "{speed} km/h would be sent for {measured} m; after {before} km/h it needs {required} m.",
                speed=figure(b),
                before=figure(a),
                **length.words,
            )
            step = CalculationStep(CellLimit.CRITICAL_LENGTH, "bilag 1", c, why, length.measured)
            lower = SchemeCell(CellMessage.SPEED, figure(c), c) if c else cells[after[0]]
            for index in run:
                steps, missing = (*cells[index].steps, step), cells[index].missing
                cells[index] = replace(lower, set_by=(CellLimit.CRITICAL_LENGTH,), steps=steps, missing=missing)
            break
        else:
            return cells

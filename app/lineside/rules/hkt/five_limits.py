"""The five limits on what an interval may send (12.2.1 to 12.2.5)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from lineside.language import local_number, tr
from lineside.model.findings import Missing
from lineside.model.quantities import MILLIMETRE, figure
from lineside.model.survey.braking import Brake
from lineside.rules.hkt import BOOK, SPEEDS, TRAIN
from lineside.rules.hkt.braking import BrakingTables
from lineside.rules.hkt.routes import RouteProfile, lowest
from lineside.rules.hooks.scheme import CalculationStep, CellLimit, LineSpan
from lineside.rules.limits import at_least, at_most

STEEP: float = BOOK.figures["scheme"]["steep_fall"]
STEEPEST: float = BOOK.figures["train"]["steepest_fall"]


class CalculatedStep(NamedTuple):
    """One limit on an interval's speed as it was worked out, with any data that was lacking."""

    step: CalculationStep
    missing: Missing | None = None  # beside a speed: a higher one might do, but the table does not give it


@dataclass(frozen=True)
class Aim:
    """The target that a row of the scheme brakes for."""

    marker: float | None  # along; None if the train carries on
    danger: float
    on_fall: bool = False  # the stop is Sf
    shortened: bool = False  # bilag 5 is permitted
    restriction: LineSpan | None = None  # one that this row alone has
    switched_off: bool = False  # it carries on, but must be able to stop at the danger point


def limits_of(line: RouteProfile, tables: BrakingTables, index: int, aim: Aim) -> list[CalculatedStep]:
    start, end = line.edges[index : index + 2]
    found = [_speed(CellLimit.LINE_SPEED, "12.2.1", lowest(line.speeds, start, end))]
    if aim.marker is not None or aim.switched_off:
        found.append(_braking(line, tables, aim, CellLimit.EMERGENCY, end, aim.danger, 0))
    if aim.marker is not None:
        found.append(_braking(line, tables, aim, CellLimit.SERVICE, end, aim.marker, 0))
    if any(each.start < start and not at_most(each.end, start - TRAIN) for each in line.speeds):
        found.append(_speed(CellLimit.RESTRICTION_BEHIND, "12.2.4", lowest(line.speeds, start - TRAIN, start)))
    for each in sorted((*line.speeds, *filter(None, [aim.restriction])), key=lambda span: span.start):
        if at_least(each.start, end) and at_most(each.start, aim.danger):
            if each.value is None:
                found.append(_speed(CellLimit.RESTRICTION_AHEAD, "12.2.5", None))
            elif each.value < SPEEDS[-1]:
                found.append(_braking(line, tables, aim, CellLimit.RESTRICTION_AHEAD, end, each.start, each.value))
    return found


def _speed(limit: CellLimit, clause: str, speed: float | None) -> CalculatedStep:
    if speed is None:
        message = tr("Line speeds are missing on the route, or within a train's length before it. Load them.")
        return CalculatedStep(CalculationStep(limit, clause, None, message), Missing.SPEEDS)
    allows = max((each for each in SPEEDS if at_most(each, speed)), default=0)
    return CalculatedStep(
        CalculationStep(limit, clause, allows, tr("The lowest line speed there is {speed} km/h.", speed=figure(speed)))
    )


def _braking(
    line: RouteProfile, tables: BrakingTables, aim: Aim, limit: CellLimit, start: float, end: float, target: float
) -> CalculatedStep:
    whole = _look_up(line, tables, aim, limit, start, end, target)
    if not aim.shortened or whole.step.allows is None:
        return whole
    parts = (_look_up(line, tables, aim, limit, *part, target) for part in _parts(line, start, end))
    best = max([whole, *parts], key=lambda each: each.step.allows or 0)
    return best if best is whole else best._replace(step=best.step._replace(clause=f"{best.step.clause}, bilag 5"))


def _parts(line: RouteProfile, start: float, end: float) -> Iterator[tuple[float, float]]:
    """The stretch without its last gradients, or from where the train has left its first."""
    for each in line.gradients:
        if start < each.start < end:
            yield start, each.start
        if start < each.end + TRAIN < end:
            yield each.end + TRAIN, end


def _look_up(
    line: RouteProfile, tables: BrakingTables, aim: Aim, limit: CellLimit, start: float, end: float, target: float
) -> CalculatedStep:
    clause = {CellLimit.EMERGENCY: "12.2.2", CellLimit.SERVICE: "12.2.3"}.get(limit, "12.2.5")
    brake = Brake.SERVICE if limit is CellLimit.SERVICE else Brake.EMERGENCY
    room, gradient = end - start, lowest(line.gradients, start - TRAIN, end)
    if gradient is None:
        return CalculatedStep(CalculationStep(limit, clause, None, no_gradients(), room), Missing.GRADIENTS)
    if not at_most(-gradient, STEEPEST):
        return CalculatedStep(CalculationStep(limit, clause, None, too_steep(gradient), room, gradient))
    used = min(gradient, -STEEP - MILLIMETRE) if aim.on_fall else gradient
    needs = tables.needs(brake, used, target)
    allows = max((speed for speed, need in needs.items() if at_least(room, need)), default=0)
    higher = next((speed for speed in SPEEDS if speed > allows), None)
    words = [
        tr("There is {room} m, at {gradient} ‰ at worst.", room=figure(room), gradient=local_number(f"{gradient:g}"))
    ]
    if used != gradient:
        words.append(tr("Sf takes the table for falls over {fall} ‰.", fall=figure(STEEP)))
    for speed in allows, higher:
        if speed and needs.get(speed):
            figures = {"speed": figure(speed), "target": figure(target), "need": figure(needs[speed])}
            words.append(tr("{speed} to {target} km/h needs {need} m.", **figures))
    if higher is None or higher in needs:
        return CalculatedStep(CalculationStep(limit, clause, allows, " ".join(words), room, gradient))
    lack = tr(
        "The braking tables lack {brake} from {speed} to {target} km/h at {gradient} ‰. Add it.",
        brake=brake.value,
        speed=figure(higher),
        target=figure(target),
        gradient=local_number(f"{used:g}"),
    )
    return CalculatedStep(CalculationStep(limit, clause, allows or None, lack, room, gradient), Missing.BRAKING)


def no_gradients() -> str:
    return tr("Gradients are missing on the route, or within a train's length before it. Load them.")


def too_steep(gradient: float) -> str:
    return tr(
        "The line falls {fall} ‰, and the method holds up to {most} ‰. Ask Banedanmark.",
        fall=local_number(f"{-gradient:g}"),
        most=figure(STEEPEST),
    )

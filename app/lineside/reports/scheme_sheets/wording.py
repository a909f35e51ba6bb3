"""The words about a train control scheme that its printed sheets and its panel share."""

from lineside.language import tr
from lineside.model.quantities import figure
from lineside.rules.hooks.scheme import CellMessage, Interval, Scheme, SchemeCell


def banner(scheme: Scheme) -> str:
    """Return the reason why nothing may be built from a scheme, or "" if there is none."""
    if scheme.made_up:
        return tr("MADE-UP BRAKING TABLE: NOT FOR USE")
    if not scheme.braking_table and not scheme.rows:
        return tr("NO BRAKING TABLE: NOT CHECKED")
    unknown = any(cell and cell.sends is CellMessage.UNKNOWN for row in scheme.rows for cell in row.cells)
    return tr("DATA IS MISSING: NOT CHECKED") if unknown or scheme.not_checked or not scheme.rows else ""


def notes(scheme: Scheme) -> list[str]:
    """Return a scheme's notes, the gravest first."""
    return [
        *(tr("Not checked: {text}", text=text) for text in scheme.not_checked),
        *(tr("To review: {text}", text=text) for text in scheme.reviews),
        *scheme.notes,
    ]


def direction(scheme: Scheme) -> str:
    """Return a route's direction of travel, by the mileages of its ends."""
    if not scheme.intervals:
        return ""
    first, last = scheme.intervals[0].start_mileage, scheme.intervals[-1].end_mileage
    return tr("Left to right, from {first} to {last}", first=first, last=last)


def length_text(interval: Interval) -> str:
    designed = figure(round(interval.length, 1))
    return designed if interval.measured is None else f"{designed} ({figure(round(interval.measured, 1))})"


def working(interval: Interval, cell: SchemeCell) -> list[str]:
    """Return the lines that explain a cell: which limit set it, and then what each one allows."""
    if cell.sends is CellMessage.OCCUPIED:
        return [tr("Interval {name} is occupied.", name=interval.name)]
    lines = [tr("Interval {name} sends {text}.", name=interval.name, text=cell.text)]
    if cell.sends is CellMessage.UNKNOWN:
        lines = [tr("What interval {name} sends is not known, since data is missing.", name=interval.name)]
    elif cell.set_by:
        lines.append(tr("Set by: {limits}", limits="; ".join(limit.label for limit in cell.set_by)))
    for step in cell.steps:
        allows = "" if step.allows is None else f" → {figure(step.allows)} km/h"
        lines.append(
            f"{'▸' if step.limit in cell.set_by else '·'} {step.clause} {step.limit.label}{allows}. {step.working}"
        )
    return lines

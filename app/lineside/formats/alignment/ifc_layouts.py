"""Reads the three layouts of an IFC alignment from their design parameters: plan, rail level and cant."""

import math
from cmath import phase, rect
from itertools import pairwise

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.alignment.ifc_model import IfcModel, PlacementFrame
from lineside.formats.alignment.landxml_levels import LARGEST_CANT, cant_on_track, note_profile_gaps, without_repeats
from lineside.formats.alignment.landxml_plan import (
    LARGEST_MISS,
    LONGEST,
    ROUNDING,
    Notes,
    curvature_of,
    curved,
    note_kink,
)
from lineside.formats.alignment.step_file import Entity
from lineside.formats.survey.import_context import Area, area_of
from lineside.geometry import transitions
from lineside.geometry.arrays import Floats
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import SAME_POINT, MeasuredLine
from lineside.geometry.profile import SLACK, Profile, ProfilePoint
from lineside.language import tr
from lineside.model.track import CantPivot, CantPoint

_SHAPES = {
    "BLOSSCURVE": "bloss",
    "COSINECURVE": "cosine",
    "SINECURVE": "sine",
    "HELMERTCURVE": "helmert",
    "BIQUADRATICPARABOLA": "helmert",  # its name in drafts of the schema
    "VIENNESEBEND": "viennese",
}
_RAMPS = {**_SHAPES, "CONSTANTCANT": "linear", "LINEARTRANSITION": "linear"}
_RAMP_POINTS = 33
_PIVOT_MISS = 5.0  # millimetres


def segments_of(model: IfcModel, layout: Entity) -> list[Entity]:
    return [item.link(7, layout.type + "SEGMENT") for item in model.nested[layout]]


def _place(segment: Entity) -> str:
    return tr("segment #{id}", id=segment.id)


def _unknown(segment: Entity) -> InputError:
    return InputError(tr("Lineside does not read the type '{sort}'. Export it as another.", sort=segment.text(8)[:40]))


def _length(model: IfcModel, segment: Entity, index: int) -> float:
    if not 0 <= (length := model.length(segment, index)) <= LONGEST:
        raise InputError(tr("its length is negative or over 2,000 km. Correct it."))
    return length


def area_of_plan(model: IfcModel, alignment: Entity) -> Area | None:
    """An area that holds an alignment, even if its segments do not fit together. None if it cannot be told."""
    try:
        frame, points = model.frame(alignment), []
        for segment in segments_of(model, model.layouts(alignment, "IFCALIGNMENTHORIZONTAL")[0]):
            start, reach = _start(model, segment, frame), model.length(segment, 6)
            end = start + rect(reach, segment.number(3) * model.angle + frame.turn)
            points += [(start.real, start.imag), (end.real, end.imag)]
    except InputError:
        return None
    return area_of(points)


def _start(model: IfcModel, segment: Entity, frame: PlacementFrame) -> complex:
    return frame.place(complex(*segment.link(2, "IFCCARTESIANPOINT").numbers(0)[:2]) * model.unit)


def _origin(model: IfcModel, segments: list[Entity], start: float) -> float:
    """The distance along that a layout gives to the plan's start: 0, or the `start` that an RC4 plan may state."""
    first = model.length(segments[0], 2)
    return start if abs(first - start) < abs(first) else 0.0


def read_plan(model: IfcModel, layout: Entity, frame: PlacementFrame, notes: Notes) -> MeasuredLine:
    """Return the centre line of a horizontal layout.

    Each segment starts where the file says, and must lead to the start of the next.
    """
    segments = segments_of(model, layout)
    starts = [_start(model, item, frame) for item in segments]
    elements: list[AlignmentElement] = []
    distance, worst = 0.0, (0.0, 0.0)
    for count, (segment, start, end) in enumerate(zip(segments, starts, [*starts[1:], None], strict=True), 1):
        with located(_place(segment)):
            parts = _elements(model, segment, start, end, frame.turn)
            miss = 0.0 if end is None else abs((transitions.end_of(parts) if parts else start) - end)
            if miss > LARGEST_MISS:
                raise InputError(tr("it ends {gap:.3f} m from the start of the next. Close the gap.", gap=miss))
        if end is None and parts and segment.text(8) == "CUBIC":
            notes.append(
                (distance, tr("It ends in a cubic transition with no stated end, which is read as a clothoid."))
            )
        note_kink(elements, parts, distance, count, notes)
        worst = max(worst, (miss, distance))
        elements += parts
        distance += sum(part.length for part in parts)
    if worst[0] > ROUNDING:
        notes.append(
            (worst[1], tr("Its elements miss their stated ends by up to {miss:.0f} mm.", miss=worst[0] * 1000))
        )
    return MeasuredLine.from_elements(elements)


def _elements(
    model: IfcModel, segment: Entity, start: complex, end: complex | None, turn: float
) -> list[AlignmentElement]:
    sort, length = segment.text(8), _length(model, segment, 6)
    if length < SAME_POINT:
        return []
    radii = [
        0.0 if sort == "LINE" else model.length(segment, index) for index in (4, 4 if sort == "CIRCULARARC" else 5)
    ]
    first, last = (math.copysign(curvature_of(radius), radius) if radius else 0.0 for radius in radii)
    span = curved(start, length, first, last, segment.number(3) * model.angle + turn)
    if sort in ("LINE", "CIRCULARARC", "CLOTHOID"):
        return [span]
    if sort == "VIENNESEBEND":
        if end is None:
            raise InputError(tr("a Viennese bend cannot be the last segment. Export the closing segment too."))
        return transitions.viennese_to(span, end)
    if sort != "CUBIC" and sort not in _SHAPES:
        raise _unknown(segment)
    chains = [transitions.as_clothoids(span, law) for law in transitions.LAWS[_SHAPES.get(sort, "cubic")]]
    return chains[0] if end is None else transitions.ending_nearest(chains, end)


def read_profile(
    model: IfcModel, layout: Entity, height: float, plan_start: float, length: float, notes: Notes
) -> Profile | None:
    segments = segments_of(model, layout)
    origin = _origin(model, segments, plan_start)
    points: list[ProfilePoint] = []
    stated: list[tuple[Entity, ProfilePoint]] = []
    reached: ProfilePoint | None = None
    gradient = math.inf
    for segment in segments:
        with located(_place(segment)):
            if (run := _length(model, segment, 3)) < SAME_POINT:
                continue
            start = ProfilePoint(model.length(segment, 2) - origin, model.length(segment, 4) + height)
            entry = segment.number(5)
            leaving = entry if segment.text(8) == "CONSTANTGRADIENT" else segment.number(6)
            if max(abs(entry), abs(leaving)) > 1:
                raise InputError(tr("its gradient is steeper than 1:1. Export gradients as ratios."))
            if reached and start.distance - reached.distance > SLACK:
                points += [reached, ProfilePoint((reached.distance + start.distance) / 2, math.nan), start]
                gap = start.distance - reached.distance
                notes.append(
                    (reached.distance, tr("Its profile leaves {length:.1f} m without a rail level.", length=gap))
                )
            elif abs(entry - gradient) > 1e-6:
                points.append(start)
            corner = _corner(segment, start, run, entry, leaving)
            points += [corner] if any(corner[2:]) else []
            end = start.distance + run
            reached, gradient = ProfilePoint(end, corner.altitude + leaving * (end - corner.distance)), leaving
            stated += [(segment, start), (segment, reached)]
    if reached is None:
        return None
    with located(tr("profile")):
        profile = Profile.from_points(without_repeats([*points, reached]))
        levels = profile.altitude([point.distance for _, point in stated])
        misses = np.nan_to_num(np.abs(levels - [point.altitude for _, point in stated]))
        if misses.max() > LARGEST_MISS:
            with located(_place(stated[misses.argmax()][0])):
                raise InputError(tr("its level misses its neighbours' by {miss:.3f} m. Correct it.", miss=misses.max()))
    note_profile_gaps(points[0].distance, reached.distance, length, notes)
    return profile


def _corner(segment: Entity, start: ProfilePoint, run: float, entry: float, leaving: float) -> ProfilePoint:
    """Return the point where a vertical segment's tangents meet.

    Writers disagree on the radius's sign, so the gradients give the curve.
    """
    if segment.text(8) not in ("CONSTANTGRADIENT", "PARABOLICARC", "CIRCULARARC"):
        raise _unknown(segment)
    if abs(leaving - entry) < 1e-9:
        return start
    if segment.text(8) == "PARABOLICARC":
        return ProfilePoint(start.distance + run / 2, start.altitude + entry * run / 2, 0.0, run / 2, run / 2)
    first, last = phase(complex(1, entry)), phase(complex(1, leaving))
    radius = run / abs(math.sin(last) - math.sin(first))
    reach = radius * math.tan(abs(last - first) / 2) * math.cos(first)
    return ProfilePoint(start.distance + reach, start.altitude + entry * reach, radius)


def read_cant(
    model: IfcModel, layout: Entity, plan_start: float, line: MeasuredLine, notes: Notes
) -> tuple[tuple[CantPoint, ...], CantPivot]:
    segments = segments_of(model, layout)
    origin = _origin(model, segments, plan_start)
    points: list[CantPoint] = []
    rails: list[tuple[float, float]] = []  # how high the left and the right one lie over the profile
    for segment in segments:
        with located(_place(segment)):
            if (run := _length(model, segment, 3)) < SAME_POINT:
                continue
            if (ramp := _RAMPS.get(segment.text(8))) is None:
                raise _unknown(segment)
            start, left, right = model.length(segment, 2) - origin, segment.number(4), segment.number(6)
            rails += [(left, right), (segment.number(5, left), segment.number(7, right))]
            first, last = ((one - other) * model.unit * 1000 for one, other in rails[-2:])
            if (largest := max(abs(first), abs(last))) > LARGEST_CANT:
                raise InputError(
                    tr("its cant reaches {cant:g} mm, more than any track has. Check the unit.", cant=largest)
                )
            gap = start - points[-1].distance if points else 0.0
            if gap < -SLACK:
                raise InputError(tr("the cant is out of order. Give it in rising mileage."))
        if gap > SLACK and (first or points[-1].cant):
            notes.append(
                (start, tr("Its cant has a gap of {length:.1f} m, which is read as a straight ramp.", length=gap))
            )
        shares = np.linspace(0.0, 1.0, 2 if ramp == "linear" else _RAMP_POINTS)
        cants = first + (last - first) * transitions.RAMPS[ramp](shares)
        at = np.maximum(start + run * shares, points[-1].distance if points else start)
        points += map(CantPoint, at.tolist(), cants.tolist())
    kept = points[:1] + [point for before, point in pairwise(points) if math.dist(before, point) > 1e-6]
    if not kept:
        return (), CantPivot.CENTRE
    _check_side(kept, line)
    return cant_on_track(kept, line.length, notes), _pivot(np.array(rails) * model.unit * 1000, notes)


def _check_side(points: list[CantPoint], line: MeasuredLine) -> None:
    """Refuse cant that raises the inner rail in every curve, both to the left and to the right.

    A turnout's branch alone may have adverse cant.
    """
    at, cant = np.array(points).T
    middles, cant = (at[:-1] + at[1:]) / 2, (cant[:-1] + cant[1:]) / 2
    canted = (np.abs(cant) > 1) & (np.diff(at) > SLACK) & (middles > 0) & (middles < line.length)
    bend = line.curvature(middles[canted]) if canted.any() else np.zeros(0)
    if (bend > 0).any() and (bend < 0).any() and (bend * cant[canted] >= 0).all():
        raise InputError(
            tr("its cant raises the inner rail in every curve. Check that left and right are not swapped.")
        )


def _pivot(rails: Floats, notes: Notes) -> CantPivot:
    """The point that stays at the profile's level, given rows of the left and the right rail's height over it."""
    cant, lift = rails[:, 0] - rails[:, 1], rails.mean(axis=1)
    misses = {pivot: float(np.abs(pivot.lift(cant) - lift).max()) for pivot in CantPivot}
    best = min(misses, key=lambda pivot: round(misses[pivot], 1))
    if misses[best] > _PIVOT_MISS:
        message = tr(
            "Its cant turns about no one point, so its rails may be {miss:.0f} mm off in level.", miss=misses[best]
        )
        notes.append((0.0, message))
    return best

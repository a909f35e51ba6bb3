"""Makes one track of surveyed vertices, and says what had to be done to them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.survey.import_context import ImportContext, area_of
from lineside.geometry.arrays import Flags, Floats, frozen
from lineside.geometry.line import MeasuredLine
from lineside.geometry.noise import cleaned, segment_lengths
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.position import Position
from lineside.model.track import Track

NO_LEVEL = -99.0  # and below, and 0: what GIS programs write where they have no height
NO_ALTITUDE = 9000.0  # and above, as 9999 and 32767 are
MEASURE_TOLERANCE = 0.05
_RAILS = 1.40, 1.56  # standard gauge, between running edges or between the middles of the heads
_RAIL_SAMPLES, _VERTICES = 20, 64
_TURNING_BACK = np.radians(135)
_ROUGH = 0.05
_SPIKE = 0.25  # a level this far from its neighbours' is no noise
_SHARPEST_CREST = 300.0  # the radius that would pass through it and them; no track is laid so
_STEEPEST = 0.15
_SMALL_JUMP = 1.0  # in mileage; it matters little where between two vertices such a one lies


def surveyed_track(
    name: str,
    points: Floats,
    gaps: list[tuple[int, float]],
    start: Mileage | None,
    file: str,
    context: ImportContext,
    rounding: float = 0.0,
) -> Track:
    """The track through rows of x, y, z and M. `rounding` is how far rounding may have moved two M values apart."""
    _check_zigzag(points)
    clean = cleaned(points[:, :2])
    line = MeasuredLine.from_points(clean.points)
    _check_order(line)
    knots = np.append(0.0, segment_lengths(clean.points).cumsum()).clip(max=line.length)
    raw = np.append(0.0, segment_lengths(points).cumsum())
    along = np.interp(raw, raw[clean.kept], knots)
    if clean.noise:
        message = tr(
            "track {track} has survey noise of about {noise:.0f} mm, and was smoothed in plan. "
            "No point moved more than {moved:.0f} mm.",
            track=name,
            noise=1000 * clean.noise,
            moved=1000 * clean.moved.max(),
        )
        tell = context.warn if clean.noise > _ROUGH else context.note
        tell(file, message, Position(name, float(knots[clean.moved.argmax()])))
    for vertex, gap in gaps:
        message = tr("a gap of {gap:.2f} m in track {track} was closed.", gap=gap, track=name)
        context.note(file, message, Position(name, float(along[vertex])))
    levels = levels_of(points)[clean.kept]
    if (spikes := _spikes(knots, levels)).any():
        message = tr(
            "the level of track {track} jumps at {count} points, so it is taken as unknown there. Correct their z.",
            track=name,
            count=spikes.sum(),
        )
        context.warn(file, message, Position(name, float(knots[spikes.argmax()])))
        levels[spikes] = np.nan
    context.polylines[name] = np.column_stack([clean.points, levels])
    scale = _measured(name, along, points, MEASURE_TOLERANCE + 6 * clean.noise + rounding, start, file, context)
    if scale is None and start is None:
        context.without_mileage.add(name)
    scale = replace(scale, length=line.length) if scale else MileageScale(line.length, start or Mileage(0.0))
    return Track(name, line, scale, _profile(knots, levels))


def levels_of(points: Floats) -> Floats:
    """Return the z of each point, with NaN for 0 and the other values that stand for no level."""
    return np.where(
        (points[:, 2] == 0) | ~((points[:, 2] > NO_LEVEL) & (points[:, 2] < NO_ALTITUDE)), np.nan, points[:, 2]
    )


def _spikes(knots: Floats, levels: Floats) -> Flags:
    """Return which levels no track can have: those on too sharp a crest or dip, and at the ends of too steep a rise."""
    found, known = np.zeros(len(levels), bool), np.flatnonzero(~np.isnan(levels))
    run, rise = np.diff(knots[known]), np.diff(levels[known])
    off = np.abs(rise[:-1] * run[1:] - rise[1:] * run[:-1]) / np.maximum(run[:-1] + run[1:], 1e-9)
    steep = (np.abs(rise) > _SPIKE) & (np.abs(rise) > _STEEPEST * run)
    found[known[1:-1]] = (off > _SPIKE) & (run[:-1] * run[1:] < 2 * off * _SHARPEST_CREST)
    found[known[:-1][steep]] = found[known[1:][steep]] = True
    return found


def turned_round(track: Track, file: str, context: ImportContext) -> Track | None:
    """The track drawn the other way. None unless it was just read, and nothing rests on its direction."""
    if track.name not in context.polylines or track.name not in context.without_mileage or track.speeds or track.cant:
        return None
    points = context.polylines.pop(track.name)[::-1]
    line = MeasuredLine.from_points(points)
    for number, remark in enumerate(context.remarks):
        if remark.position and remark.position.track == track.name:
            place = Position(track.name, max(line.length - remark.position.distance, 0.0))
            context.remarks[number] = replace(remark, position=place)
    message = tr("track {track} is drawn against its mileage, and was turned round.", track=track.name)
    context.note(file, message, Position(track.name, 0.0))
    profile = _profile(np.append(0.0, segment_lengths(points).cumsum()), points[:, 2])
    return replace(track, line=line, scale=MileageScale(line.length, Mileage(0.0)), profile=profile)


def rail_pairs(lines: list[Floats]) -> list[tuple[int, int]]:
    """The lines, given as rows of x and y, that lie a gauge apart for most of the length of one of them."""
    shapes = np.array([shapely.linestrings(line[:, :2]) for line in lines])
    long = np.flatnonzero(shapely.length(shapes) > 10)
    shares = np.linspace(0, 1, _RAIL_SAMPLES)
    samples = shapely.line_interpolate_point(shapes[long, None], shares, normalized=True).ravel()
    # Each line in short parts, or a sample would be measured against all of a long one.
    cuts = [(number, first) for number, line in enumerate(lines) for first in range(0, len(line) - 1, _VERTICES)]
    parts = np.array([shapely.linestrings(lines[number][first : first + _VERTICES + 1, :2]) for number, first in cuts])
    sample, part = shapely.STRtree(parts).query(samples, "dwithin", distance=_RAILS[1])
    gaps: dict[tuple[int, int], Floats] = defaultdict(lambda: np.full(_RAIL_SAMPLES, np.inf))
    for at, near, gap in zip(
        sample.tolist(), part.tolist(), shapely.distance(samples[sample], parts[part]), strict=True
    ):
        if (own := long.item(at // _RAIL_SAMPLES)) != (other := cuts[near][0]):
            gaps[own, other][at % _RAIL_SAMPLES] = min(gap, gaps[own, other][at % _RAIL_SAMPLES])
    return sorted({(min(pair), max(pair)) for pair, found in gaps.items() if _gauge_apart(found) > 0.6})


def _gauge_apart(distances: Floats) -> float:
    return float(((_RAILS[0] <= distances) & (distances <= _RAILS[1])).mean())


def _turns(headings: Floats) -> Floats:
    return np.abs((np.diff(headings) + np.pi) % (2 * np.pi) - np.pi)


def _check_zigzag(points: Floats) -> None:
    east, north = np.diff(points[:, :2], axis=0).T
    if (
        len(points) > 5
        and _gauge_apart(segment_lengths(points)) > 0.4
        and np.median(_turns(np.arctan2(north, east))) > 0.7
    ):
        raise InputError(tr("its points lie on the two rails in turn. Give the centre line between them."))


def _check_order(line: MeasuredLine) -> None:
    if (back := _turns(line.pieces[:, 2]) > _TURNING_BACK).any():
        x, y = line.pieces[1 + back.argmax(), :2]
        message = tr("it turns back on itself at {x:.3f}, {y:.3f}. Give its points in rising mileage.", x=x, y=y)
        raise InputError(message)


def _measured(
    name: str, along: Floats, points: Floats, tolerance: float, start: Mileage | None, file: str, context: ImportContext
) -> MileageScale | None:
    """The mileage that M values give, in metres or kilometres, with a break wherever they leave the line's length."""

    def doubt(message: str, places: Floats) -> None:
        context.leave_unread(file, name, "mileage", message, area_of([places[:, :2]]))

    known, length = np.flatnonzero(np.isfinite(points[:, 3])), float(along[-1])
    along, measures = along[known], points[known, 3]
    if len(measures) < 2 or not np.ptp(measures) or not (np.diff(along) > MEASURE_TOLERANCE).any():
        return None
    stride = max(int(np.searchsorted(along, along[0] + 30 * (tolerance - MEASURE_TOLERANCE))), 1)  # past the rounding
    stride = min(stride, len(along) - 1)
    runs, rises = along[stride:] - along[:-stride], measures[stride:] - measures[:-stride]
    rate = float(np.median(rises[runs > MEASURE_TOLERANCE] / runs[runs > MEASURE_TOLERANCE]))
    unit = next((unit for unit in (1, 1000) if 0.9 < rate * unit < 1.1), None)
    if unit is None:
        message = tr(
            "the mileages or M values of track {track} fit its length neither as metres nor as kilometres, "
            "and are not used.",
            track=name,
        )
        doubt(message, points)
        return None
    metres = measures * unit
    found, unplaced = [MileageBreak(0.0, Mileage(float(metres[0] - along[0])))], []
    for number, (distance, label) in enumerate(zip(along.tolist(), metres.tolist(), strict=True)):
        if (jump := abs(label - found[-1].ahead.metres - distance + found[-1].distance)) > tolerance:
            found.append(MileageBreak(min(distance, length - 1e-6), Mileage(label)))
            if jump > _SMALL_JUMP + tolerance and distance - along[number - 1] > _SMALL_JUMP:
                unplaced.append(number)
    if start and abs(found[0].ahead.metres - start.metres) > tolerance:
        message = tr("the M values of track {track} are not used, since start_mileage differs from them.", track=name)
        if found[1:] or abs(found[0].ahead.metres) > tolerance:
            doubt(message, points)
        else:  # they only count the distance along the line
            context.warn(file, message, Position(name, 0.0))
        return None
    for number in unplaced[:20]:
        message = tr(
            "the mileage of track {track} goes from {first} to {second} in {length:.1f} m. "
            "Correct it, or give the break in a mileage table.",
            track=name,
            first=Mileage(metres.item(number - 1)),
            second=Mileage(metres.item(number)),
            length=along[number] - along[number - 1],
        )
        doubt(message, points if unplaced[20:] else points[known[number - 1] : known[number] + 1])
    message = tr(
        "track {track} takes its mileage from its M values or mileage columns. Breaks: {count}.",
        track=name,
        count=len(found) - 1,
    )
    context.note(file, message, Position(name, found[:2][-1].distance))
    return MileageScale(length, start or found[0].ahead, tuple(found[1:]))


def _profile(knots: Floats, levels: Floats) -> Profile | None:
    known = ~np.isnan(levels)
    if not (known[:-1] & known[1:]).any():
        return None
    kept = known | np.append(False, known[:-1])  # one unknown point marks a whole gap
    kept[np.flatnonzero(known)[-1] + 1 :] = False
    rows = np.zeros((kept.sum(), len(ProfilePoint._fields)))  # with no vertical curves
    rows[:, 0], rows[:, 1] = knots[kept], levels[kept]
    return Profile(frozen(rows))

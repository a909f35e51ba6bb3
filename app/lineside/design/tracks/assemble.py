"""Builds one track from parts of others. Its geometry is exact, and all that is given along it keeps its place."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from lineside.design.tracks.levels import joined_profile
from lineside.design.tracks.parts import Part, PlacedPart, placed
from lineside.errors import InputError
from lineside.geometry.arrays import frozen
from lineside.geometry.line import MeasuredLine
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.position import merge_stretches
from lineside.model.track import Attributes, CantPivot, CantPoint, DrawnStretch, SpeedRange, Track, sorted_speeds

T = TypeVar("T")
Sources = Sequence[tuple[Track, PlacedPart]]
_SAME_LABEL = 0.01  # metres; a smaller jump in the mileage at a seam is rounding
_LARGEST_BREAK = 200.0  # a piece from 0+000 whose labels miss the next one's by more has no mileage of its own


def assembled(name: str, parts: Sequence[Part], tracks: Mapping[str, Track]) -> Track:
    """Return the track that some parts make, end to end."""
    line = _line(parts, tracks)
    sources = [(tracks[each.part.track], each) for each in placed(name, parts, line.length)]
    if (schematic := _agreed([track.schematic for track, _ in sources])) is None:
        raise InputError(tr("a schematic track and a surveyed one cannot be one track. Join each kind by itself."))
    roles = [track.role for track, _ in sources]
    positions = [
        track.position.reversed() if track.position and each.part.sign < 0 else track.position
        for track, each in sources
    ]
    main = _agreed([role for role in roles if role])  # a side track's role waives rules, so it never spreads
    drawn = merge_stretches(new for track, each in sources for old in track.drawn if (new := each.overlap(*old)))
    return Track(
        name,
        line,
        _scale(sources, line.length),
        joined_profile(sources),
        _speeds(sources),
        _cant(sources),
        main if main and main.is_main else _agreed(roles),
        _agreed(positions),
        _attributes(sources),
        _pivot(sources),
        tuple(DrawnStretch(stretch.start, stretch.end) for stretch in drawn),
        schematic,
    )


def _agreed(values: Sequence[T]) -> T | None:
    return values[0] if len(set(values)) == 1 else None


def _line(parts: Sequence[Part], tracks: Mapping[str, Track]) -> MeasuredLine:
    rows = []
    for part in parts:
        line = tracks[part.track].line.part(part.start, part.end)
        rows.append(line.pieces)
        if part.gap:  # straight on, since a link to the next part's start could be a kink
            rows.append(np.array([[*line.place(line.length), part.gap, 0.0, 0.0]]))
    return MeasuredLine(frozen(np.concatenate(rows)))


def _scale(sources: Sources, length: float) -> MileageScale:
    """Return the labels. Parts with a mileage keep it, unless they are turned; the others count on from those."""
    own = [source for source in sources if source[0].has_mileage and source[1].part.sign > 0]
    if not own and len(sources) > 1:
        return MileageScale(length, Mileage(0.0))
    marks = [mark for source in own or sources for mark in _marks(*source)]
    first = _marks(*sources[0])[0]
    start = marks[0].ahead.metres - marks[0].distance
    if sources[0][1].part.sign > 0 and abs(first.ahead.metres - start) <= _LARGEST_BREAK:
        start = first.ahead.metres
    kept = [MileageBreak(0.0, Mileage(start))]
    for mark in marks:
        if abs(kept[-1].ahead.metres + mark.distance - kept[-1].distance - mark.ahead.metres) > _SAME_LABEL:
            kept.append(mark)
    return MileageScale(length, kept[0].ahead, tuple(kept[1:]))


def _marks(track: Track, each: PlacedPart) -> list[MileageBreak]:
    """Return where each run of a part's labels starts. A turned track has the same labels, from its other end."""
    runs, marks = track.scale.runs, []
    for run in runs[:: each.part.sign]:
        if new := each.overlap(run.start, run.end):
            label = run.first + each.part.start + each.part.sign * (new.start - each.before) - run.start
            label = label if each.part.sign > 0 else runs[0].first + runs[-1].last - label
            marks.append(MileageBreak(new.start, Mileage(round(label, 9))))
    return marks


def _speeds(sources: Sources) -> tuple[SpeedRange, ...]:
    found: list[SpeedRange] = []
    for track, each in sources:
        earlier = {limit[2:]: index for index, limit in enumerate(found) if limit.end > each.before - 0.01}
        for old in track.speeds[:: each.part.sign]:
            if new := each.overlap(old.start, old.end):
                limit = old._replace(start=new.start, end=new.end, direction=old.direction and each.way(old.direction))
                if new.start < each.before + 0.01 and (index := earlier.get(limit[2:])) is not None:
                    found[index] = found[index]._replace(end=new.end)
                else:
                    found.append(limit)
    return sorted_speeds(found)


def _cant(sources: Sources) -> tuple[CantPoint, ...]:
    found: list[CantPoint] = []
    for track, each in sources:
        if not track.cant:
            continue
        stretch, sign = each.part.stretch, each.part.sign
        low, high = max(stretch.start, track.cant[0].distance), min(stretch.end, track.cant[-1].distance)
        old = [point for point in track.cant if low <= point.distance <= high]
        if low > high:  # the cant is known to be none here
            old = [CantPoint(stretch.start, 0.0), CantPoint(stretch.end, 0.0)]
        elif not old or old[0].distance > low:
            old.insert(0, CantPoint(low, float(track.cant_at(low))))
        if old[-1].distance < high and low <= high:
            old.append(CantPoint(high, float(track.cant_at(high))))
        new = [CantPoint(each.along(at), sign * cant + 0.0) for at, cant in old[::sign]]
        if found and new[0].distance - found[-1].distance > 3.0:  # there is none between the two
            found += [CantPoint(point.distance, 0.0) for point in (found[-1], new[0]) if point.cant]
        elif found:
            new[0] = new[0]._replace(distance=max(new[0].distance, found[-1].distance))
            new = new[1:] if math.dist(new[0], found[-1]) < 1e-6 else new
        found += new
    return tuple(found)


def _pivot(sources: Sources) -> CantPivot:
    canted = [source for source in sources if any(point.cant for point in source[0].cant)] or sources[:1]
    pivot = _agreed([track.cant_pivot if each.part.sign > 0 else track.cant_pivot.reversed() for track, each in canted])
    if pivot is None:
        raise InputError(tr("the pieces give their levels for different rails, so they cannot be one track."))
    return pivot


def _attributes(sources: Sources) -> Attributes:
    """Return every column of the parts. One in which they differ lists their values."""
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for track, _ in sources:
        for column, text in track.attributes:
            values[column][text] = None
    return tuple((column, "; ".join(texts)) for column, texts in values.items())

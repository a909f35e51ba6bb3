"""Makes up centre lines for the rest of a schematic, so that the plan shows it joined to the surveyed tracks."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from lineside.formats.alignment.railml.schematic_layout import line_with_distances
from lineside.formats.survey.two_sources.courses import Cover
from lineside.formats.survey.two_sources.places import JoinedPlaces
from lineside.geometry.line import MeasuredLine
from lineside.model.joins import StatedJoin
from lineside.model.position import Position
from lineside.model.track import Track

Points = NDArray[np.complex128]
_STEP, _MOST_STEPS = 10.0, 2000


def rest_lines(
    places: JoinedPlaces, schematic: Mapping[str, Track], surveyed: Mapping[str, Track], joins: Sequence[StatedJoin]
) -> dict[str, MeasuredLine]:
    """Return each rest's line: the schematic's own drawing, bent along the surveyed track that it hangs on."""
    meets = defaultdict[str, list[tuple[float, Position]]](list)
    for join in joins:
        if join.other:
            meets[join.end.track].append((join.end.distance, Position(join.other, join.at)))
            meets[join.other].append((join.at, join.end))
    lines = {name: track.line for name, track in surveyed.items()}
    rests = {rest.surveyed: rest for rest in places.rests}
    guides = {cover.surveyed: cover for own in places.covers.values() for cover in own if cover.surveyed in surveyed}
    # The longest go first, since loops and sidings hang on them.
    waiting = deque(sorted(rests, key=lambda name: -places.lengths[name]))
    passed_over = 0
    while waiting:
        name = waiting.popleft()
        anchors = sorted((at, there.track, there.distance) for at, there in meets[name] if there.track in lines)
        if not anchors and passed_over <= len(waiting):
            waiting.append(name)
            passed_over += 1
            continue
        rest, length, passed_over = rests[name], places.lengths[name], 0
        marks = [*(at for at, _ in meets[name]), length - min(0.1, length / 4)]
        along = np.unique(np.append(np.linspace(0, length, min(int(length / _STEP), _MOST_STEPS) + 3), marks))
        along = np.append(along[:-1][np.diff(along) > 1e-3], length)
        along[0] = 0.0
        points = _points(schematic[rest.schematic].line, along + rest.start)
        if guide := next(
            (guides[other] for _, other, _ in anchors if other in guides), next(iter(guides.values()), None)
        ):
            guides[name] = guide
            points = _bent(points, guide, schematic[guide.schematic].line, lines[guide.surveyed])
        if anchors:
            at = [anchor[0] for anchor in anchors]
            wanted = np.array([complex(*lines[other].point(distance)) for _, other, distance in anchors])
            points = points + np.interp(along, at, wanted - np.interp(at, along, points))
        lines[name] = line_with_distances(along, points.real, points.imag)
    return {name: lines[name] for name in rests}


def _points(line: MeasuredLine, along: NDArray[np.float64]) -> Points:
    return np.asarray(line.points(along.clip(0, line.length)) @ (1, 1j), dtype=np.complex128)


def _bent(points: Points, guide: Cover, drawn: MeasuredLine, true: MeasuredLine) -> Points:
    """Return points of the drawing as they lie beside a cover's true line, which goes straight on beyond its ends."""
    first, last = _points(drawn, np.array([guide.start, guide.end]))
    local = (points - first) * np.exp(-1j * np.angle(last - first))
    along = local.real + guide.start + guide.shift
    inside = along.clip(0, true.length)
    bent: Points = _points(true, inside) + (along - inside + 1j * local.imag) * np.exp(1j * true.frame(inside)[2])
    return bent

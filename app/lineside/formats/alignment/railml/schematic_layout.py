"""Makes up centre lines for a network with no coordinates: lanes side by side, with true distances along them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from lineside.formats.alignment.railml.draft import DraftJoin
from lineside.geometry.arrays import Floats, frozen
from lineside.geometry.line import MeasuredLine
from lineside.language import tr
from lineside.progress import checkpoint

_LANE, _RAMP, _STEP = 6.0, 50.0, 10.0


def opens_as_schematic() -> str:
    return tr("It opens as a schematic: lengths and joins are true, and what rests on geometry is not checked.")


def line_with_distances(distance: Floats, x: Floats, y: Floats) -> MeasuredLine:
    """A line through places whose distances are given, whatever they measure in plan."""
    heading, zero = np.arctan2(np.diff(y), np.diff(x)), np.zeros(len(x) - 1)
    return MeasuredLine(frozen(np.column_stack([x[:-1], y[:-1], heading, np.diff(distance), zero, zero])))


def schematic_lines(lengths: Mapping[str, float], joints: Sequence[DraftJoin]) -> dict[str, MeasuredLine]:
    meets: dict[str, list[DraftJoin]] = defaultdict(list)
    for joint in joints:
        source, target, _ = joint
        meets[source.track].append(joint)
        meets[target.track].append(DraftJoin(target._replace(sign=-target.sign), source._replace(sign=-source.sign)))
    placed: dict[str, tuple[int, Floats, Floats, Floats]] = {}  # which way it runs, and distance, x and y
    lanes: dict[int, list[tuple[float, float]]] = defaultdict(list)
    lane_of: dict[str, int] = {}
    waiting, reached = set(lengths), set[str]()

    def runs_on(name: str, joint: DraftJoin) -> bool:
        return joint.target.at in (0.0, lengths[joint.target.track]) and joint.source.at in (0.0, lengths[name])

    while waiting:
        checkpoint()
        name = max(reached or waiting, key=lambda name: (lengths[name], name))
        length = lengths[name]
        known = sorted((join for join in meets[name] if join.target.track in placed), key=lambda each: each.source.at)
        anchors, sense = {}, 1
        for source, target, _ in reversed(known):
            way, along, xs, ys = placed[target.track]
            sense = way * source.sign * target.sign
            anchors[source.at] = float(np.interp(target.at, along, xs)), float(np.interp(target.at, along, ys))
        at = sorted(anchors) or [0.0]
        fixed = [anchors[each][0] - sense * each for each in at] if anchors else [0.0]
        distance = np.linspace(0, length, min(int(length / _STEP), 2000) + 3)
        extra = [join.source.at for join in meets[name]] + [length - min(0.1, length / 4)]
        distance = np.unique(np.append(distance, extra))
        distance = np.append(distance[:-1][np.diff(distance) > 1e-3], length)
        distance[0] = 0.0
        x = sense * distance + np.interp(distance, at, fixed)
        low, high = float(x.min()), float(x.max())
        if known:
            parent = min(known, key=lambda each: (not runs_on(name, each), not each.side))
            base, side = lane_of[parent.target.track], parent.side * placed[parent.target.track][0]
            steps = [0] * runs_on(name, parent)
            steps += [k * way for k in range(1, len(lanes) + 2) for way in ((side,) if side else (1, -1))]
            lane = next(base + k for k in steps if all(b <= low + 1 or a >= high - 1 for a, b in lanes[base + k]))
        else:
            lane = min(lanes) - 3 if lanes else 0
        inner = [join for join in meets[name] if 0 < join.source.at < length]
        if not inner and length < 6 * _RAMP and len(at) == 2 and abs(anchors[at[0]][1] - anchors[at[1]][1]) > 1:
            y = np.interp(distance, at, [anchors[each][1] for each in at])  # a crossover needs no lane
            lane = round(float(y.mean()) / _LANE)
        else:
            y = np.full_like(x, lane * _LANE)
            for each, (_, level) in anchors.items():
                ramp = min(_RAMP * max(abs(level / _LANE - lane), 1), length / 2)
                y += (level - y) * (1 - np.abs(distance - each) / ramp).clip(0)
            lanes[lane].append((low, high))
        placed[name], lane_of[name] = (sense, distance, x, y), lane
        waiting.discard(name)
        reached = (reached | {join.target.track for join in meets[name]}) & waiting
    return {name: line_with_distances(*placed[name][1:]) for name in lengths}

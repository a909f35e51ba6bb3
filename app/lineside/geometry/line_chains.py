"""Puts pieces of line end to end, whichever way they are drawn, going straightest on at forks."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from lineside.geometry.arrays import Floats

GAP = 0.5  # the widest that is closed
_SIDEWAYS = 0.15  # a larger step to the side is another track
_TOUCHING = 0.01


@dataclass(frozen=True)
class LineChain:
    """Pieces of line that follow each other end to end."""

    members: list[tuple[int, bool]]  # each piece's number, and whether it runs backwards

    def reversed(self) -> "LineChain":
        return LineChain([(number, not backwards) for number, backwards in self.members[::-1]])

    def points(self, pieces: list[Floats]) -> tuple[Floats, list[tuple[int, float]]]:
        """Return the chain's vertices, and for each gap that was closed the vertex before it and its width."""
        parts = [pieces[number][:: -1 if backwards else 1] for number, backwards in self.members]
        joined, gaps, count = [parts[0]], [], len(parts[0])
        for part in parts[1:]:
            gap = math.dist(joined[-1][-1, :2], part[0, :2])
            if gap > _TOUCHING:
                gaps.append((count - 1, gap))
            # A link across a gap would be a kink. Ends that touch both stay, since their other values may differ.
            joined.append(part[1:] if gap > _TOUCHING else part)
            count += len(joined[-1])
        return np.concatenate(joined), gaps


def chain_pieces(pieces: list[Floats], sharpest: float) -> list[LineChain]:
    """Return the chains that some pieces form, turning by at most `sharpest` degrees where two meet.

    Pieces are rows that start with x and y. One that is drawn twice counts once.
    """
    unique: dict[bytes, int] = {}
    for number, piece in enumerate(pieces):
        plan = piece[:, :2].round(3)
        unique.setdefault(min(plan.tobytes(), plan[::-1].tobytes()), number)
    partner = _partners(pieces, list(unique.values()), math.radians(sharpest))
    found = []
    seen: set[int] = set()
    for number in unique.values():
        if number in seen:
            continue
        end = 2 * number  # a piece's start is even, and its end odd
        while end in partner:
            end = partner[end] ^ 1
        members = [(end // 2, bool(end % 2))]
        while end ^ 1 in partner:
            end = partner[end ^ 1]
            members.append((end // 2, bool(end % 2)))
        seen.update(member for member, _ in members)
        found.append(LineChain(members))
    return found


def _partners(pieces: list[Floats], numbers: list[int], sharpest: float) -> dict[int, int]:
    ends = [2 * number + side for number in numbers for side in (0, 1)]
    inwards = [pieces[end // 2][:: -1 if end % 2 else 1, :2] for end in ends]
    places = shapely.points([line[0] for line in inwards])
    options = []
    for a, b in shapely.STRtree(places).query(places, "dwithin", distance=GAP).T.tolist():
        if a // 2 >= b // 2:
            continue
        first, second = inwards[a], inwards[b]
        step, way = second[0] - first[0], _way(second, 3.0)
        if _turn(first, second, 3.0) <= sharpest and abs(step[0] * way[1] - step[1] * way[0]) <= _SIDEWAYS:
            # The legs of a turnout leave its toe in one direction, and differ only further on.
            options.append((_turn(first, second, 20.0) + math.hypot(*step) / 10, ends[a], ends[b]))
    partner: dict[int, int] = {}
    far = {end: end ^ 1 for end in ends}  # the other end of the chain so far; a ring stays open
    for _, a, b in sorted(options):
        if a not in partner and b not in partner and far[a] != b:
            partner[a], partner[b] = b, a
            one, other = far[a], far[b]
            far[one], far[other] = other, one
    return partner


def _way(line: Floats, reach: float) -> Floats:
    away = np.hypot(*(line - line[0]).T)
    index = int((away >= min(reach, away.max())).argmax())
    way: Floats = (line[index] - line[0]) / away[index]
    return way


def _turn(first: Floats, second: Floats, reach: float) -> float:
    return math.acos(min(max(-float(_way(first, reach) @ _way(second, reach)), -1.0), 1.0))

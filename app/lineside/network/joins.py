"""Finds where tracks join, from their geometry alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lineside.geometry.line import Foot
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.position import Direction, Position
from lineside.model.track import Track

NEAR_MISS = 1.0  # an end this close to a track that it does not join is worth a remark


@dataclass(frozen=True, slots=True)
class Link:
    """A train that runs `leaving` over `source` may go on from `target`, running `entering`."""

    source: Position
    leaving: Direction
    target: Position
    entering: Direction

    def reversed(self) -> "Link":
        return Link(self.target, self.entering.opposite, self.source, self.leaving.opposite)


def find_links(
    tracks: Sequence[Track], index: LineIndex, tolerance: float, max_angle: float
) -> tuple[list[Link], list[Remark]]:
    """Every link between the tracks, both ways, and a remark for each end that only nearly joins."""
    links: dict[Link, None] = {}
    remarks = []
    for track in tracks:
        for distance, outwards in (0.0, Direction.DOWN), (track.length, Direction.UP):
            end = Position(track.name, distance)
            joined, missed = False, None
            for other, foot, entering, angle in _meetings(tracks, index, track, end, outwards, tolerance):
                if foot.gap <= tolerance + 1e-6 and angle <= max_angle:
                    link = Link(end, outwards, Position(other.name, _snapped(other, foot, tolerance)), entering)
                    links.update({link: None, link.reversed(): None})
                    joined = True
                elif missed is None:
                    missed = _near_miss(track, end, other, foot, angle)
            if missed and not joined:
                remarks.append(missed)
    return list(links), remarks


def _meetings(
    tracks: Sequence[Track], index: LineIndex, track: Track, end: Position, outwards: Direction, tolerance: float
) -> Iterator[tuple[Track, Foot, Direction, float]]:
    """The tracks near an end on which a train could run on, with its direction there and the angle in degrees."""
    x, y = track.line.point(end.distance)
    radius = max(NEAR_MISS, tolerance)
    feet = [(tracks[number], foot) for number, foot in index.near(x, y, radius)]
    if track.length > 4 * radius:  # a ring too short for the index to tell its two ends apart
        far = track.length - end.distance
        feet.append((track, track.line.project(x, y, far - radius, far + radius)))
    for other, foot in feet:
        if foot.gap > radius or (other is track and abs(foot.distance - end.distance) <= 2 * radius):
            continue
        agreement = outwards.sign * math.cos(other.line.heading(foot.distance) - track.line.heading(end.distance))
        entering = Direction.UP if agreement > 0 else Direction.DOWN
        onward = other.length - foot.distance if entering is Direction.UP else foot.distance
        if onward > tolerance:  # otherwise both end here, as the two legs of one set of points do
            yield other, foot, entering, math.degrees(math.acos(min(abs(agreement), 1.0)))


def _snapped(track: Track, foot: Foot, tolerance: float) -> float:
    if foot.distance <= tolerance:
        return 0.0
    return track.length if foot.distance >= track.length - tolerance else foot.distance


def _near_miss(track: Track, end: Position, other: Track, foot: Foot, angle: float) -> Remark:
    message = tr(
        "Track {track} ends at {mileage}, {gap:.2f} m from track {other} and at {angle:.0f}° to it, and does not join "
        "it. If it should, correct the survey or the join settings.",
        track=track.name,
        mileage=track.scale.label(end.distance),
        gap=foot.gap,
        other=other.name,
        angle=angle,
    )
    return Remark(message, end)

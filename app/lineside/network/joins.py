"""Finds where tracks join, from their geometry and the user's corrections."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from lineside.geometry.line import Foot
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.joins import JoinCorrection, StatedJoin
from lineside.model.position import Direction, Position
from lineside.model.settings import JOIN_ANGLE
from lineside.model.track import Track

NEAR_MISS = 1.0  # an end this close to a track that it does not join is worth a remark
ADDED_GAP = 3.0  # the widest that the user may bridge; less than tracks lie apart
_BLADES = 20.0  # for this far from a toe, its legs may lie within the tolerance of each other


@dataclass(frozen=True, slots=True)
class Link:
    """A train that runs `leaving` over `source` may go on from `target`, running `entering`."""

    source: Position
    leaving: Direction
    target: Position
    entering: Direction

    def reversed(self) -> "Link":
        return Link(self.target, self.entering.opposite, self.source, self.leaving.opposite)


@dataclass(frozen=True, slots=True)
class Join:
    """Where a track's end meets a track. Its link leads out of that end."""

    link: Link
    gap: float
    angle: float  # degrees
    added: bool = False  # by the user
    joined: bool = True  # false if the user has switched it off

    def is_about(self, correction: JoinCorrection) -> bool:
        source, target = self.link.source, self.link.target
        return (correction.end, correction.other) in ((source, target.track), (target, source.track))


def find_joins(
    tracks: Sequence[Track],
    index: LineIndex,
    tolerance: float,
    max_angle: float,
    corrections: Sequence[JoinCorrection] = (),
    stated: Sequence[StatedJoin] = (),
) -> tuple[list[Join], list[Remark]]:
    """Every join between the tracks, once, and a remark for each end that only nearly joins."""
    joins: dict[Link, Join] = {}
    misses: dict[Position, Remark] = {}
    lengths = {track.name: track.length for track in tracks}
    settled = {each.end for each in stated}
    for track in tracks:
        for distance, outwards in (0.0, Direction.DOWN), (track.length, Direction.UP):
            end = Position(track.name, distance)
            wanted = {each.other for each in corrections if each.joined and each.end == end}
            if end in settled and not wanted:
                continue
            radius = max(ADDED_GAP if wanted else NEAR_MISS, tolerance)
            joined, missed = False, None
            for other, foot, entering, angle in _meetings(tracks, index, track, end, outwards, tolerance, radius):
                found = foot.gap <= tolerance + 1e-6 and angle <= max_angle
                found = found and end not in settled
                if found or (other.name in wanted and angle <= JOIN_ANGLE.maximum):
                    link = Link(end, outwards, Position(other.name, _snapped(other, foot, tolerance)), entering)
                    if link.reversed() not in joins:
                        joins[link] = Join(link, foot.gap, angle, added=not found)
                    joined = True
                    wanted.discard(other.name)
                elif missed is None and foot.gap <= max(NEAR_MISS, tolerance):
                    missed = _near_miss(track, end, other, foot, angle)
            if missed and not joined:
                misses[end] = missed
    echoes = _echoes(joins, lengths)
    joins = {link: join for link, join in joins.items() if join.added or link not in echoes}
    for each in stated:
        link = Link(each.end, each.leaving, Position(each.other, each.at), each.entering)
        there = all(place.distance <= lengths.get(place.track, -1.0) for place in (link.source, link.target))
        if there and link.reversed() not in joins:
            joins[link] = Join(link, 0.0, 0.0)
    met = {join.link.target for join in joins.values() if join.added}
    off = [each for each in corrections if not each.joined]
    return (
        [replace(join, joined=False) if any(map(join.is_about, off)) else join for join in joins.values()],
        [remark for end, remark in misses.items() if end not in met],
    )


def links_of(joins: Sequence[Join]) -> list[Link]:
    """The ways over the joins that are switched on, in both directions."""
    return [link for join in joins if join.joined for link in (join.link, join.link.reversed())]


def _echoes(links: Collection[Link], lengths: Mapping[str, float]) -> set[Link]:
    """Those that lead from a seam in one leg onto the other, just past their toe. They make no second turnout."""

    def is_end(place: Position) -> bool:
        return place.distance in (0.0, lengths[place.track])

    seamed: dict[Position, set[str]] = defaultdict(set)  # the tracks that meet end to end there
    met: dict[Position, set[str]] = defaultdict(set)  # the tracks that a place is linked to
    for link in links:
        for place, other in (link.source, link.target), (link.target, link.source):
            met[place].add(other.track)
            if is_end(link.target):
                seamed[place] |= {place.track, other.track}

    def is_echo(link: Link) -> bool:
        line, (track, distance) = seamed[link.source], (link.target.track, link.target.distance)
        toes = (Position(track, end) for end in (0.0, lengths[track]) if abs(end - distance) <= _BLADES)
        return track not in line and any(met[toe] & line for toe in toes)

    return {link for link in links if not is_end(link.target) and is_echo(link)}


def _meetings(
    tracks: Sequence[Track],
    index: LineIndex,
    track: Track,
    end: Position,
    outwards: Direction,
    tolerance: float,
    radius: float,
) -> Iterator[tuple[Track, Foot, Direction, float]]:
    """The tracks near an end on which a train could run on, with its direction there and the angle in degrees."""
    x, y = track.line.point(end.distance)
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
        "it. If it should, add the join in the track tables.",
        track=track.name,
        mileage=track.scale.label(end.distance),
        gap=foot.gap,
        other=other.name,
        angle=angle,
    )
    return Remark(message, end)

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
FLYOVER = 5.0  # a train can pass under rails this much higher. Without altitudes they are taken to.
ADDED_GAP = 3.0  # the widest that the user may bridge; less than tracks lie apart
_LAST_METRES, _CLOSING = 3.0, 0.03  # an end runs towards a track if it comes so much nearer over its last metres
_LONGEST_STUB = 50.0  # of trap points that have parted by under a metre
_BLADES = 20.0  # for this far from a toe, its legs may lie within the tolerance of each other


@dataclass(frozen=True, slots=True)
class Link:
    """A one-way connection between two tracks.

    A train that runs `leaving` over `source` may go on from `target`, running `entering`.
    """

    source: Position
    leaving: Direction
    target: Position
    entering: Direction

    def reversed(self) -> "Link":
        return Link(self.target, self.entering.opposite, self.source, self.leaving.opposite)


@dataclass(frozen=True, slots=True)
class Join:
    """A place where a track's end meets a track. Its link leads out of that end."""

    link: Link
    gap: float
    angle: float  # degrees
    added: bool = False  # by the user
    joined: bool | None = True  # false if the user has switched it off; None for a near miss that is undecided

    @property
    def sides(self) -> tuple[tuple[Position, str], ...]:
        """The join's place on each of its tracks, with the name of the other."""
        source, target = self.link.source, self.link.target
        return (source, target.track), (target, source.track)

    def is_about(self, correction: JoinCorrection) -> bool:
        """Whether a user's correction concerns this join, seen from either of its tracks."""
        return (correction.end, correction.other) in self.sides


def find_joins(
    tracks: Sequence[Track],
    index: LineIndex,
    tolerance: float,
    max_angle: float,
    corrections: Sequence[JoinCorrection] = (),
    stated: Sequence[StatedJoin] = (),
) -> tuple[list[Join], list[Remark]]:
    """Every join between the tracks, once, and a remark for each end that only nearly joins.

    A near miss that could be a join is among the joins, as undecided.
    """
    joins: dict[Link, Join] = {}
    misses: dict[Position, Remark] = {}
    undecided: dict[Link, Join] = {}
    lengths = {track.name: track.length for track in tracks}
    settled = {given.end for given in stated}
    accepted: dict[Position, set[str]] = defaultdict(set)
    for correction in corrections:
        accepted[correction.end].update([correction.other] * correction.joined)
    for track in tracks:
        for distance, outwards in (0.0, Direction.DOWN), (track.length, Direction.UP):
            end = Position(track.name, distance)
            wanted = accepted.pop(end, set())
            if end in settled and not wanted:
                continue
            radius = max(ADDED_GAP, tolerance)
            joined, missed, doubt = False, None, None
            for other, foot, entering, angle in _meetings(tracks, index, track, end, outwards, tolerance, radius):
                found = foot.gap <= tolerance + 1e-6 and angle <= max_angle
                found = found and end not in settled and on_one_level(track, distance, other, foot.distance)
                link = Link(end, outwards, Position(other.name, _snapped(other, foot, tolerance)), entering)
                if found or (other.name in wanted and angle <= JOIN_ANGLE.maximum):
                    if link.reversed() not in joins:
                        joins[link] = Join(link, foot.gap, angle, added=not found)
                    joined = True
                    wanted.discard(other.name)
                elif doubt is None and _could_join(track, link, other, foot, angle, max_angle):
                    missed = _near_miss(track, end, other, foot, angle)
                    doubt = Join(link, foot.gap, angle, added=True, joined=None)
                elif missed is None and foot.gap <= max(NEAR_MISS, tolerance):
                    missed = _near_miss(track, end, other, foot, angle)
            if missed and not joined:
                misses[end] = missed
                if doubt and doubt.link.reversed() not in undecided:
                    undecided[doubt.link] = doubt
    echoes = _echoes(joins, lengths)
    joins = {link: join for link, join in joins.items() if join.added or link not in echoes}
    for given in stated:
        link = Link(given.end, given.leaving, Position(given.other, given.at), given.entering)
        there = all(place.distance <= lengths.get(place.track, -1.0) for place in (link.source, link.target))
        if there and link.reversed() not in joins:
            joins[link] = Join(link, 0.0, 0.0)
    met = {join.link.target for join in joins.values() if join.added}
    off = {(correction.end, correction.other) for correction in corrections if not correction.joined}
    return (
        [join if off.isdisjoint(join.sides) else replace(join, joined=False) for join in joins.values()]
        + [join for link, join in undecided.items() if link.source not in met],
        [remark for end, remark in misses.items() if end not in met],
    )


def on_one_level(first: Track, at: float, second: Track, other_at: float) -> bool:
    """Whether the rails of two tracks lie near enough in altitude to meet. Without altitudes they are taken to."""
    one, other = first.altitude(at), second.altitude(other_at)
    return one is None or other is None or abs(one - other) < FLYOVER


def _could_join(track: Track, link: Link, other: Track, foot: Foot, angle: float, max_angle: float) -> bool:
    """Whether an end that misses a track runs towards it, as a leg does and the stub of trap points does not."""
    if angle > (JOIN_ANGLE.maximum if foot.gap <= NEAR_MISS else max_angle):
        return False
    before = min(max(link.source.distance - _LAST_METRES * link.leaving.sign, 0.0), track.length)
    near = foot.distance - 2 * _LAST_METRES, foot.distance + 2 * _LAST_METRES
    closing = other.line.project(*track.line.point(before), *near).gap - foot.gap
    if foot.gap <= NEAR_MISS:
        return closing > -_CLOSING or track.length > _LONGEST_STUB  # a leg may overshoot the toe
    return closing > _CLOSING and on_one_level(track, link.source.distance, other, foot.distance)


def links_of(joins: Sequence[Join]) -> list[Link]:
    """The ways over the joins that are switched on, in both directions."""
    return [link for join in joins if join.joined for link in (join.link, join.link.reversed())]


def _echoes(links: Collection[Link], lengths: Mapping[str, float]) -> set[Link]:
    """The false links that lead from a seam in one leg onto the other, just past their toe.

    They make no second turnout.
    """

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
        if other.schematic and not track.schematic:  # it only seems to lie there
            continue
        if foot.gap > radius or (other is track and abs(foot.distance - end.distance) <= 2 * radius):
            continue
        agreement = outwards.sign * math.cos(other.line.heading(foot.distance) - track.line.heading(end.distance))
        entering = Direction.UP if agreement > 0 else Direction.DOWN
        onward = other.length - foot.distance if entering is Direction.UP else foot.distance
        if onward > tolerance:  # otherwise both end here, as the two legs of one set of points do
            yield other, foot, entering, math.degrees(math.acos(min(abs(agreement), 1.0)))


def _snapped(track: Track, foot: Foot, tolerance: float) -> float:
    """The distance of a foot along its track, moved to the track's end if that lies within the tolerance."""
    if foot.distance <= tolerance:
        return 0.0
    return track.length if foot.distance >= track.length - tolerance else foot.distance


def _near_miss(track: Track, end: Position, other: Track, foot: Foot, angle: float) -> Remark:
    message = tr(
        "Track {track} ends at {mileage}, {gap:.2f} m from track {other} and at {angle:.0f}° to it, and does not join "
        "it. Accept or refuse the join in the track tables.",
        track=track.name,
        mileage=track.scale.label(end.distance),
        gap=foot.gap,
        other=other.name,
        angle=angle,
    )
    if not on_one_level(track, end.distance, other, foot.distance):
        message += " " + tr("Their levels differ by {least} m or more.", least=int(FLYOVER))
    return Remark(message, end)

"""Track sections: all the track that hangs together between axle counters."""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from typing import NamedTuple

from lineside.language import tr
from lineside.model.kinds import AxleCounter, BufferStop, TrackObject
from lineside.model.kinds.points import Points, TrackSection
from lineside.model.position import SAME_PLACE, Direction, Position, Stretch
from lineside.network.path import Leg, Path
from lineside.rules.points import turnout_of
from lineside.rules.site import Site

_FIRST_LOOK = 250.0
_JUST_INSIDE = 0.1  # a path has entered a section this far after its counter

SectionBound = AxleCounter | BufferStop


class SectionEnd(NamedTuple):
    """A place where a track section ends: at an axle counter, at a buffer stop, or where the track data does."""

    position: Position
    inwards: Direction
    item: SectionBound | None  # None where the track data ends


class Section(NamedTuple):
    """A track section: the track that hangs together between axle counters. Two with the same track are equal."""

    stretches: tuple[Stretch, ...]
    ends: tuple[SectionEnd, ...]
    labels: tuple[TrackSection, ...]  # the objects that name it; there should be one

    @property
    def counters(self) -> tuple[AxleCounter, ...]:
        return tuple({end.item.id: end.item for end in self.ends if isinstance(end.item, AxleCounter)}.values())

    @property
    def leaves_data(self) -> bool:
        return any(end.item is None for end in self.ends)

    @property
    def length(self) -> float:
        """The length of all the section's track together, in metres."""
        return sum(stretch.end - stretch.start for stretch in self.stretches)

    @property
    def name(self) -> str:
        """The section's entered name, or else the names of its ends."""
        if self.labels:
            return self.labels[0].name
        return "–".join(sorted({end.item.name for end in self.ends if end.item})) or tr("no axle counters")

    def holds(self, position: Position) -> bool:
        return any(stretch.holds(position) for stretch in self.stretches)


class SectionPassage(NamedTuple):
    """A path's way through one section."""

    section: Section
    start: float  # along the path
    end: float
    whole: bool  # the path both enters and leaves it at a counter or a buffer stop


def section_at(position: Position, site: Site, direction: Direction = Direction.UP) -> Section:
    """The section that holds a place. On a counter, it is the one that lies in `direction`."""
    piece = _piece_at(_inside(position, direction, site), site)
    stretch = Stretch(piece[0].position.track, *(end.position.distance for end in piece))
    links = [link for way in Direction for link in site.network.exits_on(stretch, way)]
    if len(links) == 1 and not _bounds(links[0].source, site) and not _bounds(links[0].target, site):
        piece = _piece_at(links[0].target, site)  # so all the tracks of a ladder share the work on its section
    return site.once_about(_section_round, piece)


def _piece_at(place: Position, site: Site) -> tuple[SectionEnd, SectionEnd]:
    """The lower and the upper end of the part of a place's own track that lies in its section."""
    return _end(place, Direction.DOWN, site), _end(place, Direction.UP, site)


def _section_round(first: tuple[SectionEnd, SectionEnd], site: Site) -> Section:
    """The section that holds a piece of track."""
    pieces: dict[str, list[Stretch]] = defaultdict(list)  # by track
    ends: set[SectionEnd] = set()
    waiting: list[Position] = []

    def take(low: SectionEnd, high: SectionEnd) -> None:
        piece = Stretch(low.position.track, low.position.distance, high.position.distance)
        pieces[piece.track].append(piece)
        shut = [end.position.distance for end in (low, high) if end.item]
        for way, end in (Direction.DOWN, low), (Direction.UP, high):
            goes_on = False
            for link in site.network.exits_on(piece, way):
                at = link.source.distance
                if any(abs(at - bound) <= SAME_PLACE for bound in shut):
                    continue
                goes_on |= at == end.position.distance
                if bounds := _bounds(link.target, site):
                    ends.add(SectionEnd(link.source, way.opposite, bounds[0]))
                else:
                    waiting.append(link.target)
            if not goes_on:
                ends.add(end)

    take(*first)
    while waiting:
        place = waiting.pop()
        if not any(piece.holds(place) for piece in pieces[place.track]):
            take(*_piece_at(place, site))
    stretches = tuple(sorted(itertools.chain(*pieces.values()), key=lambda piece: (piece.track, piece.start)))
    labels = {label.id: label for stretch in stretches for label in site.within(stretch, TrackSection)}
    return Section(
        stretches,
        tuple(sorted(ends, key=lambda end: (end.position.track, end.position.distance, end.inwards))),
        tuple(sorted(labels.values(), key=lambda label: (label.name, label.id))),
    )


def label_place(section: Section, site: Site) -> Position:
    """The place for a section's label: the middle of its longest piece, on a main track if it has one."""
    tracks = site.network.tracks
    part = max(
        section.stretches, key=lambda stretch: (site.is_main(tracks[stretch.track]), stretch.end - stretch.start)
    )
    return Position(part.track, (part.start + part.end) / 2)


def section_of(item: TrackObject, site: Site) -> Section:
    """Return the section that holds an object. Ask through `site.once`.

    For something that stands on a counter, it is the section before it. Points face no way of their own, so theirs is
    the section of their legs.
    """
    if isinstance(item, Points) and _bounds(item.position, site) and (turnout := turnout_of(item, site)):
        return section_at(turnout.toe, site, turnout.facing)
    return section_at(item.position, site, (item.facing or Direction.DOWN).opposite)


def sections_beside(item: TrackObject, site: Site) -> list[Section]:
    """Return the section that holds an object, or at a counter those on both sides. Ask through `site.once`."""
    both = dict.fromkeys(section_at(item.position, site, way) for way in Direction)
    return [section for section in both if section.length > SAME_PLACE]


def sections_along(path: Path, site: Site, *, with_first: bool = False) -> list[SectionPassage]:
    """The sections that a path enters, in order. One that it starts inside of is left out, unless `with_first`."""
    passed = {met.distance: met.item for met in site.on(path, AxleCounter)}
    closed = sorted([*passed, *(met.distance for met in site.on(path, BufferStop))])

    def is_closed(at: float) -> bool:
        return bisect_left(closed, at - 2 * SAME_PLACE) < bisect_right(closed, at + 2 * SAME_PLACE)

    cuts = [0.0]
    for at in *passed, path.length:
        if at - cuts[-1] > SAME_PLACE:
            cuts.append(at)
    runs = []
    for start, end in itertools.pairwise(cuts):
        if (whole := is_closed(start) and is_closed(end)) or start > 0 or with_first:
            leg = path.leg_at(min(start + _JUST_INSIDE, (start + end) / 2))
            section = _section_after(passed.get(start), Position(leg.track.name, leg.end), site)
            runs.append(SectionPassage(section, start, end, whole))
    return runs


def _section_after(counter: AxleCounter | None, inside: Position, site: Site) -> Section:
    """The section that holds `inside`, cached by the counter before it, which many routes and overlaps pass."""
    if counter is None:
        return section_at(inside, site)
    key = section_at, inside.track, round(inside.distance, 6)
    return site.once_for(key, lambda _, site: section_at(inside, site), counter)


def all_sections(site: Site) -> list[Section]:
    """Return every section, for derived tables. Track behind a buffer stop, with no counter, is no section."""
    beside = (section for counter in site.every(AxleCounter) for section in site.once(sections_beside, counter))
    named = (site.once(section_of, label) for label in site.every(TrackSection))
    return list(dict.fromkeys([*beside, *named]))


def ways_through(section: Section, site: Site, within: float = math.inf) -> list[Path]:
    """Every path from one end of a section to another, in both directions."""
    return [path for end in section.ends for path in ways_from(end, section, site, within)]


def ways_from(end: SectionEnd, section: Section, site: Site, within: float = math.inf) -> list[Path]:
    """Every path from one end of a section to another."""
    places = [other.position for other in section.ends if other.item]

    def until(leg: Leg) -> float | None:
        stretch = leg.stretch
        met = (leg.along(place.distance) for place in places if stretch.holds(place))
        return min((at for at in met if at > SAME_PLACE), default=None)

    return site.network.walk(end.position, end.inwards, within, until)


def _bounds(place: Position, site: Site) -> list[SectionBound]:
    return site.within(Stretch(place.track, place.distance, place.distance), (AxleCounter, BufferStop))


def _inside(position: Position, direction: Direction, site: Site) -> Position:
    """A place just off a counter, which may lie on the next track."""
    if not _bounds(position, site):
        return position
    return site.network.walk(position, direction, 4 * SAME_PLACE)[0].end


def _end(place: Position, direction: Direction, site: Site) -> SectionEnd:
    """The first counter or buffer stop on the place's own track, or else the track's end."""
    last = site.network.tracks[place.track].length if direction is Direction.UP else 0.0
    look = _FIRST_LOOK
    while True:
        low, high = sorted((place.distance, place.distance + look * direction.sign))
        found: list[SectionBound] = site.within(Stretch(place.track, low, high), (AxleCounter, BufferStop))
        if found:
            item = min(found, key=lambda bound: (abs(bound.position.distance - place.distance), bound.id))
            return SectionEnd(item.position, direction.opposite, item)
        if low <= last <= high:
            return SectionEnd(Position(place.track, last), direction.opposite, None)
        look *= 4

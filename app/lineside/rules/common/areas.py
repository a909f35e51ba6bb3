"""Areas: the track that hangs together between borders and buffer stops, and whether the book controls it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from lineside.model.kinds import BufferStop, MarkerBoard
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.norway_trackside import AreaBeyond, LevelTransitionPoint, ShuntingAreaBorder, TransitionGroup
from lineside.model.position import Direction, Position, Stretch
from lineside.model.track import Track
from lineside.network.network import Network
from lineside.network.runs import SHORTEST_LINE
from lineside.rules.limits import at_most
from lineside.rules.site import Site

_NUDGE = 2e-3  # a place this far off a border lies on one side of it
_DEPOT_SPEED = 40.0  # km/h; nothing runs faster without movement authorities
_OWN_BOARD = 200.0  # a marker board further than this from every border is not the way out of an area

_Piece = tuple[str, int]  # a track, and the number of borders and buffer stops before the piece


class AreaEnd(NamedTuple):
    """A place where an area ends: at a border, at a buffer stop, or where the track data does."""

    position: Position
    inwards: Direction
    item: Border | BufferStop | None  # None where the track data ends

    @property
    def is_behind_buffer(self) -> bool:
        return isinstance(self.item, BufferStop) and self.item.direction is self.inwards

    @property
    def is_beyond_border(self) -> bool:
        return isinstance(self.item, Border) and self.item.direction is not self.inwards


@dataclass(eq=False)
class TrackArea:
    """An area of track: all that a train can reach, with reversals, without passing a border or a buffer stop."""

    stretches: list[Stretch] = field(default_factory=list)  # the longest first
    ends: list[AreaEnd] = field(default_factory=list)
    is_beyond_borders: bool = False  # each of its borders, and it has some, says that it is another's
    is_disused: bool = False  # it is plain track behind a buffer stop

    @property
    def length(self) -> float:
        return sum(stretch.end - stretch.start for stretch in self.stretches)


class TrackAreas:
    """The areas of a whole network. Get them from `areas`, which caches them."""

    def __init__(self, network: Network, bounds: list[Border | BufferStop]) -> None:
        self._cuts: dict[str, list[float]] = defaultdict(list)
        for item in sorted(bounds, key=lambda item: item.position.distance):
            self._cuts[item.position.track].append(item.position.distance)
        stretches = {
            (name, number): Stretch(name, start, end)
            for name, track in network.tracks.items()
            for number, (start, end) in enumerate(pairwise([0.0, *self._cuts.get(name, ()), track.length]))
        }
        pairs: list[tuple[_Piece, _Piece]] = []
        for link in network.links:
            one, other = self._pieces(link.source), self._pieces(link.target)
            if len(one) == len(other) == 1:  # or else a bound stands on the join, and parts it
                pairs.append((one[0], other[0]))
        ends = [
            (AreaEnd(end.position, end.direction.opposite, None), self._pieces(end.position))
            for end in network.parts.ends
        ]
        ends = [(end, pieces) for end, pieces in ends if len(pieces) == 1]
        for item in bounds:
            for way in Direction:
                beside = [self._pieces(path.end) for path in network.walk(item.position, way, _NUDGE)]
                if pieces := [some[0] for some in beside if len(some) == 1]:
                    ends.append((AreaEnd(item.position, way, item), pieces))
                    pairs += [(pieces[0], piece) for piece in pieces]
        joined = _first_of_each_group(list(stretches), pairs)
        by_root: dict[_Piece, TrackArea] = defaultdict(TrackArea)
        self._areas = {
            piece: by_root[joined[piece]] for piece, stretch in stretches.items() if stretch.end > stretch.start
        }
        for piece in sorted(self._areas, key=lambda piece: round(stretches[piece].start - stretches[piece].end, 3)):
            self._areas[piece].stretches.append(stretches[piece])
        self._ends: dict[str, list[tuple[AreaEnd, TrackArea]]] = defaultdict(list)
        for end, pieces in ends:
            by_root[joined[pieces[0]]].ends.append(end)
            self._ends[end.position.track].append((end, by_root[joined[pieces[0]]]))
        for area in by_root.values():
            borders = [end.is_beyond_border for end in area.ends if isinstance(end.item, Border)]
            shut_off = [end.is_behind_buffer for end in area.ends if end.item]
            area.is_beyond_borders = bool(borders) and all(borders)
            area.is_disused = bool(shut_off) and all(shut_off) and len(area.ends) <= 2

    def at(self, position: Position) -> list[TrackArea]:
        """The area of a place, or on a border or buffer stop those on both sides."""
        return [self._areas[piece] for piece in self._pieces(position) if piece in self._areas]

    def on(self, track: str) -> list[TrackArea]:
        """The areas that have a part on a track."""
        pieces = ((track, number) for number in range(len(self._cuts.get(track, ())) + 1))
        return list(dict.fromkeys(self._areas[piece] for piece in pieces if piece in self._areas))

    def ends_on(self, track: str) -> list[tuple[AreaEnd, TrackArea]]:
        """The ends of areas that lie on a track, each with its area."""
        return self._ends.get(track, [])

    def _pieces(self, position: Position) -> list[_Piece]:
        cuts, at = self._cuts.get(position.track, ()), position.distance
        first, last = bisect_left(cuts, at - _NUDGE / 4), bisect_right(cuts, at + _NUDGE / 4)
        return [(position.track, number) for number in dict.fromkeys((first, last))]


def _first_of_each_group(pieces: list[_Piece], pairs: list[tuple[_Piece, _Piece]]) -> dict[_Piece, _Piece]:
    """Map each piece to the first of those that the pairs connect it with.

    Importing SciPy for this would take 0.3 s.
    """
    neighbours: dict[_Piece, list[_Piece]] = defaultdict(list)
    for one, other in pairs:
        neighbours[one].append(other)
        neighbours[other].append(one)
    first: dict[_Piece, _Piece] = {}
    for root in pieces:
        waiting = [root]
        while waiting:
            if (piece := waiting.pop()) not in first:
                first[piece] = root
                waiting += neighbours[piece]
    return first


def areas(site: Site) -> TrackAreas:
    """Return the network's areas, cached until a border or a buffer stop is edited."""
    return site.once_about(_areas, None)


def _areas(_: None, site: Site) -> TrackAreas:
    bounds: list[Border | BufferStop] = site.every((Border, BufferStop))
    others: list[ShuntingAreaBorder | LevelTransitionPoint] = site.every((ShuntingAreaBorder, LevelTransitionPoint))
    return TrackAreas(site.network, [*bounds, *filter(None, map(_as_border, others))])


def _as_border(item: ShuntingAreaBorder | LevelTransitionPoint) -> Border | None:
    """The border that one of Bane NOR's objects marks. Of a level transition's groups, only the order marks one."""
    if isinstance(item, ShuntingAreaBorder):
        leaves, area = True, OtherArea.LOCAL_RAILWAY if item.beyond is AreaBeyond.LEVEL_0 else OtherArea.NON_CONTROLLED
    elif item.purpose is TransitionGroup.LTO:
        leaves, area = item.leaving, OtherArea.MAIN_LINE
    else:
        return None
    inwards = item.direction.opposite if leaves else item.direction
    return Border(id=item.id, name=item.name, position=item.position, direction=inwards, area=area)


def is_controlled(position: Position, site: Site) -> bool:
    """Whether a place is on the book's own track, and not in a depot or on another railway. A border itself is."""
    if not site.once_about(_has_borders, None):
        return True
    around = [area for area in areas(site).at(position) if not area.is_disused]
    return not around or not all(is_foreign(area, site) for area in around)


def _has_borders(_: None, site: Site) -> bool:
    return any(map(site.has, (Border, ShuntingAreaBorder, LevelTransitionPoint)))


def is_foreign(area: TrackArea, site: Site) -> bool:
    """Whether an area lies beyond the borders. They are not believed if it has the speeds or boards of a line."""
    return area.is_beyond_borders and not site.once_about(_is_like_a_line, area)


def must_be_equipped(area: TrackArea, site: Site) -> bool:
    """Whether an area is the book's own track and is in use."""
    return not area.is_disused and not is_foreign(area, site)


def is_depot_for_want_of_speeds(area: TrackArea, site: Site) -> bool:
    """Whether an area counts as a depot, but has a main track with no speeds, which could show it to be a line."""
    if not is_foreign(area, site) or not _is_beyond_depot_borders(area):
        return False
    tracks = (site.network.tracks[part.track] for part in area.stretches if part.end - part.start > _OWN_BOARD)
    roles = (site.network.roles.by_tracks_alone(track) for track in tracks if not track.speeds)
    return any(role.main and role.sure for role in roles)


def _is_beyond_depot_borders(area: TrackArea) -> bool:
    return all(end.item.area is OtherArea.NON_CONTROLLED for end in area.ends if isinstance(end.item, Border))


def _is_like_a_line(area: TrackArea, site: Site) -> bool:
    """Whether an area beyond the borders has the boards, speeds or shape of the book's own line."""
    borders = [end.position for end in area.ends if isinstance(end.item, Border)]
    for stretch in area.stretches:
        for board in site.within(stretch, MarkerBoard):
            near = (
                part for way in Direction for path in site.paths(board, way, _OWN_BOARD) for part in path.stretches()
            )
            if not any(part.holds(border) for part in near for border in borders):
                return True
    if not _is_beyond_depot_borders(area):
        return len(borders) == 1 and all(end.item for end in area.ends)  # a dead end leads to no other railway
    return any(_is_too_fast_for_a_depot(stretch, site.network.tracks[stretch.track]) for stretch in area.stretches)


def _is_too_fast_for_a_depot(stretch: Stretch, track: Track) -> bool:
    """Whether a stretch allows more than a depot's speed. One as long as a line must be known to be slow."""
    if stretch.end - stretch.start > SHORTEST_LINE and track.top_speed(stretch.start, stretch.end, None) is None:
        return True
    shared = (
        limit for limit in track.speeds if min(limit.end, stretch.end) - max(limit.start, stretch.start) > _OWN_BOARD
    )
    return any(not at_most(limit.speed, _DEPOT_SPEED) for limit in shared)

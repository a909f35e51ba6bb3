"""The track of a station, from its entry boards inwards, as the rules on dividing it into areas see it."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lineside.model.kinds import MarkerBoard, Platform
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.kinds.points import Points
from lineside.model.position import Position, Stretch
from lineside.network.path import Ending, Path
from lineside.network.turnouts import Turnout
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.areas.cover import Limit
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.places import is_double
from lineside.rules.common.junctions import Arm, arms, to_next_turnout
from lineside.rules.limits import at_least
from lineside.rules.points import turnouts_of
from lineside.rules.site import Site

SHORTEST_TRACK: float = BOOK.figures["work_area"]["shortest_track"]


class PlainTrack(NamedTuple):
    """The track from a turnout to the next, or to where the station ends."""

    path: Path
    start: Turnout
    end: Turnout | None
    border: MarkerBoard | None  # the board at which it meets the line
    joins_legs: bool  # it is a leg of the turnouts at both ends, as a loop and a crossover are
    middle: float | None  # along the path, where trains stand; None unless it is a station track

    @property
    def is_crossover(self) -> bool:
        return self.joins_legs and not at_least(self.path.length, SHORTEST_TRACK)

    @property
    def centre(self) -> Position:
        """The place where trains stand, or else the middle."""
        return self.path.cut(self.path.length / 2 if self.middle is None else self.middle).end

    @property
    def name(self) -> str:
        return self.centre.track


class StationTrack(NamedTuple):
    """All the track that hangs together within a station's entry boards."""

    parts: tuple[PlainTrack, ...]
    without_role: MarkerBoard | None  # a board that may be a border of the station
    is_double: bool = False  # one of its lines is double track

    @property
    def approaches(self) -> list[PlainTrack]:
        """The track from the outermost points to each border with the line."""
        named = [(part.border.name, part) for part in self.parts if part.border]
        return [part for _, part in sorted(named, key=lambda each: (each[0], each[1].start.toe.distance))]

    @property
    def limits(self) -> list[Limit]:
        """The boards at its borders with the line, each with the way out."""
        boards = [part.border for part in self.approaches if part.border]
        return [
            (each, each.direction.opposite if role_of(each) is BoardRole.ENTRY else each.direction) for each in boards
        ]

    @property
    def tracks(self) -> list[PlainTrack]:
        """The station tracks, on which trains stand."""
        return [part for part in self.parts if part.middle is not None]

    @property
    def signalled(self) -> list[PlainTrack]:
        """All the parts, but for dead ends that lead to no station track."""
        return self.without_dead_ends(keep=lambda part: part.middle is not None)

    @property
    def leaves_data(self) -> bool:
        return any(part.path.ending is Ending.DATA_END and not part.border for part in self.parts)

    def without_dead_ends(self, keep: Callable[[PlainTrack], bool] = lambda _: False) -> list[PlainTrack]:
        """The parts that lead to the line both ways, and those that lead to a part which is to be kept."""
        parts = list(self.parts)
        while True:
            meeting = Counter(turnout for part in parts for turnout in (part.start, part.end) if turnout)
            left = [
                part
                for part in parts
                if part.border or keep(part) or (part.end and meeting[part.start] > 1 and meeting[part.end] > 1)
            ]
            if len(left) == len(parts):
                return parts
            parts = left


def stretches_of(parts: Iterable[PlainTrack]) -> list[Stretch]:
    return [stretch for part in parts for stretch in part.path.stretches()]


def station_of(points: Points, site: Site) -> StationTrack | None:
    """Return the station whose findings these points carry: they are the first after its first border, by name."""
    for turnout in turnouts_of(points, site):
        if any(part.border for part in site.once_about(parts_from, turnout)):
            station = site.once_about(_station, turnout)
            if station.approaches[0].start == turnout:  # only now, as on a schematic the answer is in doubt
                return station._replace(is_double=any(is_double(board, site) for board, _ in station.limits))
    return None


def parts_from(turnout: Turnout, site: Site) -> list[PlainTrack]:
    """Return the plain track on each arm of a turnout. Ask through `site.once_about`."""
    return [_plain(turnout, arm, site) for arm in arms(turnout, site)]


def _plain(turnout: Turnout, arm: Arm, site: Site) -> PlainTrack:
    path, beyond = to_next_turnout(arm.start, site)
    for met in site.on(path, ShuntingAreaBorder)[:1]:
        path, beyond = path.cut(met.distance), None
    boards = site.on(path, MarkerBoard)
    entries = [met for met in boards if role_of(met.item) is BoardRole.ENTRY]
    exits = [met for met in boards if role_of(met.item) is BoardRole.EXIT and met.item.facing is met.direction]
    own = [met for met in entries[:1] if met.item.facing is not met.direction] or exits
    if own:
        return PlainTrack(path.cut(own[0].distance), turnout, None, own[0].item, False, None)
    if line := entries or [met for met in boards if role_of(met.item) is BoardRole.BLOCK]:
        return PlainTrack(path.cut(line[0].distance), turnout, None, None, False, None)
    joins_legs = arm.number is not None and beyond is not None and not beyond.facing
    middles = [met.distance + (met.item.end - met.item.span[0]) / 2 for met in site.on(path, Platform)]
    if (boards or joins_legs) and at_least(path.length, SHORTEST_TRACK):
        middles.append(path.length / 2)
    middle = next((at for at in middles if at < path.length), None)
    return PlainTrack(path, turnout, beyond.turnout if beyond else None, None, joins_legs, middle)


def _station(first: Turnout, site: Site) -> StationTrack:
    parts: list[PlainTrack] = []
    waiting, done = [first], set()
    while waiting:
        if (turnout := waiting.pop()) in done:
            continue
        for part in site.once_about(parts_from, turnout):
            if part.end not in done:  # or else it was met from its other end
                parts.append(part)
                waiting += [part.end] if part.end else []
        done.add(turnout)
    boards = (met.item for part in parts for met in site.on(part.path, MarkerBoard))
    unknown = min((board for board in boards if role_of(board) is None), key=lambda board: board.name, default=None)
    return StationTrack(tuple(parts), unknown)

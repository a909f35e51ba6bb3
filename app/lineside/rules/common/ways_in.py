"""The ways into a junction, and which of them need a board that can stop the trains."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import Platform, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.kinds.points import Derailer, Points
from lineside.network.path import Ending, Path
from lineside.network.runs import SHORTEST_LINE
from lineside.network.turnouts import Turnout, TurnoutPassage
from lineside.rules.common.dead_ends import THROAT, derailing_legs, is_undrawn_trap
from lineside.rules.common.junctions import Arm, arms, arms_of, fouling_on, to_next_turnout
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site, T

_OPEN_LINE = 750.0  # a board stands nearer than this, so with this much data the lack of one is known
_STANDING_ROOM = 25.0  # for one vehicle, clear of the fouling point
_TRAP_REACH = 100.0  # from the fouling point: vehicles are left standing on any more track than this


class WayInUse(Enum):
    """The use of the track on a way into a junction, as far as the network shows."""

    LINE = auto()
    STATION = auto()  # trains start there: a platform track, a loop, a dead end, or the way out of a depot
    DOUBTFUL = auto()  # it has room for a train, but routes may run through it
    UNKNOWN = auto()  # the track data ends soon
    THROAT = auto()  # trains only run through, and are stopped further out or not at all


class WayIn(NamedTuple):
    """The plain track of one arm of a junction."""

    arm: Arm
    path: Path  # outwards, to the next turnout, a buffer stop or the end of the data
    beyond: TurnoutPassage | None  # over that turnout
    clear: float  # along the path, to the fouling point
    use: WayInUse

    @property
    def track(self) -> str:
        """The name of the track that most of the way lies on."""
        return max(self.path.legs, key=lambda leg: leg.length).track.name

    def facing(self, cls: type[T], site: Site) -> list[ObjectOnPath[T]]:
        """The objects on the way that face the trains coming in, nearest to the junction first."""
        return [met for met in site.on(self.path, cls) if met.item.facing is met.direction.opposite]

    def guards(self, cls: type[T], site: Site) -> list[ObjectOnPath[T]]:
        """The objects that face the trains coming in, less any that trains start in front of."""
        return [met for met in self.facing(cls, site) if self._is_before_trains(met.distance, site)]

    def _is_before_trains(self, distance: float, site: Site) -> bool:
        """Whether a place has no platform between it and the junction, and the standing room lies behind it."""
        if self.use in (WayInUse.LINE, WayInUse.UNKNOWN):
            return True
        middles = [met.distance + (met.item.end - met.item.span[0]) / 2 for met in site.on(self.path, Platform)]
        if middles := [middle for middle in middles if middle > self.clear]:
            return distance < min(middles)
        is_dead_end = self.beyond is None and self.path.ending is Ending.STOPPED
        if self.use is WayInUse.DOUBTFUL and not is_dead_end:
            return True
        return self.path.length - distance >= (distance - self.clear) / 2

    def is_trapped(self, site: Site) -> bool:
        """Whether a derailer or undrawn trap points stop its vehicles just before the fouling point.

        A line or a platform track cannot be trapped.
        """
        if self.use is WayInUse.LINE or site.on(self.path, Platform):
            return False
        places = [met.distance for met in self.facing(Derailer, site)]
        places += [met.distance for met in site.on(self.path, Points) if is_undrawn_trap(met.item, site)]
        near = (at for at in places if at_least(at, self.clear) and at_most(at, self.clear + _TRAP_REACH))
        return any(self._is_before_trains(at, site) for at in near)

    def stopped_by(self, marker: ObjectOnPath[T]) -> Finding:
        """The finding for the marker nearest to the junction, which must stand clear of the fouling point."""
        if at_least(marker.distance, self.clear):
            message = tr("{name} stops the trains from track {track}.", name=marker.item.name, track=self.track)
            return finding(Status.PASS, message, cause=marker.item)
        message = tr("{name} stands beyond the fouling point. Move it back.", name=marker.item.name)
        return finding(Status.REVIEW, message, cause=marker.item)

    def cut_short(self, lack: str = "") -> Finding:
        """The finding for a way whose board may stand beyond the track data."""
        lack = lack or tr("Nothing stops the trains from track {track} before its data ends.", track=self.track)
        return not_checked(Missing.TRACKS, lack, tr("Add one, or load more track."), along=self.path)


def ways_in(item: TrackObject, site: Site) -> Iterator[WayIn]:
    """The ways into points or a diamond on which trains may have to be stopped."""
    for arm in arms_of(item, site):
        path, beyond = to_next_turnout(arm.start, site)
        clear = fouling_on(arm, site).distance or 0.0
        if (use := _use(arm, path, beyond, clear, site)) is not WayInUse.THROAT:
            yield WayIn(arm, path, beyond, clear, use)


def _use(arm: Arm, path: Path, beyond: TurnoutPassage | None, clear: float, site: Site) -> WayInUse:
    toe_side, open_end = arm.number is None, beyond is None and path.ending is Ending.DATA_END
    roles = site.roles(max(path.legs, key=lambda leg: leg.length).track)
    if any(met.item.facing is met.direction for met in site.on(path, ShuntingAreaBorder)) or site.on(path, Border):
        return WayInUse.STATION
    if not roles.side and (path.length > SHORTEST_LINE or (open_end and not at_most(path.length, _OPEN_LINE))):
        is_loop = beyond is not None and _is_loop(arm, beyond, site)
        return WayInUse.STATION if is_loop else WayInUse.LINE
    if any(met.distance + met.item.end - met.item.span[0] > clear for met in site.on(path, Platform)):
        return WayInUse.STATION
    traps = derailing_legs(arm.junction, site) if isinstance(arm.junction, Turnout) else []
    if traps and (toe_side or arm.number in traps):
        return WayInUse.THROAT
    if open_end and not roles.side:
        return WayInUse.UNKNOWN
    if path.length - clear < _STANDING_ROOM:
        return WayInUse.UNKNOWN if open_end else WayInUse.THROAT
    if toe_side:
        return WayInUse.DOUBTFUL if beyond is None and path.length >= THROAT else WayInUse.THROAT
    if beyond is None or (_is_loop(arm, beyond, site) and path.length - 2 * clear >= _STANDING_ROOM):
        return WayInUse.STATION
    diverts = not beyond.facing and derailing_legs(beyond.turnout, site)
    return WayInUse.DOUBTFUL if path.length >= THROAT and not diverts else WayInUse.THROAT


def _is_loop(arm: Arm, beyond: TurnoutPassage, site: Site) -> bool:
    """Whether another leg of the same points comes to the same turnout, or to the next one on."""
    if arm.number is None or beyond.facing or not isinstance(arm.junction, Turnout):
        return False
    onward = to_next_turnout(arms(beyond.turnout, site)[0].start, site)[1]
    ends = {beyond.turnout, onward.turnout if onward and not onward.facing else None}
    for other in arms(arm.junction, site):
        if other.number not in (None, arm.number):
            end = to_next_turnout(other.start, site)[1]
            if end and not end.facing and end.turnout in ends:
                return True
    return False

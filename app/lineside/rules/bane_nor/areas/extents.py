"""The track that each of a station's standard areas takes up."""

from collections.abc import Sequence
from typing import NamedTuple

from lineside.model.kinds import MarkerBoard
from lineside.model.position import Stretch
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor.areas.cover import NEAR
from lineside.rules.bane_nor.areas.station_track import PlainTrack, StationTrack, stretches_of
from lineside.rules.site import Site


class StandingRoom(NamedTuple):
    """The part of a station track between the boards nearest to where trains stand."""

    path: Path  # of the whole track
    start: float
    end: float
    is_bounded: bool  # a board or a buffer stop marks each end

    @property
    def stretches(self) -> list[Stretch]:
        return _between(self.path, self.start, self.end)


def standing_room(track: PlainTrack, site: Site) -> StandingRoom:
    """Return where trains stand on a station track. Without a board or buffer stop, a side ends near the middle."""
    middle, stops = track.middle or 0.0, [met.distance for met in site.on(track.path, MarkerBoard)]
    stops += [track.path.length] if track.path.ending is Ending.STOPPED and not track.end else []
    before, after = [at for at in stops if at < middle], [at for at in stops if at > middle]
    start, end = max(before, default=middle - 2 * NEAR), min(after, default=middle + 2 * NEAR)
    return StandingRoom(track.path, start, end, bool(before and after))


def throat(approach: PlainTrack, station: StationTrack, site: Site) -> list[Stretch]:
    """Return one side of a station, from an entry board to the boards of the station tracks.

    It is empty where no boards divide that side from the station tracks and the other sides.
    """
    parts = _joined_to(approach, [part for part in station.signalled if part.middle is None])
    if sum(part.border is not None for part in parts) > 1:
        return []
    found, turnouts = stretches_of(parts), {each for part in parts for each in (part.start, part.end) if each}
    for track in station.tracks:
        room = standing_room(track, site)
        for turnout, start, end in (track.start, 0.0, room.start), (track.end, room.end, track.path.length):
            if turnout in turnouts:
                if not room.is_bounded:
                    return []
                found += _between(track.path, start, end)
    return found


def halves(station: StationTrack) -> list[list[Stretch]]:
    """Return each track of a double line through a station, with its loops. Empty unless only crossovers join them."""
    through = [part for part in station.without_dead_ends() if not part.is_crossover]
    if len(station.approaches) != 4:
        return []
    first = _joined_to(station.approaches[0], through)
    both = first, [part for part in through if part not in first]
    is_divided = all(sum(part.border is not None for part in half) == 2 for half in both)
    return [stretches_of(half) for half in both] if is_divided else []


def _joined_to(first: PlainTrack, parts: Sequence[PlainTrack]) -> list[PlainTrack]:
    found = [first]
    for part in found:  # it grows as parts are found
        ends = {part.start, part.end} - {None}
        found += [other for other in parts if ends & {other.start, other.end} and other not in found]
    return found


def _between(path: Path, start: float, end: float) -> list[Stretch]:
    legs = (leg for leg in path.cut(end).legs if leg.before + leg.length > start)
    return [Stretch(leg.track.name, *sorted((leg.cut(start).end, leg.end))) for leg in legs]

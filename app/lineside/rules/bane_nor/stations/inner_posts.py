"""Where proposed inner boards belong: one or two at the end of each station track, and one ahead of the points."""

from collections.abc import Iterator
from typing import NamedTuple

from lineside.language import tr
from lineside.model.kinds import BufferStop, MarkerBoard, Platform
from lineside.model.position import Position
from lineside.network.path import Path
from lineside.network.turnouts import TurnoutPassage
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.places import PLACING
from lineside.rules.bane_nor.safety.safety_length import safety_of
from lineside.rules.bane_nor.stations.station_tracks import standing_length
from lineside.rules.common.layout_paths import object_spans
from lineside.rules.layout import Post
from lineside.rules.points import fouling_of
from lineside.rules.site import Site

_PROPOSAL, _CLEAR = BOOK.figures["proposal"], BOOK.figures["safety"]["inner_board"]
_SECTION: float = BOOK.figures["detection"]["section"]
_SPARE = 5.0


class StationTrack(NamedTuple):
    """Track between points, or between a buffer stop and points. Distances are along `path`."""

    path: Path
    start: float  # where a train's rear is clear
    fouling: float  # of the points at its end
    ends_at_points: bool  # at its start too, so that trains cross there

    def additional_range(self, site: Site) -> tuple[float, float] | None:
        """Return where the additional inner board may stand, or None if the train or a platform leaves no room."""
        last = self.fouling - _safety_distance(self.path, self.fouling, site)
        train = self.start + _PROPOSAL["outmost"][0] + standing_length(_end(self.path, last), site)
        platforms = object_spans(self.path, Platform, site)
        ends = [end + PLACING["after_platform"][0] for _, start, end in platforms if start < self.fouling]
        first = max(self.fouling - _PROPOSAL["inner"][1], (self.start + self.fouling) / 2, train, *ends)
        return (first, last) if first <= last else None

    def allows_simultaneous_entry(self, site: Site) -> bool:
        """Return whether both of its ends have room for an additional inner board."""
        if not self.ends_at_points:
            return True
        clear = self.start + BOOK.figures["safety"]["distance"][0] + PLACING["after_platform"][0]
        crowded = any(self.start < end and start < clear for _, start, end in object_spans(self.path, Platform, site))
        return not crowded and self.additional_range(site) is not None


def _end(path: Path, along: float) -> Position:
    return path.cut(min(max(along, 0.01), path.length)).end


def _safety_distance(path: Path, danger: float, site: Site) -> float:
    """The safety distance of a board at the usual place before a danger point, with the gradients there."""
    leg = path.cut(min(max(danger - _PROPOSAL["inner"][0], 0.01), path.length)).legs[-1]
    board = MarkerBoard(id=0, name="-", position=Position(leg.track.name, leg.end), direction=leg.direction)
    safety = safety_of(board, site)
    return safety.base if safety.distance is None else safety.longest


def _on_whole_metre(path: Path, along: float) -> float:
    leg = path.cut(max(along, 0.01)).legs[-1]
    return leg.along(leg.end - (leg.track.scale.label(leg.end).metres + 0.5) % 1 + 0.5)


def station_tracks(path: Path, passages: list[TurnoutPassage], site: Site) -> Iterator[StationTrack]:
    """Yield the station tracks that a path leaves over trailing points."""
    shortest, longest = _PROPOSAL["station_track"]
    begins = site.network.walk(path.cut(0.01).end, path.legs[0].direction.opposite, 1.0)
    held = any(site.turnouts.on(each) or site.on(each, BufferStop) for each in begins)
    toe, clear, at_points = 0.0 if held else None, 0.0, False
    for turnout, distance, facing, leg in passages:
        reach = 0.0 if leg is None else fouling_of(turnout, leg, site).distance or 0.0
        if toe is not None and not facing and leg is not None and shortest < distance - toe < longest:
            yield StationTrack(path, clear, distance - reach, at_points)
        toe, clear, at_points = distance, distance + reach * facing, True


def inner_posts(track: StationTrack, starts: list[float], site: Site) -> Iterator[Post]:
    """Yield the outmost board of a station track, and the additional one where there is room for it (ENG-525).

    An end that has a board already gets none.
    """
    path, fouling = track.path, track.fouling
    furthest = max(fouling - _PROPOSAL["inner"][1], (track.start + fouling) / 2)
    if any(furthest - 0.5 <= at <= fouling for at in starts):
        return
    last, (usual, most) = fouling - _CLEAR, _PROPOSAL["outmost"]
    name = path.cut(last).legs[-1].track.name
    if room := track.additional_range(site):
        nominal = min(max(_on_whole_metre(path, room[1] - _SPARE), room[0]), room[1])
        yield Post(tr("Additional inner board of track {track}", track=name), *room, nominal, "inner", _SECTION)
    first = fouling - most if room else min(furthest, last)
    nominal = min(_on_whole_metre(path, fouling - usual), last)
    yield Post(tr("Inner board of track {track}", track=name), first, last, nominal, "inner")


def post_ahead_of_points(station: str, path: Path, points: float, site: Site) -> Post:
    """Return the inner board a safety distance ahead of a station's first toe or fouling point (ENG-293, -318)."""
    last = points - _safety_distance(path, points, site)
    nominal = min(_on_whole_metre(path, min(last - _SPARE, path.length)), last)
    purpose = tr("Inner board ahead of the points of {station}", station=station)
    return Post(purpose, last - _PROPOSAL["outmost"][1], last, nominal, "inner", _SECTION)

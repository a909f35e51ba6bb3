"""The ICI speed of a route, and of the board at which routes end."""

from typing import NamedTuple

from lineside.language import tr
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.quantities import figure
from lineside.network.path import Ending, Trains
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.routes.train_routes import Route, speed_marker_of, ways_in
from lineside.rules.site import Site

TOP_SPEED: float = BOOK.figures["ici"]["top_speed"]


class IciSpeed(NamedTuple):
    """The highest speed of trains under ICI on a route, in km/h."""

    binding: float
    marked: float  # if every speed marker governed, and not only those on yellow-only boards
    assumed: bool  # some of the track has no speed profile

    @property
    def note(self) -> str:
        if not self.assumed:
            return ""
        return tr("With no speed profile there, {speed} km/h is assumed.", speed=figure(TOP_SPEED))

    @property
    def marker_note(self) -> str:
        return tr(
            "It is enough at the speed marker's {speed} km/h, which binds only if its board shows nothing but yellow.",
            speed=figure(self.marked),
        )


def ici_speed(board: TrackObject, site: Site) -> IciSpeed:
    """The highest over the routes that end at the board. An approach whose start is unknown counts as a route."""
    ways = site.once(ways_in, board)
    counted = [way for way in ways if way.item or way.path.ending is not Ending.STOPPED] or ways
    speeds = [_on_route(way.path.top_speed(Trains.AGAINST), way.item) for way in counted]
    speeds = speeds or [_on_route(site.line_speed(board, board.facing))]
    binding = max(speed.binding for speed in speeds)
    assumed = all(speed.assumed for speed in speeds if speed.binding == binding)
    return IciSpeed(binding, max(speed.marked for speed in speeds), assumed)


def route_speed(route: Route) -> IciSpeed:
    return _on_route(route.top_speed, route.start)


def _on_route(line_speed: float | None, start: TrackObject | None = None) -> IciSpeed:
    speed = min(line_speed or TOP_SPEED, TOP_SPEED)
    marked = min(speed, speed_marker_of(start) or speed)
    binding = marked if isinstance(start, MarkerBoard) and start.yellow_only else speed
    return IciSpeed(binding, marked, line_speed is None and binding == TOP_SPEED)

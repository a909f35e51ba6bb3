"""The plates that a marker board or count-down board carries, worked out from the design."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lineside.language import phrase, tr
from lineside.model.findings import Missing
from lineside.model.ici_packages import PackageRole
from lineside.model.kinds import Balise, Board, CountDownBoard, MarkerBoard
from lineside.model.position import Side
from lineside.model.quantities import figure, millimetres
from lineside.network.path import Path, Trains
from lineside.rules.common.track_use import ask_for_track_role
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, at_most, column
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.balises.packages import carrying
from lineside.rules.s_bane.boards.count_down_ways import announced
from lineside.rules.s_bane.hillerod.boards import signals_announced
from lineside.rules.s_bane.routes.ici_speed import TOP_SPEED
from lineside.rules.s_bane.routes.train_routes import Route, routes_from
from lineside.rules.s_bane.routes.yellow_speed import bounds
from lineside.rules.site import Site

ACTIVATION = BOOK.figures["activation_marker"]
SPEEDS = BOOK.figures["speed_marker"]
_PARTING = 30.0  # the legs of points have parted this far from the toe


class Activation(NamedTuple):
    """The result of working out whether a marker board needs an activation marker, and for what distance."""

    needed: bool | None  # None if it cannot be worked out
    why: str = ""
    distance: float | None = None  # from A2 to the next board
    missing: Missing = Missing.FIELD

    @property
    def number(self) -> int | None:
        return None if self.distance is None else activation_number(self.distance)


class Plates(NamedTuple):
    """A plate that the board does not carry is None. So is one that cannot be worked out, and `unknown` says why."""

    name: str | None = None
    arrow: str | None = None  # left, right or down, as the driver sees it
    activation: int | None = None
    speed: float | None = None
    warning: bool | None = None
    unknown: tuple[str, ...] = ()

    def below(self, board: MarkerBoard) -> int:
        """How many may hang under a marker board, derived or entered."""
        carried = bool(self.activation or board.activation_marker) + bool(self.speed or board.speed_marker)
        return min(2, carried + len(self.unknown))


def plates(board: Board, site: Site) -> Plates:
    """The plates that a board must carry."""
    if isinstance(board, CountDownBoard):
        warned = warning(board, site)
        return Plates(warning=warned, unknown=() if warned is not None else (unknown_warning(),))
    if not isinstance(board, MarkerBoard):
        return Plates()
    marker, (speed, doubt) = site.once(activation, board), speed_marker(board, site)
    unknown = [marker.why if marker.needed is None else "", doubt]
    if board.side is None:
        unknown.append(tr("The board's side is not given. Give left or right."))
    if marker.needed and not marker.number:
        unknown.append(tr("No marker shows so short a distance. Move A2 back."))
    number = marker.number if marker.needed and marker.number else None
    return Plates(board.name.removeprefix("MB_"), arrow(board), number, speed, None, tuple(filter(None, unknown)))


def arrow(board: MarkerBoard) -> str | None:
    if not at_least(abs(board.lateral), board.face[0] / 2):
        return "down"
    return None if board.side is None else "left" if board.side is Side.RIGHT else "right"


def activation_number(distance: float) -> int:
    step: int = ACTIVATION["step"]
    return millimetres(distance + ACTIVATION["tolerance"]) // (step * 1000) * step


def activation(board: MarkerBoard, site: Site) -> Activation:
    """Ask through `site.once`."""
    none = Activation(False, tr("Only a main-track board with ICI before another such board needs one."))
    roles = site.roles(site.track(board))
    if not roles.may_be_main or not board.ici:
        return none
    route = site.once(_straight_route, board, tell_apart=False)
    if route is None:
        return none
    end = route.end
    if end is None:
        why = tr("The next marker board on the straight track is not in the track data. Load more track.")
        return Activation(None, why, missing=Missing.TRACKS)
    if not isinstance(end, MarkerBoard) or not end.ici:
        return none
    carriers = carrying(end, PackageRole.A2, site)
    places = [met.distance for met in site.on(route.path, Balise, decisive=carriers) if met.item in carriers]
    if not places:
        return Activation(None, tr("The route to {board} has no A2 balise for it. Add one.", board=end.name))
    line_speed = route.path.top_speed(Trains.ALONG)
    speed = min(line_speed or TOP_SPEED, TOP_SPEED, (board.yellow_only and board.speed_marker) or TOP_SPEED)
    enough = at_least(route.length - max(places), ACTIVATION["distances"][column(speed, ACTIVATION["speeds"])])
    why = tr(
        "A2 lies {measured} m before {board}; under {required} m needs an activation marker at {speed} km/h.",
        board=end.name,
        speed=figure(speed),
        **enough.words,
    )
    if line_speed is None:
        why += " " + tr("With no speed profile there, {speed} km/h is assumed.", speed=figure(TOP_SPEED))
    if not enough and not roles.main:
        return Activation(None, f"{ask_for_track_role(site.track(board)).message} {why}", missing=Missing.TRACK_USE)
    return Activation(not enough, why, enough.measured)


def _straight_route(board: MarkerBoard, site: Site) -> Route | None:
    """Return the route that diverges least at the first facing points, then at the second, and so on."""
    turns: dict[object, float] = {}  # by the track up to where it is measured, which routes share
    left = [(route, _divergences(route, turns, site)) for route in site.once(routes_from, board)]
    while len(left) > 1:
        ranks = [next(divergences, ()) for _, divergences in left]
        least = min(ranks)
        left = [each for each, rank in zip(left, ranks, strict=True) if rank == least][: None if least else 1]
    return left[0][0] if left else None


def _divergences(route: Route, turns: dict[object, float], site: Site) -> Iterator[tuple[float, ...]]:
    """Yield a rank for each set of facing points: the main track comes first, the same track, the least turn."""
    for passage in site.turnouts.one_by_one(route.path):
        if passage.facing and passage.leg is not None:
            track = site.network.tracks[passage.turnout.legs[passage.leg].start.track]
            if (way := (passage.distance, route.path.cut(passage.distance + _PARTING).stretches())) not in turns:
                turns[way] = _turn(route.path, passage.distance)
            yield not site.is_main(track), track.name != passage.turnout.toe.track, turns[way]


def _turn(path: Path, toe: float) -> float:
    before, after = path.frame(np.array([max(toe - 1, 0), min(toe + _PARTING, path.length)]))[1]
    return round(abs(math.remainder(after - before, math.tau)), 6)


def speed_marker(board: MarkerBoard, site: Site) -> tuple[float | None, str]:
    """The preferred value to show, if a marker is needed; and why there is none, if it cannot be worked out."""
    if not (limits := site.once(bounds, board)):
        return None, ""
    lowest, doubtful = min(limits, key=lambda each: each.speed), min(limits, key=lambda each: each.proven)
    if not lowest.speed:
        return None, tr("No speed in the tables is low enough for {source}.", source=lowest.source)
    if doubtful.proven < lowest.speed:
        return None, unknown_speed(doubtful.source)
    value = preferred_speed(lowest.speed)
    return None if value == SPEEDS["unmarked"] else value, ""


def preferred_speed(limit: float) -> float:
    """Return the highest usual value of a speed marker that keeps a limit, or else the limit itself."""
    values: list[float] = [*SPEEDS["preferred"], SPEEDS["unmarked"]]
    return max((each for each in values if at_most(each, limit)), default=limit)


def unknown_speed(source: str) -> str:
    return tr("The speed marker depends on {source}, which is not established. Complete the data.", source=source)


def unknown_warning() -> str:
    return tr("It is unknown whether its marker board carries an activation marker. Complete the data.")


def warning(board: CountDownBoard, site: Site) -> bool | None:
    if site.once(signals_announced, board):
        return False
    carried = [bool(each.activation_marker) or site.once(activation, each).needed for each in announced(board, site)]
    return True if any(carried) else None if None in carried or not carried else False


def arrow_text(way: str) -> str:
    return {"left": "←", "right": "→", "down": "↓"}[way]


@BOOK.table(
    "plates",
    phrase("Plates"),
    ("2.3.1-5", "2.3.1-9", "2.3.9-1", "2.3.9-2", "2.3.10-1", "2.3.10-2", "2.3.11-5"),
    DerivedColumn(phrase("Board")),
    DerivedColumn(phrase("Name plate")),
    DerivedColumn(phrase("Arrow")),
    DerivedColumn(phrase("Activation marker"), "m"),
    DerivedColumn(phrase("Speed marker"), "km/h"),
    DerivedColumn(phrase("Warning plate")),
    DerivedColumn(phrase("Remarks")),
)
def plate_rows(site: Site) -> Iterator[DerivedRow]:
    for board in (*site.every(MarkerBoard), *site.every(CountDownBoard)):
        found = plates(board, site)
        pointing = arrow_text(found.arrow) if found.arrow else None
        cells = board.name, found.name, pointing, found.activation, found.speed, found.warning, " ".join(found.unknown)
        yield DerivedRow(cells, objects=(board.id,))

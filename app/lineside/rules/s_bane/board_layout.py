"""What a proposed marker board is like, what it needs room for, and what makes a short route legal."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, Balise, CountDownBoard, MarkerBoard, Platform, Station, StoppingMarker
from lineside.model.kinds.base import State
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.model.quantities import figure
from lineside.network.path import Path, Trains
from lineside.rules.common.areas import is_controlled
from lineside.rules.layout import Companion, Layout, Remedy, Spacing
from lineside.rules.points import fouling_of
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.balises.packages import ICI, activation_distance, dark_distance
from lineside.rules.s_bane.boards.origins import REACH
from lineside.rules.s_bane.boards.proposed_places import PROPOSAL, runs
from lineside.rules.s_bane.routes.ici_speed import TOP_SPEED
from lineside.rules.site import Site

COUNTER: float = BOOK.figures["axle_counter"]["nominal"]
_COUNTER_RANGE = BOOK.figures["axle_counter"]["after_board"]
_SPEEDS = BOOK.figures["speed_marker"]
_LOCKING = BOOK.figures["detector_locking"]
_SECTION: float = BOOK.figures["track_section"]["shortest"]
_MAY_HIDE = 0.02  # it takes a curve too
# Cheapest first: the first to fail ends the asking.
_SITING = (
    *("2.3.3-1", "2.3.3-2", "2.3.2-9", "2.3.4-2", "2.8.1-2", "2.3.1-1", "2.3.2-10"),
    *("2.3.2-5", "2.3.2-7", "2.3.2-8"),
    *("2.1.7-6", "2.1.7-2", "2.1.7-3", "2.1.7-4", "2.5.1-5", "2.3.11-4"),
)


def spacing(path: Path) -> Spacing:
    speed, slowest = min(path.top_speed(Trains.ALONG) or TOP_SPEED, TOP_SPEED), ICI["speeds"][0]
    return Spacing(_spacing_at(min(speed, slowest)), _spacing_at(speed))


def _spacing_at(speed: float) -> float:
    return float(dark_distance(speed) + activation_distance(speed) + PROPOSAL["spare"])


def variants(identity: int, position: Position, direction: Direction, site: Site) -> Iterator[MarkerBoard]:
    side = site.outer_side(position, direction) or Side.RIGHT
    board = MarkerBoard(id=identity, name=tr("the new board"), position=position, direction=direction, side=side)
    # Marker S may stand at the platform's very end.
    room = BOOK.figures["safety_distance"]["overlap_advised_under"] - COUNTER
    markers = site.behind(board, StoppingMarker, room - 0.01, facing=True)
    is_close = any(way.item for way in markers) or any(way.item for way in site.behind(board, Platform, room - 0.01))
    board = replace(board, cbtc_overlap=is_close)
    yield board
    for offset, height in PROPOSAL["other_mountings"]:
        yield replace(board, offset=offset, height=height)


def companions(board: MarkerBoard, site: Site) -> Iterator[Companion]:
    identity, back = board.id + 1, board.direction.opposite

    def ends(direction: Direction, *lengths: float) -> list[Path]:
        paths = (site.straight_on(board, direction, length) for length in lengths)
        return [path for path, length in zip(paths, lengths, strict=True) if path.length > length - 0.01]

    def balises(paths: list[Path]) -> tuple[Balise, ...]:
        return tuple(Balise(id=identity, name=board.name, position=path.end) for path in paths)

    after = ends(board.direction, COUNTER, *BOOK.figures["axle_counter"]["advised_with_ici"])
    if not _has_counter(board, site):
        counters = tuple(AxleCounter(id=identity, name=board.name, position=path.end) for path in after)
        yield Companion(counters, rules=("2.2.1-2", "2.3.2-12") if site.has(AxleCounter) else ())
    yield Companion((Balise(id=identity, name=board.name, position=board.position),))
    yield Companion(balises(ends(back, *PROPOSAL["repeaters"])))
    braking = activation_distance(TOP_SPEED)
    yield Companion(balises(ends(back, braking + 10, ICI["activation_at_most"] - 10)), essential=False)
    for bars, key in (2, "two_bars"), (3, "three_bars"):
        low, high = BOOK.figures["count_down"][key]
        options = [
            CountDownBoard(
                id=identity,
                name=board.name,
                position=path.end,
                direction=path.legs[-1].direction.opposite,
                side=board.side,
                bars=bars,
                serves=board.name,
            )
            for path in ends(back, (low + high) / 2, low + 5, high - 5)
        ]
        yield Companion(tuple(options), essential=False)


def _has_counter(board: MarkerBoard, site: Site) -> bool:
    """Whether a counter lies where the board needs one, and none lies nearer before it."""
    there = site.ahead(board, AxleCounter, _COUNTER_RANGE[1])
    if not there or not all(way.item and way.distance >= _COUNTER_RANGE[0] for way in there):
        return False
    return not any(way.item for way in site.behind(board, AxleCounter, max(way.distance for way in there)))


def awkwardness(board: MarkerBoard, site: Site) -> float:
    return 1.0 if _crowded(board, site) or _near_danger(board, site) else _MAY_HIDE * _among_count_downs(board, site)


def _near_danger(board: MarkerBoard, site: Site) -> bool:
    """Whether trains would stop too near to points or a crossing. After a platform, marker S will settle that."""
    if board.cbtc_overlap or any(way.item for way in site.behind(board, Platform, REACH["platform"])):
        return False
    return any(each.status is Status.FAIL for each in BOOK.rules["2.4.6-1"].check(board, site))


def _among_count_downs(board: MarkerBoard, site: Site) -> bool:
    """Whether a board and one for the other way would each be seen past the other's count-down board.

    That must hold wherever the count-down board stood.
    """
    stretches = [BOOK.figures["count_down"][key] for key in ("three_bars", "two_bars")]
    sight = BOOK.figures["marker_sight"]["distances"][-1]
    return any(
        other.facing is way and other.lateral * board.lateral > 0 and (low + high) / 2 < at < low + sight
        for path in site.paths(board, board.direction.opposite, stretches[-1][0] + sight)
        for other, at, way in site.on(path, MarkerBoard)
        for low, high in stretches
        if other.position.track == board.position.track
    )


def _crowded(board: MarkerBoard, site: Site) -> bool:
    """Whether a board's repeaters would lie in points, or its balises and counter among an opposing board's."""
    if any(way.item for way in site.either_way(board, MarkerBoard, PROPOSAL["from_opposing"])):
        return True
    for path in site.paths(board, board.direction.opposite, PROPOSAL["near_points"]):
        for passage in site.turnouts.on(path):
            foul = 0.0
            if not passage.facing and passage.leg is not None:
                foul = fouling_of(passage.turnout, passage.leg, site).distance or 0.0
            if passage.distance < foul + _LOCKING["from_toe"] + _SECTION:
                return True
    return False


def remedies() -> Iterator[Remedy]:
    def slower(rule: str, note: str, *, yellow_only: bool) -> Remedy:
        speeds = sorted({*_SPEEDS["preferred"], _SPEEDS["unmarked"]}, reverse=True)
        aspect = {"yellow_only": True} if yellow_only else {}
        options = (({"speed_marker": float(speed), **aspect}, tr(note, speed=figure(speed))) for speed in speeds)
        return Remedy((rule,), tuple(options))

    note = phrase("It shows only yellow, for {speed} km/h, as a route from it leaves the controlled area.")
    yield slower("2.4.6-3", note, yellow_only=True)
    note = phrase("It shows only yellow, for {speed} km/h, as a route from it is too short for more.")
    yield slower("2.4.2-2", note, yellow_only=True)
    note = tr("Its routes are combined, as the next board stands inside its overlap.")
    yield Remedy(("2.3.4-1", "2.4.2-3"), (({"combined": True}, note),))
    yield Remedy(("2.4.6-1",), (({"cbtc_overlap": True}, ""),), only_failures=True)
    note = phrase("Its speed marker is {speed} km/h, as a route from it allows no more.")
    yield slower("2.3.10-2", note, yellow_only=False)


def replaces(signal: Signal, site: Site) -> bool:
    """Whether a signal gives way to boards. Those of Hillerød stay, and so do those designed under this book."""
    stations = site.within(Stretch(signal.position.track, *signal.span), Station)
    if signal.name.startswith("S_Hi") or any(each.name.casefold() in ("hillerød", "hi") for each in stations):
        return False
    is_designed = signal.state is State.NEW and signal.name.startswith(signal.kind.prefix)
    return not is_designed and is_controlled(signal.position, site)


BOOK.layout = Layout(
    PROPOSAL["block_length"],
    runs,
    spacing,
    variants,
    companions,
    _SITING,
    awkwardness,
    remedies,
    replaces=replaces,
    counter_after=COUNTER,
    most_spacing=_spacing_at(TOP_SPEED),
)

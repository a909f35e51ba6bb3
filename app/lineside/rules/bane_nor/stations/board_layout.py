"""What a proposed marker board is like, what it needs room for, and which signals it replaces."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway_trackside import LevelTransitionPoint, ShuntingAreaBorder
from lineside.model.kinds.signals import Signal, SignalType
from lineside.model.position import Direction, Position, Side
from lineside.network.path import Path
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.detection.clearance import with_room
from lineside.rules.bane_nor.detection.fouling import merges
from lineside.rules.bane_nor.stations.proposed_places import across, runs
from lineside.rules.common.areas import is_controlled
from lineside.rules.layout import Companion, Layout, Remedy, Spacing
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_PROPOSAL = BOOK.figures["proposal"]
_SITING = ("ENG-29", "ENG-34", "ENG-35", "ENG-322", "ENG-1440", "ENG-58", "ENG-293", "ENG-1264", "ENG-816")
_TWINS = {"entry": "exit", "exit": "entry", "block": "block"}


def _side(position: Position, direction: Direction, site: Site) -> Side:
    return site.outer_side(position, direction) or Side.RIGHT


def variants(identity: int, position: Position, direction: Direction, site: Site) -> Iterator[MarkerBoard]:
    side = _side(position, direction, site)
    board = MarkerBoard(
        id=identity, name=tr("the new board"), position=position, direction=direction, side=side, role="block"
    )
    yield with_room(board, site)


def twin(board: MarkerBoard, site: Site) -> MarkerBoard | None:
    back = board.direction.opposite
    there = (way.item for way in site.either_way(board, MarkerBoard, 1.0))
    if board.role not in _TWINS or any(each and each.direction is back for each in there):
        return None
    other = replace(board, id=board.id + 1, direction=back, side=_side(board.position, back, site))
    return with_room(replace(other, role=_TWINS[board.role], offset=None, height=None), site)


def companions(board: MarkerBoard, site: Site) -> Iterator[Companion]:
    if other := twin(board, site):
        yield Companion((other,))
    yield from _counter(board, board.id + 1, site, essential=True)
    for place in site.network.double_track.others(board.position) if board.role in _TWINS else ():
        beside = next(variants(board.id + 1, place, board.direction, site))
        if not any(way.item for way in site.either_way(beside, MarkerBoard, 1.0)):
            yield Companion((beside,), essential=False)
            yield from _counter(beside, board.id + 1, site, essential=False)


def _counter(board: MarkerBoard, identity: int, site: Site, *, essential: bool) -> Iterator[Companion]:
    """The axle counter of a board, unless one lies there. It must leave room for a section on each side."""
    slack = site.number(BOOK.settings["counter_tolerance"], board.position)
    if not any(way.item for way in site.either_way(board, (AxleCounter, BufferStop), slack)):
        counter = AxleCounter(id=identity, name=board.name, position=board.position)
        yield Companion((counter,), essential, ("ENG-1511",))


def _awkwardness(board: MarkerBoard, site: Site) -> float:
    """Short sight has a remedy, so it is avoided and not forbidden. A crossing's boards will stand in the way too.

    A board's counter must be the one at the fouling point (ENG-764), or leave room for a section up to it (ENG-51).
    """
    figures = BOOK.figures["detection"]
    crowded = figures["from_fouling_point"] + figures["section"]
    if any((each.distance or 0.0) > figures["reset"] for each in merges(board, board.direction, crowded, site)):
        return 1.0
    if any(way.item and way.distance > 1 for way in site.either_way(board, MarkerBoard, figures["section"])):
        return 1.0
    if any(way.item for way in site.either_way(board, LevelCrossing, _PROPOSAL["from_crossing"])):
        return 1.0
    return float(any(each.status is Status.FAIL for each in BOOK.rules["ENG-1441"].check(board, site)))


def _spacing(_path: Path) -> Spacing:
    return Spacing(_PROPOSAL["shortest_block"], _PROPOSAL["shortest_block"])


def _remedies() -> Iterator[Remedy]:
    def borders(board: MarkerBoard, site: Site) -> list[TrackObject]:
        sorts = MarkerBoard, ShuntingAreaBorder
        ways: list[SearchResult[TrackObject]] = (
            site.ahead(board, sorts, facing=True) if site.has(ShuntingAreaBorder) else []
        )
        return [way.item for way in ways if isinstance(way.item, ShuntingAreaBorder)]

    note = tr("Its release speed is 0, as it is the last board before a shunting area.")
    yield Remedy(("ENG-2009",), (({"release_speed": 0.0}, note),), borders)


def _replaces(signal: Signal, site: Site) -> bool:
    """Whether a signal gives way to boards, as all but shunting signals do where ETCS supervises the trains.

    Those at a level transition stay, since they lead into the other system.
    """
    if any(way.item for way in site.either_way(signal, LevelTransitionPoint, _PROPOSAL["kept_at_transition"])):
        return False
    return signal.signal_type is not SignalType.SHUNT and is_controlled(signal.position, site)


BOOK.layout = Layout(
    _PROPOSAL["block_length"],
    runs,
    _spacing,
    variants,
    companions,
    _SITING,
    _awkwardness,
    _remedies,
    twin,
    _replaces,
    most_spacing=_PROPOSAL["shortest_block"],
    across=across,
)

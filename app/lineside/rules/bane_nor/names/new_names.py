"""Gives new objects their names, and offers to renumber those that are out of order."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.norway import DerailmentIndicator, ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import (
    BarrierDrive,
    CrankCabinet,
    CrossingBoard,
    CrossingHut,
    KeyLock,
    RoadSignal,
)
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.names import areas, boards, crossings, points, sections, signals
from lineside.rules.bane_nor.names.block_boards import block_board_names
from lineside.rules.bane_nor.names.codes import LETTER, area_code, parts
from lineside.rules.bane_nor.names.inner_boards import inner_board_names, names_in_order
from lineside.rules.bane_nor.names.judging import stem
from lineside.rules.bane_nor.names.line_numbers import has_line_name
from lineside.rules.bane_nor.names.stations import in_station, peers
from lineside.rules.bane_nor.places import on_buffer
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.hooks.design_aids import LocalName, Suggestion
from lineside.rules.hooks.naming import NamingData, is_stand_in, stand_in_names
from lineside.rules.site import Site

BOOK.naming = NamingData(f"(?i){LETTER}{{2,3}}", phrase("Two or three letters, as in ARN."), settings=("line_number",))


def _coded(item: TrackObject, names: Iterable[str], site: Site) -> Iterator[str]:
    code = area_code(item, site) or parts(item.name)[1][:3]
    return (f"{name} {code}".strip() for name in names)


def _marker_board_names(board: MarkerBoard, site: Site) -> Iterable[str]:
    role = BoardRole.INNER if on_buffer(board, site) else role_of(board)
    if role is BoardRole.BLOCK:
        return block_board_names(board, site)
    is_border = role in (BoardRole.ENTRY, BoardRole.EXIT)
    return _coded(board, boards.border_board_names(board, site) if is_border else inner_board_names(board, site), site)


_NAMES: dict[type[TrackObject], Callable[[Any, Site], Iterable[str]]] = {
    MarkerBoard: _marker_board_names,
    StopForShuntingBoard: lambda board, site: _coded(board, boards.shunting_stop_board_names(board, site), site),
    ShuntingSignal: signals.shunting_signal_names,
    DerailmentIndicator: signals.indicator_names,
    Points: points.points_names,
    Derailer: points.derailer_names,
    KeyLock: points.key_lock_names,
    CrankCabinet: points.crank_cabinet_names,
    TrackSection: sections.section_names,
    WorkArea: areas.area_names,
    TemporaryShuntingArea: areas.area_names,
    CrossingBoard: crossings.crossing_board_names,
    RoadSignal: crossings.roadside_names,
    BarrierDrive: crossings.roadside_names,
    CrossingHut: crossings.hut_names,
}


def _rivals(item: TrackObject, site: Site) -> list[TrackObject]:
    """The objects whose names an object must not have."""
    if isinstance(item, CrossingHut) and in_station(item, site):
        return [each for each in peers(item, site) if in_station(each, site)]
    if isinstance(item, CrossingBoard | RoadSignal | BarrierDrive | CrossingHut):
        return list(crossings.at_road(item, site))
    if isinstance(item, StopForShuntingBoard | DerailmentIndicator) or role_of(item) is BoardRole.BLOCK:
        return []  # its place allows only one name
    return peers(item, site)


@BOOK.names
def names_for(item: TrackObject, project: Project, network: Network) -> Iterator[str]:
    """Yield the names that are free in an object's station, first that which its place gives it, and last stand-ins."""
    if names := _NAMES.get(type(item)):
        site = Site(Snapshot.without_sight(project, network))
        taken = {stem(each) for each in _rivals(item, site) if each.id != item.id}
        in_order = names_in_order(item, site) if isinstance(item, MarkerBoard) else None
        for name in names(item, site):
            if in_order is not None and parts(name)[0] not in in_order:
                continue
            if has_line_name(replace(item, name=name)) or is_stand_in(name):
                if all(each.id == item.id or each.kind is not item.kind for each in site.named(name)):
                    yield LocalName(name)
            elif parts(name)[0] not in taken:
                yield LocalName(name)
        yield from map(LocalName, stand_in_names(item, project))


@BOOK.suggests
def renumbering(found: Finding, project: Project, site: Site) -> Iterator[Suggestion]:
    """Offer to give all that share a series the numbers of their places, since one alone seldom can have its own."""
    item, rule = project.objects.get(found.object_id), BOOK.rules.get(found.rule)
    if item is None or rule is None or rule.topic is not Topic.NAMES or type(item) not in _NAMES:
        return
    names = _NAMES[type(item)]
    wanted = {each: next(iter(names(each, site))) for each in _rivals(item, site) if role_of(each) is role_of(item)}
    renamed = [replace(each, name=name) for each, name in wanted.items() if parts(name)[0] != stem(each)]
    if len(renamed) > 1 and len(set(wanted.values())) == len(wanted):
        yield Suggestion(tr("Renumber {count} objects by their places.", count=len(renamed)), 0.6, tuple(renamed))

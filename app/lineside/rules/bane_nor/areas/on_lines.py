"""How the line between stations is divided into temporary shunting areas and work areas (chapters 20 and 22)."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import Extent, MarkerBoard, Tunnel
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Position, Stretch
from lineside.model.track import TrackPosition
from lineside.network.path import Path
from lineside.rules.bane_nor import SHALL, SHOULD, rule
from lineside.rules.bane_nor.areas.cover import one_area
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.places import covering, near, tolerance
from lineside.rules.limits import at_least
from lineside.rules.needs import needing
from lineside.rules.site import Site


class LineSection(NamedTuple):
    """A stretch of line from one board to another that faces the same way."""

    start: MarkerBoard
    end: MarkerBoard
    path: Path
    is_double: bool

    @property
    def middle(self) -> Position:
        return self.path.cut(self.path.length / 2).end


def _sections(board: MarkerBoard, ends: tuple[BoardRole, ...], site: Site) -> list[LineSection]:
    """Return the sections from a board to the next of some roles. Of a section's two directions, only one has it."""
    found = []
    for way in site.search(
        board,
        board.direction,
        MarkerBoard,
        wanted=lambda met: bool(
            met.item.facing is met.direction and role_of(met.item) in ends and at_least(met.distance, 0.001)
        ),
    ):
        if way.item is None:
            continue
        back = [met.item for met in near(way.item, MarkerBoard, tolerance(board, site), site)]
        starts = (BoardRole.EXIT, *(role for role in ends if role is BoardRole.BLOCK))
        if not any(role_of(other) in starts and _order(other) < _order(board) for other in back):
            position = site.track_position(way.path.cut(way.distance / 2).end)
            found.append(LineSection(board, way.item, way.path, position is not TrackPosition.SINGLE))
    return found


def _order(board: MarkerBoard) -> tuple[str, int]:
    return board.name, board.id


def _lines(board: MarkerBoard, site: Site) -> list[LineSection]:
    return _sections(board, (BoardRole.ENTRY,), site) if role_of(board) is BoardRole.EXIT else []


def _blocks(board: MarkerBoard, site: Site) -> list[LineSection]:
    starts = role_of(board) in (BoardRole.EXIT, BoardRole.BLOCK)
    return _sections(board, (BoardRole.ENTRY, BoardRole.BLOCK), site) if starts else []


def _starting_on(
    track: WholeTrack, sections: Callable[[MarkerBoard, Site], list[LineSection]], site: Site
) -> Iterator[LineSection]:
    for board in site.within(Stretch(track.position.track, *track.span), MarkerBoard):
        if role_of(board) in (BoardRole.EXIT, BoardRole.BLOCK):
            yield from site.once(sections, board)


def _each_has_an_area(
    sections: Iterable[LineSection], cls: type[Extent], otherwise: Status, site: Site
) -> Iterator[Finding]:
    undrawn: list[Finding] = []
    for section in sections:
        start, end = section.start, section.end
        if section.is_double:
            site.uses_geometry(section.middle, beside=True)
        beside = site.network.double_track.others(section.middle) if section.is_double else []
        in_tunnel = cls is WorkArea and any(covering(board, Tunnel, site) for board in (start, end))
        found = one_area(
            section.path.stretches(),
            cls,
            site,
            tr("The line from {first} to {last} needs an area of its own.", first=start.name, last=end.name),
            limits=[(start, start.direction.opposite), (end, end.direction)],
            apart_from=beside,
            otherwise=Status.REVIEW if in_tunnel else otherwise,  # ENG-1413 may divide it otherwise there
            drawn_as=() if in_tunnel else section.path.stretches(),
        )
        if site.has(cls):
            yield replace(found, position=section.middle, along=section.path.stretches())
        else:
            undrawn.append(replace(found, position=section.middle))
    if undrawn:
        yield needing(undrawn[0], (need for found in undrawn for need in found.needs))


@rule("ENG-189", SHALL, phrase("Shunting areas on a double line"), subject=WholeTrack, topic=Topic.EQUIPMENT)
def shunting_on_double_line(track: WholeTrack, site: Site) -> Iterator[Finding]:
    """Between two stations, each track of a double line is one temporary shunting area that ends at their entry
    boards."""
    lines = (line for line in _starting_on(track, _lines, site) if line.is_double)
    return _each_has_an_area(lines, TemporaryShuntingArea, Status.FAIL, site)


@rule("ENG-670", SHALL, phrase("Work areas on a double line"), subject=WholeTrack, topic=Topic.EQUIPMENT)
def work_on_double_line(track: WholeTrack, site: Site) -> Iterator[Finding]:
    """On a double line, each block section of each track is one work area."""
    blocks = (block for block in _starting_on(track, _blocks, site) if block.is_double)
    return _each_has_an_area(blocks, WorkArea, Status.FAIL, site)


@rule("ENG-656", SHOULD, phrase("Work areas on a single line"), subject=WholeTrack, topic=Topic.EQUIPMENT)
def work_on_single_line(track: WholeTrack, site: Site) -> Iterator[Finding]:
    """On a single line with block posts, each block section should be one work area."""
    blocks = (
        block
        for block in _starting_on(track, _blocks, site)
        if not block.is_double and BoardRole.BLOCK in (role_of(block.start), role_of(block.end))
    )
    return _each_has_an_area(blocks, WorkArea, Status.REVIEW, site)

"""The inner board between an entry board and the first points (ENG-293, -318)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.network.path import Path
from lineside.rules.bane_nor import BOOK, SHOULD, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, by_role, no_role, role_of
from lineside.rules.bane_nor.detection.fouling import merges
from lineside.rules.bane_nor.places import is_double, shunting_length, to_points
from lineside.rules.bane_nor.safety.safety_length import safety_of
from lineside.rules.bane_nor.stations.station_tracks import additional_board
from lineside.rules.common.junctions import to_next_turnout
from lineside.rules.limits import at_least, finding
from lineside.rules.needs import need_on, needing
from lineside.rules.points import name_of
from lineside.rules.site import Site

_PROPOSAL = BOOK.figures["proposal"]


@rule("ENG-318", SHOULD, phrase("Inner board ahead of a crossover"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def ahead_of_crossover(board: MarkerBoard, site: Site) -> list[Finding]:
    """On double track, an inner board should stand between the entry board and the first points."""
    return by_role(board, _on_double_track, site)


def _on_double_track(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    if role_of(board) is BoardRole.ENTRY and is_double(board, site):
        yield from _ahead_of_points(board, site)


def ahead_of_short_tracks(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Judge the entry board of a station on single track. Trains that cannot enter together wait at the points."""
    if role_of(board) is BoardRole.ENTRY and not is_double(board, site) and _one_at_a_time(board, site):
        yield from _ahead_of_points(board, site)


def _one_at_a_time(entry: MarkerBoard, site: Site) -> bool:
    """Whether the trains that come the other way stop within a safety distance of the fouling point."""
    for way in site.search(
        entry,
        entry.direction,
        MarkerBoard,
        _PROPOSAL["station_track"][1],
        lambda met: met.item.facing is not met.direction and role_of(met.item) is BoardRole.INNER,
    ):
        if way.item and not site.once(additional_board, way.item):
            safety = site.once(safety_of, way.item)
            needed = safety.distance or safety.base
            near = merges(way.item, way.item.direction, needed, site)
            if any(each.distance is not None and not at_least(each.distance, needed) for each in near):
                return True
    return False


def _ahead_of_points(entry: MarkerBoard, site: Site) -> Iterator[Finding]:
    path, passage = to_next_turnout(site.network.walk(entry.position, entry.direction, 0.0)[0], site)
    if passage is None:
        return
    boards = _boards_after(entry, path, site)
    roles, name = [role_of(each) for each in boards], name_of(passage.turnout, site)
    if BoardRole.INNER in roles:
        inner = boards[roles.index(BoardRole.INNER)]
        yield finding(Status.PASS, tr("{board} stands ahead of {name}.", board=inner.name, name=name), cause=inner)
    elif None in roles:
        yield no_role(boards[roles.index(None)])
    elif not boards:  # or else the points are another station's
        message = tr("An inner board should stand between it and {name}. Add one, or state the reason.", name=name)
        last = (to_points(passage, site) or path.length) - BOOK.figures["safety"]["distance"][0]
        usual, most = (last + BOOK.figures["safety"]["distance"][0] - each for each in _PROPOSAL["inner"])
        if is_double(entry, site):  # board 106 must have room between the two (ENG-444), or else one try tells so
            most = min(max(most, BOOK.figures["safety"]["shunting"] + shunting_length(entry.position, site)), last)
        side = entry.side
        need = need_on(MarkerBoard, Stage.LAYOUT, path, (most, last), usual, against=False, role="inner", side=side)
        yield needing(finding(Status.REVIEW, message, cause=name, along=path), [need])


def _boards_after(entry: MarkerBoard, path: Path, site: Site) -> list[MarkerBoard]:
    return [item for item, _, way in site.on(path, MarkerBoard) if item.facing is way and item.id != entry.id]

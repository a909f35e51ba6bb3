"""The inner boards at the end of a station track: the outmost one, and the additional one behind it (ENG-296)."""

from lineside.model.kinds import MarkerBoard, Platform
from lineside.model.position import Position
from lineside.network.path import Path
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of, routes_from, routes_to
from lineside.rules.common.junctions import to_next_turnout
from lineside.rules.site import Site


def standing_length(place: Position, site: Site) -> float:
    """Return the track that the dimensioning train needs at a station: its length and a margin (section 28.1)."""
    margin: float = BOOK.figures["placing"]["train_margin"]
    return site.number(BOOK.settings["dimensioning_train"], place) + margin


def track_behind(board: MarkerBoard, site: Site) -> Path:
    """Return the plain track behind a board, back to the last points, a buffer stop or the end of the data."""
    return to_next_turnout(site.network.walk(board.position, board.direction.opposite, 0.0)[0], site)[0]


def additional_board(board: MarkerBoard, site: Site) -> MarkerBoard | None:
    """Return the board that stops the same trains further from the points, or None. Ask through `site.once`.

    It is the inner board before this one, with no points or platform between them. One with no role may be it.
    """
    ways = site.once(routes_to, board)
    if len(ways) != 1 or (other := ways[0].item) is None or role_of(other) not in (BoardRole.INNER, None):
        return None
    path = ways[0].path
    if site.turnouts.on(path) or site.crossings(path) or not _trains_stand_behind(other, path, site):
        return None
    return other


def _trains_stand_behind(other: MarkerBoard, between: Path, site: Site) -> bool:
    """Whether most of the track, and of any platform, lies behind the earlier of two boards."""
    for platform, distance, _ in site.on(between, Platform):
        if distance + (platform.end - platform.span[0]) / 2 < between.length:
            return False
    return track_behind(other, site).length >= between.length


def outmost_board(board: MarkerBoard, site: Site) -> MarkerBoard | None:
    """Return the next board, if this one is its additional board."""
    following = (way.item for way in site.once(routes_from, board) if way.item)
    return next((each for each in following if site.once(additional_board, each) == board), None)

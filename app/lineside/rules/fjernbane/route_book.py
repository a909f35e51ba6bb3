"""What the route book shows: identities, train control levels, and the markers that protect level crossings."""

from collections.abc import Iterator

from lineside.language import phrase
from lineside.model.kinds import Board, MarkerBoard
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.etcs import UserWorkedCrossing
from lineside.model.position import Direction, Side
from lineside.rules.fjernbane import BOOK
from lineside.rules.fjernbane.levels import in_level_2, pieces
from lineside.rules.fjernbane.stop_markers import protection, protection_text
from lineside.rules.fjernbane.user_worked_crossings import restriction_text
from lineside.rules.hooks.route_book_content import BoardFace, ControlLevel, Plate, RouteBookContent, RouteBookNote
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.site import Site

_TOWARDS_THE_TRACK = {Side.RIGHT: "left", Side.LEFT: "right", None: None}


def face(board: Board, _site: Site) -> BoardFace:
    if not isinstance(board, MarkerBoard):
        return BoardFace()
    arrow = "down" if board.arrow == "overhead" else board.arrow or _TOWARDS_THE_TRACK[board.side]
    return BoardFace((Plate(board.name, ""),), arrow)


def levels(site: Site) -> Iterator[ControlLevel]:
    return (ControlLevel(piece.stretch, piece.name) for piece in pieces(site))


def crossings(site: Site) -> Iterator[RouteBookNote]:
    for crossing in (part for each in site.every(LevelCrossing) for part in site.whole(each)):
        if not in_level_2(crossing, site):
            continue
        if isinstance(crossing, UserWorkedCrossing):
            yield RouteBookNote(crossing, restriction_text())
        else:
            texts = (protection_text(way, travel) for travel in Direction for way in protection(crossing, travel, site))
            yield RouteBookNote(crossing, " ".join(dict.fromkeys(texts)))


@BOOK.table(
    "stop_marker_index",
    phrase("Index of stop markers"),
    ("2744", "OR.DEF.234"),
    *map(DerivedColumn, (phrase("Name"), phrase("Track"), phrase("Mileage"))),
)
def index_rows(site: Site) -> Iterator[DerivedRow]:
    for marker in sorted(site.every(MarkerBoard), key=lambda each: each.name.casefold()):
        yield DerivedRow((marker.name, marker.position.track, str(site.mileage(marker.position))), objects=(marker.id,))


BOOK.showing = RouteBookContent(face, levels, [crossings])

"""The identity plates (ENG-1947 to -1959), in the route book and in the sign table."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.kinds import Board, MarkerBoard
from lineside.model.kinds.norway import StopForShuntingBoard
from lineside.model.kinds.norway_trackside import CrossingBoard
from lineside.model.position import Direction, Side
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import role_of
from lineside.rules.bane_nor.names.codes import area_code, parts
from lineside.rules.hooks.route_book_content import BoardFace, Plate
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.site import Site

_WHITE = phrase("white rectangle")
_PLATES = {
    "entry": (phrase("entry board"), phrase("yellow rectangle")),
    "exit": (phrase("exit board"), phrase("yellow disc")),
    "inner": (phrase("inner board"), _WHITE),
    "block": (phrase("block board"), phrase("white disc")),
}
_POINTING = {Side.RIGHT: "left", Side.LEFT: "right"}


def _lettering(board: Board, site: Site, *, of_station: bool) -> tuple[str, str]:
    """The text on a board's plate, and a remark if that is in doubt."""
    if parts(board.name)[1]:
        return board.name, ""
    if of_station and (code := area_code(board, site)):
        return f"{board.name} {code}", ""
    return board.name, tr("Its plate lacks the area code. Add that to its name.")


def face(board: Board, site: Site) -> BoardFace:
    if isinstance(board, MarkerBoard):
        arrow = "down" if board.arrow == "overhead" else board.arrow or (board.side and _POINTING[board.side])
        role = role_of(board)
        if role is None:
            return BoardFace((), arrow, tr("Its plate is not established, as its role is not stated."))
        text, doubt = _lettering(board, site, of_station=role != "block")
        plate = Plate(text, tr(_PLATES[role][0]), yellow=role in ("entry", "exit"), disc=role in ("exit", "block"))
        return BoardFace((plate,), arrow, doubt)
    if isinstance(board, StopForShuntingBoard):
        text, doubt = _lettering(board, site, of_station=True)
        return BoardFace((Plate(text, ""),), None, doubt)
    return BoardFace((Plate(board.name, ""),)) if isinstance(board, CrossingBoard) else BoardFace()


@BOOK.table(
    "signs",
    phrase("Sign table"),
    ("ENG-1947", "ENG-1949", "ENG-1951", "ENG-1953", "ENG-1955"),
    *map(DerivedColumn, (phrase("Type"), phrase("Name"), phrase("Plate"), phrase("Plate text"), phrase("Track"))),
    *map(DerivedColumn, (phrase("Kilometre"), phrase("Direction"), phrase("Side"))),
    *(DerivedColumn(label, "m") for label in (phrase("Offset"), phrase("Easting"), phrase("Northing"))),
    DerivedColumn(phrase("Remarks")),
)
def signs(site: Site) -> Iterator[DerivedRow]:
    for board in sorted(site.every(Board), key=lambda each: (each.position.track, each.position.distance, each.name)):
        shown = face(board, site)
        role = role_of(board) if isinstance(board, MarkerBoard) else None
        plate = tr(_PLATES[role][1] if role else _WHITE) if shown.plates else None
        remarks, offset = [shown.doubt], abs(board.lateral)
        point: tuple[float | None, float | None] = None, None
        if site.schematic:
            remarks.append(tr("A schematic gives no coordinates."))
        elif board.side is None:
            remarks.append(tr("Its side is not stated, so it has no coordinates."))
        else:
            point = site.track(board).line.point(board.position.distance, board.lateral)
        if board.offset is None:
            remarks.append(tr("The offset is the default."))
        cells = (
            *(tr(board.kind.label), board.name, plate, shown.plates[0].text if shown.plates else None),
            *(board.position.track, site.mileage(board.position).text(0)),
            tr("rising") if board.direction is Direction.UP else tr("falling"),
            None if board.side is None else tr("right") if board.side is Side.RIGHT else tr("left"),
            *(offset, *point, " ".join(filter(None, remarks))),
        )
        yield DerivedRow(cells, objects=(board.id,))

"""The identity plates (ENG-1947 to -1961), for the route book and the sign table."""

from lineside.language import phrase, tr
from lineside.model.kinds import Board, MarkerBoard, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import AvalancheSign, GateSign, InterlockedSign, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import CrossingBoard
from lineside.model.position import Position, Side
from lineside.rules.bane_nor.boards.roles import role_of
from lineside.rules.bane_nor.names.codes import area_code, parts
from lineside.rules.bane_nor.places import on_buffer
from lineside.rules.hooks.route_book_content import BoardFace, Plate
from lineside.rules.site import Site

_WHITE = phrase("white rectangle")
_PLATES = {
    "entry": (phrase("entry board"), phrase("yellow rectangle")),
    "exit": (phrase("exit board"), phrase("yellow disc")),
    "inner": (phrase("inner board"), _WHITE),
    "block": (phrase("block board"), phrase("white disc")),
}
_TO_ROAD = 100.0
_POINTING = {Side.RIGHT: "left", Side.LEFT: "right"}


def _lettering(board: Board, site: Site, *, of_station: bool) -> tuple[str, str]:
    """The text on a board's plate, and a remark if that is in doubt."""
    if parts(board.name)[1]:
        return board.name, ""
    if of_station and (code := area_code(board, site)):
        return f"{board.name} {code}", ""
    return board.name, tr("Its plate lacks the area code. Add that to its name.")


def _kilometre(item: TrackObject, site: Site) -> str:
    """Return an object's kilometre as a plate has it, such as 448,6."""
    middle = Position(item.position.track, sum(item.span) / 2)
    return f"{site.mileage(middle).metres / 1000:.1f}".replace(".", ",")


def has_plate(board: Board, site: Site) -> bool:
    """Return whether a board carries an identity plate."""
    if isinstance(board, MarkerBoard):
        return not on_buffer(board, site)
    return isinstance(board, StopForShuntingBoard | CrossingBoard | AvalancheSign | GateSign | InterlockedSign)


def plate_shape(sign: TrackObject) -> str:
    """Return the colour and shape of the plate on a sign that has one."""
    role = role_of(sign)
    return tr(_PLATES[role][1] if role else _WHITE)


def face(board: Board, site: Site) -> BoardFace:
    """Return a board's plate and arrow. A kilometre on a plate is that of what the board announces."""
    if isinstance(board, MarkerBoard):
        arrow = "down" if board.arrow == "overhead" else board.arrow or (board.side and _POINTING[board.side])
        if on_buffer(board, site):  # no route starts here, which the missing plate tells the driver (ENG-915)
            return BoardFace((), arrow)
        role = role_of(board)
        if role is None:
            return BoardFace((), arrow, tr("Its plate is not established, as its role is not stated."))
        text, doubt = _lettering(board, site, of_station=role != "block")
        plate = Plate(text, tr(_PLATES[role][0]), yellow=role in ("entry", "exit"), disc=role in ("exit", "block"))
        return BoardFace((plate,), arrow, doubt)
    if isinstance(board, StopForShuntingBoard):
        text, doubt = _lettering(board, site, of_station=True)
        return BoardFace((Plate(text, ""),), None, doubt)
    if isinstance(board, CrossingBoard):
        road = next((way.item for way in site.ahead(board, LevelCrossing, _TO_ROAD) if way.item), board)
        return BoardFace((Plate(f"{board.name} km {_kilometre(road, site)}", ""),))
    if isinstance(board, AvalancheSign | GateSign):
        return BoardFace((Plate(_kilometre(site.served_by(board) or board, site), ""),))
    return BoardFace((Plate(board.name, ""),)) if isinstance(board, InterlockedSign) else BoardFace()

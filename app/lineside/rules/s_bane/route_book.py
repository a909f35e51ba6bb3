"""What the S-bane's route book shows: plates, tags (2.7.2-9), non-stopping zones and the train control."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.kinds import Board, CatenarySection, CountDownBoard, MarkerBoard, TrackObject
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.quantities import figure
from lineside.rules.common.control_levels import pieces_between
from lineside.rules.hooks.route_book_content import (
    BoardFace,
    Clearance,
    ControlLevel,
    Plate,
    RouteBookContent,
    RouteBookNote,
)
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.balises.tags import tag_notes
from lineside.rules.s_bane.boards.mounting import GAUGE, plate_box
from lineside.rules.s_bane.boards.plates import plates
from lineside.rules.site import Site

_BEYOND = {
    OtherArea.NON_CONTROLLED: phrase("non-controlled area"),
    OtherArea.MAIN_LINE: phrase("main line"),
    OtherArea.LOCAL_RAILWAY: phrase("local railway"),
}


def face(board: Board, site: Site) -> BoardFace:
    """A board's plates and arrow, as the route book shows them.

    What is entered goes before what is derived. A speed marker permits a speed, so only an entered one shows.
    """
    needed, found, arrow = plates(board, site), [], None
    if isinstance(board, MarkerBoard):
        arrow = "down" if board.arrow == "overhead" else board.arrow or needed.arrow
        found.append(Plate(needed.name or board.name, "", above=True))
        if metres := needed.activation if board.activation_marker is None else board.activation_marker:
            found.append(Plate(f"{figure(metres)} m", tr("activation marker {metres} m", metres=figure(metres))))
        if speed := board.speed_marker:
            found.append(Plate(figure(speed), tr("speed marker {speed}", speed=figure(speed))))
    elif isinstance(board, CountDownBoard) and (
        board.warning_plate == "yes" if board.warning_plate else needed.warning
    ):
        found.append(Plate("!", tr("warning plate")))
    doubt = tr("Its plates are not all established.") if needed.unknown else ""
    return BoardFace(tuple(found), arrow, doubt)


def clearance(item: TrackObject, site: Site) -> Clearance:
    box = plate_box(item, plates(item, site).below(item)) if isinstance(item, MarkerBoard) else None
    return Clearance(str(site.setting(GAUGE, item.position) or ""), box)


def tags(site: Site) -> Iterator[RouteBookNote]:
    return (RouteBookNote(note.item, note.text) for note in tag_notes(site))


def non_stopping_zones(site: Site) -> Iterator[RouteBookNote]:
    return (RouteBookNote(each, tr("Non-stopping zone.")) for each in site.every(CatenarySection) if each.bridging)


def levels(site: Site) -> Iterator[ControlLevel]:
    for piece, stated in pieces_between(site, Border, lambda border: tr(_BEYOND[border.area]), "CBTC"):
        names = stated or {"CBTC"}
        yield ControlLevel(piece, min(names) if len(names) == 1 else tr("unknown, as the borders disagree"))


BOOK.showing = RouteBookContent(face, levels, [tags, non_stopping_zones], clearance)

"""The sign table: every sign and pole, with what it shows, how it is mounted and whether it is new."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.kinds import Board, MarkerBoard, State, TrackObject
from lineside.model.kinds.norway import AvalanchePole, OtherSign
from lineside.model.kinds.norway_trackside import MarkerPole, PointIndicator
from lineside.model.kinds.work_areas import WorkAreaSign
from lineside.model.position import Direction, Side
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.places import ONE_POLE, near, shares_pole
from lineside.rules.bane_nor.signs.catalogue import number_of
from lineside.rules.bane_nor.signs.plates import face, plate_shape
from lineside.rules.bane_nor.signs.poles import BESIDE, MARKED
from lineside.rules.hooks.route_book_content import BoardFace
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.site import Site

_LISTED = Board, MarkerPole, AvalanchePole, PointIndicator, WorkAreaSign
_STATES = {State.NEW: phrase("New"), State.EXISTING: phrase("Existing"), State.REMOVE: phrase("To be removed")}
_WORDS = {"left": phrase("left"), "right": phrase("right"), "down": phrase("down")}


def _mounting(sign: TrackObject, site: Site) -> str | None:
    """Return what a sign hangs on. A shared pole is that of its marker board, or else of its first sign."""
    if sign.value("arrow") == "overhead":
        return tr("Overhead")
    if not sign.remains:
        return None
    if isinstance(sign, Board):
        beside = near(sign, Board, site.number(BESIDE, sign.position), site)
        fellows = [met.item for met in beside if met.item.value("arrow") != "overhead" and shares_pole(sign, met)]
        owner = min([sign, *fellows], key=lambda each: (not isinstance(each, MarkerBoard), each.id))
        if owner is not sign:
            return tr("On the pole of {name}", name=owner.name)
    elif not site.is_schematic(sign.position) and sign.value("side"):
        for board, _, _ in near(sign, Board, ONE_POLE, site):
            if board.side and board.value("arrow") != "overhead" and site.apart(sign, board) <= ONE_POLE:
                return tr("On the pole of {name}", name=board.name)
    return tr("Own pole")


def _belongs_to(sign: TrackObject, site: Site) -> str | None:
    """Return the names of what a pole marks, or of what a sign announces."""
    if isinstance(sign, MarkerPole) and sign.remains:
        within = site.number(BESIDE, sign.position)
        names = (met.item.name for cls in MARKED for met in near(sign, cls, within, site))
        return ", ".join(dict.fromkeys(names)) or None
    return str(sign.value("serves") or "") or None


def _row(sign: TrackObject, site: Site) -> DerivedRow:
    shown, side = face(sign, site) if isinstance(sign, Board) else BoardFace(), sign.value("side")
    remarks, number = [shown.doubt], number_of(sign)
    point: tuple[float | None, float | None] = None, None
    if site.is_schematic(sign.position):
        remarks.append(tr("A schematic gives no coordinates."))
    elif not sign.kind.field("side"):
        remarks.append(tr("The coordinates are those of the centre line."))
        point = site.track(sign).line.point(sign.position.distance)
    elif side is None:
        remarks.append(tr("Its side is not stated, so it has no coordinates."))
    else:
        point = site.track(sign).line.point(sign.position.distance, sign.lateral)
    if sign.kind.field("offset") and sign.value("offset") is None:
        remarks.append(tr("The offset is the default."))
    if number is None and isinstance(sign, OtherSign | PointIndicator):
        remarks.append(tr("State its signal number."))
    arrow = tr(_WORDS[shown.arrow]) if shown.arrow else tr("signal 102") if sign.value("arrow_board") else None
    cells = (
        *(tr(sign.kind.label), sign.name, number, tr(_STATES[sign.state]), arrow),
        *((plate_shape(sign), shown.plates[0].text) if shown.plates else (None, None)),
        *(_mounting(sign, site), _belongs_to(sign, site), sign.position.track, site.mileage(sign.position).text(0)),
        None if sign.facing is None else tr("rising") if sign.facing is Direction.UP else tr("falling"),
        None if side is None else tr("right") if side is Side.RIGHT else tr("left"),
        abs(sign.lateral) if sign.kind.field("offset") else None,
        sign.lower_edge if isinstance(sign, Board) else None,
        *(*point, " ".join(filter(None, remarks))),
    )
    return DerivedRow(cells, objects=(sign.id,))


@BOOK.table(
    "signs",
    phrase("Sign table"),
    ("ENG-1947", "ENG-1949", "ENG-1951", "ENG-1953", "ENG-1955", "ENG-1957", "ENG-1959", "ENG-1961"),
    *map(DerivedColumn, (phrase("Type"), phrase("Name"), phrase("Number"), phrase("State"), phrase("Arrow"))),
    *map(DerivedColumn, (phrase("Plate"), phrase("Plate text"), phrase("Mounting"), phrase("Belongs to"))),
    *map(DerivedColumn, (phrase("Track"), phrase("Kilometre"), phrase("Direction"), phrase("Side"))),
    *(DerivedColumn(each, "m") for each in (phrase("Offset"), phrase("Lower edge"))),
    *(DerivedColumn(each, "m") for each in (phrase("Easting"), phrase("Northing"))),
    DerivedColumn(phrase("Remarks")),
)
def signs(site: Site) -> Iterator[DerivedRow]:
    listed: list[TrackObject] = [*site.every(_LISTED), *site.to_be_removed(_LISTED)]
    for sign in sorted(listed, key=lambda each: (each.position.track, each.position.distance, each.name)):
        yield _row(sign, site)

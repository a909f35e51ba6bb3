"""What the S-bane's route book shows: plates, tags (2.7.2-9) and the train control."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from lineside.language import phrase, tr
from lineside.model.kinds import Board, CountDownBoard, MarkerBoard
from lineside.model.kinds.borders import Area, Border
from lineside.model.position import Direction, Position, Stretch
from lineside.model.quantities import figure
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.plates import plates
from lineside.rules.s_bane.tags import tag_notes
from lineside.rules.showing import ControlLevel, Face, Note, Plate
from lineside.rules.site import Site

_BEYOND = {
    Area.NON_CONTROLLED: phrase("non-controlled area"),
    Area.MAIN_LINE: phrase("main line"),
    Area.LOCAL_RAILWAY: phrase("local railway"),
}


def face(board: Board, site: Site) -> Face:
    """What is entered goes before what is derived. A speed marker permits a speed, so only an entered one shows."""
    needed, found, arrow = plates(board, site), [], None
    if isinstance(board, MarkerBoard):
        arrow = "down" if board.arrow == "overhead" else board.arrow or needed.arrow
        found.append(Plate(needed.name or board.name, ""))
        if metres := needed.activation if board.activation_marker is None else board.activation_marker:
            found.append(Plate(f"{figure(metres)} m", tr("activation marker {metres} m", metres=figure(metres))))
        if speed := board.speed_marker:
            found.append(Plate(figure(speed), tr("speed marker {speed}", speed=figure(speed))))
    elif isinstance(board, CountDownBoard) and (
        board.warning_plate == "yes" if board.warning_plate else needed.warning
    ):
        found.append(Plate("!", tr("warning plate")))
    doubt = tr("Its plates are not all established.") if needed.unknown else ""
    return Face(tuple(found), arrow, doubt)


def tags(site: Site) -> Iterator[Note]:
    return (Note(note.item, note.text) for note in tag_notes(site))


def levels(site: Site) -> Iterator[ControlLevel]:
    """Borders cut the tracks into pieces. A piece with no border of its own is like those that it is joined to."""
    pieces: dict[str, list[Stretch]] = {}
    stated: dict[Stretch, set[str]] = defaultdict(set)
    for name, track in site.network.tracks.items():
        borders = site.within(Stretch(name, 0.0, track.length), Border)
        cuts = sorted({border.position.distance for border in borders})
        pieces[name] = [Stretch(name, *ends) for ends in pairwise([0.0, *cuts, track.length])]
        for border in borders:
            number = cuts.index(border.position.distance)
            outside, inside = pieces[name][number : number + 2][:: border.direction.sign]
            stated[outside].add(tr(_BEYOND[border.area]))
            stated[inside].add("CBTC")

    def piece_at(place: Position, direction: Direction) -> Stretch:
        return next(piece for piece in pieces[place.track][:: -direction.sign] if piece.holds(place))

    joined = {piece: {piece} for found in pieces.values() for piece in found}
    for link in site.network.links if stated else ():
        one, other = joined[piece_at(link.source, link.leaving)], joined[piece_at(link.target, link.entering.opposite)]
        if one is not other:
            one |= other
            joined.update(dict.fromkeys(other, one))
    for piece, group in joined.items():
        names = stated.get(piece) or {name for each in group for name in stated.get(each, ())} or {"CBTC"}
        if piece.end > piece.start:
            yield ControlLevel(piece, min(names) if len(names) == 1 else tr("unknown, as the borders disagree"))


BOOK.showing.face, BOOK.showing.levels = face, levels
BOOK.showing.notes.append(tags)

"""Track sections: from one stop marker or transition to the next."""

from collections.abc import Iterable, Iterator

from lineside.language import phrase, tr
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.etcs import EtcsTransition
from lineside.model.position import Direction, Stretch
from lineside.rules.derived import Column, Row
from lineside.rules.fjernbane import BOOK
from lineside.rules.fjernbane.levels import pieces, place_cells
from lineside.rules.fjernbane.posts import MARKER_DISTANCE
from lineside.rules.limits import at_most
from lineside.rules.site import Met, Site, Way

_ENDS = MarkerBoard, EtcsTransition
_SLIVER = 0.01


def sections_from(start: TrackObject, site: Site) -> list[Way[TrackObject]]:
    """A marker on a buffer stop starts none, and nor does one at the transition where its trains leave."""

    def ends(met: Met[TrackObject]) -> bool:
        if isinstance(met.item, EtcsTransition):
            return met.item.facing is not met.direction or met.distance > _SLIVER
        return met.item.facing is met.direction and (met.distance > _SLIVER or isinstance(start, EtcsTransition))

    carried = site.number(MARKER_DISTANCE, start.position)
    ways = site.search(start, start.facing or Direction.UP, _ENDS, wanted=ends)
    return [way for way in ways if way.distance > _SLIVER and not (way.buffer and at_most(way.distance, carried))]


def _gaps(piece: Stretch, covered: Iterable[Stretch]) -> Iterator[Stretch]:
    reached = piece.start
    for start, end in [*sorted((c.start, c.end) for c in covered if c.track == piece.track), (piece.end, piece.end)]:
        if min(start, piece.end) - reached > _SLIVER:
            yield Stretch(piece.track, reached, min(start, piece.end))
        reached = max(reached, end)


@BOOK.table(
    "track_sections",
    phrase("Track sections"),
    ("OR.DEF.531",),
    *map(Column, (phrase("From"), phrase("To"), phrase("Tracks"))),
    Column(phrase("Length"), "m"),
    Column(phrase("Remarks")),
)
def section_rows(site: Site) -> Iterator[Row]:
    level_2 = [piece.stretch for piece in pieces(site) if piece.may_be_level_2]
    covered: list[Stretch] = []
    starts: list[TrackObject] = site.every(_ENDS)
    for start in sorted(starts, key=lambda item: (item.position.track, item.position.distance)):
        for way in site.once(sections_from, start):
            middle = way.path.cut(way.distance / 2).end
            if not any(stretch.holds(middle) for stretch in level_2):
                continue
            end, stretches = way.item or way.buffer, way.path.stretches()
            covered += stretches
            tracks = ", ".join(dict.fromkeys(stretch.track for stretch in stretches))
            remark = "" if way.item else tr("No stop marker is known to end it.")
            cells = start.name, end.name if end else None, tracks, round(way.distance, 3) if end else None, remark
            yield Row(cells, stretches, objects=(start.id, end.id) if end else (start.id,))
    for gap in (gap for piece in level_2 for gap in _gaps(piece, covered)):
        track, first, last = place_cells(gap, site)
        remark = tr("This level 2 track lies in no track section. Add a stop marker before it.")
        yield Row((first, last, track, round(gap.end - gap.start, 3), remark), (gap,))

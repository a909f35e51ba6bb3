"""Track sections: from one stop marker or transition to the next."""

from collections import defaultdict
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing, WholeTrack
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import BufferStop, MarkerBoard, TrackObject
from lineside.model.kinds.etcs import EtcsTransition
from lineside.model.kinds.points import Points
from lineside.model.position import Direction, Position, Stretch
from lineside.model.quantities import figure
from lineside.network.path import Trains
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.dead_ends import derailing_legs, may_be_dead_end
from lineside.rules.common.uncovered_track import UncoveredTrack, gaps_by_track
from lineside.rules.common.ways_in import WayIn, WayInUse, ways_in
from lineside.rules.fjernbane import BOOK, STATED, rule
from lineside.rules.fjernbane.levels import in_level_2, pieces, place_cells
from lineside.rules.fjernbane.posts import MARKER_DISTANCE
from lineside.rules.fjernbane.sight import inferred
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_most, finding, not_checked
from lineside.rules.needs import need_at, need_on, needing
from lineside.rules.points import stub_legs
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

_ENDS = MarkerBoard, EtcsTransition
_SLIVER = 0.01
_BEFORE_JUNCTION = 80.0  # where a new marker goes; ORF gives no figure


def sections_from(start: TrackObject, site: Site) -> list[SearchResult[TrackObject]]:
    """A marker on a buffer stop starts none, and nor does one at the transition where its trains leave."""

    def ends(met: ObjectOnPath[TrackObject]) -> bool:
        if isinstance(met.item, EtcsTransition):
            return met.item.facing is not met.direction or met.distance > _SLIVER
        return met.item.facing is met.direction and (met.distance > _SLIVER or isinstance(start, EtcsTransition))

    carried = site.number(MARKER_DISTANCE, start.position)
    ways = site.search(start, start.facing or Direction.UP, _ENDS, wanted=ends, trains=Trains.ALONG)
    return [way for way in ways if way.distance > _SLIVER and not (way.buffer and at_most(way.distance, carried))]


def _gaps(_: None, site: Site) -> dict[str, list[UncoveredTrack]]:
    other_levels = [piece.stretch for piece in pieces(site) if not piece.may_be_level_2]
    return gaps_by_track([*other_levels, *_in_sections(site)], site)


def _in_sections(site: Site) -> Iterator[Stretch]:
    """The track that trains reach after a stop marker or after entering level 2, in one sweep of the network."""
    network = site.network
    stops: dict[tuple[str, Direction], list[float]] = defaultdict(list)
    for buffer in site.every(BufferStop):
        stops[buffer.position.track, buffer.direction].append(buffer.position.distance)
    for transition in site.every(EtcsTransition):
        stops[transition.position.track, transition.direction.opposite].append(transition.position.distance)
    starts: list[TrackObject] = site.every(_ENDS)
    waiting = [(item.position, item.facing or Direction.UP) for item in starts]
    reached: dict[tuple[str, Direction, float], float] = {}  # by where a run ends: where it first begins
    while waiting:
        place, way = waiting.pop()
        track, at = place.track, place.distance
        ahead = [stop for stop in stops[track, way] if (stop - at) * way.sign > -_SLIVER]
        last = network.tracks[track].length if way is Direction.UP else 0.0
        end = min(ahead, key=lambda stop: stop * way.sign, default=last)
        known = reached.get((track, way, end))
        if known is None or (known - at) * way.sign > 0:
            reached[track, way, end] = at
            links = network.exits_on(Stretch(track, *sorted((at, end if known is None else known))), way)
            waiting += [(link.target, link.entering) for link in links if not ahead or link.source.distance != end]
    return (Stretch(track, *sorted((start, end))) for (track, _, end), start in reached.items())


@rule(
    "OR.DEF.531",
    STATED,
    phrase("Track sections"),
    subject=(WholeTrack, EtcsTransition, Points, DiamondCrossing),
    topic=Topic.EQUIPMENT,
)
def track_lies_in_sections(item: TrackObject, site: Site) -> Iterator[Finding]:
    """All level 2 track lies in a track section, which has a stop marker at one end at least. That one stands on every
    way into points or a diamond, unless a derailer or trap points do, is our inference.
    """
    if isinstance(item, WholeTrack):
        gaps = site.once_about(_gaps, None).get(item.position.track, ())
        yield from (_in_no_section(gap, site) for gap in gaps if not _is_trap_stub(gap, site))
    elif isinstance(item, EtcsTransition):
        for way in site.once(sections_from, item):
            if isinstance(way.item, EtcsTransition):
                message = tr("No stop marker stands between it and {name}. Add one.", name=way.item.name)
                need = need_on(
                    MarkerBoard,
                    Stage.LAYOUT,
                    way.path,
                    (0, way.distance),
                    way.distance / 2,
                    against=False,
                    side="right",
                )
                yield needing(finding(Status.FAIL, message, cause=way.item, along=way.path), [need])
    elif in_level_2(item, site) and is_controlled(item.position, site):
        yield from filter(None, (_stopped(way, site) for way in ways_in(item, site)))


def _is_trap_stub(gap: UncoveredTrack, site: Site) -> bool:
    track, start, end = gap.stretches[0].track, gap.stretches[0].start, gap.stretches[0].end
    toes = filter(None, (site.turnouts.at(Position(track, at), _SLIVER) for at in (start, end)))
    stubs = (stub_legs(toe, site)[leg] for toe in toes for leg in derailing_legs(toe, site))
    return any(at_most(gap.length, stub.length) and stub.legs[-1].track.name == track for stub in stubs)


def _in_no_section(gap: UncoveredTrack, site: Site) -> Finding:
    lack = tr("These {length} m of level 2 track lie in no track section.", length=figure(round(gap.length)))
    if not gap.is_whole_area and gap.open_ends and not any(may_be_dead_end(end, site) for end in gap.open_ends):
        return gap.placed(not_checked(Missing.TRACKS, lack, tr("Add a stop marker before it, or load more track.")))
    first = gap.stretches[0]
    starts = [(end.position, end.direction.opposite) for end in gap.open_ends]
    needs = [
        need_at(MarkerBoard, Stage.FILLING, place, faces, side="right")
        for place, faces in starts or [(Position(first.track, first.start), Direction.UP)]
    ]
    return needing(gap.placed(finding(Status.FAIL, lack, tr("Add a stop marker before it."))), needs)


def _stopped(way: WayIn, site: Site) -> Finding | None:
    if way.use is WayInUse.DOUBTFUL or way.is_trapped(site):
        return None
    if markers := way.guards(MarkerBoard, site):
        found = way.stopped_by(markers[0])
        return found if found.status is Status.PASS else inferred(found)
    if way.use is WayInUse.UNKNOWN:
        return way.cut_short()
    message = tr("No stop marker stops the trains from track {track} before it. Add one.", track=way.track)
    limits = way.clear, (way.clear + way.path.length) / 2
    need = need_on(
        MarkerBoard, Stage.LAYOUT, way.path, limits, way.clear + _BEFORE_JUNCTION, against=True, side="right"
    )
    return needing(inferred(finding(Status.REVIEW, message, along=way.path)), [need])


@BOOK.table(
    "track_sections",
    phrase("Track sections"),
    ("OR.DEF.531",),
    *map(DerivedColumn, (phrase("From"), phrase("To"), phrase("Tracks"))),
    DerivedColumn(phrase("Length"), "m"),
    DerivedColumn(phrase("Remarks")),
)
def section_rows(site: Site) -> Iterator[DerivedRow]:
    level_2 = [piece.stretch for piece in pieces(site) if piece.may_be_level_2]
    starts: list[TrackObject] = site.every(_ENDS)
    for start in sorted(starts, key=lambda item: (item.position.track, item.position.distance)):
        for way in site.once(sections_from, start):
            middle = way.path.cut(way.distance / 2).end
            if not any(stretch.holds(middle) for stretch in level_2):
                continue
            end, stretches = way.item or way.buffer, way.path.stretches()
            tracks = ", ".join(dict.fromkeys(stretch.track for stretch in stretches))
            remark = "" if way.item else tr("No stop marker is known to end it.")
            cells = start.name, end.name if end else None, tracks, round(way.distance, 3) if end else None, remark
            yield DerivedRow(cells, stretches, objects=(start.id, end.id) if end else (start.id,))
    for gap in (part for gaps in site.once_about(_gaps, None).values() for each in gaps for part in each.stretches):
        track, first, last = place_cells(gap, site)
        remark = tr("This level 2 track lies in no track section. Add a stop marker before it.")
        yield DerivedRow((first, last, track, round(gap.end - gap.start, 3), remark), (gap,))

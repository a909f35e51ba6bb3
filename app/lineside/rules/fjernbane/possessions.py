"""The smallest possession round a stretch, and the tags by which it is proven."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import BufferStop, MarkerBoard, RfidTag, TrackObject
from lineside.model.kinds.etcs import EtcsTransition, Possession
from lineside.model.position import Direction, Position, Stretch
from lineside.rules.fjernbane import BOOK, STATED, rule
from lineside.rules.fjernbane.levels import in_level_2, place_cells
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_most, finding, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.site import Site

_BOUNDS = MarkerBoard, BufferStop, EtcsTransition
_HAIR = 0.002


class PossessionArea(NamedTuple):
    """The track that must be closed for a possession, and the objects that bound it."""

    stretches: tuple[Stretch, ...]
    bounds: tuple[TrackObject, ...]
    leaves_data: bool


def _shuts(item: TrackObject, outwards: Direction) -> bool:
    """A stop marker keeps out only the trains that it faces."""
    return item.facing is (outwards if isinstance(item, BufferStop) else outwards.opposite)


def area_of(work: Possession, site: Site) -> PossessionArea:
    """A possession's area: the track that hangs together with it, out to the first bound each way.

    Ask through `site.once`.
    """
    network, own = site.network, Stretch(work.position.track, *work.span)
    covered: list[Stretch] = []
    bounds: dict[int, TrackObject] = {}
    waiting = deque(
        (Position(own.track, at), way) for at, way in zip(work.span, (Direction.DOWN, Direction.UP), strict=True)
    )
    tried: set[tuple[Position, Direction]] = set()
    leaves_data = False

    def holds(place: Position) -> bool:
        return any(stretch.holds(place) for stretch in covered)

    def cover(stretch: Stretch, shut: tuple[float, Direction] | None) -> None:
        covered.append(stretch)
        for way in Direction:
            for link in network.exits_on(stretch, way):
                if not (shut and way is shut[1] and abs(link.source.distance - shut[0]) < _HAIR / 2):
                    waiting.extend((link.target, onward) for onward in (link.entering, link.entering.opposite))

    cover(own, None)
    while waiting:
        place, way = step = waiting.popleft()
        if step in tried or holds(Position(place.track, place.distance + _HAIR * way.sign)):
            continue
        tried.add(step)
        last = network.tracks[place.track].length if way is Direction.UP else 0.0
        ahead: list[TrackObject] = site.within(Stretch(place.track, *sorted((place.distance, last))), _BOUNDS)
        shutting = [item for item in ahead[:: way.sign] if _shuts(item, way)]
        end = shutting[0].position.distance if shutting else last
        cover(Stretch(place.track, *sorted((place.distance, end))), (end, way) if shutting else None)
        bounds.update((item.id, item) for item in shutting if abs(item.position.distance - end) < _HAIR)
        if not shutting:
            leaves_data |= not any(link.source.distance == last for link in network.exits(place.track, way))

    def inside(item: TrackObject) -> bool:
        """Its other side was reached by another way round."""
        if not isinstance(item, MarkerBoard):
            return False
        behind = network.walk(item.position, item.direction.opposite, _HAIR)
        return all(path.length > _HAIR / 2 and holds(path.end) for path in behind)

    outer = sorted((item for item in bounds.values() if not inside(item)), key=lambda item: item.name)
    return PossessionArea(
        tuple(each for each in dict.fromkeys(covered) if each.end > each.start), tuple(outer), leaves_data
    )


def tags_of(area: PossessionArea, site: Site) -> list[tuple[RfidTag, TrackObject | None]]:
    """An area's RFID tags, each with what it serves: a bound, or something in the area.

    One that serves nothing must stand in it.
    """
    within: list[TrackObject] = [
        item for stretch in area.stretches for item in site.within(stretch, (MarkerBoard, BufferStop, RfidTag))
    ]
    found: dict[int, tuple[RfidTag, TrackObject | None]] = {}
    for item in *area.bounds, *within:
        if not isinstance(item, RfidTag):
            found.update((tag.id, (tag, item)) for tag in site.serving(item, RfidTag))
        elif not (served := site.served_by(item)):
            found[item.id] = item, None
        elif any(stretch.holds(served.position) for stretch in area.stretches):
            found[item.id] = item, served
    return sorted(found.values(), key=lambda each: each[0].name)


def _names(items: Iterable[TrackObject]) -> str:
    return ", ".join(item.name for item in items)


def _doubts(work: Possession, area: PossessionArea, site: Site) -> str:
    doubts = []
    if not in_level_2(work, site):
        doubts.append(tr("It lies outside ETCS level 2, where other rules hold."))
    if area.leaves_data:
        doubts.append(tr("The track data ends before a stop marker closes it."))
    if transitions := _names(item for item in area.bounds if isinstance(item, EtcsTransition)):
        doubts.append(tr("It reaches {names}, and must be protected from the other level.", names=transitions))
    return " ".join(doubts)


@BOOK.table(
    "possessions",
    phrase("Smallest possessions"),
    ("2175",),
    *map(DerivedColumn, (phrase("Name"), phrase("Track"), phrase("From"), phrase("To"), phrase("Bounded by"))),
    DerivedColumn(phrase("RFID tags")),
    DerivedColumn(phrase("Remarks")),
)
def possession_rows(site: Site) -> Iterator[DerivedRow]:
    for work in site.every(Possession):
        area = site.once(area_of, work)
        tags = [tag for tag, _ in tags_of(area, site)]
        place = place_cells(Stretch(work.position.track, *work.span), site)
        cells = work.name, *place, _names(area.bounds), _names(tags), _doubts(work, area, site)
        yield DerivedRow(cells, area.stretches, objects=tuple(item.id for item in (work, *area.bounds, *tags)))


@rule("2199", STATED, phrase("A tag to prove a possession"), subject=Possession, topic=Topic.EQUIPMENT, also=("2261",))
def possession_can_be_proven(work: Possession, site: Site) -> Iterator[Finding]:
    """Whoever takes or ends a possession scans an RFID tag at one of its stop markers, or at another object of it."""
    area = site.once(area_of, work)
    doubts, tags = _doubts(work, area, site), tags_of(area, site)
    bounded = tr("The smallest possession is bounded by {names}.", names=_names(area.bounds)) if area.bounds else ""
    if not in_level_2(work, site):
        found = finding(Status.REVIEW, doubts)
    elif served := [(tag, item) for tag, item in tags if item]:
        tag, item = min(served, key=lambda each: site.apart(*each))
        near = at_most(site.apart(tag, item), site.number(BOOK.settings["tag_distance"], item.position))
        message = tr("It can be proven by {tag} at {name}.", tag=tag.name, name=item.name)
        remedy = "" if near else tr("The tag is far from it. Move the tag closer, or judge whether it will do.")
        found = near.finding(bounded, message, remedy, doubts, otherwise=Status.REVIEW, cause=tag)
    elif tags:
        message = tr("{tag} stands in it, but serves nothing. Judge whether it is on an object.", tag=tags[0][0].name)
        found = finding(Status.REVIEW, bounded, message, doubts, cause=tags[0][0])
    else:
        sentences = bounded, tr("None of its objects has a tag. Add one at a stop marker."), doubts
        found = not_checked(Missing.TRACKS, *sentences) if area.leaves_data else finding(Status.FAIL, *sentences)
        posts = [item for item in area.bounds if isinstance(item, MarkerBoard)][:1]
        needs = [
            need_at(RfidTag, Stage.AT_BOARD, at.position, at.facing, serves=at.name, side=at.side, offset=at.offset)
            for at in posts
        ]
        found = needing(found, needs)
    yield replace(found, along=area.stretches)
    if area.leaves_data and found.status is Status.PASS:
        message = tr("The track data ends before a stop marker closes it.")
        yield not_checked(Missing.TRACKS, message, tr("Add one, or load more track."))

"""Stop markers: identity, sight, buffer stops and level crossings."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.derived_parts import TrackEnd
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import BufferStop, MarkerBoard, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.etcs import EtcsTransition, UserWorkedCrossing
from lineside.model.position import Direction
from lineside.network.path import Trains
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.dead_ends import ends_a_trap, has_platform, if_dead_end, may_be_dead_end
from lineside.rules.common.track_use import on_main_track
from lineside.rules.fjernbane import BOOK, INFERRED, STATED, rule
from lineside.rules.fjernbane.identities import missing_identity, namesakes
from lineside.rules.fjernbane.levels import in_level_2
from lineside.rules.fjernbane.posts import marker_at
from lineside.rules.fjernbane.sight import MARKER_SIGHT, inferred, sight_of
from lineside.rules.limits import at_least, finding, not_checked
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site


@rule("OR.DEF.16", INFERRED, phrase("Identity and sight of a stop marker"), subject=MarkerBoard, topic=Topic.VISIBILITY)
def marker_is_known(marker: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A driver must see a stop marker, and names it by an identity that no other has. This is our inference."""
    yield from map(inferred, missing_identity(marker))
    if twins := namesakes(marker, site):
        message = tr("Another stop marker has the same identity. Rename one.")
        yield inferred(finding(Status.REVIEW, message, cause=twins[0]))
    yield from sight_of(marker, MARKER_SIGHT, site)


@rule("3838", INFERRED, phrase("Sight of an identity plate"), subject=MarkerBoard, topic=Topic.VISIBILITY)
def plate_is_seen(marker: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The plate with a stop marker's identity can be seen from where a train stops. This is our inference."""
    note = tr("The plate is taken to be seen when the marker's face is.")
    yield from sight_of(marker, BOOK.settings["plate_sight"], site, note)


@rule(
    "OR.DEF.17", STATED, phrase("Stop marker on a buffer stop"), subject=(BufferStop, TrackEnd), topic=Topic.EQUIPMENT
)
def buffer_stop_is_marked(end: TrackObject, site: Site) -> Iterator[Finding]:
    """A buffer stop that ends an authority carries a stop marker. Off the main tracks, a person judges whether one can
    end there.
    """
    if not in_level_2(end, site) or not is_controlled(end.position, site) or ends_a_trap(end, site):
        return
    if isinstance(end, BufferStop):
        yield from _marked(end, site)
    elif isinstance(end, TrackEnd) and may_be_dead_end(end, site):
        yield from map(if_dead_end, _marked(end, site))


def _marked(buffer: BufferStop | TrackEnd, site: Site) -> Iterator[Finding]:
    track = site.track(buffer)
    if has_platform(buffer, site):  # trains run in, whatever the track's role is said to be
        yield marker_at(buffer, MarkerBoard, buffer.direction, site)
        return
    if site.roles(track).may_be_main:
        yield from on_main_track([marker_at(buffer, MarkerBoard, buffer.direction, site)], track, site)
        return
    found = marker_at(buffer, MarkerBoard, buffer.direction, site, Status.REVIEW)
    doubt = tr("It is not on a main track: judge whether an authority can end here.")
    yield found if found.status is Status.PASS else replace(found, message=f"{found.message} {doubt}")


def protection(crossing: LevelCrossing, travel: Direction, site: Site) -> list[SearchResult[TrackObject]]:
    """The last stop marker before the road on each approach, or the transition that comes in its place."""
    road = crossing.end - crossing.position.distance if travel is Direction.DOWN else 0.0

    def protects(met: ObjectOnPath[TrackObject]) -> bool:
        return bool(at_least(met.distance, road)) and met.item.facing is met.direction.opposite

    return site.search(crossing, travel.opposite, (MarkerBoard, EtcsTransition), wanted=protects, trains=Trains.AGAINST)


def protection_text(way: SearchResult[TrackObject], travel: Direction) -> str:
    name = way.item.name if isinstance(way.item, MarkerBoard) else tr("no known stop marker")
    if travel is Direction.UP:
        return tr("In rising mileage it is protected by {name}.", name=name)
    return tr("In falling mileage it is protected by {name}.", name=name)


@rule(
    "2776", INFERRED, phrase("Stop markers that protect a level crossing"), subject=LevelCrossing, topic=Topic.EQUIPMENT
)
def crossing_is_protected(crossing: LevelCrossing, site: Site) -> Iterator[Finding]:
    """The route book names the stop marker that protects a level crossing on each approach. This is our inference."""
    if isinstance(crossing, UserWorkedCrossing) or not in_level_2(crossing, site):
        return
    parts = site.whole(crossing)
    ways = [(way, travel) for part in parts for travel in Direction for way in protection(part, travel, site)]
    texts = dict.fromkeys(protection_text(way, travel) for way, travel in ways)
    lacking = [way for way, _ in ways if not isinstance(way.item, MarkerBoard)]
    if known := [way for way in lacking if not way.leaves_data]:
        found = finding(Status.REVIEW, *texts, tr("Add one, or judge how it is protected."), along=known[0].path)
    elif lacking:
        found = not_checked(Missing.TRACKS, *texts, tr("Add one, or load more track."), along=lacking[0].path)
    else:
        found = finding(Status.PASS, *texts)
    yield inferred(found)

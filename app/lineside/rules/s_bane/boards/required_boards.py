"""The marker boards that the railway calls for: into a station, out of a terminal platform, and out of a depot."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing, TrackEnd
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, Balise, BufferStop, MarkerBoard, Platform, Station, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.points import Points
from lineside.model.kinds.signals import is_distant
from lineside.model.position import Stretch
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.network.turnouts import Turnout
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import Arm, arms, arms_of, to_next_turnout
from lineside.rules.common.routes.flank import is_trap_leg
from lineside.rules.common.track_use import on_main_track
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.points import name_of, turnouts_of
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.boards.origins import REACH, is_depot_border, stations_of
from lineside.rules.s_bane.routes.train_routes import STARTS
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

T = TypeVar("T", bound=TrackObject)

DEPOT = BOOK.figures["depot_exit"]
_PLATFORM_TRACK = 1000.0  # from a buffer stop, the exit board of its platform stands within this


@rule(
    "2.3.2-13",
    BN2,
    phrase("Entry board of a station"),
    subject=(Station, Points, DiamondCrossing),
    topic=Topic.SPACING,
    also=("2.3.2-14",),
)
def entry_board(item: TrackObject, site: Site) -> list[Finding]:
    """On every main track that leads to a station, a marker board stands before the first points. The exit board of
    the platform before may serve (2.3.2-14). Points outside any entered station are a station too. A diamond
    crossing that lies far from any points is advised a board of its own.
    """
    if isinstance(item, DiamondCrossing):
        ways_in = arms_of(item, site) if is_controlled(item.position, site) else []
        return most_relevant(
            each
            for arm in ways_in
            for each in on_main_track(_before_diamond(arm, site), arm.start.legs[-1].track, site)
        )
    if isinstance(item, Points):
        turnouts = [each for each in turnouts_of(item, site) if not _station_rows(each, site)]
    else:
        stretches = (Stretch(part.position.track, *part.span) for part in site.whole(item))
        near = dict.fromkeys(each for stretch in stretches for each in site.turnouts.touching(stretch))
        turnouts = [each for each in near if _station_rows(each, site)[:1] == [item.id]]
    found: list[Finding] = []
    for turnout in turnouts:
        for arm in arms(turnout, site) if is_controlled(turnout.toe, site) else ():
            found += on_main_track(_entry(turnout, arm, site), arm.start.legs[-1].track, site)
    return most_relevant(found)


def _station_rows(turnout: Turnout, site: Site) -> list[int]:
    """The ids of the station rows that hold a turnout. Its findings are reported on the first."""
    places = turnout.toe, *(leg.start for leg in turnout.legs)
    return sorted(
        {row.id for at in places for row in site.within(Stretch(at.track, at.distance, at.distance), Station)}
    )


def are_two_stations(one: Turnout, other: Turnout, apart: float, site: Site) -> bool | None:
    """Whether two turnouts with plain track between them lie in different stations. None if that cannot be told."""
    if not at_most(apart, REACH["station"]):
        return True
    names = stations_of(one, site), stations_of(other, site)
    if all(names):
        return names[0].isdisjoint(names[1])
    return False if at_most(apart, REACH["one_station"]) else None


def _entry(turnout: Turnout, arm: Arm, site: Site) -> Iterator[Finding]:
    """The finding on one way in. A way that comes from other points of the same station is theirs to judge."""
    if is_trap_leg(arm, site):
        return
    path, passage = to_next_turnout(arm.start, site)
    if (to_diamond := _to_far_diamond(path, site)) is not None:
        path, passage = to_diamond, None
    words = {"points": name_of(turnout, site), "track": path.legs[0].track.name, "distance": figure(path.length, 1)}
    if met := next(filter(_starts_inward_routes, site.on(path, STARTS)), None):
        if not isinstance(met.item, Border):
            words["distance"] = figure(met.distance, 1)
            message = tr("Entry board {board} stands {distance} m before {points}.", board=met.item.name, **words)
            yield finding(Status.PASS, message, cause=met.item, along=path.cut(met.distance))
        return
    if passage:
        is_first = are_two_stations(turnout, passage.turnout, path.length, site)
    else:
        is_first = path.ending is Ending.DATA_END or to_diamond is not None
    if is_first is None:
        message = tr(
            "No board stands in the {distance} m of track {track} before {points}. Enter the stations, so that it "
            "can be told whether one is needed.",
            **words,
        )
        yield not_checked(Missing.FIELD, message, name="station", along=path)
    elif is_first and not passage and not at_least(path.length, REACH["entry"]):
        message = tr("The track data ends {distance} m before {points}, with no entry board. Load more track.", **words)
        yield replace(not_checked(Missing.TRACKS, message, along=path), cause=words["points"])
    elif is_first:
        yield finding(
            Status.FAIL, tr("Track {track} has no entry board before {points}. Add one.", **words), along=path
        )


def _to_far_diamond(path: Path, site: Site) -> Path | None:
    """The way out as far as a diamond in another station. A board beyond that is the other station's entry board."""
    far = (each.distance for each in site.network.diamonds.on(path) if not at_most(each.distance, REACH["station"]))
    return next((path.cut(distance) for distance in far), None)


def _before_diamond(arm: Arm, site: Site) -> Iterator[Finding]:
    """The finding on a way into a diamond from another station. Flank protection judges the other ways."""
    path, passage = to_next_turnout(arm.start, site)
    way = _to_far_diamond(path, site) or (path if passage else None)
    if way and not at_most(way.length, REACH["station"]) and not any(map(_starts_inward_routes, site.on(way, STARTS))):
        message = tr(
            "No marker board stands in the {distance} m of track {track} before it. Add one.",
            distance=figure(way.length, 1),
            track=way.legs[0].track.name,
        )
        yield finding(Status.REVIEW, message, along=way)


def _starts_inward_routes(met: ObjectOnPath[TrackObject]) -> bool:
    faces = met.item.facing is met.direction.opposite and not is_distant(met.item)
    return faces and bool(at_least(met.distance, 0.001))


@rule(
    "2.7.2-2", BN2, phrase("Exit board of a terminal platform"), subject=(BufferStop, TrackEnd), topic=Topic.EQUIPMENT
)
def terminal_platforms_have_an_exit_board(end: TrackObject, site: Site) -> list[Finding]:
    """A terminal platform track has a marker board for the trains that leave it. It starts their routes, and bounds
    the possession that reaches from the buffer stop.
    """
    assert end.facing
    if not is_controlled(end.position, site):
        return []
    reach = REACH["platform"] + (REACH["train"] if isinstance(end, BufferStop) else 0.0)
    plain, _ = to_next_turnout(site.network.walk(end.position, end.facing.opposite, 0.0)[0], site)
    platform = next(iter(site.on(plain.cut(reach), Platform)), None)
    if platform is None or (isinstance(end, TrackEnd) and site.on(plain.cut(platform.distance), BufferStop)):
        return []

    def leads_out(met: ObjectOnPath[TrackObject]) -> bool:
        return met.item.facing is met.direction and not is_distant(met.item) and met.distance > platform.distance

    ways: list[SearchResult[TrackObject]] = site.search(end, end.facing.opposite, STARTS, _PLATFORM_TRACK, leads_out)
    return most_relevant(_exit_board(end, platform.item, way) for way in ways if not way.buffer)


def _exit_board(end: TrackObject, platform: Platform, way: SearchResult[TrackObject]) -> Finding:
    if way.item:
        message = tr("{board} leads out of platform {platform}.", board=way.item.name, platform=platform.name)
        return finding(Status.PASS, message, cause=way.item, along=way.path)
    message = tr("No marker board leads out of platform {platform}.", platform=platform.name)
    if isinstance(end, TrackEnd):
        remedy = tr("If the track ends here, add the board and the buffer stop. If not, load more track.")
        return not_checked(Missing.TRACKS, message, remedy, along=way.path)
    if way.leaves_data and not at_least(way.distance, REACH["entry"]):
        return not_checked(Missing.TRACKS, message, tr("Load more track."), along=way.path)
    return finding(Status.FAIL, message, tr("Add one."), cause=platform, along=way.path)


@rule("2.9.2-3", BN1, phrase("Equipment at a depot exit"), subject=Border, topic=Topic.EQUIPMENT)
def depot_exits_are_equipped(border: Border, site: Site) -> list[Finding]:
    """A train that leaves a depot stops at a marker board close to the border. By then its antenna has passed two
    balises, so that it knows where it is, and an axle counter there proves that nothing hides in front of it.
    """
    if not is_depot_border(border):
        return []
    nearest = _nearest([*site.behind(border, MarkerBoard, facing=True), *site.ahead(border, MarkerBoard, facing=True)])
    counter = _nearest(site.either_way(border, AxleCounter, DEPOT["counter_within"]))
    found = []
    if not counter:
        inwards = site.paths(border, border.direction, DEPOT["counter_within"])[0]
        absent = tr(
            "No axle counter lies within {reach} m of the border. Add one.", reach=figure(DEPOT["counter_within"])
        )
        need = need_on(AxleCounter, Stage.SECTIONS, inwards, (0.0, inwards.length), 0.0)
        found.append(needing(finding(Status.FAIL, absent), [need]))
    if not nearest or not nearest.item:
        return [
            *found,
            finding(Status.FAIL, tr("No marker board lets trains out of the depot. Add one at the border.")),
        ]
    near = at_most(nearest.distance, DEPOT["board_within"])
    message = tr(
        "{board} stands {measured} m from the border; {required} m at most.", board=nearest.item.name, **near.words
    )
    found.append(
        near.finding(
            message, "" if near else tr("Add a marker board at the border."), cause=nearest.item, along=nearest.path
        )
    )
    if near:
        found += (
            _localises(nearest.item, path, site)
            for path in site.paths(nearest.item, nearest.item.direction.opposite, DEPOT["balises_within"])
        )
    return most_relevant(found)


def _nearest(ways: list[SearchResult[T]]) -> SearchResult[T] | None:
    return min((way for way in ways if way.item), key=lambda way: way.distance, default=None)


def _localises(board: MarkerBoard, approach: Path, site: Site) -> Finding:
    """Whether a train that waits at a board has read two balises on one approach."""
    read = [met for met in site.on(approach, Balise) if at_least(met.distance, DEPOT["antenna"])]
    if len(read) >= 2:
        return finding(Status.PASS, tr("A train at {board} has read two balises.", board=board.name), along=approach)
    message = tr(
        "A train at {board} has read {count} of the two balises that it needs, at least {least} m before the board.",
        board=board.name,
        count=len(read),
        least=figure(DEPOT["antenna"]),
    )
    if approach.ending is Ending.DATA_END and not at_least(approach.length, REACH["platform"]):
        return not_checked(Missing.TRACKS, message, tr("Load more track."), along=approach)
    nominal = DEPOT["antenna"] + 10 * (len(read) + 1)
    need = need_on(Balise, Stage.FILLING, approach, (DEPOT["antenna"], approach.length), nominal)
    return needing(finding(Status.FAIL, message, tr("Add them."), along=approach), [need])

"""How a station is divided into temporary shunting areas and work areas (chapters 20 and 22)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Extent
from lineside.model.kinds.points import Points
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Stretch
from lineside.rules.bane_nor import SHALL, SHOULD, rule
from lineside.rules.bane_nor.areas.cover import (
    area_needed,
    gap_text,
    gaps,
    names_at,
    none_entered,
    one_area,
    parts_on,
    passed_limit,
    runs_past,
    shared,
)
from lineside.rules.bane_nor.areas.extents import halves, standing_room, throat
from lineside.rules.bane_nor.areas.station_track import PlainTrack, StationTrack, station_of, stretches_of
from lineside.rules.bane_nor.boards.roles import no_role
from lineside.rules.limits import at_most, finding, not_checked
from lineside.rules.needs import needing
from lineside.rules.site import Site


def _in_doubt(station: StationTrack, cls: type[Extent], site: Site) -> Finding | None:
    """Return the finding for a station whose areas cannot be judged, or None if they can."""
    if station.without_role:
        doubt = no_role(station.without_role)
    elif station.leaves_data and len(station.approaches) < (4 if station.is_double else 2):
        doubt = not_checked(Missing.TRACKS, tr("The track data ends within the station. Load more track."))
    else:
        return None
    return doubt if site.has(cls) else none_entered(cls)


@rule("ENG-183", SHALL, phrase("Shunting area of a two-track station"), subject=Points, topic=Topic.EQUIPMENT)
def two_track_station(points: Points, site: Site) -> Iterator[Finding]:
    """A two-track station on a single line is one temporary shunting area, from entry board to entry board. Its
    sidings may have their own. The station's first points carry the finding."""
    station = station_of(points, site)
    if station is None or station.is_double or len(station.approaches) > 2:
        return
    through = station.without_dead_ends()
    turnouts = {each for part in through for each in (part.start, part.end) if each}
    loops = len(through) - len(station.approaches) - len(turnouts) + 1
    has_two = len(station.approaches) == 2 and (loops == 1 or sum(part.middle is not None for part in through) == 2)
    if not has_two and not (station.leaves_data and len(station.approaches) < 2):
        return
    if doubt := _in_doubt(station, TemporaryShuntingArea, site):
        yield doubt
        return
    stretches, (first, last) = stretches_of(through), (board.name for board, _ in station.limits)
    demand = tr("The station needs one shunting area from {first} to {last}.", first=first, last=last)
    areas = parts_on(stretches, TemporaryShuntingArea, site)
    drawn_as = [] if areas else stretches
    found = one_area(stretches, TemporaryShuntingArea, site, demand, limits=station.limits, drawn_as=drawn_as)
    lesser = [parts[0] for parts in areas.values() if gaps(stretches, parts)]
    if found.status is Status.PASS and lesser:
        found = finding(Status.FAIL, demand, tr("{area} is one too many.", area=lesser[0].name), cause=lesser[0])
    yield found


@rule(
    "ENG-193",
    SHALL,
    phrase("Shunting areas of a station on double track"),
    subject=Points,
    topic=Topic.EQUIPMENT,
    also=("ENG-190", "ENG-191"),
)
def double_track_station(points: Points, site: Site) -> list[Finding]:
    """Temporary shunting areas cover a station on double track up to its exit boards, and each track of the line has
    its own. A station of up to three tracks has two, which do not overlap. An area that merges them may be added."""
    station = station_of(points, site)
    if station is None or not station.is_double:
        return []
    if doubt := _in_doubt(station, TemporaryShuntingArea, site):
        return [doubt]
    passed = finding(Status.PASS, tr("The shunting areas cover the station, and are divided lengthwise."))
    is_drawn = site.has(TemporaryShuntingArea)
    found = next(_lengthwise_faults(station, site), passed) if is_drawn else none_entered(TemporaryShuntingArea)
    bare = (half for half in halves(station) if not parts_on(half, TemporaryShuntingArea, site))
    return [needing(found, (area_needed(half, TemporaryShuntingArea) for half in bare))]


def _lengthwise_faults(station: StationTrack, site: Site) -> Iterator[Finding]:
    """Yield what is wrong with the shunting areas of a station on double track, the most basic fault first."""
    through = [part for part in station.without_dead_ends() if not part.is_crossover]
    stretches = stretches_of(through)
    areas = parts_on(stretches, TemporaryShuntingArea, site)
    if left := gaps(stretches, [part for parts in areas.values() for part in parts]):
        yield finding(Status.FAIL, tr("Shunting areas must cover the whole station."), gap_text(left[0], site))
    merged = {name for part in station.approaches for name in _on_both_tracks(part, site)}
    own = {name: parts for name, parts in areas.items() if name not in merged}
    if merged and gaps(stretches, [part for parts in own.values() for part in parts]):
        text = tr("{area} holds both tracks of the line. Give each an area of its own.", area=min(merged))
        yield finding(Status.FAIL, text, cause=min(merged))
    count = sum(part.middle is not None for part in through)
    for name, parts in own.items() if count > 2 else ():  # those of a smaller one may reach the next block post
        if board := passed_limit(name, station.limits, TemporaryShuntingArea, site):
            yield finding(Status.FAIL, runs_past(name, board), cause=parts[0])
    if count > 3 or len(station.approaches) != 4:
        return
    if len(own) > 2 and count > 1:
        yield finding(Status.FAIL, tr("The station needs two shunting areas, and has {names}.", names=", ".join(own)))
    for (name, parts), (other, others) in combinations(own.items(), 2):
        if not at_most(shared([Stretch(part.position.track, *part.span) for part in parts], others), 0.0):
            yield finding(Status.FAIL, tr("{area} overlaps {other}.", area=name, other=other), cause=parts[0])


def _on_both_tracks(approach: PlainTrack, site: Site) -> set[str]:
    """Return the names of the shunting areas that hold an approach and the track beside it."""
    site.uses_geometry(approach.centre, beside=True)
    beside = site.network.double_track.others(approach.centre)
    names = {name for place in beside for name in names_at(place, TemporaryShuntingArea, site)}
    return names & names_at(approach.centre, TemporaryShuntingArea, site)


@rule("ENG-690", SHALL, phrase("Work area of a whole station"), subject=Points, topic=Topic.EQUIPMENT)
def whole_station(points: Points, site: Site) -> Iterator[Finding]:
    """A station on a single line has a work area that holds all of it and none of the line. It may leave out
    sidings with no marker board. The station's first points carry the finding."""
    station = station_of(points, site)
    if station and not station.is_double:
        whole = stretches_of(station.signalled)
        demand = tr("The station needs a work area that holds all of it.")
        yield _in_doubt(station, WorkArea, site) or one_area(
            whole, WorkArea, site, demand, limits=station.limits, drawn_as=whole
        )


@rule("ENG-698", SHALL, phrase("Work area of each station track"), subject=Points, topic=Topic.EQUIPMENT)
def each_track(points: Points, site: Site) -> list[Finding]:
    """Each station track has a work area of its own, which reaches the nearest marker board at each end and stays
    within the station."""
    station = station_of(points, site)
    if station is None or not station.tracks:
        return []
    doubt = _in_doubt(station, WorkArea, site)
    if (doubt or not site.has(WorkArea)) and not station.is_double:
        return []  # ENG-690 says so
    if doubt:
        return [doubt]
    found = []
    for track in station.tracks:
        demand = tr("Track {track} needs a work area of its own.", track=track.name)
        others = [other.centre for other in station.tracks if other.name != track.name]
        room = standing_room(track, site)
        drawn_as = room.stretches if room.is_bounded else []
        each = one_area(
            room.stretches, WorkArea, site, demand, limits=station.limits, apart_from=others, drawn_as=drawn_as
        )
        found.append(_at(each, track))
    return found if site.has(WorkArea) else [needing(none_entered(WorkArea), (n for each in found for n in each.needs))]


@rule("ENG-699", SHOULD, phrase("Work area of each side of a station"), subject=Points, topic=Topic.EQUIPMENT)
def each_side(points: Points, site: Site) -> list[Finding]:
    """On a single line, each side of a station should have a work area, from the entry board to the points, that
    holds no station track."""
    station = station_of(points, site)
    if station is None or station.is_double or not station.tracks:
        return []
    if not site.has(WorkArea) or _in_doubt(station, WorkArea, site):
        return []  # ENG-690 says so
    found, tracks = [], [track.centre for track in station.tracks]
    for side, (board, _) in zip(station.approaches, station.limits, strict=True):
        demand = tr("The side of the station at {board} should have a work area of its own.", board=board.name)
        each = one_area(
            side.path.stretches(),
            WorkArea,
            site,
            demand,
            limits=station.limits,
            apart_from=tracks,
            otherwise=Status.REVIEW,
            drawn_as=throat(side, station, site),
        )
        found.append(_at(each, side))
    return found


def _at(found: Finding, part: PlainTrack) -> Finding:
    return replace(found, position=part.centre, along=part.path.stretches())

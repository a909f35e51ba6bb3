"""The names of balises, and their distances across tracks and in stabling tracks."""

import re
from collections.abc import Iterator

import shapely

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Balise, BufferStop, Platform, Station, TrackObject
from lineside.model.position import Direction, Stretch
from lineside.model.track import Track
from lineside.network.path import Leg
from lineside.network.turnouts import Turnout
from lineside.rules.common.track_use import if_role_applies
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import needing, next_balise
from lineside.rules.points import fouling_of
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.balises.places import LIMITS, neighbours
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

SITING = BOOK.figures["balise_siting"]
_TERMINAL = 300.0  # this near a buffer stop, trains may be stabled
_BESIDE = 7.0  # takes in all that is both too close across the tracks and abreast
_POINTS_SEARCH = 200.0
_CROSSING_SEARCH = 50.0
_STATION_SEARCH = 10_000.0
_NAME = re.compile(r"FB_([0-9]{3})[0-9]{3}")


@rule("2.5.1-3", BN1, phrase("Balises on parallel tracks"), subject=Balise, topic=Topic.SPACING)
def apart_across_tracks(balise: Balise, site: Site) -> Iterator[Finding]:
    """Balises abreast of each other must not answer a train on the other track. They may lie closer where both
    tracks cannot be used at once.
    """
    site.uses_geometry(balise.position, beside=True)
    stretches = site.network.beside(balise.position, _BESIDE)
    others = [other for stretch in stretches for other in site.within(stretch, Balise)]
    others = [other for other in others if _is_abreast(balise, other, site)]
    if not others:
        return
    paths = [path for direction in Direction for path in site.paths(balise, direction, 3 * _BESIDE)]
    in_line = {met.item.id for path in paths for met in site.on(path, Balise)}
    for other in others:
        if other.id in in_line:
            continue
        across = min(_across(balise, other, site)[0], _across(other, balise, site)[0])
        foul = not at_least(across, SITING["parallel"]) and _exclusive(balise, other, site)
        gap = at_least(across, SITING["parallel_in_points" if foul else "parallel"])
        message = tr(
            "{measured} m across to {balise} in track {track}; {required} m required.",
            balise=other.name,
            track=other.position.track,
            **gap.words,
        )
        note = tr("The two tracks cannot be used at once there.") if foul else ""
        yield gap.finding(message, note, "" if gap else tr("Move one of them along its track."), cause=other)


@rule("2.5.1-6", BN1, phrase("Unique balise name"), subject=Balise, topic=Topic.NAMES)
def balise_name_unique(balise: Balise, site: Site) -> Iterator[Finding]:
    """The track data knows a balise by its name alone, so no two may share one."""
    yield finding(Status.PASS, tr("No other balise has its name."))
    for other in site.named(balise.name):
        if isinstance(other, Balise) and other.id != balise.id:
            message = tr(
                "The balise at {mileage} in track {track} has the same name. Rename one.",
                mileage=site.mileage(other.position).text(0),
                track=other.position.track,
            )
            yield finding(Status.FAIL, message, cause=other)


@rule("2.5.1-7", BN2, phrase("Form of a balise's name"), subject=Balise, topic=Topic.NAMES)
def balise_name_form(balise: Balise, site: Site) -> Iterator[Finding]:
    """The name is FB_ and six digits, of which the first three are the number of its station. Between stations,
    that at either end will do.
    """
    match = _NAME.fullmatch(balise.name)
    if not match:
        yield finding(Status.FAIL, tr("Name it FB_ and six digits, the first three its station's number."))
        return
    stations: list[Station | None] = [*site.within(Stretch(balise.position.track, *balise.span), Station)]
    if not stations and site.has(Station):
        stations = [way.item for way in site.either_way(balise, Station, _STATION_SEARCH) if not way.buffer]
    numbered = [station for station in stations if station and station.number]
    if own := next((station for station in numbered if station.number.zfill(3) == match[1]), None):
        yield finding(Status.PASS, tr("Its name has the number of {station}.", station=own.name))
    elif numbered and len(numbered) == len(stations):
        numbers = ", ".join(sorted({f"FB_{station.number.zfill(3)}" for station in numbered}))
        message = tr("Its name lacks its station's number. Begin it with one of: {numbers}.", numbers=numbers)
        yield finding(Status.FAIL, message, cause=min(numbered, key=lambda station: station.name))
    else:
        message = tr(
            "No station near it is known to have the number {number}. Add the station, with its number.",
            number=match[1],
        )
        yield not_checked(Missing.FIELD, message, name="station")


@rule("2.5.2-3", BN2, phrase("Balises in stabling tracks"), subject=(Balise, BufferStop), topic=Topic.SPACING)
def close_in_stabling_tracks(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Trains park close together in a stabling track, so they must know their position well there."""
    if isinstance(item, Balise):
        ways = site.once(neighbours, item)
    else:  # a track with no balise at all has only its buffer stop to carry the finding
        stabling = _may_be_stabling(site.track(item), Stretch(item.position.track, *item.span), site)
        ways = [way for way in (site.behind(item, Balise) if stabling else []) if not way.item]
    for way in ways:
        possible = [leg for leg in way.path.legs if _may_be_stabling(leg.track, leg.stretch, site)]
        known = [leg for leg in possible if site.roles(leg.track).stabling]
        found = list(_stabling_gap(way, known))
        if possible != known and all(each.status is Status.PASS for each in found):
            worst = [each for each in _stabling_gap(way, possible) if each.status is not Status.PASS]
            found = list(if_role_applies(worst, next(leg.track for leg in possible if leg not in known))) or found
        yield from found


def _may_be_stabling(track: Track, part: Stretch, site: Site) -> bool:
    """Whether a part of a track may be used for stabling.

    The end of a line that has no role may, if it has a buffer stop and no platform (2.10.2-1 and -3).
    """
    roles = site.roles(track)
    if roles.stabling or not roles.sure:
        return True
    near = Stretch(track.name, part.start - _TERMINAL, part.end + _TERMINAL)
    return not roles.entered and bool(site.within(near, BufferStop)) and not site.within(near, Platform)


def _stabling_gap(way: SearchResult[Balise], legs: list[Leg]) -> Iterator[Finding]:
    """How far a way runs without a balise, on those of its legs that are stabling track."""
    run = sum([leg.length for leg in legs])
    if not run or at_most(run, 0):
        return
    gap = at_most(run, SITING["stabling"])
    if gap and way.leaves_data and legs[-1] is way.path.legs[-1]:
        message = tr("The track data ends {measured} m away, before another balise. Load more track.", **gap.words)
        yield not_checked(Missing.TRACKS, message, required=gap.required, along=way.path)
        return
    message = tr("{measured} m of stabling track without a balise; {required} m at most.", **gap.words)
    found = gap.finding(message, "" if gap else tr("Add a balise."), cause=way.item, along=way.path)
    within = way.path.cut(legs[-1].before + legs[-1].length)
    yield found if gap else needing(found, [next_balise(within, SITING["stabling"], LIMITS["radius"], legs[0].before)])


def _is_abreast(balise: Balise, other: Balise, site: Site) -> bool:
    across, along = _across(balise, other, site)
    return across <= _BESIDE and not at_least(along, LIMITS["apart"])


def _across(balise: Balise, other: Balise, site: Site) -> tuple[float, float]:
    """How far the other lies across and along this one's track."""
    site.uses_geometry(balise.position, other.position)
    line, at = site.track(balise).line, balise.position.distance
    here, there = complex(*line.point(at)), complex(*site.track(other).line.point(other.position.distance))
    relative = (there - here) / (complex(*line.point(at, 1.0)) - here)
    return abs(relative.real), abs(relative.imag)


def _exclusive(first: Balise, second: Balise, site: Site) -> bool:
    """Whether two balises both lie foul of one set of points, or at a diamond crossing."""
    if _foul_of(first, site) & _foul_of(second, site):
        return True
    lines = []
    site.uses_geometry(first.position, second.position)
    for balise in first, second:
        track, at = site.track(balise), balise.position.distance
        along = track.line.between(max(at - _CROSSING_SEARCH, 0), min(at + _CROSSING_SEARCH, track.length))
        lines.append(shapely.LineString(track.line.points(along)))
    return bool(lines[0].crosses(lines[1]))


def _foul_of(balise: Balise, site: Site) -> set[Turnout]:
    return {
        passage.turnout
        for direction in Direction
        for path in site.paths(balise, direction, _POINTS_SEARCH)
        for passage in site.turnouts.on(path)
        if not passage.facing and passage.leg is not None
        if at_most(passage.distance, fouling_of(passage.turnout, passage.leg, site).distance or 0.0)
    }

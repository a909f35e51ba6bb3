"""Points and derailers: their names (2.1.1), and the protection that they give to main tracks (2.1.9)."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.kinds.borders import Area, Border
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path, Trains
from lineside.network.turnouts import FOULING_SEARCH, Turnout
from lineside.rules.limits import at_least, at_most, finding, not_checked, telling
from lineside.rules.needs import need_at, need_on, needing
from lineside.rules.points import fouling_of, name_of, out_along, points_of, to_fouling, turnout_of, turnouts_of
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.site import Site

FIGURES = BOOK.figures["movable_elements"]
REACH: float = FIGURES["protection_within"]
_TO_MAIN = 1000.0
_ROOM_FOR_COUNTER = 20.0  # from a fouling point to a derailer, so that a counter can part their sections
_NAME = re.compile(r"(P|DR)_([^\W\d_]+[0-9]{2,3})([ab]?)")


def derails(item: TrackObject) -> bool:
    return isinstance(item, Derailer) or (isinstance(item, Points) and item.trap)


def unknown_fouling(turnout: Turnout, site: Site) -> Finding:
    message = tr(
        "The legs of {points} do not come clear within the track data. Enter the fouling point, or load more track.",
        points=name_of(turnout, site),
    )
    return not_checked(Missing.TRACKS, message)


@rule(
    "2.1.1-1",
    BN1,
    phrase("Every set of points has its own number"),
    subject=(Points, Derailer),
    topic=Topic.EQUIPMENT,
)
def numbers_are_unique(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Each set of points and each derailer has a number of its own, in the non-controlled areas too."""
    if not item.is_entered:
        message = tr("These points have no number. Use Edit > Name all points.")
        yield needing(not_checked(Missing.FIELD, message), [need_at(Points, Stage.LAYOUT, item.position)])
        return
    names = [item.name]
    if match := _NAME.fullmatch(item.name):
        suffixes = (match[3], "") if match[3] else ("", "a", "b")
        names = [f"{prefix}_{match[2]}{suffix}" for prefix in ("P", "DR") for suffix in suffixes]
    others = [each for name in names for each in site.named(name) if isinstance(each, Points | Derailer)]
    turnout = turnout_of(item, site) if isinstance(item, Points) else None
    if twin := next((each for each in others if each.id != item.id), None):
        yield finding(
            Status.FAIL, tr("{other} has the same number. Renumber one of them.", other=twin.name), cause=twin
        )
    elif turnout and (first := points_of(turnout, site)) and first.id != item.id:
        yield finding(
            Status.FAIL, tr("{other} names the same points. Delete one of them.", other=first.name), cause=first
        )
    elif not turnout and not derails(item):
        yield finding(Status.FAIL, tr("No tracks part here. Move it to a toe, or add the missing track or join."))
    else:
        unique = finding(Status.PASS, tr("Its number is unique."))
        yield replace(unique, along=to_fouling(turnout, site)) if turnout else unique


@rule("2.1.1-3", BN1, phrase("Name of points or a derailer"), subject=(Points, Derailer), topic=Topic.EQUIPMENT)
def names_follow_the_pattern(item: TrackObject, site: Site) -> Iterator[Finding]:
    """The name is P_ or DR_, the interlocking building's short name and two or three digits. Coupled elements share a
    number and add a and b, with b for the one that runs second.
    """
    if not item.is_entered:
        return
    match = _NAME.fullmatch(item.name)
    if not match or f"{match[1]}_" != item.kind.prefix:
        message = tr("Name it {prefix}, a short name and 2 or 3 digits, as in {prefix}Li01.", prefix=item.kind.prefix)
        yield finding(Status.FAIL, message)
    elif item.value("second_running") and match[3] != "b":
        yield finding(Status.FAIL, tr("It runs second in a pair. End its name with b."))
    elif match[3] and not any(site.named(f"{each}_{match[2]}{'ba'[match[3] == 'b']}") for each in ("P", "DR")):
        yield finding(Status.FAIL, tr("Its name says that it is coupled. Add its partner, or drop the last letter."))
    else:
        yield finding(Status.PASS, tr("The name follows the pattern."))


@rule("2.1.1-4", BN1, phrase("Speed over a derailer"), subject=Derailer, topic=Topic.EQUIPMENT)
def derailers_lie_in_slow_track(derailer: Derailer, site: Site) -> Iterator[Finding]:
    """A derailer may only lie in track with a low speed limit. Faster track needs trap points."""
    if (speed := site.line_speed(derailer, None)) is None:
        yield _no_speed()
        return
    slow = at_most(speed, FIGURES["derailer_speed"], "km/h")
    message = tr("The line speed is {measured} km/h; a derailer allows {required} km/h.", **slow.words)
    yield slow.finding(message, "" if slow else tr("Use trap points, or lower the speed."))


def _no_speed() -> Finding:
    return not_checked(Missing.SPEEDS, tr("The track has no line speed here. Enter it in the track tables."))


@rule("2.1.9-1", BN1, phrase("Protection of a fast main track"), subject=Points, topic=Topic.EQUIPMENT)
def fast_main_tracks_are_protected(points: Points, site: Site) -> list[Finding]:
    """Where another track joins a fast main track, points, trap points or a derailer stop a vehicle that rolls out."""
    return telling(each for turnout in turnouts_of(points, site) for each in _side_tracks(turnout, site))


def _side_tracks(turnout: Turnout, site: Site) -> Iterator[Finding]:
    ways = [out_along(turnout, leg, 1.0, site)[0] for leg in (*range(len(turnout.legs)), None)]
    speeds = [way.top_speed(Trains.BOTH_WAYS) for way in ways if _is_main(way, site)]
    if not speeds or all(speed is not None and at_most(speed, FIGURES["protected_above"]) for speed in speeds):
        return
    for leg, way in enumerate(ways[:-1]):
        if _is_main(way, site) or not any(_is_main(each, site) for each in ways[:-1]):
            continue
        fouling = fouling_of(turnout, leg, site).distance or 0.0
        for path in out_along(turnout, leg, fouling + REACH, site):
            trap = path.ending is Ending.STOPPED and at_most(
                path.length - fouling, BOOK.figures["track_section"]["shared_trap"]
            )
            if guard := _guard(path, site, inwards=False, besides=turnout):
                yield finding(Status.PASS, tr("{guard} protects the main track.", guard=guard), cause=guard, along=path)
            elif trap:
                continue
            elif not any(speed and not at_most(speed, FIGURES["protected_above"]) for speed in speeds):
                yield _no_speed()
            elif _is_main(path, site):
                message = tr(
                    "Track {track} links two main tracks. Judge whether it needs protection.", track=way.end.track
                )
                yield finding(Status.REVIEW, message, along=path)
            else:
                least = fouling + FIGURES["from_fouling_point"]
                need = _derailer(path, (least, path.length), fouling + _ROOM_FOR_COUNTER, against=True)
                yield _unprotected(path, way.end.track, need)


@rule("2.1.9-2", BN1, phrase("Protection from non-controlled track"), subject=Border, topic=Topic.EQUIPMENT)
def non_controlled_track_is_shut_off(border: Border, site: Site) -> list[Finding]:
    """Points, trap points or a derailer stop a vehicle from a non-controlled area before it reaches a main track."""
    if border.area is not Area.NON_CONTROLLED:
        return []
    behind = [_guard(path, site, inwards=False) for path in site.paths(border, border.direction.opposite, REACH)]
    found = []
    for path in site.paths(border, border.direction, _TO_MAIN):
        main = next((leg.before for leg in path.legs if site.roles(leg.track).may_be_main), None)
        if main is None and path.ending is Ending.STOPPED:
            continue
        way = path if main is None else path.cut(main)
        if guard := _guard(way, site, inwards=True) or (all(behind) and behind[0]):
            found.append(
                finding(Status.PASS, tr("{guard} protects the main track.", guard=guard), cause=guard, along=way)
            )
        elif main is not None or path.ending is Ending.DATA_END:
            found.append(
                _unprotected(way, border.position.track, _derailer(way, (0.0, way.length), 0.0, against=False))
            )
        else:
            message = tr(
                "No main track lies within {reach} m. Judge the protection further on.", reach=figure(_TO_MAIN)
            )
            found.append(finding(Status.REVIEW, message))
    return telling(found)


def _derailer(path: Path, limits: tuple[float, float], nominal: float, *, against: bool) -> Need | None:
    """Faster track needs trap points, which are a change to the track."""
    leg = path.cut(nominal).legs[-1]
    speed = leg.track.top_speed(leg.end, leg.end, None)
    if speed is not None and not at_most(speed, FIGURES["derailer_speed"]):
        return None
    return need_on(Derailer, Stage.LAYOUT, path, limits, nominal, against=against)


def _unprotected(path: Path, track: str, need: Need | None) -> Finding:
    if path.ending is Ending.DATA_END:
        message = tr("Track {track} leaves the track data with no protection found. Load more track.", track=track)
        return not_checked(Missing.TRACKS, message, along=path)
    message = tr("Nothing stops a vehicle from track {track}. Add a derailer or trap points.", track=track)
    return needing(finding(Status.FAIL, message, along=path), [need])


def _is_main(path: Path, site: Site) -> bool:
    return site.is_main(path.legs[-1].track)


def _guard(path: Path, site: Site, *, inwards: bool, besides: Turnout | None = None) -> str | None:
    """What on a path can stop a vehicle that rolls towards the main track. The path runs that way if `inwards`."""
    for met in site.on(path, Derailer):
        if (met.item.direction is met.direction) == inwards:
            return met.item.name
    for trap in site.on(path, Points):
        if trap.item.trap and not turnout_of(trap.item, site):
            return trap.item.name
    for passage in site.turnouts.on(path):
        turnout = passage.turnout
        if passage.facing == inwards and turnout != besides:
            for leg in set(range(len(turnout.legs))) - {passage.leg}:
                ways = out_along(turnout, leg, REACH, site)
                if not any(site.roles(part.track).may_be_main for way in ways for part in way.legs):
                    return name_of(turnout, site)
    return None


@rule("2.1.9-6", BN1, phrase("Derailer clear of the fouling point"), subject=(Points, Derailer), topic=Topic.SPACING)
def derailed_vehicles_stay_clear(item: TrackObject, site: Site) -> list[Finding]:
    """A derailer or trap points stand far enough back that a derailed vehicle stays clear of the track they protect."""
    if not derails(item):
        return []
    own = turnouts_of(item, site) if isinstance(item, Points) else []
    found = []
    for direction in [item.facing] if item.facing else Direction:
        for path in site.paths(item, direction, FOULING_SEARCH):
            passage = next(
                (each for each in site.turnouts.on(path) if not each.facing and each.turnout not in own), None
            )
            if passage is None:
                continue
            fouling = fouling_of(passage.turnout, passage.leg or 0, site)
            if fouling.distance is None:
                found.append(unknown_fouling(passage.turnout, site))
                continue
            clear, name = (
                at_least(passage.distance - fouling.distance, FIGURES["from_fouling_point"]),
                name_of(passage.turnout, site),
            )
            message = tr(
                "{measured} m clear of the fouling point of {points}; {required} m required.",
                points=name,
                **clear.words,
            )
            remedy = "" if clear else tr("Move it {by} m further away.", **clear.words)
            cause, along = points_of(passage.turnout, site) or name, path.cut(abs(clear.measured))
            found.append(clear.finding(message, remedy, fouling.note, cause=cause, along=along))
    return telling(found)

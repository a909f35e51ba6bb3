"""Hillerød's light signals (chapter 3): their names, their sight, and what lies after them."""

import re
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter
from lineside.model.kinds.points import Derailer
from lineside.model.kinds.signals import ShuntLimitBoard, Signal, SignalType, is_distant
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path, Trains
from lineside.rules.common.danger_points import dangers_on
from lineside.rules.common.junctions import convergences, junction_name
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.limits import at_least, at_most, between, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.routes.ends import NEAR
from lineside.rules.s_bane.routes.train_routes import routes_from, ways_in
from lineside.rules.site import Site

FIGURES = BOOK.figures["hillerod"]
_NAME = re.compile(r"S_Hi([A-Z])([0-9]{0,3}[a-z]?)")
_SIGHT_SETTINGS = {SignalType.DISTANT: "distant_signal_sight", SignalType.SHUNT: "shunt_signal_sight"}
_COUNTER_SEARCH = 100.0


def untyped() -> Finding:
    return not_checked(Missing.FIELD, tr("The signal's type is not given. Give i, u, pu, dv or f."))


@rule("3.3.1-2", BN1, phrase("Unique name of a signal"), subject=Signal, topic=Topic.NAMES)
def signal_name_is_unique(signal: Signal, site: Site) -> Iterator[Finding]:
    """No two signals share a name, so that a driver and a signaller mean the same one."""
    if twin := next((each for each in site.named(signal.name) if isinstance(each, Signal) and each != signal), None):
        yield finding(Status.FAIL, tr("Another signal has this name. Rename one of them."), cause=twin)
    else:
        yield finding(Status.PASS, tr("No other signal has this name."))


@rule("3.3.1-3", BN2, phrase("Name of a signal"), subject=Signal, topic=Topic.NAMES)
def signal_name_has_its_form(signal: Signal, _site: Site) -> Iterator[Finding]:
    """A main or shunt signal is named S_Hi and a capital letter. Up to three digits and a small letter may follow."""
    if is_distant(signal):
        return
    if _NAME.fullmatch(signal.name):
        yield finding(Status.PASS, tr("The name has the form of a signal's."))
    elif signal.signal_type is None and _NAME.fullmatch(signal.name[:4] + signal.name[4:].capitalize()):
        yield untyped()
    else:
        yield finding(Status.FAIL, tr("Name it S_Hi and a capital letter, such as S_HiA or S_HiB12a."))


@rule("3.3.1-4", BN2, phrase("Name of a distant signal"), subject=Signal, topic=Topic.NAMES)
def distant_signal_is_named_after_its_own(signal: Signal, site: Site) -> Iterator[Finding]:
    """A distant signal has the name of its entry signal, with a small letter in place of the capital."""
    if not is_distant(signal):
        return
    ahead = [site.served_by(signal)] if signal.serves else [way.item for way in site.ahead(signal, Signal, facing=True)]
    entries = [each for each in ahead if isinstance(each, Signal) and each.signal_type is SignalType.ENTRY]
    if not entries:
        yield not_checked(Missing.FIELD, tr("Its entry signal is not known. Name it under Serves."))
    for entry in entries:
        name = entry.name[:4] + entry.name[4:5].lower() + entry.name[5:]
        status = Status.PASS if signal.name == name != entry.name else Status.FAIL
        yield finding(
            status, tr("The distant signal of {signal} is named {name}.", signal=entry.name, name=name), cause=entry
        )


@rule("3.3.2-1", BN1, phrase("Sight of a signal"), subject=Signal, topic=Topic.VISIBILITY)
def signal_is_seen(signal: Signal, site: Site) -> Iterator[Finding]:
    """A signal is seen for the distance that SODB gives for its type. Those distances are settings of the project."""
    if signal.signal_type is None:
        yield untyped()
        return
    setting = BOOK.settings[_SIGHT_SETTINGS.get(signal.signal_type, "main_signal_sight")]
    if not (required := site.number(setting, signal.position)):
        message = tr("Set '{setting}' in the project's settings.", setting=tr(setting.label))
        yield not_checked(Missing.SETTING, message, name=setting.name)
        return
    for path in site.approaches(signal, required):
        yield seen_for(signal, site, path, required)


@rule("3.3.2-3", BN1, phrase("Axle counter after a signal"), subject=Signal, topic=Topic.SPACING)
def counter_follows_signal(signal: Signal, site: Site) -> Iterator[Finding]:
    """The next axle counter lies just after each main or shunt signal, on every path."""
    if is_distant(signal):
        return
    limits = FIGURES["counter_after_signal"]
    words = {"low": figure(limits[0]), "high": figure(limits[1])}
    for way in site.ahead(signal, AxleCounter, _COUNTER_SEARCH):
        lacks = not (way.item and at_most(way.distance, limits[1]))
        needs = [need_on(AxleCounter, Stage.AT_BOARD, way.path, limits, sum(limits) / 2)] if lacks else []
        cure = tr("Place an axle counter {low} to {high} m after it.", **words)
        if way.item:
            gap = between(way.distance, limits)
            message = tr(
                "Axle counter {counter} lies {measured} m after it; {low} to {high} m required.",
                counter=way.item.name,
                **words,
                **gap.words,
            )
            yield needing(gap.finding(message, "" if gap else cure, cause=way.item, along=way.path), needs)
        elif way.leaves_data and not at_least(way.distance, limits[1]):
            yield not_checked(Missing.TRACKS, tr("The track data ends just after it. Load more track."), along=way.path)
        else:
            yield needing(finding(Status.FAIL, cure, along=way.path.cut(limits[1])), needs)


@rule("3.4.3-2", BN1, phrase("Signal that protects a flank"), subject=Signal, topic=Topic.SPACING)
def flank_signal_stands_back(signal: Signal, site: Site) -> Iterator[Finding]:
    """A platform exit or shunt signal that protects the flank of points or a crossing stands well before the fouling
    point. If it does not, no route may end at it meanwhile.
    """
    if signal.signal_type is None:
        yield untyped()
    elif signal.signal_type in (SignalType.PLATFORM_EXIT, SignalType.SHUNT):
        for route in site.once(routes_from, signal):
            yield from _flank(signal, route.path, site)
            if route.leaves_data and not at_least(route.length, FIGURES["flank_distance"]):
                yield not_checked(Missing.TRACKS, tr("The track data ends just after it. Load more track."))


def _flank(signal: Signal, path: Path, site: Site) -> Iterator[Finding]:
    if not (flanks := convergences(path, site)):
        return
    junction, middle, fouling = flanks[0]
    name = junction_name(junction, site)
    if fouling.distance is None:
        yield not_checked(Missing.TRACKS, tr("The fouling point of {points} is unknown.", points=name))
        return
    gap = at_least(middle - fouling.distance, FIGURES["flank_distance"])
    along = path.cut(max(gap.measured, 0.0))
    message = tr(
        "It stands {measured} m before the fouling point of {points}; {required} m required.", points=name, **gap.words
    )
    ways = site.once(ways_in, signal)
    if (
        not gap
        and at_least(gap.measured, 0)
        and (signal.route_exclusion or all(way.buffer and not way.item for way in ways))
    ):
        excused = tr("No route ends at it while it protects the flank, so less will do.")
        yield finding(Status.PASS, message, excused, fouling.note, cause=name, along=along)
        return
    derails = any(met.item.facing is met.direction for met in site.on(along, Derailer))
    diverted = derails or any(each.facing and each.distance < middle for each in site.turnouts.on(path))
    cure = "" if gap else tr("Move it {by} m back, or record a route exclusion.", **gap.words)
    doubt = tr("Points or a derailer in between may protect the flank instead.") if diverted and not gap else ""
    otherwise = Status.REVIEW if diverted else Status.FAIL
    yield gap.finding(message, cure, doubt, fouling.note, otherwise=otherwise, cause=name, along=along)


@rule("3.4.6-2", BN1, phrase("Sight and safety distance of a signal"), subject=Signal, topic=Topic.VISIBILITY)
def sight_makes_up_the_safety_distance(signal: Signal, site: Site) -> Iterator[Finding]:
    """At high speed, a main signal's sight and the safety distance beyond it must together leave room to stop."""
    if signal.signal_type in (SignalType.SHUNT, SignalType.DISTANT):
        return
    total, above = FIGURES["sight_and_safety"], FIGURES["sight_and_safety_above"]
    approaches = [(path, path.top_speed(Trains.AGAINST)) for path in site.approaches(signal, total)]
    for path, speed in approaches:
        if speed is not None and at_most(speed, above):
            continue
        if signal.signal_type is None:
            yield untyped()
        elif signal.safety_distance is None:
            yield not_checked(Missing.FIELD, tr("Give the safety distance beyond the signal."))
        else:
            beyond = site.paths(signal, signal.direction, signal.safety_distance)
            safety = min(_free_length(signal, each, site) for each in beyond if each.ending is not Ending.MERGED)
            if any(each.ending is Ending.DATA_END and at_most(each.length, safety) for each in beyond) and not at_least(
                safety, signal.safety_distance
            ):
                yield not_checked(
                    Missing.TRACKS, tr("The track data ends inside its safety distance. Load more track.")
                )
                continue
            why = tr(
                "Above {speed} km/h, its sight and its safety distance of {safety} m must make {total} m.",
                speed=figure(above),
                safety=figure(safety, 1),
                total=figure(total),
            )
            assumed = tr("With no speed profile there, a higher speed is assumed.") if speed is None else ""
            if enough := at_least(safety, total):
                yield enough.finding(why)
            else:
                yield seen_for(signal, site, path, total - safety, why, assumed)


def _free_length(signal: Signal, beyond: Path, site: Site) -> float:
    """Return how much of the safety distance that is entered for a signal is really there, on one path.

    It ends where an opposing shunt route does. No overlap is locked beyond an entry signal, so there it also ends at
    the first points or crossing.
    """
    ends = [
        distance
        for item, distance, direction in site.on(beyond, (Signal, ShuntLimitBoard))
        if item.facing is not direction and item.value("signal_type") in (SignalType.SHUNT, None)
    ]
    if signal.signal_type is SignalType.ENTRY:
        dangers = (each for path in site.extend(beyond, beyond.length + NEAR) for each in dangers_on(path, site))
        ends += [max(each.middle - NEAR if each.distance is None else each.distance, 0.0) for each in dangers]
    return min([beyond.length, *ends])

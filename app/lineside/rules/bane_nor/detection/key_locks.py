"""Key locks: what they lock, and their keys."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Station, TrackObject
from lineside.model.kinds.norway_trackside import KeyLock
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from lineside.network.turnouts import FOULING_SEARCH, Turnout
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.detection.fouling import merges
from lineside.rules.bane_nor.places import near
from lineside.rules.common.junctions import arms, to_next_turnout
from lineside.rules.limits import finding, most_relevant, not_checked
from lineside.rules.points import AT_THE_TOE, points_at
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_TO_POINTS = 100.0  # from a derailer to the fouling point that it protects
_TO_STATION = 1500.0  # a station may be entered on its main track alone


def has_key_lock(item: TrackObject, site: Site) -> bool:
    """Return whether a key lock stands at points or a derailer, or at the points that a derailer protects."""
    if not site.has(KeyLock):
        return False
    locked = [item, *(_protected(item, site) if isinstance(item, Derailer) else ())]
    return any(way.item for each in locked for way in site.either_way(each, KeyLock, AT_THE_TOE))


def is_locally_operated(item: TrackObject, site: Site) -> bool:
    """Return whether points or a derailer are marked as thrown by hand, or have a key lock."""
    return bool(item.value("locally_operated")) or has_key_lock(item, site)


def _protected(derailer: Derailer, site: Site) -> list[Points]:
    """The points that a derailer keeps vehicles from: the first that they would run into."""
    first = min(merges(derailer, derailer.direction, _TO_POINTS, site), key=lambda each: each.path.length, default=None)
    return [points_at(first.junction, site)] if first and isinstance(first.junction, Turnout) else []


def _locks_derailer(lock: KeyLock, turnout: Turnout | None, site: Site) -> bool:
    if turnout is None:
        return bool(near(lock, Derailer, AT_THE_TOE, site))
    legs = (to_next_turnout(arm.start, site)[0] for arm in arms(turnout, site) if arm.number is not None)
    derailers = (met.item for path in legs for met in site.on(path.cut(FOULING_SEARCH), Derailer))
    return any(points_at(turnout, site) in _protected(each, site) for each in derailers)


def _keys(lock: KeyLock) -> set[str]:
    return {key for each in (lock.points_key, lock.derailer_key) if (key := each.strip().upper())}


def _station(lock: KeyLock, site: Site) -> Station | None:
    ways = [way for way in site.either_way(lock, Station, _TO_STATION) if way.item]
    return min(ways, key=lambda way: way.distance).item if ways else None


def _neighbours(station: Station, site: Site) -> set[str]:
    """The names of the next stations along the track, in both directions."""

    def is_other(met: ObjectOnPath[Station]) -> bool:
        return met.item.name != station.name

    ways = (way for direction in Direction for way in site.search(station, direction, Station, wanted=is_other))
    return {way.item.name for way in ways if way.item}


def _shared_keys(lock: KeyLock, site: Site) -> Iterator[Finding]:
    for other in site.every(KeyLock):
        if other.id == lock.id or not (keys := _keys(lock) & _keys(other)):
            continue
        words = {"name": other.name, "key": min(keys)}
        own, theirs = site.once(_station, lock), site.once(_station, other)
        if other.name == lock.name and (own and own.name) == (theirs and theirs.name):
            continue  # one lock for two sets of points is entered at each
        if own is None or theirs is None:
            text = tr("{name} has key {key} too. Enter the stations that the two locks lie in.", **words)
            yield not_checked(Missing.FIELD, text, name="station")
        elif own.name == theirs.name:
            text = tr("{name} in the same station has key {key} too. Choose another.", **words)
            yield finding(Status.FAIL, text, cause=other)
        elif theirs.name in site.once(_neighbours, own) or own.name in site.once(_neighbours, theirs):
            text = tr("{name} in the next station has key {key} too. Choose another.", **words)
            yield finding(Status.FAIL, text, cause=other)


@rule(
    "ENG-908", SHALL, phrase("Keys of key locks"), subject=KeyLock, topic=Topic.EQUIPMENT, also=("ENG-909", "ENG-910")
)
def keys_are_unique(lock: KeyLock, site: Site) -> list[Finding]:
    """No type of key is used twice in a station, or in two stations that follow each other. A derailer has another
    key than its points."""
    turnout = site.turnouts.at(lock.position, AT_THE_TOE)
    has_derailer = _locks_derailer(lock, turnout, site)
    if not (turnout or has_derailer or near(lock, Points, AT_THE_TOE, site)):
        return [finding(Status.FAIL, tr("It locks nothing here. Move it to the toe of its points."))]
    found = list(_shared_keys(lock, site))
    if lock.points_key.strip() and lock.derailer_key.strip() and len(_keys(lock)) == 1:
        found.append(finding(Status.FAIL, tr("The points and the derailer have the same key. Choose another for one.")))
    elif not lock.points_key.strip() or (has_derailer and not lock.derailer_key.strip()):
        found.append(not_checked(Missing.FIELD, tr("Its types of key are not all given. Give them.")))
    return most_relevant([*found, finding(Status.PASS, tr("Its keys are used nowhere near."))])

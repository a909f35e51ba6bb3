"""The balise, the speeds and the last board before the border of a permanent shunting area."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import Balise, MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.norway_trackside import (
    AreaBeyond,
    GroupedBalise,
    KeyLock,
    ShuntingAreaBorder,
)
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.balises.level_0 import board_into_level_0
from lineside.rules.bane_nor.detection.fouling import merges_on
from lineside.rules.bane_nor.places import plain_track
from lineside.rules.limits import at_least, at_most, between, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.points import AT_THE_TOE, fouling_of, name_of
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

_BORDER = BOOK.figures["area_border"]
_LOOK = 10_000.0
_POINTS_LOOK = 500.0
_INTERLOCKED = AreaBeyond.TYPE_1, AreaBeyond.TYPE_2, AreaBeyond.TYPE_3


def _lacking(way: SearchResult[Any], text: str, status: Status = Status.FAIL) -> Finding:
    if way.leaves_data:
        return not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey."), along=way.path)
    return finding(status, text, along=way.path)


def key_lock_of(border: ShuntingAreaBorder, site: Site) -> KeyLock | None:
    """Return the key lock that protects the area beyond a border: it lies on the way in, or at the last points."""
    if not site.has(KeyLock) or border.beyond not in (AreaBeyond.NON_INTERLOCKED, None):
        return None
    way_in, points = plain_track(border, border.direction.opposite, site)
    paths = site.extend(way_in, way_in.length + AT_THE_TOE) if points else [way_in]
    return next((met.item for path in paths for met in site.on(path.cut(_POINTS_LOOK), KeyLock)), None)


def is_inner(border: ShuntingAreaBorder, site: Site) -> bool:
    """Return whether a border leads from an interlocked shunting area on into a non-interlocked one."""
    if border.beyond is not AreaBeyond.NON_INTERLOCKED:
        return False
    ways = [way for way in site.behind(border, ShuntingAreaBorder, _LOOK) if way.path.ending is not Ending.MERGED]
    from_outside = [way for way in ways if not way.buffer]
    return bool(from_outside) and all(
        way.item and way.item.beyond in _INTERLOCKED and way.item.direction is not way.path.legs[-1].direction
        for way in from_outside
    )


def _has_no_train_routes(border: ShuntingAreaBorder, site: Site) -> bool:
    return site.once(is_inner, border) or (border.beyond is not None and bool(site.once(key_lock_of, border)))


def _last_boards(border: ShuntingAreaBorder, site: Site) -> list[SearchResult[MarkerBoard]]:
    ways: list[SearchResult[MarkerBoard]] = site.behind(border, MarkerBoard, _LOOK, facing=True)
    return [way for way in ways if not way.buffer and way.path.ending is not Ending.MERGED]


def _border_balise(border: ShuntingAreaBorder, site: Site) -> list[Finding]:
    """A balise lies 22 to 44 m before the border of a permanent shunting area, and after the last points."""
    if border.beyond is AreaBeyond.LEVEL_0:
        return []
    found, (low, high) = [], _BORDER["balise"]
    cure = tr("Place a balise {low} to {high} m before the border, after the last points.", low=low, high=high)
    for whole in site.paths(border, border.direction.opposite, 2 * high):
        path = whole.cut(min((each.distance for each in site.turnouts.on(whole)), default=whole.length))
        balises: list[ObjectOnPath[TrackObject]] = site.on(path, (Balise, GroupedBalise))
        best = max(balises, key=lambda met: between(met.distance, (low, high)).margin, default=None)
        met = between(best.distance, (low, high)) if best else None
        if not met and path.ending is Ending.DATA_END and not at_least(path.length, high):
            found.append(not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey.")))
            continue
        if best and met is not None:
            text = tr("{name} lies {measured} m before the border.", name=best.item.name, **met.words)
            each = met.finding(text, "" if met else cure, cause=best.item, along=path.cut(best.distance))
        else:
            each = finding(Status.FAIL, cure, along=path)
        found.append(needing(each, [need_on(Balise, Stage.APPROACH, path, (low, high), (low + high) / 2)]))
    return most_relevant(found)


def _from_fouling(path: Path, site: Site) -> Iterator[tuple[float | None, str]]:
    """Back from a border: how far each fouling point lies, whichever way the points face."""
    yield from ((each.distance, each.name) for each in merges_on(path, site))
    for turnout, distance, facing, leg in site.turnouts.on(path):
        if facing and leg is not None:
            reach = fouling_of(turnout, leg, site).distance
            yield None if reach is None else distance + reach, name_of(turnout, site)


def _border_speed(border: ShuntingAreaBorder, site: Site) -> Iterator[Finding]:
    """The release speed at the border is 40 km/h at most, and 20 km/h if the last fouling point is under 44 m away."""
    if border.beyond is AreaBeyond.LEVEL_0:
        return
    if border.release_speed is None:
        yield not_checked(Missing.FIELD, tr("State its release speed."))
        return
    (slow, fast), least = _BORDER["release_speeds"], _BORDER["from_fouling_point"]
    paths = site.paths(border, border.direction.opposite, _POINTS_LOOK)
    places = [each for path in paths for each in _from_fouling(path, site)]
    near = next((name for at, name in places if at is not None and not at_least(at, least)), None)
    met = at_most(border.release_speed, slow if near else fast, "km/h")
    unsure = any(at is None for at, _ in places) or any(
        path.ending is Ending.DATA_END and not at_least(path.length, least) for path in paths
    )
    if met and unsure and not at_most(border.release_speed, slow):
        yield not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey."))
        return
    why = tr("The fouling point of {name} is under {least} m away.", name=near, least=least) if near else ""
    yield met.finding(tr("The release speed is {measured} km/h, and may be {required}.", **met.words), why, cause=near)


@rule("ENG-2009", SHALL, phrase("Last board before a shunting area"), subject=ShuntingAreaBorder, topic=Topic.SPACING)
def last_board(border: ShuntingAreaBorder, site: Site) -> list[Finding]:
    """The last marker board before a permanent shunting area has the release speed 0."""
    if _has_no_train_routes(border, site):
        return []
    found = []
    for way in [] if border.beyond is AreaBeyond.LEVEL_0 else site.once(_last_boards, border):
        if way.item is None:
            found.append(_lacking(way, tr("No marker board leads to it. Add one.")))
            continue
        stated = way.item.release_speed
        met = at_most(BOOK.figures["safety"]["speeds"][0] if stated is None else stated, 0, "km/h")
        text = tr("The release speed of {name} is {measured} km/h, and must be 0.", name=way.item.name, **met.words)
        note = tr("The release speed is the default.") if stated is None else ""
        found.append(met.finding(text, note, cause=way.item, along=way.path))
    return most_relevant(found)


def _acknowledging(border: ShuntingAreaBorder, site: Site) -> list[Finding]:
    found = _free_to_acknowledge(border, site)
    as_level_0 = [] if border.beyond else _free_to_acknowledge(replace(border, beyond=AreaBeyond.LEVEL_0), site)
    if any(each.status is Status.FAIL for each in as_level_0):
        found.append(not_checked(Missing.FIELD, tr("State which area lies beyond it.")))
    return found


def _free_to_acknowledge(border: ShuntingAreaBorder, site: Site) -> list[Finding]:
    """The 400 m before the last board to a shunting area hold no other board or shunting signal for those trains.
    Towards level 0, the 155 m before the border hold none."""
    found: list[Finding] = []
    level_0 = border.beyond is AreaBeyond.LEVEL_0
    least = _BORDER["acknowledge_level_0" if level_0 else "acknowledge"]
    ends: list[TrackObject] = [way.item for way in site.once(_last_boards, border) if way.item]
    if level_0:
        ends = [board_into_level_0(border, site) or border]
    for end in ends:
        ways: list[SearchResult[TrackObject]] = site.behind(end, (MarkerBoard, ShuntingSignal), 2 * least, facing=True)
        for way in ways:
            met = at_least(way.distance, least)
            if met or way.item or way.buffer:
                text = tr(
                    "{measured} m before {name} are free to acknowledge in, and {required} m are needed.",
                    name=end.name,
                    **met.words,
                )
                found.append(met.finding(text, cause=way.item or way.buffer, along=way.path))
            elif way.leaves_data:
                found.append(_lacking(way, ""))
    return most_relevant(found)


@rule(
    "ENG-2003",
    SHALL,
    phrase("Border of a shunting area"),
    subject=ShuntingAreaBorder,
    topic=Topic.SPACING,
    also=("ENG-2004", "ENG-2005", "ENG-884", "ENG-1471", "ENG-2008", "ENG-2010", "ENG-1495", "ENG-1496"),
)
def area_border(border: ShuntingAreaBorder, site: Site) -> list[Finding]:
    """A balise lies 22 to 44 m before the border. The release speed there is 40 km/h at most, or 20 km/h within 44 m of
    a fouling point. The driver has 400 m without shunting signals to acknowledge in, or 155 m towards level 0."""
    if _has_no_train_routes(border, site):
        return []
    return [*_border_balise(border, site), *_border_speed(border, site), *_acknowledging(border, site)]


@rule(
    "ENG-1900",
    SHALL,
    phrase("Balises on the way out of an area"),
    subject=ShuntingAreaBorder,
    topic=Topic.EQUIPMENT,
    also=("ENG-1991",),
)
def trusted_area(border: ShuntingAreaBorder, site: Site) -> Iterator[Finding]:
    """A train that leaves a shunting area or level 0 learns its position from a balise between the area's last points
    and the border. Whether it can do without one is left to the supplier."""
    if _has_no_train_routes(border, site):
        return
    inside, _ = plain_track(border, border.direction, site)
    inside = inside.cut(_LOOK)
    balises: list[ObjectOnPath[TrackObject]] = site.on(inside, (Balise, GroupedBalise))
    if balises:
        text = tr("{name} gives trains their position before they leave the area.", name=balises[0].item.name)
        yield finding(Status.PASS, text, cause=balises[0].item, along=inside.cut(balises[0].distance))
    else:
        text = tr("No balise lies between the area's last points and the border. Add one, or ask the supplier.")
        yield finding(Status.REVIEW, text, along=inside)

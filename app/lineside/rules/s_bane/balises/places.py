"""Where a balise may lie."""

import math
from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, Balise, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path, Trains
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.unequipped_track import (
    bare_areas,
    long_path_through,
    main_stretch,
    placed_on_area,
    ways_from_ends,
)
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_on, needing, next_balise
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

LIMITS = BOOK.figures["balise"]
SPACING = BOOK.settings["balise_spacing"]
_COUNTER_SEARCH = 100.0
_JUST_OUTSIDE = 200.0  # a train that leaves a depot finds its position on balises this near the border


def neighbours(balise: Balise, site: Site) -> list[SearchResult[Balise]]:
    return site.either_way(balise, Balise)


@rule("2.5.1-2", BN1, phrase("Least distance between balises"), subject=Balise, topic=Topic.SPACING)
def balises_apart(balise: Balise, site: Site) -> Iterator[Finding]:
    """A train must not read two balises at once. They may lie closer where the line speed is low."""
    ways = site.once(neighbours, balise)
    for way in ways:
        if way.item:
            yield _apart(way.item, way.path)
        elif way.leaves_data and not at_least(way.distance, _least(way.path)):
            yield _at_the_edge(way.path, _least(way.path))
    if all(way.distance > LIMITS["apart"] + 0.01 for way in ways):
        return
    for direction in Direction:  # where the speed changes, one beyond the neighbour may be too close as well
        for path in site.paths(balise, direction, LIMITS["apart"]):
            others = (met for met in site.on(path, Balise) if met.item.id != balise.id)
            yield from (_apart(met.item, path.cut(met.distance)) for met in others)


@rule("2.5.1-4", BN1, phrase("Balise clear of axle counters"), subject=Balise, topic=Topic.SPACING)
def clear_of_axle_counters(balise: Balise, site: Site) -> Iterator[Finding]:
    """A balise and an axle counter disturb each other when they lie close."""
    for way in site.either_way(balise, AxleCounter, _COUNTER_SEARCH):
        gap = at_least(way.distance, LIMITS["from_axle_counter"])
        if way.item:
            message = tr(
                "{measured} m from axle counter {counter}; {required} m required.", counter=way.item.name, **gap.words
            )
            cure = "" if gap else tr("Move it {by} m away.", **gap.words)
            yield gap.finding(message, cure, cause=way.item, along=way.path)
        elif way.leaves_data and not gap:
            yield _at_the_edge(way.path, gap.required)


@rule("2.5.1-5", BN2, phrase("Balise outside tight curves"), subject=Balise, topic=Topic.SPACING)
def outside_tight_curves(balise: Balise, site: Site) -> Iterator[Finding]:
    """In a tight curve the train's antenna swings off the centre line, and may miss the balise."""
    radius = site.radius(balise)
    # An estimate from vertices is good to a metre at best.
    wide = at_least(round(radius.metres, 0) if radius.estimated else radius.metres, LIMITS["radius"])
    if math.isinf(wide.measured):
        message = tr("It lies on straight track.")
    else:
        message = tr("The radius is {measured} m; {required} m or more required.", **wide.words)
    cure = "" if wide else tr("Move it out of the curve.")
    yield wide.finding(message, cure, tr("That is estimated from the line's vertices.") if radius.estimated else "")


@rule(
    "2.5.2-1",
    BN2,
    phrase("Largest distance between balises"),
    subject=(Balise, WholeTrack),
    topic=Topic.SPACING,
    also=("2.14.3-1",),
)
def balises_close_enough(item: TrackObject, site: Site) -> Iterator[Finding]:
    """A train grows less sure of its position with each metre since the last balise. A line may be allowed a longer
    spacing (2.14.3-1). It holds on all controlled track.
    """
    if isinstance(item, WholeTrack):
        yield from _without_balises(item, site)
    elif isinstance(item, Balise) and is_controlled(item.position, site):
        yield from _to_neighbours(item, site)


def _without_balises(track: WholeTrack, site: Site) -> Iterator[Finding]:
    """The track that no balise's own search reaches. A way between two ends is reported at the first of them."""
    for area in bare_areas(track, Balise, site):
        closed = all(end.item for end in area.ends)
        path = long_path_through(area, min(site.numbers(SPACING, main_stretch(area, site))), site)
        yield from (placed_on_area(area, each) for each in _bare_way(path, area.length, site, closed=closed))
    for end, way in ways_from_ends(track, Balise, site):
        is_first = (end.position.track, end.position.distance) < (way.path.end.track, way.path.end.distance)
        if (is_first or way.path.ending is Ending.MERGED) and not isinstance(way.item, Balise):
            found = _bare_way(way.path, way.distance, site, closed=bool(end.item) and not way.leaves_data)
            yield from (replace(each, position=end.position) for each in found)


def _bare_way(path: Path, length: float, site: Site, *, closed: bool) -> Iterator[Finding]:
    limit = min(site.numbers(SPACING, path))
    gap = at_most(length, limit)
    if not at_most(path.length, limit):
        message = tr("{measured} m of track have no balise; {required} m at most. Add them.", **gap.words)
        parts = math.ceil(path.length / limit)
        need = need_on(Balise, Stage.FILLING, path, (0.0, limit), min(path.length / parts, limit))
        yield needing(gap.finding(message, along=path), [need])
    elif not closed:
        message = tr("It has no balise as far as the track data goes. Load more track.")
        yield not_checked(Missing.TRACKS, message, required=limit, along=path)


def _to_the_border(way: SearchResult[Balise], site: Site) -> SearchResult[TrackObject] | None:
    """The way as far as it leaves the controlled area, unless it meets a balise just outside."""
    for border, distance, direction in site.on(way.path, Border):
        if border.direction is not direction and not is_controlled(way.path.cut(distance + 0.1).end, site):
            is_near = way.item and at_most(way.distance - distance, _JUST_OUTSIDE)
            return None if is_near else SearchResult(replace(way.path.cut(distance), ending=Ending.STOPPED), None, None)
    return None


def _to_neighbours(balise: Balise, site: Site) -> Iterator[Finding]:
    gaps, ends = [], []
    needs: dict[object, Need | None] = {}  # ways that part only beyond the limit can share their next balise
    for whole in site.once(neighbours, balise):
        way = (site.has(Border) and _to_the_border(whole, site)) or whole
        limit = min(site.numbers(SPACING, way.path))  # a longer spacing must be allowed all the way
        gap = at_most(way.distance, limit)
        own = "" if limit == SPACING.default else tr("The spacing is this project's own (2.14.3-1).")
        if not gap and (near := way.path.cut(limit).stretches()) not in needs:
            needs[near] = next_balise(way.path, limit, LIMITS["radius"])
        if way.item:
            message = tr("{measured} m to {balise}; {required} m at most.", balise=way.item.name, **gap.words)
            cure = "" if gap else tr("Add a balise between them, or move them {by} m closer.", **gap.words)
            gaps.append(gap.finding(message, cure, own, cause=way.item, along=way.path))
        elif not gap:
            message = tr(
                "No other balise follows in {measured} m of track; {required} m at most. Add one.", **gap.words
            )
            ends.append(gap.finding(message, own, along=way.path))
        elif way.path.ending is Ending.DATA_END:
            message = tr("The track data ends {measured} m away, before another balise. Load more track.", **gap.words)
            yield not_checked(Missing.TRACKS, message, required=limit, along=way.path)
        elif way.buffer:
            yield finding(
                Status.PASS, tr("The track ends at {buffer} within {required} m.", buffer=way.buffer.name, **gap.words)
            )
    for found in gaps, ends:
        yield from (needing(each, needs.values()) for each in sorted(found, key=lambda each: each.margin or 0.0)[:1])


def _least(path: Path) -> float:
    speed = path.top_speed(Trains.BOTH_WAYS)
    slow = speed is not None and at_most(speed, LIMITS["slow_speed"])
    return float(LIMITS["apart_when_slow"] if slow else LIMITS["apart"])


def _apart(other: Balise, path: Path) -> Finding:
    gap = at_least(path.length, _least(path))
    message = tr("{measured} m from {balise}; {required} m required.", balise=other.name, **gap.words)
    if gap:
        return gap.finding(message, cause=other, along=path)
    assumed = ""
    if path.top_speed(Trains.BOTH_WAYS) is None:
        assumed = tr("With no speed profile there, over {speed} km/h is assumed.", speed=figure(LIMITS["slow_speed"]))
    return gap.finding(message, tr("Move it {by} m away.", **gap.words), assumed, cause=other, along=path)


def _at_the_edge(path: Path, required: float) -> Finding:
    message = tr(
        "The track data ends {distance} m away, and {required} m must be clear. Load more track.",
        distance=figure(path.length, 1),
        required=figure(required),
    )
    return not_checked(Missing.TRACKS, message, required=required, along=path)

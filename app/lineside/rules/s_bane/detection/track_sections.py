"""Track sections: their length, names, extent round points, reset method and logical elements (2.2)."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing, WholeTrack
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.joins import CROSSED
from lineside.model.kinds import AxleCounter, MarkerBoard, TrackObject
from lineside.model.kinds.points import Derailer, Points, Reset, TrackSection
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.model.track import TrackPosition
from lineside.network.path import Ending, Path
from lineside.network.turnouts import Turnout
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import arms_of, junction_name, to_next_turnout
from lineside.rules.common.routes.flank import is_trap_leg
from lineside.rules.common.sections import Section, label_place, section_of, sections_beside
from lineside.rules.common.track_use import if_position_known, on_main_track
from lineside.rules.common.unequipped_track import (
    bare_areas,
    doubtful_depots,
    lies_in_bare_area,
    main_stretch,
    placed_on_area,
    ways_from_ends,
)
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_at, need_on, needing
from lineside.rules.points import fouling_of, is_trap, name_of, points_at, start_along, stub_legs, turnouts_of
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.detection.counter_needs import counter_after, counters_round
from lineside.rules.s_bane.detection.movable_elements import if_it_derails, unknown_fouling
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

FIGURES = BOOK.figures["track_section"]
LONGEST: float = FIGURES["longest_element"]
_LOOK = 500.0
_SLACK = 100.0  # a counter this far beyond the limits of a points section still keeps it one logical element
_FROM_THE_EDGE = 50.0  # of the track data, where a counter that closes the last section is put
_NAME = re.compile(r"TVS_[^\W\d_]+([0-9]{2})")


def turnouts_in(section: Section, site: Site) -> list[Turnout]:
    return list(dict.fromkeys(each for stretch in section.stretches for each in site.turnouts.within(stretch)))


def is_one_element(section: Section, site: Site) -> bool:
    """A section with points, a derailer or a diamond cannot be split into logical elements."""
    if any(CROSSED in site.network.tracks[stretch.track].attributes for stretch in section.stretches):
        site.uses_geometry()
    return (
        bool(turnouts_in(section, site))
        or any(site.within(stretch, (Points, Derailer)) for stretch in section.stretches)
        or any(site.network.diamonds.within(stretch) for stretch in section.stretches)
    )


def _label_need(section: Section, site: Site) -> Need:
    return need_at(TrackSection, Stage.LABELS, label_place(section, site))


def _open_end(along: Path | None = None) -> Finding:
    return not_checked(Missing.TRACKS, tr("The track data ends before the section does. Load more track."), along=along)


@rule("2.2.1-1", BN1, phrase("Train detection on all controlled track"), subject=WholeTrack, topic=Topic.EQUIPMENT)
def controlled_track_is_detected(track: WholeTrack, site: Site) -> Iterator[Finding]:
    """All track outside the non-controlled areas lies in track sections, which axle counters make."""
    yield from doubtful_depots(track, site)
    for area in bare_areas(track, AxleCounter, site):
        path = main_stretch(area, site)
        message = tr("{length} m of track have no axle counter. Add them.", length=figure(round(area.length)))
        need = need_on(AxleCounter, Stage.FILLING, path, (0.0, path.length), min(_FROM_THE_EDGE, path.length / 2))
        yield needing(placed_on_area(area, finding(Status.FAIL, message)), [need])
    for end, way in ways_from_ends(track, AxleCounter, site):
        if end.item is None and not at_most(way.distance, LONGEST):
            message = tr(
                "The last {length} m before the track data ends have no axle counter. Add one, or load more track.",
                length=figure(round(way.distance)),
            )
            need = need_on(AxleCounter, Stage.FILLING, way.path, (_FROM_THE_EDGE, LONGEST), _FROM_THE_EDGE)
            unknown = replace(not_checked(Missing.TRACKS, message, along=way.path), position=end.position)
            yield needing(unknown, [need])


@rule("2.2.1-2", BN1, phrase("Least length of a track section"), subject=AxleCounter, topic=Topic.SPACING)
def sections_are_long_enough(counter: AxleCounter, site: Site) -> list[Finding]:
    """A section is longer than the widest gap between a vehicle's axles, or it could show clear under the vehicle."""
    found = []
    for way in site.either_way(counter, AxleCounter, _LOOK):
        end = way.item or way.buffer
        long = at_least(way.distance, FIGURES["shortest"])
        if end:
            message = tr(
                "The section to {other} is {measured} m long; {required} m required.", other=end.name, **long.words
            )
            remedy = "" if long else tr("Move it {by} m further away.", **long.words)
            found.append(long.finding(message, remedy, cause=end, along=way.path))
        elif long:
            found.append(
                at_least(math.inf, long.required).finding(
                    tr("No other section end lies within {required} m.", **long.words)
                )
            )
        elif way.leaves_data:
            found.append(_open_end(way.path))
    return most_relevant(found)


@rule(
    "2.2.1-5",
    BN1,
    phrase("Every track section has its own number"),
    subject=(TrackSection, AxleCounter),
    topic=Topic.EQUIPMENT,
)
def sections_are_numbered(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Each section has one name, which no other has. A section with no name is reported on its axle counters."""
    if isinstance(item, AxleCounter):
        for section in site.once(sections_beside, item):
            if not section.labels and not section.leaves_data and is_controlled(label_place(section, site), site):
                message = tr("Section {section} has no name. Use Edit > Name all track sections.", section=section.name)
                yield needing(not_checked(Missing.FIELD, message, name="track_section"), [_label_need(section, site)])
        return
    twins = [each for each in site.named(item.name) if isinstance(each, TrackSection) and each.id != item.id]
    sharing = [each for section in site.once(sections_beside, item) for each in section.labels if each.id != item.id]
    if twins:
        yield finding(
            Status.FAIL, tr("{other} has the same number. Renumber one of them.", other=twins[0].name), cause=twins[0]
        )
    elif sharing:
        message = tr(
            "{other} names the same section. Delete one, or add an axle counter between them.", other=sharing[0].name
        )
        yield finding(Status.FAIL, message, cause=sharing[0])
    else:
        yield finding(Status.PASS, tr("Its number is unique."))


@rule("2.2.1-6", BN2, phrase("Name of a track section"), subject=TrackSection, topic=Topic.NAMES)
def section_names_follow_the_pattern(label: TrackSection, site: Site) -> Iterator[Finding]:
    """The name is TVS_, the interlocking building's short name and two digits: on main tracks, odd on the right track
    and even on the left.
    """
    match, track = _NAME.fullmatch(label.name), site.track(label)
    if not match:
        yield finding(Status.FAIL, tr("Name it TVS_, a short name and two digits, as in TVS_Li01."))
        return
    found = finding(Status.PASS, tr("The name follows the pattern."))
    if not site.roles(track).may_be_main or (position := site.track_position(label.position)) is TrackPosition.SINGLE:
        yield found
        return
    if int(match[1]) % 2 != (position is TrackPosition.RIGHT):
        found = finding(Status.FAIL, tr("Numbers are odd on the right track and even on the left. Renumber it."))
    yield from on_main_track([if_position_known(found, label.position, site)], track, site)


def _to_section_end(turnout: Turnout, leg: int | None, site: Site) -> Iterator[tuple[Path, AxleCounter | None]]:
    start = start_along(turnout, leg, site)
    if at_toe := site.first_on(start, AxleCounter):
        yield start.cut(at_toe.distance), at_toe.item
    else:
        yield from ((way.path, way.item) for way in site.search_on(start, AxleCounter, _LOOK))


def extent(turnout: Turnout, site: Site) -> list[Finding]:
    """The findings on whether the section keeps table 2.2-1 on each path from a turnout.

    Beyond the table is `review`.
    """
    return site.once_about(_extent, turnout)


def _extent(turnout: Turnout, site: Site) -> list[Finding]:
    return list(_on_each_path(turnout, site))


def _on_each_path(turnout: Turnout, site: Site) -> Iterator[Finding]:
    if is_trap(points_at(turnout, site), site):
        return
    for leg in None, *range(len(turnout.legs)):
        fouling, note = (0.0, "") if leg is None else fouling_of(turnout, leg, site)
        if fouling is None:
            yield unknown_fouling(turnout, site)
            continue
        for path, counter in _to_section_end(turnout, leg, site):
            near = at_most(path.length - fouling, FIGURES["from_toe" if leg is None else "from_fouling_point"])
            is_dead_end = leg is not None and not counter and path.ending is Ending.STOPPED
            if is_dead_end and at_most(near.measured, FIGURES["shared_trap"]):
                continue
            if not counter and path.ending is not Ending.STOPPED:
                message = tr("No axle counter ends the section on track {track}. Add one.", track=path.end.track)
                yield _open_end(path) if near else finding(Status.REVIEW, message, along=path)
                continue
            if leg is None:
                message = tr("The section reaches {measured} m from the toe; the limit is {required} m.", **near.words)
            else:
                message = tr(
                    "The section reaches {measured} m beyond the fouling point; the limit is {required} m.",
                    **near.words,
                )
            remedy = "" if near else tr("Shorten it, or set its reset method to pass all heads.")
            yield near.finding(message, remedy, note, otherwise=Status.REVIEW, cause=counter, along=path)


def reset_needed(section: Section, site: Site) -> Reset | None:
    """The kind of reset that a section needs. None if that cannot be told."""
    statuses = {each.status for turnout in turnouts_in(section, site) for each in extent(turnout, site)}
    if Status.REVIEW in statuses:
        return Reset.ALL_HEADS
    return None if Status.NOT_CHECKED in statuses else Reset.TWO_HEADS


@rule("2.2.2-1", BN2, phrase("Extent of a points section"), subject=Points, topic=Topic.SPACING)
def points_sections_are_short(points: Points, site: Site) -> list[Finding]:
    """A points section leaves no room for a vehicle to stand unnoticed. A longer one is allowed if every counting head
    must be passed to reset it.
    """
    if is_trap(points, site) or not (turnouts := turnouts_of(points, site)) or not is_controlled(points.position, site):
        return []
    if lies_in_bare_area(points.position, AxleCounter, site):
        absent = finding(Status.FAIL, tr("No axle counters make a section round it. Add one on each side."))
        return [needing(absent, counters_round(points, site, _SLACK))]
    found = most_relevant(each for turnout in turnouts for each in extent(turnout, site))
    too_long = any(each.status is Status.REVIEW and each.measured is not None for each in found)
    if too_long and any(label.reset is Reset.ALL_HEADS for label in site.once(section_of, points).labels):
        allowed = finding(Status.PASS, tr("The section is longer than the limits, and is reset by passing all heads."))
        return most_relevant(
            allowed if each.status is Status.REVIEW and each.measured is not None else each for each in found
        )
    needs = list(counters_round(points, site)) if any(each.status is Status.REVIEW for each in found) else []
    return [needing(each, needs) if each.status is Status.REVIEW else each for each in found]


@rule("2.2.2-2", BN1, phrase("Own section for a derailer"), subject=(Points, Derailer), topic=Topic.EQUIPMENT)
def derailers_have_their_own_section(item: TrackObject, site: Site) -> list[Finding]:
    """A derailer or trap points lie in a section that holds no other points, derailer or diamond crossing."""
    if not is_controlled(item.position, site):
        return []
    return if_it_derails(item, site, lambda: list(_own_section(item, site)))


def _own_section(item: TrackObject, site: Site) -> Iterator[Finding]:
    section = site.once(section_of, item)
    own = turnouts_of(item, site) if isinstance(item, Points) else []
    stubs = [path.end for turnout in own for path in stub_legs(turnout, site).values()]
    others = [name_of(each, site) for each in turnouts_in(section, site) if each not in own]
    others += [
        each.name for part in section.stretches for each in site.within(part, (Points, Derailer)) if each.id != item.id
    ]
    others += [junction_name(each, site) for part in section.stretches for each in site.network.diamonds.within(part)]
    if others:
        message = tr("It shares its section with {other}. Add an axle counter between them.", other=min(others))
        yield needing(finding(Status.FAIL, message, cause=min(others)), counters_round(item, site))
    elif not section.counters:
        absent = finding(Status.FAIL, tr("No axle counters make a section round it. Add one on each side."))
        yield needing(absent, counters_round(item, site))
    elif any(end.item is None and end.position not in stubs for end in section.ends):
        yield needing(_open_end(), counters_round(item, site))
    else:
        yield finding(Status.PASS, tr("It has section {section} to itself.", section=section.name))


@rule("2.2.5-1", BN1, phrase("Trap that shares a points section"), subject=Points, topic=Topic.SPACING)
def shared_traps_are_short(points: Points, site: Site) -> list[Finding]:
    """A dead end may lie in the section of its points only if it is too short to hold a vehicle."""
    found = []
    exempt = is_trap(points, site) or not is_controlled(points.position, site)
    for turnout in [] if exempt else turnouts_of(points, site):
        for leg in range(len(turnout.legs)):
            fouling, note = fouling_of(turnout, leg, site)
            for path, counter in _to_section_end(turnout, leg, site):
                if (
                    counter
                    or path.ending is not Ending.STOPPED
                    or any(each.turnout != turnout for each in site.turnouts.on(path))
                ):
                    continue
                if fouling is None:
                    found.append(unknown_fouling(turnout, site))
                    continue
                short = at_most(path.length - fouling, FIGURES["shared_trap"])
                message = tr(
                    "The dead end reaches {measured} m beyond the fouling point; the limit is {required} m.",
                    **short.words,
                )
                remedy = "" if short else tr("Give it a section of its own.")
                limits = fouling + BOOK.figures["detector_locking"]["from_fouling_point"], path.length
                need = need_on(AxleCounter, Stage.SECTIONS, path, limits, limits[0])
                found.append(needing(short.finding(message, remedy, note, along=path), [need]))
    return most_relevant(found)


def _reset(label: TrackSection, when: Reset, remedy: str, site: Site) -> Iterator[Finding]:
    suits = finding(Status.PASS, tr("The reset method suits the section."))
    for section in site.once(sections_beside, label) if label.reset else ():
        if len(section.counters) > 2 and reset_needed(section, site) is when:
            yield suits if label.reset is when else finding(Status.FAIL, remedy)


@rule("2.2.6-1", BN2, phrase("Reset of a short points section"), subject=TrackSection, topic=Topic.EQUIPMENT)
def short_sections_reset_by_two_heads(label: TrackSection, site: Site) -> Iterator[Finding]:
    """A points section that keeps the limits of 2.2.2-1 is reset by one train that passes two of its heads."""
    return _reset(
        label, Reset.TWO_HEADS, tr("It keeps the limits of 2.2.2-1. Set its reset method to pass two heads."), site
    )


@rule("2.2.6-2", BN1, phrase("Reset of a long points section"), subject=TrackSection, topic=Topic.EQUIPMENT)
def long_sections_reset_by_all_heads(label: TrackSection, site: Site) -> Iterator[Finding]:
    """A vehicle could hide in a points section beyond the limits of 2.2.2-1, so a reset must pass all its heads."""
    return _reset(
        label, Reset.ALL_HEADS, tr("It exceeds the limits of 2.2.2-1. Set its reset method to pass all heads."), site
    )


@rule(
    "2.2.7-1",
    BN2,
    phrase("Length of a logical element"),
    subject=(Points, Derailer, DiamondCrossing),
    topic=Topic.SPACING,
)
def unsplit_sections_are_short(item: TrackObject, site: Site) -> list[Finding]:
    """A section with a movable element or a diamond crossing is one logical element, and so no longer than an element
    may be. Plain sections are split as needed.
    """
    if not is_controlled(item.position, site) or lies_in_bare_area(item.position, AxleCounter, site):
        return []
    found = [_element_length(one, other) for one, other in _ways_over(item, site)]
    worst = sorted(found, key=lambda each: (each.status.rank, each.margin is not None, each.margin))[:1]
    return [needing(each, counters_round(item, site, _SLACK)) for each in worst]


def _ways_over(item: TrackObject, site: Site) -> Iterator[tuple[SearchResult[AxleCounter], SearchResult[AxleCounter]]]:
    """Yield each way over an element, as its two halves to the furthest ends of the section."""
    arms = [arm for arm in arms_of(item, site) if not is_trap_leg(arm, site)]
    if not arms:
        up, down = (_furthest_end(site.network.walk(item.position, way, 0.0)[0], site) for way in Direction)
        yield up, down
    ends = [(arm, _furthest_end(arm.start, site, past_toe=arm.number is not None)) for arm in arms]
    for (one, first), (other, second) in combinations(ends, 2):
        through = (
            one.number == other.number if isinstance(item, DiamondCrossing) else None in (one.number, other.number)
        )
        if through and one.junction == other.junction:
            yield first, second


def _furthest_end(start: Path, site: Site, *, past_toe: bool = False) -> SearchResult[AxleCounter]:
    """The longest way to a section's end. Beyond the limit it is followed only along plain track."""

    def ends_it(met: ObjectOnPath[AxleCounter]) -> bool:
        return not (past_toe and at_most(met.distance, 0))  # points on a counter lie in the section of their legs

    ways = site.search_on(start, AxleCounter, LONGEST + 1, ends_it)
    way = max(ways, key=lambda way: (way.path.ending is Ending.REACHED, way.leaves_data, round(way.distance, 4)))
    if way.path.ending is not Ending.REACHED:
        return way
    return site.search_on(way.path, AxleCounter, to_next_turnout(way.path, site)[0].length + 0.01, ends_it)[0]


def _element_length(one: SearchResult[AxleCounter], other: SearchResult[AxleCounter]) -> Finding:
    short = at_most(one.distance + other.distance, LONGEST)
    closed = all(way.path.ending is Ending.STOPPED for way in (one, other))
    if closed:
        message = tr("Its section is one logical element of {measured} m; the limit is {required} m.", **short.words)
        found = short.finding(message, "" if short else tr("Add an axle counter."))
    elif short:
        found = _open_end()
    else:
        message = tr("Its section is one logical element, and longer than {required} m.", **short.words)
        found = finding(Status.FAIL, message, tr("Add an axle counter."))
    return replace(found, along=(*one.path.stretches(), *other.path.stretches()))


@rule("2.2.7-2", BN1, phrase("Marker board in the last logical element"), subject=MarkerBoard, topic=Topic.SPACING)
def boards_stand_in_the_last_element(board: MarkerBoard, site: Site) -> list[Finding]:
    """A marker board stands in the last logical element of its section, so within an element's length of the end."""
    found = []
    for way in site.ahead(board, AxleCounter, LONGEST + 1):
        near = at_most(way.distance, LONGEST)
        needs = [] if near else [counter_after(board, way.path)]
        if end := way.item or way.buffer:
            message = tr("Its section ends {measured} m after it; the limit is {required} m.", **near.words)
            cure = "" if near else tr("Add an axle counter.")
            found.append(needing(near.finding(message, cure, cause=end, along=way.path), needs))
        elif not near:
            message = tr("Its section does not end within {required} m after it.", **near.words)
            found.append(needing(finding(Status.FAIL, message, tr("Add an axle counter."), along=way.path), needs))
        elif way.leaves_data:
            found.append(_open_end(way.path))
    return most_relevant(found)

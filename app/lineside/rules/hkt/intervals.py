"""The findings on intervals, and on the scheme."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.derived_parts import TrackEnd
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import BufferStop, HktStopMarker, Platform, TrackObject
from lineside.model.kinds.boards import StopAt
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.signals import Signal, is_distant
from lineside.model.position import Stretch
from lineside.rules.hkt import BN1, BN2, rule
from lineside.rules.hkt.border_proposal import borders_for
from lineside.rules.hkt.coverage import marker_before_end
from lineside.rules.hkt.routes import LONGEST_INTERVAL, chains, intervals_from, leads_to_exit_signal
from lineside.rules.hkt.rows import level
from lineside.rules.hkt.schemes import (
    FIGURES,
    SchemeDesign,
    approaches_on,
    design_of,
    designs_with,
    doubts,
    measured_text,
    no_tables,
    speeds_sent,
)
from lineside.rules.hooks.scheme import CellMessage
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import needing
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_SCHEME = "12.1.1", "12.1.2", "12.1.4.2", "12.1.5", "12.1.6", "bilag-1", "bilag-5", "bilag-6"
_LIMITS = "12.2.1", "12.2.2", "12.2.3", "12.2.4", "12.2.5", "12.2.6"


def _no_interval() -> Finding:
    return not_checked(Missing.FIELD, tr("The interval lacks a border that faces its trains. Add one at each end."))


def _made_up(site: Site) -> Iterator[Finding]:
    if any(each.made_up for each in site.braking):
        yield finding(Status.REVIEW, tr("The braking tables are made up. Load the real ones before use."))


@rule("12.1.3", BN1, phrase("Interval behind a marker at a platform"), subject=HktStopMarker, topic=Topic.SPACING)
def interval_behind_marker(marker: HktStopMarker, site: Site) -> Iterator[Finding]:
    """A marker at the start of a platform has no safety distance, so the next interval must be 80 m or longer. It
    applies to a marker that is stated to stop trains at a platform's dividing point, or that states nothing and has a
    platform starting after it in its own interval or at the end of that.
    """
    if marker.stop_at not in (None, StopAt.PLATFORM_DIVIDE):
        return
    for way in site.ahead(marker, HktIntervalBorder, LONGEST_INTERVAL, facing=True):
        note = ""
        behind = site.once(intervals_from, way.item) if way.item else []
        if marker.stop_at is None:
            reach = way.path if way.item else way.path.cut(FIGURES["behind_platform_marker"])
            if not any(_starts_on(met.item, met.distance, marker) for met in site.on(reach, Platform)):
                short = any(not at_least(each.distance, FIGURES["behind_platform_marker"]) for each in behind)
                if short and marker.safety_distance is None and not _is_at_platform(marker, site):
                    message = tr("The next interval is too short for a marker before a platform.")
                    yield not_checked(Missing.FIELD, message, tr("State what it stops trains at."))
                continue
            note = tr("It is taken to stand at the start of a platform. If not, state what it stops trains at.")
        if not behind:
            yield _no_interval()
        for each in behind:
            length = at_least(each.distance, FIGURES["behind_platform_marker"])
            message = tr("The interval behind it is {measured} m long; {required} m required.", **length.words)
            cure = "" if length else tr("Lengthen it by {by} m.", **length.words)
            yield length.finding(message, cure, note, cause=way.item, along=each.path)


def _is_at_platform(marker: HktStopMarker, site: Site) -> bool:
    return bool(site.within(Stretch(marker.position.track, *marker.span), Platform))


def _starts_on(platform: Platform, distance: float, marker: HktStopMarker) -> bool:
    """Whether a platform starts on the path, and is not one that the marker already stands beside."""
    start = platform.span[marker.direction.sign < 0]
    return distance > 0 or bool(at_most(abs(start - marker.position.distance), 0))


@rule(
    "12.2",
    BN1,
    phrase("Speeds towards a stop marker"),
    subject=(HktStopMarker, BufferStop, TrackEnd),
    topic=Topic.SPACING,
    also=(*_SCHEME, *_LIMITS),
)
def scheme_is_worked_out(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Every interval before a stop marker gets its speed from the braking tables, the line speeds and the gradients.
    The method holds for falls up to 35 ‰. A route to a buffer stop has a marker before it, and on the line 80 m of a
    marker's interval normally lie after the marker.
    """
    if isinstance(item, HktStopMarker):
        yield from _line_safety_distance(item, site)
        need = borders_for(item, site)
        yield from (needing(found, [need]) for found in _speeds_towards(item, site))
        yield from _made_up(site)
    else:
        yield from marker_before_end(item, site)


def _line_safety_distance(marker: HktStopMarker, site: Site) -> Iterator[Finding]:
    if marker.stop_at not in (StopAt.LINE, StopAt.EXIT_SIGNAL, None):
        return
    for way in site.ahead(marker, HktIntervalBorder, FIGURES["line_safety_distance"], facing=True):
        length = at_least(way.distance + _interval_of_exit(marker, way, site), FIGURES["line_safety_distance"])
        if way.item and not length and (marker.stop_at or marker.safety_distance is None):
            message = tr(
                "Its interval ends {measured} m after it; on the line that is normally {required} m.", **length.words
            )
            yield length.finding(message, otherwise=Status.REVIEW, cause=way.item, along=way.path)


def _interval_of_exit(marker: HktStopMarker, way: SearchResult[HktIntervalBorder], site: Site) -> float:
    """The length of the next interval, if the marker's exit signal stands in it on every path; or else 0."""
    own = (met.item for met in site.on(way.path, Signal) if met.item.facing is met.direction)
    if marker.stop_at is not StopAt.EXIT_SIGNAL or not way.item or not all(map(is_distant, own)):
        return 0.0
    following = site.once(intervals_from, way.item)
    return min((each.distance if leads_to_exit_signal(each.path, site) else 0.0 for each in following), default=0.0)


def _speeds_towards(marker: HktStopMarker, site: Site) -> Iterator[Finding]:
    if not site.braking:
        yield not_checked(Missing.BRAKING, no_tables())
        return
    near = [each for each in chains(site) if any(part.holds(marker.position) for part in each.route.stretches)]
    designs = [design_of(chain, site) for chain in near]
    stated = marker.stop_at or marker.safety_distance is not None
    yield from _approaches_to(marker, designs, "" if stated else tr("It is taken to stand on the open line."))


def _approaches_to(item: TrackObject, designs: list[SchemeDesign], note: str = "") -> Iterator[Finding]:
    """The findings on the rows that lead up to a marker, or to a border's Y."""
    own = [(design, each) for design in designs for each in design.approaches if each.marker.item.id == item.id]
    if not own:
        yield _no_interval()
    for design, approach in own:
        for missing, text in dict.fromkeys(doubts(design, approach)):
            yield not_checked(missing, text) if missing else finding(Status.REVIEW, text)
        sent = " ".join(cell.text for cell in approach.cells[-8:])
        yield finding(Status.PASS, tr("The last intervals before it send: {sent}.", sent=sent), note)


@rule("12.1.4.1", BN1, phrase("Y where HKT is switched off"), subject=HktIntervalBorder, topic=Topic.SPACING)
def y_at_switch_off(border: HktIntervalBorder, site: Site) -> Iterator[Finding]:
    """Before an interval that sends Y because HKT is switched off ahead, the speeds allow emergency braking to the
    danger point behind the first block or entry signal.
    """
    if border.switch_off and not site.braking:
        yield not_checked(Missing.BRAKING, no_tables())
    elif border.switch_off:
        yield from _approaches_to(border, designs_with(border, site))
        yield from _made_up(site)


@rule("12.3", BN1, phrase("Number of speeds in an interval"), subject=HktIntervalBorder, topic=Topic.EQUIPMENT)
def few_enough_speeds(border: HktIntervalBorder, site: Site) -> Iterator[Finding]:
    """The equipment can send four speeds in one interval, over all its routes, and three before an installation's
    boundary.
    """
    designs = designs_with(border, site)
    if designs and not site.braking:
        yield not_checked(Missing.BRAKING, no_tables())
    elif designs:
        count, message = speeds_sent(designs, border)
        cure = "" if count else tr("Lower one to another, or confirm that the equipment can send them.")
        yield count.finding(message, cure, otherwise=Status.REVIEW)
        yield from _made_up(site)
        for design in designs:
            index = design.chain.route.borders.index(border.id)
            for cell in (cell for each in design.approaches for cell in each.cells[index : index + 1]):
                if cell.sends is CellMessage.UNKNOWN or cell.missing:
                    message = tr("Some of its speeds are unknown. See the stop markers' findings.")
                    yield not_checked(cell.missing or Missing.BRAKING, message)


@rule("13", BN2, phrase("Measured length of an interval"), subject=HktIntervalBorder, topic=Topic.SPACING)
def measured_length(border: HktIntervalBorder, site: Site) -> Iterator[Finding]:
    """If an interval as built differs from its design by more than 1 m, its speeds are worked out again. It fails if
    one of them must then be lower.
    """
    if border.measured_length is None:
        return
    ways = site.once(intervals_from, border)
    if not ways:
        yield _no_interval()
    for way in ways:
        off = at_most(abs(border.measured_length - way.distance), FIGURES["tolerance"])
        status, cure = Status.REVIEW, ""
        if not off:
            designs = [each for each in designs_with(border, site) if way in each.chain.ways]
            if any(_lowered(design, border, site) for design in designs):
                status, cure = Status.FAIL, tr("That length gives lower speeds. Move the borders to where they are.")
            else:
                cure = tr("Move the borders to where they are, and check the scheme again.")
        yield off.finding(measured_text(border, way.distance), cure, otherwise=status, along=way.path)


def _lowered(design: SchemeDesign, border: HktIntervalBorder, site: Site) -> bool:
    built = design.line.with_length(design.chain.route.borders.index(border.id), border.measured_length or 0)
    rows = zip(design.approaches, approaches_on(built, site), strict=True)
    pairs = ((level(old), level(new)) for was, now in rows for old, new in zip(was.cells, now.cells, strict=True))
    return any(old is not None and new is not None and new < old for old, new in pairs)

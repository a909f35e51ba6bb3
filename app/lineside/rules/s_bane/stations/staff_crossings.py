"""Staff crossings with signals (2.6.2)."""

from collections.abc import Iterator
from itertools import product

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import AxleCounter
from lineside.model.kinds.places import StaffCrossing, StaffCrossingSignal
from lineside.model.position import Direction, Side
from lineside.model.quantities import figure
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_most, between, finding, most_relevant, not_checked
from lineside.rules.needs import need_at, need_on, needing
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.site import Site

BORDER: list[float] = BOOK.figures["staff_crossing_border"]["distance"]
WIDTH: float = BOOK.figures["run_authorisation_zone"]["crossing_width"]
_BESIDE = 30.0  # a signal further from the crossing than this warns nobody on it


def _parts(crossing: StaffCrossing, site: Site) -> list[StaffCrossing]:
    """Return the other parts of a crossing over several tracks, which is entered on each under one name."""
    return [each for each in site.named(crossing.name) if isinstance(each, StaffCrossing) and each.id != crossing.id]


def _signals(crossing: StaffCrossing, site: Site) -> list[StaffCrossingSignal]:
    """Return the signals that serve a crossing, and those at it that name no crossing."""
    found = []
    for part in crossing, *_parts(crossing, site):
        paths = [path for way in Direction for path in site.paths(part, way, _BESIDE)]
        found += [met.item for path in paths for met in site.on(path, StaffCrossingSignal) if not met.item.serves]
        found += site.serving(part, StaffCrossingSignal)
    return list(dict.fromkeys(found))


def _is_signalled(crossing: StaffCrossing, site: Site) -> bool:
    return any(part.signalled for part in (crossing, *_parts(crossing, site))) or bool(site.once(_signals, crossing))


@rule(
    "2.6.2-1",
    BN1,
    phrase("Signals at a staff crossing"),
    subject=StaffCrossing,
    topic=Topic.EQUIPMENT,
    also=("2.6.2-2",),
)
def both_sides_are_warned(crossing: StaffCrossing, site: Site) -> Iterator[Finding]:
    """A signalled staff crossing has at least one signal on each side of the track. Over several tracks, they stand
    outside them all (2.6.2-2).
    """
    if not _is_signalled(crossing, site):
        return
    parts = _parts(crossing, site)
    signals = [signal for signal in site.once(_signals, crossing) if at_most(site.apart(signal, crossing), _BESIDE)]
    site.uses_geometry()
    line = site.track(crossing).line
    places = [site.track(each).line.point(each.position.distance, each.lateral) for each in signals if each.side]
    sides = {line.project(*place).offset > 0 for place in places}
    if len(sides) == 2:
        yield finding(Status.PASS, tr("It has a signal on each side of the track."))
    elif len(sides) + len(signals) - len(places) >= 2:
        yield not_checked(Missing.FIELD, tr("One of its signals has no side. Enter it."))
    else:
        message = tr("A side of the track has no signal. Add one that serves {name}.", name=crossing.name)
        bare = [side for side in Side if (side is Side.RIGHT) not in sides]
        yield needing(finding(Status.FAIL, message), (_signal_need(crossing, parts, side, site) for side in bare))


def _signal_need(crossing: StaffCrossing, parts: list[StaffCrossing], side: Side, site: Site) -> Need:
    """Outside the last track that it crosses on that side."""
    site.uses_geometry()
    line = site.track(crossing).line

    def across(part: StaffCrossing, offset: float = 0.0) -> float:
        return side.sign * line.project(*site.track(part).line.point(part.position.distance, offset)).offset

    last = max((crossing, *(part for part in parts if at_most(site.apart(part, crossing), _BESIDE))), key=across)
    outwards = Side.RIGHT if across(last, 1.0) > across(last) else Side.LEFT
    return need_at(StaffCrossingSignal, Stage.LAYOUT, last.position, serves=crossing.name, side=outwards)


@rule("2.6.2-3", BN1, phrase("Section border at a staff crossing"), subject=StaffCrossing, topic=Topic.SPACING)
def section_borders_lie_near(crossing: StaffCrossing, site: Site) -> list[Finding]:
    """The signals go dark when a train leaves the crossing's section, so its borders lie clear of the crossing but
    not far from it.
    """
    if not _is_signalled(crossing, site):
        return []
    found, limits = [], {"least": figure(BORDER[0]), "most": figure(BORDER[1])}
    ways = site.either_way(crossing, AxleCounter, 2 * BORDER[1])
    served = any(way.item and between(way.distance, BORDER) for way in ways)
    for way in ways:
        right, far = between(way.distance, BORDER), not at_most(way.distance, BORDER[1])
        needs = [need_on(AxleCounter, Stage.SECTIONS, way.path, BORDER, 2 * BORDER[0])] if far else []
        if far and served and not way.buffer:
            message = tr(
                "On one side no axle counter lies within {most} m. Confirm a logical element's border there.", **limits
            )
            found.append(finding(Status.REVIEW, message, along=way.path))
        elif way.item:
            message = tr(
                "{other} lies {measured} m away; {least} to {most} m required.",
                other=way.item.name,
                **limits,
                **right.words,
            )
            cure = "" if right else tr("Move the axle counter.")
            found.append(needing(right.finding(message, cure, cause=way.item, along=way.path), needs))
        elif far:
            message = tr("No axle counter lies {least} to {most} m away. Add one.", **limits)
            found.append(needing(finding(Status.FAIL, message, along=way.path), needs))
        elif way.leaves_data:
            message = tr("The track data ends before the section does. Load more track.")
            found.append(not_checked(Missing.TRACKS, message, along=way.path))
    return most_relevant(found)


@BOOK.table(
    "run_authorisation_zones",
    phrase("Run authorisation zones"),
    ["2.6.2-8"],
    DerivedColumn(phrase("Staff crossing")),
    DerivedColumn(phrase("Track")),
    DerivedColumn(phrase("Mileage")),
    DerivedColumn(phrase("From track")),
    DerivedColumn(phrase("From mileage")),
    DerivedColumn(phrase("To track")),
    DerivedColumn(phrase("To mileage")),
    DerivedColumn(phrase("Length"), "m"),
    DerivedColumn(phrase("Remarks")),
)
def run_authorisation_zones(site: Site) -> Iterator[DerivedRow]:
    """A zone on each track of a signalled staff crossing. It covers the widest crossing that the standard expects."""
    assumed = tr("The crossing is taken to be {width} m wide.", width=figure(WIDTH))
    for crossing in site.every(StaffCrossing):
        if not _is_signalled(crossing, site):
            continue
        at, remark = crossing.position, assumed
        if missed := _tracks_not_entered(crossing, site):
            remark += " " + tr(
                "A signal stands at track {tracks}, which has no zone. Enter the crossing there too.",
                tracks=", ".join(missed),
            )
        for paths in product(*(site.paths(crossing, way, WIDTH / 2) for way in (Direction.DOWN, Direction.UP))):
            ends = [text for path in paths for text in (path.end.track, str(site.mileage(path.end)))]
            yield DerivedRow(
                (crossing.name, at.track, str(site.mileage(at)), *ends, sum(path.length for path in paths), remark),
                tuple(stretch for path in paths for stretch in path.stretches()),
                objects=(crossing.id,),
                place=at,
            )


def _tracks_not_entered(crossing: StaffCrossing, site: Site) -> list[str]:
    """Return the tracks at which a crossing has a signal, but on which it is not entered."""
    parts = crossing, *_parts(crossing, site)
    paths = (path for part in parts for way in Direction for path in site.paths(part, way, _BESIDE))
    crossed = {leg.track.name for path in paths for leg in path.legs}
    return sorted({signal.position.track for signal in site.once(_signals, crossing)} - crossed)

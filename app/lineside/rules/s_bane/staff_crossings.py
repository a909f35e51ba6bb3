"""Staff crossings with signals (2.6.2)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import AxleCounter
from lineside.model.kinds.places import StaffCrossing, StaffCrossingSignal
from lineside.model.quantities import figure
from lineside.rules.limits import at_most, between, finding, not_checked, telling
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.site import Site

BORDER: list[float] = BOOK.figures["staff_crossing_border"]["distance"]
_BESIDE = 30.0  # a signal further from the crossing than this warns nobody on it


@rule("2.6.2-1", BN1, phrase("Signals at a staff crossing"), subject=StaffCrossing, topic=Topic.EQUIPMENT)
def both_sides_are_warned(crossing: StaffCrossing, site: Site) -> Iterator[Finding]:
    """A signalled staff crossing has at least one signal on each side of the track."""
    if not crossing.signalled and not site.serving(crossing, StaffCrossingSignal):
        return
    # A crossing over several tracks is entered on each under one name, and its signals stand outside them all.
    parts = [each for each in site.named(crossing.name) if isinstance(each, StaffCrossing) and each.id != crossing.id]
    signals = [signal for part in (crossing, *parts) for signal in site.serving(part, StaffCrossingSignal)]
    signals = [signal for signal in signals if at_most(site.apart(signal, crossing), _BESIDE)]
    line = site.track(crossing).line
    places = [site.track(each).line.point(each.position.distance, each.lateral) for each in signals if each.side]
    sides = {line.project(*place).offset > 0 for place in places}
    if len(sides) == 2:
        yield finding(Status.PASS, tr("It has a signal on each side of the track."))
    elif len(sides) + len(signals) - len(places) >= 2:
        yield not_checked(Missing.FIELD, tr("One of its signals has no side. Enter it."))
    else:
        yield finding(
            Status.FAIL, tr("A side of the track has no signal. Add one that serves {name}.", name=crossing.name)
        )


@rule("2.6.2-3", BN1, phrase("Section border at a staff crossing"), subject=StaffCrossing, topic=Topic.SPACING)
def section_borders_lie_near(crossing: StaffCrossing, site: Site) -> list[Finding]:
    """The signals go dark when a train leaves the crossing's section, so its borders lie clear of the crossing but
    not far from it.
    """
    if not crossing.signalled and not site.serving(crossing, StaffCrossingSignal):
        return []
    found, limits = [], {"least": figure(BORDER[0]), "most": figure(BORDER[1])}
    ways = site.either_way(crossing, AxleCounter, 2 * BORDER[1])
    served = any(way.item and between(way.distance, BORDER) for way in ways)
    for way in ways:
        right, far = between(way.distance, BORDER), not at_most(way.distance, BORDER[1])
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
            found.append(
                right.finding(message, "" if right else tr("Move the axle counter."), cause=way.item, along=way.path)
            )
        elif far:
            message = tr("No axle counter lies {least} to {most} m away. Add one.", **limits)
            found.append(finding(Status.FAIL, message, along=way.path))
        elif way.leaves_data:
            message = tr("The track data ends before the section does. Load more track.")
            found.append(not_checked(Missing.TRACKS, message, along=way.path))
    return telling(found)

"""Points and derailers: their names, where a derailer may lie, and which runs first (2.1.1, 2.1.3)."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.points import Derailer, Points
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import Junction, junction_name
from lineside.rules.limits import at_most, finding, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.points import is_trap, may_be_trap, points_of, to_fouling, turnout_of
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.site import Site

FIGURES = BOOK.figures["movable_elements"]
_AT_BORDER: float = BOOK.figures["board_reach"]["border"]
_NAME = re.compile(r"(P|DR)_([^\W\d_]+[0-9]{2,3})([ab]?)")


def derails(item: TrackObject, site: Site) -> bool:
    return isinstance(item, Derailer) or (isinstance(item, Points) and is_trap(item, site))


def is_locked(element: TrackObject, site: Site) -> bool:
    """Whether the interlocking works a movable element: it lies in controlled track, or just outside the border."""
    return is_controlled(element.position, site) or any(
        way.item for way in site.either_way(element, Border, _AT_BORDER)
    )


def if_it_derails(item: TrackObject, site: Site, found: Callable[[], list[Finding]]) -> list[Finding]:
    """The findings of a rule for derailers and trap points. Points that may be traps get its failures as questions."""
    if derails(item, site):
        return found()
    if not isinstance(item, Points):
        return []
    if not turnout_of(item, site):
        doubt = tr("No tracks part here. Mark them as trap points, or move them to a toe.")
    elif may_be_trap(item, site):
        doubt = tr("They may be trap points. Say whether they are, and check where their legs end.")
    else:
        return []
    return [not_checked(Missing.FIELD, doubt, each.message) for each in found() if each.status is Status.FAIL]


def unknown_fouling(junction: Junction, site: Site) -> Finding:
    message = tr(
        "The legs of {points} do not come clear within the track data. Enter the fouling point, or load more track.",
        points=junction_name(junction, site),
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
        yield needing(
            not_checked(Missing.FIELD, message, name="points"), [need_at(Points, Stage.LAYOUT, item.position)]
        )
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
    elif not turnout and not derails(item, site):
        yield finding(Status.FAIL, tr("No tracks part here. Move it to a toe, or add the missing track or join."))
    else:
        unique = finding(Status.PASS, tr("Its number is unique."))
        yield replace(unique, along=to_fouling(turnout, site)) if turnout else unique


@rule("2.1.1-3", BN1, phrase("Name of points or a derailer"), subject=(Points, Derailer), topic=Topic.NAMES)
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
        yield no_speed()
        return
    slow = at_most(speed, FIGURES["derailer_speed"], "km/h")
    message = tr("The line speed is {measured} km/h; a derailer allows {required} km/h.", **slow.words)
    yield slow.finding(message, "" if slow else tr("Use trap points, or lower the speed."))


def no_speed() -> Finding:
    return not_checked(Missing.SPEEDS, tr("The track has no line speed here. Enter it in the track tables."))


@rule("2.1.3-4", BN2, phrase("A derailer runs first"), subject=Derailer, topic=Topic.EQUIPMENT)
def derailers_run_first(derailer: Derailer, site: Site) -> Iterator[Finding]:
    """Where a derailer and points are coupled to run in turn, the derailer runs first and the points second."""
    match = _NAME.fullmatch(derailer.name)
    other = f"{match[2]}{'ba'[match[3] == 'b']}" if match and match[3] else ""
    points = next((each for each in site.named(f"P_{other}") if isinstance(each, Points)), None)
    if derailer.second_running and (points or not site.named(f"DR_{other}")):
        yield finding(Status.FAIL, tr("It runs second. Let it run first, and its points second."), cause=points)
    elif points:
        yield finding(Status.PASS, tr("It does not run after {points}.", points=points.name), cause=points)

"""The types of level crossing system, and which of them a crossing may have."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds.crossings import CrossingUse, LevelCrossing, Protection
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.limits import finding, not_checked
from lineside.rules.site import Site

CROSSING = BOOK.figures["crossing"]
BARRIERS = Protection.FULL_BARRIER, Protection.HALF_BARRIER
ROAD_SIGNALS = Protection.ROAD_SIGNALS, Protection.SIMPLE_ROAD_SIGNALS


def may_have_system(crossing: LevelCrossing) -> bool:
    """Return whether the rules for a level crossing system apply. They do unless the crossing is known to need none."""
    return crossing.protection is not Protection.UNPROTECTED and crossing.used_as is not CrossingUse.MAINTENANCE


def no_type() -> Finding:
    """Return the finding of a rule that cannot be checked without a crossing's type."""
    return not_checked(Missing.FIELD, tr("The crossing's type is not known. State its protection."))


@rule(
    "ENG-1555",
    SHALL,
    phrase("Type of a level crossing"),
    subject=LevelCrossing,
    topic=Topic.EQUIPMENT,
    also=("ENG-1570",),
)
def permitted_type(crossing: LevelCrossing, _site: Site) -> Iterator[Finding]:
    """A level crossing system has full barriers or road signals. Half barriers become full ones, and simple road
    signals and warning lamps become road signals."""
    if not may_have_system(crossing):
        return
    if crossing.protection is None:
        yield no_type()
    elif crossing.protection in (Protection.FULL_BARRIER, Protection.ROAD_SIGNALS):
        yield finding(Status.PASS, tr("Its type is permitted."))
    elif crossing.protection is Protection.HALF_BARRIER:
        yield finding(Status.FAIL, tr("Half barriers are not permitted. Convert it to full barriers."))
    else:
        yield finding(Status.FAIL, tr("Its type is not permitted. Convert it to a road signal system."))


@rule("ENG-1913", SHALL, phrase("Crossing for maintenance only"), subject=LevelCrossing, topic=Topic.EQUIPMENT)
def maintenance_has_no_system(crossing: LevelCrossing, _site: Site) -> Iterator[Finding]:
    """A crossing that serves only the maintenance of platforms has no level crossing system."""
    if crossing.used_as is not CrossingUse.MAINTENANCE:
        return
    if crossing.protection is None:
        yield no_type()
    elif crossing.protection is Protection.UNPROTECTED:
        yield finding(Status.PASS, tr("It has no level crossing system."))
    else:
        yield finding(Status.FAIL, tr("It serves only maintenance. Take its level crossing system away."))

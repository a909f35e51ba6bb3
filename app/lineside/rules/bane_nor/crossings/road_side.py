"""Road signals, bells, barriers and the hut of a level crossing."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.fields import Value
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds.crossings import CrossingUse, LevelCrossing, Protection
from lineside.model.kinds.norway_trackside import BarrierDrive, Roadside, RoadSignal
from lineside.model.position import Side
from lineside.model.quantities import figure
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.crossings.approaches import Approach, approaches, from_edges
from lineside.rules.bane_nor.crossings.types import BARRIERS, CROSSING, may_have_system, no_type
from lineside.rules.common.roads import is_first, road_of
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import needing
from lineside.rules.site import Site


def _judged(crossing: LevelCrossing, site: Site) -> list[Approach]:
    """Return the approaches whose equipment is judged on this row of a crossing."""
    if not may_have_system(crossing) or crossing.protection is Protection.WARNING_LAMP:
        return []
    return site.once(approaches, crossing) if is_first(crossing, site.once(road_of, crossing).parts) else []


def _where(approach: Approach) -> str:
    text = phrase("Right of track {track}:") if approach.side is Side.RIGHT else phrase("Left of track {track}:")
    return tr(text, track=approach.part.position.track)


def _stands(
    crossing: LevelCrossing, approach: Approach, cls: type[Roadside], road_side: Side, site: Site, **values: Value
) -> Finding:
    """Check that equipment of a class stands on one side of the road. At a platform entry a signal may take either."""
    either = cls is RoadSignal and crossing.used_as is CrossingUse.PLATFORM_ENTRY
    found = approach.on(cls, road_side) + (approach.on(cls, road_side.opposite) if either else [])
    if found:
        return finding(Status.PASS, _where(approach), tr("{name} stands beside the road.", name=found[0].name))
    if unplaced := approach.on(cls, None):
        text = tr("State the side of the track and of the road that {name} stands on.", name=unplaced[0].name)
        return not_checked(Missing.FIELD, text)
    if crossing.protection is None:
        return no_type()
    right, left = phrase("{kind} lacking on the road's right."), phrase("{kind} lacking on the road's left.")
    lack = tr(right if road_side is Side.RIGHT else left, kind=tr(cls.kind.label))
    found_lack = finding(Status.FAIL, _where(approach), lack, tr("Add one."))
    return needing(found_lack, [approach.need(cls, road_side, site, **values)])


@rule("ENG-116", SHALL, phrase("Road signals"), subject=LevelCrossing, topic=Topic.EQUIPMENT)
def signal_on_the_right(crossing: LevelCrossing, site: Site) -> Iterator[Finding]:
    """On each side of the line, a road signal stands on the road users' right. At a platform entry, either side will
    do."""
    for approach in _judged(crossing, site):
        yield _stands(crossing, approach, RoadSignal, Side.RIGHT, site, bell="yes", cross_sign="yes")


@rule("ENG-118", SHALL, phrase("Road signals on a wide road"), subject=LevelCrossing, topic=Topic.EQUIPMENT)
def signal_on_the_left(crossing: LevelCrossing, site: Site) -> Iterator[Finding]:
    """A road that is over 6 m wide has road signals on its left too. Unless its width is stated, that is its length
    along the track."""
    for approach in [] if crossing.used_as is CrossingUse.PLATFORM_ENTRY else _judged(crossing, site):
        width = crossing.road_width or approach.length
        if not width:
            yield not_checked(Missing.FIELD, tr("State the width of the road."))
        elif narrow := at_most(width, CROSSING["wide_road"]):
            yield narrow.finding(tr("The road is {width} m wide.", width=figure(width, 1)))
        else:
            yield _stands(crossing, approach, RoadSignal, Side.LEFT, site, cross_sign="yes")


@rule("ENG-125", SHALL, phrase("Bells"), subject=LevelCrossing, topic=Topic.EQUIPMENT)
def bell_on_the_right(crossing: LevelCrossing, site: Site) -> Iterator[Finding]:
    """A bell goes with the road signal on the right, on each side of the line. A platform entry needs one bell, at any
    of its signals."""
    both = _judged(crossing, site)
    groups = [approach.on(RoadSignal, Side.RIGHT) for approach in both]
    if crossing.used_as is CrossingUse.PLATFORM_ENTRY:
        groups = [[item for approach in both for item, _ in approach.equipment if isinstance(item, RoadSignal)]]
    for signals in filter(None, groups):  # a lacking signal is reported as that
        bells, name = {signal.value("bell") for signal in signals}, signals[0].name
        if "yes" in bells:
            yield finding(Status.PASS, tr("It has its bells."))
        elif None in bells:
            yield not_checked(Missing.FIELD, tr("State whether {name} has a bell.", name=name))
        else:
            yield finding(Status.FAIL, tr("{name} has no bell. Add one.", name=name), cause=signals[0])


@rule("ENG-121", SHALL, phrase("St Andrew's cross"), subject=RoadSignal, topic=Topic.EQUIPMENT)
def carries_cross(signal: RoadSignal, _site: Site) -> Iterator[Finding]:
    """The pole of a road signal carries traffic sign 138, the St Andrew's cross."""
    if signal.cross_sign is None:
        yield not_checked(Missing.FIELD, tr("State whether it carries a St Andrew's cross."))
    elif signal.cross_sign == "yes":
        yield finding(Status.PASS, tr("It carries a St Andrew's cross."))
    else:
        yield finding(Status.FAIL, tr("It carries no St Andrew's cross. Add one."))


@rule("ENG-129", SHALL, phrase("Barrier drives"), subject=LevelCrossing, topic=Topic.EQUIPMENT, also=("ENG-130",))
def drives(crossing: LevelCrossing, site: Site) -> Iterator[Finding]:
    """With barriers, a drive stands on the road users' right on each side of the line. A third and a fourth stand on
    their left."""
    for approach in _judged(crossing, site) if crossing.protection in (None, *BARRIERS) else ():
        yield _stands(crossing, approach, BarrierDrive, Side.RIGHT, site)
        for extra in approach.on(BarrierDrive, Side.RIGHT)[1:]:
            text = tr("{name} is a second drive on the road's right. Move it to the left.", name=extra.name)
            yield finding(Status.FAIL, text, cause=extra)


@rule(
    "ENG-120",
    SHALL,
    phrase("Road equipment clear of the rails"),
    subject=Roadside,
    topic=Topic.SPACING,
    also=("ENG-134", "ENG-136"),
)
def from_rail(item: Roadside, site: Site) -> Iterator[Finding]:
    """A road signal or a hut stands 3 m or more from the nearest rail of any track, and a barrier drive 2 m."""
    if item.offset is None or item.side is None:
        yield not_checked(Missing.FIELD, tr("State its side and its offset."))
        return
    site.uses_geometry(item.position, beside=True)
    x, y = site.track(item).line.point(item.position.distance, item.lateral)
    track, foot = site.network.nearest(x, y)
    gap = max(foot.gap - CROSSING["rail"], 0.0)
    met = at_least(gap, CROSSING["from_rail"][item.kind.name])
    text = tr("It stands {measured} m from the nearest rail, and needs {required} m.", **met.words)
    yield met.finding(text, "" if met else tr("Move it {by} m further out.", **met.words), cause=track.name)


@rule(
    "ENG-117",
    SHALL,
    phrase("Road equipment clear of the road"),
    subject=Roadside,
    topic=Topic.SPACING,
    also=("ENG-131", "ENG-136"),
)
def from_road(item: Roadside, site: Site) -> Iterator[Finding]:
    """A road signal or a barrier drive stands 0.5 m or more from the road's shoulder, and a hut 3 m."""
    least = CROSSING["from_shoulder"][item.kind.name]
    if item.from_shoulder is None:
        yield not_checked(Missing.FIELD, tr("State its distance from the road's shoulder."), required=least)
        return
    met = at_least(item.from_shoulder, least)
    for road, gap in from_edges(item, site) if met else ():
        if not (by_place := at_least(gap, least)):
            text = tr(
                "By its kilometre it stands {measured} m from the road, and needs {required} m.", **by_place.words
            )
            cure = tr("Move it, or state the road's width if that crosses at an angle.")
            yield by_place.finding(text, cure, otherwise=Status.REVIEW, cause=road)
            return
    text = tr("It stands {measured} m from the road's shoulder, and needs {required} m.", **met.words)
    yield met.finding(text, "" if met else tr("Move it {by} m further out.", **met.words))

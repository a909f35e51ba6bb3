"""What a movable bridge needs beyond the safety distances of its boards."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Need, Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.norway import Bridge
from lineside.model.kinds.work_areas import WorkArea
from lineside.model.position import Direction
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.areas.cover import area_needed
from lineside.rules.bane_nor.places import covering, lacking_beside, tolerance
from lineside.rules.limits import at_least, at_most, finding
from lineside.rules.needs import needing
from lineside.rules.site import Site


@rule("ENG-1364", SHALL, phrase("Movable bridge"), subject=Bridge, topic=Topic.EQUIPMENT)
def stands_apart(bridge: Bridge, site: Site) -> Iterator[Finding]:
    """No marker board stands on a movable bridge, and the bridge has a work area of its own: one that ends at the
    boards which protect it."""
    if not bridge.movable:
        return
    yield from lacking_beside(bridge, site)
    for board in covering(bridge, MarkerBoard, site):
        yield finding(Status.FAIL, tr("{name} stands on it. Move that off the bridge.", name=board.name), cause=board)
    (start, end), slack = bridge.span, tolerance(bridge, site)
    areas = covering(bridge, WorkArea, site)
    whole = [each for each in areas if at_most(each.span[0], start) and at_least(each.end, end)]
    area = min(whole, key=lambda each: each.end - each.span[0], default=None)
    if area is None:
        found = finding(Status.FAIL, tr("No work area holds the whole bridge. Give it one of its own."))
        yield needing(found, [_own_area(bridge, site)])
        return
    places = ((board, board.position.distance) for board in covering(area, MarkerBoard, site))
    if inside := [board for board, at in places if area.span[0] + slack < at < area.end - slack]:
        text = tr("{area} reaches past {name}. Give the bridge its own work area.", area=area.name, name=inside[0].name)
        yield needing(finding(Status.FAIL, text, cause=area), [_own_area(bridge, site)])
    else:
        yield finding(Status.PASS, tr("Its work area is {name}.", name=area.name), cause=area)


def _own_area(bridge: Bridge, site: Site) -> Need | None:
    """Return the need for a work area between the nearest boards, or None if a way off the bridge has no board."""
    ways = [way for direction in Direction for way in site.search(bridge, direction, MarkerBoard)]
    if not all(way.item for way in ways) or covering(bridge, MarkerBoard, site):
        return None
    return area_needed([stretch for way in ways for stretch in way.path.stretches()], WorkArea)

"""Position indicators at derailers, trap points, and points that lead out of the catenary."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.kinds.etcs import PositionIndicator, UnelectrifiedTrack
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction, Stretch
from lineside.network.path import Path
from lineside.network.turnouts import Turnout
from lineside.rules.common.dead_ends import derailing_legs
from lineside.rules.common.junctions import arms, paths_past_turnout, to_next_turnout
from lineside.rules.fjernbane import BOOK, STATED, rule
from lineside.rules.fjernbane.sight import indicator_sight
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.points import AT_THE_TOE, may_be_trap, out_along, turnouts_of
from lineside.rules.site import Site


def unelectrified_legs(turnout: Turnout, site: Site) -> list[UnelectrifiedTrack]:
    """The unelectrified tracks that a turnout leads into.

    Points that only trains without catenary can reach lead into none.
    """
    if not site.has(UnelectrifiedTrack):
        return []
    before = [path.end for path in out_along(turnout, None, AT_THE_TOE, site) if at_least(path.length, AT_THE_TOE)]
    if before and all(site.within(Stretch(at.track, at.distance, at.distance), UnelectrifiedTrack) for at in before):
        return []
    legs = (_to_facing_points(arm.start, site) for arm in arms(turnout, site) if arm.number is not None)
    return [met.item for path in legs for met in site.on(path, UnelectrifiedTrack)]


def _to_facing_points(start: Path, site: Site) -> Path:
    """A path continued to where trains next have a choice of way, or to the end of the track."""
    passed: set[Turnout] = set()
    path, points = to_next_turnout(start, site)
    while points and not points.facing and points.turnout not in passed:
        passed.add(points.turnout)
        path, points = to_next_turnout(paths_past_turnout(path, site)[0], site)
    return path


def _indicators(item: TrackObject, site: Site) -> list[PositionIndicator]:
    """The position indicators that serve points or a derailer.

    One that serves nothing that is entered belongs to the nearest toe or derailer.
    """
    if serving := site.serving(item, PositionIndicator):
        return serving
    limit = site.number(BOOK.settings["indicator_distance"], item.position)
    found = []
    for way in site.either_way(item, PositionIndicator, limit):
        if way.item and not site.served_by(way.item):
            nearer = [path for to in Direction for path in site.paths(way.item, to, max(way.distance - AT_THE_TOE, 0))]
            if way.distance <= AT_THE_TOE or not any(
                site.turnouts.on(path) or site.on(path, Derailer) for path in nearer
            ):
                found.append(way.item)
    return found


@rule(
    "OR.DEF.604",
    STATED,
    phrase("Position indicators"),
    subject=(Points, Derailer, PositionIndicator),
    topic=Topic.EQUIPMENT,
)
def position_is_indicated(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Derailers, trap points, and points that lead into unelectrified track each have a position indicator. That
    the trains which run towards them must see it is our inference.
    """
    if isinstance(item, PositionIndicator):
        yield from (found for travel in _trains_past(item, site) for found in indicator_sight(item, travel, site))
    else:
        yield from _has_indicator(item, site)


def _trains_past(indicator: PositionIndicator, site: Site) -> list[Direction]:
    """The direction of the trains that face what an indicator serves, on its own track. In doubt it is both."""
    served, own = site.served_by(indicator), indicator.position
    if isinstance(served, Points):
        faced = [(turnout.toe, turnout.facing) for turnout in turnouts_of(served, site)]
    else:
        faced = [(served.position, served.facing)] if served and served.facing else []
    reach = site.number(BOOK.settings["indicator_distance"], own)
    found = {
        leg.direction if way is facing else leg.direction.opposite
        for place, facing in faced
        for way in Direction
        for path in site.network.walk(place, way, reach)
        for leg in path.legs
        if leg.stretch.holds(own)
    }
    return sorted(found or Direction)


def _has_indicator(item: TrackObject, site: Site) -> Iterator[Finding]:
    indicators = _indicators(item, site)
    if isinstance(item, Points) and not item.trap and not indicators:
        turnouts = turnouts_of(item, site)
        if not turnouts:
            yield not_checked(Missing.TRACKS, tr("No tracks part here, so its legs are unknown. Move it to the toe."))
            return
        guards = any(derailing_legs(turnout, site) for turnout in turnouts)
        derails = guards and may_be_trap(item, site)
        if not derails and not any(unelectrified_legs(turnout, site) for turnout in turnouts):
            if guards or may_be_trap(item, site):
                message = tr("A leg ends soon, as at trap points. If they are, say so and add a position indicator.")
                yield finding(Status.REVIEW, message)
            setting = BOOK.settings["electrification_entered"]
            if not site.setting(setting, item.position):
                message = tr(
                    "Whether a leg is unelectrified is not known. Enter such track, then set '{setting}'.",
                    setting=tr(setting.label),
                )
                yield not_checked(Missing.SETTING, message, name=setting.name)
            return
    if not indicators:
        need = need_at(PositionIndicator, Stage.AT_BOARD, item.position, serves=item.name, side="right")
        if not item.is_entered:  # an indicator can only serve points that have a row
            need = need_at(Points, Stage.AT_BOARD, item.position)
        message = tr("It needs a position indicator. Add one that serves {name}.", name=item.name)
        yield needing(finding(Status.FAIL, message), [need])
        return
    nearest = min(indicators, key=lambda each: site.apart(each, item))
    near = at_most(site.apart(nearest, item), site.number(BOOK.settings["indicator_distance"], item.position))
    message = tr("{name} stands {measured} m from it; at most {required} m.", name=nearest.name, **near.words)
    remedy = "" if near else tr("Move it closer, or judge whether it will do.")
    ours = tr("ORF gives no distance; the limit is a setting.")
    yield near.finding(message, remedy, ours, otherwise=Status.REVIEW, cause=nearest)

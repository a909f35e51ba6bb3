"""Position indicators at derailers, trap points, and points that lead out of the catenary."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.kinds.etcs import PositionIndicator, UnelectrifiedTrack
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Stretch
from lineside.network.turnouts import Turnout
from lineside.rules.fjernbane import BOOK, STATED, rule
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.points import AT_THE_TOE, out_along, turnouts_of
from lineside.rules.site import Site

_LEG = 2000.0  # a leg is followed this far, unless other facing points come first


def unelectrified_legs(turnout: Turnout, site: Site) -> list[UnelectrifiedTrack]:
    """What it leads into. Points that only trains without catenary can reach lead into nothing."""
    before = [path.end for path in out_along(turnout, None, AT_THE_TOE, site) if at_least(path.length, AT_THE_TOE)]
    if before and all(site.within(Stretch(at.track, at.distance, at.distance), UnelectrifiedTrack) for at in before):
        return []
    found = []
    for leg in range(len(turnout.legs)):
        for path in out_along(turnout, leg, _LEG, site):
            forks = [each.distance for each in site.turnouts.on(path) if each.facing and each.distance > AT_THE_TOE]
            found += [met.item for met in site.on(path.cut(min(forks, default=_LEG)), UnelectrifiedTrack)]
    return found


@rule(
    "OR.DEF.604",
    STATED,
    phrase("Position indicators"),
    subject=(Points, Derailer),
    topic=Topic.EQUIPMENT,
)
def position_is_indicated(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Derailers, trap points, and points that lead into unelectrified track each have a position indicator."""
    indicators = site.serving(item, PositionIndicator)
    if isinstance(item, Points) and not item.trap and not indicators:
        turnouts = turnouts_of(item, site)
        if not turnouts:
            yield not_checked(Missing.TRACKS, tr("No tracks part here, so its legs are unknown. Move it to the toe."))
            return
        if not any(unelectrified_legs(turnout, site) for turnout in turnouts):
            setting = BOOK.settings["electrification_entered"]
            if not site.setting(setting, item.position):
                message = tr(
                    "Whether a leg is unelectrified is not known. Enter such track, then set '{setting}'.",
                    setting=tr(setting.label),
                )
                yield not_checked(Missing.SETTING, message)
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

"""Runs one rule on one subject: an entered object, or a part of the network."""

import logging

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import TrackObject
from lineside.model.kinds.points import Points
from lineside.model.records.approvals import Dispensation
from lineside.rules.book import Rule
from lineside.rules.engine.dispensations import applied
from lineside.rules.engine.near_misses import undecided_join_near, whichever_way
from lineside.rules.engine.reads import Reads
from lineside.rules.engine.unread_data import held_up
from lineside.rules.limits import finding, not_checked, telling
from lineside.rules.points import points_of, turnouts_of
from lineside.rules.site import Site, Snapshot

_LOG = logging.getLogger(__name__)


def run_job(
    rule: Rule, item: TrackObject, snapshot: Snapshot, dispensations: list[Dispensation] | None
) -> tuple[list[Finding], Reads]:
    """The findings as users get them, and what was looked at."""
    found, reads = _run_on(snapshot, rule, item)
    if snapshot.network.undecided and (join := undecided_join_near(item, reads, snapshot.network)):
        if_joined, more = _run_on(snapshot.if_joined, rule, item)
        found = [_about(rule, item, each) for each in whichever_way(found, if_joined, join, snapshot.project)]
        reads += more
    if snapshot.project.unread:

        def needs(stem: str) -> bool:
            nonlocal reads
            without, more = _run_on(snapshot.without(stem), rule, item)
            reads += more
            return any(each.status is not Status.PASS for each in without)

        if held := held_up(found, rule.topic, item, snapshot.project, needs):
            found = [_about(rule, item, held)]
    return applied(dispensations, item, found) if dispensations else found, reads


def _run_on(snapshot: Snapshot, rule: Rule, item: TrackObject) -> tuple[list[Finding], Reads]:
    site = Site(snapshot)
    if turned := snapshot.turned.get(item.id):
        message = tr("It faces away from the end of its track, and is judged as if turned. Change its direction.")
        problems = [each for each in run_rule(rule, turned, site) if each.status is not Status.PASS]
        return [*problems, _about(rule, item, not_checked(Missing.FIELD, message))], site.reads
    if item.is_entered or _stands_for_itself(item, site):
        return run_rule(rule, item, site), site.reads
    return [], site.reads


def _stands_for_itself(part: TrackObject, site: Site) -> bool:
    """Whether a part is in the site's network, and no entered row is judged in its place."""
    own = site.network.parts.by_id.get(part.id)
    if isinstance(own, Points):
        return not any(points_of(turnout, site) for turnout in turnouts_of(own, site))
    return own is not None


def run_rule(rule: Rule, item: TrackObject, site: Site) -> list[Finding]:
    try:
        found = telling(rule.check(item, site))
    except Exception as error:  # one faulty rule must neither pass nor take the other findings with it
        _LOG.exception("rule %s raised on %s", rule.id, item.name)
        message = tr("Lineside could not work this out ({error}). Check it by hand.", error=repr(error))
        found = [finding(Status.NOT_CHECKED, message)]
    if site.made_up:
        message = tr("It rests on the tracks' geometry, and the project is schematic. Import surveyed tracks.")
        found = [not_checked(Missing.TRACKS, message)]
    return [_about(rule, item, each) for each in found]


def _about(rule: Rule, item: TrackObject, found: Finding) -> Finding:
    return found.about(rule.id, rule.level, rule.topic, item.name, item.id, item.position)

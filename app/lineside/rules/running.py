"""Runs one rule on one object."""

import logging

from lineside.language import tr
from lineside.model.approvals import Dispensation
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import TrackObject
from lineside.rules.book import Rule
from lineside.rules.dispensations import applied
from lineside.rules.limits import finding, not_checked, telling
from lineside.rules.reads import Reads
from lineside.rules.site import Site, Snapshot

_LOG = logging.getLogger(__name__)


def run_job(
    rule: Rule, item: TrackObject, snapshot: Snapshot, dispensations: list[Dispensation] | None
) -> tuple[list[Finding], Reads]:
    """The findings as users get them, and what was looked at."""
    site = Site(snapshot)
    found = run_rule(rule, item, site)
    return applied(dispensations, item, found) if dispensations else found, site.reads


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
    if not found:
        return found
    return [each.about(rule.id, rule.level, rule.topic, item.name, item.id, item.position) for each in found]

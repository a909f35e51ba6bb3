"""Runs one rule on one subject: an entered object, or a part of the network."""

import logging

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Extent, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.records.approvals import Dispensation
from lineside.rules.book import Rule
from lineside.rules.engine.dispensations import apply_dispensations
from lineside.rules.engine.drawn_track import with_drawn_note
from lineside.rules.engine.reads import USES_GEOMETRY, USES_SAMPLE, Reads, ReadSummary, key_of, key_read
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.engine.undecided_joins import reconcile_findings, undecided_join_near
from lineside.rules.engine.unread_data import unread_data_finding
from lineside.rules.hooks.naming import is_stand_in
from lineside.rules.limits import finding, most_relevant, not_checked
from lineside.rules.points import points_of, turnouts_of
from lineside.rules.site import Site

_LOG = logging.getLogger(__name__)


def run_job(
    rule: Rule, item: TrackObject, snapshot: Snapshot, dispensations: list[Dispensation] | None
) -> tuple[list[Finding], Reads]:
    """Return one rule's findings on a subject as users get them, and what the rule read.

    What is to be removed, undecided joins, unread data and dispensations are allowed for here, so that no rule has to.
    """
    if not item.remains:
        return [], b""
    found, reads = _run_on(snapshot, rule, item)
    if snapshot.network.undecided and (join := undecided_join_near(item, reads, snapshot.network)):
        if_joined, more = _run_on(snapshot.if_joined, rule, item)
        found = [
            _labelled(rule, item, result) for result in reconcile_findings(found, if_joined, join, snapshot.project)
        ]
        reads += more
    if snapshot.project.unread:

        def needs(dataset: str) -> bool:
            nonlocal reads
            without, more = _run_on(snapshot.without(dataset), rule, item)
            reads += more
            return any(result.status is not Status.PASS for result in without)

        if held := unread_data_finding(found, rule.topic, item, snapshot.project, needs):
            found = [_labelled(rule, item, held)]
    if snapshot.network.drawn:
        found = with_drawn_note(found, item, reads, snapshot)
    return apply_dispensations(dispensations, item, found) if dispensations else found, reads


def _run_on(snapshot: Snapshot, rule: Rule, item: TrackObject) -> tuple[list[Finding], Reads]:
    site = Site(snapshot)
    if turned := snapshot.turned_buffer_stops.get(item.id):
        message = tr("It faces away from the end of its track, and is judged as if turned. Change its direction.")
        problems = [result for result in run_rule(rule, turned, site) if result.status is not Status.PASS]
        return [*problems, _labelled(rule, item, not_checked(Missing.FIELD, message))], site.reads
    if item.is_entered or _is_subject(item, site):
        found, reads = run_rule(rule, item, site), site.reads
        return _on_sample(rule, item, found) if key_read(USES_SAMPLE) in reads else found, reads
    return [], site.reads


def _on_sample(rule: Rule, item: TrackObject, found: list[Finding]) -> list[Finding]:
    """Return the findings of a rule that has not tried every sort of path. Only a failure is sure."""
    if any(result.status is Status.FAIL for result in found):
        return found
    message = tr("The paths through the points here differ in too many ways to try each. Check the rule by hand.")
    problems = [result for result in found if result.status is not Status.PASS]
    return [*problems, _labelled(rule, item, finding(Status.NOT_CHECKED, message))]


def _is_subject(part: TrackObject, site: Site) -> bool:
    """Return whether a part is in the site's network, and no entered row is judged in its place."""
    own = site.network.parts.by_id.get(part.id)
    if isinstance(own, Points):
        return not any(points_of(turnout, site) for turnout in turnouts_of(own, site))
    return own is not None


def run_rule(rule: Rule, item: TrackObject, site: Site) -> list[Finding]:
    """Return the most relevant of a rule's own findings on a subject.

    They become `not_checked` if the rule raises, objects to a stand-in name, or rests on the geometry of a schematic.
    """
    try:
        found = most_relevant(rule.check(item, site))
        while site.tell_more_paths_apart():
            found = most_relevant(rule.check(item, site))
    except Exception as error:  # one faulty rule must neither pass nor take the other findings with it
        _LOG.exception("rule %s raised on %s", rule.id, item.name)
        message = tr("Lineside could not work this out ({error}). Check it by hand.", error=repr(error))
        found = [finding(Status.NOT_CHECKED, message)]
    if rule.topic is Topic.NAMES and is_stand_in(item.name):
        found = _on_stand_in(found, item, site)
    if _rests_on_made_up(item, site):
        message = tr("It rests on the tracks' geometry, which is schematic here. Import surveyed tracks.")
        found = [not_checked(Missing.TRACKS, message)]
    return [_labelled(rule, item, result) for result in found]


def _on_stand_in(found: list[Finding], item: TrackObject, site: Site) -> list[Finding]:
    """Return a rule's findings on a stand-in name, with its objections replaced by one `not_checked`.

    Lineside gives no stand-in twice, but to the parts of one area. So a twin is the user's, and is judged as usual.
    """
    if not any(each.status in (Status.FAIL, Status.REVIEW) for each in found):
        return found
    if not isinstance(item, Extent) and any(each.id != item.id for each in site.named(item.name)):
        return found
    message = tr(
        "Its name is a stand-in: the proper one needs data that is lacking, or no number was free. Complete the "
        "Set-up, or rename it."
    )
    return [not_checked(Missing.FIELD, message, name="name")]


def _rests_on_made_up(item: TrackObject, site: Site) -> bool:
    """Return whether a rule has used geometry, and its subject or a track that it looked along is made up."""
    made_up = site.network.made_up
    if site.used_schematic_geometry or not made_up:
        return site.used_schematic_geometry
    read = ReadSummary()
    read.add(site.reads)
    return read.has_read_key(USES_GEOMETRY) and (
        item.position.track in made_up or any(key_of(name) in read for name in made_up)
    )


def _labelled(rule: Rule, item: TrackObject, found: Finding) -> Finding:
    return found.about(rule.id, rule.level, rule.topic, item.name, item.id, item.position)

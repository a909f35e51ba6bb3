"""What the window leaves out to stay quick never hides a problem, nor shows an old finding as current."""

from building import ROOT, change
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.position import Position
from lineside.reports.object_statuses import ObjectStatuses
from lineside.ui.panels import findings_list


def test_the_short_cuts_agree_with_the_whole_report(user, monkeypatch):
    monkeypatch.setattr(findings_list, "_LIVE", 0)
    user.start_with(open_path(ROOT / "sample_surveys" / "s-bane").project)
    session, plan, listed = user.session, user.window.plan, user.window.findings.model
    place = user.item("MB_Li10").position
    session.preview(change(session.project, "MB_Li10", position=Position(place.track, place.distance + 60)))
    user.settle()
    assert listed.is_stale
    report = session.report
    standing = ObjectStatuses(report)
    problems = [finding for finding in report.findings if finding.status is not Status.PASS]
    assert any(finding.cause_id not in (None, finding.object_id) for finding in problems)
    for item in session.shown.objects:
        assert session.status_of(item.id) is standing.status(item)
        assert standing.status(item) in (None, Status.PASS) or item.id in session.problem_ids
        caused = {finding for finding in problems if finding.cause_id == item.id != finding.object_id}
        assert set(session.problems_caused_by(item.id)) == caused

    plan.look_at(*plan.middle, 200.0)
    plan.picture()
    marked = [session.shown.objects[spot.identity] for spot in plan.drawn_objects]
    failing = [item for item in session.shown.objects if standing.status(item) is Status.FAIL]
    assert failing
    for item in failing:
        near = (other for other in marked if abs(other.position.distance - item.position.distance) <= 6 * 200)
        assert any(standing.status(other) is Status.FAIL for other in near)

    session.edit("Move", session.shown)
    user.settle()
    assert not listed.is_stale and listed.findings == problems

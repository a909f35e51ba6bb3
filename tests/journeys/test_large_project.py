"""What the window leaves out to stay quick never hides a problem, nor shows an old finding as current."""

from building import ROOT, add, change, project, straight
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction, Position, Stretch
from lineside.reports.object_statuses import ObjectStatuses
from lineside.rules.engine.checker import Checker, check
from lineside.ui import background_check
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


def test_a_long_check_takes_what_is_in_view_first_and_follows_the_view(user, monkeypatch):
    made = project(straight("1", 200_000.0))
    for number in range(1, 20):
        made = add(made, MarkerBoard, f"M{number}", 10_000 * number, direction=Direction.UP)
    user.start_with(made)
    session, plan, run, known = user.session, user.window.plan, Checker.run_pending, []
    user.window.views.show_places([user.item("M15").position])
    for view in plan, user.window.diagram:
        view.tell_range()

    def watched(checker, progress, *args, **options):
        if len(known) == 1:  # the view moves as the rest is begun
            session.check_first("A third view", [Stretch("1", 69_000.0, 71_000.0), Stretch("gone", 0.0, 1.0)])
        is_done = run(checker, progress, *args, **options)
        if is_done:
            known.append({item.name for item in made.objects if item.id not in checker.findings_so_far()[1]})
        return is_done

    with monkeypatch.context() as patch:
        patch.setattr(background_check, "_LONG_CHECK", 5)
        patch.setattr(Checker, "run_pending", watched)
        session.check_again()
        user.qtbot.waitUntil(lambda: session.is_checked)
    assert known[:2] == [{"M15"}, {"M15", "M7"}]
    assert session.report.findings == check(made).findings

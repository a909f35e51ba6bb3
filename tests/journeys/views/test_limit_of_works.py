"""The limit of works and the states of objects, in the window."""

import pytest

from building import add, project, straight
from lineside.design.revisions.issue import with_revision
from lineside.model.findings import Status
from lineside.model.kinds import MarkerBoard, State
from lineside.model.position import Stretch
from lineside.rules.engine.checker import check


@pytest.mark.slow
def test_stating_the_works_and_the_state_of_several_objects(user):
    made = project(straight())
    for name, at in ("Near", 500), ("Far", 2500), ("Beyond", 2900):
        made = add(made, MarkerBoard, name, at, direction="up", side="right")
    user.start_with(with_revision(check(made), "A", "2026-01-01"))

    def state_works(dialog):
        user.push(dialog.works, "Add a stretch")
        user.click(dialog.works.rows[0].end)
        user.type("1+000")
        user.push(dialog, "OK")

    with user.answering(state_works):
        user.choose("settings")
    user.settle()
    bar, listed = user.window.status_bar, user.window.findings.model
    assert user.session.project.works == (Stretch("1", 0.0, 1000.0),)
    user.qtbot.waitUntil(bar.change.isVisible)
    assert bar.change.text() == "This change adds no failure." and bar.verdict.word.text() == "Verdict: Fail"
    far, near = user.item("Beyond").id, user.item("Near").id
    assert (user.session.mark_of(far), user.session.status_of(far)) == (None, Status.FAIL)
    assert user.session.mark_of(near) is Status.FAIL
    user.click(bar.outside)
    assert "Far" in {each.object for each in listed.findings} and listed.findings == list(user.session.report.outside)
    user.session.select([user.item("Near").id, user.item("Far").id, far])
    user.choose("state_remove")
    assert {item.state for item in user.session.project.objects} == {State.REMOVE}
    user.choose("undo")
    assert {item.state for item in user.session.project.objects} == {State.NEW}

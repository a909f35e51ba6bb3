"""From Copenhagen's raw files to an issued design, with every action of the user counted."""

from functools import wraps

import pytest
from PySide6.QtWidgets import QTreeWidgetItemIterator

from building import shared
from driving import User
from lineside.formats.project_file.store import load_project
from lineside.model.findings import Status
from lineside.model.kinds import MarkerBoard
from lineside.rules.engine.checker import check


class CountingUser(User):
    """A user whose actions are listed.

    One action is a click, a key, a turn of the wheel, a choice from a menu or a list, or a text with its Enter.
    """

    def __init__(self, window, qtbot):
        super().__init__(window, qtbot)
        self.actions, self._is_acting = [], False
        for name in "click", "push", "pick", "choose", "press", "type", "turn_wheel", "drag", "enter":
            setattr(self, name, self._counted(getattr(self, name), is_action=True))

    def _counted(self, act, *, is_action):
        @wraps(act)
        def counted(*arguments):
            was_acting, self._is_acting = self._is_acting, is_action
            if is_action and not was_acting:
                self.actions += arguments if act.__name__ == "press" else [act.__name__]
            try:
                return act(*arguments)
            finally:
                self._is_acting = was_acting

        return counted

    def typing(self, text):
        return self._counted(super().typing(text), is_action=True)

    def answering(self, *answers):
        """What is done in a dialog counts apart from the action that opened it."""
        return super().answering(*(self._counted(answer, is_action=False) for answer in answers))


@pytest.mark.slow
def test_copenhagen_is_issued_without_a_failure_in_40_actions(window, qtbot, tmp_path):
    user, session = CountingUser(window, qtbot), window.session

    def wizard(dialog):
        user.push(dialog, "Add files…")
        user.pick(dialog.surveyed, "Along all of the tracks")
        qtbot.waitUntil(lambda: dialog.is_current, timeout=60_000)
        row = next(at.value() for at in QTreeWidgetItemIterator(dialog.files) if "osm" in at.value().text(0))
        user.click(dialog.files, dialog.files.visualItemRect(row).center())
        columns = dialog.form.columns
        service = next(row for row in range(columns.rowCount()) if columns.item(row, 0).text() == "service")
        user.pick(columns.cellWidget(service, 2), "role")
        user.push(dialog, "Import")
        qtbot.waitUntil(lambda: not dialog.isVisible(), timeout=60_000)

    folder, buildings = shared("cases/real-lines/copenhagen-raw"), shared("cases/real/copenhagen/obstacles.geojson")
    with user.answering(user.naming(folder), wizard, user.naming(buildings)):
        user.press("Ctrl+Shift+O")
    ways = session.project.tracks
    assert len(ways) == 46

    user.push(window.tracks.bar, "Join pieces")
    for east, west in ("290431123", "223116102"), ("223116106", "46430313"):
        user.click_closely(*ways[east].line.point(ways[east].length / 2))
        with user.answering(lambda _: user.press("Return")):
            user.click_closely(*ways[west].line.point(ways[west].length / 2))
    user.push(window.tracks.bar, "Load the tables")
    user.settle()
    assert not session.project.unread and len(session.project.objects) == 10
    for track in map(session.project.track, "12"):
        assert [limit.speed for limit in track.speeds] == [60, 80, 90] and track.speeds[-1].end == track.length

    user.press("Ctrl+U")
    user.settle()
    with user.answering(user.typing("40")):
        user.push(window.setup.card("Speeds"), "Enter…")

    def propose(dialog):
        user.click(dialog.propose.input)
        user.push(dialog, "Preview")

    with user.answering(propose, user.pushing("Equip")):
        user.press("Ctrl+Shift+B")
    for failure in [each for each in session.report.findings if each.status is Status.FAIL]:
        assert "Give the board a CBTC overlap" in failure.message
        user.go_to(failure.object)
        form = window.side_panel.form
        if not form.isVisible():
            user.push(window.side_panel, "Fields")
            user.settle()
        if not form.more.isChecked():
            user.push(form, "More fields")
            user.settle()
        user.click(form.editors["cbtc_overlap"].input)
        user.settle()

    with user.answering(user.pushing("Issue")):
        user.choose("issue_revision")
    with user.answering(user.naming(tmp_path / "810.gpkg")):
        user.press("Ctrl+S")

    issued = load_project(tmp_path / "810.gpkg")
    findings = check(issued).findings
    assert len(user.actions) <= 40, user.actions
    assert [revision.name for revision in issued.revisions] == ["A"] and not issued.works and not issued.dispensations
    assert {"1", "2"} <= {board.position.track for board in issued.objects.every(MarkerBoard)}
    assert not [each.message for each in findings if each.status is Status.FAIL]
    assert all(each.missing for each in findings if each.status is Status.NOT_CHECKED)

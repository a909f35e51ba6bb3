import pytest

from building import ROOT, add, project, straight
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, Balise, MarkerBoard, Station
from lineside.model.position import Direction
from lineside.ui.commands.group_fixes import GroupFixes


def offered(user, name, rule):
    user.session.select([user.item(name).id])
    user.settle()
    panel = user.window.side_panel
    card = next(each for each in panel.cards if (each.finding.object, each.finding.rule) == (name, rule))
    user.qtbot.waitUntil(lambda: card.fixes.found is not None, timeout=60_000)
    user.settle()
    panel.reveal(card)
    return card


@pytest.mark.slow
def test_a_fix_is_previewed_applied_and_undone(user, tmp_path):
    user.start_with(open_path(ROOT / "sample_surveys" / "s-bane").project)
    session, before, panel = user.session, user.session.project, user.window.side_panel
    failures = session.report.counts[Status.FAIL]
    card = offered(user, "MB_Mo01", "2.3.2-5")
    user.window.views.show_finding(card.finding)
    button = card.fixes.buttons[0]
    assert panel.scroller.widget().width() <= panel.scroller.viewport().width()
    user.hover(button, None)
    user.settle()
    assert session.shown is button.fix.project
    assert session.project is before
    assert button.isVisible()
    user.window.grab().save(str(tmp_path / "fix.png"))
    user.hover(card.title, None)
    user.settle()
    assert session.shown is before
    user.click(button)
    user.hover(panel.title, None)
    user.settle()
    assert session.project is button.fix.project
    assert session.report.counts[Status.FAIL] == failures - 1
    assert "Move MB_Mo01" in user.window.commands["undo"].text()
    user.choose("undo")
    assert session.project is before


def test_fixes_by_keyboard_follow_the_project(user):
    user.start_with(add(add(project(straight()), Balise, "FB_101001", 1000), Balise, "FB_101002", 1004, pinned=True))
    offered(user, "FB_101001", "2.5.1-2")
    user.enter("mileage", "1+001")
    card = offered(user, "FB_101001", "2.5.1-2")
    card.setFocus()
    user.press("Tab")
    assert user.mileage("FB_101001") == "0+998.600"
    user.press("Esc")
    assert user.mileage("FB_101001") == "1+001.000"
    offered(user, "FB_101001", "2.5.1-2").setFocus()
    user.press("Tab", "Return")
    user.settle()
    assert user.session.shown is user.session.project
    assert user.item("FB_101001").position.distance == pytest.approx(998.6)


def test_equipping_is_previewed_and_is_one_undo_step(user, tmp_path):
    bare = add(project(straight()), MarkerBoard, "Old", 1000, direction="up")
    user.start_with(add(bare, MarkerBoard, "MB_Aa03", 1800, direction="up"))
    session, before = user.session, user.session.project
    failures = session.report.counts[Status.FAIL]

    def look(dialog):
        assert session.project is before
        assert len(session.shown.objects) > len(before.objects)
        assert f"Fail: {failures} →" in dialog.summary.text()
        last = dialog.rows.topLevelItem(dialog.rows.topLevelItemCount() - 1)
        assert (last.text(0), last.text(1)) == ("Still fails", "Old")
        dialog.rows.setCurrentItem(last)
        assert dialog.reason.isVisible()
        assert dialog.reason.text().endswith("equipping does not move or alter.")
        user.push(dialog, "Cancel")

    with user.answering(user.pushing("Preview"), look):
        user.choose("equip")
    assert session.shown is session.project is before

    session.select([user.item("MB_Aa03").id])
    with user.answering(user.pushing("Preview"), user.pushing("Equip")):
        user.choose("equip")
    assert [round(each.position.distance, -2) for each in session.project.objects.every(AxleCounter)] == [1800]
    assert session.report.counts[Status.FAIL] < failures
    user.choose("undo")
    assert session.project is before


def test_a_bare_line_gets_boards_and_their_equipment(user, tmp_path):
    user.start_with(project(straight()))

    def ask(dialog):
        user.push(dialog, "Propose marker boards too")
        user.click(dialog.length.input)
        user.type("far")
        user.press("Return")
        assert dialog.problem.isVisible()
        user.type("700")
        dialog.grab().save(str(tmp_path / "ask.png"))
        user.press("Return")

    def accept(dialog):
        user.settle()
        user.window.grab().save(str(tmp_path / "window.png"))
        dialog.grab().save(str(tmp_path / "preview.png"))
        user.push(dialog, "Equip")

    with user.answering(ask, accept):
        user.choose("equip")
    assert user.session.project.objects.every(MarkerBoard)
    assert user.session.project.objects.every(Balise)
    user.choose("undo")
    assert len(user.session.project.objects) == 0


@pytest.mark.slow
def test_each_group_is_settled_in_one_undo_step(user):
    made = add(project(straight()), Station, "Aa", 100, end=2900, number="101", short_name="Aa")
    for name, distance in ("MB_Aa01", 1200), ("MB_Aa03", 2400):
        made = add(made, MarkerBoard, name, distance, direction=Direction.UP)
    user.start_with(add(add(made, Balise, "A", 150), Balise, "B", 154))
    start = user.session.project

    def push(title, button):
        user.settle()
        user.click_row(lambda row: title in row.group.title)
        user.push(user.window.findings, button)

    def decide(dialog):
        user.pick(dialog.outcome, "Approved")
        user.click(dialog.names)
        user.type("Sighting committee")
        user.press("Return")

    def grant(dialog):
        for text in "D-17", "Bridge deck", "Rules office":
            user.type(text)
            user.press("Tab")
        user.press("Return")

    push("Names", "Rename all")
    assert user.window.findChild(GroupFixes).outcome.text() == "Objects renamed: 2."
    push("Equipment", "Add all")
    with user.answering(decide):
        push("committee", "Record one decision…")
    with user.answering(grant):
        push("2.5.1-2", "One dispensation…")
    user.settle()
    findings = user.session.report.findings
    assert [each.status for each in findings if each.rule == "2.3.2-4"] == [Status.PASS] * 2
    assert [each.status for each in findings if each.dispensation] == [Status.WAIVED] * 2
    assert not [each for each in findings if each.status is Status.FAIL]
    for _ in range(4):
        user.choose("undo")
    assert user.session.project is start

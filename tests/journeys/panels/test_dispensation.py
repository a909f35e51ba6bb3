from building import add, project, straight
from lineside.model.findings import Status
from lineside.model.kinds import Balise


def test_a_failure_is_waived_lapses_and_is_removed(user):
    user.start_with(add(add(project(straight()), Balise, "A", 1000), Balise, "B", 1004))
    user.session.select([user.item("A").id])

    def card():
        user.settle()
        panel = user.window.side_panel
        found = next(each for each in panel.cards if (each.finding.rule, each.finding.object) == ("2.5.1-2", "A"))
        panel.reveal(found)
        return found

    def grant(dialog):
        user.type("D-17")
        user.press("Return")
        assert "reason is missing" in dialog.problem.text()
        for text in "<b>Bridge deck", "Rules office":
            user.press("Tab")
            user.type(text)
        user.press("Return")

    def remove(dialog):
        row = dialog.rows.topLevelItem(0)
        assert (row.text(0), row.text(1)) == ("Lapsed", "D-17")
        user.click(dialog.rows.viewport(), dialog.rows.visualItemRect(row).center())
        user.push(dialog, "Remove")
        user.push(dialog, "Close")

    with user.answering(grant):
        user.push(card(), "Dispensation…")
    assert card().finding.status is Status.WAIVED
    user.enter("mileage", "1+000.001")
    assert "D-17 has lapsed" in card().message.text()
    with user.answering(user.typing("D-17")):
        user.push(card(), "Dispensation…")
    assert card().finding.status is Status.FAIL
    with user.answering(remove):
        user.choose("dispensations")
    assert "D-17" not in card().message.text()
    user.choose("undo")
    user.choose("undo")
    assert card().finding.status is Status.WAIVED


def test_a_rule_is_found_and_ticked_off(user):
    user.start_with(project(straight()))

    def tick(dialog):
        user.type("headway")
        assert dialog.rows.topLevelItemCount() == 1
        user.click(dialog.rows.viewport(), dialog.rows.visualItemRect(dialog.rows.topLevelItem(0)).center())
        user.push(dialog, "Tick off…")
        assert "Design office" in dialog.rows.topLevelItem(0).text(4)
        user.push(dialog, "Close")

    with user.answering(tick, user.typing("Design office")):
        user.choose("register")
    assert [(each.rule, each.by) for each in user.session.project.ticks] == [("2.4.2-5", "Design office")]
    user.choose("undo")
    assert user.session.project.ticks == ()


def test_what_is_left_of_a_partly_checked_rule_is_shown_and_ticked_off(user):
    user.start_with(project(straight()))

    def tick(dialog):
        user.type("2.10.1-7")
        user.click(dialog.rows.viewport(), dialog.rows.visualItemRect(dialog.rows.topLevelItem(0)).center())
        assert dialog.left_to_confirm.isVisible()
        assert dialog.left_to_confirm.text().endswith("Left to confirm: How each monitor is aimed.")
        user.push(dialog, "Tick off…")
        user.push(dialog, "Close")

    with user.answering(tick, user.typing("Design office")):
        user.choose("register")
    assert [each.rule for each in user.session.project.ticks] == ["2.10.1-7"]

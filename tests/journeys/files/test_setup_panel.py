"""The Set-up panel, and the questions that come before equipping."""

from dataclasses import replace

from building import add, project, straight
from driving import assert_visible
from lineside.model.findings import Missing, Status, Topic
from lineside.model.kinds import Balise, MarkerBoard, Station


def bare_line():
    line = replace(project(straight(speed=None, level=None)), surveyed=None, settings={})
    return add(line, MarkerBoard, "MB_XXX_01", 1500, direction="up", side="right")


def typing_in_cells(user, *texts):
    for text in texts:
        user.type(text)
        user.press("Tab")


def test_each_gap_is_settled_from_its_card(user):
    user.start_with(bare_line())
    user.choose("setup")
    panel, session = user.window.setup, user.session

    def settle(title, button, *answers):
        card = panel.card(title)
        assert_visible(card.count)
        assert card.count.text() == f"Findings: {len(card.gap.findings)}"
        steps = session.project
        with user.answering(*answers):
            user.push(card, button)
        assert panel.card(title) is None
        session.undo()
        assert session.project is steps
        session.redo()
        user.settle()

    def station(dialog):
        typing_in_cells(user, "Lindeby", "Li", "7", "1", "1000")
        user.type("2000")
        user.push(dialog, "OK")

    user.click(panel.card("Catenary").count)
    assert session.leading_finding().missing is Missing.CATENARY
    settle("Speeds", "Enter…", user.typing("90"))
    settle("Levels", "Enter…", user.typing("0"))
    settle("Survey coverage", "All is surveyed")
    settle("Catenary", "There are no others")
    settle("Clearance gauge", "Enter…", user.typing("1.8 0; 1.8 4; 1 5"))
    settle("Stations", "Enter…", station)
    assert [board.name for board in session.project.objects.every(MarkerBoard)] == ["MB_Li01"]
    settled = Missing.SPEEDS, Missing.GRADIENTS, Missing.OBSTACLES, Missing.CATENARY, Missing.SETTING
    assert not [each for each in session.report.findings if each.missing in settled]


def test_equipping_asks_for_the_station_before_it_names(user):
    line = add(project(straight()), MarkerBoard, "MB_XXX_01", 1500, direction="up", side="right")
    user.start_with(before := add(line, Station, "Lindeby", 1000, end=2000))

    def answer(dialog):
        assert_visible(table := dialog.naming.table)
        user.click(table.viewport(), table.visualItemRect(table.item(0, 1)).center())
        typing_in_cells(user, "Li")
        user.type("7")
        user.push(dialog, "Preview")

    with user.answering(answer, user.pushing("Equip")):
        user.choose("equip")
    assert {each.name[:6] for each in user.session.project.objects.every(Balise)} == {"FB_007"}
    assert {each.status for each in user.session.report.findings if each.topic is Topic.NAMES} == {Status.PASS}
    user.session.undo()
    assert user.session.project is before

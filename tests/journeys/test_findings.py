"""The side panel and the findings list."""

import pytest
from PySide6.QtCore import QPointF

from building import ROOT, add, project, straight
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.kinds import CatenarySection, MarkerBoard
from lineside.model.position import Direction, Side

UP = {"direction": Direction.UP, "side": Side.RIGHT}


@pytest.fixture(scope="module")
def sample():
    return open_path(ROOT / "sample_surveys" / "s-bane").project


def listed(user):
    return [(finding.object, finding.rule) for finding in user.window.findings.model.findings]


def pick(user, choice, text):
    """An entry of a drop-down list."""
    user.click(choice)
    view, row = choice.view(), choice.findText(text)
    assert row >= 0, text
    user.qtbot.waitUntil(view.isVisible)
    user.press("Home", *["Down"] * row, "Return")
    assert choice.currentText() == text


def test_the_panel_leads_from_the_worst_finding_to_its_cause(user, sample):
    user.start_with(sample)
    user.go_to("MB_Li10")
    panel, plan = user.window.side_panel, user.window.plan
    first = panel.cards[0]
    assert (first.status.word.text(), first.rule.text()) == ("Fail", "2.3.3-2 · BN2")
    assert first.figures.text() == "186.0 m, at least 190 m · margin −4.0 m"
    assert not first.explanation.isVisible()

    user.click(first.title)
    assert first.explanation.isVisible() and "pantograph" in first.explanation.text()
    user.go_to("7+000")
    user.go_to("MB_Li10")
    plan.zoom(8)
    section = user.item("CS_2")
    assert not plan.frame().contains(plan.pixel_of(section.position))
    user.click(panel.cards[0].title)
    user.click(panel.cards[0].title)
    assert plan.frame().contains(plan.pixel_of(section.position))
    assert plan.frame().contains(plan.pixel_of(user.item("MB_Li10").position))


def test_a_misplaced_count_down_board_does_not_show_as_passed(user, sample):
    user.start_with(sample)
    user.go_to("CD_Mo11_3")
    assert user.window.side_panel.status.word.text() == "Fail"
    assert user.window.side_panel.cards[0].title.text().startswith("MB_Mo11: ")


def test_missing_data_is_loaded_from_its_finding(user, tmp_path):
    made = add(project(straight(level=None)), MarkerBoard, "MB_Aa01", 1000, **UP)
    user.start_with(add(made, MarkerBoard, "MB_Aa03", 1420, **UP))
    user.go_to("MB_Aa01")

    def card():
        return next(card for card in user.window.side_panel.cards if card.finding.rule == "2.3.4-1")

    assert card().status.word.text() == "Not checked"
    (tmp_path / "levels.csv").write_text("track,mileage,altitude\n1,0+000,10\n1,3+000,10\n")
    user.window.side_panel.ensureWidgetVisible(card().buttons[0])
    with user.answering(user.naming(tmp_path / "levels.csv")):
        user.push(card(), "Load gradients…")
    assert (card().finding.status, card().finding.required) == (Status.PASS, 409)
    assert user.session.history.undo_name == "Load levels.csv"


def test_the_ghost_is_judged_before_it_is_dropped(user):
    user.start_with(add(project(straight()), CatenarySection, "CS", 1000, end=1050.0))
    before, diagram = user.session.project, user.window.diagram
    user.press("M")
    words = []
    for mileage in "1+150", "1+400":
        user.hover(diagram, user.at(diagram, "1", mileage) + QPointF(0, 6))
        user.qtbot.waitUntil(lambda: bool(user.session.findings_of(user.session.ghost)))
        words += [card.status.word.text() for card in user.window.side_panel.cards if card.finding.rule == "2.3.3-2"]
    assert words == ["Fail", "Pass"]
    user.press("Esc")
    assert user.session.shown is user.session.project is before


def test_the_list_is_filtered_by_status_rule_kind_and_stretch(user, sample):
    user.start_with(sample)
    choices, report = user.window.findings.filter, user.session.report
    assert len(listed(user)) == report.counts.total() - report.counts[Status.PASS]
    user.click(user.window.status_bar.counts[Status.REVIEW])
    assert user.window.status_bar.counts[Status.REVIEW].text() == f"Review {len(listed(user))}"
    assert ("MB_Ha01", "2.3.2-12") in listed(user) and ("MB_Li10", "2.3.3-2") not in listed(user)

    pick(user, choices.status, "Fail")
    pick(user, choices.kind, "Balises")
    assert [rule for _, rule in listed(user)] == ["2.5.1-2"] * 2
    pick(user, choices.kind, "Any kind")
    pick(user, choices.rule, "2.3.2-5 Sight of a marker board")
    assert listed(user) == [("MB_Mo01", "2.3.2-5")]
    pick(user, choices.rule, "Any rule")
    pick(user, choices.where, "Track 1")
    for edit, text in (choices.start, "3+000"), (choices.end, "5+000"):
        user.click(edit)
        user.type(text)
        user.press("Return")
    assert listed(user) == [("MB_Mo07", "2.7.2-6")]


def test_keys_step_through_the_list_and_round_its_ends(user, sample):
    user.start_with(sample)
    names = [name for name, _ in listed(user)]
    visited = []
    for key in "F8", "F8", "Shift+F8", "Shift+F8":
        user.press(key)
        visited.append(user.session.subject.name)
        assert user.window.plan.frame().contains(user.window.plan.pixel_of(user.session.subject.position))
    assert visited == [names[0], names[1], names[0], names[-1]]

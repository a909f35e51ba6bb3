"""The side panel and the findings list."""

import pytest
from PySide6.QtCore import QPointF, Qt

from building import ROOT, add, project, straight
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.kinds import CatenarySection, MarkerBoard, Station
from lineside.model.position import Direction, Side
from lineside.ui.panels.remarks_list import without_folders

UP = {"direction": Direction.UP, "side": Side.RIGHT}


@pytest.fixture(scope="module")
def sample():
    return open_path(ROOT / "sample_surveys" / "s-bane").project


def listed(user):
    return [(finding.object, finding.rule) for finding in user.window.findings.model.findings]


def pick(user, choice, text):
    """An entry of a drop-down list."""
    user.click(choice)
    view, row = choice.view(), choice.findText(text, Qt.MatchFlag.MatchStartsWith)
    assert row >= 0, text
    user.qtbot.waitUntil(view.isVisible)
    user.press("Home", *["Down"] * row, "Return")
    assert choice.currentIndex() == row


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
    user.window.side_panel.reveal(card().buttons[0])
    with user.answering(user.naming(tmp_path / "levels.csv")):
        user.push(card(), "Load gradients…")
    user.unfold()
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
        words.append(user.window.side_panel.answers.rows["catenary"].status.word.text())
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
    pick(user, choices.kind, "Balises (2)")
    assert choices.rule.count() == 2, "only what occurs is offered"
    assert [rule for _, rule in listed(user)] == ["2.5.1-2"] * 2
    pick(user, choices.kind, "Any kind")
    pick(user, choices.rule, "Sight of a marker board, 2.3.2-5 (1)")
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
    names = [finding.object for group in user.window.findings.model.groups for finding in group.findings]
    visited = []
    for key in "F8", "F8", "Shift+F8", "Shift+F8":
        user.press(key)
        visited.append(user.session.subject.name)
        assert user.window.plan.frame().contains(user.window.plan.pixel_of(user.session.subject.position))
    assert visited == [names[0], names[1], names[0], names[-1]]


def test_a_group_is_one_row_and_its_fix_spares_what_is_unticked(user):
    made = add(project(straight()), Station, "Aa", 100, end=2900, number="101", short_name="Aa")
    for name, distance in ("x", 600), ("y", 1200), ("z", 2400):
        made = add(made, MarkerBoard, name, distance, **UP)
    user.start_with(made)
    listing = user.window.findings

    def rows():
        return [number for number, row in enumerate(listing.model.rows) if "Names" in row.group.title]

    assert len(rows()) == 1
    user.click_row(lambda row: "Names" in row.group.title)
    assert len(rows()) == 4
    last = listing.model.index(rows()[-1])
    listing.view.scrollTo(last)
    user.click(listing.view, QPointF(10, listing.view.visualRect(last).center().y()))
    user.push(listing, "Rename all")
    user.settle()
    assert {"x", "y", "z"} & {item.name for item in user.session.project.objects} == {"z"}


def test_one_enter_goes_to_a_name_while_names_are_suggested(user):
    user.start_with(add(add(project(straight()), MarkerBoard, "MB_1", 600, **UP), MarkerBoard, "MB_12", 900, **UP))
    for typed, keys, name in ("MB_1", [], "MB_1"), ("12", ["Down"], "MB_12"):

        def answer(dialog, typed=typed, keys=keys):
            user.type(typed)
            assert dialog.editor.input.completer().popup().isVisible()
            user.press(*keys, "Return")

        with user.answering(answer):
            user.press("Ctrl+G")
        assert user.session.subject.name == name


def test_no_name_of_another_kind_is_suggested(user):
    user.start_with(project(straight()))

    def answer(dialog):
        user.type("0+500")
        assert dialog.editors["name"].input.placeholderText()
        user.pick(dialog.editors["kind"].input, "Station")
        assert dialog.editors["name"].input.placeholderText() == ""
        user.push(dialog, "Cancel")

    with user.answering(answer):
        user.press("Ctrl+M")


@pytest.mark.parametrize(
    ("whole", "brief"),
    [
        ("Note: /home/a b/km 1.5, v2/speeds.csv, line 3: 80 km/h", "Note: speeds.csv, line 3: 80 km/h"),
        (r"C:\My data\a.xml and \\host\share\b.xml differ", "a.xml and b.xml differ"),
        ("track 1/2/3 and A / B / C", "track 1/2/3 and A / B / C"),
    ],
)
def test_remarks_name_files_without_their_folders(whole, brief):
    assert without_folders(whole) == brief

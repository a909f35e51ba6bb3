"""The side panel's fixed rows, its folded lines, and the window on a small screen."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar

from building import ROOT, add, change, project, shared, straight
from driving import User, run_on_a_screen, seen_part
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.fixes.fix import Fix, Fixes
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status, Topic, worst_status
from lineside.model.kinds import Balise, CatenarySection, MarkerBoard
from lineside.model.position import Position
from lineside.ui.application import show_on_screen
from lineside.ui.commands.language import apply_language
from lineside.ui.main_window import MainWindow
from lineside.ui.panels.answer_rows import MAIN_TOPICS
from lineside.ui.panels.fix_list import FixList


def select(user, name):
    user.session.select([user.item(name).id])
    user.settle()
    return user.window.side_panel


def after_a_section():
    made = add(project(straight()), CatenarySection, "CS", 1000, end=1050.0)
    return add(made, MarkerBoard, "MB_Aa01", 1236, direction="up", side="right")


def on_screen(widget):
    return QRect(widget.mapToGlobal(QPoint()), widget.size())


def test_a_row_gives_the_governing_figure_and_leads_to_its_card(user):
    user.start_with(after_a_section())
    panel = select(user, "MB_Aa01")
    row = panel.answers.rows[Topic.CATENARY]
    assert panel.title.text() == "MB_Aa01"
    texts = row.status.word.text(), row.figures.text(), row.margin.text()
    assert texts == ("Fail", "186.0 m, at least 190 m", "margin −4.0 m")
    assert all(card.finding.status is not Status.PASS for card in panel.cards)
    before = on_screen(row)
    user.enter("mileage", "1+240")
    assert (row.status.word.text(), row.margin.text()) == ("Pass", "margin 0.0 m")
    user.click(row)
    user.settle()
    (card,) = (card for card in panel.cards if card.finding == row.finding)
    assert card.explanation.isVisible() and seen_part(card.title) == card.title.rect()
    assert on_screen(row) == before


def test_a_row_gives_no_pass_without_data_or_a_rule(user):
    made = add(project(straight(), surveyed=()), MarkerBoard, "MB_Aa01", 1000, direction="up", side="right")
    user.start_with(add(made, Balise, "FB_101001", 2000))
    rows = select(user, "MB_Aa01").answers.rows
    assert [rows[topic].status.word.text() for topic in (Topic.VISIBILITY, Topic.CATENARY)] == ["Not checked"] * 2
    assert not rows[Topic.VISIBILITY].margin.text()
    select(user, "FB_101001")
    assert rows[Topic.VISIBILITY].status.word.text() == "No rule applies"


def test_no_card_changes_place_during_a_drag(user):
    user.start_with(after_a_section())
    panel, session = select(user, "MB_Aa01"), user.session
    before = [card.finding.rule for card in panel.cards]
    session.preview(change(session.project, "MB_Aa01", position=Position("1", 1300.0)))
    user.settle()
    assert [card.finding.rule for card in panel.cards][: len(before)] == before
    assert panel.cards[before.index("2.3.3-2")].status.word.text() == "Pass"
    session.edit("Move", session.shown)
    user.settle()
    assert "2.3.3-2" not in [card.finding.rule for card in panel.cards]


def test_a_fix_that_breaks_more_than_it_cures_is_folded_away(user):
    user.start_with(after_a_section())
    card = select(user, "MB_Aa01").cards[0]
    even = Fix("Even", 1.0, user.session.project, (card.finding,), (card.finding,), ())
    worse = replace(even, text="Worse", causes=(card.finding, card.finding))
    card.layout().addWidget(fixes := FixList(card))
    fixes.show_fixes(Fixes((even, worse)), opened=True)
    user.settle()
    assert [button.fix for button in fixes.buttons] == [even]
    assert f"MB_Aa01: {card.title.text()} ({card.finding.rule})" in fixes.buttons[0].accessibleName()
    user.push(fixes, "Fixes that break more: 1")
    assert [button.fix for button in fixes.buttons] == [even, worse]


def assert_answers_show(user):
    """Selects each marker board. Nothing is scrolled."""
    window, panel, places = user.window, user.window.side_panel, set()
    screen = window.screen().availableGeometry()
    boards = list(user.session.project.objects.every(MarkerBoard))
    assert len(boards) > 3
    for board in boards:
        user.session.select([board.id])
        user.settle()
        assert panel.title.text() == board.name
        places.add(on_screen(panel.answers).getRect())
        for topic in MAIN_TOPICS:
            row = panel.answers.rows[topic]
            assert screen.contains(on_screen(row)) and seen_part(row) == row.rect()
            for label in row.name, row.status.word, *([row.figures, row.margin] if row.margin.text() else []):
                assert label.isVisible() and seen_part(label) == label.rect()
                assert label.fontMetrics().horizontalAdvance(label.text()) <= label.width(), label.text()
            worst = worst_status(each for each in user.session.findings_of(board.id) if each.topic is topic)
            assert row.finding.status.rank <= worst.rank and row.status.word.text() == row.finding.status.label
        for button in panel.fields_button, panel.site_button, panel.view_button:
            assert button.isVisible() and button.width() >= button.sizeHint().width(), button.text()
    assert len(places) == 1, "the rows moved"
    assert screen.contains(window.frameGeometry())
    assert window.minimumSizeHint().height() < 690, "no room for a title bar and a task bar"
    for bar in window.findChildren(QTabBar):
        if not bar.visibleRegion().isEmpty():
            assert bar.width() >= bar.sizeHint().width(), bar.tabText(0)


@pytest.mark.slow
def test_every_marker_board_in_every_language(window, qtbot):
    folders = [shared("cases", "real", name) for name in ("copenhagen", "arna")]
    if QGuiApplication.platformName() == "offscreen":
        run_on_a_screen(test_every_marker_board_in_every_language, window_manager=True)
        return
    window.hide()
    sample = open_path(ROOT / "sample_surveys" / "s-bane").project
    copenhagen, arna = (open_path(folder).project for folder in folders)
    arna = propose_boards(arna, None, None, []).project
    for language in "da", "nb", "en":
        apply_language(language)
        qtbot.addWidget(first := MainWindow())
        show_on_screen(first)
        assert QTest.qWaitForWindowActive(first)
        qtbot.waitUntil(lambda first=first: first.frameGeometry() == first.screen().availableGeometry())
        first.workspace.legal.set_enabled(False)  # the views take most of the time, and do not bear on the panel
        for view in first.plan, first.diagram:
            view.setUpdatesEnabled(False)
        try:
            for made in sample, copenhagen, arna:
                (user := User(first, qtbot)).start_with(made)
                assert_answers_show(user)
        finally:
            first.session.shut_down()
            first.hide()

"""Stating where obstacles were surveyed: on a finding, and in the import wizard."""

import pytest
from PySide6.QtWidgets import QPushButton

from building import add, project, straight, track
from lineside.model.findings import Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.survey.import_account import Unread


def sight(user, name):
    user.settle()
    return [each.status for each in user.session.findings_of(user.item(name).id) if each.topic is Topic.VISIBILITY]


def push_on_card(user, text):
    panel = user.window.side_panel
    user.unfold()
    (card,) = (card for card in panel.cards if card.finding.topic is Topic.VISIBILITY)
    (button,) = (button for button in card.findChildren(QPushButton) if button.text() == text and button.isVisible())
    panel.reveal(button)
    assert button.visibleRegion().boundingRect() == button.rect()
    user.push(card, text)


def test_a_finding_states_coverage_in_one_click_and_one_undo_step(user):
    made = project(straight(), track("2", [(500, 40), (950, 0)]), surveyed=None)
    for name, at in ("MB", 1000), ("MB_Far", 2500):
        made = add(made, MarkerBoard, name, at, direction="up", side="right")
    user.start_with(made)
    user.session.select([user.item("MB").id])
    assert sight(user, "MB") == [Status.NOT_CHECKED]
    push_on_card(user, "It is surveyed here")
    assert (sight(user, "MB"), sight(user, "MB_Far")) == ([Status.PASS], [Status.NOT_CHECKED])
    assert [round(each.end - each.start) for each in user.session.project.surveyed] == [136, 86]
    user.choose("undo")
    assert user.session.project is made and sight(user, "MB") == [Status.NOT_CHECKED]
    push_on_card(user, "All is surveyed")
    assert sight(user, "MB") == sight(user, "MB_Far") == [Status.PASS]
    user.choose("undo")
    assert user.session.project is made


def test_a_finding_leaves_unread_data_out_in_one_undo_step(user):
    made = project(straight(), unread=(Unread("walls.dwg", "obstacles"),))
    user.start_with(add(made, MarkerBoard, "MB", 1000, direction="up", side="right"))
    user.session.select([user.item("MB").id])
    assert sight(user, "MB") == [Status.NOT_CHECKED]
    push_on_card(user, "Leave it out")
    assert sight(user, "MB") == [Status.PASS]
    user.choose("undo")
    assert sight(user, "MB") == [Status.NOT_CHECKED]


@pytest.mark.parametrize("into_open", [False, True])
@pytest.mark.parametrize("states", [False, True])
def test_the_wizard_asks_for_coverage(user, tmp_path, into_open, states):
    file = tmp_path / "tracks.csv"
    file.write_text("track,x,y,z\n9,500000,6169000,10\n9,501000,6169000,10\n")
    made = project(track("1", [(500000, 6169050), (501000, 6169050)]), surveyed=None)
    if into_open:
        user.start_with(made)

    def answer(dialog):
        dialog.target.setCurrentIndex(int(into_open))
        user.qtbot.waitUntil(lambda: dialog.is_current)
        assert dialog.surveyed.visibleRegion().boundingRect() == dialog.surveyed.rect()
        assert dialog.coverage.isVisible() and "Is all that may hide a board in the data?" in dialog.coverage.text()
        if states:
            user.press("Alt+V", "Down")
            user.qtbot.waitUntil(lambda: dialog.is_current)
            assert "every track" in dialog.coverage.text()
        user.push(dialog, "Import")

    with user.answering(user.naming(file), answer):
        user.press("Ctrl+I")
    assert (user.session.project.surveyed, len(user.session.project.tracks)) == (
        "all" if states else None,
        1 + into_open,
    )
    if into_open:
        user.choose("undo")
        assert user.session.project is made

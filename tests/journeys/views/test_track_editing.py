"""Selecting, joining, changing and drawing tracks with the mouse and the keys. Each edit is one undo step."""

from contextlib import contextmanager

import pytest

from building import ROOT, add, project, straight, track
from lineside.model.kinds import MarkerBoard, Station

pytestmark = pytest.mark.slow


@pytest.fixture
def user(user):
    pieces = track("71", [(0, 20), (400, 20)], level=None), track("72", [(900, 20), (400, 20)], level=None)
    line = project(straight(length=900, start=5000, level=None), *pieces)
    line = add(line, MarkerBoard, "MB_A01", 150, "72", direction="up", side="right")
    user.start_with(add(line, Station, "Aby", 50, end=150))
    user.window.plan.look_at(450, 10, 1.5)
    return user


@contextmanager
def one_step(user, name):
    before = user.session.project
    yield
    after = user.session.project
    assert user.session.history.undo_name == name
    user.session.undo()
    assert user.session.project is before
    user.settle()
    user.session.redo()
    user.settle()
    assert user.session.project is after


def click(user, x, y):
    user.click(user.window.plan, user.ground(x, y))


def filling(user, *texts):
    def answer(dialog):
        for box, text in zip(dialog.inputs, texts, strict=False):
            user.click(box)
            user.type(text)
        user.press("Return")

    return user.answering(answer)


def test_two_clicks_join_pieces_and_the_board_stays_on_the_ground(user):
    spot = user.session.project.place(user.item("MB_A01"))
    user.press("J")
    click(user, 200, 20)
    user.press("Ctrl+0")  # a command between the clicks keeps the first
    with one_step(user, "Join into one track"), filling(user, "2"):
        click(user, 600, 20)
    assert list(user.session.project.tracks) == ["1", "2"]
    assert (user.mileage("MB_A01"), user.item("MB_A01").direction) == ("0+750.000", "down")
    assert user.session.project.place(user.item("MB_A01")) == pytest.approx(spot)


def test_a_clicked_track_is_renamed_reversed_split_and_deleted(user):
    panel = user.window.side_panel
    click(user, 600, 20)
    assert panel.title.text() == "Track 72"
    user.press("F2")
    user.type("1")
    user.press("Return")
    assert "there is a track 1 already" in user.window.tracks.form.problem.text().lower()
    with one_step(user, "Rename track 72"):
        user.type("B")
        user.press("Return")
        assert panel.title.text() == "Track B"
    click(user, 600, 20)
    with one_step(user, "Reverse track B"):
        user.push(panel, "Reverse")
    assert user.mileage("MB_A01") == "0+350.000"
    with one_step(user, "Split track B"), filling(user, "0+300", "C"):
        user.push(panel, "Split…")
    assert user.item("MB_A01").position.track == "C"
    click(user, 850, 20)
    with one_step(user, "Delete track C"):
        user.press("Del")
    assert list(user.session.project.tracks) == ["1", "71", "B"] and panel.title.text() == "Nothing selected"


def test_a_track_within_a_station_is_selected_by_the_second_click(user):
    for title in "Aby", "Track 1":
        click(user, 100, 0)
        assert user.window.side_panel.title.text() == title
    user.press("Esc")
    assert user.window.workspace.chosen_track is None


def test_mileage_and_level_are_set_by_a_known_place_and_mileage_from_the_neighbour(user):
    click(user, 600, 20)
    with one_step(user, "Set the mileage of track 72"), filling(user, "12+345", "MB_A01"):
        user.push(user.window.side_panel, "Set the mileage…")
    assert user.mileage("MB_A01") == "12+345.000"

    def from_neighbour(dialog):
        user.pick(dialog.form.itemAt(0, dialog.form.ItemRole.FieldRole).widget(), "Track 1")
        user.push(dialog, "OK")

    with user.answering(from_neighbour):
        user.push(user.window.side_panel, "Set the mileage…")
    assert user.mileage("MB_A01") == "5+750.000"
    with filling(user, "12,5"):
        user.push(user.window.side_panel, "Set the level…")
    assert user.session.project.tracks["72"].altitude(100) == 12.5


@pytest.mark.parametrize(
    ("tool", "step", "clicks", "texts", "end"),
    [
        ("crossover", "Draw a crossover", [(200, 0), (350, 20)], ["X", "5+200", "0+350"], (350, 20)),
        ("siding", "Draw a siding", [(400, 0), (700, -20)], ["X", "5+400", "5+700", "4,5"], (700, -4.5)),
        ("extension", "Extend track 1", [(880, 0), (940, 0)], ["60"], (960, 0)),
    ],
)
def test_drawn_track_lies_where_it_was_typed_and_says_that_it_is_drawn(user, tool, step, clicks, texts, end):
    user.choose(f"track.{tool}")
    click(user, *clicks[0])
    with one_step(user, step):
        with filling(user, *texts):
            click(user, *clicks[1])
        assert "Drawn, and not surveyed" in user.window.side_panel.note.text()
    (drawn,) = [each for each in user.session.project.tracks.values() if each.drawn]
    assert drawn.line.point(drawn.length) == pytest.approx(end, abs=0.001)


def test_the_wizard_offers_to_chain_numbered_pieces(user):
    def chain(dialog):
        user.qtbot.waitUntil(dialog.chain.isVisible)
        user.push(dialog, "Chain 11 numbered pieces into through tracks (2)")
        user.push(dialog, "Import")
        user.qtbot.waitUntil(lambda: not dialog.isVisible())

    with user.answering(chain):
        user.window.files.open(ROOT / "sample_surveys" / "raw-delivery")
    assert [round(each.length, -1) for each in user.session.project.tracks.values()] == [2800, 2800]

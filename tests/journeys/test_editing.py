"""Placing, moving, copying and annotating, with the mouse and the keys. Each is one named undo step."""

from contextlib import contextmanager
from dataclasses import replace

import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from building import add, project, straight
from driving import seen_part
from lineside.design.new_objects import new_object_at
from lineside.design.object_names import with_safe_names
from lineside.formats.project_file.store import load_project
from lineside.model.kinds import CountDownBoard, MarkerBoard, Platform, RfidTag
from lineside.model.position import Position, Side
from lineside.network.network import Network
from lineside.ui.panels.photo_strip import PhotoStrip

Keys = Qt.KeyboardModifier


@pytest.fixture
def user(user):
    line = project(straight(length=1200), straight("2", length=1200, y=25))
    line = add(line, MarkerBoard, "MB_Li09", 600, direction="up", side="right")
    line = add(line, CountDownBoard, "CD_A", 450, direction="up", side="right", bars=2, serves="MB_Li09")
    line = add(line, RfidTag, "TAG_A", 560.4, direction="up", serves="MB_Li09")
    user.start_with(add(line, Platform, "PL_A", 680, end=740, side="right"))
    user.window.plan.look_at(600, 0, 0.6)
    return user


@contextmanager
def one_step(user, name):
    before = user.session.project
    yield
    after = user.session.project
    assert after is not before
    assert user.window.commands["undo"].text() == f"&Undo: {name}"
    user.window.plan.setFocus()
    user.press("Ctrl+Z")
    assert user.session.project is before
    user.press("Ctrl+Y")
    assert user.session.project is after


def distances(user, *names):
    return pytest.approx([user.item(name).position.distance for name in names], abs=1e-6)


def pick(user, name, keys=Keys.NoModifier):
    user.click(user.window.plan, user.symbol(user.window.plan, name), keys)


def fill(user, editors, **texts):
    for name, text in texts.items():
        user.click(editors[name].input)
        user.type(text)
        if popup := QApplication.activePopupWidget():
            popup.hide()
    user.press("Return")


def menu_at(view, at):
    top = view.window()
    QTest.mouseClick(top.windowHandle(), Qt.MouseButton.RightButton, pos=view.viewport().mapTo(top, at.toPoint()))
    QApplication.processEvents()
    menu = QApplication.activePopupWidget()
    return menu, {action.objectName(): QPointF(menu.actionGeometry(action).center()) for action in menu.actions()}


@pytest.mark.slow
def test_every_kind_is_placed_by_click(user):
    plan = user.window.plan
    for kind in user.session.kinds:
        line = user.session.project
        new = new_object_at(line, Network.of(line), kind, Position("1", 500), Side.RIGHT)
        name = with_safe_names(line, Network.of(line), [new])[0].name
        with one_step(user, f"Add {name}"):
            user.choose(f"place.{kind.name}")
            user.click(plan, user.ground(500, -4))
            if kind.has_length:
                user.click(plan, user.ground(470, -4))
        item = user.item(name)
        assert (item.kind, item.position.track) == (kind, "1")
        assert item.span == (470 if kind.has_length else 500, 500), kind.name
        assert item.lateral >= 0
        user.session.undo()  # or the next kind would snap to the legal edge that this one makes


@pytest.mark.parametrize(
    ("text", "distance", "lateral"),
    [("0+123.4", 123.4, 2.5), ("400 m before MB_Li09", 200, 2.5), ("321.5 3.1", 321.5, -3.1)],
)
def test_a_place_is_typed(user, text, distance, lateral):
    with one_step(user, "Add MB_Li01"), user.answering(user.typing(text)):
        user.press("Ctrl+M")
    assert (user.item("MB_Li01").position.distance, user.item("MB_Li01").lateral) == pytest.approx((distance, lateral))


def test_a_click_snaps_to_metres_and_objects_unless_alt_is_held(user):
    user.window.plan.look_at(550, 0, 0.2)
    for x, keys in (540.3, Keys.NoModifier), (560.0, Keys.NoModifier), (530.4, Keys.AltModifier):
        user.press("B")
        user.click(user.window.plan, user.ground(x, 0), keys)
    assert distances(user, "FB_000001", "FB_000002") == [540, 560.4]
    assert user.item("FB_000003").position.distance == pytest.approx(530.4, abs=0.11)


def test_what_serves_a_board_moves_rigidly_with_it_unless_pinned(user):
    pick(user, "MB_Li09")
    user.choose("rigid_move")
    for key in "Shift+Right", "Left", "Ctrl+Right":
        with one_step(user, "Nudge MB_Li09"):
            user.press(key)
    assert distances(user, "MB_Li09", "CD_A", "TAG_A") == [609.1, 459.1, 569.5]
    pick(user, "CD_A")
    with one_step(user, "Pin CD_A"):
        user.choose("pin")
    held = user.symbol(user.window.plan, "MB_Li09")
    with one_step(user, "Move MB_Li09"):
        user.drag(user.window.plan, held, held + user.ground(640, 0) - user.ground(609.1, 0))
    assert distances(user, "MB_Li09", "CD_A", "TAG_A") == [640, 459.1, 600.4]


def test_several_are_selected_nudged_and_deleted(user):
    pick(user, "CD_A")
    pick(user, "TAG_A", Keys.ControlModifier)
    with one_step(user, "Nudge 2 objects"):
        user.press("Right")
    assert distances(user, "MB_Li09", "CD_A", "TAG_A") == [600, 451, 561.4]
    user.press("Esc")
    user.drag(user.window.plan, user.ground(540, 15), user.ground(620, -30), Keys.ShiftModifier)
    with one_step(user, "Delete 2 objects"):
        user.press("Del")
    assert [item.name for item in user.session.project.objects] == ["CD_A", "PL_A"]


@pytest.mark.parametrize("view", ["plan", "diagram"])
def test_a_platform_is_resized_and_moved(user, view):
    view = getattr(user.window, view)
    view.look_at(700, view.middle[1], 0.4)
    user.click(view, user.at(view, "1", "0+700"))
    with one_step(user, "Resize PL_A"):
        user.drag(view, user.at(view, "1", "0+740"), user.at(view, "1", "0+770"))
    with one_step(user, "Move PL_A"):
        user.drag(view, user.at(view, "1", "0+720"), user.at(view, "1", "0+700"))
    assert user.item("PL_A").span == (660, 750)


@pytest.mark.parametrize("view", ["plan", "diagram"])
def test_a_right_click_copies_a_board_with_what_serves_it(user, view):
    view = getattr(user.window, view)
    menu, entries = menu_at(view, user.symbol(view, "MB_Li09"))
    assert "pin" not in entries
    with one_step(user, "Copy MB_Li09 to track 2"):
        user.click(menu, entries["copy_to_track"])
    assert (user.item("CD_Li02_2").position.track, user.item("CD_Li02_2").serves) == ("2", "MB_Li02")  # the left track
    user.press("Esc")
    pick(user, "MB_Li09")
    with one_step(user, "Copy MB_Li09 to the other direction"):
        user.press("Ctrl+Shift+D")
    assert (user.mileage("CD_Li01_2"), user.item("CD_Li01_2").direction) == ("0+750.000", "down")


def test_obstacles_are_drawn_edited_moved_and_deleted(user):
    plan, session = user.window.plan, user.session
    corners = [(480, -30), (520, -30), (520, -60)]
    for number, (form, count) in enumerate([("outline", 3), ("wall", 2), ("point", 1)], 1):
        with one_step(user, f"Add OB_0{number}"):
            user.choose(f"obstacle.{form}")
            for x, y in corners[:count]:
                user.click(plan, user.ground(x + 60 * number, y))
            if count > 1:
                user.press("Return")
    assert [item.geometry.geom_type for item in session.project.obstacles] == ["Polygon", "LineString", "Point"]
    user.click(plan, user.ground(570, -38))
    assert user.window.side_panel.title.text() == "OB_01"
    with one_step(user, "Change OB_01"):
        fill(user, user.window.editing.obstacle_form.editors, height="3,5")
    with one_step(user, "Move OB_01"):
        user.drag(plan, user.ground(570, -38), user.ground(540, -26))
    with one_step(user, "Nudge OB_01"):
        user.press("Shift+Right")
    assert session.project.obstacles[0].height == 3.5
    assert session.project.obstacles[0].geometry.bounds == pytest.approx((520, -48, 560, -18), abs=1)
    with one_step(user, "Delete OB_01"):
        user.press("Del")
    user.press("Del")
    assert [item.name for item in session.project.obstacles] == ["OB_02", "OB_03"]


def test_a_typed_obstacle_hides_a_board(user):
    def answer(dialog):
        fill(user, dialog.editors, mileage="0+590", end="0+580")
        assert "offset" in dialog.problem.text()
        fill(user, dialog.editors, offset="1.9", width="3", height="4", name="Hut")

    with one_step(user, "Add Hut"), user.answering(answer):
        user.choose("obstacle_at")
    user.settle()
    assert user.session.project.obstacles[0].geometry.bounds == pytest.approx((580, -4.9, 590, -1.9))
    found = user.session.findings_of(user.item("MB_Li09").id)
    assert [(each.status, each.cause) for each in found if each.rule == "2.3.2-5"] == [("fail", "Hut")]


def test_a_note_and_a_photo_stay_with_their_object(user, tmp_path):
    Image.new("RGB", (400, 300), "teal").save(tmp_path / "site.jpg")
    (tmp_path / "list.jpg").write_text("no picture")
    strip, heard = next(each for each in user.window.findChildren(PhotoStrip) if type(each) is PhotoStrip), []
    pick(user, "MB_Li09")
    with one_step(user, "Change MB_Li09"):
        user.choose("note")
        user.type("Cable duct here")
        user.press("Return")
    with user.answering(user.naming(tmp_path / "list.jpg"), user.pushing("OK", heard)):
        user.choose("add_photos")
    assert "not a picture" in heard[0]
    with one_step(user, "Add photos to MB_Li09"), user.answering(user.naming(tmp_path / "site.jpg")):
        user.choose("add_photos")
    assert seen_part(strip.thumbnails[0]) == strip.thumbnails[0].rect() and strip.thumbnails[0].isVisible()
    assert user.window.side_panel.site_button.text().startswith("On site (")
    with user.answering(user.naming(tmp_path / "line.gpkg")):
        user.press("Ctrl+S")
    saved = load_project(tmp_path / "line.gpkg")
    assert (saved.objects[1].note, [photo.name for photo in saved.photos_of(1)]) == ("Cable duct here", ["site.jpg"])
    user.press("Del")
    assert not user.session.project.photos
    user.press("Ctrl+Z")
    pick(user, "MB_Li09")
    user.settle()
    user.window.side_panel.reveal(strip)
    with one_step(user, "Remove photo site.jpg"), user.answering(user.pushing("Remove photo")):
        user.click(strip.thumbnails[0])
    assert not strip.thumbnails


def test_escape_gives_up_a_drag(user):
    plan, held = user.window.plan, user.symbol(user.window.plan, "MB_Li09")
    user.hold(plan, held)
    user.hover(plan, held + QPointF(40, 0))
    assert user.mileage("MB_Li09") != "0+600.000"
    user.press("Esc")
    user.let_go(plan, held + QPointF(40, 0))
    assert (user.mileage("MB_Li09"), user.session.history.undo_name) == ("0+600.000", None)


def test_an_outline_that_crosses_itself_can_be_put_right(user):
    user.choose("obstacle.outline")
    for corner in (500, -20), (540, -20), (500, -50), (540, -50):
        user.click(user.window.plan, user.ground(*corner))
    user.press("Return")
    assert not user.session.project.obstacles
    user.press("Backspace", "Backspace")
    user.double_click(user.window.plan, user.ground(540, -50))
    assert user.session.project.obstacles[0].geometry.area == pytest.approx(600, rel=0.05)


def test_between_two_tracks_the_user_says_which_to_copy_to(user):
    line = user.session.project
    user.start_with(replace(line, tracks={**line.tracks, "3": straight("3", length=1200, y=-28)}))
    user.window.plan.look_at(600, 0, 0.6)
    pick(user, "MB_Li09")
    with one_step(user, "Copy MB_Li09 to track 3"), user.answering(lambda _: user.press("Down", "Return")):
        user.press("Ctrl+D")
    assert user.item("MB_Li01").position.track == "3"

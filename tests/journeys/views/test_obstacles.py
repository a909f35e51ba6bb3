"""An obstacle's place, note and photos, and the boards that it hides."""

from dataclasses import replace

import pytest
import shapely
from PIL import Image
from PySide6.QtCore import QPointF

from building import add, project, straight
from driving import assert_visible
from lineside.design import obstacles
from lineside.design.resurvey.carry_objects import Keep
from lineside.design.resurvey.replace_survey import resurveyed
from lineside.design.revisions.issue import design_of
from lineside.formats.project_file.store import load_project
from lineside.model.kinds import MarkerBoard
from lineside.model.records.site_records import Photo
from lineside.model.survey.obstacle import Obstacle
from lineside.network.network import Network
from lineside.ui.panels.obstacle_details import ObstaclePhotos

HUT = Obstacle("Hut", shapely.box(580, -4.9, 590, -1.9), height=4.0)
SHED = Obstacle("Shed", shapely.box(100, 200, 110, 205), height=4.0)
LINE = replace(project(straight(length=1200), straight("2", length=1200, y=25)), obstacles=(SHED, HUT))


@pytest.mark.slow
def test_an_obstacle_is_found_retyped_and_annotated(user, tmp_path):
    user.start_with(add(LINE, MarkerBoard, "MB_Li09", 600, direction="up", side="right"))
    form, hidden = user.window.editing.obstacle_form, user.window.editing.obstacle_form.hidden

    def enter(name, text):
        user.click(form.editors[name].input)
        user.type(text)
        user.press("Return")
        user.settle()

    user.go_to("shed")
    assert_visible(user.window.plan, user.ground(105, 202).toPoint())
    assert (user.window.workspace.chosen_obstacle, hidden.rows.count()) == (SHED, 0)
    user.go_to("Hut")
    assert [form.editors[name].text() for name in ("mileage", "side", "offset")] == ["0+585.000", "right", "3.4"]
    user.click(hidden.rows, QPointF(hidden.rows.visualItemRect(hidden.rows.item(0)).center()))
    assert user.session.subject.name == "MB_Li09"
    user.go_to("Hut")
    enter("mileage", "0,700")
    user.pick(form.editors["side"].input, "Left")
    enter("offset", "20,5")  # nearer to track 2
    assert user.session.project.obstacles[1].geometry.bounds == pytest.approx((695, 19, 705, 22))
    assert (form.editors["track"].text(), form.editors["offset"].text(), hidden.rows.count()) == ("1", "20.5", 0)
    user.choose("note")
    user.type("To be pulled down")
    user.press("Return")
    Image.new("RGB", (400, 300), "teal").save(tmp_path / "hut.jpg")
    with user.answering(user.naming(tmp_path / "hut.jpg")):
        user.choose("add_photos")
    user.settle()
    assert_visible(user.window.findChild(ObstaclePhotos).thumbnails[0])
    with user.answering(user.naming(tmp_path / "line.gpkg")):
        user.press("Ctrl+S")
    saved = load_project(tmp_path / "line.gpkg")
    assert saved.obstacles[1].note == "To be pulled down"
    assert [len(saved.photos_of_obstacle(item)) for item in saved.obstacles] == [0, 1]
    assert not obstacles.replaced(saved, 1).photos


def test_a_curved_wall_is_measured_where_it_stands():
    wall = Obstacle("Wall", shapely.LineString([(100, -40), (200, -4), (300, -40)]))
    place, offset = obstacles.abreast(Network.of(LINE), wall)
    assert (place.distance, offset) == pytest.approx((200, 4))


def annotated():
    line = obstacles.replaced(LINE, 1, replace(HUT, note="Asbestos"))
    return obstacles.with_photos(line, 1, [Photo(0, "hut.jpg", b"large", b"small")])


@pytest.mark.parametrize(("name", "shift", "is_same"), [("B17", 0.5, True), ("Hut", 6, True), ("B17", 6, False)])
def test_a_note_and_photos_outlast_a_new_survey(name, shift, is_same):
    new = Obstacle(name, obstacles.displaced(HUT, shift, 0).geometry, height=5.0)
    result = resurveyed(annotated(), replace(LINE, obstacles=(new,)), Keep.GROUND)
    *others, noted = result.project.obstacles
    assert (noted.note, len(result.project.photos_of_obstacle(noted))) == ("Asbestos", 1)
    assert (others, noted.height) == (([], 5.0) if is_same else ([new], 4.0))
    assert any("Hut is not in the new survey" in note for note in result.notes) != is_same


def test_a_note_is_no_change_of_design():
    assert design_of(annotated()).digests == design_of(LINE).digests

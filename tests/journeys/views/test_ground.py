"""What is surveyed, the terrain and the cloud, as the plan and the line diagram show them."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRect

import building
from lineside.formats.survey.loader import open_path
from lineside.model.kinds import Balise
from lineside.model.position import Stretch
from lineside.ui.views import ground_profiles
from lineside.ui.views.diagram.lane_canvas import band_boxes


@pytest.fixture(scope="module")
def sample():
    return open_path(building.ROOT / "sample_surveys" / "s-bane").project


def drawn(user, view):
    plan = user.window.plan
    for _ in range(2):
        view.picture()
        user.qtbot.waitUntil(
            lambda: not any(each.is_busy for each in (view.workspace.ground_profiles, plan.terrain, plan.cloud)),
            timeout=20_000,
        )
    return view.picture().toImage()


def shows(user, view, layer, box):
    """Whether hiding a layer changes what is drawn in a box, or round a pixel."""
    box = QRect(round(box.x()) - 6, round(box.y()) - 6, 12, 12) if isinstance(box, QPointF) else box.toRect()
    assert view.viewport().rect().intersects(box)
    before = drawn(user, view).copy(box)
    view.workspace.show_layer(layer, False)
    after = drawn(user, view).copy(box)
    view.workspace.show_layer(layer, True)
    return before != after


def beside(user, distance, offset):
    return QPointF(*user.window.plan.to_pixels(np.array(user.session.project.tracks["1"].line.point(distance, offset))))


def test_only_unsurveyed_track_is_marked_in_both_views(user):
    user.start_with(building.project(building.straight(), surveyed=(Stretch("1", 0, 1000), Stretch("1", 1600, 3000))))
    for view in user.window.plan, user.window.diagram:
        marked = [shows(user, view, "unsurveyed", user.at(view, "1", at)) for at in ("0+900", "1+300", "1+700")]
        assert marked == [False, True, False]
    user.start_with(building.project(building.straight(), surveyed="all"))
    for view in user.window.plan, user.window.diagram:
        assert not shows(user, view, "unsurveyed", view.frame())


def test_a_drag_works_nothing_out_again(user, monkeypatch):
    user.start_with(building.add(building.project(building.straight(), surveyed=None), Balise, "B", 1000.0))
    plan, asked = user.window.plan, []
    drawn(user, plan)
    monkeypatch.setattr(ground_profiles, "unsurveyed_stretches", lambda *given: asked.append(given) or [])
    user.drag(plan, user.symbol(plan, "B"), user.at(plan, "1", "1+500"))
    assert user.item("B").position.distance > 1400
    assert shows(user, plan, "unsurveyed", user.at(plan, "1", "2+000"))
    assert not asked


def test_terrain_shows_where_it_has_data_and_the_cloud_when_zoomed_in(user, sample):
    user.start_with(sample)
    plan, diagram = user.window.plan, user.window.diagram
    assert not shows(user, plan, "cloud", plan.frame())
    assert shows(user, diagram, "terrain", band_boxes(diagram)["altitude"])
    plan.look_at(*sample.tracks["1"].line.point(1372), 0.8)
    assert shows(user, plan, "terrain", beside(user, 1372, 45))
    assert not shows(user, plan, "terrain", beside(user, 1372, 90))
    assert shows(user, plan, "cloud", beside(user, 1372, 14))
    assert not shows(user, plan, "cloud", beside(user, 1500, 14))


def test_mileage_ticks_name_their_track_if_several_have_them(user):
    def ticks(*tracks):
        user.start_with(building.project(*tracks))
        user.window.plan.picture()
        return {label[1] for label in user.window.plan.labels.placed if label[1].startswith("1+000")}

    assert ticks(building.straight()) == {"1+000"}
    assert ticks(building.straight(), building.straight("2", y=600.0)) == {"1+000, track 1", "1+000, track 2"}

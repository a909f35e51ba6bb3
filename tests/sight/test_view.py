"""Views whose answers follow from plain geometry."""

import math

import pytest
import shapely

from building import add, named, project, straight
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import MarkerBoard
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.view import Hindrance


def scene_of(*obstacles, rails=(), **values):
    """A board at x = 1000 whose face reaches from y = -2.15 to -2.85, and from 1.8 to 2.5 m above rail."""
    scene = project(*(rails or [straight()]), obstacles=obstacles)
    return add(scene, MarkerBoard, "board", 1000, direction="up", side="right", **values)


def view_of(scene):
    site, board = Site(Snapshot.of(scene)), named(scene, "board")
    (path,) = site.approaches(board)
    return site.view(board, path)


def wall(**levels):
    """Its near end hides the outer edge of the face from 20 × 2.85 / (2.85 − 2) = 67.06 m."""
    return Obstacle("wall", shapely.LineString([(980, -2), (980, -9)]), **levels)


def test_an_open_view_is_searched_for_300_m():
    view = view_of(scene_of())
    assert (view.distance, view.gaps) == (300, ())


def test_the_view_ends_at_the_last_tenth_of_a_metre_that_is_clear():
    (gap,) = view_of(scene_of(wall())).gaps
    assert (gap.start, gap.blocker.name, gap.blocker.along) == (67.0, "wall", pytest.approx(20))
    assert (*gap.line.eye, *gap.line.target) == pytest.approx((933, 0, 1000, -2.85))


@pytest.mark.parametrize(
    ("levels", "distance"),
    [({"height": 1.8}, 300), ({"height": 2.2}, 67), ({"top": 11.8}, 300), ({"base": 12.7}, 300), ({"base": 12.5}, 67)],
)
def test_a_line_may_pass_over_or_under(levels, distance):
    assert view_of(scene_of(wall(**levels))).distance == distance


@pytest.mark.parametrize("gradient", [-30, 0, 30])
@pytest.mark.parametrize(("height", "distance"), [(1.85, 300), (2.1, 67)])
def test_a_height_follows_the_gradient(gradient, height, distance):
    """The lowest lines cross this wall 2.08 and 1.87 m above rail."""
    long_wall = Obstacle("wall", shapely.LineString([(700, -2), (980, -2)]), height=height)
    assert view_of(scene_of(long_wall, rails=[straight(gradient=gradient)])).distance == distance


def test_a_height_counts_from_the_nearest_rail():
    rails = straight(), straight("2", y=-3, level=12.0)
    assert view_of(scene_of(wall(height=1.0), rails=rails)).distance == 67


@pytest.mark.parametrize("x", [990.0, 990.3, 990.55, 990.8])
def test_a_thin_post_does_not_slip_between_two_eyes(x):
    view = view_of(scene_of(Obstacle("post", shapely.Point(x, -0.5), "mast", radius=0.002)))
    assert [gap.hindrance for gap in view.gaps] == [Hindrance.MAST] * 3
    assert view.distance == pytest.approx((1000 - x) * 2.85 / 2.35, abs=0.12)


def test_a_crest_hides_the_lower_edge():
    hill = Profile.from_points([ProfilePoint(0, 0), ProfilePoint(950, 33.25, 2000), ProfilePoint(1900, 0)])
    (gap,) = view_of(scene_of(rails=[straight(profile=hill)], height=0.1)).gaps
    assert gap.start == pytest.approx(math.sqrt(2 * 2000 * 0.1) + math.sqrt(2 * 2000 * 2.75), abs=0.3)
    assert gap.blocker.name == "crest"


@pytest.mark.parametrize("cant", [150, -150])
def test_the_eye_leans_towards_the_lower_rail(cant):
    rails = straight(cant=(CantPoint(0, cant), CantPoint(3000, cant)))
    exact = 20 * (2.85 - 2.75 * cant / 1500) / 0.85
    assert view_of(scene_of(wall(), rails=[rails])).distance == pytest.approx(exact - 0.05, abs=0.051)


@pytest.mark.parametrize(("at", "hidden"), [(1000, False), (999.5, True), (1000.5, False)])
def test_another_board_hides_it_unless_they_are_back_to_back(at, hidden):
    scene = add(scene_of(), MarkerBoard, "other", at, direction="down", side="left")
    assert {gap.blocker.name for gap in view_of(scene).gaps} == ({"other"} if hidden else set())


@pytest.mark.parametrize(("base", "hindrances"), [(None, [Hindrance.COVER]), (15.0, []), (12.0, [Hindrance.SOLID])])
def test_a_hall_over_the_track_needs_its_clearance(base, hindrances):
    hall = Obstacle("hall", shapely.box(600, -20, 1100, 20), base=base)
    assert [gap.hindrance for gap in view_of(scene_of(hall)).gaps] == hindrances

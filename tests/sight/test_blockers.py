"""Bridges, tunnels, platforms, trains, growth and vehicles, against answers from plain geometry."""

import math
from dataclasses import replace

import pytest
import shapely

from building import add, arc, change, named, project, straight, track
from lineside.errors import InputError
from lineside.formats.survey.survey_toml import read_survey
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.findings import Status
from lineside.model.kinds import MarkerBoard, Platform, Tunnel
from lineside.model.settings import VEHICLES
from lineside.model.survey.obstacle import Obstacle
from lineside.reports.front_matter import assumptions
from lineside.reports.listings import findings_data
from lineside.rules.common.sight.sighting_study import study_board
from lineside.rules.engine.checker import Checker, check


def line(*obstacles, rails=(), settings=None, **values):
    scene = project(*(rails or [straight()]), obstacles=obstacles, settings=settings or {})
    return add(scene, MarkerBoard, "board", 1000, **{"direction": "up", "side": "right", **values})


def worst(scene):
    return study_board(scene, named(scene, "board")).worst


def verdict(scene):
    (found,) = study_board(scene, named(scene, "board")).findings
    return found


def test_a_pass_under_a_bridge_by_two_centimetres_shows_as_such():
    found = verdict(line(Obstacle("bridge", shapely.box(900, -9, 910, 9), base=12.77, top=14)))
    assert found.status is Status.PASS
    assert "clears bridge by 0.02 m" in found.message


def test_a_canopy_whose_edges_are_far_away_counts_too():
    assert worst(line(Obstacle("roof", shapely.box(0, -50, 2000, 50), base=13.0))).clearance.room == pytest.approx(0.25)


def test_a_wall_just_behind_the_face_takes_no_clearance():
    assert not worst(line(Obstacle("wall", shapely.box(1000.05, -9, 1001, -2)))).clearance.name


@pytest.mark.parametrize("radius", [300, -300])
@pytest.mark.parametrize("axis", [0.0, 0.4])
def test_a_tunnel_wall_ends_the_view_on_a_curve(radius, axis):
    scene = line(rails=[track("1", arc(radius, 1200))])
    scene = add(scene, Tunnel, "tube", 500, end=1100, width=7.0, height=6.0, axis_offset=axis)
    inwards, size = -math.copysign(1, radius), abs(radius)
    wall = size - 3.5 - inwards * axis
    face = min(size - inwards * 2.15, size - inwards * 2.85)
    (gap,) = worst(scene).view.gaps
    assert gap.start == pytest.approx(size * (math.acos(wall / size) + math.acos(wall / face)), abs=0.3)
    assert gap.blocker.name == "tube"


def test_a_tunnel_roof_ends_the_view_in_a_dip():
    dip = Profile.from_points([ProfilePoint(0, 100), ProfilePoint(900, 10, 2000), ProfilePoint(1800, 100)])
    scene = add(line(rails=[straight(profile=dip)]), Tunnel, "tube", 0, end=1500, width=9.0, height=3.5)
    assert worst(scene).distance == pytest.approx(math.sqrt(4000 * 1.0) + math.sqrt(4000 * 0.75), abs=1)


@pytest.mark.parametrize(
    ("shape", "width", "distance"), [("box", 6.0, 300), ("box", 5.6, 0), ("arch", 6.0, 300), ("round", 5.8, 0)]
)
def test_a_board_outside_the_lining_is_hidden(shape, width, distance):
    assert worst(add(line(), Tunnel, "tube", 500, end=1100, width=width, height=5.5, shape=shape)).distance == distance


@pytest.mark.parametrize(
    ("y", "axis", "width", "distance"), [(4.5, 2.25, 11.0, 300), (4.5, 2.25, 10.0, 0), (15, 0, 6, 300)]
)
def test_a_tunnel_on_another_track_counts_if_it_holds_this_one(y, axis, width, distance):
    scene = line(rails=[straight(), straight("2", y=y)])
    scene = add(scene, Tunnel, "tube", 500, "2", end=1100, width=width, height=6.0, axis_offset=axis)
    assert worst(scene).distance == distance


@pytest.mark.parametrize(("end", "status"), [(900, Status.NOT_CHECKED), (800, Status.PASS)])
def test_a_tunnel_without_a_section_never_passes(end, status):
    assert verdict(add(line(), Tunnel, "tube", 500, end=end)).status is status


@pytest.mark.parametrize(
    ("side", "height", "hidden"), [("right", None, 1), (None, None, 1), ("left", None, 0), ("right", 0.3, 0)]
)
def test_a_platform_hides_a_low_board(side, height, hidden):
    scene = add(line(height=0.5), Platform, "quay", 900, end=998, side=side, height=height)
    assert [gap.gap.blocker.name for gap in worst(scene).gaps] == ["quay"] * hidden


def test_an_edit_to_a_platform_or_a_tunnel_reaches_the_board():
    quay = add(line(height=0.5), Platform, "quay", 900, end=998, side="right")
    low = change(quay, "quay", height=0.3)
    tube = add(low, Tunnel, "tube", 500, end=1100, width=5.0, height=6.0, axis_offset=0.0)
    checker, statuses = Checker(), []
    for scene in line(height=0.5), quay, low, tube, change(tube, "tube", width=8.0):
        checker.set_project(scene)
        checker.run_pending()
        assert checker.report().findings == check(scene).findings
        statuses += [found.status.value for found in checker.report().findings if found.sight_figures]
    assert statuses == ["pass", "fail", "pass", "fail", "pass"]


@pytest.mark.parametrize("shape", [shapely.Point(990, -3.5), shapely.LineString([(900, -3.5), (990, -3.5)])])
@pytest.mark.parametrize(
    ("kind", "growth", "status"), [("Tree", 0, "pass"), ("Tree", 1, "fail"), ("hedge", 4, "fail"), ("shed", 1, "pass")]
)
def test_vegetation_grows_sideways_and_up(shape, kind, growth, status):
    assert verdict(line(Obstacle("it", shape, kind, height=1.5), settings={"sight.growth": growth})).status == status


@pytest.mark.parametrize(
    ("option", "side", "status"), [(False, "left", "pass"), (True, "left", "fail"), (True, "right", "pass")]
)
def test_a_train_on_the_next_track(option, side, status):
    scene = line(rails=[straight(), straight("2", y=4.25)], settings={"sight.train_alongside": option}, side=side)
    assert verdict(scene).status == status


def test_the_worst_vehicle_counts_and_is_named():
    scene = line(Obstacle("wall", shapely.LineString([(900, -9), (900, -0.5)]), height=2.0))
    assert verdict(scene).status is Status.PASS
    scene = replace(scene, settings={VEHICLES.name: "Unit: 2,6 -0,5; Trolley: 1.5 0.5; Shunter: 3.1"})
    assert (verdict(scene).status, worst(scene).vehicle) == (Status.FAIL, "Trolley")
    assert "Trolley" in verdict(scene).message
    assert any(text.startswith("Trolley: 1.50 m") for _, text in assumptions(check(scene)))


@pytest.mark.parametrize("text", ["Unit", "Unit: 27", ": 2.5", "Unit: 2.5 3", "Unit: tall", "Unit: 2 0 1", "Unit: nan"])
def test_a_faulty_vehicle_is_refused(text):
    with pytest.raises(InputError, match="cannot be read"):
        VEHICLES.parse(text)


def test_a_survey_lists_vehicles(tmp_path):
    text = '[sight]\neye_offset = 0.4\n[[sight.vehicles]]\nname = "A"\neye_height = 2.6\n[[sight.vehicles]]\nname = "B"'
    (tmp_path / "survey.toml").write_text(text)
    assert read_survey(tmp_path / "survey.toml").settings[VEHICLES.name] == "A: 2.6 0.4; B: 2.75 0.4"


def test_gaps_are_given_in_metres_and_seconds():
    scene = line(Obstacle("M1", shapely.Point(950, -1), "mast"))
    (found,) = (each for each in findings_data(check(scene))["findings"] if "sight" in each)
    sight = found["sight"]
    assert (sight["unbroken"], sight["first_sight"], sight["clearance"]) == (found["measured"], 300, None)
    for gap in sight["gaps"]:
        assert gap["seconds"] == pytest.approx((gap["end"] - gap["start"]) / 25, abs=0.006)
    assert {gap["cause"] for gap in sight["gaps"]} == {"M1"}
    assert " m, or " in found["message"]

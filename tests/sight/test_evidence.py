"""Sight passes only on evidence, and leaving something out of a survey never turns a fail into a pass."""

from dataclasses import replace

import laspy
import numpy as np
import pytest
import shapely

from building import add, arc, change, named, project, shared, straight, track
from lineside.formats.survey.loader import add_layer
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.findings import Missing, Status
from lineside.model.kinds import CountDownBoard, MarkerBoard, Platform, Tunnel
from lineside.model.position import Stretch
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from scans import block, cloud


def judged(made, required=150):
    board, site = named(made, "M"), Site(Snapshot.of(made))
    return seen_for(board, site, site.approaches(board)[0], required)


def line(*tracks, at=400, direction="up", **more):
    made = project(*tracks or [straight(length=600)], **more)
    return add(made, MarkerBoard, "M", at, direction=direction, side="right")


class Curve:
    """A board on a curve, scanned from the air. The line from 150 m cuts 7 m inside the curve, 75 m from the board."""

    def __init__(self, radius=400, direction="up", density=8):
        self.track, self.direction = track("1", arc(radius, 300)), direction
        self.at, self.inside = 250 if direction == "up" else 50, -np.sign(radius)
        random = np.random.default_rng(0)
        self.along, self.aside = random.uniform((0, -6), (300, 24), (round(300 * 30 * density), 2)).T
        x, y, heading = self.track.line.frame(self.along)
        right = self.aside * self.inside
        self.plan = np.column_stack([x + right * np.sin(heading), y - right * np.cos(heading)])
        self.from_middle = self.along - (175 if direction == "up" else 125)
        self.far_house = (np.abs(self.from_middle) < 5) & (self.aside > 13) & (self.aside < 19)

    def scanned(self, roof=False, kept=True, classes=(2, 6), **more):
        is_roof, kept = self.far_house | roof, np.broadcast_to(kept, len(self.along))
        points = np.column_stack([self.plan, np.where(is_roof, 18.0, 9.6)])
        scan = cloud(points[kept], np.where(is_roof, classes[1], classes[0])[kept])
        return line(self.track, at=self.at, direction=self.direction, clouds=(scan,), **{"surveyed": None, **more})

    def house(self, length=10, near=4, far=10):
        return (np.abs(self.from_middle) < length / 2) & (self.aside > near) & (self.aside < far)


@pytest.mark.parametrize("classes", [(2, 6), (0, 0), (2, 1)])
@pytest.mark.parametrize(("radius", "direction", "density"), [(400, "up", 8), (400, "down", 3), (-400, "up", 20)])
def test_a_scan_passes_open_ground_but_no_roof_and_no_hole(radius, direction, density, classes):
    curve = Curve(radius, direction, density)
    found = judged(curve.scanned(classes=classes))
    assert found.status is Status.PASS and "scanned the ground under the sight lines" in found.message
    for surveyed in None, "all":
        for roof in curve.house(), curve.house(4, 3, 7), np.hypot(curve.from_middle, curve.aside - 5) < 3:
            found = judged(curve.scanned(roof, classes=classes, surveyed=surveyed))
            assert found.status is Status.REVIEW and "scanned roof" in found.message
    for kept in ~curve.house(), (curve.aside < 4) | curve.far_house:
        assert judged(curve.scanned(kept=kept, classes=classes)).missing is Missing.OBSTACLES


@pytest.mark.parametrize("kind", [0, 1, 2])
def test_a_scan_of_ground_alone_is_no_survey(kind):
    curve = Curve()
    bare = curve.scanned(kept=~curve.far_house, classes=(kind, 6))
    assert judged(bare).missing is Missing.OBSTACLES
    assert judged(replace(bare, surveyed="all")).status is Status.PASS
    elsewhere = curve.scanned(kept=curve.far_house).clouds
    assert judged(replace(bare, clouds=bare.clouds + elsewhere)).missing is Missing.OBSTACLES


@pytest.mark.parametrize("kind", [1, 5, 15])
def test_a_few_points_or_one_lamp_make_no_survey_of_bare_ground(kind):
    ground = block(np.r_[200:420:0.5], np.r_[-8:20:0.5], [9.6])
    scattered, lamp = block(np.r_[210:410:9], [15], [10.8]), block([209.9, 210.1], [13.9, 14.1], np.r_[9.6:14:0.1])
    for more in scattered[:1], scattered, lamp:
        scan = cloud(np.vstack([ground, more]), np.repeat([2, kind], [len(ground), len(more)]))
        assert judged(line(clouds=(scan,), surveyed=None)).missing is Missing.OBSTACLES


def test_rock_steps_make_no_survey_of_an_unclassed_terrain_model():
    ground = block(np.r_[200:420:0.5], np.r_[-8:30:0.5], [9.6])
    x, y, _ = ground.T
    for rock in (x < 230) & (y > 20), y > 10 + np.abs(x - 300), np.abs(y) > 5:
        scan = cloud(ground + np.outer(rock, (0, 0, 6)), 0)
        assert judged(line(clouds=(scan,), surveyed=None)).missing is Missing.OBSTACLES


@pytest.mark.parametrize("density", [0.6, 0.25, 0.11])
def test_a_roof_is_found_in_a_sparse_scan(density):
    curve = Curve(density=density)
    assert judged(curve.scanned(curve.house(20, 3, 12), surveyed="all")).status is Status.REVIEW


@pytest.mark.parametrize("spacing", [2, 3])
def test_a_sparse_scan_of_open_ground_has_no_roof(spacing):
    ground = block(np.r_[200:420:spacing], np.r_[-12:12:spacing], [9.6])
    assert judged(line(clouds=(cloud(ground),))).status is Status.PASS


def test_a_roof_on_its_own_never_passes_and_nor_does_one_that_is_switched_off():
    curve = Curve()
    alone = curve.scanned(curve.house(), curve.house(), (0, 0), surveyed="all")
    assert judged(alone).status is Status.REVIEW
    assert judged(curve.scanned(curve.house(), settings={"sight.cloud_classes_off": "6"})).status is Status.NOT_CHECKED


def test_a_canopy_with_ground_beneath_passes_and_a_bridge_does_once_its_base_is_given():
    ground = block(np.r_[200:420:0.25], np.r_[-8:8:0.25], [9.6])
    deck = block(np.r_[320:330:0.25], np.r_[-8:8:0.25], [16])
    assert judged(line(clouds=(cloud(np.vstack([ground, deck])),), surveyed=None)).status is Status.PASS
    from_above = line(clouds=(cloud(np.vstack([ground[np.abs(ground[:, 0] - 325) > 5], deck])),))
    assert judged(from_above).status is Status.REVIEW
    bridge = Obstacle("bridge", shapely.box(320, -8, 330, 8), base=15, top=16)
    assert judged(replace(from_above, obstacles=(bridge,))).status is Status.PASS
    assert judged(add(from_above, Tunnel, "T", 320, end=330, width=9, height=5.5, shape="box")).status is Status.PASS


@pytest.mark.parametrize("classed", [True, False])
def test_a_real_aerial_scan_passes_a_square_but_neither_a_house_nor_a_canal(classed):
    file = laspy.read(shared("data", "lidar-terrain", "ahn3_cropped_2.laz"))
    points, classes = np.column_stack([file.x - 85000, file.y - 447412, file.z]), np.array(file.classification)
    scan, ground = cloud(points, classes * classed), cloud(points[classes == 2], 2 * classed)

    def status(start, end, scan):
        rails = track("1", [start, end], level=1.0)
        return judged(line(rails, at=rails.length, clouds=(scan,), surveyed=None), rails.length - 1).status

    square = (61, 165), (63, 205)
    assert (status(*square, scan), status(*square, ground)) == (Status.PASS, Status.NOT_CHECKED)
    assert status((20, 50), (20, 85), scan) in (Status.REVIEW, Status.FAIL)
    assert status((60, 80), (60, 118), scan) is Status.NOT_CHECKED


def levelled(*points, absolute=True):
    return straight(length=600, profile=Profile.from_points([ProfilePoint(*p) for p in points], absolute=absolute))


def test_a_track_needs_levels_as_far_as_must_be_seen():
    assert judged(line(straight(level=None))).missing is Missing.GRADIENTS
    assert judged(line(levelled((255, 10), (600, 10)))).missing is Missing.GRADIENTS
    assert judged(line(levelled((245, 10), (600, 10)))).status is Status.PASS
    assert judged(line(levelled((0, 0), (600, 3), absolute=False))).status is Status.PASS
    shed = Obstacle("shed", shapely.box(350, -6, 360, -1), height=5)
    assert judged(line(straight(level=None), obstacles=(shed,), surveyed=None)).status is Status.FAIL


TREE = Obstacle("tree", shapely.Point(370, -5), "tree", height=9, radius=3.5)
HEDGE = Obstacle("hedge", shapely.LineString([(350, -3.6), (398, -3.6)]), "hedge", height=4, width=2.4)
GANTRY = Obstacle("gantry", shapely.box(390, -5, 391, 5), base=11.5, height=1)


@pytest.mark.parametrize(
    ("obstacle", "without", "settings"),
    [
        (TREE, {"radius": None}, {}),
        (TREE, {"height": None}, {}),
        (HEDGE, {"width": 0.0}, {}),
        (Obstacle("pier", shapely.Point(397, -3.1), radius=0.45), {"radius": None}, {}),
        (GANTRY, {"base": None}, {}),
        (replace(TREE, radius=2.0), {"kind": ""}, {"sight.growth": 1.5}),
    ],
)
def test_an_obstacle_that_hides_a_board_does_not_pass_with_a_column_left_out(obstacle, without, settings):
    assert judged(line(obstacles=(obstacle,), settings=settings)).status is Status.FAIL
    assert judged(line(obstacles=(replace(obstacle, **without),), settings=settings)).status is not Status.PASS


def test_a_mast_with_no_radius_is_tried_as_a_thick_one():
    def beside(radius):
        return judged(line(obstacles=(Obstacle("mast", shapely.Point(397, -2.95), "mast", radius=radius),))).status

    assert [beside(0.3), beside(None), beside(0.15)] == [Status.REVIEW, Status.NOT_CHECKED, Status.PASS]


def test_plants_of_no_size_are_harmless_if_low_or_far_and_so_is_a_crossing():
    low, far = replace(HEDGE, width=0.0, height=1), replace(TREE, radius=None, geometry=shapely.Point(370, -8))
    road = Obstacle("road", shapely.box(380, -5, 390, 5), height=0.05)
    assert judged(line(obstacles=(low, far, road))).status is Status.PASS


@pytest.mark.parametrize("without", [{"shape": None}, {"width": None}, {"height": None}])
@pytest.mark.parametrize(("declared_on", "width", "axis"), [("1", 5.8, 0), ("2", 10.2, 2.2)])
def test_a_tunnel_that_hides_a_board_does_not_pass_with_a_column_left_out(without, declared_on, width, axis):
    made = line(straight(), straight("2", y=4.4))
    made = add(made, Tunnel, "T", 300, declared_on, end=500, width=width, height=5.5, axis_offset=axis, shape="round")
    made = change(made, "M", height=3.5)
    assert judged(made).status is Status.FAIL
    assert judged(change(made, "T", shape="box")).status is Status.PASS
    found = judged(change(made, "T", **without))
    assert (found.status, found.cause) == (Status.NOT_CHECKED, "T")


@pytest.mark.parametrize("given", [False, True])
def test_a_pass_in_a_curve_says_if_cant_and_a_wall_width_are_assumed(given):
    rails = track("1", arc(400, 300))
    wall = Obstacle("wall", shapely.linestrings(rails.line.points(np.r_[0.0:300], -9.0)), width=0.2 * given)
    rails = replace(rails, cant=(CantPoint(0, 0), CantPoint(300, 0)) if given else ())
    found = judged(line(rails, at=250, obstacles=(wall,)))
    assert found.status is Status.PASS
    assert ("no cant" in found.message, "no thickness" in found.message) == (not given, not given)


def test_a_platform_and_a_tunnel_need_the_sizes_that_decide():
    low = add(change(line(), "M", height=0.95), Platform, "P", 300, end=400, side="right", height=1.25)
    tube = add(line(), Tunnel, "T", 300, end=500, width=7.4, height=7, shape="box", axis_offset=-1)
    for made, name, field, harmless in (low, "P", "height", 0.55), (tube, "T", "axis_offset", 0):
        assert judged(made).status is Status.FAIL
        assert judged(change(made, name, **{field: harmless})).status is Status.PASS
    assert judged(change(low, "P", height=None)).status is Status.NOT_CHECKED
    assert judged(change(tube, "T", axis_offset=None)).status is Status.NOT_CHECKED


def test_a_pass_names_the_defaults_that_it_rests_on():
    wall, hut = (
        Obstacle("wall", shapely.LineString([(390, -3.2), (399, -3.2)]), "wall"),
        Obstacle("hut", shapely.box(380, -4, 390, -2), height=1),
    )
    found = judged(line(obstacles=(wall, hut)))
    assert found.status is Status.PASS and "no thickness" in found.message and "no base stand" in found.message


def test_a_board_with_no_side_may_hide_another_from_either():
    made = add(line(), CountDownBoard, "CD", 395, direction="down", side="left", bars=2)
    assert judged(change(made, "CD", side="right")).status is Status.PASS
    assert judged(made).cause == judged(change(made, "CD", side=None)).cause == "CD"


def test_added_tracks_are_not_stated_to_be_surveyed(tmp_path):
    (tmp_path / "tracks.csv").write_text("track,x,y,z\n2,500000,6169050,10\n2,500600,6169050,10\n")
    loaded = add_layer(project(track("1", [(500000, 6169000), (500600, 6169000)])), tmp_path / "tracks.csv", "tracks")
    assert loaded.project.surveyed == (Stretch("1", 0, 600),)
    assert any("not stated to be surveyed" in remark.message for remark in loaded.remarks)

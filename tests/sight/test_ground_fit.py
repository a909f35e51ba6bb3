"""Ground that is not where the rails are: another datum, a viaduct, or a hill over a tunnel."""

import laspy
import numpy as np
import pytest

import building
from lineside.formats.survey.loader import add_layer
from lineside.model.findings import Missing, Status
from lineside.model.kinds import MarkerBoard, Tunnel
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from terrains import centres, with_tiles, write

X, Y = centres(-20, 20, 1040, 40)


def line():
    made = building.project(building.track("1", [(0, 0), (1000, 0)]))
    return building.add(made, MarkerBoard, "board", 600, direction="up", side="right")


def judged(project):
    site, board = Site(Snapshot.of(project)), building.named(project, "board")
    return seen_for(board, site, site.approaches(board)[0], 150)


def over(folder, heights, project=None):
    return with_tiles(project or line(), write(folder / "t.tif", heights, -20, 20))


@pytest.mark.parametrize(("level", "words"), [(-30, "40.0 m below"), (7, "3.0 m below"), (46, "36.0 m above")])
def test_terrain_in_another_datum_is_not_checked(tmp_path, level, words):
    found = judged(over(tmp_path, np.full(X.shape, level)))
    assert (found.status, found.missing) == (Status.NOT_CHECKED, Missing.TERRAIN) and words in found.message


def test_a_viaduct_passes_though_the_whole_approach_is_on_it(tmp_path):
    assert judged(over(tmp_path, (np.abs(X - 450) - 190).clip(-30, 9.5))).status is Status.PASS


@pytest.mark.parametrize("value", [0.001, 4.2, -10, -32])
@pytest.mark.parametrize("where", [Y < -2.5, (np.abs(X - 550) < 4) & (Y < -1), np.abs(X - 550) < 20, X > 492])
def test_one_value_behind_a_sheer_drop_is_a_void(tmp_path, value, where):
    found = judged(over(tmp_path, np.where(where & (Y < 10), value, 9.5)))
    assert found.missing is Missing.TERRAIN and "is known for only" in found.message


@pytest.mark.parametrize(
    "heights",
    [(9.5 + (Y + 1) / 1.5).clip(3, 9.5), np.where(Y < -2, 7, 9.5), np.where(np.abs(Y) > 5, 25, 9.5)],
    ids=["a lake by a bank", "a quay", "a rock cutting"],
)
def test_true_level_ground_is_no_void(tmp_path, heights):
    assert judged(over(tmp_path, heights)).status is Status.PASS


@pytest.mark.parametrize(
    ("heights", "status"),
    [
        (np.full(X.shape, 8.81), Status.PASS),
        (np.full(X.shape, 8.79), Status.NOT_CHECKED),
        (np.where(X < 200, 9.5, 8.1), Status.NOT_CHECKED),  # it lands, but most of the line lies low
        (np.where((X > 280) & (X < 620), 8.9, 8.1), Status.NOT_CHECKED),  # it fits here only by chance
        (np.where((X > 280) & (X < 620), 8.1, 9.5), Status.NOT_CHECKED),  # no bridge is so long and so low
        (np.where((X > 100) & (X < 900), -30, 9.5), Status.NOT_CHECKED),
        (np.where((X > 500) & (X < 540), 8.1, 9.5), Status.PASS),  # a low bridge
    ],
)
def test_ground_that_mostly_lies_too_low_never_passes(tmp_path, heights, status):
    assert judged(over(tmp_path, heights)).status is status


def test_ground_that_hides_a_board_though_it_lies_a_little_too_low_fails_it(tmp_path):
    found = judged(over(tmp_path, np.where((np.abs(X - 550) < 9) & (Y < -1.2), 15, 8.1)))
    assert (found.status, found.cause) == (Status.FAIL, "terrain")


@pytest.mark.parametrize("mark", [0, -1, -9.99, -88, -99, -99.9, -999, 255, 999, 9999])
@pytest.mark.parametrize("length", [2, 400])
def test_a_void_that_is_not_declared_is_unknown_ground(tmp_path, mark, length):
    heights = np.where((np.abs(X - 550) < length / 2) & (Y < -1.2), mark, 9.5)
    assert judged(over(tmp_path, heights)).missing is Missing.TERRAIN


def test_a_void_is_known_by_its_stored_value_whatever_the_unit(tmp_path):
    centimetres = np.where((np.abs(X - 550) < 9) & (Y < -1.2), -99, 950)
    tile = write(tmp_path / "t.tif", centimetres, -20, 20, dtype="int16", scales=0.01)
    assert judged(with_tiles(line(), tile)).missing is Missing.TERRAIN


def test_low_land_may_pass_through_zero_but_not_lie_flat_on_it(tmp_path):
    low = building.project(building.track("1", [(0, 0), (1000, 0)], level=0.5))
    low = building.add(low, MarkerBoard, "board", 600, direction="up", side="right")
    meadow = np.random.default_rng(0).normal(0, 0.1, X.shape).round(2)
    assert (meadow == 0).sum() > 1000 and judged(over(tmp_path, meadow, low)).status is Status.PASS
    assert judged(over(tmp_path, np.where(np.abs(X - 550) < 9, 0, meadow), low)).missing is Missing.TERRAIN


def test_neither_a_hillside_nor_a_sound_tile_beside_it_excuses_a_wrong_datum(tmp_path):
    assert judged(over(tmp_path, -30 + (X - 700).clip(0) / 4)).missing is Missing.TERRAIN
    sound = write(tmp_path / "a.tif", np.full((40, 220), 9.5), -20, 20)
    sunk = write(tmp_path / "b.tif", np.full((40, 820), -30), 200, 20)
    assert judged(with_tiles(line(), sound, sunk)).missing is Missing.TERRAIN


@pytest.mark.parametrize(
    ("level", "status"),
    [(9.5, Status.PASS), (8.1, Status.NOT_CHECKED), (-30, Status.NOT_CHECKED), (50, Status.NOT_CHECKED)],
)
def test_a_cloud_in_another_datum_is_not_checked(tmp_path, level, status):
    x, y = np.meshgrid(np.arange(250, 650, 0.5), np.arange(-4, 4, 0.5))
    points = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, level)])
    assert judged(scanned(tmp_path, points)).status is status


def scanned(folder, points):
    file = laspy.create(point_format=6, file_version="1.4")
    file.x, file.y, file.z = points.T
    file.write(folder / "cloud.las")
    return add_layer(line(), folder / "cloud.las", "cloud").project


def tunnelled(start, end, **section):
    return building.add(line(), Tunnel, "T", start, end=end, **section)


@pytest.mark.parametrize(("start", "end"), [(500, 560), (520, 700), (50, 950)])
def test_the_hill_over_a_tunnel_hides_nothing(tmp_path, start, end):
    hill = np.where((start - 1 < X) & (end + 1 > X), 35, 9.5)
    assert judged(over(tmp_path, hill, tunnelled(start, end, width=9, height=7, axis_offset=0))).status is Status.PASS
    assert judged(over(tmp_path, hill, tunnelled(start, end))).status is Status.NOT_CHECKED
    assert judged(over(tmp_path, hill)).cause == "terrain"


def test_ground_before_a_portal_still_hides(tmp_path):
    hill = np.where((X > 490) & (X < 560), 35, 9.5)
    assert judged(over(tmp_path, hill, tunnelled(500, 560, width=9, height=7))).cause == "terrain"

"""Terrain, from the file to the finding."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, project, shared, straight, track
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.loader import add_layer, open_path
from lineside.geometry.crs import converted
from lineside.model.findings import Missing, Status
from lineside.model.kinds import MarkerBoard
from lineside.model.survey.obstacle import Obstacle
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.sighting import Sighting
from lineside.sight.terrain.height_pyramid import HeightPyramid
from lineside.sight.terrain.surface import Terrain
from scans import block, cloud
from terrains import approach_of, centres, cutting, sampled_gaps, with_tiles, write


def line(at=350, **more):
    return add(project(straight(**more)), MarkerBoard, "board", at, direction="up", side="right")


def flat(level=9.5):
    return np.full((40, 400), level)


def judged(scene, earlier=None):
    site, (board,) = Site(Snapshot.of(scene, earlier)), scene.objects.named("board")
    return seen_for(board, site, site.approaches(board)[0], 150)


@pytest.mark.parametrize("seed", range(6))
def test_blocked_lines_agree_with_dense_sampling(tmp_path, seed):
    random = np.random.default_rng(seed)
    cell = random.choice([0.5, 1, 2.5])
    scene, heights = cutting(random.uniform(250, 700), cell, random.uniform(0, 0.4), seed)
    scene, approach = approach_of(with_tiles(scene, write(tmp_path / "t.tif", heights, -50, 350, cell)))
    eyes = approach.eyes(np.sort(random.uniform(1, 300, 60)))
    gaps = sampled_gaps(heights, -50, 350, cell, approach.target, eyes, 8000)
    blocked = np.isin(np.arange(60), scene.occluders(approach)[0].hits(eyes).eye)
    assert blocked[gaps < 0].all() and not blocked[gaps > 0.01].any() and 0 < blocked.sum() < 60


def test_a_line_is_blocked_inside_a_saddle_and_clear_of_it_by_a_millimetre():
    heights = np.zeros((33, 33), np.float32)
    heights[5, 6] = heights[6, 5] = 2
    gap, share = HeightPyramid(heights).gaps(
        np.array([[1.0, 1, 1.001], [1, 1, 0.999]]), np.array([[10, 10, 1.001], [10, 10, 0.999]]), 1
    )
    assert gap == pytest.approx([0.001, -0.001], abs=1e-6) and share == pytest.approx([0.5, 0.5])


def test_a_spike_between_two_eyes_is_not_missed(tmp_path):
    heights = np.full((400, 4000), 9.5)
    heights[219, 3470] = 12.2  # 3 m before the board, 1.95 m to the right
    scene = with_tiles(line(), write(tmp_path / "t.tif", heights, 0, 20, 0.1))
    found = judged(scene)
    assert (found.status, found.cause) == (Status.FAIL, "terrain")
    assert found.measured == pytest.approx(2.95 * 2.85 / 0.9, abs=0.2)


def test_clearance_is_square_to_a_slope(tmp_path):
    _, y = centres(0, 20, 400, 40)
    scene, approach = approach_of(with_tiles(line(), write(tmp_path / "t.tif", 8.75 - y, 0, 20)))
    assert scene.occluders(approach)[0].clearance(approach.eyes(np.array([50.0])), 1) == pytest.approx(
        0.2 / 2**0.5, abs=0.005
    )


def test_tiles_in_a_folder_meet_without_a_seam(tmp_path):
    x, y = centres(0, 20, 400, 40)
    (tmp_path / "terrain").mkdir()
    (tmp_path / "tracks.csv").write_text("track,x,y,z\n1,0,0,10\n1,400,0,10\n")
    write(tmp_path / "terrain_1.tif", (x / 9 + y)[:, :201], 0, 20, crs=None)
    write(tmp_path / "terrain" / "east.TIF", (x / 9 + y)[:, 201:], 201, 20, crs=None)
    points = np.column_stack([np.linspace(199, 203, 41), np.linspace(-3, 3, 41)])
    terrain = Terrain(open_path(tmp_path).project.terrain)
    assert terrain.altitudes(points) == pytest.approx(points @ (1 / 9, 1), abs=1e-4)
    assert np.isnan(terrain.altitudes(np.array([[400.1, 0], [5, 20.1]]))).all()


@pytest.mark.parametrize(
    ("value", "band"),
    [
        (9.5 / 0.3048, {"units": "ft"}),
        (450, {"scales": 0.01, "offsets": 5, "dtype": "int16"}),
        (9.5 * 3937 / 1200, {"crs": "EPSG:2197+6360"}),
    ],
)
def test_heights_become_metres(tmp_path, value, band):
    scene = with_tiles(line(), write(tmp_path / "t.tif", flat(value), 0, 20, **band))
    assert Terrain(scene.terrain).altitudes(np.array([[9.0, 0]])) == pytest.approx(9.5, abs=1e-4)


@pytest.mark.parametrize(("mark", "nodata"), [(np.nan, None), (-9999, None), (0, 0)])
def test_a_hole_never_passes(tmp_path, mark, nodata):
    heights = flat()
    assert judged(with_tiles(line(), write(tmp_path / "whole.tif", heights, 0, 20))).status is Status.PASS
    heights[20, 260] = mark
    found = judged(with_tiles(line(), write(tmp_path / "t.tif", heights, 0, 20, nodata=nodata)))
    assert (found.status, found.missing) == (Status.NOT_CHECKED, Missing.TERRAIN)


def test_the_edge_of_the_terrain(tmp_path):
    tile = write(tmp_path / "t.tif", flat(), 0, 20)
    assert judged(with_tiles(line(420), tile)).missing is Missing.TERRAIN
    far = with_tiles(line(2000), tile)
    assert judged(far).missing is Missing.TERRAIN
    ground, house = (
        block(np.r_[1650:2010:0.5], np.r_[-5:5:0.5], [9.5]),
        block(np.r_[1900:1910:0.5], np.r_[6:12:0.5], [15]),
    )
    scan = cloud(np.vstack([ground, house]), np.repeat([2, 6], [len(ground), len(house)]))
    assert judged(replace(far, clouds=(scan,))).status is Status.PASS
    assert judged(replace(with_tiles(line(), tile), surveyed=None)).missing is Missing.OBSTACLES
    assert judged(with_tiles(line(level=None), tile)).missing is Missing.GRADIENTS


def test_a_fine_tile_overrules_a_coarse_one_except_in_its_holes(tmp_path):
    coarse, heights = write(tmp_path / "c.tif", np.full((40, 100), 15), -40, 100, 5), np.full((80, 480), 9.5)
    assert judged(with_tiles(line(), write(tmp_path / "f.tif", heights, -40, 40), coarse)).status is Status.PASS
    heights[40, 300] = np.nan
    assert judged(with_tiles(line(), write(tmp_path / "f.tif", heights, -40, 40), coarse)).status is Status.FAIL


def test_an_obstacle_stands_on_the_terrain(tmp_path):
    hedge = replace(line(), obstacles=(Obstacle("hedge", shapely.LineString([(330, -2), (330, -9)]), height=1.5),))
    raised = with_tiles(hedge, write(tmp_path / "t.tif", flat(11), 0, 20))
    assert (judged(hedge).status, judged(raised, Snapshot.of(hedge)).cause) == (Status.PASS, "hedge")


@pytest.mark.parametrize(("level", "words"), [(46, "36.0 m above"), (3, "7.0 m below")])
def test_a_wrong_datum_is_remarked(tmp_path, level, words):
    (remark,) = add_layer(line(), write(tmp_path / "t.tif", flat(level), 0, 20), "terrain").remarks
    assert words in remark.message


def test_a_lost_or_changed_tile_is_not_checked_and_can_be_found(tmp_path):
    tile, saved = write(tmp_path / "t.tif", flat(), 0, 20), tmp_path / "p.gpkg"
    save_project(with_tiles(line(), tile), saved)
    assert judged(open_path(saved).project).status is Status.PASS
    moved = tile.rename(tmp_path / "moved.tif")
    lost = open_path(saved)
    assert "missing" in lost.remarks[0].message and judged(lost.project).missing is Missing.TERRAIN
    found = with_tiles(lost.project, moved)
    assert len(found.terrain) == 1 and judged(found).status is Status.PASS
    assert with_tiles(lost.project, moved.rename(tile)) != lost.project
    write(tile, flat(9), 0, 20)
    changed = open_path(saved)
    assert "changed" in changed.remarks[0].message and judged(changed.project).missing is Missing.TERRAIN


def test_a_real_tile_in_degrees():
    import rasterio

    path, crs = shared("data", "lidar-terrain", "portland-ned.tif"), "EPSG:32610"
    with rasterio.open(path) as file:
        ends, heights = np.array([file.xy(300, 100), file.xy(320, 160)]), file.read(1)[[300, 320], [100, 160]]
    ends = converted(ends, "EPSG:4326", crs)
    made_up = project(track("1", ends, level=float(heights.min())), crs=crs)
    scene = with_tiles(add(made_up, MarkerBoard, "board", 400, direction="up", side="right"), path)
    assert Terrain(scene.terrain).altitudes(ends) == pytest.approx(heights, abs=0.5)
    assert len(scene.terrain[0].cells.blocks) <= 4
    assert Sighting(scene, *approach_of(scene), []).view().terrain_to == 300

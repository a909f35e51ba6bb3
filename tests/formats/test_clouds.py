import laspy
import numpy as np
import pyproj
import pytest

import building
from lineside.errors import InputError
from lineside.formats.point_cloud import clouds, las_file
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.loader import add_layer, open_path
from lineside.model.history import History
from lineside.progress import Cancelled, TaskProgress, reporting_to
from scans import block, write

ORIGIN = np.array([500_000.0, 6_170_000.0, 0.0])
WALL = block(np.arange(10, 14, 0.1), [3], np.arange(10, 12, 0.1)) + ORIGIN


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "survey").mkdir()
    (folder / "survey.toml").write_text('crs = "EPSG:2197"\n[sight]\ncloud_classes_off = [3, 4]\n')
    (folder / "tracks.csv").write_text("track,x,y,z\n1,500000,6170000,10\n1,500500,6170000,10\n")
    return folder


def held(project):
    points = np.vstack([each.points.places(np.arange(len(each.points))) for each in project.clouds])
    return points[np.lexsort(np.round(points, 1).T[::-1])]


def test_a_folder_gives_all_its_clouds_without_noise_or_far_points(folder, monkeypatch):
    monkeypatch.setattr(las_file, "CHUNK", 70)
    write(folder / "cloud.laz", np.vstack([WALL[:300], WALL + np.array([0, 400, 0])]))
    write(folder / "cloud_1.las", WALL[300:500])
    write(folder / "cloud" / "a.LAZ", WALL[500:])
    write(folder / "cloud" / "noise.las", WALL[:3] + 1, [7, 18, 1], withheld=[0, 0, 1])
    before = sorted(folder.rglob("*"))
    project = open_path(folder).project
    assert held(project) == pytest.approx(WALL, abs=1e-6)
    assert project.settings["sight.cloud_classes_off"] == "3, 4"
    assert sorted(folder.rglob("*")) == before


@pytest.mark.parametrize(
    ("crs", "unit"),
    [("EPSG:25832", 1), ("+proj=utm +zone=32 +datum=WGS84 +units=ft", 0.3048), ("EPSG:25832+8228", 0.3048)],
)
def test_another_crs_and_feet(folder, crs, unit):
    plan = pyproj.Transformer.from_crs("EPSG:2197", pyproj.CRS(crs).to_2d(), always_xy=True).transform(*WALL.T[:2])
    write(folder / "cloud.laz", np.column_stack([*plan, WALL[:, 2] / unit]), crs=crs)
    assert held(open_path(folder).project) == pytest.approx(WALL, abs=2e-3)


@pytest.mark.parametrize("name", ["cloud.las", "cloud.laz"])
@pytest.mark.parametrize("lost", [30, 300, 10**6])
def test_a_file_that_is_cut_short_is_refused(folder, name, lost):
    path = write(folder / name, WALL)
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match="not a sound LAS"):
        open_path(folder)


def test_remarks_bad_classes_and_cancelling(folder):
    for shift, said in ((0, 0, 40), "height datum"), ((9000, 0, 0), "no points within"):
        write(folder / "cloud.las", WALL + shift)
        assert any(said in remark.message for remark in open_path(folder).remarks)
    project = open_path(folder).project
    with reporting_to(TaskProgress(cancelled=True)), pytest.raises(Cancelled):
        las_file.read_points(folder / "cloud.las", project)
    (folder / "survey.toml").write_text('[sight]\ncloud_classes_off = "trees"\n')
    with pytest.raises(InputError, match="no list of classes"):
        open_path(folder)


def test_the_cache_is_used_and_can_do_no_harm(folder, tmp_path, monkeypatch):
    write(folder / "cloud.laz", WALL)
    save_project(open_path(folder).project, saved := tmp_path / "p.gpkg")
    open_path(saved)
    (cached,) = (tmp_path / "p.gpkg.cache").iterdir()
    with monkeypatch.context() as patch:
        patch.setattr(clouds, "read_points", None)
        assert held(open_path(saved).project) == pytest.approx(WALL, abs=1e-6)
    damaged = bytearray(cached.read_bytes())
    damaged[len(damaged) // 2] ^= 255
    cached.write_bytes(damaged)
    assert held(open_path(saved).project) == pytest.approx(WALL, abs=1e-6)
    cached.unlink()
    cached.parent.rmdir()
    cached.parent.write_text("in the way")
    assert held(open_path(saved).project) == pytest.approx(WALL, abs=1e-6)


def test_a_moved_or_changed_file_is_found_again(folder, tmp_path):
    path = write(folder / "cloud.laz", WALL)
    save_project(open_path(folder).project, saved := tmp_path / "p.gpkg")
    open_path(saved)
    moved = path.rename(tmp_path / "scan.laz")
    lost = open_path(saved)
    assert "missing" in lost.remarks[0].message
    assert [each.points for each in lost.project.clouds] == [None]
    assert held(add_layer(lost.project, moved, "cloud").project) == pytest.approx(WALL, abs=1e-6)
    history = History(lost.project)
    history.record("back", add_layer(lost.project, moved.rename(path), "cloud").project)
    assert history.project.clouds[0].points
    write(path, WALL[:50])
    changed = open_path(saved)
    assert "has changed" in changed.remarks[0].message
    assert changed.project.clouds[0].points is None


def test_more_track_widens_the_corridor(folder, tmp_path):
    write(folder / "cloud.laz", np.vstack([WALL, WALL + np.array([0, 900, 0])]))
    (more := tmp_path / "more.csv").write_text("track,x,y,z\n2,500000,6170900,10\n2,500500,6170900,10\n")
    assert len(held(add_layer(open_path(folder).project, more, "tracks").project)) == 2 * len(WALL)


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("lidar-terrain/ahn3_cropped_2.laz", "EPSG:28992"),
        ("belgium-rail-survey/derived-mesh-vertices.laz", "EPSG:31370"),
    ],
)
def test_real_files_load(name, crs):
    path = building.shared("data", name)
    data = laspy.read(path)
    project = building.project(building.track("1", [data.header.mins[:2], data.header.maxs[:2]]), crs=crs)
    assert len(add_layer(project, path, "cloud").project.clouds[0].points) == len(data)

import re
import subprocess
import sys
from dataclasses import replace

import laspy
import numpy as np
import pytest
import rasterio
import shapely

from building import ROOT, add, change, named
from lineside.design.move_objects import followers
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status
from lineside.model.kinds import RfidTag
from lineside.network.network import Network
from lineside.rules.engine.checker import check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site

SAMPLES = ROOT / "sample_surveys"
FAULTS = [
    ("FB_103026", "2.5.1-2"),
    ("FB_103027", "2.5.1-2"),
    ("MB_Li10", "2.3.3-2"),
    ("MB_Mo01", "2.3.2-5"),
    ("MB_Mo07", "2.7.2-6"),
    ("MB_Mo11", "2.3.11-1"),
]
REVIEWS = [
    ("MB_Ha01", "2.3.2-12"),
    ("MB_Li10", "2.3.2-4"),
    ("MB_Mo01", "2.3.2-4"),
    ("MB_Mo12", "2.3.2-4"),
    ("MB_Mo12", "2.3.2-5"),
]
UNTIL_CURED = [("MB_Li09", "2.3.10-2")]
WAIVED = [("AP_07", "2.12.2-1")]
CURES = {"MB_Li10": "1+594", "MB_Mo01": "2+452", "CD_Mo11_3": "4+995", "FB_103027": "6+765"}


@pytest.fixture(scope="module")
def loaded():
    return open_path(SAMPLES / "s-bane")


@pytest.fixture(scope="module")
def report(loaded):
    return check(loaded.project)


def not_passed(report):
    found = {}
    for finding in report.findings:
        if finding.status is not Status.PASS:
            found.setdefault(finding.status, []).append((finding.object, finding.rule))
    return {status: sorted(pairs) for status, pairs in found.items()}


def test_the_script_reproduces_the_committed_survey(loaded, tmp_path):
    subprocess.run([sys.executable, SAMPLES / "make_samples.py", tmp_path], check=True)
    old, new = loaded.project, open_path(tmp_path / "s-bane").project
    for name in "name", "description", "crs", "rules", "surveyed", "settings", "dispensations":
        assert getattr(new, name) == getattr(old, name)
    for was, now in zip(old.tracks.values(), new.tracks.values(), strict=True):
        assert (now.name, now.role, now.position) == (was.name, was.role, was.position)
        np.testing.assert_allclose(geometry_of(now), geometry_of(was), rtol=0, atol=0.002)
    for was, now in zip(old.objects, new.objects, strict=True):
        assert now.span == pytest.approx(was.span, abs=0.002)
        assert described(now) == described(was)
    for was, now in zip(old.obstacles, new.obstacles, strict=True):
        assert shapely.equals_exact(now.geometry, was.geometry, 0.002)
        assert replace(now, geometry=was.geometry) == was
    with rasterio.open(SAMPLES / "s-bane/terrain.tif") as was, rasterio.open(tmp_path / "s-bane/terrain.tif") as now:
        assert (now.crs, now.transform, now.nodata, now.tags()) == (was.crs, was.transform, was.nodata, was.tags())
        assert np.abs(now.read() - was.read()).max() < 0.02  # one step of its rounding
    was, now = (laspy.read(folder / "s-bane/cloud.laz") for folder in (SAMPLES, tmp_path))
    assert now.header.parse_crs() == was.header.parse_crs()
    np.testing.assert_allclose(now.xyz, was.xyz, rtol=0, atol=0.011)
    np.testing.assert_array_equal(now.classification, was.classification)


def geometry_of(track):
    at = np.linspace(0, track.length, 400)
    along = [
        track.line.points(at),
        track.profile.altitude(at),
        track.cant_at(at),
        [each[:3] for each in track.speeds],
        track.scale.runs,
    ]
    return np.concatenate([np.ravel(values) for values in along])


def described(item):
    return item.kind.name, item.name, item.position.track, [item.value(field.name) for field in item.kind.fields]


def test_it_says_that_it_is_made_up_and_loads_without_remarks(loaded, report):
    assert "made-up" in loaded.project.description
    assert [*loaded.remarks, *report.network.remarks] == []


def test_the_tracks_are_read_as_designed(loaded):
    right, left, terminal = (loaded.project.tracks[name] for name in "123")
    assert (right.position, left.position, terminal.role) == ("right", "left", "reversal")
    assert (right.length, str(right.scale.label(right.length))) == (pytest.approx(8000), "8+040.000")
    assert right.cant_at([950, 2600]) == pytest.approx([-80, 105])  # the outer rail is the higher
    assert right.altitude(6260) == pytest.approx(30.6 - 5000 * 0.021**2 / 8, abs=0.001)
    centres = [left.line.project(*right.line.point(at)).offset for at in range(0, 8000, 100)]
    assert centres == pytest.approx([4.25] * 80, abs=0.01)


def test_every_turnout_joins_to_the_millimetre(loaded):
    toes = 5 * 2 + 2
    assert len(Network(loaded.project.tracks, tolerance=0.001, max_angle=1).links) == 2 * toes


def test_exactly_the_listed_faults_fail(report):
    assert not_passed(report) == {
        Status.FAIL: FAULTS,
        Status.REVIEW: sorted(REVIEWS + UNTIL_CURED),
        Status.WAIVED: WAIVED,
    }


def test_no_pass_rests_on_the_committee_overriding_a_rule(report):
    assert [finding.object for finding in report.findings if "overrides" in finding.message] == []


def test_mosetofte_has_the_equipment_of_a_whole_station(loaded, report):
    project = loaded.project
    here = [item for item in project.objects if 3355 <= project.mileage(item.position).metres <= 4450]
    passed = {finding.object for finding in report.findings if finding.status is Status.PASS}
    assert {item.kind.name for item in here if item.name in passed} >= {
        *("points", "derailer", "track_section", "axle_counter", "buffer_stop", "station", "platform"),
        *("border", "end_of_supervised_area_board", "staff_crossing", "access_point"),
        *("stopping_marker", "platform_monitor", "balise"),
    }
    assert [item.name for item in here if item.value("fouling_distance")] == ["P_Mo03"]
    assert [item.name for item in here if item.value("measurements")] == ["MB_Mo03"]


def test_the_terrain_and_the_cloud_are_small_and_say_that_they_are_made_up(loaded):
    terrain, cloud = SAMPLES / "s-bane/terrain.tif", SAMPLES / "s-bane/cloud.laz"
    assert len(loaded.project.terrain) == len(loaded.project.clouds) == 1
    assert terrain.stat().st_size + cloud.stat().st_size < 1_500_000
    with rasterio.open(terrain) as tile, laspy.open(cloud) as scan:
        assert tile.tags()["TIFFTAG_IMAGEDESCRIPTION"].startswith("Made-up")
        assert scan.header.system_identifier.startswith("Made up")


def test_the_cutting_ends_a_view_beyond_what_is_required(loaded):
    site, board = Site(Snapshot.of(loaded.project)), named(loaded.project, "MB_Mo12")
    (path,) = site.approaches(board)
    (gap,) = (gap for gap in site.view(board, path).gaps if gap.blocker.name == "terrain")
    assert (gap.start, gap.end) == pytest.approx((178, path.length), abs=0.5)


def test_the_listed_cures_leave_no_fault(loaded):
    project = loaded.project
    for name, mileage in CURES.items():
        leader = named(project, name)
        by = project.position(leader.position.track, mileage).distance - leader.position.distance
        for item in leader, *followers(project, leader):
            project = change(project, item.name, position=replace(item.position, distance=item.position.distance + by))
    at = named(project, "MB_Mo07").position.distance
    project = add(project, RfidTag, "TAG_Mo07b", at, serves="MB_Mo07", safety_agreement="SA-1")
    assert not_passed(check(project)) == {Status.REVIEW: REVIEWS, Status.WAIVED: WAIVED}


def test_the_readme_lists_the_same_findings_and_cures():
    text = (SAMPLES / "README.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.*?`) \| [^|]* \| (\d\.[\d.]+-\d+) \|", text, re.MULTILINE)
    listed = [(name, rule) for names, rule in rows for name in re.findall(r"`(\w+)`", names)]
    assert sorted(listed) == sorted(FAULTS + REVIEWS + UNTIL_CURED + WAIVED)
    for name, mileage in CURES.items():
        assert re.search(rf"`{name}`.* to {re.escape(mileage)}\.", text)

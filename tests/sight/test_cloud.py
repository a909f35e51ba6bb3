from dataclasses import replace

import numpy as np
import pytest

import building
from lineside.model.findings import Missing, Status
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction, Side
from lineside.model.survey.cloud import SOLID, STRAY
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from lineside.sight.approach import Approach
from lineside.sight.cloud.occluder import CloudOccluder
from scans import block, cloud


def line(points, classes=1, track=None, **more):
    made = building.project(track or building.straight(length=600), clouds=(cloud(points, classes),), **more)
    return building.add(made, MarkerBoard, "M", 400, direction=Direction.UP, side=Side.RIGHT)


def judged(project, required=200):
    board, site = building.named(project, "M"), Site(Snapshot.of(project))
    return seen_for(board, site, site.approaches(board)[0], required)


def occluder(project):
    board, snapshot = building.named(project, "M"), Snapshot.of(project)
    approach = Approach(project, board, Site(snapshot).approaches(board)[0])
    return CloudOccluder(snapshot.scene.cloud, approach), approach


def gaps(approach, eyes, points):
    """By brute force: from each point to the nearest of each eye's five lines."""
    least = np.full((len(eyes.level), len(points)), np.inf)
    for upright, levels in zip(approach.target.uprights, approach.target.levels, strict=True):
        for level in levels:
            start = np.append(upright, level)
            lines, spots = np.column_stack([eyes.points, eyes.level]) - start, points - start
            share = (lines @ spots.T / (lines**2).sum(axis=1)[:, None]).clip(0, 1)
            least = np.minimum(least, np.linalg.norm(spots - share[..., None] * lines[:, None], axis=2))
    return least


def screen(step):
    return block([350], np.arange(-8, -0.9, step), np.arange(9.9, 17, step))


def on_a_line(*shares):
    target = occluder(line([[0, 50, 0]]))[1].target
    face = np.append(target.uprights[1], target.levels[1, 0])
    return face + np.outer(shares, np.array([250, 0, 12.75]) - face)


@pytest.mark.parametrize("seed", range(12))
def test_strikes_and_clearance_equal_brute_force(seed, monkeypatch):
    if seed % 2:  # the short cuts for large clouds
        monkeypatch.setattr("lineside.sight.cloud.point_line_pairs._MANY", 0)
        monkeypatch.setattr("lineside.sight.cloud.point_line_pairs._BATCH", 200)
        monkeypatch.setattr("lineside.sight.cloud.occluder._SAMPLE", 2000)
    random = np.random.default_rng(seed)
    turn = np.exp(1j * random.uniform(0, 2 * np.pi))
    plan = building.arc(random.choice([-1, 1]) * random.choice([120, 400, 5000]), 450) @ [1, 1j] * turn + 5e5 + 62e5j
    track = building.track("1", np.column_stack([plan.real, plan.imag]), gradient=random.uniform(-30, 30))
    _, approach = occluder(line([[0, 0, 0]], track=track))
    eyes = approach.eyes(np.sort(random.uniform(0.1, 300, 150)))
    face = np.append(approach.target.uprights[1], approach.target.levels[1, 0])
    ends = np.column_stack([eyes.points, eyes.level])[random.integers(10, 150, 25)]
    clumps = face + random.uniform(0.15, 1.02, (25, 1)) * (ends - face) + random.normal(0, 0.5, (25, 3))
    points = np.round(np.repeat(clumps, 20, axis=0) + random.normal(0, 0.1, (500, 3)), 4)
    classes, radius = random.choice([6, 5, 14], 500), random.uniform(0.05, 0.3)
    settings = {"sight.cloud_radius": radius, "sight.growth": 0.2, "sight.cloud_classes_off": "14"}
    found, _ = occluder(line(points, classes, track, settings=settings))

    spacing = np.rint(100 * np.sort(np.linalg.norm(points[:, None] - points, axis=2))[:, 3])
    spare = gaps(approach, eyes, points) - radius - 0.2 * (classes == 5)
    blocked = (spare[:, (classes != 14) & (spacing <= SOLID)] <= 0).any(axis=1)
    struck = found.hits(eyes)
    assert blocked.any()
    assert struck.eye[~struck.doubtful].tolist() == np.flatnonzero(blocked).tolist()
    room = spare[:, (classes != 14) & (spacing <= STRAY)].min(axis=1).clip(0, 1)
    assert found.clearance(eyes, 1.0) == pytest.approx(room, abs=1e-6)


@pytest.mark.parametrize("x", np.linspace(5, 5.9, 7))
def test_a_thin_mast_between_two_steps_is_found(x):
    pole = block([400 - x], [-0.6], np.arange(10, 16, 0.01))
    found = judged(line(pole, settings={"sight.cloud_radius": 0.01}))
    _, approach = occluder(line(pole))
    along = np.arange(4, 10, 0.01)
    first = along[(gaps(approach, approach.eyes(along), pole) <= 0.01).any(axis=1)][0]
    assert found.status is Status.FAIL
    assert found.measured == pytest.approx(first, abs=0.2)


def test_a_few_strays_are_disregarded_and_named_but_many_are_not():
    few = judged(line(on_a_line(0.2, 0.5, 0.7)))
    assert few.status is Status.PASS
    assert "Stray points disregarded in the way: 3." in few.message
    assert judged(line(on_a_line(*np.linspace(0.1, 0.9, 9)))).status is Status.REVIEW


@pytest.mark.parametrize("step", [0.05, 0.2, 0.35, 0.5, 0.7, 1.0])
@pytest.mark.parametrize("lift", [0, 0.13, 0.31])
def test_a_sparse_wall_never_passes(step, lift):
    status = judged(line(screen(step) + np.array([0, 0, lift]))).status
    assert status in ((Status.FAIL,) if step < 0.1 else (Status.FAIL, Status.REVIEW))


def test_the_board_its_post_the_rails_and_the_wire_hide_nothing():
    target = occluder(line([[0, 50, 0]]))[1].target
    ys, run = target.uprights[:, 1], np.arange(50, 450, 0.05)
    face = block([400], np.linspace(ys[0], ys[2], 20), np.linspace(*target.levels[0], 20))
    post = block([400.06], [ys[1]], np.arange(10, 14, 0.02))
    points = np.vstack([face, post, block(run, [-0.75, 0.75], [10]), block(run, [0], [15.5])])
    found = judged(line(points))
    assert found.status is Status.PASS
    assert "taken as the board itself" in found.message
    assert judged(line(np.vstack([points, face - [0.5, 0, 0]]))).status is Status.FAIL


def test_classes_and_growth():
    off = judged(line(screen(0.1), 5, settings={"sight.cloud_classes_off": "5, 9"}))
    assert off.status is Status.PASS
    assert "switched off in the point cloud: 5." in off.message
    hedge = block(np.arange(380, 399, 0.1), [-4.6], np.arange(10, 15, 0.1))
    for kind, growth, status in (
        (5, 0.0, Status.PASS),
        (5, 2.0, Status.FAIL),
        (6, 2.0, Status.PASS),
        (1, 2.0, Status.FAIL),
    ):
        assert judged(line(hedge, kind, settings={"sight.growth": growth})).status is status


def test_missing_data_never_passes():
    assert judged(line(screen(0.1), track=building.straight(level=None))).missing is Missing.GRADIENTS
    project = line([[0, 50, 0]])
    assert judged(replace(project, clouds=(replace(project.clouds[0], points=None),))).missing is Missing.CLOUD


def test_the_scene_notices_a_change_and_thins_its_points():
    project = line(screen(0.1), 5)
    earlier = Snapshot.of(project)
    assert Snapshot.of(replace(project, name="x"), earlier).scene is earlier.scene
    assert Snapshot.of(replace(project, clouds=()), earlier).scene.cloud is None
    box = (340, -5, 360, 0)
    points, classes = earlier.scene.cloud.within(box, 100)
    assert points.shape == (100, 3)
    assert points[:, 1].min() >= -5
    assert set(classes) == {5}
    later = Snapshot.of(replace(project, settings={"sight.cloud_classes_off": "5"}), earlier)
    assert not len(later.scene.cloud.within(box, 100)[0])

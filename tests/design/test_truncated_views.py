"""A truncated view gives the verdict that a whole view gives, whatever lies beyond it."""

import random
from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, arc, named, project, straight, track
from lineside.design.legal_window.move_overlay import MoveOverlay
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model import edits
from lineside.model.findings import Missing, Status
from lineside.model.kinds import CountDownBoard, MarkerBoard, Platform, Tunnel
from lineside.model.position import Position
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.engine.reads import USES_SIGHT, ReadSummary
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from scans import cloud
from terrains import approach_of, centres, with_tiles, write


def with_board(scene, at=350, **values):
    return add(scene, MarkerBoard, "board", at, direction="up", side="right", **values)


def agreed(scene, distances, moving="board", to=None):
    """The whole view's findings, once those of a truncated view have been held against them."""
    item = named(scene, moving)
    moved = [item if to is None else edits.moved(item, Position(item.position.track, to))]
    truncating = Site(MoveOverlay(Snapshot.of(scene), [item]).to(moved).snapshot)
    scene = edits.put(scene, *moved)
    whole, board, findings = Site(Snapshot.of(scene)), named(scene, "board"), []
    (path,) = whole.approaches(board)
    for required in distances:
        quick, full = (seen_for(board, site, path, required) for site in (truncating, whole))
        assert truncating.view(board, path, [required]).searched_to == required
        assert (quick.status, quick.missing) == (full.status, full.missing)
        if full.status is Status.PASS:
            assert quick.sight_figures.clearance <= full.sight_figures.clearance + 0.002
        else:
            assert (quick.cause, quick.margin) == (full.cause, full.margin)
        findings.append(full)
    return findings


def random_scene(rng, folder):
    points = arc(rng.choice([-1, 1]) * rng.uniform(300, 5000), 380)
    cant = (CantPoint(0, 0), CantPoint(200, rng.uniform(-150, 150)), CantPoint(380, 0))
    rails = track("1", points, cant=cant, level=None)
    levels = [ProfilePoint(at, 10 + rng.uniform(0, 1.2)) for at in (rng.choice([0, 250]), 300, rails.length)]
    profile = Profile.from_points(levels)
    rails = replace(rails, profile=rng.choice([profile, profile, replace(profile, absolute=False), None]))

    def beside(*along):
        return rails.line.points(along, rng.choice([-1, 1]) * rng.uniform(1.8, 7))

    def somewhere():
        return rng.uniform(100, 340)

    obstacles = [Obstacle(f"mast {n}", shapely.Point(beside(somewhere())[0]), "mast", height=8) for n in range(2)]
    start = somewhere()
    obstacles.append(Obstacle("fence", shapely.LineString(beside(start, start + 35)), height=rng.uniform(1.5, 3)))
    other = track("2", rails.line.points(np.arange(0, 380), rng.choice([-4.5, 6])))
    settings = {"sight.train_alongside": rng.random() < 0.2}
    scene = project(rails, other, obstacles=tuple(obstacles), settings=settings, surveyed=rng.choice(["all", None]))
    scene = with_board(scene, offset=rng.uniform(2, 4))
    scene = add(scene, Platform, "platform", start := somewhere(), end=start + 30, height=rng.uniform(0.5, 2))
    scene = add(scene, CountDownBoard, "other", somewhere(), direction="up", side="right", bars=2, offset=2.2)
    if rng.random() < 0.25:
        size = rng.choice([{}, {"width": 9, "height": 7}])
        scene = add(scene, Tunnel, "tunnel", start := somewhere() - 50, end=start + 40, **size)
    if rng.random() < 0.3:
        places = [(*beside(somewhere())[0], rng.uniform(12, 13)) for _ in range(40)]
        scene = replace(scene, clouds=(cloud(np.array(places)),))
    if rng.random() < 0.4:
        x, _ = centres(-20, 250, rng.choice([60, 210]), 250, 2.0)
        heights = 9.9 + np.random.default_rng(1).choice([0, 3], x.shape, p=[0.995, 0.005])
        scene = with_tiles(scene, write(folder / "ground.tif", heights, -20, 250, 2.0))
    return scene


@pytest.mark.parametrize("seed", range(40))
def test_a_truncated_view_agrees_with_the_whole_view(tmp_path, seed):
    rng = random.Random(seed)
    scene, distances = random_scene(rng, tmp_path), [34, 136, rng.uniform(1, 140), 59]
    agreed(scene, distances, "board", rng.uniform(330, 370))
    agreed(scene, distances, "other", rng.uniform(250, 352))


def test_terrain_is_wanted_where_only_the_far_end_of_the_approach_comes_near_a_tile(tmp_path):
    scene = with_tiles(with_board(project(straight())), write(tmp_path / "t.tif", np.full((40, 40), 9.5), 0, 20))
    (found,) = agreed(scene, [59])
    assert found.missing is Missing.TERRAIN


def test_what_covers_the_track_beyond_a_truncated_view_is_not_taken_as_solid():
    roof = shapely.Polygon([(330, -1.5), (330, -5), (200, -5), (200, 3), (210, 3), (210, -1.5)])
    (found,) = agreed(with_board(project(straight(), obstacles=(Obstacle("roof", roof),))), [59])
    assert found.status is Status.REVIEW


def test_strays_are_counted_along_the_whole_approach():
    _, approach = approach_of(with_board(project(straight())))
    face = np.append(approach.target.uprights[1], approach.target.levels[1, 0])
    eyes = np.column_stack([approach.grid_eyes.points, approach.grid_eyes.level])
    strays = [face + 0.9 * (eyes[step] - face) for step in (40, *range(150, 300, 20))]
    few, many = (with_board(project(straight(), clouds=(cloud(np.array(some)),))) for some in (strays[:1], strays))
    assert [agreed(scene, [59])[0].status for scene in (few, many)] == [Status.PASS, Status.REVIEW]


def test_no_answer_that_rests_on_a_truncated_view_reaches_the_project():
    def view(board, site):
        return site.view(board, site.approaches(board)[0], [59])

    scene = add(with_board(project(straight())), MarkerBoard, "far", 2500, direction="up", side="right")
    base, board, far = Snapshot.of(scene), named(scene, "board"), named(scene, "far")
    assert Site(MoveOverlay(base, [far]).to([far]).snapshot).once(view, board).distance == 59
    assert Site(base).once(view, board).distance == 300


def test_asking_for_a_view_is_recorded_as_using_sight_and_reading_tunnels_is_not():
    scene = with_board(project(straight()))
    snapshot, board = Snapshot.of(scene), named(scene, "board")

    def uses_sight(ask):
        site, summary = Site(snapshot), ReadSummary()
        ask(site, site.approaches(board)[0])
        summary.add(site.reads)
        return summary.has_read_key(USES_SIGHT)

    assert not uses_sight(lambda site, path: site.on(path, Tunnel))
    for _ in "worked out", "cached":
        assert uses_sight(lambda site, path: site.view(board, path, [59]))

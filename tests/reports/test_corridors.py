import cmath

import numpy as np
import pytest

from building import arc, project, straight, track
from lineside.model.mileage import Mileage, MileageBreak
from lineside.reports.diagram.corridors import corridors
from lineside.rules.engine.checker import check

STATION = {
    "main": [(0, 0), (3000, 0)],
    "other": [(2900, 4.5), (100, 4.5)],
    "crossover": [(500, 0), (560, 4.5)],
    "loop": [(1000, 0), (1060, -5), (1700, -5), (1760, 0)],
    "siding": [(1200, -5), (1260, -10), (1600, -10)],
}


def laid_out(*tracks):
    return corridors(check(project(*tracks)).network)


@pytest.mark.parametrize("turn", [0, 2.1, 4])
@pytest.mark.parametrize("mirror", [1, -1])
def test_lanes_keep_their_order_however_the_station_lies(turn, mirror):
    def placed(points):
        turned = (complex(x, y * mirror) * cmath.exp(1j * turn) for x, y in points)
        return [(point.real, point.imag) for point in turned]

    (corridor,) = laid_out(*(track(name, placed(points)) for name, points in STATION.items()))
    lanes = corridor.lanes
    assert corridor.reference == ("main",)
    assert [mirror * lanes[name].y_at(1450) for name in ("other", "main", "loop", "siding")] == [1, 0, -1, -2]
    assert lanes["crossover"].outline == pytest.approx(np.array([(500, 0), (560, mirror)]), abs=0.3)
    assert lanes["loop"].outline[[0, -1], 1].tolist() == [0, 0]
    assert (lanes["other"].sense, lanes["other"].x(400)) == (-1, pytest.approx(2500))
    assert len(corridor.connections) == 5


def test_tracks_end_to_end_share_a_lane_and_keep_their_own_mileage():
    first = track("a", [(0, 0), (1000, 0)], start=5000, breaks=[MileageBreak(450, Mileage(5650))])
    (corridor,) = laid_out(track("b", [(1320, 0), (1000, 0)]), first)
    assert corridor.reference == ("a", "b")
    assert corridor.lanes["b"].y(100) == corridor.lanes["a"].y(100)
    assert corridor.reference_at(1100).distance == pytest.approx(220)
    assert corridor.reference_at(1321) is None
    ticks = [(round(x), mileage.text(0)) for x, mileage in corridor.ticks(300)]
    assert ticks == [(100, "5+100"), (400, "5+400"), (500, "5+700"), (800, "6+000"), (1020, "0+300"), (1320, "0+000")]


def test_places_abreast_on_a_curve_share_an_x():
    inner = arc(400, 600)
    (corridor,) = laid_out(track("inner", inner), track("outer", (inner - (0, 400)) * 405 / 400 + (0, 400)))
    lane = corridor.lanes["inner"]
    assert lane.x(400) == pytest.approx(corridor.lanes["outer"].x(405), abs=0.1)
    assert lane.distance(lane.x([0, 123.4, 599])) == pytest.approx([0, 123.4, 599])


def test_a_branch_line_gets_its_own_corridor_and_a_stub_on_its_side():
    main, branch = laid_out(straight(), track("branch", arc(-500, 1200, 5) + np.array([800, 0])))
    assert (list(main.lanes), list(branch.lanes)) == (["1"], ["branch"])
    ((toe, tip),) = main.connections
    assert toe == pytest.approx((800, 0))
    assert tip[0] > 800 and tip[1] < 0


def test_a_crossover_that_misses_its_track_is_drawn_with_a_gap():
    (corridor,) = laid_out(straight(), straight("2", 2900, y=4.5), track("x", [(500, 0), (560, 4.0)]))
    assert corridor.lanes["x"].y(0) == 0
    assert 0.5 < corridor.lanes["x"].outline[-1, 1] < 0.9


@pytest.mark.parametrize("seed", range(5))
def test_every_track_is_in_exactly_one_corridor(seed):
    random = np.random.default_rng(seed)
    tracks = []
    for number in range(12):
        points = arc(random.choice([-1, 1]) * random.uniform(200, 5000), random.uniform(30, 1500), 20)
        tracks.append(track(str(number), (points + random.uniform(0, 150, 2))[:: random.choice([-1, 1])]))
    lanes = [lane for corridor in laid_out(*tracks) for lane in corridor.lanes.values()]
    assert sorted(lane.track.name for lane in lanes) == sorted(one.name for one in tracks)
    for lane in lanes:
        assert np.isfinite(lane.outline).all()
        assert (np.diff(lane.x(np.linspace(0, lane.track.length, 50))) * lane.sense > 0).all()


def test_both_sides_of_a_join_share_an_x_on_a_coarse_curve():
    main, other = track("main", arc(300, 900, 37)), track("other", (arc(300, 800, 23) - (0, 300)) * 1.03 + (0, 300))
    toe = other.line.point(333.3)
    (corridor,) = laid_out(main, other, track("branch", [toe, other.line.point(373, 2), other.line.point(420, 5)]))
    assert corridor.lanes["branch"].x(0) == pytest.approx(corridor.lanes["other"].x(333.3), abs=1e-4)

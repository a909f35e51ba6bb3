import random

import numpy as np

from building import arc, project, straight, track
from lineside.model.position import Position
from lineside.network.network import Network


def test_all_other_track_within_the_radius_is_found_and_little_more():
    crossing = track("3", [(900, -300), (1100, 300)])
    line = project(straight(), track("2", arc(9000, 2400, 5) + np.array([0, -30])), crossing)
    network, rng, met = Network.of(line), random.Random(1), set()
    dense = {name: np.arange(0, each.length, 0.25) for name, each in line.tracks.items()}
    points = {name: line.tracks[name].line.points(at) for name, at in dense.items()}
    for at in [0, 1000, 1023.9, 1024.1, *(rng.uniform(500, 1100) for _ in range(150))]:
        found, here = network.beside(Position("1", at), 7.0), line.tracks["1"].line.point(at)
        for name in "2", "3":
            gap = np.hypot(*(points[name] - here).T)
            held = np.zeros(len(gap), bool)
            for stretch in (each for each in found if each.track == name):
                held |= (stretch.start <= dense[name]) & (dense[name] <= stretch.end)
            assert held[gap <= 7].all()
            assert (gap[held] < 25).all()
            met.update([name] * int((gap <= 7).any()))
    assert met == {"2", "3"}

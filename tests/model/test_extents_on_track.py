"""An extent is found wherever it touches a stretch, however far off it starts."""

import random

from lineside.model.kinds import Tunnel
from lineside.model.objects import Objects
from lineside.model.position import Position


def test_extents_that_nest_and_overlap_are_all_found():
    rng = random.Random(1)
    starts = [rng.uniform(0, 10_000) for _ in range(60)]
    tunnels = [
        Tunnel(id=number, name=f"T{number}", position=Position("1", at), end=at + rng.choice([5, 50, 4000]))
        for number, at in enumerate(starts, 1)
    ]
    objects = Objects.of(tunnels)
    for at in *starts, *(tunnel.end for tunnel in tunnels):
        expected = [each for each in tunnels if each.span[0] <= at + 10 and each.span[1] >= at]
        assert objects.on("1", Tunnel, at, at + 10) == sorted(expected, key=lambda each: each.span[0])
    assert objects.changed(remove=range(1, 61)).on("1", Tunnel) == []

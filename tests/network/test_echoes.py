"""A seam in one leg, just past the toe, lies within the tolerance of the other leg too."""

import pytest

from lineside.model.position import Direction, Position
from lineside.network.joins import Link, _echoes

LENGTHS = {"before": 100.0, "after": 100.0, "branch": 100.0}


def link(source, start, target, end):
    return Link(Position(source, start), Direction.UP, Position(target, end), Direction.UP)


@pytest.mark.parametrize(("past", "is_echo"), [(5.0, True), (25.0, False)])
def test_only_a_link_near_the_toe_is_an_echo(past, is_echo):
    toe = link("before", 100.0 - past, "branch", 0.0).reversed()
    seam, across = link("before", 100.0, "after", 0.0), link("before", 100.0, "branch", past)
    assert _echoes([toe, seam, across], LENGTHS) == ({across} if is_echo else set())
    assert not _echoes([toe, across], LENGTHS)
    assert not _echoes([seam, across], LENGTHS)

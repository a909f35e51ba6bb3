"""Rail level and speed along a path."""

import math

import numpy as np
import pytest

from building import project, track
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.position import Direction, Position
from lineside.network.network import Network
from lineside.network.path import Trains

MIDDLES = np.array([50.0, 150.0, 250.0])


def profile(*rows, absolute=True):
    return Profile.from_points((ProfilePoint(*row) for row in rows), absolute=absolute)


def path_over(*tracks):
    """Along 100 m tracks laid end to end, each given by its options."""
    laid = [track(str(n), [(100 * n, 0), (100 * n + 100, 0)], **options) for n, options in enumerate(tracks)]
    (path,) = Network.of(project(*laid)).walk(Position("0", 0), Direction.UP, math.inf)
    return path


def check(levels, altitude, known, absolute):
    assert levels.altitude == pytest.approx(altitude)
    assert (levels.known.tolist(), levels.absolute.tolist()) == (known, absolute)


def test_a_gradient_turns_with_the_direction_of_travel():
    climbing = track("a", [(0, 0), (100, 0)], level=10, gradient=10)
    drawn_backwards = track("b", [(200, 0), (100, 0)], profile=profile((0, 14), (30, 12.4), (100, 11)))
    network = Network.of(project(climbing, drawn_backwards))
    (up,) = network.walk(Position("a", 0), Direction.UP, 200)
    (down,) = network.walk(Position("b", 0), Direction.UP, 200)
    along = np.array([0.0, 50, 100, 150, 200])
    assert up.levels(along).altitude == pytest.approx([10, 10.5, 11, 12, 14])
    assert down.levels(along).altitude == pytest.approx([14, 12, 11, 10.5, 10])
    assert 170 in up.profile_knots()
    assert 30 in down.profile_knots()


def test_a_track_without_levels_goes_on_level_and_is_marked():
    levels = path_over({"gradient": 10}, {"level": None}, {"level": 13}).levels(MIDDLES)
    check(levels, [10.5, 11, 13], [True, False, True], [True, False, True])


def test_gradients_alone_carry_on_from_the_level_at_the_join():
    falling = {"profile": profile((0, 0), (100, -2), absolute=False)}
    levels = path_over({"gradient": 10}, falling, falling).levels(MIDDLES)
    check(levels, [10.5, 10, 8], [True] * 3, [True, False, False])


def test_no_step_appears_where_levels_begin():
    levels = path_over({"level": None}, {"level": 50, "gradient": 10}, {"level": 51}).levels(MIDDLES)
    assert np.diff(levels.altitude) == pytest.approx([0.5, 0.5])
    assert (levels.known.tolist(), levels.absolute.any()) == ([False, True, True], False)


def test_a_gap_in_a_profile_is_marked():
    broken = {"profile": profile((10, 10), (40, 11), (50, math.nan), (60, 12), (100, 12))}
    levels = path_over(broken).levels(np.array([0.0, 10, 40, 50, 60]))
    known = [False, True, True, False, True]
    check(levels, [10, 10, 11, 11, 12], known, known)


def test_the_top_speed_is_unknown_if_any_part_has_none():
    assert path_over({"speed": 40}, {"speed": 90}, {"speed": 60}).top_speed(Trains.ALONG) == 90
    assert path_over({"speed": 40}, {"speed": None}).top_speed(Trains.ALONG) is None
    assert path_over({"speed": 40}, {"speed": None}).cut(100).top_speed(Trains.ALONG) == 40

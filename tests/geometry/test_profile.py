import math

import numpy as np
import pytest

from lineside.errors import InputError
from lineside.geometry.profile import Profile, ProfilePoint


def profile(*rows):
    return Profile.from_points(ProfilePoint(*row) for row in rows)


def test_even_gradients():
    levels = profile((0, 10), (200, 12), (600, 10))
    assert levels.altitude([0, 50, 200, 500, 600]) == pytest.approx([10, 10.5, 12, 10.5, 10])
    assert levels.gradient([50, 500]) == pytest.approx([10, -5])
    assert levels.grades == [(0, 200, 10), (200, 600, -5)]


@pytest.mark.parametrize("sign", [1, -1], ids=["crest", "sag"])
@pytest.mark.parametrize("radius", [2000, -2000])
def test_a_circular_curve_lies_on_its_circle_whatever_the_sign_of_its_radius(sign, radius):
    levels = profile((0, 0), (500, sign * 20, radius), (1000, sign * 10))
    entry, leaving = math.atan(0.04), math.atan(-0.02)
    tangent = 2000 * math.tan((entry - leaving) / 2)
    start, end = 500 - tangent * math.cos(entry), 500 + tangent * math.cos(leaving)
    centre = start + 2000 * math.sin(entry), 0.04 * start - 2000 * math.cos(entry)
    at = np.linspace(start, end, 41)
    above = np.sqrt(2000**2 - (at - centre[0]) ** 2)
    assert levels.altitude(at) == pytest.approx(sign * (centre[1] + above), abs=1e-7)
    assert levels.gradient(at) == pytest.approx(sign * 1000 * (centre[0] - at) / above, abs=1e-6)
    assert levels.altitude([400, 600]) == pytest.approx([sign * 16, sign * 18])


def test_a_parabola():
    levels = profile((0, 0), (500, 10, 0, 100, 100), (1000, 5))
    # From 20 to -10 per mille over 200 m: 0.03 x² / 400 below the first gradient.
    assert levels.altitude([400, 450, 500, 550, 600]) == pytest.approx([8, 8.8125, 9.25, 9.3125, 9])
    assert levels.gradient([450, 500, 550]) == pytest.approx([12.5, 5, -2.5])


def test_a_parabola_with_unequal_halves():
    levels = profile((0, 0), (500, 10, 0, 50, 150), (1000, 5))
    middle = 0.03 * 50 * 150 / (2 * 200)
    assert levels.altitude([475, 500, 575]) == pytest.approx([9.5 - middle / 4, 10 - middle, 9.25 - middle / 4])
    assert levels.gradient([499.999, 500.001]) == pytest.approx([-2.5, -2.5], abs=0.001)


def test_a_radius_on_an_unbroken_gradient_changes_nothing():
    assert profile((0, 0), (100, 1, 5000), (200, 2)).altitude([99, 100, 101]) == pytest.approx([0.99, 1, 1.01])


def test_the_level_is_unknown_outside_the_profile():
    levels = profile((100, 10), (200, 11))
    assert np.isnan(levels.altitude([99.8, 200.2])).all()
    assert np.isnan(levels.gradient([99.8, 200.2])).all()
    assert levels.altitude(200.05) == pytest.approx(11, abs=0.001)


def test_a_gap_is_unknown_and_its_edges_are_known():
    levels = profile((0, 10), (100, 11, 5000), (150, math.nan), (200, 14), (300, 12))
    assert levels.altitude([100, 101, 150, 199, 200]) == pytest.approx([11, *[math.nan] * 3, 14], nan_ok=True)
    assert levels.grades == [(0, 100, 10), (200, 300, -20)]
    assert levels == Profile(levels.rows.copy())


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(0, 1)], "two points"),
        ([(0, 1), (0, 2)], "at one place"),
        ([(0, 1), (50, 2), (40, 2)], "out of order"),
        ([(0, 0), (100, 2, 20_000), (200, 0)], "do not fit"),
        ([(0, 0), (500, 10, 5000), (600, 9, 5000), (1000, 17)], r"500\.0 m and 600\.0 m"),
    ],
)
def test_an_impossible_profile_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        profile(*rows)

import numpy as np
import pytest

from building import straight
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.position import Direction
from lineside.model.track import SpeedRange
from lineside.reports.diagram.bands import Band, gradient_bands, simplified_gradients, speed_bands


def test_speeds_cover_the_track_and_show_their_gaps():
    speeds = SpeedRange(100, 400, 60), SpeedRange(400, 900, 60), SpeedRange(1000, 3000, 80)
    assert speed_bands(straight(speeds=speeds), Direction.UP) == [
        Band(0, 100, None),
        Band(100, 900, 60),
        Band(900, 1000, None),
        Band(1000, 3000, 80),
    ]


def test_a_profile_that_stops_short_leaves_the_rest_unknown():
    track = straight(profile=Profile.from_points([ProfilePoint(500, 10), ProfilePoint(1500, 3)]))
    assert [band.value for band in gradient_bands(track)] == [None, pytest.approx(-7), None]
    assert simplified_gradients(track) == [Band(0, 500, None), Band(500, 1500, -7), Band(1500, 3000, None)]


def test_noisy_levels_become_means_that_say_so():
    distance = np.arange(0.0, 3001, 10)
    levels = np.interp(distance, [0, 1000, 3000], [10, 22, 14]) + np.random.default_rng(1).uniform(-0.02, 0.02, 301)
    track = straight(profile=Profile.from_points(map(ProfilePoint, distance, levels)))
    assert simplified_gradients(track) == [Band(0, 1000, 12, True), Band(1000, 3000, -4, True)]
    assert len(gradient_bands(track)) == 300

import math
import random
from itertools import accumulate, cycle, islice

import numpy as np
import pytest

from building import arc, project, straight, track
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import MeasuredLine
from lineside.model.position import Position
from lineside.network.curves import radius_at
from lineside.network.network import Network


def radii(distances, *tracks):
    network = Network.of(project(*tracks))
    return [radius_at(network, Position(tracks[0].name, float(at))).metres for at in distances]


def on_circle(radius, spacings):
    angle = np.array([0, *accumulate(spacings)]) / radius
    return np.column_stack([radius * np.sin(angle), radius * (1 - np.cos(angle))])


def test_a_designed_radius_is_exact_and_the_sharper_element_counts_where_two_meet():
    first = AlignmentElement(0, 0, 0, 100)
    second = AlignmentElement(*first.end(), 100, -1 / 250, -1 / 250)
    third = AlignmentElement(*second.end(), 50, -1 / 250, 0)
    network = Network.of(project(track("1", MeasuredLine.from_elements([first, second, third]))))
    found = [radius_at(network, Position("1", at)) for at in (0, 99, 100, 150, 225)]
    assert [radius.metres for radius in found] == pytest.approx([math.inf, math.inf, 250, 250, 500])
    assert not any(radius.estimated for radius in found)


def test_a_polyline_gives_an_estimate_and_says_so():
    assert radius_at(Network.of(project(straight())), Position("1", 500)) == (math.inf, True)


@pytest.mark.parametrize("radius", [290, -310])
@pytest.mark.parametrize("step", [0.5, 3, 7, 10, 15, 40])
def test_even_vertices_give_the_radius_everywhere(radius, step):
    curve = track("1", arc(radius, 400, step))
    assert radii(np.linspace(0, curve.length, 24), curve) == pytest.approx([abs(radius)] * 24, rel=0.002)


@pytest.mark.parametrize(
    "spacings",
    [
        [random.Random(seed).uniform(1, 10) for seed in range(70)],
        [random.Random(seed).uniform(1, 40) for seed in range(20)],
        list(islice(cycle([40, 2]), 19)),
    ],
    ids=["dense", "mixed", "in pairs"],
)
def test_irregular_vertices_give_the_radius_everywhere(spacings):
    curve = track("1", on_circle(280, spacings))
    places = (curve.line.knots[1:] + curve.line.knots[:-1]) / 2
    assert radii(places, curve) == pytest.approx([280] * len(places), rel=0.002)


def test_coordinates_rounded_to_the_millimetre_do_not_upset_the_estimate():
    curve = track("1", arc(320, 200, 0.5).round(3))
    assert radii(np.linspace(0, curve.length, 40), curve) == pytest.approx([320] * 40, rel=0.02)


def test_a_short_curve_between_long_straights_is_not_smoothed_away():
    bend = arc(190, 21, 3)
    onward = bend[-1] + 500 * np.array([math.cos(21 / 190), math.sin(21 / 190)])
    line = track("1", [(-500, 0), *bend, onward])
    assert radii([501, 504, 510, 517, 520], line) == pytest.approx([190] * 5, rel=0.002)
    assert min(radii([300, 480, 540], line)) > 1000


@pytest.mark.parametrize("order", [1, -1])
def test_the_estimate_looks_across_track_ends(order):
    points = arc(250, 200, 20)
    tracks = track("middle", points[4:6]), track("before", points[:5][::order]), track("after", points[5:][::order])
    assert radii([0, 10, 19], *tracks) == pytest.approx([250] * 3, rel=0.002)


def test_a_turnout_does_not_bend_the_straight_track():
    branch = track("2", arc(190, 60, 2) + np.array([500, 0]))
    assert radii([495, 500, 505], straight(), branch) == [math.inf] * 3
    assert radii([30], branch, straight()) == pytest.approx([190], rel=0.002)


@pytest.mark.parametrize(("length", "step"), [(4, 2), (8, 1), (12, 1), (16, 4)])
def test_a_very_short_line_has_a_radius_too(length, step):
    curve = track("1", arc(150, length, step))
    assert radii(np.linspace(0, curve.length, 9), curve) == pytest.approx([150] * 9, rel=0.002)

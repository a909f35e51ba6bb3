import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from building import arc, shared
from lineside.errors import InputError
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import OUTLINE_ERROR, MeasuredLine
from lineside.geometry.line_index import LineIndex

EAST, NORTH = 720_000.0, 6_175_000.0
CORNER = MeasuredLine.from_points([(0, 0), (100, 0), (100, 50)])


def chain(*shapes, heading=0.7):
    pose, elements = (EAST, NORTH, heading), []
    for shape in shapes:
        elements.append(AlignmentElement(*pose, *shape))
        pose = elements[-1].end()
    return MeasuredLine.from_elements(elements)


S_CURVE = chain(
    (80, 0, 0), (60, 0, 1 / 250), (150, 1 / 250, 1 / 250), (120, 1 / 250, -1 / 400), (200, -1 / 400, -1 / 400)
)


@pytest.mark.parametrize("hand", [1, -1])
@pytest.mark.parametrize(("first", "last"), [("inf", "300"), ("300", "1000")])
def test_a_clothoid_matches_the_published_table(first, last, hand):
    distance, x, y = np.loadtxt(shared("data", "spirals", f"Clothoid_100.0_{first}_{last}_1_Meter.txt")).T
    line = chain((100, hand / float(first), hand / float(last)))
    expected = complex(EAST, NORTH) + (x + 1j * hand * y) * np.exp(0.7j)
    assert np.abs(line.points(distance) @ (1, 1j) - expected).max() < 1e-6


def test_a_sharp_clothoid_matches_its_power_series():
    length, turn = 200, 200 / (2 * 50)
    expected = length * sum((1j * turn) ** n / (math.factorial(n) * (2 * n + 1)) for n in range(30))
    assert AlignmentElement(0, 0, 0, length, 0, 1 / 50).end() == pytest.approx(
        (expected.real, expected.imag, turn), abs=1e-6
    )


def test_a_clothoid_between_nearly_equal_radii_is_an_arc():
    end = AlignmentElement(0, 0, 0, 100, 1 / 500, 1 / 500.000001).end()
    assert end[:2] == pytest.approx(arc(500, 100)[-1], abs=1e-6)


@pytest.mark.parametrize("radius", [40, -300, 25_000])
def test_an_arc_lies_on_its_circle(radius):
    line = MeasuredLine.from_elements([AlignmentElement(0, 0, 0, 250, 1 / radius, 1 / radius)])
    assert line.points(np.arange(251.0)) == pytest.approx(arc(radius, 250), abs=1e-6)
    assert line.heading(200) == pytest.approx(200 / radius)
    assert math.dist(line.point(77, 3), (0, radius)) == pytest.approx(abs(radius + 3))


def test_curvature_changes_evenly_along_a_transition():
    assert S_CURVE.curvature([40, 95, 200, 500]) == pytest.approx([0, 1 / 1000, 1 / 250, -1 / 400])


def test_an_offset_is_to_the_right():
    assert CORNER.point(30, 2) == pytest.approx((30, -2))
    assert CORNER.points([30, 120], 2.0) == pytest.approx(np.array([(30, -2), (102, 20)]))


@pytest.mark.parametrize("distance", [-0.01, -50, 150.01, math.nan])
def test_a_distance_off_the_line_is_never_wrapped_or_clamped(distance):
    with pytest.raises(ValueError, match="outside"):
        CORNER.point(distance)


def test_length_is_horizontal_and_a_repeated_point_counts_once():
    line = MeasuredLine.from_points([(0, 0, 0), (30, 40, 99), (30, 40, 99), (30, 50, 0)])
    assert line.knots.tolist() == [0, 50, 60]


@pytest.mark.parametrize("points", [[(1, 1)], [(1, 1), (1, 1)], [(0, 0), (math.nan, 1), (5, 5)]])
def test_a_line_that_is_none_is_refused(points):
    with pytest.raises(InputError, match="centre line"):
        MeasuredLine.from_points(points)


def test_shared_arrays_cannot_be_changed():
    for array in CORNER.pieces, CORNER.knots, CORNER.outline:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_the_outline_keeps_close_to_the_line():
    middles = (S_CURVE.outline[1:] + S_CURVE.outline[:-1]) / 2
    assert np.hypot(*(S_CURVE.points(middles[:, 0]) - middles[:, 1:]).T).max() <= OUTLINE_ERROR * 1.01


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.floats(0, S_CURVE.length), st.floats(-60, 60))
def test_a_point_projects_back_to_its_distance_and_offset(distance, offset):
    foot = S_CURVE.project(*S_CURVE.point(distance, offset))
    assert foot == pytest.approx((distance, offset, abs(offset)), abs=1e-5)


@pytest.mark.parametrize(
    ("point", "foot"),
    [((40, 3), (40, -3, 3)), ((103, -4), (100, 5, 5)), ((-4, -3), (0, 3, 5)), ((97, 54), (150, -3, 5))],
    ids=["beside", "outside a corner", "before the start", "beyond the end"],
)
def test_projection_on_a_polyline(point, foot):
    assert CORNER.project(*point) == pytest.approx(foot)


def test_projection_keeps_between_the_distances_given():
    hairpin = MeasuredLine.from_points([(0, 0), (500, 0), (500, 10), (0, 10)])
    assert hairpin.project(100, 1, start=510) == pytest.approx((910, -9, 9))
    assert hairpin.project(100, 0, end=70).distance == 70


def test_the_index_gives_each_pass_nearest_first():
    hairpin = MeasuredLine.from_points([(0, 0), (500, 0), (500, 10), (0, 10)])
    index = LineIndex([hairpin, MeasuredLine.from_points([(0, 4), (200, 4)])])
    passes = [(number, round(foot.distance, 6), round(foot.gap, 6)) for number, foot in index.near(100, 3, 7)]
    assert passes == [(1, 100, 1), (0, 100, 3), (0, 910, 7)]
    assert index.near(100, 17.001, 7) == []


def test_the_index_finds_the_nearest_line_for_many_points():
    distance = np.linspace(1, S_CURVE.length - 1, 50)
    number, found, gap = LineIndex([CORNER, S_CURVE]).nearest(S_CURVE.points(distance, 3.0))
    assert set(number) == {1}
    assert found == pytest.approx(distance, abs=0.05)
    assert gap == pytest.approx(3, abs=0.01)

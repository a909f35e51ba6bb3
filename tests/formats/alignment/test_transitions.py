"""LandXML's transitions, km posts and falling mileage."""

import math

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, quad
from scipy.optimize import brentq

from building import shared
from lineside.errors import InputError
from lineside.formats.alignment.landxml import read_landxml

LINE = "<Line><Start>0 0</Start><End>0 2500</End></Line>"


@pytest.fixture
def read(tmp_path):
    def reader(plan, more="", units='Metric linearUnit="meter"'):
        (tmp_path / "a.xml").write_text(
            f'<LandXML><Units><{units}/></Units><Alignments><Alignment name="1" staStart="0">'
            f"<CoordGeom>{plan}</CoordGeom>{more}</Alignment></Alignments></LandXML>"
        )
        return read_landxml(tmp_path / "a.xml").tracks[0]

    return reader


def spiral(sort, end, first="INF", last=300, *, length=100, rot="ccw", start=(0, 0), pi="<PI>0 60</PI>"):
    return (
        f'<Spiral spiType="{sort}" rot="{rot}" length="{length}" radiusStart="{first}" radiusEnd="{last}">'
        f"<Start>{start[1]} {start[0]}</Start>{pi}<End>{end[1]} {end[0]}</End></Spiral>"
    )


@pytest.mark.parametrize("radii", [("inf", 300), (300, 1000)])
@pytest.mark.parametrize(
    ("table", "sort"),
    [
        ("BlossCurve", "bloss"),
        ("Clothoid", "clothoid"),
        ("CosineCurve", "cosine"),
        ("Cubic", "cubic"),
        ("HelmertCurve", "biquadratic"),
        ("SineCurve", "sinusoid"),
    ],
)
def test_the_published_tables(read, table, sort, radii):
    rows = np.loadtxt(shared("data", "spirals", f"{table}_100.0_{radii[0]}_{radii[1]}_1_Meter.txt"))
    for pi in "<PI>0 60</PI>", "":
        line = read(spiral(sort, rows[-1, 1:], *radii, pi=pi)).line
        assert np.hypot(*(line.points(rows[:, 0]) - rows[:, 1:]).T).max() < 1e-5


@pytest.mark.parametrize(
    ("sort", "y"),
    [
        ("cubicParabola", lambda x: x**3 / (6 * 300 * 100)),
        (
            "sineHalfWave",
            lambda x: 100**2 / 300 * ((x / 100) ** 2 / 4 - (1 - math.cos(x * math.pi / 100)) / 2 / math.pi**2),
        ),
    ],
)
def test_curves_that_are_given_by_x_and_y_from_either_end(read, sort, y):
    def along(x):
        return quad(lambda at: math.hypot(1, (y(at + 1e-3) - y(at - 1e-3)) / 2e-3), 0, x)[0]

    length, end = along(100), (100, y(100))
    x = brentq(lambda at: along(at) - length / 2, 0, 100)
    into = spiral(sort, end, length=length)
    out = spiral(sort, (0, 0), 300, "INF", length=length, rot="cw", start=end, pi="")
    for plan in into, out:
        assert read(plan).line.point(length / 2) == pytest.approx((x, y(x)), abs=1e-4)


def test_a_viennese_bend_swings_out_first(read):
    t = np.linspace(0, 1, 10001)
    ramp = np.polynomial.Polynomial([0, 0, 0, 0, 35, -84, 70, -20])
    heading = (ramp / 300 - 1.8 * 0.1 * ramp.deriv(2) / 100**2).integ()(t) * 100
    points = cumulative_trapezoid([np.cos(heading), np.sin(heading)], t * 100, initial=0).T
    line = read(spiral("weinerBogen", points[-1])).line
    assert np.abs(line.points(t[::100] * 100) - points[::100]).max() < 1e-3
    assert line.point(20)[1] < 0


def test_a_transition_of_another_type_than_it_says_is_refused(read):
    with pytest.raises(InputError, match="from its End"):
        read(spiral("bloss", (99.7226, 5.5445)))


def test_km_posts(read):
    posts = "".join(
        f'<StaEquation staBack="NaN" staAhead="{at}" staInternal="{at}" desc="{km}">'
        '<Feature code="IM_kmPostCoords"/></StaEquation>'
        for at, km in [(-700, 41), (300, 42), (1303.5, 43), (2290, 44), (3290, 45)]
    )
    scale = read(LINE, posts).scale
    assert [scale.label(at).metres for at in (0, 400, 1400, 2400)] == pytest.approx([41700, 42100, 43096.5, 44110])
    assert len(scale.breaks) == 2


@pytest.mark.parametrize(("unit", "metres"), [("foot", 762.0), ("USSurveyFoot", 762.001524)])
def test_both_feet_and_grads(read, unit, metres):
    units = f'Imperial linearUnit="{unit}" angularUnit="grads" directionUnit="grads"'
    assert read(LINE.replace("<Line", '<Line dir="300"'), units=units).length == pytest.approx(metres, abs=1e-6)


def test_falling_mileage_turns_the_track_round(read):
    track = read(
        '<Curve rot="cw" radius="500"><Start>500 0</Start><Center>0 0</Center><End>0 500</End></Curve>',
        '<StaEquation staInternal="0" staAhead="9000" staIncrement="decreasing"/>'
        '<StaEquation staBack="8600" staAhead="8500" staIncrement="decreasing"/>'
        "<Profile><ProfAlign><PVI>0 10</PVI><PVI>800 18</PVI></ProfAlign></Profile><Cant>"
        '<CantStation station="0" appliedCant="0"/><CantStation station="200" appliedCant="80" curvature="cw"/></Cant>',
    )
    at = track.scale.distance("8+900")
    assert track.line.point(at) == pytest.approx((500 * math.sin(0.2), 500 * math.cos(0.2)))
    assert (track.altitude(at), track.gradient(at), track.cant_at(at)) == pytest.approx((11, -10, -40))
    assert track.scale.distance("8+400") == pytest.approx(at - 400)

"""Where a fix lies, and latitudes and longitudes that are typed."""

from dataclasses import replace

import pyproj
import pytest

from building import project, track
from lineside.design.on_site.whereabouts import whereabouts
from lineside.design.typed_places import coordinates_in, place_of, place_on_track
from lineside.errors import InputError
from lineside.model.survey.gnss_fix import FixQuality, GnssFix
from lineside.network.network import Network

TO_GRID = pyproj.Transformer.from_crs(4258, 2196, always_xy=True)
X, Y = TO_GRID.transform(8.6817, 55.7588)


def railway(**tracks):
    lines = (track(name, [(X + x, Y + y) for x, y in points]) for name, points in tracks.items())
    return project(*lines, crs="EPSG:2196")


DOUBLE = railway(a=[(-500, 0), (500, 0)], b=[(-500, 4.5), (500, 4.5)])


def at(line, x, y, accuracy, quality=FixQuality.RTK_FLOAT):
    longitude, latitude = TO_GRID.transform(X + x, Y + y, direction="INVERSE")
    return whereabouts(line, Network.of(line), GnssFix(latitude, longitude, quality, accuracy, 30.0), 2.0)


def test_a_fix_has_its_place_by_the_nearest_track():
    here = at(DOUBLE, 20, -3, 0.3)
    assert (here.track, here.ambiguous, here.z, here.accuracy, here.beyond_end) == ("a", False, 28, 0.3, 0)
    assert (here.mileage.metres, here.offset) == pytest.approx((520, 3), abs=1e-3)
    assert at(DOUBLE, 507, 0, 0.3).beyond_end == pytest.approx(7, abs=1e-3)


def test_a_fix_without_rtk_carries_the_drift_of_its_datum():
    assert at(DOUBLE, 0, 0, 2.0, FixQuality.STANDALONE).accuracy == pytest.approx(2.9)


@pytest.mark.parametrize(
    ("y", "accuracy", "ambiguous"),
    [
        (0, 2.2, False),
        (0, 2.3, True),
        (2.2, 0.02, False),
        (2.24, 0.02, True),
        (-3, 4, False),
        (-3, 5, True),
        (0, None, True),
    ],
)
def test_a_fix_is_ambiguous_if_its_circle_reaches_halfway_to_the_next_track(y, accuracy, ambiguous):
    assert at(DOUBLE, 0, y, accuracy).ambiguous == ambiguous


def test_points_make_a_fix_ambiguous_but_a_change_of_name_does_not():
    seam = railway(a=[(-500, 0), (0, 0)], b=[(0, 0), (500, 0)])
    assert [(here.track, here.ambiguous) for here in (at(seam, x, 1, 5) for x in (-1, 1))] == [
        ("a", False),
        ("b", False),
    ]
    points = railway(a=[(-500, 0), (500, 0)], b=[(0, 0), (90, 10)])
    assert [at(points, x, 0, 0.5).ambiguous for x in (-5, 0, 5, 20)] == [False, True, True, False]


@pytest.mark.parametrize("change", [{"crs": ""}, {"schematic": True}])
def test_a_project_with_no_place_on_earth_takes_no_latitude(change):
    line = replace(DOUBLE, **change)
    for attempt in lambda: at(line, 0, 0, 1), lambda: coordinates_in(line, "55.7588, 8.6817"):
        with pytest.raises(InputError, match=r"coordinate system|schematic"):
            attempt()


@pytest.mark.parametrize(
    "text",
    [
        "55.7588, 8.6817",
        "55.7588,8.6817",
        "55,7588 8,6817",
        "55,7588, 8,6817",
        "55,7588,8,6817",
        "(55,7588; 8,6817)",
        "[8.6817, 55.7588]",
        "+55.7588 +008.6817",
        "\u200e55,75880° N, 8,68170° Ø",
        "55.7588N 8.6817E ±5 m",
        "N55.7588 E8.6817",
        "E 8.6817 N 55.7588",
        "55°45'31.7\"N 8°40'54.1\"E",
        "55º 45’ 31,7” N, 8º 40\u2032 54,1\u2033 Ø",
        "55°45'31.7'' 8°40'54.1''",
        "N 55° 45.528 E 008° 40.902",
        "55 45 31.7 8 40 54.1",
        "55 45.528, 8 40.902",
        "Lat: 55.7588, Long: 8.6817",
        "geo:55.7588,8.6817,30;u=35",
        "geo:0,0?q=55.7588,8.6817(Board)",
        "https://www.google.com/maps/@55.7588,8.6817,17z",
        "https://www.google.com/maps/place/Holm/@55.7,8.6,12z/data=!4m2!3d55.7588!4d8.6817?entry=ttu",
        "https://www.google.com/maps/place/55%C2%B045'31.7%22N+8%C2%B040'54.1%22E/@55.7,8.6,12z",
        "Pin https://www.google.com/maps/search/?api=1&query=55.7588%2C8.6817",
        "https://maps.apple.com/?ll=55.7588,8.6817&q=Dropped%20Pin",
        "https://www.openstreetmap.org/?mlat=55.7588&mlon=8.6817#map=12/55.7/8.6",
        "https://www.openstreetmap.org/#map=19/55.7588/8.6817",
        "https://www.bing.com/maps?cp=55.7588~8.6817&lvl=16",
    ],
)
def test_a_latitude_and_longitude_as_phones_write_them(text):
    assert coordinates_in(DOUBLE, text) == pytest.approx((X, Y), abs=1)
    for place in place_of(DOUBLE, Network.of(DOUBLE), text), place_on_track(DOUBLE, "a", text):
        assert (place.track, place.distance) == ("a", pytest.approx(500, abs=1))


@pytest.mark.parametrize(
    "text", ["55,7588", "12,50", "0+500", "1+200,5", "1.5+20.5", "km 7,050", "N1 E2", "1.5 m", "S 1.2"]
)
def test_a_mileage_or_a_name_is_no_latitude(text):
    assert coordinates_in(DOUBLE, text) is None


def test_small_figures_on_a_site_grid_are_its_own():
    assert coordinates_in(project(track("1", [(0, 0), (90, 0)])), "55.5, 3.5") == (55.5, 3.5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("55°61'N 8°40'E", "No latitude"),
        ("55.7588° N 8.6817° N", "No latitude"),
        ("55.7588° N -8.6817° W", "No latitude"),
        ("https://maps.app.goo.gl/abc", "No latitude"),
        ("55.7588 N 8.6817 V", r"m from track \w\.$"),
        ("55.7598, 8.6817", r"lies 107 m from track b\.$"),
    ],
)
def test_a_latitude_that_is_wrong_says_why(text, words):
    with pytest.raises(InputError, match=words):
        place_of(DOUBLE, Network.of(DOUBLE), text)

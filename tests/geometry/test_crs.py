import numpy as np
import pyproj
import pytest

from lineside.errors import InputError
from lineside.geometry import crs

COPENHAGEN = np.array([[12.565, 55.673]])


@pytest.mark.parametrize(
    "text", ["2197", "epsg:2197", "urn:ogc:def:crs:EPSG::2197", "EPSG:2197+5799", pyproj.CRS(2197).to_wkt("WKT1_ESRI")]
)
def test_a_crs_has_one_name(text):
    assert crs.crs_name(text) == "EPSG:2197"


@pytest.mark.parametrize("text", ["", "Zealand grid", "EPSG:5799", "EPSG:4978"])
def test_what_is_no_map_crs_is_refused(text):
    with pytest.raises(InputError, match="such as EPSG:2197"):
        crs.crs_name(text)


def test_only_grids_in_metres_are_metric():
    assert [crs.is_metric(f"EPSG:{code}") for code in (2197, 5110, 4326, 2263)] == [True, True, False, False]


def test_the_easting_comes_first_even_in_ntm():
    origin = crs.converted(np.array([[10.5, 58.0]]), "EPSG:4258", "EPSG:5110")
    assert origin[0] == pytest.approx([100_000, 1_000_000], abs=1e-3)


def test_an_unknown_datum_is_not_guessed():
    with pytest.raises(InputError, match="no exact conversion"):
        crs.converted(COPENHAGEN, "+proj=longlat +ellps=intl", "EPSG:2197")


def test_an_old_datum_states_its_doubt():
    assert crs.accuracy(np.array([724_000.0, 6_175_000.0]), "EPSG:25832", "EPSG:2197") == 0
    assert crs.accuracy(np.array([-3.0, 54.0]), "EPSG:4277", "EPSG:4326") >= 1


@pytest.mark.parametrize(
    ("grid", "place", "error"),
    [("EPSG:25832", COPENHAGEN, 0.22), ("EPSG:2197", COPENHAGEN, -0.03), ("EPSG:2056", np.array([[7.44, 46.95]]), 0)],
)
def test_scale_error(grid, place, error):
    assert crs.scale_error(grid, crs.in_grid(place, grid)) == pytest.approx(error, abs=0.015)


@pytest.mark.parametrize(
    ("place", "code"),
    [((12.57, 55.67), 2197), ((10.2, 56.15), 2196), ((5.46, 60.42), 5105), ((17.4, 68.44), 5117), ((18, 59.3), 32634)],
)
def test_the_grid_for_a_place_covers_it(place, code):
    assert crs.grid_for(*place) == f"EPSG:{code}"
    assert crs.covers(f"EPSG:{code}", np.array([place]))
    assert not crs.covers(f"EPSG:{code}", np.array([place[::-1]]))

"""Every public file from another tool loads, or gets a message that is right about it."""

import pytest

from building import shared
from lineside.errors import InputError
from lineside.formats.survey.loader import open_path

pytestmark = pytest.mark.slow

# The number of tracks, None for some, or what the message says.
EXPECTED = {
    "arna-landxml/*.xml": 8,
    "arna-landxml/*.kof": r"no track lines.*SASIG \(points: 4\)",
    "belgium-rail-survey/*.dxf": 7,
    "bsi-stn01/*": 1,
    "kof-ngi/*.kof": r"no track lines.*points: \d",
    "*/*.laz": "point cloud, and no tracks",
    "*/*.tif": "holds terrain",
    "railml*/*ml": None,
    "sbb-al01/*.ifc": None,
    "sosi/1001_Hoyde.sos": "no layer is clearly the tracks.*Høydekurve",
    "sosi/buer.sos": "no layer is clearly the tracks.*RpGrense",
    "sosi/fastmerke.sos": r"no track lines.*Fastmerke \(points: 1\)",
    "spirals/*.txt": "no row of column names",
    "ttobench/*.json": "no GeoJSON features",
}


@pytest.mark.parametrize(("pattern", "expected"), EXPECTED.items())
def test_public_file(pattern, expected):
    paths = sorted(shared("data").glob(pattern))
    assert paths
    for path in paths:
        if isinstance(expected, str):
            with pytest.raises(InputError, match=expected):
                open_path(path)
        else:
            count = len(open_path(path).project.tracks)
            assert count == expected if expected else count > 0


def test_no_file_is_left_out():
    folder = shared("data")
    files = {path for path in folder.glob("*/*") if not path.name.startswith("LICENSE")}
    assert files == {path for pattern in EXPECTED for path in folder.glob(pattern)}

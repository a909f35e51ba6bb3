import re

import pytest

import building
from lineside.errors import InputError
from lineside.formats.survey.locate_points import locate_points
from lineside.model.mileage import Mileage, MileageBreak

TRACKS = [
    building.straight("1", y=9000.0, gradient=5.0, start=12_000.0, breaks=[MileageBreak(1000.0, Mileage(12_900.0))]),
    building.straight("007", y=9004.0, level=None),
]


@pytest.fixture
def locate(tmp_path):
    def locator(*rows, tracks=TRACKS, heading="name,track,mileage,distance,x,y,offset"):
        (tmp_path / "p.csv").write_text("\n".join([heading, *rows]), encoding="utf-8")
        return locate_points(building.project(*tracks), tmp_path / "p.csv")

    return locator


def test_each_way_to_state_a_place_gives_the_same(locate):
    rows = "a,1,13+100,,,,2.5", "a,1,,1200,,,2.5", "a,,,,1200,8997.5", "a,1,13+100,1200,1200,8997.5"
    place = {"name": "a", "track": "1", "mileage": "13+100.000", "mileage_m": 13_100, "distance": 1200}
    assert locate(*rows) == [{**place, "offset": 2.5, "x": 1200, "y": 8997.5, "z": 16, "gradient": 5}] * 4


@pytest.mark.parametrize("tracks", [TRACKS, TRACKS[::-1]])
def test_a_named_track_beats_the_nearest_and_the_order_of_tracks_does_not_matter(locate, tracks):
    points = locate("a,,,,50,9003", "b,1,,,50,9003", "c,,,,50,9002", tracks=tracks)
    assert [(point["track"], point["offset"]) for point in points] == [("007", 1), ("1", -3), ("007", 2)]
    assert (points[0]["z"], points[0]["gradient"]) == (None, None)


def test_a_label_in_an_overlap_reads_back(locate):
    (point,) = locate("a,1,,1050")
    assert point["mileage"] == "12+950.000#2"
    assert locate(f"a,1,{point['mileage']}") == [point]


def test_a_millimetre_past_the_end_lies_on_it(locate):
    assert [point["distance"] for point in locate("a,1,,-0.0009", "b,1,,3000.0009")] == [0, 3000]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,9,,5", "no track '9'"),
        ("a,,12+100", "track is empty"),
        ("a,1", "no place"),
        ("a,1,12+950", "overlap"),
        ("a,1,,3000.002", "from 0 to 3000 m"),
        ("a,1,,-1", "not on track 1"),
        ("a,1,12+100,101", "1.000 m apart"),
        ("a,1,,,50", "y is empty"),
        ("a,1,,,3005,9001", "5.000 m beyond the end"),
        ("a,,,,9001,50", "swapped"),
        ("a,,,,12.5,55.6", "project's CRS"),
        ("a,1,,,1e300,0", "project's CRS"),
    ],
)
def test_a_row_that_names_no_one_place_gets_its_error_and_the_others_their_answers(locate, row, cause):
    good, bad = locate("good,1,,5", row)
    assert (good["mileage"], bad["name"], bad["mileage"], bad["x"]) == ("12+005.000", "a", None, None)
    assert re.search(f"p.csv, row 3: .*{cause}", bad["error"])
    with pytest.raises(InputError, match=f"p.csv, row 2: .*{cause}"):
        locate(row)


def test_headings_may_be_danish_and_names_missing(locate):
    (point,) = locate("1;12,1", heading="Spor;Km")
    assert (point["name"], point["distance"]) == ("1", 100)


def test_a_table_without_places_is_refused(locate):
    with pytest.raises(InputError, match="Add the columns"):
        locate("a,1", heading="name,track")
    with pytest.raises(InputError, match="no rows"):
        locate()

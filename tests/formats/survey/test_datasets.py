import pytest
import shapely

from building import named
from lineside.model.position import Direction, Side
from lineside.model.track import SpeedRange, TrackPosition, TrackRole
from surveys import X, Y, geojson, load, refusal, said

OBJECTS = "kind,name,track,mileage,end,direction,side,offset,bars\n"


def test_tracks_take_their_values_from_the_first_row(tmp_path):
    text = (
        "Track,Easting,Northing,Z (m),start_mileage,role,position,owner\n"
        f"010,{X},{Y},10,km 12.5,Siding,left,us\n010,{X},{Y},10,,,,\n010,{X + 300},{Y + 400},15,,,,\n"
    )
    track = load(tmp_path, tracks_csv=text).project.tracks["010"]
    assert (track.length, str(track.scale.label(100)), track.altitude(100)) == (500, "12+600.000", 11)
    assert (track.role, track.position, track.attributes) == (TrackRole.SIDING, TrackPosition.LEFT, (("owner", "us"),))


@pytest.mark.parametrize("blank", ["0", "-99", "-9999", ""])
def test_a_blank_height_leaves_a_gap_in_the_levels(tmp_path, blank):
    heights = [blank, 5, 6, blank, blank, 7, 8, blank]
    loaded = load(
        tmp_path, tracks_csv="track,x,y,z\n" + "".join(f"1,{X + 100 * i},{Y},{z}\n" for i, z in enumerate(heights))
    )
    track = loaded.project.tracks["1"]
    assert [track.altitude(50 + 100 * i) for i in range(7)] == [None, 5.5, None, None, None, 7.5, None]
    assert "rail level there is unknown" in said(loaded)


def test_the_parts_of_a_track_are_chained_and_labelled_from_the_first(tmp_path):
    far = ("LineString", [[X + 100, Y], [X + 300, Y]], {"track": 1})
    near = ("MultiLineString", [[[X, Y], [X + 100, Y]]], {"track": 1, "start_mileage": "2+000"})
    track = load(tmp_path, tracks_geojson=geojson(far, near)).project.tracks["1"]
    assert (track.length, track.line.point(0), str(track.scale.start)) == (300, (X, Y), "2+000.000")
    far[2]["start_mileage"] = near[2].pop("start_mileage")
    assert "feature 1: start_mileage differs" in refusal(tmp_path, tracks_geojson=geojson(far, near))
    far[1][0][0] += 1
    assert "do not follow each other" in refusal(tmp_path, tracks_geojson=geojson(far, near))


def test_gradients_hold_from_their_mileage_on_and_override_z(tmp_path):
    text = "track,mileage,altitude,gradient\n1,1+000,,-5 ‰\n1,0+000,50,10\n"
    track = load(tmp_path, gradients_csv=text).project.tracks["1"]
    assert [track.altitude(at) for at in (500, 3000)] == pytest.approx([55, 50])
    track = load(tmp_path, gradients_csv="track,mileage,gradient\n1,1+000,4\n").project.tracks["1"]
    assert (track.gradient(500), track.gradient(2900), track.altitude(2900)) == (None, pytest.approx(4), None)


def test_a_vertical_curve_rounds_the_crest(tmp_path):
    text = "track,mileage,altitude,radius\n1,0+000,10,\n1,1+000,20,5000\n1,2+000,10,\n"
    assert load(tmp_path, gradients_csv=text).project.tracks["1"].altitude(1000) == pytest.approx(19.75, abs=1e-3)


def test_speeds_and_cant_are_measured_across_a_break(tmp_path):
    track = load(
        tmp_path,
        mileage_csv="track,back,ahead\n1,1+000,1+250\n",
        speeds_csv="track,from,to,speed (km/h)\n1,3+250,1+350,120\n1,0+000,1+350,90\n",
        cant_csv="track,mileage,cant\n1,1+350,-100\n1,0+900,0\n",
    ).project.tracks["1"]
    assert track.speeds == (SpeedRange(0, 1100, 90), SpeedRange(1100, 3000, 120))
    assert track.cant_at(1000) == -50


@pytest.mark.parametrize(
    ("rows", "labels"),
    [
        ("1,2+250,5+000\n1,1+000,1+250\n", ["0+500.000", "1+750.000", "5+500.000"]),
        ("1,1+000,0+900\n1,0+950,7+000\n", ["0+500.000", "7+450.000", "8+450.000"]),
        ("1,1000,1.25\n", ["0+500.000", "1+750.000", "2+750.000"]),
    ],
)
def test_breaks(tmp_path, rows, labels):
    scale = load(tmp_path, mileage_csv="track,back,ahead\n" + rows).project.tracks["1"].scale
    assert [str(scale.label(at)) for at in (500, 1500, 2500)] == labels


@pytest.mark.parametrize(("first", "second"), [("12+000", "13+000"), ("12", "13"), ("12000", "13000")])
def test_mileage_counts_anew_from_each_post(tmp_path, first, second):
    loaded = load(tmp_path, mileage_csv=f"x,y,mileage\n{X + 1303},{Y - 4},{second}\n{X + 300},{Y + 4},{first}\n")
    scale = loaded.project.tracks["1"].scale
    assert [str(scale.label(at)) for at in (0, 800, 1403)] == ["11+700.000", "12+500.000", "13+100.000"]


def test_posts_keep_a_stated_start_and_mix_with_breaks(tmp_path):
    tracks = f"track,x,y,start_mileage\n1,{X},{Y},0+000\n1,{X + 3000},{Y},\n"
    text = f"track,back,ahead,x,y,mileage\n,,,{X + 998},{Y},1+000\n1,1+500,4+500,,,\n,,,{X + 1998},{Y},5+000\n"
    scale = load(tmp_path, tracks_csv=tracks, mileage_csv=text).project.tracks["1"].scale
    assert [str(scale.label(at)) for at in (0, 1098, 1598, 2098)] == [
        "0+000.000",
        "1+100.000",
        "4+600.000",
        "5+100.000",
    ]


def test_obstacles_of_every_sort(tmp_path):
    bow_tie = [[[X, Y + 5], [X + 2, Y + 7], [X + 2, Y + 5], [X, Y + 7], [X, Y + 5]]]
    loaded = load(
        tmp_path,
        obstacles_geojson=geojson(
            ("Point", [X, Y + 3, 9], {"Name": 7, "kind": "Mast", "height": "8,5"}),
            ("LineString", [[X, Y + 4], [X + 9, Y + 4]], {"width": 0.2, "top": 14, "base": 11, "owner": "us"}),
            ("Polygon", bow_tie, {"height": 0, "top": -99}),
        ),
    )
    mast, wall, hut = loaded.project.obstacles
    assert (mast.name, mast.is_mast, mast.height, mast.radius, mast.geometry.has_z) == ("7", True, 8.5, None, False)
    assert (wall.name, wall.width, wall.top, wall.base, wall.attributes) == (
        "obstacle 2",
        0.2,
        14,
        11,
        (("owner", "us"),),
    )
    assert (hut.is_endless, hut.geometry.is_valid, hut.geometry.area) == (True, True, 2)
    assert "taken as not surveyed" in said(loaded)


def test_a_collection_becomes_an_obstacle_for_each_sort(tmp_path):
    shape = f"GEOMETRYCOLLECTION (POINT ({X} {Y}), MULTILINESTRING (({X} {Y}, {X + 5} {Y})))"
    post, wall = load(tmp_path, obstacles_csv=f"name;wkt\nfence;{shape}\n").project.obstacles
    assert (shapely.get_dimensions(post.geometry), wall.geometry.length, wall.name) == (0, 5, "fence")


def test_objects(tmp_path):
    rows = (
        "Marker board,MB,1,km 1.2,,Down,left,3 m,\nbalise,MB,1,1500,,up,,,\nplatform,P,1,0+700,0+500,,,,\n"
        "buffer_stop,near,1,0+002,,,,,\nbuffer_stop,far,1,2+990,,,,,\nbuffer_stop,told,1,2+990,,down,,,\n"
    )
    project = load(tmp_path, objects_csv=OBJECTS + rows).project
    board, balise = project.objects.named("MB")
    assert (board.position.distance, board.direction, board.side, board.offset) == (1200, Direction.DOWN, Side.LEFT, 3)
    assert (board.height, balise.attributes) == (None, (("direction", "up"),))
    assert named(project, "P").span == (500, 700)
    assert [named(project, name).direction for name in ("near", "far", "told")] == ["down", "up", "down"]


@pytest.mark.parametrize(("direction", "side"), [("up", Side.LEFT), ("down", Side.RIGHT)])
def test_an_object_given_by_coordinates_belongs_to_its_named_track(tmp_path, direction, side):
    tracks = f"track,x,y\n2,{X},{Y + 4}\n2,{X + 900},{Y + 4}\n1,{X},{Y}\n1,{X + 900},{Y}\n"
    board = {"kind": "marker_board", "name": "MB", "track": 1, "direction": direction}
    project = load(tmp_path, tracks_csv=tracks, objects_geojson=geojson(("Point", [X + 70, Y + 3], board))).project
    item = named(project, "MB")
    assert (item.position.track, item.side, project.place(item)) == ("1", side, (X + 70, Y + 3))


def test_a_misspelt_column_is_pointed_out(tmp_path):
    loaded = load(tmp_path, objects_csv="kind,name,track,mileage,direction,heigth\nmarker_board,A,1,1+000,up,3\n")
    assert "'heigth' is not used. If it means height" in said(loaded)


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("tracks", f"track,x,y\n1,{X},{Y}\n", "track 1: the centre line has no length"),
        ("tracks", f"track,x,y\n1,{X},{Y}\n1,{X + 9},{Y}\n1,{X + 4},{Y}\n", "turns back on itself at 500009"),
        ("tracks", f"track,x,y\n1,{X},{Y}\n1,{X + 9},\n", "row 3: y is empty"),
        ("tracks", f"track,x,y,role\n1,{X},{Y},meadow\n1,{X + 9},{Y},\n", "row 2: role cannot be 'meadow'"),
        ("tracks", "track,x,y\n", "holds no tracks"),
        ("speeds", "track,from,to,speed\n2,0+000,1+000,90\n", "row 2: there is no track '2'"),
        ("speeds", "track,from,to,speed\n1,3+001,4+000,90\n", "row 2: mileage 3+001 is not on the track"),
        ("speeds", "track,from,to,speed\n1,0+000,1+000,0\n", "row 2: speed cannot be 0"),
        ("speeds", "track,from,to,speed\n1,0+000,1+000,90\n1,0+900,2+000,60\n", "two speeds overlap at 0+900"),
        ("cant", "track,mileage,cant (in)\n1,0+000,0.1\n", "must be in mm"),
        ("gradients", "track,mileage,gradient (gon)\n1,0+000,1\n", "must be in ‰"),
        ("gradients", "track,mileage,altitude,gradient\n1,0+000,9,5\n1,1+000,4,\n", "leads to altitude 14.000"),
        ("gradients", "track,mileage,altitude\n1,0+000,9\n1,0+100,900\n", "row 3: the track reaches it at 8910"),
        ("gradients", "track;mileage;altitude;radius\n1;0+000;9;\n1;1+000;4;5.000\n", "radius of 5 m is too small"),
        ("mileage", "track,back,ahead\n1,4+000,5+000\n", "row 2: mileage 4+000 is not on the track"),
        ("mileage", f"x,y,mileage\n{X},{Y + 500},2+000\n", "none of its posts stands beside a track"),
        ("obstacles", f"name,x,y\nm,{Y},{X}\n", "km from the tracks"),
        ("obstacles", "name,x,y\nm,,\n", "row 2: it has no place"),
        ("obstacles", f"x,y,top,base\n{X},{Y},3,5\n", "row 2: its top lies below its base"),
        ("objects", OBJECTS + "marker_bord,A,1,1+000\n", "Give one such as: marker_board."),
        ("objects", OBJECTS + "marker_board,A,1,1+000\n", "row 2 (A): direction is missing"),
        ("objects", OBJECTS + "marker_board,A,1,1+000,,up,,wide\n", "offset: 'wide' is not a number"),
        ("objects", OBJECTS + "count_down_board,A,1,1+000,,up,,,4\n", "bars cannot be '4'"),
        ("objects", OBJECTS + "catenary_section,A,1,1+000\n", "end is empty"),
        ("objects", OBJECTS + "balise,A,1,2\n", "may be kilometres or metres"),
    ],
)
def test_bad_rows_are_refused(tmp_path, file, text, message):
    problem = refusal(tmp_path, **{f"{file}_csv": text})
    assert message in problem
    assert problem.count(f"{file}.csv") == 1

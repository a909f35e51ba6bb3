import pyproj
import pytest

from building import ROOT
from lineside.errors import InputError
from lineside.formats.survey.loader import add_layer, import_sources, open_path
from lineside.model.position import Stretch
from lineside.model.settings import LocalSetting
from lineside.model.track import SpeedRange
from surveys import TRACKS, X, Y, geojson, load, refusal, said, write_survey

SPEEDS = "track,from,to,speed\n1,0+000,3+000,90\n"
IN_COPENHAGEN = ("LineString", [[12.54, 55.66], [12.55, 55.66]], {"track": "1"})
TRUE_LENGTH = pyproj.Geod(ellps="GRS80").line_length([12.54, 12.55], [55.66, 55.66])


def test_survey_toml(tmp_path):
    toml = """
        name = "Køge"
        description = "Made up"
        rules = "hkt"
        surveyed = [{track = 1, from = "0+100", to = "km 2"}]
        [sight]
        eye_height = "2,5"
        [network]
        join_tolerance = 1
        [settings]
        no_catenary_sections = true
        [[local_settings]]
        track = "1"
        from = "1+000"
        to = "3+000"
        catenary_distance = 106
    """
    loaded = load(tmp_path, toml, notes_txt="left alone", tracks_csv=TRACKS, tracks_pdf="a drawing")
    project = loaded.project
    assert (project.name, project.description, project.rules, project.crs) == ("Køge", "Made up", "hkt", "EPSG:2197")
    assert project.surveyed == (Stretch("1", 100, 2000),)
    assert project.settings == {"sight.eye_height": 2.5, "network.join_tolerance": 1, "no_catenary_sections": True}
    assert project.local_settings == (LocalSetting(Stretch("1", 1000, 3000), "catenary_distance", 106),)
    assert [source.name for source in project.sources] == ["survey.toml", "tracks.csv"]
    assert [remark.warning for remark in loaded.remarks] == [False]
    assert "not read: notes.txt, tracks.pdf" in said(loaded)
    assert open_path(tmp_path, rules="s-bane").project.rules == "s-bane"


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ('survayed = "all"', "Did you mean surveyed?"),
        ("[sight]\neye_hight = 2", "Did you mean eye_height?"),
        ("eye_height = 2", "Put it under [sight]"),
        ('[sight]\nsurveyed = "all"', "Move it to the top"),
        ("[sight]\neye_height = 27", "cannot be 27"),
        ("[sight]\neye_height = nan", "cannot have this value"),
        ("sight = 2", "must be a section"),
        ("surveyed = true", 'must be "all"'),
        ('surveyed = [{track = "1", from = "0+000"}]', "entry 1: it is not a whole stretch"),
        ('[[local_settings]]\ntrack = "1"', "sets nothing"),
        ("name = Køge", "not valid TOML"),
    ],
)
def test_a_bad_survey_toml_is_refused(tmp_path, toml, message):
    assert message in refusal(tmp_path, toml).partition("survey.toml: ")[2]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"terrain_tif": ""}, "terrain.tif: it is damaged, or not a GeoTIFF"),
        ({"cloud_laz": ""}, "cloud.laz: it is not a sound LAS or LAZ file"),
        ({"obstacles_dwg": ""}, "obstacles.dwg: Lineside does not read DWG. Save it as DXF"),
        ({"obstacles_dbf": ""}, "its .shp file is missing"),
        ({"tracks_csv": None}, "there are no tracks"),
    ],
)
def test_no_file_with_a_known_stem_is_passed_over(tmp_path, files, message):
    assert message in refusal(tmp_path, **files)


def test_a_misspelt_stem_is_pointed_out(tmp_path):
    assert "obstacle.csv: it is not read as obstacles. It is empty" in said(load(tmp_path, obstacle_csv=""))


def test_degrees_go_into_a_true_grid_that_other_files_then_share(tmp_path):
    loaded = load(tmp_path, crs="", tracks_geojson=geojson(IN_COPENHAGEN))
    track = loaded.project.tracks["1"]
    assert (loaded.project.crs, track.length) == ("EPSG:2197", pytest.approx(TRUE_LENGTH, abs=0.05))
    assert [remark.warning for remark in loaded.remarks] == [False]
    x, y = track.line.point(0)
    for text in f"x,y\n{x},{y}\n", "lat,lon\n55.66,12.54\n":
        (post,) = load(tmp_path, crs="", tracks_geojson=None, obstacles_csv=text).project.obstacles
        assert post.geometry.coords[0] == pytest.approx((x, y), abs=1e-3)


def test_a_geographic_survey_crs_is_that_of_the_files_only(tmp_path):
    project = load(tmp_path, crs="EPSG:4326", tracks_csv="track,x,y,z\n1,12.54,55.66,7\n1,12.55,55.66,7\n").project
    assert (project.crs, project.tracks["1"].altitude(9)) == ("EPSG:2197", 7)


def test_a_grid_that_stretches_lengths_is_warned_of_or_refused(tmp_path):
    loaded = load(tmp_path, crs="EPSG:25832", tracks_geojson=geojson(IN_COPENHAGEN))
    assert "off by +0.21 m a kilometre here. A project in EPSG:2197" in said(loaded)
    assert "would be truer" in refusal(tmp_path, crs="EPSG:3857", tracks_geojson=None)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"tracks_csv": f"track,x,y\n1,{Y},{X}\n1,{Y},{X + 9}\n"}, "with x and y swapped"),
        ({"tracks_csv": "track,x,y\n1,12.54,55.66\n1,12.55,55.66\n"}, "look like degrees"),
        ({"obstacles_geojson": geojson(("Point", [X, Y], {}), crs="EPSG:25832")}, "km from the tracks"),
        ({"obstacles_geojson": geojson(("Point", [X, Y], {}), crs="EPSG:4326")}, "cannot be converted"),
        ({"obstacles_geojson": geojson(("Point", [X, Y], {}), crs="EPSG:2197"), "crs": ""}, "tracks state no CRS"),
        ({"crs": "EPSG:1"}, "not a known CRS"),
    ],
)
def test_a_wrong_crs_is_refused(tmp_path, files, message):
    assert message in refusal(tmp_path, **files)


def test_a_site_grid_needs_no_crs(tmp_path):
    tracks = geojson(("LineString", [[0, 0], [150, 0]], {"track": "1"}))
    loaded = load(tmp_path, crs="", tracks_geojson=tracks, obstacles_geojson=geojson(("Point", [50, 3], {})))
    assert (loaded.project.crs, loaded.project.obstacles[0].geometry.x) == ("", 50)
    assert "outside the area" in said(open_path(tmp_path, crs="EPSG:2197"))


def test_a_designed_alignment_stays_in_its_own_grid():
    path = ROOT / "sample_surveys" / "s-bane" / "tracks.xml"
    assert open_path(path).project.crs == "EPSG:2197"
    with pytest.raises(InputError, match="would change its designed lengths"):
        open_path(path, crs="EPSG:25832")


def test_loose_files_import_in_any_order(tmp_path):
    write_survey(tmp_path, speeds_csv=SPEEDS, east_csv=TRACKS.replace("\n1,", "\n2,"))
    sources = [tmp_path / name for name in ("speeds.csv", "tracks.csv", "east.csv")]
    project = import_sources(sources, crs="2197").project
    assert (list(project.tracks), project.tracks["1"].top_speed(0, 3000, None), project.crs) == (
        ["1", "2"],
        90,
        "EPSG:2197",
    )
    (tmp_path / "east.csv").write_text(TRACKS)
    assert "it is a copy of tracks.csv" in said(import_sources(sources))
    (tmp_path / "east.csv").write_text(TRACKS + "\n")
    with pytest.raises(InputError, match="there is a track '1' already"):
        import_sources(sources)


def test_layers_are_added_once_and_leave_the_old_project_alone(tmp_path):
    before = project = load(tmp_path / "line", objects_csv="kind,name,track,mileage\nbalise,A,1,0+100\n").project
    files = {"objects": "kind,name,track,mileage\nbalise,B,1,0+200\n", "obstacles": f"x,y\n{X},{Y}\n", "speeds": SPEEDS}
    for stem, text in [*files.items()] * 2:
        (tmp_path / "more.csv").write_text(text)
        project = add_layer(project, tmp_path / "more.csv", stem).project
    assert [item.name for item in project.objects] == ["A", "B"]
    assert (len(project.obstacles), project.tracks["1"].speeds) == (1, (SpeedRange(0, 3000, 90),))
    assert (len(before.objects), before.obstacles, before.tracks["1"].speeds) == (1, (), ())


def test_each_remark_on_a_file_that_was_read_has_a_place(tmp_path):
    obstacles = f"name,x,y,top,hieght\nnear,{X + 10},{Y + 5},0,1\nfar,{X + 900},{Y + 9000},20,1\n"
    folder = write_survey(tmp_path, obstacles_csv=obstacles, cant_csv="track,mileage,cant\n1,0+500,0.05\n")
    remarks = open_path(folder).remarks
    places = {word: each.position or each.area for each in remarks for word in each.message.split()}
    assert all(each.position or each.area for each in remarks)
    assert places["−99"] == (X + 10, Y + 5, X + 900, Y + 9000)
    assert places["coordinates."] == (X + 900, Y + 9000) * 2
    assert places["metres?"].distance == 500

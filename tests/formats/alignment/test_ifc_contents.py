"""What an IFC file holds beside one sound alignment: other alignments, km posts, signals, masts and other products."""

import re

import pytest

from building import shared
from lineside.errors import InputError
from lineside.formats.alignment.ifc import read_ifc
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.loader import open_path
from lineside.model.survey.import_account import FileChoice, Unread
from lineside.model.track import CantPivot
from lineside.rules.engine.checker import check


class Writer:
    """A made-up file in metres, with one straight track along the x axis. Each method returns what it has added."""

    def __init__(self, folder, schema="IFC4X3_ADD2"):
        self.path, self.schema, self.lines = folder / "a.ifc", schema, []
        units = self.add("IFCUNITASSIGNMENT", f"({self.add('IFCSIUNIT', '*,.LENGTHUNIT.,$,.METRE.')})")
        self.add("IFCPROJECT", f"'',$,$,$,$,$,$,$,{units}")
        self.context = self.add("IFCGEOMETRICREPRESENTATIONCONTEXT", f"$,'Model',3,$,{self.axes()},$")
        self.track, self.curve = self.alignment("1")

    def add(self, sort, values):
        self.lines.append(f"#{len(self.lines) + 1}={sort}({values});")
        return f"#{len(self.lines)}"

    def relate(self, whole, *parts, sort="IFCRELNESTS"):
        self.add(sort, f"'',$,$,$,{whole},({','.join(parts)})")

    def direction(self, way):
        return self.add("IFCDIRECTION", str((*way, 0.0))) if way else "$"

    def axes(self, x=0.0, y=0.0, way=None):
        return self.add(
            "IFCAXIS2PLACEMENT3D", f"{self.add('IFCCARTESIANPOINT', str((x, y, 0.0)))},$,{self.direction(way)}"
        )

    def shape(self, item):
        return self.add("IFCPRODUCTDEFINITIONSHAPE", f"$,$,({self.add('IFCSHAPEREPRESENTATION', f'$,$,$,({item})')})")

    def layout(self, owner, sort, *segments, more=""):
        layout = self.add(sort, f"'',$,$,$,$,$,${more}")
        values = (self.add(sort + "SEGMENT", f"$,$,{each}") for each in segments)
        self.relate(layout, *(self.add("IFCALIGNMENTSEGMENT", f"'',$,$,$,$,$,$,{each}") for each in values))
        self.relate(owner, layout)

    def alignment(self, name, stated="", y=0.0, sort="LINE", more=""):
        start = self.add("IFCCARTESIANPOINT", str((0.0, y)))
        curve = self.add("IFCPOLYLINE", f"({start})")
        alignment = self.add("IFCALIGNMENT", f"'',$,'{name}',$,'{stated}',$,{self.shape(curve)},$")
        self.layout(alignment, "IFCALIGNMENTHORIZONTAL", f"{start},0.,0.,0.,2000.,$,.{sort}.", more=more)
        return alignment, curve

    def levels(self, owner, gradient, start=0.0):
        self.layout(owner, "IFCALIGNMENTVERTICAL", f"{start},2000.,10.,{gradient},{gradient},$,.CONSTANTGRADIENT.")

    def along(self, distance, left=0.0, way=None, curve=None):
        point = self.add("IFCPOINTBYDISTANCEEXPRESSION", f"{distance},{left},$,$,{curve or self.curve}")
        return self.add(
            "IFCLINEARPLACEMENT", f"$,{self.add('IFCAXIS2PLACEMENTLINEAR', f'{point},$,{self.direction(way)}')},$"
        )

    def within(self, outer, *axes):
        return self.add("IFCLOCALPLACEMENT", f"{outer},{self.axes(*axes)}")

    def product(self, sort, name, placement, rest="$", body="$"):
        return self.add(sort, f"'',$,'{name}',$,$,{placement},{body},$,{rest}")

    def referent(self, name, distance, station, incoming=None):
        referent = self.add("IFCREFERENT", f"'',$,'{name}',$,$,{self.along(distance)},$,$")
        stated = {"Station": station, "IncomingStation": incoming}
        values = [
            self.add("IFCPROPERTYSINGLEVALUE", f"'{key}',$,{at},$") for key, at in stated.items() if at is not None
        ]
        properties = self.add("IFCPROPERTYSET", f"'',$,'Pset_Stationing',$,({','.join(values)})")
        self.add("IFCRELDEFINESBYPROPERTIES", f"'',$,$,$,({referent}),{properties}")

    def read(self, **options):
        head = f"ISO-10303-21;HEADER;FILE_SCHEMA(('{self.schema}'));ENDSEC;DATA;"
        self.path.write_text("\n".join([head, *self.lines, "ENDSEC;END-ISO-10303-21;"]))
        return read_ifc(self.path, ImportContext(**options))


@pytest.fixture
def file(tmp_path):
    return Writer(tmp_path)


def names(design):
    return [track.name for track in design.tracks]


def warned(design, text):
    return any(text in remark.message and remark.warning for remark in design.remarks)


@pytest.mark.parametrize("levels_from", [0.0, 5000.0])
def test_rc4_with_a_start_of_its_own(tmp_path, levels_from):
    file = Writer(tmp_path, "IFC4X3_RC4")
    file.levels(file.alignment("2", y=9.0, more=",5000.")[0], 0.01, levels_from)
    design = file.read()
    assert (design.tracks[1].scale.start.metres, design.tracks[1].altitude(100.0)) == (5000, 11)
    assert warned(design, "is a draft")


@pytest.mark.parametrize("stated", ["'EPSG:25832',$,$", "'UTM 32','on EPSG:4258','EPSG:25832'"])
def test_a_rigid_operation_shifts_the_model(file, stated):
    crs = file.add("IFCPROJECTEDCRS", stated + ",$,$,$,$")
    file.add("IFCRIGIDOPERATION", f"{file.context},{crs},IFCLENGTHMEASURE(5.E5),IFCLENGTHMEASURE(6.E6),$")
    design = file.read()
    assert (design.crs, design.tracks[0].line.point(10.0)) == ("EPSG:25832", (500_010, 6_000_000))


def test_a_rigid_operation_in_degrees_gives_no_grid(file):
    crs = file.add("IFCGEOGRAPHICCRS", "'EPSG:4326',$,$,$,$,$")
    file.add("IFCRIGIDOPERATION", f"{file.context},{crs},IFCPLANEANGLEMEASURE(0.2),IFCPLANEANGLEMEASURE(0.9),$")
    design = file.read()
    assert (design.crs, design.tracks[0].line.point(0.0)) == ("", (0, 0))
    assert warned(design, "longitude and latitude")


@pytest.mark.parametrize("start", [("KM12+900", 0.0, 12_900.0), ("Start", 0.0, 900.0), ("KM 12", -900.0, 0.0)])
@pytest.mark.parametrize("incoming", [(1002.0, 997.0), (None, None), (13_002.0, 13_997.0)])
def test_km_posts(file, start, incoming):
    file.referent(*start)
    file.referent("KM13+", 102.0, 0.0, incoming[0])
    file.referent("", 602.0, 500.0)
    file.referent("km 14", 1099.0, 0.0, incoming[1])
    file.referent("KM15+", 2099.0, 0.0)
    design = file.read()
    assert [design.tracks[0].scale.label(at).metres for at in (50.0, 702.0, 1599.0)] == [12_950, 13_600, 14_500]
    assert not design.remarks


def test_a_referent_whose_name_is_only_a_number_is_no_km_post(file):
    file.referent("1", 0.0, 0.0)
    assert file.read().tracks[0].scale.start.metres == 0


def test_children_that_reuse_the_plan(file):
    for name, gradient in ("old", 0.002), ("new", 0.012):
        child = file.add("IFCALIGNMENT", f"'',$,'{name}',$,$,$,$,$")
        file.relate(file.track, child, sort="IFCRELAGGREGATES")
        file.levels(child, gradient)
    undecided = file.read()
    assert (names(undecided), undecided.tracks[0].profile) == (["1"], None)
    assert [each.holds for each in undecided.context.unread] == ["gradients"]
    chosen = file.read(ignore=("a.ifc:old",))
    number = re.search(r"'old' \((#\d+)\)", undecided.remarks[0].message)[1]
    assert file.read(ignore=(f"a.ifc:{number}",)).tracks == chosen.tracks
    assert (chosen.tracks[0].gradient(5.0), chosen.context.unread) == (pytest.approx(12), [])


@pytest.mark.parametrize(
    ("name", "stated", "holds"),
    [
        ("D", "Utility", []),
        ("D", "Track drainage", []),
        ("D", "NoiseBarrier", ["obstacles"]),
        ("Veg 2", "", ["tracks"]),
    ],
)
def test_what_is_no_track_is_left_out(file, name, stated, holds):
    file.alignment(name, stated, y=9.0)
    design = file.read()
    assert (names(design), [each.holds for each in design.context.unread]) == (["1"], holds)
    assert warned(design, "no track")
    assert names(file.read(choice=FileChoice(layer=name))) == ["1", name]


@pytest.mark.parametrize(("name", "stated"), [("Station Road siding", ""), ("Road 2", "Rail"), ("Kabelvåg", "")])
def test_tracks_with_misleading_names(file, name, stated):
    file.alignment(name, stated, y=9.0)
    assert names(file.read()) == ["1", name]


def test_the_alignment_of_a_road(file):
    road = file.add("IFCROAD", "'',$,$,$,$,$,$,$,$,$")
    file.add("IFCRELREFERENCEDINSPATIALSTRUCTURE", f"'',$,$,$,({file.alignment('A', y=9.0)[0]}),{road}")
    assert names(file.read()) == ["1"]


def test_a_file_of_cables_alone_is_refused_and_one_of_roads_is_read(file):
    file.alignment("D", "Utility", y=9.0)
    with pytest.raises(InputError, match=r"is a track \(utility\)"):
        file.read(ignore=("a.ifc:1",))
    file.alignment("R", "Road", y=19.0)
    assert names(file.read(ignore=("a.ifc:1",))) == ["R"]


def test_a_bad_alignment_and_a_bad_profile_spare_the_rest(file):
    file.alignment("2", y=9.0, sort="UNHEARD")
    file.levels(file.track, 12.0)
    design = file.read()
    assert (names(design), design.tracks[0].profile) == (["1"], None)
    assert design.context.unread == [
        Unread("a.ifc:1/gradients", "gradients", (0, 0, 2000, 0)),
        Unread("a.ifc:2", "tracks", (0, 9, 2000, 9)),
    ]


@pytest.mark.parametrize(
    ("left", "right", "pivot"), [(0.05, -0.05, "centre"), (0.1, 0.0, "low_rail"), (0.0, -0.1, "high_rail")]
)
def test_the_rails_tell_what_cant_turns_about(file, left, right, pivot):
    file.layout(file.track, "IFCALIGNMENTCANT", f"0.,2000.,{left},$,{right},$,.CONSTANTCANT.")
    (track,) = file.read().tracks
    assert (track.cant_at(9.0), track.cant_pivot) == (pytest.approx(100), CantPivot(pivot))


def test_cant_on_the_inner_rail_of_every_curve_is_unread(tmp_path):
    text = shared("data/bsi-stn01/STN01_SierraSoft.ifc").read_text()
    swapped = re.sub(r"(CANTSEGMENT\((?:[^,]+,){4})([^,]+,[^,]+,)([^,]+,[^,]+,)", r"\1\3\2", text)
    (tmp_path / "a.ifc").write_text(swapped)
    design = read_ifc(tmp_path / "a.ifc")
    assert not design.tracks[0].cant
    assert design.context.unread[0].holds == "cant"


@pytest.mark.parametrize(
    ("left", "way", "direction", "known"),
    [
        (3.0, (-1.0, 0.0), "down", True),
        (3.0, (0.0, 1.0), "down", True),
        (-3.0, (0.0, -1.0), "up", True),
        (3.0, (0.0, -1.0), "up", False),
        (-3.0, (1.0, 0.0), "up", False),
        (-3.0, None, "up", False),
        (3.0, None, "down", False),
    ],
)
def test_a_facing_is_known_only_if_axes_and_side_agree(file, left, way, direction, known):
    file.product("IFCSIGNAL", "A", file.along(800.0, left, way))
    design = file.read()
    (signal,) = design.signals
    assert (signal.direction, signal.lateral) == (direction, -left)
    assert design.context.unread == ([] if known else [Unread("a.ifc:A", "objects", (800, left, 800, left))])
    assert not file.read(ignore=("a.ifc:A",)).signals


@pytest.mark.parametrize("distance", [800.0, 2100.0])
def test_a_signal_with_no_side_or_no_place_is_left_unread(file, distance):
    file.product("IFCSIGNAL", "A", file.along(distance))
    design = file.read()
    assert (design.signals, [each.source for each in design.context.unread]) == ([], ["a.ifc:A"])


def test_lamps_and_mast_in_an_assembly_are_one_signal(file):
    foot = file.along(800.0, 2.0, (-1.0, 0.0))
    parts = [file.product("IFCSIGNAL", lamp, file.within(foot, 1.0, -0.5)) for lamp in ("Red", "Green")]
    parts.append(file.product("IFCMEMBER", "Mast", file.within(foot, 1.2, -0.5)))
    file.relate(file.product("IFCELEMENTASSEMBLY", "Home A", foot, "$,$"), *parts, sort="IFCRELAGGREGATES")
    design = file.read()
    (signal,) = design.signals
    assert (signal.name, signal.direction, signal.side, signal.offset) == ("Home A", "down", "right", 2.5)
    assert (signal.position.distance, design.masts, design.context.unread) == (pytest.approx(799), [], [])


def test_a_signal_in_map_coordinates_goes_to_the_nearest_track_and_stays_in_doubt(file):
    file.alignment("2", y=9.0)
    file.product("IFCSIGNAL", "A", file.within("$", 700.0, 11.5, (-1.0, 0.0)))
    design = file.read()
    assert (design.signals[0].position.track, design.signals[0].lateral) == ("2", -2.5)
    assert [each.holds for each in design.context.unread] == ["objects"]


def test_a_guessed_facing_neither_passes_nor_fails(file):
    file.product("IFCSIGNAL", "A", file.along(800.0, -3.0))
    file.read()
    project = open_path(file.path).project
    own = [each for each in check(project).findings if each.object == "A"]
    assert {(each.status, each.cause) for each in own} == {("not_checked", "a.ifc:A")}


def test_damaged_products_are_unread(file):
    damaged = [file.add(sort, "'',$ $") for sort in ("IFCSIGNAL", "IFCCOLUMN")]
    assert [(each.source, each.holds) for each in file.read().context.unread] == [
        (f"a.ifc:{damaged[0]}", "objects"),
        (f"a.ifc:{damaged[1]}", "obstacles"),
    ]


def test_masts_are_obstacles_and_walls_are_unread(file):
    body = file.shape(file.curve)
    foot = file.along(300.0, -3.0)
    post = file.product("IFCMEMBER", "Tube", file.within(foot, 0.0, -0.2), ".POST.", body)
    file.relate(file.product("IFCELEMENTASSEMBLY", "12-3", foot, "$,.MAST."), post, sort="IFCRELAGGREGATES")
    file.product("IFCCOLUMN", "KL-mast 4", file.within("$", 360.0, 3.0), body=body)
    file.product("IFCWALL", "W", file.within("$"), body=body)
    file.product("IFCRAIL", "R", file.within("$"), body=body)
    design = file.read()
    masts = open_path(file.path).project.obstacles
    assert [(each.name, each.is_mast, each.geometry.x, each.geometry.y) for each in masts] == [
        ("12-3", True, 300, -3.2),
        ("KL-mast 4", True, 360, 3),
    ]
    assert design.context.unread == [Unread("a.ifc:IFCWALL", "obstacles")]
    assert design.remarks[-1].message.endswith("IFCRAIL (1).")


@pytest.mark.parametrize("name", ["STN01_ACCA.ifc", "STN01_SierraSoft.ifc"])
def test_real_signals_on_the_left_face_opposite_ways_and_stay_in_doubt(name):
    design = read_ifc(shared("data/bsi-stn01", name))
    assert [(each.direction, each.side, each.offset) for each in design.signals] == [
        ("up", "left", 3),
        ("down", "left", 3),
    ]
    assert len(design.context.unread) == 2


def case(*parts):
    return read_ifc(shared("cases/input", *parts))


def test_the_cases_without_an_expected_file():
    cable = case("ifc-cable-as-track/tracks.ifc")
    assert (names(cable), warned(cable, "'Duct'")) == (["1"], True)
    assert case("ifc-reused-horizontal/child.ifc").tracks == case("ifc-reused-horizontal/control.ifc").tracks
    assert names(case("ifc-same-name/tracks.ifc")) == ["1", "1 (2)"]
    assembly = case("ifc-signal-in-assembly/tracks.ifc")
    assert [(each.name, each.position.distance, each.lateral) for each in assembly.signals] == [("Home A", 800, 2.5)]
    assert [each.source for each in assembly.context.unread] == ["tracks.ifc:Home A"]


@pytest.mark.parametrize("sort", ["IFCBUILDINGELEMENTPROXY", "IFCBUILDING", "IFCPLATE", "IFCTANK", "IFCNEWTHING"])
def test_any_product_with_a_shape_is_an_unread_obstacle(file, sort):
    file.product(sort, "Relay house", file.within("$"), body=file.shape(file.curve))
    assert file.read().context.unread == [Unread(f"a.ifc:{sort}", "obstacles")]


@pytest.mark.parametrize("sort", ["IFCTRACKELEMENT", "IFCCOURSE", "IFCANNOTATION", "IFCSITE", "IFCPIPESEGMENT"])
def test_a_product_that_hides_nothing_is_not_unread(file, sort):
    file.product(sort, "A", file.within("$"), body=file.shape(file.curve))
    assert not file.read().context.unread


@pytest.mark.parametrize(("name", "count"), [("Punkte:Referenzpunkt:115", 0), ("Hut at reference point 4", 1)])
def test_the_marker_of_a_surveyed_point_is_no_obstacle(file, name, count):
    file.product("IFCBUILDINGELEMENTPROXY", name, file.within("$"), body=file.shape(file.curve))
    assert len(file.read().context.unread) == count

import math
import re

import numpy as np
import pytest
from scipy.special import fresnel

from building import ROOT, shared
from lineside.errors import InputError
from lineside.formats.alignment.landxml import read_landxml
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.survey.loader import open_path
from lineside.geometry import transitions
from lineside.geometry.elements import AlignmentElement
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction, Position
from lineside.model.survey.import_account import Unread
from lineside.model.track import TrackPosition, TrackRole
from lineside.network.network import Network
from lineside.sight.approach import Approach

METRIC = '<Units><Metric linearUnit="meter"/></Units>'
LINE = '<Line length="1000"><Start>6000 2000</Start><End>6600 2800</End></Line>'
ARC = '<Curve rot="cw" radius="500"><Start>500 0</Start><Center>0 0</Center><End>0 500</End></Curve>'


def text(plan=LINE, more="", *, head=METRIC, start=0, name="1"):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">{head}'
        f'<Alignments><Alignment name="{name}" staStart="{start}"><CoordGeom>{plan}</CoordGeom>{more}</Alignment>'
        "</Alignments></LandXML>"
    )


def profile(*entries, name="1"):
    return f'<Profile><ProfAlign name="{name}">{"".join(entries)}</ProfAlign></Profile>'


def crest(curve):
    return profile("<PVI>0 10</PVI>", curve, "<PVI>1000 10</PVI>")


def cant(*rows):
    stations = (f'<CantStation station="{at}" appliedCant="{cant}" {rest}/>' for at, cant, rest in rows)
    return f"<Cant>{''.join(stations)}</Cant>"


@pytest.fixture
def read(tmp_path):
    def reader(content):
        (tmp_path / "a.xml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_landxml(tmp_path / "a.xml")

    return reader


@pytest.fixture
def track(read):
    return lambda *parts, **options: read(text(*parts, **options)).tracks[0]


def test_northing_comes_first(track):
    assert track().line.point(500) == pytest.approx((2400, 6300))


@pytest.mark.parametrize("dropped", ["", "<Center>0 0</Center>", 'radius="500"'])
def test_an_arc(track, dropped):
    line = track(ARC.replace(dropped, "")).line
    assert line.length == pytest.approx(250 * math.pi)
    assert line.point(line.length / 3) == pytest.approx((250, 250 * math.sqrt(3)))


def test_an_arc_may_go_the_long_way_round(track):
    assert track(ARC.replace("cw", "ccw")).length == pytest.approx(750 * math.pi)


@pytest.mark.parametrize(("first", "last"), [(0, 300), (300, 0), (100, 300), (300, 100)])
@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("with_pi", [False, True])
def test_clothoids_agree_with_the_fresnel_integrals(read, first, last, mirrored, with_pi):
    parameter = 300.0
    along, unit = np.linspace(first, last, 11), parameter * math.sqrt(math.pi)
    sine, cosine = fresnel(along / unit)
    ahead = np.sign(last - first) * np.exp(0.5j * (first / parameter) ** 2)
    places = np.append(unit * (cosine + 1j * sine), unit * (cosine[0] + 1j * sine[0]) + 100 * ahead)
    *places, pi = (places.conj() if mirrored else places) * np.exp(2j) + (700_000 + 6_000_000j)
    points = {"Start": places[0], **({"PI": pi} if with_pi else {}), "End": places[-1]}
    start, end = (parameter**2 / at if at else "INF" for at in (first, last))
    rot = "ccw" if (last > first) != mirrored else "cw"
    result = read(
        text(
            f'<Spiral spiType="clothoid" rot="{rot}" length="{abs(last - first)}" radiusStart="{start}" '
            f'radiusEnd="{end}">{"".join(f"<{k}>{p.imag} {p.real}</{k}>" for k, p in points.items())}</Spiral>'
        )
    )
    assert np.abs(result.tracks[0].line.points(abs(along - first)) @ [1, 1j] - places).max() < 1e-6
    assert not result.remarks


def test_an_element_starts_where_it_says_and_a_small_gap_is_remarked(read):
    result = read(text(LINE + "<Line><Start>6600.008 2800</Start><End>6700 2800</End></Line>"))
    assert result.tracks[0].line.point(1000) == pytest.approx((2800, 6600.008), abs=1e-6)
    (remark,) = result.remarks
    assert "8 mm" in remark.message
    assert remark.position.distance == 1000


def test_point_lists_named_points_and_empty_elements(track):
    plan = (
        '<Line length="0"><Start>0 0</Start><End>0 0</End></Line><Feature/>'
        '<IrregularLine><Start pntRef="A"/><End>40 50</End><PntList2D>0 0 40 30 40 50</PntList2D></IrregularLine>'
    )
    line = track(plan, head=METRIC + '<CgPoints><CgPoint name="A">0 0 5</CgPoint></CgPoints>').line
    assert (line.length, line.point(60)) == (70, pytest.approx((40, 40)))


@pytest.mark.parametrize(
    ("curve", "level"),
    [
        ("<PVI>500 20</PVI>", 20),
        ('<ParaCurve length="200">500 20</ParaCurve>', 19),
        ('<UnsymParaCurve lengthIn="100" lengthOut="300">500 20</UnsymParaCurve>', 18.5),
        ('<CircCurve radius="-5000" length="199.973">500 20</CircCurve>', 20 - 5000 * (math.hypot(1, 0.02) - 1)),
    ],
)
def test_vertical_curves(read, curve, level):
    result = read(text(LINE, crest(curve)))
    assert result.tracks[0].altitude(500) == pytest.approx(level, abs=1e-6)
    assert (result.tracks[0].gradient(390), result.remarks) == (pytest.approx(20), ())


def test_levels_are_unknown_beyond_the_profile(read):
    result = read(text(LINE, profile("<PVI>0 10</PVI>", "<PVI>0 10</PVI>", "<PVI>600 16</PVI>")))
    assert result.tracks[0].altitude(601) is None
    assert "400.0 m without a rail level" in result.remarks[0].message


@pytest.mark.parametrize("place", ['staInternal="300"', 'staBack="300"'])
@pytest.mark.parametrize("stations", [(500, 900), (5200, 5600)])
def test_a_station_equation_moves_labels_and_not_levels(track, place, stations):
    levels = profile("<PVI>-100 0</PVI>", f"<PVI>{stations[0]} 6</PVI>", f"<PVI>{stations[1]} 0</PVI>")
    result = track(LINE, f'<x:StaEquation xmlns:x="urn:x" {place} staAhead="5000"/>{levels}', start=-100)
    assert [str(result.scale.label(at)) for at in (0, 399, 401)] == ["-0+100.000", "0+299.000", "5+001.000"]
    assert result.profile.knots.tolist() == [0, 600, 1000]


def test_equations_in_any_order_and_at_the_start(track):
    equations = '<StaEquation staInternal="700" staAhead="9000"/><StaEquation staInternal="100" staAhead="150"/>'
    scale = track(LINE, equations, start=100).scale
    assert scale.runs == ((0, 600, 150), (600, 1000, 9000))


def test_cant_is_positive_with_the_left_rail_higher_and_ends_with_the_track(read):
    rows = (0, 80, 'curvature="cw"'), (200, 60, 'curvature="ccw"'), (400, 20, 'curvature="ccw" adverse="true"')
    result = read(text(LINE, cant(*rows, (1600, 0, ""))))
    assert result.tracks[0].cant == ((0, 80), (200, -60), (400, 20), (1000, 10))
    assert "600.0 m beyond" in result.remarks[0].message


def test_cant_in_metres(track):
    assert track(LINE, cant((0, 0, ""), (100, 0.125, 'curvature="cw"'))).cant_at(100) == 125


def test_feet_and_inches(track):
    more = crest('<ParaCurve length="200">500 20</ParaCurve>') + cant((0, 0, ""), (100, 2, 'curvature="cw"'))
    result = track(LINE, more, head='<Units><Imperial linearUnit="foot"/></Units>')
    assert result.line.point(304.8) == pytest.approx((2800 * 0.3048, 6600 * 0.3048))
    assert (result.altitude(152.4), result.cant_at(30.48)) == pytest.approx((19 * 0.3048, 50.8))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-1"])
def test_encodings(read, encoding):
    content = text(name="Køge").replace("UTF-8", encoding if encoding.startswith("iso") else "UTF-8")
    assert read(content.encode(encoding)).tracks[0].name == "Køge"


def test_a_file_that_only_claims_to_be_utf_16(read):
    assert read(text(name="Køge").replace("UTF-8", "utf-16")).tracks[0].name == "Køge"


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (text().replace("staStart", 'length="1082" staStart'), "stated as 1082.000 m"),
        (text().replace('staStart="0"', ""), "no staStart"),
        (text().replace("</Alignments>", '<Alignment name="2"/></Alignments>'), "'2': It has no geometry"),
        (text(ARC + "<Line><Start>0 500</Start><End>0 600</End></Line>"), "kink of 90.0°"),
        (text(LINE, crest('<CircCurve radius="5000" length="100">500 20</CircCurve>')), "radius is used"),
        (text(LINE, crest("") + profile("<PVI>0 1</PVI>", name="ditch")), "its own name"),
        (text(LINE, '<StaEquation staInternal="300" staBack="310" staAhead="400"/>'), "staBack 10.000 m"),
        (text(LINE, cant((0, 0, 'transitionType="bloss"'), (50, 9, 'curvature="cw"'))), "'bloss' cant ramp"),
        (text(LINE, cant((0, -9, 'curvature="ccw"'))), "sign of its appliedCant"),
    ],
    ids=lambda value: value[-24:],
)
def test_remarks(read, content, remark):
    (given,) = read(content).remarks
    assert remark in given.message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        (text()[:-30], "not well-formed"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><LandXML>&b;</LandXML>', "entities"),
        ("<railml/>", "railml, not LandXML"),
        (text(head=""), "no unit of length"),
        (text(head=METRIC.replace("meter", "ell")), "'ell' is unknown"),
        (text(head=METRIC + '<CoordinateSystem epsgCode="99"/>'), "'EPSG:99' is unknown"),
        (text(head=METRIC + '<CoordinateSystem epsgCode="2263"/>'), "not a grid in metres"),
        (text(""), "no alignment with geometry"),
        (text(LINE + "<Chain>A B</Chain>"), "alignment '1': element 2 (Chain): Lineside does not read"),
        (text(LINE.replace("Line ", 'Spiral spiType="own" ').replace("/Line", "/Spiral")), "'own' transition"),
        (text(LINE.replace("1000", "1000.1")), "0.100 m from its End"),
        (text(LINE + LINE), "starts 1000.000 m from"),
        (text(LINE.replace("6000", "NaN")), "Start: 'NaN' is not a number"),
        (text(LINE.replace("1000", "-5")), "negative"),
        (text(ARC.replace('"cw"', '"ccw" length="785.398"')), "from its End"),
        (text(ARC.replace('rot="cw"', "")), "Give cw or ccw"),
        (text(ARC.replace('radius="500"', 'radius="2" length="99999"')), "full circle"),
        (text(LINE, '<StaEquation staInternal="1300" staAhead="0"/>'), "outside the alignment"),
        (text(LINE, '<StaEquation staInternal="3" staAhead="9" staIncrement="decreasing"/>'), "mileage falls"),
    ],
    ids=lambda value: value[-24:],
)
def test_what_cannot_be_read_truly_is_refused(read, content, cause):
    with pytest.raises(InputError, match=f"a.xml: .*{re.escape(cause)}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "cause", "holds"),
    [
        (text(LINE, crest("<Cubic>500 20</Cubic>")), "profile point 2 (Cubic)", "gradients"),
        (text(LINE, crest('<ParaCurve length="2000">500 20</ParaCurve>')), "do not fit", "gradients"),
        (
            text(LINE, profile('<ParaCurve length="9">0 2</ParaCurve>', "<PVI>900 1</PVI>")),
            "ends with a curve",
            "gradients",
        ),
        (text(LINE, crest("") * 2), "several profiles", "gradients"),
        (text(LINE, cant((50, 0, ""), (10, 0, ""))), "out of order", "cant"),
        (text(LINE, cant((0, 900, 'curvature="cw"'))), "Check the unit", "cant"),
        (
            text(LINE, '<Feature code="lineside"><Property label="role" value="yard"/></Feature>'),
            "cannot be 'yard'",
            "tracks",
        ),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_part_is_left_unread_and_the_track_is_kept(read, content, cause, holds):
    design = read(content)
    (track,), (unread,) = design.tracks, design.context.unread
    assert (track.length, track.profile, track.cant, track.role) == (1000, None, (), None)
    assert (unread.source, unread.holds) == (f"a.xml:1/{holds}", holds)
    assert unread.area == pytest.approx((2000, 6000, 2800, 6600))
    assert any(cause in remark.message and remark.warning for remark in design.remarks)


def with_another(name, plan=ARC):
    other = f'<Alignment name="{name}" staStart="0"><CoordGeom>{plan}</CoordGeom></Alignment>'
    return text().replace("</Alignments>", other + "</Alignments>")


@pytest.mark.parametrize(
    ("name", "plan", "names"), [("1", ARC, ["1", "1 (2)"]), ("", ARC, ["1", "2"]), ("1", LINE, ["1"])]
)
def test_names_are_mended(read, name, plan, names):
    design = read(with_another(name, plan))
    assert [track.name for track in design.tracks] == names
    assert design.remarks[0].warning
    assert not design.context.unread


@pytest.mark.parametrize(("name", "plan"), [("2", ARC.replace('rot="cw"', "")), ("Kabelkanal 2", ARC)])
def test_a_bad_or_doubtful_alignment_is_left_unread(read, tmp_path, name, plan):
    design = read(with_another(name, plan))
    assert [track.name for track in design.tracks] == ["1"]
    assert design.context.unread == [Unread(f"a.xml:{name}", "tracks", (0, 0, 500, 500))]
    ignored = read_landxml(tmp_path / "a.xml", ImportContext(ignore=(f"a.xml:{name}",)))
    assert (len(ignored.tracks), ignored.remarks, ignored.context.unread) == (1, (), [])


def test_one_of_several_profiles_is_chosen_by_ignoring_the_others(read, tmp_path):
    read(text(LINE, profile("<PVI>0 5</PVI><PVI>1000 5</PVI>", name="old") + crest("").replace('"1"', '"new"')))
    assert read_landxml(tmp_path / "a.xml", ImportContext(ignore=("a.xml:old",))).tracks[0].altitude(1.0) == 10


def test_other_data_is_accounted_for(read):
    design = read(text(head=METRIC + "<Surfaces><Surface/></Surfaces><Parcels><Parcel/></Parcels>"))
    assert design.context.unread == [Unread("a.xml:Surfaces", "terrain")]
    assert "Parcels" in design.remarks[-1].message


@pytest.mark.parametrize(("turn", "loads"), [(0.00045, True), (-0.0015, True), (0.003, False)])
@pytest.mark.parametrize("sort", ["clothoid", "biquadratic"])
def test_a_pi_that_is_a_little_off(read, sort, turn, loads):
    span = AlignmentElement(0, 0, 0, 220, 1 / 1100, 0)
    end = transitions.end_of(
        [span] if sort == "clothoid" else transitions.as_clothoids(span, transitions.LAWS["helmert"][0])
    )
    content = text(
        f'<Spiral length="220" radiusStart="1100" radiusEnd="INF" rot="ccw" spiType="{sort}"><Start>0 0</Start>'
        f"<PI>{64 * turn} 64</PI><End>{end.imag} {end.real}</End></Spiral>"
    )
    if loads:
        design = read(content)
        assert design.tracks[0].line.heading(0.0) == pytest.approx(0, abs=1e-6)
        assert "PI of a transition" in design.remarks[0].message
    else:
        with pytest.raises(InputError, match="from its End"):
            read(content)


@pytest.mark.parametrize(
    ("point", "lift"),
    [("center", 0), ("insideRail", 0.06), ("outsideRail", -0.06), ("leftRail", -0.06), ("rightRail", 0.06)],
)
@pytest.mark.parametrize("direction", Direction)
def test_the_eye_turns_about_the_rotation_point(read, tmp_path, point, lift, direction):
    table = cant((0, 120, 'curvature="cw"'), (1000, 120, 'curvature="cw"'))
    read(text(LINE, crest("") + table.replace("<Cant>", f'<Cant rotationPoint="{point}">')))
    save_project(open_path(tmp_path / "a.xml").project, tmp_path / "a.gpkg")
    project = open_path(tmp_path / "a.gpkg").project
    board = MarkerBoard(id=1, name="M", position=Position("1", 500.0), direction=direction)
    (path,) = Network.of(project).walk(board.position, direction.opposite, 200.0)
    eye = project.vehicles[0].eye_height * math.sqrt(1 - (120 / 1500) ** 2)
    assert Approach(project, board, path).grid_eyes.level == pytest.approx(10 + lift + eye)
    assert project.tracks["1"].altitude(500.0) == 10


def test_the_sample():
    result = read_landxml(ROOT / "sample_surveys/s-bane/tracks.xml")
    assert (result.crs, result.remarks) == ("EPSG:2197", ())
    assert {track.position for track in result.tracks} >= {TrackPosition.LEFT, TrackPosition.RIGHT}
    assert {track.role for track in result.tracks} > {TrackRole.MAIN}


@pytest.mark.parametrize("case", ["arna", "sbb", "stn01", "stn02-mileage-break"])
def test_real_files_reach_every_stated_end_within_a_millimetre(case):
    path = shared("cases", "real", case, "tracks.xml")
    alignments = path.read_text(encoding="utf-8-sig").split("<Alignment ")[1:]
    for track, source in zip(read_landxml(path).tracks, alignments, strict=True):
        lengths = np.array(re.findall(r'<(?:Line|Curve|Spiral) [^>]*?\blength="([^"]+)', source), dtype=float)
        ends = np.array(re.findall(r"<End>(\S+) ([^ <]+)", source), dtype=float)[:, ::-1]
        assert np.hypot(*(track.line.points(np.cumsum(lengths) - 1e-6) - ends).T).max() < 0.001
        assert None not in (track.altitude(0), track.altitude(track.length))

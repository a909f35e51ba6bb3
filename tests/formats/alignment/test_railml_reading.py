"""What railML 2 and 3 mean, element by element. The files are made up."""

import datetime
import math
import random
import re
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest

from building import project, shared, track
from lineside.exports.railml import write_railml
from lineside.formats.alignment.railml import version2
from lineside.formats.survey.loader import open_path
from lineside.geometry import crs as systems
from lineside.model.position import Direction
from lineside.model.track import SpeedRange
from lineside.network.network import Network
from lineside.rules.engine.checker import check

UP, DOWN = Direction.UP, Direction.DOWN
PROFILES = '<speedProfile id="a"/><speedProfile id="b"/><speedProfile id="low" influence="decreasing"/>'


def case(name, file="line.railml"):
    return open_path(shared("cases", "input", name, file)).project


def track2(key, body="", length=1000, begin="", end=""):
    ends = f'<trackBegin pos="0">{begin}</trackBegin><trackEnd pos="{length}">{end}</trackEnd>'
    return f'<track id="{key}"><trackTopology>{ends}</trackTopology>{body}</track>'


def link(key, other):
    return f'<connection id="{key}" ref="{other}"/>'


def change(at, speed, way="up", more=""):
    return f'<speedChange pos="{at}" dir="{way}" vMax="{speed}" {more}/>'


def loaded2(folder, *tracks, more=PROFILES, **options):
    text = f"<railml><infrastructure><tracks>{''.join(tracks)}</tracks>{more}</infrastructure></railml>"
    (folder / "a.railml").write_text(text)
    return open_path(folder / "a.railml", **options)


def element3(key="ne", first=10_000, last=11_000, length='length="1000"'):
    marks = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{at}"><linearCoordinate positioningSystemRef="km" measure="{label}"/>'
        "</intrinsicCoordinate>"
        for at, label in enumerate((first, last))
    )
    return f'<netElement id="{key}" {length}>{marks}</netElement>'


def loaded3(folder, things="", topology=None, units="metres", **options):
    (folder / "a.railml").write_text(
        f'<railML><linearPositioningSystem id="km" units="{units}"/>{PROFILES}{topology or element3()}'
        f"<functionalInfrastructure><tracks>{things}</tracks></functionalInfrastructure></railML>"
    )
    return open_path(folder / "a.railml", **options)


def along(begin, end, way="", keeps="true"):
    place = f'netElementRef="ne" posBegin="{begin}" posEnd="{end}" keepsOrientation="{keeps}"'
    return f'<linearLocation applicationDirection="{way}"><associatedNetElement {place}/></linearLocation>'


def spot(at, way="normal", inner=""):
    return f'<spotLocation netElementRef="ne" pos="{at}" applicationDirection="{way}">{inner}</spotLocation>'


def speeds(made, name, way=UP):
    return [(each.start, each.end, each.speed, each.slowest) for each in made.tracks[name].speeds_for(way)]


def mapped(points, code=""):
    return "".join(
        f'<geoMapping pos="{at}"><geoCoord coord="{" ".join(map(str, axes))}" epsgCode="{code}"/></geoMapping>'
        for at, *axes in points
    )


@pytest.mark.parametrize(("file", "name"), [("one-track", "1"), ("line", "B"), ("v22-999", "1")])
def test_a_temporary_speed_is_not_the_line_speed(file, name):
    made = case("railml2-temporary-speed", f"{file}.railml")
    assert speeds(made, name) == [(0, 100, 130, None), (100, 900, 130, 40), (900, 1000, 130, None)]


@pytest.mark.parametrize("profile", ["", 'profileRef="low"'])
def test_a_restriction_alone_leaves_the_speed_unknown(tmp_path, profile):
    loaded = loaded2(tmp_path, track2("1", change(100, 40, more=profile) + change(900, "end", more=profile)))
    assert not loaded.project.tracks["1"].speeds
    assert any("no line speed" in each.message for each in loaded.remarks)


def test_profiles_and_categories_hold_side_by_side(tmp_path):
    rows = change(0, 100, more='profileRef="a"') + change(700, 60, more='profileRef="a"')
    rows += change(100, 80, more='profileRef="a" etcsTrainCategory="1"')
    rows += change(200, 130, more='profileRef="b"') + change(400, "end", more='profileRef="b"')
    expected = [(0, 100, 100, None), (100, 200, 100, 80), (200, 400, 130, 80), (400, 700, 100, 80)]
    assert speeds(loaded2(tmp_path, track2("1", rows)).project, "1") == [*expected, (700, 1000, 60, None)]


@pytest.mark.parametrize("seed", range(20))
def test_speeds_are_the_same_however_a_line_is_cut_and_turned(tmp_path, seed):
    chance = random.Random(seed)
    changes = [
        (at, chance.choice([40, 80, 120]), chance.choice([1, -1])) for at in chance.sample(range(5, 4000, 10), 8)
    ]
    words = {1: "up", -1: "down"}
    whole = loaded2(tmp_path, track2("1", "".join(change(at, v, words[way]) for at, v, way in changes), 4000)).project
    signs, parts = [chance.choice([1, -1]) for _ in range(4)], []
    for index, sign in enumerate(signs):
        own = [(at % 1000 * sign % 1000, v, words[way * sign]) for at, v, way in changes if at // 1000 == index]
        ends = link(f"b{index}", f"e{index - 1}") * (index > 0), link(f"e{index}", f"b{index + 1}") * (index < 3)
        parts.append(track2(index, "".join(change(*each) for each in own), 1000, *ends[::sign]))
    chance.shuffle(parts)
    cut = loaded2(tmp_path, *parts).project
    for at in range(2, 4000, 50):
        for way in Direction:
            sign, local = signs[at // 1000], at % 1000 * signs[at // 1000] % 1000
            found = cut.tracks[str(at // 1000)].top_speed(local, local, way if sign > 0 else way.opposite)
            assert found == whole.tracks["1"].top_speed(at, at, way)


def test_a_speed_for_both_directions_is_carried_on_but_not_into_a_branch(tmp_path):
    switch = '<switch pos="500"><connection id="s" ref="t" orientation="outgoing"/></switch>'
    first = track2("A", change(0, 120, "both") + switch, end=link("x", "y"))
    made = loaded2(tmp_path, first, track2("B", begin=link("y", "x")), track2("C", begin=link("t", "s"))).project
    assert (made.tracks["B"].speeds, made.tracks["C"].speeds) == ((SpeedRange(0, 1000, 120),), ())


def test_a_tracks_attribute_group_gives_its_speed_until_a_change(tmp_path):
    group = '<infraAttributes id="g"><speeds><speed vMax="70"/></speeds></infraAttributes>'
    made = loaded2(tmp_path, track2("1", '<infraAttrGroupRef ref="g"/>' + change(600, 90)), more=group).project
    assert speeds(made, "1") == [(0, 600, 70, None), (600, 1000, 90, None)]
    assert speeds(made, "1", DOWN) == [(0, 1000, 70, None)]


def test_railcomplete_gives_its_speeds_in_sets():
    assert speeds(case("railml-profile-speed", "tracks.railml"), "1") == [(0, 1000, 40, None)]
    arna = open_path(shared("data", "railml-norway", "arna.railml")).project
    assert [each.speed for each in arna.tracks["SP1-ULRIKKEN"].speeds] == [120, 160, 120, 100, 80]
    assert max(each.speed for one in arna.tracks.values() for each in one.speeds) < 230


def test_northing_first_in_and_out(tmp_path):
    made = case("railml2-axis-order", "ntm10-north-first.railml")
    assert tuple(made.tracks["1"].line.point(0)) == (114_000, 1_213_000)
    write_railml(check(made), tmp_path / "a.xml", datetime.date(2031, 5, 17), "2.4")
    assert re.search('coord="(.*?)"', (tmp_path / "a.xml").read_text("utf-8"))[1] == "1213000.0000 114000.0000"


@pytest.mark.parametrize(("code", "east", "north"), [("5110", 114_000, 1_213_000), ("EPSG:25832", 500_000, 6_700_000)])
@pytest.mark.parametrize("order", [1, -1])
def test_the_axis_order_that_lies_in_the_crs_counts(tmp_path, code, east, north, order):
    loaded = loaded2(tmp_path, track2("1", mapped([(at, *(east + at, north)[::order]) for at in (0, 1000)], code)))
    assert tuple(loaded.project.tracks["1"].line.point(1000)) == pytest.approx((east + 1000, north))
    assert any("swapped" in each.message for each in loaded.remarks) == ((order > 0) == (code == "5110"))


@pytest.mark.parametrize("code", ["", "urn:ogc:def:crs:EPSG::4326"])
def test_latitudes_and_longitudes_are_converted(tmp_path, code):
    grid = np.array([(114_000.0 + at, 1_213_000 + at * 4 / 3) for at in range(0, 601, 30)])
    points = [(50 * index, *each[::-1]) for index, each in enumerate(systems.in_degrees(grid, "EPSG:5110").tolist())]
    made = loaded2(tmp_path, track2("1", mapped(points, code))).project
    assert made.crs == "EPSG:5110"
    assert tuple(made.tracks["1"].line.point(1000)) == pytest.approx(tuple(grid[-1]), abs=0.01)


def test_rounded_positions_keep_the_coordinates(tmp_path):
    made = case("railml-rounded-pos", "tracks.railml")
    assert (made.schematic, made.tracks["1"].length) == (False, pytest.approx(98.137))
    curve = [(round(at), 400 * math.sin(at / 400), 400 * math.cos(at / 400)) for at in np.linspace(0, 499.6, 38)]
    made = loaded2(tmp_path, track2("1", mapped(curve) + change(0, 80), 500, end="<bufferStop/>")).project
    length = made.tracks["1"].length
    assert (made.schematic, length) == (False, pytest.approx(499.6, abs=0.03))
    assert (speeds(made, "1"), [each.position.distance for each in made.objects]) == ([(0, length, 80, None)], [length])


@pytest.mark.parametrize("points", [[(0, 0, 0), (1000, 999.7, 0)], [(at, at * 0.99, 0) for at in range(0, 1001, 10)]])
def test_rounding_hides_neither_a_curve_nor_a_wrong_length(tmp_path, points):
    assert loaded2(tmp_path, track2("1", mapped(points))).project.schematic


@pytest.mark.parametrize(("slope", "altitude"), [(10, 25), (-10, None)])
def test_altitudes_are_held_against_gradients(tmp_path, slope, altitude):
    body = mapped([(0, 0, 0, 20), (1000, 1000, 0, 30)]) + f'<gradientChange pos="0" slope="{slope}"/>'
    made = loaded2(tmp_path, track2("1", body)).project
    assert made.tracks["1"].altitude(500) == altitude
    assert [each.holds for each in made.unread] == ([] if altitude else ["gradients"])


def test_switchable():
    assert [each.kind.name for each in case("railml2-switchable").objects] == ["marker_board"] * 2


def test_mileage_comes_from_the_equipment_if_the_ends_state_none(tmp_path):
    body = "".join(f'<balise pos="{at}" absPos="{label}"/>' for at, label in ((100, 4900), (200, 4800), (300, 7)))
    made = loaded2(tmp_path, track2("1", body)).project
    assert sorted(made.mileage(each.position).metres for each in made.objects) == [4700, 4800, 4900]


def test_structures_and_stop_posts_are_objects(tmp_path):
    body = '<tunnel pos="100" length="200"/><brigde pos="400" length="20"/><levelCrossing pos="500"/>'
    made = loaded2(tmp_path, track2("1", body + '<stopPost code="S" pos="600" dir="down"/>')).project
    expected = {"tunnel": (100, 300), "bridge": (400, 420), "level_crossing": (500, 500), "stopping_marker": (600, 600)}
    assert {each.kind.name: each.span for each in made.objects} == expected


@pytest.mark.parametrize(
    ("bad", "holds"),
    [
        ('<signal id="x" pos="5" type="main"/>', "objects"),
        ('<signal id="x" pos="5" dir="up"/>', "objects"),
        ('<balise id="x" pos="1200"/>', "objects"),
        ('<platformEdge id="x" pos="5"/>', "objects"),
        ('<tunnel id="x" pos="5"/>', "obstacles"),
        ('<speedChange id="x" pos="5" vMax="fast"/>', "speeds"),
        ('<gradientChange id="x" pos="5" slope="3" dir="down"/>', "gradients"),
        ('<radiusChange id="x" pos="5" superelevation="80"/>', "cant"),
        ('<mileageChange id="x" pos="5"/>', "mileage"),
        ('<crossing pos="5"><connection id="x" ref="gone" orientation="outgoing"/></crossing>', "tracks"),
    ],
)
def test_one_bad_element_is_unread_and_the_rest_is_read(tmp_path, bad, holds):
    made = loaded2(tmp_path, track2("1", bad + '<balise name="good" pos="700"/>')).project
    (unread,) = made.unread
    assert ([each.name for each in made.objects], unread.holds, unread.source[-2:]) == (["good"], holds, " x")
    assert unread.area is not None


def test_an_unread_speed_holds_up_a_pass_until_it_is_ignored(tmp_path):
    def statuses():
        findings = check(open_path(tmp_path).project).findings
        return [each.status for each in findings if each.rule == "2.3.4-1" and each.object == "B800"]

    boards = "".join(
        f'<signal name="B{at}" pos="{at}" dir="up" type="main"><etcs switchable="false"/></signal>'
        for at in (100, 800, 1050)
    )
    boards += '<gradientChange pos="0" slope="0"/>'
    loaded2(tmp_path, track2("1", boards + change(0, 40) + '<speedChange id="x" dir="up" vMax="120"/>', 3000))
    assert statuses() == ["not_checked"]
    (tmp_path / "survey.toml").write_text('ignore = ["speedChange x"]')
    assert statuses() == ["pass"]


def test_tracks_and_connections_are_mended(tmp_path):
    tracks = track2("1", end=link("x", "y")), track2("1", begin=link("y", "")), track2(""), track2("flat", length=0)
    made = loaded2(tmp_path, *tracks).project
    assert (len(made.tracks), len(Network.of(made).links)) == (3, 2)
    assert [each.source for each in made.unread] == ["a.railml:track flat"]


def test_the_railml_3_cases():
    assert [each.name for each in case("railml3-balise-group").objects] == ["b1", "b2"]
    assert case("railml3-gradient-reverse").tracks["ne"].gradient(500) == pytest.approx(-20)
    made = case("railml3-linear-coordinates")
    assert [each.span for each in made.objects] == [(400, 600)]
    assert speeds(made, "ne") == [(0, 300, 40, None), (300, 1000, 120, None)]
    assert [each.span[0] for each in case("railml3-measure-only", "tracks.railml").objects] == [500]
    assert [(each.name, each.side) for each in case("railml3-signal-construction").objects] == [("left", "left")]
    assert case("railml3-units-km").tracks["ne"].scale.label(1000).metres == 11_000
    arc, no_length, by_mileage = (
        case("railml3-optional-refused", f"{name}.railml") for name in ("arc", "no-length", "spot-by-mileage")
    )
    assert [arc.tracks["ne"].gradient(at) for at in (460, 540)] == pytest.approx([0, 10])
    assert (no_length.tracks["ne"].length, [each.span[0] for each in by_mileage.objects]) == (1000, [500])


@pytest.mark.parametrize(
    ("location", "gradient"),
    [
        (along(0, 1000), 20),
        (along(1000, 0), -20),
        (along(0, 1000, "reverse"), -20),
        (along(0, 1000, keeps="false"), -20),
        (along(1000, 0, "normal"), None),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_gradients_sign(tmp_path, location, gradient, sign):
    curve = f'<gradientCurve gradient="20">{location}</gradientCurve>'
    made = loaded3(tmp_path, curve, element3("ne", 5000, 5000 + 1000 * sign)).project
    assert made.tracks["ne"].gradient(500) == (gradient and pytest.approx(gradient * sign))
    assert bool(made.unread) == (gradient is None)


def test_gradients_that_contradict_each_other_are_both_unknown(tmp_path):
    rows = (0, 400, 5), (300, 600, 9), (600, 1000, 2), (700, 800, 2)
    made = loaded3(
        tmp_path, "".join(f'<gradientCurve gradient="{g}">{along(a, b)}</gradientCurve>' for a, b, g in rows)
    )
    assert [made.project.tracks["ne"].gradient(at) for at in (100, 500, 900)] == [None, None, pytest.approx(2)]


@pytest.mark.parametrize(
    ("units", "first", "last", "metres"),
    [("Km", 10, 11, 10_000), ("Km", 50, 1050, 50), ("", 10, 11, 10_000), ("feet", 1000, 4280.84, 304.8)],
)
def test_units_of_mileage(tmp_path, units, first, last, metres):
    made = loaded3(tmp_path, topology=element3("ne", first, last), units=units).project
    assert made.tracks["ne"].scale.label(0).metres == pytest.approx(metres)


def test_an_unknown_unit_leaves_the_mileage_unread(tmp_path):
    made = loaded3(tmp_path, topology=element3("ne", 0, 50), units="rods").project
    assert [each.holds for each in made.unread] == ["mileage"]


def test_a_mileage_change_within_an_element_places_what_follows(tmp_path):
    def mileage(measure):
        return f'<linearCoordinate positioningSystemRef="km" measure="{measure}"/>'

    things = f"<mileageChange>{spot(400, inner=mileage(400))}{spot(400, inner=mileage(450))}</mileageChange>"
    things += f'<balise id="b">{spot("", inner=mileage(500))}</balise>'
    things += f'<balise id="gap">{spot("", inner=mileage(420))}</balise>'
    made = loaded3(tmp_path, things, element3("ne", 0, 1050)).project
    assert [(each.span[0], made.mileage(each.position).metres) for each in made.objects] == [pytest.approx((450, 500))]
    assert [each.source for each in made.unread] == ["a.railml:balise gap"]


@pytest.mark.parametrize("falling", [False, True])
@pytest.mark.parametrize(("way", "side"), [("normal", "left"), ("reverse", "right")])
def test_a_signals_side_offset_and_height(tmp_path, falling, way, side):
    beside = '<linearCoordinate positioningSystemRef="km" measure="500" lateralSide="left" lateralDistance="3.1"/>'
    parts = '<isEtcsSignal/><isTrainMovementSignal/><signalConstruction height="3"/>'
    topology = element3("ne", 1000 * falling, 1000 * (not falling))
    (board,) = loaded3(tmp_path, f"<signalIS>{spot(500, way, beside)}{parts}</signalIS>", topology).project.objects
    assert (board.side, board.offset, board.height) == (side, 3.1, 2.3)


def test_balises_are_placed_from_their_group_and_keep_it_for_bane_nor(tmp_path):
    things = f'<baliseGroup id="g">{spot(500, "reverse")}</baliseGroup><balise id="a" belongsToBaliseGroup="g"/>'
    things += '<balise id="b" belongsToBaliseGroup="g" distanceToPredecessorBaliseWithinGroup="3"/>'
    made = loaded3(tmp_path, things, rules="bane-nor").project
    assert {(each.name, each.span[0], each.group) for each in made.objects} == {("a", 500, "g"), ("b", 497, "g")}


def test_restrictions_and_temporary_speeds_in_railml_3(tmp_path):
    things = f'<speedSection maxSpeed="120">{along(0, 600)}</speedSection>'
    things += f'<speedSection maxSpeed="20" isTemporary="true">{along(0, 1000)}</speedSection>'
    things += (
        f'<speedSection maxSpeed="40">{along(500, 800, "reverse")}<validForSpeedProfile ref="low"/></speedSection>'
    )
    made = loaded3(tmp_path, things).project
    assert speeds(made, "ne") == [(0, 600, 120, None)]
    assert speeds(made, "ne", DOWN) == [(0, 500, 120, None), (500, 600, 120, 40)]


def test_the_relations_say_which_way_the_elements_of_a_track_run(tmp_path):
    relation = (
        '<netRelation navigability="Both" positionOnA="1" positionOnB="1"><elementA ref="a"/><elementB ref="ne"/>'
    )
    parts = "".join(f'<associatedNetElement netElementRef="{key}" keepsOrientation="true"/>' for key in ("a", "ne"))
    things = f'<track id="1"><linearLocation>{parts}</linearLocation></track><balise>{spot(100)}</balise>'
    topology = element3("a", 0, 1000) + element3("ne", 2000, 1000) + relation + "</netRelation>"
    made = loaded3(tmp_path, things, topology).project
    assert (list(made.tracks), [each.span[0] for each in made.objects]) == (["1"], [1900])


def test_lengths_that_are_measured_on_a_drawing_count_as_unread(tmp_path):
    points = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{at}"><geometricCoordinate x="{300 * at}" y="{400 * at}"/>'
        "</intrinsicCoordinate>"
        for at in (0, 1)
    )
    made = loaded3(tmp_path, topology=f'<netElement id="ne">{points}</netElement>').project
    assert (made.schematic, made.tracks["ne"].length, len(made.unread)) == (True, pytest.approx(500), 1)


def test_an_element_with_no_length_takes_that_of_its_track(tmp_path):
    place = '<linearLocation><associatedNetElement netElementRef="ne"/></linearLocation>'
    things = f'<track id="1">{place}<length type="physical" value="750"/></track>'
    made = loaded3(tmp_path, things, '<netElement id="ne"/>').project
    assert (made.tracks["1"].length, made.unread) == (pytest.approx(750), ())


def test_a_mileage_that_does_not_keep_pace_is_shown_on_its_track(tmp_path):
    remarks = loaded3(tmp_path, topology=element3("ne", 0, 1010)).remarks
    assert [each.position.track for each in remarks if "ne (+10.00 m)" in each.message] == ["ne"]


def test_an_export_ends_no_speed_unless_one_is_unknown(tmp_path):
    made = project(track("1", [(500_000, 6_169_000), (503_000, 6_169_000)], speeds=(SpeedRange(0, 3000, 80),)))
    write_railml(check(made), tmp_path / "a.xml", datetime.date(2031, 5, 17), "2.4")
    assert re.findall('vMax="(.*?)"', (tmp_path / "a.xml").read_text("utf-8")) == ["80.0", "80.0"]


@pytest.mark.parametrize(
    ("first", "last", "jump", "at", "right", "wrong"),
    [
        (0, 3000, "", 2500, 2500.9, 1000),
        (3000, 0, "", 2500, 500, 2500),
        (0, 3200, 'absPosIn="1000" absPos="1200"', 2500, 2700, 2500),
        (0, 3200, 'absPosIn="1000" absPos="1200"', 1000, 1000, 1100),
        (0, 3200, 'absPos="1200"', 500, 500, 700),
        (0, 3000, "", 3500, 9000, 1000),
    ],
)
def test_an_element_whose_two_places_disagree_is_unread(first, last, jump, at, right, wrong):
    body = f'<trackBegin pos="0" absPos="{first}"/><trackEnd pos="3000" absPos="{last}"/>'
    body += f'<mileageChange pos="1000" {jump}/>' if jump else ""
    body += change(at, 40, more=f'id="right" absPos="{right}"') + change(at, 40, more=f'id="wrong" absPos="{wrong}"')
    draft = version2.read(fromstring(f'<railml><tracks><track id="a"><all>{body}</all></track></tracks></railml>'))
    assert [(each.id, each.holds, each.at) for each in draft.omissions] == [("wrong", "speeds", None)]

"""The HKT scheme: the standard's examples, the station cases, missing data and the braking tables."""

import datetime
from dataclasses import replace

import pytest

import building
from lineside.bundled import bundled
from lineside.design.equipping.rounds import equip
from lineside.design.forbidden_stretches import forbidden_by
from lineside.errors import InputError
from lineside.formats.survey.loader import add_layer, open_path
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import AxleCounter, BufferStop, CatenarySection, HktStopMarker, Platform, Station
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction
from lineside.model.track import SpeedRange
from lineside.network.network import Network
from lineside.reports.scheme_sheets.sheets import write_schemes
from lineside.rules.book import book_named
from lineside.rules.engine.checker import Checker, check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.hkt.rows import with_critical_lengths
from lineside.rules.hooks.scheme import CalculationStep, CellLimit, CellMessage, SchemeCell
from lineside.rules.site import Site
from pdf_text import text_of
from rules.hkt_lines import TABLES, Loops
from rules.layout import findings

BORDERS = 2225, 2540, 3060, 3450, 3542, 3668, 3748, 3843, 3928, 4010, 4110, 4299, 4540, 4616, 4708, 4890
HEADING = "brake,gradient_from,gradient_to,from_speed,to_speed,distance\n"


def schemes(project):
    site, offer = Site(Snapshot.of(project)), book_named("hkt").schemes
    return [offer.work_out(site, route) for route in offer.routes(site)]


def sent(project, row=-1):
    (scheme,) = schemes(project)
    return " ".join(cell.text or "#" for cell in scheme.rows[row].cells if cell)


def example(direction=Direction.UP, fall=(4300, 4400), **marker):
    def at(place):
        return place if direction is Direction.UP else 6000 - place

    levels = zip((0, *fall, 6000), (50, 50, *[50 - 0.02504 * (fall[1] - fall[0])] * 2), strict=True)
    limits = (0, 2400, 100), (2400, 4100, 120), (4100, 4810, 90), (4810, 6000, 120)
    track = building.straight(
        length=6000,
        profile=Profile.from_points(sorted(ProfilePoint(at(place), level) for place, level in levels)),
        speeds=tuple(sorted(SpeedRange(*sorted((at(start), at(end))), speed) for start, end, speed in limits)),
    )
    made = building.project(track, rules="hkt", braking=TABLES)
    for place in BORDERS:
        made = building.add(made, HktIntervalBorder, str(place), at(place), direction=direction)
    return building.add(made, HktStopMarker, "subject", at(4800), direction=direction, **marker)


@pytest.mark.parametrize("direction", Direction)
def test_the_worked_example_of_bilag_4(direction):
    made = example(direction)
    assert sent(made) == "100 100 120 120 100 100 100 90 90 90 70 50 50 30 Sv"
    cells = schemes(made)[0].rows[-1].cells[1:-1]
    allows = {
        limit: [step.allows for cell in cells for step in cell.steps if step.limit is limit] for limit in CellLimit
    }
    assert allows[CellLimit.EMERGENCY] == [120, 120, 120, 120, 100, 100, 100, 100, 90, 70, 50, 50, 40]
    assert allows[CellLimit.SERVICE] == [120, 120, 120, 120, 100, 100, 100, 100, 90, 80, 50, 50, 30]
    causes = CellLimit.RESTRICTION_BEHIND, CellLimit.RESTRICTION_AHEAD, CellLimit.EMERGENCY, CellLimit.SERVICE
    assert [cells[index].set_by for index in (0, 3, 9, 12)] == [(cause,) for cause in causes]
    assert "432 m" in cells[3].steps[-1].working
    assert "120 to 90 km/h needs 520 m" in cells[3].steps[-1].working


@pytest.mark.parametrize(
    ("emergency", "length", "expected"),
    [((90, 90, 70), 71, [90, 70, 50]), ((90, 70, 50), 71.999, [90, 50, 50]), ((90, 70, 50), 72, [90, 70, 50])],
)
def test_the_critical_length_examples_of_bilag_1(emergency, length, expected):
    cells = [
        SchemeCell(
            CellMessage.SPEED,
            "",
            speed,
            (),
            (CalculationStep(CellLimit.EMERGENCY, "", other, ""), CalculationStep(CellLimit.SERVICE, "", speed, "")),
        )
        for other, speed in zip(emergency, (90, 70, 50), strict=True)
    ]
    assert [cell.speed for cell in with_critical_lengths(cells, (0, 200, 200 + length, 500))] == expected


@pytest.mark.parametrize(("fall", "expected"), [(22.5, "Sv"), (22.502, "Sf")])
def test_the_stop_on_a_fall(fall, expected):
    assert sent(Loops(fall=fall).subject(HktStopMarker).borders(-900, -400, 80).project()).endswith(expected)


def test_a_stop_that_is_repeated_on_a_fall_makes_the_row_sf():
    made = example(fall=(4400, 4500))
    made = building.change(made, "subject", position=replace(building.named(made, "subject").position, distance=4720))
    assert sent(made).endswith(" Sf Sf")


def test_permissions_change_the_row_and_leave_notes():
    assert sent(example(sf_permission="TSA 1")).endswith("70 50 40 30 Sf")
    assert sent(example(shortened_permission="TSA 2")).endswith("90 70 60 50 30 Sv")  # 320 m past the fall
    assert "TSA 2" in schemes(example(shortened_permission="TSA 2"))[0].notes[0]
    late = {"fall": (4850, 4880)}
    assert sent(example(**late, shortened_permission="TSA 2")).split()[-5] == "90"
    assert sent(example(**late)).split()[-5] == "70"


def test_a_safety_distance_must_be_free_and_sends_nothing():
    line = Loops().borders(-1200, -900, -400, 20, 100, 300, 500).put(HktStopMarker, -950)
    made = line.subject(HktStopMarker, stop_at="station", safety_distance=150).project()
    assert [sent(made, row) for row in (4, 5)] == ["Sv O O O #", "90 80 Sv O O #"]


def test_y_is_approached_as_a_restriction():
    line = Loops().borders(-900, -600, -150, 80)
    assert sent(line.subject(HktStopMarker, left_track="platform_exit").project()) == "90 40 Y"


def test_each_path_is_a_route():
    line = Loops().borders(-900, -400, 300)
    line.branch(0).put(HktIntervalBorder, 250, "side")
    assert [[each.length for each in scheme.intervals] for scheme in schemes(line.project())] == [
        pytest.approx([500, 700]),
        pytest.approx([500, 650]),
    ]


@pytest.mark.parametrize(
    ("line", "missing"),
    [
        (Loops(speed=None), "speeds"),
        (Loops(fall=None), "gradients"),
        (Loops(start=-950), "speeds"),
        (Loops().put(Station, -100, to=500), "field"),
    ],
)
def test_missing_data_is_not_checked(line, missing):
    made = line.subject(HktStopMarker).borders(-900, -400, 80).project()
    assert {(each.status, each.missing) for each in findings(made, "12.2")} == {("not_checked", missing)}
    assert schemes(made)[0].not_checked


@pytest.mark.parametrize("tables", [(), tuple(each for each in TABLES if each.from_speed < 100)])
def test_absent_or_incomplete_tables_are_not_checked(tables):
    found = findings(replace(example(), braking=tables), "12.2")
    assert {(each.status, each.missing) for each in found} == {("not_checked", "braking")}


def test_a_measured_length_that_lowers_a_speed_fails():
    assert findings(building.change(example(), "4010", measured_length=90.0), "13", "4010")[0].status == "fail"


def test_findings_follow_a_moved_border():
    checker, made = Checker(), example()
    moved = building.change(made, "4890", position=replace(building.named(made, "4890").position, distance=4810))
    for project in made, moved:
        checker.set_project(project)
        checker.run_pending()
    assert checker.report().findings == check(moved).findings != check(made).findings


def test_the_forbidden_stretch_is_drawn_from_the_first_mast():
    made = building.add(example(), CatenarySection, "L", 500, end=560.0)
    found = forbidden_by(made, Network.of(made), building.named(made, "L"))
    spans = {(each.direction, each.stretch.start, each.stretch.end) for each in found}
    assert spans == {("up", 500, 560), ("up", 560, 730), ("down", 500, 560), ("down", 330, 500)}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("hand,-5,0,30,0,90", "emergency, service"),
        ("service,-5,0,30,40,90", "from_speed above"),
        ("service,-5,0,30,0,90\nservice,-5,0,40,0,80", "contradicts"),
        ("service,0,5,30,0,90\nservice,5,10,30,0,95", "falls as negative"),
    ],
)
def test_a_faulty_braking_table_is_refused(tmp_path, rows, words):
    (tmp_path / "b.csv").write_text(HEADING + rows)
    with pytest.raises(InputError, match=words):
        add_layer(example(), tmp_path / "b.csv", "braking")


def test_the_template_is_empty_and_a_name_marks_a_table_as_made_up(tmp_path):
    bare = replace(example(), braking=())
    assert add_layer(bare, bundled("resources", "templates", "braking.csv"), "braking").project.braking == ()
    (tmp_path / "made-up.csv").write_text(HEADING + "service,-5,0,30,0,90")
    assert [each.made_up for each in add_layer(example(), tmp_path / "made-up.csv", "braking").project.braking] == [
        True
    ]


def test_the_sample_has_its_two_faults_and_says_that_its_tables_are_made_up():
    made = open_path(bundled("sample_surveys", "hkt")).project
    found = check(made).findings
    assert {(each.object, each.rule) for each in found if each.status in ("fail", "not_checked")} == {
        ("HKT_2", "bilag-7"),
        ("HKT_4", "12.1.3"),
    }
    assert {each.status for each in found if each.rule in ("12.2", "12.3") and each.object != "BS_Bi"} == {"review"}
    assert [scheme.made_up for scheme in schemes(made)] == [True]


def switching_off(**line):
    return Loops(**line).borders(-900, -400, 100).subject(HktIntervalBorder, switch_off=True)


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (switching_off().put(Signal, 300, safety_distance=10), "90 60 Y"),  # 60 km/h needs 310 m
        (switching_off().put(Signal, 300), "90 50 Y"),
        (switching_off(fall=30).put(Signal, 300), "80 40 Y"),
        (switching_off().put(Signal, 50, signal_type="u").put(Signal, 90, against=True).put(Signal, 300), "90 50 Y"),
        (switching_off().put(Signal, 600).branch(150).put(Signal, 250, signal_type="i"), "90 50 Y"),
        (switching_off().put(BufferStop, 180), "90 40 Y"),
    ],
)
def test_y_at_a_switch_off_brakes_to_the_danger_point_behind_the_first_signal(line, expected, direction):
    assert sent(line.project(direction, "joins")).removesuffix(" #") == expected


def test_y_at_a_switch_off_is_not_checked_while_a_path_has_no_signal():
    made = switching_off().put(Signal, 600).branch(150).project()
    assert {(each.status, each.missing) for each in findings(made, "12.1.4.1")} == {("not_checked", "tracks")}


def test_a_marker_on_one_approach_to_a_buffer_stop_does_not_serve_the_other():
    line = Loops().borders(-900, -100).subject(BufferStop).put(HktStopMarker, -500, stop_at="buffer_stop")
    assert findings(line.project(), "12.2")[0].status == "pass"
    assert findings(line.branch(-300, facing=False).put(HktIntervalBorder, -800).project(), "12.2")[0].status == "fail"


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize("seam", ["breaks", "joins"])
def test_equipping_proposes_borders_that_give_every_marker_its_speeds(direction, seam):
    line = Loops(settings={"no_catenary_sections": True}).put(HktStopMarker, -500, stop_at="line")
    line.put(HktStopMarker, 100, stop_at="platform_divide").put(AxleCounter, -400, "C").put(BufferStop, 1400)
    line.put(HktStopMarker, 400, stop_at="station", safety_distance=150).put(Platform, 110, to=280)
    result = equip(line.project(direction, seam))
    assert [each.message for each in result.report.findings if each.status != "pass"] == []
    (scheme,) = schemes(result.project)
    places = [round(each.start - 1330) for each in scheme.intervals]
    assert places == [-1330, -1250, -950, -750, -620, -400, -150, -20, 110, 190, 280, 410, 550, 650, 950, 1150, 1280]
    assert sent(result.project).endswith("90 80 50 30 Sv")
    assert not equip(result.project).added


def test_equipping_leaves_entered_intervals_alone():
    assert not equip(example()).added


def test_the_sheet_has_all_the_line_data(tmp_path):
    line = Loops(fall=-4).borders(-900, -400, 10, 120, 400).subject(HktStopMarker, stop_at="platform_divide")
    line.put(Station, -100, "Aby", to=300, short_name="Ab").put(CatenarySection, -800, "C", to=-740)
    line.put(Signal, -300, "With").put(Signal, -200, "Against", against=True).put(AxleCounter, -600, "J")
    line.branch(200, length=100)
    line.branch(-500, facing=False, length=100, right=False)
    write_schemes(check(line.project()), tmp_path / "a.pdf", date=datetime.date(2031, 5, 17))
    text = text_of(tmp_path / "a.pdf")
    for words in (
        "90 (0+600 – 1+900) Catenary sections L (C) 0+730 Stations Ab (Aby) 1+400 Opposing signals Against 1+300",
        "Points (trailing, left leg) 1+000 (facing, left leg) 1+700 Signals With 1+200 Stop markers subject 1+500",
        "DP 1+620 Joints inside intervals J 0+900 Joint at mileage 0+600 1+100 1+510 1+620 1+900",
        "+4 (0+600 – 1+900)",
        "from 0+600 to 1+900",
    ):
        assert words in text
    (station,) = schemes(line.project())[0].line.stations
    assert (station.start, station.end) == pytest.approx((800, 1200))

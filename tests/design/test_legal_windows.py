"""Legal windows, held against full checks."""

import random
from dataclasses import replace

import pytest
import shapely

from building import add, arc, named, project, straight, track
from lineside.bundled import bundled
from lineside.design.equipping.rounds import equip
from lineside.design.least_move import LeastMove
from lineside.design.legal_window.search import WindowSearch
from lineside.design.legal_window.window import Legality
from lineside.design.move_objects import moving_end, resized
from lineside.design.new_objects import new_object_at
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.findings import Status, Topic
from lineside.model.joins import JoinCorrection
from lineside.model.kinds import Balise, CatenarySection, CountDownBoard, MarkerBoard
from lineside.model.kinds.norway_trackside import DetectionOverlap
from lineside.model.position import Position, Side
from lineside.model.records.site_records import Decision
from lineside.model.survey.obstacle import Obstacle
from lineside.rules.engine.checker import check
from whole_windows import legal_window_of

STATES = {Status.FAIL: Legality.FORBIDDEN, Status.REVIEW: Legality.REVIEW, Status.NOT_CHECKED: Legality.UNCHECKED}


def by_full_check(before, after, window):
    """The state of a place, from two reports and nothing else of the window than what it says is open everywhere."""
    stated = {(each.object_id, each.rule, each.missing or each.message) for each in window.everywhere}
    states = [Legality.LEGAL]
    moved = {window.item.id, *(new.id for _, new in after.project.objects.changes_since(before.project.objects))}
    for found in after.findings:
        about = found.missing or found.message
        if found.status not in STATES or found.needs or (found.object_id, found.rule, about) in stated:
            continue
        if found.topic is Topic.NAMES:  # renaming cures it
            continue
        as_bad = [
            old
            for old in before.of(found.object_id)
            if (old.rule, old.status, old.cause_id) == (found.rule, found.status, found.cause_id)
            and not old.needs
            and (old.margin or 0) <= (found.margin or 0)
        ]
        if not as_bad or {found.object_id, found.cause_id} & moved:
            states.append(STATES[found.status])
    return min(states)


def agree(line, item, places, reach=250):
    before = check(line)
    window = legal_window_of(before, item, reach)
    move = LeastMove(edits.put(line, item), before.network, item, (), before)
    for by in places(window):
        state = window.state(by)
        after = check(move.by(by, window.course.arrival(by)))
        assert (Legality.LEGAL if state.is_legal else state) is by_full_check(before, after, window), (item.name, by)
    return window


def random_line(rng):
    """A curve with masts, a hut, a catenary section, and equipment strewn along it."""
    one = track("1", arc(rng.choice([-1, 1]) * rng.uniform(900, 4000), 2400, 5))
    masts = [one.line.points([at], rng.uniform(2.6, 3.4))[0] for at in range(rng.randrange(700, 760), 1700, 60)]
    hut = shapely.Point(one.line.points([rng.uniform(900, 1300)], 5.5)[0]).buffer(2.5, 1)
    obstacles = [Obstacle(f"mast {n}", shapely.Point(at), "mast", height=8) for n, at in enumerate(masts)]
    line = project(one, obstacles=(*obstacles, Obstacle("hut", hut, height=5)))
    start = round(rng.uniform(900, 1300), 1)
    line = add(line, CatenarySection, "CS_1", start, end=start + 30)
    at = round(rng.uniform(1150, 1400), 2)
    line = add(line, MarkerBoard, "MB_Li01", at, direction="up", side="right")
    line = add(line, CountDownBoard, "CD_1", at - 230, direction="up", side="right", bars=2, serves="MB_Li01")
    for number in range(4):
        line = add(line, Balise, f"FB_10100{number}", round(rng.uniform(1100, 1400), 2))
    return line


@pytest.mark.parametrize("seed", range(6))
def test_a_window_agrees_with_a_full_check_at_random_places_and_at_its_edges(seed):
    rng = random.Random(seed)
    line = random_line(rng)
    item = named(line, ["MB_Li01", "CD_1", "FB_101000"][seed % 3])
    if seed == 5:
        line = edits.delete(line, [item.id])

    def places(window):
        edges = rng.sample(window.edges(), min(len(window.edges()), 3))
        first = window.spans[0].start
        return [first + rng.randrange(1999) / 10 for _ in range(12)] + [
            at + by for at in edges for by in (-0.1, 0, 0.1)
        ]

    agree(line, item, places, 100)


def test_no_narrow_stretch_by_another_balise_is_missed():
    others = [1003.3, 1111.1, 1237.7]
    line = add(project(straight()), Balise, "FB_101000", 1100)
    for number, at in enumerate(others, 1):
        line = add(line, Balise, f"FB_10100{number}", at)
    window = agree(line, named(line, "FB_101000"), lambda window: window.edges())
    assert [window.state(window.course.offset(Position("1", at))) for at in others] == [Legality.FORBIDDEN] * 3
    assert len(window.edges()) == 6
    assert all(window.state(edge).is_legal for edge in window.edges())


def test_it_goes_over_a_join_where_the_mileage_turns():
    line = project(straight(length=1000), track("2", [(2000, 0), (1000, 0)]))
    line = add(add(line, Balise, "FB_101000", 950), Balise, "FB_101001", 900, track="2")
    window = agree(line, named(line, "FB_101000"), lambda window: [*window.edges(), 150, 200])
    assert window.state(window.course.offset(Position("2", 900))) is Legality.FORBIDDEN
    assert window.state(window.course.offset(Position("2", 950))).is_legal


@pytest.mark.parametrize(("cls", "gap"), [(CountDownBoard, 4.5), (Balise, 2.5)])
def test_no_narrow_stretch_by_an_object_on_the_next_track_is_missed(cls, gap):
    line = project(straight(), straight("2", y=gap))
    sides = [
        {"direction": "up", "side": side, "bars": 2} if cls is CountDownBoard else {} for side in ("left", "right")
    ]
    line = add(add(line, cls, "FB_101000", 1000, **sides[0]), cls, "FB_101001", 1107, track="2", **sides[1])
    line = add(
        add(line, MarkerBoard, "MB_Li01", 2800, direction="up"), MarkerBoard, "MB_Li02", 2800, "2", direction="up"
    )
    window = agree(line, named(line, "FB_101000"), lambda window: [100, 105.5, 106.5, 107.5, 109, 114, *window.edges()])
    assert window.state(106.5) is window.state(107.5) is Legality.FORBIDDEN


@pytest.mark.parametrize(("offset", "lateral"), [(8, 6), (3, 3.48)], ids=["between it and the track", "at its edge"])
def test_no_stretch_behind_a_mast_that_is_not_in_line_with_a_board_is_missed(offset, lateral):
    line = project(straight(), obstacles=(Obstacle("mast", shapely.Point(1443, -lateral), "mast", height=8),))
    facing = {"direction": "up", "side": "right"}
    line = add(line, MarkerBoard, "MB_Li01", 1900, **facing)
    line = add(line, CountDownBoard, "CD_1", 1470, bars=3, offset=offset, serves="MB_Li01", **facing)
    places = [by - 27 for by in (-1, 0.1, 0.5, 1, 3, 6, 10, 15, 20, 25, 30, 40)]
    window = agree(line, named(line, "CD_1"), lambda window: [*places, *window.edges()], 100)
    assert window.state(places[0]).is_legal
    assert not all(window.state(by).is_legal for by in places)


@pytest.mark.parametrize("by", [0, 7.7, 21])
def test_both_sides_of_a_tolerance_are_found_where_the_rule_also_asks_for_equipment(by):
    line = open_path(bundled("sample_surveys", "bane-nor")).project
    crossing = named(line, "Granlivegen (La.)")
    signals = [each for each in line.objects if each.kind.name == "road_signal"]  # they wait at the other place
    line = edits.put(line, *(edits.moved(each, Position("1", each.position.distance + 28)) for each in signals))
    there = edits.moved(crossing, Position("1", crossing.position.distance + by))
    window = agree(edits.put(line, there), there, lambda window: [24 - by, 28 - by, 31 - by], 60)
    assert [window.state(at - by).is_legal for at in (24, 28, 31)] == [False, True, False]


@pytest.mark.parametrize(("outcome", "state"), [("approved", Legality.LEGAL), ("rejected", Legality.FORBIDDEN)])
@pytest.mark.parametrize("at", [1440, 1453.3])
def test_a_decision_at_the_place_that_a_board_has_left_bears_on_that_place_alone(at, outcome, state):
    line = add(project(straight()), MarkerBoard, "MB_Li01", at, direction="up", side="right")
    board = named(line, "MB_Li01")
    decision = Decision(mounting=board.mounting, date="2026-01-05", names="Committee", outcome=outcome, remarks="Seen")
    board = edits.moved(replace(board, decisions=(decision,)), Position("1", at - 27))
    window = legal_window_of(check(edits.put(line, board)), board, 60)
    assert "2.3.2-4" in {each.rule for each in window.everywhere}
    assert window.state(27).is_legal is state.is_legal
    assert all(window.state(by).is_legal for by in (0, 20, 26.8, 27.2, 50))


def test_a_new_board_is_not_forbidden_for_the_axle_counter_that_it_has_yet_to_get():
    line = project(straight(length=7000))
    for number, at in enumerate((1000, 4000, 6000), 1):
        line = add(line, MarkerBoard, f"MB_Li0{number}", at, direction="up", side="right")
    report = check(equip(line).project)
    ghost = new_object_at(report.project, report.network, MarkerBoard.kind, Position("1", 2500), Side.RIGHT)
    window = legal_window_of(report, ghost, 20)
    assert window.state(0).is_legal
    assert {"2.4.2-1", "2.3.2-12"} <= {each.rule for each in window.everywhere if each.needs}


def test_a_limit_that_is_broken_just_before_it_stops_applying_is_found():
    line = project(straight(), track("2", [(980, 1.5), (1180, 21.5)]))  # 3.5 m away at 1000, and 3 m at 995
    line = replace(line, join_corrections=tuple(JoinCorrection(Position("2", 0), "1", each) for each in (True, False)))
    line = add(add(line, Balise, "FB_101000", 1000), Balise, "FB_101001", 100, track="2")
    places = [by / 10 for by in range(-858, -846)]
    window = agree(line, named(line, "FB_101001"), lambda _: places)
    assert 0 < sum(window.state(by) is Legality.FORBIDDEN for by in places) < 8


def test_an_object_with_a_length_has_a_window_too():
    line = add(project(straight()), CatenarySection, "CS_1", 1200, end=1233.3)
    line = add(line, MarkerBoard, "MB_Li01", 1450, direction="up", side="right")
    window = agree(line, named(line, "CS_1"), lambda window: [at + by for at in window.edges() for by in (0, 0.1)])
    assert window.edges()[0] == pytest.approx(1450 - 190 - 1233.3)


def end_agrees(line, item, fixed, places):
    before = check(line)
    window = legal_window_of(before, item, fixed=fixed)
    for by in places(window):
        state, end = window.state(by), moving_end(item, fixed).distance + by
        after = check(edits.put(line, resized(item, fixed, end)))
        assert (Legality.LEGAL if state.is_legal else state) is by_full_check(before, after, window), end
    return window


@pytest.mark.parametrize("seed", range(4))
def test_the_window_of_one_end_agrees_with_a_full_check(seed):
    rng = random.Random(seed)
    line = random_line(rng)
    item = named(line, "CS_1")
    if seed > 1:  # being placed
        line, item = edits.delete(line, [item.id]), resized(item, item.end, item.end)

    def places(window):
        at_edges = [at + by for at in window.edges() for by in (-0.1, 0, 0.1)]
        return [*at_edges, *(rng.randrange(-2500, 2500) / 10 for _ in range(8))]

    end_agrees(line, item, item.span[seed % 2], places)


def test_one_end_may_pass_the_other_but_not_leave_its_track():
    line = replace(project(straight(length=1000), track("2", [(1000, 0), (2000, 0)])), rules="bane-nor")
    line = add(line, DetectionOverlap, "OV_1", 860, end=917.0)
    window = end_agrees(line, named(line, "OV_1"), 860, lambda window: [*window.edges(), -57])
    assert [917 + edge for edge in window.edges()] == pytest.approx([849, 851, 869, 871])  # 9 to 11 m long
    assert window.spans[-1].end == pytest.approx(83)


@pytest.mark.parametrize(
    ("moved", "met", "state"),
    [("106", "105", Legality.REVIEW), ("105", "106", Legality.UNCHECKED), ("113", "114", Legality.UNCHECKED)],
)
def test_two_of_a_kind_at_one_place_count_by_the_findings_of_a_third_object(moved, met, state):
    line = open_path(bundled("sample_surveys", "hkt")).project
    by = named(line, met).position.distance - named(line, moved).position.distance
    window = agree(line, named(line, moved), lambda _: [by - 0.1, by, by + 0.1])
    assert window.state(by) is state


def test_a_review_that_is_open_everywhere_does_not_blur_the_edge_of_another_by_the_same_rule():
    line = open_path(bundled("sample_surveys", "hkt")).project
    marker = named(line, "HKT_5")
    border = named(line, "112").position.distance - marker.position.distance  # before it, two share an interval
    window = agree(line, marker, lambda _: [border - 0.1, border, border + 0.1, border + 12])
    assert "12.2" in {each.rule for each in window.everywhere}
    first, *_, last = window.edges()
    assert (first, last) == pytest.approx((border, 10), abs=0.11)  # at the last it passes its signal


def board_on(line):
    line = add(line, CatenarySection, "CS_1", 100, end=130)
    line = add(line, MarkerBoard, "MB_Li01", 1500, direction="up", side="right")
    return check(line), named(line, "MB_Li01")


def test_what_is_open_everywhere_is_said_once_but_unsurveyed_sight_is_never_legal():
    line = project(straight())
    window = legal_window_of(*board_on(line))
    assert all(span.state.is_legal for span in window.spans)
    assert "2.3.2-4" in {each.rule for each in window.everywhere}
    assert {span.state for span in legal_window_of(*board_on(replace(line, surveyed=None))).spans} == {
        Legality.UNCHECKED
    }


def test_what_is_not_worked_out_is_shown_as_such():
    search = WindowSearch(*board_on(project(straight())))
    assert search.window().state(0) is Legality.UNKNOWN
    next(search.run())
    window = search.window()
    assert (window.state(10).is_legal, window.state(200), window.is_whole) == (True, Legality.UNKNOWN, False)

"""A window that builds on an earlier search is the one that a search from nothing gives."""

import random
from dataclasses import replace

import pytest
import shapely

from building import add, change, named, project, straight
from lineside.design.equipping.rounds import equip
from lineside.design.legal_window.after_move import still_valid_after_move
from lineside.design.legal_window.search import WindowSearch
from lineside.design.legal_window.window import Legality
from lineside.design.move_objects import Move
from lineside.model import edits
from lineside.model.findings import Topic
from lineside.model.kinds import AxleCounter, Balise, CatenarySection, CountDownBoard, MarkerBoard, TrackObject
from lineside.model.position import Position
from lineside.model.survey.obstacle import Obstacle
from lineside.rules.book import Book
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.engine.checker import Checker, check
from lineside.rules.limits import at_most
from whole_windows import legal_window_of

UP = {"direction": "up", "side": "right"}


def searched(report, name, earlier=None, reach=60, rigid=True):
    search = WindowSearch(report, named(report.project, name), reach, earlier=earlier, rigid=rigid)
    for _ in search.run():
        pass
    return search


def told(window):
    reasons = {(tuple(each.span), each.finding.object, each.finding.message) for each in window.reasons}
    return window.spans, window.rows, {(each.rule, each.message) for each in window.everywhere}, reasons


def again(line, edited, name, reach=60, book=None):
    """The windows before and after an edit. The second must owe nothing but its speed to the first."""
    before = check(line, book)
    first, after = searched(before, name, reach=reach), Checker.resuming(before).check(edited)
    window = searched(after, name, first.cache(), reach).window()
    assert told(window) == told(searched(after, name, reach=reach).window())
    return first.window(), window


def book_with(subject, rule):
    book = Book("made-up", {"title": "Made up", "edition": "1"})
    book.rule("1", "", "Made up", subject=subject, topic=Topic.SPACING)(rule)
    return book


def moved(line, name, by):
    return Move(line, check(line).network, named(line, name)).by(by)


@pytest.fixture(scope="module")
def line():
    """Equipped, with a board that has both legal and forbidden places around it."""
    masts = tuple(Obstacle(f"mast {at}", shapely.Point(at, -2.9), "mast", height=8) for at in (1125, 1415))
    line = add(project(straight(length=3000), obstacles=masts), CatenarySection, "CS_1", 1190, end=1223.3)
    for name, at in ("Li01", 1450), ("Li02", 2500):
        line = add(line, MarkerBoard, f"MB_{name}", at, **UP)
    return equip(line).project


def counter_of(line):
    return next(item for item in line.objects.serving("MB_Li01") if isinstance(item, AxleCounter))


def edited_at_random(line, rng):
    item = rng.choice(line.objects.on("1", TrackObject, 900, 2600))
    place = Position("1", round(item.position.distance + rng.uniform(-30, 30), 1))
    match rng.randrange(7):
        case 0:
            return moved(line, "MB_Li01", round(rng.uniform(-30, 30), 1))
        case 1 if item.name != "MB_Li01":
            return edits.delete(line, [item.id])
        case 2:
            return add(line, AxleCounter, f"AC_{line.objects.next_id}", place.distance, serves="MB_Li01")
        case 3 if item.facing:
            return edits.put(line, replace(item, offset=rng.uniform(2.5, 5), height=rng.uniform(1, 4)))
        case 4 if item.value("serves"):
            return edits.put(line, replace(item, pinned=not item.pinned))
    return edits.put(line, edits.moved(item, place))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_through_a_row_of_random_edits_the_window_is_that_of_a_new_search(line, seed):
    rng, report, cache, spared = random.Random(seed), check(line), None, 0
    way = {"reach": 15, "rigid": False} if seed == 0 else {}
    for _ in range(7):
        search, new = (searched(report, "MB_Li01", earlier, **way) for earlier in (cache, None))
        assert told(search.window()) == told(new.window())
        cache, spared = search.cache(), spared + new.tried - search.tried
        report = Checker.resuming(report).check(edited_at_random(report.project, rng))
    assert spared > new.tried


def test_an_edit_far_away_costs_no_run_of_a_rule(line):
    line = add(line, CatenarySection, "CS_2", 100, end=110)
    first, window = again(line, change(line, "CS_2", end=120), "MB_Li01")
    assert (window.tried, window.spans) == (0, first.spans)


def test_after_a_small_move_most_places_are_known(line):
    first, window = again(line, moved(line, "MB_Li01", 1.3), "MB_Li01", 250)
    assert window.tried < first.tried / 3


def test_an_object_that_comes_in_the_way_is_minded(line):
    first, window = again(line, add(line, CatenarySection, "CS_2", 1270, end=1280), "MB_Li01")
    assert (first.state(-5).is_legal, window.state(-5)) == (True, Legality.FORBIDDEN)


def next_board_is_seen(balise, site):
    for way in site.ahead(balise, MarkerBoard):
        yield seen_for(way.item, site, site.approaches(way.item)[0], 100)


def test_a_board_that_hides_another_which_stays_is_minded():
    """The views of a board that stays note only where the moved objects could hide it."""
    line = add(project(straight(), straight("2", y=-14)), Balise, "FB_101000", 1000)
    line = add(line, MarkerBoard, "MB_Li02", 1520, offset=7, **UP)
    line = add(line, CountDownBoard, "CD_1", 2500, "2", direction="up", side="left", bars=2, offset=7.1)
    hiding = edits.put(line, edits.moved(named(line, "CD_1"), Position("2", 1517)))
    report = check(line, book_with(Balise, next_board_is_seen))
    cache = searched(report, "FB_101000").cache()
    cache = searched(report, "FB_101000", cache).cache()  # which has drawn no view of its own
    window = searched(Checker.resuming(report).check(hiding), "FB_101000", cache).window()
    assert {span.state for span in window.spans} == {Legality.FORBIDDEN}


def test_no_stretch_is_missed_where_a_board_hides_one_that_stands_far_from_its_own_track():
    line = add(project(straight(), straight("2", y=-14)), Balise, "FB_101000", 1000)
    line = add(line, MarkerBoard, "MB_Li02", 1520, offset=7, **UP)
    line = add(line, CountDownBoard, "CD_1", 1540, "2", direction="up", side="left", bars=2, offset=7.1)
    window = legal_window_of(check(line, book_with(Balise, next_board_is_seen)), named(line, "CD_1"), 60)
    assert (window.state(-23), window.state(-19)) == (Legality.FORBIDDEN, Legality.LEGAL)


def test_a_moved_board_that_is_set_further_out_is_minded_by_the_views_that_it_now_reaches():
    line = add(project(straight(), straight("2", y=-57)), Balise, "FB_101000", 1000)
    line = add(line, MarkerBoard, "MB_Li02", 1520, offset=7, **UP)
    line = add(line, CountDownBoard, "CD_1", 1517, "2", direction="up", side="left", bars=2, offset=2.5)
    first, window = again(line, change(line, "CD_1", offset=50), "CD_1", book=book_with(Balise, next_board_is_seen))
    assert (first.state(0), window.state(0)) == (Legality.LEGAL, Legality.FORBIDDEN)


def test_a_rule_that_reads_nothing_but_its_own_object_is_run_again_when_that_changes(line):
    def is_low(board, _site):
        yield at_most(board.lower_edge, 3).finding()

    first, window = again(line, change(line, "MB_Li01", height=4), "MB_Li01", book=book_with(MarkerBoard, is_low))
    assert (first.state(0), window.state(0)) == (Legality.LEGAL, Legality.FORBIDDEN)


def test_nothing_is_taken_over_once_the_survey_has_changed(line):
    wall = Obstacle("wall", shapely.LineString([(1400, -1), (1400, -9)]), height=9)
    first, window = again(line, replace(line, obstacles=(*line.obstacles, wall)), "MB_Li01")
    assert window.spans != first.spans


def test_the_cache_of_another_object_does_no_harm(line):
    report = check(line)
    window = searched(report, "MB_Li01", searched(report, counter_of(line).name).cache()).window()
    assert told(window) == told(searched(report, "MB_Li01").window())


def lasts(line, name, edited, book=None):
    report = check(line, book)
    window = legal_window_of(report, named(line, name), 60, rigid=True)
    return still_valid_after_move(window, report, edited, Checker.resuming(report).check(edited))


def test_a_window_outlasts_a_move_along_it_and_no_other_edit(line):
    board, there = named(line, "MB_Li01"), moved(line, "MB_Li01", 3)
    assert lasts(line, "MB_Li01", there)
    report = check(line)
    assert not still_valid_after_move(legal_window_of(report, board, 10), report, there, None), "its counter may stay"
    assert not lasts(line, "MB_Li01", moved(line, "MB_Li01", 70)), "beyond its end"
    assert not lasts(line, "MB_Li01", edits.put(line, edits.moved(board, Position("1", 1453)))), "without the rest"
    assert not lasts(line, "MB_Li01", change(there, "MB_Li01", height=3.3))
    assert not lasts(line, "MB_Li01", change(there, "CS_1", end=1300))
    assert not lasts(line, "MB_Li01", edits.delete(there, [counter_of(line).id]))
    assert not lasts(line, "MB_Li01", replace(there, obstacles=()))


def test_a_window_does_not_outlast_a_move_that_cures_what_it_excused():
    def balise_is_near(board, site):
        (way,) = site.ahead(board, Balise)
        yield at_most(way.path.length, 50).finding()

    line = add(add(project(straight()), MarkerBoard, "MB_Li01", 1000, **UP), Balise, "FB_101000", 1070)
    book, cured = book_with(MarkerBoard, balise_is_near), moved(line, "FB_101000", -30)
    first, window = again(line, cured, "FB_101000", 35, book)
    assert (
        first.state(first.course.offset(Position("1", 1060))),
        window.state(window.course.offset(Position("1", 1060))),
    ) == (
        Legality.LEGAL,
        Legality.FORBIDDEN,
    )
    assert not lasts(line, "FB_101000", cured, book)
    assert lasts(line, "FB_101000", moved(line, "FB_101000", 5), book)


def test_moves_that_add_up_to_one_place_arrive_at_the_same_number():
    line = add(project(straight()), Balise, "FB_101000", 1000.1)
    for by in 0.2, 26.4, -0.7:
        line = moved(line, "FB_101000", by)
    item = named(line, "FB_101000")
    assert item.position.distance == 1026
    assert legal_window_of(check(line), item, 60).course.arrival(-33.3).position.distance == 992.7


def test_a_run_is_not_taken_over_from_a_place_that_differs_however_little():
    def is_first(section, site):
        other = site.named("MB_Li01")[0]
        yield at_most(float(section.span[1] > other.position.distance), 0).finding()

    line = add(add(project(straight()), MarkerBoard, "MB_Li01", 1040, **UP), CatenarySection, "CS_1", 990, end=1000)
    book = book_with(CatenarySection, is_first)
    first, window = again(line, change(line, "CS_1", end=1000 + 1e-10), "CS_1", book=book)
    assert (first.state(40), window.state(40)) == (Legality.LEGAL, Legality.FORBIDDEN)

"""What the places of a search share: each run of a rule must be the one that a fresh check gives."""

import random

import pytest
import shapely

from building import add, named, project, straight
from lineside.design.equipping.rounds import equip
from lineside.design.least_move import LeastMove
from lineside.design.legal_window.move_overlay import MoveOverlay
from lineside.design.legal_window.window import Legality
from lineside.design.move_objects import Move
from lineside.model import edits
from lineside.model.findings import Topic
from lineside.model.kinds import AxleCounter, Balise, CatenarySection, CountDownBoard, MarkerBoard, RfidTag
from lineside.model.survey.obstacle import Obstacle
from lineside.rules.book import Book
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.engine.checker import check
from lineside.rules.limits import at_most
from whole_windows import legal_window_of

UP = {"direction": "up", "side": "right"}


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


def told(findings):
    return [(each.status, each.cause, each.message) for each in findings if not each.sight_figures]


@pytest.mark.slow
def test_wherever_some_of_the_objects_stand_each_rule_says_what_a_fresh_check_does(line):
    report, rng = check(line), random.Random(1)
    move = Move(line, report.network, named(line, "MB_Li01"))
    overlay, asked = MoveOverlay(report.snapshot, list(move.items.values())), 0
    for _ in range(14):
        by = rng.choice([-20, 6])  # the same places recur, with other objects at them
        there = [move.placed_one(each, rng.choice([0, by]), None) for each in move.items]
        fresh, place = check(edits.put(line, *there)), overlay.to(there)
        for item in line.objects:
            for rule in report.book.rules_for(item):
                found, asked = [each for each in fresh.of(item.id) if each.rule == rule.id], asked + 1
                assert sorted(told(place.run(rule, item.id)[0]), key=str) == sorted(told(found), key=str)
    assert overlay.runs < asked / 2


def test_a_rule_that_reads_only_some_kinds_of_follower_is_not_run_again_for_others():
    def has_a_tag(board, site):
        yield at_most(1, len(site.serving(board, RfidTag))).finding()

    line = add(project(straight()), MarkerBoard, "MB_Li01", 1000, **UP)
    line = add(add(line, RfidTag, "TAG", 1000, serves="MB_Li01"), AxleCounter, "AC", 1014, serves="MB_Li01")
    book, board = book_with(MarkerBoard, has_a_tag), named(line, "MB_Li01")
    report = check(line, book)
    move = Move(line, report.network, board)
    overlay, runs = MoveOverlay(report.snapshot, list(move.items.values())), []
    for name in "", "AC", "TAG":
        there = [move.placed_one(item.id, 5 * (item.name == name), None) for item in move.items.values()]
        overlay.to(there).run(book.rules["1"], board.id)
        runs.append(overlay.runs)
    assert runs == [1, 1, 2]


@pytest.mark.slow
def test_the_window_knows_what_a_drop_takes_along_and_runs_few_rules(line):
    report, board = check(line), named(line, "MB_Li01")
    window, move = legal_window_of(report, board, 40), LeastMove(line, report.network, board, (), report)
    beside = [round(start + by, 1) for start, _ in window.carried[1:] for by in (-0.1, 0)]
    assert len(beside) > 10
    assert all(window.carried_to(by) == move.carried(by).identities for by in beside)
    assert window.tried < 2000


def test_a_follower_stays_where_another_of_its_kind_stands_in_for_it():
    def counter_follows(board, site):
        gaps = [each.position.distance - board.position.distance for each in site.every(AxleCounter)]
        yield at_most(min(abs(gap - 14) for gap in gaps), 6).finding()

    line = add(project(straight()), MarkerBoard, "MB_Li01", 1500, **UP)
    line = add(add(line, AxleCounter, "AC", 1514, serves="MB_Li01"), AxleCounter, "AC_other", 1574)
    window = legal_window_of(check(line, book_with(MarkerBoard, counter_follows)), named(line, "MB_Li01"), 80)
    counter = {named(line, "AC").id}
    assert [window.carried_to(by) for by in (53.9, 54, 66, 66.1)] == [counter, set(), set(), counter]


def next_board_is_seen(balise, site):
    for way in site.ahead(balise, MarkerBoard):
        yield seen_for(way.item, site, site.approaches(way.item)[0], 100)


def test_no_stretch_is_missed_where_a_board_hides_one_that_stands_far_from_its_own_track():
    line = add(project(straight(), straight("2", y=-14)), Balise, "FB_101000", 1000)
    line = add(line, MarkerBoard, "MB_Li02", 1520, offset=7, **UP)
    line = add(line, CountDownBoard, "CD_1", 1540, "2", direction="up", side="left", bars=2, offset=7.1)
    window = legal_window_of(check(line, book_with(Balise, next_board_is_seen)), named(line, "CD_1"), 60)
    assert (window.state(-23), window.state(-19)) == (Legality.FORBIDDEN, Legality.LEGAL)


def test_moves_that_add_up_to_one_place_arrive_at_the_same_number():
    line = add(project(straight()), Balise, "FB_101000", 1000.1)
    for by in 0.2, 26.4, -0.7:
        line = moved(line, "FB_101000", by)
    item = named(line, "FB_101000")
    assert item.position.distance == 1026
    assert legal_window_of(check(line), item, 60).course.arrival(-33.3).position.distance == 992.7

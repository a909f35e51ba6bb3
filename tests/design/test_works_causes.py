"""What the works cause, or what lies within them, is never set apart, and never excused by an old failure."""

from dataclasses import replace

import pypdfium2
import pytest
import shapely

from building import add, change, named, project, straight
from lineside.cli import main
from lineside.design.revisions.issue import with_revision
from lineside.design.revisions.worsened import worsened
from lineside.design.tracks.draw import draw_crossover
from lineside.design.tracks.edit import reverse_track
from lineside.formats.project_file.store import save_project
from lineside.model import edits
from lineside.model.findings import Finding, Status
from lineside.model.kinds import KINDS, AxleCounter, CatenarySection, MarkerBoard, State
from lineside.model.position import Position, Stretch
from lineside.model.records.works import Task, Works
from lineside.model.survey.obstacle import Obstacle
from lineside.rules.engine.checker import check
from lineside.rules.limits import most_relevant

WORKS = (Stretch("1", 0.0, 500.0),)


def with_board(made, name="A", at=1000, state="existing"):
    return add(made, MarkerBoard, name, at, direction="up", side="right", state=state)


def issued(made, name="A"):
    return with_revision(check(made), name, "2026-01-01")


def failures(findings):
    return {(each.object, each.rule) for each in findings if each.status is Status.FAIL}


def assert_counts(before, after):
    report = check(after)
    caused = failures(report.every_finding) - failures(check(before).every_finding)
    assert caused and caused <= failures(report.findings)


def equipped():
    return add(with_board(project(straight(), works=WORKS)), AxleCounter, "T", 1000, state="existing")


def test_what_a_moved_object_leaves_behind_counts():
    made = add(project(straight(), works=WORKS, rules="bane-nor"), AxleCounter, "T", 1000, state="existing")
    made = add(made, KINDS["marker_pole"].type, "pole", 1000, state="existing")
    assert_counts(made, edits.put(made, edits.moved(named(made, "pole"), Position("1", 1400))))


def test_what_is_deleted_or_altered_since_the_works_began_counts_even_after_the_next_issue():
    made = issued(equipped())
    assert ("A", "2.3.3-2") not in failures(check(made).findings) and check(made).outside
    for after in edits.delete(made, [named(made, "T").id]), change(made, "A", side="left"):
        assert_counts(made, after)
        assert_counts(made, issued(after, "B"))


def test_issuing_does_not_turn_new_work_into_context():
    made = with_board(issued(project(straight(), works=WORKS)), state="new")
    later = issued(made, "B")
    assert failures(check(later).findings) == failures(check(made).findings)
    assert Works(later).task(named(later, "A")) is Task.NEW


def test_the_works_start_from_the_last_revision_without_a_limit_and_survive_track_edits():
    made = replace(issued(with_board(issued(project(straight())), state="new"), "B"), works=WORKS)
    for each in made, reverse_track(made, "1"):
        assert Works(each).task(named(each, "A")) is None


def test_new_equipment_among_existing_is_work():
    made = with_board(equipped(), "B", 2000, "new")
    assert Works(made).task(named(made, "B")) is Task.NEW
    assert "B" not in {each.object for each in check(made).outside}


@pytest.mark.parametrize(("limit", "counts"), [(Stretch("1", 940.0, 995.0), True), (Stretch("1", 0.0, 500.0), False)])
def test_a_view_that_an_obstacle_inside_blocks_counts(limit, counts):
    shed = Obstacle("Shed", shapely.box(975, -6, 980, -1.7), "building")
    report = check(with_board(project(straight(), works=(limit,), obstacles=(shed,))))
    assert any(each.cause == "Shed" and each.status is Status.FAIL for each in report.findings) is counts


def test_a_crossover_drawn_from_the_works_lies_in_them_with_both_its_points():
    made = project(straight(), straight("2", y=4.5), works=WORKS)
    made = draw_crossover(made, Position("1", 300), Position("2", 380), "X")
    assert Works(made).holds(Position("X", 40))
    assert not [each for each in check(made).outside if each.object == "X" or each.object.startswith("P ")]


def test_an_area_in_several_rows_is_inside_if_one_row_is():
    made = project(straight(), straight("2", y=4.5), works=WORKS)
    made = add(add(made, CatenarySection, "CS", 100, end=160.0), CatenarySection, "CS", 100, "2", end=160.0)
    made = add(made, MarkerBoard, "B", 200, "2", direction="up", side="left", state=State.EXISTING)
    assert ("B", "2.3.3-2") in failures(check(made).findings)


def test_a_gap_that_was_closed_does_not_excuse_a_new_one_elsewhere():
    def with_counters(*places):
        made = project(straight())
        for number, at in enumerate(places):
            made = add(made, AxleCounter, f"T{number}", at)
        return made

    old = issued(with_counters(800, 2900)).revisions[0].design
    assert "2.2.1-1" in {each.rule for each in worsened(old, check(with_counters(100, 2200)))}
    assert "2.2.1-1" not in {each.rule for each in worsened(old, check(with_counters(800, 2850)))}


def test_two_gaps_in_the_same_words_are_two_findings():
    gaps = [
        Finding(Status.FAIL, "gap", along=(Stretch("1", at, at + 600),), position=Position("1", at)) for at in (0, 900)
    ]
    assert most_relevant([*gaps, gaps[1]]) == gaps


@pytest.mark.slow
def test_the_route_book_lists_what_is_to_be_removed(tmp_path):
    save_project(with_board(equipped(), "Old", 2000, "remove"), tmp_path / "line.gpkg")
    main(["export", str(tmp_path / "line.gpkg"), "--route-book", str(tmp_path / "book.pdf")])
    with pypdfium2.PdfDocument(tmp_path / "book.pdf") as book:
        text = " ".join(page.get_textpage().get_text_range() for page in book)
    assert "Old" in text.partition("To be removed, and not shown in this book")[2][:40]

"""A station or a level crossing that is entered once holds for every track that it spans."""

import datetime
import random
from collections import Counter
from dataclasses import replace

import pdfplumber
import pytest

from bare_lines import random_line
from building import add, change, named, project, straight, track
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.equipping.rounds import equip
from lineside.design.legal_window.window import Legality
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, Balise, MarkerBoard, Station
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.position import Position
from lineside.network.network import Network
from lineside.reports.route_book import write_route_book
from lineside.rules.engine.checker import Checker, check
from rules.random_edits import seeds
from whole_windows import legal_window_of

BOOKS = "s-bane", "bane-nor", "hkt", "fjernbane"


def spanned(made, cls=Station):
    spans = Network.of(made).spans
    found = (part for name in made.tracks for part in spans.along(made.objects.remaining, name, cls))
    return {(part.name, part.position.track): tuple(round(at, 1) for at in part.span) for part in found}


def test_a_station_takes_in_the_tracks_beside_it_but_not_those_that_cross_or_keep_away():
    made = project(
        straight(),
        track("reversed", [(3000, 4.5), (0, 4.5)]),
        track("island", [(1200, 25), (2500, 25)]),
        straight("far", y=-70),
        straight("above", y=-10, level=18.0, length=1400),
        track("across", [(1500, -500), (1520, -20)]),
    )
    assert spanned(add(made, Station, "A", 1000, end=2000)) == {
        ("A", "1"): (1000, 2000),
        ("A", "reversed"): (1000, 2000),
        ("A", "island"): (0, 800),
    }


def test_what_is_entered_on_a_track_comes_first():
    made = add(project(straight(), straight("2", y=4.5)), Station, "A", 1000, end=2000)
    assert spanned(add(made, Station, "A", 1100, "2", end=1900)) == {("A", "1"): (1000, 2000), ("A", "2"): (1100, 1900)}
    assert spanned(add(made, Station, "A", 1000, "2", end=1100)) == {("A", "1"): (1000, 2000), ("A", "2"): (1000, 1100)}
    assert spanned(add(made, Station, "B", 1900, "2", end=2900)) == {
        ("A", "1"): (1000, 2000),
        ("A", "2"): (1000, 1900),
        ("B", "1"): (2000, 2900),
        ("B", "2"): (1900, 2900),
    }
    assert spanned(change(made, "A", state="remove")) == {}


def test_a_station_with_no_length_is_a_place_on_each_track():
    made = add(project(straight(), straight("2", y=4.5)), Station, "A", 1000, end=1000)
    assert spanned(made) == {("A", "1"): (1000, 1000), ("A", "2"): (1000, 1000)}


def test_on_a_schematic_a_station_goes_by_mileage():
    made = project(straight(), straight("2", y=900, start=500), straight("3", y=5, start=9000), schematic=True)
    assert spanned(add(made, Station, "A", 1000, end=2000)) == {("A", "1"): (1000, 2000), ("A", "2"): (500, 1500)}


def test_a_road_crosses_the_near_tracks_and_as_many_as_are_stated():
    made = project(straight(), straight("2", y=4.5), straight("3", y=20))
    made = add(made, LevelCrossing, "Road", 500, end=508)
    assert spanned(made, LevelCrossing) == {("Road", "1"): (500, 508), ("Road", "2"): (500, 508)}
    assert ("Road", "3") in spanned(change(made, "Road", tracks_crossed=3), LevelCrossing)


def both_forms(seed, book, boards=12):
    """A random line with a station and a road: entered on track 1 alone, and with a row on each track."""
    rng, once = random.Random(seed), replace(random_line(seed), rules=book)
    station, *others = once.objects.every(Station)
    once = replace(once, objects=once.objects.changed(remove=[each.id for each in others]))
    road = station.end + rng.uniform(-30, 200)
    once = add(once, LevelCrossing, "Vei (Ba.)", road, end=road + 8, protection="full_barrier")
    for number in range(boards):
        name = rng.choice(["1", "2"])
        at = rng.uniform(0, min(once.tracks[name].length, station.end + 300))
        way = rng.choice(["up", "down"])
        once = add(once, MarkerBoard, f"MB_Te{number:02d}", at, name, direction=way, side="right")
        once = add(once, Balise, f"FB_{rng.choice([101, 102])}{number:03d}", at * 0.97, name)
        once = add(once, AxleCounter, f"AC_{number}", at, name)
    each = once
    for name, other in once.tracks.items():
        x = other.line.point(0.0)[0]  # the station and the road lie where the line is straight
        for item in once.objects.every((Station, LevelCrossing)) if name != "1" else ():
            start, end = max(item.span[0] - x, 0.0), min(item.span[1] - x, other.length)
            if start < end:
                row = replace(item, id=each.objects.next_id, position=Position(name, start), end=end)
                each = edits.put(each, row)
    return once, each


def verdicts(report):
    """The worst status of each rule on each subject. The rows of one station or road are one subject."""
    worst = {}
    for found in sorted(report.findings, key=lambda found: -found.status.rank):
        worst[found.rule, found.object] = found.status
    return worst


@pytest.mark.slow
@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize("seed", seeds(4))
def test_one_row_and_a_row_for_each_track_give_the_same_verdicts(seed, book):
    once, each = both_forms(seed, book)
    assert len(each.objects) > len(once.objects)
    assert verdicts(check(once)) == verdicts(check(each))


@pytest.mark.slow
@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize("seed", seeds(2))
def test_checking_after_an_edit_of_either_equals_a_full_check(seed, book):
    rng, checker = random.Random(seed), Checker()
    made, each = both_forms(seed, book)
    rows = each.objects.every((Station, LevelCrossing))
    checker.check(made)
    for _ in range(5):
        row = rng.choice(rows)
        if made.objects.get(row.id) and rng.random() < 0.3:
            made = replace(made, objects=made.objects.changed(remove=[row.id]))
        else:
            start = rng.uniform(0, made.tracks[row.position.track].length - (row.end - row.span[0]))
            made = edits.put(made, edits.moved(row, Position(row.position.track, start)))
        assert Counter(map(repr, checker.check(made).findings)) == Counter(map(repr, check(made).findings))


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "book"), [(1, "bane-nor"), (4, "s-bane")])
def test_both_forms_are_equipped_and_named_alike(seed, book):
    def equipped(made):
        proposed = propose_boards(made)
        result = equip(proposed.project, proposed=proposed.added)
        new = [item for item in result.project.objects if made.objects.get(item.id) is None]
        names = (item.name.rstrip("0123456789") if item.name.startswith("AC_") else item.name for item in new)
        places = ((item.position.track, round(item.position.distance, 1)) for item in new)
        return sorted(zip(names, places, strict=True))  # a counter's serial number tells only when it was added

    once, each = both_forms(seed, book, boards=0)
    assert "X" in once.tracks  # a double line
    assert equipped(once) == equipped(each) != []


def double_line_with_a_road(book):
    made = project(straight(), straight("2", y=4.5), rules=book)
    return add(made, LevelCrossing, "Vei (Ba.)", 1500, end=1508, protection="full_barrier")


@pytest.mark.slow
@pytest.mark.parametrize("moved", ["AC_1", "Vei (Ba.)"])
def test_a_legal_window_knows_of_the_road_on_the_other_track(moved):
    made = add(double_line_with_a_road("bane-nor"), AxleCounter, "AC_1", 1490, "2")
    item = named(made, moved)
    window = legal_window_of(check(made), item, 60.0)

    def fails(by):
        there = edits.put(made, edits.moved(item, Position(item.position.track, item.position.distance + by)))
        return any(found.status is Status.FAIL and "AC_1 lies" in found.message for found in check(there).findings)

    moves = [by if moved == "AC_1" else -by for by in (0, 4.8, 5.2, 14, 22.8, 23.2)]
    assert [fails(by) for by in moves] == [False, False, True, True, True, False]
    assert [window.state(by) is Legality.FORBIDDEN for by in moves] == [fails(by) for by in moves]


@pytest.mark.slow
def test_the_route_book_names_the_marker_that_protects_each_track(tmp_path):
    made = double_line_with_a_road("fjernbane")
    for name in "12":
        made = add(made, MarkerBoard, f"Aa-{name}1", 1000, name, direction="up", side="right")
    write_route_book(check(made), tmp_path / "book.pdf", date=datetime.date(2031, 3, 4))
    with pdfplumber.open(tmp_path / "book.pdf") as pdf:
        text = " ".join(" ".join(page.extract_text().split()) for page in pdf.pages)
    assert text.count("Level crossing begins") == 4  # on two tracks, in two directions
    assert "Aa-11." in text
    assert "Aa-21." in text


@pytest.mark.parametrize("cut", ["1", "2"])
def test_a_joint_in_the_road_does_not_move_its_edges(cut):
    ys = {"1": 0.0, "2": 4.5}
    tracks = [track(name, [(0, y), (1506 if name == cut else 3000, y)]) for name, y in ys.items()]
    made = project(*tracks, track("on", [(1506, ys[cut]), (3000, ys[cut])]), rules="bane-nor")
    made = add(made, LevelCrossing, "Vei", 1500, end=1506 if cut == "1" else 1508)
    if cut == "1":
        made = add(made, LevelCrossing, "Vei", 0, "on", end=2)
    made = add(made, AxleCounter, "AC_1", *((6, "on") if cut == "2" else (1512, "2")))
    found = [each for each in check(made).findings if each.rule == "ENG-68" and "AC_1 lies" in each.message]
    assert [(each.status, each.measured) for each in found] == [(Status.FAIL, pytest.approx(4.0))]

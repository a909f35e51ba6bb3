"""Checking after edits equals checking everything."""

import random
from dataclasses import replace

import pytest
import shapely

from building import add, change, named, project, straight, track
from lineside.errors import InputError
from lineside.model import edits
from lineside.model.fields import FieldType
from lineside.model.findings import Status, Topic, Verdict
from lineside.model.kinds import (
    KINDS,
    AxleCounter,
    Balise,
    BufferStop,
    CatenarySection,
    CountDownBoard,
    MarkerBoard,
    RfidTag,
)
from lineside.model.obstacle import Obstacle
from lineside.model.position import Position
from lineside.rules.book import Book, book_named
from lineside.rules.engine import Checker, check

NAMES = [f"N{number}" for number in range(8)]  # few, so that names repeat and references find them
OFTEN = ["marker_board"] * 5 + ["count_down_board", "balise", "rfid_tag", "axle_counter", "catenary_section"] * 2
NUMBERS = {"speed_marker": [20, 25, 30], "offset": [2.2, 2.5], "height": [1.8, 2.2]}


def junction():
    """Double track with a crossover, a branch that runs against the mileage, and a ring."""
    ring = shapely.get_coordinates(shapely.Point(600, 400).buffer(120, 32))
    masts = (Obstacle(f"mast {x}", shapely.Point(x, -2.4), "mast", height=7) for x in range(150, 1300, 290))
    return project(
        straight("1", 1300, gradient=-5),
        straight("2", 1300, 4.5, speed=40),
        track("crossover", [(600, 0), (660, 4.5)], speed=25),
        track("branch", [(1300, -40), (900, 0)], speed=None, level=None),
        track("ring", ring),
        obstacles=(*masts, Obstacle("hut", shapely.box(400, -6, 405, -2))),
    )


def equipped():
    """Objects that depend on each other in each way: along the track, by name, by being there at all, and in sight."""
    scene, up = junction(), {"direction": "up", "side": "right"}
    for cls, name, at, rails, values in (
        (MarkerBoard, "N0", 200, "1", up),
        (MarkerBoard, "N1", 1100, "1", up),
        (MarkerBoard, "N2", 1099, "1", {"direction": "down", "side": "left"}),
        (CountDownBoard, "N3", 280, "1", {**up, "bars": 2, "serves": "N1"}),
        (CountDownBoard, "N4", 680, "1", {**up, "bars": 3}),
        (CountDownBoard, "N5", 100, "2", {**up, "bars": 3, "serves": "N2"}),
        (RfidTag, "N6", 1100, "1", {"serves": "N1"}),
        (AxleCounter, "AC", 1114, "1", {}),
        (Balise, "FB1", 1100, "1", {}),
        (Balise, "FB2", 300, "branch", {}),
        (BufferStop, "N7", 1290, "1", {"direction": "up"}),
        (CatenarySection, "CS", 20, "ring", {"end": 80}),
    ):
        scene = add(scene, cls, name, at, rails, **values)
    return scene


def random_position(rng, scene):
    """Often at or near another object, a toe or an end, where the rules change their minds."""
    rails = scene.tracks[rng.choice(["1", "1", *scene.tracks])]
    marks = [0, 600, 660, 900, rails.length, *(item.position.distance for item in scene.objects)]
    at = rng.choice(marks) + rng.choice([-1, 1]) * rng.choice([0, 0.001, 3, 14, 190, 430, rng.uniform(0, 900)])
    return Position(rails.name, at if 0 <= at <= rails.length else rng.uniform(0, rails.length))


def random_value(rng, field):
    if field.type is FieldType.FLAG:
        return rng.random() < (0.8 if field.default else 0.2)
    if field.name == "packages":
        roles = rng.sample(["A1", "A2", "R1", "R2", "C"], rng.randrange(3))
        return " ".join(f"{role}:{rng.choice(NAMES)}" for role in roles)
    if field.type is FieldType.TEXT:
        return ""
    options = {FieldType.CHOICE: field.choices, FieldType.REFERENCE: NAMES}.get(field.type, NUMBERS.get(field.name, []))
    return rng.choice([*options, *options, *([] if field.required else [None])])


def random_object(rng, scene):
    kind, position = KINDS[rng.choice([*OFTEN, *KINDS])], random_position(rng, scene)
    values = {field.name: random_value(rng, field) for field in kind.fields}
    if kind.has_length:
        values["end"] = min(position.distance + 60, scene.tracks[position.track].length)
    if kind.name == "tunnel":
        values |= {"width": rng.choice([None, 5.0, 9.0]), "height": rng.choice([2.6, 6.0])}
    elif kind.name == "platform":
        values["height"] = rng.choice([None, 2.5])
    return edits.new_object(scene, kind, position, name=rng.choice(NAMES), **values)


def random_edit(rng, scene, earlier):
    item = rng.choice(list(scene.objects))
    match rng.choice(["add", "add", "move", "move", "move", "set", "set", "rename", "delete", "undo"]):
        case "move":
            try:
                return edits.put(scene, edits.moved(item, random_position(rng, scene)))
            except InputError:  # its far end would leave the track
                return scene
        case "set" if item.kind.fields:
            field = rng.choice(item.kind.fields)
            return edits.put(scene, replace(item, **{field.name: random_value(rng, field)}))
        case "rename":
            return edits.put(scene, replace(item, name=rng.choice(NAMES)))
        case "delete":
            return edits.delete(scene, [item.id])
        case "undo":
            return rng.choice(earlier)
    return edits.put(scene, random_object(rng, scene))


@pytest.mark.parametrize("seed", range(4))
def test_checking_after_random_edits_equals_checking_everything(seed):
    rng, scene, checker = random.Random(seed), equipped(), Checker()
    for _ in range(8):
        scene = edits.put(scene, random_object(rng, scene))
    earlier = [scene]
    for _ in range(10):
        for _ in range(rng.randint(0, 3)):  # as in a drag, these are overtaken before they are done
            scene = random_edit(rng, scene, earlier)
            checker.take(scene)
            checker.work(lambda done, _: done < rng.randint(0, 20))
        scene = random_edit(rng, scene, earlier)
        earlier.append(scene)
        checker.take(scene)
        first = rng.choice(list(scene.objects)).id
        ahead = checker.findings_of(first)
        checker.work()
        report, full = checker.report(), check(scene)
        assert (report.findings, report.counts, ahead) == (full.findings, full.counts, full.of(first))


def test_deleting_and_restoring_each_object_equals_checking_everything():
    whole, checker = equipped(), Checker()
    expected = check(whole).findings
    for item in whole.objects:
        without = edits.delete(whole, [item.id])
        for scene, findings in (whole, expected), (without, check(without).findings), (whole, expected):
            checker.take(scene)
            checker.work()
            assert checker.report().findings == findings, item.name


def two_boards():
    scene = project(straight(length=9000), obstacles=(Obstacle("shed", shapely.box(1420, -6, 1430, -2)),))
    for name, at in ("A", 1000), ("B", 1450):
        scene = add(scene, MarkerBoard, name, at, direction="up", side="right")
    return scene


@pytest.mark.parametrize(
    "changes",
    [
        {"tracks": {"1": straight(length=9000, gradient=-9)}},
        {"obstacles": (Obstacle("hut", shapely.box(950, -6, 955, -1)),)},
        {"surveyed": None},
        {"settings": {"sight.eye_offset": 1.0}},
        {"settings": {"no_catenary_sections": True}},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_change_to_the_survey_or_the_settings_is_checked(changes):
    before, checker = two_boards(), Checker()
    for scene in before, replace(before, **changes):
        checker.take(scene)
        checker.work()
    assert checker.report().findings == check(scene).findings != check(before).findings


def test_an_edit_reaches_only_its_neighbours():
    scene, checker, totals = two_boards(), Checker(), []
    for number in range(22):
        scene = add(scene, Balise, f"FB{number}", 100 + 400 * number)
    checker.take(scene)
    checker.work()
    checker.take(change(scene, "FB10", position=Position("1", 4110)))
    checker.work(lambda _, total: not totals.append(total))
    own = len(book_named("s-bane").rules_for(named(scene, "FB10")))
    assert own < totals[0] <= 3 * own


def test_there_is_no_report_while_work_is_pending():
    checker = Checker()
    checker.take(two_boards())
    assert not checker.work(lambda done, _: done < 2)
    with pytest.raises(RuntimeError):
        checker.report()


def test_a_rule_that_raises_is_not_checked(caplog):
    book = Book("s-bane")
    book.rule("0-1", "BN1", "Faulty", subject=MarkerBoard, topic=Topic.SPACING)(lambda board, site: 1 / 0)
    report = check(two_boards(), book)
    assert (report.counts, report.verdict) == ({Status.NOT_CHECKED: 2}, Verdict.INCOMPLETE)
    assert "rule 0-1 raised on A" in caplog.text
    caplog.clear()


def test_a_misspelt_setting_is_refused():
    with pytest.raises(InputError, match="no setting 'catenary_distanse'"):
        check(replace(two_boards(), settings={"catenary_distanse": 106}))

"""Checking after edits equals checking everything."""

import random
from dataclasses import replace

import pytest
import shapely

from building import add, change, named, project, straight, track
from lineside.errors import InputError
from lineside.model import edits
from lineside.model.findings import Status, Topic, Verdict
from lineside.model.kinds import (
    AxleCounter,
    Balise,
    BufferStop,
    CatenarySection,
    CountDownBoard,
    HktStopMarker,
    MarkerBoard,
    RfidTag,
)
from lineside.model.kinds.borders import Border
from lineside.model.kinds.etcs import EtcsTransition
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.position import Position
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import TrackRole
from lineside.network.network import Network
from lineside.rules.book import Book, book_named, book_names
from lineside.rules.engine.checker import Checker, check
from rules.hkt_lines import TABLES
from rules.railways import SETTINGS
from rules.random_edits import random_edit, random_object, seeds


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


def tangled(book):
    """The equipped junction under a book, with a diamond, a slip of each drawing, borders and an undecided join."""
    scene = equipped()
    more = (
        track("diamond", [(100, -40), (500, 40)]),
        track("slip curve", [(280, 0), (315, 3)], speed=40),
        track("slip in", [(800, 30), (1000, 4.5)], speed=40),
        track("slip out", [(1000, 4.5), (1250, 35)], speed=40, role=TrackRole.SIDING),
        track("near miss", [(450, -30), (750, -0.4)], speed=40),
    )
    tracks = {**scene.tracks, **{each.name: each for each in more}}
    scene = replace(scene, tracks=tracks, rules=book, settings=SETTINGS[book], braking=TABLES)
    own = {
        "s-bane": [(Border, 120, "slip out", {"direction": "down", "area": "non_controlled"})],
        "bane-nor": [(ShuntingAreaBorder, 120, "slip out", {"direction": "up"})],
        "fjernbane": [(EtcsTransition, 60, "1", {"direction": "up", "other_level": "atc"})],
        "hkt": [
            *((HktIntervalBorder, at, "1", {"direction": "up"}) for at in range(50, 1300, 230)),
            *((HktStopMarker, at, "1", {"direction": "up"}) for at in (420, 1250)),
        ],
    }
    for cls, at, rails, values in (Border, 60, "diamond", {"direction": "up", "area": "main_line"}), *own[book]:
        scene = add(scene, cls, f"{cls.kind.prefix}{at}", at, rails, **values)
    return scene


def test_the_tangled_network_has_every_kind_of_part():
    network = Network.of(tangled("s-bane"))
    assert network.diamonds.every
    assert network.undecided
    assert any(len(network.turnouts.sharing(each)) > 1 for each in network.turnouts.every)


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("book", book_names())
@pytest.mark.slow
def test_checking_after_random_edits_equals_checking_everything(book, seed):
    rng, scene, checker = random.Random(seed), tangled(book), Checker()
    for _ in range(16):
        scene = edits.put(scene, random_object(rng, scene))
    earlier = [scene]
    for _ in range(10):
        for _ in range(rng.randint(0, 3)):  # as in a drag, these are overtaken before they are done
            scene = random_edit(rng, scene, earlier)
            checker.set_project(scene)
            checker.run_pending(lambda done, _: done < rng.randint(0, 20))
        scene = random_edit(rng, scene, earlier)
        earlier.append(scene)
        checker.set_project(scene)
        first = rng.choice(list(scene.objects)).id
        ahead = checker.findings_of(first)
        checker.run_pending()
        report, full = checker.report(), check(scene)
        assert (report.findings, report.counts, ahead) == (full.findings, full.counts, full.of(first))


def test_deleting_and_restoring_each_object_equals_checking_everything():
    whole, checker = equipped(), Checker()
    expected = check(whole).findings
    for item in whole.objects:
        without = edits.delete(whole, [item.id])
        for scene, findings in (whole, expected), (without, check(without).findings), (whole, expected):
            checker.set_project(scene)
            checker.run_pending()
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
        checker.set_project(scene)
        checker.run_pending()
    assert checker.report().findings == check(scene).findings != check(before).findings


def test_an_edit_reaches_only_its_neighbours():
    scene, checker, totals = two_boards(), Checker(), []
    for number in range(22):
        scene = add(scene, Balise, f"FB{number}", 100 + 400 * number)
    checker.set_project(scene)
    checker.run_pending()
    checker.set_project(change(scene, "FB10", position=Position("1", 4110)))
    checker.run_pending(lambda _, total: not totals.append(total))
    own = len(book_named("s-bane").rules_for(named(scene, "FB10")))
    assert own < totals[0] <= 3 * own


def test_there_is_no_report_while_work_is_pending():
    checker = Checker()
    checker.set_project(two_boards())
    assert not checker.run_pending(lambda done, _: done < 2)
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

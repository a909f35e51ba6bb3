"""Less data never gives a better answer: no fail passes or falls silent when one optional input is taken away."""

import math
import random
from dataclasses import MISSING, fields, replace

import numpy as np
import pytest
import shapely

import terrains
from building import ROOT, add, arc, project, straight, track
from lineside.formats.survey.loader import open_path
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model import edits
from lineside.model.derived_parts import TrackEnd
from lineside.model.fields import FieldType
from lineside.model.findings import Missing, Status, Topic
from lineside.model.kinds import (
    KINDS,
    AxleCounter,
    Board,
    BufferStop,
    CatenarySection,
    CountDownBoard,
    HktStopMarker,
    MarkerBoard,
    Platform,
    Station,
    StoppingMarker,
)
from lineside.model.kinds.borders import Border
from lineside.model.kinds.etcs import EtcsTransition
from lineside.model.kinds.norway_trackside import LevelTransitionPoint, ShuntingAreaBorder
from lineside.model.kinds.points import Points, TrackSection
from lineside.model.kinds.signals import Signal
from lineside.model.objects import index_keys
from lineside.model.position import Direction
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint, SpeedRange, Track, TrackPosition, TrackRole
from lineside.network.path import Ending
from lineside.rules.book import book_names, book_of
from lineside.rules.common.areas import areas, is_controlled
from lineside.rules.engine.checker import Checker, check
from lineside.rules.s_bane.stations.berths import berths
from lineside.rules.site import Site
from rules.layout import PARTS, SUBJECT, Layout, findings
from rules.railways import equipped_railway
from rules.random_edits import random_edit, random_object, random_value, seeds

pytestmark = pytest.mark.slow

BORDERS = Border, ShuntingAreaBorder, EtcsTransition
# What the designer decides, beside the numbers that have a default. The deliverables print the default or the derived
# value, and it is built so.
DESIGN_VALUES = {
    *("arrow", "face_height", "name_plate_gap", "warning_plate", "activation_marker", "mounted_on", "reset"),
    *("speed_marker", "cbtc_overlap", "second_running", "signalled", "packages", "serves", "simultaneous_entry"),
    *("locally_operated", "new_line", "safety_zone"),
}
# Each is the only evidence of its fault, as a level crossing's row is of the crossing.
SOLE_EVIDENCE = {"balise_counter_distance", "measured_length", "movable", "risk_category", "slowest"}
# Each is a design value, whose only fault is to contradict another.
CONTRADICTING = {"grouped_balise.direction"}
# Derived from where things stand, as are a track's role and position.
FROM_GEOMETRY = {"rfid_tag.access", "rfid_tag.side", "points.fouling_distance"}


# Layouts with faults


def faulty_railway(book, seed, folder):
    """An equipped line with random surroundings, and with objects added, changed, moved and deleted at random."""
    rng, made = random.Random(seed), equipped_railway(book, seed)[1].project
    made = replace(made, tracks={name: _surveyed_track(rng, track) for name, track in made.tracks.items()})
    for name in book_of(made).figures["kinds"] * 2:
        names = [item.name for item in made.objects.every(Board)]
        if name != "buffer_stop" and (seed % 2 == 0 or KINDS[name].type not in BORDERS):
            made = edits.put(made, random_object(rng, made, KINDS[name], rng.sample(names, 2)))
    for item in made.objects:
        field = rng.choice(item.kind.fields)
        if rng.random() < 0.5 and not field.required:
            made = edits.put(made, replace(item, **{field.name: random_value(rng, field)}))
    for _ in range(len(made.objects) // 3):
        made = random_edit(rng, made, [made])
    own = book_of(made).figures["kinds"]
    made = edits.delete(
        made, [each.id for each in made.objects.every(BORDERS) if each.kind.name not in own and each.name != "Gate"]
    )
    if book == "hkt":  # so few of its rules can fail that chance may break none
        for marker in made.objects.every(HktStopMarker)[:3]:
            track, at = marker.position.track, marker.position.distance
            made = add(made, CatenarySection, f"L {marker.id}", max(at - 1, 0), track, end=at)
    chosen = [field for field in book_of(made).settings.values() if field.type is not FieldType.TEXT]
    values = {field.name: random_value(rng, field) for field in chosen if rng.random() < 0.5}
    settings = {**made.settings, **{name: value for name, value in values.items() if value is not None}}
    *boards, last = rng.sample(made.objects.every(Board), 4)
    made = replace(made, obstacles=tuple(_obstacle_before(rng, each, made) for each in boards), settings=settings)
    return terrains.with_tiles(made, _bank_before(last, made, folder / f"{book}-{seed}.tif"))


def _surveyed_track(rng, track):
    """The track with gradients, cant, speeds by direction, a role and a position."""
    length, rise = track.length, rng.choice([-10, -3.5, 2, 8.5])
    heights = [(0, 10), (length, 10)]
    if track.name == "1":  # it is level where other tracks join it
        heights = [(0, 10 + rise), (700, 10), (length - 700, 10), (length, 10 - rise)]
    (whole,), cut = track.speeds, rng.uniform(0, length)
    speeds = (
        SpeedRange(0.0, cut, rng.choice([25, whole.speed]), slowest=rng.choice([None, 20])),
        SpeedRange(cut, length, whole.speed, Direction.DOWN),
        SpeedRange(cut, length, rng.choice([25, whole.speed]), Direction.UP),
    )
    return replace(
        track,
        profile=Profile.from_points([ProfilePoint(*each) for each in heights]),
        speeds=speeds,
        cant=(CantPoint(0, rng.choice([-10, 10])), CantPoint(length, 0)),  # the tracks are straight
        role=rng.choice([track.role or TrackRole.MAIN] * 5 + list(TrackRole)),
        position=rng.choice(list(TrackPosition)),
    )


def _before(board, distance, made):
    track = made.tracks[board.position.track]
    return track.line, min(max(board.position.distance - board.direction.sign * distance, 0), track.length)


def _obstacle_before(rng, board, made):
    line, at = _before(board, rng.uniform(3, 15), made)
    near, far = (line.point(at, board.lateral * share) for share in (0.9, 1.5))
    sizes = rng.choice([{"height": 5.0}, {"top": 16.0}, {"base": 11.0, "top": 16.0}])
    if rng.random() < 0.5:
        return Obstacle("wall", shapely.LineString([near, far]), "wall", width=0.8, **sizes)
    return Obstacle("post", shapely.Point(near), rng.choice(["mast", "tree"]), radius=0.6, **sizes)


def _bank_before(board, made, path):
    """A terrain tile with a steep bank that hides a board."""
    line, at = _before(board, 5, made)
    east, north = line.point(at, board.lateral * 1.3)
    x, y = terrains.centres(east - 40, north + 40, 80, 80)
    return terrains.write(path, np.where(np.hypot(x - east, y - north) < 2, 16.0, 9.5), east - 40, north + 40)


# The optional inputs


def optional(cls):
    """By name, the default of each field of a model class that need not be given."""
    some = (each for each in fields(cls) if (each.default, each.default_factory) != (MISSING, MISSING))
    return {each.name: each.default_factory() if each.default is MISSING else each.default for each in some}


def is_implied(item, report):
    """Whether it is a row for something that is there with or without it."""
    if isinstance(item, Points):
        return report.network.turnouts.at(item.position, 1.0) is not None
    if isinstance(item, BufferStop):
        paths = report.network.walk(item.position, item.direction, 5.0)
        is_alone = len(report.project.objects.on(item.position.track, BufferStop)) == 1
        return is_alone and any(path.ending is Ending.DATA_END for path in paths)
    if isinstance(item, BORDERS):
        return item.name in ("Gate", "Transition") and len(report.project.objects.every(BORDERS)) == 1
    return isinstance(item, Station | TrackSection)


def removals(report):
    """Each optional input that a project has, by name, and the project without it."""
    made = report.project
    for kind in KINDS.values():
        items = [item for item in made.objects if item.kind is kind]
        for name, default in optional(kind.type).items():
            if name == "state":
                continue  # without it, what was to be removed comes back: that is another design, not less data
            if stated := [replace(item, **{name: default}) for item in items if getattr(item, name) != default]:
                yield f"{kind.name}.{name}", edits.put(made, *stated)
        if implied := [item.id for item in items if is_implied(item, report)]:
            yield kind.name, edits.delete(made, implied)
    yield from ((name, less) for name, less in (*_column_removals(made), *_file_removals(made)) if less != made)


def _column_removals(made):
    tracks = made.tracks.values()

    def with_tracks(changed):
        return replace(made, tracks={each.name: each for each in changed})

    for name, default in optional(Track).items():
        yield f"track.{name}", with_tracks(replace(each, **{name: default}) for each in tracks)
    yield "track.levels", with_tracks(replace(each, profile=replace(each.profile, absolute=False)) for each in tracks)
    for name in SpeedRange._field_defaults:
        yield f"speeds.{name}", with_tracks(replace(each, speeds=_speeds_without(name, each)) for each in tracks)
    for name, default in optional(Obstacle).items():
        obstacles = tuple(replace(each, **{name: default}) for each in made.obstacles)
        yield f"obstacle.{name}", replace(made, obstacles=obstacles)
    for name in made.settings:
        others = {key: value for key, value in made.settings.items() if key != name}
        yield f"settings.{name}", replace(made, settings=others)


def _speeds_without(name, track):
    """Rows for both directions that differ in speed would be refused without their column, so one of them goes."""
    if name == "direction":
        return tuple(each for each in track.speeds if each.direction is not Direction.UP)
    return tuple(each._replace(**{name: None}) for each in track.speeds)


def _file_removals(made):
    """A file of things that block views goes with the statement that none is missing."""
    for name, default in optional(Project).items():
        if name in ("obstacles", "terrain", "clouds"):
            yield name, replace(made, surveyed=None, **{name: default})
        elif name not in ("rules", "objects", "settings"):
            yield name, replace(made, **{name: default})
    yield "terrain file", replace(made, terrain=tuple(replace(each, cells=None, lost=True) for each in made.terrain))


# What becomes of the fails


def problems(report):
    return [each for each in report.findings if each.status is not Status.PASS]


def lost_fails(before, after):
    """The fails of one report for which the other has no problem under the same rule and on the same subject."""
    left = problems(after)
    kept = {(each.rule, each.object_id) for each in left}
    for found in before.findings:
        if found.status is Status.FAIL and (found.rule, found.object_id) not in kept:
            subject = before.subject(found.object_id)
            others = (after.subject(each.object_id) for each in left if each.rule == found.rule)
            if not any(_stands_in(other, subject, after) for other in others):
                yield found


def _stands_in(other, subject, report):
    """Whether findings about a subject that is gone may be given on another: a part in its place, or its points."""
    if report.project.objects.get(subject.id):
        return False
    if isinstance(subject, Station):
        return isinstance(other, Points)
    return not other.is_entered and math.dist(*map(report.project.place, (other, subject))) < 6


def is_asked_for(found, before, after):
    """Whether a rule is silent for want of the input, and one new finding asks for that in the place of many."""
    changed = [was for was, _ in after.project.objects.changes_since(before.project.objects)]
    new = set(problems(after)) - set(problems(before))
    if any(_is_border_lost(item, after.project) for item in changed):
        return bool(new)  # other track is now the book's own, and is judged as that
    if not is_controlled(found.place, Site(after.snapshot)):
        if all(area.is_disused for area in areas(Site(before.snapshot)).at(found.place)):
            return True  # the fault was to stand behind a buffer stop
        return any(each.missing is Missing.SPEEDS and part.holds(found.place) for each in new for part in each.along)
    ends = [after.subject(each.object_id) for each in new if isinstance(after.subject(each.object_id), TrackEnd)]
    if any(isinstance(item, BufferStop) and _stands_in(end, item, after) for item in changed for end in ends):
        return True
    is_silent = all(each.rule != found.rule for each in after.of(found.object_id))
    identities = {item.id for item in changed}
    return is_silent and any(each.missing is Missing.FIELD and each.object_id in identities for each in new)


def _is_border_lost(item, project):
    """Whether it was a border, and is gone or faces the other way."""
    now = project.objects.get(item.id)
    if isinstance(item, LevelTransitionPoint):
        return item.purpose == "lto" and (now.purpose, now.leaving) != (item.purpose, item.leaving)
    return isinstance(item, BORDERS) and now is None


def is_exempt(removed, found, before, after):
    """Whether a fail may go with an input: that was the fault itself, or the geometry gives the value."""
    owner, _, name = removed.partition(".")
    if owner == "settings":
        return _is_fault_itself(book_of(before.project).settings[name])
    if owner == "track" and name in ("role", "position"):
        return _derived(name, found, after) not in (None, _derived(name, found, before))
    if owner not in KINDS:
        return name in SOLE_EVIDENCE
    changed = [was for was, _ in after.project.objects.changes_since(before.project.objects)]
    concerned = [item for item in changed if _concerns(item, found, before)]
    if removed == "stopping_marker.nominal" and concerned:  # nothing else says that it is a platform's marker
        return any(item.id == found.object_id and not berths(item, Site(after.snapshot)) for item in concerned)
    if name:
        return (bool(concerned) or name == "serves") and _may_go(KINDS[owner], name)
    title = before.book.rules[found.rule].title.lower()
    if any(item.id == found.object_id for item in changed) and any(
        word in title for word in ("name", "number", "code")
    ):
        return True
    return any(
        item.value(each.name) and _may_go(item.kind, each.name) for item in concerned for each in item.kind.fields
    )


def _concerns(item, found, report):
    """Whether an object is a finding's subject or cause, serves it or is served by it, or stands beside it."""
    subject, names = report.subject(found.object_id), {name for _, name in index_keys(item)}
    is_beside = math.dist(*map(report.project.place, (item, subject))) < 25
    return is_beside or bool(names & {found.cause, *(name for _, name in index_keys(subject))})


def _may_go(kind, name):
    return f"{kind.name}.{name}" in FROM_GEOMETRY | CONTRADICTING or _is_fault_itself(kind.field(name))


def _is_fault_itself(field):
    return field.name in DESIGN_VALUES | SOLE_EVIDENCE or (field.type is FieldType.NUMBER and field.default is not None)


def _derived(name, found, report):
    """The roles or the position of the tracks that a finding is about, or None if the geometry leaves them in doubt."""
    if name == "position":
        lie = report.network.double_track.position_at(found.place)
        return lie.position if lie.sure else None
    tracks = dict.fromkeys([found.place.track, *(each.track for each in found.along)])
    roles = [Site(report.snapshot).roles(report.project.tracks[each]) for each in tracks]
    uses = [(each.main, each.side, each.stabling, each.reversal) for each in roles]
    return uses if all(each.sure for each in roles) else None


def wrongly_lost(before, inputs):
    """Each input whose removal loses a fail, with that fail."""
    for removed, less in inputs:
        after = Checker.resuming(before).check(less)
        for found in lost_fails(before, after):
            if not is_exempt(removed, found, before, after) and not is_asked_for(found, before, after):
                yield removed, found.rule, found.object, found.message


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("book", book_names())
def test_no_fail_is_lost_with_an_optional_input(book, seed, tmp_path):
    report = check(faulty_railway(book, seed, tmp_path))
    assert report.counts[Status.FAIL]
    assert list(wrongly_lost(report, removals(report))) == []


def test_no_fail_of_the_sample_is_lost_with_a_file():
    report = check(open_path(ROOT / "sample_surveys" / "s-bane").project)
    assert any(each.topic is Topic.VISIBILITY and each.status is Status.FAIL for each in report.findings)
    files = [each for each in _file_removals(report.project) if each[0] in ("obstacles", "terrain", "clouds")]
    assert list(wrongly_lost(report, files)) == []


def grazed_on_a_curve(rng):
    """A board on a canted curve, with a thick post that just hides it. Another track, far off, gives its cant too."""
    radius, cant = rng.choice([-1, 1]) * rng.uniform(300, 900), rng.uniform(60, 160)
    leaning = tuple(CantPoint(at, -math.copysign(cant, radius)) for at in (0, 400))
    tracks = replace(track("1", arc(radius, 400)), cant=leaning), replace(straight("2", y=-900), cant=leaning)
    made = add(project(*tracks), MarkerBoard, "M", 350, direction="up", side=rng.choice(["left", "right"]))
    at, sizes = rng.uniform(260, 300), {"radius": rng.uniform(0.16, 0.3), "height": 5.0}
    for inside in np.arange(12, 0, -0.05):
        post = shapely.Point(tracks[0].line.point(at, -math.copysign(inside, radius)))
        report = check(replace(made, obstacles=(Obstacle("post", post, "pier", **sizes),)))
        if any(each.rule == "2.3.2-5" and each.status is Status.FAIL for each in report.findings):
            return report
    raise AssertionError("the post never hides the board")


@pytest.mark.parametrize("seed", seeds(4))
def test_no_fail_on_a_curve_is_lost_with_its_cant_or_a_size(seed):
    report = grazed_on_a_curve(random.Random(seed))
    made = report.project
    inputs = [each for each in _column_removals(made) if each[0].startswith("obstacle.")]
    inputs.append(("track.cant", replace(made, tracks={**made.tracks, "1": replace(made.tracks["1"], cant=())})))
    assert list(wrongly_lost(report, inputs)) == []


def test_a_loss_is_noticed(tmp_path):
    """Obstacles that go without their coverage statement take their fails along."""
    report = check(faulty_railway("s-bane", 0, tmp_path))
    assert list(wrongly_lost(report, [("obstacles", replace(report.project, obstacles=(), terrain=()))]))


# Single cases of what the random test has found


def outcome(layout, rule, name=SUBJECT, book="s-bane"):
    return [(each.status, each.missing) for each in findings(layout.project(rules=book), rule, name)]


def test_a_dead_end_with_no_buffer_stop_is_asked_about_once():
    line = Layout()
    siding = line.branch(0, length=300, role=TrackRole.STABLING)
    assert outcome(line, "2.4.11-4", PARTS) == [(Status.NOT_CHECKED, Missing.TRACKS)]
    assert outcome(siding.put(BufferStop, 299), "2.4.11-4", PARTS) == []


@pytest.mark.parametrize(("book", "rule"), [("s-bane", "2.2.1-1"), ("bane-nor", "ENG-52")])
def test_a_border_exempts_no_main_track_silently_for_want_of_speeds(book, rule):
    def line(speed):
        return Layout(speed=speed, start=-60).put(AxleCounter, 0).put(Border, 0, against=True, area="non_controlled")

    assert (Status.FAIL, None) in outcome(line(90), rule, PARTS, book) + outcome(line(90), "2.5.2-1", PARTS)
    assert (Status.NOT_CHECKED, Missing.SPEEDS) in outcome(line(None), rule, PARTS, book)
    assert (Status.NOT_CHECKED, Missing.SPEEDS) not in outcome(line(25), rule, PARTS, book)


@pytest.mark.parametrize("sides", [("left", "right"), (None, None)])
def test_platforms_abreast_do_not_share_their_markers_for_want_of_sides(sides):
    line = Layout().subject(Platform, to=60, side=sides[0]).put(Platform, -100, to=200, side=sides[1])
    line.put(StoppingMarker, 190, marker="S").put(StoppingMarker, -90, against=True, marker="S")
    assert {status for status, _ in outcome(line, "2.10.1-4")} == {Status.FAIL}


@pytest.mark.parametrize(("signal_type", "status"), [("f", "fail"), (None, "not_checked"), ("u", "pass")])
def test_a_signal_of_unknown_type_puts_no_count_down_board_in_a_route(signal_type, status):
    line = Layout().put(BufferStop, -900, against=True).put(Signal, -500, signal_type=signal_type)
    line.subject(CountDownBoard, bars=3).put(MarkerBoard, 430)
    assert [each for each, _ in outcome(line, "2.3.11-2")] == [status]


@pytest.mark.parametrize("trap", [True, False])
def test_points_with_no_drawn_leg_have_a_toe_whether_or_not_they_are_marked(trap):
    siding = Layout().branch(0).put(Points, 100, trap=trap).put(AxleCounter, 101, SUBJECT)
    assert outcome(siding, "ENG-58", book="bane-nor")[0][0] is Status.FAIL


def test_a_platform_in_a_depot_needs_no_tag_on_its_buffer_stop():
    line = Layout(speed=25, end=1).subject(BufferStop).put(Platform, -200, to=-10).put(MarkerBoard, -290, against=True)
    assert outcome(line, "2.7.2-6") == [(Status.FAIL, None)]
    assert outcome(line.put(Border, -300, against=True, area="non_controlled"), "2.7.2-6") == []


@pytest.mark.parametrize(("signal_type", "status"), [("f", "fail"), (None, "not_checked"), ("u", "pass")])
def test_a_signal_of_unknown_type_excuses_no_count_down_boards(signal_type, status):
    line = Layout().put(MarkerBoard, -1400).put(Signal, -100, signal_type=signal_type).subject(MarkerBoard)
    assert {each for each, _ in outcome(line, "2.3.11-1")} == {status}

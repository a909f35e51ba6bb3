"""The schematic plan as it is drawn: nothing overlaps, all is in order, and the sheets and the DXF hold it all."""

import random
import re
from itertools import combinations, pairwise

import ezdxf
import numpy as np
import pytest
import shapely
from pypdf import PdfReader

from building import add, change, named, project, shared, straight, track
from lineside.bundled import bundled
from lineside.design.revisions.issue import with_revision
from lineside.errors import InputError
from lineside.exports.options import CHANGED, DATE, FROM, TO, TRACK, ChosenOptions
from lineside.exports.registry import DELIVERABLES
from lineside.formats.survey.folders import is_deliverable, is_exported_layer
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.kinds import AxleCounter, Balise, CatenarySection, MarkerBoard, Platform, RfidTag, State
from lineside.model.kinds.norway_trackside import GroupedBalise
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.model.track import SpeedRange
from lineside.reports.schematic_plan.figure import MM
from lineside.reports.schematic_plan.plan import SchematicPlan
from lineside.reports.schematic_plan.rows import fit_stretch
from lineside.reports.schematic_plan.sheets import sheets
from lineside.rules.engine.checker import check
from pdf_text import page_texts, text_of


def export(report, path, **options):
    flags = {"track": TRACK, "start": FROM, "end": TO, "changed": CHANGED}
    chosen = ChosenOptions({DATE: "2031-05-17", **{flags[name]: text for name, text in options.items()}})
    DELIVERABLES["schematic"].write(report, path, chosen)
    return path


def texts_on(plan, layer):
    marks = sorted((mark for figure in plan.figures for mark in figure.marks), key=lambda mark: mark.at)
    return [" ".join(text.text for text in mark.texts) for mark in marks if mark.layer == layer]


def overlaps(figure):
    """The texts and symbols that overlap each other, and the texts that lie on a line."""
    owned = [(mark, box) for mark in figure.marks for box in mark.boxes]
    boxes = [shapely.box(*box).buffer(-0.01) for _, box in owned]
    pairs = shapely.STRtree(boxes).query(boxes, "intersects").T
    found = [(owned[one][0].texts, owned[other][0].texts) for one, other in pairs if one < other]
    lines = [shapely.LineString(line.points).buffer(line.width / 2, cap_style="flat") for line in figure.lines]
    texts = [text for mark in figure.marks for text in mark.texts]
    struck = shapely.STRtree(lines).query([shapely.box(*text.box) for text in texts], "intersects")[0]
    return found + [texts[number] for number in struck]


def false_crossings(plan):
    """The places where two lines meet on paper, though their tracks neither join nor cross there."""
    network, layout, found = plan.report.network, plan.layout, []
    real = [(link.source, link.target) for link in network.links]
    real += [diamond.places for diamond in network.diamonds.every] + list(network.diamonds.flyovers)
    for strip in layout.strips:
        places = (place for pair in real for place in pair if place.track in strip.lines)
        allowed = shapely.MultiPoint([plan.point(place) for place in places]).buffer(0.6)
        lines = {name: shapely.LineString(line.outline) for name, line in strip.lines.items()}
        for one, other in combinations(lines, 2):
            if not lines[one].intersection(lines[other]).difference(allowed).is_empty:
                found.append((one, other))
    return found


def slopes(plan):
    steps = np.concatenate([np.diff(plan.layout.line(name).outline, axis=0) for name in plan.report.project.tracks])
    return set(np.abs(steps[:, 1] / steps[:, 0]).round(2).tolist())


def assert_sound(plan):
    """Nothing overlaps or crosses falsely, and every object is drawn once, in its true order along its track."""
    assert false_crossings(plan) == []
    assert len(slopes(plan) - {0.0}) <= 1  # all turnouts have one angle
    rows = [row.figure for sheet in sheets(plan, None, 120.0) for row in sheet]
    assert [each for figure in (*plan.figures, *rows) for each in overlaps(figure)] == []
    marks = [mark for row in rows for mark in row.marks if mark.item]
    assert sorted(mark.item.id for mark in marks if mark.item.is_entered) == sorted(
        item.id for item in plan.report.project.objects
    )
    for name in plan.report.project.tracks:
        sense = plan.layout.line(name).sense
        places = sorted((sum(mark.item.span), sense * mark.at[0]) for mark in marks if mark.item.position.track == name)
        assert all(before[1] <= after[1] + 1e-6 for before, after in pairwise(places)), name


def random_station(seed):
    """Double track with crossovers, nested loops and crowded objects of all states, some at one place."""
    chance = random.Random(seed)
    tracks = [straight("1", 2400.0), straight("2", 2400.0, y=4.5)]
    for number, x in enumerate(chance.sample(range(100, 500, 90), 2) + chance.sample(range(1900, 2300, 90), 1)):
        ends = chance.choice([(0, 4.5), (4.5, 0)])
        tracks.append(track(f"X{number}", [(x, ends[0]), (x + 60, ends[1])]))
    for way, y in (-1, 0.0), (1, 4.5):
        left, right = 600.0, 1800.0
        for _ in range(chance.randint(0, 3)):
            left, right, out = left + chance.uniform(70, 120), right - chance.uniform(70, 120), y + 4.5 * way
            points = [(left, y), (left + 60, out), (right - 60, out), (right, y)]
            tracks.append(track(f"Loop {len(tracks)}", points[:: chance.choice([1, -1])], speed=40))
            y = out
    made = project(*tracks)
    for number in range(70):
        on = chance.choice(tracks)
        at = chance.choice([chance.uniform(0, on.length), round(chance.uniform(0, on.length - 50), -1), 0.0])
        cls = chance.choice([MarkerBoard, Balise, AxleCounter, RfidTag, Platform, CatenarySection])
        values = {"state": chance.choice(list(State))}
        if cls is MarkerBoard:
            values |= {"direction": chance.choice(list(Direction)), "side": chance.choice(list(Side))}
        if cls.kind.has_length:
            values["end"] = min(at + chance.uniform(5, 200), on.length)
        made = add(made, cls, f"N{number}" + "_long" * chance.choice([0, 0, 1, 8]), at, on.name, **values)
    return made


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_nothing_overlaps_in_a_random_station(seed):
    assert_sound(SchematicPlan(check(random_station(seed))))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["s-bane", "bane-nor"])
def test_nothing_overlaps_in_the_samples(name):
    assert_sound(SchematicPlan(check(open_path(bundled("sample_surveys", name)).project)))


@pytest.mark.slow
@pytest.mark.parametrize("place", ["arna.railml", "asker.railml", "eidsvoll.railml", "copenhagen"])
def test_nothing_overlaps_in_real_stations(place):
    is_railml = place.endswith(".railml")
    path = shared("data", "railml-norway", place) if is_railml else shared("cases", "real", place)
    plan = SchematicPlan(check(open_path(path, rules="bane-nor" if is_railml else None).project))
    assert_sound(plan)
    assert place != "arna.railml" or len(sheets(plan, None, 120.0)) <= 4


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_small_edit_reshapes_the_drawing_only_nearby(seed):
    """What lies before it stays, and what lies after it shifts as one piece."""
    made = random_station(seed)
    before = SchematicPlan(check(made))
    after = SchematicPlan(check(add(made, Balise, "Extra", 1234.0, "1")))
    for places, is_fixed in (range(0, 700, 50), True), (range(1800, 2400, 50), False):
        shifts = [np.subtract(after.point(Position("1", at)), before.point(Position("1", at))) for at in places]
        assert np.ptp(shifts, axis=0) == pytest.approx([0, 0], abs=1e-3)
        assert not is_fixed or shifts[0] == pytest.approx([0, 0], abs=1e-3)


def test_only_the_diamond_s_label_points_at_the_middle_of_a_scissors_crossover():
    arms = track("A", [(500, 0), (580, 4.5)]), track("B", [(500, 4.5), (580, 0)])
    (figure,) = SchematicPlan(check(project(straight(), straight("2", y=4.5), *arms))).figures
    (diamond,) = (mark for mark in figure.marks if mark.layer == "DIAMONDS")
    assert [mark for mark in figure.marks if mark.at == pytest.approx(diamond.at, abs=1)] == [diamond]


def test_the_sheets_are_a3_and_give_every_name_and_mileage(report, tmp_path):
    path = export(report, tmp_path / "plan.pdf")
    assert [round(float(side) / MM) for side in PdfReader(path).pages[0].mediabox[2:]] == [420, 297]
    text = text_of(path)
    for item in report.project.objects:
        assert item.name in text
        assert str(report.project.mileage(item.position)) in text
    for words in "Sheet 1 of 1", "Document number", "Verdict:", "12+000.000 = 12+050.000", "11+355.000":
        assert words in text
    assert path.read_bytes() == export(report, tmp_path / "again.pdf").read_bytes()


def test_speeds_and_gradients_begin_at_their_mileage(report):
    plan = SchematicPlan(report)
    assert texts_on(plan, "SPEEDS") == ["60 km/h 10+000", "100 km/h 10+700", "? km/h 12+650"]
    assert texts_on(plan, "GRADIENTS")[0] == "+5.0 ‰ 10+000"
    assert "2 80 km/h +2.0 ‰" in texts_on(plan, "TRACK_NAMES")


def test_a_speed_for_each_direction_gives_rising_mileage_first():
    speeds = SpeedRange(0, 3000, 90, Direction.UP), SpeedRange(0, 3000, 70, Direction.DOWN)
    assert "90/70 km/h" in texts_on(SchematicPlan(check(project(straight(speeds=speeds)))), "TRACK_NAMES")[0]


@pytest.mark.parametrize(("rules", "length"), [("s-bane", "« 600.000 m »"), ("bane-nor", "« 600.0 m »")])
def test_the_length_between_two_toes_is_given_once(rules, length):
    loop = track("2", [(700, 0), (760, 4.5), (1240, 4.5), (1300, 0)])
    plan = SchematicPlan(check(project(straight(), loop, rules=rules)))
    found = [text.text for mark in plan.figures[0].marks for text in mark.texts if "«" in text.text]
    assert len(found) == 2
    assert length in found


def test_balise_groups_lie_on_the_right_of_their_trains():
    made = add(project(straight(), rules="bane-nor"), GroupedBalise, "Up", 500, direction=Direction.UP)
    plan = SchematicPlan(check(add(made, GroupedBalise, "Down", 900, direction=Direction.DOWN)))
    heights = {mark.item.name: mark.boxes[-1] for mark in plan.figures[0].marks if mark.item}
    assert heights["Up"].top < plan.point(Position("1", 500))[1] < heights["Down"].bottom


@pytest.mark.slow
def test_each_cut_names_the_sheet_on_which_it_goes_on(tmp_path):
    made = project(straight(length=30_000.0))
    for number in range(900):
        made = add(made, AxleCounter, f"AC_{number}", 20 + 33 * number)
    pages = page_texts(export(check(made), tmp_path / "plan.pdf"))
    ends = [
        (cut, own, int(to)) for own, text in enumerate(pages, 1) for cut, to in re.findall(r"([A-Z]): sheet (\d)", text)
    ]
    assert any(own != to for _, own, to in ends)
    assert sorted(ends) == sorted((cut, to, own) for cut, own, to in ends)


def test_a_stretch_leaves_out_what_is_far_from_it(report, tmp_path):
    text = text_of(export(report, tmp_path / "part.pdf", track="1", start="11+500", end="11+600"))
    assert "MB_Up" in text
    assert "FB_1" not in text


def test_changes_are_shown_with_what_was_deleted(line, tmp_path):
    issued = with_revision(check(line), "A", "2031-05-01", "")
    assert "nothing to show" in text_of(export(check(issued), tmp_path / "none.pdf", changed="yes"))
    edited = edits.delete(change(issued, "CD_3", position=Position("1", 1130.0)), [named(issued, "FB_1").id])
    text = text_of(export(check(edited), tmp_path / "changed.pdf", changed="yes"))
    assert all(words in text for words in ("CD_3 11+130.000", "FB_1", "Framed"))
    assert "MB_Up" not in text


@pytest.mark.parametrize(("width", "height"), [(520, 700), (200, 300), (520, 60)])
def test_a_stretch_fits_its_box(report, width, height):
    fitted = fit_stretch(SchematicPlan(report), [Stretch("1", 0, 3000)], width, height)
    assert 0 < fitted.height <= height + 1e-6
    assert all((row.box.right - row.box.left) * MM * fitted.scale <= width + 1e-6 for row in fitted.rows)


def test_the_dxf_has_a_block_for_each_object_and_is_never_imported(report, tmp_path):
    path = export(report, tmp_path / "plan.dxf")
    drawing = ezdxf.readfile(path)
    assert not drawing.audit().has_errors
    space = drawing.modelspace()
    blocks = {
        each.get_attrib_text("NAME"): each.get_attrib_text("MILEAGE") for each in space.query("INSERT") if each.attribs
    }
    assert blocks == {item.name: str(report.project.mileage(item.position)) for item in report.project.objects}
    drawn = {text.text for figure in SchematicPlan(report).figures for mark in figure.marks for text in mark.texts}
    assert drawn <= {each.dxf.text for each in space.query("TEXT")}
    assert is_deliverable(path)
    assert all(is_exported_layer(each.dxf.layer) for each in space)


def test_names_stay_text(awkward_report, awkward_names, tmp_path):
    text = text_of(export(awkward_report, tmp_path / "plan.pdf"))
    assert all(name in text for name in awkward_names)


def test_another_ending_is_refused(report, tmp_path):
    with pytest.raises(InputError, match=r"\.pdf or \.dxf"):
        export(report, tmp_path / "plan.svg")

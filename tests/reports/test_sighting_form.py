import datetime
import io
import re
from dataclasses import replace

import numpy as np
import pdfplumber
import pytest
import shapely
from PIL import Image

import scans
import terrains
from building import add, change, named, project, straight, track
from lineside.cli import main
from lineside.errors import InputError
from lineside.formats.project_file.store import save_project
from lineside.language import set_language
from lineside.model.findings import Topic
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard, Platform
from lineside.model.quantities import figure
from lineside.model.records.site_records import Decision, DecisionOutcome, Measurement, Photo
from lineside.model.survey.obstacle import Obstacle
from lineside.progress import Cancelled, TaskProgress, reporting_to
from lineside.reports.sighting_form import write_sighting_forms
from lineside.reports.sighting_form.backdrop import backdrop
from lineside.reports.sighting_form.plan_frame import PlanFrame
from lineside.rules.common.sight.record_validity import with_fingerprints
from lineside.rules.engine.checker import check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from printing import assert_tidy

DATE = datetime.date(2031, 3, 4)


def line(name="MB", shed="shed", **more):
    obstacles = (Obstacle(shed, shapely.box(950, -6, 960, -1.6), height=6.0),)
    made = project(straight(), *more.pop("tracks", ()), obstacles=obstacles, **more)
    return add(made, MarkerBoard, name, 1000, direction="up", side="right", offset=2.8, height=2.1, size=0.6)


def recorded(made, name, names="Survey team", remarks="Move it"):
    common = {"date": "2026-05-04", "names": names, "mounting": named(made, name).mounting}
    decision = Decision(outcome=DecisionOutcome.REJECTED, remarks=remarks, **common)
    return change(made, name, measurements=(Measurement(distance=251.5, **common),), decisions=(decision,))


def written(made, folder, **more):
    write_sighting_forms(check(made), folder / "forms.pdf", date=DATE, **more)
    with pdfplumber.open(folder / "forms.pdf") as pdf:
        first, *others = (
            {"text": p.extract_text(), "words": p.extract_words(), "images": len(p.images), "number": p.page_number}
            for p in pdf.pages
        )
    # Between the first page and the forms run the lists of rules that were not checked.
    return [first, *(page for page in others if not re.search(r"(?m)^[\d.-]+ \(BN\d\) ", page["text"]))]


def test_the_figures_are_those_of_the_finding(tmp_path):
    made = line()
    (found,) = [each for each in check(made).findings if each.topic is Topic.VISIBILITY]
    first, form = written(made, tmp_path)
    figures = f"{figure(found.required)} m {figure(found.measured, 1)} m –"
    assert f"MB 1 1+000.000 {figures} Fail – {form['number']}" in first["text"]
    hidden = 300 - found.measured
    for text in (
        figures,
        "Sight: Fail",
        "E 1000.00, N -2.80",
        "right, 2.80 m from the centre line. Lower edge 2.10 m above rail. Face 0.60 × 0.60 m",
        f"({hidden:.1f} m, {hidden / 25:.1f} s): shed",
        "Remove shed.",
        "signature",
    ):
        assert text in form["text"]
    assert form["images"] == 2
    assert_tidy([first, form])


def test_records_are_printed_and_lapse(tmp_path):
    made = recorded(line(), "MB")
    board = named(made, "MB")
    made = change(made, "MB", measurements=(with_fingerprints(board, *board.measurements, Site(Snapshot.of(made))),))
    assert "251.5" not in written(replace(made, obstacles=()), tmp_path)[0]["text"]
    first, form = written(made, tmp_path)
    assert "251.5 m Fail Rejected" in first["text"]
    assert "Survey team" in form["text"]
    first, form = written(change(made, "MB", height=2.0), tmp_path)
    assert "251.5" not in first["text"]
    assert form["text"].count("Out of date") == 3


def test_missing_data_does_not_read_as_achieved(tmp_path):
    made = add(replace(line(surveyed=()), obstacles=()), MarkerBoard, "Sideless", 2000, direction="up")
    for page in written(made, tmp_path)[1:]:
        assert "Sight: Not checked" in page["text"]
        assert "or more" not in page["text"]


@pytest.mark.parametrize("language", ["en", "da"])
def test_long_and_awkward_texts_stay_text_and_apart(tmp_path, language):
    name, jpeg = "<b>Ærø</b>&amp;" + "W" * 60, io.BytesIO()
    Image.new("RGB", (300, 400), "grey").save(jpeg, "JPEG")
    made = line(name, "Støjskærm " * 12, tracks=[track("Sidespor" * 9, [(500, 40), (900, 0)])])
    made = recorded(made, name, "Udvalg " * 40, "Flyt mærket. " * 200 + "SLUT")
    photos = tuple(Photo(named(made, name).id, "foto" * 40, data, b"") for data in (jpeg.getvalue(), b"damaged"))
    set_language(language)
    try:
        pages = written(replace(made, photos=photos), tmp_path)
    finally:
        set_language("en")
    assert_tidy(pages)
    assert all("<b>Ærø</b>&amp;" in page["text"] for page in pages)
    assert any("SLUT" in page["text"] for page in pages)
    assert pages[-1]["images"] == 1


def test_the_same_project_gives_the_same_bytes_and_cancelling_leaves_them(tmp_path):
    written(line(), tmp_path)
    before = (tmp_path / "forms.pdf").read_bytes()
    written(line(), tmp_path)
    report = check(line("Another"))
    with reporting_to(TaskProgress(cancelled=True)), pytest.raises(Cancelled):
        write_sighting_forms(report, tmp_path / "forms.pdf")
    assert (tmp_path / "forms.pdf").read_bytes() == before
    assert len(before) < 200_000


def test_a_selection_takes_any_board_with_a_sight_rule(tmp_path):
    made = add(add(line(), CountDownBoard, "CD", 600, direction="up", side="right", bars=3), Balise, "FB", 10)
    (form,) = written(made, tmp_path, only={named(made, "CD").id, named(made, "FB").id})
    assert "Count-down board on track 1" in form["text"]
    with pytest.raises(InputError, match="sight rule"):
        written(made, tmp_path, only={named(made, "FB").id})


def test_the_command_writes_forms_with_bookmarks(tmp_path):
    save_project(line(), tmp_path / "line.gpkg")
    words = ["export", str(tmp_path / "line.gpkg"), "--sighting", str(tmp_path / "f.pdf")]
    assert main([*words, "--route-book", words[-1]]) == 2
    assert main(words) == 0
    with pdfplumber.open(tmp_path / "f.pdf") as pdf:
        assert [entry[1] for entry in pdf.doc.get_outlines()] == ["Verdict and boards", "MB"]


@pytest.mark.slow
def test_one_board_is_one_page_with_all_its_approaches_and_photos(tmp_path):
    made, jpeg = line(tracks=[track("A", [(500, 40), (900, 0)]), track("B", [(450, -40), (850, 0)])]), io.BytesIO()
    Image.new("RGB", (400, 300), "grey").save(jpeg, "JPEG")
    board = named(made, "MB")
    made = replace(made, photos=(Photo(board.id, "site.jpg", jpeg.getvalue(), b""),) * 3)
    (form,) = written(made, tmp_path, only={board.id})
    for text in "The worst of 3", "Other approaches", "Cause: shed", "site.jpg", "Open failures", "signature":
        assert text in " ".join(form["text"].split())
    assert "Page 1 of 1" in form["text"]
    assert_tidy([form])


def test_terrain_and_cloud_are_painted_where_they_lie(tmp_path):
    x, y = terrains.centres(800, 60, 300, 120)
    hill = terrains.write(tmp_path / "hill.tif", np.where((x > 950) & (y > 10), 14.2, 9.2), 800, 60)
    made = terrains.with_tiles(replace(line(), crs="EPSG:2197"), hill)
    tree = scans.block(np.arange(900, 904, 0.2), np.arange(-14, -10, 0.2), [13, 13.2])
    frame = PlanFrame(np.array([(850.0, 0.0), (1000.0, 0.0)]), 0.0, 150.0)
    scene = check(replace(made, clouds=(scans.cloud(tree, 5),))).scene
    picture = Image.open(io.BytesIO(backdrop(scene, frame, lambda at: np.full(len(at), 10.0)).jpeg))

    def colour(*place):
        across, up = frame.paper(np.array(place)) / (frame.width, frame.height)
        return picture.getpixel((int((0.5 + across) * picture.width), int((0.5 - up) * picture.height)))

    assert colour(980, 18) == pytest.approx((232, 216, 184), abs=8)
    assert colour(980, -18) == colour(902, 18) == pytest.approx((247, 244, 234), abs=8)
    assert colour(902, -12) == pytest.approx((58, 130, 60), abs=25)


@pytest.mark.slow
def test_a_platform_is_drawn_on_the_plan(tmp_path):
    made = add(line(), Platform, "PL", 880, end=940.0, side="left")
    assert "Platforms are hatched" in " ".join(written(made, tmp_path)[-1]["text"].split())

"""Document control is entered once, and every deliverable shows it."""

import zipfile
from dataclasses import replace

import pdfplumber
import pytest
from PIL import Image

from lineside.cli import main
from lineside.design.revisions.issue import with_revision
from lineside.errors import InputError
from lineside.formats.project_file.store import load_project, save_project
from lineside.formats.survey.loader import open_path
from lineside.model.records.document_control import DocumentControl
from lineside.reports.track_data import write_track_data
from lineside.rules.engine.checker import check
from pdf_text import page_texts
from printing import assert_tidy

TEXTS = {
    "organisation": "Bane & <Co>",
    "number": "=DOC-007",
    "prepared_by": "Prep",
    "checked_by": "Chck",
    "approved_by": "Appr",
}


def survey(folder, **more):
    (folder / "tracks.csv").write_text("track,x,y\n1,650000,6170000\n1,650400,6170000\n")
    Image.new("RGBA", (1200, 400), (0, 0, 0, 0)).save(folder / "logo.png")
    lines = [f'{key} = "{text}"' for key, text in {**TEXTS, "logo": "logo.png", **more}.items()]
    (folder / "survey.toml").write_text("\n".join(['crs = "EPSG:25832"', "[document]", *lines]))
    return open_path(folder)


def test_the_logo_is_kept_when_its_file_is_gone(tmp_path):
    loaded = survey(tmp_path)
    assert not [remark for remark in loaded.remarks if "logo" in remark.message.rpartition(": ")[2]]
    save_project(loaded.project, tmp_path / "p.gpkg")
    (tmp_path / "logo.png").unlink()
    document = load_project(tmp_path / "p.gpkg").document
    assert replace(document, logo=b"") == DocumentControl(**TEXTS)
    (tmp_path / "kept.png").write_bytes(document.logo)
    with Image.open(tmp_path / "kept.png") as kept:
        assert (kept.size, kept.getpixel((0, 0))) == ((600, 200), (255, 255, 255))


@pytest.mark.parametrize(
    ("more", "message"),
    [({"logo": "gone.png"}, "logo cannot"), ({"logo": "tracks.csv"}, "logo cannot"), ({"organization": "A"}, "mean")],
)
def test_a_slip_is_refused(tmp_path, more, message):
    with pytest.raises(InputError, match=message):
        survey(tmp_path, **more)


@pytest.mark.slow
@pytest.mark.parametrize(
    "output", ["route-book.pdf", "vtd.pdf", "sighting.pdf", "vtd.xlsx", "materials.xlsx", "vtd.csv", "dxf.dxf"]
)
def test_a_deliverable_shows_it_all(tmp_path, output):
    made = with_revision(check(survey(tmp_path).project), "A", "2031-01-02", "For review")
    save_project(with_revision(check(made), "B", "2031-02-03", "To build"), tmp_path / "p.gpkg")
    path = tmp_path / output
    assert main(["export", str(tmp_path / "p.gpkg"), f"--{path.stem}", str(path)]) == 0
    if path.suffix == ".pdf":
        texts = page_texts(path)
        with pdfplumber.open(path) as pdf:
            assert pdf.pages[-1].images
    elif path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            assert "xl/media/image1.png" in book.namelist()
            texts = [book.read("xl/sharedStrings.xml").decode().replace("&amp; &lt;Co&gt;", "& <Co>")]
    else:
        texts = [path.read_text()]
    for text in texts:
        assert not [each for each in (*TEXTS.values(), "2031-01-02: For review", "To build") if each not in text]


def test_long_texts_many_revisions_and_a_damaged_logo_leave_it_tidy(tmp_path):
    made = with_revision(check(survey(tmp_path).project), "A", "2031-01-02", "A note of some length")
    revisions = tuple(replace(made.revisions[0], name=f"R{number}") for number in range(30))
    made = replace(made, revisions=revisions, document=DocumentControl(*["Wide " * 40] * 5, logo=b"damaged"))
    write_track_data(check(made), tmp_path / "data.pdf")
    with pdfplumber.open(tmp_path / "data.pdf") as pdf:
        assert_tidy([{"words": pdf.pages[0].extract_words()}])
    last = page_texts(tmp_path / "data.pdf")[-1]
    assert "R29, 2031-01-02" in last and "(+2" in last

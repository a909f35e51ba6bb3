import pdfplumber

from lineside.cli import main
from surveys import write_survey


def test_one_run_gives_both_editions(tmp_path):
    survey, books = write_survey(tmp_path / "survey"), [tmp_path / "m.pdf", tmp_path / "d.pdf"]
    flags = ["--route-book", books[0], "--drivers-book", books[1], "--paper", "A5"]
    assert main(["export", *map(str, [survey, *flags])]) == 0
    for path, edition in zip(books, ["Maintenance edition", "Drivers’ edition"], strict=True):
        with pdfplumber.open(path) as pdf:
            assert edition in pdf.pages[0].extract_text() and round(pdf.pages[0].width) == 420

from functools import partial

import pdfplumber
import pytest

from lineside.cli import main
from lineside.errors import InputError
from lineside.exports.side_by_side import side_by_side
from surveys import write_survey


def refuse():
    raise InputError("the disk is full")


@pytest.mark.parametrize("worth_it", [False, True])
def test_every_job_is_done_and_an_error_comes_back(tmp_path, worth_it):
    jobs = [partial((tmp_path / name).write_text, name) for name in "abc"]
    assert list(side_by_side(jobs, worth_it=worth_it)) == [0, 1, 2]
    assert [path.read_text() for path in sorted(tmp_path.iterdir())] == ["a", "b", "c"]
    with pytest.raises(InputError, match="disk is full"):
        list(side_by_side([jobs[0], refuse], worth_it=worth_it))


def test_one_run_gives_both_editions(tmp_path):
    survey, books = write_survey(tmp_path / "survey"), [tmp_path / "m.pdf", tmp_path / "d.pdf"]
    flags = ["--route-book", books[0], "--drivers-book", books[1], "--paper", "A5"]
    assert main(["export", *map(str, [survey, *flags])]) == 0
    for path, edition in zip(books, ["Maintenance edition", "Drivers’ edition"], strict=True):
        with pdfplumber.open(path) as pdf:
            assert edition in pdf.pages[0].extract_text() and round(pdf.pages[0].width) == 420

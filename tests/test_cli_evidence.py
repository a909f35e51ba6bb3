"""Stating coverage, and keeping records from site honest, on the command line."""

import json

import pytest

from building import shared
from lineside.cli import main
from lineside.formats.project_file.store import load_project
from lineside.model.position import Stretch


def sight(capsys, path):
    capsys.readouterr()
    main(["check", str(path), "--format", "json"])
    (found,) = (each for each in json.loads(capsys.readouterr().out)["findings"] if each["rule"] == "2.3.2-5")
    return found["status"]


@pytest.mark.parametrize("survey", ["new", "realigned"])
def test_a_new_survey_outdates_a_measurement_and_says_so(capsys, tmp_path, survey):
    case, old, new = shared("cases", "evidence", "stale-measurement"), tmp_path / "p.gpkg", tmp_path / "q.gpkg"
    assert main(["import", str(case / "survey"), "--out", str(old)]) == 0
    assert sight(capsys, old) == "pass"
    assert main(["resurvey", str(old), str(case / survey), "--keep", "ground", "--out", str(new)]) == 0
    assert "MB_Li01 at 1: 0+700.000: what was measured or decided on site is out of date" in capsys.readouterr().out
    assert sight(capsys, new) == "review"


def test_coverage_is_stated_for_a_survey_or_a_project(capsys, tmp_path):
    survey, bare, stated = tmp_path / "line", tmp_path / "bare.gpkg", tmp_path / "stated.gpkg"
    survey.mkdir()
    (survey / "tracks.csv").write_text("track,x,y,z\n1,500000,6169000,10\n1,501000,6169000,10\n")
    (survey / "objects.csv").write_text("kind,name,track,mileage,direction,side\nmarker_board,MB,1,0+700,up,right\n")
    assert main(["import", str(survey), "--out", str(bare)]) == 0
    assert sight(capsys, bare) == "not_checked"
    for words, surveyed, status in (
        (["all"], "all", "pass"),
        (["1"], (Stretch("1", 0, 1000),), "pass"),
        (["1:0+600:0+700"], (Stretch("1", 600, 700),), "not_checked"),
        (["1:0+600:0+700", "1:0+600:0+500"], (Stretch("1", 500, 700),), "pass"),
    ):
        assert main(["import", str(bare), "--out", str(stated), *(f"--surveyed={word}" for word in words)]) == 0
        assert (load_project(stated).surveyed, sight(capsys, stated)) == (surveyed, status)
        stated.unlink()
    for wrong in "2", "1:0+600", "1:0+600:9+000":
        assert main(["import", str(bare), "--out", str(stated), "--surveyed", wrong]) == 2

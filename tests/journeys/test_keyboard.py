"""A whole job with no mouse."""

import openpyxl
import pytest

from building import ROOT
from lineside.formats.survey.loader import open_path
from lineside.model.findings import Status


def failing(user):
    user.settle()
    return {finding.object for finding in user.session.report.findings if finding.status is Status.FAIL}


@pytest.mark.slow
def test_a_whole_job_by_keyboard_alone(user, tmp_path):
    user.open(ROOT / "sample_surveys" / "s-bane")
    faults = failing(user)

    while user.session.subject is None or user.session.subject.name != "MB_Li10":
        user.press("F8")
    user.press("Left", "Left", "Left")
    assert "MB_Li10" in failing(user)
    user.press("Left")
    assert user.mileage("MB_Li10") == "1+594.000"
    assert failing(user) == faults - {"MB_Li10"}

    user.go_to("CD_Mo11_3")
    user.press("F2", "Tab", "Tab")
    user.type("420 m before MB_Mo11")
    user.press("Return", "Esc")
    assert failing(user) == faults - {"MB_Li10", "MB_Mo11"}

    user.press("T")
    with user.answering(user.typing("MB_Mo07")):
        user.press("Return")
    assert (user.session.subject.kind.name, user.session.subject.serves) == ("rfid_tag", "MB_Mo07")
    assert failing(user) == faults - {"MB_Li10", "MB_Mo11", "MB_Mo07"}

    for key, name in ("Ctrl+S", "line.gpkg"), ("Ctrl+E", "tables.xlsx"):
        with user.answering(user.naming(tmp_path / name)):
            user.press(key)
    assert open_path(tmp_path / "line.gpkg").project == user.session.project
    rows = openpyxl.load_workbook(tmp_path / "tables.xlsx")["Marker boards"].values
    assert any(row[0] == "MB_Li10" and "1+594.000" in row for row in rows)

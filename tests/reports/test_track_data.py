import datetime
from dataclasses import replace

import openpyxl
import pytest

from building import add, project, straight
from lineside.errors import InputError
from lineside.model.kinds import Balise
from lineside.model.position import Stretch
from lineside.model.settings import LocalSetting
from lineside.reports.track_data import write_track_data
from lineside.rules.engine.checker import check

DATE = datetime.date(2031, 3, 4)


def written(report, folder):
    write_track_data(report, folder / "data.xlsx", date=DATE)
    return openpyxl.load_workbook(folder / "data.xlsx")


def rows(sheet):
    header, *body = sheet.values
    assert len(set(header)) == len(header)
    return [dict(zip(header, row, strict=True)) for row in body]


def columns(sheet, *titles):
    return [tuple(row[title] for title in titles) for row in rows(sheet)]


def front(book):
    return {label: value for label, value in book["Front sheet"].values if value is not None}


@pytest.fixture(scope="module")
def book(report, tmp_path_factory):
    return written(report, tmp_path_factory.mktemp("data"))


def test_a_board_reads_back_with_every_value_in_its_own_column(book):
    expected = {
        "Name": "MB_Up",
        "Track": "1",
        "Mileage": "11+540.250",
        "Distance along track (m)": 1540.25,
        "Direction": "up",
        "Side": "right",
        "Offset (m)": 3.1,
        "Lower edge (m)": 2.2,
        "Face width (m)": 0.6,
        "Easting (m)": 1540.25,
        "Northing (m)": 96.9,
        "Centre line northing (m)": 100,
        "Rail altitude (m)": 24.979,
        "Gradient with rising mileage (‰)": -3,
        "Status": "Fail",
    }
    row = rows(book["Marker boards"])[0]
    assert {title: row[title] for title in expected} == expected
    assert "2.3.3-2" in row["Rules not passed"]


def test_a_down_board_stands_on_its_drivers_side_and_names_its_defaults(book):
    row = rows(book["Marker boards"])[1]
    assert (row["Side"], row["Offset (m)"], row["Northing (m)"]) == ("left", 2.5, 102)
    assert row["Assumed"] == "Offset, Lower edge, Face width, Face height"


def test_other_kinds_have_their_own_sheets(book):
    assert columns(book["Balises"], "Mileage", "Distance along track (m)", "Precise") == [
        ("12+260.125", 2210.125, "yes")
    ]
    assert columns(book["RFID tags"], "Name", "Serves") == [("TAG_1", "MB_Up")]
    assert columns(book["Catenary sections"], "Mileage", "End mileage", "Length (m)") == [
        ("11+300.000", "11+355.000", 55)
    ]
    assert "Tunnels" not in book
    assert "Platforms" not in book


def test_a_misplaced_count_down_board_is_not_shown_as_passed(book):
    assert columns(book["Count-down boards"], "Bars", "Status", "Rules not passed") == [
        (3, "Fail", "2.3.11-5, 2.3.11-1 of MB_Up")
    ]


def test_gradients_have_true_lengths_across_a_break(book):
    titles = "Track", "From mileage", "To mileage", "Length (m)", "Gradient with rising mileage (‰)"
    assert columns(book["Gradients"], *titles, "Vertical curve radius at start (m)") == [
        ("1", "10+000.000", "11+200.000", 1200, 5, None),
        ("1", "11+200.000", "13+050.000", 1800, -3, 8000),
        ("2", "30+000.000", "33+000.000", 3000, 2, None),
    ]
    assert columns(book["Gradients"], "From rail altitude (m)", "To rail altitude (m)")[2] == (10, 16)
    crest = columns(book["Gradients"], "From rail altitude (m)", "Intersection point altitude at start (m)")[1]
    assert crest == (25.936, 26)
    assert columns(book["Mileage breaks"], "Back mileage", "Ahead mileage", "Jump (m)") == [
        ("12+000.000", "12+050.000", 50)
    ]


def test_what_is_unknown_is_empty_and_not_zero(book, tmp_path):
    assert columns(book["Speeds"], "To distance along track (m)", "Line speed (km/h)")[:3] == [
        (700, 60),
        (2600, 100),
        (3000, None),
    ]
    bare = written(check(add(project(straight(speed=None, level=None)), Balise, "FB", 10)), tmp_path)
    assert columns(bare["Balises"], "Rail altitude (m)", "Gradient with rising mileage (‰)") == [(None, None)]
    assert columns(bare["Gradients"], "Length (m)", "Gradient with rising mileage (‰)") == [(3000, None)]
    assert "1 of 1 tracks" in front(bare)["Gradients"]


def test_every_finding_is_listed(book, report):
    assert columns(book["Findings"], "Status", "Rule", "Object", "Message") == [
        (finding.status.label, finding.rule, finding.object, finding.message) for finding in report.findings
    ]
    figures = columns(book["Findings"], "Rule", "Measured", "Required", "Margin", "Cause")
    assert ("2.3.3-2", 185.25, 190, -4.75, "CS_1") in figures


def test_the_front_sheet_gives_the_verdict_and_the_assumptions(book):
    facts = front(book)
    assert (facts["Project"], facts["Verdict"], facts["Date"]) == ("Ærø–Åbyhøj", "Fail", "2031-03-04")
    assert facts["Driver’s eye"].startswith("2.75 m above rail, 0.00 m right")
    assert facts["Board offset"] == "Not stated for 2 of 3 boards: 2.50 m is assumed."
    assert "1 of 2 tracks" in facts["Speeds"]
    assert facts["tracks.csv"] == "ab" * 32
    assert all("Verdict: Fail" in sheet.oddFooter.left.text for sheet in book)


def test_overridden_settings_and_a_partial_survey_are_stated(line, tmp_path):
    changed = replace(
        line,
        settings={"sight.eye_height": 2.4},
        local_settings=(LocalSetting(Stretch("1", 100, 2000), "catenary_distance", 106.0),),
        surveyed=(Stretch("2", 5, 900),),
    )
    facts = front(written(check(changed), tmp_path))
    assert facts["Eye height"] == "2.4 m (default: 2.75 m)"
    assert (
        facts["Distance after a catenary section"] == "106 m (default: 190 m) on track 1 from 10+100.000 to 12+000.000"
    )
    assert "track 2 from 30+005.000 to 30+900.000" in facts["Obstacles"]


def test_users_text_stays_text(awkward_report, awkward_names, tmp_path):
    book = written(awkward_report, tmp_path)
    assert columns(book["Marker boards"], "Name", "Track") == [(name, "007") for name in awkward_names]
    assert (front(book)["Project"], front(book)["Description"]) == ("&P <i>{Køge}</i>", "=A1 <br/> blåbær")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or (cell.hyperlink and cell.hyperlink.target)]


def test_the_same_report_gives_the_same_bytes(report, tmp_path):
    for folder in tmp_path / "a", tmp_path / "b":
        folder.mkdir()
        for suffix in ".xlsx", ".pdf", ".csv":
            write_track_data(check(report.project), folder / f"data{suffix}", date=DATE)
    first, second = ({file.name: file.read_bytes() for file in (tmp_path / name).iterdir()} for name in "ab")
    assert first == second


def test_a_missing_folder_is_bad_input(report, tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write_track_data(report, tmp_path / "absent" / "data.xlsx")


def test_very_many_passes_are_counted_by_rule_and_the_front_sheet_says_so(book, report, tmp_path, monkeypatch):
    assert "Findings by rule" not in book
    monkeypatch.setattr("lineside.reports.track_data.workbook.MOST_PASSES", 1)
    short, every = written(report, tmp_path), rows(book["Findings"])
    assert rows(short["Findings"]) == [row for row in every if row["Status"] != "Pass"]
    counted = [
        (row["Rule"], status)
        for row in rows(short["Findings by rule"])
        for status in list(row)[1:]
        for _ in range(row[status])
    ]
    assert sorted(counted) == sorted((row["Rule"], row["Status"]) for row in every)
    assert "not listed" in front(short)["Remarks"]


def test_a_setting_with_an_empty_default_says_that_it_has_none(line, tmp_path):
    outline = "1.6 0; 1.9 1.2; 1 4.8"
    facts = front(written(check(replace(line, settings={"clearance_gauge": outline})), tmp_path))
    assert facts["Clearance gauge"] == f"{outline} (default: not set)"

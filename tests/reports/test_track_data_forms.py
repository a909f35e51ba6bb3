"""The track data in each form, read back with other libraries and compared with the model."""

import csv
import datetime
import re
from dataclasses import replace

import openpyxl
import pdfplumber
import pyproj
import pytest

from building import add, change, named, project, straight, track
from lineside.design.revisions.issue import with_revision
from lineside.errors import InputError
from lineside.model import edits
from lineside.model.kinds import Balise, Platform, StoppingMarker, Tunnel
from lineside.model.kinds.places import StaffCrossing, StaffCrossingSignal
from lineside.model.position import Direction, Side
from lineside.reports.tables.track_tables import tables
from lineside.reports.track_data import write_track_data
from lineside.reports.track_data.contents import track_data
from lineside.rules.engine.checker import check
from lineside.rules.engine.dispensations import new_dispensation

DATE = datetime.date(2031, 3, 4)


@pytest.fixture(scope="module")
def full(line):
    """Track 1 has a platform whose reference is at 1980 m, just before its break."""
    made = add(line, Platform, "PL_1", 1800, end=1980.0, side=Side.RIGHT)
    made = add(made, StoppingMarker, "SM_up", 1973.5, direction=Direction.UP, side=Side.RIGHT, marker="4")
    made = add(made, StoppingMarker, "SM_down", 1804.25, direction=Direction.DOWN, side=Side.LEFT, marker="S")
    made = add(made, StaffCrossing, "SC_1", 600, signalled=True)
    for name, side in ("SG_a", Side.LEFT), ("SG_b", Side.RIGHT):
        made = add(made, StaffCrossingSignal, name, 601, serves="SC_1", side=side)
    return check(replace(made, settings={"reference_at_north_end": True}))


def picked(report, name, *titles):
    (table,) = (table for table in tables(report) if table.name == name)
    cells = [[row[table.headers.index(title)] for title in titles] for row in table.rows]
    return [tuple(round(cell, 3) if isinstance(cell, float) else cell for cell in row) for row in cells]


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_distances_from_the_reference_are_true_lengths_on_both_sides_and_over_a_break(full):
    titles = "Mileage", "Reference location", "Distance from reference (m)", "Direction from reference"
    assert picked(full, "balise", *titles, "Side", "Offset (m)") == [("12+260.125", "PL_1", 230.125, "up", "centre", 0)]
    assert picked(full, "marker_board", *titles) == [
        ("11+540.250", "PL_1", 439.75, "down"),
        ("30+830.000", None, None, None),
    ]


def test_vital_speeds_stopping_points_and_crossing_signals(full):
    assert picked(full, "speeds", "Line speed (km/h)", "Vital speed (km/h)") == [
        (60, 72),
        (100, 112),
        (None, None),
        (80, 92),
    ]
    assert picked(
        full, "derived_stopping_points", "Name", "Train length (m)", "Platform", "Before platform end (m)"
    ) == [
        ("SM_up", 83.78, "PL_1", 6.5),
        ("SM_down", 167.56, "PL_1", 4.25),
    ]
    assert picked(full, "staff_crossing", "Signals") == [("SG_a, SG_b",)]


def test_fouling_points_have_their_own_coordinates():
    report = check(project(straight(), track("2", [(1000, 0), (1200, 20)])))
    (_, along, east, north), (_, leg, x, y) = picked(
        report, "fouling_points", "Track", "Toe to fouling point (m)", "Easting (m)", "Northing (m)"
    )
    assert (east, north) == pytest.approx((1000 + along, 0), abs=1e-3)
    assert (x, y) == pytest.approx((1000 + leg * 200 / 200.9975, leg * 20 / 200.9975), abs=2e-3)


@pytest.mark.parametrize(("east", "north", "zone"), [(720_000, 6_175_000, 2197), (550_000, 6_220_000, 2196)])
def test_danish_coordinates_are_in_their_own_kp2000_zone(east, north, zone):
    made = project(track("1", [(east, north), (east + 900, north)]), crs="EPSG:25832")
    report = check(add(made, Balise, "FB", 123.0))
    expected = pyproj.Transformer.from_crs(25832, zone, always_xy=True).transform(east + 123, north)
    ((x, y, crs),) = picked(report, "balise", "Easting (m)", "Northing (m)", "CRS")
    assert ((x, y), crs) == (pytest.approx(expected, abs=1e-3), f"EPSG:{zone}")
    assert "KP2000, but" not in str(track_data(report, DATE).front)


@pytest.mark.parametrize(
    ("crs", "north"), [("EPSG:25832", 6_700_000), ("", 0), ("+proj=utm +zone=32 +ellps=bessel", 6_175_000)]
)
def test_coordinates_that_cannot_be_converted_say_so(crs, north):
    report = check(add(project(track("1", [(600_000, north), (600_900, north)]), crs=crs), Balise, "FB", 5))
    ((x, y, stated),) = picked(report, "balise", "Easting (m)", "Northing (m)", "CRS")
    assert (x, y) == (600_005, north)
    assert "EPSG:219" not in stated
    assert "KP2000, but" in str(track_data(report, DATE).front)


def test_changes_and_dispensations(line, report):
    later = with_revision(report, "A", "2031-01-01")
    later = add(change(later, "MB_Down", offset=3.3), Balise, "FB_2", 77)
    later = edits.delete(later, [named(later, "FB_1").id])
    failing = next(each for each in report.findings if each.rule == "2.3.3-2" and each.measured == 185.25)
    words = {"reference": "D-7", "reason": "Rock", "approver": "QA", "date": "2031-02-02"}
    grant = new_dispensation(line, report.subject(failing.object_id), failing, report.of(failing.object_id), **words)
    after = check(replace(later, dispensations=(grant,)))
    assert picked(after, "balise", "Name", "Since last revision") == [("FB_2", "new")]
    assert [bool(word) for (word,) in picked(after, "marker_board", "Since last revision")] == [False, True]
    assert picked(after, "removed", "Name", "Mileage") == [("FB_1", "12+260.125")]
    assert picked(after, "dispensations", "Reference", "Object", "Measured", "Required") == [
        ("D-7", "MB_Up", 185.25, 190)
    ]


def test_the_workbook_and_the_csv_files_hold_every_cell(full, tmp_path):
    for suffix in ".xlsx", ".csv":
        write_track_data(full, tmp_path / f"data{suffix}", date=DATE)
    sheets = openpyxl.load_workbook(tmp_path / "data.xlsx").worksheets[2:]
    for table, sheet in zip((table for table in tables(full) if table.rows), sheets, strict=True):
        (header, *cells), (titles, *texts) = sheet.values, read_csv(tmp_path / f"data-{table.name}.csv")
        assert list(header) == titles == table.headers
        assert len(set(header)) == len(header)
        assert sheet.freeze_panes == "B2"
        for row in zip(table.rows, cells, texts, strict=True):
            for value, cell, text in zip(*row, strict=True):
                if isinstance(value, int | float):
                    assert (cell, float(text)) == pytest.approx((value, value), abs=5.1e-4)
                else:
                    assert (cell or "") == text == (value or "")
    assert ["Track data", "Verdict", "Fail"] in read_csv(tmp_path / "data.csv")


def test_the_pdf_prints_each_row_in_order_and_nothing_off_the_page(full, tmp_path):
    write_track_data(full, tmp_path / "data.pdf", date=DATE)
    with pdfplumber.open(tmp_path / "data.pdf") as pdf:
        pages = [page.extract_text() for page in pdf.pages]
        assert all(30 < char["x0"] < page.width - 30 for page in pdf.pages for char in page.chars)
    assert "Open failures" in pages[0]
    assert all("Verdict: Fail" in page and "2031-03-04" in page for page in pages)
    text = "\n".join(pages)
    assert "MB_Up 1 11+540.250 1540.250 PL_1 439.750 down up right 3.1 2.2 0.6" in text
    assert "MB_Down 2 30+830.000 830.000 down left 2.5" in text
    assert "FB_1 1 12+260.125 2210.125 PL_1 230.125 up" in text
    assert "1540.250 96.900" in text


def test_users_text_stays_text_in_the_pdf_and_starts_no_formula_in_csv(awkward_report, awkward_names, tmp_path):
    report = check(add(awkward_report.project, Balise, "a;=1+2", 5, "007"))
    for suffix in ".pdf", ".csv":
        write_track_data(report, tmp_path / f"data{suffix}", date=DATE)
    with pdfplumber.open(tmp_path / "data.pdf") as pdf:
        page = next(text for page in pdf.pages if "Marker boards (1/" in (text := page.extract_text()))
    assert all(name in page for name in awkward_names)
    header, *boards = read_csv(tmp_path / "data-marker_board.csv")
    assert [row[0].removeprefix("'") for row in boards] == awkward_names
    assert boards[0][header.index("Northing (m)")] == "-2.500"
    cells = [
        part for file in tmp_path.glob("*.csv") for row in read_csv(file) for cell in row for part in cell.split(";")
    ]
    assert not [cell for cell in cells if re.match(r"[=+@-]", cell) and not re.fullmatch(r"-\d+(\.\d+)?", cell)]


def test_a_failed_csv_export_leaves_the_folder_as_it_was(report, full, tmp_path):
    write_track_data(report, tmp_path / "data.csv", date=DATE)
    (tmp_path / "data-findings.csv").unlink()
    (tmp_path / "data-findings.csv").mkdir()
    before = {file: file.is_file() and file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(InputError, match=r"data-findings\.csv: cannot be written"):
        write_track_data(full, tmp_path / "data.csv", date=DATE)
    assert {file: file.is_file() and file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_later_csv_export_empties_the_file_of_a_kind_that_is_gone(line, report, tmp_path):
    write_track_data(check(add(line, Tunnel, "TU", 5, end=50.0)), tmp_path / "data.csv", date=DATE)
    assert len(read_csv(tmp_path / "data-tunnel.csv")) == 2
    write_track_data(report, tmp_path / "data.csv", date=DATE)
    assert len(read_csv(tmp_path / "data-tunnel.csv")) == 1


def test_an_unknown_ending_is_bad_input(report, tmp_path):
    with pytest.raises(InputError, match=r"\.xlsx, \.pdf or \.csv"):
        write_track_data(report, tmp_path / "data.ods")

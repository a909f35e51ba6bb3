"""The places that the track data works out for the train control, and the index that leads to them."""

import math

import openpyxl
import pytest

from building import add, project, straight, track
from lineside.model.kinds import BufferStop, MarkerBoard, Platform, StoppingMarker
from lineside.model.kinds.places import StaffCrossing, StaffCrossingSignal
from lineside.model.kinds.points import Points
from lineside.reports.tables.track_tables import tables
from lineside.reports.track_data import write_track_data
from lineside.rules.engine.checker import check
from pdf_text import page_texts


def picked(made, name, *titles):
    (table,) = (table for table in tables(check(made)) if table.name == name)
    return [tuple(row[table.headers.index(title)] for title in titles) for row in table.rows]


def test_a_diamond_has_a_fouling_point_on_each_arm():
    made = project(straight(length=1000), track("2", [(300, -20), (700, 20)]))
    found = picked(made, "fouling_points", "Track", "Distance along track (m)")
    reach, middle = 4 / math.sin(math.atan(0.1)), math.hypot(200, 20)
    assert [name for name, _ in sorted(found)] == ["1", "1", "2", "2"]
    expected = [500 - reach, 500 + reach, middle - reach, middle + reach]
    assert [at for _, at in sorted(found)] == pytest.approx(expected, abs=0.3)


def test_undrawn_trap_points_have_a_toe_that_is_a_reference_location():
    made = add(add(project(straight()), Points, "Trap", 400, trap=True), MarkerBoard, "MB", 370, direction="up")
    assert picked(made, "switch_toes", "Points", "Mileage", "Trap points") == [("Trap", "0+400.000", "Yes")]
    assert picked(made, "marker_board", "Reference location", "Distance from reference (m)") == [("Trap", 30)]


def test_a_stopping_point_is_located_at_the_nominal_stop():
    made = add(project(straight()), Platform, "PL", 1000, end=1200.0, side="right")
    made = add(made, StoppingMarker, "S", 1193, direction="up", marker="S", nominal=5.0)
    titles = "Mileage", "Easting (m)", "Distance from reference (m)"
    assert picked(made, "derived_stopping_points", *titles) == [("1+195.000", 1195, 195)]


@pytest.mark.parametrize("way", ["up", "down"])
@pytest.mark.parametrize(
    ("stop", "rated", "chosen"),
    [(10, 15, 19), (24.9, 15, 4.1), (25, 15, None), (2, 15, 24.16), (0.5, 15, None), (10, None, None)],
)
def test_the_virtual_buffer_is_put_at_the_advised_distance_if_that_is_allowed(way, stop, rated, chosen):
    end, sign = (2998, 1) if way == "up" else (2, -1)
    made = add(project(straight(speed=40, start=1000)), BufferStop, "BS", end, direction=way, rated_speed=rated)
    made = add(made, MarkerBoard, "MB", end - sign * 900, direction=way)
    made = add(made, StoppingMarker, "S", end - sign * stop, direction=way, marker="S")
    ((behind, mileage, remark),) = picked(
        made, "derived_virtual_buffers", "Chosen behind the buffer stop (m)", "Mileage", "Remarks"
    )
    if chosen is None:
        assert (behind, mileage) == (None, None) and remark
    else:
        assert behind == pytest.approx(chosen, abs=0.011)
        assert float(mileage.replace("+", "")) == pytest.approx(1000 + end + sign * behind, abs=0.001)


def test_each_track_of_a_signalled_crossing_has_a_run_authorisation_zone():
    made = add(project(straight(), straight("2", y=4.5)), StaffCrossing, "Plain", 100)
    made = add(add(made, StaffCrossing, "SC", 500), StaffCrossingSignal, "Far", 500, "2", serves="SC", side="left")
    ((remark,),) = picked(made, "derived_run_authorisation_zones", "Remarks")
    assert "track 2, which has no zone" in remark
    made = add(made, StaffCrossing, "SC", 501, "2")
    assert picked(made, "derived_run_authorisation_zones", "Track", "From mileage", "To mileage") == [
        ("1", "0+498.500", "0+501.500"),
        ("2", "0+499.500", "0+502.500"),
    ]


@pytest.mark.slow
def test_the_index_leads_to_every_table_that_has_rows(report, tmp_path):
    write_track_data(report, tmp_path / "data.xlsx")
    index, front, *sheets = openpyxl.load_workbook(tmp_path / "data.xlsx").worksheets
    links = [cell.hyperlink.location for cell in index["A"] if cell.hyperlink]
    assert [link.removesuffix("!A1").strip("'") for link in links] == [sheet.title for sheet in (front, *sheets)]
    listed = dict(index.values)
    assert all(listed[sheet.title] == sheet.max_row - 1 > 0 for sheet in sheets)
    assert "Platforms" in listed["Empty, and left out"]
    write_track_data(report, tmp_path / "data.pdf")
    pages = page_texts(tmp_path / "data.pdf")
    page = next(number for number, text in enumerate(pages, 1) if text.startswith("Gradients"))
    assert f"Gradients 3 {page} " in pages[0]

"""Arna station, from the files as they were delivered to a route book."""

import pdfplumber
import pytest
import shapely
from PySide6.QtCore import QPointF

from building import shared


def test_arna_goes_from_raw_files_to_a_route_book(user, tmp_path):
    folder = shared("data", "arna-landxml")
    design, signals = "LandXML-example-with-chain-break.xml", "arna-signals-example.kof"

    def tried(dialog):
        user.qtbot.waitUntil(lambda: dialog.is_current, timeout=60_000)

    def pick(dialog):
        dialog.setDirectory(str(folder))
        user.naming(f'"{design}" "{signals}"')(dialog)

    def correct(dialog):
        tried(dialog)
        user.click(dialog.crs.field)
        user.press("Down")  # the likeliest
        tried(dialog)
        assert dialog.crs.code == "EPSG:25832" and "Bergen" in dialog.crs.currentText()
        user.press("Return")
        assert signals in dialog.problem.text() and "EPSG:5105" in dialog.form.crs.field.placeholderText()
        assert "EPSG:25832" in dialog.refusal.text() and dialog.height() <= 700
        # Two of the signals stand beyond these tracks, so all are taken as things in the way.
        user.press("Alt+H")
        for _ in range(dialog.form.holds.findData("obstacles")):
            user.press("Down")
        tried(dialog)
        user.press("Alt+C")
        user.type("EPSG:25832")
        tried(dialog)
        assert not dialog.outcome.problems
        user.push(dialog, "Import")

    with user.answering(pick, correct):
        user.press("Ctrl+I")
    project = user.session.project
    assert (project.crs, len(project.tracks), len(project.obstacles)) == ("EPSG:25832", 8, 4)
    assert project.obstacles[0].geometry.coords[0] == pytest.approx((306110.190, 6703666.598))
    assert user.window.remarks.isVisible() and "states EPSG:5105" in user.window.remarks.item(0).text()
    remarks = user.window.remarks
    user.click(remarks.viewport(), QPointF(remarks.visualItemRect(remarks.item(0)).center()))
    assert user.window.plan.middle == pytest.approx(
        shapely.box(*shapely.total_bounds([o.geometry for o in project.obstacles])).centroid.coords[0]
    )
    with user.answering(user.naming(tmp_path / "book.pdf")):
        user.press("Ctrl+P")
    with pdfplumber.open(tmp_path / "book.pdf") as pdf:
        assert any("INBOUND" in page.extract_text() for page in pdf.pages)

    def offered_again(dialog):
        assert (dialog.form.holds.currentData(), dialog.form.crs.code) == ("obstacles", "EPSG:25832")
        tried(dialog)
        user.press("Esc")

    with user.answering(user.naming(folder / signals), offered_again):
        user.press("Ctrl+I")

"""Previewing each deliverable, and saving the one on show."""

import zipfile

import pytest

from building import add, project, straight
from lineside.exports.options import CHANGED, DATE, REVISION
from lineside.model.kinds import MarkerBoard
from lineside.reports.changes.issuing import issue_revision
from lineside.rules.engine.checker import check


def test_preview_each_and_save_what_is_shown(user, qtbot, tmp_path):
    user.start_with(add(project(straight()), MarkerBoard, "MB_1", 900, direction="up", side="right"))
    shown = {}

    def work(dialog):
        for flag in "route-book", "vtd", "materials", "gis", "dxf", "setting-out":
            user.pick_export(dialog, flag)
            shown[flag] = dialog.proof
        assert dialog.verdict.text() == "Verdict: Fail"
        user.click(dialog.fields[DATE])
        user.type("soon")
        assert not dialog.save_button.isEnabled()
        qtbot.waitUntil(lambda: "not a date" in dialog.preview.message.text())
        user.type("2031-05-17")
        qtbot.waitUntil(dialog.save_button.isEnabled)
        shown["saved"] = dialog.proof
        assert dialog.preview.sheets.currentWidget().item(0, 0).text() == "MB_1"
        user.push(dialog, "Save…")

    with user.answering(work, user.naming(tmp_path / "pegs.csv")):
        user.press("Ctrl+Shift+E")
    assert shown["route-book"].pages > 1
    assert ["marker_board", "1"] in shown["gis"].sheets[0].rows
    assert ["MARKER_BOARD", "1"] in shown["dxf"].sheets[0].rows
    assert (tmp_path / "pegs.csv").read_bytes() == shown["saved"].files[".csv"]
    assert b"2031-05-17" in shown["saved"].files[".csv"]


@pytest.mark.slow
def test_a_deliverable_is_limited_to_what_has_changed(user):
    made = add(project(straight()), MarkerBoard, "MB_1", 900, direction="up", side="right")
    user.start_with(add(issue_revision(check(made), "A", "2026-01-01"), MarkerBoard, "MB_2", 1900, direction="up"))

    def work(dialog):
        assert dialog.fields[CHANGED].isVisible()
        dialog.fields[CHANGED].click()
        user.pick_export(dialog, "setting-out")
        assert dialog.fields[REVISION].isEnabled()
        assert [row[0] for row in dialog.proof.sheets[0].rows[1:]] == ["MB_2"]
        user.push(dialog, "Cancel")

    with user.answering(work):
        user.choose("export")


@pytest.mark.slow
def test_the_preset_saves_every_document_of_an_issue(user, tmp_path):
    user.start_with(add(project(straight()), MarkerBoard, "MB_1", 900, direction="up", side="right"))

    def work(dialog):
        user.pick_export(dialog, "issue")
        assert ["Route book", "route book.pdf"] in dialog.proof.sheets[0].rows
        user.push(dialog, "Save…")

    with user.answering(work, user.naming(tmp_path / "A.zip")):
        user.choose("export")
    with zipfile.ZipFile(tmp_path / "A.zip") as archive:
        assert {"route book.pdf", "track data.xlsx", "sighting forms.pdf"} < set(archive.namelist())
        assert b"MB_1" in archive.read("setting-out.csv")

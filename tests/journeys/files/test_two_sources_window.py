"""Joining a schematic railML to surveyed tracks in the window."""

import csv
import shutil

import openpyxl
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QCheckBox

from building import shared
from driving import assert_visible
from lineside.formats.survey.loader import open_path
from lineside.model.kinds import AxleCounter, MarkerBoard
from lineside.model.kinds.base import State
from lineside.model.kinds.signals import Signal
from lineside.ui.dialogs.import_wizard.dialog import book_entries


def importing(user, paths, correct):
    def tried(dialog):
        user.qtbot.waitUntil(lambda: dialog.is_current, timeout=60_000)
        user.qtbot.wait(20)  # for the layout

    def pick(dialog):
        dialog.setDirectory(str(paths[0].parent))
        user.naming(" ".join(f'"{path.name}"' for path in paths))(dialog)

    def answer(dialog):
        tried(dialog)
        correct(dialog)
        tried(dialog)
        user.push(dialog, "Import")

    with user.answering(pick, answer):
        user.press("Ctrl+I")
    user.settle()
    return user.session.project


@pytest.mark.slow
def test_the_wizard_asks_which_track_is_which(user, tmp_path):
    tracks = "".join(
        f'<track id="{name}"><trackTopology><trackBegin pos="0" absPos="1000"/><trackEnd pos="3000" absPos="4000"/>'
        f'</trackTopology><ocsElements><trainDetectionElements><trainDetector id="T{name}" pos="1500"/>'
        "</trainDetectionElements></ocsElements></track>"
        for name in "AB"
    )
    (tmp_path / "line.railml").write_text(
        f"<railml><infrastructure><tracks>{tracks}</tracks></infrastructure></railml>"
    )
    rows = "".join(f"{name},{x},{y},2+000\n" for name, y in (("North", 0), ("South", -5)) for x in (0, 1000))
    (tmp_path / "tracks.csv").write_text("track,x,y,start_mileage\n" + rows)

    def answer(dialog):
        assert "North" in dialog.summary.text()
        (box,) = dialog.matches.boxes.values()
        assert_visible(box)
        user.pick(box, "B")

    project = importing(user, [tmp_path / "line.railml", tmp_path / "tracks.csv"], answer)
    assert project.place(user.item("TA")) == pytest.approx((500, -5))
    assert project.place(user.item("TB")) == pytest.approx((500, 0))


@pytest.mark.slow
def test_arna_keeps_its_counters_and_gets_boards_for_its_signals(user, tmp_path):
    delivered = shared("cases", "real", "arna", "tracks.xml"), shared("data", "railml-norway", "arna.railml")
    files = [shutil.copy(path, tmp_path / path.name) for path in delivered]

    def state_the_rest(dialog):
        assert not dialog.matches.isVisible()
        assert "OUTBOUND is the schematic's SP1-ULRIKKEN" in dialog.remarks.toPlainText()
        user.click(dialog.crs.field)
        user.type("EPSG:25832")
        user.pick(dialog.book, next(title for title, name in book_entries() if name == "bane-nor"))

    def with_boards(dialog):
        tick = dialog.propose.findChild(QCheckBox)
        user.click(tick, QPoint(8, tick.height() // 2))
        user.push(dialog, "Preview")

    joined = importing(user, files, state_the_rest)
    counters, signals = joined.objects.every(AxleCounter), joined.objects.every(Signal)
    assert (len(counters), len(signals), {item.state for item in joined.objects}) == (68, 26, {State.EXISTING})

    with user.answering(with_boards, user.pushing("Equip")):
        user.press("Ctrl+Shift+B")
    user.settle()
    design = user.session.project
    assert [design.objects[counter.id] for counter in counters] == counters
    assert {design.objects[signal.id].state for signal in signals} == {State.REMOVE}
    boards = design.objects.every(MarkerBoard)
    surveyed = [board for board in boards if design.has_geometry(board.position.track)]
    assert 0 < len(surveyed) < len(boards)

    def set_out(dialog):
        user.pick_export(dialog, "setting-out")
        user.push(dialog, "Save…")

    with user.answering(set_out, user.naming(tmp_path / "pegs.csv")):
        user.press("Ctrl+Shift+E")
    for key, name in ("Ctrl+E", "tables.xlsx"), ("Ctrl+S", "arna.gpkg"):
        with user.answering(user.naming(tmp_path / name)):
            user.press(key)
    pegs = list(csv.DictReader((tmp_path / "pegs.csv").read_text("utf-8-sig").splitlines()))
    assert sorted(peg["name"] for peg in pegs if peg["kind"] == "marker_board") == sorted(b.name for b in surveyed)
    assert all(design.has_geometry(peg["track"]) for peg in pegs)
    sheets = [list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "tables.xlsx")]
    header, *rows = next(rows for rows in sheets if len(rows) == len(boards) + 1 and "Easting (m)" in rows[0])
    assert sum(row[header.index("Easting (m)")] is not None for row in rows) == len(surveyed)
    assert open_path(tmp_path / "arna.gpkg").project.schematic_tracks == design.schematic_tracks

from dataclasses import replace

import pdfplumber
import pytest
import shapely
from PySide6.QtWidgets import QLabel

from building import add, project, straight
from lineside.model.findings import Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.panels.record_list import RecordList


@pytest.mark.slow
def test_a_board_is_measured_rejected_moved_and_printed(user, tmp_path):
    made = add(project(straight(), surveyed=()), MarkerBoard, "MB", 1000, direction="up", side="right")
    user.start_with(add(made, MarkerBoard, "MB_Far", 2500, direction="up", side="right"))
    user.session.select([user.item("MB").id])
    user.settle()
    records = user.window.side_panel.findChild(RecordList)

    def status():
        user.settle()
        found = user.session.findings_of(user.item("MB").id)
        return next(each.status for each in found if each.topic is Topic.VISIBILITY)

    def push(parent, text):
        if not records.isVisible():
            user.click(user.window.side_panel.site_button)
        user.push(parent, text)

    def measure(dialog):
        user.type("255,5")
        user.press("Return")
        assert "names are missing" in dialog.problem.text()
        user.click(dialog.names)
        user.type("<b>Survey team")
        user.press("Return")

    def reject(dialog):
        user.press("End")
        user.click(dialog.names)
        user.type("Committee")
        user.press("Return")

    with user.answering(measure):
        user.choose("record_measurement")
    assert status() is Status.PASS
    hut = Obstacle("hut", shapely.box(900, -6, 905, -1), height=4)
    user.session.edit("A hut", replace(user.session.project, obstacles=(hut,)))
    assert status() is Status.REVIEW
    plan, sight = user.window.plan, user.session.sighted_finding().sight
    plan.look_at(*sight.eye, 1.0)
    plan.picture()
    assert abs(sight.distance - (1000 - sight.eye[0])) < 0.1
    rings = [label[1] for label in plan.labels.placed if " from " in label[1]]
    assert rings == [f"Calculated sight line from {sight.distance:.1f} m"], "the ring is not where it was measured"
    user.push(user.window.side_panel, "On site (1)")
    assert any("have changed" in label.text() and label.isVisible() for label in records.findChildren(QLabel))
    with user.answering(user.typing("256")):
        push(records.rows[0], "Change…")
    assert status() is Status.REVIEW

    def confirm(dialog):
        user.click(dialog.renew)
        user.push(dialog, "Record")

    with user.answering(confirm):
        push(records.rows[0], "Change…")
    assert status() is Status.PASS
    for _ in range(3):
        user.choose("undo")
    user.enter("height", "2.4")
    assert status() is Status.NOT_CHECKED
    assert any("Out of date" in label.text() for label in records.rows[0].findChildren(QLabel))
    with user.answering(user.typing("256")):
        push(records.rows[0], "Change…")
    assert status() is Status.NOT_CHECKED
    user.choose("undo")
    user.choose("undo")
    assert status() is Status.PASS
    with user.answering(reject):
        push(records, "Decision…")
    assert status() is Status.FAIL

    def export_selected(dialog):
        user.pick_export(dialog, "sighting")
        user.click(dialog.selected_only)
        user.qtbot.waitUntil(dialog.save_button.isEnabled, timeout=60_000)
        user.push(dialog, "Save…")

    with user.answering(export_selected, user.naming(tmp_path / "forms.pdf")):
        user.choose("export")
    with pdfplumber.open(tmp_path / "forms.pdf") as pdf:
        text = " ".join(page.extract_text() for page in pdf.pages)
    assert all(words in text for words in ("255.5", "Rejected", "<b>Survey team"))
    assert "MB_Far" not in text

    push(records.rows[1], "Remove")
    assert status() is Status.PASS
    user.choose("undo")
    assert status() is Status.FAIL

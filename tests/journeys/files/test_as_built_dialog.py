from dataclasses import replace

import shapely
from PySide6.QtWidgets import QLabel

from building import add, named, project, straight
from lineside.model.kinds import Balise
from lineside.model.records.site_records import AsBuiltPoint
from lineside.ui.panels.record_list import RecordList


def test_measured_points_are_compared_saved_and_taken_in_one_step(user, tmp_path):
    design = project(straight())
    for name, distance in ("A", 1000), ("B", 1006), ("C", 2000):
        design = add(design, Balise, name, distance)
    user.start_with(design)
    (tmp_path / "measured.csv").write_text("name,x,y\nA,1000.7,0\n17,1005.9,0.05\n<b>,1500,3\n")

    def look(dialog):
        row = dialog.rows.topLevelItem(0)
        assert [row.text(column) for column in (0, 1, 4)] == ["Fail", "A", "+0.700"]
        user.click(dialog.rows.viewport(), dialog.rows.visualItemRect(row).center())
        assert "0.7 m off along" in dialog.reason.text()
        dialog.grab().save(str(tmp_path / "dialog.png"))
        user.push(dialog, "Save the report…")
        user.push(dialog, "Take the measured positions into the project")

    with user.answering(user.naming(tmp_path / "measured.csv"), look, user.naming(tmp_path / "r.xlsx")):
        user.choose("as_built")
    assert (tmp_path / "r.xlsx").is_file()
    assert [user.mileage(name) for name in "ABC"] == ["1+000.700", "1+005.900", "2+000.000"]
    user.choose("undo")
    assert user.session.project.objects == design.objects


def test_recorded_points_are_compared_listed_and_removed(user, tmp_path):
    design = add(project(straight()), Balise, "A", 1000)
    point = AsBuiltPoint(named(design, "A").id, "A", shapely.Point(1000.1, 0), 0.9, "2026-05-04 13:20:05 UTC")
    user.start_with(replace(design, as_built_points=(point,)))
    (tmp_path / "measured.csv").write_text("name,x,y\nA,1000.1,0\n")

    def recorded(dialog):
        assert dialog.rows.topLevelItem(0).text(0) == "Not checked"
        user.push(dialog, "Compare a file instead…")

    def from_file(dialog):
        assert "Pass" in [dialog.rows.topLevelItem(row).text(0) for row in range(dialog.rows.topLevelItemCount())]
        dialog.reject()

    with user.answering(recorded, user.naming(tmp_path / "measured.csv"), from_file):
        user.choose("as_built")
    user.session.select([point.object_id])
    panel = user.window.side_panel
    if not panel.site_button.isChecked():
        user.click(panel.site_button)
    (row,) = panel.findChild(RecordList).rows
    assert "0.10 m from its designed place. Recorded to ±0.90 m" in row.findChild(QLabel).text()
    panel.grab().save(str(tmp_path / "panel.png"))
    user.push(row, "Remove")
    assert not user.session.project.as_built_points
    user.choose("undo")
    assert user.session.project.as_built_points == (point,)

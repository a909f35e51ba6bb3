"""A phone's latitude and longitude, typed in the window's boxes."""

import pyproj
import pytest
from PySide6.QtWidgets import QApplication

from building import add, project, track
from lineside.model.kinds import MarkerBoard
from lineside.ui.dialogs.go_to_dialog import GoToDialog
from lineside.ui.dialogs.stretch_rows import StretchRow

X, Y = pyproj.Transformer.from_crs(4258, 2196, always_xy=True).transform(8.6817, 55.7588)
LINE = project(track("1", [(X - 700, Y + 3), (X + 700, Y + 3)]), crs="EPSG:2196")
LINE = add(LINE, MarkerBoard, "MB", 100, direction="up", side="right")
PHONE = "55.7588, 8.6817"
THERE = pytest.approx(700, abs=0.001)


@pytest.mark.slow
def test_the_boxes_take_a_latitude_and_longitude(user):
    user.start_with(LINE)
    dialog = GoToDialog(user.window, user.session, "1")
    dialog.editor.show_value(PHONE)
    dialog.apply()
    assert dialog.place.distance == THERE

    user.go_to("MB")
    user.window.side_panel.form.focus_on("mileage")
    user.type(PHONE)
    user.press("Return")
    assert user.item("MB").position.distance == THERE

    with user.answering(user.typing(PHONE)):
        user.press("Ctrl+M")
    assert (user.session.subject.name != "MB", user.session.subject.position.distance) == (True, THERE)

    row = StretchRow(LINE, None, with_setting=False)
    row.end.setText(PHONE)
    assert row.stretch().end == THERE


@pytest.mark.slow
def test_a_table_takes_them_typed_or_pasted(user):
    user.start_with(LINE)
    pane = user.window.tables.objects
    dock = next(dock for dock in user.window.docks.values() if dock.isAncestorOf(pane))
    dock.show()
    dock.raise_()
    user.settle()
    cell = pane.rows.index(0, [column.name for column in pane.rows.columns].index("mileage"))
    assert not pane.rows.setData(cell, "55.8588, 8.6817")
    assert "m from track 1" in pane.problem.text()
    assert pane.rows.setData(cell, PHONE)
    assert user.item("MB").position.distance == THERE
    user.session.edit("Back", LINE)
    user.settle()
    user.click(pane.view, pane.view.visualRect(cell).center())
    QApplication.clipboard().setText("55°45'31.68\"N 8°40'54.12\"E")
    user.press("Ctrl+V")
    assert user.item("MB").position.distance == THERE

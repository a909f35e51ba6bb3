"""Corrections in the object table and the track tables, by mouse and keys."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from building import add, project, straight, track
from lineside.formats.tabular.sheets.sheet import SheetColumn
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import AxleCounter, Balise, BufferStop, CountDownBoard, MarkerBoard
from lineside.model.position import Direction
from lineside.model.track import SpeedRange
from lineside.ui.tables.model import TextRowModel
from lineside.ui.tables.view import TableView


def line(*tracks):
    made = add(project(*tracks or [straight()]), MarkerBoard, "MB_10", 1500, direction="up", side="right")
    made = add(made, MarkerBoard, "MB_2", 900, direction="up", side="right")
    made = add(made, CountDownBoard, "CD", 1100, direction="up", bars=3, serves="MB_10")
    return add(made, Balise, "=A1", 1000 / 3)


def number(pane, name):
    return [column.name for column in pane.rows.columns].index(name)


def column(pane, name):
    return [pane.rows.index(row, number(pane, name)).data() for row in range(pane.rows.rowCount())]


def click(user, pane, row, name, **more):
    index = pane.rows.index(row, number(pane, name))
    pane.view.scrollTo(index)
    user.click(pane.view, pane.view.visualRect(index).center(), **more)


def enter(user, pane, row, name, text):
    click(user, pane, row, name)
    user.press("F2")
    user.type(text)
    user.press("Return")
    user.settle()


def sort(user, pane, name):
    header = pane.view.horizontalHeader()
    user.click(header, QPoint(header.sectionViewportPosition(number(pane, name)) + 15, 8))


def track_table(user, name):
    tables = user.window.tables
    user.press("Ctrl+Shift+T")
    user.settle()
    bar = tables.tabs.tabBar()
    user.click(bar, bar.tabRect(tables.tabs.indexOf(tables.panes[name])).center())
    return tables.panes[name]


def findings(user, name, rule):
    return [each for each in user.session.findings_of(user.item(name).id) if each.rule == rule]


@pytest.fixture
def table(user):
    user.start_with(line())
    assert user.window.tables.objects.rows.rowCount() == 0  # hidden, it has done nothing
    user.press("Ctrl+T")
    user.settle()
    return user.window.tables.objects


def test_objects_sort_filter_and_share_the_selection(user, table):
    sort(user, table, "name")
    assert column(table, "name") == ["=A1", "CD", "MB_2", "MB_10"]
    assert column(table, "status")[2] == user.session.status_of(user.item("MB_2").id).label
    sort(user, table, "mileage")
    assert column(table, "name") == ["=A1", "MB_2", "CD", "MB_10"]
    click(user, table, 1, "name")
    assert user.session.subject.name == "MB_2"
    user.press("Ctrl+PgDown")
    assert table.view.chosen_keys() == [user.item("CD").id]
    user.click(table.search)
    user.type("mb_10")
    assert column(table, "name") == ["CD", "MB_10"]
    table.kinds.setFocus()
    user.press("Down")
    assert column(table, "name") == ["MB_10"]
    assert table.view.isColumnHidden(number(table, "bars"))


def test_objects_are_edited_and_deleted_in_named_steps(user, table):
    sort(user, table, "mileage")
    enter(user, table, 3, "mileage", "0+800")
    assert (user.mileage("CD"), user.session.history.undo_name) == ("0+400.000", "Move MB_10")
    assert column(table, "name") == ["=A1", "CD", "MB_10", "MB_2"]
    before = user.session.project
    enter(user, table, 2, "offset", "wide")
    assert "MB_10: 'wide' is not a number" in table.problem.text()
    assert user.session.project is before
    user.click(table.view.verticalHeader(), QPoint(5, 8))
    user.press("Del")
    assert column(table, "name") == ["CD", "MB_10", "MB_2"]
    user.press("Ctrl+Z")
    assert user.session.project is before
    assert len(column(table, "name")) == 4


def test_objects_go_to_a_spreadsheet_and_back(user, table):
    before, clipboard = user.session.project, QApplication.clipboard()
    user.press("Ctrl+A", "Ctrl+C")
    assert clipboard.text().startswith("name\tstatus\tkind")
    assert "\n'=A1\t" in clipboard.text()
    user.press("Ctrl+V")
    assert (user.session.project, table.problem.text()) == (before, "")

    rows = "name\tkind\ttrack\tmileage\nMB_2\tmarker_board\t1\t0+910\nAC\taxle_counter\t1\t{}\n"
    clipboard.setText(rows.format("9+000"))
    user.press("Ctrl+V")
    assert "row 3 (AC): mileage 9+000 is not on the track" in table.problem.text()
    assert user.session.project is before
    clipboard.setText(rows.format("0+915"))
    user.press("Ctrl+V")
    assert (user.mileage("MB_2"), user.mileage("AC")) == ("0+910.000", "0+915.000")

    click(user, table, 0, "offset")
    click(user, table, 2, "offset", keys=Qt.KeyboardModifier.ShiftModifier)
    clipboard.setText("3,1\r\n")
    user.press("Ctrl+V")
    assert column(table, "offset") == ["3.1", "3.1", "3.1", "", ""]
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.session.project is before


def test_findings_follow_a_corrected_speed_and_gradient(user):
    user.start_with(line(straight(speed=40)))
    (slow,) = findings(user, "MB_2", "2.3.4-1")
    speeds = track_table(user, "speeds")
    enter(user, speeds, 0, "speed", "70")
    assert findings(user, "MB_2", "2.3.4-1")[0].required > slow.required
    assert user.session.history.undo_name == "Speeds: change track 1"

    (level,) = findings(user, "MB_2", "2.3.4-1")
    gradients = track_table(user, "gradients")
    enter(user, gradients, 0, "gradient", "-30")
    assert column(gradients, "altitude") == ["10.000", "-80.000"]
    assert findings(user, "MB_2", "2.3.4-1")[0].required > level.required


def test_findings_follow_a_join_that_is_added_and_switched_off(user):
    made = line(straight(length=1501), track("2", [(1501.3, 0), (3000, 0)]))
    user.start_with(add(made, AxleCounter, "AC", 3, "2"))
    assert findings(user, "MB_10", "2.3.2-12")[0].status is Status.NOT_CHECKED
    joins = track_table(user, "joins")

    def fill_in(_dialog):
        user.type("1+501")
        user.press("Tab")
        user.type("2")
        user.press("Return")

    with user.answering(fill_in):
        user.push(joins, "Add…")
    assert column(joins, "gap") == ["0.300"]
    assert findings(user, "MB_10", "2.3.2-12")[0].cause == "AC"
    click(user, joins, 0, "joined")
    user.press("F2", "Down", "Return")
    user.settle()
    assert column(joins, "joined") == ["No"]
    assert findings(user, "MB_10", "2.3.2-12")[0].status is Status.NOT_CHECKED


def test_a_plain_table_sorts_and_copies(qtbot):
    rows = TextRowModel([SheetColumn("name", "Name"), SheetColumn("length", "Length", numeric=True)])
    view = TableView(rows)
    qtbot.addWidget(view)
    rows.show_rows([{"name": "@a", "length": "10"}, {"name": "b", "length": "9.5"}])
    view.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    view.copy()
    assert QApplication.clipboard().text().splitlines() == ["name\tlength", "b\t9.5", "'@a\t10"]


def test_a_hidden_table_that_has_fallen_behind_takes_no_paste(user):
    user.start_with(line())
    pane, session = user.window.tables.objects, user.session
    dock = next(dock for dock in user.window.docks.values() if dock.isAncestorOf(pane))
    dock.show()
    dock.raise_()
    user.settle()
    click(user, pane, 0, "name")
    pane.set_on_show(False)
    session.edit("Delete", edits.delete(session.project, pane.view.chosen_keys()))
    before = session.project
    QApplication.clipboard().setText("MB_3")
    pane.view.paste_wanted.emit()
    pane.view.delete_wanted.emit()
    assert session.project is before


def test_the_tracks_show_the_role_and_position_that_the_network_gives(user):
    one_way = (SpeedRange(0.0, 3000.0, 120.0), SpeedRange(400.0, 1400.0, 40.0, Direction.UP))
    stub = track("3", [(1000, 0), (1060, -6), (1400, -6)])
    user.start_with(line(straight(speeds=one_way), straight("2", y=4.5), stub))
    pane = track_table(user, "tracks")
    assert column(pane, "role") == ["", "", ""]
    assert column(pane, "role_in_use") == ["Main line", "Main line", "Main line, assumed"]
    assert column(pane, "position_in_use") == ["Right", "Left", "Single"]
    user.session.edit("Add", add(user.session.project, BufferStop, "BS", 399, "3", direction=Direction.UP))
    user.settle()
    assert column(pane, "role_in_use")[2] == "Dead end: give its role"
    assert column(track_table(user, "speeds"), "direction")[:2] == ["Both directions", "Up"]

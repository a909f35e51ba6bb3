"""Looking at a board's routes, and taking the derived tables along."""

import json

import openpyxl
from PySide6.QtWidgets import QApplication

from lineside.cli import main
from lineside.formats.project_file.store import save_project
from lineside.language import tr
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard
from lineside.rules.book import book_named
from rules.layout import Layout


def line(second=0):
    layout = Layout().put(MarkerBoard, -700, "MB_Li01").put(MarkerBoard, second, "MB_Li03").put(BufferStop, 1200, "BS")
    for at in -686, second + 14, 560:
        layout.put(AxleCounter, at)
    return layout.project()


def test_a_route_is_shown_with_its_overlap_and_never_stale(user, qtbot):
    window, pane = user.window, user.window.derived
    user.start_with(line())
    assert pane.derived is None, "a hidden panel does no work"
    user.session.select([user.item("MB_Li01").id])
    user.choose("board_routes")
    qtbot.waitUntil(lambda: bool(window.workspace.highlighted))
    (route,) = window.workspace.highlighted
    assert round(route.stretches[0].start) == 800
    assert route.beyond
    user.push(pane, "Copy")
    assert "MB_Li03" in QApplication.clipboard().text()

    user.session.edit("Move", line(30))
    assert (pane.rows.keys, window.workspace.highlighted) == ([], ())
    qtbot.waitUntil(lambda: bool(window.workspace.highlighted))
    assert round(window.workspace.highlighted[0].stretches[-1].end - route.stretches[-1].end) == 30
    user.settle()

    window.docks["diagram"].raise_()
    user.settle()
    shown = [view.picture().toImage() for view in (window.plan, window.diagram)]
    window.plan.setFocus()
    user.press("Esc")
    assert not window.workspace.highlighted
    assert all(view.picture().toImage() != was for view, was in zip((window.plan, window.diagram), shown, strict=True))


def test_every_table_can_be_chosen_filtered_and_clicked(user, qtbot):
    pane = user.window.derived
    user.start_with(line())
    user.choose("derived")
    for name in [*book_named("s-bane").tables, "possessions"]:
        pane.choice.setCurrentIndex(pane.choice.findData(name))
        qtbot.waitUntil(lambda: pane.derived is not None)
    user.click(pane.search)
    user.type("bs")
    assert pane.count.text() == "1 of 2"
    user.click(pane.view.viewport(), pane.view.visualRect(pane.rows.index(0, 0)).center().toPointF())
    assert [row.cells[:2] for row in user.window.workspace.highlighted] == [("MB_Li03", "BS")]


def test_the_command_and_the_workbook_hold_the_tables(tmp_path, capsys):
    path, workbook = str(tmp_path / "line.gpkg"), tmp_path / "data.xlsx"
    save_project(line(), tmp_path / "line.gpkg")
    assert main(["derive", path, "possessions", "--format", "json"]) == 0
    (table,) = json.loads(capsys.readouterr().out)["tables"]
    assert [row["cells"]["Length"] for row in table["rows"]] == [700, 1200]
    assert main(["derive", path]) == 0
    assert all(f"[{name}]" in out for out in [capsys.readouterr().out] for name in book_named("s-bane").tables)
    assert main(["derive", path, "nothing"]) == 2
    assert "possessions" in capsys.readouterr().err
    assert main(["export", path, "--vtd", str(workbook)]) == 0
    rows = list(openpyxl.load_workbook(workbook)[tr("Possession areas")].values)
    assert rows[1][:4] == ("MB_Li01", "MB_Li03", "Route", 700)

"""Issuing a revision, and seeing what has changed since."""

from lineside.formats.project_file.store import save_project
from lineside.model import edits
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.position import Position
from rules.layout import Layout


def test_issue_change_and_compare(user, qtbot, tmp_path):
    session, panel = user.session, user.window.revisions.panel
    user.start_with(Layout().put(MarkerBoard, 0, "MB_Li01").put(Balise, -60, "B1").put(Balise, 50, "B2").project())
    save_project(session.project, tmp_path / "old.gpkg")
    with user.answering(user.pushing("Issue")):
        user.choose("issue_revision")
    assert [each.name for each in session.project.revisions] == ["A"]
    user.choose("undo")
    assert session.project.revisions == ()
    user.choose("redo")
    user.choose("show_changes")
    qtbot.waitUntil(lambda: panel.summary.text() == "Nothing differs.")

    board, before = user.item("MB_Li01"), session.project
    later = edits.put(session.project, edits.moved(board, Position("1", board.position.distance + 30)))
    session.edit("Move", edits.delete(later, [user.item("B1").id]))
    assert panel.comparison is None, "nothing stale is shown"
    qtbot.waitUntil(lambda: panel.comparison is not None)
    assert [each.old.item.name for each in user.window.workspace.former] == ["B1", "MB_Li01"]
    row = panel.table.topLevelItem(0).child(1)
    was, now = (f"Track 1, {each.mileage(each.objects[board.id].position)}" for each in (before, later))
    cells = ["MB_Li01", "Mileage", was, now, "Moved 30.0 m along the track."]
    assert [row.text(column) for column in range(5)] == cells
    user.click(panel.table, panel.table.visualItemRect(row).center())
    assert session.selection == (board.id,)
    user.settle()
    user.window.grab().save(str(tmp_path / "changes.png"))

    with user.answering(user.naming(tmp_path / "old.gpkg")):
        user.push(panel, "Compare with a file…")
    qtbot.waitUntil(lambda: panel.comparison is not None)
    assert (panel.against.currentText(), len(panel.comparison.objects)) == ("old.gpkg", 2)
    user.window.docks["changes"].close()
    assert user.window.workspace.former == ()
    user.settle()

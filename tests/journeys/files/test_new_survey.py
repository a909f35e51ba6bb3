"""Replacing the survey under a design."""

from building import add, project, straight, track
from lineside.formats.project_file.store import save_project
from lineside.model.kinds import Balise
from lineside.ui.dialogs.resurvey_dialog import ResurveyList


def test_replace_look_and_undo(user, tmp_path):
    old = add(add(project(straight(), straight("2", y=4.5)), Balise, "B1", 500), Balise, "B2", 700, "2")
    user.start_with(old)
    save_project(project(track("1", [(-20, 0), (3000, 0)], speed=None)), tmp_path / "new.gpkg")

    def answer(dialog):
        assert not dialog.go.isEnabled()
        dialog.grab().save(str(tmp_path / "resurvey.png"))
        dialog.consent.setFocus()
        user.press("Space")
        user.push(dialog, "Replace")

    with user.answering(user.naming(tmp_path / "new.gpkg"), answer):
        user.choose("resurvey_files")
    assert user.item("B1").position.distance == 520
    listing = next(each for each in user.window.findChildren(ResurveyList) if each.isVisible())
    user.click(listing.rows.viewport(), listing.rows.visualItemRect(listing.rows.topLevelItem(1)).center())
    assert user.session.selection == (user.item("B1").id,)
    listing.close()
    user.choose("undo")
    assert user.session.project is old

from building import add, project, straight
from lineside.model.kinds import Balise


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

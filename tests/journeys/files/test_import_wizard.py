"""The import wizard, from the files as they were delivered."""

import shutil

import openpyxl
import pdfplumber
import pytest
import shapely
from PySide6.QtCore import QPointF

from building import project as made_up
from building import shared, straight
from driving import assert_visible, seen_part


def tried(user, dialog):
    user.qtbot.waitUntil(lambda: dialog.is_current, timeout=60_000)
    user.qtbot.wait(20)  # for the layout


def importing(user, paths, correct):
    def pick(dialog):
        dialog.setDirectory(str(paths[0].parent))
        user.naming(" ".join(f'"{path.name}"' for path in paths))(dialog)

    def answer(dialog):
        tried(user, dialog)
        correct(dialog)
        tried(user, dialog)
        user.push(dialog, "Import")

    with user.answering(pick, answer):
        user.press("Ctrl+I")
    return user.session.project


def rows(dialog):
    tops = [dialog.files.topLevelItem(row) for row in range(dialog.files.topLevelItemCount())]
    return {item.text(0): item for top in tops for item in (top, *map(top.child, range(top.childCount())))}


def account(dialog):
    return {name: (item.text(1), item.text(2)) for name, item in rows(dialog).items()}


def select(user, dialog, name):
    user.click(dialog.files, dialog.files.visualItemRect(rows(dialog)[name]).center())
    user.qtbot.wait(20)


def mapping(dialog):
    """Each column's list of meanings. All of them must be on the screen."""
    table = dialog.form.columns
    boxes = {table.item(row, 0).text(): table.cellWidget(row, 2) for row in range(table.rowCount())}
    for box in boxes.values():
        assert_visible(box)
        assert seen_part(box) == box.rect()
    return boxes


def test_a_danish_delivery_is_read_without_help(user):
    folder = shared("cases", "input", "column-mapping")

    def look(dialog):
        assert [account(dialog)[name][0] for name in ("opmaaling.csv", "hast.csv")] == ["Tracks", "Speeds"]
        select(user, dialog, "opmaaling.csv")
        assert [box.currentText() for box in mapping(dialog).values()] == ["track", "x", "y", "z"]
        select(user, dialog, "hast.csv")
        assert [box.currentText() for box in mapping(dialog).values()] == ["track", "from", "to", "speed"]
        for name in [name for name, (_, status) in account(dialog).items() if "Not read" in status]:
            select(user, dialog, name)  # a speed on track 2, which was not surveyed
            user.push(dialog, "Leave out")
            tried(user, dialog)
        assert account(dialog)["hast.csv"][1] == "Ready"

    project = importing(user, [folder / "opmaaling.csv", folder / "hast.csv"], look)
    assert (project.name, project.unread) == ("column-mapping", ())
    assert [each.speed for each in project.tracks["1"].speeds] == [60, 80, 90]


def test_an_unknown_heading_is_corrected_by_mouse(user, tmp_path):
    folder = shutil.copytree(shared("cases", "input", "column-mapping"), tmp_path / "Vestbanen")
    survey = folder / "opmaaling.csv"
    survey.write_bytes(survey.read_bytes().replace(b"Easting KP2000", b"Felt B"))

    def correct(dialog):
        select(user, dialog, "opmaaling.csv")
        assert "Refused" in account(dialog)["opmaaling.csv"][1]
        assert mapping(dialog)["felt_b"].currentText() == "Attribute only"
        user.pick(mapping(dialog)["felt_b"], "x")
        user.click(dialog.crs.field)
        user.type("EPSG:2197")
        user.press("Tab")
        tried(user, dialog)
        assert account(dialog)["opmaaling.csv"] == ("Tracks", "Ready")
        assert dialog.crs.currentText() == "EPSG:2197 (KP2000 Zealand)"
        assert "KP2000 Zealand" in dialog.summary.text()
        assert mapping(dialog)["felt_b"].currentText() == "x"
        dialog.grab().save(str(tmp_path / "mapping.png"))

    project = importing(user, [survey, folder / "hast.csv"], correct)
    assert (project.name, project.crs) == ("Vestbanen", "EPSG:2197")
    assert project.tracks["1"].line.point(0) == pytest.approx((532_000, 6_170_900))


def test_speeds_alone_are_speeds_and_go_into_the_open_project(user, tmp_path):
    (path := tmp_path / "a.csv").write_text("Spor;Fra km;Til km;Hastighed (km/t)\n1;0+000;3+000;70\n")

    def alone(dialog):
        tried(user, dialog)
        assert account(dialog)["a.csv"][0] == "Speeds"
        assert "None of the files holds tracks" in dialog.summary.text()
        user.press("Esc")

    with user.answering(user.naming(path), alone):
        user.press("Ctrl+I")
    user.start_with(before := made_up(straight()))
    assert importing(user, [path], lambda _: None).tracks["1"].speeds[0].speed == 70
    user.press("Ctrl+Z")
    assert user.session.project is before


def test_each_sheet_is_accounted_for_and_can_be_corrected_or_left_out(user, tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in {
        "Spor": [["track", "x", "y", "line"], ["1", 500_000, 6_169_000, "Nordbanen"], ["1", 501_000, 6_169_000, None]],
        "Ark2": [["track", "from", "to", "Felt C"], ["1", "0+000", "1+000", 70]],
        "Ark3": [["x", "y"], [500_100, 6_169_009], [500_200, 6_169_009]],
        "Forside": [["Made up"], ["for a test"]],
    }.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(path := tmp_path / "levering.xlsx")

    def correct(dialog):
        told = account(dialog)
        assert [status for _, status in told.values()] == ["! Partly read", "Ready", *["! Not read"] * 2, "Not used"]
        select(user, dialog, "Ark2")
        user.pick(dialog.form.holds, "Speeds")
        tried(user, dialog)
        user.pick(mapping(dialog)["felt_c"], "speed")
        select(user, dialog, "Ark3")
        for button, status in ("Leave out", "Left out"), ("Take in again", "! Not read"), ("Leave out", "Left out"):
            user.push(dialog, button)
            tried(user, dialog)
            assert account(dialog)["Ark3"][1] == status
        assert account(dialog)["levering.xlsx"] == ("Tracks, Speeds", "Ready")
        dialog.grab().save(str(tmp_path / "account.png"))

    project = importing(user, [path], correct)
    assert (project.name, project.unread, project.tracks["1"].speeds[0].speed) == ("Nordbanen", (), 70)

    def offered_again(dialog):
        tried(user, dialog)
        assert account(dialog)["Ark2"][0] == "Speeds"
        user.press("Esc")

    with user.answering(user.naming(path), offered_again):
        user.press("Ctrl+I")


@pytest.mark.slow
def test_arna_goes_from_raw_files_to_a_route_book(user, tmp_path):
    folder = shared("data", "arna-landxml")
    design, signals = "LandXML-example-with-chain-break.xml", "arna-signals-example.kof"

    def pick(dialog):
        dialog.setDirectory(str(folder))
        user.naming(f'"{design}" "{signals}"')(dialog)

    def correct(dialog):
        tried(user, dialog)
        user.click(dialog.crs.field)
        user.press("Down")  # the likeliest
        tried(user, dialog)
        assert dialog.crs.code == "EPSG:25832" and "Bergen" in dialog.crs.currentText()
        user.press("Return")
        assert signals in dialog.problem.text() and "EPSG:5105" in dialog.form.crs.field.placeholderText()
        assert "EPSG:25832" in dialog.refusal.text() and dialog.height() <= 700
        # Two of the signals stand beyond these tracks, so all are taken as things in the way.
        user.press("Alt+H")
        for _ in range(dialog.form.holds.findData("obstacles")):
            user.press("Down")
        tried(user, dialog)
        user.press("Alt+C")
        user.type("EPSG:25832")
        tried(user, dialog)
        assert not dialog.outcome.problems
        user.push(dialog, "Import")

    with user.answering(pick, correct):
        user.press("Ctrl+I")
    project = user.session.project
    assert (project.crs, len(project.tracks), len(project.obstacles)) == ("EPSG:25832", 8, 4)
    assert project.obstacles[0].geometry.coords[0] == pytest.approx((306110.190, 6703666.598))
    assert user.window.remarks.isVisible() and "states EPSG:5105" in user.window.remarks.item(0).text()
    remarks = user.window.remarks
    user.click(remarks.viewport(), QPointF(remarks.visualItemRect(remarks.item(0)).center()))
    assert user.window.plan.middle == pytest.approx(
        shapely.box(*shapely.total_bounds([o.geometry for o in project.obstacles])).centroid.coords[0]
    )
    with user.answering(user.naming(tmp_path / "book.pdf")):
        user.press("Ctrl+P")
    with pdfplumber.open(tmp_path / "book.pdf") as pdf:
        assert any("INBOUND" in page.extract_text() for page in pdf.pages)

    def offered_again(dialog):
        assert (dialog.form.holds.currentData(), dialog.form.crs.code) == ("obstacles", "EPSG:25832")
        tried(user, dialog)
        user.press("Esc")

    with user.answering(user.naming(folder / signals), offered_again):
        user.press("Ctrl+I")


def test_the_files_of_a_folder_are_listed_and_the_longest_form_leaves_room_for_the_columns(user, tmp_path):
    (folder := tmp_path / "Kystbanen").mkdir()
    (folder / "tracks.csv").write_text("track,x,y\n1,500000,6169000\n1,501000,6169000\n")
    (folder / "objects.csv").write_text("kind,name,track,mileage\nbalise,B1,1,0+100\n")
    (folder / "other.csv").write_text("x,y\n500100,6169009\n500200,6169009\n")

    def correct(dialog):
        tried(user, dialog)
        assert account(dialog)["other.csv"] == ("", "! Not read")
        select(user, dialog, "other.csv")
        user.pick(dialog.form.holds, "Obstacles")
        tried(user, dialog)
        select(user, dialog, "objects.csv")
        assert list(mapping(dialog)) == ["kind", "name", "track", "mileage"]
        assert dialog.height() <= 700
        dialog.grab().save(str(tmp_path / "folder.png"))
        user.click(dialog.name)
        user.type("Nord")
        tried(user, dialog)
        user.push(dialog, "Import")

    with user.answering(correct):
        user.window.files.import_files([folder])  # as a drop does
    project = user.session.project
    assert (project.name, len(project.obstacles), len(project.objects), project.unread) == ("Nord", 2, 1, ())

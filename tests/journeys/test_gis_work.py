"""The window keeps what a GIS added to a project, asks about what it cannot apply, and spares other projects."""

import sqlite3
from contextlib import closing

import pytest
from PySide6.QtWidgets import QMessageBox

import building
from lineside.formats.project_file.store import is_project, load_project, save_project
from lineside.model.kinds import Balise


@pytest.fixture
def path(tmp_path):
    save_project(building.add(building.project(building.straight()), Balise, "B", 100), tmp_path / "line.gpkg")
    return tmp_path / "line.gpkg"


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def over(user, target, button, heard):
    """The answers that name an existing file, agree to the file dialog's own question, and meet Lineside's."""

    def agree(box):
        user.click(box.button(QMessageBox.StandardButton.Yes))

    return user.naming(target), agree, user.pushing(button, heard)


def test_save_as_keeps_own_columns_and_layers(user, path):
    sql(path, "ALTER TABLE balise ADD COLUMN asset TEXT")
    sql(path, "UPDATE balise SET asset = 'A-77', mileage = '0+250'")
    sql(path, "CREATE TABLE mine AS SELECT 7 AS a")
    user.open(path)
    assert user.mileage("B") == "0+250.000"
    with user.answering(user.naming(copy := path.with_name("copy.gpkg"))):
        user.press("Ctrl+Shift+S")
    assert sql(copy, "SELECT asset, distance, a FROM balise, mine") == [("A-77", 250, 7)]


def test_it_asks_about_an_edit_that_cannot_be_applied(user, path):
    sql(path, "UPDATE balise SET mileage = '9+000'")
    heard = []
    with user.answering(user.naming(path), user.pushing("Cancel", heard)):
        user.press("Ctrl+O")
    assert "9+000" in heard[0]
    assert not user.session.is_open
    with user.answering(user.naming(path), user.pushing("Open without them")):
        user.press("Ctrl+O")
    assert (user.mileage("B"), user.session.path) == ("0+100.000", path)


def test_saving_over_another_project_asks(user, path):
    user.start_with(building.project(building.straight()))
    heard = []
    for button, objects in ("Cancel", 1), ("Replace", 0):
        with user.answering(*over(user, path, button, heard)):
            user.press("Ctrl+S")
        assert "another Lineside project" in heard[-1]
        assert len(load_project(path).objects) == objects


def test_an_export_spares_its_own_project_and_asks_about_another(user, path):
    other, heard = path.with_name("other.gpkg"), []
    other.write_bytes(path.read_bytes())
    user.open(path)

    def export(dialog):
        user.pick_export(dialog, "gis")
        user.push(dialog, "Save…")
        user.push(dialog, "Save…")
        user.push(dialog, "Cancel")

    with user.answering(export, *over(user, path, "OK", heard), *over(user, other, "Cancel", heard)):
        user.choose("export")
    assert ("overwrite the input" in heard[0], "another Lineside project" in heard[1]) == (True, True)
    assert is_project(path)
    assert is_project(other)

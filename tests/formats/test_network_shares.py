"""Paths on a network share are kept, and no file makes Lineside reach a computer that the user has not chosen."""

import os
import shutil
from dataclasses import replace
from pathlib import PureWindowsPath

import pytest
from PIL import Image

import building
import surveys
import terrains
from lineside.cli import main
from lineside.cli.self_test import synthetic_files
from lineside.errors import InputError
from lineside.formats import network_hosts
from lineside.formats.network_hosts import allow_host, host_of, plain_path
from lineside.formats.project_file.outside_files import existing_path, hosts_to_ask_about
from lineside.formats.project_file.sqlite_rows import file_address
from lineside.formats.project_file.store import load_project, save_project
from lineside.formats.survey.loader import add_layer, open_path
from lineside.model.survey.outside_file import OutsideFile, Underlay


@pytest.mark.parametrize(
    ("path", "host"),
    [
        (r"\\Office.invalid\data\a.tif", "office.invalid"),
        ("//office.invalid/data/a.tif", "office.invalid"),
        (r"/\office.invalid\data", "office.invalid"),
        (r"\\?\UNC\office.invalid\data\a.tif", "office.invalid"),
        (r"\\?\C:\a.tif", None),
        (r"C:\a.tif", None),
        ("/data/a.tif", None),
        ("../a.tif", None),
        (r"\\.\UNC\office.invalid\data", ""),
        (r"\??\UNC\office.invalid\data", ""),
        (r"\\?\GLOBALROOT\Device\Mup\office.invalid\data", ""),
        (r"\\\office.invalid\data", ""),
    ],
)
def test_the_host_is_told_from_the_text(path, host):
    assert host_of(plain_path(path)) == host


@pytest.mark.parametrize(
    ("path", "address"),
    [
        (r"\\office.invalid\data\a b#.gpkg", "file:////office.invalid/data/a%20b%23.gpkg?mode=ro"),
        (r"\\?\UNC\office.invalid\data\a.gpkg", "file:////office.invalid/data/a.gpkg?mode=ro"),
        (r"C:\æ.gpkg", "file:///C:/%C3%A6.gpkg?mode=ro"),
    ],
)
def test_sqlite_is_given_no_host(path, address):
    assert file_address(PureWindowsPath(path), "ro") == address


def test_no_consent_opens_a_device(monkeypatch):
    monkeypatch.setattr(network_hosts, "_chosen", set())
    monkeypatch.setattr(os.path, "isfile", pytest.fail)
    for name in "", ".", "?":
        allow_host(name)
    with pytest.raises(InputError, match="not a file"):
        existing_path(OutsideFile(r"\\.\UNC\office.invalid\data\a.tif", ""))


def test_a_path_survives_saving_while_its_host_is_not_reached(share, tmp_path, monkeypatch):
    project = terrains.on_share(share)
    project = replace(project, underlays=(Underlay(project.terrain[0].file),))
    save_project(project, first := tmp_path / "first.gpkg")
    is_file = os.path.isfile
    with monkeypatch.context() as patch:
        patch.setattr("lineside.formats.project_file.outside_files.refer_to", pytest.fail)
        patch.setattr(os.path, "isfile", lambda path: pytest.fail(path) if host_of(path) else is_file(path))
        loaded = open_path(first)
    assert loaded.project.terrain[0].lost
    assert f"--allow-host {host_of(share)}" in loaded.remarks[0].message
    assert hosts_to_ask_about(loaded.project) == [host_of(share)]
    (tmp_path / "elsewhere").mkdir()
    save_project(loaded.project, second := tmp_path / "elsewhere" / "second.gpkg")
    allow_host(host_of(share).upper())
    again = open_path(second)
    assert (again.project.terrain[0].lost, again.remarks, hosts_to_ask_about(again.project)) == (False, (), [])
    assert again.project.underlays[0].file.path == again.project.terrain[0].file.path == str(share / "ground.tif")


def test_a_command_reaches_only_the_host_that_it_is_given(share, tmp_path, capsys):
    save_project(terrains.on_share(share), path := tmp_path / "line.gpkg")
    for host, is_refused in ("other.invalid", True), (host_of(share), False):
        main(["check", str(path), "--allow-host", host])
        assert ("does not contact" in capsys.readouterr().err) == is_refused


def test_a_logo_on_a_share_needs_consent(share, tmp_path):
    Image.new("RGB", (8, 8)).save(share / "logo.png")
    toml = f"[document]\nlogo = '{share / 'logo.png'}'"
    assert "does not contact" in surveys.refusal(tmp_path / "survey", toml)
    allow_host(str(share))
    assert surveys.load(tmp_path / "survey", toml).project.document.logo


def test_a_project_on_a_share_moves_with_its_files(share, tmp_path):
    save_project(terrains.on_share(share), share / "line.gpkg")
    assert not open_path(share / "line.gpkg").project.terrain[0].lost  # to open it is to choose its host
    shutil.copytree(share, tmp_path / "copy")
    assert load_project(tmp_path / "copy" / "line.gpkg").terrain[0].file.path == str(tmp_path / "copy" / "ground.tif")


@pytest.mark.skipif(os.name != "nt", reason="GDAL reads a share only on Windows")
@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".zip", ".csv", ".pbf"])
def test_a_survey_is_read_from_a_share(share, tmp_path, ending):
    synthetic_files.write_track(tmp_path / f"tracks{ending}")
    shutil.copytree(tmp_path, folder := share / "Køge #2; 50%")
    path = folder / f"tracks{ending}"
    (track,) = open_path(path, crs=synthetic_files.CRS).project.tracks.values()
    assert track.length == pytest.approx(500, abs=0.01)


def test_a_file_that_the_user_adds_needs_no_question(share, tmp_path):
    terrains.on_share(share)
    project = add_layer(building.project(building.straight(length=100.0)), share / "ground.tif", "terrain").project
    save_project(project, tmp_path / "line.gpkg")
    (tile,) = open_path(tmp_path / "line.gpkg").project.terrain
    assert (tile.file.path, tile.lost) == (str(share / "ground.tif"), False)

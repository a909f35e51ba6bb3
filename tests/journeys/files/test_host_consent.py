"""The window asks once before it reads a project's files from another computer."""

import terrains
from lineside.formats import network_hosts
from lineside.formats.project_file.store import save_project
from lineside.ui.application import prepare
from lineside.ui.recovery_copies import recovery_folder


def test_a_yes_is_remembered_and_a_no_reaches_nothing(user, share, tmp_path):
    save_project(terrains.on_share(share), path := tmp_path / "line.gpkg")
    heard = []
    for button, is_lost in ("Open without them", True), ("Always allow", False):
        with user.answering(user.pushing(button, heard)):
            user.window.files.open(path)
        assert f"at {network_hosts.host_of(share)}." in heard[-1]
        assert user.session.project.terrain[0].lost == is_lost
    network_hosts._chosen.clear()
    prepare()  # as at the next start
    with user.answering():
        user.window.files.open(path)
    assert not user.session.project.terrain[0].lost


def test_recovered_work_keeps_its_files_on_a_share(user, share):
    (folder := recovery_folder() / "left").mkdir(parents=True)
    save_project(terrains.on_share(share), folder / "work.gpkg")
    with user.answering(user.pushing("Recover"), user.pushing("Always allow")):
        assert user.window.autosave.offer_recovery()
    (tile,) = user.session.project.terrain
    assert (tile.file.path, tile.lost) == (str(share / "ground.tif"), False)
    user.window.autosave.drop()

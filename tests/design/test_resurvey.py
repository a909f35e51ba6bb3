"""A design on a new survey."""

from dataclasses import replace

import numpy as np
import pytest

from building import add, change, named, project, straight, track
from lineside.cli import main
from lineside.design.resurvey.following import Keep
from lineside.design.resurvey.replacing import resurveyed
from lineside.formats.store import load_project, save_project
from lineside.geometry.crs import converted
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Stretch
from lineside.model.site_records import Decision


def design(*tracks):
    old = add(project(*tracks or [straight(gradient=5)]), MarkerBoard, "M", 1000, direction="up", side="left", offset=3)
    record = Decision(date="2026-01-01", names="Committee", mounting=named(old, "M").mounting, outcome="approved")
    return change(old, "M", decisions=(record,))


def test_a_turned_renamed_and_longer_track_moves_nothing(tmp_path):
    survey = project(track("A", [(2500, 0), (-200, 0)], speed=None, level=None))
    result = resurveyed(design(), survey, Keep.GROUND)
    new, board = result.project, named(result.project, "M")
    assert new.place(board) == pytest.approx((1000, 3))
    assert (board.direction, board.side, board.decision.outcome) == ("down", "left", "approved")
    assert new.tracks["A"].gradient(1500) == pytest.approx(-5)
    assert (new.tracks["A"].top_speed(0, 2500), new.tracks["A"].top_speed(2600, 2700)) == (90, None)
    assert new.surveyed == (Stretch("A", 0, 2500),)
    save_project(new, tmp_path / "new.gpkg")
    assert load_project(tmp_path / "new.gpkg").tracks == new.tracks


@pytest.mark.parametrize(("line", "moved"), [([(-20, 0), (3000, 0)], 20), ([(0, 0.3), (3000, 0.3)], 0.3)])
def test_keeping_the_mileage_outdates_the_records(line, moved):
    (each,) = resurveyed(design(), project(track("1", line)), Keep.MILEAGE).moved
    assert (each.ground, each.mileage, each.item.decision) == (pytest.approx(moved), 0, None)


def test_a_slewed_track_changes_the_offset():
    assert named(resurveyed(design(), project(straight(y=0.3)), Keep.GROUND).project, "M").offset == 2.7


def test_another_crs_is_converted():
    line = np.array([(500_000.0, 6_170_000), (503_000, 6_170_000)])
    old = design(track("1", line))
    survey = replace(project(track("1", converted(line, old.crs, "EPSG:25832"))), crs="EPSG:25832")
    result = resurveyed(old, survey, Keep.GROUND)
    assert (result.moved, result.lost, result.project.crs) == ([], [], old.crs)


@pytest.mark.parametrize("keep", Keep)
def test_a_lost_object_needs_the_users_word(keep, tmp_path, capsys):
    old, new, out = (tmp_path / f"{name}.gpkg" for name in ("old", "new", "out"))
    save_project(design(straight(), straight("2", y=4.5)), old)
    save_project(project(straight("2", y=4.5)), new)
    words = ["resurvey", str(old), str(new), "--keep", keep.value, "--out", str(out)]
    assert (main(words), out.exists()) == (2, False)
    assert "M at 1: 1+000.000 has lost its track" in capsys.readouterr().out
    assert main([*words, "--drop-lost"]) == 0
    assert not len(load_project(out).objects)

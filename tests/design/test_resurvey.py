"""A design on a new survey."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import add, change, named, project, straight, track
from lineside.cli import main
from lineside.design.resurvey.carry_objects import Keep
from lineside.design.resurvey.replace_survey import resurveyed
from lineside.formats.project_file.store import load_project, save_project
from lineside.geometry.crs import converted
from lineside.geometry.line import MeasuredLine
from lineside.model.joins import JoinCorrection
from lineside.model.kinds import MarkerBoard, Platform
from lineside.model.position import Position, Stretch
from lineside.model.records.approvals import Dispensation
from lineside.model.records.site_records import Decision, Measurement
from lineside.model.settings import LocalSetting
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import CantPoint
from lineside.rules.common.sight.record_validity import with_fingerprints
from lineside.rules.engine.checker import check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site
from scans import cloud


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
    assert (new.tracks["A"].top_speed(0, 2500, None), new.tracks["A"].top_speed(2600, 2700, None)) == (90, None)
    assert new.surveyed == (Stretch("A", 0, 2500),)
    save_project(new, tmp_path / "new.gpkg")
    assert load_project(tmp_path / "new.gpkg").tracks == new.tracks


@pytest.mark.parametrize(("line", "moved"), [([(-20, 0), (3000, 0)], 20), ([(0, 0.3), (3000, 0.3)], 0.3)])
def test_keeping_the_mileage_outdates_the_records(line, moved):
    (each,) = resurveyed(design(), project(track("1", line)), Keep.MILEAGE).moved
    assert (each.ground, each.mileage, each.item.decision) == (pytest.approx(moved), 0, None)


@pytest.mark.parametrize(("level", "holds"), [(10.0, True), (10.2, False), (9.8, False)])
def test_rails_at_another_level_outdate_the_records(level, holds):
    new = resurveyed(design(), project(straight(gradient=5, level=level)), Keep.GROUND).project
    assert (named(new, "M").decision is not None) == holds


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


def test_an_arc_survives_another_crs():
    line = MeasuredLine(np.array([[500_000, 6_170_000, 0.3, 100, 0.001, 0.001]]))
    old = project(track("1", converted(line.points(np.arange(101)), "EPSG:2197", "EPSG:25832")), crs="EPSG:25832")
    new = resurveyed(old, project(track("1", line)), Keep.GROUND).project.tracks["1"].line
    assert new.has_curves
    assert new.point(new.length) == pytest.approx(old.tracks["1"].line.point(old.tracks["1"].length), abs=0.001)


def test_all_that_holds_a_position_follows_a_turned_track(tmp_path):
    cant = CantPoint(100, 0), CantPoint(2900, 140)
    old = add(design(straight(cant=cant), straight("2", y=4.5)), Platform, "P", 200, side="left", end=350)
    board = named(old, "M")
    granted = Dispensation(
        book=old.rules,
        rule="2.3.3-2",
        object_id=board.id,
        reference="D1",
        reason="Space",
        approver="Owner",
        date="2026-01-01",
        position=board.position,
        mounting=board.mounting_text,
    )
    old = replace(
        old,
        dispensations=(granted,),
        local_settings=(LocalSetting(Stretch("1", 100, 300), "eye_height", 2.0),),
        join_corrections=(JoinCorrection(Position("1", 0.0), "2", True),),
    )
    new = resurveyed(old, project(track("1", [(2500, 0), (0, 0)]), straight("2", y=4.5)), Keep.GROUND).project
    board = named(new, "M")
    assert (named(new, "P").span, named(new, "P").side) == ((2150, 2300), "right")
    assert (new.dispensations[0].position, new.dispensations[0].mounting) == (board.position, board.mounting_text)
    assert new.local_settings[0].stretch == Stretch("1", 2200, 2400)
    assert new.join_corrections[0].end == Position("1", 2500)
    assert new.tracks["1"].cant_at(1000) == pytest.approx(-70)
    save_project(new, tmp_path / "new.gpkg")
    assert load_project(tmp_path / "new.gpkg").tracks == new.tracks


@pytest.mark.parametrize("keep", Keep)
def test_a_name_that_passes_to_the_neighbour_takes_no_object_along(keep):
    result = resurveyed(design(straight(), straight("2", y=4.5)), project(straight("1", y=4.5)), keep)
    assert [item.name for item in result.lost] == ["M"]


def test_a_new_survey_lists_the_boards_whose_records_it_outdates():
    old, shed = design(), Obstacle("shed", shapely.box(900, 3, 910, 6), height=5)
    record = Measurement(distance=250, date="2026-01-01", names="Team", mounting=named(old, "M").mounting)
    old = change(old, "M", measurements=(with_fingerprints(named(old, "M"), record, Site(Snapshot.of(old))),))

    def statuses(result):
        return [found.status for found in check(result.project).findings if found.rule in ("2.3.2-4", "2.3.2-5")]

    same = resurveyed(old, project(track("A", [(2500, 0), (-200, 0)], speed=None, level=None)), Keep.GROUND)
    assert (same.outdated, statuses(same)) == ([], ["pass", "pass"])
    built_on = resurveyed(old, project(straight(gradient=5), obstacles=(shed,), surveyed=None), Keep.GROUND)
    assert ([board.name for board in built_on.outdated], statuses(built_on)) == (["M"], ["review", "review"])
    assert any("does not state where" in note for note in built_on.notes)


def test_coverage_does_not_outlive_the_scan_that_it_was_stated_for():
    scan = cloud([[0, 0, 10]])
    other = replace(scan, file=replace(scan.file, sha256="1" * 64))
    old = replace(design(), clouds=(scan,))
    for clouds, surveyed in ((), "all"), ((scan, other), "all"), ((other,), None):
        assert (
            resurveyed(old, project(straight(), clouds=clouds, surveyed=None), Keep.GROUND).project.surveyed == surveyed
        )

"""The limit of works, what a change adds, and the work that is counted."""

import csv
import json
from dataclasses import replace

import ezdxf
import pytest

from building import add, change, named, project, straight
from lineside.cli import main
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.equipping.rounds import equip
from lineside.design.revisions.issue import with_revision
from lineside.design.revisions.worsened import worsened
from lineside.design.tracks.edit import reverse_track
from lineside.exports.materials import bill_rows
from lineside.exports.setting_out import pegs
from lineside.formats.project_file.store import save_project
from lineside.model import edits
from lineside.model.findings import Status, Topic
from lineside.model.kinds import AxleCounter, CatenarySection, DistanceSign, MarkerBoard, State
from lineside.model.position import Position, Stretch
from lineside.reports import front_matter
from lineside.reports.symbols import track_symbol
from lineside.rules.engine.checker import check
from surveys import write_survey

WORKS = (Stretch("1", 0.0, 995.0),)


def board(made, name, at, **more):
    return add(made, MarkerBoard, name, at, direction="up", side="right", **more)


def moved(made, name, to):
    return edits.put(made, edits.moved(named(made, name), Position("1", to)))


def failures(findings):
    return {(each.object, each.rule) for each in findings if each.status is Status.FAIL}


def too_close(**more):
    """A board 185 m after a catenary section, where 190 m are needed."""
    return board(add(project(straight(), **more), CatenarySection, "CS", 2000, end=2060.0), "Far", 2245)


def test_findings_outside_are_set_apart_and_none_is_lost():
    report = check(board(too_close(works=WORKS), "Near", 500))
    assert ("Far", "2.3.3-2") in failures(report.outside) - failures(report.findings)
    assert failures(report.findings) | failures(report.outside) == failures(report.every_finding)
    assert report.counts.total() == len(report.findings)
    assert any("Set apart" in line for line in front_matter.warnings(report))


def test_passes_outside_do_not_make_the_works_pass():
    report = check(too_close(works=(Stretch("1", 100.0, 110.0),)))
    assert not {"Far", "CS"} & {each.object for each in report.findings if each.status is Status.PASS}


@pytest.mark.parametrize("state", ["new", "existing"])
def test_a_failure_outside_counts_if_something_inside_causes_it(state):
    made = board(project(straight(), works=WORKS), "A", 1000, state="existing")
    made = add(made, DistanceSign, "screen", 990, direction="up", side="right", size=4.0, height=0.5, state=state)
    assert any(each.object == "A" and each.status is Status.FAIL and each.sight for each in check(made).findings)


def test_a_failure_outside_counts_if_a_removal_causes_it():
    made = board(project(straight(), works=WORKS), "A", 1000, state="existing")
    made = add(made, AxleCounter, "counter", 1000, state="existing")
    removed = check(change(made, "counter", state="remove"))
    caused = failures(removed.every_finding) - failures(check(made).every_finding)
    assert caused and caused <= failures(removed.findings)


def test_a_board_inside_whose_approach_leaves_the_data_is_not_checked():
    report = check(board(project(straight(), works=WORKS), "A", 40))
    assert Status.NOT_CHECKED in {each.status for each in report.findings if each.topic is Topic.VISIBILITY}


@pytest.mark.slow
def test_equipping_keeps_inside():
    made = too_close(works=(Stretch("1", 600.0, 1500.0),))
    result = equip(propose_boards(made).project)
    added = [item for item in result.project.objects if item.id >= made.objects.next_id]
    assert added and all(600 <= item.position.distance <= 1500 for item in added)


@pytest.mark.parametrize(("to", "is_worse"), [(2245, False), (2247, False), (2244.9, True)])
def test_a_failure_is_worse_only_if_it_misses_its_limit_by_more(to, is_worse):
    made = with_revision(check(too_close(works=WORKS)), "A", "2026-01-01")
    now = check(change(moved(made, "Far", to), "Far", name="Other"))
    assert (("Other", "2.3.3-2") in failures(worsened(made.revisions[0].design, now))) is is_worse


def test_check_since_follows_the_change_and_keeps_the_whole_verdict(tmp_path, capsys):
    issued = with_revision(check(too_close()), "A", "2026-01-01")
    for name, made, status in ("same", issued, 0), ("worse", moved(issued, "Far", 2240), 1):
        save_project(made, path := tmp_path / f"{name}.gpkg")
        assert main(["check", str(path), "--since", "a", "--format", "json"]) == status
        data = json.loads(capsys.readouterr().out)
        assert (data["verdict"], data["since"]["adds_failure"], bool(data["findings"])) == ("fail", status, status)
    assert main(["check", str(path), "--since", "B"]) == 2
    later = check(change(issued, "Far", note="seen"))
    assert "Compared with revision A. This change adds no failure." in front_matter.warnings(later)


def test_only_the_work_is_counted_and_set_out():
    made = project(straight(), works=WORKS)
    for number, state in enumerate(("new", "existing", "existing", "remove"), 1):
        made = add(made, AxleCounter, f"C{number}", 100 * number, state=state)
    made = moved(add(made, AxleCounter, "context", 2000), "C3", 310)
    work = [("C1", "new"), ("C3", "move"), ("C4", "remove")]
    assert [row[-2:] for row in bill_rows(check(made))] == [(peg.name, peg.work) for peg in pegs(check(made))] == work
    assert not moved(made, "C3", 300).former_places
    assert not edits.with_state(made, [named(made, "C3")], State.EXISTING).former_places


def test_states_differ_in_shape_as_well_as_colour():
    item = named(too_close(), "Far")
    assert len({tuple(shape.points for shape in track_symbol(replace(item, state=each))) for each in State}) == 3


@pytest.mark.slow
def test_a_survey_states_its_works_and_the_exports_follow(tmp_path, capsys):
    objects = "kind,name,track,mileage,state\naxle_counter,in,1,0+200,remove\naxle_counter,out,1,0+900,\n"
    folder = write_survey(tmp_path / "line", objects_csv=objects)
    toml = folder / "survey.toml"
    toml.write_text('works = [{track = "1", from = "0+100", to = "0+300"}]\n' + toml.read_text())
    main(["export", str(folder), "--setting-out", str(tmp_path / "s.csv"), "--dxf", str(tmp_path / "d.dxf")])
    rows = csv.DictReader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines())
    assert [(row["name"], row["work"]) for row in rows] == [("in", "remove")]
    inserts = ezdxf.readfile(tmp_path / "d.dxf").modelspace().query("INSERT")
    assert [each.get_attrib_text("STATE") for each in inserts] == ["remove", "new"]


def test_the_limit_stays_on_the_ground_when_its_track_is_reversed():
    made = reverse_track(too_close(works=WORKS), "1")
    assert [(each.start, each.end) for each in made.works] == [pytest.approx((2005, 3000))]

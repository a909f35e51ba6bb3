"""What a project lacks, the edits that supply it, and the names that Lineside gives meanwhile."""

from dataclasses import replace

import pytest

from building import add, named, project, straight
from lineside.cli import main
from lineside.design.board_proposal.proposal import propose_boards
from lineside.design.equipping.rounds import equip
from lineside.design.object_names import named_by_book, with_proper_names, with_safe_names
from lineside.design.setup.answers import speed_gaps, with_setting, with_speed
from lineside.design.setup.gaps import gaps_of
from lineside.design.setup.naming import StationAnswer, lacking_for_names, with_station
from lineside.errors import InputError
from lineside.formats.project_file.store import save_project
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.findings import Missing, Status, Topic
from lineside.model.kinds import Balise, MarkerBoard, Station
from lineside.model.kinds.work_areas import WorkArea
from lineside.model.position import Direction
from lineside.model.track import SpeedRange
from lineside.network.network import Network
from lineside.rules.engine.checker import Checker

LINDEBY = StationAnswer("Lindeby", "Li", "7", "1", "1000", "2000")


def on_names(line):
    return {each.status for each in Checker().check(line).findings if each.topic is Topic.NAMES}


def test_a_bare_line_lists_its_gaps_before_anything_is_placed():
    line = replace(project(straight(speed=None, level=None)), surveyed=None)
    titles = {gap.title for gap in gaps_of(Checker().check(line))}
    assert titles >= {"Stations", "Speeds", "Levels", "Survey coverage", "Catenary", "Clearance gauge"}


def test_each_finding_that_lacks_data_is_counted_once():
    line = add(project(straight(speed=None, level=None)), MarkerBoard, "MB_XXX_01", 1500, direction="up")
    report = Checker().check(line)
    counted = [each for gap in gaps_of(report) for each in gap.findings]
    assert sorted(map(id, counted)) == sorted(id(each) for each in report.findings if each.missing)
    (stations,) = [gap for gap in gaps_of(report) if gap.title == "Stations"]
    assert "2.3.1-11" in {each.rule for each in stations.findings}


def test_a_speed_fills_only_the_gaps():
    given = SpeedRange(0, 1000, 60), SpeedRange(2000, 2500, 40, Direction.UP)
    track = with_speed(project(replace(straight(), speeds=given)), ["1"], 90).tracks["1"]
    assert not speed_gaps(track)
    assert [track.top_speed(at, at + 100, way) for at in (500, 2100) for way in Direction] == [60, 60, 40, 90]


@pytest.mark.slow
def test_stand_ins_never_fail_and_are_replaced_once_there_is_a_station():
    proposed = propose_boards(project(straight()), 1000)
    line = equip(proposed.project, proposed=proposed.added).project
    assert on_names(line) == {Status.PASS, Status.NOT_CHECKED}
    line = with_station(line, LINDEBY)
    assert on_names(line) == {Status.PASS, Status.NOT_CHECKED}
    line = with_proper_names(line)
    assert not [item.name for item in line.objects if "XXX" in item.name or item.name.startswith("FB_000")]
    assert Status.FAIL not in on_names(line)
    assert not [each for each in Checker().check(line).findings if each.missing_name == "name"]


def test_a_users_own_bad_name_or_twin_still_fails():
    assert Status.FAIL in on_names(add(project(straight()), MarkerBoard, "MB_01", 500, direction="up"))
    assert Status.FAIL in on_names(add(add(project(straight()), Balise, "FB_000001", 100), Balise, "FB_000001", 300))


def test_a_short_name_that_fits_no_name_is_asked_for_again():
    line = add(project(straight()), Station, "Lindeby", 1000, end=2000, short_name="L 2", number="7")
    line = add(line, MarkerBoard, "new", 500, direction="up")
    assert named_by_book(line, Network.of(line), named(line, "new")).name == "MB_XXX_01"
    assert lacking_for_names(line) == ["the short name of Lindeby"]


@pytest.mark.parametrize(("at", "name"), [(1200, "MB_XXX_01"), (1800, "125 LIN")])
def test_a_board_beside_an_existing_115_is_never_out_of_order(at, name):
    line = with_station(project(straight(), rules="bane-nor"), LINDEBY._replace(short_name="LIN"))
    line = add(line, MarkerBoard, "115 LIN", 1500, direction="up", role="inner")
    line = add(line, MarkerBoard, "new", at, direction="up", role="inner")
    line = edits.put(line, named_by_book(line, Network.of(line), named(line, "new")))
    assert named(line, name).position.distance == at
    assert Status.FAIL not in on_names(line)


def test_a_name_that_would_fail_gives_way_to_a_stand_in():
    line = with_station(project(straight(), rules="bane-nor"), LINDEBY._replace(short_name="LIN"))
    line = add(line, MarkerBoard, "115 LIN", 1500, direction="up", role="inner")
    for at, name in (1200, "MB_XXX_01"), (1800, "125 LIN"):
        board = named(add(line, MarkerBoard, "125 LIN", at, direction="up", role="inner"), "125 LIN")
        assert [each.name for each in with_safe_names(line, Network.of(line), [board])] == [name]


def test_an_area_named_for_want_of_a_code_does_not_fail_when_the_code_comes():
    line = add(project(straight(), rules="bane-nor"), WorkArea, "AO XXX", 1000, end=2000)
    line = with_station(line, LINDEBY._replace(short_name="LIN"))
    assert Status.FAIL not in on_names(line)
    assert [area.name for area in with_proper_names(line).objects.every(WorkArea)] == ["AO 1"]


def test_the_line_number_is_asked_for_under_bane_nor():
    line = with_station(project(straight(), rules="bane-nor"), LINDEBY._replace(short_name="LIN"))
    assert (Missing.SETTING, "line_number") in [gap[:2] for gap in gaps_of(Checker().check(line))]
    assert lacking_for_names(line) == ["Line number"]
    assert not lacking_for_names(with_setting(line, "line_number", "2340"))


@pytest.mark.parametrize(
    "answer",
    [
        StationAnswer("Nyby", "Ny", "8"),
        StationAnswer("Nyby", "Ny", "007", "1", "2200", "2400"),
        StationAnswer("Nyby", "N1", "8", "1", "2200", "2400"),
        StationAnswer("Lindeby", number="1234"),
        LINDEBY._replace(end="2100"),
    ],
)
def test_a_bad_station_is_refused(answer):
    with pytest.raises(InputError):
        with_station(with_station(project(straight()), LINDEBY), answer)


@pytest.mark.slow
def test_the_command_takes_stations(tmp_path, capsys):
    save_project(add(project(straight()), MarkerBoard, "MB_XXX_01", 1500, direction="up"), bare := tmp_path / "a.gpkg")
    command = ["equip", str(bare), "--force", "--out", str(tmp_path / "b.gpkg")]
    assert main(command) == 0
    assert "--station" in capsys.readouterr().err
    assert main([*command, "--station", "Lindeby:Li:7:1:1+000:2+000"]) == 0
    assert "--station" not in capsys.readouterr().err
    assert {item.name for item in open_path(tmp_path / "b.gpkg").project.objects} >= {"MB_Li01", "FB_007001"}

"""A speed that binds one direction, from the file to the rules and the documents."""

import datetime
from dataclasses import replace

import pytest

from building import add, project, shared, straight, track
from lineside.design.resurvey.carry_track_data import carry_track_data
from lineside.design.resurvey.track_matches import TrackMatches
from lineside.design.revisions.track_changes import track_changes
from lineside.errors import InputError
from lineside.exports.railml import write_railml
from lineside.formats.alignment.falling_mileage import reversed_track
from lineside.formats.project_file.store import load_project, save_project
from lineside.formats.survey.loader import open_path
from lineside.formats.tabular.sheets.speeds_and_cant import SpeedSheet
from lineside.formats.tabular.tables import TextRow
from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.position import Direction, Position
from lineside.model.records.revisions import DesignSnapshot
from lineside.model.track import SpeedRange, TrackRole
from lineside.network.network import Network
from lineside.network.path import Trains
from lineside.reports.diagram.bands import speeds_by_direction
from lineside.rules.engine.checker import check
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.hkt.routes import chains, line_of, lowest
from lineside.rules.site import Site
from rules.layout import SUBJECT, findings

UP, DOWN = Direction.UP, Direction.DOWN
RESTRICTED = (SpeedRange(0.0, 3000.0, 120.0), SpeedRange(400.0, 800.0, 40.0, UP))


def speeds_at(made, at, name="1"):
    return tuple(made.tracks[name].top_speed(at, at, way) for way in Direction)


def survey(folder, speeds, role=""):
    (folder / "tracks.csv").write_text(f"track,x,y,role\n1,500000,6169000,{role}\n1,503000,6169000,\n")
    (folder / "speeds.csv").write_text(speeds)
    return open_path(folder).project


def test_a_one_way_speed_restricts_one_for_both():
    made = project(straight(speeds=RESTRICTED))
    assert [speeds_at(made, at) for at in (200, 600, 900)] == [(120, 120), (40, 120), (120, 120)]
    assert [band[:3] for band in speeds_by_direction(made.tracks["1"])[UP]] == [
        (0, 400, 120),
        (400, 800, 40),
        (800, 3000, 120),
    ]


@pytest.mark.parametrize("first", [SpeedRange(0, 500, 30), SpeedRange(0, 500, 90, UP)])
def test_any_other_overlap_is_refused(first):
    with pytest.raises(InputError, match=r"two speeds overlap at 0\+400"):
        straight(speeds=(first, RESTRICTED[1]))


def test_a_path_gives_the_speed_of_the_trains_that_are_asked_for():
    turned = track("2", [(6000, 0), (3000, 0)], speeds=(SpeedRange(0, 3000, 60, DOWN), SpeedRange(0, 3000, 100, UP)))
    network = Network.of(project(straight(speeds=(SpeedRange(0, 3000, 40, UP), SpeedRange(0, 3000, 50, DOWN))), turned))
    (path,) = network.walk(Position("1", 2900), UP, 200)
    assert [path.top_speed(trains) for trains in Trains] == [60, 100, 100]


@pytest.mark.parametrize("way", Direction)
@pytest.mark.parametrize(("binds", "required"), [(True, 207), (False, 409)])
def test_an_overlap_takes_the_speed_towards_its_board(way, binds, required):
    made = project(straight(speeds=(SpeedRange(0, 3000, 40, way if binds else way.opposite),)))
    for name, at in ("before", -800), (SUBJECT, 0), ("next", 250):
        made = add(made, MarkerBoard, name, 1500 + way.sign * at, direction=way)
    assert findings(made, "2.3.4-1")[0].required == required


def test_an_approach_that_leaves_the_data_has_its_highest_speed():
    made = project(straight(speeds=(SpeedRange(0, 1950, 120), SpeedRange(1950, 3000, 40))))
    made = add(add(made, MarkerBoard, SUBJECT, 2000, direction=UP), MarkerBoard, "next", 2340, direction=UP)
    assert [(each.status, each.required) for each in findings(made, "2.3.4-1")] == [("fail", 409)]


@pytest.mark.parametrize(("way", "places", "speed"), [(UP, (850, 2000), 40), (DOWN, (350, 100), 120)])
def test_hkt_takes_the_restriction_behind_in_its_own_direction(way, places, speed):
    made = project(straight(speeds=RESTRICTED), rules="hkt")
    for at in places:
        made = add(made, HktIntervalBorder, f"I{at}", at, direction=way)
    site = Site(Snapshot.of(made))
    assert lowest(line_of(chains(site)[0], site).speeds, -100, 0) == speed


def test_the_column_is_read_in_danish_too_and_stored(tmp_path):
    rows = "1;0+000;1+000;80;op\n1;0+000;1+000;60;Ned\n1;1+000;2+000;50;\n1;2+000;3+000;70;begge\n"
    made = survey(tmp_path, "spor;fra;til;hastighed;retning\n" + rows, role="Hovedspor og vendespor")
    assert [speeds_at(made, at) for at in (500, 1500, 2500)] == [(80, 60), (50, 50), (70, 70)]
    assert (made.tracks["1"].role, made.tracks["1"].position) == (TrackRole.MAIN_AND_REVERSAL, None)
    save_project(made, tmp_path / "line.gpkg")
    assert load_project(tmp_path / "line.gpkg").tracks == made.tracks


def test_an_unknown_direction_is_refused(tmp_path):
    with pytest.raises(InputError, match="direction cannot be 'north'"):
        survey(tmp_path, "track,from,to,speed,direction\n1,0+000,1+000,80,north\n")


def test_a_pasted_row_updates_only_that_of_its_direction():
    sheet, made = SpeedSheet(), project(straight(speeds=(SpeedRange(0, 3000, 80, DOWN), SpeedRange(0, 3000, 90, UP))))
    rows = [TextRow("1", {"track": "1", "from": "0", "to": "3+000", "speed": "50", "direction": "up"})]
    assert speeds_at(sheet.changed(made, list(zip(sheet.matches(made, rows), rows, strict=True))), 9) == (50, 80)


@pytest.mark.parametrize("version", ["2.4", "3.2"])
def test_railml_keeps_directions_slower_trains_and_what_is_not_stated(tmp_path, version):
    speeds = (*RESTRICTED[1:], SpeedRange(800.0, 3000.0, 120.0, None, 100.0))
    made = project(track("1", [(500_000, 6_169_000), (503_000, 6_169_000)], speeds=speeds))
    write_railml(check(made), tmp_path / "line.railml", datetime.date(2026, 1, 1), version)
    read = open_path(tmp_path / "line.railml").project.tracks["1"]
    assert (read.speeds, read.role, read.position) == (speeds, None, None)


def test_the_railml_cases():
    one_way = open_path(shared("cases", "safe-books", "hkt-railml-one-way-restriction")).project
    assert speeds_at(one_way, 600) == (40, 120)
    (found,) = chains(site := Site(Snapshot.of(one_way)))
    assert lowest(line_of(found, site).speeds, 0, 600) == 40
    assert speeds_at(open_path(shared("cases", "safe-books", "railml-speed-profile")).project, 600) == (40, None)


def test_a_track_that_is_turned_round_turns_its_speeds():
    assert speeds_at(project(reversed_track(straight(speeds=RESTRICTED), [])), 2400) == (120, 40)


def test_a_new_survey_that_runs_the_other_way_keeps_each_trains_speed():
    old, new = project(straight(speeds=RESTRICTED)), project(track("1", [(3000, 0), (0, 0)], speed=None))
    carried = replace(new, tracks=carry_track_data(TrackMatches(old.tracks, new.tracks))[0])
    assert [speeds_at(carried, at) for at in (100, 2400)] == [(120, 120), (120, 40)]
    designs = (DesignSnapshot("", "", tuple(each.tracks.values()), ()) for each in (old, carried))
    assert track_changes(*designs)[1] == []


def test_a_comparison_names_the_direction():
    old, new = (DesignSnapshot("", "", (straight(speeds=speeds),), ()) for speeds in (RESTRICTED[:1], RESTRICTED))
    assert [(each.stretch.start, *each[1:]) for each in track_changes(old, new)[1]] == [(400, 120, 40, UP)]


def test_a_railml_speed_for_both_directions_ends_one_for_rising_trains(tmp_path):
    changes = ("0", "both", 120), ("400", "up", 40), ("800", "both", 100)
    rows = "".join(f'<speedChange id="s{at}" pos="{at}" dir="{way}" vMax="{speed}"/>' for at, way, speed in changes)
    ends = '<trackTopology><trackBegin id="b" pos="0"/><trackEnd id="e" pos="2000"/></trackTopology>'
    xml = f'<track id="1">{ends}<trackElements><speedChanges>{rows}</speedChanges></trackElements></track>'
    (tmp_path / "a.railml").write_text(f"<railml><infrastructure><tracks>{xml}</tracks></infrastructure></railml>")
    made = open_path(tmp_path / "a.railml").project
    assert [speeds_at(made, at) for at in (200, 600, 900)] == [(120, 120), (40, 120), (100, 100)]

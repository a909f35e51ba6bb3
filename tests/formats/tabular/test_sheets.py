"""Edits of track data and objects as rows."""

import math
from dataclasses import replace

import numpy as np
import pytest

from building import add, named, project, straight, track
from lineside.errors import InputError
from lineside.formats.tabular.sheets.clipboard import grid_of, grid_text, pasted
from lineside.formats.tabular.sheets.gradients import GradientSheet
from lineside.formats.tabular.sheets.speeds_and_cant import CantSheet, SpeedSheet
from lineside.formats.tabular.sheets.tracks import MileageBreakSheet, TrackListSheet
from lineside.formats.tabular.tables import TextRow
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard, Platform
from lineside.model.mileage import Mileage, MileageBreak
from lineside.model.position import Direction, Position
from lineside.model.track import CantPoint, SpeedRange
from lineside.network.network import Network
from lineside.ui.tables.join_sheet import JoinSheet
from lineside.ui.tables.object_sheet import ObjectSheet

LEVELS = [(0, 1 / 3), (200.00004, 3, 5000 / 3), (400, 2, 0, 30, 50), (600, 4), (700, math.nan), (800, 5), (3000, 6)]


def line(levels=LEVELS, absolute=True):
    first = straight(
        profile=Profile.from_points([ProfilePoint(*row) for row in levels], absolute=absolute),
        speeds=(SpeedRange(0, 1000 / 3, 80), SpeedRange(1000 / 3, 3000, 100)),
        cant=(CantPoint(10 / 3, 0), CantPoint(100, 50), CantPoint(100, 60)),
        breaks=[MileageBreak(1000, Mileage(900)), MileageBreak(2000, Mileage(5000))],
    )
    made = project(
        first, track("2", [(3000.4, 0), (4000, 0)], level=None), track("3", [(500, 0), (600, 8)], level=None)
    )
    made = add(made, MarkerBoard, "MB", 1500 + 1 / 3, direction="up", note='two\nlines, "quoted"\tand a tab')
    made = add(made, CountDownBoard, "CD", 1200, direction="up", bars=3, serves="MB")
    made = add(add(made, Balise, "=A1", 950), Balise, "=A1", 1050)
    return add(made, Platform, "'+P", 10, end=1000)


def put(sheet, made, key, **cells):
    return sheet.changed(made, [(key, TextRow("row 1", {name.rstrip("_"): text for name, text in cells.items()}))])


def column(sheet, made, name):
    return [sheet.cells(made, key)[name] for key in sheet.keys(made)]


@pytest.mark.parametrize("absolute", [True, False])
@pytest.mark.parametrize(
    "sheet", [TrackListSheet, GradientSheet, SpeedSheet, CantSheet, MileageBreakSheet, JoinSheet, ObjectSheet]
)
def test_a_table_pasted_back_changes_nothing(sheet, absolute):
    sheet, made = sheet(), line(absolute=absolute)
    names, keys = [each.name for each in sheet.columns], sheet.keys(made)
    grid = [[sheet.cells(made, key).get(name, "") for name in names] for key in keys]
    assert grid
    assert pasted(sheet, made, grid_text([names, *grid]), [], []) == made
    assert pasted(sheet, made, grid_text(grid), keys, names) == made


def test_no_cell_is_a_formula_and_each_reads_back():
    cells = ["=A1", "'=A1", "+1", "@x", "-0+153.100", "-2.5", "'a", ""]
    assert grid_text([cells]).startswith("'=A1\t''=A1\t'+1\t'@x\t'-0+153.100\t-2.5\t")
    assert grid_of(grid_text([cells])) == [cells]


@pytest.mark.parametrize(
    ("cells", "at", "value"),
    [({"altitude": "4,5"}, (3, 1), 4.5), ({"gradient": "5"}, (3, 1), 3.0), ({"mileage": "0+610"}, (3, 0), 610)],
)
def test_a_level_changes_alone(cells, at, value):
    made = line()
    wanted = made.tracks["1"].profile.rows.copy()
    wanted[at] = value
    after = put(GradientSheet(), made, ("1", 2 if "gradient" in cells else 3), **cells)
    assert np.array_equal(after.tracks["1"].profile.rows, wanted, equal_nan=True)


def test_without_altitudes_the_other_gradients_hold():
    sheet, made = GradientSheet(), line([(0, 0), (500, 5, 4000), (800, 2), (3000, 2)], absolute=False)
    assert column(sheet, put(sheet, made, ("1", 0), gradient="4"), "gradient")[:3] == ["4.000", "-10.000", "0.000"]
    assert column(sheet, put(sheet, made, ("1", 1), mileage="0+600"), "gradient")[:3] == ["10.000", "-10.000", "0.000"]
    assert column(sheet, sheet.without(made, [("1", 1)]), "gradient")[:2] == ["10.000", "0.000"]
    assert column(sheet, put(sheet, made, ("1", 2), altitude="20"), "altitude")[:3] == ["18.000", "23.000", "20.000"]


def test_a_track_without_levels_takes_gradients_as_a_survey_does():
    made = pasted(GradientSheet(), line(), "track\tmileage\tgradient\n2\t0+000\t5\n2\t0+400\t-2\n", [], [])
    assert [made.tracks["2"].gradient(at) for at in (100, 999)] == pytest.approx([5, -2])
    assert made.tracks["2"].altitude(100) is None
    assert GradientSheet().without(made, [("2", 0), ("2", 1), ("2", 2)]) == line()


def test_new_labels_move_nothing():
    made = line()
    after = put(
        MileageBreakSheet(), put(TrackListSheet(), made, ("1", 0), start_mileage="0+050"), ("1", 0), ahead="1+100"
    )
    after = put(MileageBreakSheet(), after, None, track="1", back="0+150", ahead="0+160")
    assert after.objects is made.objects
    assert replace(after.tracks["1"], scale=made.tracks["1"].scale) == made.tracks["1"]
    assert column(MileageBreakSheet(), after, "back") == ["0+150.000", "1+060.000", "2+100.000"]
    assert str(after.mileage(named(after, "CD").position)) == "1+300.000"


def test_speeds_are_pasted_together_and_keep_their_exact_ends():
    made = pasted(
        SpeedSheet(), line(), "0+000\t0+500\t70\n0+500\t6+000\t90\n", [("1", 0), ("1", 1)], ["from", "to", "speed"]
    )
    assert made.tracks["1"].speeds == (SpeedRange(0, 500, 70), SpeedRange(500, 3000, 90))
    assert put(SpeedSheet(), line(), ("1", 0), speed="60").tracks["1"].speeds[0] == SpeedRange(0, 1000 / 3, 60)


@pytest.mark.parametrize(
    ("sheet", "key", "cells", "cause"),
    [
        (SpeedSheet, ("1", 0), {"to": "0+400"}, "overlap"),
        (SpeedSheet, ("1", 0), {"speed": "0"}, "from 1 to 400"),
        (SpeedSheet, ("1", 0), {"track": "2"}, "cannot be changed"),
        (CantSheet, None, {"track": "9", "mileage": "0+100", "cant": "5"}, "no track '9'"),
        (GradientSheet, ("1", 1), {"radius": "900000"}, "do not fit"),
        (GradientSheet, ("1", 0), {"altitude": "300"}, "too steep"),
        (GradientSheet, ("1", 1), {"mileage": "0+400"}, "same track and mileage"),
        (GradientSheet, ("1", 6), {"gradient": "2"}, "ends here"),
        (GradientSheet, ("1", 6), {"radius": "5000"}, "first or last"),
        (MileageBreakSheet, ("1", 0), {"back": "2+500"}, "not on the track"),
        (TrackListSheet, ("1", 0), {"role": "yard"}, "Give one of"),
        (JoinSheet, None, {"track": "1", "mileage": "0+300", "other": "2"}, "does not end there"),
        (JoinSheet, None, {"track": "1", "mileage": "0+000", "other": "2"}, "does not run on"),
        (ObjectSheet, 1, {"bars": "2"}, "has no bars"),
        (ObjectSheet, 1, {"direction": ""}, "is missing"),
    ],
)
def test_bad_input_names_its_row_and_cause(sheet, key, cells, cause):
    with pytest.raises(InputError, match=f"^row 1.*{cause}"):
        put(sheet(), line(), key, **cells)


def test_joins_are_added_switched_off_and_forgotten():
    def ends(made):
        return {path.end.track for path in Network.of(made).walk(Position("1", 0), Direction.UP, 5000)}

    sheet, made = JoinSheet(), line()
    assert ends(made) == {"1", "3"}
    added = put(sheet, made, None, track="2", mileage="0+000", other="1")
    assert (ends(added), Network.of(added).remarks) == ({"2", "3"}, [])
    assert ends(put(sheet, added, 0, joined="no")) == {"1", "3"}
    assert sheet.without(added, [0]) == made
    assert column(sheet, made, "joined") == ["yes", "?"]
    assert column(sheet, put(sheet, made, 1, joined="no"), "joined") == ["no", "yes"]
    off = sheet.without(made, [0])
    assert ends(off) == {"1"}
    assert put(sheet, off, 0, joined="yes") == made


def test_a_pasted_place_goes_before_following_and_a_new_name_is_followed():
    sheet, made = ObjectSheet(), line()
    after = pasted(sheet, made, "name\tmileage\nMB\t1+500\nCD\t1+150\n", [], [])
    assert [named(after, name).position.distance for name in ("MB", "CD")] == [1600, 1250]
    after = pasted(sheet, made, "M2\nC2\n", [1, 2], ["name"])
    assert named(after, "C2").serves == "M2"
    with pytest.raises(InputError, match="several objects"):
        pasted(sheet, made, "name\tprecise\n'=A1\tyes\n", [], [])
    with pytest.raises(InputError, match="means offset"):
        pasted(sheet, made, "name\tside\tofset\nMB\tleft\t3\n", [], [])

"""`equip` draws the areas whose extent the standard fixes."""

import pytest

from lineside.design.equipping.rounds import equip
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from rules.area_layouts import EAST, UP, WEST, double, two_tracks
from rules.layout import PARTS, findings

RULES = [f"ENG-{number}" for number in (180, 183, 189, 193, 199, 208, 656, 670, 690, 698, 699)]


def drawn(made, cls):
    """Return the areas by name, each with its parts on the tracks of the line."""
    areas = {}
    for part in made.objects.every(cls):
        spans = areas.setdefault(part.name, [])
        spans += [tuple(map(round, part.span))] if made.tracks[part.position.track].length > 1000 else []
    return areas


def problems(result):
    return [each.message for each in result.report.findings if each.rule in RULES and each.status != "pass"]


@pytest.mark.slow
@pytest.mark.parametrize("backwards", [False, True])
def test_a_two_track_station_gets_its_areas_once(backwards):
    result = equip(two_tracks(backwards).made)
    assert problems(result) == []
    assert len(drawn(result.project, TemporaryShuntingArea)) == 1
    assert {"AO 1", "AO 2", "AO A", "AO B", "AO XXX"} == set(work := drawn(result.project, WorkArea))
    sides = [[(6400, 7000)], [(7400, 8000)]] if backwards else [[(WEST, 1600)], [(2000, EAST)]]
    assert [work["AO A"], work["AO B"]] == sides
    assert not equip(result.project).added


@pytest.mark.slow
def test_a_double_line_gets_areas_for_each_track():
    plan = double(loops=1).border("1", 6000, UP).border("2", 6000, UP).block_post("1", 4000).block_post("2", 4000)
    result = equip(plan.made)
    assert problems(result) == []
    assert sorted(part.span for part in result.project.objects.on("2", TemporaryShuntingArea)) == [
        (WEST, EAST),
        (EAST, 6000),
    ]
    assert sorted(part.span for part in result.project.objects.on("2", WorkArea)) == [
        (1600, 2000),
        (EAST, 4000),
        (4000, 6000),
    ]


def test_an_area_that_is_only_too_short_is_not_drawn_again():
    (found,) = findings(two_tracks().work("AO", t1=(WEST, EAST - 50), t2=()).made, "ENG-690", PARTS)
    assert (found.status, found.needs) == ("fail", ())


def test_the_areas_of_a_station_keep_off_the_line():
    made = two_tracks().work("AO", t1=(WEST, 5000), t2=()).work("1", t1=(1600, 5000)).work("2", t2=()).made
    assert [each.status for each in findings(made, "ENG-690", PARTS)] == ["fail"]
    assert [each.status for each in findings(made, "ENG-698", PARTS)] == ["fail"]

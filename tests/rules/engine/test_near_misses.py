"""A track end that nearly joins leaves what would differ not checked, until the join is accepted or refused."""

from dataclasses import replace

import pytest

from building import add, project, straight, track
from lineside.model.findings import Missing, Status
from lineside.model.joins import JoinCorrection
from lineside.model.kinds import CatenarySection, MarkerBoard
from lineside.model.position import Position
from lineside.network.network import Network
from lineside.rules.engine.checker import Checker, check
from surveys import TRACKS, X, Y, load, refusal


def nearly(gap, section=330):
    """Track 2 runs in to 0+620 on track 1, but ends `gap` beside it. A catenary section lies 120 m before the board."""
    made = project(straight(), track("2", [(220, 40 + gap), (620, gap)]), settings={"no_catenary_sections": True})
    made = add(made, CatenarySection, "CS", section, "2", end=section + 30)
    return add(made, MarkerBoard, "MB_Li01", 700, direction="up", side="right")


def catenary(made):
    return [(each.status, each.missing) for each in check(made).findings if each.rule == "2.3.3-2"]


def decided(made, *answers):
    end = Position("2", made.tracks["2"].length)
    return replace(made, join_corrections=tuple(JoinCorrection(end, "1", each) for each in answers))


@pytest.mark.parametrize("gap", [0.12, 0.9, 2.5])
def test_what_would_differ_waits_for_the_answer(gap):
    made = nearly(gap)
    assert catenary(made) == [(Status.NOT_CHECKED, Missing.JOIN)]
    assert catenary(decided(made, True)) == [(Status.FAIL, None)]
    assert catenary(decided(made, True, False)) == [(Status.PASS, None)]
    assert not Network.of(decided(made, True, False)).remarks


def test_what_would_not_differ_stands():
    assert catenary(nearly(0.12, section=20)) == [(Status.PASS, None)]
    assert any(each.rule == "2.5.3-5" and each.status is Status.FAIL for each in check(nearly(0.12)).findings)


def test_the_points_that_the_join_would_make_are_not_passed_over():
    found = [each for each in check(nearly(0.12)).findings if each.object.startswith("P 1/")]
    assert {each.missing for each in found} == {Missing.JOIN}


def test_an_edit_on_the_unjoined_track_is_followed():
    checker = Checker()
    checker.check(far := nearly(0.12, section=20))
    near = replace(far, objects=nearly(0.12).objects)
    assert checker.check(near).findings == check(near).findings != check(far).findings


def test_the_stub_of_trap_points_is_no_near_miss():
    assert not Network.of(project(straight(), track("stub", [(600, 0), (620, 2)]))).undecided


def test_ends_that_meet_at_different_levels_are_asked_about():
    network = Network.of(project(straight(length=500), track("2", [(500, 0), (900, 0)], level=17.5)))
    assert (network.links, len(network.undecided)) == ([], 1)
    assert "levels differ" in network.remarks[0].message


@pytest.mark.parametrize("joined", [True, False])
def test_a_survey_may_give_the_answer(tmp_path, joined):
    tracks = f"{TRACKS}2,{X + 500},{Y + 0.3},10\n2,{X + 900},{Y + 40},10\n"
    toml = f'joins = [{{track = "2", mileage = "0+000", other = "1", joined = {str(joined).lower()}}}]'
    network = Network.of(load(tmp_path / "s", toml, tracks_csv=tracks).project)
    assert (bool(network.links), network.undecided) == (joined, [])
    assert "not a whole join" in refusal(tmp_path / "t", 'joins = [{track = "2"}]', tracks_csv=tracks)


def test_a_leg_that_overshoots_its_toe_is_a_near_miss():
    assert len(Network.of(project(straight(), track("2", [(400, 20), (603, -0.3)]))).undecided) == 1

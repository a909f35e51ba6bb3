"""Bane NOR's sight and placing rules: remedies, double track and missing data."""

from dataclasses import replace

import pytest

from lineside.design.fixes.search import find_fixes
from lineside.model.kinds import BufferStop, DistanceSign, MarkerBoard, Tunnel
from lineside.model.kinds.norway import ShuntingSignal, TunnelGate
from lineside.model.position import Direction
from lineside.model.track import TrackPosition
from lineside.rules.engine.checker import check
from rules.layout import Layout, findings


def judged(layout, rule, direction=Direction.UP, position=TrackPosition.SINGLE):
    project = layout.project(direction, rules="bane-nor")
    tracks = {name: replace(track, position=position) for name, track in project.tracks.items()}
    return findings(replace(project, tracks=tracks), rule)


def test_a_hidden_board_needs_a_distance_sign_and_is_then_left_for_review():
    layout = Layout().subject(MarkerBoard).screen(80)
    (found,) = judged(layout, "ENG-1441")
    assert (found.status, [need.kind for need in found.needs]) == ("fail", ["distance_sign"])
    assert judged(layout.put(DistanceSign, -150, against=True), "ENG-1441")[0].status == "fail"
    assert judged(layout.put(DistanceSign, -150), "ENG-1441")[0].status == "review"


@pytest.mark.parametrize(("direction", "status"), [(Direction.UP, "pass"), (Direction.DOWN, "review")])
def test_the_outer_side_of_double_track(direction, status):
    assert judged(Layout().subject(MarkerBoard), "ENG-29", direction, TrackPosition.RIGHT)[0].status == status


def test_a_long_double_track_tunnel_needs_an_indicator_each_way():
    layout = Layout(start=-2000, end=3000).put(Tunnel, 0, "subject", to=1200)
    (found,) = judged(layout, "ENG-144", position=TrackPosition.RIGHT)
    assert sorted(round(need.nominal.distance) for need in found.needs) == [500, 4700]


@pytest.mark.parametrize(
    ("rule", "layout"),
    [
        ("ENG-47", Layout(fall=None).subject(ShuntingSignal)),
        ("ENG-1441", Layout(start=-100).subject(MarkerBoard)),
        ("ENG-322", Layout().subject(MarkerBoard)),
        ("ENG-1350", Layout().subject(MarkerBoard)),
        ("ENG-915", Layout().subject(BufferStop).put(MarkerBoard, 0, arrow="overhead")),
        ("ENG-144", Layout(start=-100, end=100).subject(TunnelGate)),
    ],
)
def test_missing_data_is_not_checked(rule, layout):
    assert [found.status for found in judged(layout, rule)] == ["not_checked"]


def test_the_remedies_come_in_the_order_of_the_guidelines():
    layout = Layout(settings={"electrified": False, "minimum_sight": 5}).subject(MarkerBoard, role="inner")
    layout.obstacle("hut", (-60, 1.2), (-20, 1.2), (-20, 5), (-60, 5), height=6)
    report = check(layout.project(rules="bane-nor"))
    offered = find_fixes(report, next(found for found in report.findings if found.rule == "ENG-1441")).offered
    assert [fix.text.split()[0] for fix in offered[:3]] == ["Put", "Add", "Move"]

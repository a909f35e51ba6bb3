"""A survey gives the same findings when it is turned or mirrored."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from building import ROOT, shared
from lineside.formats.survey.loader import open_path
from lineside.geometry.line import MeasuredLine
from lineside.model.kinds import RECORDS
from lineside.model.objects import Objects
from lineside.model.track import CantPoint
from lineside.rules.engine.checker import check

pytestmark = pytest.mark.slow


def mirrored(item):
    """On the other side, with its arrow and its records from site."""
    side = item.side.opposite
    values = {
        name: tuple(replace(record, mounting=replace(record.mounting, side=side)) for record in records)
        for name in RECORDS
        if (records := item.value(name))
    }
    if item.value("arrow") in ("left", "right"):
        values["arrow"] = "left" if item.arrow == "right" else "right"
    return replace(item, side=side, **values)


def turned(project, angle, hand):
    """`hand` is -1 for the mirror image."""
    centre = complex(*next(iter(project.tracks.values())).line.point(0))

    def place(points):
        relative = points[:, 0] - centre.real + 1j * hand * (points[:, 1] - centre.imag)
        moved = centre + relative * cmath.exp(1j * angle)
        return np.column_stack([moved.real, moved.imag])

    tracks = {}
    for name, track in project.tracks.items():
        pieces = track.line.pieces * (1, 1, hand, 1, hand, hand) + (0, 0, angle, 0, 0, 0)
        pieces[:, :2] = place(pieces)
        cant = tuple(CantPoint(at, hand * value) for at, value in track.cant)
        tracks[name] = replace(track, line=MeasuredLine(pieces), cant=cant)
    items = (mirrored(o) if hand < 0 and o.value("side") else o for o in project.objects)
    obstacles = tuple(replace(each, geometry=shapely.transform(each.geometry, place)) for each in project.obstacles)
    return replace(project, tracks=tracks, objects=Objects.of(items), obstacles=obstacles)


def outcome(project):
    found = sorted(check(project).findings, key=lambda f: (f.object_id, f.rule, f.status, f.cause or "", f.message))
    sided = "2.3.2-1", "2.3.2-2", "2.3.2-3", "2.3.1-11", "2.2.1-6"  # a mirror makes the right track the left one
    found = [f for f in found if f.rule not in sided]
    return [(f.object, f.rule, f.status, f.required, f.cause) for f in found], [f.measured for f in found]


def assert_unchanged(folder, *turns):
    project = replace(open_path(folder).project, terrain=(), clouds=())  # `turned` cannot turn their files
    verdicts, measured = outcome(project)
    assert verdicts
    for angle, hand in turns:
        assert outcome(turned(project, angle, hand)) == (verdicts, pytest.approx(measured, abs=0.0011)), folder.name


def test_the_sample():
    assert_unchanged(ROOT / "sample_surveys" / "s-bane", (2.0, -1))


@pytest.mark.parametrize("cases", ["core/*", "real/copenhagen"])
def test_the_cases(cases):
    folders = sorted(shared("cases").glob(cases))
    assert folders
    for folder in folders:
        assert_unchanged(folder, (math.pi, 1), (0.9, -1))

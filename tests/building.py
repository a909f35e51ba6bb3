"""Small made-up projects for tests."""

import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model import edits
from lineside.model.mileage import Mileage, MileageScale
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import SpeedRange, Track

ROOT = Path(__file__).resolve().parents[1]


def shared(*parts):
    """A path in the folder of outside test data beside the checkout."""
    path = ROOT.parent.joinpath("shared", *parts)
    if not path.exists():
        if os.environ.get("CI") == "true":
            pytest.fail(f"{path} is missing")
        pytest.skip("the shared test data is not here")
    return path


def track(name, points, *, speed=90, level=10.0, gradient=0.0, start=0.0, breaks=(), **more):
    """A track through points, or along a MeasuredLine. `speed=None` and `level=None` leave those out."""
    line = points if isinstance(points, MeasuredLine) else MeasuredLine.from_points(points)
    if level is not None:
        ends = [ProfilePoint(0, level), ProfilePoint(line.length, level + gradient * line.length / 1000)]
        more.setdefault("profile", Profile.from_points(ends))
    if speed is not None:
        more.setdefault("speeds", (SpeedRange(0.0, line.length, speed),))
    return Track(name, line, MileageScale(line.length, Mileage(start), tuple(breaks)), **more)


def straight(name="1", length=3000.0, y=0.0, **more):
    """A track that runs east from x = 0."""
    return track(name, [(0, y), (length, y)], **more)


def arc(radius, length, step=1.0):
    """Points of a curve that starts eastwards at the origin. A positive radius turns left."""
    angle = np.linspace(0, length / radius, math.ceil(length / step) + 1)
    return np.column_stack([radius * np.sin(angle), radius * (1 - np.cos(angle))])


def project(*tracks, **more):
    more.setdefault("surveyed", "all")
    return Project(more.pop("name", "Test"), more.pop("crs", "EPSG:2197"), {t.name: t for t in tracks}, **more)


def add(project, cls, name, distance, track="1", **values):
    """The project with one more object."""
    return edits.put(project, edits.new_object(project, cls.kind, Position(track, distance), name=name, **values))


def named(project, name):
    (item,) = project.objects.named(name)
    return item


def change(project, name, /, **values):
    return edits.put(project, replace(named(project, name), **values))

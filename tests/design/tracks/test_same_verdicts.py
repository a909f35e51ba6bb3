"""Joining, splitting, reversing and renaming tracks change no verdict, but those on names."""

import random
from functools import cache

import pytest

from building import ROOT
from lineside.design.tracks.chain import join_tracks
from lineside.design.tracks.edit import SHORTEST, rename_track, reverse_track, split_track
from lineside.formats.survey.loader import import_sources
from lineside.model.findings import Topic
from lineside.model.position import Position
from lineside.network.network import Network
from lineside.rules.engine.checker import check


def verdicts(project):
    """The statuses that each rule gives each object. Parts of the network take their names from the tracks."""
    return {
        (each.rule, each.object if each.object_id > 0 else "", each.status)
        for each in check(project).findings
        if each.topic is not Topic.NAMES
    }


@cache
def sample(book):
    project = import_sources([ROOT / "sample_surveys" / book]).project
    return project, verdicts(project)


def split(project, chance):
    """Cut a track where it is likeliest to matter: at an object, in the middle of one, or near one."""
    item = chance.choice(list(project.objects))
    at = chance.choice([item.span[0], sum(item.span) / 2, item.span[1] + chance.uniform(-100, 100)])
    inside = 2 * SHORTEST < at < project.tracks[item.position.track].length - 2 * SHORTEST
    return split_track(project, Position(item.position.track, at)) if inside else project


def reverse(project, chance):
    return reverse_track(project, chance.choice(list(project.objects)).position.track)


def rename(project, chance):
    return rename_track(project, chance.choice(list(project.tracks)), f"T{chance.randrange(10**6)}")


def join(project, chance):
    runs = [run.pieces for run in Network.of(project).runs.every if len(run.pieces) > 1]
    if not runs:
        return project
    first, last = (Position(each.track.name, each.track.length / 2) for each in chance.sample(chance.choice(runs), 2))
    return join_tracks(project, first, last, first.track)


@pytest.mark.slow
@pytest.mark.parametrize(("book", "seeds"), [("s-bane", 2), ("bane-nor", 4), ("hkt", 8), ("fjernbane", 8)])
def test_editing_tracks_changes_no_verdict(book, seeds):
    original, expected = sample(book)
    for seed in range(seeds):
        project, chance = original, random.Random(seed)
        for edit in split, split, split, reverse, rename, split, reverse, join, split, reverse:
            project = edit(project, chance)
        assert project.tracks.keys() != original.tracks.keys()
        assert verdicts(project) == expected, f"seed {seed}"
        for item in original.objects:
            if not item.kind.has_length:
                assert project.place(project.objects[item.id]) == pytest.approx(original.place(item), abs=1e-3, rel=0)

"""The index of what jobs looked at, against a plain search."""

import math
import random
from dataclasses import fields, replace

import pytest
from tests.building import project, straight

from lineside.model.findings import Finding, Topic
from lineside.model.kinds import AxleCounter, Balise
from lineside.model.objects import NAMED
from lineside.model.position import Position
from lineside.network.network import Network
from lineside.rules.engine import dependency_index as readers
from lineside.rules.engine.dependency_index import DependencyIndex
from lineside.rules.engine.reads import ChangeFootprint, key_of, key_read, kind_bit, stretch_read

KINDS = Balise, AxleCounter
NETWORK = Network.of(project(straight()))


def some_looks(rng):
    looks = []
    for _ in range(rng.randrange(4)):
        low, length = rng.randrange(-10, 200_000), rng.choice([0, 5, 512, 513, 4096, 30_000, 70_000, math.inf])
        looks.append((rng.choice("12"), rng.choice(KINDS), low, low + length))
    return looks, [f"N{rng.randrange(200)}" for _ in range(rng.randrange(2))]


def packed(looks, names):
    along = [stretch_read(key_of(track), kind_bit(cls.kind.name), low, high) for track, cls, low, high in looks]
    return b"".join([*along, *(key_read((NAMED, name)) for name in names)])


@pytest.mark.parametrize("merged", [300, 150_000])
def test_an_edit_reaches_just_the_jobs_that_last_looked_there(monkeypatch, merged):
    monkeypatch.setattr(readers, "_MERGED", merged)
    rng, index, plain = random.Random(1), DependencyIndex(), {}
    for batch in 900, 5, 400, 30, 1, 700, 200, 8:
        done = {(rng.randrange(1, 600), rng.choice("abc")): some_looks(rng) for _ in range(batch)}
        index, plain = index.with_reads({job: packed(*each) for job, each in done.items()}), plain | done
        edges = [at for looks, _ in plain.values() for each in looks for at in each[2:] if 0 <= at < math.inf]
        for _ in range(10):
            places = [Position(rng.choice("12"), rng.choice(edges) + rng.choice([-1, 0, 1])) for _ in range(3)]
            items = [rng.choice(KINDS)(id=1, name=f"N{rng.randrange(200)}", position=at) for at in places]
            items = [item for item in items if item.position.distance >= 0]
            changes = ChangeFootprint(set(), {})
            for item in items:
                changes.add(item, NETWORK)
            expected = {
                job
                for job, (looks, names) in plain.items()
                for item in items
                if item.name in names
                or any(
                    (track, cls) == (item.position.track, type(item)) and low <= item.position.distance <= high
                    for track, cls, low, high in looks
                )
            }
            assert set(index.jobs_affected_by(changes)) == expected
            assert {job for job, each in plain.items() if changes.affects(packed(*each))} == expected


def test_a_finding_loses_nothing_when_it_gets_its_rule_and_subject():
    found = replace(Finding(*(object() for _ in fields(Finding))), position=None)
    stamp = {"rule": "r", "level": "l", "topic": Topic.CATENARY, "object": "o", "object_id": 4, "position": 7}
    assert found.about(*stamp.values()) == replace(found, **stamp)

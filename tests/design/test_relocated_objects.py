import random

import pytest

from building import add, project, straight
from lineside.design.legal_window.relocated_objects import RelocatedObjects
from lineside.model import edits
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard, Platform, TrackObject
from lineside.model.position import Position


@pytest.mark.parametrize("seed", range(5))
def test_relocated_objects_answer_as_edited_ones_do(seed):
    rng = random.Random(seed)
    line = project(straight(), straight("2", y=5), straight("3", y=10))
    for number in range(60):
        at, track, name = rng.uniform(0, 2900), rng.choice("12"), f"MB_{number % 7}"
        line = add(line, MarkerBoard, name, at, track, direction="up")
        line = add(line, CountDownBoard, f"CD_{number}", at / 2, track, direction="up", bars=2, serves=name)
    line = add(line, Platform, "platform", 100, end=180)
    chosen = [*rng.sample(list(line.objects), 12), *line.objects.named("platform")]
    moved = [edits.moved(item, Position(rng.choice("123"), rng.uniform(0, 2900))) for item in dict.fromkeys(chosen)]
    quick, edited = RelocatedObjects(line.objects, moved), line.objects.changed(moved)
    for track in "123":
        for cls in TrackObject, MarkerBoard, Balise:
            assert quick.on(track, cls, 500, 2500) == edited.on(track, cls, 500, 2500)
            assert quick.has(cls) is edited.has(cls)
    for item in edited:
        assert (quick[item.id], quick.get(item.id)) == (item, item)
        assert quick.named(item.name) == edited.named(item.name)
        assert quick.serving(item.name) == edited.serving(item.name)
    assert quick.every(MarkerBoard) == edited.every(MarkerBoard)
    assert quick.changes_since(line.objects) == edited.changes_since(line.objects)

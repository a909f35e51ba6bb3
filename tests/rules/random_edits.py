"""Random objects and edits for a project under any rule book."""

import os
from dataclasses import replace
from functools import lru_cache

from building import project
from lineside.errors import InputError
from lineside.model import edits
from lineside.model.fields import FieldType
from lineside.model.kinds import KINDS
from lineside.model.position import Position
from lineside.network.network import Network
from lineside.rules.book import book_of

NAMES = [f"N{number}" for number in range(8)]  # few, so that names repeat and references find them
_GAPS = 0, 0.001, 3, 14, 40, 190, 430
_NUMBERS = 0, 1, 2.2, 2.5, 5, 10, 20, 25, 30, 40, 60, 110, 450  # near the figures of the rules
_SIZES = {"offset": (2.2, 2.5, 5), "width": (5, 10), "axis_offset": (0, 2.2), "size": (0.5, 1), "height": (1, 2.2, 6)}
_WORDS = {
    "role": ["entry", "exit", "inner", "block"],
    "group": ["1", "2"],
    "short_name": ["Aa", "Bb"],
    "number": ["101", "7"],
    "locking": NAMES,
}


def seeds(count):
    """The seeds of a property test. LINESIDE_SEEDS=100 in the environment gives every such test that many."""
    return range(int(os.environ.get("LINESIDE_SEEDS", count)))


@lru_cache(maxsize=4)
def _parts(*tracks):
    return list(Network.of(project(*tracks)).subjects.values())


def random_position(rng, scene):
    """Often at or near another object, a junction or an end, where the rules change their minds."""
    marks = rng.choice([list(scene.objects), _parts(*scene.tracks.values())])
    mark = rng.choice(marks)
    rails = scene.tracks[mark.position.track]
    at = rng.choice(mark.span) + rng.choice([-1, 1]) * rng.choice([*_GAPS, rng.uniform(0, 900)])
    return Position(rails.name, at if 0 <= at <= rails.length else rng.uniform(0, rails.length))


def random_value(rng, field, names=NAMES):
    if field.type is FieldType.FLAG:
        return rng.random() < (0.7 if field.default else 0.3)
    if field.name == "packages":
        roles = rng.sample(["A1", "A2", "R1", "R2", "C"], rng.randrange(3))
        return " ".join(f"{role}:{rng.choice(NAMES)}" for role in roles)
    if field.type is FieldType.TEXT:
        return rng.choice([*_WORDS.get(field.name, ["Ref. 1"]), ""])
    numbers = [float(each) for each in _SIZES.get(field.name, _NUMBERS) if field.minimum <= each <= field.maximum]
    options = {FieldType.CHOICE: field.choices, FieldType.REFERENCE: names}.get(field.type, numbers)
    return rng.choice([*options, *options, *([] if field.required else [None])])


def random_object(rng, scene, kind=None, names=NAMES):
    """Unless a kind is given, mostly one that the book uses, and most often one of its main four."""
    own = book_of(scene).figures["kinds"]
    kind = kind or KINDS[rng.choice(rng.choice([own[:4], own[:4], own, own, list(KINDS)]))]
    position = random_position(rng, scene)
    values = {field.name: random_value(rng, field, names) for field in kind.own_fields}
    if kind.has_length:
        values["end"] = min(position.distance + rng.choice([8, 60, 170]), scene.tracks[position.track].length)
    return edits.new_object(scene, kind, position, name=rng.choice(NAMES), **values)


def random_edit(rng, scene, earlier):
    item = rng.choice(list(scene.objects))
    match rng.choice(["add", "add", "move", "move", "move", "set", "set", "rename", "delete", "undo"]):
        case "move":
            try:
                return edits.put(scene, edits.moved(item, random_position(rng, scene)))
            except InputError:  # its far end would leave the track
                return scene
        case "set":
            field = rng.choice(item.kind.fields)
            return edits.put(scene, replace(item, **{field.name: random_value(rng, field)}))
        case "rename":
            return edits.put(scene, replace(item, name=rng.choice(NAMES)))
        case "delete":
            return edits.delete(scene, [item.id])
        case "undo":
            return rng.choice(earlier)
    return edits.put(scene, random_object(rng, scene))

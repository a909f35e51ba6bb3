from dataclasses import replace

import pytest

from building import add, project, straight
from lineside.errors import InputError
from lineside.formats.tabular.objects_table import object_rows, objects_text, write_objects
from lineside.model.fields import FieldType
from lineside.model.kinds import KINDS, Balise, MarkerBoard
from lineside.model.mileage import Mileage, MileageBreak
from surveys import objects_from_text

EMPTY = project(straight(start=-200, breaks=[MileageBreak(1000, Mileage(700))]))


def stated(field, index):
    """A value other than the default, and unlike that of the next field."""
    if field.type is FieldType.NUMBER:
        return max(field.minimum, 0) + 0.125 * (index + 1)
    if field.type is FieldType.FLAG:
        return not field.default
    if field.vet:
        return {"packages": 'A1:"MB 1" C:ø', "number": "007"}[field.name]
    return field.choices[-1] if field.type is FieldType.CHOICE else f'={field.name}; "ø", 1'


@pytest.mark.parametrize("distance", [12.345, 950, 1050])
def test_every_field_of_every_kind_reads_back(tmp_path, distance):
    full = EMPTY
    for kind in KINDS.values():
        values = {field.name: stated(field, index) for index, field in enumerate(kind.fields)}
        values |= {"end": 1080.0} if kind.has_length else {}
        full = add(full, kind.type, f"-{kind.name}", distance, attributes=(("owner", "007"),), **values)
    write_objects(full, tmp_path / "objects.csv")
    for text in (tmp_path / "objects.csv").read_text("utf-8"), objects_text(full, full.objects):
        assert '"=' not in text.replace('""', "")
        for old, new in zip(full.objects, objects_from_text(EMPTY, text), strict=True):
            assert new.position.distance == pytest.approx(distance, abs=1e-6)
            assert replace(new, position=old.position) == old


def test_defaults_stay_unstated():
    one = add(EMPTY, MarkerBoard, "MB", 300, direction="up")
    assert object_rows(one, one.objects) == [
        ["kind", "name", "track", "mileage", "direction"],
        ["marker_board", "MB", "1", "0+100.000", "up"],
    ]


def test_pasted_objects_get_free_ids_and_errors_name_the_row():
    one = add(EMPTY, Balise, "A", 300)
    text = "Kind\tName\tTrack\tMileage\nbalise\tB\t1\t0+200,5\n"
    assert [(item.id, item.position.distance) for item in objects_from_text(one, text)] == [(2, 400.5)]
    with pytest.raises(InputError, match=r"the pasted text, row 3 \(C\).*overlap"):
        objects_from_text(one, text + "balise\tC\t1\t0+750\n")

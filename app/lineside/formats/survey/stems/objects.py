"""Objects along the track. The kinds and their columns come from the model's declarations."""

from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import shapely

from lineside.errors import InputError, located
from lineside.formats.survey.layers import PLACE_COLUMNS
from lineside.formats.survey.reading import Reading
from lineside.formats.tabular.record_cells import records_in
from lineside.formats.tabular.tables import Row, Table, column_name
from lineside.geometry.line import Foot
from lineside.language import tr
from lineside.model.fields import Field, FieldType, Value
from lineside.model.kinds import KINDS, RECORDS, Board, BufferStop, Kind, Station, TrackObject
from lineside.model.position import Direction, Position, Side
from lineside.model.project import Project
from lineside.model.quantities import parse_number
from lineside.model.track import Track

KEYS = ("kind", "name", "track", "mileage", "end")
COLUMNS = {
    **dict.fromkeys(KEYS, ""),
    **{field.name: field.unit for kind in KINDS.values() for field in kind.fields},
    **dict.fromkeys(RECORDS, ""),
    **PLACE_COLUMNS,
}
_REACH = 50.0  # from its track, for an object that is given by coordinates
_ON_CENTRE_LINE = 0.5


def add(project: Project, table: Table, reading: Reading) -> Project:
    items = objects_in(project, table)
    new = [item for item in items if all(replace(item, id=old.id) != old for old in project.objects.named(item.name))]
    if len(new) < len(items):
        message = tr("objects that the project has already were left out: {count}.", count=len(items) - len(new))
        reading.note(table.name, message)
    return replace(project, objects=project.objects.changed(put=new))


def objects_in(project: Project, table: Table) -> list[TrackObject]:
    """An object for each row, with ids that are free in the project."""
    table.require("kind", "name", "track")
    if all(row.geometry is None for row in table):
        table.require("mileage")
    items = []
    for identity, row in enumerate(table, project.objects.next_id):
        with located(f"{row.place} ({row.text('name')})" if row.text("name") else row.place):
            items.append(_object(project, row, identity))
    return items


def _object(project: Project, row: Row, identity: int) -> TrackObject:
    kind, track = _kind(row.required("kind")), project.track(row.required("track"))
    # An empty cell leaves the field as its kind declares it.
    values: dict[str, Any] = {f.name: _value(f, row.text(f.name)) for f in kind.fields if row.text(f.name)}
    feet = [] if row.text("mileage") or row.geometry is None else _feet(row.geometry, track, kind)
    distances = [foot.distance for foot in feet] or [track.scale.distance(row.required("mileage"))]
    if kind.has_length:
        if row.text("end"):
            distances = [distances[0], track.scale.distance(row.text("end"))]
        elif len(distances) == 1 and kind.type is not Station and values.get("bridging") is not False:
            raise InputError(tr("end is empty. Give its far mileage, or the same one if it has no length."))
        values["end"] = max(distances)
    if issubclass(kind.type, BufferStop):
        values.setdefault("direction", Direction.UP if 2 * distances[0] >= track.length else Direction.DOWN)
    if feet and kind.field("side") and kind.field("offset"):
        _take_side(feet[0].offset, values)
    for field in kind.fields:
        if field.required:
            field.checked(values.get(field.name))
    used = {*KEYS[: None if kind.has_length else -1], *(field.name for field in kind.fields), *PLACE_COLUMNS}
    if issubclass(kind.type, Board):
        values |= records_in(row)
        used.update(RECORDS)
    position = Position(track.name, min(distances))
    return kind.type(id=identity, name=row.required("name"), position=position, attributes=row.others(used), **values)


def _value(field: Field, text: str) -> Value:
    if field.type is not FieldType.NUMBER:
        return field.parse(text)
    with located(field.name):
        number = parse_number(text.removesuffix(field.unit))
    return field.checked(number)


def _kind(text: str) -> Kind:
    spelling = column_name(text).replace("_", "")
    for name, kind in KINDS.items():
        if name.replace("_", "") == spelling:
            return kind
    known = get_close_matches(column_name(text), KINDS, 1) or list(KINDS)
    raise InputError(tr("there is no kind '{kind}'. Give one such as: {known}.", kind=text, known=", ".join(known)))


def _feet(shape: Any, track: Track, kind: Kind) -> list[Foot]:
    points = shapely.get_coordinates(shape)
    if len(points) > 1 and not kind.has_length:
        raise InputError(tr("it is not a point. Give it as one, or give its mileage."))
    feet = [track.line.project(x, y) for x, y in points.tolist()]
    if any(foot.gap > _REACH or foot.gap**2 - foot.offset**2 > _ON_CENTRE_LINE**2 for foot in feet):
        raise InputError(tr("it does not stand beside track {track}. Check its track and its CRS.", track=track.name))
    return feet


def _take_side(offset: float, values: dict[str, Any]) -> None:
    """Give an object the side and offset of its coordinates, unless they lie on the centre line."""
    if abs(offset) > _ON_CENTRE_LINE:
        side = Side.RIGHT if offset * values.get("direction", Direction.UP).sign > 0 else Side.LEFT
        if values.setdefault("side", side) != side:
            raise InputError(tr("its coordinates lie on the other side of the track. Correct them, or its side."))
        values.setdefault("offset", round(abs(offset), 3))

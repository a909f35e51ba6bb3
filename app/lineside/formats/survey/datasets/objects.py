"""Reads tables of objects along the track. The kinds and their columns come from the model's declarations."""

from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NamedTuple

import shapely

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.along_track import (
    GatheredTable,
    TrackChooser,
    area_along,
    note_clipping,
    unclipped_distance,
)
from lineside.formats.survey.datasets.bare_mileages import with_mileage_unit
from lineside.formats.survey.datasets.board_levels import doubt_of_level
from lineside.formats.survey.datasets.unread_parts import BadRows, account_for_columns
from lineside.formats.survey.import_context import Area, ImportContext, area_of
from lineside.formats.survey.layer_reader import PLACE_COLUMNS
from lineside.formats.tabular.record_cells import records_in
from lineside.formats.tabular.tables import TextRow, TextTable, column_name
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
_AGREEMENT = 0.55  # between an object's coordinates and a mileage or offset that is rounded to the metre
_AGREEMENT_OF_AREAS = 5.0  # the outline of a platform has ramps and steps
# What lies across or along the whole line, so that its row needs no track.
_ON_EVERY_TRACK = {"station", "tunnel", "bridge", "level_crossing", "unelectrified_track", "catenary_section"}


class _Read(NamedTuple):
    item: TrackObject
    faults: list[InputError]  # of the cells that it is read without
    cut_at: list[float]  # the ends of its track that it runs past


def add(project: Project, table: TextTable, context: ImportContext) -> Project:
    account_for_columns(table, "objects", {*COLUMNS, "block"}, context)
    items = _sound_objects(project, table, context)
    new = [item for item in items if all(replace(item, id=old.id) != old for old in project.objects.named(item.name))]
    if len(new) < len(items):
        message = tr("objects that the project has already were left out: {count}.", count=len(items) - len(new))
        context.note(table.name, message)
    return replace(project, objects=project.objects.changed(put=new))


def objects_in(project: Project, table: TextTable) -> list[TrackObject]:
    """An object for each row, with ids that are free in the project. Any fault refuses them all."""
    table.require("kind", "name", "track")
    items = []
    for identity, row in enumerate(_with_mileages(project, table), project.objects.next_id):
        with located(_place(row)):
            track = project.track(row.required("track"))
            try:
                item, faults, cut_at = _object(row, track, identity, row.required("name"))
            except InputError as error:
                raise InputError(_cause(row, error)) from error
            if faults:
                raise faults[0]
            for column in ("mileage", "end") if cut_at else ():
                track.scale.distance(row.required(column))  # which says what the track has
        items.append(item)
    return items


def _with_mileages(project: Project, table: TextTable) -> TextTable:
    if all(row.geometry is None and not row.fault for row in table):
        table.require("mileage")
    return with_mileage_unit(project, table, KEYS[-2:], stretches=False)


def _place(row: TextRow) -> str:
    return f"{row.place} ({row.text('name')})" if row.text("name") else row.place


def _cause(row: TextRow, error: InputError) -> str:
    return str(error).removeprefix(f"{row.place}: ")


def _sound_objects(project: Project, table: TextTable, context: ImportContext) -> list[TrackObject]:
    """The objects of the rows that can be read. The other rows, and cells that cannot be, count as unread."""
    table.require("kind", "name")
    table = _with_mileages(project, table)
    chooser, bad = TrackChooser(project, table, context), BadRows(table.name, "objects", context)
    items: list[TrackObject] = []
    overruns: list[tuple[TrackObject, float]] = []
    clipped: dict[str, None] = {}
    for number, row in enumerate(table, 1):
        try:
            name = row.text("name") or f"{_kind(row.required('kind')).name}_{number}"
            found = _on_its_tracks(row, chooser, project.objects.next_id + len(items), name)
        except InputError as error:
            bad.left_out(_place(row), row.text("name"), _cause(row, error), _area(project, row))
            continue
        if not row.text("name"):
            context.warn(row.place, tr("it has no name, and is called {name}.", name=name), found[0].item.position)
        for item, faults, cut_at in found:
            items.append(item)
            if isinstance(item, Board) and (doubt := doubt_of_level(item, row, project.tracks[item.position.track])):
                context.leave_unread(table.name, name, "objects", f"{name}: {doubt}", _area(project, row))
            for fault in faults:
                bad.in_doubt(_place(row), name, fault, _area(project, row))
            for end in cut_at:
                clipped[item.position.track] = None
                overruns += [(item, end)] * (row.text("track") in project.tracks)
    bad.report(len(table))
    entered = {(item.name, item.position.track) for item in (*items, *project.objects)} if overruns else set()
    for item, end in overruns:
        _account_for_overrun(project, item, end, entered, GatheredTable(table, context))
    note_clipping(list(clipped), table.name, context)
    return items


def _on_its_tracks(row: TextRow, chooser: TrackChooser, identity: int, name: str) -> list[_Read]:
    """The object that a row gives on each track that it names, or that it lies on if it is for the whole line."""
    for_line = chooser.is_for_line(row) or (not row.text("track") and _kind(row.required("kind")).type is Station)
    if (
        for_line
        and not row.text("track")
        and chooser.has_several
        and _kind(row.required("kind")).name not in _ON_EVERY_TRACK
    ):
        row.required("track")
    found: list[_Read] = []
    missed = None
    for track in chooser.line if for_line else chooser.tracks_of(row):
        try:
            found.append(_object(row, track, identity + len(found), name))
        except _OffTrackError as error:
            if not for_line:
                raise
            missed = missed or error
    if missed and not found:
        raise missed
    return found


def _account_for_overrun(
    project: Project, item: TrackObject, end: float, entered: set[tuple[str, str]], source: GatheredTable
) -> None:
    """Report an object that is cut off where another track carries on, since the rest of it lies on that one."""
    point = project.tracks[item.position.track].line.point(end)
    for other in project.tracks.values():
        if other.name != item.position.track and other.line.project(*point).gap < 1:
            message = tr("{name} runs on to track {track}. Give it a row there too.", name=item.name, track=other.name)
            if (item.name, other.name) not in entered:
                source.context.leave_unread(source.table.name, item.name, "objects", message, area_of([point]))
            return


def _area(project: Project, row: TextRow) -> Area | None:
    """Return the area in which a row may be meant to lie. None unless it says so clearly enough."""
    areas = [area_of([shapely.get_coordinates(row.geometry)])] if row.geometry is not None else []
    if row.text("mileage"):
        areas.append(None)
        with suppress(InputError):
            track, kind = project.track(row.text("track")), _kind(row.text("kind"))
            ends = [
                track.scale.distance(row.text(column)) for column in ("mileage", KEYS[-1 if kind.has_length else -2])
            ]
            areas[-1] = area_along(track, *ends)
    return area_of(area for area in areas if area) if all(areas) else None


class _OffTrackError(InputError):
    """No part of an object lies within the mileage of the track."""


def _distances(row: TextRow, track: Track, kind: Kind, feet: list[Foot]) -> list[float]:
    """The places along the track that a row gives. Those of an object with a length may lie past the track's ends."""
    if not (feet or kind.has_length):
        with suppress(InputError):  # the usual case, without the cost of looking past the ends
            return [track.scale.distance(row.text("mileage"))]
    distances = [foot.distance for foot in feet] or [unclipped_distance(row, track)]
    if kind.has_length and row.text("end"):
        distances = [distances[0], unclipped_distance(row, track, "end")]
    low, high = min(distances), max(distances)
    if (low < 0 and high <= 0) or (high > track.length and low >= track.length):
        try:
            for column in filter(row.text, KEYS[-2:]):
                track.scale.distance(row.text(column))
        except InputError as error:
            raise _OffTrackError(str(error)) from error
    return distances


def _stated_values(row: TextRow, kind: Kind) -> tuple[dict[str, Any], list[InputError]]:
    """The row's fields, and the faults of the optional ones that cannot be read. An empty cell states nothing."""
    values: dict[str, Any] = {}
    faults = []
    cells = {**row.cells, "size": row.text("size") or row.text("width")}  # a board's size is its width
    for field in kind.fields:
        if text := cells.get(field.name):
            try:
                values[field.name] = _value(field, text)
            except InputError as error:
                if field.required:
                    raise
                faults.append(error)
    return values, faults


def _object(row: TextRow, track: Track, identity: int, name: str) -> _Read:
    if row.fault:
        raise InputError(row.fault)
    kind = _kind(row.required("kind"))
    values, faults = _stated_values(row, kind)
    feet = [] if row.text("mileage") or row.geometry is None else _feet(row.geometry, track, kind)
    stated = _distances(row, track, kind, feet)
    distances = [min(max(distance, 0.0), track.length) for distance in stated]
    if kind.has_length:
        if len(distances) == 1 and kind.type is not Station and values.get("bridging") is not False:
            raise InputError(tr("end is empty. Give its far mileage, or the same one if it has no length."))
        values["end"] = max(distances)
    if issubclass(kind.type, BufferStop):
        values.setdefault("direction", Direction.UP if 2 * distances[0] >= track.length else Direction.DOWN)
    if feet and kind.field("side") and kind.field("offset"):
        _take_side(feet[0].offset, values)
    if not feet and row.geometry is not None and kind.type is not Station:
        try:
            _check_coordinates(row.geometry, track, kind, stated, values)
        except InputError as error:
            faults.append(error)
    for field in kind.fields:
        if field.required:
            field.checked(values.get(field.name))
    used = {*KEYS[: None if kind.has_length else -1], *(field.name for field in kind.fields), *PLACE_COLUMNS}
    if issubclass(kind.type, Board):
        values |= records_in(row)
        used.update(RECORDS, ["width"] * (not row.text("size")))
    position = Position(track.name, min(distances))
    item = kind.type(id=identity, name=name, position=position, attributes=row.others(used), **values)
    return _Read(item, faults, [cut for cut, whole in zip(distances, stated, strict=True) if cut != whole])


def _check_coordinates(shape: Any, track: Track, kind: Kind, distances: list[float], values: dict[str, Any]) -> None:
    """Hold an object's coordinates against its mileage, side and offset, and take from them what is not stated."""
    feet = _feet(shape, track, kind)
    low, high = min(foot.distance for foot in feet), max(foot.distance for foot in feet)
    gaps = min(distances) - low, high - max(distances)
    gap = max(map(abs, gaps)) if feet[1:] else max(gaps)
    if gap > (_AGREEMENT_OF_AREAS if kind.has_length else _AGREEMENT):
        message = tr(
            "its coordinates lie {gap:.1f} m from its mileage, at {mileage}. Correct one, or leave one out.",
            gap=gap,
            mileage=track.scale.label(low),
        )
        raise InputError(message)
    if not kind.has_length and kind.field("side") and kind.field("offset"):
        _take_side(feet[0].offset, values)
        if (offset := abs(feet[0].offset)) > _ON_CENTRE_LINE and abs(values["offset"] - offset) > _AGREEMENT:
            message = tr(
                "its coordinates lie {gap:.2f} m from the centre line. Correct them, or its offset.", gap=offset
            )
            raise InputError(message)


def _value(field: Field, text: str) -> Value:
    if field.type is not FieldType.NUMBER:
        return field.parse(text)
    with located(field.name):
        number = parse_number(text.removesuffix(field.unit))
    return field.checked(number)


@lru_cache(maxsize=256)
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

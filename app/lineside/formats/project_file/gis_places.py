"""Applies the mileages and shapes that a user edited in a GIS to the tracks and objects that they show."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.project_file.display_columns import edited_cells, object_shape, track_shape
from lineside.formats.project_file.geopackage import GEOMETRY, Cells
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.mileage import parse_mileage
from lineside.model.position import Position, Side
from lineside.model.track import Track

_SAME = 0.01  # metres; a smaller difference is rounding
_NEAR = 2.0  # metres; how well a hand-drawn shape must fit the place that it is taken for
_LISTED = 5  # edits that one message names
_ENDS = ("distance", "mileage"), ("end", "end_mileage")


class UnclearEditsError(InputError):
    """Edits from a GIS that cannot be applied. The file opens only if the user gives them up."""


@dataclass
class PlaceEdits:
    """The edits in one file. `rows` holds the shown cells of each track and object, by table, in the file's order."""

    rows: Mapping[str, Sequence[Cells]]
    discard_unclear: bool = False
    remarks: list[Remark] = field(default_factory=list)
    _unclear: list[str] = field(default_factory=list)

    def apply(self, items: dict[str, list[Any]]) -> None:
        """Replace the edited tracks and objects in `items`, which holds what was read from each table."""
        items["tracks"] = list(map(self._track, items.get("tracks", ()), self.rows.get("tracks", ())))
        tracks = {track.name: track for track in items["tracks"]}
        for name in KINDS.keys() & items.keys():
            placed = (self._object(item, row, tracks) for item, row in zip(items[name], self.rows[name], strict=True))
            items[name] = [item for item in placed if item]
        self._unclear.sort()
        if self._unclear and not self.discard_unclear:
            more = [tr("And {count} more.", count=len(self._unclear) - _LISTED)] * (len(self._unclear) > _LISTED)
            heading = tr("it has edits from a GIS that cannot be applied.")
            raise UnclearEditsError("\n".join([heading, *self._unclear[:_LISTED], *more]))
        self.remarks.sort(key=lambda remark: remark.message)
        self.remarks += [Remark(tr("an edit from a GIS is discarded: {edit}", edit=edit)) for edit in self._unclear]

    def _track(self, track: Track, row: Cells) -> Track:
        try:
            changed = _edited_track(track, row)
        except InputError as error:
            self._unclear.append(tr("Track {track}: {cause}", track=track.name, cause=error))
            return track
        if changed is not track:
            text = tr(
                "track {track} now starts at {mileage}, as edited in a GIS. Its objects stay where they are.",
                track=track.name,
                mileage=changed.scale.label(0.0),
            )
            self.remarks.append(Remark(text, Position(track.name, 0.0)))
        return changed

    def _object(self, item: TrackObject, row: Cells, tracks: Mapping[str, Track]) -> TrackObject | None:
        """Return an object with its edits applied, or None for an added object that has no place."""
        try:
            changed = _edited_object(item, row, tracks)
        except InputError as error:
            self._unclear.append(f"{item.name}: {error}")
            return None if _is_unplaced(row) else item
        if changed is not item:
            text = tr(
                "{name} now stands at {mileage} on track {track}, {offset:.2f} m from its centre, as edited in a GIS.",
                name=item.name,
                mileage=tracks[changed.position.track].scale.label(changed.position.distance),
                track=changed.position.track,
                offset=abs(changed.lateral),
            )
            self.remarks.append(Remark(text, changed.position))
        return changed


def _edited_track(track: Track, row: Cells) -> Track:
    edited = edited_cells(row)
    suspects = row.keys() if edited is None else edited
    if GEOMETRY in suspects and _differ(row[GEOMETRY], track_shape(track)):
        raise InputError(tr("its line was redrawn. Export the line, and bring it in as a new survey."))
    if "start_mileage" in suspects and not _is_label(track, row["start_mileage"], 0.0):
        if edited is None:
            raise _unknown_edit()
        track = replace(track, scale=replace(track.scale, start=parse_mileage(str(row["start_mileage"]))))
    if "end_mileage" in suspects and not _is_label(track, row["end_mileage"], track.length):
        raise InputError(tr("its end mileage does not follow from its start and length. Enter a mileage break."))
    return track


def _edited_object(item: TrackObject, row: Cells, tracks: Mapping[str, Track]) -> TrackObject:
    shape: shapely.Geometry | None = row[GEOMETRY]
    if _is_unplaced(row):
        edited: set[str] | None = {name for name, cell in row.items() if cell is not None}
    elif (edited := edited_cells(row)) is not None and edited <= {"distance", "end"}:
        return item
    track = _nearest(tracks, shape) if row["track"] is None and shape else tracks.get(item.position.track)
    if track is None:
        if _is_unplaced(row):
            raise _no_place()
        return item  # the checks of the whole project refuse it
    if edited is None and not (edited := _differences(item, row, track)):
        return item
    shape = shape if GEOMETRY in edited else None
    drawn, lateral = _measured(shape, track, item) if shape else ([], item.lateral)
    span = list(_span(item, row, track, edited, drawn))
    values: dict[str, Any] = {"position": Position(track.name, span[0])} | ({"end": span[1]} if span[1:] else {})
    if abs(lateral - item.lateral) > _SAME and item.kind.field("offset"):
        values |= _mounting(item, lateral)
    changed = replace(item, **values)
    if shape:
        _vet_shape(changed, shape, track, tracks, sideways=abs(lateral - item.lateral))
    return changed if changed != item or _differ(shape, object_shape(item, track)) else item


def _is_unplaced(row: Cells) -> bool:
    return any(row.get(name, "") is None for name in ("track", "distance", "end"))


def _differences(item: TrackObject, row: Cells, track: Track) -> set[str]:
    """The edited cells of a row that has no record of what was saved, as in format 1."""
    if not 0 <= item.span[0] <= item.span[1] <= track.length:
        return set()
    labels = [(name, distance) for (_, name), distance in zip(_ENDS, item.span, strict=True) if name in row]
    edited = {name for name, distance in labels if not _is_label(track, row[name], distance)}
    if not _differ(row[GEOMETRY], object_shape(item, track)):
        return edited
    drawn, _ = _measured(row[GEOMETRY], track, item)
    # An edit of `distance` leaves both the mileage and the shape behind, and one of `offset` or `side` the shape.
    if edited or all(abs(new - old) <= _SAME for new, old in zip(drawn, item.span, strict=False)):
        raise _unknown_edit()
    return {GEOMETRY}


def _span(item: TrackObject, row: Cells, track: Track, edited: set[str], drawn: Sequence[float]) -> Iterator[float]:
    """The distance of the object, and that of its end if it has a length. A typed value goes before a drawn one."""
    for end, (distance, mileage) in enumerate(_ENDS[: 1 + item.kind.has_length]):
        stated = [item.span[end]] if distance in edited else []
        if mileage in edited and row[mileage]:
            stated.append(track.scale.distance(str(row[mileage])))
        stated += drawn[end : end + 1]
        if not stated and row[distance] is None:
            raise _no_place()
        if stated and max(stated) - min(stated) > _NEAR:
            raise InputError(tr("its distance, mileage and shape were changed to different places. Make them agree."))
        yield stated[0] if stated else item.span[end]


def _measured(shape: shapely.Geometry, track: Track, item: TrackObject) -> tuple[list[float], float]:
    """The distances of a shape's ends along a track, and how far right of the track it lies."""
    points = shapely.get_coordinates(shape)[[0, -1][: 1 + item.kind.has_length]]
    feet = [track.line.project(x, y) for x, y in points.tolist()]
    if any(foot.gap - abs(foot.offset) > _SAME for foot in feet):
        raise InputError(tr("it would lie beyond the end of track {track}.", track=track.name))
    distances = sorted(min(round(foot.distance, 3), track.length) for foot in feet)
    return distances, round(float(np.mean([foot.offset for foot in feet])), 3)


def _mounting(item: TrackObject, lateral: float) -> dict[str, Any]:
    right = lateral * (item.facing.sign if item.facing else 1)
    if not item.kind.field("side"):
        return {"offset": right}
    return {"offset": abs(right), "side": Side.LEFT if right < 0 else Side.RIGHT}


def _vet_shape(
    item: TrackObject, shape: shapely.Geometry, track: Track, tracks: Mapping[str, Track], sideways: float
) -> None:
    if sideways > _NEAR / 2 and (nearest := _nearest(tracks, shape)) and nearest is not track:
        raise InputError(
            tr(
                "it was moved nearer to track {other} than to its own. Change its track, or its offset and side.",
                other=nearest.name,
            )
        )
    if _differ(shape, object_shape(item, track), _NEAR):
        raise InputError(tr("its shape does not follow track {track}. Draw it on the track.", track=track.name))


def _nearest(tracks: Mapping[str, Track], shape: shapely.Geometry) -> Track | None:
    points = shapely.get_coordinates(shape)
    x, y = points[len(points) // 2].tolist()
    return min(tracks.values(), key=lambda track: track.line.project(x, y).gap, default=None)


def _differ(drawn: shapely.Geometry | None, own: shapely.Geometry, by: float = _SAME) -> bool:
    """Whether two shapes lie apart. A shape that was deleted says nothing."""
    if drawn is None or shapely.equals_exact(drawn, own, by):
        return False
    return not (own.buffer(by).covers(drawn) and drawn.buffer(by).covers(own))


def _is_label(track: Track, cell: object, distance: float) -> bool:
    """Whether a cell gives the mileage of a place. An empty one says nothing."""
    try:
        labels = str(track.scale.label(distance)), str(track.scale.label(distance, back=True))
        return not cell or cell in labels or abs(track.scale.distance(str(cell)) - distance) < 0.001
    except InputError:
        return False


def _no_place() -> InputError:
    return InputError(tr("it has no place. Draw it, or give its track and mileage."))


def _unknown_edit() -> InputError:
    return InputError(tr("its mileage or shape differs from its other columns, and either may be the edit."))

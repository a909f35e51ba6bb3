"""Reads tracks' centre lines, from lines or from rows of points."""

from dataclasses import replace
from itertools import count, groupby
from typing import Any, NamedTuple

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.survey.datasets import track_mileage
from lineside.formats.survey.datasets.along_track import with_tracks
from lineside.formats.survey.datasets.centre_lines import levels_of, rail_pairs, surveyed_track
from lineside.formats.survey.datasets.unread_parts import (
    BadRows,
    account_for_columns,
    area_of_rows,
    leave_column_unread,
)
from lineside.formats.survey.import_context import ImportContext, area_of
from lineside.formats.survey.layer_reader import PLACE_COLUMNS
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.geometry.arrays import Flags, Floats, Shapes
from lineside.geometry.line import SAME_POINT
from lineside.geometry.line_chains import LineChain, chain_pieces
from lineside.geometry.line_index import LineIndex
from lineside.geometry.noise import segment_lengths
from lineside.language import phrase, tr
from lineside.model.fields import choice
from lineside.model.mileage import parse_mileage
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import Track, TrackPosition, TrackRole

COLUMNS = {"track": "", "start_mileage": "", "role": "", "position": "", **track_mileage.COLUMNS, **PLACE_COLUMNS}
_CHOICES = (
    replace(choice(phrase("Role"), *TrackRole), name="role"),
    replace(choice(phrase("Position"), *TrackPosition), name="position"),
)
_SHARPEST = 25.0  # degrees, between pieces that no name ties together
_SHARPEST_NAMED = 135.0
_SAME_LINE = 0.3  # two centre lines this near each other are one track
_SHARED = 100.0  # if they are so for longer than at any turnout
_SAMPLE = 20.0  # metres between the places that are compared


class _Drawn(NamedTuple):
    rows: list[TextRow]  # that of the first piece first
    points: Floats  # x, y, z and M
    gaps: list[tuple[int, float]]
    turned: int = 0  # how many pieces were drawn the other way


def add(project: Project, table: TextTable, context: ImportContext) -> Project:
    key = "name" if table.has("name") and not table.has("track") else "track"
    shapes, is_line = table.by_column.shapes, _are_lines(table.by_column.shapes)
    if not (table.by_column.faults or is_line.any()):
        table.require(key)
    if shapely.is_missing(shapes).all() and not table.by_column.faults:
        table.require("x", "y")
    table = track_mileage.without_other_columns(table, track_mileage.mileage_columns(table))
    account_for_columns(table, "tracks", {key, *COLUMNS}, context)
    _account_for_line_levels(table, context)
    groups: dict[str, list[TextRow]] = {}
    for row, has_line in zip(table, is_line.tolist(), strict=True):
        if not (row.text(key) or has_line):
            with located(row.place):
                _require_place(row)
                row.required(key)
        groups.setdefault(row.text(key), []).append(row)
    unnamed, found, bad = groups.pop("", []), {}, BadRows(table.name, "tracks", context)
    for name, rows in groups.items():
        place = tr("{file}, track {track}", file=table.name, track=name)
        try:
            for row in rows:
                if row.fault or row.geometry is None:
                    with located(row.place):
                        _require_place(row)
            lines = _named_lines(rows)
        except InputError as error:
            bad.left_out(place, name, error, area_of_rows(rows))
            continue
        found[name] = lines[0]
        if lines[1:]:
            spare = (new for number in count(2) if (new := f"{name} ({number})") not in groups)
            found |= zip(spare, lines[1:], strict=False)
            bad.in_doubt(place, name, _apart(lines), area_of_rows(rows))
    total = len(groups)
    if unnamed:
        free = (name for name in map(str, count(1)) if name not in groups and name not in project.tracks)
        with located(table.name):
            lines = _lines(unnamed, _SHARPEST)
        lines.sort(key=lambda drawn: -segment_lengths(drawn.points).sum())
        found |= zip(free, lines, strict=False)
        message = tr(
            "{pieces} lines have no track name. They were chained, straightest on at forks, and numbered from the "
            "longest. Tracks: {count}. Check their directions.",
            pieces=len(unnamed),
            count=len(lines),
        )
        context.warn(table.name, message)
        total += len(lines)
    tracks, gaps = [], []
    for name, drawn in found.items():
        place = tr("{file}, track {track}", file=table.name, track=name)
        try:
            values, faults = _values(drawn.rows)
            measures = drawn.points[:, 3]
            lone = track_mileage.lone_start(drawn.rows, measures)
            start = values.pop("start_mileage", lone)
            if lone and lone != start:
                raise InputError(tr("its mileage and its start_mileage differ. Leave one out."))
            rounding = track_mileage.rounding_of(drawn.rows, measures, segment_lengths(drawn.points).sum())
            track = surveyed_track(name, drawn.points, drawn.gaps, start, table.name, context, rounding)
        except InputError as error:
            bad.left_out(place, name, error, area_of_rows(drawn.rows))
            continue
        for fault in faults:
            bad.in_doubt(place, name, fault, area_of_rows(drawn.rows))
        if drawn.turned:
            message = tr(
                "pieces of track {track} were turned round: {count}. Check that its mileage rises from here.",
                track=name,
                count=drawn.turned,
            )
            (context.warn if name in context.without_mileage else context.note)(
                table.name, message, Position(name, 0.0)
            )
        if np.isnan(levels_of(drawn.points)).any() and not np.isnan(drawn.points[:, 2]).all():
            gaps.append(name)
        tracks.append(replace(track, attributes=drawn.rows[0].others([key, *COLUMNS]), **values))
    bad.report(total)
    if gaps:
        message = tr(
            "z is empty, 0 or −99 in places, so the rail level there is unknown. Tracks: {names}.",
            names=", ".join(gaps[:10]) + (" …" if gaps[10:] else ""),
        )
        first = next(track for track in tracks if track.name == gaps[0])
        unknown = np.isnan(context.polylines[first.name][:, 2]).argmax()
        context.warn(table.name, message, Position(first.name, float(first.line.knots[unknown])))
    for a, b in rail_pairs([track.line.outline[:, 1:] for track in tracks]) if tracks else ():
        message = tr(
            "{first} and {second} lie a gauge apart, so they look like the two rails of one track. "
            "Give the centre line between them, or every offset is 0.75 m out.",
            first=tracks[a].name,
            second=tracks[b].name,
        )
        context.warn(table.name, message, Position(tracks[a].name, tracks[a].length / 2))
    return with_new_tracks(project, tracks, table.name, context)


def with_new_tracks(project: Project, tracks: list[Track], file: str, context: ImportContext) -> Project:
    """Return the project with a file's tracks added, once their names and place have been checked."""
    if not tracks:
        raise InputError(tr("{file}: it holds no tracks. Give at least one centre line.", file=file))
    if taken := [track.name for track in tracks if track.name in project.tracks]:
        raise InputError(tr("{file}: there is a track '{name}' already. Rename one.", file=file, name=taken[0]))
    context.judge_grid(file, ends_of(tracks))
    context.new_tracks.update(track.name for track in tracks)
    _account_for_twins([*project.tracks.values(), *tracks], len(project.tracks), file, context)
    return with_tracks(project, tracks)


def _account_for_twins(tracks: list[Track], first_new: int, file: str, context: ImportContext) -> None:
    """Report track that is drawn twice, since the checks on each twin miss what is entered on the other."""
    if len(tracks) < 2:
        return
    places = [np.linspace(0, track.length, max(int(track.length / _SAMPLE), 5)) for track in tracks]
    points = np.concatenate([track.line.points(at) for track, at in zip(tracks, places, strict=True)])
    owner, along = np.repeat(np.arange(len(tracks)), list(map(len, places))), np.concatenate(places)
    point, other = LineIndex([track.line for track in tracks]).within(points, _SAME_LINE).T
    shared: dict[tuple[int, int], list[int]] = {}
    for number, twin in np.column_stack([point, other])[owner[point] != other].tolist():
        shared.setdefault((owner.item(number), twin), []).append(number)
    told = set()
    for (own, twin), numbers in shared.items():
        track, pair, share = tracks[own], frozenset((own, twin)), len(numbers) / len(places[own])
        whole = share > 0.9 and track.length > _SAMPLE
        if (
            max(pair) < first_new
            or pair in told
            or not (whole or (len(numbers) > 2 and share * track.length > _SHARED))
        ):
            continue
        middle = numbers[len(numbers) // 2]
        levels = (
            track.altitude(along.item(middle)),
            tracks[twin].altitude(tracks[twin].line.project(*points[middle]).distance),
        )
        if levels[0] is not None and levels[1] is not None and abs(levels[0] - levels[1]) > 4:
            continue  # one runs above the other
        told.add(pair)
        first, second = (tracks[number].name for number in sorted(pair))
        message = tr(
            "tracks {first} and {second} coincide for about {length:.0f} m. Draw that track once.",
            first=first,
            second=second,
            length=share * track.length,
        )
        context.leave_unread(file, second, "tracks", message, area_of([points[numbers]]))


def _require_place(row: TextRow) -> None:
    if row.fault or row.geometry is None:
        raise InputError(row.fault or tr("it has no place. Give x and y, or a line."))


def _account_for_line_levels(table: TextTable, context: ImportContext) -> None:
    """Report a column `z` on flat lines as unread, since one level for a whole line says nothing of its crests.

    A small whole number is a map's storey, and no level.
    """
    shapes, levels = table.by_column.shapes, table.by_column.column("z")
    flat = [
        index for index in np.flatnonzero(_are_lines(shapes) & ~shapely.has_z(shapes)).tolist() if levels.get(index)
    ]
    if any(levels[index].lstrip("-") not in ("0", "1", "2", "3") for index in flat):
        leave_column_unread(table, "z", "gradients", shapes[flat], context)


def ends_of(tracks: list[Track]) -> Floats:
    return np.concatenate([track.line.points([0.0, track.length]) for track in tracks])


def _values(rows: list[TextRow]) -> tuple[dict[str, Any], list[str]]:
    """Return the values that a track's first row states, and the faults of the choices left out.

    Later rows may repeat the values.
    """
    values: dict[str, Any] = {}
    faults = []
    for row in rows:
        if not (row.text("role") or row.text("position") or row.text("start_mileage")):
            continue
        stated: dict[str, Any] = {}
        for field in _CHOICES:
            try:
                stated |= {field.name: field.parse(row.text(field.name))} if row.text(field.name) else {}
            except InputError as error:
                faults.append(f"{row.place}: {error}")
        with located(row.place):
            if row.text("start_mileage") and not row.text("to"):  # with an end, it is the from of its own line
                stated["start_mileage"] = parse_mileage(row.text("start_mileage"))
            for column, value in stated.items():
                if values.setdefault(column, value) != value or not rows[0].text(column):
                    message = tr(
                        "{column} differs from the track's first row. Give it on that row only.", column=column
                    )
                    raise InputError(message)
    return values, faults[:1]


def _are_lines(shapes: Shapes) -> Flags:
    return np.isin(shapely.get_type_id(shapes), (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING))


def _vertices(row: TextRow) -> Floats:
    points = shapely.get_coordinates(row.geometry, include_z=True)
    points[~np.isfinite(points[:, 2]), 2] = np.nan
    measures = row.measures if len(row.measures) == len(points) else np.full(len(points), np.nan)
    return np.column_stack([points, measures])


def _named_lines(rows: list[TextRow]) -> list[_Drawn]:
    """The line that the rows of one name give. If they give several, the longest comes first."""
    shapes = np.fromiter((row.geometry for row in rows), object)
    if not shapely.get_dimensions(shapes).any():
        return [_through_points(rows, shapes)]
    if not _are_lines(shapes).all():
        raise InputError(tr("it is not a line. Give the centre line as a line, or as rows of points."))
    first, *others = lines = _lines(rows, _SHARPEST_NAMED)
    if others and rail_pairs([drawn.points for drawn in lines]):
        raise InputError(tr("its lines lie a gauge apart, like two rails. Give the centre line between them."))
    if others:
        return sorted(lines, key=lambda drawn: -segment_lengths(drawn.points).sum())
    used = set(map(id, first.rows))
    return [first._replace(rows=first.rows + [row for row in rows if id(row) not in used])]


def _through_points(rows: list[TextRow], shapes: Any) -> _Drawn:
    points, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    points[~np.isfinite(points[:, 2]), 2] = np.nan
    points = np.column_stack([points, np.full(len(points), np.nan)])
    lacks_level = (np.isnan(points[:, 2]) if len(points) == len(rows) else np.zeros(len(rows), bool)).tolist()
    for number, row in enumerate(rows):
        if row.measures:
            start = owner.searchsorted(number)
            points[start : start + len(row.measures), 3] = row.measures
        if lacks_level[number] and row.text("z") and row.geometry is not None:
            with located(row.place):  # a point of a GIS layer, with its level in a column
                points[number, 2] = row.required_number("z", "m")
    if (
        track_mileage.COLUMNS.keys() & rows[0].cells.keys()
        and np.isfinite(stated := track_mileage.at_vertices(rows)).any()
    ):
        points[:, 3] = stated[owner]
    measures = points[np.isfinite(points[:, 3]), 3]
    backwards = bool(np.sign(np.diff(measures)).sum() < 0)
    return _Drawn(rows, points[::-1] if backwards else points, [], int(backwards))


def _apart(lines: list[_Drawn]) -> str:
    """The message for lines of one name that do not make one track."""
    ends = np.concatenate([drawn.points[[0, -1], :2] for drawn in lines])
    shapes = [shapely.linestrings(drawn.points[:, :2]) for drawn in lines]
    gaps = shapely.distance(shapely.points(ends), np.repeat([shapes[1], *[shapes[0]] * len(lines[1:])], 2))
    return tr(
        "its parts do not follow each other: they branch or lie apart at {x:.3f}, {y:.3f}. "
        "Join them, or give each its own name.",
        x=ends[gaps.argmin(), 0],
        y=ends[gaps.argmin(), 1],
    )


def _lines(rows: list[TextRow], sharpest: float) -> list[_Drawn]:
    pieces, owners = [], []
    for row in rows:
        cuts = shapely.get_num_coordinates(shapely.get_parts(row.geometry)).cumsum()[:-1]
        for piece in np.split(_vertices(row), cuts):
            if len(piece) > 1 and segment_lengths(piece).max() >= SAME_POINT:
                pieces.append(piece)
                owners.append(row)
    if not pieces:
        raise InputError(tr("the centre line has no length. Give at least two different points."))
    found = []
    for either_way in chain_pieces(pieces, sharpest):
        chain = either_way.reversed() if _runs_backwards(either_way, pieces, owners) else either_way
        turned = sum(backwards for _, backwards in chain.members)
        _label_ends(chain, pieces, owners)
        found.append(_Drawn([owners[number] for number, _ in chain.members], *chain.points(pieces), turned))
    return found


def _label_ends(chain: LineChain, pieces: list[Floats], owners: list[TextRow]) -> None:
    """Put the from and to of each row at the ends of its pieces as M values, unless they have their own."""
    for _, group in groupby(chain.members, key=lambda member: id(owners[member[0]])):
        members = list(group)
        parts = [pieces[number][:: -1 if backwards else 1] for number, backwards in members]
        start, end = track_mileage.ends_of_line(owners[members[0][0]])
        if all(np.isnan(part[:, 3]).all() for part in parts):
            parts[0][0, 3], parts[-1][-1, 3] = (end, start) if end < start else (start, end)


def _runs_backwards(chain: LineChain, pieces: list[Floats], owners: list[TextRow]) -> bool:
    """Return whether a chain of pieces runs against the mileage.

    M values or mileage columns settle that; else the one end with a start_mileage; else the way in which most of its
    length is drawn.
    """
    measures = chain.points(pieces)[0][:, 3]
    if (rises := np.sign(np.diff(measures[np.isfinite(measures)])).sum()) != 0:
        return bool(rises < 0)
    ends = np.array([track_mileage.ends_of_line(owners[number]) for number, _ in chain.members])
    starts = np.fmin(*ends.T)
    if (rises := np.sign(np.diff(starts[np.isfinite(starts)])).sum()) != 0:
        return bool(rises < 0)
    if (rises := np.nansum(np.diff(ends)[:, 0] * [-1 if back else 1 for _, back in chain.members])) != 0:
        return bool(rises < 0)
    first, last = (bool(owners[chain.members[end][0]].text("start_mileage")) for end in (0, -1))
    if first != last and len({backwards for _, backwards in chain.members}) > 1:
        return last
    return bool(sum(segment_lengths(pieces[number]).sum() * (-1 if back else 1) for number, back in chain.members) < 0)

"""Centre lines, from lines or from rows of points."""

from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.survey.layers import PLACE_COLUMNS
from lineside.formats.survey.reading import Reading
from lineside.formats.survey.stems import centre_lines
from lineside.formats.survey.stems.along import with_tracks
from lineside.formats.survey.stems.centre_lines import levels_of, rail_pairs, surveyed_track
from lineside.formats.tabular.tables import Row, Table
from lineside.geometry.arrays import Floats
from lineside.geometry.chaining import Chain, chains
from lineside.geometry.line import SAME_POINT
from lineside.geometry.noise import steps
from lineside.language import phrase, tr
from lineside.model.fields import choice
from lineside.model.mileage import parse_mileage
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import Track, TrackPosition, TrackRole

COLUMNS = {"track": "", "start_mileage": "", "role": "", "position": "", **PLACE_COLUMNS}
NO_LEVEL = centre_lines.NO_LEVEL
_CHOICES = (
    replace(choice(phrase("Role"), *TrackRole), name="role"),
    replace(choice(phrase("Position"), *TrackPosition), name="position"),
)
_SHARPEST = 25.0  # degrees, between pieces that no name ties together
_SHARPEST_NAMED = 135.0


class _Drawn(NamedTuple):
    rows: list[Row]  # that of the first piece first
    points: Floats  # x, y, z and M
    gaps: list[tuple[int, float]]
    turned: int = 0  # how many pieces were drawn the other way


def add(project: Project, table: Table, reading: Reading) -> Project:
    key = "name" if table.has("name") and not table.has("track") else "track"
    if not any(map(_is_line, table)):
        table.require(key)
    if all(row.geometry is None for row in table):
        table.require("x", "y")
    groups: dict[str, list[Row]] = {}
    for row in table:
        with located(row.place):
            if row.geometry is None:
                raise InputError(tr("it has no place. Give x and y, or a line."))
            groups.setdefault(row.text(key) if _is_line(row) else row.required(key), []).append(row)
    unnamed, found = groups.pop("", []), {}
    for name, rows in groups.items():
        with located(tr("{file}, track {track}", file=table.name, track=name)):
            found[name] = _one_line(rows)
    if unnamed:
        free = (name for name in map(str, count(1)) if name not in groups and name not in project.tracks)
        with located(table.name):
            lines = _lines(unnamed, _SHARPEST)
        lines.sort(key=lambda drawn: -steps(drawn.points).sum())
        found |= zip(free, lines, strict=False)
        message = tr(
            "{pieces} lines have no track name. They were chained, straightest on at forks, and numbered from the "
            "longest. Tracks: {count}. Check their directions.",
            pieces=len(unnamed),
            count=len(lines),
        )
        reading.warn(table.name, message)
    tracks, gaps = [], []
    for name, drawn in found.items():
        values = _values(drawn.rows)
        start = values.pop("start_mileage", None)
        with located(tr("{file}, track {track}", file=table.name, track=name)):
            track = surveyed_track(name, drawn.points, drawn.gaps, start, table.name, reading)
        if drawn.turned:
            message = tr(
                "pieces of track {track} were turned round: {count}. Check that its mileage rises from here.",
                track=name,
                count=drawn.turned,
            )
            (reading.warn if name in reading.unlabelled else reading.note)(table.name, message, Position(name, 0.0))
        if np.isnan(levels_of(drawn.points)).any() and not np.isnan(drawn.points[:, 2]).all():
            gaps.append(name)
        tracks.append(replace(track, attributes=drawn.rows[0].others([key, *COLUMNS]), **values))
    if gaps:
        message = tr(
            "z is empty, 0 or −99 in places, so the rail level there is unknown. Tracks: {names}.",
            names=", ".join(gaps[:10]) + (" …" if gaps[10:] else ""),
        )
        first = next(track for track in tracks if track.name == gaps[0])
        unknown = np.isnan(reading.drawn[first.name][:, 2]).argmax()
        reading.warn(table.name, message, Position(first.name, float(first.line.knots[unknown])))
    for a, b in rail_pairs([track.line.outline[:, 1:] for track in tracks]) if tracks else ():
        message = tr(
            "{first} and {second} lie a gauge apart, so they look like the two rails of one track. "
            "Give the centre line between them, or every offset is 0.75 m out.",
            first=tracks[a].name,
            second=tracks[b].name,
        )
        reading.warn(table.name, message, Position(tracks[a].name, tracks[a].length / 2))
    return with_new_tracks(project, tracks, table.name, reading)


def with_new_tracks(project: Project, tracks: list[Track], file: str, reading: Reading) -> Project:
    if not tracks:
        raise InputError(tr("{file}: it holds no tracks. Give at least one centre line.", file=file))
    if project.schematic:
        raise InputError(tr("{file}: tracks cannot be added to a schematic. Start a new project.", file=file))
    if taken := [track.name for track in tracks if track.name in project.tracks]:
        raise InputError(tr("{file}: there is a track '{name}' already. Rename one.", file=file, name=taken[0]))
    reading.judge_grid(file, ends_of(tracks))
    return with_tracks(project, tracks)


def ends_of(tracks: list[Track]) -> Floats:
    return np.concatenate([track.line.points([0.0, track.length]) for track in tracks])


def _values(rows: list[Row]) -> dict[str, Any]:
    """What the track's first row states. Later rows may repeat it."""
    values: dict[str, Any] = {}
    for row in rows:
        with located(row.place):
            stated: dict[str, Any] = {f.name: f.parse(row.text(f.name)) for f in _CHOICES if row.text(f.name)}
            if row.text("start_mileage"):
                stated["start_mileage"] = parse_mileage(row.text("start_mileage"))
            for column, value in stated.items():
                if values.setdefault(column, value) != value or not rows[0].text(column):
                    message = tr(
                        "{column} differs from the track's first row. Give it on that row only.", column=column
                    )
                    raise InputError(message)
    return values


def _is_line(row: Row) -> bool:
    return row.geometry is not None and row.geometry.geom_type.endswith("LineString")


def _vertices(row: Row) -> Floats:
    points = shapely.get_coordinates(row.geometry, include_z=True)
    points[~np.isfinite(points[:, 2]), 2] = np.nan
    measures = row.measures if len(row.measures) == len(points) else np.full(len(points), np.nan)
    return np.column_stack([points, measures])


def _one_line(rows: list[Row]) -> _Drawn:
    if all(row.geometry.geom_type.endswith("Point") for row in rows):
        return _Drawn(rows, np.concatenate([_vertices(row) for row in rows]), [])
    if not all(map(_is_line, rows)):
        raise InputError(tr("it is not a line. Give the centre line as a line, or as rows of points."))
    first, *others = lines = _lines(rows, _SHARPEST_NAMED)
    if others and rail_pairs([drawn.points for drawn in lines]):
        raise InputError(tr("its lines lie a gauge apart, like two rails. Give the centre line between them."))
    if others:
        ends = np.concatenate([drawn.points[[0, -1], :2] for drawn in lines])
        shapes = [shapely.linestrings(drawn.points[:, :2]) for drawn in lines]
        gaps = shapely.distance(shapely.points(ends), np.repeat([shapes[1], *[shapes[0]] * len(others)], 2))
        message = tr(
            "its parts do not follow each other: they branch or lie apart at {x:.3f}, {y:.3f}. "
            "Join them, or give each its own name.",
            x=ends[gaps.argmin(), 0],
            y=ends[gaps.argmin(), 1],
        )
        raise InputError(message)
    return first._replace(rows=first.rows + [row for row in rows if all(row is not used for used in first.rows)])


def _lines(rows: list[Row], sharpest: float) -> list[_Drawn]:
    pieces, owners = [], []
    for row in rows:
        cuts = shapely.get_num_coordinates(shapely.get_parts(row.geometry)).cumsum()[:-1]
        for piece in np.split(_vertices(row), cuts):
            if len(piece) > 1 and steps(piece).max() >= SAME_POINT:
                pieces.append(piece)
                owners.append(row)
    if not pieces:
        raise InputError(tr("the centre line has no length. Give at least two different points."))
    found = []
    for either_way in chains(pieces, sharpest):
        chain = either_way.reversed() if _runs_backwards(either_way, pieces, owners) else either_way
        turned = sum(backwards for _, backwards in chain.members)
        found.append(_Drawn([owners[number] for number, _ in chain.members], *chain.points(pieces), turned))
    return found


def _runs_backwards(chain: Chain, pieces: list[Floats], owners: list[Row]) -> bool:
    """M values settle the direction; else the one end piece with a start_mileage; else most of the length."""
    measures = chain.points(pieces)[0][:, 3]
    if (rises := np.sign(np.diff(measures[np.isfinite(measures)])).sum()) != 0:
        return bool(rises < 0)
    first, last = (bool(owners[chain.members[end][0]].text("start_mileage")) for end in (0, -1))
    if first != last and len({backwards for _, backwards in chain.members}) > 1:
        return last
    return bool(sum(steps(pieces[number]).sum() * (-1 if back else 1) for number, back in chain.members) < 0)

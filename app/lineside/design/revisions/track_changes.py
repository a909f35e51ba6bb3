"""Finds what differs between the tracks of two designs, apart from their profiles."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.geometry.crs import converted
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.position import Direction, Position, Stretch
from lineside.model.quantities import figure
from lineside.model.records.revisions import DesignSnapshot
from lineside.model.track import Track
from lineside.progress import checkpoint

_SAME_LINE = 0.01  # the outlines that are compared stray half of this
_SLIVER = 0.02


class TrackChange(NamedTuple):
    """One difference in a track between two designs, with a sentence for the user."""

    track: str
    what: str  # added, removed, renamed, alignment, mileage, cant or role
    message: str
    position: Position | None


class SpeedChange(NamedTuple):
    """A stretch on which the line speed differs between two designs."""

    stretch: Stretch
    old: float | None
    new: float | None
    direction: Direction | None = None  # of the trains whose speed has changed; None for both


def track_changes(old: DesignSnapshot, new: DesignSnapshot) -> tuple[list[TrackChange], list[SpeedChange]]:
    grids = (old.crs, new.crs) if old.crs and new.crs else ("", "")
    gone = {track.name: track for track in old.tracks if track.name not in new.track_named}
    former = list(gone.values())
    former_tree = shapely.STRtree([shapely.LineString(converted(each.line.outline[:, 1:], *grids)) for each in former])
    changes, speeds = [], []
    for track in new.tracks:
        checkpoint()
        middle, was = Position(track.name, track.length / 2), old.track_named.get(track.name)
        if was is None:
            near = (former[at] for at in sorted(former_tree.query(shapely.Point(track.line.point(0.0)), "dwithin", 1)))
            alike = (each for each in near if each.name in gone and abs(each.length - track.length) < 1)
            was = next((candidate for candidate in alike if _shift(candidate, track, grids) <= _SAME_LINE), None)
            if was is None:
                changes.append(TrackChange(track.name, "added", tr("Track {track} is new.", track=track.name), middle))
                continue
            del gone[was.name]
            message = tr("Track {old} is now named {new}.", old=was.name, new=track.name)
            changes.append(TrackChange(track.name, "renamed", message, middle))
        if was != track or grids[0] != grids[1]:
            changes += [TrackChange(track.name, what, text, middle) for what, text in _differences(was, track, grids)]
            speeds += _speeds(was, track, grids)
    changes += [TrackChange(name, "removed", tr("Track {track} is removed.", track=name), None) for name in gone]
    return changes, speeds


def _carried(source: Track, distances: Floats, target: Track, grids: tuple[str, str]) -> tuple[Floats, Floats]:
    """The distances on `target` that are nearest to those on `source`, and the gaps."""
    if source.line == target.line and grids[0] == grids[1]:
        return distances, np.zeros(len(distances))
    points = converted(source.line.points(distances.clip(0, source.length)), *grids)
    return LineIndex([target.line]).nearest(points)[1:]


def _shift(was: Track, track: Track, grids: tuple[str, str]) -> float:
    forth = _carried(was, was.line.outline[:, 0], track, grids)[1]
    back = _carried(track, track.line.outline[:, 0], was, (grids[1], grids[0]))[1]
    return float(max(forth.max(), back.max()))


def _differences(was: Track, track: Track, grids: tuple[str, str]) -> Iterator[tuple[str, str]]:
    name = track.name
    if (shift := _shift(was, track, grids)) > _SAME_LINE:
        message = tr(
            "The centre line of track {track} differs by up to {shift} m. Its length was {old} m and is {new} m.",
            track=name,
            shift=figure(shift, 1),
            old=figure(was.length, 1),
            new=figure(track.length, 1),
        )
        yield "alignment", message
    then = np.array([(run.start + run.end) / 2 for run in was.scale.runs] + [was.length / 3])
    now, gaps = _carried(was, then, track, grids)
    labels = ((was.scale.label(a), track.scale.label(b)) for a, b in zip(then[gaps < 2], now[gaps < 2], strict=True))
    if len(was.scale.runs) != len(track.scale.runs) or any(abs(a.metres - b.metres) > _SLIVER for a, b in labels):
        yield "mileage", tr("The mileage of track {track} has changed.", track=name)
    alike = was.cant == track.cant or (len(was.cant) == len(track.cant) and np.allclose(was.cant, track.cant, 0, 0.002))
    if not alike or (track.cant and was.cant_pivot != track.cant_pivot):
        yield "cant", tr("The cant of track {track} has changed.", track=name)
    if (was.role, was.position) != (track.role, track.position):
        yield "role", tr("The role or position of track {track} has changed.", track=name)


def _speeds(was: Track, track: Track, grids: tuple[str, str]) -> list[SpeedChange]:
    edges = np.array([0.0, was.length, *(at for speed in was.speeds for at in speed[:2])])
    own = (at for speed in track.speeds for at in speed[:2])
    cuts = sorted({0.0, track.length, *own, *_carried(was, edges, track, grids)[0].tolist()})
    parts = [(start, end) for start, end in pairwise(cuts) if end - start > _SLIVER]
    middles = np.array([(start + end) / 2 for start, end in parts])
    then, gaps = _carried(track, middles, was, (grids[1], grids[0]))
    turned = [
        math.cos(was.line.heading(at) - track.line.heading(middle)) < 0
        for at, middle in zip(then, middles, strict=True)
    ]

    def changes(way: Direction) -> list[SpeedChange]:
        found: list[SpeedChange] = []
        for (start, end), middle, at, gap, is_turned in zip(parts, middles, then, gaps, turned, strict=True):
            before = was.top_speed(at, at, way.opposite if is_turned else way) if gap < 2 else None
            after = track.top_speed(middle, middle, way)
            if before != after:
                joins = found and found[-1][1:3] == (before, after) and start - found[-1].stretch.end <= _SLIVER
                stretch = Stretch(track.name, found.pop().stretch.start if joins else start, end)
                found.append(SpeedChange(stretch, before, after))
        return found

    up, down = changes(Direction.UP), changes(Direction.DOWN)
    both = set(up) & set(down)
    found = [change if change in both else change._replace(direction=Direction.UP) for change in up]
    found += [change._replace(direction=Direction.DOWN) for change in down if change not in both]
    return sorted(found, key=lambda each: each.stretch.start)

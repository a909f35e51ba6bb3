"""Which other tracks a road crosses or a station takes in. It rests on the tracks alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from lineside.model.kinds.crossings import CrossingUse, LevelCrossing
from lineside.model.position import Direction, Position, Stretch
from lineside.network.double_track import DoubleTrack
from lineside.network.graph import TrackGraph
from lineside.network.joins import on_one_level
from lineside.network.runs import TrackRuns

SKEW = 20.0  # a road that crosses at an angle lies this far along the next track
_NO_ROOM = 8.0  # no road can end between tracks that are nearer each other than this
_IN_THE_WAY = 25.0  # a track this near is likely to be crossed too
_STATION_WIDTH = 150.0  # to each side of the track that it is entered on
_NEXT_TRACK = 30.0  # the tracks of a station lie this near each other, even round an island platform
_ALONGSIDE = 0.8  # of a track's length runs along the station, or else it only crosses it
_SLIVER = 0.25


def tracks_beside(road: Stretch, graph: TrackGraph) -> Iterator[tuple[float, Position]]:
    """Yield the gap to each track that a road may go on to cross, and the place there, nearest first."""
    own, middle = graph.tracks[road.track], (road.start + road.end) / 2
    for track, foot in graph.near(*own.line.point(middle), _IN_THE_WAY):
        at = foot.distance
        if track.name != own.name and 0 < at < track.length and on_one_level(own, middle, track, at):
            yield foot.gap, Position(track.name, at)


def keeps_to_its_track(crossing: LevelCrossing, graph: TrackGraph) -> bool:
    """Return whether a crossing is not followed to other tracks. A schematic does not show which lie abreast."""
    return crossing.position.track in graph.made_up or (
        crossing.tracks_crossed == 1 and crossing.used_as is CrossingUse.PLATFORM_ENTRY
    )


def road_stretches(crossing: LevelCrossing, graph: TrackGraph) -> list[Stretch]:
    """Return where a road lies on the other tracks, nearest first.

    It crosses each track that is too near to end before, and the nearest others until it has its stated number.
    """
    if keeps_to_its_track(crossing, graph):
        return []
    last, half = Stretch(crossing.position.track, *crossing.span), (crossing.end - crossing.position.distance) / 2
    found = {last.track: last}
    over_joints: dict[str, Stretch] = {}
    beside: list[tuple[float, Position]] = []
    while True:
        beside += tracks_beside(last, graph)
        beside = sorted((each for each in beside if each[1].track not in found), key=lambda each: each[0])
        if not beside or (beside[0][0] > _NO_ROOM and len(found) >= (crossing.tracks_crossed or 1)):
            return [*list(found.values())[1:], *(each for name, each in over_joints.items() if name not in found)]
        track, at = beside[0][1].track, beside[0][1].distance
        last = found[track] = Stretch(track, max(at - half, 0.0), min(at + half, graph.tracks[track].length))
        for way, room in (Direction.DOWN, at), (Direction.UP, graph.tracks[track].length - at):
            for path in graph.walk(Position(track, at), way, half) if room < half else ():
                over_joints |= {leg.track.name: leg.stretch for leg in path.legs[1:] if leg.length > 0}


class _Piece(NamedTuple):
    stretch: Stretch
    shape: shapely.LineString


def station_stretches(own: Stretch, graph: TrackGraph, runs: TrackRuns, double_track: DoubleTrack) -> list[Stretch]:
    """Return what lies of the other tracks between a station's two ends, nearest first.

    A track belongs to it if it is joined to one of the station's there, runs beside one on the same level, or is the
    line's other track.
    """
    if own.track in graph.made_up:
        return _by_joins(own, graph, runs)
    line, middle = graph.tracks[own.track].line, (own.start + own.end) / 2
    start, end = max(min(own.start, middle - 0.5), 0.0), min(max(own.end, middle + 0.5), graph.tracks[own.track].length)
    axis = shapely.LineString(line.points(line.between(start, end)))
    waiting = sorted(_between_ends(axis, own.track, graph), key=lambda piece: axis.distance(piece.shape.centroid))
    order = [piece.stretch for piece in waiting]
    same_line = {each.track for each in double_track.others(Position(own.track, middle))}
    taken = [_Piece(own, axis)]
    for stretch, shape in taken:  # it grows meanwhile
        joined = {link.target.track for way in Direction for link in graph.exits_on(stretch, way)} | same_line
        for piece in list(waiting):
            if piece.stretch.track in joined or _runs_beside(piece, _Piece(stretch, shape), axis, graph):
                taken.append(piece)
                waiting.remove(piece)
    held = {piece.stretch for piece in taken}
    found: dict[str, Stretch] = {}
    for stretch in filter(held.__contains__, order):
        at = (stretch.start + stretch.end) / 2
        found.setdefault(stretch.track, stretch if own.end > own.start else Stretch(stretch.track, at, at))
    made_up = [each for each in _by_joins(own, graph, runs) if each.track in graph.made_up] if graph.made_up else []
    return [*found.values(), *made_up]


def _between_ends(axis: shapely.LineString, own: str, graph: TrackGraph) -> Iterator[_Piece]:
    """Yield the pieces of the other tracks that lie abreast of a station's axis."""
    area = axis.buffer(_STATION_WIDTH, cap_style="flat")
    for near in graph.around(axis, _STATION_WIDTH):
        name, low, high = near.track, near.start, near.end
        if name != own and high > low:
            line = graph.tracks[name].line
            distances = line.between(low, high)
            points = line.points(distances)
            whole = shapely.LineString(points)
            chords = np.append(0.0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
            for shape in shapely.get_parts(shapely.line_merge(whole.intersection(area))):
                if shape.length > _SLIVER:
                    ends = np.interp(shapely.line_locate_point(whole, _ends(shape)), chords, distances).round(3)
                    start, end = sorted(ends.clip(0.0, graph.tracks[name].length).tolist())
                    yield _Piece(Stretch(name, start, end), shape)


def _ends(shape: shapely.LineString) -> list[shapely.Point]:
    return [shapely.Point(shape.coords[0]), shapely.Point(shape.coords[-1])]


def _runs_beside(piece: _Piece, other: _Piece, axis: shapely.LineString, graph: TrackGraph) -> bool:
    """Return whether a piece runs along a station's axis, next to another and on its level."""
    if piece.shape.distance(other.shape) > _NEXT_TRACK:
        return False
    first, last = (axis.project(end) for end in _ends(piece.shape))
    track, beside = graph.tracks[piece.stretch.track], graph.tracks[other.stretch.track]
    at = (piece.stretch.start + piece.stretch.end) / 2
    foot = beside.line.project(*track.line.point(at), other.stretch.start, other.stretch.end)
    return abs(last - first) >= _ALONGSIDE * piece.shape.length and on_one_level(track, at, beside, foot.distance)


def _by_joins(own: Stretch, graph: TrackGraph, runs: TrackRuns) -> list[Stretch]:
    """Return a station's other tracks on a schematic: lines with its mileage, and what is joined to those within it."""
    scale = graph.tracks[own.track].scale
    first, last = scale.label(own.start).metres, scale.label(own.end, back=own.end > own.start).metres
    ends, own_run = {own.track: (own.start, own.end)}, runs.of(own.track)[0]  # the ends may lie off a track

    def on_track(name: str) -> Stretch:
        return Stretch(name, max(ends[name][0], 0.0), min(ends[name][1], graph.tracks[name].length))

    def follow(name: str) -> None:
        waiting = [name]
        for each in waiting:  # it grows meanwhile
            for link in (link for way in Direction for link in graph.exits_on(on_track(each), way)):
                if link.target.track not in ends:
                    sign = link.leaving.sign * link.entering.sign
                    low, high = sorted(link.target.distance + sign * (at - link.source.distance) for at in ends[each])
                    ends[link.target.track] = low, high
                    waiting.append(link.target.track)

    follow(own.track)
    for run in (run for run in runs.every if run.is_line and run is not own_run and own_run.is_line):
        for track in (piece.track for piece in run.pieces):
            for part in track.scale.runs:
                if track.name not in ends and part.first <= last and first <= part.last:
                    ends[track.name] = part.start + first - part.first, part.start + last - part.first
                    follow(track.name)
    found = [on_track(name) for name in ends if name != own.track]
    return [
        each for each in found if each.end - each.start > _SLIVER or (own.end == own.start and each.end == each.start)
    ]

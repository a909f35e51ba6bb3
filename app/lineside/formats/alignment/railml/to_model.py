"""Turns a railML draft into the model's tracks, joins and objects, each counted in rising mileage."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from lineside.errors import InputError
from lineside.formats.alignment.railml.draft import (
    DIRECTIONS,
    SLACK,
    DraftJoin,
    DraftObject,
    DraftPlace,
    DraftTrack,
    Omission,
    RailmlDraft,
)
from lineside.formats.alignment.railml.levels import profile_of
from lineside.geometry.arrays import Floats
from lineside.geometry.line import MeasuredLine
from lineside.language import tr
from lineside.model.joins import CROSSED, StatedJoin
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.position import Direction, Position
from lineside.model.track import SpeedRange, Track, merged_directions


def normalise_tracks(draft: RailmlDraft) -> None:
    """Give each track a name of its own, and turn those whose mileage falls."""
    uses, taken, turned = Counter(draft_track.name for draft_track in draft.tracks.values()), set(), set()
    for key, draft_track in draft.tracks.items():
        while uses[draft_track.name] > 1 or draft_track.name in taken:
            draft_track.name = f"{draft_track.name} ({key.removeprefix('track ')})"
        taken.add(draft_track.name)
        if draft_track.mileage_falls:
            turned.add(key)
            end = draft_track.length
            draft_track.marks = [(end - at, label) for at, label in reversed(draft_track.marks)]
            draft_track.points = [(end - at, x, y, z) for at, x, y, z in reversed(draft_track.points)]
            draft_track.speeds = [speed_range.reversed(end) for speed_range in draft_track.speeds]
            draft_track.restrictions = [speed_range.reversed(end) for speed_range in draft_track.restrictions]
            draft_track.grades = [(end - b, end - a, -grade) for a, b, grade in draft_track.grades]

    def way(old: DraftPlace) -> DraftPlace:
        length = draft.tracks[old.track].length
        at, sign = (length - old.at, -old.sign) if old.track in turned else old[1:]
        return DraftPlace(old.track, 0.0 if at < 1e-6 else length if at > length - 1e-6 else at, sign)

    draft.joints = [DraftJoin(way(a), way(b), -side if b.track in turned else side) for a, b, side in draft.joints]
    draft.omissions = [
        omission._replace(at=way(DraftPlace(omission.track, omission.at, 0)).at)
        if omission.track in turned and omission.at is not None
        else omission
        for omission in draft.omissions
    ]
    for item in draft.items:
        if item.end is not None and item.place.track in turned:
            item.place, item.end = item.place._replace(at=item.end), way(item.place).at
            item.values["side"] = {"left": "right", "right": "left"}.get(item.values.get("side") or "")
        item.place = way(item.place)


def track_of(
    draft: RailmlDraft, key: str, line: MeasuredLine, levels: Floats | None, doubts: dict[str, float]
) -> Track:
    """Return a draft track as a track. `levels` are distances and altitudes; `doubts` gets any miss in its mileage."""
    draft_track = draft.tracks[key]
    marks = draft_track.marks or [(0.0, 0.0)]
    runs = [MileageBreak(0.0, Mileage(marks[0][1] - marks[0][0]))]
    for (before, _), (at, label) in pairwise(marks):
        miss = label - runs[-1].ahead.metres - at + runs[-1].distance
        if abs(miss) > 0.002 and at - before > SLACK and abs(miss) > SLACK:
            doubts.setdefault(draft_track.name, miss)
        if abs(miss) > 0.002 and at < min(draft_track.length, line.length) - SLACK:
            if at - runs[-1].distance < 1e-6:
                runs.pop()
            runs.append(MileageBreak(at, Mileage(label)))
    scale = MileageScale(line.length, runs[0].ahead, tuple(runs[1:]))
    attributes = (CROSSED,) if draft_track.crossed else ()

    def span(start: float, end: float) -> tuple[float, float]:
        return _on_line(start, draft_track, line.length), _on_line(end, draft_track, line.length)

    speeds = (speed_range for direction in Direction for speed_range in _one_way(draft, draft_track, direction))
    ranges = merged_directions(
        SpeedRange(
            *span(speed_range.start, speed_range.end), speed_range.speed, speed_range.direction, speed_range.slowest
        )
        for speed_range in speeds
    )
    profile, faults = profile_of([(*span(start, end), grade) for start, end, grade in draft_track.grades], levels)
    draft.omissions += [Omission("gradient", key, "gradients", cause, key, at) for cause, at in faults]
    return Track(draft_track.name, line, scale, profile, ranges, role=draft_track.role, attributes=attributes)


def _on_line(at: float, draft_track: DraftTrack, length: float) -> float:
    """Return a distance on a centre line, which may be a little longer or shorter than the file's rounded length."""
    return length if at >= draft_track.length else min(at, length)


def _one_way(draft: RailmlDraft, draft_track: DraftTrack, direction: Direction) -> list[SpeedRange]:
    """Return one direction's speeds. The highest is the line speed, and the lowest is kept beside it."""
    found: list[SpeedRange] = []
    stated = [(*speed_range[:3], 1) for speed_range in draft_track.speeds if speed_range.direction in (None, direction)]
    stated += [
        (*speed_range[:3], 0) for speed_range in draft_track.restrictions if speed_range.direction in (None, direction)
    ]
    rows = np.array(stated).reshape(-1, 4)
    for start, end in pairwise(np.unique(rows[:, :2]).tolist()):
        here = rows[(rows[:, 0] <= start) & (rows[:, 1] >= end), 2:]
        if not len(here) or end - start <= 1e-6:
            continue
        if not here[:, 1].any():
            draft.warn(tr("where it gives a speed restriction but no line speed, the speed is unknown."))
            continue
        top, lowest = float(here.prod(axis=1).max()), float(here[:, 0].min())
        new = SpeedRange(start, end, top, direction, lowest if lowest < top else None)
        if found and found[-1][2:] == new[2:] and start - found[-1].end < 1e-5:
            new = new._replace(start=found.pop().start)
        found.append(new)
    return found


def position(draft: RailmlDraft, tracks: dict[str, Track], way: DraftPlace) -> Position:
    track = tracks[way.track]
    return Position(track.name, _on_line(way.at, draft.tracks[way.track], track.length))


def joins_of(draft: RailmlDraft, tracks: dict[str, Track]) -> Iterator[StatedJoin]:
    """Yield each join, from a track's end where it has one; then each end, so that no other join is sought there."""
    for source, target, _ in draft.joints:
        if source.at != (draft.tracks[source.track].length if source.sign > 0 else 0.0):
            source, target = target._replace(sign=-target.sign), source._replace(sign=-source.sign)
        end, onto = position(draft, tracks, source), position(draft, tracks, target)
        yield StatedJoin(end, DIRECTIONS[source.sign], onto.track, onto.distance, DIRECTIONS[target.sign])
    for track in tracks.values():
        yield StatedJoin(Position(track.name, 0.0), Direction.DOWN)
        yield StatedJoin(Position(track.name, track.length), Direction.UP)


def objects_of(draft: RailmlDraft, tracks: dict[str, Track], first_id: int) -> list[TrackObject]:
    """Return the draft's items as objects. One that cannot be an object is added to its omissions."""
    found: list[TrackObject] = []
    for item in draft.items:
        try:
            found.append(_object(draft, tracks, item, first_id + len(found)))
        except InputError as error:
            at = item.place.at if item.end is None else None
            draft.omissions.append(Omission(item.tag, item.id, "objects", str(error), item.place.track, at))
    return found


def _object(draft: RailmlDraft, tracks: dict[str, Track], item: DraftObject, identity: int) -> TrackObject:
    kind, place, track = KINDS[item.kind], position(draft, tracks, item.place), tracks[item.place.track]
    values: dict[str, Any] = {}
    for key, value in item.values.items():
        if value is not None and (field := kind.field(key)):
            try:
                field.checked(value)
                values[key] = value
            except InputError as error:  # the object is kept, without that value
                omission = Omission(f"{item.tag}/{key}", item.id, "objects", str(error), *item.place[:2])
                draft.omissions.append(omission)
    sign = item.place.sign
    if item.kind == "buffer_stop" and min(place.distance, track.length - place.distance) < SLACK:
        sign = sign if item.values.get("own") else 1 if place.distance > track.length / 2 else -1
    if sign and kind.field("direction"):
        values["direction"] = DIRECTIONS[sign]
    if kind.has_length:
        end = item.place if item.end is None else item.place._replace(at=item.end)
        values["end"] = position(draft, tracks, end).distance
    if lacking := [field.name for field in kind.fields if field.required and field.name not in values]:
        raise InputError(tr("{name} is missing. Add it, or export the file again.", name=lacking[0]))
    name = item.name or item.id.strip() or f"{kind.prefix}{identity}"
    made = kind.type(id=identity, name=name, position=place, **values)
    return replace(made, attributes=item.values.get("attributes", ()))

"""Turns a draft into tracks, joins and objects, each counted in rising mileage."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.alignment.railml.draft import DIRECTIONS, SLACK, Course, Draft, Item, Joint, Way
from lineside.formats.alignment.railml.layout import measured
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.language import tr
from lineside.model.joins import CROSSED, StatedJoin
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.mileage import Break, Mileage, MileageScale
from lineside.model.position import Direction, Position
from lineside.model.track import SpeedRange, Track, merged_directions

_SHORT_STEP = 60.0  # metres; over a longer one, a curve may hide in the difference that a map's scale makes


def tidy(draft: Draft) -> None:
    """Give each track a name of its own, and turn those whose mileage falls."""
    uses, taken, turned = Counter(course.name for course in draft.courses.values()), set(), set()
    for key, course in draft.courses.items():
        while uses[course.name] > 1 or course.name in taken:
            course.name = f"{course.name} ({key.removeprefix('track ')})"
        taken.add(course.name)
        if sum(b[1] - a[1] for a, b in pairwise(course.marks) if b[0] - a[0] > SLACK and _fits(a, b, -1)) < 0:
            turned.add(key)
            end = course.length
            course.marks = [(end - at, label) for at, label in reversed(course.marks)]
            course.points = [(end - at, x, y) for at, x, y in course.points]
            course.speeds = [each.reversed(end) for each in course.speeds]
            course.grades = [(end - b, end - a, -grade) for a, b, grade in course.grades]

    def way(old: Way) -> Way:
        length = draft.courses[old.track].length
        at, sign = (length - old.at, -old.sign) if old.track in turned else old[1:]
        return Way(old.track, 0.0 if at < 1e-6 else length if at > length - 1e-6 else at, sign)

    draft.joints = [Joint(way(a), way(b), -side if b.track in turned else side) for a, b, side in draft.joints]
    for item in draft.items:
        if item.end is not None and item.place.track in turned:
            item.place, item.end = item.place._replace(at=item.end), way(item.place).at
            item.values["side"] = {"left": "right", "right": "left"}.get(item.values.get("side") or "")
        item.place = way(item.place)


def _fits(first: tuple[float, float], second: tuple[float, float], sign: int) -> bool:
    """Whether the mileage runs that way between two marks, about as fast as the track."""
    return 0.5 < sign * (second[1] - first[1]) / (second[0] - first[0]) < 2


def surveyed_line(course: Course) -> MeasuredLine | None:
    """The centre line, if the coordinates lie close enough to give it, and agree with the stated lengths."""
    rows = np.array(sorted(course.points)).reshape(-1, 3)
    if len(rows) < 2 or rows[0, 0] > SLACK or rows[-1, 0] < course.length - SLACK or np.abs(rows).max() > 1e9:
        return None
    rows = rows[np.append(True, np.diff(rows[:, 0]) > 1e-3)]
    rows[0, 0], rows[-1, 0] = 0.0, course.length
    step = np.diff(rows[:, 0])
    miss = np.abs(np.hypot(*np.diff(rows[:, 1:], axis=0).T) - step)
    agrees = miss <= 0.003 + np.where(step <= _SHORT_STEP, 1e-3 * step, 0)
    return measured(*rows.T) if len(step) and agrees.all() else None


def track_of(course: Course, line: MeasuredLine, doubts: list[str]) -> Track:
    marks = course.marks or [(0.0, 0.0)]
    runs = [Break(0.0, Mileage(marks[0][1] - marks[0][0]))]
    for (before, _), (at, label) in pairwise(marks):
        miss = label - runs[-1].ahead.metres - at + runs[-1].distance
        if abs(miss) > 0.002 and at - before > SLACK and abs(miss) > SLACK:
            doubts.append(f"{course.name} ({miss:+.2f} m)")
        if abs(miss) > 0.002 and at < course.length - SLACK:
            if at - runs[-1].distance < 1e-6:
                runs.pop()
            runs.append(Break(at, Mileage(label)))
    scale = MileageScale(line.length, runs[0].ahead, tuple(runs[1:]))
    attributes = (CROSSED,) if course.crossed else ()
    return Track(course.name, line, scale, _profile(course), _speeds(course), role=course.role, attributes=attributes)


def _speeds(course: Course) -> tuple[SpeedRange, ...]:
    """Where a direction has several profiles, the highest is the line speed, and the lowest is kept beside it."""
    if wrong := [each.speed for each in course.speeds if not 0 < each.speed <= 600]:
        raise InputError(tr("a speed cannot be {speed:g} km/h. Correct it.", speed=wrong[0]))
    return merged_directions(each for direction in Direction for each in _one_way(course, direction))


def _one_way(course: Course, direction: Direction) -> list[SpeedRange]:
    found: list[SpeedRange] = []
    rows = np.array([each[:3] for each in course.speeds if each.direction in (None, direction)]).reshape(-1, 3)
    for start, end in pairwise(np.unique(rows[:, :2]).tolist()):
        here = rows[(rows[:, 0] <= start) & (rows[:, 1] >= end), 2].tolist()
        if here and end - start > 1e-6:
            new = SpeedRange(start, end, max(here), direction, min(here) if min(here) < max(here) else None)
            if found and found[-1][2:] == new[2:] and start - found[-1].end < 1e-5:
                new = new._replace(start=found.pop().start)
            found.append(new)
    return found


def _profile(course: Course) -> Profile | None:
    points: list[ProfilePoint] = []
    for start, end, grade in sorted(span for span in course.grades if span[1] - span[0] > 1e-6):
        if abs(grade) > 200 or (points and start < points[-1].distance - SLACK):
            raise InputError(tr("its gradients overlap, or one is over 200 ‰. Correct them."))
        if not points:
            points.append(ProfilePoint(start, 0.0))
        elif start > (last := points[-1]).distance + SLACK:
            points += [ProfilePoint((last.distance + start) / 2, math.nan), ProfilePoint(start, last.altitude)]
        if end > points[-1].distance:
            points.append(ProfilePoint(end, points[-1].altitude + grade * (end - points[-1].distance) / 1000))
    return Profile.from_points(points, absolute=False) if points else None


def position(draft: Draft, tracks: dict[str, Track], way: Way) -> Position:
    track = tracks[way.track]
    return Position(
        track.name, track.length if way.at >= draft.courses[way.track].length else min(way.at, track.length)
    )


def joins_of(draft: Draft, tracks: dict[str, Track]) -> Iterator[StatedJoin]:
    """Each join, from a track's end where it has one; then each end, so that no other join is looked for there."""
    for source, target, _ in draft.joints:
        if source.at != (draft.courses[source.track].length if source.sign > 0 else 0.0):
            source, target = target._replace(sign=-target.sign), source._replace(sign=-source.sign)
        end, onto = position(draft, tracks, source), position(draft, tracks, target)
        yield StatedJoin(end, DIRECTIONS[source.sign], onto.track, onto.distance, DIRECTIONS[target.sign])
    for track in tracks.values():
        yield StatedJoin(Position(track.name, 0.0), Direction.DOWN)
        yield StatedJoin(Position(track.name, track.length), Direction.UP)


def object_of(draft: Draft, tracks: dict[str, Track], item: Item, identity: int) -> TrackObject:
    kind, place, track = KINDS[item.kind], position(draft, tracks, item.place), tracks[item.place.track]
    values: dict[str, Any] = {key: value for key, value in item.values.items() if value is not None and kind.field(key)}
    sign = item.place.sign
    if item.kind == "buffer_stop" and min(place.distance, track.length - place.distance) < SLACK:
        sign = sign if item.values.get("own") else 1 if place.distance > track.length / 2 else -1
    if sign and kind.field("direction"):
        values["direction"] = DIRECTIONS[sign]
    if kind.has_length:
        values["end"] = place.distance if item.end is None else min(item.end, track.length)
    with located(item.id or item.name):
        if lacking := [field.name for field in kind.fields if field.required and field.name not in values]:
            raise InputError(tr("{name} is missing. Add it, or export the file again.", name=lacking[0]))
        made = kind.type(id=identity, name=item.name or item.id, position=place, **values)
    return replace(made, attributes=item.values.get("attributes", ()))

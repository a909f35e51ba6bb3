"""Carries an object, its site records and its dispensations over to the tracks of a new survey."""

import math
from dataclasses import replace
from enum import StrEnum
from typing import Any, NamedTuple, TypeVar

from lineside.design.resurvey.track_matches import TrackMatches
from lineside.design.revisions.object_changes import STILL
from lineside.errors import InputError
from lineside.model.kinds import Board, Extent, TrackObject
from lineside.model.position import Direction, Position, Side
from lineside.model.records.approvals import Dispensation
from lineside.model.records.site_records import Measurement, Record

R = TypeVar("R", bound=Record)


class Keep(StrEnum):
    """The choice of what an object keeps under a new survey: its place on the ground, or its mileage."""

    GROUND = "ground"
    MILEAGE = "mileage"


class CarriedObject(NamedTuple):
    """An object on the new survey's tracks, with how far it and its track moved, in metres."""

    item: TrackObject
    turned: bool
    ground: float  # how far it moved; of an object with a length, the end that moved most
    mileage: float  # by how much its label rose
    slew: float  # how far the centre line at it moved
    lift: float  # how far the rails at it rose or sank

    @property
    def undisturbed(self) -> bool:
        return max(self.ground, self.slew) <= STILL


def carry_object(was: TrackObject, matches: TrackMatches, keep: Keep) -> CarriedObject | None:
    """Return an object on the new tracks, or None if it has lost its track or its ends come on different tracks."""
    name, old = was.position.track, matches.old[was.position.track]
    land = matches.on_ground if keep is Keep.GROUND else matches.by_mileage
    first, last = (land(Position(name, at)) for at in was.span)
    if first is None or last is None or first.position.track != last.position.track:
        return None
    new, turned = matches.new[first.position.track], first.turned
    ends = first.position.distance, last.position.distance
    values: dict[str, Any] = {"position": Position(new.name, min(ends))}
    if isinstance(was, Extent):
        values["end"] = max(ends)
    if turned:
        values |= turned_values(was)
    item = replace(was, **values)
    if keep is Keep.GROUND and was.value("offset") is not None and not isinstance(was, Extent):
        offset = new.line.project(*old.line.point(was.position.distance, was.lateral), ends[0] - 1, ends[0] + 1).offset
        if abs(offset - item.lateral) > STILL and offset * item.lateral > 0:
            values["offset"] = round(abs(offset), 3)
            try:
                item = replace(was, **values)
            except InputError:
                return None
    pairs = list(zip(was.span, sorted(ends, reverse=turned), strict=True))
    ground = max(math.dist(old.line.point(a, was.lateral), new.line.point(b, item.lateral)) for a, b in pairs)
    slew = max(math.dist(old.line.point(a), new.line.point(b)) for a, b in pairs)
    levels = [(old.altitude(a), new.altitude(b)) for a, b in pairs]
    lift = max((abs(now - then) for then, now in levels if then is not None and now is not None), default=0.0)
    rise = max(
        (new.scale.label(b).metres - old.scale.label(a).metres for a, b in zip(was.span, ends, strict=True)), key=abs
    )
    result = CarriedObject(item, turned, ground, rise, slew, lift)
    if isinstance(was, Board) and isinstance(item, Board):
        measurements = tuple(_record(measurement, was, item, result, matches) for measurement in was.measurements)
        decisions = tuple(_record(decision, was, item, result, matches) for decision in was.decisions)
        result = result._replace(item=replace(item, measurements=measurements, decisions=decisions))
    return result


def turned_values(was: TrackObject) -> dict[str, Any]:
    """Return the values that change when an object's track is drawn the other way round.

    A side is the driver's where there is a direction, and else as seen in rising mileage.
    """
    values: dict[str, Any] = {}
    if was.facing:
        values["direction"] = was.facing.opposite
    elif isinstance(side := was.value("side"), Side):
        values["side"] = side.opposite
    elif was.lateral:
        values["side"] = Side.LEFT  # with no side it stood to the right
    if axis := was.value("axis_offset"):
        values["axis_offset"] = -float(axis)
    return values


def _record(record: R, was: Board, now: Board, result: CarriedObject, matches: TrackMatches) -> R:
    holds, then = was.is_current(record) and result.undisturbed and result.lift <= STILL, record.mounting
    if isinstance(record, Measurement) and record.approach:
        parts = [matches.stretches(stretch) for stretch in record.approach]
        holds = holds and all(len(each) == 1 for each in parts)
        record = replace(record, approach=tuple(part for each in parts for part in each))
    if holds:
        return replace(record, mounting=now.mounting)
    landing = matches.on_ground(Position(then.track, then.distance))
    place, turned = landing or (now.position, result.turned)
    direction = then.direction.opposite if turned else then.direction
    then = replace(then, track=place.track, distance=place.distance, direction=direction)
    if then.matches(now.mounting):  # the same figures, but from a centre line that lay elsewhere
        then = replace(then, offset=then.offset + max(result.slew, result.lift, STILL))
    return replace(record, mounting=then)


def carry_dispensation(
    each: Dispensation, was: TrackObject, result: CarriedObject, matches: TrackMatches
) -> Dispensation:
    """Return a dispensation on the new tracks.

    It goes on describing the place that it was granted for, so a real move is judged as any other.
    """
    now = result.item
    if result.undisturbed and (each.position, each.mounting) == (was.position, was.mounting_text):
        return replace(each, position=now.position, mounting=now.mounting_text)
    landing = matches.on_ground(each.position)
    if landing is None:
        return replace(each, position=now.position, mounting="")
    words = each.mounting.split()[:1]  # the direction alone: the rest was measured from the old centre line
    if landing.turned and words and words[0] in tuple(Direction):
        words = [Direction(words[0]).opposite]
    return replace(each, position=landing.position, mounting=" ".join(words))

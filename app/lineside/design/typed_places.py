"""Reads a place as an engineer would say it: a mileage, coordinates, a name, or "400 m before MB_Li09"."""

import math
import re
from difflib import get_close_matches

import numpy as np

from lineside.design.on_site.whereabouts import in_project_grid, require_place_on_earth
from lineside.errors import InputError
from lineside.geometry.crs import in_degrees
from lineside.geometry.line import Foot
from lineside.geometry.written_degrees import is_meant_as_degrees, possible_degrees
from lineside.language import tr
from lineside.model.kinds import TrackObject
from lineside.model.mileage import as_typed, possible_mileages
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE, figure, parse_number
from lineside.model.track import Track
from lineside.network.network import Network

FURTHEST = 50.0  # coordinates further than this from the track are taken for a slip of the hand
_SITE_GRID = 100_000.0  # small figures that lie this near the railway are its own coordinates, and not degrees

_NUMBER = r"-?\d+(?:[.,]\d+)?"
_BEFORE, _AFTER = ("before", "før", "foran"), ("after", "past", "efter", "etter")
_RELATIVE = re.compile(rf"(\d+(?:[.,]\d+)?) *m? +({'|'.join(_BEFORE + _AFTER)}) +(.+)", re.IGNORECASE)
_COORDINATES = re.compile(rf"(?:[ex] *)?({_NUMBER})(?: *[;,] +| *; *| +)(?:[ny] *)?({_NUMBER})", re.IGNORECASE)
_TIGHT_COORDINATES = re.compile(r"(-?\d+\.\d+|-?\d{5,}),(-?\d+\.\d+|-?\d{5,})")


def place_of(project: Project, network: Network, text: str, track: str | None = None) -> Position:
    """Return the position that a text describes.

    A mileage or coordinates are on `track`; with none given, on whichever track has them.
    """
    words = " ".join(text.split())
    if not words:
        raise InputError(tr("Give a mileage, coordinates, or a distance such as 400 m before MB_01."))
    if project.objects.named(words):
        return object_named(project, words).position
    if match := _RELATIVE.fullmatch(words):
        item = object_named(project, match[3])
        return _from_object(network, item, parse_number(match[1]), match[2].lower() in _BEFORE, track)
    if point := coordinates_in(project, words):
        return place_on_track(project, track, words) if track else _abreast(project, *network.nearest(*point), words)
    try:
        possible_mileages(words)
    except InputError:
        if words[0].isdigit() or words.lower().startswith(("km", "-")):
            raise
        return object_named(project, words).position
    return at_mileage(project, track, words) if track else _on_any_track(project, words)


def at_mileage(project: Project, track: str, text: str) -> Position:
    """Return the position of a typed mileage on a track."""
    return Position(track, project.track(track).scale.typed_distance(text))


def place_on_track(project: Project, track: str, text: str) -> Position:
    """Return the position on a track of a typed mileage, or abreast of typed coordinates."""
    if point := coordinates_in(project, text):
        return _abreast(project, project.track(track), project.track(track).line.project(*point), text)
    return at_mileage(project, track, text)


def coordinates_in(project: Project, text: str) -> tuple[float, float] | None:
    """Return the easting and northing that a text gives, as such or as a latitude and longitude. Else None."""
    words = " ".join(text.split())
    match = _COORDINATES.fullmatch(words) or _TIGHT_COORDINATES.fullmatch(words)
    point = (parse_number(match[1]), parse_number(match[2])) if match else None
    readings = possible_degrees(words)
    if not readings:
        if is_meant_as_degrees(words):
            raise InputError(tr("No latitude and longitude can be read in that. Write them like 55.7588, 8.6817."))
        return point
    railway = next((track.line.point(0.0) for track in project.located_tracks), (0.0, 0.0))
    if point and math.dist(point, railway) < _SITE_GRID:
        return point
    require_place_on_earth(project)
    # Phones put the latitude first, and GIS programs last. Only one order lies near the railway.
    longitude, latitude = in_degrees(np.array([railway]), project.crs)[0].tolist()
    return in_project_grid(project, *min(readings, key=lambda each: math.dist(each, (latitude, longitude))))


def reference_of(project: Project, text: str) -> TrackObject | None:
    """The object that a place is given from, if it is."""
    words = " ".join(text.split())
    match = _RELATIVE.fullmatch(words)
    try:
        return object_named(project, match[3] if match else words)
    except InputError:
        return None


def object_named(project: Project, name: str) -> TrackObject:
    found = list(project.objects.named(name)) or [i for i in project.objects if i.name.casefold() == name.casefold()]
    if len(found) > 1:
        raise InputError(tr("{count} objects are named {name}. Give a mileage instead.", count=len(found), name=name))
    if not found:
        close = get_close_matches(name, {item.name for item in project.objects}, 3)
        if close:
            raise InputError(tr("Nothing is named {name}. Did you mean {close}?", name=name, close=", ".join(close)))
        raise InputError(tr("Nothing is named {name}. Check the spelling.", name=name))
    return found[0]


def _from_object(network: Network, item: TrackObject, distance: float, before: bool, track: str | None) -> Position:
    """Return the position at a distance before or after an object, as its trains run.

    For an object that faces no way, that is in rising mileage.
    """
    direction = item.facing or Direction.UP
    direction = direction.opposite if before else direction
    start = Position(item.position.track, item.span[direction is Direction.UP])
    paths = [path for path in network.walk(start, direction, distance) if path.length >= distance - MILLIMETRE]
    ends = {(path.end.track, round(path.end.distance, 3)): path.end for path in paths}
    for wanted in track, item.position.track:
        if len(on_track := [end for end in ends.values() if end.track == wanted]) > 0:
            return min(on_track, key=lambda end: abs(abs(end.distance - start.distance) - distance))
    if not ends:
        message = tr("The track ends less than {distance} m from {name}.", distance=figure(distance), name=item.name)
        raise InputError(message)
    if len(ends) > 1:
        tracks = ", ".join(sorted({end.track for end in ends.values()}))
        raise InputError(tr("That place lies on each of the tracks {tracks}. Choose one.", tracks=tracks))
    return next(iter(ends.values()))


def _abreast(project: Project, track: Track, foot: Foot, text: str) -> Position:
    if track.schematic:
        project.require_geometry(track.name)
    if foot.gap > FURTHEST:
        distance = figure(round(foot.gap))
        if possible_degrees(text):
            raise InputError(
                tr("That point lies {distance} m from track {track}.", distance=distance, track=track.name)
            )
        message = tr(
            "That point lies {distance} m from track {track}. Give the easting first, in the project's coordinates.",
            distance=distance,
            track=track.name,
        )
        raise InputError(message)
    if foot.gap > abs(foot.offset) + 10 * MILLIMETRE:
        raise InputError(tr("That point lies beyond the end of track {track}.", track=track.name))
    return Position(track.name, foot.distance)


def _on_any_track(project: Project, text: str) -> Position:
    errors, text = [], as_typed(text, *(track.scale for track in project.tracks.values()))
    for track in sorted(project.tracks.values(), key=lambda track: -track.length):
        try:
            return at_mileage(project, track.name, text)
        except InputError as error:
            errors.append(error)
    raise errors[0]

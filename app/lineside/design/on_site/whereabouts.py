"""Where a GNSS fix lies on the railway, and how sure that is."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lineside.errors import InputError
from lineside.geometry import crs as systems
from lineside.geometry.line import Foot
from lineside.language import tr
from lineside.model.mileage import Mileage
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.survey.gnss_fix import FixQuality, GnssFix
from lineside.model.track import Track
from lineside.network.network import Network

FARTHEST = 1000.0  # metres from the nearest track, beyond which a fix is not on this railway
# Without RTK a receiver gives WGS 84 at today's date, from which Europe has drifted this far since 1989.
PLATE_DRIFT = 0.9
_UNKNOWN_ACCURACY = 50.0  # metres within which a fix of unknown accuracy tells no tracks apart
_ETRS89 = "EPSG:4258"


@dataclass(frozen=True)
class Candidate:
    """A track by which a fix may lie."""

    position: Position
    mileage: Mileage
    offset: float  # to the right in rising mileage


@dataclass(frozen=True)
class Whereabouts:
    """A fix in the project's coordinates, and its place by the nearest track."""

    fix: GnssFix
    x: float
    y: float
    z: float | None  # the altitude at the foot of the antenna's pole
    accuracy: float | None  # metres at about 95 %, with the doubt about the datum; None if unknown
    candidates: tuple[Candidate, ...]  # the nearest track, then any that the fix cannot tell from it
    beyond_end: float = 0.0  # metres past the end of the nearest track; `position` is then that end

    @property
    def ambiguous(self) -> bool:
        """Whether the fix cannot tell two tracks apart. `track` is then only the likeliest."""
        return len(self.candidates) > 1

    @property
    def position(self) -> Position:
        return self.candidates[0].position

    @property
    def track(self) -> str:
        return self.position.track

    @property
    def mileage(self) -> Mileage:
        return self.candidates[0].mileage

    @property
    def offset(self) -> float:
        return self.candidates[0].offset

    @property
    def vertical_accuracy(self) -> float | None:
        return self.fix.vertical_accuracy


def whereabouts(project: Project, network: Network, fix: GnssFix, antenna_height: float = 0.0) -> Whereabouts:
    """Return where a fix lies. Raises `InputError` if the project has no place on the earth, or is far away."""
    require_place_on_earth(project)
    source, doubt = _datum(project.crs, round(fix.longitude, 1), round(fix.latitude, 1))
    x, y = in_project_grid(project, fix.latitude, fix.longitude, source)
    accuracy = fix.accuracy
    if accuracy is not None:
        is_rtk = fix.quality in (FixQuality.RTK_FIXED, FixQuality.RTK_FLOAT)  # in its base's frame: the national one
        accuracy += doubt + (0.0 if is_rtk else PLATE_DRIFT)
    radius = _UNKNOWN_ACCURACY if accuracy is None else min(accuracy, FARTHEST)
    gap = network.gap_to_surveyed(x, y)
    if gap > FARTHEST:
        message = tr("The position is {distance:.1f} km from the nearest track of this project.", distance=gap / 1000)
        raise InputError(message)
    passes = network.near(x, y, gap + 2 * radius + 0.1)
    # Where tracks meet, one that runs on beats one that ends.
    tied = [each for each in passes if each[1].gap <= passes[0][1].gap + MILLIMETRE / 10]
    nearest = min(tied, key=lambda each: (round(each[1].overshoot, 3), each[0].name))
    rivals = [each for each in passes if each is not nearest and _is_rival(network, nearest, each, radius)]
    candidates = tuple(
        Candidate(Position(track.name, foot.distance), track.scale.label(foot.distance), foot.offset)
        for track, foot in (nearest, *rivals)
    )
    z = None if fix.altitude is None else fix.altitude - antenna_height
    overshoot = nearest[1].overshoot
    return Whereabouts(fix, x, y, z, accuracy, candidates, overshoot if overshoot > 10 * MILLIMETRE else 0.0)


def require_place_on_earth(project: Project) -> None:
    """Refuse a project in which a latitude and longitude mean nothing."""
    project.require_geometry()
    if not project.crs or systems.is_local(project.crs) or not project.tracks:
        raise InputError(
            tr("The project has no tracks in a known coordinate system, so it cannot use a latitude and longitude.")
        )


def in_project_grid(
    project: Project, latitude: float, longitude: float, source: str = systems.LONGITUDE_LATITUDE
) -> tuple[float, float]:
    """Return the easting and northing of a latitude and longitude. The conversion is never guessed."""
    require_place_on_earth(project)
    try:
        x, y = systems.converted(np.array([[longitude, latitude]]), source, project.crs)[0].tolist()
    except InputError as error:
        message = tr(
            "Latitude {latitude:.5f} and longitude {longitude:.5f} cannot be converted exactly to {crs}.",
            latitude=latitude,
            longitude=longitude,
            crs=systems.crs_title(project.crs),
        )
        raise InputError(message) from error
    return x, y


@lru_cache(maxsize=64)
def _datum(crs: str, longitude: float, latitude: float) -> tuple[str, float]:
    """Return the system in which to read a fix near a place, and the metres of doubt that converting from it adds."""
    place = np.array([longitude, latitude])
    for source in (_ETRS89, systems.LONGITUDE_LATITUDE):
        if systems.covers(source, place[None], margin=0.0):
            with suppress(InputError):
                return source, systems.accuracy(place, source, crs)
    return systems.LONGITUDE_LATITUDE, 0.0  # from which the conversion is then refused


def _is_rival(network: Network, nearest: tuple[Track, Foot], other: tuple[Track, Foot], radius: float) -> bool:
    """Return whether another track would be the nearest somewhere within `radius` of the fix, or is too close to tell.

    One that merely continues the nearest under another name is no rival.
    """
    (track, foot), (other_track, other_foot) = nearest, other
    for direction in Direction:
        for link in network.exits(track.name, direction):
            is_there = link.target.track == other_track.name and abs(link.target.distance - other_foot.distance) < 0.5
            if is_there and network.is_seam(link):
                return False
    apart = math.dist(track.line.point(foot.distance), other_track.line.point(other_foot.distance))
    return apart <= radius or (other_foot.gap**2 - foot.gap**2) / (2 * apart) <= radius

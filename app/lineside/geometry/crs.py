"""Coordinate reference systems: choosing one, judging one, and converting between them without guessing."""

import re
import warnings
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from lineside.errors import InputError
from lineside.geometry.arrays import Floats
from lineside.geometry.crs_databases import in_own_database, parse_crs
from lineside.language import tr

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

LONGITUDE_LATITUDE = "EPSG:4326"
_MARGIN = 1.5  # degrees; countries use their grids a little outside the stated area


def crs_name(text: str) -> str:
    """The horizontal part of a CRS, by its code if it has one."""
    crs = _parsed(text)
    authority = crs.to_authority(min_confidence=70)
    return ":".join(authority) if authority else crs.to_wkt()


def crs_title(text: str) -> str:
    """A short name for messages."""
    return text if len(text) < 30 else _parsed(text).name


def crs_label(text: str, *more: str) -> str:
    """The code of a CRS with its name, and `more`, in brackets: `EPSG:2197 (KP2000 Zealand)`."""
    names = []
    if text and text == crs_title(text):
        with suppress(InputError):
            names.append(re.sub(r"^ETRS89\S* / Kp2000", "KP2000", _parsed(text).name, flags=re.IGNORECASE))
    return f"{crs_title(text)} ({', '.join([*names, *more])})" if names or more else crs_title(text)


def is_metric(text: str) -> bool:
    """Whether it is a map grid in metres, with its axes towards east and north."""
    crs = _parsed(text)
    directions = {axis.direction for axis in crs.axis_info}
    in_metres = all(axis.unit_conversion_factor == 1 for axis in crs.axis_info)
    return crs.is_projected and in_metres and directions == {"east", "north"}


def has_northing_first(text: str) -> bool:
    """Whether a CRS's own definition puts the northing or latitude first, as NTM does."""
    return [axis.direction for axis in _parsed(text).axis_info[:1]] == ["north"]


def is_local(text: str) -> bool:
    """Whether it is a site grid with no place on the earth."""
    return _parsed(text).geodetic_crs is None


def has_ellipsoidal_heights(text: str) -> bool:
    with suppress(InputError):
        return any("ellipsoidal" in axis.name.lower() for axis in parse_crs(text).axis_info)
    return False


def could_be_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


def converted(points: Floats, source: str, target: str) -> Floats:
    """Rows of easting and northing, or of longitude and latitude, in another CRS."""
    if source == target or not len(points):
        return points
    _require_grid(points[:1], source, target)
    result = _moved(points, _transformer(source, target, guess=False))
    if not np.isfinite(result).all():
        message = tr(
            "its coordinates cannot be converted from {source} to {target}. Check that the file states the right CRS.",
            source=crs_title(source),
            target=crs_title(target),
        )
        raise InputError(message)
    return result


def accuracy(point: Floats, source: str, target: str) -> float:
    """Return by how many metres the conversion of a point may be off, as the CRS database states it."""
    transformer = _transformer(source, target, guess=False)
    transformer.transform(*point.tolist())
    with suppress(RuntimeError):  # only a transformer that chooses between operations keeps the last
        transformer = transformer.get_last_used_operation()
    return max(float(transformer.accuracy), 0.0)


def in_degrees(points: Floats, crs: str) -> Floats:
    """Roughly where points lie on the earth; infinite if nowhere."""
    return _moved(points, _transformer(crs, LONGITUDE_LATITUDE, guess=True))


def in_grid(degrees: Floats, crs: str) -> Floats:
    """Roughly where longitudes and latitudes lie in a grid."""
    return _moved(degrees, _transformer(LONGITUDE_LATITUDE, crs, guess=True))


def covers(crs: str, degrees: Floats, margin: float = _MARGIN) -> bool:
    """Whether most of the longitudes and latitudes lie where the CRS is meant to be used."""
    area = _parsed(crs).area_of_use
    west, south, east, north = area.bounds if area else (-180, -90, 180, 90)
    longitude, latitude = np.nan_to_num(degrees, nan=999, posinf=999, neginf=999).T
    width = (east - west) % 360 or 360
    inside = ((longitude - west + margin) % 360 <= width + 2 * margin) & (south - margin <= latitude)
    return bool((inside & (latitude <= north + margin)).mean() > 0.5)


def fits_only_swapped(points: Floats, crs: str) -> bool:
    """Whether points lie outside the area of a CRS as they are, but inside it with their axes swapped."""
    return not covers(crs, in_degrees(points, crs)) and covers(crs, in_degrees(points[:, ::-1], crs))


def scale_error(crs: str, points: Floats) -> float:
    """Return by how many metres a kilometre in the grid is too long, at the worst of the points."""
    import pyproj

    geod = pyproj.Geod(ellps="WGS84")
    here = in_degrees(points, crs)
    steps = [in_degrees(points + step, crs) for step in ((100, 0), (0, 100))]
    errors = np.concatenate([1000 * (100 / np.asarray(geod.inv(*here.T, *there.T)[2]) - 1) for there in steps])
    errors = np.nan_to_num(errors)
    return float(errors[np.abs(errors).argmax()])


def grid_for(longitude: float, latitude: float) -> str:
    """A grid that keeps lengths true at a place: KP2000 in Denmark, NTM in Norway, and UTM elsewhere."""
    if 54.5 <= latitude <= 57.8 and 8 <= longitude <= 12.9:
        return "EPSG:2196" if longitude < 10.9 else "EPSG:2197"
    if 54.9 <= latitude <= 55.4 and 14.6 <= longitude <= 15.3:
        return "EPSG:2198"
    # Norway's eastern border, roughly. NTM is as true just across it.
    if latitude >= 57.9 and 4 <= longitude <= np.interp(latitude, (58, 64, 68.5, 69.5), (12, 14, 19, 31.5)):
        return f"EPSG:{5100 + min(max(int(longitude), 5), 30)}"
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)}"


@lru_cache(maxsize=256)
def _parsed(text: str) -> "CRS":
    crs = parse_crs(text).to_2d()
    if crs.is_vertical or crs.is_geocentric:
        raise InputError(tr("'{crs}' is not a CRS for maps. Give a code such as EPSG:2197.", crs=text[:80]))
    return in_own_database(crs)


@lru_cache(maxsize=256)
def _transformer(source: str, target: str, *, guess: bool) -> "Transformer":
    import pyproj
    import pyproj.network

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        return pyproj.Transformer.from_crs(_parsed(source), _parsed(target), always_xy=True, allow_ballpark=guess)
    except pyproj.exceptions.ProjError as error:
        message = tr(
            "no exact conversion from {source} to {target} is installed. Convert the file to {target} first.",
            source=crs_title(source),
            target=crs_title(target),
        )
        raise InputError(message) from error


def _require_grid(point: Floats, source: str, target: str) -> None:
    """Refuse a conversion that needs a grid file, unless one good to a metre does without it."""
    if is_local(source) or is_local(target):
        return
    longitude, latitude = in_degrees(point, source)[0].round(1).tolist()
    if abs(longitude) <= 180 and abs(latitude) <= 90 and (grid := _missing_grid(source, target, longitude, latitude)):
        message = tr(
            "converting from {source} to {target} needs the grid {grid}, which is not installed. "
            "Convert the file to {target} first.",
            source=crs_title(source),
            target=crs_title(target),
            grid=grid,
        )
        raise InputError(message)


@lru_cache(maxsize=64)
def _missing_grid(source: str, target: str, longitude: float, latitude: float) -> str:
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    for area in AreaOfInterest(longitude, latitude, longitude, latitude), None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of the very grid that is looked for
            group = TransformerGroup(_parsed(source), _parsed(target), area_of_interest=area, allow_ballpark=False)
        best = min((option.accuracy for option in group.transformers), default=np.inf)
        if best <= 1.0:
            return ""
        for operation in group.unavailable_operations:
            # A grid that would not make it good to a metre either is not needed: the doubt is told instead.
            if operation.accuracy <= 1.0 or np.isinf(best):
                return ", ".join(grid.short_name for grid in operation.grids if not grid.available)
        if group.transformers:
            break
    return ""


def _moved(points: Floats, transformer: "Transformer") -> Floats:
    if len(points) == 1:  # pyproj would take an array of one for a number, which NumPy deprecates
        return np.array([transformer.transform(*points[0].tolist())])
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))

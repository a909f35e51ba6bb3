"""Which coordinate systems would put coordinates somewhere likely. They are offered, and never chosen for the user."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from lineside.geometry import crs as systems
from lineside.geometry.arrays import Floats
from lineside.language import tr

NEAR = 2000.0  # metres from the rest of the data
_DEGREE = 111_200.0
# The commonest first: ETRS89 UTM, DKTM, KP2000, NTM, degrees; then the rarer UTM zones, ED50, NGO 1948, web maps.
_USUAL = (25832, 25833, *range(4093, 4097), 2196, 2197, 2198, *range(5105, 5131), 4326)
_RARE = (25834, 25835, 23032, 23033, *range(27391, 27399), 3857)
_WIDE = (25832, 25833, 23032, 3857, 4326)  # used well outside their own zones
# Rough outlines in degrees, drawn generously.
_COUNTRIES = (
    "POLYGON ((8 54.8, 11 54.55, 12.7 54.5, 12.75 55.7, 12.55 56.15, 11 56.3, 10.7 57.8, 8 57.2, 8 54.8))",
    "POLYGON ((14.6 54.95, 15.2 54.95, 15.2 55.35, 14.6 55.35, 14.6 54.95))",
    "POLYGON ((4.5 62, 5.3 58.6, 7 57.9, 8.5 58.1, 10 58.9, 11.8 58.8, 12.9 61.2, 12.3 63.4, 14.3 64.2, 14.7 66, "
    "18.3 68.3, 25 68.5, 31.2 69.5, 31 70.6, 25 71.3, 17 69.9, 12.5 68, 9.5 64.2, 4.5 62))",
)
_TOWNS = (
    ("København", 12.57, 55.68), ("Roskilde", 12.08, 55.64), ("Næstved", 11.76, 55.23), ("Odense", 10.39, 55.40),
    ("Fredericia", 9.75, 55.57), ("Esbjerg", 8.45, 55.47), ("Aarhus", 10.20, 56.15), ("Herning", 8.98, 56.14),
    ("Aalborg", 9.92, 57.05), ("Rønne", 14.70, 55.10), ("Oslo", 10.75, 59.91), ("Kristiansand", 8.00, 58.15),
    ("Stavanger", 5.73, 58.97), ("Bergen", 5.33, 60.39), ("Geilo", 8.21, 60.53), ("Hamar", 11.07, 60.79),
    ("Dombås", 9.13, 62.08), ("Trondheim", 10.40, 63.43), ("Mosjøen", 13.19, 65.84), ("Bodø", 14.40, 67.28),
    ("Narvik", 17.43, 68.44), ("Alta", 23.27, 69.97), ("Kirkenes", 30.05, 69.73),
)  # fmt: skip


@dataclass(frozen=True)
class CrsCandidate:
    """A coordinate system that the data may be in, and where on the earth that would put it."""

    crs: str
    swapped: bool  # the data's x is the northing
    longitude: float  # where the middle of the data lands
    latitude: float
    gap: float | None = None  # metres from the rest of the data, if that was given

    @property
    def where(self) -> str:
        gaps = _gaps(np.array([self.longitude, self.latitude]), np.array([town[1:] for town in _TOWNS]))
        if gaps.min() > 200_000:
            return f"{self.latitude:.2f}°, {self.longitude:.2f}°"
        return tr("{distance:.0f} km from {town}", distance=gaps.min() / 1000, town=_TOWNS[gaps.argmin()][0])

    def __str__(self) -> str:
        if self.swapped:
            return tr("{crs} with x and y swapped ({where})", crs=systems.crs_title(self.crs), where=self.where)
        return systems.crs_label(self.crs, self.where)


def crs_candidates(points: Floats, near: Floats | None = None, also: Sequence[str] = ()) -> list[CrsCandidate]:
    """The systems that put rows of x and y near the rest of the data, or without it on Denmark or Norway; best first.

    `near` is the rest as rows of longitude and latitude (`crs.in_degrees`). `also` are systems to try first.
    """
    points = np.asarray(points, dtype=np.float64)
    if not len(points):
        return []
    sample = points[:: len(points) // 20 + 1, :2]
    countries = shapely.union_all(shapely.from_wkt(_COUNTRIES))
    wide = {*also, *(f"EPSG:{code}" for code in _WIDE)}
    found = []
    for swapped in False, True:
        for crs in dict.fromkeys([*filter(None, also), *(f"EPSG:{code}" for code in (*_USUAL, *_RARE))]):
            degrees = systems.in_degrees(sample[:, ::-1] if swapped else sample, crs)
            if not (np.isfinite(degrees).all() and systems.could_be_degrees(degrees)):
                continue
            longitude, latitude = np.median(degrees, axis=0).tolist()
            if near is not None and len(near):
                if (gap := float(np.median([_gaps(place, near).min() for place in degrees]))) <= NEAR:
                    found.append(CrsCandidate(crs, swapped, longitude, latitude, gap))
                continue
            in_its_zone = crs in wide or systems.covers(crs, degrees, margin=0.2)
            # Small numbers are a site grid's, though they lie on Norway in NGO 1948.
            large = np.abs(sample).max() > 50_000 or crs == systems.LONGITUDE_LATITUDE
            if large and in_its_zone and shapely.contains_xy(countries, longitude, latitude):
                found.append(CrsCandidate(crs, swapped, longitude, latitude))
    return sorted(found, key=lambda candidate: (candidate.gap or 0.0) // 100)


def candidates_text(candidates: Sequence[CrsCandidate]) -> str:
    return "; ".join(map(str, candidates[:5])) + (" …" if candidates[5:] else "")


def _gaps(place: Floats, others: Floats) -> Floats:
    east, north = (others - place).T
    gaps: Floats = _DEGREE * np.hypot(east * np.cos(np.radians(place[1])), north)
    return gaps

"""Recognises a coordinate system that was described by another version of the EPSG database than pyproj's.

pyproj, rasterio and pyogrio each carry their own, and so does the program that wrote a file. Newer versions give each
country's ETRS89 a datum of its own, and some of its grids new codes, though no coordinate has changed.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from lineside.errors import InputError
from lineside.language import tr

if TYPE_CHECKING:
    from pyproj import CRS

_CODE = re.compile(r"(?:urn:ogc:def:crs:)?(?:EPSG:+(?:[\d.]+:)?)?(\d{4,5}(?:\+\d{4,5})?)", re.IGNORECASE | re.ASCII)
_NATIONAL_ETRS89 = re.compile(r"(D_)?(ETRS_?(19)?89[-_][A-Z]{3}(?![A-Za-z])|EUREF[-_ ]?89)")
_ETRS89 = 4258


def parse_crs(text: str) -> "CRS":
    """The CRS that a code or a definition stands for, with its heights. GDAL is asked for a code that pyproj lacks."""
    import pyproj

    with suppress(pyproj.exceptions.CRSError), warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # +init=epsg:… is old, but clear
        return pyproj.CRS.from_user_input(text.strip())
    if code := _CODE.fullmatch(text.strip()):  # and nothing else, since GDAL would open a path or an address
        import rasterio

        with suppress(rasterio.errors.CRSError, pyproj.exceptions.CRSError), rasterio.Env():
            return pyproj.CRS(rasterio.CRS.from_user_input(f"EPSG:{code[1]}").to_wkt(version="WKT2_2019"))
    raise InputError(tr("'{crs}' is not a known CRS. Give a code such as EPSG:2197.", crs=text[:80]))


def in_own_database(crs: "CRS") -> "CRS":
    """A horizontal CRS as pyproj's database has it, so that it can be compared and converted. Else it is unchanged."""
    import pyproj

    if crs.geodetic_crs is None or crs.to_authority(min_confidence=70):
        return crs
    plain = (crs.source_crs if crs.is_bound else None) or crs
    on_etrs89 = _on_etrs89(plain)
    for code in _codes(plain, on_etrs89):
        with suppress(pyproj.exceptions.CRSError):
            if _same_grid(known := pyproj.CRS.from_epsg(code), plain):
                return known
    return on_etrs89 or crs


def _codes(crs: "CRS", on_etrs89: "CRS | None") -> Iterator[int | str]:
    """The EPSG codes that it may have: the one that it states, the one that GDAL gives it, and those on ETRS89."""
    import pyproj
    import rasterio

    if (stated := crs.to_json_dict().get("id", {})).get("authority") == "EPSG":
        yield stated["code"]
    with suppress(rasterio.errors.CRSError), rasterio.Env():
        code = rasterio.CRS.from_wkt(crs.to_wkt()).to_epsg()
        yield from [code] if code else []
    for match in on_etrs89.list_authority("EPSG", min_confidence=25) if on_etrs89 else ():
        if pyproj.CRS.from_epsg(match.code).geodetic_crs == pyproj.CRS.from_epsg(_ETRS89):
            yield match.code


def _on_etrs89(crs: "CRS") -> "CRS | None":
    """The same grid on plain ETRS89, if its datum is one country's ETRS89."""
    import pyproj

    etrs89 = pyproj.CRS.from_epsg(_ETRS89)
    if not (crs.datum and _NATIONAL_ETRS89.match(crs.datum.name) and crs.ellipsoid == etrs89.ellipsoid):
        return None
    if not crs.is_projected:
        return etrs89
    described = {key: value for key, value in crs.to_json_dict().items() if key != "id"}
    name = "ETRS89 / " + crs.name.rpartition(" / ")[2]
    return pyproj.CRS.from_json_dict({**described, "name": name, "base_crs": etrs89.to_json_dict()})


def _same_grid(first: "CRS", second: "CRS") -> bool:
    """Whether ellipsoid, projection and unit agree. A definition that was edited may still carry its old code."""

    def figures(crs: "CRS") -> dict[str, Any]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # that the datum is lost, which is what is wanted
            stated = crs.to_dict()
        for key in "datum", "towgs84", "nadgrids", "ellps", "a", "b", "rf":
            stated.pop(key, None)
        return {key: round(value, 8) if isinstance(value, float) else value for key, value in stated.items()}

    return first.ellipsoid == second.ellipsoid and figures(first) == figures(second)

"""Area codes in names."""

import re

from lineside.model.kinds import Station, TrackObject
from lineside.rules.site import Site

_CODE = "[A-ZÆØÅ]"
_CODED = re.compile(rf"(R U?{_CODE}|U?{_CODE} [0-9]+|[0-9]+)(?: ({_CODE}{{2,4}}))?")
_SEARCH = 3000.0


def parts(name: str) -> tuple[str, str]:
    """A board's name without its area code, and the code."""
    match = _CODED.fullmatch(name)
    return (match[1], match[2] or "") if match else (name, "")


def area_code(item: TrackObject, site: Site) -> str:
    """The area code of the nearest station along the track. It is empty if there is none."""
    ways = [way for way in site.either_way(item, Station, _SEARCH) if way.item]
    nearest = min(ways, key=lambda way: way.distance).item if ways else None
    return nearest.short_name.upper() if nearest else ""

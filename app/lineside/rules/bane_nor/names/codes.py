"""Area codes and line numbers, in names and on stations."""

import re
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Station, TrackObject
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.names.districts import district_at
from lineside.rules.limits import finding, not_checked
from lineside.rules.site import Site

LETTER = "[A-ZÆØÅ]"
_CODED = re.compile(rf"(R U?{LETTER}|U?{LETTER} [0-9]+|[0-9]+)(?: ({LETTER}{{2,4}}))?")
_NEAR = 3000.0  # nothing further from a station has its code


def parts(name: str) -> tuple[str, str]:
    """A board's name without its area code, and the code."""
    match = _CODED.fullmatch(name)
    return (match[1], match[2] or "") if match else (name, "")


def area_code(item: TrackObject, site: Site) -> str:
    """The area code of the station that an object belongs to. It is empty if there is none, or none of valid form."""
    district = district_at(item.position, site)
    if not district.reach or not _is_station_code(district.code):
        return ""
    return district.code if district.reach[0] - _NEAR <= district.middle(item) <= district.reach[1] + _NEAR else ""


def _is_station_code(code: str) -> bool:
    return bool(re.fullmatch(f"{LETTER}{{2,3}}", code))


def _stations_by_code(_: None, site: Site) -> dict[str, list[Station]]:
    found: dict[str, list[Station]] = {}
    for station in site.every(Station):
        found.setdefault(station.short_name.strip().upper(), []).append(station)
    return found


@rule("ENG-943", SHALL, phrase("Area code of a station"), subject=Station, topic=Topic.NAMES)
def station_code(station: Station, site: Site) -> Iterator[Finding]:
    """A station's short name is its area code: two or three letters that no other station has."""
    code, district = station.short_name.strip().upper(), district_at(station.position, site)
    others = site.once_about(_stations_by_code, None)[code] if code else []
    if not code:
        if not district.code:
            yield not_checked(Missing.FIELD, tr("It has no area code. Give that as its short name."), name="station")
    elif not _is_station_code(code):
        yield finding(Status.FAIL, tr("Its short name is no area code. Give two or three letters."))
    elif other := next((each for each in others if district_at(each.position, site) is not district), None):
        yield finding(Status.FAIL, tr("{other} has the same area code. Change one.", other=other.name), cause=other)
    else:
        yield finding(Status.PASS, tr("Its name follows the convention."))

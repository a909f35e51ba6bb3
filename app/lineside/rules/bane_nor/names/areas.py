"""The names of work areas and temporary shunting areas."""

import re
from collections.abc import Iterator
from itertools import chain, count

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, Station, TrackObject
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Direction, Position, Stretch
from lineside.model.track import TrackPosition
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.names import stations
from lineside.rules.bane_nor.names.codes import LETTER, area_code, parts
from lineside.rules.bane_nor.names.districts import district_at
from lineside.rules.bane_nor.names.judging import grouped, misnamed, verdict
from lineside.rules.bane_nor.names.stations import in_station, run_of, track_number
from lineside.rules.hooks.naming import STAND_IN
from lineside.rules.limits import not_checked
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_CODE = f"{LETTER}{{2,4}}"
_BETWEEN = re.compile(f"(?:([1-9][0-9]?) )?({_CODE}) [–-] ({_CODE})")
_SEARCH = 50_000.0

Area = WorkArea | TemporaryShuntingArea


def _prefix(area: Area) -> str:
    return "AO " if isinstance(area, WorkArea) else "Lok. "


def _parts(area: Area, site: Site) -> list[Area]:
    """An area's parts in its district, with the given one first."""
    return [each for each in stations.peers(area, site) if each.name == area.name]


def _covered(area: Area, site: Site) -> tuple[list[int], bool]:
    """The numbers of the station tracks whose middle an area covers, and whether those are all the through tracks."""
    district = district_at(area.position, site)
    stretches = [Stretch(each.position.track, *each.span) for each in _parts(area, site)]
    numbers = site.once_about(stations.track_numbers, district)
    centres = ((track, district.centres[track.run]) for track in district.tracks)
    covered = [track for track, centre in centres if any(stretch.holds(centre) for stretch in stretches)]
    whole = all(track in covered for track in district.tracks if track.run.is_line or track.is_loop)
    return sorted(numbers[track.run] for track in covered), whole


def _codes(area: Area, direction: Direction, site: Site) -> list[str]:
    """The codes of the block posts and the station that lie beyond an area, nearest first.

    A code that is not known is empty.
    """

    def is_station(met: ObjectOnPath[TrackObject]) -> bool:
        return isinstance(met.item, Station) or role_of(met.item) is BoardRole.ENTRY

    middle = Position(area.position.track, sum(area.span) / 2)
    ways = site.search_on(site.network.walk(middle, direction, 0.0)[0], (Station, MarkerBoard), _SEARCH, is_station)
    way = min(ways, key=lambda way: (way.item is None, len(way.path.legs)))
    beyond = [met.item for met in site.on(way.path, MarkerBoard) if met.distance > area.end - middle.distance - 1.0]
    posts = [parts(board.name)[1] for board in beyond if role_of(board) is BoardRole.BLOCK]
    station = (area_code(way.item, site) or parts(way.item.name)[1]) if way.item else ""
    return [*posts, station]


def _line_names(area: Area, site: Site) -> list[str]:
    """The names, without their prefix, that an area on the line may have. Each needs the codes at both ends."""
    lower, higher = (_codes(area, way, site) for way in (Direction.DOWN, Direction.UP))
    position = site.track_position(area.position)
    if position is TrackPosition.LEFT:
        lower, higher = higher, lower
    if position is TrackPosition.SINGLE or not isinstance(area, WorkArea):
        return [f"{first} – {second}" for first in lower for second in higher if first and second]
    if not lower[-1] or not higher[-1]:
        return []
    return [f"{number} {lower[-1]} – {higher[-1]}" for number in range(1 + (position is TrackPosition.LEFT), 100, 2)]


def _running_numbers(area: Area, site: Site) -> list[int]:
    """The numbers that no station track has: on a double line, odd in the right track and even in the left."""
    numbers = site.once_about(stations.track_numbers, district_at(area.position, site)).values()
    sides = {site.track_position(each.position) for each in _parts(area, site)}
    parities = [1] if sides == {TrackPosition.RIGHT} else [0] if sides == {TrackPosition.LEFT} else [0, 1]
    return [number for number in range(1, 100) if number % 2 in parities and number not in numbers]


def _station_names(area: Area, site: Site) -> list[str]:
    """The names, without their prefix, that an area in a station may have, the best first."""
    (covered, whole), code = _covered(area, site), area_code(area, site)
    names = [code] if whole and code else []
    if isinstance(area, TemporaryShuntingArea):
        touched = [number for each in _parts(area, site) if (number := track_number(each.position, site))]
        return [*names, *(f"{number} {code}".strip() for number in dict.fromkeys([*covered, *touched]))]
    if len(covered) == 1:
        return [str(covered[0]), *names]
    if not covered and site.track_position(area.position) is TrackPosition.SINGLE:
        names.append(stations.side_of(area, site))
    return [*names, *map(str, [*covered, *_running_numbers(area, site)])]


def area_names(area: Area, site: Site) -> Iterator[str]:
    if in_station(area, site) is False:
        stand_ins = (f"{STAND_IN} {number}" for number in count(1))
        return (_prefix(area) + name for name in chain(_line_names(area, site), stand_ins))
    names = []
    spare = (
        f"{number} {area_code(area, site)}".strip() if _prefix(area) == "Lok. " else str(number)
        for number in range(1, 100)
    )
    if not area_code(area, site) and len((covered := _covered(area, site))[0]) > 1 and covered[1]:
        names = [STAND_IN]  # so that the whole station's area takes no track's number
    return (_prefix(area) + name for name in (*names, *_station_names(area, site), *spare))


def _unknown_code() -> Finding:
    message = tr("Its name depends on a station's area code, which is not known. Give that.")
    return not_checked(Missing.FIELD, message, name="station")


def _line_problem(area: Area, text: str, site: Site) -> Finding | None:
    if isinstance(area, TemporaryShuntingArea) and re.fullmatch(r"[^\W\d_][^–]*[a-zæøå][^–]*", text):
        on_siding = any(not run_of(each, site).is_line for each in _parts(area, site))
        return None if on_siding else misnamed(next(area_names(area, site)), Status.REVIEW)
    names = [name for each in _parts(area, site) for name in _line_names(each, site)]
    if text.replace(" - ", " – ") in names:
        return None
    if not all(all(_codes(area, way, site)) for way in Direction):
        fits = _BETWEEN.fullmatch(text) or re.fullmatch(f"[0-9]+( {_CODE})?", text)
        return _unknown_code() if fits else misnamed(f"{_prefix(area)}JEV – HVA")
    return misnamed(_prefix(area) + names[0])


def _station_problem(area: Area, text: str, site: Site) -> Finding | None:
    names, code = _station_names(area, site), area_code(area, site)
    example, is_work = next(area_names(area, site)), isinstance(area, WorkArea)
    if text in names or (not is_work and f"{text} {code}" in names):
        return None
    if re.fullmatch(_CODE, text):  # if it has the station's code, its other parts may be yet to come
        return misnamed(example, Status.REVIEW if text == code else Status.FAIL) if code else _unknown_code()
    if re.fullmatch("[1-9][0-9]{2}", text) or (re.fullmatch("[1-9][0-9]", text) and stations.is_large(area, site)):
        return grouped(area, example, site)
    if not is_work and (match := re.fullmatch(f"([1-9][0-9]?)(?: ({_CODE}))?", text)):
        if match[2] and not code:
            return _unknown_code() if match[1] in names else misnamed(example, Status.REVIEW)
        return misnamed(example, Status.REVIEW if match[2] in (None, code) else Status.FAIL)
    sure = district_at(area.position, site).loops or not re.fullmatch("[1-9][0-9]?|[AB]", text)
    return misnamed(example, Status.FAIL if sure else Status.REVIEW)


def _area_name(area: Area, site: Site) -> list[Finding]:
    if any(each.id < area.id for each in _parts(area, site)):
        return []  # the first part speaks for all
    if not area.name.startswith(_prefix(area)):
        return [misnamed(next(area_names(area, site)))]
    text, inside = area.name.removeprefix(_prefix(area)), in_station(area, site)
    if inside is False or (inside is None and (_BETWEEN.fullmatch(text) or text != text.upper())):
        return verdict(_line_problem(area, text, site))
    return verdict(_station_problem(area, text, site))


@rule(
    "ENG-1128",
    SHALL,
    phrase("Name of a work area"),
    subject=WorkArea,
    topic=Topic.NAMES,
    also=("ENG-1129", "ENG-1130", "ENG-1133", "ENG-1134", "ENG-1138", "ENG-1141", "ENG-1218", "ENG-1219", "ENG-1620"),
)
def work_area_name(area: WorkArea, site: Site) -> list[Finding]:
    """A work area has AO and what it covers: the station's code, a track's number, A or B for an end, or the codes at
    both ends of the line. On a double line, running numbers are odd in the right track and even in the left.
    """
    return _area_name(area, site)


@rule(
    "ENG-1144",
    SHALL,
    phrase("Name of a temporary shunting area"),
    subject=TemporaryShuntingArea,
    topic=Topic.NAMES,
    also=("ENG-1147", "ENG-1151", "ENG-1152", "ENG-1153", "ENG-1621"),
)
def shunting_area_name(area: TemporaryShuntingArea, site: Site) -> list[Finding]:
    """A temporary shunting area has Lok. and what it covers: the station's code, with a track's number if it is only a
    part, or the codes at both ends of the line, or a siding's name.
    """
    return _area_name(area, site)

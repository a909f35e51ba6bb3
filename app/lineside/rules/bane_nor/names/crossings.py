"""The names of level crossings, and of their boards, road signals, barrier drives and huts."""

import re
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.kinds.crossings import LevelCrossing, Protection
from lineside.model.kinds.norway_trackside import BarrierDrive, CrossingBoard, CrossingHut, RoadSignal
from lineside.model.position import Direction, Side
from lineside.network.runs import TrackRun
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.names.districts import District, district_at
from lineside.rules.bane_nor.names.judging import Row, misnamed, misnumbered, rank_in, used_twice, verdict
from lineside.rules.bane_nor.names.series import Series, odd_or_even
from lineside.rules.bane_nor.names.stations import in_station, members, peers, run_of, track_number
from lineside.rules.common import roads
from lineside.rules.limits import finding, not_checked
from lineside.rules.site import Site, T

_ONE_ROAD = 30.0  # crossings on several tracks that lie this close are one road
_AT_ROAD = 200.0
_HUTS = Series("VAS ", range(1, 100))


def _roads(district: District, site: Site) -> list[tuple[float, LevelCrossing]]:
    """Each road's place on the axis, and its first crossing."""
    found: list[tuple[float, LevelCrossing]] = []
    for crossing in sorted(members(district, LevelCrossing, site), key=district.middle):
        if not found or district.middle(crossing) - found[-1][0] > _ONE_ROAD:
            found.append((district.middle(crossing), crossing))
    return found


def road_of(item: TrackObject, site: Site) -> float | None:
    """Return the place on its district's axis of the road nearest to an object, if the district has one."""
    district = district_at(item.position, site)
    every, at = site.once_about(_roads, district), district.middle(item)
    return min((place for place, _ in every), key=lambda place: abs(place - at), default=None)


def at_road(item: T, site: Site) -> list[T]:
    """An object and the others of its kind at the same level crossing."""
    district, road = district_at(item.position, site), road_of(item, site)
    near = (each for each in peers(item, site) if abs(district.middle(each) - district.middle(item)) <= _AT_ROAD)
    return [each for each in near if road_of(each, site) == road]


def tracks_under(crossing: LevelCrossing, site: Site) -> list[TrackRun]:
    """Return the tracks that a crossing's road lies over, from the lowest number."""
    every = [part for each in at_road(crossing, site) for part in site.once(roads.road_of, each).parts]
    every.sort(key=lambda part: track_number(part.position, site) or 100)
    return list(dict.fromkeys(run_of(part, site) for part in every))


@rule("ENG-1165", SHALL, phrase("Name of a level crossing"), subject=LevelCrossing, topic=Topic.NAMES)
def crossing_name(crossing: LevelCrossing, site: Site) -> list[Finding]:
    """A level crossing has the name of its place, followed by its type of protection in brackets."""
    if crossing.protection is Protection.UNPROTECTED:
        return []
    if re.fullmatch(r"\S.* \(\S.*\)", crossing.name):
        return verdict()
    message = tr("If it has a protection system, add the type to its name, as in {name}.", name="Vettlegrend (Ba.)")
    return [finding(Status.REVIEW, message)]


def _boards(board: CrossingBoard, site: Site) -> tuple[Series, Row]:
    alike = [each for each in at_road(board, site) if each.direction is board.direction]
    row = [(track_number(each.position, site) or 100, each) for each in alike]
    return odd_or_even("W", odd=board.direction is Direction.UP), row


def crossing_board_names(board: CrossingBoard, site: Site) -> Iterator[str]:
    series, row = _boards(board, site)
    return series.names(rank_in(board, row))


@rule(
    "ENG-1168",
    SHALL,
    phrase("Name of a level crossing board"),
    subject=CrossingBoard,
    topic=Topic.NAMES,
    also=("ENG-1169", "ENG-1170"),
)
def crossing_board_name(board: CrossingBoard, site: Site) -> list[Finding]:
    """A level crossing board has W and a number: odd rising and even falling, from the lowest track number."""
    return verdict(used_twice(board, at_road(board, site)), misnumbered(board, *_boards(board, site)))


def _roadside_series(item: RoadSignal | BarrierDrive) -> Series:
    return odd_or_even("Vei " if isinstance(item, RoadSignal) else "", odd=item.side is Side.LEFT)


def roadside_names(item: RoadSignal | BarrierDrive, site: Site) -> Iterator[str]:
    district = district_at(item.position, site)
    row = [(district.middle(each), each) for each in at_road(item, site) if each.side is item.side]
    return _roadside_series(item).names(rank_in(item, row))


def _roadside(item: RoadSignal | BarrierDrive, site: Site) -> list[Finding]:
    series = _roadside_series(item)
    problem: Finding | None
    if item.side is None and series._replace(numbers=range(1, 1000)).number(item.name):
        problem = not_checked(Missing.FIELD, tr("Its number depends on its side. Give the side."))
    else:
        problem = None if series.number(item.name) else misnamed(next(roadside_names(item, site)))
    return verdict(problem, used_twice(item, at_road(item, site)))


@rule(
    "ENG-1174",
    SHALL,
    phrase("Name of a road signal"),
    subject=RoadSignal,
    topic=Topic.NAMES,
    also=("ENG-1175", "ENG-1176"),
)
def road_signal_name(signal: RoadSignal, site: Site) -> list[Finding]:
    """A road signal has Vei and a number: odd on the left in rising kilometres, and even on the right."""
    return _roadside(signal, site)


@rule(
    "ENG-1180",
    SHALL,
    phrase("Name of a barrier drive"),
    subject=BarrierDrive,
    topic=Topic.NAMES,
    also=("ENG-1181", "ENG-1182"),
)
def barrier_drive_name(drive: BarrierDrive, site: Site) -> list[Finding]:
    """A barrier drive has a number: odd on the left in rising kilometres, and even on the right."""
    return _roadside(drive, site)


def _huts(hut: CrossingHut, site: Site) -> Row:
    """The huts of a station. On the line, a crossing is an area of its own."""
    district = district_at(hut.position, site)
    inside = (
        [each for each in peers(hut, site) if in_station(each, site)] if in_station(hut, site) else at_road(hut, site)
    )
    return [(district.middle(each), each) for each in inside]


def hut_names(hut: CrossingHut, site: Site) -> Iterator[str]:
    row = _huts(hut, site)
    yield from ["VAS"] * (len(row) == 1)
    yield from _HUTS.names(rank_in(hut, row))


@rule(
    "ENG-1186",
    SHALL,
    phrase("Name of a crossing hut"),
    subject=CrossingHut,
    topic=Topic.NAMES,
    also=("ENG-1187", "ENG-1188"),
)
def hut_name(hut: CrossingHut, site: Site) -> list[Finding]:
    """A crossing hut is called VAS. Where a station has several, they are numbered in rising kilometres."""
    row = _huts(hut, site)
    if len(row) > 1:
        return verdict(used_twice(hut, (each for _, each in row)), misnumbered(hut, _HUTS, row))
    shared = len(site.once_about(_roads, district_at(hut.position, site))) > 1  # its area may hold another system
    return verdict(None if hut.name == "VAS" or (shared and _HUTS.number(hut.name)) else misnamed("VAS"))

"""The names of points, derailers, key locks and crank cabinets."""

import re
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.kinds.norway_trackside import CrankCabinet, KeyLock
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction, Position
from lineside.model.track import TrackPosition
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.names.districts import district_at
from lineside.rules.bane_nor.names.judging import Row, misnamed, misnumbered, rank_in, stem, twice_in_station, verdict
from lineside.rules.bane_nor.names.line_numbers import has_line_name, line_name_problem, line_names
from lineside.rules.bane_nor.names.series import Series, odd_or_even
from lineside.rules.bane_nor.names.stations import in_station, is_large, outside_loops, peers
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.dead_ends import trapped_direction
from lineside.rules.limits import not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.points import points_at, turnout_of, turnouts_of
from lineside.rules.site import Site

_KEY_LOCKS = Series("S.lås ", range(1, 1000))
_CABINETS = Series("Sv ", range(1, 1000))
_AT_POINTS = 50.0
_ONE_LOCK = 300.0


def _is_additional(toe: Position, site: Site) -> bool:
    """Whether points lie before those that divide the tracks of a single line's station."""
    return outside_loops(toe, site) and site.network.double_track.position_at(toe).position is TrackPosition.SINGLE


def _facing(points: Points, site: Site) -> Direction | None:
    turnout = turnout_of(points, site)
    return turnout.facing if turnout else trapped_direction(points, site) if points.trap else None


def _is_slip(points: Points, site: Site) -> bool:
    """Whether one object stands for points that face both ways."""
    return len({turnout.facing for turnout in turnouts_of(points, site)}) > 1


def _station_names(points: Points, facing: Direction, site: Site) -> Iterator[str]:
    """Odd numbers from the station's low end, and even ones from its high end."""
    district, additional = district_at(points.position, site), _is_additional(points.position, site)
    sense = district.sense(points.position.track, facing)
    before = [
        each
        for each in district.turnouts
        if each.facing is facing and sense * (district.middle(points) - district.along(each.toe)) > 1.0
        if _is_additional(each.toe, site) == additional
    ]
    return odd_or_even("10" * additional, odd=facing is Direction.UP).names(len(before))


def points_names(points: Points, site: Site) -> Iterator[str]:
    if in_station(points, site) is False:
        return line_names(points, site)
    return _station_names(points, _facing(points, site) or Direction.UP, site)


def _station_problem(points: Points, facing: Direction, site: Site) -> Finding | None:
    """The problem with the number of points in a station. A slip drawn as one node has two, as in 3/4."""
    example, numbers = next(_station_names(points, facing, site)), stem(points).split("/")
    if not all(re.fullmatch("[1-9][0-9]{0,2}|10[1-9][0-9]", number) for number in numbers):
        return misnamed(example)
    parities = sorted(int(number) % 2 for number in numbers)
    if parities != [int(facing is Direction.UP)] and not (parities in ([0], [1], [0, 1]) and _is_slip(points, site)):
        return misnamed(example)
    if _is_additional(points.position, site) and not is_large(points, site) and not re.match("10[1-9]", numbers[0]):
        return misnamed(example, Status.FAIL if in_station(points, site) else Status.REVIEW)
    return None


@rule(
    "ENG-1103",
    SHALL,
    phrase("Name of points"),
    subject=Points,
    topic=Topic.NAMES,
    also=("ENG-1104", "ENG-1105", "ENG-1106", "ENG-1111", "ENG-1112", "ENG-1376", "ENG-1427"),
)
def points_name(points: Points, site: Site) -> list[Finding]:
    """Points have an odd number if the toe is towards lower kilometres, or else an even one, from 101 outside the
    station tracks of a single line. On the line they have its number and a running number. In an area that is not
    supervised, any number will do that no others in the station have.
    """
    if not points.is_entered:
        message = tr("These points have no number. Use Edit > Name all points.")
        return [
            needing(
                not_checked(Missing.FIELD, message, name="points"), [need_at(Points, Stage.LAYOUT, points.position)]
            )
        ]
    inside, facing = in_station(points, site), _facing(points, site)
    if inside is False or (inside is None and has_line_name(points)):
        problem = line_name_problem(points, site)
    elif facing:
        problem = _station_problem(points, facing, site)
    else:
        return [not_checked(Missing.TRACKS, tr("No turnout has its toe here. Move the points to their toe."))]
    if problem and re.search("[0-9]", points.name) and not is_controlled(points.position, site):
        problem = None
    return verdict(problem, twice_in_station(points, peers(points, site), site))


def _row(item: TrackObject, site: Site) -> Row:
    """The objects of a kind in the station that face the same way, from the end at which their trains come in."""
    district = district_at(item.position, site)
    sense = district.sense(item.position.track, item.facing) if item.facing else 1
    return [(sense * district.middle(each), each) for each in peers(item, site) if each.facing is item.facing]


def _derailers(derailer: Derailer) -> Series:
    return odd_or_even("Sp.", odd=derailer.direction is Direction.UP)


def derailer_names(derailer: Derailer, site: Site) -> Iterator[str]:
    return _derailers(derailer).names(rank_in(derailer, _row(derailer, site)))


@rule(
    "ENG-1114", SHALL, phrase("Name of a derailer"), subject=Derailer, topic=Topic.NAMES, also=("ENG-1115", "ENG-1116")
)
def derailer_name(derailer: Derailer, site: Site) -> list[Finding]:
    """A derailer has Sp. and a number of its own in the station: odd if it derails rising, and even if falling."""
    if _derailers(derailer).number(stem(derailer)) is None:
        return [misnamed(next(derailer_names(derailer, site)))]
    return verdict(twice_in_station(derailer, peers(derailer, site), site))


def _locks(lock: KeyLock, site: Site) -> Row:
    """The station's key locks. One that locks two sets of points is entered at each, and counts once."""
    row: list[tuple[float, TrackObject]] = []
    for at, each in _row(lock, site):
        if not any(other.name == each.name and abs(at - place) <= _ONE_LOCK for place, other in row):
            row.append((at, each))
    return row


def key_lock_names(lock: KeyLock, site: Site) -> Iterator[str]:
    return _KEY_LOCKS.names(rank_in(lock, _locks(lock, site)))


@rule("ENG-1120", SHALL, phrase("Name of a key lock"), subject=KeyLock, topic=Topic.NAMES, also=("ENG-1121",))
def key_lock_name(lock: KeyLock, site: Site) -> list[Finding]:
    """A key lock has S.lås and a number, which runs from 1 in rising kilometres through the station."""
    row = _locks(lock, site)
    return verdict(twice_in_station(lock, (each for _, each in row), site), misnumbered(lock, _KEY_LOCKS, row))


def _after_points(cabinet: CrankCabinet, site: Site) -> str | None:
    """A cabinet's name, if the station has one at the outer points of each end and no other."""
    district, every = district_at(cabinet.position, site), peers(cabinet, site)
    turnouts = sorted(district.turnouts, key=lambda each: district.along(each.toe))
    if len(every) != 2 or len(turnouts) < 2:
        return None
    pairs = dict(zip(sorted(every, key=district.middle), (turnouts[0], turnouts[-1]), strict=True))
    if any(abs(district.middle(each) - district.along(outer.toe)) > _AT_POINTS for each, outer in pairs.items()):
        return None
    points = points_at(pairs[cabinet], site)
    return f"Sv {stem(points) if stem(points).isdecimal() else next(points_names(points, site))}"


def crank_cabinet_names(cabinet: CrankCabinet, site: Site) -> Iterator[str]:
    yield from filter(None, [_after_points(cabinet, site)])
    yield from _CABINETS.names(rank_in(cabinet, _row(cabinet, site)))


@rule(
    "ENG-1123",
    SHALL,
    phrase("Name of a crank cabinet"),
    subject=CrankCabinet,
    topic=Topic.NAMES,
    also=("ENG-1124", "ENG-1125"),
)
def crank_cabinet_name(cabinet: CrankCabinet, site: Site) -> list[Finding]:
    """A crank cabinet has Sv and a number, which runs from 1 in rising kilometres. Where only the outer points of each
    end have one, it has their number.
    """
    if name := _after_points(cabinet, site):
        return verdict(None if cabinet.name == name else misnamed(name))
    twice = twice_in_station(cabinet, peers(cabinet, site), site)
    return verdict(twice, misnumbered(cabinet, _CABINETS, _row(cabinet, site)))

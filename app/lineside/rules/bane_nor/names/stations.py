"""What a name rests on in a station: its limits, its other objects, and the numbers of its tracks."""

import math
import re
from bisect import bisect_left
from collections import Counter
from functools import lru_cache
from itertools import count, pairwise
from typing import Any

from lineside.model.kinds import KINDS, MarkerBoard, TrackObject
from lineside.model.position import Direction, Position, Stretch
from lineside.model.track import TrackPosition
from lineside.network.runs import TrackRun
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.names.codes import parts
from lineside.rules.bane_nor.names.districts import District, StationTrack, district_at
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site, T

_OPEN_LINE = 2000.0  # with no entry board to tell, a place this far from the station is on the line
_LINE_SECTION = 50_000.0
_AT_THE_TOE = 1.0
_TRACK_NUMBER = re.compile(r"(?i)(?:^|spor|sp\.?|track|^t)[ _]?([1-9][0-9]?)[a-c]?(?![0-9a-z])")


def members(district: District, cls: type[T], site: Site) -> list[T]:
    """Return the objects of a class in a district."""
    found: list[Any] = site.once_about(_members, (district, cls.kind.name))
    return found


def _members(asked: tuple[District, str], site: Site) -> list[TrackObject]:
    district, cls = asked[0], KINDS[asked[1]].type
    return list({item.id: item for stretch in district.stretches for item in site.within(stretch, cls)}.values())


def peers(item: T, site: Site) -> list[T]:
    """Return an object, which may be new, and the others of its kind in its district.

    Where neither stations nor points divide the line, the entry boards do.
    """
    district = district_at(item.position, site)
    others = [each for each in members(district, type(item), site) if each.id != item.id]
    if district.reach is None:
        pairs = pairwise(site.once_about(_entries, district))
        cuts = [(low + high) / 2 for (low, first, _), (high, second, _) in pairs if first < 0 < second]
        own = bisect_left(cuts, district.middle(item))
        others = [each for each in others if bisect_left(cuts, district.middle(each)) == own]
    return [item, *others]


def _entries(district: District, site: Site) -> list[tuple[float, int, TrackRun]]:
    """Each entry board's place and direction on the axis, and its run, in rising order."""
    found = [
        (district.middle(each), district.sense(each.position.track, each.direction), run_of(each, site))
        for each in members(district, MarkerBoard, site)
        if role_of(each) is BoardRole.ENTRY
    ]
    return sorted(found, key=lambda each: each[:2])


def run_of(item: TrackObject, site: Site) -> TrackRun:
    return site.network.runs.of(item.position.track)[0]


def entry_places(district: District, site: Site) -> list[float]:
    return [place for place, _, _ in site.once_about(_entries, district)]


def in_station(item: TrackObject, site: Site) -> bool | None:
    """Return whether an object lies in a station, or on the line. None if the data does not tell."""
    district = district_at(item.position, site)
    at, entries, run = district.middle(item), site.once_about(_entries, district), run_of(item, site)
    if district.loops and district.loops[0] <= at <= district.loops[1] and not any(each[2] is run for each in entries):
        return True
    own = [each for each in entries if each[2] is run]
    entries = own or entries
    says = {sense > 0 for _, sense, _ in [each for each in entries if each[0] <= at][-1:]}
    says |= {sense < 0 for _, sense, _ in [each for each in entries if each[0] > at][:1]}
    far = bool(district.reach and not district.reach[0] - _OPEN_LINE <= at <= district.reach[1] + _OPEN_LINE)
    if says == {False} and run.is_line and not own and not far:
        return None  # this track's own entry board may stand further out
    if says:
        one_sided = len({sense for _, sense, _ in entries}) == 1
        return None if len(says) > 1 or (far and one_sided and True in says) else says.pop()
    if district.turnouts and not (district.stations or district.loops) and site.once_about(_between_stations, district):
        return False
    spans = (district.extent([Stretch(each.position.track, *each.span)]) for each in district.stations)
    return True if any(low <= at <= high for low, high in spans) else False if far else None


def _between_stations(district: District, site: Site) -> bool:
    """Whether the entry boards on both sides of some points are those of other stations."""

    def is_entry(met: ObjectOnPath[MarkerBoard]) -> bool:
        return role_of(met.item) is BoardRole.ENTRY

    def leads_to_station(direction: Direction) -> bool:
        start = site.network.walk(district.turnouts[0].toe, direction, 0.0)[0]
        ways = site.search_on(start, MarkerBoard, _LINE_SECTION, is_entry)
        return any(way.item and way.item.direction is way.path.legs[-1].direction for way in ways)

    return all(map(leads_to_station, Direction))


def outside_loops(place: Position, site: Site) -> bool:
    """Return whether a place is on the line's own track, beyond the points that divide the station tracks."""
    district = district_at(place, site)
    if not district.loops or not site.network.runs.of(place.track)[0].is_line:
        return False
    return not district.loops[0] - _AT_THE_TOE <= district.along(place) <= district.loops[1] + _AT_THE_TOE


def side_of(item: TrackObject, site: Site) -> str:
    """Return A for the end of a station that has the lower kilometres, and B for the other."""
    district = district_at(item.position, site)
    entries = entry_places(district, site) or [0.0]
    return (
        "A" if district.middle(item) < sum(district.loops or district.reach or (entries[0], entries[-1])) / 2 else "B"
    )


def is_left(item: TrackObject, site: Site) -> bool:
    """Return whether an object is in the left track of two, as the trains that it faces see it."""
    position = site.track_position(item.position)
    return position is (TrackPosition.RIGHT if item.facing is Direction.DOWN else TrackPosition.LEFT)


def is_large(item: TrackObject, site: Site) -> bool:
    return bool(site.setting(BOOK.settings["large_station"], item.position))


def track_number(place: Position, site: Site) -> int | None:
    """Return the number of the station track at a place. A crossover has none."""
    district = district_at(place, site)
    track = district.track_at(place)
    return site.once_about(track_numbers, district)[track.run] if track else None


def track_numbers(district: District, site: Site) -> dict[TrackRun, int]:
    """Return the number of each track: as its inner boards say, or else its name, or else by its place.

    Ask through `site.once_about`.
    """
    named, votes = named_numbers(district), Counter[tuple[TrackRun, int]]()
    for board in members(district, MarkerBoard, site):
        digit = 5 if board.direction is Direction.UP else 6
        match = re.fullmatch(f"([1-7]?[0-9]|[89])[1-9]{digit}", parts(board.name)[0])
        track = district.track_at(board.position)
        if match and int(match[1]) and track and not outside_loops(board.position, site):
            votes[track.run, int(match[1])] += 1
    ranked = sorted(votes, key=lambda vote: (named.get(vote[0]) != vote[1], -votes[vote], vote[1]))
    numbers: dict[TrackRun, int] = {}
    for run, number in *ranked, *named.items():
        if run not in numbers and number not in numbers.values():
            numbers[run] = number
    for track, side in _in_numbering_order(district):
        free = count(2 if side is TrackPosition.LEFT else 1, 1 if side is TrackPosition.SINGLE else 2)
        numbers.setdefault(track.run, next(number for number in free if number not in numbers.values()))
    return numbers


def named_numbers(district: District) -> dict[TrackRun, int]:
    """Return the numbers that the tracks' names hold, as in "2" or "Spor 2".

    A project has each name once, so plain numbers that do not run from 1 are no station's own, and are left out.
    """
    found = {}
    for track in district.tracks:
        name = max(track.stretches, key=lambda stretch: stretch.end - stretch.start).track
        if match := _TRACK_NUMBER.search(name):
            found[track.run] = int(match[1]), name.isdecimal()
    plain = sorted(number for number, is_plain in found.values() if is_plain)
    fits = len(district.tracks) == 1 or not plain or (plain[0] == 1 and plain[:2] in ([1], [1, 2]))
    return {run: number for run, (number, is_plain) in found.items() if fits or not is_plain}


def numbers_in_names(district: District) -> set[int]:
    """Return every number in the names of a district's tracks, also of those too short to be station tracks."""
    return {int(match[1]) for stretch in district.stretches if (match := _TRACK_NUMBER.search(stretch.track))}


def offset_of(track: StationTrack, district: District) -> float:
    """Return how far a track lies to the right of the district's longest, in rising kilometres. 0 on a schematic."""
    network, main = district.network, district.tracks[0]
    if track is main or any(part.track in network.made_up for part in (*track.stretches, *main.stretches)):
        return 0.0
    centre = district.centres[track.run]
    x, y = network.tracks[centre.track].line.point(centre.distance)
    names = {stretch.track for stretch in main.stretches}
    feet = [(foot, each.name) for each, foot in network.near(x, y, 300.0) if each.name in names]
    return next((foot.offset * district.sense(name, Direction.UP) for foot, name in feet), 0.0)


def line_side(track: StationTrack, district: District) -> TrackPosition:
    """Return the track of a double line that a station track is, or lies beside, in rising kilometres."""
    centre = district.centres[track.run]
    position, sure = district.network.double_track.position_at(centre)
    if not sure or position is TrackPosition.SINGLE:
        return TrackPosition.SINGLE
    rising = district.sense(centre.track, Direction.UP) > 0
    return TrackPosition.RIGHT if (position is TrackPosition.RIGHT) == rising else TrackPosition.LEFT


@lru_cache(maxsize=4)
def _in_numbering_order(district: District) -> tuple[tuple[StationTrack, TrackPosition], ...]:
    """The through tracks and then the others: across a single line's station, and outwards from a double line.

    Each comes with its `line_side`.
    """
    offsets = {track.run: offset_of(track, district) for track in district.tracks}
    double = any(line_side(track, district) is not TrackPosition.SINGLE for track in district.tracks)
    way = math.copysign(1.0, sum(offsets.values()))

    def rank(track: StationTrack) -> tuple[bool, bool, float]:
        offset = offsets[track.run]
        return (
            not (track.run.is_line or track.is_loop),
            double and not track.run.is_line,
            abs(offset) if double else way * offset,
        )

    return tuple((track, line_side(track, district)) for track in sorted(district.tracks, key=rank))

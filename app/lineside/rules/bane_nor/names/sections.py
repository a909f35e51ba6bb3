"""The names of track sections, which follow from what a section holds and where it lies."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Topic
from lineside.model.kinds import AxleCounter, Platform
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway_trackside import KeyLock
from lineside.model.kinds.points import Points, TrackSection
from lineside.model.position import Stretch
from lineside.model.track import TrackPosition
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.names import stations
from lineside.rules.bane_nor.names.crossings import road_of, tracks_under
from lineside.rules.bane_nor.names.districts import District, StationTrack, district_at
from lineside.rules.bane_nor.names.judging import (
    Row,
    grouped,
    misnamed,
    misnumbered,
    rank_in,
    stem,
    twice_in_station,
    verdict,
)
from lineside.rules.bane_nor.names.line_numbers import has_line_name, line_name_problem, line_names
from lineside.rules.bane_nor.names.points import points_names
from lineside.rules.bane_nor.names.series import Series
from lineside.rules.bane_nor.names.stations import in_station, members, peers
from lineside.rules.common.sections import Section, section_of
from lineside.rules.limits import not_checked
from lineside.rules.points import points_at
from lineside.rules.site import Site

_OTHERS = Series("3", range(1, 100), digits=2)
_OTHER = "300"  # among a section's names, it stands for the whole of that series
_ANY = re.compile(r"[0-9]{1,4}|[AB][0-9]*")
_SAME = 1.0


def _points_in(section: Section, site: Site) -> list[Points]:
    turnouts = dict.fromkeys(each for stretch in section.stretches for each in site.turnouts.within(stretch))
    legs = {each: site.turnouts.leg_paths(each, 0, 0.1)[0].end for each in turnouts}
    return [points_at(each, site) for each, leg in legs.items() if section.holds(leg)]


def _lowest_numbers(every: list[Points], site: Site) -> list[str]:
    """The lowest number of some points: without those that are worked by hand, and with them."""

    def number(points: Points) -> int:
        match = re.match("[0-9]{1,7}", points.name) if points.is_entered else None
        return int(match[0] if match else next(points_names(points, site)))

    def is_manual(points: Points) -> bool:
        track, at = points.position.track, points.position.distance
        return points.locally_operated or bool(site.within(Stretch(track, at - _SAME, at + _SAME), KeyLock))

    driven = [points for points in every if not is_manual(points)]
    return [str(min(map(number, some))) for some in (driven, every) if some]


def _is_two_track(district: District, site: Site) -> bool:
    """Whether a station is a single line's with one loop."""
    through = [track for track in district.tracks if track.run.is_line or track.is_loop]
    single = all(stations.line_side(track, district) is TrackPosition.SINGLE for track in through)
    return len(through) == 2 and bool(district.loops) and single


def _in_track(label: TrackSection, track: StationTrack, district: District, site: Site) -> list[str]:
    """The names of a section in a station track: the track's own, or one that counts outwards from that."""
    number = stations.track_number(label.position, site) or 0
    own, at = f"0{number}" if number <= 10 else f"00{number}", district.middle(label)
    counters = [each for each in members(district, AxleCounter, site) if stations.run_of(each, site) is track.run]
    toes = [district.along(turnout.toe) for part in track.stretches for turnout in site.turnouts.touching(part)]
    low, high = track.low, track.high
    if track.run.is_line:
        entries = stations.entry_places(district, site)
        low, high = district.loops or district.reach or (min(entries, default=low), max(entries, default=high))
    cuts = sorted({track.low, track.high, *map(district.middle, counters)})
    plain = [each for each in pairwise(cuts) if each[0] < high and each[1] > low]
    plain = [(start, end) for start, end in plain if not any(start - 0.1 < toe < end + 0.1 for toe in toes)]
    platforms = [district.middle(each) for part in track.stretches for each in site.within(part, Platform)]
    here = next((index for index, (start, end) in enumerate(plain) if start <= at <= end), None)
    if here is None:
        return [_OTHER]
    weights = [
        (any(start <= each <= end for each in platforms), round(min(end, high) - max(start, low)))
        for start, end in plain
    ]
    steps = here - weights.index(max(weights))
    if steps:
        return [f"{own}{2 * abs(steps) - (steps < 0)}", _OTHER] if abs(steps) < 5 else [_OTHER]
    return [own] if platforms or track.is_loop or (track.run.is_line and district.loops) else [own, _OTHER]


def _station_names(label: TrackSection, site: Site) -> list[str]:
    """The names that a section in a station may have, the best first."""
    section, district = site.once(section_of, label), district_at(label.position, site)
    two_track, side = _is_two_track(district, site), stations.side_of(label, site)
    if points := _points_in(section, site):
        numbers, (low, high) = _lowest_numbers(points, site), district.extent(section.stretches)
        loops = district.loops or (low, high)
        if not two_track or not (low - _SAME <= loops[0] or loops[1] <= high + _SAME):
            return numbers
        entries = stations.entry_places(district, site)
        if any(low - _SAME <= entry <= high + _SAME for entry in entries):
            return [side]
        return [*numbers, side] if entries else [side, *numbers]
    if stations.outside_loops(label.position, site):
        return [*(f"{side}{number}" for number in range(1, 20)), side] if two_track else [_OTHER]
    track = district.track_at(label.position)
    return _in_track(label, track, district, site) if track else [_OTHER]


def _plain(label: TrackSection) -> TrackSection:
    """A label without the letter that says that its section also activates a crossing."""
    return replace(label, name=label.name[:-1]) if re.fullmatch(".*[0-9AB][ab]", label.name) else label


def _others(label: TrackSection, site: Site) -> Row:
    """The station's sections that have a name from 301, or can have no other."""
    district = district_at(label.position, site)
    return [
        (district.middle(each), _plain(each))
        for each in peers(label, site)
        if each is label
        or _OTHERS.number(_plain(each).name)
        or (in_station(each, site) and site.once(_station_names, each) == [_OTHER])
    ]


def section_names(label: TrackSection, site: Site) -> Iterator[str]:
    inside = in_station(label, site)
    if inside is False or (
        inside is None and not _points_in(site.once(section_of, label), site) and stations.run_of(label, site).is_line
    ):
        return line_names(label, site)
    names = [name for name in _station_names(label, site) if name != _OTHER]
    return chain(names, _later_names(label, site))


def _later_names(label: TrackSection, site: Site) -> Iterator[str]:
    yield from _OTHERS.names(rank_in(label, _others(label, site)))


def _station_problem(label: TrackSection, site: Site) -> Finding | None:
    section, name = site.once(section_of, label), stem(label)
    if section.leaves_data and _ANY.fullmatch(name):
        return not_checked(
            Missing.TRACKS, tr("Its section is open at one end, so its name cannot be told. Add axle counters.")
        )
    names = site.once(_station_names, label)
    if name in names and name != _OTHER:
        return None
    example = next(section_names(label, site))
    if _OTHER in names and _OTHERS.number(name):
        return None if stations.is_large(label, site) else misnumbered(label, _OTHERS, _others(label, site))
    if _OTHER in names and re.fullmatch("[124-9][0-9]{2}", name):
        return grouped(label, example, site)
    return misnamed(example)


def _crossing_problem(label: TrackSection, site: Site) -> Finding | None:
    """The problem with a name in c, which is for the section that switches a level crossing off."""
    section = site.once(section_of, label)
    crossing = next((each for part in section.stretches for each in site.within(part, LevelCrossing)), None)
    if crossing is None:
        return misnamed(next(section_names(label, site)))
    tracks, own = tracks_under(crossing, site), stations.run_of(label, site)
    name = f"c{tracks.index(own) + 1}" if len(tracks) > 1 and own in tracks else "c"
    return None if label.name == name else misnamed(name)


def _activation_problem(label: TrackSection, site: Site) -> Finding | None:
    """The problem with a name's last letter: a before a level crossing, and b after it."""
    road, at = road_of(label, site), district_at(label.position, site).middle(label)
    name = _plain(label).name + ("" if road is None else "a" if at < road else "b")
    return None if label.name == name else misnamed(name)


@rule(
    "ENG-1060",
    SHALL,
    phrase("Name of a track section"),
    subject=TrackSection,
    topic=Topic.NAMES,
    also=(
        *("ENG-1063", "ENG-1067", "ENG-1068", "ENG-1069", "ENG-1073", "ENG-1074", "ENG-1075", "ENG-1076", "ENG-1080"),
        *("ENG-1081", "ENG-1082", "ENG-1086", "ENG-1087", "ENG-1088", "ENG-1092", "ENG-1093", "ENG-1094", "ENG-1098"),
        *("ENG-1099", "ENG-1100", "ENG-1386", "ENG-1432"),
    ),
)
def section_name(label: TrackSection, site: Site) -> list[Finding]:
    """A section in a station has 0 and its track's number, or the lowest number of its points, or A or B at the ends of
    a two-track station, or else a number from 301. On the line it has the line's number and a running number. One that
    switches a level crossing off has c.
    """
    if re.fullmatch("c[0-9]*", label.name):
        return verdict(_crossing_problem(label, site))
    plain, inside = _plain(label), in_station(label, site)
    letter = None if plain is label else _activation_problem(label, site)
    if inside is False or (inside is None and has_line_name(label)):
        return verdict(line_name_problem(label, site), letter)
    section = site.once(section_of, label)
    others = [_plain(each) for each in peers(label, site) if each not in section.labels]
    return verdict(twice_in_station(plain, others, site), _station_problem(plain, site), letter)

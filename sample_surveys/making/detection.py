"""The sample line's points, derailers and track sections."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from making.permanent_way import BAY_TOE, CROSSOVERS, SIDING_TOE
from making.plan import Schedule, station_at

# Number, main track, side track, toe. Each side track has a derailer.
SIDE_TRACKS = (("Mo02", "2", "4", SIDING_TOE), ("Mo03", "1", "3", BAY_TOE))
BEFORE_TOE, PAST_FOULING, DERAILER = 12, 60, 72  # from the toe
SURVEYED_FOULING = {"P_Mo03": "53.5"}


class Section(NamedTuple):
    name: str
    track: str
    start: float
    end: float


def add_points_and_sections(schedule: Schedule) -> None:
    """The marker boards' axle counters must be there already."""
    for number, main, side, chainage in SIDE_TRACKS:
        _add_side_track(schedule, number, main, side, chainage)
    sections = _sections(schedule)
    long = _add_crossovers(schedule, sections)
    for section in sections:
        reset = {"reset": "all_heads"} if section in long else {}
        schedule.add("track_section", section.name, section.track, (section.start + section.end) // 2, **reset)


def _add_side_track(schedule: Schedule, number: str, main: str, side: str, chainage: float) -> None:
    name, toe = f"P_{number}", schedule.railway.distance(main, chainage)
    schedule.add("points", name, main, toe, fouling_distance=SURVEYED_FOULING.get(name, ""))
    places = (main, toe - BEFORE_TOE), (main, toe + PAST_FOULING), (side, PAST_FOULING)
    for index, (track, at) in enumerate(places, 1):
        schedule.add("axle_counter", f"AC_{name}_{index}", track, at)
    schedule.add("derailer", f"DR_Mo{side}1", side, DERAILER, direction="down")


def _sections(schedule: Schedule) -> list[Section]:
    found: list[Section] = []
    for name in "1234":
        track, counts = schedule.railway.tracks[name], Counter[str]()
        # A side track's first metres lie in the section of its points.
        ends = [*([0.0] if name in "12" else []), *sorted(schedule.counters[name]), track.length]
        for start, end in pairwise(ends):
            short = station_at(track.scale.label(start).metres).short_name
            number = int(name) + 2 * counts[short] if name in "12" else 10 * int(name) + 1 + counts[short]
            counts[short] += 1
            found.append(Section(f"TVS_{short}{number:02d}", name, start, end))
    return found


def _add_crossovers(schedule: Schedule, sections: list[Section]) -> set[Section]:
    """Gives the sections that hold them. The middle of a crossover is foul of both tracks, so both lock both ends."""
    railway, numbers, holding = schedule.railway, Counter[str](), set()
    for name, first, _, second in CROSSOVERS:
        line, short = railway.tracks[name].line, name[:2]
        numbers[short] += 1
        schedule.add("axle_counter", f"AC_{name}", name, round(line.length / 2))
        toes = [
            (track, railway.tracks[track].line.project(*line.point(at)).distance)
            for track, at in ((first, 0.0), (second, line.length))
        ]
        own = [
            next(each for each in sections if each.track == track and each.start < at < each.end) for track, at in toes
        ]
        holding.update(own)
        for letter, (track, at), other in zip("ab", toes, reversed(own), strict=True):
            schedule.add("points", f"P_{short}{numbers[short]:02d}{letter}", track, at, locking=other.name)
    return holding

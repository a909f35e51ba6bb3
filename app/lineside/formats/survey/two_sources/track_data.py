"""Carries a schematic's mileage, speeds and gradients over to the tracks that take its place."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from lineside.formats.alignment.railml.levels import Span, profile_of
from lineside.formats.survey.two_sources.courses import Cover
from lineside.formats.survey.two_sources.places import JoinedPlaces
from lineside.geometry.line import MeasuredLine
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.position import Direction, Stretch
from lineside.model.track import SpeedRange, Track, merged_directions, sorted_speeds


def rest_track(rest: Cover, was: Track, line: MeasuredLine) -> Track:
    """Return a stretch that no survey covers as a schematic track, as yet without speeds and gradients."""
    runs = [run for run in was.scale.runs if run.end > rest.start and run.start < rest.end]
    breaks = tuple(MileageBreak(run.start - rest.start, Mileage(run.first)) for run in runs[1:])
    scale = MileageScale(line.length, Mileage(runs[0].first + rest.start - runs[0].start), breaks)
    return Track(rest.surveyed, line, scale, position=was.position, attributes=was.attributes, schematic=True)


def with_track_data(tracks: Mapping[str, Track], schematic: Iterable[Track], places: JoinedPlaces) -> dict[str, Track]:
    """Return the tracks with the schematic's speeds, gradients and roles, wherever they have none of their own."""
    speeds, grades = defaultdict[str, list[SpeedRange]](list), defaultdict[str, list[Span]](list)
    sources = defaultdict[str, list[Track]](list)
    for was in schematic:
        for cover in places.covers[was.name]:
            sources[cover.surveyed].append(was)
        for way in Direction:
            for speed in was.speeds_for(way):
                for part in places.stretches(Stretch(was.name, speed.start, speed.end)):
                    speeds[part.track].append(speed._replace(start=part.start, end=part.end, direction=way))
        for start, end, gradient in was.profile.grades if was.profile else ():
            for part in places.stretches(Stretch(was.name, start, end)):
                grades[part.track].append((part.start, part.end, gradient))
    found = dict(tracks)
    for name, olds in sources.items():
        track, roles = tracks[name], {was.role for was in olds}
        found[name] = replace(
            track,
            speeds=_speeds(track, speeds[name]),
            profile=track.profile or profile_of(_end_to_end(grades[name]), None)[0],
            role=track.role or (roles.pop() if len(roles) == 1 else None),
        )
    return found


def _speeds(track: Track, offered: list[SpeedRange]) -> tuple[SpeedRange, ...]:
    """Return a track's own speeds, and the offered ones in the gaps between them."""
    found: list[SpeedRange] = []
    for way in Direction:
        taken = [speed._replace(direction=way) for speed in track.speeds_for(way)]
        for speed in sorted_speeds(speed for speed in offered if speed.direction is way):
            reached, free = speed.start, []
            for other in sorted_speeds(other for other in taken if other.end > speed.start and other.start < speed.end):
                free.append(speed._replace(start=reached, end=other.start))
                reached = other.end
            taken += [part for part in (*free, speed._replace(start=reached)) if part.end - part.start > 1e-3]
        found += taken
    return merged_directions(found) if offered else track.speeds


def _end_to_end(grades: list[Span]) -> list[Span]:
    """Return gradients without the overlaps that arise where two tracks count their mileage a little differently."""
    found: list[Span] = []
    for start, end, gradient in sorted(grades):
        found.append((max(start, found[-1][1]), max(end, found[-1][1]), gradient) if found else (start, end, gradient))
    return found

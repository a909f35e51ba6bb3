"""Decides which way through a schematic each surveyed track is, by mileage and by where the tracks join."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lineside.errors import InputError
from lineside.formats.survey.two_sources.courses import AGREEMENT, Course, Courses
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.progress import checkpoint

Answers = Sequence[tuple[str, str]]  # a surveyed track, and a schematic track that it runs over; empty for none

_MEETING, _MEETING_ANGLE = 1.0, math.radians(15)  # an end so near a track, and so nearly along it, joins it
_STUB = 0.1  # of a course
# What speaks for a set of matches, in points. Those that score the same cannot be told apart.
_JOIN = 100  # both sources have a join
_LOOSE_END = 150  # lost for a surveyed end that joins a track which its match does not join
_NAME = 60
_WHOLE, _PART = 20, 18  # the schematic covers as much of the track as it can, or less
_DETOUR = 1  # lost for each set of points at which a course turns off though it could have stayed


class Question(NamedTuple):
    """A surveyed track that fits several of a schematic's tracks equally well."""

    track: str
    options: tuple[str, ...]


class AmbiguousMatchError(InputError):
    """The two sources cannot be joined until the user has answered a question."""

    def __init__(self, file: str, question: Question) -> None:
        self.question = question
        message = tr(
            "{file}: by its mileage and joins, surveyed track {track} may be any of: {options}. "
            'Say which, as in --match "{track}={first}", or under [matches] in survey.toml.',
            file=file,
            track=question.track,
            options=", ".join(question.options),
            first=question.options[0],
        )
        super().__init__(message)


def matched_courses(surveyed: Mapping[str, Track], schematic: Project, answers: Answers, file: str) -> list[Course]:
    """Return the course of each surveyed track that has one. No two share track."""
    courses = Courses(schematic.tracks, schematic.stated_joins)
    offered = {name: courses.of(track) for name, track in surveyed.items()}
    for name, answer in answers:
        if name not in offered:
            raise InputError(tr("there is no surveyed track '{name}' to match. Correct the name.", name=name))
        offered[name] = [course for course in offered[name] if answer in course.tracks]
        if answer and not offered[name]:
            message = tr(
                "the schematic has no track '{other}' with the mileage of track {name}. Give another.",
                other=answer,
                name=name,
            )
            raise InputError(message)
    if not any(offered.values()):
        return []
    choice = _Choice(surveyed, schematic, offered, {name for name, answer in answers if answer})
    best = choice.best()
    rival = choice.best(unlike=best)
    if doubtful := [name for name in surveyed if best.get(name) != rival.get(name)]:
        name = max(doubtful, key=lambda name: surveyed[name].length)
        if options := _options(offered[name], best.get(name), rival.get(name)):
            raise AmbiguousMatchError(file, Question(name, options))
    return list(best.values())


def _options(offered: list[Course], *tied: Course | None) -> tuple[str, ...]:
    """Return the tracks by which the user can tell courses apart: those of the tied first, then other whole ones."""
    known = [course for course in tied if course]
    common = set.intersection(*(set(course.tracks) if course else set() for course in tied))
    names = []
    for course in [*known, *(course for course in offered if len(course.tracks) == 1)]:
        own = [cover for cover in course.covers if cover.schematic not in common] or course.covers
        names.append(max(own, key=lambda cover: cover.end - cover.start).schematic)
    return tuple(dict.fromkeys(names))


class _Choice:
    """The choice of at most one course for each surveyed track, as an integer programme.

    It has a variable for each course, and one for each place where a surveyed join may lie in the schematic.
    """

    def __init__(
        self, surveyed: Mapping[str, Track], schematic: Project, offered: Mapping[str, list[Course]], needed: set[str]
    ) -> None:
        self._courses = [(name, course) for name, courses in offered.items() for course in courses]
        self._numbers = defaultdict[str, list[int]](list)
        for number, (name, _) in enumerate(self._courses):
            self._numbers[name].append(number)
        self._scores = [score for name, courses in offered.items() for score in _scores(name, courses)]
        # Each limit is the weights of some variables, and the least and the most that they may add up to.
        self._limits = [(dict.fromkeys(own, 1), int(name in needed), 1) for name, own in self._numbers.items()]
        self._share_no_track()
        self._junctions = _junctions(schematic)
        for end, onto in _meetings(list(surveyed.values())):
            self._add_join(end, onto)

    def _share_no_track(self) -> None:
        spans = defaultdict[str, list[tuple[float, float, int]]](list)
        for number, (_, course) in enumerate(self._courses):
            for cover in course.covers:
                spans[cover.schematic].append((cover.start, cover.end - AGREEMENT, number))
        for own in spans.values():
            for at in {start for start, _, _ in own}:
                self._limits.append(({number: 1 for start, end, number in own if start <= at < end}, 0, 1))

    def _add_join(self, end: Position, onto: Position) -> None:
        ending, met = self._at(end), self._at(onto)
        for number in {number for numbers in ending.values() for number in numbers} if met else ():
            self._scores[number] -= _LOOSE_END
        places = {}
        for key in [key for key in ending if key in met]:
            variable = len(self._scores)
            places[variable] = 1
            self._scores.append(_JOIN + _LOOSE_END)
            self._limits += [({variable: -1, **dict.fromkeys(side[key], 1)}, 0, 1) for side in (ending, met)]
        self._limits.append((places, 0, 1))

    def _at(self, place: Position) -> dict[Hashable, list[int]]:
        """Return the courses of a surveyed place's track, by the schematic's tracks and joins that they put it at."""
        found = defaultdict[Hashable, list[int]](list)
        for number in self._numbers.get(place.track, ()):
            if there := self._courses[number][1].place_of(place.distance):
                near = (node for at, node in self._junctions[there.track] if abs(at - there.distance) <= AGREEMENT)
                for key in dict.fromkeys([there.track, *near]):
                    found[key].append(number)
        return found

    def best(self, unlike: Mapping[str, Course] | None = None) -> dict[str, Course]:
        """Return the courses that score highest. Of those that score the same, it is the most `unlike` some others."""
        from scipy import optimize, sparse

        checkpoint()
        scores = np.array(self._scores, dtype=float)
        for number, (name, course) in enumerate(self._courses if unlike is not None else ()):
            if unlike is not None and unlike.get(name, course) == course:
                scores[number] += (-0.4 if name in unlike else 0.4) / len(self._numbers)
        cells = [(row, *cell) for row, (weights, _, _) in enumerate(self._limits) for cell in weights.items()]
        rows, columns, weights = zip(*cells, strict=True)
        matrix = sparse.csr_array((weights, (rows, columns)), shape=(len(self._limits), len(scores)))
        limits = optimize.LinearConstraint(matrix, *np.array([limit[1:] for limit in self._limits]).T)
        result = optimize.milp(
            -scores, constraints=limits, integrality=1, bounds=optimize.Bounds(0, 1), options={"mip_rel_gap": 0}
        )
        if result.x is None:
            raise InputError(tr("two surveyed tracks are matched to one stretch of the schematic. Correct one."))
        return dict(pair for pair, taken in zip(self._courses, result.x, strict=False) if taken > 0.5)


def _scores(name: str, courses: list[Course]) -> Iterator[int]:
    """Yield what speaks for each course of a surveyed track, apart from joins."""
    longest = max((course.length for course in courses), default=0.0)
    straightest: dict[tuple[str, ...], int] = {}
    for course in sorted(courses, key=lambda course: course.branches):
        straightest.setdefault(_outline(course), course.branches)
    for course in courses:
        detours = course.branches - straightest[_outline(course)]
        is_named = any(other.casefold() == name.casefold() for other in course.tracks)
        is_whole = course.length >= min(0.9 * longest, longest - 2 * AGREEMENT)
        yield (_WHOLE if is_whole else _PART) + _NAME * is_named - _DETOUR * detours


def _outline(course: Course) -> tuple[str, ...]:
    """Return what courses have in common if one is a detour of another: their first and last track of any length."""
    long = [cover.schematic for cover in course.covers if cover.end - cover.start > _STUB * course.length]
    names = long or course.tracks
    return names[0], names[-1]


def _junctions(schematic: Project) -> dict[str, list[tuple[float, Position]]]:
    """Return where the joins lie on each track. A join is known by either of its places."""
    found = defaultdict[str, list[tuple[float, Position]]](list)
    for join in schematic.stated_joins:
        places = (join.end, Position(join.other, join.at)) if join.other else ()
        for place in places:
            found[place.track] += [(place.distance, node) for node in places]
    return found


def _meetings(tracks: list[Track]) -> Iterator[tuple[Position, Position]]:
    """Yield each end of a surveyed track with the place on another at which a train runs on."""
    index = LineIndex([track.line for track in tracks])
    for track in tracks:
        for at, outwards in (0.0, -1), (track.length, 1):
            for number, foot in index.near(*track.line.point(at), _MEETING):
                other = tracks[number]
                agreement = outwards * math.cos(other.line.heading(foot.distance) - track.line.heading(at))
                onward = other.length - foot.distance if agreement > 0 else foot.distance
                if other is not track and abs(agreement) > math.cos(_MEETING_ANGLE) and onward > _MEETING:
                    yield Position(track.name, at), Position(other.name, foot.distance)

"""The tracks joined up, and the one walk that every rule and sight line uses."""

import cmath
import heapq
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from itertools import count

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.geometry.line import Foot
from lineside.geometry.line_index import LineIndex
from lineside.model.joins import JoinCorrection, StatedJoin
from lineside.model.position import SAME_PLACE, Direction, Position, Stretch
from lineside.model.track import Track
from lineside.network.joins import Link, find_joins, links_of
from lineside.network.path import Ending, Leg, Path
from lineside.network.representative_paths import Features, Progress, TrackData, representatives

# Each crossover doubles the paths. Beyond this distance, which is longer than any limit in a rule
# book, only the shortest goes on where two run together.
ALL_PATHS_WITHIN = 1000.0
_MOST_OVER_A_LINK = 16  # paths; a walk that would send more over one link gives representatives instead
ALL_WAYS_WITHIN = 300.0  # even those hold every way this far out, which takes in an overlap
_MOST_STRETCHES = 10_000  # whose data is kept; a drag asks for new ones at each step

StopCondition = Callable[[Leg], float | None]  # how far along the path to stop, if on this leg
# How a walk goes on after a link, by the link's `id` and the nanometres so far. In a throat, many paths have the same.
_Runs = dict[tuple[int, int], tuple[Leg, Ending, list[Link]]]


class TrackGraph:
    """The tracks with the links between them: finds track near a place, and walks paths along it.

    It is the part of `Network` from which turnouts, diamonds, runs and roles are derived. Distances are in metres.
    """

    def __init__(
        self,
        tracks: Mapping[str, Track],
        tolerance: float,
        max_angle: float,
        corrections: tuple[JoinCorrection, ...] = (),
        stated: tuple[StatedJoin, ...] = (),
        schematic: bool = False,
    ) -> None:
        self.tracks, self.schematic = tracks, schematic
        # The tracks whose centre lines are made up. Among surveyed ones, a search by place does not find them.
        self.made_up = frozenset(name for name, track in tracks.items() if schematic or track.schematic)
        self._hidden = frozenset() if schematic else self.made_up
        self._listed = list(tracks.values())
        self.index = LineIndex([track.line for track in self._listed])
        self.joins, self.remarks = find_joins(self._listed, self.index, tolerance, max_angle, corrections, stated)
        self.links = links_of(self.joins)
        self._gaps = {link: self._gap(join.link) for join in self.joins if join.added for link in links_of([join])}
        self._exits: dict[tuple[str, Direction], list[Link]] = defaultdict(list)
        for link in sorted(self.links, key=_progress):
            self._exits[link.source.track, link.leaving].append(link)
        self._marks = {way: [_progress(link) for link in exits] for way, exits in self._exits.items()}
        self._data: dict[tuple[str, Direction, float, float], TrackData] = {}
        ways = Counter((link.source, link.leaving) for link in self.links if self._is_from_end(link))
        # Where one track merely goes on as another, a walk must be the same as on unbroken track.
        self._seams = {
            link
            for link in self.links
            if ways[link.source, link.leaving] == ways[link.target, link.entering.opposite] == 1
        }

    def _is_from_end(self, link: Link) -> bool:
        return link.source.distance == (self.tracks[link.source.track].length if link.leaving.sign > 0 else 0.0)

    def exits(self, track: str, direction: Direction) -> list[Link]:
        """The links by which a train can leave a track, in the order in which it meets them."""
        return self._exits.get((track, direction), [])

    def exits_on(self, stretch: Stretch, direction: Direction) -> list[Link]:
        """The links by which a train can leave a track within a stretch, in the order in which it meets them."""
        marks = self._marks.get((stretch.track, direction), ())
        low, high = (stretch.start, stretch.end) if direction is Direction.UP else (-stretch.end, -stretch.start)
        return self.exits(stretch.track, direction)[bisect_left(marks, low) : bisect_right(marks, high)]

    def is_seam(self, link: Link) -> bool:
        """Return whether one track merely goes on as another at a link."""
        return link in self._seams

    def gap_at(self, link: Link) -> float:
        """The metres of track that are lacking at a link, where the user has joined two ends."""
        return self._gaps.get(link, 0.0)

    def near(self, x: float, y: float, radius: float, *, as_drawn: bool = False) -> list[tuple[Track, Foot]]:
        """The tracks that pass within `radius` of a place, nearest first. `as_drawn` takes in the made-up ones."""
        found = [(self._listed[number], foot) for number, foot in self.index.near(x, y, radius)]
        return found if as_drawn or not self._hidden else [each for each in found if each[0].name not in self._hidden]

    def around(self, area: shapely.Geometry, radius: float, *, as_drawn: bool = False) -> list[Stretch]:
        """Stretches that hold all track within `radius` of an area. `as_drawn` takes in the made-up tracks."""
        found = [Stretch(self._listed[number].name, *span) for number, *span in self.index.passes(area, radius)]
        return found if as_drawn or not self._hidden else [each for each in found if each.track not in self._hidden]

    def may_lie_by_made_up(self, place: Position) -> bool:
        """Return whether a place is on a made-up track, or has the mileage of one, which may then lie beside it."""
        if not self._hidden or place.track in self._hidden:
            return place.track in self.made_up
        label = self.tracks[place.track].scale.label(place.distance).metres
        return any(run.first < label < run.last for name in self._hidden for run in self.tracks[name].scale.runs)

    def surveyed_part(self, path: Path) -> Path:
        """Return a path as far as it stays on surveyed tracks. If it is cut, it ends as the data does."""
        for number, leg in enumerate(path.legs if self._hidden else ()):
            if leg.track.name in self._hidden:
                return Path(path.legs[:number], Ending.DATA_END) if number else path
        return path

    @cached_property
    def _surveyed(self) -> tuple[list[Track], LineIndex]:
        listed = [track for track in self._listed if track.name not in self._hidden]
        return (
            (listed, LineIndex([track.line for track in listed]))
            if self._hidden and listed
            else (self._listed, self.index)
        )

    def rail_levels(self, points: Floats) -> Floats:
        """The altitude of the rail nearest to each row of x and y; NaN where the survey gives none."""
        listed, index = self._surveyed
        number, distance, _ = index.nearest(points)
        levels = np.full(len(points), np.nan)
        for nearest in np.unique(number):
            profile = listed[nearest].profile
            if profile and profile.absolute:
                levels[number == nearest] = profile.altitude(distance[number == nearest])
        return levels

    def gap_to_surveyed(self, x: float, y: float) -> float:
        """Return how far a place is from the nearest track that is not made up, to a few centimetres."""
        return float(self._surveyed[1].nearest(np.array([[x, y]]))[2][0])

    def nearest(self, x: float, y: float) -> tuple[Track, Foot]:
        """The track nearest to a place, and the foot of the perpendicular on it."""
        _, _, gap = self.index.nearest(np.array([[x, y]]))
        return self.near(x, y, float(gap[0]) + 0.1, as_drawn=True)[0]

    def walk(
        self,
        start: Position,
        direction: Direction,
        distance: float,
        until: StopCondition | None = None,
        *,
        features: Features | None = None,
        all_within: float = ALL_WAYS_WITHIN,
    ) -> list[Path]:
        """Every path from `start` out to `distance`, through points and over track ends.

        `until` can end a path sooner. The distance may be infinite. In a throat with too many paths to list, the result
        is their `representatives`, which differ in their first `all_within` metres, their length or their `features`.
        """
        origin = Leg(self.tracks[start.track], direction, start.distance, start.distance, 0.0)
        return self._onwards((), origin, distance, until, features, all_within)

    def straight_on(
        self, start: Position, direction: Direction, distance: float, until: StopCondition | None = None
    ) -> Path:
        """The one of a `walk`'s paths that leaves no track before that track's end."""
        origin = Leg(self.tracks[start.track], direction, start.distance, start.distance, 0.0)
        whole, ending = self._run(origin, distance, until)
        first = Progress((), (), whole, ending, self._met(origin, whole, ending, None))
        return first.straight_on(partial(self._over, distance, until, {})).path

    def extend(
        self, path: Path, distance: float, until: StopCondition | None = None, *, features: Features | None = None
    ) -> list[Path]:
        """Every way in which `path` goes on until it is `distance` long. See `walk`."""
        if path.length >= distance and path.length > 0:
            return [path.cut(distance)]
        return self._onwards(path.legs[:-1], path.legs[-1], distance, until, features, ALL_WAYS_WITHIN)

    def _onwards(
        self,
        done: tuple[Leg, ...],
        leg: Leg,
        distance: float,
        until: StopCondition | None,
        features: Features | None,
        all_within: float,
    ) -> list[Path]:
        """Continue the legs `done` from `leg` over every link, shortest path first."""
        whole, ending = self._run(leg, distance, until)
        if not (links := self._met(leg, whole, ending, None)):  # as most walks end
            return [Path((*done, whole), ending)]
        start, over = Progress(done, (), whole, ending, links), partial(self._over, distance, until, {})
        paths: list[Path] = []
        order = count()
        arrivals: dict[int, int] = {}  # how many paths come to each link, by its `id`
        covered: set[int] = set()
        waiting: list[tuple[float, int, Progress, Link]] = []
        progress = start
        while True:
            for link in progress.links:
                length = self._length_over(progress.leg, link)
                arrivals[id(link)] = arrivals.get(id(link), 0) + 1
                if arrivals[id(link)] > _MOST_OVER_A_LINK and length > all_within and link not in self._seams:
                    return representatives(start, over, all_within, features, self._data_on)
                heapq.heappush(waiting, (length, next(order), progress, link))
            if progress.can_end:
                paths.append(progress.path)
            if not waiting:
                return paths
            length, _, progress, link = heapq.heappop(waiting)
            is_merged = id(link) in covered and length > max(ALL_PATHS_WITHIN, all_within) and link not in self._seams
            covered.add(id(link))
            progress = progress.merged_at(link) if is_merged else over(progress, link)

    def _data_on(self, track: str, direction: Direction, start: float, end: float) -> TrackData:
        """Return `TrackData.of` a stretch. Every walk through a throat asks for the same ones."""
        key = track, direction, start, end
        if (data := self._data.get(key)) is None:
            if len(self._data) >= _MOST_STRETCHES:
                self._data = {}
            data = self._data[key] = TrackData.of(self.tracks[track], direction, start, end)
        return data

    def _over(
        self, distance: float, until: StopCondition | None, runs: _Runs, progress: Progress, link: Link
    ) -> Progress:
        """Take a link. A path that has taken it before ends there. `runs` is the walk's own, and starts empty."""
        if id(link) in progress.taken:
            return progress.merged_at(link)
        last = progress.leg
        before = self._length_over(last, link)
        if (run := runs.get(key := (id(link), int(before * 1e9)))) is None:
            at = link.target.distance
            leg = Leg(self.tracks[link.target.track], link.entering, at, at, before)
            whole, ending = self._run(leg, distance, until)
            run = runs[key] = whole, ending, self._met(leg, whole, ending, link)
        done = *progress.done, Leg(last.track, last.direction, last.start, link.source.distance, last.before)
        return Progress(done, (*progress.taken, id(link)), *run)

    def _length_over(self, leg: Leg, link: Link) -> float:
        """The length of a path that has just left its last leg by a link."""
        length = leg.before + abs(link.source.distance - leg.start)
        return length + self._gaps.get(link, 0.0) if self._gaps else length

    def _run(self, leg: Leg, distance: float, until: StopCondition | None) -> tuple[Leg, Ending]:
        """The leg as far as it goes if it stays on its track."""
        track, direction, start, _, before = leg
        last = track.line.length if direction.sign > 0 else 0.0
        whole = Leg(track, direction, start, last, before)
        if before + abs(last - start) >= distance - SAME_PLACE:
            whole, ending = whole.cut(distance), Ending.REACHED
        else:
            ending = Ending.DATA_END
        if until and (stop := until(whole)) is not None:
            whole, ending = whole.cut(stop), Ending.STOPPED
        return whole, ending

    def _met(self, leg: Leg, whole: Leg, ending: Ending, arrival: Link | None) -> list[Link]:
        """The links that lead off between the ends of `leg` and `whole`, for a train that came over `arrival`."""
        track, direction, _, end, _ = leg
        way, sign = (track.name, direction), direction.sign
        marks = self._marks.get(way)
        if not marks:
            return []
        first = bisect_left(marks, end * sign - SAME_PLACE)
        slack = SAME_PLACE if ending is Ending.DATA_END else -SAME_PLACE
        links = self._exits[way][first : bisect_right(marks, whole.end * sign + slack)]
        if arrival and links and abs(links[0].source.distance - end) <= SAME_PLACE:
            return [at for at in links if abs(at.source.distance - end) > SAME_PLACE or not self._direct(arrival, at)]
        return links

    def _gap(self, link: Link) -> float:
        """The length of track that is lacking where the user has joined two ends, measured along the way."""
        line, at = self.tracks[link.source.track].line, link.source.distance
        step = complex(*self.tracks[link.target.track].line.point(link.target.distance)) - complex(*line.point(at))
        gap = (step * cmath.exp(-1j * line.heading(at))).real * link.leaving.sign
        return 0.0 if self.made_up & {link.source.track, link.target.track} else max(round(gap, 3), 0.0)

    def _direct(self, arrival: Link, onward: Link) -> bool:
        """Whether one link does what these two at one place do, so that taking both would give a path twice."""
        return any(
            (link.source, link.target.track, link.entering) == (arrival.source, onward.target.track, onward.entering)
            for link in self.exits(arrival.source.track, arrival.leaving)
        )


def _progress(link: Link) -> float:
    """A sort key that puts the links of one track in the order in which a train meets them."""
    return link.source.distance * link.leaving.sign

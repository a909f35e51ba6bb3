"""A line described as its driver meets it, which can then be built in any direction and over any seams."""

import copy
import math
from dataclasses import dataclass, field
from itertools import pairwise

import shapely

from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import Board, Extent
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.objects import Objects
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import SpeedRange, Track, TrackRole
from lineside.rules.book import book_named
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import worst_first

SUBJECT = "subject"
PARTS = "*"  # in place of a name: the turnouts without a row, the diamonds, the track ends and the tracks
RAIL = 100.0  # the altitude at 0
_ORIGIN, _HEADING = (512_000.0, 6_170_000.0), 0.7
_SEAM = 0.4  # each side of 0, so that whatever is measured from there crosses one


@dataclass
class Layout:
    """Places are metres in the direction of travel. The object under test is named SUBJECT and stands at about 0."""

    start: float = -1500.0
    end: float = 1500.0
    speed: float | None = 90.0
    fall: float | None = 0.0  # per mille in the direction of travel; None for no levels
    radius: float = math.inf
    role: TrackRole = TrackRole.MAIN
    surveyed: str | None = "all"
    settings: dict = field(default_factory=dict)
    objects: list = field(default_factory=list)
    obstacles: list = field(default_factory=list)
    branches: list = field(default_factory=list)

    def put(self, cls, at, name=None, *, to=None, against=False, **values):
        """Add an object. It faces the driver unless it is `against`; one with a length reaches `to`."""
        if issubclass(cls, Board):
            values.setdefault("side", "right")
        self.objects.append((cls, at, to, against, {"name": name or f"{cls.kind.prefix}{self._count()}", **values}))
        return self

    def _count(self):
        return len(self.objects) + sum(len(branch.objects) for branch in self.branches)

    def subject(self, cls, **values):
        return self.put(cls, 0.0, SUBJECT, **values)

    def branch(self, at, facing=True, *, length=1000.0, right=True, **values):
        """Add a straight track with its toe `at`, and return it: `put` objects on it, and go back by its `main`.

        Its places are the main line's: `at` plus the run from the toe if the points are `facing`, or else minus it.
        It parts by 1 m in 10, so the calculated fouling point is 40 m from the toe. `values` are its role and speed.
        """
        start, end = (at, at + length) if facing else (at - length, at)
        values = {"speed": self.speed, "fall": self.fall, "role": self.role, **values}
        turn = math.asin(0.1) * (-1 if right == facing else 1)
        self.branches.append(Branch(start, end, main=self, toe=at, turn=turn, **values))
        return self.branches[-1]

    def obstacle(self, name, *points, **values):
        """Add a post, a wall or a footprint through places given as (along, to the right)."""
        self.obstacles.append((name, points, values))
        return self

    def screen(self, sight):
        """End the view of the subject `sight` metres before it."""
        return self.obstacle("screen", (-sight - 1e-4, -5), (-sight - 1e-4, 5), base=0.0, top=2 * RAIL)

    def project(self, direction=Direction.UP, seam=None, rules="s-bane"):
        """`seam` is "breaks" for a gap and an overlap in the mileage, or "joins" for tracks that run the other way."""
        line = self._line(self.start, self.end)
        cuts = [self.start, *(at for at in (-_SEAM, _SEAM) if seam == "joins" and self.start < at < self.end), self.end]
        parts = []
        for number, (low, high) in enumerate(pairwise(cuts), 1):
            way = direction if low <= 0 <= high else direction.opposite
            parts.append((self._track(str(number), low, high, way, seam == "breaks"), low, high, way))
        placed = [(each, parts) for each in self.objects]
        for number, branch in enumerate(self.branches, 1):
            way = direction.opposite if seam == "joins" else direction
            part = branch._track(f"B{number}", branch.start, branch.end, way, False), branch.start, branch.end, way
            placed += [(each, [part]) for each in branch.objects]
            parts = [*parts, part]
        items = []
        for (cls, at, to, against, values), among in placed:
            for track, low, high, way in among:
                if at > high or (at if to is None else to) < low:
                    continue
                ends = [min(max(place, low), high) for place in (at, at if to is None else to)]
                first, last = sorted(_through_label(track, x - low if way.sign > 0 else high - x) for x in ends)
                more = {"end": last} if issubclass(cls, Extent) else {}
                if cls.kind.field("direction"):
                    more["direction"] = way.opposite if against else way
                items.append(cls(id=len(items) + 1, position=Position(track.name, first), **more, **values))
        obstacles = tuple(
            Obstacle(name, _shape([line.point(at - self.start, right) for at, right in points]), **values)
            for name, points, values in self.obstacles
        )
        tracks = {track.name: track for track, *_ in parts}
        stated = {"obstacles": obstacles, "surveyed": self.surveyed, "settings": self.settings}
        return Project("Test", "EPSG:2197", tracks, rules, objects=Objects.of(items), **stated)

    def _line(self, first, last):
        curvature = 1 / self.radius
        turn = first * curvature
        chord = 2 * self.radius * math.sin(turn / 2) if curvature else first
        x, y = _ORIGIN[0] + chord * math.cos(_HEADING + turn / 2), _ORIGIN[1] + chord * math.sin(_HEADING + turn / 2)
        heading, bend = (_HEADING + turn, curvature) if last > first else (_HEADING + turn + math.pi, -curvature)
        return MeasuredLine.from_elements([AlignmentElement(x, y, heading, abs(last - first), bend, bend)])

    def _track(self, name, low, high, way, broken):
        first, last = (low, high)[:: way.sign]
        line = self._line(first, last)
        middle = abs(first)
        breaks = (
            MileageBreak(middle - _SEAM, Mileage(middle + 300)),
            MileageBreak(middle + _SEAM, Mileage(middle + 250)),
        )
        inside = tuple(item for item in breaks if broken and 0 < item.distance < line.length)
        profile = None
        if self.fall is not None:
            levels = [RAIL - self.fall * at / 1000 for at in (first, last)]
            profile = Profile.from_points([ProfilePoint(0, levels[0]), ProfilePoint(line.length, levels[1])])
        speeds = () if self.speed is None else (SpeedRange(0.0, line.length, self.speed),)
        return Track(name, line, MileageScale(line.length, Mileage(0.0), inside), profile, speeds, role=self.role)


@dataclass
class Branch(Layout):
    """A track that leaves a layout's line. It stands for the whole layout wherever one is asked for."""

    main: Layout | None = None
    toe: float = 0.0
    turn: float = 0.0

    def project(self, *args, **values):
        return self.main.project(*args, **values)

    def _count(self):
        return self.main._count()

    def _line(self, first, last):
        line = self.main._line(self.main.start, self.main.end)
        (x, y), heading = line.point(self.toe - self.main.start), line.heading(self.toe - self.main.start) + self.turn
        x, y = x + (first - self.toe) * math.cos(heading), y + (first - self.toe) * math.sin(heading)
        return MeasuredLine.from_elements(
            [AlignmentElement(x, y, heading + math.pi * (last < first), abs(last - first), 0, 0)]
        )


def findings(project, rule, name=SUBJECT):
    """One rule's findings on one object, worst first."""
    if isinstance(project, Layout):
        project = project.project()
    book = copy.copy(book_named(project.rules))
    book.rules = {rule: book.rules[rule]}
    checker = Checker(book)
    checker.set_project(project)
    if name == PARTS:
        return worst_first(each for part in checker.snapshot.network.subjects for each in checker.findings_of(part))
    noted = [item for item in project.objects if item.note == name]  # for rules about the name itself
    return checker.findings_of((project.objects.named(name) or noted)[0].id)


def _through_label(track, distance):
    """A distance by way of its mileage, as a user would type it."""
    return track.scale.distance(str(track.scale.label(distance)))


def _shape(points):
    if len(points) == 1:
        return shapely.Point(points[0])
    return shapely.LineString(points) if len(points) == 2 else shapely.Polygon(points)

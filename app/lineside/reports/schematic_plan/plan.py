"""The schematic plan as one figure for each strip of the layout, before it is cut to fit any paper."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.geometry.intervals import Intervals
from lineside.language import tr
from lineside.model.kinds import Extent, Station, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.position import Position
from lineside.network.network import Network
from lineside.progress import checkpoint
from lineside.reports.pdf.pen import Point
from lineside.reports.schematic.layout import layout
from lineside.reports.schematic.result import Box, Spacing, Strip
from lineside.reports.schematic_plan.contents import NAME, SHORT_TRACK, PlanContents
from lineside.reports.schematic_plan.figure import UNIT, Figure, Line, Mark, around, reach
from lineside.reports.schematic_plan.free_labels import FreeLabels
from lineside.reports.schematic_plan.labels import Label
from lineside.reports.symbols import INK, Shape, extent_style
from lineside.rules.engine.report import Report

TRACK_WIDTH = 0.4
RING_COLOUR = "#c2188f"
_SPACING = Spacing(gap=0.45, slope=math.sqrt(3), per_metre=0.01, longest=8.0)
_THIN_BAND = 0.7  # on a diagonal, where labels stand close
_AT_TOE = 0.1  # metres
_GAP = 1.0  # on each side of the track that passes over


class StripIndex(NamedTuple):
    """The marks, the lines and the names of the tracks of one strip, to be found by their x."""

    marks: Intervals[Mark]
    lines: Intervals[Line]
    tracks: Intervals[str]


class SchematicPlan:
    """A project's schematic plan. Make it once, and draw as many parts of it as are wanted.

    `shown` picks the objects, and `line_data` is whether lengths, speeds and gradients are given. `also` are objects
    that the project does not hold, such as deleted ones; they must lie on its tracks. Those whose ids are in `ringed`
    are framed, as changed ones are.
    """

    def __init__(
        self,
        report: Report,
        shown: Callable[[TrackObject], bool] = lambda _: True,
        *,
        line_data: bool = True,
        also: Iterable[TrackObject] = (),
        ringed: Collection[int] = (),
    ) -> None:
        self.report, contents = report, PlanContents(report)
        self.has_changes = bool(ringed)
        self.objects = list(filter(shown, [*report.project.objects, *also, *contents.unnamed_points()]))
        labels = [
            _ringed(label) if label.item and item.id in ringed else label
            for item in self.objects
            for label in contents.of_object(item)
        ]
        notes = [*contents.track_names(), *([*contents.line_data(), *contents.lengths()] if line_data else ())]
        # A room makes its track level, and a crossover should stay one straight diagonal if it can.
        free, occupied = [*contents.diamonds()], {label.position.track for label in labels if not label.either_side}
        for label in _stacked(notes):
            is_short = report.network.tracks[label.position.track].length < SHORT_TRACK
            (free if is_short and not label.shapes and label.position.track not in occupied else labels).append(label)
        extents = self._extents()
        labels.sort(key=lambda label: label.position.distance)
        labels = _clear_of_bands([_off_the_toe(label, report.network) for label in labels], extents)
        checkpoint()
        self.layout = layout(report.network, [label.room for label in labels], _SPACING)
        self.figures = [Figure([], []) for _ in self.layout.strips]
        for label, spot in zip(labels, self.layout.spots, strict=True):
            self.figures[spot.strip].marks.append(label.mark(spot))
        for item in extents:
            self.figures[self.layout.strip_of[item.position.track]].lines.extend(self._band(item))
        for strip, figure in zip(self.layout.strips, self.figures, strict=True):
            figure.lines.extend(_track_lines(strip))
        self._place(free)

    @cached_property
    def boxes(self) -> list[Box]:
        """The box of each strip's figure."""
        return [figure.box for figure in self.figures]

    @cached_property
    def outlines(self) -> list[tuple[Floats, Floats]]:
        """For each strip, rows of the box of each mark, and rows of the two ends of each straight piece of line."""
        return [
            (
                np.array([around(mark.boxes) for mark in figure.marks]).reshape(-1, 4),
                np.array([(*a, *b) for line in figure.lines for a, b in pairwise(line.points)], float).reshape(-1, 4),
            )
            for figure in self.figures
        ]

    @cached_property
    def stations(self) -> list[list[tuple[float, float, str]]]:
        """For each strip, the least and greatest x and the name of its stations, from the left."""
        found: list[list[tuple[float, float, str]]] = [[] for _ in self.layout.strips]
        for item in self.report.project.objects.every(Station):
            if (strip := self.layout.strip_of.get(item.position.track)) is not None:
                xs = self.layout.line(item.position.track).x(item.span)
                found[strip].append((float(xs.min()), float(xs.max()), item.name))
        return [sorted(some) for some in found]

    @cached_property
    def indexes(self) -> list[StripIndex]:
        return [
            StripIndex(
                Intervals((mark, mark.at[0], mark.at[0]) for mark in figure.marks),
                Intervals((line, line.points[0][0], line.points[-1][0]) for line in figure.lines),
                Intervals((name, line.outline[0, 0], line.outline[-1, 0]) for name, line in strip.lines.items()),
            )
            for strip, figure in zip(self.layout.strips, self.figures, strict=True)
        ]

    def point(self, position: Position) -> Point:
        """Return where a position is drawn, in its strip's figure."""
        line = self.layout.line(position.track)
        return float(line.x(position.distance)), float(line.y(position.distance))

    def _extents(self) -> list[Extent]:
        """Return the objects that have a band, the widest first. A road is on every track that it crosses."""
        extents = [item for item in self.objects if isinstance(item, Extent)]
        network, objects = self.report.network, self.report.project.objects
        if roads := {item.id for item in extents if isinstance(item, LevelCrossing)}:
            parts = (part for name in network.tracks for part in network.spans.along(objects, name, LevelCrossing))
            extents += [part for part in parts if part.id in roads and part != objects[part.id]]
        return sorted(extents, key=lambda each: (not isinstance(each, Station), -extent_style(each.kind, each).width))

    def _band(self, item: Extent) -> Iterator[Line]:
        look, line = extent_style(item.kind, item), self.layout.line(item.position.track)
        points, layer = line.between(*item.span).tolist(), item.kind.name.upper()
        if (lack := 1.0 - (points[-1][0] - points[0][0])) > 0:  # or it would not be seen
            points = [(points[0][0] - lack / 2, points[0][1]), (points[-1][0] + lack / 2, points[-1][1])]
        for start, end in pairwise(points):
            is_level = abs(start[1] - end[1]) < 1e-6
            aside, width = (line.sense * look.offset * UNIT, look.width * UNIT) if is_level else (0.0, _THIN_BAND)
            yield Line([(x, y + aside) for x, y in (start, end)], layer, look.colour, width, look.dashed)

    def _place(self, free: list[Label]) -> None:
        placers = [FreeLabels(figure) for figure in self.figures]
        for strip, placer in zip(self.layout.strips, placers, strict=True):
            for join in strip.continuations:
                mileage = self.report.project.mileage(join.target).text(0)
                text = tr("To track {track}, {mileage}", track=join.target.track, mileage=mileage)
                placer.add(Label(join.source, "CONTINUATIONS", ((text, NAME),), 1), (join.x, join.y))
        for label in free:
            checkpoint()
            placers[self.layout.strip_of[label.position.track]].add(label, self.point(label.position))


def _off_the_toe(label: Label, network: Network) -> Label:
    """Return a label that leaves a toe to its points, and stands on its own leg, where it cannot be misread."""
    place = label.position
    turnout = None if label.either_side else network.turnouts.at(place, _AT_TOE)
    if turnout is None:
        return label
    toe = min(
        (at.distance for at in turnout.places if at.track == place.track), key=lambda at: abs(at - place.distance)
    )
    length = network.tracks[place.track].length
    is_before = toe + _AT_TOE > length or (toe >= _AT_TOE and place.distance < toe)
    distance = min(max(toe + (-_AT_TOE if is_before else _AT_TOE), 0.0), length)
    return replace(label, position=Position(place.track, distance))


def _clear_of_bands(labels: list[Label], extents: list[Extent]) -> list[Label]:
    """Return the labels, with their texts kept off the bands along their own track and along the next."""
    reaches: dict[str, float] = {}
    for item in extents:
        look, track = extent_style(item.kind, item), item.position.track
        reaches[track] = max(reaches.get(track, 0.0), (abs(look.offset) + look.width / 2) * UNIT)
    other = max(max(reaches.values(), default=0.0) - _SPACING.gap + 0.1, 0.0)
    return [replace(label, band=reaches.get(label.position.track, 0.0), other_band=other) for label in labels]


def _stacked(labels: list[Label]) -> Iterator[Label]:
    """Yield the labels, with the plain texts of one place joined in one."""
    yield from (label for label in labels if label.shapes)

    def place(label: Label) -> tuple[str, float]:
        return label.position.track, round(label.position.distance)

    for _, together in groupby(sorted((label for label in labels if not label.shapes), key=place), place):
        first, *others = together
        yield replace(first, lines=tuple(dict.fromkeys(line for label in (first, *others) for line in label.lines)))


def _ringed(label: Label) -> Label:
    """Return a label with a frame round its symbol, and its name in the frame's colour."""
    left, bottom, right, top = (edge / UNIT for edge in reach(label.shapes))
    corners = (left - 3, bottom - 3), (right + 3, bottom - 3), (right + 3, top + 3), (left - 3, top + 3)
    (name, style), *others = label.lines
    lines = (name, style._replace(bold=True, colour=RING_COLOUR)), *others
    return replace(label, lines=lines, shapes=(*label.shapes, Shape(corners, True, None, RING_COLOUR, 1.6)))


def _track_lines(strip: Strip) -> Iterator[Line]:
    """Yield each track's line, with a gap where it passes under another."""
    flyovers = [each for each in strip.crossings if not each.level]
    for name, line in strip.lines.items():
        under = sorted(each.x for each in flyovers if each.under.track == name)
        corners = line.outline[:, 0].tolist()
        starts, ends = [corners[0], *(x + _GAP for x in under)], [*(x - _GAP for x in under), corners[-1]]
        for start, end in zip(starts, ends, strict=True):
            if start < end:
                xs = [start, *(x for x in corners if start < x < end), end]
                yield Line(list(zip(xs, line.y_at(xs).tolist(), strict=True)), "TRACKS", INK, TRACK_WIDTH)

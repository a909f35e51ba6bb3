"""Finds which of many lines pass near a place."""

from collections.abc import Sequence

import numpy as np
import shapely

from lineside.geometry.arrays import Flags, Floats, Ints, Shapes, expand_ranges
from lineside.geometry.line import OUTLINE_ERROR, Foot, MeasuredLine

_CHUNK = 100.0  # metres of line in one entry of the tree


class LineIndex:
    """A spatial index of centre lines. A line is known by its number in the sequence given."""

    def __init__(self, lines: Sequence[MeasuredLine]) -> None:
        self._lines = lines
        chunks, spans = [np.empty(0, dtype=object)], [np.empty((0, 3))]
        for number, line in enumerate(lines):
            distance = line.outline[:, 0]
            cuts = np.unique(np.searchsorted(distance, np.append(np.arange(0, line.length, _CHUNK), line.length)))
            chunk, vertex = expand_ranges(cuts[:-1], np.diff(cuts) + 1)
            chunks.append(shapely.linestrings(line.outline[vertex, 1:], indices=chunk))
            spans.append(np.column_stack([np.full(len(cuts) - 1, number), distance[cuts[:-1]], distance[cuts[1:]]]))
        self._chunks = np.concatenate(chunks)
        self._spans = np.concatenate(spans)
        self._tree = shapely.STRtree(self._chunks)

    def near(self, x: float, y: float, radius: float) -> list[tuple[int, Foot]]:
        """Return the line's number and the foot for each pass within `radius`, nearest first. A loop may pass twice."""
        passes = self.passes(shapely.points(x, y), radius)
        feet = [(number, self._lines[number].project(x, y, start, end)) for number, start, end in passes]
        return sorted((item for item in feet if item[1].gap <= radius + 1e-6), key=lambda item: item[1].gap)

    def passes(self, area: shapely.Geometry, radius: float) -> list[tuple[int, float, float]]:
        """Lines and distances along them that hold everything within `radius` of `area`, and a little more."""
        hits = self._tree.query(area, "dwithin", distance=radius + OUTLINE_ERROR)
        passes: list[tuple[int, float, float]] = []
        for number, start, end in sorted(self._spans.take(hits, axis=0).tolist()):
            if passes and passes[-1][0] == number and passes[-1][2] == start:
                start = passes.pop()[1]
            passes.append((int(number), start, end))
        return passes

    def within(self, points: Floats, radius: float) -> Ints:
        """Rows of a point's number and a line's, for each line that passes within `radius` of one of the points."""
        point, chunk = self._tree.query(shapely.points(points), "dwithin", distance=radius)
        pairs: Ints = np.unique(np.column_stack([point, self._spans[chunk, 0].astype(np.intp)]), axis=0)
        return pairs

    def gaps(self, shapes: Shapes) -> Floats:
        """Return how far each shape lies from the nearest line. None of them may be empty."""
        found: Floats = self._tree.query_nearest(shapes, all_matches=False, return_distance=True)[1]
        return found

    def are_within(self, shapes: Shapes, reach: float) -> Flags:
        """Return which shapes lie within a long `reach` of a line. None of them may be empty.

        The shapes in one square share a measurement from its middle. Only those that it leaves open get their own.
        """
        corners, side = shapely.bounds(shapes).reshape(-1, 2, 2) @ (1, 1j), reach / 4
        squares, which = np.unique(np.round(corners[:, 0] / side) * side, return_inverse=True)
        gaps = self.gaps(shapely.points(squares.real, squares.imag))[which]
        spread = side + np.abs(corners[:, 1] - corners[:, 0])  # no part of a shape lies further from the middle
        found: Flags = gaps <= reach
        left_open = np.abs(gaps - reach) <= spread
        found[left_open] = self.gaps(shapes[left_open]) <= reach
        return found

    def closest_points(self, shapes: Shapes, reach: float) -> tuple[Ints, Floats]:
        """The numbers of the shapes within `reach` of a line, and the x and y at which each comes closest."""
        shape, chunk = self._tree.query_nearest(shapes, max_distance=reach, all_matches=False)
        return shape, shapely.get_coordinates(shapely.shortest_line(shapes[shape], self._chunks[chunk]))[::2]

    def nearest(self, points: Floats) -> tuple[Ints, Floats, Floats]:
        """Return for each row of x and y the nearest line, the distance along it and the gap, to a few centimetres."""
        places = shapely.points(points)
        (_, chunk), gap = self._tree.query_nearest(places, all_matches=False, return_distance=True)
        number, start, end = self._spans[chunk].T
        share = shapely.line_locate_point(self._chunks[chunk], places, normalized=True)
        return number.astype(np.intp), start + np.nan_to_num(share) * (end - start), gap

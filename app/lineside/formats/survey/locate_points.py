"""Turns a table of mileages into coordinates, and coordinates into mileages."""

from functools import cached_property
from pathlib import Path

import numpy as np

from lineside.errors import InputError
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.tabular.delimited import read_table
from lineside.formats.tabular.headings import standard_columns
from lineside.formats.tabular.tables import TextRow
from lineside.geometry.line import Foot
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE, figure
from lineside.model.track import Track

Located = dict[str, str | float | None]

_COLUMNS = {"name": "", "track": "", "mileage": "", "distance": "m", "offset": "m", "x": "m", "y": "m"}
RESULTS = "track", "mileage", "mileage_m", "distance", "offset", "x", "y", "z", "gradient"
FARTHEST = 1000.0  # a point this far from the track is in another CRS, or has its axes swapped
_AGREEMENT = 0.01  # how far a point may lie past a track's end, or two statements of one place apart


def locate_points(project: Project, path: Path) -> list[Located]:
    """A result for each row, in the file's order. Lengths are rounded to 0.1 mm.

    A row that gives no one place has its `error`, and None for the rest. If no row gives one, the file is refused.
    """
    table = standard_columns(read_table(path), _COLUMNS, ImportContext(project.crs))
    if not (table.has("x", "y") or table.has("track", "mileage") or table.has("track", "distance")):
        message = tr(
            "{path}: it gives no places. Add the columns track and mileage, track and distance, or x and y.", path=path
        )
        raise InputError(message)
    if not table.rows:
        raise InputError(tr("{path}: it has no rows. Add the points under the column names.", path=path))
    locator = _Locator(project)
    points: list[Located] = []
    for number, row in enumerate(table, 1):
        name = row.text("name") or str(number)
        try:
            points.append(described(name, *locator.place(row)))
        except InputError as error:
            points.append({"name": name, **dict.fromkeys(RESULTS), "error": f"{row.place}: {error}"})
    if all("error" in point for point in points):
        raise InputError(points[0]["error"])
    made_up = project.schematic_tracks
    return [point | {"x": None, "y": None} if point["track"] in made_up else point for point in points]


class _Locator:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._tracks = project.located_tracks

    @cached_property
    def _index(self) -> LineIndex:
        return LineIndex([track.line for track in self._tracks])

    def place(self, row: TextRow) -> tuple[Track, float, float, tuple[float, float]]:
        """The track, distance, offset and coordinates. A row may state its place in several ways, if they agree."""
        distances: dict[str, float] = {}
        if row.text("x") or row.text("y"):
            self._project.require_geometry()
            point = row.required_number("x"), row.required_number("y")
            track, foot = self._foot(row.text("track"), *point)
            self._project.require_geometry(track.name)
            distances["x, y"], offset = foot.distance, foot.offset
        else:
            track = self._project.track(row.required("track"))
            point, offset = None, row.number("offset") or 0.0
        if row.text("mileage"):
            distances["mileage"] = track.scale.distance(row.text("mileage"))
        if (stated := row.number("distance")) is not None:
            distances["distance"] = _on_track(track, stated)
        if not distances:
            raise InputError(tr("it gives no place. Fill in mileage, distance, or x and y."))
        if (spread := max(distances.values()) - min(distances.values())) > _AGREEMENT:
            columns = " / ".join(distances)
            raise InputError(
                tr("{columns} give places {gap:.3f} m apart. Fill in only one.", columns=columns, gap=spread)
            )
        distance = next(iter(distances.values()))
        return track, distance, offset, point or track.line.point(distance, offset)

    def _foot(self, name: str, x: float, y: float) -> tuple[Track, Foot]:
        passes = self._passes(name, x, y)
        if not passes:
            if self._passes(name, y, x):
                raise InputError(tr("x and y seem to be swapped. Give the easting as x and the northing as y."))
            message = tr(
                "the point lies over {limit:g} m from the track. Give it in the project's CRS.", limit=FARTHEST
            )
            raise InputError(message)
        # Where tracks meet, the file's order must not decide, and a track that runs on beats one that ends.
        tied = [item for item in passes if item[1].gap <= passes[0][1].gap + MILLIMETRE / 10]
        track, foot = min(tied, key=lambda item: (round(item[1].overshoot, 3), item[0].name))
        if foot.overshoot > _AGREEMENT:
            message = tr(
                "the point lies {gap:.3f} m beyond the end of track {track}, so it has no mileage there. "
                "Name another track.",
                gap=foot.overshoot,
                track=track.name,
            )
            raise InputError(message)
        return track, foot

    def _passes(self, name: str, x: float, y: float) -> list[tuple[Track, Foot]]:
        named = self._project.track(name) if name else None
        if max(abs(x), abs(y)) > 1e9 or not self._tracks:
            return []
        if named:
            foot = named.line.project(x, y)
            return [(named, foot)] if foot.gap <= FARTHEST else []
        reach = min(float(self._index.nearest(np.array([[x, y]]))[2][0]) + 0.1, FARTHEST)
        return [(self._tracks[number], foot) for number, foot in self._index.near(x, y, reach)]


def _on_track(track: Track, distance: float) -> float:
    if not -MILLIMETRE <= distance <= track.length + MILLIMETRE:
        message = tr(
            "distance {distance} is not on track {track}. Give one from 0 to {length} m.",
            distance=figure(distance),
            track=track.name,
            length=figure(track.length),
        )
        raise InputError(message)
    return min(max(distance, 0.0), track.length)


def described(name: str, track: Track, distance: float, offset: float, point: tuple[float, float]) -> Located:
    """Return the result for a point that has been placed by a track."""
    mileage = track.scale.label(distance)
    numbers = {
        "mileage_m": mileage.metres,
        "distance": distance,
        "offset": offset,
        "x": point[0],
        "y": point[1],
        "z": track.altitude(distance),
        "gradient": track.gradient(distance),
    }
    rounded = {key: None if value is None else round(value, 4) + 0.0 for key, value in numbers.items()}
    return {"name": name, "track": track.name, "mileage": str(mileage), **rounded}

"""Helpers for tables whose rows give something by mileage, along one track or along every track of the line."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.bare_mileages import with_mileage_unit
from lineside.formats.survey.datasets.unread_parts import account_for_columns
from lineside.formats.survey.import_context import Area, ImportContext, area_of
from lineside.formats.tabular.headings import MILEAGES
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.formats.tabular.vocabulary import EVERY_TRACK, folded
from lineside.geometry.arrays import Floats
from lineside.geometry.profile import ProfilePoint
from lineside.language import tr
from lineside.model.mileage import possible_mileages
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import CantPoint, Track

TRACK_LIST = re.compile(r" *(?:[,;+&/]| og | and ) *")  # between the names in a cell
_EDGE = MILLIMETRE + 1e-7  # so little beyond an end lies on it
_ABREAST = 25.0  # how far the mileages of two tracks of one line may differ side by side
_BESIDE = 200.0  # and how far apart those tracks may lie
_POINTS_PAST_END = 3  # a vertical curve across an end rests on so many

P = TypeVar("P", ProfilePoint, CantPoint)


class GatheredTable(NamedTuple):
    """A table that waits for the others of its kind, with the import context as it stood at the table's file."""

    table: TextTable
    context: ImportContext


def gather(project: Project, table: TextTable, context: ImportContext) -> Project:
    """Keep a table until the others of its kind are read, since its rows may make sense only together with theirs."""
    context.gathered.append((table, replace(context)))
    return project


def with_units(
    project: Project, table: TextTable, dataset_kind: str, columns: Mapping[str, str], context: ImportContext
) -> TextTable:
    """The table with a unit on each bare mileage. Its other columns are accounted for."""
    account_for_columns(table, dataset_kind, columns, context)
    return with_mileage_unit(project, table, [name for name in columns if name in MILEAGES], stretches=True)


def source_of(row: TextRow, sources: Sequence[GatheredTable]) -> GatheredTable:
    """Return the table that a row came from."""
    return max(
        (source for source in sources if row.place.startswith(source.table.name)),
        key=lambda each: len(each.table.name),
        default=sources[0],
    )


def names_of(sources: Sequence[GatheredTable]) -> str:
    return ", ".join(dict.fromkeys(source.table.name for source in sources))


class TrackChooser:
    """Finds the tracks that a table's rows are about: those named, or all that share the line's mileage."""

    def __init__(self, project: Project, table: TextTable, context: ImportContext) -> None:
        self._project, self._table, self._context = project, table, context
        self._names_tracks = any(row.text("track") for row in table.rows)
        self.has_several = len(project.tracks) > 1

    def is_for_line(self, row: TextRow) -> bool:
        """Return whether a row is for the whole line: it says so, or no row of its table names a track."""
        text = row.text("track")
        return text not in self._project.tracks and (
            (text == "" and not self._names_tracks) or folded(text) in EVERY_TRACK
        )

    def tracks_of(self, row: TextRow) -> list[Track]:
        """Return the tracks that a row names, or those of the line if it is for all."""
        tracks, text = self._project.tracks, row.text("track")
        if text in tracks:
            return [tracks[text]]
        if self.is_for_line(row):
            return self.line
        names = TRACK_LIST.split(text)
        return (
            [tracks[name] for name in names]
            if set(names) <= tracks.keys()
            else [self._project.track(row.required("track"))]
        )

    def main_tracks_under(self, row: TextRow) -> list[Track]:
        """The tracks of the line that a row's from and to may reach, but for those stated to be no main tracks."""
        ends = [label.metres for column in ("from", "to") for label in possible_mileages(row.required(column))]
        low, high = self._line_mileages
        reached = np.flatnonzero((low < max(ends)) & (high > min(ends))).tolist()
        return [track for track in map(self.line.__getitem__, reached) if _may_be_main(track)]

    @cached_property
    def _line_mileages(self) -> Floats:
        return np.array([track.scale.extent for track in self.line]).T

    @cached_property
    def line(self) -> list[Track]:
        """The tracks on which one mileage means one place. A short track with a mileage of its own is left out."""
        found: list[Track] = []
        strays = []
        low, high = np.empty((2, len(self._project.tracks)))  # the mileages of those found
        for track in sorted(self._project.tracks.values(), key=lambda track: -track.length):
            (first, last), count = track.scale.extent, len(found)
            low[count], high[count] = first, last
            sharing = map(found.__getitem__, np.flatnonzero((low[:count] < last) & (high[:count] > first)))
            other = next((other for other in sharing if _are_abreast(track, other) is not None), None)
            if other is None or track.schematic or other.schematic or _are_abreast(track, other):
                found.append(track)
            elif track.length < other.length / 2 or (track.scale.start.metres == 0 != other.scale.start.metres):
                strays.append(track.name)
            else:
                message = tr(
                    "tracks {first} and {second} have the same mileages at different places. Add a column track.",
                    first=other.name,
                    second=track.name,
                )
                raise InputError(message)
        if strays:
            names = ", ".join(strays[:10]) + (" …" if strays[10:] else "")
            message = tr("it is not applied to these tracks, whose mileage is not the line's: {names}.", names=names)
            self._context.warn(self._table.name, message, Position(strays[0], 0.0))
        kept = {track.name for track in found}
        return [track for track in self._project.tracks.values() if track.name in kept]


def _may_be_main(track: Track) -> bool:
    return track.role is None or track.role.is_main


def _are_abreast(track: Track, other: Track) -> bool | None:
    """Whether two tracks have their common mileages at the same place. None if they have none in common."""
    for run in track.scale.runs:
        for beside in other.scale.runs:
            low, high = max(run.first, beside.first), min(run.last, beside.last)
            if high - low > _ABREAST:
                feet = [
                    (other.line.project(*track.line.point(run.start + metres - run.first)), metres)
                    for metres in (low, (low + high) / 2)
                ]
                return all(
                    foot.gap <= _BESIDE
                    and np.sqrt(max(foot.gap**2 - foot.offset**2, 0.0))
                    + abs(foot.distance - beside.start - metres + beside.first)
                    <= _ABREAST
                    for foot, metres in feet
                )
    return None


class TrackRows(NamedTuple):
    """The rows that are about one track.

    Tracks that have the same rows and no mileage breaks share a `pattern`, which is one of them. The rows are worked
    out on that one, and `moved` to each, since a line may be in thousands of pieces.
    """

    track: Track
    rows: list[TextRow]
    pattern: Track

    @property
    def shift(self) -> float:
        """How much greater a mileage's distance is along the track than along the pattern."""
        return self.pattern.scale.start.metres - self.track.scale.start.metres

    def distance(self, on_pattern: float) -> float:
        """Return where a distance along the pattern lies along the track, which may be past an end."""
        if self.track is self.pattern:
            return on_pattern
        at = on_pattern + self.shift
        return min(max(at, 0.0), self.track.length) if -_EDGE <= at <= self.track.length + _EDGE else at

    def moved(self, points: list[P]) -> list[P]:
        """Return the pattern's rising points as the track has them, less those far past its ends."""
        if self.track is self.pattern:
            return points
        first, last = (bisect_left(points, end - self.shift, key=itemgetter(0)) for end in (0.0, self.track.length))
        near = points[max(first - _POINTS_PAST_END, 0) : last + _POINTS_PAST_END]
        return [point._replace(distance=self.distance(point.distance)) for point in near]


def rows_by_track(project: Project, sources: Sequence[GatheredTable], *, main_only: bool = False) -> list[TrackRows]:
    """The rows of all the tables for each track that they reach. A table that misses a track it names is refused.

    With `main_only`, a row for the whole line does not apply to a track that is stated to be no main track.
    """
    batches: list[list[TextRow]] = []  # rows that follow each other and are about the same tracks
    groups: dict[str, list[int]] = {}
    named: set[str] = set()
    for table, context in sources:
        chooser = TrackChooser(project, table, context)
        for _, batch in groupby(table, key=lambda row: row.text("track")):
            batches.append(list(batch))
            with located((row := batches[-1][0]).place):
                for_line = chooser.is_for_line(row)
                for track in chooser.tracks_of(row):
                    if not (for_line and main_only) or _may_be_main(track):
                        groups.setdefault(track.name, []).append(len(batches) - 1)
                        named.update(() if for_line else [track.name])
    patterns: dict[object, tuple[TrackRows, float, float]] = {}
    reached: list[TrackRows] = []
    missed: list[TrackRows] = []
    for name, numbers in groups.items():
        track = project.tracks[name]
        if (key := name if track.scale.breaks or name in named else tuple(numbers)) not in patterns:
            rows = [row for number in numbers for row in batches[number]]
            patterns[key] = TrackRows(track, rows, track), *_extent(rows, track)
        own = patterns[key][0]._replace(track=track)
        low, high = map(own.distance, patterns[key][1:])
        is_reached = (low < track.length and high > 0) or low == np.inf or 0 <= low == high <= track.length
        (reached if is_reached else missed).append(own)
    for own in missed:
        if own.track.name in named or not reached:
            refuse_off_track(own.rows[0], own.track)
    return reached


def refuse_off_track(row: TextRow, track: Track) -> None:
    """Raise InputError, which says what mileages the track has, if one of the row's is not among them."""
    for column in filter(row.text, sorted(MILEAGES)):
        distance_of(row, track, column)


def _extent(rows: list[TextRow], track: Track) -> tuple[float, float]:
    """Return the distances along a track between which the rows say something, even past its ends."""
    low, high = np.inf, -np.inf
    for row in rows:
        for column in MILEAGES.intersection(row.cells):
            if row.text(column):
                distance = unclipped_distance(row, track, column)
                low, high = min(low, distance), max(high, distance)
        if row.text("gradient") and not row.text("to"):  # it holds from there on
            high = np.inf
    return low, high


def unclipped_distance(row: TextRow, track: Track, column: str = "mileage") -> float:
    """Return the distance along a track of a row's mileage.

    It is below 0 or above the length if it is beyond one of the track's ends.
    """
    try:
        text, scale = row.required(column), track.scale
        label, *others = possible_mileages(text)
        low, high = scale.extent
        if not others and label.metres < low - _EDGE:
            return label.metres - scale.runs[0].first
        if not others and label.metres > high + _EDGE:
            return track.length + label.metres - scale.runs[-1].last
        return scale.distance(text if others or scale.breaks else label)
    except InputError as error:
        raise InputError(f"{row.place}: {error}") from error


def note_clipping(tracks: Sequence[str], file: str, context: ImportContext) -> None:
    if tracks:
        names = ", ".join(tracks[:10]) + (" …" if tracks[10:] else "")
        context.note(file, tr("rows that run past the end of a track are cut off there. Tracks: {names}.", names=names))


def area_along(track: Track, start: float, end: float) -> Area | None:
    start, end = np.clip(sorted((start, end)), 0.0, track.length).tolist()
    return area_of([track.line.points(np.linspace(start, end, int((end - start) / 20) + 2))])


def distance_of(row: TextRow, track: Track, column: str = "mileage") -> float:
    with located(row.place):
        return track.scale.distance(row.required(column))


def with_tracks(project: Project, tracks: Iterable[Track]) -> Project:
    return replace(project, tracks={**project.tracks, **{track.name: track for track in tracks}})

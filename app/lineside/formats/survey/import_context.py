"""The state that the files of one import share, and the conversion of each into the project's CRS."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase as fnmatch
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from lineside.errors import InputError, located
from lineside.formats.survey.crs_checks import KnownTracks
from lineside.formats.survey.file_choices import in_metres, refuse_reshaping
from lineside.formats.tabular.tables import TextTable
from lineside.formats.vector.m_values import measures_of
from lineside.geometry import crs as systems
from lineside.geometry.arrays import Floats
from lineside.geometry.crs_candidates import candidates_text, crs_candidates
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.survey.import_account import FileChoice, Unread
from lineside.model.track import Track

NOTICEABLE_SCALE = 0.1  # metres in a kilometre
UNUSABLE_SCALE = 5.0
NOTICEABLE_SHIFT = 1.0  # metres; what EPSG states for WGS 84 to ETRS89


Area = tuple[float, float, float, float]  # west, south, east and north


def area_of(groups: Iterable[ArrayLike]) -> Area | None:
    """Return the bounding box of groups of rows of x and y. None if they hold no point."""
    points = np.concatenate([np.zeros((0, 2)), *(np.reshape(group, (-1, 2)) for group in groups)])
    if not (finite := np.isfinite(points)).all():
        points = points[finite.all(axis=1)]
    x, y = points.T
    return (float(x.min()), float(y.min()), float(x.max()), float(y.max())) if len(points) else None


@dataclass(frozen=True)
class FileLayer:
    """The rows of one file, and the CRS that it states."""

    table: TextTable
    crs: str = ""
    degrees_by_custom: bool = False  # GeoJSON that states no CRS should be in degrees, but often is not


class WaitingSchematic(NamedTuple):
    """A schematic that is to be joined to the surveyed tracks, once those and their mileage are read."""

    file: str
    project: Project
    was_in_project: bool  # it came before the surveyed tracks
    remarks: tuple[Remark, ...]  # on its file


@dataclass
class ImportContext:
    """The state of one import: its CRS, the file in hand, the user's choices, and the remarks so far.

    Every reader gets it, and tells it of what is not read with `leave_unread`.
    """

    given_crs: str = ""  # the CRS that the user gave
    crs: str | None = None  # the project's; None until the first tracks settle it
    remarks: list[Remark] = field(default_factory=list)
    tracks: Mapping[str, Track] = field(default_factory=dict)  # those read before this file
    polylines: dict[str, Floats] = field(default_factory=dict)  # x, y and z of the polylines among them
    without_mileage: set[str] = field(default_factory=set)  # tracks that state no start mileage
    new_tracks: set[str] = field(default_factory=set)  # those that this import added
    choice: FileChoice = field(default_factory=FileChoice)  # for the file that is being read
    file: Path | None = None  # that is being read
    read_as: set[str] = field(default_factory=set)  # the dataset kinds for which it, or a copy of it, is read
    folder: Path | None = None  # of the survey
    ignore: tuple[str, ...] = ()  # patterns for what the user leaves out
    unread: list[Unread] = field(default_factory=list)
    # The tables of the dataset kind in hand, to be read as one.
    gathered: list[tuple[TextTable, "ImportContext"]] = field(default_factory=list)
    area: Area | None = None  # in which its shapes lie, in the project's CRS
    schematic: WaitingSchematic | None = None
    matches: Sequence[tuple[str, str]] = ()  # the user's word: a surveyed track, and the schematic's that it is
    logo_file: Path | None = None  # survey.toml names it, so it is no survey data

    def set_aside(self, file: str, schematic: Project, *, was_in_project: bool = False) -> None:
        """Keep a schematic until it can be joined to the surveyed tracks."""
        if self.schematic:
            raise InputError(tr("a project can hold only one schematic. Open this one on its own."))
        own = tuple(remark for remark in self.remarks if remark.message.startswith(file))
        self.schematic = WaitingSchematic(file, schematic, was_in_project, own)

    @property
    def default_crs(self) -> str:
        """The CRS of a file that states none."""
        return self.given_crs or self.crs or ""

    def warn(self, file: str, message: str, position: Position | None = None, area: Area | None = None) -> None:
        self.remarks.append(Remark(f"{file}: {message}", position, area=area))

    def note(self, file: str, message: str, position: Position | None = None) -> None:
        self.remarks.append(Remark(f"{file}: {message}", position, warning=False))

    def is_ignored(self, file: str, part: str = "") -> bool:
        """Whether the user has left a file out, or a layer, sheet, column or element of it."""
        if not self.ignore:
            return False
        source = self.source_name(file, part)
        names = {name.casefold() for name in (source, source.rpartition("/")[2], part) if name}
        patterns = [pattern.casefold().replace("\\", "/").removeprefix("./").rstrip("/") for pattern in self.ignore]
        return any(name == pattern or fnmatch(name, pattern) for name in names for pattern in patterns)

    def source_name(self, file: str, part: str = "") -> str:
        """The name by which `ignore` knows a file or a part of it. `file` is a path, or the name of a table in one."""
        path = self.file if self.file and file.startswith(str(self.file)) else Path(file)
        name = (
            path.relative_to(self.folder).as_posix() if self.folder and path.is_relative_to(self.folder) else path.name
        )
        return f"{name}:{part}" if part else name

    def leave_unread(self, file: str, part: str, holds: str, message: str, area: Area | None = None) -> None:
        """Warn that survey data is not read, and keep the checks that it bears on from passing, unless it is ignored.

        `part` is the layer, sheet, column or element, or empty for the whole file. `holds` is the dataset kind whose
        data it may be: a level is `gradients`, an obstacle's size `obstacles`.
        With an `area`, only checks near it are held up.
        """
        if not self.is_ignored(file, part):
            self.unread.append(Unread(self.source_name(file, part), holds, area))
            self.warn(file, message, area=area)

    def in_project_crs(self, layer: FileLayer) -> TextTable:
        """The layer's rows, with their geometry in the project's CRS. Heights stay as they are."""
        known = KnownTracks(self.tracks.values(), self.crs or "") if self.tracks else None
        table = self._converted(replace(layer, table=_with_measures(layer.table)), known)
        points = shapely.get_coordinates(table.by_column.shapes, include_z=True)
        self.area = area_of([points[:, :2]])
        if known and (found := known.other_datum(points)):
            self.warn(table.name, *found)
        elif np.isfinite(points[:, 2]).any() and systems.has_ellipsoidal_heights(self.choice.crs or layer.crs):
            message = tr("its CRS states ellipsoidal heights, which are not converted. Give them in DVR90 or NN2000.")
            self.warn(table.name, message)
        return table

    def _converted(self, layer: FileLayer, known: KnownTracks | None) -> TextTable:
        table = in_metres(layer.table, self.choice)
        if self.choice.crs and layer.crs:
            with located(table.name):
                chosen, stated = (systems.crs_title(systems.crs_name(crs)) for crs in (self.choice.crs, layer.crs))
            if chosen != stated:
                self.note(table.name, tr("it states {stated}, but is read as {chosen}.", stated=stated, chosen=chosen))
        layer = replace(layer, table=table, crs=self.choice.crs or layer.crs)
        shapes = table.by_column.shapes
        points = shapely.get_coordinates(shapes)
        if not len(points):
            return table
        with located(table.name):
            source = self._source(layer, points)
            target = self._settled(table.name, source, points)
            if known and not self.choice.crs and known.shares_grid(points, source):
                message = tr(
                    "it states {crs}, but its coordinates fit the tracks only as they stand, and are taken so. "
                    "Correct its CRS.",
                    crs=systems.crs_title(source),
                )
                self.warn(table.name, message)
                return table
            if known and (message := known.far_off(points, source)):
                self.warn(table.name, message)
            if source == target:
                return table
            if not target:
                message = tr(
                    "it is in {crs}, but the tracks state no CRS. Give theirs as crs in survey.toml, or with --crs.",
                    crs=systems.crs_title(source),
                )
                raise InputError(message)
            full = shapely.get_coordinates(shapes, include_z=True)
            full[:, :2] = systems.converted(points, source, target)
            if (doubt := systems.accuracy(points[0], source, target)) > NOTICEABLE_SHIFT:
                message = tr(
                    "the conversion from {crs} may be off by {doubt:g} m. Check it against a known point.",
                    crs=systems.crs_title(source),
                    doubt=doubt,
                )
                self.warn(table.name, message)
        return table.changed(shapes=shapely.set_coordinates(shapes.copy(), full))

    def accept_design(self, file: str, stated: str, points: Floats) -> None:
        """Take in a designed alignment, whose lengths and mileages hold only in its own grid."""
        with located(file):
            refuse_reshaping(self.choice)
            stated = self.choice.crs or stated
            source = systems.crs_name(stated) if stated else self.default_crs
            if source and not systems.is_metric(source):
                raise InputError(tr("an alignment needs a map grid in metres. Give a CRS such as EPSG:2197."))
            target = self._settled(file, source, points)
            if source != target and not (
                source and target and np.abs(systems.converted(points, source, target) - points).max() < MILLIMETRE
            ):
                message = tr(
                    "it is in {crs}, which is not the project's CRS, and converting it would change its designed "
                    "lengths. Give {crs} as crs in survey.toml, or with --crs.",
                    crs=systems.crs_title(source),
                )
                raise InputError(message)

    def judge_grid(self, file: str, points: Floats) -> None:
        """Say so if the project's CRS does not suit tracks at these points."""
        if not self.crs:
            self.note(file, tr("no CRS is stated, so the coordinates are taken as metres in a local grid."))
            if choices := candidates_text(crs_candidates(points)):
                self.note(file, tr("they would lie in Denmark or Norway in: {choices}.", choices=choices))
            return
        points = points[:: len(points) // 200 + 1]
        title, degrees = systems.crs_title(self.crs), systems.in_degrees(points, self.crs)
        if not systems.covers(self.crs, degrees):
            if systems.covers(self.crs, systems.in_degrees(points[:, ::-1], self.crs)):
                message = tr(
                    "{file}: the tracks lie outside the area of {crs}, but inside it with x and y swapped. "
                    "Give the easting as x and the northing as y.",
                    file=file,
                    crs=title,
                )
                raise InputError(message)
            self.warn(file, tr("the tracks lie outside the area where {crs} is used. Check the CRS.", crs=title))
            if choices := candidates_text(crs_candidates(points)):
                self.note(file, tr("they would lie in Denmark or Norway in: {choices}.", choices=choices))
        elif abs(error := systems.scale_error(self.crs, points)) > NOTICEABLE_SCALE:
            message = tr("lengths in {crs} are off by {error:+.2f} m a kilometre here.", crs=title, error=error)
            better = systems.grid_for(*np.median(degrees, axis=0))
            if abs(systems.scale_error(better, systems.in_grid(degrees, better))) < abs(error) / 2:
                message += " " + tr("A project in {crs} would be truer.", crs=better)
            if abs(error) > UNUSABLE_SCALE:
                raise InputError(f"{file}: {message}")
            self.warn(file, message)

    def _source(self, layer: FileLayer, points: Floats) -> str:
        if layer.crs and not systems.is_local(layer.crs):
            return systems.crs_name(layer.crs)
        if (self.default_crs and not systems.is_metric(self.default_crs)) or not self._in_degrees(points):
            return self.default_crs
        if layer.degrees_by_custom:
            return systems.LONGITUDE_LATITUDE
        message = tr(
            "its coordinates look like degrees, but it states no CRS. "
            "Name the columns longitude and latitude, or save the file with its CRS."
        )
        raise InputError(message)

    def _in_degrees(self, points: Floats) -> bool:
        """Return whether points seem to be degrees.

        A site grid has small numbers too, but its tracks are more than a few units long.
        """
        if not systems.could_be_degrees(points):
            return False
        if self.default_crs and (
            systems.covers(self.default_crs, points) or systems.covers(self.default_crs, points[:, ::-1])
        ):
            return True
        return self.crs is None and bool(np.ptp(points, axis=0).max() < 10)

    def _settled(self, file: str, source: str, points: Floats) -> str:
        """The project's CRS: the one that the user gave, else that of the first tracks, if it measures in metres."""
        if self.crs is None:
            self.crs = self.given_crs or source
            middle = points[len(points) // 2 :][:1]
            if self.crs and not (
                systems.is_metric(self.crs)
                and (self.given_crs or abs(systems.scale_error(self.crs, middle)) <= UNUSABLE_SCALE)
            ):
                self.crs = systems.grid_for(*systems.converted(middle, source, systems.LONGITUDE_LATITUDE)[0])
                self.note(file, tr("converted to {crs}, so that lengths are in metres.", crs=self.crs))
        return self.crs


def _with_measures(table: TextTable) -> TextTable:
    """Return the table with its shapes' M values copied out, since shapely drops them when a shape is changed."""
    rows = table.by_column
    found = {index: measures_of(rows.shapes[index]) for index in np.flatnonzero(shapely.has_m(rows.shapes)).tolist()}
    return (
        table.changed(measures=found | {index: each for index, each in rows.measures.items() if each})
        if found
        else table
    )

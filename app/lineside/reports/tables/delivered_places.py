"""A place as the rule book wants it delivered: from its reference location, and in the book's grid."""

from contextlib import suppress

import numpy as np

from lineside.errors import InputError
from lineside.geometry.crs import converted, crs_title
from lineside.language import tr
from lineside.model.position import Position
from lineside.reports.tables.table import Cell, ReportColumn, metre_columns, plain_columns
from lineside.rules.engine.report import Report
from lineside.rules.site import Site


class DeliveredPlaces:
    """Gives the table cells that locate a position: its tie to a reference location, and its coordinates."""

    def __init__(self, report: Report, site: Site) -> None:
        delivery = report.book.delivery
        self._project, self._grid = report.project, delivery.grid
        self._ties = delivery.ties(site) if delivery.ties else None
        self._own = own_crs(report)

    def place_columns(self) -> list[ReportColumn]:
        """Return the columns that `place` fills."""
        return [
            *metre_columns(tr("Distance along track")),
            *self.tie_columns(),
            *metre_columns(tr("Easting"), tr("Northing")),
            ReportColumn(tr("CRS"), crs=True),
            *metre_columns(tr("Rail altitude")),
        ]

    def place(self, at: Position) -> list[Cell]:
        """Return all that locates a position on the centre line, but for its track and mileage."""
        altitude = self._project.tracks[at.track].altitude(at.distance)
        return [at.distance, *self.tie(at), *self.coordinates((at, 0.0)), altitude]

    def tie_columns(self, *, end: bool = False) -> list[ReportColumn]:
        if self._ties is None:
            return []
        if end:
            titles = tr("End reference location"), tr("End distance from reference"), tr("End direction from reference")
        else:
            titles = tr("Reference location"), tr("Distance from reference"), tr("Direction from reference")
        return [*plain_columns(titles[0]), *metre_columns(titles[1]), *plain_columns(titles[2])]

    def tie(self, position: Position) -> list[Cell]:
        if self._ties is None:
            return []
        if (tie := self._ties(position)) is None:
            return [None] * 3
        return [tie.reference, tie.distance, tie.direction.value if round(tie.distance, 3) else None]

    def coordinates(self, *places: tuple[Position, float]) -> list[Cell]:
        """Easting and northing of each position and offset, then their CRS: the book's, or else the project's."""
        tracks, crs = self._project.tracks, self._project.crs
        if not all(self._project.has_geometry(at.track) for at, _ in places):
            return [None] * (2 * len(places) + 1)
        points = [tracks[at.track].line.point(at.distance, offset) for at, offset in places]
        if self._grid and (zone := self._grid.zone(points[0], crs)):
            with suppress(InputError):
                return [*converted(np.array(points), crs, zone).ravel().tolist(), zone]
        return [*(value for point in points for value in point), self._own]


def own_crs(report: Report) -> str:
    return crs_title(report.project.crs) if report.project.crs else tr("Not stated in the survey")

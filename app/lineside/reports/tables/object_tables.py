"""The track data table of each kind of object."""

from lineside.language import tr
from lineside.model.fields import Field, FieldType, Value
from lineside.model.kinds import Board, Kind, TrackObject
from lineside.model.kinds.places import StaffCrossing, StaffCrossingSignal
from lineside.model.position import Position
from lineside.progress import checkpoint
from lineside.reports.object_statuses import ObjectStatuses
from lineside.reports.revision_changes import RevisionChanges
from lineside.reports.tables.delivered_places import DeliveredPlaces
from lineside.reports.tables.table import Cell, ReportColumn, ReportTable, gradient_column, metre_columns, plain_columns
from lineside.rules.engine.report import Report


class ObjectTables:
    """Builds the track data's table for each kind of object, and its table of removed objects."""

    def __init__(self, report: Report, places: DeliveredPlaces, changes: RevisionChanges) -> None:
        self._project, self._statuses, self._places, self._changes = (
            report.project,
            ObjectStatuses(report),
            places,
            changes,
        )

    def of(self, kind: Kind) -> ReportTable:
        items = (item for track in self._project.tracks for item in self._project.objects.on(track, kind.type))
        rows = [self._row(item) for item in items if item.kind is kind]
        return ReportTable(tr(kind.plural), self._columns(kind), rows, kind.name)

    def removed(self) -> ReportTable:
        """Return the table of objects that have been removed since the last revision, where they then stood."""
        former = self._changes.former
        rows: list[list[Cell]] = [
            [item.name, tr(item.kind.label), item.position.track, str(former.mileage(item.position))]
            for item in self._changes.removed
        ]
        return ReportTable(
            tr("Removed since last revision"),
            plain_columns(tr("Name"), tr("Kind"), tr("Track"), tr("Mileage")),
            rows,
            "removed",
        )

    def _columns(self, kind: Kind) -> list[ReportColumn]:
        columns = plain_columns(tr("Name"), tr("Track"), tr("Mileage")) + metre_columns(tr("Distance along track"))
        columns += self._places.tie_columns()
        if kind.has_length:
            columns += plain_columns(tr("End mileage")) + metre_columns(tr("End distance along track"), tr("Length"))
            columns += self._places.tie_columns(end=True)
        if not kind.field("side"):
            columns += plain_columns(tr("Side"))
        if not kind.field("offset"):
            columns += plain_columns(f"{tr('Offset')} (m)")
        columns += plain_columns(
            *(f"{tr(field.label)} ({field.unit})" if field.unit else tr(field.label) for field in kind.own_fields)
        )
        if kind.type is StaffCrossing:
            columns += plain_columns(tr("Signals"))
        columns += plain_columns(tr("Assumed"))
        columns += metre_columns(tr("Easting"), tr("Northing"), tr("Centre line easting"), tr("Centre line northing"))
        if kind.has_length:
            columns += metre_columns(tr("End easting"), tr("End northing"))
        columns += [ReportColumn(tr("CRS"), crs=True), *metre_columns(tr("Rail altitude"))]
        if kind.has_length:
            columns += metre_columns(tr("End rail altitude"))
        return [
            *columns,
            gradient_column(),
            *plain_columns(tr("Status"), tr("Rules not passed"), tr("Since last revision")),
        ]

    def _row(self, item: TrackObject) -> list[Cell]:
        checkpoint()
        (start, end), kind, places = item.span, item.kind, self._places
        track = self._project.tracks[item.position.track]
        row: list[Cell] = [item.name, track.name, str(track.scale.label(start)), start, *places.tie(item.position)]
        points, altitudes = [(item.position, item.lateral), (item.position, 0.0)], [track.altitude(start)]
        if kind.has_length:
            far = Position(track.name, end)
            row += [str(track.scale.label(end, back=end > start)), end, end - start, *places.tie(far)]
            points.append((far, item.lateral))
            altitudes.append(track.altitude(end))
        if not kind.field("side"):
            row.append(None if kind.field("offset") else "centre")
        if not kind.field("offset"):
            row.append(None if kind.field("side") else 0.0)
        assumed = []
        for field in kind.own_fields:
            value = item.value(field.name)
            if value is None and (value := _default(item, field)) is not None:
                assumed.append(tr(field.label))
            elif value is None and field.name == "side" and item.lateral:
                assumed.append(tr("Side (right, for the coordinates only)"))
            row.append(_cell(field, value))
        if kind.type is StaffCrossing:
            serving = self._project.objects.serving(item.name)
            row.append(", ".join(server.name for server in serving if isinstance(server, StaffCrossingSignal)) or None)
        status, reasons = self._statuses.status(item), self._statuses.reasons(item)
        row += [", ".join(assumed) or None, *places.coordinates(*points), *altitudes, track.gradient(start)]
        return [*row, status.label if status else None, ", ".join(reasons) or None, self._changes.word(item) or None]


def _default(item: TrackObject, field: Field) -> Value:
    return item.face[1] if isinstance(item, Board) and field.name == "face_height" else field.default


def _cell(field: Field, value: Value) -> Cell:
    """Choices and flags are spelled as in a survey's files."""
    if field.type is not FieldType.FLAG and isinstance(value, int | float):
        return value
    return field.text(value) or None
